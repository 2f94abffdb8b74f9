"""Finds the regions of a mesh whose nodes lie on one exact shape, to the precision of their coordinates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.surface.recovered.shapes import Quadric, Shape, misfit, misfit_to_quadrics, shapes_through
from fem.surface.recovered.skeleton import Skeleton, incidence
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.cleaning import components
from meshes.surface.mesh import BLANK, by_value

FREE = -1  # the region of a cell that lies on no exact shape
_MOST_SCREENED, _MOST_LIKELY, _MOST_BLIND = 1000, 8, 3  # seeds in one piece
_SEED = 16  # nodes at the least
_ABRUPT = 30  # a true shape ends at once; a chance fit to some other surface drifts off it
_MOST_LEAN = np.cos(np.radians(55))
_TANGENT = 2e-3  # radians


class Regions:
    """`crossable` are the pairs of cells that a smooth surface may span."""

    def __init__(self, skeleton: Skeleton, crossable: Flags) -> None:
        self._skeleton, self._crossable = skeleton, crossable
        self._graph = skeleton.graph(crossable)
        self.shapes: list[Shape] = []
        self.of_cells = np.full(len(skeleton.corners), FREE)
        self._find_planes()
        pieces = list(self._pieces(np.arange(len(self.of_cells))))
        while pieces:
            piece = pieces.pop()
            if self._fit_whole(piece) or self._grow_from_a_seed(piece):
                pieces += self._pieces(piece)
        self.slivers = self._absorb_slivers()

    def shapes_in_use(self) -> list[Shape]:
        return [self.shapes[each] for each in np.unique(self.of_cells) if each != FREE]

    def _add(self, shape: Shape, cells: Integers) -> None:
        self.of_cells[cells] = len(self.shapes)
        self.shapes.append(shape)

    def _points(self, cells: Integers) -> Floats:
        return self._skeleton.points[self._skeleton.nodes_of(cells)]

    def _pieces(self, cells: Integers) -> Iterator[Integers]:
        free = cells[self.of_cells[cells] == FREE]
        for _, rows in (
            by_value(connected_components(self._graph[free][:, free])[1].astype(np.intp)) if len(free) else ()
        ):
            yield free[rows]

    def _stand_alone(self, label: Integers) -> tuple[Flags, Flags]:
        """Of each label: whether its cells border on none but at folds, and whether they are more than a row wide.

        A single row proves nothing: on any cylinder it may be flat, and on any revolution a cone.
        """
        skeleton, count = self._skeleton, label.max() + 1
        labels, ends = label[skeleton.neighbours], skeleton.ends[skeleton.edge_of_pair]
        inner = self._crossable & (labels[:, 0] == labels[:, 1])
        border = self._crossable & ~inner
        on_border = ends[border][:, None] * count + labels[border][..., None]
        is_clear = ~np.isin(ends[inner] * count + labels[inner, :1], on_border).any(axis=1)
        return (
            np.bincount(labels[border].ravel(), minlength=count) == 0,
            np.bincount(labels[inner, 0], is_clear, minlength=count) > 0,
        )

    def _find_planes(self) -> None:
        skeleton = self._skeleton
        nodes = np.where(skeleton.trusted == BLANK, skeleton.corners[:, :1], skeleton.trusted)

        def lies_in(cells: Integers, others: Integers) -> Flags:
            arms = skeleton.points[nodes[cells]] - skeleton.points[nodes[others, :1]]
            return np.abs(np.matvec(arms, skeleton.normals[others])).max(axis=1) < 4 * skeleton.noise

        first, second = skeleton.neighbours.T
        coplanar = self._crossable & (lies_in(first, second) | lies_in(second, first))
        label = components(len(nodes), skeleton.neighbours[coplanar])
        is_alone, is_wide = self._stand_alone(label)
        for number, cells in by_value(label):
            if is_alone[number] or is_wide[number]:
                plane = Quadric.through("plane", self._points(cells))
                if misfit(plane, self._points(cells)).max() <= skeleton.noise and self._ends_abruptly(plane, cells):
                    self._add(plane, cells)

    def _shapes_of(self, cells: Integers) -> Iterator[Shape]:
        skeleton = self._skeleton
        points, corners = self._points(cells), skeleton.corners[cells]
        if misfit(Quadric.through("plane", points), points).max() <= skeleton.noise:
            return
        topology = skeleton.topology
        if skeleton.is_bent.any():
            slots = np.isin(topology.cell, cells) & ~np.isin(topology.node, corners)
            places, normals = skeleton.points[topology.node[slots]], topology.normals[slots]
        else:
            real = (corners != BLANK)[..., None]
            places, normals = (
                np.sum(skeleton.points[corners] * real, axis=1) / real.sum(axis=1),
                skeleton.normals[cells],
            )
        beside = [self.shapes[each] for each in np.unique(self.of_cells[self._graph[cells].indices]) if each != FREE]
        yield from shapes_through(points, places, normals, skeleton.noise, beside)

    def _fit_whole(self, piece: Integers) -> bool:
        for shape in self._shapes_of(piece):
            if self._is_credible(shape, piece, is_confirmed=self._skeleton.is_bent.any()):
                self._add(shape, piece)
                return True
        return False

    def _is_credible(self, shape: Shape, cells: Integers, is_confirmed: bool | np.bool_) -> bool:
        """Any three circles on one axis lie on a torus, and on a quadric. It takes a fourth to confirm those."""
        inside = np.isin(np.arange(len(self.of_cells)), cells)
        is_alone, is_wide = (each[1] for each in self._stand_alone(inside.astype(np.intp)))
        is_simple = shape.name not in ("torus", "quadric")
        return bool(is_alone or (is_wide and (is_simple or is_confirmed))) or self._is_tangent(shape, inside)

    def _is_tangent(self, shape: Shape, inside: Flags) -> bool:
        """To the shapes around it."""
        skeleton, own = self._skeleton, inside[self._skeleton.neighbours]
        border = self._crossable & (own[:, 0] != own[:, 1])
        points = skeleton.points[skeleton.ends[skeleton.edge_of_pair[border]]]
        for region, rows in by_value(self.of_cells[skeleton.neighbours[border][~own[border]]]):
            if region == FREE:
                return False
            normals = shape.distance(points[rows])[1], self.shapes[region].distance(points[rows])[1]
            if np.linalg.norm(np.cross(*normals), axis=-1).max() > _TANGENT:
                return False
        return True

    def _grow_from_a_seed(self, piece: Integers) -> bool:
        graph, tried = self._graph[piece][:, piece], np.zeros(len(piece), dtype=bool)
        for seed in self._seeds(piece, graph, tried):
            tried |= seed
            for shape in self._shapes_of(piece[seed]):
                shape, cells = self._grown(shape, piece, graph, seed)
                if self._ends_abruptly(shape, cells) and self._is_credible(shape, cells, is_confirmed=True):
                    self._add(shape, cells)
                    return True
                tried |= np.isin(piece, cells)
        return False

    def _seeds(self, piece: Integers, graph: Any, tried: Flags) -> Iterator[Flags]:
        """Each is a cell with those around it. First come those that lie on a quadric; a torus must be hit blindly."""
        skeleton, count = self._skeleton, len(self._skeleton.points)
        at_corners, at_nodes = incidence(skeleton.corners[piece], count), incidence(skeleton.trusted[piece], count)
        around = (at_corners @ at_corners.T).multiply(graph @ graph @ graph).tocsr()
        centres = np.random.default_rng(0).permutation(len(piece))[:_MOST_SCREENED]
        seeds = around[centres]
        is_small = np.diff((seeds @ at_nodes).indptr) < _SEED
        seeds = (seeds + sparse.diags_array(is_small.astype(float)) @ seeds @ around).tocsr()
        nodes = seeds @ at_nodes
        counts = np.diff(nodes.indptr)[:, None]
        some = nodes.indices[nodes.indptr[:-1, None] + np.arange(4 * _SEED) * counts // (4 * _SEED)]
        misfits = misfit_to_quadrics(skeleton.points[some])
        likely = np.flatnonzero((misfits < skeleton.noise) & (counts[:, 0] >= _SEED))
        for rows, most in (likely[np.argsort(misfits[likely])], _MOST_LIKELY), (np.arange(len(centres)), _MOST_BLIND):
            for _ in range(most):
                if len(rows := rows[~tried[centres[rows]]]):
                    yield seeds[rows[:1]].toarray()[0] > 0

    def _absorb_slivers(self) -> Flags:
        """A long thin triangle may lean far from the shape that its corners lie on, and seem to lie between folds."""
        skeleton, before = self._skeleton, self.of_cells.copy()
        is_curved = np.array([each.name != "plane" for each in self.shapes] + [False])
        is_loose = (before == FREE) | (~is_curved[before] & (np.bincount(before + 1)[before + 1] <= 2))
        is_loose &= skeleton.corners[:, 3] == BLANK
        loose, other = np.vstack([skeleton.neighbours, skeleton.neighbours[:, ::-1]]).T
        while True:
            open_pairs, count = is_loose[loose] & is_curved[self.of_cells[other]], is_loose.sum()
            for region, rows in by_value(self.of_cells[other[open_pairs]]):
                cells, shape = loose[open_pairs][rows], self.shapes[region]
                normals = shape.distance(skeleton.points[skeleton.corners[cells, :3]].mean(axis=1))[1]
                faces_alike = np.abs(np.vecdot(normals, skeleton.normals[cells])) > _MOST_LEAN
                cells = cells[faces_alike & (self._misfits(shape, cells) <= skeleton.noise)]
                self.of_cells[cells], is_loose[cells] = region, False
            if is_loose.sum() == count:
                return self.of_cells != before

    def _misfits(self, shape: Shape, cells: Integers) -> Floats:
        nodes = self._skeleton.trusted[cells]
        return np.max(misfit(shape, self._skeleton.points[nodes]) * (nodes != BLANK), axis=1)

    def _grown(self, shape: Shape, piece: Integers, graph: Any, seed: Flags) -> tuple[Shape, Integers]:
        """The fit to a small seed strays far from it, so it is made anew as the region grows."""
        inside, noise = seed, self._skeleton.noise
        while True:
            for slack in (10, 1):
                near = np.flatnonzero(inside | (self._misfits(shape, piece) <= slack * noise))
                label = connected_components(graph[near][:, near])[1]
                grown = near[np.isin(label, label[inside[near]])]
                better = shape.refitted(self._points(piece[grown]))
                if self._misfits(better, piece[grown]).max() <= noise:
                    shape = better
                    break
            if len(grown) == inside.sum():
                return shape, piece[inside]
            inside = np.isin(np.arange(len(piece)), grown)

    def _ends_abruptly(self, shape: Shape, cells: Integers) -> bool:
        beyond = np.setdiff1d(self._graph[cells].indices, cells)
        if not len(beyond):
            return True
        scatter = np.sqrt(np.mean(misfit(shape, self._points(cells)) ** 2))
        return bool(np.median(self._misfits(shape, beyond)) > _ABRUPT * scatter)
