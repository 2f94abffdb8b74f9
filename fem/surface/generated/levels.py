"""Solves on ever finer generated meshes until two agree, and reports their difference as the error."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fem.algebra.refinement import Round, refine
from fem.binding.profile.properties import wall_at
from fem.remarks import Note
from fem.results.results import CaseResults, Results, remarked
from fem.surface.generated.comparison import (
    Difference,
    SingularPoint,
    singular_points,
    varying_fields,
    with_differences,
)
from fem.surface.generated.grid import GAUSS_POINTS, Grid
from fem.surface.generated.spacing import Fineness
from meshes.arrays import Floats

DEFAULT_TOLERANCE = 0.01
_STEP = 1.5  # errors fall at least with its square, so the finer mesh is off by less than the two differ
_MOST_UNKNOWNS = {"linear": 400_000, "buckling": 200_000, "vibration": 200_000, "nonlinear": 40_000}
MOST_PHASE = 2.5  # of a mode's wave over one cell


class Level(NamedTuple):
    """What is kept of the analysis on one mesh."""

    fineness: Fineness
    finer_for_modes: Floats  # how many times finer it must be, along and across, for the modes that are wanted
    unknowns: int
    results: Results
    given_strains: Mapping[str, float]  # of each case
    warnings: Sequence[str]


class _Attempt(NamedTuple):
    fineness: Fineness
    coarser: Results | None


def solve_on_levels(coarsest: Grid, analysed: Callable[[Fineness], Level], difference: Difference) -> Results:
    analysis = coarsest.structure.model.analysis
    tolerance, singular = analysis.tolerance or DEFAULT_TOLERANCE, singular_points(coarsest)

    def solve(attempt: _Attempt) -> Round[Level]:
        level = analysed(attempt.fineness)
        if attempt.coarser is None:
            return Round(level, np.inf)
        level = level._replace(
            results=with_differences(level.results, attempt.coarser, singular, level.given_strains, difference)
        )
        return Round(level, _worst_error(level.results) if level.finer_for_modes.max() <= 1 else np.inf)

    def finer(attempt: _Attempt, level: Level) -> _Attempt | None:
        room = _MOST_UNKNOWNS[analysis.type] / level.unknowns
        if attempt.coarser is not None and room < _STEP**2:
            return None
        wanted = np.maximum(_STEP, level.finer_for_modes)
        along, across = np.maximum(_STEP, wanted * min(1, room / wanted.prod()) ** 0.5)
        return _Attempt(Fineness(level.fineness.along * along, level.fineness.across * across), level.results)

    last = refine(_Attempt(Fineness(), None), solve, finer, tolerance).answer
    return remarked(last.results, *_remarks(last, tolerance, singular))


def _worst_error(results: Results) -> float:
    """In a buckling analysis only the factors count."""
    modes = [mode.error_estimate for case in results.cases.values() for mode in case.buckling]
    cases = [case.error_estimate for case in results.cases.values()]
    return max([*(modes or cases), *(mode.error_estimate for mode in results.vibration)], default=0.0)


def _remarks(level: Level, tolerance: float, singular: Sequence[SingularPoint]) -> Iterator[str]:
    for each, _ in singular if level.results.cases else ():
        text = (
            f'Shell theory is singular at the {each.cause} "{each.point}" of "{each.on}". Within {each.radius:.3g} of '
            "it, the stresses depend on the mesh, and the error estimate does not cover them."
        )
        yield Note(text) if each.cause == "tip" else text
    yield from level.warnings
    if (error := _worst_error(level.results)) > tolerance:
        yield f"The finest mesh that Calotte makes leaves an estimated error of {error:.1e}. The tolerance is not met."
    if level.finer_for_modes.max() > _STEP:
        yield "The mesh is too coarse for the shortest waves that could occur, so a LOWER mode may be missing."


def finer_for_modes(grid: Grid, results: Results) -> Floats:
    """How many times finer the mesh must be, along and across, for the shortest waves of the modes that are wanted.

    A plate buckles in waves of a number k up to D k^2 = N, and swings in those of D k^4 = m omega^2.
    """
    length = grid.structure.model.length
    wall = wall_at(grid.structure, grid.mesh, GAUSS_POINTS)
    bending = wall.bounds.bending.mean(axis=1)
    wave_numbers = np.zeros((2, len(grid.mesh)))
    for case in (each for each in results.cases.values() if each.buckling):
        forces = forces_at_buckling(case, lambda each: varying_fields(each).samples)
        compression = [np.max(np.abs(forces["N_st"]) - forces[name], axis=(1, 2)) for name in ("N_s", "N_t")]
        at_buckling = np.maximum(compression, 0)
        wave_numbers = np.maximum(wave_numbers, np.sqrt(at_buckling / bending))
    if results.vibration:
        omega = 2 * np.pi * results.vibration[-1].frequency
        wave_numbers = np.maximum(wave_numbers, (omega**2 * wall.mass().per_area.mean(axis=1) / bending) ** 0.25)
    position, _ = grid.mesh.evaluate(GAUSS_POINTS)
    per_radian = np.full(len(grid.mesh), length / np.pi) if length else position[..., 0].max(axis=1)
    sizes = np.array([grid.mesh.lengths, per_radian * np.diff(grid.edges).max()])
    if results.model.analysis.harmonics:  # the mesh across was made for just those
        sizes[1] = 0
    return np.max(sizes * wave_numbers, axis=1) / MOST_PHASE


def forces_at_buckling(case: CaseResults, fields: Callable[[CaseResults], Mapping[str, Floats]]) -> dict[str, Floats]:
    factor, names = case.buckling[-1].factor, ("N_s", "N_t", "N_st")
    parts = [(factor, case)] if case._parts is None else [(1.0, case._parts.standing), (factor, case._parts.growing)]
    return {name: np.sum([size * fields(each)[name] for size, each in parts], axis=0) for name in names}
