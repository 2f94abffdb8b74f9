"""The places round the singular ends of pads at which stresses are read."""

from collections.abc import Iterator

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from meshes.arrays import Floats, Integers
from meshes.attached.host import turned

_HALF_ROUND = np.linspace(1e-6, np.pi - 1e-6, 25)


def circles_round_pads(structure: ProfileStructure) -> Iterator[tuple[Integers, Floats]]:
    """The member and the points of the half circles on each wall that meets a support's pads."""
    geometry = structure.geometry
    for pads in structure.pads:
        angles = pads.ends.reshape(-1, 1) + 1.01 * pads.reach / pads.radius * np.cos(_HALF_ROUND)
        for member, side in np.argwhere(geometry.ends == pads.joint).tolist():
            curve = geometry.members[member].curve
            shares = np.minimum(1.01 * pads.reach * np.sin(_HALF_ROUND) / curve.length, 1)
            positions, _ = curve.evaluate(np.tile(np.abs(side - shares), len(angles)))
            yield np.full(angles.size, member), turned(positions, angles.ravel())
