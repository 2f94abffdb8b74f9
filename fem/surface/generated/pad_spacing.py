"""Where a generated mesh must be fine for pads, and have its lines."""

from collections.abc import Iterator

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from fem.surface.generated.spacing import Patch

_AT_AN_END = 0.5  # of the distance at which its stress is read: the size of the coarsest cell there


def pad_patches(structure: ProfileStructure) -> Iterator[Patch]:
    for pads in structure.pads:
        ends = pads.ends.ravel()
        members = np.arange(len(structure.geometry.members)).tolist()
        yield Patch(members, pads.points(ends), _AT_AN_END * pads.reach, ends.tolist())
