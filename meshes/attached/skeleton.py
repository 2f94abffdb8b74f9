"""Coarse cells that are halved where they must be finer, in one direction or in both.

Each remembers the cell that it stems from, its root, and where its corners lie in that. So new nodes can be put on the
true surface. A halved edge leaves a node hanging in the neighbour's edge; `closing` makes those cells conform.
"""

from dataclasses import dataclass, field, fields, replace

import numpy as np

from meshes.arrays import Flags, Floats, Integers
from meshes.surface.patches import NATURAL_CORNERS

SQUARE, TRIANGLE = NATURAL_CORNERS[4], NATURAL_CORNERS[3]
_KEY = 2**31
# A node may hang in an edge that is so much shorter or longer than the cell is wide. Elsewhere it would make slivers.
_SHORTEST_EDGE, _LONGEST_EDGE = 1 / 6, 1.7

# As the corners and then the middles of the edges. A quadrilateral's first direction runs along its first edge.
_HALVES = (np.array([[0, 4, 6, 3], [4, 1, 2, 6]]), np.array([[0, 1, 5, 7], [7, 5, 2, 3]]))
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])


@dataclass(frozen=True, eq=False)
class Cells:
    """Triangles, or quadrilaterals. One at a pole has two corners on the same node."""

    corners: Integers
    places: Floats  # (cell, corner, 2): in its root, which is `SQUARE` or `TRIANGLE`
    root: Integers
    sizes: Floats  # (cell, 2): about its lengths in its two directions
    marks: Integers  # (cell, 2): how often it is yet to be halved in each

    def __len__(self) -> int:
        return len(self.root)

    def __getitem__(self, rows: Flags | Integers) -> "Cells":
        return Cells(*(getattr(self, each.name)[rows] for each in fields(self)))

    def __add__(self, other: "Cells") -> "Cells":
        return Cells(*(np.concatenate([getattr(self, each.name), getattr(other, each.name)]) for each in fields(self)))

    @property
    def next_corners(self) -> Integers:
        return np.roll(self.corners, -1, axis=1)

    def parts(self, pattern: Integers, further: Integers) -> "Cells":
        """`pattern` numbers the corners, and then the `further` nodes: the middles of the edges, and of the cell."""
        middles = (self.places + np.roll(self.places, -1, axis=1)) / 2
        places = np.concatenate([self.places, middles, self.places.mean(axis=1, keepdims=True)], axis=1)
        return replace(
            self[np.arange(len(self)).repeat(len(pattern))],
            corners=np.hstack([self.corners, further])[:, pattern].reshape(-1, pattern.shape[1]),
            places=places[:, pattern].reshape(-1, pattern.shape[1], 2),
        )


def edge_key(start: Integers, end: Integers) -> Integers:
    return np.minimum(start, end) * _KEY + np.maximum(start, end)


@dataclass(frozen=True, eq=False)
class Skeleton:
    quads: Cells
    triangles: Cells
    node_count: int
    regular: Integers  # the roots in which no node may hang, so that they keep to whole rows and columns
    halved: Integers = field(default_factory=lambda: np.array([_KEY**2]))  # the edges' keys, sorted; the last is none
    middles: Integers = field(default_factory=lambda: np.array([-1]))  # their nodes

    def middle_of(self, start: Integers, end: Integers) -> Integers:
        """-1 for an edge that has none."""
        keys = edge_key(start, end)
        places = np.searchsorted(self.halved, keys)
        return np.where(self.halved[places] == keys, self.middles[places], -1)

    def along(self, nodes: Integers, values: Floats) -> tuple[Integers, Floats]:
        """A chain of the roots' corners with all the nodes that it has gained, and `values` interpolated to them."""
        while len(gaps := np.flatnonzero((middles := self.middle_of(nodes[:-1], nodes[1:])) >= 0)):
            nodes = np.insert(nodes, gaps + 1, middles[gaps])
            values = np.insert(values, gaps + 1, (values[gaps] + values[gaps + 1]) / 2)
        return nodes, values

    def refined(self, marks: Integers) -> "Skeleton":
        """`marks` are those of the quadrilaterals and then of the triangles. Neighbours follow as far as they must."""
        of_quads, of_triangles = np.split(marks, [len(self.quads)])
        skeleton = self._marked(of_quads, of_triangles.max(axis=1, keepdims=True).repeat(2, axis=1))
        while skeleton.quads.marks.any() or skeleton.triangles.marks.any():
            skeleton = skeleton._halved(0)._halved(1)._quartered()._marked_for_neighbours()
        return skeleton

    def _marked(self, of_quads: Integers, of_triangles: Integers) -> "Skeleton":
        quads, triangles = replace(self.quads, marks=of_quads), replace(self.triangles, marks=of_triangles)
        return replace(self, quads=quads, triangles=triangles)

    def _with_middles(self, start: Integers, end: Integers) -> "Skeleton":
        new = np.setdiff1d(edge_key(start, end)[start != end], self.halved)
        places = np.searchsorted(self.halved, new)
        halved, middles = np.insert(self.halved, places, new), self.node_count + np.arange(len(new))
        return replace(
            self, node_count=self.node_count + len(new), halved=halved, middles=np.insert(self.middles, places, middles)
        )

    def _halved(self, direction: int) -> "Skeleton":
        is_chosen, step = self.quads.marks[:, direction] > 0, np.arange(2) == direction
        chosen = self.quads[is_chosen]
        start, end = chosen.corners, chosen.next_corners
        grown = self._with_middles(start[:, direction::2], end[:, direction::2])
        halves = chosen.parts(_HALVES[direction], np.where(start == end, start, grown.middle_of(start, end)))
        halves = replace(halves, sizes=halves.sizes / (1 + step), marks=halves.marks - step)
        return replace(grown, quads=self.quads[~is_chosen] + halves)

    def _quartered(self) -> "Skeleton":
        is_chosen = self.triangles.marks[:, 0] > 0
        chosen = self.triangles[is_chosen]
        grown = self._with_middles(chosen.corners, chosen.next_corners)
        quarters = chosen.parts(_QUARTERS, grown.middle_of(chosen.corners, chosen.next_corners))
        quarters = replace(quarters, sizes=quarters.sizes / 2, marks=quarters.marks - 1)
        return replace(grown, triangles=self.triangles[~is_chosen] + quarters)

    def _hanging(self, cells: Cells) -> tuple[Flags, Flags]:
        """Of each edge: whether a node hangs in it, and whether more than one does."""
        middles = self.middle_of(cells.corners, cells.next_corners)
        quarters = np.maximum(self.middle_of(cells.corners, middles), self.middle_of(middles, cells.next_corners))
        return middles >= 0, (middles >= 0) & (quarters >= 0)

    def _marked_for_neighbours(self) -> "Skeleton":
        """Marks the cells that `closing` has no good pattern for."""
        hanging, several = (each.reshape(-1, 2, 2) for each in self._hanging(self.quads))  # (cell, side, direction)
        ratio = self.quads.sizes / self.quads.sizes[:, ::-1]
        at_pole = np.any(self.quads.corners == self.quads.next_corners, axis=1, keepdims=True)
        is_awkward = (ratio < _SHORTEST_EDGE) | (ratio > _LONGEST_EDGE) | at_pole
        is_awkward |= np.isin(self.quads.root, self.regular)[:, None]
        of_quads = several.any(axis=1) | hanging.all(axis=1) | (hanging.any(axis=1) & is_awkward)
        hanging, several = self._hanging(self.triangles)
        of_triangles = several.any(axis=1) | (hanging.sum(axis=1) > 1)
        return self._marked(
            np.maximum(self.quads.marks, of_quads), np.maximum(self.triangles.marks, of_triangles[:, None])
        )
