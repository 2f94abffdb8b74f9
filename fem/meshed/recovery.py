"""Stresses at the nodes, from polynomials fitted over patches of cells (Zienkiewicz and Zhu), and their error."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from elements.arrays import cross, outer, times, transposed, unit
from elements.cells import monomials
from elements.surface import BEND, DRILL, STRETCH, in_other_axes
from fem.meshed.binding import Bound
from meshes.arrays import Floats, Integers

_POWERS = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]


def axes_of(normal: Floats, axis: Floats) -> Floats:
    """The rows s and t. s is the projection of `axis`; where that nearly stands on the surface, of x, or else of y."""
    along = np.zeros(normal.shape)
    for each in (np.eye(3)[1], np.eye(3)[0], unit(axis)):
        projected = each - np.sum(each * normal, axis=-1, keepdims=True) * normal
        along = np.where(np.linalg.norm(projected, axis=-1, keepdims=True) > 0.02, projected, along)
    return np.stack([unit(along), cross(unit(along), normal)], axis=-2)


def carried(values: Floats, axes: Floats, normal: Floats, new_axes: Floats, new_normal: Floats) -> Floats:
    """Resultants in the axes of a place nearby, after the least turn that takes one normal to the other."""
    lift = times(axes, new_normal) / np.maximum(1 + np.sum(normal * new_normal, axis=-1, keepdims=True), 1e-9)
    return in_other_axes(values, new_axes @ transposed(axes - outer(lift, normal + new_normal)))


def _summing(rows: Integers, count: int, weights: Floats | None = None) -> Any:
    return sparse.csc_array(
        (np.ones(len(rows)) if weights is None else weights, rows, np.arange(len(rows) + 1)), shape=(count, len(rows))
    )


class Recovery:
    """A site is a node within one smooth piece of one shell, so no patch crosses a fold, a branch or a new section."""

    def __init__(self, bound: Bound, directions: Floats) -> None:
        """`directions` is the `axis` of each shell."""
        topology, self.blocks = bound.topology, bound.assembly.blocks
        inside = topology.smooth & (bound.shell[topology.neighbours[:, 0]] == bound.shell[topology.neighbours[:, 1]])
        site = topology.joined(inside)
        self.count, self.sites = int(site.max()) + 1, topology.per_kind(site)
        self.node, self.shell = np.empty((2, self.count), dtype=np.intp)
        self.node[site], self.shell[site] = topology.node, bound.shell[topology.cell]
        self.points = bound.assembly.points[self.node]
        self.normal = unit(
            _summing(site, self.count) @ np.concatenate([each.directors.reshape(-1, 3) for each in self.blocks])
        )
        self.axes = axes_of(self.normal, directions[self.shell])
        self.on_rim = np.zeros(self.count, dtype=bool)
        self.on_rim[site[np.delete(topology.edges, topology.pairs[inside].ravel(), axis=0)]] = True
        self._powers = _POWERS[: 3 * (topology.edges.shape[1] - 1)]
        self._middle = [
            (unit(each.patch.axes.mean(axis=1))[:, None], unit(each.patch.normal.mean(axis=1))[:, None])
            for each in self.blocks
        ]

    def _plane(self, center: Integers, positions: Floats) -> Floats:
        return times(self.axes[center], positions - self.points[center])

    @cached_property
    def _fit(self) -> tuple[Floats, Any, Floats, Floats, np.ndarray]:
        """For the patch round each corner: its scaling, a sum over its samples, their terms, the inverse, its worth."""
        centers, places = [], []
        for block, sites in zip(self.blocks, self.sites, strict=True):
            samples = block.cell.shapes(block.cell.samples) @ block.positions
            center = np.repeat(sites[:, : block.cell.corners, None], samples.shape[1], axis=2)
            centers.append(center.ravel())
            places.append(self._plane(center, samples[:, None]).reshape(-1, 2))
        center, place = np.concatenate(centers), np.concatenate(places)
        total, enough = _summing(center, self.count), np.bincount(center, minlength=self.count) >= len(self._powers)
        # Long thin cells are scaled to round ones.
        spread = (total @ outer(place, place).reshape(-1, 4)).reshape(-1, 2, 2)
        floor = 1e-12 * np.trace(spread, axis1=1, axis2=2) + ~enough
        scaling = np.linalg.inv(np.linalg.cholesky(spread + floor[:, None, None] * np.eye(2)))
        terms, size = monomials(times(scaling[center], place), self._powers), len(self._powers)
        normal = (total @ outer(terms, terms).reshape(len(terms), -1)).reshape(-1, size, size)
        valid = (
            enough & ~self.on_rim & (np.linalg.det(normal) > 1e-4 * np.prod(normal.diagonal(axis1=1, axis2=2), axis=1))
        )
        return scaling, total, terms, np.linalg.inv(np.where(valid[:, None, None], normal, np.eye(size))), valid

    def _to_sites(self, values: Floats, index: int, sites: Integers) -> Floats:
        """From a block's own axes."""
        axes, normal = (
            each.reshape(len(sites), *[1] * (sites.ndim - 1), *each.shape[2:]) for each in self._middle[index]
        )
        return carried(values, axes, normal, self.axes[sites], self.normal[sites])

    def at_sites(self, resultants: Sequence[Floats]) -> Floats:
        """(site, 8): N, M and Q in each site's axes."""
        scaling, total, terms, inverse, valid = self._fit
        samples = [
            block.cell.from_points(block.cell.samples) @ each[..., :DRILL]
            for block, each in zip(self.blocks, resultants, strict=False)
        ]
        seen = np.concatenate(
            [
                self._to_sites(
                    each[:, None], index, self.sites[index][:, : self.blocks[index].cell.corners, None]
                ).reshape(-1, DRILL)
                for index, each in enumerate(samples)
            ]
        )
        fitted = inverse @ (total @ outer(terms, seen).reshape(len(seen), -1)).reshape(self.count, -1, DRILL)
        # A site without a patch of its own takes those that reach it, the nearer the more; or its cells' values.
        sums, weights = fitted[:, 0] * valid[:, None], valid.astype(float)
        for block, sites in zip(self.blocks, self.sites, strict=True):
            cell = block.cell
            row, corner, node = np.nonzero(valid[sites[:, : cell.corners, None]] & ~valid[sites[:, None]])
            center, target = sites[row, corner], sites[row, node]
            reached = monomials(times(scaling[center], self._plane(center, self.points[target])), self._powers)
            values = carried(
                (reached[:, None] @ fitted[center])[:, 0],
                self.axes[center],
                self.normal[center],
                self.axes[target],
                self.normal[target],
            )
            share = _summing(target, self.count, np.sum((cell.nodes[corner] - cell.nodes[node]) ** 2, axis=1) ** -2.0)
            sums, weights = sums + share @ values, weights + share.sum(axis=1)
        bare = weights == 0
        for index, (block, sites) in enumerate(zip(self.blocks, self.sites, strict=True) if bare.any() else ()):
            own = (
                samples[index]
                if len(block.cell.samples) == 1
                else block.cell.from_points(block.cell.nodes) @ resultants[index][..., :DRILL]
            )
            share = _summing(sites.ravel(), self.count, bare[sites.ravel()] * 1.0)
            sums, weights = (
                sums + share @ self._to_sites(own, index, sites).reshape(-1, DRILL),
                weights + share.sum(axis=1),
            )
        return sums / weights[:, None]

    def errors(self, resultants: Sequence[Floats], values: Floats, moduli: Floats) -> tuple[float, list[Floats]]:
        """The relative error in energy, and each cell's mean error in stress."""
        wrong, whole, by_cell = 0.0, 0.0, []
        for index, (block, sites) in enumerate(zip(self.blocks, self.sites, strict=True)):
            smooth = block.patch.shapes @ carried(
                values[sites], self.axes[sites], self.normal[sites], *self._middle[index]
            )
            thickness, area = block.thickness, block.patch.area
            miss, size = (
                (each[..., STRETCH] ** 2 @ [1, 1, 2] + each[..., BEND] ** 2 @ [12, 12, 24] / thickness**2)
                / thickness**2
                for each in (smooth - resultants[index][..., :DRILL], smooth)
            )
            volume = area * thickness / moduli[block.shell, None]
            wrong, whole = wrong + np.sum(miss * volume), whole + np.sum(size * volume)
            by_cell.append(np.sqrt(np.sum(miss * area, axis=1) / area.sum(axis=1)))
        return float(np.sqrt(wrong / (wrong + whole))) if whole else 0.0, by_cell
