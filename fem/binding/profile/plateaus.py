"""The reaction of pads in one direction, as a Fourier series of a force per length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.binding.distributions import HIGHEST, Complexes
from fem.binding.profile.pads import Pads
from meshes.arrays import Floats, Integers

_WAVES = 13  # radians of the last harmonic within the pads' reach, for each factor e of accuracy
_ROUGH = 0.8  # of the last harmonic: where a second series ends, whose difference is the estimate
_MOST_LOOKED_AT = 24  # pads


def last_harmonic(pads: Pads, tolerance: float) -> int:
    """The end of a band."""
    wanted = _WAVES * np.log(1 / min(tolerance, 1e-2)) * pads.radius / pads.reach
    return int(min(4 ** np.ceil(np.log(wanted) / np.log(4)), HIGHEST))


def fading(harmonics: Integers, last: int, rough: bool = False) -> Floats:
    """An exponential filter. Away from a jump, a series that ends so converges faster than any power of its length."""
    exponent = 25 * (harmonics / (last * (_ROUGH if rough else 1))) ** 8
    return np.where(exponent <= 25, np.exp(-np.minimum(exponent, 25)), 0.0)


@dataclass(frozen=True, eq=False)
class Plateaus:
    pads: Pads
    forces: Floats  # (pad, mean); those in other directions are zero
    rough_forces: Floats  # as a coarser calculation finds them
    last: int

    @cached_property
    def features(self) -> Floats:
        """The ends of the pads; of very many, those with extreme forces and some at even steps."""
        step = -(-self.pads.count // _MOST_LOOKED_AT)
        extremes = np.argsort(self.forces, axis=0)[[0, 1, -2, -1]].ravel() if step > 1 else np.zeros(1, np.intp)
        return self.pads.ends[np.union1d(np.arange(0, self.pads.count, step), extremes)].ravel()

    def grid(self) -> Floats:
        """Angles that show every peak outside the pads' reach."""
        pads, near = self.pads, self.pads.reach / self.pads.radius
        steps = near * np.append([0.0, 0.5], 1.7 ** np.arange(30))
        inside, outside = steps[steps < 0.9 * pads.half_angle], steps[steps < np.pi / pads.count - pads.half_angle]
        half = pads.half_angle + np.concatenate([-inside, outside, [np.pi / pads.count - pads.half_angle]])
        middles = self.features.reshape(-1, 2).mean(axis=1, keepdims=True)
        return (middles + np.concatenate([-half, [0], half])).ravel() % (2 * np.pi)

    def coefficients(self, harmonics: Integers) -> Complexes:
        return self._series(self.forces, harmonics) * fading(harmonics, self.last)

    def uncertainty(self, harmonics: Integers) -> Complexes:
        """What rougher forces and a shorter series change in each coefficient, as a share of it."""
        own = self.coefficients(harmonics)
        rough = self._series(self.rough_forces, harmonics) * fading(harmonics, self.last, rough=True)
        return np.where(own != 0, rough / np.where(own != 0, own, 1) - 1, 0)

    def _series(self, forces: Floats, harmonics: Integers) -> Complexes:
        pads = self.pads
        sums = np.fft.fft(forces, axis=0)  # over the pads; they repeat with n
        sums[np.abs(sums) < 1e-10 * np.abs(sums).max(axis=0)] = 0
        whole = np.sum(sums[harmonics % pads.count].T * pads.of_waves(harmonics).conj(), axis=0)
        return whole * np.exp(-1j * harmonics * pads.angles[0]) * np.where(harmonics, 2, 1) / (2 * np.pi * pads.radius)
