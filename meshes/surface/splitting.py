"""Divides the cells of a mesh by halving chosen edges, so that no node hangs.

A cell with two edges halved is cut from one to the other. That gives the long thin cells which an edge zone needs,
from triangles too. Where a cut would leave a very obtuse angle, more edges are halved.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from meshes.arrays import Flags, Floats, Integers
from meshes.surface.cleaning import components
from meshes.surface.mesh import BLANK
from meshes.surface.patches import NATURAL_CORNERS, Edges, Patches, by_shape, edges_of, following

KINDS = {3: "triangle6", 4: "quad9"}

# By the corners and the halved sides of a cell: its parts. Nodes are numbered as in a cell of the second order.
_CUTS: dict[tuple[int, tuple[int, ...]], list[tuple[int, ...]]] = {
    (3, ()): [(0, 1, 2)],
    (3, (0,)): [(0, 3, 2), (3, 1, 2)],
    (3, (0, 1)): [(3, 1, 4), (0, 3, 4, 2)],
    (3, (0, 1, 2)): [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
    (4, ()): [(0, 1, 2, 3)],
    (4, (0,)): [(0, 4, 3), (4, 1, 2), (4, 2, 3)],
    (4, (0, 1)): [(0, 4, 3), (4, 1, 5), (4, 5, 3), (5, 2, 3)],
    (4, (0, 2)): [(0, 4, 6, 3), (4, 1, 2, 6)],
    (4, (0, 1, 2, 3)): [(0, 4, 8, 7), (4, 1, 5, 8), (8, 5, 2, 6), (7, 8, 6, 3)],
}
_STOUT = 1.8  # a quadrilateral with sides in a lesser ratio may be cut into triangles
_ACUTE = np.cos(np.radians(25))  # a cut along a side leaves the supplements of the angles at that side
_LONG = 0.9  # of the longest side of a triangle, which may be halved alone


class Block(NamedTuple):
    """The cells of one kind, with the nodes of the second order."""

    corners: int
    rows: Integers  # in the table
    nodes: Integers
    natural: Floats  # (cell, node, 2), in the patches


@dataclass(frozen=True, eq=False)
class Division:
    """Cells that each lie in one patch. Triangles come first, and corners have the first numbers among the nodes."""

    patches: Patches
    corners: Integers  # a table
    patch: Integers
    natural: Floats  # (cell, 4, 2)
    origin: Integers  # (cell, 4): each corner's place among the nodes of all cells before the last split
    is_grid: bool  # then a cut runs on through all its row, and the cells stay as regular as they are

    @staticmethod
    def of(patches: Patches) -> "Division":
        natural = np.zeros((len(patches.corners), 4, 2))
        for corners, rows in by_shape(patches.corners):
            natural[rows, :corners] = NATURAL_CORNERS[corners]
        patch = np.concatenate([rows for _, rows in by_shape(patches.corners)])
        table = _numbered_anew(patches.corners[patch])
        return Division(patches, table, patch, natural[patch], np.full(table.shape, BLANK), _is_grid(table))

    @cached_property
    def edges(self) -> Edges:
        return edges_of(self.corners)

    @cached_property
    def blocks(self) -> list[Block]:
        first_middle, found = self.corners.max() + 1, []
        for corners, rows in by_shape(self.corners):
            own = self.natural[rows, :corners]
            nodes = [self.corners[rows, :corners], first_middle + self.edges.of_cells[rows, :corners]]
            natural = [own, (own + np.roll(own, -1, axis=1)) / 2]
            if corners == 4:
                nodes.append(first_middle + len(self.edges.ends) + np.arange(len(rows))[:, None])
                natural.append(own.mean(axis=1, keepdims=True))
            found.append(Block(corners, rows, np.hstack(nodes), np.hstack(natural)))
        return found

    @cached_property
    def points(self) -> Floats:
        patch = np.concatenate([self.patch[each.rows].repeat(each.nodes.shape[1]) for each in self.blocks])
        natural = np.concatenate([each.natural.reshape(-1, 2) for each in self.blocks])
        _, first = np.unique(np.concatenate([each.nodes.ravel() for each in self.blocks]), return_index=True)
        return self.patches.at(patch[first], natural[first])

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(np.diff(self.points[self.edges.ends], axis=1)[:, 0], axis=1)

    @property
    def sides(self) -> Integers:
        """The edge of each side of each cell, in one row."""
        return self.edges.of_cells[self.corners != BLANK]

    @property
    def chords(self) -> Floats:
        """(cell, 4, 3): of the sides, or zero."""
        return (self.points[following(self.corners)] - self.points[self.corners]) * (self.corners != BLANK)[..., None]

    def inherited(self, values: Floats, coarser: "Division", power: float) -> Floats:
        """For each side, the value of its parent's most nearly parallel one, times a power of their lengths' ratio."""
        cell_of_slot = np.concatenate([each.rows.repeat(each.nodes.shape[1]) for each in coarser.blocks])
        parent, table = cell_of_slot[self.origin[:, 0]], np.zeros(coarser.corners.shape)
        table[coarser.corners != BLANK] = values
        old, lengths = coarser.chords[parent], coarser.lengths[coarser.edges.of_cells[parent]]
        side = np.argmax(np.abs(self.chords @ old.swapaxes(1, 2)) / lengths[:, None], axis=2)
        ratios = np.minimum(self.lengths[self.edges.of_cells] / np.take_along_axis(lengths, side, axis=1), 0.5)
        return (np.take_along_axis(table[parent], side, axis=1) * ratios**power)[self.corners != BLANK]

    def spread(self, chosen: Flags, willing: Flags) -> Flags:
        """The chosen edges, and the willing ones that they reach from cell to cell."""
        cells, sides = np.nonzero(self.corners != BLANK)[0], self.sides
        links = np.column_stack([sides, len(chosen) + cells])[willing[sides]]
        label = components(len(chosen) + len(self.corners), links)[: len(chosen)]
        return np.isin(label, label[chosen])

    def halved(self) -> "Division":
        return self.split(np.ones(len(self.edges.ends), dtype=bool))

    def split(self, chosen: Flags) -> "Division":
        halved, first_slot = self._closed(chosen), 0
        parts: dict[int, list[tuple[Integers, Integers, Floats, Integers]]] = {3: [], 4: []}
        for corners, rows, nodes, natural in self.blocks:
            pattern = halved[self.edges.of_cells[rows, :corners]] @ 2 ** np.arange(corners)
            for each in np.unique(pattern).tolist():
                some = np.flatnonzero(pattern == each)
                for part in _cut(corners, each):
                    padded = np.resize(part, 4)
                    table, origin = nodes[some][:, padded], first_slot + nodes.shape[1] * some[:, None] + padded
                    table[:, len(part) :] = origin[:, len(part) :] = BLANK
                    parts[len(part)].append((table, self.patch[rows[some]], natural[some][:, padded], origin))
            first_slot += nodes.size
        table, patch, natural, origin = map(np.concatenate, zip(*parts[3], *parts[4], strict=True))
        return Division(self.patches, _numbered_anew(table), patch, natural, origin, self.is_grid)

    def _closed(self, chosen: Flags) -> Flags:
        halved = chosen.copy()
        while True:
            count = halved.sum()
            for corners, rows, _, _ in self.blocks:
                sides = self.edges.of_cells[rows, :corners]
                own = halved[sides], self.lengths[sides]
                halved[sides[_of_triangles(*own) if corners == 3 else _of_quadrilaterals(*own, self.is_grid)]] = True
            if halved.sum() == count:
                return halved


def _is_grid(corners: Integers) -> bool:
    """Nearly all its corners have two or four cells, as quadrilaterals do that stand in rows."""
    counts = np.bincount(corners[corners != BLANK])
    return bool(np.mean(corners[:, 3] != BLANK) > 0.7 and np.mean(np.isin(counts, (1, 2, 4))) > 0.92)


def _numbered_anew(corners: Integers) -> Integers:
    used = np.zeros(corners.max() + 1, dtype=bool)
    used[corners[corners != BLANK]] = True
    return np.where(corners == BLANK, BLANK, (np.cumsum(used) - 1)[corners])


def _cut(corners: int, pattern: int) -> list[Integers]:
    """The parts of a cell whose halved sides are the bits of `pattern`."""
    for turn in range(corners):
        turned = (np.arange(corners) + turn) % corners
        sides = tuple(np.flatnonzero((pattern >> turned) & 1).tolist())
        if (corners, sides) in _CUTS:
            nodes = np.concatenate([turned, corners + turned, [8]])
            return [nodes[list(part)] for part in _CUTS[corners, sides]]
    raise AssertionError("the halved edges were not closed")


def _of_triangles(halved: Flags, lengths: Floats) -> Flags:
    """The further sides that must be halved. The rule of the longest side is Rivara's."""
    count, longest = halved.sum(axis=1, keepdims=True), lengths.max(axis=1, keepdims=True)
    ahead, behind = np.roll(lengths, -1, axis=1), np.roll(lengths, 1, axis=1)
    cosines = np.maximum(
        (lengths**2 + ahead**2 - behind**2) / (2 * lengths * ahead),
        (lengths**2 + behind**2 - ahead**2) / (2 * lengths * behind),
    )
    is_short = ~np.any(halved & (lengths > _LONG * longest), axis=1, keepdims=True)
    return ((count == 1) & is_short & (lengths == longest)) | ((count == 2) & (cosines > _ACUTE))


def _of_quadrilaterals(halved: Flags, lengths: Floats, is_grid: bool) -> Flags:
    is_slender = lengths.max(axis=1) > _STOUT * lengths.min(axis=1)
    return np.roll(halved, 2, axis=1) & (is_grid | is_slender | (halved.sum(axis=1) == 3))[:, None]
