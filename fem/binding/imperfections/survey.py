"""A measured shape: radial deviations by height, or vertical ones by radius; each perhaps by angle too."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly

from fem.binding.imperfections.deviations import Deviation, in_profile
from fem.errors import InputError
from fem.model.imperfections import Imperfection
from fem.model.loads.fitted import Outline
from meshes.arrays import Floats
from meshes.profile.curves import R, Z

_SAME_LEVEL = 1e-9
_LEFT_OUT = 0.02  # of the largest deviation: the waves around that a mesh need not show
_OVERSHOOT = 0.15  # of that too
_STEEPEST = 0.5


@dataclass(frozen=True, eq=False)
class Survey(Deviation):
    """Cubic splines run through its values. Beyond its levels the last values hold, and they fade off its wall."""

    by: int  # the coordinate that its levels are values of. It shifts along the other.
    levels: Floats
    series: Any  # (level, harmonic): complex Fourier coefficients around
    span: tuple[float, float]  # of its wall, in the other coordinate
    reach: float  # over which it fades beyond that
    revolved: bool

    @cached_property
    def waves(self) -> int:
        beyond = np.cumsum(np.abs(self.series[:, ::-1]), axis=1).max(axis=0)[::-1]
        return max(int(np.count_nonzero(beyond > _LEFT_OUT * beyond[0])) - 1, int(self.series[:, 1:].any()))

    @cached_property
    def _along(self) -> Any:
        """Between levels that lie unevenly a spline may swing far out. Then a curve that cannot is taken."""
        spline, middles = CubicSpline(self.levels, self.series), (self.levels[1:] + self.levels[:-1]) / 2
        beyond = (
            np.abs(spline(middles) - (self.series[1:] + self.series[:-1]) / 2)
            - np.abs(np.diff(self.series, axis=0)) / 2
        )
        if beyond.clip(min=0).sum(axis=1).max() <= _OVERSHOOT * np.abs(self.series).sum(axis=1).max():
            return spline
        real, imaginary = (PchipInterpolator(self.levels, each).c for each in (self.series.real, self.series.imag))
        return PPoly(real + 1j * imaginary, self.levels)

    def shift(self, points: Floats) -> Floats:
        place, outward = in_profile(points, self.revolved)
        level, other = place[:, self.by].clip(self.levels[0], self.levels[-1]), place[:, 1 - self.by]
        terms = self._along(level) if len(self.levels) > 1 else self.series
        angles = np.outer(np.arctan2(outward[:, 1], outward[:, 0]), np.arange(self.series.shape[1]))
        size = np.sum(terms * np.exp(1j * angles), axis=1).real
        size *= np.exp(-(((other - other.clip(*self.span)) / self.reach) ** 2))
        return size[:, None] * (outward if self.by == Z else [0, 0, 1])

    def size_along(self, points: Floats) -> Floats:
        """By its curvature, as a wave with its largest deviation would have that."""
        if len(self.levels) < 3 or not self.series.any():
            return np.full(len(points), np.inf)
        bends = np.abs(self._along(self.levels, 2)).sum(axis=1)
        sizes = 1.2 * np.sqrt(np.abs(self.series).sum(axis=1).max() / (bends.max() or 1e-300))
        level = in_profile(points, self.revolved)[0][:, self.by]
        return max(sizes, np.diff(self.levels).min()) + np.abs(level - level.clip(self.levels[0], self.levels[-1])) / 2


def survey_of(table: Imperfection, outline: Outline, kind: str) -> Survey:
    rows, by, revolved = np.array(table.rows), R if table.by == "r" else Z, kind in ("revolution", "mesh")
    name, has_angles = "rz"[by], rows.shape[1] == 3
    if has_angles and not revolved:
        raise InputError(f'kind = "{kind}" has no angles; give rows of [{name}, deviation]')
    angles, (heights, values) = np.radians(rows[:, 0] % 360) * has_angles, rows[:, -2:].T
    if table.amplitude is not None:
        values = values * table.amplitude / (np.abs(values).max() or 1)
    levels = np.unique(heights)
    if len(levels) < 2 - has_angles:
        raise InputError(f"its `rows` need two or more values of {name}")
    rings = [
        _around(angles[heights == each], values[heights == each], has_angles, f"{name} = {each:g}") for each in levels
    ]
    series = np.array([np.pad(each, (0, max(map(len, rings)) - len(each))) for each in rings])
    _check_slopes(levels, series, name)

    place, outward = in_profile(outline.position, revolved)
    facing = np.abs(np.vecdot(outline.normal, outward) if by == Z else outline.normal[:, 2])
    low, high = place[:, by].min(), place[:, by].max()
    if levels[0] > high + _SAME_LEVEL * abs(high) or levels[-1] < low - _SAME_LEVEL * abs(low):
        raise InputError(
            f"its rows run from {name} = {levels[0]:g} to {levels[-1]:g}, but the wall from {low:g} to {high:g}; "
            "check their units, and `by`"
        )
    if not (facing > 0.2).any():
        other = "rz"[1 - by]
        raise InputError(f'a deviation by {name} points along {other}, which lies in this wall; set by = "{other}"')
    own = place[facing > min(0.5, facing.max() / 2), 1 - by]
    size = float(np.ptp(place, axis=0).max())
    if np.abs(values).max() > 0.25 * max(size, np.abs(own).max() * (by == Z)):
        raise InputError(
            f"a deviation of {np.abs(values).max():g} is no imperfection; give differences from the drawn shape"
        )
    reach = own.min() / 4 if revolved and by == Z else size / 10
    return Survey(by, levels, series, (own.min(), own.max()), reach or size / 100, revolved)


def _around(angles: Floats, values: Floats, has_angles: bool, level: str) -> Any:
    """The Fourier series of the periodic spline through one level's values."""
    angles, first, which = np.unique(angles.round(12), return_index=True, return_inverse=True)
    if np.any(values != values[first][which]):
        raise InputError(f"its `rows` give two different deviations for one place at {level}; keep one")
    if not has_angles:
        return values[:1].astype(complex)
    if len(angles) < 4 or np.diff(angles, append=angles[0] + 2 * np.pi).max() > np.pi / 2 + 1e-9:
        raise InputError(
            f"at {level} its `rows` leave a gap of over 90 degrees. They must lie on common levels, and go all round"
        )
    spline = CubicSpline(np.append(angles, angles[0] + 2 * np.pi), values[[*first, first[0]]], bc_type="periodic")
    count = min(8 * len(angles), 1024)
    series = np.fft.rfft(spline(np.arange(count) * 2 * np.pi / count)) / count
    series[1:] *= 2
    return np.where(np.abs(series) > 1e-9 * np.abs(values).max(), series, 0)[:-1]


def _check_slopes(levels: Floats, series: Any, name: str) -> None:
    slopes = np.abs(np.diff(series, axis=0)).sum(axis=1) / np.diff(levels)
    if slopes.max(initial=0) > _STEEPEST:
        raise InputError(
            f"from {name} = {levels[slopes.argmax()]:g} to the next level the deviation changes by {slopes.max():.2g} "
            "times their distance; check its unit"
        )
