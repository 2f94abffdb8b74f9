"""A case as terms, each a pattern of loads on the profile times a Fourier series, and the shapes that answer them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fem.binding.distributions import UNIFORM, Complexes, Distribution, is_endless
from fem.binding.profile.actions import Action, ProfileCase
from fem.binding.profile.supports import Restraint
from meshes.arrays import Floats, Integers

if TYPE_CHECKING:
    from fem.binding.profile.plateaus import Plateaus


@dataclass(frozen=True, eq=False)
class Term:
    loads: ProfileCase
    distribution: "Distribution | Plateaus"
    tangential: bool
    motion: Floats | None = None  # (body, basic motion): a rigid one, which is added to the response

    def coefficients(self, harmonics: Integers) -> Complexes:
        """Those of the response. A load across the profile is Im(i c exp(i n theta)), except that 1 is Im(i)."""
        return self.distribution.coefficients(harmonics) * (1j if self.tangential else 1)


def terms_of(case: ProfileCase) -> list[Term]:
    actions: dict[tuple[Distribution, bool], list[tuple[float, Action]]] = defaultdict(list)
    imposed: dict[tuple[Distribution, bool], list[tuple[float, Restraint]]] = defaultdict(list)
    for factor, action in case.actions:
        actions[action.distribution or UNIFORM, action.tangential].append((factor, action))
    for factor, restraint in case.imposed:
        if restraint.displacement:
            imposed[restraint.distribution or UNIFORM, restraint.direction == "t"].append((factor, restraint))
    return [Term(ProfileCase(case.name, actions[key], imposed[key]), *key) for key in [*(actions | imposed)]]


@dataclass(frozen=True, eq=False)
class HarmonicShape:
    """The response to a term at one harmonic, and the coefficients with which it enters a run of harmonics."""

    term: Term
    harmonic: float
    coefficients: Complexes
    last_term: Complexes  # the part of them that the last term of an interpolation adds
    is_imaginary: bool = False

    def imaginary(self) -> "HarmonicShape":
        """For that part of a complex response: c (a + i b) = c a + (i c) b."""
        return HarmonicShape(self.term, self.harmonic, 1j * self.coefficients, 1j * self.last_term, True)


def shapes_of(terms: Sequence[Term], harmonics: Integers, knots: int | None) -> list[HarmonicShape]:
    """A shape for each harmonic that is loaded; or for an endless series, with `knots`, only that many.

    The response is a smooth function of log n, so Chebyshev interpolation gives the harmonics between.
    """
    shapes = []
    for term in terms:
        coefficients = term.coefficients(harmonics)
        if knots and is_endless(term.distribution) and coefficients.any():
            shapes += [
                HarmonicShape(term, place, coefficients * whole, coefficients * last)
                for place, whole, last in zip(*_interpolation(harmonics, knots), strict=True)
            ]
        else:
            shapes += [
                HarmonicShape(term, int(each), coefficients * (harmonics == each), 0 * coefficients)
                for each in harmonics[coefficients != 0]
            ]
    return shapes


def _interpolation(harmonics: Integers, knots: int) -> tuple[list[float], Floats, Floats]:
    low, high = np.log([harmonics[0] - 1, harmonics[-1]])
    places = -np.cos(np.pi * np.arange(knots) / (knots - 1))
    inverse = np.linalg.inv(chebvander(places, knots - 1))
    powers = chebvander((2 * np.log(harmonics) - low - high) / (high - low), knots - 1)
    found = np.exp((low + high + places * (high - low)) / 2)
    return found.round(9).tolist(), (powers @ inverse).T, np.outer(inverse[-1], powers[:, -1])
