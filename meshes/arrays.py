"""Array types and the one root finder that the geometry needs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


def roots(function: Callable[[Floats], Floats], grid: Floats, noise: float = 0.0) -> Floats:
    """Where `function` changes sign along `grid`, a part of [0, 1]. Values within `noise` have no sign.

    All brackets close together by the Illinois rule; importing scipy.optimize would take longer than a whole solve.
    """
    values = function(grid)
    signed = np.abs(values) > noise
    grid, values = grid[signed], values[signed]
    change = np.flatnonzero(np.sign(values[:-1]) != np.sign(values[1:]))
    old, new, old_value, new_value = grid[change], grid[change + 1], values[change], values[change + 1]
    for _ in range(60):
        step = new_value * (new - old) / (new_value - old_value)
        if not np.any(np.abs(step) > 1e-15):
            break
        value = function(new - step)
        crossed = np.sign(value) != np.sign(new_value)
        old, old_value = np.where(crossed, new, old), np.where(crossed, new_value, old_value / 2)
        new, new_value = new - step, value
    return new
