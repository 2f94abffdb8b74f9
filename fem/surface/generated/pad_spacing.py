"""Where a generated mesh must be fine for pads, and have its lines."""

from collections.abc import Iterator

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from fem.surface.generated.spacing import Patch

# The size of the coarsest cell at a pad's end, against the distance at which its stress is read.
_FOR_STRESSES, _FOR_MODES_AND_PATHS = 0.45, 1.0
_MANY = 8  # pads; the lines of a grid run all the way, so more of them get larger cells


def pad_patches(structure: ProfileStructure) -> Iterator[Patch]:
    crowding = max(1.0, sum(each.count for each in structure.pads) / _MANY)
    is_fine = structure.model.analysis.type == "linear"
    for pads in structure.pads:
        ends, members = pads.ends.ravel(), range(len(structure.geometry.members))
        outline = np.add.outer(ends, pads.reach / pads.radius * np.array([-1, 0, 1] if is_fine else [0]))
        size = crowding * pads.reach * (_FOR_STRESSES if is_fine else _FOR_MODES_AND_PATHS)
        yield Patch(members, pads.points(outline.ravel()), size, ends.tolist())
