"""One division of a user's mesh on the surface elements."""

from collections.abc import Callable
from typing import NamedTuple, Self

from fem.binding.mesh.loads import OnNodes, PlacedLoad
from fem.errors import AnalysisError
from fem.results.results import Outcome, Results, remarked
from fem.surface.core.statics import NodalForces, SurfaceState
from fem.surface.meshed.judging import nodal_load_warnings, with_error_estimate
from fem.surface.meshed.space import MeshSpace
from fem.surface.refined.geometry import Geometry
from fem.surface.refined.lineage import Lineage
from fem.surface.refined.singular import SingularPoints, singular_points
from fem.surface.scales import least_strains
from meshes.surface.splitting import Division

_UNCHECKED = (
    "refine: the analysis stopped before two meshes could be compared, so `error_estimate` is only the indicator of "
    "one mesh, in energy."
)


class Level(NamedTuple):
    """What is kept of the analysis on one division."""

    division: Division
    results: Results
    singular: dict[str, SingularPoints]  # of each case
    least_strains: dict[str, float]


class LevelSpace(MeshSpace):
    """Its results are not judged, because they will be compared with another level's."""

    def __init__(self, lineage: Lineage, division: Division, geometry: Geometry) -> None:
        super().__init__(lineage.structure_on(division))
        lines, edge = lineage.lines_of(division)
        self.division, self.folds, self.seams = division, [lines[geometry.folds[edge]]], lines[geometry.seams[edge]]
        self._singular: dict[str, SingularPoints] = {}

    def level(self, analyse: Callable[[Self], Results], is_last: bool) -> Level:
        """The results of the last level may be those that the user gets."""
        self.is_draft = not is_last
        try:
            results = analyse(self)
        except AnalysisError as error:
            if error.results is not None:
                error.results = remarked(self._reviewed(error.results), _UNCHECKED)
            raise
        if is_last:
            results = remarked(results, *self.hidden_bifurcations(results))
        least = least_strains(self, results)
        return Level(self.division, results, self._singular, least)

    def _judged(self, outcome: Outcome, state: SurfaceState, forces: NodalForces, loads: list[PlacedLoad]) -> Outcome:
        results, on_nodes = outcome.results, [each for each in loads if isinstance(each, OnNodes)]
        self._singular[results.name] = singular_points(self.structure, results, forces.unbalanced, on_nodes)
        if state.finite:  # for a path that may stop short
            outcome = outcome._replace(results=with_error_estimate(outcome).results)
        return outcome.warned(*nodal_load_warnings(results, state, on_nodes))
