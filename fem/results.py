"""What an analysis gives: frozen results that can be read at any place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.errors import InputError, listing, look_up
from fem.model import Model
from fem.profile.fields import FACES, ProfileFields, Values
from fem.readings import field_names, probe_values, values_at
from fem.structure import Structure
from meshes.arrays import Floats

FORMAT = 1

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Peak:
    """An extreme value, on the shell `on` at the fraction `at`, which is the point `position` = (r, z)."""

    value: float
    on: str
    at: float
    position: tuple[float, float]
    face: str | None = None


@dataclass(frozen=True)
class Reaction:
    """The total `force` on the structure as (x, y, z). Along a line, also the forces and the moment `per_length`."""

    force: Vector
    per_length: Mapping[str, float] | None


@dataclass(frozen=True)
class Singularity:
    """A point where shell theory has no answer. Within `radius`, the `fields` keep their values at that distance."""

    point: str
    on: str
    cause: str
    radius: float
    fields: Sequence[str]


@dataclass(frozen=True)
class PathPoint:
    """An equilibrium on the way to the full load."""

    factor: float
    stable: bool
    probes: Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class LimitPoint:
    """Where the load factor has a "maximum" or a "minimum" along the path."""

    factor: float
    type: str
    probes: Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Bifurcation:
    """Where the path loses stability to a shape with `harmonic` waves around."""

    factor: float
    harmonic: int


@dataclass(frozen=True, kw_only=True, eq=False)
class CaseResults:
    """The results of one load case or combination."""

    name: str
    error_estimate: float
    applied: Vector
    reactions: Mapping[str, Reaction]
    rings: Mapping[str, Mapping[str, float]]
    singularities: Sequence[Singularity]
    finished: bool = True
    factor: float = 1.0  # the share of the load that the results belong to
    path: Sequence[PathPoint] = ()
    limit_points: Sequence[LimitPoint] = ()
    bifurcations: Sequence[Bifurcation] = ()
    _structure: Structure = field(repr=False)
    _fields: ProfileFields = field(repr=False)

    def at(self, on: str, at: ArrayLike) -> dict[str, Any]:
        """Every field at the fraction `at` of a shell's arc length: floats for one fraction, arrays for several."""
        return values_at(self._structure, self._fields, on, at)

    def along(self, on: str) -> dict[str, Floats]:
        """Every field as an array along a shell, at points that lie closer where the fields change fast."""
        mesh, fractions = self._fields.mesh, [np.ones(1)]
        for stretch in look_up("shell", on, self._structure.geometry.groups):
            span = mesh.span(stretch.member)
            own = np.linspace(mesh.start[span], mesh.end[span], 8, endpoint=False).ravel()
            # The mesh runs far into a singular zone, where there is nothing to see.
            own = own[(own == 0) | (np.minimum(own, 1 - own) > 1e-7)]
            fractions.append(stretch.start + own * (stretch.end - stretch.start))
        return self.at(on, np.sort(np.concatenate(fractions)))

    def peak(self, name: str, on: str | Sequence[str] | None = None) -> Peak:
        """The value of a field that is largest in size, with its sign, on some shells or on all."""
        stored = look_up("field", name, field_names(self._structure))
        found = self._maximum(lambda values: np.abs(values.get(stored, 0 * values["u_r"])), on)
        face = next((face for face in FACES if name.endswith(face)), None)
        value = float(np.copysign(found.value, self.at(found.on, found.at)[name]))
        return Peak(value, found.on, found.at, found.position, face)

    @cached_property
    def max_von_mises(self) -> Peak:
        return max((self.peak(f"von_mises_{face}") for face in FACES), key=lambda peak: peak.value)

    @cached_property
    def max_displacement(self) -> Peak:
        return self._maximum(lambda values: np.hypot(values["u_r"], values["u_z"]), None)

    @cached_property
    def probes(self) -> Mapping[str, Mapping[str, float]]:
        return probe_values(self._structure, self._fields)

    def _maximum(self, measure: Callable[[Values], Floats], on: str | Sequence[str] | None) -> Peak:
        geometry = self._structure.geometry
        elements = np.flatnonzero(np.isin(self._fields.mesh.owner, geometry.selection(on)))
        if not len(elements):
            raise InputError("`on` names no shell; leave it out to search them all")
        value, index, fraction = self._fields.maximum(measure, elements)
        member = geometry.members[index]
        if fraction in (0, 1):
            r, z = geometry.points[member.ends[int(fraction)]]
        else:
            r, z = member.curve.evaluate(np.array(fraction))[0]
        return Peak(value, member.name, fraction, (float(r), float(z)))

    def to_dict(self) -> dict[str, Any]:
        names = ("probes", "reactions", "applied", "rings", "max_von_mises", "max_displacement", "singularities")
        history = ("finished", "factor", "path", "limit_points", "bifurcations") if self.path else ()
        return {name: _plain(getattr(self, name)) for name in (*names, "error_estimate", *history)}


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    model: Model = field(repr=False)
    finished: bool
    unknowns: int
    warnings: Sequence[str]
    cases: Mapping[str, CaseResults]

    def case(self, name: str | None = None) -> CaseResults:
        """A load case or combination. The name may be left out if there is only one."""
        if name is None and len(self.cases) > 1:
            raise InputError(f"there are several cases; name one of {listing(self.cases)}")
        return look_up("case", next(iter(self.cases)) if name is None else name, self.cases)

    def to_dict(self) -> dict[str, Any]:
        """The object that `calotte solve --json` prints."""
        return {
            "format": FORMAT,
            "title": self.model.title,
            "units": _plain(self.model.units),
            "finished": self.finished,
            "unknowns": self.unknowns,
            "warnings": list(self.warnings),
            "cases": {name: case.to_dict() for name, case in self.cases.items()},
        }


def _plain(value: Any) -> Any:
    """As JSON would hold it. A dataclass leaves out what it does not have."""
    if hasattr(value, "__dataclass_fields__"):
        return {name: _plain(each) for name, each in vars(value).items() if each is not None}
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value
