"""Finds the point of a mesh's surface that lies nearest to a given one."""

from dataclasses import dataclass

import numpy as np

from elements.arrays import transposed
from elements.surface.cells import Cell
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.wording import place_of
from meshes.arrays import Flags, Floats

_ITERATIONS = 12


@dataclass(frozen=True, eq=False)
class Spot:
    """A point of the surface."""

    block: int
    row: int
    shapes: Floats
    position: Floats
    gap: float  # to the point that was asked for
    is_far: bool

    def far_remark(self) -> str:
        return f"it lies {self.gap:.3g} from the surface; the nearest point, {place_of(self.position)}, is taken."


def nearest_spot(bound: BoundMesh, cells: Flags, point: Floats) -> Spot:
    found = []
    for index, chosen in enumerate(bound.assembly.per_block(cells)):
        block, rows = bound.assembly.blocks[index], np.flatnonzero(chosen)
        if not len(rows):
            continue
        sizes = np.linalg.norm(np.ptp(block.positions[rows], axis=1), axis=1)
        distances = np.linalg.norm(block.positions[rows] - point, axis=2).min(axis=1)
        near = distances - sizes <= distances.min()
        rows, sizes = rows[near], sizes[near]
        shapes = block.cell.shapes(nearest_in_cells(block.cell, block.positions[rows], point))
        places = np.vecmat(shapes, block.positions[rows])
        gaps = np.linalg.norm(places - point, axis=1)
        best = gaps.argmin()
        # A point may lie on a face of the wall, or on the true surface that a flat cell cuts short.
        reach = block.thickness[rows[best]].max() + sizes[best] / 4
        found.append(Spot(index, rows[best], shapes[best], places[best], float(gaps[best]), gaps[best] > reach))
    return min(found, key=lambda spot: spot.gap)


def nearest_in_cells(cell: Cell, positions: Floats, point: Floats) -> Floats:
    """Its natural coordinates in each, by Gauss-Newton steps that are kept within the cell."""
    natural = np.tile(cell.points.mean(axis=0), (len(positions), 1))
    for _ in range(_ITERATIONS):
        miss = point - np.vecmat(cell.shapes(natural), positions)
        tangents = cell.slopes(natural) @ positions
        metric = tangents @ transposed(tangents)
        metric += 1e-14 * np.trace(metric, axis1=1, axis2=2)[:, None, None] * np.eye(2)  # a corner may be degenerate
        natural = natural + np.linalg.solve(metric, tangents @ miss[..., None])[..., 0]
        if cell.corners == 4:
            natural = np.clip(natural, -1, 1)
        else:
            natural = np.clip(natural, 0, 1)
            natural -= np.maximum(natural.sum(axis=1, keepdims=True) - 1, 0) / 2
    return natural
