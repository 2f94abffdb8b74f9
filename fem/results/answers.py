"""What a space hands to the analyses, which turn it into results and remarks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from elements.plastic.fibres import Response, Yielding
from elements.plastic.flow import Plasticity
from fem.results.buckling_range import Strains
from fem.results.liquids import LiquidSurface
from fem.results.results import Outcome
from fem.results.shapes import View
from meshes.arrays import Floats

Progress = Callable[[str], None]


class Eigenmode(NamedTuple):
    value: float  # a buckling factor, or the square of a circular frequency
    harmonic: int | None  # a user's mesh has none
    error: float  # of the value, as a share of it
    view: View  # with a largest displacement of 1
    surfaces: Sequence[LiquidSurface] = ()
    error_of_liquid: float = 0.0  # if `error` does not hold it


class Spectrum(NamedTuple):
    modes: Sequence[Eigenmode]  # lowest first
    remarks: Sequence[str]
    unknowns: int


class Search(NamedTuple):
    """For the lowest modes."""

    modes: int  # how many
    harmonics: Sequence[int] | None = None  # None: all
    standing: "Prestress | None" = None  # of the same space, whose stresses stay as they are


class Prestress(Protocol):
    """A linear state as the start of a search for buckling modes."""

    @property
    def strains(self) -> Strains: ...

    def modes(self, search: Search, limit: float, progress: Progress) -> Spectrum:
        """Those with factors below `limit`."""

    def topples(self) -> bool:
        """Whether the load would tip over a body that is free to turn."""


class LinearLimits(NamedTuple):
    """How far a linear state lies within its theory. Once one of them condemns it, the later ones may stay zero."""

    buckles: bool = False
    rotation: float = 0.0  # the largest of the wall
    change: float = 0.0  # the share of their peaks by which the terms that are left out would move the results


class LinearCase(NamedTuple):
    outcome: Outcome
    limits: LinearLimits
    prestress: Callable[[], Prestress]


class LimitStage(NamedTuple):
    """Where the search for a limit stands after so many growths of the displacements."""

    unknowns: Floats
    factor: float
    first_yield: float  # the factor of that
    growths: int = 0
    before: float = 0.0  # the upper bound when they last grew


class Mechanisms(Protocol):
    """The equations of small displacements under one case's forces, with sections whose law is given each time."""

    stages: list[LimitStage]  # that the search has passed. At first there is none, or one from a coarser space.

    @property
    def sections(self) -> Sequence[Yielding]: ...

    @property
    def is_loaded(self) -> bool:
        """Whether any force grows."""

    @property
    def rest(self) -> Floats:
        """The unknowns, all zero."""

    def strains(self, unknowns: Floats) -> list[Floats]:
        """For each of `sections`."""

    def linearise(
        self, unknowns: Floats, factor: float, responses: Sequence[Response], secants: Sequence[Floats]
    ) -> tuple[Floats, Floats]:
        """Newton's correction at a fixed factor, and d unknowns / d factor. `secants` are shares of the elastic law."""

    def work(self, unknowns: Floats) -> float:
        """Of the load that grows, at the factor 1."""

    def largest_shift(self, unknowns: Floats) -> float: ...

    @property
    def size(self) -> float:
        """Of the structure."""

    def limit(self, unknowns: Floats, factor: float, scale: float, states: Sequence[Plasticity]) -> "LimitState":
        """With the displacements times `scale`."""


class LimitState(NamedTuple):
    view: View
    unknowns: int


class FinalState(NamedTuple):
    """At the end of a nonlinear path."""

    outcome: Outcome
    stable: bool
    strain: float  # the largest elastic one
    imbalance: float  # the share of the load with which a free body would have to be held
