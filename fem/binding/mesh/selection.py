"""What the `at` of a support or a load selects in a mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import sparse

from elements.arrays import unit
from elements.surface.cells import CELLS
from elements.surface.geometry import CellGeometry
from elements.surface.lines import line_shapes
from fem.binding.mesh.topology import Topology
from fem.errors import InputError, unknown
from meshes.arrays import Floats, Integers
from meshes.surface.cleaning import edge_keys
from meshes.surface.mesh import CORNERS, Cells, Mesh

AXES = "xyz"


@dataclass(frozen=True, eq=False)
class Selection:
    """Lone nodes, lines or an area. `shares` is the length or area that each node stands for, or else 1."""

    nodes: Integers
    lines: Integers  # their nodes, ends first
    shares: Floats
    center: Floats  # the centroid
    levers: Floats  # the first moment of each node's share about the centroid: the integral of N (x - center)
    dimensions: int

    @property
    def is_area(self) -> bool:
        return self.dimensions == 2


def group_of(mesh: Mesh, name: str) -> Cells:
    """Decks do not mind letter case, so neither does this, unless that tells two groups apart."""
    similar = [each for each in mesh.groups if each.lower() == name.lower()]
    if name not in mesh.groups and len(similar) != 1:
        raise InputError(unknown("group", name, mesh.groups))
    return mesh.groups[name if name in mesh.groups else similar[0]]


def place_key(at: Any) -> str:
    return repr(dict(at) if isinstance(at, Mapping) else at)


def select(at: Any, mesh: Mesh, topology: Topology) -> Selection:
    lines, points = np.empty((0, topology.edges.shape[1]), dtype=np.intp), mesh.points
    carried = mesh.places.get(place_key(at)) if mesh.places else None
    if carried or isinstance(at, str):
        group = carried or group_of(mesh, at)
        if "vertex" in group:  # a deck may give the same name to the cells along its nodes
            group = {kind: rows for kind, rows in group.items() if CORNERS[kind] < 3}
        nodes = np.unique(np.concatenate([mesh.cells[kind][rows].ravel() for kind, rows in group.items()]))
        lines = np.concatenate([lines, *(mesh.cells[kind][rows] for kind, rows in group.items() if CORNERS[kind] == 2)])
    elif isinstance(at, np.ndarray):  # nodes that Calotte has found itself
        nodes = at
    else:
        nodes = _by_coordinates(at, topology) if isinstance(at, Mapping) else _at_point(at, points, topology)
    if not len(lines):
        covered = {kind: cells[np.all(np.isin(cells, nodes), axis=1)] for kind, cells in topology.cells.items()}
        corners = covered.get("triangle", np.empty((0, 3), dtype=np.intp))
        # Lines that meet also cover the three-node triangle in their corner.
        if sum(map(len, covered.values())) > len(corners) or 2 * len(np.unique(corners)) > max(len(nodes), 6):
            return _measured(nodes, lines, [_over_cells(kind, each, points) for kind, each in covered.items()], points)
        lines = _edges_among(nodes, corners, topology)
    if not len(lines):
        center = points[nodes].mean(axis=0)
        return Selection(nodes, lines, np.ones(len(nodes)), center, points[nodes] - center, 0)
    return _measured(nodes, lines, [_along_lines(lines, points)], points)


class _Quadrature(NamedTuple):
    cells: Integers
    shapes: Floats  # (point, node)
    weights: Floats  # (cell, point): lengths or areas


def _along_lines(lines: Integers, points: Floats) -> _Quadrature:
    places, weights = leggauss(3)
    shapes, slopes = line_shapes(lines.shape[1], places)
    positions = points[lines] - points[lines[:, :1]]
    return _Quadrature(lines, shapes, np.linalg.norm(slopes @ positions, axis=-1) * weights)


def _over_cells(kind: str, cells: Integers, points: Floats) -> _Quadrature:
    shapes = CELLS[kind].shapes_at_points
    areas = CellGeometry(CELLS[kind], points[cells]).area if len(cells) else np.empty((0, len(shapes)))
    return _Quadrature(cells, shapes, areas)


def _measured(nodes: Integers, lines: Integers, parts: Sequence[_Quadrature], points: Floats) -> Selection:
    shares, levers = np.zeros(len(points)), np.zeros(points.shape)
    for cells, shapes, weights in parts:
        np.add.at(shares, cells, weights @ shapes)
    center = np.average(points[nodes], axis=0, weights=shares[nodes])
    for cells, shapes, weights in parts:
        np.add.at(levers, cells, shapes.T @ (weights[..., None] * (shapes @ (points[cells] - center))))
    return Selection(nodes, lines, shares[nodes], center, levers[nodes], 1 if len(lines) else 2)


def _edges_among(nodes: Integers, corners: Integers, topology: Topology) -> Integers:
    """Each of the triangles `corners` cuts a corner with one edge: the one that goes on least straight."""
    edges, count = topology.node[topology.edges[topology.distinct]], len(topology.points)
    among = np.all(np.isin(edges, nodes), axis=1)
    edges, on_rim = edges[among], topology.sharing[among] != 2
    if not len(corners):
        return edges
    ends, outward = edges.ravel(), unit(topology.points[edges[:, ::-1]] - topology.points[edges]).reshape(-1, 3)
    at_node = sparse.csr_array((np.ones(len(ends)), (np.arange(len(ends)), ends)))
    first, second = (at_node @ at_node.T).nonzero()
    onward = np.full(len(ends), -1.0)
    np.maximum.at(onward, first, -np.sum(outward[first] * outward[second], axis=1))
    straightness = onward.reshape(-1, 2).max(axis=1) + on_rim
    keys = edge_keys(edges, 2, count)[:, 0]
    order = np.argsort(keys)
    own = order[np.searchsorted(keys, edge_keys(corners, 3, count), sorter=order)]
    return np.delete(edges, own[np.arange(len(own)), straightness[own].argmin(axis=1)], axis=0)


def _by_coordinates(at: Mapping[str, float], topology: Topology) -> Integers:
    points, columns = topology.points, [AXES.index(each) for each in at]
    miss = np.abs(points[:, columns] - list(at.values())).max(axis=1)
    # Wide enough for coordinates in single precision, or typed with six digits, but never as far as the next node.
    reach = np.full(len(points), 2e-6 * np.ptp(points, axis=0).max() + 2e-7 * max(map(abs, at.values())))
    for kind, cells in topology.cells.items():
        near = cells[np.any(miss[cells] <= reach[cells], axis=1)]
        corners = points[near[:, : CORNERS[kind]]]
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1)
        np.minimum.at(reach, near, sides.min(axis=1, keepdims=True) / 20)
    found = np.flatnonzero(miss <= reach)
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
