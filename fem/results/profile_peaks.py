"""Finds the largest value of a field of a profile: among its samples first, and then between them."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from fem.results.series import ProfileFields, Values
from meshes.arrays import Flags, Floats, Integers

Measure = Callable[[Values], Floats]
Region = Callable[[Integers, Floats, Floats], Flags]  # which places of `ProfileFields.at` count

_DIGITS = 9  # values that agree to so many digits are equal, and then the first of them is the peak
_RISE = 0.25  # between samples, a field rises by far less than this share of their range
_MOST_SHAPES = 10_000  # times the candidates that are looked at together, for the sake of memory


class Summit(NamedTuple):
    value: float
    member: int
    fraction: float
    theta: float


class _Effort(NamedTuple):
    candidates: int | None  # the most that are looked at closely
    rounds: int
    division: int  # of the spacing, in each round


# A place across the profile costs a sum over all harmonics, so those are searched more sparingly.
_ON_A_LINE, _ON_A_SURFACE = _Effort(None, 4, 16), _Effort(12, 3, 6)
_ON_A_BORDER = _Effort(12, 5, 6)  # of a region, where a field does not level off


class _Search(NamedTuple):
    measure: Measure
    at_ends: Floats  # its samples at both ends of each element
    scale: float
    candidates: Integers  # rows of (element among those searched, sample, place)


class _Closer(NamedTuple):
    """The highest point that is found near each candidate."""

    search: Integers
    element: Integers
    local: Floats
    theta: Floats
    height: Floats


def maximum(fields: ProfileFields, measure: Measure, elements: Integers, region: Region | None = None) -> Summit:
    """With a `region`, the measure must not be negative."""
    return maxima(fields, [measure], elements, region)[0]


def maxima(
    fields: ProfileFields, measures: Sequence[Measure], elements: Integers, region: Region | None = None
) -> list[Summit]:
    """Several are sought together, as the fields cost nearly as much at a few places as at many."""
    effort = _ON_A_BORDER if region else _ON_A_LINE if len(fields.grid) == 1 else _ON_A_SURFACE
    inside = region(elements, fields.sampled_at, fields.grid) if region else None
    searches = []
    for measure in measures:
        sampled = measure(fields.samples)[elements]
        sampled = sampled if inside is None else sampled * inside
        scale = np.abs(sampled).max() or 1.0
        searches.append(_Search(measure, sampled[:, [0, -1]], scale, _candidates(sampled, scale)[: effort.candidates]))
    most = min(fields.read_together, _MOST_SHAPES // math.prod(fields.series.shape[:-3]) + 1)
    batches = np.cumsum([len(each.candidates) for each in searches]) // most
    summits = []
    for _, numbered in groupby(zip(batches, searches, strict=True), key=lambda each: each[0]):
        batch = [each for _, each in numbered]
        found = _closer(fields, batch, elements, region, effort)
        summits += [_summit(fields, elements, each, found, number) for number, each in enumerate(batch)]
    return summits


def _closer(
    fields: ProfileFields, searches: Sequence[_Search], elements: Integers, region: Region | None, effort: _Effort
) -> _Closer:
    search = np.repeat(np.arange(len(searches)), [len(each.candidates) for each in searches])
    row, sample, place = np.concatenate([each.candidates for each in searches]).T
    element, scales = elements[row], np.array([each.scale for each in searches])
    local, theta = np.tile(fields.sampled_at, (len(row), 1)), np.tile(fields.grid, (len(row), 1))
    for _ in range(effort.rounds):
        local, theta = _around(local, sample, effort.division), _around(theta, place, effort.division)
        found, starts = fields.at(element, local, theta), np.searchsorted(search, np.arange(len(searches) + 1))
        values = np.concatenate(
            [each.measure(found)[start:end] for each, (start, end) in zip(searches, pairwise(starts), strict=True)]
        )
        if region:
            values = values * region(element, local, theta)
        else:
            highest = values.max(axis=(1, 2))
            to_reach = np.maximum.reduceat(highest, starts[:-1]) - 10.0**-_DIGITS * scales
            kept = ~(highest + _RISE * np.ptp(values, axis=(1, 2)) < to_reach[search])
            search, element, local, theta, values = (each[kept] for each in (search, element, local, theta, values))
        favoured = values.copy()  # among equals, the place that was found before stays
        favoured[:, local.shape[1] // 2, theta.shape[1] // 2] += 1e-11 * scales[search]
        sample, place = np.divmod(favoured.reshape(len(element), -1).argmax(axis=1), theta.shape[1])
    rows = np.arange(len(element))
    return _Closer(search, element, local[rows, sample], theta[rows, place], values[rows, sample, place])


def _summit(fields: ProfileFields, elements: Integers, search: _Search, found: _Closer, number: int) -> Summit:
    mesh, own = fields.mesh, np.flatnonzero(found.search == number)
    best = own[np.round(found.height[own] / search.scale, _DIGITS).argmax()]

    # Round-off shall not move a peak off the end of a member, such as a pole.
    is_end = np.column_stack([mesh.start[elements] == 0, mesh.end[elements] == 1])
    as_high = is_end[..., None] & (search.at_ends >= found.height[best] - 10.0**-_DIGITS * search.scale)
    if as_high.any():
        end, side, across = np.unravel_index(as_high.argmax(), as_high.shape)
        owner = int(mesh.owner[elements[end]])
        return Summit(float(search.at_ends[end, side, across]), owner, float(side), float(fields.grid[across]))
    element, share = found.element[best], (1 + found.local[best]) / 2
    fraction = mesh.start[element] * (1 - share) + mesh.end[element] * share
    return Summit(float(found.height[best]), int(mesh.owner[element]), float(fraction), float(found.theta[best]))


def _candidates(sampled: Floats, scale: float) -> Integers:
    """Rows of (element, sample, place): the local maxima that may lie next to the peak, highest first."""
    highest, lowest = (np.round(each(axis=(1, 2)) / scale, _DIGITS) for each in (sampled.max, sampled.min))
    if highest.max() == lowest.min():  # as of a field that is nil
        return np.zeros((1, 3), int)
    rise = _RISE * (highest - lowest)
    rows = np.flatnonzero(highest + rise >= highest.max())
    values = np.round(sampled[rows] / scale, _DIGITS)
    chosen = values + rise[rows, None, None] >= highest.max()
    chosen[:, 1:] &= values[:, 1:] > values[:, :-1]
    chosen[:, :-1] &= values[:, :-1] >= values[:, 1:]
    chosen[..., 1:] &= values[..., 1:] > values[..., :-1]
    chosen[..., :-1] &= values[..., :-1] >= values[..., 1:]
    row, sample, place = np.unravel_index(np.flatnonzero(chosen), chosen.shape)
    heights = values[row, sample, place]
    found = np.column_stack([heights, rows[row], sample, place])[np.argsort(-heights, kind="stable")]
    # Symmetry repeats a summit many times around.
    is_new = np.append(True, (found[1:, :3] != found[:-1, :3]).any(axis=1))
    return found[is_new, 1:].astype(int)


def _around(points: Floats, index: Integers, division: int) -> Floats:
    """For each sorted row, finer points between the neighbours of points[index], with that one in the middle."""
    if points.shape[1] == 1:
        return points
    middle = np.take_along_axis(points, index[:, None], axis=1)
    before = np.where(points < middle, points, points[:, :1]).max(axis=1, keepdims=True)
    after = np.where(points > middle, points, points[:, -1:]).min(axis=1, keepdims=True)
    steps = np.arange(-division, division + 1) / division
    return middle + steps * np.where(steps < 0, middle - before, after - middle)
