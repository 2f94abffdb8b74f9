"""The potentials of sources that are rings with waves around, or straight lines along a strip.

A ring at (r', z') has the potential Q(x) cos(n theta) / sqrt(r r') at (r, z), where Q is Legendre's function of the
second kind of degree n - 1/2, and x = 1 + distance^2 / (2 r r').
"""

from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy.special import ellipe, ellipkm1

from meshes.arrays import Floats

_SAFE_DECAY = 5.0  # of Q over all degrees, as an exponent; up to here the forward recurrence keeps 11 digits
_FORGETTING = 12.0  # the same over the further degrees in which the backward one forgets its start


class RingSources:
    def __init__(self, points: Floats, normals: Floats, sources: Floats, harmonics: range) -> None:
        """All as (r, z)."""
        (r, z), (along_r, along_z), (source_r, source_z) = points.T[..., None], normals.T[..., None], sources.T
        across, up, product = r - source_r, z - source_z, r * source_r
        self._excess = (across**2 + up**2) / (2 * product)  # x - 1
        self._scale = product**-0.5
        x_slope = (along_r * across + along_z * up) / product - self._excess * along_r / r
        self._of_derivative = self._scale * x_slope / (self._excess * (self._excess + 2))
        self._of_value = -self._scale * along_r / (2 * r)
        self._first = max(harmonics.start - 1, 0)
        self._table = _legendre(self._excess, self._first, max(harmonics.stop, 2))

    def at(self, harmonic: int) -> tuple[Floats, Floats]:
        """The potentials and their slopes along the normals, as (point, source)."""
        own, before = (self._table[abs(each) - self._first] for each in (harmonic, harmonic - 1))
        derivative = (harmonic - 0.5) * ((1 + self._excess) * own - before)  # times x^2 - 1
        return self._scale * own, self._of_derivative * derivative + self._of_value * own


def _legendre(excess: Floats, first: int, stop: int) -> Floats:
    """(n, ...): Q of the degrees n - 1/2, for n from `first` to before `stop`."""
    x, complement = 1 + excess.ravel(), (excess / (excess + 2)).ravel()
    modulus = np.sqrt(2 / (1 + x))
    table = np.empty((stop, x.size))
    table[0] = modulus * ellipkm1(complement)
    decay = np.arccosh(x)
    near, far = np.flatnonzero(decay * stop <= _SAFE_DECAY), np.flatnonzero(decay * stop > _SAFE_DECAY)
    rising = _forward(
        x[near], table[0, near], x[near] * table[0, near] - 2 / modulus[near] * ellipe(1 - complement[near])
    )
    for row, values in zip(table[1:], rising, strict=False):
        row[near] = values
    table[1:, far] = table[0, far] * np.cumprod(_ratios(x[far], decay[far], stop), axis=0)
    return table[first:].reshape(-1, *excess.shape)


def _forward(x: Floats, before: Floats, own: Floats) -> Iterator[Floats]:
    for n in count(1):
        yield own
        before, own = own, (2 * n * x * own - (n - 0.5) * before) / (n + 0.5)


def _ratios(x: Floats, decay: Floats, stop: int) -> Floats:
    """Of each Q from n = 1 on to the one before, by a continued fraction."""
    ratios, ratio = np.empty((stop - 1, len(x))), np.exp(-decay)
    slow = np.flatnonzero(decay < 1)  # the others forget within a few degrees
    own, of_slow = x[slow], ratio[slow]
    for n in range(int(stop * (1 + _FORGETTING / _SAFE_DECAY)) + int(_FORGETTING), stop + int(_FORGETTING), -1):
        of_slow = (n - 0.5) / (2 * n * own - (n + 0.5) * of_slow)
    ratio[slow] = of_slow
    for n in range(stop + int(_FORGETTING), 0, -1):
        ratio = (n - 0.5) / (2 * n * x - (n + 0.5) * ratio)
        if n < stop:
            ratios[n - 1] = ratio
    return ratios


class LineSources:
    """Each has the potential -ln(distance)."""

    def __init__(self, points: Floats, normals: Floats, sources: Floats) -> None:
        self._apart, self._normals = points[:, None] - sources, normals[:, None]

    def at(self, harmonic: int) -> tuple[Floats, Floats]:
        squared = np.vecdot(self._apart, self._apart)
        return -np.log(squared) / 2, -np.vecdot(self._apart, self._normals) / squared
