"""Places on a shell or a head, as fractions of its length."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.model.attachments import Bracket
from fem.model.parts import Ring
from meshes.arrays import Floats
from meshes.profile.curves import Curve, R, Z

SAME_PLACE = 1e-7  # of a shell's length
_MOST_RINGS = 1000


def edges_of(curves: Sequence[Curve]) -> Floats:
    """The fractions at which curves that follow each other start and end."""
    distances = np.cumsum([0, *(each.length for each in curves)])
    return distances / distances[-1]


def fractions_where(curves: Sequence[Curve], coordinate: int, value: float) -> Floats:
    """All at which r or z has this value."""
    edges, near, found = edges_of(curves), SAME_PLACE * sum(each.length for each in curves), []
    for curve, start, end in zip(curves, edges, edges[1:], strict=False):
        touching = np.concatenate([[0], curve.turning_points, [1]])[
            np.abs(curve.extremes[:, coordinate] - value) <= near
        ]
        own = touching if len(touching) else curve.crossings(value, coordinate)
        found.append(start + own * (end - start))
    fractions = np.sort(np.concatenate(found))
    return fractions[np.diff(fractions, prepend=-1) > SAME_PLACE]


def fraction_of(place: Mapping[str, Any], curves: Sequence[Curve]) -> float:
    """`place` has `on`, whose curves these are, and one of `at`, `z` and `r`."""
    if "at" in place:
        return float(place["at"])
    key, coordinate = ("z", Z) if "z" in place else ("r", R)
    fractions = fractions_where(curves, coordinate, place[key])
    if len(fractions) > 1:
        raise InputError(f'"{place["on"]}" has {key} = {place[key]:g} in several places; give the fraction `at`')
    if not len(fractions):
        values = np.concatenate([each.extremes[:, coordinate] for each in curves])
        span = f"{key} = {values.min():g} to {values.max():g}"
        raise InputError(f'{key} = {place[key]:g} misses "{place["on"]}", which runs from {span}')
    return float(fractions[0])


def ring_fractions(ring: Ring, curves: Sequence[Curve]) -> Floats:
    """Of evenly spaced rings. None stands at an end of the shell."""
    if ring.count is not None:
        return np.arange(1, ring.count + 1) / (ring.count + 1)
    assert ring.spacing is not None
    length = sum(each.length for each in curves)
    count = int(np.ceil(length / ring.spacing - 1e-6)) - 1
    if not 1 <= count <= _MOST_RINGS:
        raise InputError(f"its `spacing` gives {count} rings on a length of {length:g}; give from 1 to {_MOST_RINGS}")
    return np.arange(1, count + 1) * ring.spacing / length


def bracket_fractions(bracket: Bracket, curves: Sequence[Curve]) -> Floats:
    """Of its web, and then of both ends of its ribs and of its plate."""
    place, edges = fraction_of(bracket.place, curves), edges_of(curves)
    index = int(np.searchsorted(edges[1:-1], place))
    _, tangent = curves[index].evaluate(np.array((place - edges[index]) / (edges[index + 1] - edges[index])))
    offsets = np.array([0.0, *(bracket.rib_span or ()), *(bracket.plate_span or ())])
    fractions = place + np.copysign(1, tangent[Z]) * offsets / sum(each.length for each in curves)
    if fractions.min() < -SAME_PLACE or fractions.max() > 1 + SAME_PLACE:
        raise InputError(f'its plates run off "{bracket.on}"; move it, or make them smaller')
    return fractions.clip(0, 1)
