"""A smooth surface as one polynomial patch for each cell of a mesh, of a degree so high that its error does not count.

Natural coordinates run over the unit square, or over the half of it at the origin. A table of cells has four columns,
and a triangle leaves its last one BLANK.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from meshes.arrays import Flags, Floats, Integers
from meshes.surface.mesh import BLANK, CORNERS, Cells

DEGREE = 6  # an arc of 45 degrees is then true to 1e-8 of its radius
MOST_POINTS = (DEGREE + 1) ** 2
NATURAL_CORNERS = {3: np.array([(0.0, 0), (1, 0), (0, 1)]), 4: np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])}


def corner_table(cells: Cells) -> Integers:
    return np.concatenate(
        [
            np.pad(nodes[:, : CORNERS[kind]], ((0, 0), (0, 4 - CORNERS[kind])), constant_values=BLANK)
            for kind, nodes in cells.items()
        ]
    )


def by_shape(corners: Integers) -> list[tuple[int, Integers]]:
    """The number of corners and the rows, of the triangles and of the quadrilaterals that there are."""
    counts = np.sum(corners != BLANK, axis=1)
    return [(count, np.flatnonzero(counts == count)) for count in (3, 4) if np.any(counts == count)]


def following(corners: Integers) -> Integers:
    """The corner at which each side ends."""
    return np.where(corners[:, 3:] == BLANK, corners[:, [1, 2, 0, 3]], corners[:, [1, 2, 3, 0]])


class Edges(NamedTuple):
    ends: Integers  # the lower node first
    of_cells: Integers  # a table


def edges_of(corners: Integers) -> Edges:
    real, ahead, count = corners != BLANK, following(corners), corners.max() + 1
    keys, numbers = np.unique(
        (np.minimum(corners, ahead) * count + np.maximum(corners, ahead))[real], return_inverse=True
    )
    of_cells = np.full(corners.shape, BLANK)
    of_cells[real] = numbers
    return Edges(np.column_stack(np.divmod(keys, count)), of_cells)


def corner_shares(corners: int, natural: Floats) -> Floats:
    """(..., 4): the shape functions of the first order."""
    xi, eta = natural[..., 0], natural[..., 1]
    if corners == 3:
        return np.stack([1 - xi - eta, xi, eta, 0 * xi], axis=-1)
    return np.stack([(1 - xi) * (1 - eta), xi * (1 - eta), xi * eta, (1 - xi) * eta], axis=-1)


def _powers(corners: int) -> Integers:
    pairs = np.indices((DEGREE + 1, DEGREE + 1)).reshape(2, -1).T
    return pairs if corners == 4 else pairs[pairs.sum(axis=1) <= DEGREE]


@cache
def lattice(corners: int) -> Floats:
    """The natural coordinates of a patch's points: DEGREE from each corner on along its side, and then the inner."""
    start = NATURAL_CORNERS[corners]
    rim = start[:, None] + np.arange(DEGREE)[:, None] / DEGREE * (np.roll(start, -1, axis=0) - start)[:, None]
    steps = _powers(corners)
    farthest = steps.max(axis=1) if corners == 4 else steps.sum(axis=1)
    return np.vstack([rim.reshape(-1, 2), steps[(steps.min(axis=1) > 0) & (farthest < DEGREE)] / DEGREE])


def _monomials(corners: int, natural: Floats) -> Floats:
    centred = 2 * (natural - NATURAL_CORNERS[corners].mean(axis=0))
    powers, of_each = _powers(corners), np.polynomial.polynomial.polyvander(centred, DEGREE)
    return of_each[..., 0, powers[:, 0]] * of_each[..., 1, powers[:, 1]]


def shapes(corners: int, natural: Floats) -> Floats:
    return _monomials(corners, natural) @ np.linalg.inv(_monomials(corners, lattice(corners)))


@cache
def inner_from_rim(corners: int) -> Floats:
    """(inner point, point of the rim): fills a patch with as little of the high powers as its rim allows."""
    terms = _monomials(corners, lattice(corners)) * 0.1 ** np.maximum(_powers(corners).sum(axis=1) - 1, 0)
    return terms[corners * DEGREE :] @ np.linalg.pinv(terms[: corners * DEGREE], rcond=1e-14)


@dataclass(frozen=True, eq=False)
class Patches:
    corners: Integers  # a table
    points: Floats  # (cell, MOST_POINTS, 3), on the lattice; a triangle uses the first

    def at(self, cells: Integers, natural: Floats) -> Floats:
        """One point in each of these cells."""
        found = np.empty((len(cells), 3))
        for corners, rows in by_shape(self.corners[cells]):
            for some in np.array_split(rows, 1 + len(rows) // 20_000):
                own = self.points[cells[some], : len(lattice(corners))]
                found[some] = own[:, 0] + np.vecmat(shapes(corners, natural[some]), own - own[:, :1])
        return found

    def turned_over(self, chosen: Flags) -> "Patches":
        """With the chosen cells walked the other way round from their first corners."""
        table, points = self.corners.copy(), self.points.copy()
        for corners, rows in by_shape(self.corners):
            rows, own = rows[chosen[rows]], lattice(corners)
            mirrored = np.linalg.norm(own[:, None] - own[:, ::-1], axis=2).argmin(axis=1)
            table[rows, 1:corners] = table[rows, corners - 1 : 0 : -1]
            points[rows, : len(own)] = points[rows][:, mirrored]
        return Patches(table, points)
