"""A deformed shape with all its fields, which can be read at any place: a load case or a mode."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.errors import InputError, look_up
from fem.profile.fields import FACES, Values
from fem.readings import Fields, field_names, probe_values, values_at
from fem.structure import Structure
from meshes.arrays import Floats


@dataclass(frozen=True)
class Peak:
    """An extreme value, on the shell `on` at the fraction `at`, which is the point `position` = (r, z)."""

    value: float
    on: str
    at: float
    position: tuple[float, float]
    face: str | None = None
    angle: float | None = None  # in degrees, if the field varies around
    y: float | None = None  # on a prism


@dataclass(frozen=True, kw_only=True, eq=False)
class Shape:
    _structure: Structure = field(repr=False)
    _fields: Fields = field(repr=False)

    def at(
        self, on: str, at: ArrayLike, *, angle: ArrayLike | None = None, y: ArrayLike | None = None
    ) -> dict[str, Any]:
        """Every field at the fraction `at` of a shell's arc length, and at `angle` (default 0) or `y` (mid-span).

        Numbers give floats. Arrays give arrays, with the axes of `at` and then those of `angle` or `y`.
        """
        return values_at(self._structure, self._fields, on, at, angle, y)

    def along(self, on: str, *, angle: ArrayLike | None = None, y: ArrayLike | None = None) -> dict[str, Floats]:
        """Every field as an array along a shell, at points that lie closer where the fields change fast."""
        return self.at(on, self._fractions(on), angle=angle, y=y)

    def peak(self, name: str, on: str | Sequence[str] | None = None) -> Peak:
        """The value of a field that is largest in size, with its sign, on some shells or on all."""
        stored = look_up("field", name, field_names(self._structure))
        found = self._maximum(lambda values: np.abs(values[stored]) if stored in values else 0 * values["u_r"], on)
        face = next((face for face in FACES if name.endswith(face)), None)
        sign = 1 if name.startswith("von_mises") else self.at(found.on, found.at, angle=found.angle, y=found.y)[name]
        return replace(found, value=float(np.copysign(found.value, sign)), face=face)

    @cached_property
    def max_von_mises(self) -> Peak:
        return max((self.peak(f"von_mises_{face}") for face in FACES), key=lambda peak: peak.value)

    @cached_property
    def max_displacement(self) -> Peak:
        return self._maximum(displacement_size, None)

    @cached_property
    def probes(self) -> Mapping[str, Mapping[str, float]]:
        return probe_values(self._structure, self._fields)

    def _fractions(self, on: str) -> Floats:
        mesh, fractions = self._fields.mesh, [np.ones(1)]
        for stretch in look_up("shell", on, self._structure.geometry.groups):
            span = mesh.span(stretch.member)
            own = np.linspace(mesh.start[span], mesh.end[span], 8, endpoint=False).ravel()
            # The mesh runs far into a singular zone, where there is nothing to see.
            own = own[(own == 0) | (np.minimum(own, 1 - own) > 1e-7)]
            fractions.append(stretch.start + own * (stretch.end - stretch.start))
        return np.sort(np.concatenate(fractions))

    def _maximum(self, measure: Callable[[Values], Floats], on: str | Sequence[str] | None) -> Peak:
        geometry, model = self._structure.geometry, self._structure.model
        elements = np.flatnonzero(np.isin(self._fields.mesh.owner, geometry.selection(on)))
        if not len(elements):
            raise InputError("`on` names no shell; leave it out to search them all")
        value, index, fraction, theta = self._fields.maximum(measure, elements)
        member = geometry.members[index]
        if fraction in (0, 1):
            r, z = geometry.points[member.ends[int(fraction)]]
        else:
            r, z = member.curve.evaluate(np.array(fraction))[0]
        found = Peak(value, member.name, fraction, (float(r), float(z)))
        if theta is None or model.kind == "strip":
            return found
        return (
            replace(found, y=theta / np.pi * model.length)
            if model.length
            else replace(found, angle=float(np.degrees(theta)) % 360)
        )


def displacement_size(values: Values) -> Floats:
    return np.sqrt(values["u_r"] ** 2 + values["u_z"] ** 2 + values.get("u_t", 0.0) ** 2)
