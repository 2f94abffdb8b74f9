"""The nodal forces of a deformed assembly, and their tangent: finite rotations, following loads and lift-off."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from elements.arrays import skew, summed_cross, times, turning_stiffness
from elements.plastic.fibres import Response
from elements.surface.unknowns import ROTATIONS, TRANSLATIONS
from fem.algebra.threads import in_threads
from fem.surface.core.contact import LiftingBeds
from fem.surface.core.followers import forces_and_load_stiffness
from fem.surface.core.groups import AnyGroup
from fem.surface.core.heat import finite_free_strain
from fem.surface.core.system import System
from fem.surface.loads.loading import SurfaceLoading
from meshes.arrays import Floats

Law = Callable[[int, Floats], Response]  # of the group with this number, to its strains less the free ones


class Placement(NamedTuple):
    unknowns: Floats  # (node, 6): shifts, and rotation vectors
    rotations: Floats  # (node, 3, 3): R - I

    def of(self, group: AnyGroup) -> tuple[Floats, Floats]:
        """The shift and the turn, as its elements take them."""
        return self.unknowns[group.nodes, TRANSLATIONS], self.rotations[group.nodes]


@dataclass(frozen=True, eq=False, kw_only=True)
class Balance:
    """Rates are with the load factor, while the nodes stay in place."""

    placement: Placement
    applied: Floats
    residual: Floats  # the inner forces less the applied ones
    residual_rate: Floats
    tangent: Floats
    # Of each group.
    responses: Sequence[Response]
    stress_rates: Sequence[Floats | float]
    strain_matrices: Sequence[Floats]


class FiniteEquations:
    def __init__(self, system: System, growing: SurfaceLoading, standing: SurfaceLoading | None) -> None:
        self._system, self._growing, self._standing = system, growing, standing
        self.groups, self.lifting = list(system.groups), LiftingBeds(system)
        self.has_followers = any(each.followers for each in (growing, standing) if each)
        self._supports = system.supports()
        self._slots = {each: system.slots(each.nodes) for each in self.groups}
        self._free_strains = {each: finite_free_strain(each, standing, growing) for each in self.groups}

    def elastic_strain(self, group: AnyGroup, placement: Placement, factor: float) -> Floats:
        strain, free = group.elements.strain(*placement.of(group)), self._free_strains[group]
        return strain if free is None else strain - free.at(factor)

    def balance(self, placement: Placement, factor: float, stresses: Sequence[Floats], respond: Law) -> Balance:
        """The `stresses` of the groups are those that the tangent takes."""
        tangent = self.lifting.added_to(self._supports, self.lifting.touching(placement.unknowns)).copy()
        inner = self._system.times(tangent, placement.unknowns)
        growing = self._applied(self._growing, placement, factor, tangent)
        applied, residual_rate = factor * growing, -growing
        if self._standing is not None:
            applied += self._applied(self._standing, placement, 1.0, tangent)

        def work(index: int) -> tuple[Response, Floats, Floats]:
            group = self.groups[index]
            translation, rotation = placement.of(group)
            response = respond(index, self.elastic_strain(group, placement, factor))
            strain_matrix = group.elements.strain_matrix(translation, rotation)
            matrix = group.elements.stress_stiffness(stresses[index], translation, rotation)
            matrix += group.stiffness(strain_matrix, response.tangent)
            return response, strain_matrix, self._slots[group].summed(matrix)

        responses, stress_rates, strain_matrices = [], list[Floats | float](), []
        answers = in_threads(work, range(len(self.groups)))
        for group, (response, strain_matrix, blocks) in zip(self.groups, answers, strict=True):
            tangent[self._slots[group].places] += blocks
            group.add_forces(inner, strain_matrix, response.forces)
            stress_rate: Floats | float = 0.0
            if free := self._free_strains[group]:
                stress_rate = -times(response.tangent, free.rate(factor))
                group.add_forces(residual_rate, strain_matrix, stress_rate)
            responses.append(response)
            stress_rates.append(stress_rate)
            strain_matrices.append(strain_matrix)
        return Balance(
            placement=placement,
            applied=applied,
            residual=inner - applied,
            residual_rate=residual_rate,
            tangent=tangent,
            responses=responses,
            stress_rates=stress_rates,
            strain_matrices=strain_matrices,
        )

    def _applied(self, loading: SurfaceLoading, placement: Placement, factor: float, tangent: Floats) -> Floats:
        """The nodal forces at the factor 1. Adds their load stiffness at `factor` to the tangent."""
        forces = loading.dead.copy()
        if loading.followers:
            following, stiffness = forces_and_load_stiffness(self._system, loading, placement.unknowns[:, TRANSLATIONS])
            forces += following
            tangent += factor * stiffness
        # The offset of a beam turns with its node. A moment keeps its axis, which makes its stiffness skew.
        arms_by_forces = loading.arms_by_forces + placement.rotations @ loading.arms_by_forces
        forces[:, ROTATIONS] += summed_cross(arms_by_forces)
        of_turns = turning_stiffness(arms_by_forces) + skew(loading.dead[:, ROTATIONS]) / 2
        tangent[self._system.diagonal, ROTATIONS, ROTATIONS] -= factor * of_turns
        return forces
