"""Triangles in a plane region between given edges: Delaunay's, with the edges that they lack swapped in."""

from collections import deque

import numpy as np
from scipy.spatial import Delaunay

from meshes.arrays import Flags, Floats, Integers
from meshes.errors import GeometryError
from meshes.surface.cleaning import components

Edge = tuple[int, int]


def encloses(polygon: Floats, points: Floats) -> Flags:
    """By the winding number. The polygon is (corner, 2), and the points are (..., 2)."""
    arms = (polygon[:, 0] + 1j * polygon[:, 1]) - (points[..., :1] + 1j * points[..., 1:])
    return np.abs(np.angle(np.roll(arms, -1, axis=-1) * arms.conj()).sum(axis=-1)) > np.pi


def triangles_between(points: Floats, edges: Integers) -> Integers:
    """Counter-clockwise triangles that fill the region. Its border is `edges`, each with the region on its left."""
    middle, reach = points.mean(axis=0), 10 * np.ptp(points, axis=0).max()
    points = np.vstack([points - middle, reach * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])])
    mesh = _Triangulation(points, Delaunay(points).simplices.astype(np.intp))
    border = {(start, end) for start, end in edges.tolist()}
    for edge in border:
        mesh.insert(edge)
    triangles = np.unique([np.roll(each, -int(np.argmin(each))) for each in mesh.corners()], axis=0)
    owner = {
        (row[side], row[(side + 1) % 3]): index for index, row in enumerate(triangles.tolist()) for side in range(3)
    }
    links = [(owner[a, b], owner[b, a]) for a, b in owner if (b, a) in owner and not {(a, b), (b, a)} & border]
    piece = components(len(triangles), np.array(links))
    inside = triangles[np.isin(piece, [piece[owner[each]] for each in border])]
    if inside.max() >= len(points) - 4:
        raise GeometryError("the cells round it cannot be joined to its host's")
    return inside


class _Triangulation:
    """Each edge, walked counter-clockwise, knows the third corner of its triangle. It changes by swaps."""

    def __init__(self, points: Floats, triangles: Integers) -> None:
        self._points = points[:, 0] + 1j * points[:, 1]
        self._opposite: dict[Edge, int] = {}
        for first, second, third in triangles.tolist():
            self._add(*((first, second, third) if self._area(first, second, third) > 0 else (first, third, second)))

    def corners(self) -> list[tuple[int, int, int]]:
        return [(*edge, corner) for edge, corner in self._opposite.items()]

    def _add(self, first: int, second: int, third: int) -> None:
        self._opposite |= {(first, second): third, (second, third): first, (third, first): second}

    def _area(self, first: int, second: int, third: int) -> float:
        origin = self._points[first]
        return float(((self._points[second] - origin).conjugate() * (self._points[third] - origin)).imag)

    def _cross(self, one: Edge, other: Edge) -> bool:
        if set(one) & set(other):
            return False
        return all(self._area(*a, b[0]) * self._area(*a, b[1]) < 0 for a, b in ((one, other), (other, one)))

    def insert(self, edge: Edge) -> None:
        """Sloan's method: swap each diagonal that crosses it, as soon as its quadrilateral is convex."""
        if edge in self._opposite:
            return
        crossing = deque(each for each in self._opposite if each[0] < each[1] and self._cross(edge, each))
        for _ in range(100 * len(crossing) ** 2):
            if not crossing:
                break
            start, end = diagonal = crossing.popleft()
            left, right = self._opposite[start, end], self._opposite[end, start]
            if self._cross(diagonal, (left, right)):
                del self._opposite[start, end], self._opposite[end, start]
                self._add(left, start, right)
                self._add(right, end, left)
                diagonal = (left, right)
            if self._cross(edge, diagonal):
                crossing.append(diagonal)
        if edge not in self._opposite:
            raise GeometryError("the cells round it cannot be joined to its host's")
