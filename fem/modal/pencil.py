"""The eigenproblem K x = value B x of one harmonic, with K positive definite apart from free motions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fem.errors import AnalysisError
from fem.inertia import Inertia
from fem.modal.banded import as_sparse, inverse, product
from meshes.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Pencil:
    """Of banded matrices."""

    stiffness: Floats
    second: np.ndarray
    pins: Integers  # would hold the free motions
    weight: Floats | None  # the matrix in which modes are square to the free motions

    @cached_property
    def _sparse(self) -> tuple[Any, Any, Floats]:
        """Both matrices, and the constraints that leave out the free motions."""
        stiffness, motions = as_sparse(self.stiffness), np.zeros((len(self.stiffness), len(self.pins)))
        if self.weight is not None:
            motions[self.pins] = np.eye(len(self.pins))
            pinned = Inertia(stiffness, self.pins, motions)
            motions = as_sparse(self.weight) @ (
                motions - np.column_stack([*map(pinned.solve, (stiffness @ motions).T)])
            )
        return stiffness, as_sparse(self.second), motions

    def _inertia(self, value: float) -> Inertia:
        stiffness, second, constraints = self._sparse
        return Inertia(stiffness - value * second, self.pins, constraints)

    def below(self, value: float) -> int:
        """How many eigenvalues lie between zero and `value`."""
        try:
            return self._inertia(value).negative
        except RuntimeError:  # an eigenvalue exactly
            return self._inertia(value * (1 + 1e-9)).negative

    def stable(self, value: float) -> bool:
        return self.below(value) == 0 if len(self.pins) else inverse(self.stiffness - value * self.second) is not None

    def ceiling(self) -> float:
        """A value above the lowest eigenvalue, if B is a mass."""
        moving = self.second[:, 0] > 0
        return float(np.max(self.stiffness[moving, 0] / self.second[moving, 0])) if moving.any() else np.inf

    def bracket(self, high: float, width: float) -> tuple[float, float]:
        """Closes in on the lowest eigenvalue from `high`, which lies above it. Its size may be anything."""
        ratio = 1 + width
        while not self.stable(low := high / ratio):
            high, ratio = low, min(ratio**6, 1e6)
            if high < 1e-200:
                raise AnalysisError("the stiffness is singular. Look for a support or a spring that is far too weak")
        while high > low * (1 + 1.01 * width):
            middle = low * np.sqrt(high / low)
            low, high = (middle, high) if self.stable(middle) else (low, middle)
        return low, high

    def modes(self, shift: float, count: int) -> tuple[np.ndarray, list[float]]:
        """The lowest modes as rows and their x^H B x, by Lanczos iteration about a `shift` below them all."""
        shifted, size = self.stiffness - shift * self.second, len(self.stiffness)
        second = product(shift * self.second)
        solve = (not len(self.pins) and inverse(shifted.copy())) or self._inertia(shift).solve
        start = solve(second(solve(second(np.random.default_rng(0).standard_normal(size)))))
        left, right, back = (
            LinearOperator((size, size), each, dtype=shifted.dtype) for each in (second, product(shifted), solve)
        )
        try:
            vectors = eigsh(
                left, count, M=right, Minv=back, which="LA", v0=start, tol=1e-8, ncv=min(3 * count + 5, size)
            )[1].T
        except ArpackNoConvergence as error:
            raise AnalysisError("the search for modes does not converge; ask for fewer `modes`") from error
        return vectors, [np.vdot(each, second(each)).real / shift for each in vectors]
