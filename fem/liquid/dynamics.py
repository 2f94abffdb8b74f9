"""What a discretisation hands to an earthquake: its equations under an acceleration of the ground along one line."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from fem.liquid.added_mass import AddedMass
from fem.results.answers import Eigenmode
from fem.results.results import CaseResults, Outcome
from meshes.arrays import Floats

Operator = Callable[[Floats], Floats]


class Dynamics(NamedTuple):
    """Vectors have all unknowns, held or not. As it tips along `line`, it turns about `axis` through `base`."""

    line: Floats  # as the points of its pools have it
    axis: Floats
    base: Floats  # at the lowest support
    size: float  # of the structure
    solve: Operator
    without_reactions: Operator  # takes out of a load what `solve` ignores
    times_mass: Operator  # of the structure alone
    added: AddedMass
    inertia: Floats  # (2, unknown): that mass times a unit shift, and times a unit turn
    rigid: Floats  # the force and the moment of that mass under a unit acceleration


class Answer(Protocol):
    @property
    def summed(self) -> Floats:
        """The displacements of all modes at once: a linear state, whose error stands for theirs."""

    @property
    def figures(self) -> Floats:
        """Its main numbers."""

    @property
    def strongest(self) -> Floats:
        """The displacements of that mode."""


AnyAnswer = TypeVar("AnyAnswer", bound=Answer)


class Shaken(NamedTuple, Generic[AnyAnswer]):
    answer: AnyAnswer
    outcome: Outcome  # of `summed`, with the error that this space knows of
    error_of_liquid: float  # if that does not hold it
    read: Callable[[Floats], Sequence[CaseResults]]  # some displacements, as rows
    mode: Callable[[Floats, float], Eigenmode]  # from its displacements and its eigenvalue
