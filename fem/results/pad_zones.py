"""The places of a profile's fields that lie clear of the singular ends of pads."""

from collections.abc import Sequence

import numpy as np

from fem.binding.profile.pads import Pads, is_clear_of_ends
from meshes.arrays import Flags, Floats, Integers
from meshes.profile.mesh import ProfileMesh


def clear_of_pads(pads: Sequence[Pads], mesh: ProfileMesh, element: Integers, local: Floats, theta: Floats) -> Flags:
    """As (element, point, place). `local` and `theta` hold for all these elements, or have a row for each."""
    share = (1 + local) / 2
    fractions = mesh.start[element, None] * (1 - share) + mesh.end[element, None] * share
    position = np.empty((*fractions.shape, 2))
    for index, curve in enumerate(mesh.curves):
        if (own := mesh.owner[element] == index).any():
            position[own], _ = curve.evaluate(fractions[own])
    return is_clear_of_ends(pads, position[..., :1], position[..., 1:], theta[..., None, :])
