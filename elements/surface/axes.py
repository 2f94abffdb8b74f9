"""The axes s and t of a wall on a surface, and the turn from one pair of axes to another."""

import numpy as np
from numpy.typing import NDArray

from elements.arrays import Floats, contract, cross, dot, length, outer, unit
from elements.sections.turned import TurnedWall
from elements.sections.wall import Wall

_LEAST_SINE = 0.02  # of the angle between an axis and the normal, for its projection to give a direction


def wall_axes(normal: Floats, axis: Floats) -> Floats:
    """The rows s and t. s is the projection of `axis`; where that nearly stands on the surface, of x, or else of y."""
    x, y, _ = np.eye(3)
    along = np.zeros_like(normal)
    for candidate in (y, x, unit(axis)):  # the later one wins
        projected = candidate - dot(candidate, normal)[..., None] * normal
        along = np.where(length(projected)[..., None] > _LEAST_SINE, projected, along)
    return np.stack([unit(along), cross(unit(along), normal)], axis=-2)


def stands_on(axis: Floats, normal: Floats) -> NDArray[np.bool_]:
    """Where `wall_axes` cannot use the axis."""
    return length(cross(unit(axis), normal)) <= _LEAST_SINE


def least_turn(axes: Floats, normal: Floats, new_axes: Floats, new_normal: Floats) -> Floats:
    """The new axes in the old, after the least turn that takes one normal to the other.

    That turn takes a vector v of the surface to v - (v . n') (n + n') / (1 + n . n').
    """
    lift = contract("...ki,...i->...k", axes, new_normal) / np.maximum(1 + dot(normal, new_normal), 1e-9)[..., None]
    lean = contract("...ki,...i->...k", new_axes, normal + new_normal)
    return contract("...ki,...li->...kl", new_axes, axes) - outer(lean, lift)


def seen_in(axes: Floats, normal: Floats, wall: Wall, axis: Floats) -> Wall:
    """The wall in these `axes` of the surface. Its own s is the projection of `axis`."""
    if wall.isotropic and not wall.reading_names:
        return wall
    cosines = contract("...ki,...li->...kl", wall_axes(normal, axis), axes)
    return TurnedWall(wall.sections, wall.numbers, wall.thickness, cosines, ratio=wall.ratio, radius=wall.radius)
