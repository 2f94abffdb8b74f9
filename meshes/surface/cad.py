"""A first mesh of a CAD file, with the true surface that it is refined on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from meshes.arrays import Integers
from meshes.surface.mesh import Mesh
from meshes.surface.patches import Patches


class Gap(NamedTuple):
    """From a face or a free edge to the nearest other face."""

    face: str
    width: float


@dataclass(frozen=True, eq=False, kw_only=True)
class CadMesh(Mesh):
    """Its cells are six-node triangles, one for each patch."""

    patches: Patches = field(repr=False)
    face: Integers = field(repr=False)  # of each cell
    labels: Mapping[str, str | None] = field(repr=False)  # the default names, each with the file's own
    gaps: Mapping[str, Gap] = field(repr=False)  # by default name, those that are narrow
    has_unit: bool  # whether the file states one; it is read in millimetres

    def scaled(self, factor: float) -> "CadMesh":
        return replace(
            self,
            points=factor * self.points,
            patches=replace(self.patches, points=factor * self.patches.points),
            gaps={name: Gap(face, factor * width) for name, (face, width) in self.gaps.items()},
        )
