"""Makes a skeleton conform: each cell with a hanging node is cut up so that this node becomes a corner."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from meshes.arrays import Flags, Integers
from meshes.attached.skeleton import Cells, Skeleton

# As `Cells.parts` takes them, for a node in the first edge, or in the first two.
_QUAD_WITH_ONE = np.array([[0, 4, 3], [4, 2, 3], [4, 1, 2]])
_QUAD_WITH_TWO = np.array([[0, 4, 8, 3], [4, 1, 5, 8], [8, 5, 2, 3]])
_TRIANGLE_WITH_ONE = np.array([[0, 3, 2], [3, 1, 2]])


class Closed(NamedTuple):
    quads: Cells
    triangles: Cells
    node_count: int
    parent: Integers  # of each quadrilateral and then each triangle: its cell in the skeleton, counted likewise
    is_whole: Flags  # whether it is a quadrilateral of the skeleton, with the same two directions

    def marks_of_parents(self, marks: Integers) -> Integers:
        """From (cell, direction)."""
        found = np.zeros((self.parent.max() + 1, 2), dtype=np.intp)
        np.maximum.at(found, self.parent, np.where(self.is_whole[:, None], marks, marks.max(axis=1, keepdims=True)))
        return found


def closed(skeleton: Skeleton) -> Closed:
    quads, triangles = skeleton.quads, skeleton.triangles
    whole, with_one, with_two = (_with_hanging(skeleton, quads, count) for count in range(3))
    whole_triangles, halved = (_with_hanging(skeleton, triangles, count) for count in range(2))

    def cut(cells: Cells, pattern: Integers) -> Cells:
        cells = _turned(skeleton, cells)
        centers = skeleton.node_count + np.arange(len(cells))  # one pattern alone uses them
        return cells.parts(pattern, np.column_stack([skeleton.middle_of(cells.corners, cells.next_corners), centers]))

    of_triangles = [whole_triangles, halved.repeat(2)]
    parent = np.concatenate([whole, with_two.repeat(3), with_one.repeat(3), len(quads) + np.concatenate(of_triangles)])
    return Closed(
        quads[whole] + cut(quads[with_two], _QUAD_WITH_TWO),
        cut(quads[with_one], _QUAD_WITH_ONE) + triangles[whole_triangles] + cut(triangles[halved], _TRIANGLE_WITH_ONE),
        skeleton.node_count + len(with_two),
        parent,
        np.arange(len(parent)) < len(whole),
    )


def _with_hanging(skeleton: Skeleton, cells: Cells, count: int) -> Integers:
    return np.flatnonzero(np.sum(skeleton.middle_of(cells.corners, cells.next_corners) >= 0, axis=1) == count)


def _turned(skeleton: Skeleton, cells: Cells) -> Cells:
    """So that the edges with hanging nodes come first."""
    hanging, corners = skeleton.middle_of(cells.corners, cells.next_corners) >= 0, cells.corners.shape[1]
    first = np.argmax(hanging & ~np.roll(hanging, 1, axis=1), axis=1)
    rows, order = np.arange(len(cells))[:, None], (first[:, None] + np.arange(corners)) % corners
    return replace(cells, corners=cells.corners[rows, order], places=cells.places[rows, order])
