"""The array type of the elements, and batched products."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def times(matrix: Floats, vector: Floats) -> Floats:
    return (matrix @ vector[..., None])[..., 0]


def transposed(matrix: Floats) -> Floats:
    return matrix.swapaxes(-1, -2)


def outer(left: Floats, right: Floats) -> Floats:
    return left[..., :, None] * right[..., None, :]
