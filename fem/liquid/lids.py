"""The flat pieces that close a liquid where no shell does: its surface, a floor, a diaphragm, the end of a nozzle."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.spatial import Delaunay, KDTree

from elements.arrays import unit
from fem.binding.liquids import MovingLiquid
from fem.liquid.wetted import NEAR, Rims, depths_of
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.cleaning import components

_RAYS = 0.3, 1.4, 2.5  # angles; of three, one may slip through a gap in the outline


class Lid(NamedTuple):
    points: Floats
    triangles: Integers
    normal: Floats  # out of the liquid
    edges: Integers  # of the rim that it moves with; none if it stays with the ground


class Lids(NamedTuple):
    surface: Lid | None
    floor: Lid | None
    ends: list[Lid]


def lids_of(
    liquid: MovingLiquid, rims: Rims, shore: Floats, depth: float, longest: float, size: float, is_shut: Flags
) -> Lids:
    """The liquid is so `depth` deep. Unless its nodes are shut, a rim below its level must lie on the floor."""
    depths, no_edges = depths_of(liquid, rims.points, size), np.empty(0, np.intp)
    on_floor = depths.min(axis=1) > depth - 10 * NEAR * size
    of_ends = (depths.max(axis=1) > 0) & ~on_floor
    if (leaks := of_ends & ~is_shut[rims.nodes].all(axis=1)).any():
        x, y, z = rims.points[leaks].reshape(-1, 3)[depths[leaks].argmax()].round(6 - int(np.log10(size))) + 0.0
        raise liquid.not_enclosed(f"they end, or turn their other face to it, at [{x:.4g}, {y:.4g}, {z:.4g}]")
    ends, of_surface, of_floor = [], [shore], [_segments(rims.points[on_floor])]
    for own in _by_plane(rims, of_ends):
        outline = _below(_segments(rims.points[own]), liquid, size)
        tips = _loose_ends(outline, size)
        at_tips = depths_of(liquid, tips, size)
        top, bottom = (_paired(tips[each]) for each in (at_tips < depth / 2, at_tips >= depth / 2))
        of_surface.append(top)
        of_floor.append(bottom)
        ends.append(_lid(np.concatenate([outline, top, bottom]), _normal_of(outline), np.flatnonzero(own), longest))
    surface, floor = np.concatenate(of_surface), np.concatenate(of_floor)
    return Lids(
        _lid(surface, -liquid.down, no_edges, longest) if len(surface) else None,
        _lid(floor, liquid.down, no_edges, longest) if on_floor.any() else None,
        ends,
    )


def _segments(lines: Floats) -> Floats:
    return np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 3)


def _by_plane(rims: Rims, chosen: Flags) -> Iterator[Flags]:
    """Each connected rim; those that lie in one plane y = constant, as at a diaphragm, together."""
    label = components(int(rims.nodes.max(initial=0)) + 1, rims.nodes[chosen, :2])[rims.nodes[:, 0]]
    along = rims.points[..., 1]
    for number in np.unique(label[chosen]):
        own = chosen & (label == number)
        if own.any() and not np.ptp(along[own].round(9)):
            own = chosen & np.all(along.round(9) == along[own][0, 0].round(9), axis=1)
        if own.any():
            yield own
        chosen = chosen & ~own


def _below(segments: Floats, liquid: MovingLiquid, size: float) -> Floats:
    depths = depths_of(liquid, segments, size)
    segments, depths = segments[depths.max(axis=1) > 0], depths[depths.max(axis=1) > 0]
    shares = np.divide(depths, depths - depths[:, ::-1], out=np.zeros(depths.shape), where=depths < 0)
    return segments + shares[..., None] * (segments[:, ::-1] - segments)


def _loose_ends(segments: Floats, size: float) -> Floats:
    points = segments.reshape(-1, 3)
    return points[np.ravel(KDTree(points).query(points, k=[2])[0]) > 1e-9 * size]


def _paired(tips: Floats) -> Floats:
    """They lie on one line, and the liquid between each second pair."""
    if len(tips):
        tips = tips[np.argsort(tips[:, np.ptp(tips, axis=0).argmax()])]
    return tips[: len(tips) // 2 * 2].reshape(-1, 2, 3)


def _normal_of(outline: Floats) -> Floats:
    """The lid continues the wall, so it runs round its rim the other way."""
    arms = outline - outline.mean(axis=(0, 1))
    return unit(np.cross(arms[:, 1], arms[:, 0]).sum(axis=0))


def _lid(outline: Floats, normal: Floats, edges: Integers, longest: float) -> Lid:
    """Delaunay's triangles, between close points on the outline and a grid within it."""
    axes, center = null_space(normal[None]), outline.mean(axis=(0, 1))
    flat = (outline - center) @ axes
    counts = np.ceil(2 * np.linalg.norm(flat[:, 1] - flat[:, 0], axis=1) / longest).astype(np.intp).clip(min=1) + 1
    shares = (np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)) / (counts - 1).repeat(counts)
    start, end = np.moveaxis(flat.repeat(counts, axis=0), 1, 0)
    border = start + shares[:, None] * (end - start)
    border = border[np.unique((border / longest * 100).round(), axis=0, return_index=True)[1]]
    lines = (
        np.arange(low, high, 0.7 * longest) for low, high in zip(border.min(axis=0), border.max(axis=0), strict=True)
    )
    grid = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
    points = np.concatenate([border, grid[(KDTree(border).query(grid)[0] > 0.35 * longest) & _is_within(grid, flat)]])
    triangles = Delaunay(points).simplices.astype(np.intp)
    return Lid(center + points @ axes.T, triangles[_is_within(points[triangles].mean(axis=1), flat)], normal, edges)


def _is_within(points: Floats, outline: Floats) -> Flags:
    """Whether rays from them cross the outline an odd number of times."""
    votes = np.zeros(len(points), np.intp)
    for angle in _RAYS:
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        (x, y), ((x0, x1), (y0, y1)) = (points @ turn).T[..., None], (outline @ turn).T
        is_beyond = ((x0 - x) * (y1 - y) - (x1 - x) * (y0 - y) > 0) == (y1 > y0)
        votes += np.sum(((y0 > y) != (y1 > y)) & is_beyond, axis=1) % 2
    return votes >= 2
