"""Plane curves in (r, z), each addressed by the fraction of its arc length."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss

from meshes.arrays import Floats, roots
from meshes.errors import GeometryError

R, Z = range(2)

_POINTS, _WEIGHTS = leggauss(8)
_NO_SLOPE = 1e-9


class Curve(ABC):
    length: float
    knots: Floats = np.empty(0)  # inner fractions where the curve is not analytic

    @abstractmethod
    def evaluate(self, fraction: Floats) -> tuple[Floats, Floats]:
        """The position and the unit tangent, each with a last axis of two."""

    @cached_property
    def turning_points(self) -> Floats:
        """The inner fractions where the tangent is level or upright."""
        grid = np.union1d(np.linspace(0, 1, 65), self.knots)
        level = roots(lambda fraction: self.evaluate(fraction)[1][:, 1], grid, noise=_NO_SLOPE)
        upright = roots(lambda fraction: self.evaluate(fraction)[1][:, 0], grid, noise=_NO_SLOPE)
        return np.union1d(level, upright)

    @cached_property
    def extremes(self) -> Floats:
        """The ends and turning points as positions, in order. The curve is monotonic between them."""
        return self.evaluate(np.concatenate([[0], self.turning_points, [1]]))[0]

    def crossings(self, value: float, coordinate: int = Z) -> Floats:
        """The inner fractions where the curve passes through this value of z, or of r."""
        if not self.extremes[:, coordinate].min() < value < self.extremes[:, coordinate].max():
            return np.empty(0)
        grid = np.concatenate([[0], self.turning_points, [1]])
        return roots(lambda fraction: self.evaluate(fraction)[0][:, coordinate] - value, grid)

    def between(self, start: float, end: float) -> "Curve":
        """Its part between two fractions."""
        return self if (start, end) == (0, 1) else Portion(self, start, end)


class Portion(Curve):
    def __init__(self, whole: Curve, start: float, end: float) -> None:
        self._whole, self._start, self._share = whole, start, end - start
        self.length = whole.length * self._share
        self.knots = (whole.knots[(whole.knots > start) & (whole.knots < end)] - start) / self._share

    def evaluate(self, fraction: Floats) -> tuple[Floats, Floats]:
        return self._whole.evaluate(self._start + self._share * fraction)


class Line(Curve):
    turning_points = np.empty(0)

    def __init__(self, start: Floats, end: Floats) -> None:
        self.start, self.end, self._chord = start, end, end - start
        self.length = float(np.hypot(*self._chord))
        if self.length == 0:
            raise GeometryError("both ends lie at one place; give two different points")

    def evaluate(self, fraction: Floats) -> tuple[Floats, Floats]:
        position = self.start + fraction[..., None] * self._chord
        tangent = np.empty(position.shape)
        tangent[...] = self._chord / self.length
        return position, tangent

    @cached_property
    def extremes(self) -> Floats:
        return np.array([self.start, self.end])

    def crossings(self, value: float, coordinate: int = Z) -> Floats:
        low, high = self.start[coordinate], self.end[coordinate]
        return np.array([(value - low) / (high - low)] if min(low, high) < value < max(low, high) else [])

    def between(self, start: float, end: float) -> Curve:
        return self if (start, end) == (0, 1) else Line(*self.evaluate(np.array([start, end]))[0])


class Arc(Curve):
    """A circular arc that leaves `start` in the direction `heading` and turns counter-clockwise by `sweep`."""

    def __init__(self, start: Floats, heading: float, radius: float, sweep: float) -> None:
        self.start, self.heading, self.sweep = start, heading, sweep
        self.length = radius * abs(sweep)

    def evaluate(self, fraction: Floats) -> tuple[Floats, Floats]:
        turned = self.sweep * fraction
        # By the chord, not from the centre: a shallow arc keeps its digits.
        chord = 2 * self.length / self.sweep * np.sin(turned / 2)
        return self.start + chord[..., None] * direction(self.heading + turned / 2), direction(self.heading + turned)

    @cached_property
    def turning_points(self) -> Floats:
        low, high = sorted((self.heading, self.heading + self.sweep))
        quarters = np.arange(np.ceil((low + _NO_SLOPE) / (np.pi / 2)), (high - _NO_SLOPE) / (np.pi / 2))
        return np.sort((quarters * np.pi / 2 - self.heading) / self.sweep)


class Parametric(Curve):
    """A curve whose arc length has no closed form: it is integrated over `panels` of the parameter and inverted."""

    def __init__(self, panels: Floats) -> None:
        self._panels = panels
        self._distances = np.concatenate([[0], np.cumsum(self._distance(panels[:-1], panels[1:]))])
        self.length = float(self._distances[-1])

    @abstractmethod
    def _position(self, parameter: Floats) -> Floats: ...

    @abstractmethod
    def _velocity(self, parameter: Floats) -> Floats: ...

    def _speed(self, parameter: Floats) -> Floats:
        return np.linalg.norm(self._velocity(parameter), axis=-1)

    def _distance(self, low: Floats, high: Floats) -> Floats:
        half = (high - low) / 2
        return half * (self._speed(low[..., None] + half[..., None] * (1 + _POINTS)) @ _WEIGHTS)

    def evaluate(self, fraction: Floats) -> tuple[Floats, Floats]:
        distance = fraction * self.length
        panel = np.clip(np.searchsorted(self._distances, distance) - 1, 0, len(self._panels) - 2)
        parameter = np.asarray(np.interp(distance, self._distances, self._panels))
        for _ in range(20):
            miss = self._distances[panel] + self._distance(self._panels[panel], parameter) - distance
            parameter = parameter - miss / self._speed(parameter)
            if not np.any(np.abs(miss) > 1e-11 * self.length):  # the last Newton step has squared this
                break
        velocity = self._velocity(parameter)
        return self._position(parameter), velocity / np.linalg.norm(velocity, axis=-1, keepdims=True)


class Ellipse(Parametric):
    """center + semi_axes (cos a, sin a), with a running from `angle` to `angle + sweep`."""

    def __init__(self, center: Floats, semi_axes: Floats, angle: float, sweep: float) -> None:
        self.center, self.semi_axes, self.angle, self.sweep = center, semi_axes, angle, sweep
        slenderness = semi_axes.max() / semi_axes.min()
        if slenderness > 1000:
            raise GeometryError("the ellipse is over 1000 times as long as it is wide; use a straight shell")
        super().__init__(np.linspace(0, 1, 17 + int(8 * slenderness * abs(sweep))))

    def _position(self, parameter: Floats) -> Floats:
        return self.center + self.semi_axes * direction(self.angle + self.sweep * parameter)

    def _velocity(self, parameter: Floats) -> Floats:
        return self.sweep * self.semi_axes * direction(self.angle + self.sweep * parameter + np.pi / 2)


class Hyperbola(Parametric):
    """r^2 = a^2 + c (z - z0)^2 between two heights, with the throat (a, z0)."""

    def __init__(self, throat: Floats, opening: float, heights: Floats) -> None:
        self._throat, self._opening, self._heights = throat, opening, heights
        super().__init__(np.linspace(0, 1, 33))

    def _position(self, parameter: Floats) -> Floats:
        z = self._heights[0] + parameter * (self._heights[1] - self._heights[0])
        return np.stack([np.sqrt(self._throat[R] ** 2 + self._opening * (z - self._throat[Z]) ** 2), z], axis=-1)

    def _velocity(self, parameter: Floats) -> Floats:
        r, z = np.moveaxis(self._position(parameter), -1, 0)
        slope = self._opening * (z - self._throat[Z]) / r
        return (self._heights[1] - self._heights[0]) * np.stack([slope, np.ones(slope.shape)], axis=-1)


class Spline(Parametric):
    """The cubic spline through `points` by chord length: not-a-knot, or periodic if it closes."""

    def __init__(self, points: Floats) -> None:
        from scipy.interpolate import CubicSpline  # slow to import, and few models need it

        chords = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])
        closed = np.array_equal(points[0], points[-1])
        self._spline = CubicSpline(chords, points, bc_type="periodic" if closed else "not-a-knot")
        panels_per_chord = 8
        steps = np.arange(panels_per_chord * (len(chords) - 1) + 1) / panels_per_chord
        panels = np.interp(steps, np.arange(len(chords)), chords)
        velocity = self._velocity(panels)
        reversals = np.sum(velocity[:-1] * velocity[1:], axis=1) <= 0
        if reversals.any():
            r, z = self._position(panels[np.argmax(reversals)])
            raise GeometryError(
                f"the spline doubles back near [{r:.6g}, {z:.6g}]; list the points in order, "
                "and start a new shell at a corner"
            )
        super().__init__(panels)
        self.knots = self._distances[panels_per_chord:-1:panels_per_chord] / self.length

    def _position(self, parameter: Floats) -> Floats:
        return self._spline(parameter)

    def _velocity(self, parameter: Floats) -> Floats:
        return self._spline(parameter, 1)


class Shifted(Parametric):
    """A curve with a small, smooth shift, which is given at some of its fractions."""

    def __init__(self, base: Curve, fractions: Floats, shifts: Floats, knots: Floats) -> None:
        from scipy.interpolate import make_interp_spline

        self._base, self._shift = base, make_interp_spline(fractions, shifts, k=5)
        super().__init__(np.union1d(fractions[::4], [*base.knots, 1.0]))
        self.knots = np.union1d(base.knots, knots)

    @cached_property
    def turning_points(self) -> Floats:
        """At an end that was level or upright, the spline's own error would make one."""
        found = super().turning_points
        return found[(found > 1e-4) & (found < 1 - 1e-4)]

    def _position(self, parameter: Floats) -> Floats:
        return self._base.evaluate(parameter)[0] + self._shift(parameter)

    def _velocity(self, parameter: Floats) -> Floats:
        return self._base.length * self._base.evaluate(parameter)[1] + self._shift(parameter, 1)


def direction(angle: Floats | float) -> Floats:
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)
