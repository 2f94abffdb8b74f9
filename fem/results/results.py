"""What an analysis gives: frozen results that can be read at any place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from fem.errors import InputError, listing, look_up
from fem.model.model import Model, follows_a_path, is_plastic, vibrates
from fem.model.values.readers import Table
from fem.remarks import notes_among, warnings_among
from fem.results.assessments import Verdict
from fem.results.fields import FACES
from fem.results.foundations import Foundation, foundations_of
from fem.results.liquids import Earthquake, SloshingMode
from fem.results.shapes import Extremes, Peak, Shape
from fem.results.walls import WallResults, largest_von_mises, reserve_of, wall_results
from meshes.arrays import Floats

FORMAT = 1

Vector = tuple[float, float, float]


def vector(values: Floats) -> Vector:
    x, y, z = (values + 0.0).tolist()
    return x, y, z


@dataclass(frozen=True)
class LegForces:
    """`N` is positive in tension. `V`, `M_top` and `M_foot` are the sizes of its shear force and bending moments."""

    N: float
    V: float
    M_top: float
    M_foot: float
    foot_moment: Vector  # that the ground puts on it
    sigma: float | None  # the normal stress that is largest in size, if its shape is known
    euler_load: float


@dataclass(frozen=True)
class PadReaction:
    """What the pad whose middle lies at `angle` degrees puts on the structure, as (x, y, z)."""

    angle: float
    force: Vector
    moment: Vector | None = None  # about its middle, if its rotation is held
    leg: LegForces | None = None


@dataclass(frozen=True)
class Reaction:
    """The total `force` on the structure as (x, y, z).

    Under a symmetric load, a line has its forces and moment `per_length`. Under any other, a support has its total
    `moment` `about` its own centre.
    """

    force: Vector
    per_length: Mapping[str, float] | None = None
    moment: Vector | None = None
    about: Vector | None = None
    pads: Sequence[PadReaction] | None = None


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
    harmonic: int | None  # a mesh has none


@dataclass(frozen=True)
class Course:
    """What corrosion has left of its `thickness`, and of each force and moment the value that is largest in size."""

    thickness: float
    max_von_mises: Peak
    peaks: Mapping[str, float]


@dataclass(frozen=True)
class NozzleResults:
    """The mean motion of its end as (x, y, z), and the largest stresses along its junction, on either wall."""

    displacement: Vector
    rotation: Vector
    max_von_mises: Peak
    max_membrane: Peak


@dataclass(frozen=True)
class Flexibility:
    """A nozzle's three shifts and three turns under three unit forces and three unit moments, as rows."""

    at_end: Sequence[Sequence[float]]  # along x, y and z
    at_host: Sequence[Sequence[float]]  # along `axes`, on the host's mid-surface, without the neck's own as a beam
    axes: Sequence[Sequence[float]]  # the nozzle's, the one toward the host's +s, and the third
    error_estimate: float


@dataclass(frozen=True, kw_only=True, eq=False)
class BucklingMode(Shape):
    """A shape that becomes possible at `factor` times the load. Its largest displacement is 1."""

    factor: float
    harmonic: int | None  # a mesh has none
    error_estimate: float  # of the factor

    def to_dict(self) -> dict[str, Any]:
        return _attributes(self, "factor", "harmonic", "error_estimate", "probes")


@dataclass(frozen=True, kw_only=True, eq=False)
class VibrationMode(Shape):
    """A natural vibration of `frequency` cycles per second. Its largest displacement is 1."""

    frequency: float
    harmonic: int | None  # a mesh has none
    error_estimate: float  # of the frequency

    def to_dict(self) -> dict[str, Any]:
        return _attributes(self, "frequency", "harmonic", "error_estimate", "probes")


@dataclass(frozen=True, kw_only=True, eq=False)
class Limit(Shape):
    """The plastic limit, at `factor` times the load: the forces there, and the mechanism with a displacement of 1."""

    factor: float
    error_estimate: float  # of the factor
    _share_of_bars: float = field(default=0.0, repr=False)  # in the work that the mechanism dissipates

    def to_dict(self) -> dict[str, Any]:
        return _attributes(self, "factor", "error_estimate", "probes")


@dataclass(frozen=True, kw_only=True, eq=False)
class Collapse(Shape):
    """The first loss of strength, at `factor` times the load. Its shape is scaled to a displacement of 1."""

    factor: float
    cause: str  # "limit point", "bifurcation", "strain" or "rotation"
    harmonic: int | None  # a mesh has none
    error_estimate: float  # of the factor
    moduli: str | None = None  # of a bifurcation after yielding: "deformation" or "flow"

    def to_dict(self) -> dict[str, Any]:
        return _attributes(self, "factor", "cause", "harmonic", "moduli", "error_estimate", "probes")


@dataclass(frozen=True, kw_only=True, eq=False)
class CaseResults(Shape):
    """The results of one load case or combination."""

    name: str
    error_estimate: float
    applied: Vector
    applied_moment: Vector | None = None  # about the origin, unless the load is symmetric
    reactions: Mapping[str, Reaction]
    rings: Mapping[str, Mapping[str, float]]
    singularities: Sequence[Singularity]
    coarsest: Peak | None = None  # in a mesh, the largest error in stress as a share of the peak
    nozzles: Mapping[str, NozzleResults] = field(default_factory=dict)
    under: str | None = None  # the case that stands beneath it, and is part of these results
    finished: bool = True
    factor: float = 1.0  # the share of the load that the results belong to
    path: Sequence[PathPoint] = ()
    limit_points: Sequence[LimitPoint] = ()
    bifurcations: Sequence[Bifurcation] = ()
    buckling: Sequence[BucklingMode] = ()
    limit: Limit | None = None
    collapse: Collapse | None = None
    after: str | None = None  # in a sequence, the case that it starts from
    assessments: Sequence[Verdict] = ()
    _states: Sequence[tuple[float, Shape]] = field(default=(), repr=False)  # along the path, each with its factor
    _modal_parts: "Callable[[], Sequence[CaseResults]] | None" = field(
        default=None, repr=False
    )  # until they are combined
    _is_envelope: bool = field(default=False, repr=False)  # of an earthquake: its values do not occur together
    _parts: "Parts | None" = field(default=None, repr=False)  # if it buckles under a case that stands

    @cached_property
    def max_plastic_strain(self) -> Peak | None:
        """Of the walls, on a path on which they can yield."""
        if not (is_plastic(self._view.model) and follows_a_path(self._view.model)):
            return None
        return max((self.peak(f"plastic_strain_{face}") for face in FACES), key=lambda peak: peak.value)

    @cached_property
    def courses(self) -> Mapping[str, Course]:
        """Of the shells that have them, by names such as "wall.1"."""
        shells = self._view.model.shells
        names = (f"{each.name}.{number}" for each in shells for number in range(1, len(each.courses or ()) + 1))
        return Table({name: self._course(name) for name in names})

    @cached_property
    def walls(self) -> Mapping[str, WallResults]:
        """Of the shells and heads that have layers or stiffeners."""
        return Table(dict(wall_results(self)))

    @cached_property
    def reserve_factor(self) -> Peak | None:
        """The least factor on the stresses at which a layer fails by Tsai-Wu, if any has strengths."""
        return reserve_of(self)

    @cached_property
    def extremes(self) -> Mapping[str, Extremes]:
        """Of every field but those of single layers."""
        return Table(self._ranges([name for name in self._view.field_names if "_layer" not in name]))

    @cached_property
    def foundations(self) -> Mapping[str, Foundation]:
        """By the support's name: of beds, and of lines whose forces vary along them."""
        known = [name for name, each in self.reactions.items() if each.per_length]
        return Table(dict(foundations_of(self, known, self._is_envelope)))

    @property
    def utilisation(self) -> float | None:
        """The largest of its assessments."""
        return max((each.utilisation for each in self.assessments), default=None)

    def _course(self, name: str) -> Course:
        of_faces = [self.peak(f"von_mises_{face}", name) for face in FACES]
        within = [largest_von_mises(self, name)] if self._view.reading_names else []
        stress = max([*of_faces, *within], key=lambda peak: peak.value)
        forces = {field: self.peak(field, name).value for field in ("N_s", "N_t", "M_s", "Q_s")}
        return Course(float(self.along(name)["thickness"].min()), stress, Table(forces))

    def to_dict(self) -> dict[str, Any]:
        names = ["probes", "reactions", "applied", "applied_moment", "rings", "max_von_mises", "max_displacement"]
        names += ["singularities", "error_estimate", "coarsest", "under", "after"]
        names += ["max_plastic_strain", "limit", "collapse", "reserve_factor", "extremes"]
        names += [each for each in ("courses", "nozzles", "walls", "foundations", "assessments") if getattr(self, each)]
        names += {
            "nonlinear": ["finished", "factor", "path", "limit_points", "bifurcations"],
            "collapse": ["finished", "factor", "path"],
            "buckling": ["buckling"],
        }.get(self._view.model.analysis.type, [])
        return _attributes(self, *names)


class Parts(NamedTuple):
    standing: CaseResults
    growing: CaseResults


class Outcome(NamedTuple):
    results: CaseResults
    warnings: list[str]
    unknowns: int

    def warned(self, *warnings: str) -> "Outcome":
        return self._replace(warnings=[*self.warnings, *warnings])


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    model: Model = field(repr=False)
    finished: bool
    unknowns: int
    cases: Mapping[str, CaseResults]
    vibration: Sequence[VibrationMode] = ()
    sloshing: Sequence[SloshingMode] = ()
    earthquake: Earthquake | None = None
    flexibility: Mapping[str, Flexibility] = field(default_factory=dict)  # of the nozzles that ask for it
    _liquid_density: float = field(default=0.0, repr=False)  # the highest of those that have mass
    _remarks: Sequence[str] = field(default=(), repr=False)

    @property
    def warnings(self) -> Sequence[str]:
        """Reasons why a number may be wrong, or not what was meant."""
        return warnings_among(self._remarks)

    @property
    def notes(self) -> Sequence[str]:
        """What is only information, such as how the input was understood."""
        return notes_among(self._remarks)

    def case(self, name: str | None = None) -> CaseResults:
        """A load case or combination. The name may be left out if there is only one."""
        if name is None and len(self.cases) > 1:
            raise InputError(f"there are several cases; name one of {listing(self.cases)}")
        return look_up("case", next(iter(self.cases), "default") if name is None else name, self.cases)

    def range(self, name: str, on: str | Sequence[str] | None = None) -> Extremes:
        """The `min` and the `max` of a field over all cases, each with the `case` that governs."""
        return _over_cases({each.name: each.range(name, on) for each in self.cases.values()})

    @property
    def envelope(self) -> Mapping[str, Extremes]:
        """The `extremes` over all cases."""
        cases = list(self.cases.values())
        names = cases[0].extremes if cases else ()
        return Table({name: _over_cases({each.name: each.extremes[name] for each in cases}) for name in names})

    @property
    def utilisation(self) -> float | None:
        """The largest of all assessments."""
        return max((each.utilisation for case in self.cases.values() for each in case.assessments), default=None)

    def to_dict(self) -> dict[str, Any]:
        """The object that `calotte solve --json` prints."""
        further = ["vibration", "earthquake"] if vibrates(self.model) else []
        further += ["sloshing"] if self.sloshing else []
        further += ["flexibility"] if self.flexibility else []
        further += ["utilisation", "envelope"] if len(self.cases) > 1 else ["utilisation"]
        return {
            "format": FORMAT,
            "title": self.model.title,
            "units": _plain(self.model.units),
            "finished": self.finished,
            "unknowns": self.unknowns,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "cases": {name: case.to_dict() for name, case in self.cases.items()},
        } | _attributes(self, *further)


def _over_cases(ranges: Mapping[str, Extremes]) -> Extremes:
    lows, highs = ([replace(getattr(each, end), case=name) for name, each in ranges.items()] for end in ("min", "max"))
    return Extremes(min(lows, key=lambda peak: peak.value), max(highs, key=lambda peak: peak.value))


def remarked(results: Results, *remarks: str) -> Results:
    return replace(results, _remarks=(*results._remarks, *remarks))


def _attributes(owner: object, *names: str) -> dict[str, Any]:
    return {name: _plain(value) for name in names if (value := getattr(owner, name)) is not None}


def _plain(value: Any) -> Any:
    """As JSON would hold it. A dataclass leaves out what it does not have."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "__dataclass_fields__"):
        return {name: _plain(each) for name, each in vars(value).items() if each is not None and name[0] != "_"}
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value
