"""The flow of a liquid in any shape, from point sources that stand evenly round it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from elements.surface.tying import triangle_points
from elements.surface.unknowns import PER_NODE
from fem.binding.assembly import Assembly
from fem.binding.liquids import MovingLiquid
from fem.liquid.added_mass import Wetting
from fem.liquid.flow import Boundary, Flow
from fem.liquid.lids import Lid, lids_of
from fem.liquid.pools import Pool, freeboard_of
from fem.liquid.wetted import Patch, Triangles, depths_of, rims_of, wetted_triangles
from fem.results.liquids import LiquidSurface
from meshes.arrays import Flags, Floats, Integers

_SHARES = np.column_stack([1 - triangle_points(1 / 6).sum(axis=1), triangle_points(1 / 6)])  # of three points' corners
_LONGEST = 1.2  # spacings, of a triangle of the quadrature
_DISTANCES = 1.2, 2.2, 4.0  # spacings, of a source from its wall. The farthest that has room leaves the least ripple.
_CLEAR = 0.6  # of its distance: so near may a source lie to another wall
_GAP = 0.72  # spacings between the closest two sources, if each stands for a square of one spacing
COARSER = 0.55  # the share of the sources that the error is judged with


class _Piece(NamedTuple):
    """Points of the quadrature, and the nodes whose shifts they take."""

    points: Floats
    spans: Floats  # the outward normal times the area
    nodes: Integers  # (point, node)
    shapes: Floats


class ShutEnds(NamedTuple):
    """The nodes of the rims that no liquid can pass."""

    at_diaphragms: Flags
    on_nozzles: Flags


class Body:
    """One body of liquid in an assembly."""

    def __init__(
        self, assembly: Assembly, liquid: MovingLiquid, wet: Sequence[Patch], walls: Sequence[Patch], ends: ShutEnds
    ) -> None:
        """`walls` are all the cells that its loads name."""
        self._assembly, self.liquid, self._wet, self._ends = assembly, liquid, wet, ends
        cells = np.concatenate([np.column_stack([np.full(len(rows), id(block)), rows]) for block, rows, _ in wet])
        if len(np.unique(cells, axis=0)) < len(cells):
            raise liquid.on_both_faces()
        self._rims = rims_of(wet)
        self._depth = max(depths_of(liquid, block.positions[rows], assembly.size).max() for block, rows, _ in wet)
        points = np.concatenate([block.positions[rows].reshape(-1, 3) for block, rows, _ in walls])
        normals = [(sides[:, None, None] * block.directors[rows]).reshape(-1, 3) for block, rows, sides in walls]
        self._freeboard = freeboard_of(liquid, points, np.concatenate(normals))
        boundary = self._boundary(assembly.size / 8)[0]
        self.area = float(boundary.areas.sum())
        self.volume = float(np.vecdot(boundary.points - points.mean(axis=0), boundary.normals) @ boundary.areas / 3)
        if self.volume <= 0:
            raise liquid.not_enclosed("it lies outside them")

    def _boundary(self, spacing: float) -> tuple[Boundary, list[_Piece], Lid | None, bool]:
        """With its pieces, the free surface, which comes last, and whether it needs a floor."""
        size, longest = self._assembly.size, _LONGEST * spacing
        walls, shores = zip(*(wetted_triangles(each, self.liquid, longest, size) for each in self._wet), strict=True)
        is_shut = self._ends.at_diaphragms | self._ends.on_nozzles
        lids = lids_of(self.liquid, self._rims, np.concatenate(shores), self._depth, longest, size, is_shut)
        pieces = [
            *map(_on_walls, walls),
            *(self._on_lid(each) for each in (*lids.ends, lids.floor, lids.surface) if each),
        ]
        points, spans = (np.concatenate([getattr(each, name) for each in pieces]) for name in ("points", "spans"))
        areas, free_count = np.linalg.norm(spans, axis=1), len(pieces[-1].points) if lids.surface else 0
        boundary = Boundary(
            points=points,
            normals=spans / np.maximum(areas, 1e-300)[:, None],
            areas=areas,
            spacing=np.full(len(areas), spacing),
            is_free=np.arange(len(areas)) >= len(areas) - free_count,
        )
        return boundary, pieces, lids.surface, lids.floor is not None

    def _on_lid(self, lid: Lid) -> _Piece:
        """The end of a nozzle moves as a piston, with the mean of its rim. A diaphragm stays with the ground."""
        corners = lid.points[lid.triangles]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 6
        points = (_SHARES @ corners).reshape(-1, 3)
        nodes, lengths = self._rims.nodes[lid.edges].ravel(), self._rims.lengths[lid.edges].ravel()
        if self._ends.at_diaphragms[nodes].all():
            nodes, lengths = nodes[:0], lengths[:0]
        shares = np.tile(lengths / (lengths.sum() or 1), (len(points), 1))
        return _Piece(
            points, np.outer(areas.repeat(len(_SHARES)), lid.normal), np.tile(nodes, (len(points), 1)), shares
        )

    def wetting(self, spacing: float) -> Wetting:
        boundary, pieces, surface, has_floor = self._boundary(spacing)
        sources = _sources(boundary, spacing)
        values = cdist(boundary.points, sources)
        np.reciprocal(values, out=values)

        def slopes(rows: slice) -> Floats:
            points, normals = boundary.points[rows], boundary.normals[rows]
            squares = cdist(points, sources, "sqeuclidean")
            return (normals @ sources.T - np.vecdot(normals, points)[:, None]) / (squares * np.sqrt(squares))

        pool = Pool(
            liquid=self.liquid,
            flow=Flow(boundary, values, slopes, has_mean=True),
            surface=partial(_drawn, surface),
            bottom=self.liquid.level - self._depth,
            freeboard=self._freeboard,
            has_floor_of_its_own=has_floor,
        )
        return Wetting(pool, sparse.vstack([_coupling(each, len(self._assembly.points)) for each in pieces]).tocsr())


def with_fewer_sources(wetting: Wetting) -> Wetting:
    flow = wetting.pool.flow
    return wetting._replace(
        pool=replace(wetting.pool, flow=flow.with_fewer_sources(round(COARSER * flow.source_count)))
    )


def _on_walls(triangles: Triangles) -> _Piece:
    (block, rows, sides), corners = triangles
    natural, positions = _SHARES @ corners, block.positions[rows]
    tangents = block.cell.slopes(natural) @ positions[:, None]
    weights = sides * np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    spans = weights[:, None, None] * np.cross(tangents[..., 0, :], tangents[..., 1, :])
    shapes, kept = block.cell.shapes(natural), spans.any(axis=2)
    return _Piece((shapes @ positions)[kept], spans[kept], block.nodes[rows][np.nonzero(kept)[0]], shapes[kept])


def _coupling(piece: _Piece, node_count: int) -> Any:
    """(point, unknown): the flux."""
    entries, columns = piece.shapes[..., None] * piece.spans[:, None], PER_NODE * piece.nodes[..., None] + np.arange(3)
    starts = np.arange(len(entries) + 1) * 3 * piece.nodes.shape[1]
    return sparse.csr_array((entries.ravel(), columns.ravel(), starts), shape=(len(entries), PER_NODE * node_count))


def _sources(boundary: Boundary, spacing: float) -> Floats:
    """Each is the farthest from those before it, so that the first ones alone stand evenly too."""
    _, thinned = np.unique(np.hstack([(3 * boundary.points / spacing).round(), boundary.normals.round()]), True, axis=0)
    feet, normals, tree = boundary.points[thinned], boundary.normals[thinned], KDTree(boundary.points)
    places = np.full(feet.shape, np.nan)
    for distance in spacing * np.array(_DISTANCES):
        trials = feet + distance * normals
        distances, nearest = tree.query(trials)
        is_outside = np.vecdot(trials - boundary.points[nearest], boundary.normals[nearest]) > 0
        has_room = is_outside & (distances > _CLEAR * distance)
        places[has_room] = trials[has_room]
    feet, places = (each[np.isfinite(places[:, 0])] for each in (feet, places))
    chosen, apart = [0], np.full(len(places), np.inf)
    while True:
        apart = np.minimum(apart, cdist(feet[chosen[-1:]], feet)[0])
        if apart.max() < _GAP * spacing:
            return places[chosen]
        chosen.append(int(apart.argmax()))


def _drawn(surface: Lid | None, rise: Floats) -> LiquidSurface:
    """A corner takes the mean of its triangles' planes through their three points."""
    assert surface is not None
    corners, at_corners = surface.triangles.ravel(), np.linalg.solve(_SHARES, rise.reshape(-1, 3).T).T.ravel()
    sums, counts = (np.bincount(corners, each, len(surface.points)) for each in (at_corners, None))
    return LiquidSurface(surface.points, surface.triangles, sums / np.maximum(counts, 1), surface.normal)
