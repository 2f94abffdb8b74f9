"""How fine a generated mesh must be for the waves of the modes that are wanted."""

from collections.abc import Callable, Mapping

import numpy as np

from fem.binding.profile.properties import wall_at
from fem.results.results import CaseResults, Results
from fem.surface.generated.comparison import varying_fields
from fem.surface.generated.grid import GAUSS_POINTS, Grid
from fem.surface.spectra import wave_numbers_of
from meshes.arrays import Floats

MOST_PHASE = 2.5  # of a mode's wave over one cell


def finer_for_modes(grid: Grid, results: Results) -> Floats:
    """(element, 1, 2): how many times finer the mesh must be, along and across, for the shortest waves.

    A plate buckles in waves of a number k up to D k^2 = N, and swings in those of D k^4 = m omega^2.
    """
    length = grid.structure.model.length
    wall = wall_at(grid.structure, grid.mesh, GAUSS_POINTS)
    bending = np.mean([wall.bounds.bending_along, wall.bounds.bending_across], axis=2)
    wave_numbers = np.zeros((2, len(grid.mesh)))
    for case in (each for each in results.cases.values() if may_buckle(each)):
        forces = forces_at_buckling(case, lambda each: varying_fields(each).samples)
        compression = [np.max(np.abs(forces["N_st"]) - forces[name], axis=(1, 2)) for name in ("N_s", "N_t")]
        at_buckling = np.maximum(compression, 0)
        wave_numbers = np.maximum(wave_numbers, np.sqrt(at_buckling / bending))
    if results.vibration:
        stiffer = bending / wall.bounds.bending.mean(axis=1)  # with a liquid, k falls as its fifth root
        wave_numbers = np.maximum(wave_numbers, wave_numbers_of(results, wall).mean(axis=1) / stiffer**0.2)
    position, _ = grid.mesh.evaluate(GAUSS_POINTS)
    per_radian = np.full(len(grid.mesh), length / np.pi) if length else position[..., 0].max(axis=1)
    sizes = np.array([grid.mesh.lengths, per_radian * np.diff(grid.edges).max()])
    if results.model.analysis.harmonics:  # the mesh across was made for just those
        sizes[1] = 0
    return (sizes * wave_numbers).T[:, None] / MOST_PHASE


def may_buckle(case: CaseResults) -> bool:
    """Whether the mesh must show the waves that its forces allow."""
    return bool(case.buckling) or (case.collapse is not None and case.finished)


def forces_at_buckling(case: CaseResults, fields: Callable[[CaseResults], Mapping[str, Floats]]) -> dict[str, Floats]:
    factor, names = case.buckling[-1].factor if case.buckling else 1.0, ("N_s", "N_t", "N_st")
    parts = [(factor, case)] if case._parts is None else [(1.0, case._parts.standing), (factor, case._parts.growing)]
    return {name: np.sum([size * fields(each)[name] for size, each in parts], axis=0) for name in names}
