"""Assembly and solution of a sparse system from element blocks whose inner unknowns are condensed out."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from elements.arrays import times
from fem.errors import AnalysisError
from meshes.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Numbering:
    """The shared unknowns come first, and then the inner ones of each element in turn."""

    unknowns: Integers  # (element, local unknown), with the shared ones first here too
    shared_per_element: int
    free: Flags  # of the shared unknowns
    scale: Floats  # brings the matrix near 1 in any units, so that pivoting means something

    @property
    def size(self) -> int:
        return len(self.scale)

    @property
    def free_count(self) -> int:
        return self.size - int(np.sum(~self.free))

    def assemble(self, vectors: Floats) -> Floats:
        return np.bincount(self.unknowns.ravel(), vectors.ravel(), self.size).astype(float, copy=False)


def block_matrix(blocks: Floats, unknowns: Integers, size: int) -> sparse.coo_array:
    """Sums the blocks. Rows and columns numbered below zero are left out."""
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    kept = (rows >= 0) & (columns >= 0) & (blocks != 0)
    return sparse.coo_array((blocks[kept], (rows[kept], columns[kept])), shape=(size, size))


class Factorisation:
    """Solves K x = f with the held unknowns at zero. K is the sum of the element blocks and of small nodal blocks."""

    def __init__(self, numbering: Numbering, blocks: Floats, nodal: Floats, nodal_unknowns: Integers) -> None:
        self._numbering = numbering
        count, scale = numbering.shared_per_element, numbering.scale
        local = scale[numbering.unknowns]
        blocks = blocks * local[:, :, None]
        blocks *= local[:, None, :]
        nodal = nodal * scale[nodal_unknowns][:, :, None] * scale[nodal_unknowns][:, None, :]
        self._shared = numbering.unknowns[:, :count]
        equation = np.where(numbering.free, np.cumsum(numbering.free) - 1, -1)
        size = int(numbering.free.sum())
        try:
            self._inverse: Floats = np.linalg.inv(blocks[:, count:, count:]).astype(float, copy=False)
            self._outward = blocks[:, :count, count:].copy()
            self._inward = self._inverse @ blocks[:, count:, :count]
            condensed = blocks[:, :count, :count] - self._outward @ self._inward
            matrix = block_matrix(condensed, equation[self._shared], size).tocsc()
            self._factors = splu(matrix + block_matrix(nodal, equation[nodal_unknowns], size).tocsc())
        except (np.linalg.LinAlgError, RuntimeError) as error:
            raise AnalysisError(
                "the equations are singular. Look for a missing support, or for sizes and moduli in the wrong units"
            ) from error

    def solve(self, load: Floats) -> Floats:
        free, scale = self._numbering.free, self._numbering.scale
        load = load * scale
        inner = times(self._inverse, load[len(free) :].reshape(len(self._shared), -1))
        carried = np.bincount(self._shared.ravel(), times(self._outward, inner).ravel(), len(free))
        shared = np.zeros(len(free))
        shared[free] = self._factors.solve((load[: len(free)] - carried)[free])
        inner -= times(self._inward, shared[self._shared])
        return np.concatenate([shared, inner.ravel()]) * scale
