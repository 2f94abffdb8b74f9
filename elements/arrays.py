"""The array type of the elements, and batched products."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]


def times(matrix: Floats, vector: Floats) -> Floats:
    return (matrix @ vector[..., None])[..., 0]


def transposed(matrix: Floats) -> Floats:
    return matrix.swapaxes(-1, -2)


def outer(left: Floats, right: Floats) -> Floats:
    return left[..., :, None] * right[..., None, :]


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def cross(left: Floats, right: Floats) -> Floats:
    """As numpy.cross, which takes several times as long."""
    (a, b, c), (x, y, z) = np.moveaxis(left, -1, 0), np.moveaxis(right, -1, 0)
    return np.stack([b * z - c * y, c * x - a * z, a * y - b * x], axis=-1)


def skew(vectors: Floats) -> Floats:
    """The matrix of `vector x`."""
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., [2, 0, 1], [1, 2, 0]], matrices[..., [1, 2, 0], [2, 0, 1]] = vectors, -vectors
    return matrices


def turning_stiffness(arms_by_pulls: Floats) -> Floats:
    """The second derivative of the sum of pull . arm as the arms turn, from the sum of their outer products."""
    trace = np.trace(arms_by_pulls, axis1=-2, axis2=-1)[..., None, None]
    return (arms_by_pulls + transposed(arms_by_pulls)) / 2 - trace * np.eye(3)
