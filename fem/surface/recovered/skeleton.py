"""What a mesh tells of its surface: the nodes that lie on it, and the angles at which its cells meet."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from elements.arrays import unit
from fem.binding.mesh.topology import Topology
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.mesh import BLANK
from meshes.surface.patches import corner_table, edges_of


def incidence(table: Integers, count: int) -> Any:
    """A sparse matrix with a one for each entry of each row of the table."""
    rows, columns = np.nonzero(table != BLANK)
    return sparse.csr_array((np.ones(len(rows)), (rows, table[rows, columns])), shape=(len(table), count))


def angle_between(first: Floats, second: Floats) -> Floats:
    return np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), np.vecdot(first, second))


def pairs_in_runs(keys: Integers) -> Integers:
    """Every two places that hold the same key."""
    order, found = np.argsort(keys, kind="stable"), [np.empty((0, 2), np.intp)]
    for lag in range(1, len(keys)):
        first = np.flatnonzero(keys[order[lag:]] == keys[order[:-lag]])
        if not len(first):
            break
        found.append(np.column_stack([order[first], order[first + lag]]))
    return np.concatenate(found)


class Skeleton:
    """A middle node on its chord, or a centre that follows from its rim, may have been put there for want of better."""

    def __init__(self, topology: Topology, noise: float) -> None:
        """`noise` is how far a node may lie from its true place."""
        self.topology, self.points, self.noise = topology, topology.points, noise
        self.corners = corner_table(topology.cells)
        self.ends, self.sides = edges_of(self.corners)
        self.edge_of_side = self.sides[self.sides != BLANK]  # in the order of the topology's edges
        self.cell_of_side = topology.cell[topology.edges[:, 0]]
        self.normals = unit(np.column_stack([np.bincount(topology.cell, each) for each in topology.normals.T]))

        self.middle_node, self.middles = np.full(len(self.ends), BLANK), self.points[self.ends].mean(axis=1)
        self.is_bent = np.zeros(len(self.ends), dtype=bool)
        if topology.order == 2:
            self.middle_node[self.edge_of_side] = topology.node[topology.edges[:, 2]]
            chords = unit(np.diff(self.points[self.ends], axis=1)[:, 0])
            rise = np.linalg.norm(np.cross(self.points[self.middle_node] - self.middles, chords), axis=1)
            self.middles, self.is_bent = self.points[self.middle_node], rise > noise

        self.centre_node = np.concatenate(
            [nodes[:, 8] if kind == "quad9" else np.full(len(nodes), BLANK) for kind, nodes in topology.cells.items()]
        )
        from_rim = self.middles[self.sides].sum(axis=1) / 2 - self.points[self.corners].sum(axis=1) / 4
        self.bulges = (self.points[self.centre_node] - from_rim) * (self.centre_node != BLANK)[:, None]
        middles = np.where((self.sides != BLANK) & self.is_bent[self.sides], self.middle_node[self.sides], BLANK)
        centres = np.where(np.linalg.norm(self.bulges, axis=1) > 3 * noise, self.centre_node, BLANK)
        self.trusted = np.column_stack([self.corners, middles, centres])

        self.side_pairs, self.kinks = self._straightest_pairs()
        self.neighbours = self.cell_of_side[self.side_pairs]
        self.edge_of_pair = self.edge_of_side[self.side_pairs[:, 0]]

    def _straightest_pairs(self) -> tuple[Integers, Floats]:
        """At each edge, the two sides of cells that go on most nearly in one plane, and their angle."""
        topology = self.topology
        chords = np.diff(self.points[topology.node[topology.edges[:, :2]]], axis=1)[:, 0]
        inward = np.cross(topology.normals[topology.edges[:, -1]], chords)
        pairs = pairs_in_runs(self.edge_of_side)
        kinks = angle_between(inward[pairs[:, 0]], -inward[pairs[:, 1]])
        order = np.argsort(kinks, kind="stable")
        best = order[np.unique(self.edge_of_side[pairs[order, 0]], return_index=True)[1]]
        return pairs[best], kinks[best]

    def turn_on(self, sharpest: float) -> Flags:
        """The pairs beside which the wall turns at least half as much, about a parallel edge."""
        mild = self.kinks < sharpest
        of_pairs = incidence(self.neighbours, len(self.corners))
        own, other = (of_pairs @ self.graph(mild) @ of_pairs.T).nonzero()
        ends = self.ends[self.edge_of_pair]
        along = unit(self.points[ends[:, 1]] - self.points[ends[:, 0]])
        counts = mild[other] & (2 * self.kinks[other] > self.kinks[own])
        counts &= np.abs(np.vecdot(along[own], along[other])) > 0.7
        counts &= np.all(ends[own, :, None] != ends[other, None], axis=(1, 2))
        return mild & (np.bincount(own, counts, len(mild)) > 0)

    @cached_property
    def sharing(self) -> Integers:
        """How many cells each edge has."""
        return np.bincount(self.edge_of_side)

    def edges_of_pairs(self, pairs: Flags) -> Flags:
        return np.bincount(self.edge_of_pair, pairs, len(self.ends)) > 0

    def nodes_of(self, cells: Integers) -> Integers:
        nodes = np.unique(self.trusted[cells])
        return nodes[nodes != BLANK]

    def graph(self, pairs: Flags) -> Any:
        """Of the cells, each of which is its own neighbour too."""
        count, (first, second) = len(self.corners), self.neighbours[pairs].T
        links = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
        return links + links.T + sparse.eye_array(count)
