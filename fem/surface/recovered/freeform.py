"""A smooth surface where no exact shape fits: a polynomial height round each corner, and their blend in each cell.

This is the weighted averaging of local fittings of Jiao and Wang. Its kinks are of the order of the fits' errors.
The height w is a polynomial in u and v, plus w times a linear one. That makes a quadric exact however coarse its mesh.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander
from scipy import sparse

from elements.arrays import unit
from fem.surface.recovered.skeleton import Skeleton, incidence
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.cleaning import components
from meshes.surface.mesh import BLANK
from meshes.surface.patches import following

_FADING = 6  # the power of its distance by which a node's weight falls
_STRAIGHTENING, _RATIO = 0.05, 0.2  # the penalty on a term of the sixth degree, and on each lower degree against it
_STEEPEST = np.cos(np.radians(60))  # cells that turn further from a corner say little of it
_AT_ONCE = 2000  # sites


class Order(NamedTuple):
    degree: int
    rings: int  # of curved cells round a corner; straight ones take one more


BEST, SECOND_BEST = Order(6, 3), Order(5, 3)


class Tangents(NamedTuple):
    """Directions that the surface must hold, each at a corner of a cell."""

    cells: Integers
    nodes: Integers
    directions: Floats


class Freeform:
    """A site is a corner within one smooth sheet."""

    def __init__(self, skeleton: Skeleton, cells: Flags, smooth: Flags, tangents: Tangents, order: Order) -> None:
        self._skeleton = skeleton
        heights = [(i, n - i, 0) for n in range(1, order.degree + 1) for i in range(n + 1)]
        self._powers = np.array([*heights, (1, 0, 1), (0, 1, 1), (0, 0, 2)])
        self._sites = _sites(skeleton, cells, smooth)
        real, count = self._sites != BLANK, self._sites.max() + 1
        self._origins, normals = np.empty((2, count, 3))
        self._origins[self._sites[real]] = skeleton.points[skeleton.corners[real]]
        normals[self._sites[real]] = skeleton.normals[np.nonzero(real)[0]]

        own = incidence(self._sites, count).T.tocsr()
        facing = _with_data(own, np.sign(np.vecdot(normals[own.tocoo().row], skeleton.normals[own.indices])))
        self._normals = unit(facing @ skeleton.normals)
        self._axes = self._scaled_axes(own)
        reached = self._reached(own, order.rings + (not skeleton.is_bent.any()))
        gram, known = self._of_tangents(tangents)
        for start in range(0, count, _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            of_nodes = self._of_nodes(reached[some], start)
            gram[some] += of_nodes[..., :-1]
            known[some] += of_nodes[..., -1]
        # Where the nodes cannot tell two powers apart, as in a narrow strip, the lower one takes it all.
        degrees = self._powers.sum(axis=1) + (self._powers[:, 2] > 0)
        gram += np.diag(_STRAIGHTENING * _RATIO ** (6 - degrees)) ** 2
        self._coefficients = np.linalg.solve(gram, known[..., None])[..., 0]

    def _scaled_axes(self, own: sparse.csr_array) -> Floats:
        """(site, 3, 3): those of u and v in the tangent plane, such that long thin cells look round, and that of w."""
        site, node = (own @ incidence(self._skeleton.corners, len(self._skeleton.points))).nonzero()
        plane = np.linalg.svd(self._normals[:, None])[2][:, 1:]
        arms = np.matvec(plane[site], self._skeleton.points[node] - self._origins[site])
        spread = np.zeros((len(plane), 2, 2))
        np.add.at(spread, site, arms[:, :, None] * arms[:, None])
        spread *= 2 / np.bincount(site)[:, None, None]
        size = np.sqrt(np.trace(spread, axis1=1, axis2=2) / 2)
        return np.hstack([np.linalg.solve(np.linalg.cholesky(spread), plane), (self._normals / size[:, None])[:, None]])

    def _reached(self, own: sparse.csr_array, rings: int) -> sparse.csr_array:
        """(site, node)."""
        skeleton, reached = self._skeleton, own
        for _ in range(1, rings):
            reached = reached @ own.T @ own
            cosines = np.vecdot(self._normals[reached.tocoo().row], skeleton.normals[reached.indices])
            reached = _with_data(reached, (np.abs(cosines) > _STEEPEST).astype(float)) + own
        return (reached @ incidence(skeleton.trusted, len(skeleton.points))).tocsr()

    def _terms(self, sites: Integers, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The points' coordinates u, v and w, the monomials there, and their slopes along the three axes."""
        places = np.matvec(self._axes[sites], points - self._origins[sites])
        factors = polyvander(places, self._powers.max())
        (i, j, k), (u, v, w) = self._powers.T, np.moveaxis(factors, 1, 0)
        slopes = [
            i * u[:, i - 1] * v[:, j] * w[:, k],
            j * u[:, i] * v[:, j - 1] * w[:, k],
            k * u[:, i] * v[:, j] * w[:, k - 1],
        ]
        return places, u[:, i] * v[:, j] * w[:, k], np.stack(slopes, axis=1)

    def _of_nodes(self, reached: sparse.csr_array, start: int) -> Floats:
        """The normal equations of some sites, with their right-hand sides as the last column."""
        row, size = reached.tocoo().row.astype(np.intp), len(self._powers)
        places, terms, _ = self._terms(start + row, self._skeleton.points[reached.indices])
        # A node counts less by as much as the powers that are left out would add there.
        weights = (0.5 + np.sum(places**2, axis=1) / 2) ** (-_FADING / 2)
        terms = np.column_stack([terms, places[:, 2]]) * weights[:, None]
        transposed = sparse.csc_array(
            (terms[:, :-1].ravel(), (size * row[:, None] + np.arange(size)).ravel(), size * np.arange(len(row) + 1)),
            shape=(size * reached.shape[0], len(row)),
        )
        return (transposed @ terms).reshape(-1, size, size + 1)

    def _of_tangents(self, tangents: Tangents) -> tuple[Floats, Floats]:
        size = len(self._powers)
        gram, known = np.zeros((len(self._origins), size, size)), np.zeros((len(self._origins), size))
        sites = self._sites[tangents.cells][self._skeleton.corners[tangents.cells] == tangents.nodes[:, None]]
        steps = np.matvec(self._axes[sites], tangents.directions)
        weights = 30 / np.maximum(np.linalg.norm(steps, axis=1), 1e-300)
        terms = np.vecmat(steps, self._terms(sites, self._origins[sites])[2]) * weights[:, None]
        np.add.at(gram, sites, terms[:, :, None] * terms[:, None])
        np.add.at(known, sites, terms * (weights * steps[:, 2])[:, None])
        return gram, known

    def distance(self, cells: Integers, shares: Floats, points: Floats) -> tuple[Floats, Floats]:
        """As a shape's, of one point for each cell. The `shares` of its corners say where in the cell it lies."""
        values, normals = np.zeros(len(cells)), np.zeros(points.shape)
        for corner in range(4):
            used = np.flatnonzero(shares[:, corner] > 1e-12)
            for rows in np.array_split(used, 1 + len(used) // 20_000):
                sites = self._sites[cells[rows], corner]
                (places, terms, slopes), coefficients = self._terms(sites, points[rows]), self._coefficients[sites]
                gradients = np.vecmat([0, 0, 1] - np.matvec(slopes, coefficients), self._axes[sites])
                sense = np.sign(np.vecdot(gradients, self._skeleton.normals[cells[rows]]))
                share = shares[rows, corner] * sense / np.linalg.norm(gradients, axis=1)
                values[rows] += share * (places[:, 2] - np.vecdot(terms, coefficients))
                normals[rows] += share[:, None] * gradients
        return values, normals


def _with_data(matrix: sparse.csr_array, data: Floats) -> sparse.csr_array:
    changed = sparse.csr_array((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
    changed.eliminate_zeros()
    return changed


def _sites(skeleton: Skeleton, cells: Flags, smooth: Flags) -> Integers:
    """A table, which is blank for the other cells."""
    corners = skeleton.corners
    slots = np.where(corners == BLANK, BLANK, np.arange(corners.size).reshape(corners.shape))
    of_sides = np.column_stack([slots[corners != BLANK], following(slots)[corners != BLANK]])
    lower_first = np.take_along_axis(of_sides, np.argsort(corners.ravel()[of_sides], axis=1), axis=1)
    links = lower_first[skeleton.side_pairs[smooth & cells[skeleton.neighbours].all(axis=1)]]
    label = components(corners.size, links.swapaxes(1, 2).reshape(-1, 2)).reshape(corners.shape)
    real, sites = (corners != BLANK) & cells[:, None], np.full(corners.shape, BLANK)
    sites[real] = np.unique(label[real], return_inverse=True)[1]
    return sites
