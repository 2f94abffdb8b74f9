"""The equations of a profile for a limit analysis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elements.plastic.fibres import Response, Yielding
from elements.plastic.flow import Plasticity
from elements.profile.basis import FIELDS
from elements.profile.shell import TRANSLATION
from fem.binding.loads import heats
from fem.binding.profile.actions import ProfileCase
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.loading import load_density
from fem.profile.finite.problem import ProfileProblem, Residual
from fem.profile.finite.transfer import carry
from fem.profile.plastic.sections import YieldingProfile
from fem.profile.plastic.solution import YieldedSolution
from fem.profile.plastic.terms import yielded_terms
from fem.results.answers import LimitStage, LimitState
from fem.results.profile_view import ProfileView
from meshes.arrays import Floats


class ProfileMechanisms:
    def __init__(
        self, discretisation: Discretisation, case: ProfileCase, under: ProfileCase | None, layers: int
    ) -> None:
        self._discretisation, self._profile = discretisation, YieldingProfile(discretisation, layers)
        standing = None if under is None else self._forces_of(under)
        self._problem = ProfileProblem(discretisation, self._forces_of(case), finite=False, standing=standing)
        self.sections: Sequence[Yielding] = self._profile.sections
        self.rest: Floats = np.zeros(discretisation.numbering.size)
        loading = self._problem.loading
        self._load = discretisation.assemble(load_density(discretisation, loading), loading.nodal)
        self._load[: len(discretisation.numbering.free)] *= discretisation.numbering.free
        self.is_loaded = bool(self._load.any())
        self.size = discretisation.structure.geometry.size
        self.stages: list[LimitStage] = []

    def resume(self, coarser: "ProfileMechanisms") -> None:
        """Two growths short of where that ended. Later, its hinges are too sharp to move to other Gauss points."""
        if coarser.stages:
            stage = coarser.stages[-2:][0]
            unknowns = carry(coarser._discretisation, self._discretisation, stage.unknowns)
            self.stages = [stage._replace(unknowns=unknowns)]

    def _forces_of(self, case: ProfileCase) -> ProfileCase:
        model = self._discretisation.structure.model
        return replace(case, actions=[each for each in case.actions if not heats(each[1].load, model)], imposed=[])

    def strains(self, unknowns: Floats) -> list[Floats]:
        return self._profile.strains(unknowns, finite=False)

    def _terms(self, unknowns: Floats, factor: float, responses: Sequence[Response]) -> Residual:
        return yielded_terms(self._problem, self._profile, unknowns, factor, self.strains(unknowns), responses)

    def linearise(
        self, unknowns: Floats, factor: float, responses: Sequence[Response], secants: Sequence[Floats]
    ) -> tuple[Floats, Floats]:
        terms = self._terms(unknowns, factor, responses)
        factorisation = self._discretisation.factorise(*terms.tangents())
        residual = self._discretisation.assemble(terms.force, terms.nodal_force)
        return -factorisation.solve(residual), factorisation.solve(self._load)

    def work(self, unknowns: Floats) -> float:
        return float(self._load @ unknowns)

    def largest_shift(self, unknowns: Floats) -> float:
        discretisation = self._discretisation
        shifts = discretisation.nodal(unknowns), discretisation.state(unknowns)
        return max(float(np.linalg.norm(each[..., TRANSLATION], axis=-1).max()) for each in shifts)

    def limit(self, unknowns: Floats, factor: float, scale: float, states: Sequence[Plasticity]) -> LimitState:
        discretisation, strains = self._discretisation, self.strains(unknowns)
        forces = [each.forces(own) for each, own in zip(states, strains, strict=True)]
        responses = [Response(each, np.zeros((*each.shape, each.shape[-1]))) for each in forces]
        elastic = self._problem.solution_of(self._terms(unknowns, factor, responses), unknowns, factor)
        solution = YieldedSolution(**vars(elastic), states=states, forces=forces)
        fields = solution.fields(solution.zones())
        fields.series[:, :FIELDS] *= scale
        return LimitState(ProfileView(discretisation.structure, fields), discretisation.numbering.free_count)
