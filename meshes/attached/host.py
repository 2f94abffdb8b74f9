"""A smooth stretch of a surface of revolution, addressed by the distance along its meridian."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.profile.curves import Curve, R, Z

_SAMPLES, _KNOTS, _STEPS = 400, 2000, 6


class Foot(NamedTuple):
    """The point of the surface that lies nearest to a given one."""

    distance: Floats  # along the meridian
    position: Floats
    normal: Floats
    along: Floats  # the meridian's tangent


def angles_of(points: Floats) -> Floats:
    return np.arctan2(points[..., 1], points[..., 0])


def turned(vectors: Floats, angle: Floats) -> Floats:
    """From (r, z) to (x, y, z)."""
    r, z, angle = np.broadcast_arrays(vectors[..., R], vectors[..., Z], angle)
    return np.stack([r * np.cos(angle), r * np.sin(angle), z], axis=-1)


class Host:
    """Its curves follow each other without a kink. Beyond its ends it goes on straight, so that an overshoot shows."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.curves = curves
        self.edges = np.cumsum([0, *(each.length for each in curves)])
        self.length = float(self.edges[-1])

    def on_curves(self, distance: Floats) -> tuple[Integers, Floats]:
        """The curve that each lies on, and its fraction."""
        index = np.searchsorted(self.edges[1:-1], distance)
        return index, np.clip((distance - self.edges[index]) / np.diff(self.edges)[index], 0, 1)

    @cached_property
    def _spline(self) -> Any:
        """It is far quicker than a curve that must find its own arc length, and as exact as round-off allows."""
        from scipy.interpolate import CubicHermiteSpline, PPoly

        fractions = np.linspace(0, 1, _KNOTS)
        parts = [
            CubicHermiteSpline(start + curve.length * fractions, *curve.evaluate(fractions))
            for start, curve in zip(self.edges, self.curves, strict=False)
        ]
        knots = np.append([each.x[:-1] for each in parts], self.length)
        return PPoly(np.concatenate([each.c for each in parts], axis=1), knots)

    def meridian(self, distance: Floats) -> tuple[Floats, Floats]:
        """The position and the tangent, along r and z."""
        within = distance.clip(0, self.length)
        position, tangent = self._spline(within), self._spline(within, 1)
        return position + (distance - within)[..., None] * tangent, tangent

    def at(self, distance: Floats, angle: Floats) -> Foot:
        position, tangent = self.meridian(distance)
        return Foot(
            distance, turned(position, angle), turned(tangent[..., ::-1] * [1, -1], angle), turned(tangent, angle)
        )

    @cached_property
    def _samples(self) -> tuple[Floats, Any]:
        from scipy.spatial import KDTree

        distances = np.linspace(0, self.length, _SAMPLES * len(self.curves))
        return distances, KDTree(self.meridian(distances)[0])

    def foot(self, points: Floats) -> Foot:
        in_plane = np.stack([np.hypot(points[..., 0], points[..., 1]), points[..., 2]], axis=-1)
        distances, tree = self._samples
        distance = distances[tree.query(in_plane)[1]]
        for _ in range(_STEPS):
            position, tangent = self.meridian(distance)
            step = np.vecdot(in_plane - position, tangent)
            distance = distance + step
            if np.abs(step).max(initial=0) < 1e-11 * self.length:
                break
        return self.at(distance, angles_of(points))

    def sharpest_radius(self, low: float, high: float) -> float:
        """The least radius of curvature between two distances, in any direction."""
        distances = np.linspace(max(low, 0), min(high, self.length), 41)
        position, tangent = self.meridian((distances[1:] + distances[:-1]) / 2)
        along = np.linalg.norm(np.diff(tangent, axis=0), axis=1).max() / (distances[1] - distances[0])
        return float(1 / max(along, np.abs(tangent[:, Z] / position[:, R]).max(), 1e-30))

    def flattened(self, points: Floats, toward_end: bool) -> Floats:
        """A map of these points to a plane that keeps angles, with one end of the meridian toward its origin.

        The logarithm of the radius in the plane is the integral of ds / r, as in Mercator's projection.
        """
        distance = self.foot(points).distance.clip(1e-9 * self.length, (1 - 1e-9) * self.length)
        stops = np.union1d(distance, np.linspace(distance.min(), distance.max(), 400))
        radii = np.maximum(self.meridian(stops)[0][:, R], 1e-30)
        # Over each step r is linear, so its logarithmic mean integrates 1 / r exactly, also next to a pole.
        growth = np.diff(np.log(radii))
        is_even = np.abs(growth) < 1e-9
        mean = np.where(is_even, radii[1:], np.diff(radii) / np.where(is_even, 1.0, growth))
        logarithm = np.interp(distance, stops, np.append(0, np.cumsum(np.diff(stops) / mean))) * (
            -1 if toward_end else 1
        )
        place = np.exp(logarithm - logarithm.max() + 1j * angles_of(points))
        return np.stack([place.real, place.imag], axis=-1)
