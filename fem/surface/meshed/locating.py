"""Finds the cells that many points lie in."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from elements.surface.division import small_triangles
from fem.binding.mesh.spots import nearest_in_cells
from fem.surface.meshed.recovery import Recovery
from meshes.arrays import Floats, Integers

_CANDIDATES, _MOST_NODES = 6, 9


class Locator:
    def __init__(self, recovery: Recovery, by_shell: bool = True) -> None:
        self._recovery = recovery
        self._apart = 10 * recovery.bound.assembly.size * by_shell  # the shells lie so far apart in a fourth dimension

    @cached_property
    def _trees(self) -> list[tuple[Any, int]]:
        """For each block: of some points inside each cell, and their number a cell."""
        trees = []
        for block in self._recovery.blocks:
            samples = block.cell.shapes(small_triangles(block.cell.corners, 3).mean(axis=1)) @ block.positions
            shells = block.shell.repeat(samples.shape[1]) * self._apart
            trees.append((KDTree(np.column_stack([samples.reshape(-1, 3), shells])), samples.shape[1]))
        return trees

    def find(self, shell: Integers | None, points: Floats) -> tuple[Integers, Floats]:
        """The sites of each point's cell, and their shape functions there, filled up with zeros.

        With no `shell`, the nearest cell of any is taken, however far off.
        """
        sites, shapes = np.zeros((len(points), _MOST_NODES), np.intp), np.zeros((len(points), _MOST_NODES))
        apart = np.zeros(len(points)) if shell is None else shell * self._apart
        least = np.full(len(points), np.inf)
        for block, own, (tree, per_cell) in zip(self._recovery.blocks, self._recovery.sites, self._trees, strict=True):
            _, nearest = tree.query(np.column_stack([points, apart]), _CANDIDATES)
            pairs = np.column_stack([np.arange(len(points)).repeat(_CANDIDATES), nearest.ravel() // per_cell])
            point, row = np.unique(pairs, axis=0).T
            if shell is not None:
                size = np.linalg.norm(np.ptp(block.positions[row], axis=1), axis=1)
                is_near = np.linalg.norm(block.positions[row, 0] - points[point], axis=1) < 1.5 * size
                kept = is_near & (block.shell[row] == shell[point])
                point, row = point[kept], row[kept]
            found = block.cell.shapes(nearest_in_cells(block.cell, block.positions[row], points[point]))
            gaps = np.linalg.norm(np.vecmat(found, block.positions[row]) - points[point], axis=1)
            np.minimum.at(least, point, gaps)
            best, count = gaps == least[point], found.shape[1]
            shapes[point[best]] = np.pad(found[best], ((0, 0), (0, _MOST_NODES - count)))
            sites[point[best]] = np.pad(own[row[best]], ((0, 0), (0, _MOST_NODES - count)), "edge")
        assert np.isfinite(least).all()
        return sites, shapes
