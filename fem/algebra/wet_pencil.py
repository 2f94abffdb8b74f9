"""The eigenproblem of one harmonic whose mass has a dense part: K x = value (M + W W^T) x, with V^T x = 0."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fem.algebra.banded import Operator, inverse, product
from fem.algebra.low_rank import LowRankInverse
from fem.algebra.pencil import Bracket, Pencil
from fem.algebra.ritz import ritz_modes
from meshes.arrays import Floats

_MARGIN = 1.0005
_STEPS = 8  # of the iteration that guesses the lowest eigenvalue


@dataclass(frozen=True, eq=False, kw_only=True)
class WetPencil(Pencil):
    added: Floats  # W
    square_to: Floats  # V

    @cached_property
    def times_b(self) -> Operator:
        banded = product(self.b_matrix)
        return lambda vector: banded(vector) + self.added @ (self.added.T @ vector)

    def _b_on(self, columns: Floats) -> Floats:
        return super()._b_on(columns) + self.added @ (self.added.T @ columns)

    def _inertia(self, value: float) -> Any:
        solve, negative = None if len(self.pins) else inverse(self.stiffness - value * self.b_matrix), 0
        if solve is None:
            dry = super()._inertia(value)
            solve, negative = dry.solve, dry.negative
        return LowRankInverse(solve, negative, np.sqrt(value) * self.added, self.square_to)

    def stable(self, value: float) -> bool:
        """A liquid only lowers the eigenvalues, unless it is sealed in."""
        if not (len(self.pins) or self.square_to.size or super().stable(value)):
            return False
        return self.below(value) == 0

    def bracket(self, high: float, width: float) -> Bracket:
        """A test costs many solves here, so Rayleigh's quotient is tried first."""
        return super().bracket(min(high, self.ceiling()), width)

    def ceiling(self) -> float:
        return self._ceiling

    @cached_property
    def _ceiling(self) -> float:
        high = self._guess() * _MARGIN
        while high < np.inf and self.stable(high):  # round-off has spoilt the guess
            high *= 2
        return high

    def _guess(self) -> float:
        """Above the lowest eigenvalue, and mostly close to it."""
        solve = None if len(self.pins) or self.square_to.size else inverse(self.stiffness.copy())
        start = self.times_b(np.random.default_rng(0).random(len(self.stiffness)))
        found = ritz_modes(solve or self._inertia(0.0).solve, lambda load: load, self.times_b, start, _STEPS)
        return next((float(each.values[0]) for each in found), np.inf)

    def _shifted(self, shift: float) -> tuple[Operator, Operator]:
        stiffness = product(self.stiffness)
        return lambda vector: stiffness(vector) - shift * self.times_b(vector), self._inertia(shift).solve
