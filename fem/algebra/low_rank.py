"""Solves with a matrix that has a dense part of low rank, or on the vectors that are square to some columns."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from meshes.arrays import Floats

Operator = Callable[[Floats], Floats]


class LowRankInverse:
    """Of A - W W^T, on the vectors x with V^T x = 0 (Woodbury). `solve` inverts A, for one vector or for columns."""

    def __init__(self, solve: Operator, negative: int, taken: Floats, square_to: Floats) -> None:
        """A has so many `negative` eigenvalues. `taken` is W, and `square_to` is V."""
        self._solve, self._columns, self._count = solve, np.hstack([taken, square_to]), square_to.shape[1]
        self._solved, self._negative = solve(self._columns), negative
        core = -self._columns.T @ self._solved
        own = np.arange(taken.shape[1])
        core[own, own] += 1
        self._scale = np.ones(len(core))
        self._scale[len(own) :] = np.abs(core.diagonal()[len(own) :]) ** -0.5
        self._core = core * self._scale * self._scale[:, None]

    @property
    def negative(self) -> int:
        """Its number of negative eigenvalues (Haynsworth)."""
        return self._negative + int(np.sum(np.linalg.eigvalsh(self._core) < 0)) - self._count

    @cached_property
    def _spread(self) -> Floats:
        return self._solved * self._scale @ np.linalg.inv(self._core) * self._scale

    def solve(self, load: Floats) -> Floats:
        solution = self._solve(load)
        return solution + self._spread @ (self._columns.T @ solution)
