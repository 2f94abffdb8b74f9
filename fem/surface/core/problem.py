"""The nonlinear equations of one case on an assembly, in the form that `fem.analyses.path` follows."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from elements.arrays import times
from elements.plastic.fibres import Response
from elements.sections.section import E11, STRETCH
from elements.surface.shell import Shells
from elements.surface.unknowns import PER_NODE, ROTATIONS, TRANSLATIONS
from fem.algebra.memory import Latest
from fem.algebra.newton import NoConvergence
from fem.results.linearity import MOST_STRAIN
from fem.surface.core import rotations
from fem.surface.core.balance import Balance, FiniteEquations, Placement
from fem.surface.core.followers import has_potential
from fem.surface.core.groups import joined_by_part, strain_change
from fem.surface.core.statics import NodalForces, SurfaceState, equilibrium_on_beds, rises_of, stiffness_and_loads
from fem.surface.core.system import HeldFactors, System
from fem.surface.loads.loading import SurfaceLoading
from meshes.arrays import Floats

Solve = Callable[[Floats], Floats]


class _Unknowns(NamedTuple):
    """The parts of the vector that the path follower sees."""

    nodal: Floats  # (node, 6): the shifts, and the sums of all small turns
    quaternions: Floats
    stresses: Sequence[Floats]  # of each group


class _LatestCount(NamedTuple):
    """A memo of the negative pivots in the last factorisation. It changes no answer, and spares a second one."""

    unknowns: Floats
    factor: float = np.inf
    negative: int = 0


class _Deformation(NamedTuple):
    placement: Placement
    strains: Sequence[Floats]  # of each group, less the free ones


class _Tangent(NamedTuple):
    """Of a linearisation."""

    balance: Balance
    solve: Solve
    direction: Floats


class SurfaceProblem:
    """The unknowns are each node's six, then its quaternion less the identity, then the stresses at all points.

    Adding a small turn's rate to a quaternion turns it, so the vector stays additive through any rotation. The stresses
    only enter the stress stiffness; being predicted linearly, they spare a thin shell most of its iterations
    (Magisano, Leonetti and Garcea).
    """

    last: Floats | float = 0.0  # the unknowns after the last step that was accepted, if it has a memory

    def __init__(self, system: System, loading: SurfaceLoading, standing: SurfaceLoading | None = None) -> None:
        """`loading` grows with the factor. `standing` holds the loads of earlier stages, which stay."""
        self._system, self._assembly = system, system.assembly
        self._growing, self._standing = loading, standing
        self._equations = FiniteEquations(system, loading, standing)
        self._groups = self._equations.groups
        stress_sizes = [each.elements.weight.size * each.elements.law.shape[-1] for each in self._groups]
        self._edges = np.cumsum([PER_NODE * system.count, len(rotations.IDENTITY) * system.count, *stress_sizes])
        self._latest = _LatestCount(np.zeros(self._edges[-1]))
        self._deformations = Latest[_Deformation]()
        self._tangent: list[_Tangent] = []  # the latest, if any; shared with the problems that `accepted` gives
        self._node_weights = np.sqrt(self._assembly.areas / self._assembly.areas.sum())[:, None]
        self._strain_weights = [
            self._to_mean_strain(each.elements) for each in self._groups if isinstance(each.elements, Shells)
        ]
        self.is_conservative = not any(self._has_free_moments(each) for each in (loading, standing) if each)
        self._is_symmetric = self.is_conservative and all(has_potential(each) for each in (loading, standing) if each)

    def _has_free_moments(self, loading: SurfaceLoading) -> bool:
        return bool(np.any((self._assembly.in_frames(loading.dead) * ~self._assembly.held)[:, ROTATIONS]))

    def _to_mean_strain(self, shells: Shells) -> Floats:
        """(cell, 1, point): from the forces at a cell's points to its mean strain, weighted by its area."""
        share = shells.weight.sum(axis=1, keepdims=True) / self._assembly.areas.sum()
        return (np.sqrt(share) / shells.law[..., E11, E11] / shells.weight.shape[1])[:, None]

    def loading_at(self, factor: float) -> SurfaceLoading:
        grown = self._growing.scaled(factor)
        return grown if self._standing is None else grown + self._standing

    def _split(self, vector: Floats) -> _Unknowns:
        nodal, quaternions, *flat = (vector[start:end] for start, end in pairwise([0, *self._edges]))
        stresses = [
            each.reshape(*group.elements.weight.shape, -1) for group, each in zip(self._groups, flat, strict=True)
        ]
        quaternions = np.add(quaternions.reshape(-1, 4), rotations.IDENTITY, order="F")
        return _Unknowns(nodal.reshape(-1, PER_NODE), quaternions, stresses)

    def _placement(self, unknowns: Floats) -> Placement:
        nodal, quaternions, _ = self._split(unknowns)
        placed = np.hstack([nodal[:, TRANSLATIONS], rotations.rotation_vectors(quaternions, nodal[:, ROTATIONS])])
        return Placement(placed, rotations.matrix_less_identity(quaternions))

    def _deformation(self, unknowns: Floats, factor: float) -> _Deformation:
        def compute() -> _Deformation:
            placement = self._placement(unknowns)
            return _Deformation(placement, self._equations.elastic_strains(placement, factor))

        return self._deformations.at(unknowns, factor, compute)

    def _forces(self, unknowns: Floats, factor: float) -> Callable[[int], Floats]:
        """Those that the strains of this state cause, by the number of a group."""
        strains = self._deformation(unknowns, factor).strains
        return lambda group: times(self._groups[group].elements.law, strains[group])

    def _responses(self, unknowns: Floats, factor: float) -> Callable[[int], Response]:
        """The same with their tangents."""
        forces = self._forces(unknowns, factor)
        return lambda group: Response(forces(group), self._groups[group].elements.law)

    def _balance(self, unknowns: Floats, factor: float, respond: Callable[[int], Response] | None = None) -> Balance:
        placement, stresses = self._deformation(unknowns, factor).placement, self._split(unknowns).stresses
        return self._equations.balance(placement, factor, stresses, respond or self._responses(unknowns, factor))

    def _whole(self, unknowns: Floats, change: Floats, balance: Balance, stresses: Sequence[Floats | float]) -> Floats:
        """A change of the nodes' unknowns, that of the quaternions with it, and `stresses` with what it adds."""
        quaternions = rotations.change_by_turn(self._split(unknowns).quaternions, change[:, ROTATIONS])
        of_groups = zip(self._groups, stresses, balance.responses, balance.strain_matrices, strict=True)
        changed = [
            (stress + times(response.tangent, strain_change(strain_matrix, change[group.nodes]))).ravel()
            for group, stress, response, strain_matrix in of_groups
        ]
        return np.concatenate([change.ravel(), quaternions.ravel(), *changed])

    def nodal(self, vector: Floats) -> Floats:
        return self._split(vector).nodal

    @property
    def has_yielded(self) -> bool:
        return False

    def accepted(self, unknowns: Floats, factor: float) -> Self:
        return self

    def drift(self, unknowns: Floats, factor: float) -> float:
        return 0.0

    def first_direction(self) -> Floats:
        rest = np.zeros(self._edges[-1])
        if not self._equations.lifting.beds:
            _, direction = self.linearise(rest, 0.0)
            return direction
        matrix, (load,) = stiffness_and_loads(self._system, [self._growing])
        linear = equilibrium_on_beds(self._system, matrix, load, self._growing)
        balance = self._balance(rest, 0.0)
        return self._whole(rest, linear.unknowns, balance, balance.stress_rates)

    def linearise(self, unknowns: Floats, factor: float) -> tuple[Floats, Floats]:
        self.forget_tangent()  # before the next takes as much memory again
        balance = self._balance(unknowns, factor)
        solve, negative = self._solver(balance.tangent)
        self._latest = _LatestCount(unknowns, factor, negative)
        rate = self._balanced(balance, solve, self._growing.imposed, balance.residual_rate)
        tangent = _Tangent(balance, solve, self._whole(unknowns, rate, balance, balance.stress_rates))
        self._tangent.append(tangent)
        forces = [each.forces for each in balance.responses]
        return self._correction(unknowns, factor, tangent, balance.residual, forces), tangent.direction

    def approximate(self, unknowns: Floats, factor: float) -> tuple[Floats, Floats] | None:
        if not self._tangent:
            return None
        (tangent,), (_, quaternions, stresses) = self._tangent, self._split(unknowns)
        placement, law = self._deformation(unknowns, factor).placement, self._forces(unknowns, factor)
        residual, forces = self._equations.residual(placement, factor, stresses, law, tangent.balance)
        # Near a limit point, a large correction and a large direction cancel. So both must turn the same quaternions.
        direction = tangent.direction.copy()
        turns = self.nodal(direction)[:, ROTATIONS]
        direction[self._edges[0] : self._edges[1]] = rotations.change_by_turn(quaternions, turns).ravel()
        return self._correction(unknowns, factor, tangent, residual, forces), direction

    def forget_tangent(self) -> None:
        """Frees the memory of the latest linearisation."""
        self._tangent.clear()

    def _correction(
        self, unknowns: Floats, factor: float, tangent: _Tangent, residual: Floats, forces: Sequence[Floats]
    ) -> Floats:
        # A finite turn falls a little short of the imposed one that it stands for.
        stands = 0.0 if self._standing is None else self._standing.imposed
        placed = self._assembly.in_frames(self._deformation(unknowns, factor).placement.unknowns)
        shortfall = stands + factor * self._growing.imposed - placed
        shortfall *= (self._growing.imposed != 0) | (stands != 0)
        change = self._balanced(tangent.balance, tangent.solve, shortfall, residual)
        correction = self._whole(unknowns, change, tangent.balance, forces)
        first_stress = self._edges[1]
        correction[first_stress:] -= unknowns[first_stress:]
        return correction

    def _balanced(self, balance: Balance, solve: Solve, imposed: Floats, unbalanced: Floats) -> Floats:
        """The change in the nodes' unknowns. `imposed` is in their frames."""
        if not imposed.any():
            return -solve(unbalanced)
        moved = self._assembly.in_frames(imposed, back=True)
        return moved - solve(unbalanced + self._system.times(balance.tangent, moved))

    def _solver(self, tangent: Floats) -> tuple[Solve, int]:
        """Also the negative pivots. Moments, and pressure up to a free edge, add a skew part for GMRES."""
        if self._is_symmetric:
            factors = self._system.factorise(tangent)
            return factors.solve, factors.negative
        symmetric = self._system.symmetric_part(tangent)
        factors, skew_part = self._system.factorise(symmetric), self._system.operator(tangent - symmetric)
        operator = LinearOperator(
            skew_part.shape, lambda vector: vector + factors.solve(skew_part @ vector), dtype=float
        )

        def solve(load: Floats) -> Floats:
            first = factors.solve(load.ravel())
            solution, _ = gmres(operator, first, first, rtol=1e-8, restart=40, maxiter=2)
            return solution.reshape(load.shape)

        return solve, factors.negative

    def measures(self, vector: Floats) -> Floats:
        nodal, _, stresses = self._split(vector)
        strains = [
            (weights @ stress)[:, 0, STRETCH] for weights, stress in zip(self._strain_weights, stresses, strict=False)
        ]
        shifts = self._node_weights * nodal[:, TRANSLATIONS] / self._assembly.size
        parts = shifts, self._node_weights * nodal[:, ROTATIONS], np.concatenate(strains)
        rows = np.zeros((len(parts), max(map(np.size, parts))))
        for row, part in zip(rows, parts, strict=True):
            row[: part.size] = part.ravel()
        return rows

    def turn(self, vector: Floats) -> float:
        return float(np.abs(self._split(vector).nodal[:, ROTATIONS]).max())

    def unstable_modes(self, unknowns: Floats, factor: float, roughly: bool = False) -> int:
        """Under applied moments the symmetric part says nothing of stability."""
        if not self.is_conservative:
            return 0
        # Newton's last matrix belongs to this state, but for its last correction.
        latest, near = self._latest, 1e-3 if roughly else 1e-5
        distance = np.linalg.norm(self.measures(unknowns - latest.unknowns))
        is_near = distance <= near * np.linalg.norm(self.measures(unknowns))
        if is_near and abs(factor - latest.factor) <= near * abs(factor):
            return latest.negative
        return self.stability_factors(unknowns, factor).negative

    def stability_factors(self, unknowns: Floats, factor: float) -> HeldFactors:
        """Of the tangent that a bifurcation has."""
        return self._symmetric_factors(self._balance(unknowns, factor).tangent)

    def _symmetric_factors(self, tangent: Floats) -> HeldFactors:
        return self._system.factorise(tangent if self._is_symmetric else self._system.symmetric_part(tangent))

    def unstable_harmonics(self, unknowns: Floats, factor: float, among: Sequence[int] | None = None) -> Sequence[int]:
        return []  # a surface can take any shape itself

    def refined(self, unknowns: Floats, factor: float) -> tuple[Self, Callable[[Floats], Floats]] | None:
        return None

    def largest_strain(self, unknowns: Floats, factor: float) -> float:
        return max(np.abs(each[..., STRETCH]).max() for each in self._deformation(unknowns, factor).strains)

    def _check_hold(self, unknowns: Floats) -> None:
        if self._equations.lifting.beds:
            self._equations.lifting.check_hold(self._placement(unknowns).unknowns, self.loading_at(1.0))

    def check(self, unknowns: Floats, factor: float) -> None:
        self._check_hold(unknowns)
        if self.largest_strain(unknowns, factor) > MOST_STRAIN:
            raise NoConvergence(f"the wall has stretched or shrunk by over {MOST_STRAIN:.0%}")

    def state(self, unknowns: Floats, factor: float) -> SurfaceState:
        placement, strains = self._deformation(unknowns, factor)
        resultants = joined_by_part(
            (each.part, times(each.elements.to_resultants, strain))
            for each, strain in zip(self._groups, strains, strict=True)
        )
        touching = self._equations.lifting.touching(placement.unknowns)
        rises = rises_of(self.loading_at(factor))
        return SurfaceState(placement.unknowns, resultants, touching, finite=True, rises=rises)

    def forces(self, unknowns: Floats, factor: float) -> NodalForces:
        balance = self._balance(unknowns, factor)
        return NodalForces(balance.applied, balance.residual)
