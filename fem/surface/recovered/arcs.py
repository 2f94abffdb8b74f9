"""Curves the lines of a mesh between their corners: each edge becomes an arc of a circle."""

import numpy as np

from elements.arrays import unit
from fem.surface.recovered.skeleton import Skeleton, angle_between, pairs_in_runs
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.mesh import BLANK

_SAME_CIRCLE = 0.01  # of the curvature


def arcs_through(start: Floats, middle: Floats, end: Floats, fractions: Floats) -> Floats:
    """(arc, fraction, 3). An inversion about its start makes a circle a line, and leaves a line one."""

    def inverted(arms: Floats) -> Floats:
        return arms / np.sum(arms**2, axis=-1, keepdims=True)

    turn = angle_between(middle - start, end - middle)[:, None] / np.pi
    along = ((1 - fractions) * np.sinc((1 - fractions) * turn) / (fractions * np.sinc(fractions * turn)))[..., None]
    return start[:, None] + inverted(
        along * inverted(middle - start)[:, None] + (1 - along) * inverted(end - start)[:, None]
    )


def onward(ends: Integers, points: Floats, kind: Integers, sharpest: float) -> Integers:
    """For each of the edges' ends, in one row: the end of the edge of its kind that goes on from it, if one does."""
    outward = unit(points[ends[:, ::-1]] - points[ends]).reshape(-1, 3)
    pairs = pairs_in_runs((ends * (kind.max() + 1) + kind[:, None]).ravel())
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    turns = angle_between(outward[pairs[:, 0]], -outward[pairs[:, 1]])
    pairs = pairs[turns < sharpest][np.argsort(turns[turns < sharpest], kind="stable")]
    own, best = np.unique(pairs[:, 0], return_index=True)
    found = np.full(ends.size, BLANK)
    found[own] = pairs[best, 1]
    return np.where(found[found] == np.arange(ends.size), found, BLANK)


def middles_on_lines(skeleton: Skeleton, kind: Integers, sharpest: float) -> tuple[Floats, Flags]:
    """The middles of all edges, and whether each has been moved off its chord.

    Edges of a `kind` above zero form lines. Any other is curved only if it is clearly part of a circle.
    """
    points, ends = skeleton.points, skeleton.ends
    next_end = onward(ends, points, kind, sharpest)
    goes_on, here = next_end != BLANK, points[ends.ravel()]
    own, other = points[ends[:, ::-1].ravel()] - here, points[ends.ravel()[next_end ^ 1]] - here
    # The circle through three nodes: its curvature about its binormal, along the edge from its first end to its second.
    lengths = np.linalg.norm([own, other, own - other], axis=2)
    spanned = np.cross(own, other) * np.resize([1, -1], len(own))[:, None]
    is_straight = goes_on & (np.linalg.norm(spanned, axis=1) < 2 * skeleton.noise * lengths[2])
    bends = 2 * spanned * (goes_on & ~is_straight)[:, None] / np.where(goes_on, lengths.prod(axis=0), 1)[:, None]

    # Where a line changes its curvature, each side keeps its own: the circle that its neighbour confirms counts most.
    at_ends, known = bends.reshape(-1, 2, 3), goes_on.reshape(-1, 2)
    steps = np.where(known.all(axis=1), np.linalg.norm(at_ends[:, 0] - at_ends[:, 1], axis=1), np.inf)
    largest = np.linalg.norm(at_ends, axis=2).max(axis=1) + 1e-50
    roughness = np.minimum(steps[next_end // 2].reshape(-1, 2) / largest[:, None], 1)
    weights = known / (roughness + 1e-4) ** 2
    bend = np.vecmat(weights, at_ends) / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    is_circle = steps < _SAME_CIRCLE * largest
    is_circle |= np.any(known & is_circle[next_end // 2].reshape(-1, 2), axis=1) & ~known.all(axis=1)
    moved = known.any(axis=1) & ~is_straight.reshape(-1, 2).any(axis=1) & ((kind > 0) | is_circle) & ~skeleton.is_bent
    chords = own[::2]
    length = np.linalg.norm(chords, axis=1, keepdims=True)
    sine = np.minimum(np.linalg.norm(bend, axis=1, keepdims=True) * length / 2, 1)  # of half the arc's angle
    rise = np.cross(chords, bend) * length / (4 + 4 * np.sqrt(1 - sine**2))
    return np.where(moved[:, None], points[ends].mean(axis=1) + rise, skeleton.middles), moved
