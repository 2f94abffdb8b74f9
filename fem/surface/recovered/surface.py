"""Lays patches on the surface that a mesh stands for: first their corners, then their edges, then their insides."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from elements.arrays import unit
from fem.surface.recovered.arcs import arcs_through, middles_on_lines
from fem.surface.recovered.freeform import Freeform, Order, Tangents
from fem.surface.recovered.regions import FREE, Regions
from fem.surface.recovered.shapes import Revolved
from fem.surface.recovered.skeleton import Skeleton, angle_between
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.mesh import BLANK, by_value
from meshes.surface.patches import (
    DEGREE,
    MOST_POINTS,
    Patches,
    by_shape,
    corner_shares,
    following,
    inner_from_rim,
    lattice,
)

_DAMPING = 1e-3  # keeps a point from sliding far along two surfaces that only touch
_ALONG = np.arange(1, DEGREE) / DEGREE


class Angles(NamedTuple):
    """The sharpest at which cells may meet and be smooth, in radians."""

    alone: float
    in_a_row: float  # if the wall turns about as much at the next edges, as a curve does; also of a line's edges


class Plane(NamedTuple):
    """Some nodes, and the edges between them, stay in it."""

    nodes: Integers
    normal: Floats
    is_mirror: bool


class RecoveredSurface:
    def __init__(self, skeleton: Skeleton, angles: Angles, lines: Flags, planes: Sequence[Plane]) -> None:
        """`lines` are the edges that the model names, or that part its regions."""
        self.skeleton, self._planes = skeleton, planes
        self._gentle = (skeleton.kinks < angles.alone) | skeleton.turn_on(angles.in_a_row)
        self.regions = Regions(skeleton, self._gentle)
        self.is_free = self.regions.of_cells == FREE
        first, second = self.regions.of_cells[skeleton.neighbours].T
        self.smooth = (first == second) & (self._gentle | self.regions.slivers[skeleton.neighbours].any(axis=1))
        self.seams = skeleton.edges_of_pairs(~self.smooth)  # the folds, and where one shape meets another
        kind = np.where(skeleton.sharing == 1, 2, lines | self.seams | (skeleton.sharing > 2))
        self._middles, self.rounded = middles_on_lines(skeleton, kind, angles.in_a_row)
        self._is_arc = self.rounded | (kind > 0)
        self.rounded &= kind > 0
        # The shortest way over a revolution would cut across the thin cells beside a circle.
        for region, sides in by_value(self.regions.of_cells[skeleton.cell_of_side]):
            if region != FREE and isinstance(shape := self.regions.shapes[region], Revolved):
                edges = skeleton.edge_of_side[sides]
                edges = edges[~self._is_arc[edges] & ~skeleton.is_bent[edges]]
                self._middles[edges] = shape.halfway(skeleton.points[skeleton.ends[edges]])

    def folds(self) -> Flags:
        """Of each pair of cells. Two shapes that are tangent meet in a seam, but in no fold."""
        skeleton, shares = self.skeleton, np.zeros((len(self.smooth), 4))
        points = skeleton.points[skeleton.ends[skeleton.edge_of_pair, 0]]
        first, second = (self._distance(None, cells, shares, points)[1] for cells in skeleton.neighbours.T)
        beside_free = self.is_free[skeleton.neighbours].any(axis=1)
        is_tangent = np.linalg.norm(np.cross(first, second), axis=1) < 0.01  # a free form has no normal here
        return ~self.smooth & ~(is_tangent & np.where(beside_free, self._gentle, skeleton.kinks < 1))

    def patches(self, order: Order) -> Patches:
        skeleton, free = self.skeleton, None
        if self.is_free.any():
            free = Freeform(skeleton, self.is_free, self.smooth, self._tangents(), order)
        corners = skeleton.corners
        cells, columns = np.nonzero(corners != BLANK)
        nodes = corners[cells, columns]
        fixed = ~self.is_free[cells]  # a free form passes through its corners as they are
        of_corners = cells[fixed], np.eye(4)[columns[fixed]], nodes[fixed]
        points = self._projected(None, skeleton.points, *of_corners, [each.nodes for each in self._planes])

        start, end = points[skeleton.ends].swapaxes(0, 1)
        middles = self._on_edges(free, self._middles[:, None], np.array([0.5]))[:, 0]
        t = _ALONG[:, None]
        on_parabolas = (1 - t) * (1 - 2 * t) * start[:, None] + 4 * t * (1 - t) * middles[:, None]
        on_parabolas += t * (2 * t - 1) * end[:, None]
        guess = np.where(self._is_arc[:, None, None], arcs_through(start, middles, end, _ALONG), on_parabolas)
        on_edges = self._on_edges(free, guess, _ALONG)

        found, is_reversed = np.zeros((len(corners), MOST_POINTS, 3)), corners > following(corners)
        for count, rows in by_shape(corners):
            own = on_edges[skeleton.sides[rows, :count]]
            own = np.where(is_reversed[rows, :count, None, None], own[:, :, ::-1], own)
            rim = np.concatenate([points[corners[rows, :count], None], own], axis=2).reshape(len(rows), -1, 3)
            found[rows, : len(lattice(count))] = self._filled(free, count, rows, rim)
        return Patches(corners, found)

    def _distance(
        self, free: Freeform | None, cells: Integers, shares: Floats, points: Floats
    ) -> tuple[Floats, Floats]:
        values, normals = np.zeros(len(cells)), np.zeros(points.shape)
        for region, rows in by_value(self.regions.of_cells[cells]):
            if region != FREE:
                values[rows], normals[rows] = self.regions.shapes[region].distance(points[rows])
            elif free:
                values[rows], normals[rows] = free.distance(cells[rows], shares[rows], points[rows])
        return values, normals

    def _projected(
        self,
        free: Freeform | None,
        points: Floats,
        cells: Integers,
        shares: Floats,
        owned: Integers,
        in_planes: Sequence[Integers],
    ) -> Floats:
        """Moves each point as little as takes it into its planes, and onto the surface of every cell that owns it.

        The last steps leave out the free form, so that the exact shapes hold exactly.
        """
        for surface in (free, free, free, None, None) if free else (None,) * 4:
            values, normals = self._distance(surface, cells, shares, points[owned])
            matrix, miss = np.tile(_DAMPING * np.eye(3), (len(points), 1, 1)), np.zeros(points.shape)
            np.add.at(matrix, owned, normals[:, :, None] * normals[:, None])
            np.add.at(miss, owned, normals * values[:, None])
            for (nodes, normal, _), rows in zip(self._planes, in_planes, strict=True):
                level = np.median(self.skeleton.points[nodes] @ normal)
                matrix[rows] += 100 * np.outer(normal, normal)
                miss[rows] += 100 * np.outer(points[rows] @ normal - level, normal)
            points = points - np.linalg.solve(matrix, miss[..., None])[..., 0]
        return points

    def _on_edges(self, free: Freeform | None, guess: Floats, fractions: Floats) -> Floats:
        skeleton = self.skeleton
        numbers = np.arange(guess.size // 3).reshape(guess.shape[:2])
        is_end = skeleton.corners[skeleton.cell_of_side, None] == skeleton.ends[skeleton.edge_of_side, :, None]
        shares = np.column_stack([1 - fractions, fractions]) @ is_end
        in_planes = [numbers[self._edges_in(each)].ravel() for each in self._planes]
        cells, owned = skeleton.cell_of_side.repeat(len(fractions)), numbers[skeleton.edge_of_side].ravel()
        return self._projected(free, guess.reshape(-1, 3), cells, shares.reshape(-1, 4), owned, in_planes).reshape(
            guess.shape
        )

    def _edges_in(self, plane: Plane) -> Flags:
        skeleton = self.skeleton
        holds_middle = np.isin(skeleton.middle_node, plane.nodes) | (skeleton.middle_node == BLANK)
        return np.isin(skeleton.ends, plane.nodes).all(axis=1) & holds_middle

    def _filled(self, free: Freeform | None, corners: int, rows: Integers, rim: Floats) -> Floats:
        """What a rim misses of its cell's surface fades over the cell, so that it leaves no step."""
        natural, fill, count = lattice(corners), inner_from_rim(corners), rim.shape[1]
        origin, bubble = rim[:, :1], 16 * np.prod(natural * (1 - natural), axis=1)[count:, None]
        inner = origin + fill @ (rim - origin) + bubble * self.skeleton.bulges[rows, None]
        points = np.hstack([rim, inner]).reshape(-1, 3)
        cells, shares = rows.repeat(len(natural)), np.tile(corner_shares(corners, natural), (len(rows), 1))
        for _ in range(3):
            values, normals = self._distance(free, cells, shares, points)
            points = points - values[:, None] * normals
        on_rim, inside = np.split(points.reshape(len(rows), -1, 3), [count], axis=1)
        return np.hstack([rim, inside + fill @ (rim - on_rim)])

    def _tangents(self) -> Tangents:
        """A free form is tangent to an exact shape, and square to a mirror, unless it clearly leans against them."""
        skeleton, topology = self.skeleton, self.skeleton.topology
        turn = np.zeros(len(self.is_free))  # of the wall, over each cell
        np.maximum.at(turn, topology.cell, 2 * angle_between(topology.normals, skeleton.normals[topology.cell]))
        inner = self.smooth
        np.maximum.at(turn, skeleton.neighbours[inner], skeleton.kinks[inner, None])
        border = self._gentle & (self.is_free[skeleton.neighbours].sum(axis=1) == 1)
        is_free = self.is_free[skeleton.neighbours[border]]
        turn = np.where(turn > 0, turn, np.pi)  # a single row of flat cells cannot tell

        found: list[tuple[Integers, Integers, Floats]] = [
            (np.empty(0, np.intp), np.empty(0, np.intp), np.empty((0, 3)))
        ]
        cells, others = skeleton.neighbours[border][is_free], skeleton.neighbours[border][~is_free]
        for nodes in skeleton.ends[skeleton.edge_of_pair[border]].T if border.any() else ():
            normals = self._distance(None, others, np.zeros((len(others), 4)), skeleton.points[nodes])[1]
            chosen = np.linalg.norm(np.cross(normals, skeleton.normals[cells]), axis=1) < turn[cells]
            plane = np.linalg.svd(normals[chosen, None])[2]
            found += [(cells[chosen], nodes[chosen], plane[:, each]) for each in (1, 2)]
        for mirror in (each for each in self._planes if each.is_mirror):
            sides = self._edges_in(mirror)[skeleton.edge_of_side] & self.is_free[skeleton.cell_of_side]
            cells = skeleton.cell_of_side
            sides &= np.abs(skeleton.normals[cells] @ mirror.normal) < np.minimum(turn[cells], 0.3)
            directions = np.tile(unit(mirror.normal), (sides.sum(), 1))
            found += [(cells[sides], nodes, directions) for nodes in skeleton.ends[skeleton.edge_of_side[sides]].T]
        return Tangents(*map(np.concatenate, zip(*found, strict=True)))
