"""Where cylinders round one axis meet a host, and the curves that run beside such a junction on the host."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes.arrays import Floats
from meshes.attached.host import Host
from meshes.errors import GeometryError

_WIDENINGS, _CORRECTIONS, _MARCHES = 6, 7, 4
_LEAST_COSINE = 0.17  # between the axis and the host's normal: about 80 degrees


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Bore:
    """Its angles run counter-clockwise round the axis, from the side toward which the host's meridian runs."""

    host: Host
    center: Floats  # on the host
    axis: Floats  # of length 1

    @cached_property
    def _frame(self) -> tuple[Floats, Floats, float]:
        """Two directions square to the axis, and the side of the host that the axis points to."""
        foot = self.host.foot(self.center[None])
        first = _unit(foot.along[0] - (foot.along[0] @ self.axis) * self.axis)
        return first, np.cross(self.axis, first), float(np.sign(foot.normal[0] @ self.axis))

    @property
    def side(self) -> float:
        return self._frame[2]

    def outward(self, angles: Floats) -> Floats:
        first, second, _ = self._frame
        return np.multiply.outer(np.cos(angles), first) + np.multiply.outer(np.sin(angles), second)

    def polar(self, points: Floats) -> tuple[Floats, Floats]:
        """The distance from the axis, and the angle."""
        first, second, _ = self._frame
        place = (points - self.center) @ first + 1j * ((points - self.center) @ second)
        return np.abs(place), np.angle(place)

    def height(self, points: Floats) -> Floats:
        return (points - self.center) @ self.axis

    def cut(self, radius: Floats | float, angles: Floats, guess: Floats | None = None) -> Floats:
        """The points of the host at this distance from the axis.

        Without a `guess` of their heights, they are followed outward from the centre.
        """
        arms = np.asarray(radius)[..., None] * self.outward(angles)
        height = np.zeros(arms.shape[:-1]) if guess is None else guess
        for share in np.arange(1, _WIDENINGS + 1) / _WIDENINGS if guess is None else [1]:
            for _ in range(_CORRECTIONS if share == 1 else 2):  # Newton's method on the distance from the host
                points = self.center + share * arms + height[..., None] * self.axis
                foot = self.host.foot(points)
                cosine, gap = foot.normal @ self.axis, np.vecdot(points - foot.position, foot.normal)
                if np.min(self.side * cosine) < _LEAST_COSINE / 2:
                    raise self._misses()
                height = height - gap / cosine
                if np.abs(gap).max() < 1e-11 * np.max(radius):
                    break
        if np.min(self.side * cosine) < _LEAST_COSINE or np.abs(gap).max() > 1e-7 * np.max(radius):
            raise self._misses()
        return self.center + arms + height[..., None] * self.axis

    def _misses(self) -> GeometryError:
        return GeometryError("a part of it misses its host, or only grazes it; check its size and `direction`")

    def beside(self, rim: Floats, widths: Floats | float) -> Floats:
        """The points of the host at these distances from the points `rim` of a cut, straight away from it."""
        foot, direction = self.host.foot(rim), self.outward(self.polar(rim)[1])
        for _ in range(_MARCHES):
            direction = _unit(direction - np.vecdot(direction, foot.normal)[..., None] * foot.normal)
            foot = self.host.foot(foot.position + np.asarray(widths)[..., None] / _MARCHES * direction)
        return foot.position


def perimeter(curve: Floats) -> float:
    return float(np.linalg.norm(curve - np.roll(curve, 1, axis=0), axis=1).sum())
