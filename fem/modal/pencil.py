"""The eigenproblem K x = value B x of one harmonic, with K positive definite apart from free motions."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbtrf, dpbtrs, zpbtrf, zpbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fem.errors import AnalysisError
from fem.inertia import Inertia
from meshes.arrays import Floats, Integers


class Sparsity:
    """Where the entries of element blocks go, in an order that keeps the band narrow."""

    def __init__(self, unknowns: Integers) -> None:
        self.size = size = int(unknowns.max()) + 1
        rows, columns = (each.ravel() for each in np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :]))
        # Elements are put in a row, and each unknown goes to the mean place of those that share it.
        owners = np.repeat(np.arange(len(unknowns)), unknowns.shape[1])
        incidence = sparse.csr_array((np.ones(len(owners)), (unknowns.ravel(), owners)))
        place = np.argsort(reverse_cuthill_mckee(sparse.csr_array(incidence.T @ incidence), symmetric_mode=True))
        self.order = np.argsort(incidence @ place / incidence.sum(axis=1), kind="stable")
        self.rank = np.argsort(self.order)
        self._keys, self._slots = np.unique(self.rank[columns] * size + self.rank[rows], return_inverse=True)
        self.columns, self.rows = np.divmod(self._keys, size)
        self.diagonal = np.flatnonzero(self.rows == self.columns)
        self._starts = np.searchsorted(self.columns, np.arange(size + 1))
        self._lower = np.flatnonzero(self.rows >= self.columns)
        self._band = int(np.max(self.rows - self.columns)) + 1
        self._in_band = (self.columns * (self._band - 1) + self.rows)[self._lower]

    def assemble(self, blocks: np.ndarray) -> np.ndarray:
        entries = np.bincount(self._slots, blocks.real.ravel())
        return entries + 1j * np.bincount(self._slots, blocks.imag.ravel()) if np.iscomplexobj(blocks) else entries

    def slots(self, unknowns: Integers) -> Integers:
        """Those of small blocks that lie within the elements' own."""
        rank = self.rank[unknowns]
        return np.searchsorted(self._keys, rank[:, None, :] * self.size + rank[:, :, None])

    def matrix(self, entries: np.ndarray) -> Any:
        return sparse.csc_array((entries, self.rows, self._starts), shape=(self.size, self.size))

    def cholesky(self, entries: np.ndarray) -> np.ndarray | None:
        """The banded factor, which is many times faster to find than a sparse one; None unless positive definite."""
        band = np.zeros(self.size * self._band, dtype=entries.dtype)
        band[self._in_band] = entries[self._lower]
        factorise: Any = zpbtrf if np.iscomplexobj(band) else dpbtrf
        factor, failed = factorise(band.reshape(self.size, -1).T, lower=1, overwrite_ab=1)
        return None if failed else factor


@dataclass(frozen=True, eq=False)
class Pencil:
    sparsity: Sparsity
    stiffness: Floats
    second: np.ndarray
    pins: Integers  # would hold the free motions
    weight: Floats | None  # the matrix in which modes are square to the free motions

    @cached_property
    def _constraints(self) -> Floats:
        if self.weight is None:
            return np.empty((self.sparsity.size, 0))
        stiffness, motions = self.sparsity.matrix(self.stiffness), np.zeros((self.sparsity.size, len(self.pins)))
        motions[self.pins] = np.eye(len(self.pins))
        pinned = Inertia(stiffness, self.pins, motions)
        motions -= np.column_stack([pinned.solve(each) for each in (stiffness @ motions).T])
        return self.sparsity.matrix(self.weight) @ motions

    def _inertia(self, value: float) -> Inertia:
        return Inertia(self.sparsity.matrix(self.stiffness - value * self.second), self.pins, self._constraints)

    def _solver(self, value: float) -> Callable[[np.ndarray], np.ndarray]:
        factor = None if len(self.pins) else self.sparsity.cholesky(self.stiffness - value * self.second)
        if factor is None:
            return self._inertia(value).solve
        substitute: Any = zpbtrs if np.iscomplexobj(factor) else dpbtrs
        return lambda load: substitute(factor, load, lower=1)[0]

    def below(self, value: float) -> int:
        """How many eigenvalues lie between zero and `value`."""
        try:
            return self._inertia(value).negative
        except RuntimeError:  # an eigenvalue exactly
            return self._inertia(value * (1 + 1e-9)).negative

    def stable(self, value: float) -> bool:
        if len(self.pins):
            return self.below(value) == 0
        return self.sparsity.cholesky(self.stiffness - value * self.second) is not None

    def ceiling(self) -> float:
        """A value above the lowest eigenvalue, if B is a mass."""
        diagonal = self.sparsity.diagonal[self.second[self.sparsity.diagonal] > 0]
        return float(np.max(self.stiffness[diagonal] / self.second[diagonal])) if len(diagonal) else np.inf

    def bracket(self, high: float, width: float) -> tuple[float, float]:
        """Closes in on the lowest eigenvalue from `high`, which lies above it. Its size may be anything."""
        ratio = 1 + width
        while not self.stable(low := high / ratio):
            high, ratio = low, min(ratio**4, 1e6)
            if high < 1e-200:
                raise AnalysisError("the stiffness is singular. Look for a support or a spring that is far too weak")
        while high > low * (1 + width):
            middle = low * np.sqrt(high / low)
            low, high = (middle, high) if self.stable(middle) else (low, middle)
        return low, high

    def modes(self, shift: float, count: int) -> tuple[np.ndarray, list[float]]:
        """The lowest modes as rows and their x^H B x, by Lanczos iteration about a `shift` below them all."""
        shifted, second = (
            self.sparsity.matrix(self.stiffness - shift * self.second),
            self.sparsity.matrix(shift * self.second),
        )
        solve = self._solver(shift)
        start = solve(second @ solve(second @ np.random.default_rng(0).standard_normal(self.sparsity.size)))
        inverse: Any = LinearOperator(shifted.shape, solve, dtype=shifted.dtype)
        try:
            _, vectors = eigsh(
                second,
                count,
                M=shifted,
                Minv=inverse,
                which="LA",
                v0=start,
                tol=1e-8,
                ncv=min(3 * count + 5, self.sparsity.size),
            )
        except ArpackNoConvergence as error:
            raise AnalysisError("the search for modes does not converge; ask for fewer `modes`") from error
        works = np.sum(vectors.conj() * (second @ vectors), axis=0).real / shift
        return vectors[self.sparsity.rank].T, works.tolist()
