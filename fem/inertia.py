"""A symmetric sparse matrix, factorised so that its negative eigenvalues can be counted (Sylvester's law)."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from meshes.arrays import Integers


class Inertia:
    """The matrix on the vectors x with constraints^H x = 0.

    The constraints stop free motions, and holding `pins` would stop them too. Neither has a pivot of its own, so
    they are eliminated last, together. Raises RuntimeError if a pivot is exactly zero.
    """

    def __init__(self, matrix: Any, pins: Integers, constraints: np.ndarray) -> None:
        self._pins, self._rest = pins, np.setdiff1d(np.arange(matrix.shape[0]), pins, assume_unique=True)
        inner = sparse.csc_array(matrix[self._rest][:, self._rest] if len(pins) else matrix)
        self._factors = splu(inner, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        self.negative = int(np.sum(self._factors.U.diagonal().real < 0))
        if count := len(pins):
            columns = np.column_stack([matrix[:, pins].toarray(), constraints])
            self._outward, self._inward = columns[self._rest].conj().T, self._factors.solve(columns[self._rest])
            corner = np.block([[columns[pins]], [constraints[pins].conj().T, np.zeros((count, count))]])
            corner = corner - self._outward @ self._inward
            flexibility = np.abs(corner.diagonal()[count:])
            scale = np.where(flexibility > 0, flexibility, 1.0) ** -0.5
            self._scale = np.append(1 / np.abs(corner[:count, count:] * scale).max(axis=1), scale)
            self._corner = np.outer(self._scale, self._scale) * (corner + corner.conj().T) / 2
            self.negative += int(np.sum(np.linalg.eigvalsh(self._corner) < 0)) - count

    def solve(self, load: np.ndarray) -> np.ndarray:
        inner = self._factors.solve(load[self._rest])
        if not len(self._pins):
            return inner
        left = np.append(load[self._pins], 0 * self._pins) - self._outward @ inner
        last = self._scale * np.linalg.solve(self._corner, self._scale * left)
        solution = np.empty(len(load), dtype=inner.dtype)
        solution[self._rest], solution[self._pins] = inner - self._inward @ last, last[: len(self._pins)]
        return solution
