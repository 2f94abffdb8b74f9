"""A path whose error is judged by a replay: it ends on the mesh that it has."""

from collections.abc import Callable

from elements.plastic.flow import Plasticity
from fem.algebra.newton import Station
from fem.binding.profile.actions import ProfileCase
from fem.model.model import is_plastic
from fem.profile.common.discretisation import Discretisation
from fem.profile.finite.nonlinear import ProfilePath, as_it_stands
from fem.profile.finite.problem import ProfileProblem
from fem.profile.plastic.problem import PlasticProblem
from fem.profile.plastic.sections import YieldingProfile
from fem.profile.symmetric.refinement import SymmetricAnswer


class ReplayedPath(ProfilePath):
    def __init__(
        self, first: Callable[[], Discretisation], case: ProfileCase, after: Station[ProfileProblem] | None, layers: int
    ) -> None:
        super().__init__(first, case, after)
        if not is_plastic(self._structure.model):
            return
        given = {name: getattr(self.problem, name) for name in ("discretisation", "case", "finite", "standing")}
        if after is not None and isinstance(before := after.problem, PlasticProblem):
            self.problem = PlasticProblem(**given, profile=before.profile, states=before.states, last=after.unknowns)
        else:
            profile = YieldingProfile(self.problem.discretisation, layers)
            states = [Plasticity.virgin(each) for each in profile.sections]
            self.problem = PlasticProblem(**given, profile=profile, states=states)

    def _answer(self, station: Station[ProfileProblem]) -> SymmetricAnswer:
        return as_it_stands(station, judged=False)
