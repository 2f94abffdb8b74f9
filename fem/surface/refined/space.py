"""Adapts a user's mesh to its solution, and then checks it against the mesh with all its edges halved.

A mesh that is finer only in places would say nothing of the error in the others.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from elements.surface.unknowns import PER_NODE
from fem.algebra.refinement import Round, refine
from fem.binding.mesh.structure import MeshStructure, coarseness_of_sides
from fem.errors import AnalysisError, InputError
from fem.remarks import Note
from fem.results.capacity import capacity_of, has_yielded
from fem.results.results import Results, remarked
from fem.surface.generated.levels import tolerance_not_met, tolerance_of
from fem.surface.meshed.space import MeshSpace
from fem.surface.refined import marking
from fem.surface.refined.comparison import compared, largest_change
from fem.surface.refined.geometry import Geometry, geometry_of
from fem.surface.refined.level import Level, LevelSpace
from fem.surface.refined.lineage import Lineage
from meshes.arrays import Floats
from meshes.surface.splitting import Division

MOST_UNKNOWNS = {"linear": 750_000, "buckling": 300_000, "vibration": 300_000, "nonlinear": 60_000}
MOST_UNKNOWNS |= {"limit": 150_000, "collapse": 60_000, "earthquake": 300_000}
_MOST_UNCHECKED = 8  # rounds in a row, before two meshes are compared
_NEARLY = 0.6  # an edge with this much need is halved with its neighbours, because a ragged mesh is a poor one
_WORTH_A_ROUND = 1.4  # of the needs
_ORDER = 2.5  # the power of the cells' size with which errors are expected to fall
_LEAST_GROWTH = 1.1  # that is worth another round, once there is no room for all that is needed
_UNSEEN = (
    "The finest mesh that Calotte makes is too coarse for a bending zone, or for the shortest waves that could occur. "
    "A peak of the moments or a LOWER mode may be missing."
)


class _Attempt(NamedTuple):
    division: Division
    unchecked: int  # rounds before it


class _Answer(NamedTuple):
    results: Results
    coarse: Level
    onward: _Attempt | None


class RefinedSpace(MeshSpace):
    def to_tolerance(self, analyse: Callable[[Any], Results]) -> Results:
        return _Refiner(self.structure, analyse).results()


class _Refiner:
    def __init__(self, structure: MeshStructure, analyse: Callable[[MeshSpace], Results]) -> None:
        self._analyse, self._lineage = analyse, Lineage(structure)
        analysis = structure.model.analysis
        self._tolerance = tolerance_of(structure)
        self._most_nodes = MOST_UNKNOWNS[analysis.type] // (4 * PER_NODE)  # of the coarser mesh
        self._latest: LevelSpace | None = None

    @cached_property
    def _geometry(self) -> Geometry:
        return geometry_of(self._lineage)

    def results(self) -> Results:
        structure = self._lineage.structure
        nodes = len(structure.bound.topology.points) * (4 if structure.bound.topology.order == 1 else 1)
        if nodes > 6 * self._most_nodes:
            return self._judged(structure, "solved as it is")
        first = Division.of(self._geometry.patches)
        if nodes > 1.5 * self._most_nodes:
            return remarked(self._judged(self._lineage.structure_on(first), "only curved"), *self._geometry.remarks)
        last = refine(_Attempt(self._graded(first), 0), self._round, lambda _, answer: answer.onward, self._tolerance)
        return remarked(last.answer.results, *self._geometry.remarks, *self._remarks(last.answer.coarse, last.error))

    def _judged(self, structure: MeshStructure, done: str) -> Results:
        return remarked(
            MeshSpace(structure).to_tolerance(self._analyse),
            f"refine: the mesh is too large to be refined, so it is {done}, and `error_estimate` is the indicator of "
            "one mesh. Give Calotte a coarser one to start from.",
        )

    def _space(self, division: Division) -> LevelSpace:
        if self._latest is None or self._latest.division is not division:
            self._latest = None  # frees its memory first
            try:
                self._latest = LevelSpace(self._lineage, division, self._geometry)
            except InputError as error:
                raise InputError(
                    *(
                        f"refine: on the curved mesh, {each.removeprefix('mesh: ').partition('; ')[0]}; make the mesh "
                        "finer there, or keep its corners by a lower `fold_angle`"
                        for each in error.problems
                    )
                ) from None
        return self._latest

    def _graded(self, division: Division) -> Division:
        if (centres := self._lineage.centres_in_use()[division.patch]).any():
            division = division.split(np.isin(np.arange(len(division.lengths)), division.edges.of_cells[centres]))
        while True:
            space = self._space(division)
            needs = [marking.for_bending_zones(space), marking.for_curvature(space)]
            needs.append(coarseness_of_sides(space.structure.bound, space.structure.deviations))
            finer = self._finer(division, np.max(needs, axis=0))
            if finer is None:
                return division
            division = finer

    def _finer(self, division: Division, needs: Floats) -> Division | None:
        """With the neediest edges halved, as many as there is room for."""
        of_edges = np.zeros(len(division.lengths))
        np.maximum.at(of_edges, division.sides, needs)
        for share in (1, 0.7, 0.5, 0.3, 0.15, 0.05) if of_edges.max() > 1 else ():
            least = np.quantile(of_edges[of_edges > 1], 1 - share) if share < 1 else 1
            finer = division.split(division.spread(of_edges >= least, of_edges >= _NEARLY * least))
            count = finer.blocks[-1].nodes.max()
            if count <= self._most_nodes:
                return finer if share == 1 or count > _LEAST_GROWTH * len(division.points) else None
        return None

    def _round(self, attempt: _Attempt) -> Round[_Answer]:
        division = attempt.division
        coarse = self._space(division).level(self._analyse, is_last=False)
        unseen = np.maximum(marking.for_bending_zones(self._space(division)), marking.for_waves(coarse))
        if finer := self._adapted(attempt, coarse, unseen):
            return Round(_Answer(coarse.results, coarse, _Attempt(finer, attempt.unchecked + 1)), np.inf)

        fine = self._space(division.halved()).level(self._analyse, is_last=True)
        self._latest = None
        results, error, needs, is_global = compared(fine, coarse, self._tolerance)
        if unseen.max() > 4:  # halving has not mended it
            results = remarked(results, _UNSEEN)
        if error <= self._tolerance or not (finer := self._finer(division, needs)):
            return Round(_Answer(results, coarse, None), error)
        if is_global and not division.is_grid and len(fine.division.points) <= self._most_nodes:
            finer = fine.division  # uneven cells act as dents, to which a thin wall's displacements are very sensitive
        else:  # where one halving cannot be enough, a second saves a round
            finer = self._finer(finer, finer.inherited(needs, division, _ORDER)) or finer
        return Round(_Answer(results, coarse, _Attempt(finer, _MOST_UNCHECKED)), error)

    def _adapted(self, attempt: _Attempt, coarse: Level, needs: Floats) -> Division | None:
        """As far as one solution can tell. Where a factor is sought, only that counts."""
        division, cases = attempt.division, coarse.results.cases
        is_elastic = not any(each.buckling or capacity_of(each) or has_yielded(each) for each in cases.values())
        if attempt.unchecked < _MOST_UNCHECKED and is_elastic:
            for points in coarse.singular.values() if attempt.unchecked == 0 else ():
                while finer := self._finer(division, marking.toward_singular_points(division, points)):
                    division = finer
            needs = np.max([needs, *(marking.for_stresses(coarse, name, self._tolerance) for name in cases)], axis=0)
        if division is not attempt.division:
            return division
        return self._finer(division, needs) if needs.max() > _WORTH_A_ROUND else None

    def _remarks(self, coarse: Level, error: float) -> Iterator[str]:
        if error > self._tolerance:
            yield tolerance_not_met(error)
        if self._geometry.rival is not None:
            yield self._doubt_of_surface(coarse, replace(coarse.division, patches=self._geometry.rival))

    def _doubt_of_surface(self, coarse: Level, rival: Division) -> str:
        start = "refine: the nodes do not fix the free form exactly. On a second surface through them,"
        mend = "Give a finer mesh there, or the CAD file."
        try:
            change = largest_change(coarse, self._space(rival).level(self._analyse, is_last=False))
        except (InputError, AnalysisError):
            return f"{start} the analysis fails. {mend}"
        remark = f"{start} the results differ by {change:.1e}, which `error_estimate` does not cover."
        return Note(remark) if change <= 2 * self._tolerance else f"{remark} {mend}"
