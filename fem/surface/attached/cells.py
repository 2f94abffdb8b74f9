"""The coarsest cells of a revolution with attachments, each with the map that puts its inside on the true surface."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.surface.grids import grid_cells

Chart = Callable[[Floats, Floats], Floats]  # from two coordinates to points in space


class Sheet(NamedTuple):
    """Nine-node cells that are rectangles in the coordinates of one chart."""

    chart: Chart
    nodes: Integers
    coordinates: Floats  # (cell, node, 2)
    shell: Integers  # of each cell, as `walls_at` takes it
    is_ring: bool = False  # round a hole


def sheet_of(chart: Chart, nodes: Integers, first: Floats, second: Floats, shell: int, is_turned: bool) -> Sheet:
    """Of a grid of nodes at these coordinates. The normal is (along the first) x (along the second) unless turned."""
    coordinates = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1)
    cells, coordinates = (grid_cells(each.swapaxes(0, 1) if is_turned else each) for each in (nodes, coordinates))
    return Sheet(chart, cells, coordinates, np.full(len(cells), shell))


class GrowingMesh:
    def __init__(self, points: Floats) -> None:
        self.points = points
        self.sheets: list[Sheet] = []
        self.rims: dict[str, list[Integers]] = {}  # chains of nodes, by name

    def numbered(self, points: Floats) -> Integers:
        """Adds these points."""
        numbers = len(self.points) + np.arange(points.size // 3).reshape(points.shape[:-1])
        self.points = np.vstack([self.points, points.reshape(-1, 3)])
        return numbers

    def nodes_on(self, chart: Chart, first: Floats, second: Floats) -> Integers:
        """Adds a grid of points."""
        coordinates = np.meshgrid(first, second, indexing="ij")
        return self.numbered(chart(*(each.ravel() for each in coordinates))).reshape(len(first), len(second))
