"""The equations of elements that form a chain, or a few chains, as a narrow band with pivoting."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from meshes.arrays import Floats, Integers

_WIDEST = 30  # diagonals on either side; beyond, a general sparse solver is faster


class Band(NamedTuple):
    place: Integers  # of each equation, in the order that makes the band narrow
    width: int

    def inverse_of_sum(self, parts: Sequence[tuple[Floats, Integers]]) -> Callable[[Floats], Floats]:
        """Of blocks with their equations; those below zero are left out. Raises LinAlgError if it is singular."""
        from scipy.linalg.lapack import dgbtrf, dgbtrs

        size, width, height = len(self.place), self.width, 3 * self.width + 1
        stored = np.zeros(size * height)  # by columns, with room above the band for the pivoting
        for blocks, equations in parts:
            rows, columns = self.place[equations][:, :, None], self.place[equations][:, None, :]
            kept = (equations[:, :, None] >= 0) & (equations[:, None, :] >= 0)
            stored += np.bincount((columns * (height - 1) + rows + 2 * width)[kept], blocks[kept], len(stored))
        factors, pivots, failure = dgbtrf(stored.reshape(size, height).T, width, width, overwrite_ab=True)
        if failure:
            raise np.linalg.LinAlgError

        def solve(load: Floats) -> Floats:
            ordered = np.empty(size)
            ordered[self.place] = load
            solution: Floats = dgbtrs(factors, width, width, ordered, pivots)[0]
            return solution[self.place]

        return solve


def band_of(equations: Integers, size: int) -> Band | None:
    """From those of each element. There is none if all elements share an equation, as those of a free body do."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    rows, columns = np.broadcast_arrays(equations[:, :, None], equations[:, None, :])
    kept = (rows >= 0) & (columns >= 0)
    rows, columns = rows[kept], columns[kept]
    place = np.argsort(reverse_cuthill_mckee(csr_array((np.ones(len(rows)), (rows, columns)), (size, size)), True))
    width = int(np.abs(place[rows] - place[columns]).max())
    return Band(place, width) if width <= _WIDEST else None
