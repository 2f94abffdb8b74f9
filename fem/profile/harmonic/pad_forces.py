"""Finds the forces of the pads by the flexibility method. They then act as loads, and the harmonics stay apart."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from elements.arrays import times
from fem.algebra.refinement import Round
from fem.binding.distributions import HIGHEST
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.pads import MEANS, Pads
from fem.binding.profile.plateaus import Plateaus, last_harmonic
from fem.binding.profile.terms import Term, terms_of
from fem.errors import AnalysisError
from fem.profile.common.discretisation import Discretisation
from fem.profile.harmonic.pad_flexibility import Flexibility, Resolution, flexibilities, held_directions, line_load
from fem.profile.harmonic.pad_motions import PadMotions
from fem.results.answers import LinearLimits
from fem.results.pad_reactions import PadForces
from fem.results.results import CaseResults
from meshes.arrays import Floats

_SHARE = 0.2  # of the tolerance
_NIL = 1e-9  # of the largest force, or of the one that would undo the loads' displacement
_LITTLE = 0.02  # of the largest force: those of a kind that has less are measured against this much
_NO_LEVERAGE = 1e-7
_FINER = [Resolution(halvings, HIGHEST) for halvings in range(3)]


class OnPads(NamedTuple):
    """What the pads add to one case."""

    terms: list[Term]  # their forces as loads, and the rigid motion that they allow
    forces: list[PadForces]
    warnings: list[str]
    nearness: float  # 1 / the factor at which the legs would buckle in sway
    sway: float  # what their axial forces add to the shift of their tops, in the second order

    def with_sway(self, limits: LinearLimits, results: CaseResults) -> LinearLimits:
        change = self.sway / results.max_displacement.value if self.sway else 0.0
        return limits._replace(buckles=limits.buckles or self.nearness >= 1, change=max(limits.change, change))


class _Answer(NamedTuple):
    forces: Floats  # (mean, column), on the structure
    motions: Floats  # (motion, column)


class _PadEquations:
    """With the laws' rows T and compliance C, the flexibility H and the rigid motions R:

    (T H T' + C) x + T R a = -T (what the loads move, less the ground), and R' T' x = -(the loads' work on R).
    """

    def __init__(self, all_pads: Sequence[Pads], flexibility: Floats, rigid: Floats) -> None:
        laws = [pads.law for pads in all_pads for _ in range(pads.count)]
        rows = block_diag(*(each.rows for each in laws))
        matrix = rows @ flexibility @ rows.T + block_diag(*(each.compliance for each in laws))
        scale = np.abs(matrix.diagonal()) ** -0.5
        self._rows, self._flexibility, self._rigid = scale[:, None] * rows, flexibility, rigid
        # Whether a motion is held is a matter of geometry, so rows of unit size decide it.
        size = max(each.radius for each in all_pads)
        in_lengths = np.tile([1, 1, 1, size, size, size], len(laws))
        leverage = rows @ rigid / np.linalg.norm(rows / in_lengths, axis=1, keepdims=True)
        _, strengths, directions = np.linalg.svd(np.vstack([leverage, np.zeros((rigid.shape[1],) * 2)]), False)
        self._held, self.free = directions[strengths > _NO_LEVERAGE].T, directions[strengths <= _NO_LEVERAGE].T
        border = self._rows @ rigid @ self._held
        self._held = self._held / np.linalg.norm(border, axis=0)
        border = self._rows @ rigid @ self._held
        corner = np.zeros((border.shape[1],) * 2)
        self._matrix = np.block([[np.outer(scale, scale) * matrix, border], [border.T, corner]])

    def solve(self, misfits: Floats, works: Floats) -> _Answer:
        try:
            found = np.linalg.solve(self._matrix, -np.vstack([self._rows @ misfits, self._held.T @ works]))
        except np.linalg.LinAlgError as error:
            raise AnalysisError("the pads' equations are singular. Look for a direction that is held twice") from error
        return _Answer(self._rows.T @ found[: len(self._rows)], self._held @ found[len(self._rows) :])

    def compliance(self) -> Floats:
        """Of the means, with the pads holding."""
        forces, motions = self.solve(self._flexibility, self._rigid.T)
        return self._flexibility + self._flexibility @ forces + self._rigid @ motions


class _Attempt(NamedTuple):
    flexibility: Flexibility
    equations: _PadEquations
    good: _Answer
    rough: _Answer


def solve_pads(first: Discretisation, cases: Sequence[ProfileCase], progress: Callable[[str], None]) -> list[OnPads]:
    all_pads, motions = first.structure.pads, PadMotions(first)
    rigid, loads = motions.on_pads(), [motions.works(case) for case in cases]
    works = np.column_stack([each.sum(axis=0) for each, _ in loads])
    ground = np.column_stack([np.concatenate([_ground(pads, case) for pads in all_pads]) for case in cases])

    def solve(resolution: Resolution) -> Round[_Attempt]:
        both = flexibilities(first, [terms_of(case) for case in cases], resolution, progress)
        equations = [_PadEquations(all_pads, each.of_forces, rigid) for each in both]
        rough, good = (own.solve(each.of_cases - ground, works) for own, each in zip(equations, both, strict=True))
        nil, scales = _scales(both[1], good.forces, ground)
        good.forces[np.abs(good.forces) < nil] = 0
        error = np.max(np.abs(good.forces - rough.forces) / np.maximum(scales, nil / first.structure.tolerance))
        return Round(_Attempt(both[1], equations[1], good, rough), float(error))

    latest = solve(Resolution())
    for resolution in _FINER:
        if latest.error <= _SHARE * first.structure.tolerance:
            break
        before, latest = latest, solve(resolution)
        if resolution.halvings and latest.error > before.error / 2:  # the estimate of the fields takes in what is left
            break
    flexibility, equations, good, rough = latest.answer
    compliance = equations.compliance() if any(each.leg for each in all_pads) else None
    moved = flexibility.of_cases + flexibility.of_forces @ good.forces + rigid @ good.motions - ground
    found = []
    for index, case in enumerate(cases):
        warnings = motions.check_balance(case, *loads[index], equations.free)
        forces, rough_forces = (_by_support(all_pads, each.forces[:, index]) for each in (good, rough))
        terms = [*_terms(first, forces, rough_forces), *motions.terms(good.motions[:, index])]
        sway = (0.0, 0.0) if compliance is None else _sway(all_pads, forces, compliance, moved[:, index])
        found.append(OnPads(terms, list(map(_in_space, all_pads, forces)), warnings, *sway))
    return found


def _ground(pads: Pads, case: ProfileCase) -> Floats:
    moved = pads.settlements(case)
    return (times(pads.of_rigid_motion, moved) if pads.leg else moved).ravel()


def _scales(flexibility: Flexibility, forces: Floats, ground: Floats) -> tuple[Floats, Floats]:
    """As (mean, case): a force that is only round-off, and the one that an error is measured against."""
    own = np.sqrt(np.abs(flexibility.of_forces.diagonal()))[:, None]  # makes forces and moments alike
    weights = np.where(own > 0, own, np.inf)
    largest = np.abs(own * forces).max(axis=0)
    undoing = np.max((np.abs(flexibility.of_cases) + np.abs(ground)) / weights, axis=0)
    weights = np.where(own > 0, own, 1.0)
    of_its_kind = np.tile(np.abs(own * forces).reshape(-1, 6, forces.shape[1]).max(axis=0), (len(forces) // 6, 1))
    nil = _NIL * np.maximum(largest, 1e-3 * undoing) / weights
    return np.maximum(nil, 1e-200), np.maximum(of_its_kind, _LITTLE * largest) / weights


def _by_support(all_pads: Sequence[Pads], values: Floats) -> list[Floats]:
    return np.split(values.reshape(-1, 6), np.cumsum([each.count for each in all_pads])[:-1])


def _terms(first: Discretisation, forces: Sequence[Floats], rough: Sequence[Floats]) -> Iterator[Term]:
    for pads, own, own_rough in zip(first.structure.pads, forces, rough, strict=True):
        for direction in held_directions(pads):
            chosen = np.array(MEANS) == direction
            if own[:, chosen].any():
                last = last_harmonic(pads, first.structure.tolerance)
                series = Plateaus(pads, own * chosen, own_rough * chosen, last)
                yield Term(line_load(pads, direction), series, direction == "t")


def _in_space(pads: Pads, forces: Floats) -> PadForces:
    force, moment = np.moveaxis((forces @ pads.of_rigid_motion).reshape(-1, 2, 3) @ pads.axes, 1, 0)
    return PadForces(force, moment)


def _sway(all_pads: Sequence[Pads], forces: Sequence[Floats], compliance: Floats, moved: Floats) -> tuple[float, float]:
    blocks = []
    for pads, own in zip(all_pads, forces, strict=True):
        softening = np.zeros((6, 6))
        if pads.leg:
            to_top = np.linalg.inv(pads.of_rigid_motion)
            softening = to_top.T @ pads.leg.stress_stiffness() @ to_top
        blocks += list(own[:, 2, None, None] * softening)  # a leg that pushes up is in compression
    gain = compliance @ block_diag(*blocks)
    nearness = float(np.linalg.eigvals(gain).real.max())
    if nearness >= 1:
        return nearness, 0.0
    added = np.linalg.solve(np.eye(len(gain)) - gain, gain @ moved).reshape(-1, 6)
    return nearness, float(np.linalg.norm(added[:, :3], axis=1).max())
