"""Divides each cell of a closed skeleton evenly into cells of the second order.

Two divisions of one skeleton differ in size by the same ratio everywhere, and a point of one is found in the other
without a search.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.attached.closing import Closed
from meshes.attached.skeleton import SQUARE, TRIANGLE, Cells, edge_key
from meshes.surface.grids import STEPS
from meshes.surface.patches import corner_shares

_SIX_NODES = np.array([(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)])


class Pattern(NamedTuple):
    """Of one square or triangle."""

    places: Floats  # of its nodes: the corners, the inner nodes of each edge in turn, and the rest
    cells: Integers


@cache
def pattern_of(corners: int, divisions: int) -> Pattern:
    steps, outline = 2 * divisions, SQUARE if corners == 4 else TRIANGLE
    origins = 2 * np.indices((divisions, divisions)).reshape(2, -1).T[:, None]
    if corners == 4:
        cells = origins + STEPS
    else:
        cells = np.concatenate([origins + _SIX_NODES, origins + 2 - _SIX_NODES])
        cells = cells[cells.sum(axis=2).max(axis=1) <= steps]
    along = np.arange(1, steps)[:, None]
    on_edges = steps * outline[:, None] + along * (np.roll(outline, -1, axis=0) - outline)[:, None]
    ordered = np.vstack([steps * outline, *on_edges, *cells]).astype(np.intp)
    ordered = ordered[np.sort(np.unique(ordered, axis=0, return_index=True)[1])]
    number = np.empty((steps + 1, steps + 1), dtype=np.intp)
    number[*ordered.T] = np.arange(len(ordered))
    return Pattern(ordered / steps, number[cells[..., 0], cells[..., 1]])


def located(corners: int, divisions: int, places: Floats) -> tuple[Integers, Floats]:
    """The cell of the pattern that holds each place, and its place in that as in `SQUARE` or `TRIANGLE`."""
    pattern = pattern_of(corners, divisions)
    origin, *ends = pattern.places[pattern.cells[:, [0, 1, corners - 1]].T]
    own = np.matvec(np.linalg.inv(np.stack([each - origin for each in ends], axis=-1)), places[:, None] - origin)
    outside = np.maximum(-own.min(axis=2), (own.max(axis=2) if corners == 4 else own.sum(axis=2)) - 1)
    cell = outside.argmin(axis=1)
    return cell, own[np.arange(len(places)), cell]


def corner_weights(corners: int, places: Floats) -> Floats:
    """(place, corner): of linear interpolation in `SQUARE` or `TRIANGLE`."""
    return corner_shares(corners, places)[:, :corners]


class Lattice:
    def __init__(self, skeleton: Closed, divisions: int) -> None:
        self.divisions, self._first_on_edges = divisions, skeleton.node_count
        kinds = {"quad9": skeleton.quads, "triangle6": skeleton.triangles}
        kinds = {kind: each for kind, each in kinds.items() if len(each)}
        self._edges = np.unique(
            np.concatenate([edge_key(each.corners, each.next_corners).ravel() for each in kinds.values()])
        )
        count, nodes = skeleton.node_count + len(self._edges) * (2 * divisions - 1), {}
        for kind, cells in kinds.items():
            nodes[kind] = self._nodes_of(cells, first_new=count)
            count = nodes[kind].max() + 1

        # A node takes its place from the first root that it lies in.
        every = np.concatenate([each.ravel() for each in nodes.values()])
        roots = np.concatenate([cells.root.repeat(nodes[kind].shape[1]) for kind, cells in kinds.items()])
        places = np.concatenate([self._places_in_roots(cells) for cells in kinds.values()])
        order = np.argsort(roots, kind="stable")
        self._used, first = np.unique(every[order], return_index=True)
        self.root, self.places = roots[order[first]], places[order[first]]  # of each node

        self.cells: dict[str, Integers] = {}  # those of one cell of the skeleton follow each other
        for kind, cells in kinds.items():
            own = pattern_of(cells.corners.shape[1], divisions).cells
            self.cells[kind] = np.searchsorted(self._used, nodes[kind])[:, own].reshape(-1, own.shape[1])
        self.root_of_cells = np.concatenate([each.root for each in kinds.values()]).repeat(divisions**2)

    def _places_in_roots(self, cells: Cells) -> Floats:
        corners = cells.corners.shape[1]
        return (corner_weights(corners, pattern_of(corners, self.divisions).places) @ cells.places).reshape(-1, 2)

    def _nodes_of(self, cells: Cells, first_new: int) -> Integers:
        """In the order of the pattern."""
        on_edges = self._on_edges(cells.corners, cells.next_corners).reshape(len(cells), -1)
        outer = np.hstack([cells.corners, on_edges])
        inner = len(pattern_of(cells.corners.shape[1], self.divisions).places) - outer.shape[1]
        return np.hstack([outer, first_new + np.arange(len(cells) * inner).reshape(len(cells), inner)])

    def _on_edges(self, start: Integers, end: Integers) -> Integers:
        """(..., node): those between, from `start` on."""
        count = 2 * self.divisions - 1
        first = self._first_on_edges + count * np.searchsorted(self._edges, edge_key(start, end))
        steps = np.where((start < end)[..., None], np.arange(count), np.arange(count)[::-1])
        return np.where((start == end)[..., None], start[..., None], first[..., None] + steps)

    def along(self, corners: Integers, values: Floats) -> tuple[Integers, Floats]:
        """All nodes on a chain of the skeleton's edges, and `values` interpolated to them."""
        nodes = np.append(np.column_stack([corners[:-1], self._on_edges(corners[:-1], corners[1:])]), corners[-1])
        places = np.arange(len(nodes)) / (2 * self.divisions)
        return np.searchsorted(self._used, nodes), np.interp(places, np.arange(len(corners)), values)
