"""The shapes of imperfections. Points and shifts are along x, y and z."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meshes.arrays import Floats

MOST_PHASE = 2.2  # of a wave over one cell
_GROWTH = 0.5  # of a cell with its distance from the imperfection
_UPWARD = np.array([0.0, 0.0, 1.0])


class Deviation(ABC):
    """Of the stress-free shape from the drawn one."""

    @property
    def is_symmetric(self) -> bool:
        """Whether it is the same in every plane of a profile."""
        return not self.waves

    @property
    def waves(self) -> int:
        """The most that it has around or along."""
        return 0

    @abstractmethod
    def shift(self, points: Floats) -> Floats: ...

    @abstractmethod
    def size_along(self, points: Floats) -> Floats:
        """The longest cell of the second order that shows it, along the profile through each point."""

    def size_across(self, points: Floats) -> Floats:
        """The same for a cell at each point, across the profile, apart from its `waves`."""
        return np.full(len(points), np.inf)


def total_shift(deviations: Sequence[Deviation], points: Floats) -> Floats:
    return np.sum([each.shift(points) for each in deviations], axis=0)


def in_profile(points: Floats, revolved: bool) -> tuple[Floats, Floats]:
    """Their (r, z), and the direction r at each."""
    if not revolved:
        return points[:, [0, 2]], np.broadcast_to([1.0, 0.0, 0.0], points.shape)
    radius, angle = np.hypot(points[:, 0], points[:, 1]), np.arctan2(points[:, 1], points[:, 0])
    return np.column_stack([radius, points[:, 2]]), np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])


@dataclass(frozen=True, eq=False)
class WeldDepression(Deviation):
    """Type A of Rotter and Teng (1989): depth exp(-u) (cos u + sin u), with u = pi x / half_wave."""

    center: Floats  # (r, z)
    depth: Floats  # along r and z
    half_wave: float
    revolved: bool

    def _distance(self, points: Floats) -> Floats:
        return np.linalg.norm(in_profile(points, self.revolved)[0] - self.center, axis=1)

    def shift(self, points: Floats) -> Floats:
        place, outward = in_profile(points, self.revolved)
        phase = np.pi * self._distance(points) / self.half_wave
        if self.revolved:  # what lies on the axis stays there
            outward = outward * np.tanh(10 * place[:, :1] / self.center[0])
        return (np.exp(-phase) * (np.cos(phase) + np.sin(phase)))[:, None] * (
            self.depth[0] * outward + self.depth[1] * _UPWARD
        )

    def size_along(self, points: Floats) -> Floats:
        return self.half_wave / 4 + _GROWTH * self._distance(points)


@dataclass(frozen=True, eq=False)
class Dent(Deviation):
    """depth exp(-(distance / width)^2). On a strip it is a groove."""

    center: Floats
    depth: Floats
    width: float
    kind: str  # of the model

    @property
    def is_symmetric(self) -> bool:
        return self.kind == "strip" or (self.kind == "revolution" and not self.center[:2].any())

    def shift(self, points: Floats) -> Floats:
        return np.exp(-np.sum((points - self.center) ** 2, axis=1, keepdims=True) / self.width**2) * self.depth

    def _size(self, distance: Floats) -> Floats:
        return 0.6 * self.width + _GROWTH * np.maximum(distance - self.width, 0)

    def size_along(self, points: Floats) -> Floats:
        if self.kind == "mesh":
            return self.size_across(points)
        places, _ = in_profile(np.vstack([self.center, points]), self.kind == "revolution")
        return self._size(np.linalg.norm(places[1:] - places[0], axis=1))

    def size_across(self, points: Floats) -> Floats:
        if self.is_symmetric:
            return super().size_across(points)
        return self._size(np.linalg.norm(points - self.center, axis=1))


@dataclass(frozen=True, eq=False)
class OutOfRound(Deviation):
    """Every radius grows by the share `strain` cos n (theta - crest), times a factor by height."""

    strain: float
    count: int  # n
    crest: float
    by_height: Floats  # rows of (z, factor)

    @property
    def waves(self) -> int:
        return self.count

    def shift(self, points: Floats) -> Floats:
        wave = np.cos(self.count * (np.arctan2(points[:, 1], points[:, 0]) - self.crest))
        return (self.strain * wave * np.interp(points[:, 2], *self.by_height.T))[:, None] * points * [1, 1, 0]

    def size_along(self, points: Floats) -> Floats:
        steps = np.diff(self.by_height[:, 0])
        return np.full(len(points), steps.min() if len(steps) else np.inf)


def coarseness(deviations: Sequence[Deviation], starts: Floats, ends: Floats) -> Floats:
    """Of edges of cells of the second order, round the axis z: their lengths against those that would show them all."""
    middles, found = (starts + ends) / 2, np.zeros(len(starts))
    along = np.linalg.norm(in_profile(ends, True)[0] - in_profile(starts, True)[0], axis=1)
    lengths = np.linalg.norm(ends - starts, axis=1)
    angles = np.abs(np.angle((ends[:, 0] + 1j * ends[:, 1]) * (starts[:, 0] - 1j * starts[:, 1])))
    for each in deviations:
        shares = along / each.size_along(middles), lengths / each.size_across(middles), angles * each.waves / MOST_PHASE
        found = np.max([found, *shares], axis=0)
    return found
