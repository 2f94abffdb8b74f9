"""The nodal forces of a deformed assembly, and their tangent: finite rotations, following loads and lift-off."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from elements.arrays import skew, summed_cross, times, turning_stiffness
from elements.plastic.fibres import Response
from elements.surface.unknowns import ROTATIONS, TRANSLATIONS
from fem.algebra.threads import in_threads
from fem.surface.core.contact import LiftingBeds
from fem.surface.core.followers import following_forces, subtract_derivative
from fem.surface.core.groups import AnyGroup
from fem.surface.core.heat import finite_free_strain
from fem.surface.core.system import System
from fem.surface.loads.loading import SurfaceLoading
from meshes.arrays import Floats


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
        self._supports = system.supports()
        self._slots = {each: system.slots(each.nodes) for each in self.groups}
        self._free_strains = {each: finite_free_strain(each, standing, growing) for each in self.groups}

    def elastic_strains(self, placement: Placement, factor: float) -> list[Floats]:
        """Of each group, less the free ones."""

        def work(group: AnyGroup) -> Floats:
            strain, free = group.elements.strain(*placement.of(group)), self._free_strains[group]
            return strain if free is None else strain - free.at(factor)

        return list(in_threads(work, self.groups))

    def balance(
        self, placement: Placement, factor: float, stresses: Sequence[Floats], respond: Callable[[int], Response]
    ) -> Balance:
        """The `stresses` of the groups are those that the tangent takes. `respond` takes a group's number."""
        tangent = self.lifting.added_to(self._supports, self.lifting.touching(placement.unknowns)).copy()
        inner = self._system.times(tangent, placement.unknowns)
        growing = _applied(self._growing, placement)
        self._add_load_stiffness(tangent, self._growing, placement, factor)
        applied, residual_rate = factor * growing, -growing
        if self._standing is not None:
            applied += _applied(self._standing, placement)
            self._add_load_stiffness(tangent, self._standing, placement, 1.0)

        def work(index: int) -> tuple[Response, Floats, Floats]:
            group = self.groups[index]
            translation, rotation = placement.of(group)
            response = respond(index)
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

    def residual(
        self,
        placement: Placement,
        factor: float,
        stresses: Sequence[Floats],
        forces: Callable[[int], Floats],
        near: Balance,
    ) -> tuple[Floats, list[Floats]]:
        """For an iteration with the tangent of a balance `near` by: its load, and the `forces` of the groups.

        The load is B^T stresses + B_near^T (forces - stresses), less the applied one. Any stretch that a turn has
        caused lies in the bracket, and so acts along the wall that the tangent knows, instead of bending it.
        """
        supports = self.lifting.added_to(self._supports, self.lifting.touching(placement.unknowns))
        residual = self._system.times(supports, placement.unknowns) - factor * _applied(self._growing, placement)
        if self._standing is not None:
            residual -= _applied(self._standing, placement)

        def work(index: int) -> tuple[Floats, Floats]:
            group, own = self.groups[index], forces(index)
            at_nodes = group.deformed_forces(stresses[index], *placement.of(group))
            return own, at_nodes + group.forces(near.strain_matrices[index], own - stresses[index])

        answers = list(in_threads(work, range(len(self.groups))))
        for group, (_, at_nodes) in zip(self.groups, answers, strict=True):
            residual += self._system.assembly.scatter(group.nodes, at_nodes)
        return residual, [own for own, _ in answers]

    def _add_load_stiffness(
        self, tangent: Floats, loading: SurfaceLoading, placement: Placement, factor: float
    ) -> None:
        subtract_derivative(self._system, tangent, loading, placement.unknowns[:, TRANSLATIONS], factor)
        # A moment keeps its axis, which makes its stiffness skew.
        of_turns = turning_stiffness(_arms_by_forces(loading, placement)) + skew(loading.dead[:, ROTATIONS]) / 2
        tangent[self._system.diagonal, ROTATIONS, ROTATIONS] -= factor * of_turns


def _arms_by_forces(loading: SurfaceLoading, placement: Placement) -> Floats:
    """The offset of a beam turns with its node."""
    return loading.arms_by_forces + placement.rotations @ loading.arms_by_forces


def _applied(loading: SurfaceLoading, placement: Placement) -> Floats:
    """The nodal forces at the factor 1."""
    forces = loading.dead.copy()
    if loading.followers:
        forces[:, TRANSLATIONS] += following_forces(loading, placement.unknowns[:, TRANSLATIONS])
    forces[:, ROTATIONS] += summed_cross(_arms_by_forces(loading, placement))
    return forces
