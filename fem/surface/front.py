"""What stands between a model and an assembly: it gives the loads, and turns states into results."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from elements.arrays import cross
from fem.model import Model
from fem.results import CaseResults, Outcome, Reaction, vector
from fem.shapes import View
from fem.surface.assembly import Assembly
from fem.surface.loading import SurfaceLoading
from fem.surface.statics import State
from fem.surface.system import System
from fem.values import Table
from meshes.arrays import Floats


class Front(ABC):
    model: Model
    assembly: Assembly
    case_names: Sequence[str]

    @cached_property
    def system(self) -> System:
        return System(self.assembly)

    @abstractmethod
    def loading(self, case: str) -> SurfaceLoading: ...

    @abstractmethod
    def view(self, state: State) -> View: ...

    @abstractmethod
    def judged(self, outcome: Outcome) -> Outcome:
        """With its error estimate, and the warnings that go with that."""

    def mode_count(self, wanted: int) -> int:
        """How many eigenvalues make up this many modes."""
        return wanted

    def harmonic(self, unknowns: Floats) -> int | None:
        return None

    def outcome(self, case: str, state: State) -> Outcome:
        places = self.assembly.points + state.finite * state.unknowns[:, :3]
        force, moment = _resultant(state.applied, places)
        results = CaseResults(
            name=case,
            error_estimate=0.0,
            applied=vector(force),
            applied_moment=vector(moment),
            reactions=Table(dict(self._reactions(state, places))),
            rings=Table(dict(self._beams(state))),
            singularities=(),
            _view=self.view(state),
        )
        return self.judged(Outcome(results, [], self.system.free_count))

    def _reactions(self, state: State, places: Floats) -> Iterator[tuple[str, Reaction]]:
        """An unknown that two supports hold counts for the first."""
        assembly, system = self.assembly, self.system
        left, moved = assembly.in_frames(state.unbalanced), assembly.in_frames(state.unknowns)
        forces, centers = dict[str, Floats](), dict[str, Floats]()
        for hold in assembly.holds:
            own = np.zeros(left.shape)
            own[hold.nodes] = left[hold.nodes] * hold.held - hold.springs * moved[hold.nodes]
            left[hold.nodes] *= ~hold.held
            forces[hold.name] = forces.get(hold.name, 0.0) + assembly.in_frames(own, back=True)
            centers[hold.name] = hold.center
        for bed in assembly.beds:
            matrix = system.zeros()
            system.add_beds(matrix, [bed], None if bed.tension else state.touching)
            forces[bed.name], centers[bed.name] = (
                forces.get(bed.name, 0.0) - system.times(matrix, state.unknowns),
                np.zeros(3),
            )
        for name, nodal in forces.items():
            force, moment = _resultant(nodal, places - centers[name])
            yield name, Reaction(vector(force), None, vector(moment), vector(centers[name]))

    def _beams(self, state: State) -> Iterator[tuple[str, Table[float]]]:
        for beams, resultants in zip(self.assembly.beams, state.resultants[len(self.assembly.blocks) :], strict=False):
            yield beams.name, beams.section.extremes(resultants[..., 0], -resultants[..., 4], -resultants[..., 5])


def _resultant(nodal: Floats, arms: Floats) -> tuple[Floats, Floats]:
    return nodal[:, :3].sum(axis=0), np.sum(nodal[:, 3:] + cross(arms, nodal[:, :3]), axis=0)
