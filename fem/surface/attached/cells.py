"""Points and nine-node cells, while they are being gathered."""

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.surface.grids import grid_cells


class GrowingMesh:
    def __init__(self, points: Floats) -> None:
        self.points = points
        self.quads: list[Integers] = []
        self.shells: list[Integers] = []

    def numbered(self, points: Floats) -> Integers:
        """Adds these points."""
        numbers = len(self.points) + np.arange(points.size // 3).reshape(points.shape[:-1])
        self.points = np.vstack([self.points, points.reshape(-1, 3)])
        return numbers

    def add(self, quads: Integers, shell: Integers | int) -> None:
        self.quads.append(quads)
        self.shells.append(np.broadcast_to(shell, len(quads)))

    def add_band(self, rings: Integers, shell: int, is_outward: bool) -> None:
        """Between closed curves of nodes. If `is_outward`, the normal is (next curve) x (along a curve)."""
        closed = np.column_stack([rings, rings[:, :1]])
        self.add(grid_cells(closed if is_outward else closed.T), shell)

    def add_plate(self, nodes: Integers, shell: int, normal: Floats) -> None:
        """Of a grid of nodes in one plane."""
        origin, first, second = self.points[[nodes[0, 0], nodes[-1, 0], nodes[0, -1]]]
        self.add(grid_cells(nodes if np.cross(first - origin, second - origin) @ normal > 0 else nodes.T), shell)
