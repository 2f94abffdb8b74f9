"""The lowest modes of a large K x = value B x, by Lanczos iteration on blocks with thick restarts (Wu and Simon).

A solve streams the whole factor through memory, so eight columns cost only twice as much as one. ARPACK cannot make use
of that, and SciPy has no other solver that works from the factor alone.
"""

from collections.abc import Callable

import numpy as np

from fem.errors import AnalysisError
from meshes.arrays import Floats

Operator = Callable[[Floats], Floats]  # on columns

_MOST_BLOCKS = 3000


def lowest_by_blocks(
    second: Operator, shifted: Operator, solve: Operator, start: Floats, count: int, accuracy: float
) -> Floats:
    """The modes as columns. `shifted` is K - shift B for a shift below them all, and `solve` inverts it.

    Blocks are as wide as `start`, which bounds the multiplicity that is surely found. The iteration is for the largest
    gains 1 / (value - shift), in the inner product of `shifted`. It gives fewer than `count` if B has no more.
    """
    size, width = start.shape
    basis = np.empty((max(12 * width, 3 * (count + width)), size))
    projected, used = np.zeros((len(basis),) * 2), 0
    block = _orthonormal(solve(second(start)), shifted, basis[:0], 0.0)[0]
    for _ in range(_MOST_BLOCKS):
        if not block.size:
            return block
        latest = slice(used, used := used + len(block.T))
        basis[latest], load = block.T, second(block)
        projected[:used, latest] = shares = basis[:used] @ load
        gains, mixes = (each[..., ::-1] for each in np.linalg.eigh(projected[:used, :used], "U"))
        rest = solve(load) - basis[:used].T @ shares
        block, sizes = _orthonormal(rest, shifted, basis[:used], 1e-12 * np.abs(gains).max())
        misses = np.linalg.norm(sizes @ mixes[latest, :count], axis=0)
        if not block.size or (used >= count and np.all(misses <= accuracy * np.abs(gains[:count]))):
            return basis[:used].T @ mixes[:, :count]
        if used + width > len(basis):
            kept = (count + used) // 2
            basis[:kept], projected[:kept, :kept] = mixes[:, :kept].T @ basis[:used], np.diag(gains[:kept])
            used = kept
    raise AnalysisError("the search for modes does not converge; ask for fewer `modes`")


def _orthonormal(block: Floats, weight: Operator, basis: Floats, nil: float) -> tuple[Floats, Floats]:
    """Q and R, where Q R is what `block` has beside the rows of `basis`. Directions shorter than `nil` are dropped."""
    sizes = np.eye(len(block.T))
    for _ in range(3):
        weighted = weight(block)
        shares, whole = basis @ weighted, block.T @ weighted
        lengths = np.sqrt(np.maximum(whole.diagonal(), 1e-300))
        squares, axes = np.linalg.eigh((whole - shares.T @ shares) / np.outer(lengths, lengths))
        roots = np.sqrt(np.maximum(squares, 1e-14))
        sizes = (roots[:, None] * axes.T * lengths) @ sizes
        kept = np.linalg.norm(sizes, axis=1) > max(nil, 1e-12 * np.abs(sizes).max(), 1e-140)
        block, sizes = (block - basis.T @ shares) @ (axes / roots / lengths[:, None])[:, kept], sizes[kept]
        # Cancellation leaves an error of round-off over the least square; where that shows, a further pass mends it.
        if np.all(squares[kept] > 1e-5):
            break
    return block, sizes
