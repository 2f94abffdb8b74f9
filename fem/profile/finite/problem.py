"""The nonlinear equations of one case on one discretisation: finite rotations, follower loads and lift-off."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from elements.arrays import times
from elements.profile import shell
from elements.profile.basis import DISPLACEMENT, FIELDS, FORCE
from elements.profile.finite import Deformed, follower_load, turn
from elements.profile.law import E_T, N_S
from elements.profile.shell import ROTATION, SLOTS, TRANSLATION
from fem.algebra.condensed import Factorisation
from fem.algebra.newton import Iterate, Metric, NoConvergence, correct
from fem.binding.profile.actions import ProfileCase
from fem.errors import lifted
from fem.profile.common.contact import BedContact
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.common.followers import following_pressure
from fem.profile.common.loading import ProfileLoading, load_density, loads_of, thermal_part
from fem.profile.finite.transfer import carry
from fem.profile.symmetric.estimate import roughness
from fem.profile.symmetric.recovery import SymmetricSolution
from fem.profile.symmetric.stability import too_long_to_buckle, unstable_modes
from fem.results.linearity import MOST_STRAIN
from meshes.arrays import Floats

_MOST_ELEMENTS_ADDED = 1000


@dataclass(frozen=True, eq=False)
class Residual:
    """The residual, its rate with the factor and its tangent, at the Gauss points and at the nodes."""

    force: Floats
    rate: Floats
    nodal_force: Floats
    nodal_rate: Floats
    tangents: Callable[[], tuple[Floats, Floats]]
    traction: Floats  # all force per undeformed area, as it now acts
    law_input: Floats  # the derivative by the state of what the wall's law is given


class _Stage(NamedTuple):
    """Loads that share a factor."""

    loading: ProfileLoading
    thermal: Floats  # what their heat adds to the law's answer
    density: Floats  # the loads as what is conjugate to the state, on the undeformed wall


@dataclass(frozen=True, eq=False)
class ProfileProblem:
    """With `finite` off the geometry stays linear, and only the beds are not."""

    discretisation: Discretisation
    case: ProfileCase
    finite: bool
    softening: float = 1.0  # of the beds without tension
    elements_added: int = 0
    standing: ProfileCase | None = None  # the loads of earlier stages, which stay as `case` grows
    last: Floats | float = 0.0  # the unknowns after the last step that was accepted, if it has a memory

    @property
    def loading(self) -> ProfileLoading:
        return self._grows.loading

    @cached_property
    def contact(self) -> BedContact:
        return BedContact(self.discretisation)

    def case_at(self, factor: float) -> ProfileCase:
        return self.case.scaled(factor, self.standing)

    def loading_at(self, factor: float) -> ProfileLoading:
        grown = self.loading.scaled(factor)
        return grown if self._stands is None else self._stands.loading + grown

    def _stage(self, case: ProfileCase) -> _Stage:
        loading = loads_of(self.discretisation, case)
        return _Stage(loading, thermal_part(self.discretisation, loading), load_density(self.discretisation, loading))

    @cached_property
    def _grows(self) -> _Stage:
        return self._stage(self.case)

    @cached_property
    def _stands(self) -> _Stage | None:
        return None if self.standing is None else self._stage(self.standing)

    def _total(self, part: Callable[[_Stage], Floats], factor: float) -> Floats:
        grown = factor * part(self._grows)
        return grown if self._stands is None else part(self._stands) + grown

    @cached_property
    def _constant(self) -> Floats:
        discretisation = self.discretisation
        return discretisation.support_density() if self.finite else discretisation.stiffness_density()

    def _deformed(self, state: Floats, factor: float, added: Floats | float = 0.0) -> Deformed:
        discretisation = self.discretisation
        return Deformed(
            discretisation.surface,
            discretisation.law,
            self._total(lambda stage: stage.thermal, factor) + added,
            state[..., :SLOTS],
        )

    def terms(self, unknowns: Floats, factor: float) -> Residual:
        return self.elastic_terms(unknowns, factor)

    def elastic_terms(self, unknowns: Floats, factor: float, added: Floats | None = None) -> Residual:
        """`added` goes to the answer of the wall's law, as heat does."""
        discretisation = self.discretisation
        state = discretisation.state(unknowns)
        moved = discretisation.nodal(unknowns)
        linear = self._constant
        if self.contact.exists:
            linear = linear.copy()
            moduli = self.contact.modulus_at(state, self.softening)
            linear[..., TRANSLATION, TRANSLATION] += shell.bed_stiffness(discretisation.surface, moduli)
        force = times(linear, state)
        nodal_force = times(discretisation.nodal_stiffness, moved) - self._total(
            lambda stage: stage.loading.nodal, factor
        )
        nodal_rate = -self.loading.nodal
        if not self.finite:
            force -= self._total(lambda stage: stage.density, factor)
            rate = -self._grows.density
            traction = self._total(lambda stage: stage.loading.traction, factor)
            if added is not None:
                force[..., :SLOTS] += shell.thermal_force(discretisation.surface, added)
            constant = linear, discretisation.nodal_stiffness
            return Residual(
                force, rate, nodal_force, nodal_rate, lambda: constant, traction, discretisation.surface.law_input
            )

        wall = self._deformed(state, factor, 0.0 if added is None else added)
        growing, growing_derivative = self._surface_load(self.loading, state)
        load, load_derivative = factor * growing, factor * growing_derivative
        if self._stands is not None:
            standing, standing_derivative = self._surface_load(self._stands.loading, state)
            load, load_derivative = load + standing, load_derivative + standing_derivative
        force[..., :SLOTS] += wall.force()
        force[..., TRANSLATION] -= load
        rate = np.zeros(force.shape)
        rate[..., :SLOTS] = wall.conjugate(self._grows.thermal)
        rate[..., TRANSLATION] -= growing

        # The nodal arrays hold the rings' linear parts; add what their finite rotation changes.
        nodal_stiffness = discretisation.nodal_stiffness.copy()
        if len(discretisation.ring_nodes):
            at_rings = moved[discretisation.ring_nodes]
            ring_force = self._total(lambda stage: stage.loading.ring_force, factor)
            ring_strain = self._total(lambda stage: stage.loading.ring_strain, factor)
            residual, stiffness = discretisation.rings.beyond_linear(at_rings, ring_force, ring_strain)
            grows = self.loading.ring_force, self.loading.ring_strain
            np.add.at(nodal_force, discretisation.ring_nodes, residual)
            np.add.at(nodal_stiffness, discretisation.ring_nodes, stiffness)
            np.add.at(
                nodal_rate,
                discretisation.ring_nodes,
                discretisation.rings.load(*grows) - discretisation.rings.load(*grows, at_rings[:, ROTATION]),
            )

        def tangents() -> tuple[Floats, Floats]:
            density = linear.copy()
            density[..., :SLOTS, :SLOTS] += wall.stiffness()
            density[..., TRANSLATION, :SLOTS] -= load_derivative
            return density, nodal_stiffness

        traction = load / discretisation.surface.width[..., None]
        return Residual(force, rate, nodal_force, nodal_rate, tangents, traction, wall.derivative)

    def _surface_load(self, loading: ProfileLoading, state: Floats) -> tuple[Floats, Floats]:
        """The force per radian and unit of arc, and its derivative by the state."""
        surface = self.discretisation.surface
        pressure = following_pressure(self.discretisation, loading.followers, state[..., TRANSLATION])
        following, derivative = follower_load(surface, state, *pressure)
        return surface.width[..., None] * loading.dead + following, derivative

    def residual(self, unknowns: Floats, factor: float) -> Floats:
        terms = self.terms(unknowns, factor)
        return self.discretisation.assemble(terms.force, terms.nodal_force)

    def factorise(self, unknowns: Floats, factor: float) -> Factorisation:
        return self.discretisation.factorise(*self.terms(unknowns, factor).tangents())

    def linearise(self, unknowns: Floats, factor: float) -> tuple[Floats, Floats]:
        discretisation, terms = self.discretisation, self.terms(unknowns, factor)
        density, nodal = terms.tangents()
        factorisation = discretisation.factorise(density, nodal)
        imposed = np.zeros(discretisation.numbering.size)
        rate = terms.rate
        nodal_rate = terms.nodal_rate
        if self.case.imposed:
            discretisation.nodal(imposed)[:] = self.loading.imposed[:, :FIELDS]
            rate, nodal_rate = (
                rate + times(density, discretisation.state(imposed)),
                nodal_rate + times(nodal, discretisation.nodal(imposed)),
            )
        correction = -factorisation.solve(discretisation.assemble(terms.force, terms.nodal_force))
        return correction, imposed - factorisation.solve(discretisation.assemble(rate, nodal_rate))

    def solution(self, unknowns: Floats, factor: float) -> SymmetricSolution:
        return self.solution_of(self.terms(unknowns, factor), unknowns, factor)

    def solution_of(self, terms: Residual, unknowns: Floats, factor: float) -> SymmetricSolution:
        discretisation = self.discretisation
        loading = replace(self.loading_at(factor), traction=terms.traction)
        return SymmetricSolution(
            discretisation,
            loading,
            unknowns,
            discretisation.basis.vector(terms.force, discretisation.mesh.lengths),
            terms.nodal_force,
            self.finite,
        )

    def settle(self, unknowns: Floats, factor: float, accuracy: float = 1e-7) -> Floats:
        """The equilibrium at this factor that lies near `unknowns`."""
        metric = Metric.of(self, unknowns, factor)
        guess = Iterate(unknowns, factor, unknowns)
        return correct(
            self, metric, guess, hold_factor=True, accuracy=accuracy, iterations=100 if self.contact.exists else 12
        ).unknowns

    @property
    def has_yielded(self) -> bool:
        return False

    def accepted(self, unknowns: Floats, factor: float) -> Self:
        return self

    def drift(self, unknowns: Floats, factor: float) -> float:
        return 0.0

    def first_direction(self) -> Floats:
        """With lift-off, the linear solution is no longer one solve away, but it still scales with the load."""
        discretisation = self.discretisation
        rest = np.zeros(self.discretisation.numbering.size)
        held = self.linearise(rest, 0.0)[1]  # at rest, every bed is touched
        if not self.contact.lifts(discretisation.state(held)):
            return held
        # The edge of contact moves by about a decay length an iteration, so start on a soft bed and harden it.
        softenings = 30.0 ** -np.arange(max(0, int(np.log(self.contact.hardness / 100) / np.log(30))), -1, -1)
        stages = [ProfileProblem(discretisation, self.case, False, softening) for softening in softenings]
        unknowns = stages[0].linearise(rest, 0.0)[1]
        for stage in stages:
            for _ in range(3):  # far enough to tell whether anything stays in contact
                unknowns = unknowns + stage.linearise(unknowns, 1.0)[0]
            self.contact.check_hold(discretisation.state(unknowns), self.loading, self.case)
            try:
                unknowns = stage.settle(unknowns, 1.0, accuracy=1e-7 if stage is stages[-1] else 1e-3)
            except NoConvergence:  # the contact has shrunk to nothing, and the body flies off
                raise lifted(self.case.name) from None
        return unknowns

    @cached_property
    def _weights(self) -> Floats:
        discretisation = self.discretisation
        stiffness = discretisation.wall.bounds.stretching[GAUSS] * discretisation.surface.width
        size = np.full(stiffness.shape, discretisation.structure.geometry.size)
        scales = np.stack(
            [
                size,
                size,
                np.ones(size.shape),
                stiffness,
                stiffness,
                stiffness * discretisation.wall.thickness[GAUSS] / 6,
            ],
            axis=-1,
        )
        return np.sqrt(discretisation.area / discretisation.area.sum())[..., None] / scales

    def measures(self, vector: Floats) -> Floats:
        state = self.discretisation.state(vector)
        samples = np.concatenate([state[..., DISPLACEMENT], state[..., FORCE]], axis=-1) * self._weights
        rows = np.zeros((3, samples[..., 0].size, 3))
        shifts, rotations, forces = np.split(samples.reshape(-1, 2 * FIELDS), [ROTATION, FIELDS], axis=1)
        rows[0, :, :2] = shifts
        rows[1, :, :1] = rotations
        rows[2] = forces
        return rows.reshape(3, -1)

    def turn(self, vector: Floats) -> float:
        within, at_nodes = self.discretisation.state(vector), self.discretisation.nodal(vector)
        return float(max(np.abs(each[..., ROTATION]).max() for each in (within, at_nodes)))

    def stability_terms(self, unknowns: Floats, factor: float) -> Residual:
        """With the tangent that a bifurcation has."""
        return self.terms(unknowns, factor)

    def own_mode(self, unknowns: Floats) -> Floats | None:
        """If the count of unstable modes shall leave out the path's own: the load that picks that."""
        return None

    def for_modes(self, unknowns: Floats, factor: float) -> Discretisation | None:
        """One with the stiffness that waves around meet, unless that is the elastic one."""
        return None

    def unstable_modes(self, unknowns: Floats, factor: float, roughly: bool = False) -> int:
        discretisation, analysis = self.discretisation, self.discretisation.structure.model.analysis
        if analysis.type == "collapse" and 0 not in (analysis.harmonics or [0]):
            return 0
        normal = discretisation.surface.normal + turn(
            discretisation.surface.normal, discretisation.state(unknowns)[..., ROTATION]
        )
        tangents = self.stability_terms(unknowns, factor).tangents()
        count = unstable_modes(discretisation, *tangents, normal)
        if count and (load := self.own_mode(unknowns)) is not None:
            count -= int(load @ discretisation.factorise(*tangents).solve(load) < 0)
        return count

    def unstable_harmonics(self, unknowns: Floats, factor: float, among: Sequence[int] | None = None) -> Sequence[int]:
        # A linear solve uses this module too, and starts faster without the modes.
        from fem.profile.finite.watch import unstable_harmonics

        structure = self.discretisation.structure
        if not structure.geometry.revolved or any(member.beam_on_ring for member in structure.geometry.members):
            return []
        if set(structure.model.analysis.harmonics or [1]) == {0}:
            return []
        softened = partial(self.for_modes, unknowns, factor)
        return unstable_harmonics(self.solution(unknowns, factor), self.case_at(factor), softened, among)

    def on(self, discretisation: Discretisation) -> tuple[Self, Callable[[Floats], Floats]]:
        added = self.elements_added + len(discretisation.mesh) - len(self.discretisation.mesh)
        over = partial(carry, self.discretisation, discretisation)
        last = 0.0 if isinstance(self.last, float) else over(self.last)
        return replace(self, discretisation=discretisation, elements_added=added, last=last), over

    def refined(self, unknowns: Floats, factor: float) -> tuple[Self, Callable[[Floats], Floats]] | None:
        """Keeps the path resolved as tension sharpens the edge layers or a fold travels."""
        discretisation = self.discretisation
        # The roughness is about the error of three degrees less, so the path itself is far better than this.
        marked = roughness(self.solution(unknowns, factor)) > np.clip(
            30 * discretisation.structure.tolerance, 1e-5, 3e-3
        )
        state = discretisation.state(unknowns)
        marked |= too_long_to_buckle(discretisation, self._deformed(state, factor).given[..., N_S])
        mesh = discretisation.mesh.bisect(
            marked & (discretisation.mesh.lengths > discretisation.wall.thickness[:, 0] / 100)
        )
        if len(mesh) == len(discretisation.mesh):
            return None
        if self.elements_added > _MOST_ELEMENTS_ADDED:
            raise NoConvergence(f"the deformed shape needs over {_MOST_ELEMENTS_ADDED} more elements")
        return self.on(discretisation.with_mesh(mesh, discretisation.basis.degree))

    def largest_strain(self, unknowns: Floats, factor: float) -> float:
        wall = self._deformed(self.discretisation.state(unknowns), factor)
        strain = np.maximum(np.abs(wall.answer[..., N_S]), np.abs(wall.given[..., E_T]))
        return float(strain[self.discretisation.regular].max())

    def check_hold(self, unknowns: Floats) -> None:
        if self.contact.exists:
            self.contact.check_hold(self.discretisation.state(unknowns), self.loading_at(1.0), self.case)

    def check(self, unknowns: Floats, factor: float) -> None:
        self.check_hold(unknowns)
        if self.largest_strain(unknowns, factor) > MOST_STRAIN:
            raise NoConvergence(f"the wall has stretched or shrunk by over {MOST_STRAIN:.0%}")
