"""The equations of elements that form a chain, or a few chains, as a narrow band with pivoting."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from meshes.arrays import Floats, Integers

_WIDEST = 30  # diagonals on either side; beyond, a general sparse solver is faster


def summed_at(places: Integers, values: np.ndarray, size: int) -> np.ndarray:
    """Real or complex."""
    if values.dtype.kind == "c":
        return summed_at(places, values.real, size) + 1j * summed_at(places, values.imag, size)
    return np.bincount(places, values, size).astype(float, copy=False)


def in_copies(numbers: Integers, copies: int, size: int) -> Integers:
    """Repeats them along their first axis, each time raised by `size`."""
    return np.add.outer(size * np.arange(copies), numbers).reshape(-1, *numbers.shape[1:])


class Band(NamedTuple):
    place: Integers  # of each equation, in the order that makes the band narrow
    width: int

    def repeated(self, copies: int) -> "Band":
        return Band(in_copies(self.place, copies, len(self.place)), self.width)

    def inverse_of_sum(self, parts: Sequence[tuple[Floats, Integers]]) -> Callable[[Floats], Floats]:
        """Of blocks with their equations; those below zero are left out. Raises LinAlgError if it is singular."""
        from scipy.linalg.lapack import get_lapack_funcs

        size, width, height = len(self.place), self.width, 3 * self.width + 1
        # By columns, with room above the band for the pivoting. What is left out goes to one entry beyond the end.
        end, entries = size * height, []
        for _, equations in parts:
            places = np.append(self.place, end)[equations]
            entries.append(((places + 2 * width)[:, :, None] + (height - 1) * places[:, None, :]).ravel())
        values = np.concatenate([blocks.ravel() for blocks, _ in parts])
        stored = summed_at(np.minimum(np.concatenate(entries), end), values, end + 1)[:end]
        routines: Any = get_lapack_funcs(("gbtrf", "gbtrs"), (stored,))
        factorise, substitute = routines
        factors, pivots, failure = factorise(stored.reshape(size, height).T, width, width, overwrite_ab=True)
        if failure:
            raise np.linalg.LinAlgError

        def solve(load: Floats) -> Floats:
            ordered = np.empty(load.shape, stored.dtype)
            ordered[self.place] = load
            solution: Floats = substitute(factors, width, width, ordered, pivots)[0]
            return solution[self.place]

        return solve


def band_of(equations: Integers, size: int) -> Band | None:
    """From those of each element. There is none if all elements share an equation, as those of a free body do."""
    elements, columns = np.nonzero(equations >= 0)
    kept = equations[elements, columns]
    # In a plain chain, each equation goes between the elements that share it.
    middles = np.bincount(kept, elements, size) / np.bincount(kept, minlength=size).clip(min=1)
    band = _band_in(np.argsort(middles, kind="stable"), equations)
    if band.width >= equations.shape[1]:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        incidence = csr_array((np.ones(len(kept)), (kept, elements)), (size, len(equations)))
        band = _band_in(reverse_cuthill_mckee(incidence @ incidence.T, symmetric_mode=True).astype(np.intp), equations)
    return band if band.width <= _WIDEST else None


def _band_in(order: Integers, equations: Integers) -> Band:
    place = np.argsort(order)
    places, is_kept = place[equations], equations >= 0
    widths = places.max(axis=1, where=is_kept, initial=0) - places.min(axis=1, where=is_kept, initial=len(place))
    return Band(place, int(widths.max()))
