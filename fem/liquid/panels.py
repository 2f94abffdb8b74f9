"""An outline divided into panels, which shrink toward its corners, and a source outside each of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from elements.profile.shell import normal_of
from fem.binding.profile.geometry import Geometry
from fem.liquid.outlines import AXIS, FREE_SURFACE, Piece, turn_between
from meshes.arrays import Floats, Integers
from meshes.profile.curves import R

GAUSS_POINTS, _GAUSS_WEIGHTS = leggauss(5)
_DISTANCE = 1.4  # of a source from its panel, in lengths of that
_GROWTH = 0.55  # of a panel with its distance from a corner
_SMOOTH = 0.05  # radians
# The panel at a corner, as a share of the longest. The flow is singular at a shore, and more so round an edge.
_AT_A_NOOK, _AT_A_SHORE, _AT_AN_EDGE = 0.4, 0.01, 0.002
_MOST_TURN = 0.35  # radians in a panel
MOST_PHASE, _SMOOTH_PHASE = 3.0, 7.0  # of a wave around, over the length of a panel
_HALF = np.geomspace(1e-7, 0.5, 80)
_SHARES = np.unique(np.concatenate([_HALF, 1 - _HALF, np.linspace(0, 1, 41)]).round(12))


@dataclass(frozen=True, eq=False, kw_only=True)
class Panels:
    """Arrays of (panel, ...), with places as (r, z)."""

    member: Integers  # as of a `Piece`
    fractions: Floats  # of that member, at both ends
    lengths: Floats
    points: Floats  # (panel, Gauss point, 2)
    normals: Floats

    @property
    def measure(self) -> Floats:
        """The length that each point stands for."""
        return np.outer(self.lengths, _GAUSS_WEIGHTS / 2)

    def sources(self, revolved: bool) -> tuple[Floats, Floats]:
        """Their places, and the highest harmonic that each can serve in: its potential must be smooth over its panel.

        Those that would lie in the liquid, near another wall or beyond the axis are left out.
        """
        middles, normals = self.points[:, 2], self.normals[:, 2]
        distances = _DISTANCE * self.lengths
        sources = middles + distances[:, None] * normals
        apart = sources[:, None] - self.points.reshape(-1, 2)
        squares = np.vecdot(apart, apart)
        nearest = squares.argmin(axis=1)
        is_outside = np.vecdot(apart[np.arange(len(sources)), nearest], self.normals.reshape(-1, 2)[nearest]) > 0
        is_clear = np.all(
            squares > (0.8 * np.minimum(self.lengths.repeat(len(GAUSS_POINTS)), distances[:, None])) ** 2, axis=1
        )
        highest = _SMOOTH_PHASE * sources[:, R] / self.lengths if revolved else np.ones(len(sources))
        kept = is_outside & is_clear & (highest > 0.7)
        return sources[kept], highest[kept]


class Sizes(NamedTuple):
    """The longest panels."""

    of_walls: float
    of_lids: float  # the free surface, and a rigid floor
    highest: int  # the harmonic that they must serve


def panels_of(outline: Sequence[Piece], geometry: Geometry, sizes: Sizes, fineness: float) -> Panels:
    """All are `fineness` times shorter than those sizes, and those at corners shorter still."""
    sampled = [each.evaluate(geometry, _SHARES) for each in outline]
    corners, at_corners = _corners(outline, [tangent for _, tangent in sampled])
    parts = []
    for piece, (position, tangent) in zip(outline, sampled, strict=True):
        if piece.member == AXIS:
            continue
        length = piece.length(geometry)
        distances = np.linalg.norm(position[:, None] - corners, axis=2)
        graded = at_corners * sizes.of_walls / fineness**2 + _GROWTH * distances
        size = np.min(graded, axis=1, initial=sizes.of_walls if piece.member >= 0 else sizes.of_lids)
        if geometry.revolved and piece.member >= 0:
            size = np.minimum(size, _longest_near_the_axis(position[:, R], normal_of(tangent)[:, R], sizes))
        steps = length * np.diff(_SHARES) * (1 / size[1:] + 1 / size[:-1]) / 2
        counted = fineness * np.append(
            0, np.cumsum(np.maximum(steps, np.hypot(*np.diff(tangent, axis=0).T) / _MOST_TURN))
        )
        edges = np.interp(np.linspace(0, counted[-1], 1 + int(np.ceil(counted[-1]))), counted, _SHARES)
        points, tangents = piece.evaluate(geometry, edges[:-1, None] + np.outer(np.diff(edges), (1 + GAUSS_POINTS) / 2))
        fractions = np.interp(np.column_stack([edges[:-1], edges[1:]]), [0, 1], piece.fractions)
        parts.append(
            (np.full(len(points), piece.member), fractions, length * np.diff(edges), points, normal_of(tangents))
        )
    member, fractions, lengths, points, normals = map(np.concatenate, zip(*parts, strict=True))
    return Panels(member=member, fractions=fractions, lengths=lengths, points=points, normals=normals)


def _longest_near_the_axis(radius: Floats, outward: Floats, sizes: Sizes) -> Floats:
    """A shaft must have room for its sources, and the waves around a narrow wall are short."""
    in_shaft = 0.4 * np.maximum(radius, 0.01 * sizes.of_walls) / np.maximum(-outward, 1e-9)
    of_waves = MOST_PHASE * np.maximum(radius, 0.1 * radius.max()) / np.maximum(sizes.highest * np.abs(outward), 1e-9)
    return np.minimum(in_shaft, of_waves)


def _corners(outline: Sequence[Piece], tangents: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Their places, and the size of a panel at each."""
    places, sizes = [], []
    for index, piece in enumerate(outline):
        before, turn = outline[index - 1], turn_between(tangents[index - 1][-1], tangents[index][0])
        if AXIS in (before.member, piece.member):
            size = _AT_A_SHORE if abs(turn - np.pi / 2) > _SMOOTH else 1.0  # the tip of a cone
        elif FREE_SURFACE in (before.member, piece.member):
            size = _AT_A_SHORE if turn > np.pi / 2 - _SMOOTH else _AT_AN_EDGE
        else:
            size = _AT_AN_EDGE if turn < -_SMOOTH else _AT_A_NOOK if turn > _SMOOTH else 1.0
        places.append(piece.start)
        sizes.append(size)
    return np.array(places), np.array(sizes)
