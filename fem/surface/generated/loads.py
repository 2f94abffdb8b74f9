"""Puts the loads of a profile on its grid, with the factors of `vary`, `cos`, `sin`, `around` and `along`."""

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from elements.surface.lines import line_shapes
from elements.surface.unknowns import PER_NODE, ROTATIONS
from fem.binding.distributions import UNIFORM, Distribution, Spike, slope_of
from fem.binding.profile.actions import Action, ProfileCase
from fem.binding.profile.intensity import intensity_at_joints, intensity_of
from fem.binding.profile.supports import Restraint
from fem.model.loads import Distributed, LineLoad
from fem.surface.core.system import System
from fem.surface.generated.assembling import AGAINST_T, UNKNOWNS
from fem.surface.generated.grid import GAUSS_POINTS, GAUSS_WEIGHTS, Grid
from fem.surface.generated.lines import ALONG_R, ALONG_T, ALONG_Z, JointLines, Line
from fem.surface.generated.pads import settle_pads
from fem.surface.generated.totals import column_factors
from fem.surface.loads.loading import CellLoad, SurfaceLoading
from fem.surface.loads.summing import NodalSum
from meshes.arrays import Floats
from meshes.surface.grids import grid_lines

# From values at the three Gauss points of a column to the two of its ring, which is walked the other way.
_TO_BEAM_POINTS = (legvander(-leggauss(2)[0], 2) @ np.linalg.inv(legvander(GAUSS_POINTS, 2))).T


def loading_on(grid: Grid, system: System, case: ProfileCase) -> SurfaceLoading:
    total = NodalSum(system.assembly, system.motions.shapes)
    for factor, action in case.actions:
        if action.joint is not None:
            add_at_joint(total, grid, factor, action)
        elif action.leads:  # the surface takes a load whole, and has no use for its harmonic parts
            _add_distributed(total, grid, factor, action)
        total.end_load()
    return total.loading(case.name, imposed_on(grid, system, case))


def imposed_on(grid: JointLines, system: System, case: ProfileCase) -> Floats:
    imposed = np.zeros((system.count, PER_NODE))
    for factor, restraint in case.imposed:
        imposed[grid.line(restraint.joint).nodes] += factor * _displaced(grid, restraint)
    if grid.structure.pads:
        settle_pads(imposed, grid, system.assembly, case)
    return imposed * system.assembly.held


def _displaced(grid: JointLines, restraint: Restraint) -> Floats:
    """(column, 6), in the nodes' frames. A clamp turns with its line, by t x du/ds."""
    index, sign = UNKNOWNS[restraint.direction]
    across, radius = restraint.distribution or UNIFORM, grid.structure.geometry.positions[restraint.joint, 0]
    theta = grid.line(restraint.joint).theta
    moved, slope = np.zeros((2, len(theta), PER_NODE))
    moved[:, index], slope[:, index] = across.values(theta), slope_of(across, theta)
    if grid.revolved and radius:
        moved[:, ROTATIONS.start + ALONG_R] = slope[:, ALONG_Z] / radius
        moved[:, ROTATIONS.start + ALONG_Z] = (moved[:, ALONG_T] - slope[:, ALONG_R]) / radius
    return sign * restraint.displacement * moved


def _add_distributed(total: NodalSum, grid: Grid, factor: float, action: Action) -> None:
    load, spread = action.load, action.spread or UNIFORM
    assert isinstance(load, Distributed)
    assert not isinstance(spread, Spike)
    elements, along = intensity_of(grid.mesh, GAUSS_POINTS, action)
    across = factor * column_factors(spread, grid.edges, on_parabolas=grid.revolved)
    cells = np.arange(len(grid.mesh) * grid.cells_across).reshape(len(grid.mesh), -1)[elements].ravel()
    placed = CellLoad(load, 0, cells, grid.at_cell_points(along, across))
    total.on_cells(placed)
    if action.irregular:  # the kinks of any other load lie on the grid's lines
        total.at_kinks(placed)
    if action.on_rings:
        add_on_rings(total, grid, factor, action)


def add_on_rings(total: NodalSum, grid: JointLines, factor: float, action: Action) -> None:
    load, spread = action.load, action.spread or UNIFORM
    assert isinstance(load, Distributed)
    assert not isinstance(spread, Spike)
    rings = grid.structure.rings
    sizes = intensity_at_joints(grid.structure.geometry, np.array([each.joint for each in rings]), action)
    for index, (ring, size) in enumerate(zip(rings, sizes, strict=True)):
        line = grid.line(ring.joint)
        across = factor * column_factors(spread, line.edges, on_parabolas=grid.revolved)
        lengths = factor * size * _line_length(grid, ring.centroid) * _shares(line, spread)
        total.on_beams(load, index, lengths[:, AGAINST_T], heat_factor=size * across @ _TO_BEAM_POINTS)


def add_at_joint(total: NodalSum, grid: JointLines, factor: float, action: Action) -> None:
    if isinstance(action.load, LineLoad):
        factor *= _line_length(grid, grid.structure.geometry.positions[action.joint])
    assert action.joint is not None
    line = grid.line(action.joint)
    theta = grid_lines(line.theta)
    along_t = grid.frames_at(theta)[..., ALONG_T, :]
    first, upward, moment = action.vector
    force = first * along_t if action.tangential else grid.in_space(np.array([first, upward]), theta)
    sizes = factor * _shares(line, action.distribution or UNIFORM)
    total.on_nodes(grid_lines(line.nodes), sizes[..., None] * np.dstack([force, -moment * along_t]))


def _line_length(grid: JointLines, position: Floats) -> float:
    """Of the line across through this point of the profile."""
    return grid.structure.model.length or 2 * np.pi * float(position[0])


def _shares(line: Line, across: Distribution) -> Floats:
    """(cell across, node of its line): the nodes' shares of a load along a line. An even one's add up to 1."""
    if isinstance(across, Spike):
        miss = np.abs(grid_lines(line.theta) - across.angle % (2 * np.pi))
        return (np.arange(miss.size) == miss.argmin()).reshape(miss.shape).astype(float)
    weights = np.outer(np.diff(line.edges) / line.edges[-1], GAUSS_WEIGHTS / 2)
    shapes, _ = line_shapes(3, GAUSS_POINTS)
    return (column_factors(across, line.edges) * weights) @ shapes
