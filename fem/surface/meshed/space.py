"""A user's mesh on the surface elements: its loads, its views, and the judging of its results."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from elements.surface.unknowns import PER_NODE
from fem.binding.cases import Case
from fem.binding.loads import BoundLoad
from fem.binding.mesh.loads import OnCells, OnNodes, PlacedLoad, cells_under
from fem.binding.mesh.structure import MeshStructure
from fem.errors import AnalysisError
from fem.model.model import is_replayed
from fem.results.results import Outcome, Results, remarked
from fem.results.shapes import View
from fem.surface.core.statics import NodalForces, SurfaceState
from fem.surface.core.welding import welded
from fem.surface.loads.loading import CellLoad, SurfaceLoading
from fem.surface.loads.summing import NodalSum
from fem.surface.meshed.envelope import MeshEnvelope
from fem.surface.meshed.hidden_modes import hidden_bifurcation_remark
from fem.surface.meshed.judging import with_error_estimate, with_local_faults
from fem.surface.meshed.modes import with_modes_judged
from fem.surface.meshed.recovery import Recovery
from fem.surface.meshed.replays import replayed
from fem.surface.meshed.view import MeshView
from fem.surface.space import SurfaceSpace
from meshes.arrays import Flags, Integers


class MeshSpace(SurfaceSpace):
    structure: MeshStructure
    folds: Sequence[Integers] = ()  # lines that are known to be, however slight

    def __init__(self, structure: MeshStructure) -> None:
        self.structure, self.assembly = structure, welded(structure.bound.assembly)
        self._prepare()

    def to_tolerance(self, analyse: Callable[[Self], Results]) -> Results:
        """The mesh is the user's, so it is judged and not refined."""
        try:
            return self._reviewed(replayed(self, analyse) if is_replayed(self.structure.model) else analyse(self))
        except AnalysisError as error:
            if error.results is not None:
                error.results = self._reviewed(error.results)
            raise

    def _placed(self, case: Case) -> list[tuple[float, PlacedLoad]]:
        return [(factor, each) for factor, load in case.loads for each in self.structure.placed[load]]

    def _loading(self, case: Case) -> SurfaceLoading:
        total = NodalSum(self.assembly, self.system.motions.shapes)
        for factor, placed in self._placed(case):
            _add(total, factor, placed)
            total.end_load()
        moved = np.zeros((self.system.count, PER_NODE))
        for name, values in self.structure.bound.supports.imposed.items():
            moved[: len(values)] += case.factors.get(name, 0.0) * values  # the beams' own nodes come last
        return total.loading(case.name, imposed=self.assembly.in_frames(moved) * self.assembly.held)

    def _cells_under(self, load: BoundLoad) -> Flags:
        return cells_under(self.structure.placed[load], self.structure.bound, lambda _: True)

    def enveloped(self, states: Sequence[View], standing: View | None, sign: int) -> View:
        return MeshEnvelope.of(states, standing, sign)

    def _acting(self, case: str) -> list[PlacedLoad]:
        return [placed for each in self.structure.acting_in(case) for _, placed in self._placed(each)]

    @cached_property
    def recovery(self) -> Recovery:
        placed = [each for parts in self.structure.placed.values() for each in parts]
        heated = [each.cells for each in placed if isinstance(each, OnCells) and each.heats]
        lines = [each.selection.lines for each in placed if isinstance(each, OnNodes)]
        lines += [each.selection.lines for each in self.structure.bound.supports.at_nodes]
        return Recovery(self.structure.bound, heated, [each for each in (*lines, *self.folds) if len(each)])

    def view(self, state: SurfaceState) -> MeshView:
        return MeshView(
            model=self.structure.model,
            assembly=self.assembly,
            recovery=self.recovery,
            spots=self.structure.spots,
            unknowns=state.unknowns,
            resultants=state.resultants,
            of_walls=state.of_walls,
            rises=state.rises,
        )

    def outcome(self, case: str, state: SurfaceState, forces: NodalForces) -> Outcome:
        return self._judged(super().outcome(case, state, forces), state, forces, self._acting(case))

    def _judged(self, outcome: Outcome, state: SurfaceState, forces: NodalForces, loads: list[PlacedLoad]) -> Outcome:
        judged = with_local_faults(with_error_estimate(outcome), state, forces, loads)
        if self.structure.model.analysis.type == "limit":  # the elastic stresses decide nothing
            return judged._replace(warnings=outcome.warnings)
        return judged

    def mode_error(self, view: View) -> float:
        """An eigenvalue's error is that of its mode's energy."""
        assert isinstance(view, MeshView)
        return view.errors.in_energy**2

    def _reviewed(self, results: Results) -> Results:
        """With what can only be said once the modes are found and the paths are followed."""
        return remarked(with_modes_judged(results), *self.hidden_bifurcations(results))

    def hidden_bifurcations(self, results: Results) -> Iterator[str]:
        for name, case in results.cases.items():
            if case.path and self.structure.planes:
                yield hidden_bifurcation_remark(self.structure.planes, self.system, self.loadings[name], case)


def _add(total: NodalSum, factor: float, placed: PlacedLoad) -> None:
    if isinstance(placed, OnNodes):
        total.on_nodes(placed.selection.nodes, factor * placed.nodal)
        return
    for (index, rows), factors in zip(placed.rows, placed.factors, strict=True):
        on_block = CellLoad(placed.load, index, rows, factor * factors)
        total.on_cells(on_block)
        total.at_kinks(on_block)
    for index, (lengths, factors) in enumerate(placed.bars):
        total.on_beams(placed.load, index, factor * lengths, heat_factor=factor * factors)
