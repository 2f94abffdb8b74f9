"""The nonlinear equations of one case, with walls and rings that remember their yielding."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from elements.plastic.flow import Plasticity, mean_drift
from elements.profile.basis import DISPLACEMENT
from elements.profile.shell import ROTATION, TRANSLATION
from elements.sections.section import E11, K22
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.finite.problem import ProfileProblem, Residual
from fem.profile.plastic.sections import YieldingProfile, less
from fem.profile.plastic.solution import YieldedSolution, largest_strain
from fem.profile.plastic.terms import yielded_terms
from fem.profile.symmetric.stability import too_long_to_buckle
from meshes.arrays import Floats

_SOFTEST = 0.01  # of the elastic bending stiffness: what a wall that yields is taken to keep against a short wave


@dataclass(frozen=True, eq=False, kw_only=True)
class PlasticProblem(ProfileProblem):
    profile: YieldingProfile
    states: Sequence[Plasticity]  # of its sections, after the last step that was accepted

    @property
    def has_yielded(self) -> bool:
        return any(each.has_yielded for each in self.states)

    def _strains(self, unknowns: Floats, factor: float) -> list[Floats]:
        free = self.profile.free_strains(
            self._total(lambda stage: stage.loading.free_strain, factor),
            self._total(lambda stage: stage.loading.ring_strain, factor),
        )
        return less(self.profile.strains(unknowns, finite=True), free)

    def _states_at(self, unknowns: Floats, factor: float) -> list[Plasticity]:
        return [each.after(own) for each, own in zip(self.states, self._strains(unknowns, factor), strict=True)]

    def terms(self, unknowns: Floats, factor: float) -> Residual:
        strains = self._strains(unknowns, factor)
        responses = [each.respond(own) for each, own in zip(self.states, strains, strict=True)]
        return yielded_terms(self, self.profile, unknowns, factor, strains, responses)

    def accepted(self, unknowns: Floats, factor: float) -> Self:
        later = copy(self)  # with the loads that this one has worked out
        pairs = zip(self.states, self._strains(unknowns, factor), strict=True)
        vars(later).update(states=[each.committed(own) for each, own in pairs], last=unknowns)
        return later

    def drift(self, unknowns: Floats, factor: float) -> float:
        pairs = zip(self.states, self._strains(unknowns, factor), strict=True)
        return mean_drift([each.drift(own) for each, own in pairs])

    def solution(self, unknowns: Floats, factor: float) -> YieldedSolution:
        strains, states = self._strains(unknowns, factor), self._states_at(unknowns, factor)
        forces = [each.forces(own) for each, own in zip(states, strains, strict=True)]
        return YieldedSolution(**vars(super().solution(unknowns, factor)), states=states, forces=forces)

    def largest_strain(self, unknowns: Floats, factor: float) -> float:
        of_fibres = largest_strain(self.discretisation, self._states_at(unknowns, factor))
        return max(of_fibres, super().largest_strain(unknowns, factor))

    def check(self, unknowns: Floats, factor: float) -> None:
        """Its strain is a bound of the path."""
        self.check_hold(unknowns)

    def stability_terms(self, unknowns: Floats, factor: float) -> Residual:
        strains, moduli = self._strains(unknowns, factor), self.discretisation.structure.model.analysis.moduli
        responses = [each.at_bifurcation(own, moduli) for each, own in zip(self.states, strains, strict=True)]
        return yielded_terms(self, self.profile, unknowns, factor, strains, responses)

    def own_mode(self, unknowns: Floats) -> Floats:
        """The way from the last state, with shifts and rotations weighed alike."""
        discretisation = self.discretisation
        change = discretisation.state(unknowns - self.last)
        sizes = np.linalg.norm(self.measures(unknowns - self.last), axis=1)
        shift, turn = np.maximum(sizes[:2], 0.03 * sizes.max() + 1e-100)
        density = np.zeros(change.shape)
        density[..., TRANSLATION] = change[..., TRANSLATION] / (shift * discretisation.structure.geometry.size) ** 2
        density[..., ROTATION] = change[..., ROTATION] / turn**2
        density[..., DISPLACEMENT] *= discretisation.surface.width[..., None]
        return discretisation.assemble(density, np.zeros(discretisation.node_unknowns.shape))

    def for_modes(self, unknowns: Floats, factor: float) -> Discretisation | None:
        """On the same points, which alone have moduli."""
        if not any(each.has_yielded for each in self._states_at(unknowns, factor)):
            return None
        strains, moduli = self._strains(unknowns, factor), self.discretisation.structure.model.analysis.moduli
        wall, *rings = (
            each.at_bifurcation(own, moduli).tangent for each, own in zip(self.states, strains, strict=True)
        )
        softened = copy(self._without_singular_points)
        softened.section_stiffness = softened.section_stiffness.copy()
        softened.section_stiffness[GAUSS] = wall
        softened.ring_law = rings[0][:, 0] if rings else None
        elastic = self.discretisation.section_stiffness[GAUSS][..., K22, K22]
        softened.softening = np.clip(wall[..., K22, K22] / elastic / 4, _SOFTEST, 1)
        return softened

    @cached_property
    def _without_singular_points(self) -> Discretisation:
        own = self.discretisation
        return Discretisation(own.structure, own.mesh, own.basis.degree, own.motions, [])

    def refined(self, unknowns: Floats, factor: float) -> tuple[Self, Callable[[Floats], Floats]] | None:
        """For short buckles, and only while there is no plastic strain to carry over."""
        discretisation = self.discretisation
        if self.has_yielded:
            return None
        force = self.states[0].respond(self._strains(unknowns, factor)[0]).forces[..., E11]
        marked = too_long_to_buckle(discretisation, 10 * force, discretisation.basis.degree)
        if not marked.any():
            return None
        finer = discretisation.with_mesh(discretisation.mesh.bisect(marked), discretisation.basis.degree)
        problem, carry = self.on(finer)
        profile = YieldingProfile(finer, self.profile.layers)
        states = [Plasticity.virgin(each) for each in profile.sections]
        return replace(problem, profile=profile, states=states), carry
