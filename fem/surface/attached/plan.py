"""Which mesh a revolution with attachments gets: a skeleton on its roots, with each cell divided evenly."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.surface.attached.roots import Roots
from meshes.arrays import Floats
from meshes.attached.closing import Closed, closed
from meshes.attached.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class AttachedPlan:
    roots: Roots
    skeleton: Skeleton
    divisions: int = 2

    @cached_property
    def closed(self) -> Closed:
        return closed(self.skeleton)

    @property
    def cells(self) -> float:
        """Two triangles have as many nodes as one quadrilateral."""
        return (len(self.closed.quads) + len(self.closed.triangles) / 2) * self.divisions**2

    def finer(self) -> "AttachedPlan":
        return replace(self, divisions=(3 * self.divisions + 1) // 2)

    def refined(self, factors: Floats) -> "AttachedPlan":
        """They are given for the cells of the closed skeleton."""
        marks = np.ceil(np.log2(factors)).astype(np.intp)
        return replace(self, skeleton=self.skeleton.refined(self.closed.marks_of_parents(marks)))
