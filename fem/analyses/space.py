"""What a discretisation must offer to the analyses. `fem.profile` is one such space, and `fem.surface` the other."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, Self

from fem.algebra.newton import Problem, Station
from fem.binding.structure import Structure
from fem.errors import LiftOff
from fem.results.answers import FinalState, LinearCase, Mechanisms, Prestress, Progress, Search, Spectrum
from fem.results.capacity import FIRST_LAYERS
from fem.results.liquids import SloshingMode
from fem.results.results import Outcome, Results
from fem.results.shapes import View
from meshes.arrays import Floats

if TYPE_CHECKING:
    from fem.liquid.dynamics import AnyAnswer, Dynamics, Shaken
    from fem.liquid.pools import Pool


class LoadPath(Protocol):
    """The nonlinear equations of one case, and how their states are read."""

    @property
    def problem(self) -> Problem: ...

    @property
    def start(self) -> Floats | None:
        """The unknowns of the equilibrium at the factor 0, unless that is the unloaded structure."""

    @property
    def has_harmonics(self) -> bool:
        """Whether a bifurcation is told by its number of waves."""

    @property
    def remarks(self) -> Sequence[str]:
        """What holds for any state of it."""

    def view(self, station: Station[Any]) -> View: ...

    def finish(self, station: Station[Any], snapped: bool) -> FinalState:
        """The state under the full load, to the tolerance."""

    def unfinished(self, station: Station[Any]) -> Outcome:
        """A state on the way, as it stands."""

    def onset(self, station: Station[Any]) -> tuple[View, int | None]:
        """The shape in which an event sets in, with a largest displacement of 1; and its harmonic, if it has one."""


class Space(Protocol):
    @property
    def structure(self) -> Structure: ...

    @property
    def is_draft(self) -> bool:
        """Whether it is the first of a row of ever finer spaces, and serves only to judge the next."""

    def linear(self, with_limits: bool, progress: Progress) -> Mapping[str, LinearCase | LiftOff]:
        """Every case by its name. One that lifts the structure off its bed has the error in place of an answer."""

    def natural_modes(self, search: Search, progress: Progress) -> Spectrum: ...

    def pools(self, progress: Progress) -> "Sequence[Pool]":
        """Its bodies of liquid. Raises InputError if one is not enclosed."""

    def sloshing(self, count: int, harmonics: Sequence[int] | None) -> Sequence[SloshingMode]: ...

    def shaken(
        self,
        line: Floats,
        standing: Prestress | None,
        respond: "Callable[[Dynamics, float], AnyAnswer]",
        progress: Progress,
    ) -> "Shaken[AnyAnswer]":
        """By the ground, along a line. `respond` is given the equations and the tolerance, as often as that takes."""

    def enveloped(self, states: Sequence[View], standing: View | None, sign: int) -> View:
        """As `fem.results.envelope` combines them."""

    def mean_rises(self, case: str) -> Iterator[tuple[int, Floats]]:
        """The numbers of sections, each with the rises in temperature at some of its points."""

    def free_motions(self) -> Sequence[str]:
        """The names of the rigid motions that nothing holds."""

    def path(self, case: str, after: Station[Any] | None = None, layers: int = FIRST_LAYERS) -> LoadPath:
        """The case grows from nothing, or from an earlier equilibrium. A wall that can yield has so many `layers`."""

    def mechanisms(self, case: str, under: str | None, layers: int) -> Mechanisms: ...

    def to_tolerance(self, analyse: Callable[[Self], Results]) -> Results:
        """Runs an analysis: once, if each step of it refines for itself, or else on ever finer spaces."""
