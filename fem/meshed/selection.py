"""What the `at` of a support or a load selects in a mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from elements.beam import line_shares
from fem.errors import InputError, unknown
from fem.meshed.topology import Topology
from meshes.arrays import Floats, Integers
from meshes.surface import CORNERS, Cells, Mesh

AXES = "xyz"


@dataclass(frozen=True, eq=False)
class Selection:
    nodes: Integers
    lines: Integers  # their nodes, ends first
    points: Floats

    def lengths(self) -> Floats:
        """The length of line that each selected node stands for."""
        shares = np.bincount(self.lines.ravel(), line_shares(self.points[self.lines]).ravel(), len(self.points))
        return shares[self.nodes].astype(float)


def group_of(mesh: Mesh, name: str) -> Cells:
    """Decks do not mind letter case, so neither does this, unless that tells two groups apart."""
    similar = [each for each in mesh.groups if each.lower() == name.lower()]
    if name not in mesh.groups and len(similar) != 1:
        raise InputError(unknown("group", name, mesh.groups))
    return mesh.groups[name if name in mesh.groups else similar[0]]


def select(at: Any, mesh: Mesh, topology: Topology) -> Selection:
    lines = np.empty((0, topology.edges.shape[1]), dtype=np.intp)
    if isinstance(at, str):
        group = group_of(mesh, at)
        nodes = np.unique(np.concatenate([mesh.cells[kind][rows].ravel() for kind, rows in group.items()]))
        lines = np.concatenate([lines, *(mesh.cells[kind][rows] for kind, rows in group.items() if CORNERS[kind] == 2)])
        nodes = _with_added_nodes(nodes, topology) if "vertex" in group else nodes
    else:
        nodes = _by_coordinates(at, mesh.points) if isinstance(at, Mapping) else _at_point(at, mesh.points, topology)
    return Selection(nodes, lines if len(lines) else _edges_among(nodes, topology), mesh.points)


def _with_added_nodes(nodes: Integers, topology: Topology) -> Integers:
    """A set of nodes from a file lacks the centres that its eight-node cells were given."""
    cells = topology.cells.get("quad9", np.empty((0, 9), dtype=np.intp))
    return np.union1d(nodes, cells[np.all(np.isin(cells[:, :8], nodes), axis=1), 8])


def _edges_among(nodes: Integers, topology: Topology) -> Integers:
    edges = topology.node[topology.edges[topology.distinct]]
    among = np.all(np.isin(edges, nodes), axis=1)
    # Where a rim turns a corner, an inner edge may cut across with both ends on it.
    rim = among & (topology.sharing != 2)
    return edges[among & (rim | ~np.all(np.isin(edges, edges[rim]), axis=1))]


def _by_coordinates(at: Mapping[str, float], points: Floats) -> Integers:
    columns = [AXES.index(each) for each in at]
    miss = np.abs(points[:, columns] - list(at.values())).max(axis=1)
    # Wide enough for coordinates in single precision, or typed with six digits.
    found = np.flatnonzero(miss <= 2e-6 * np.ptp(points, axis=0).max() + 2e-7 * np.abs(points).max())
    if not len(found):
        nearest = ", ".join(
            f"{name} = {value:.8g}" for name, value in zip(at, points[miss.argmin(), columns], strict=True)
        )
        raise InputError(f"`at` selects no node; the nearest has {nearest}")
    return found


def _at_point(at: Sequence[float], points: Floats, topology: Topology) -> Integers:
    distance = np.linalg.norm(points - at, axis=1)
    node = int(distance.argmin())
    around = np.unique(topology.node[np.isin(topology.cell, topology.cell[topology.node == node])])
    spacing = np.linalg.norm(points[around[around != node]] - points[node], axis=1).min()
    x, y, z = points[node]
    if distance[node] > spacing / 10:
        raise InputError(f"`at` selects no node; the nearest is at [{x:.8g}, {y:.8g}, {z:.8g}]")
    if np.sum(distance < distance[node] + 1e-6 * spacing) > 1:
        raise InputError(f"several nodes lie at [{x:.6g}, {y:.6g}, {z:.6g}]; name a group, or set merge = true")
    return np.array([node])
