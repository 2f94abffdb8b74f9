"""A wall whose stiffness is given outright. Its material and its thickness give the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elements.arrays import Floats
from elements.sections.elastic import solid_faces
from elements.sections.readings import VON_MISES
from elements.sections.section import STRAINS, FaceStresses, Mass, Rise, Section


@dataclass(frozen=True)
class GivenSection(Section):
    matrix: tuple[float, ...]  # 8 x 8, by rows
    matter: Section

    def stiffness(self, thickness: Floats) -> Floats:
        return np.tile(np.reshape(self.matrix, (STRAINS, STRAINS)), (*thickness.shape, 1, 1))

    def mass(self, thickness: Floats) -> Mass:
        return self.matter.mass(thickness)

    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        return self.matter.weight(thickness, gravity)

    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        return self.matter.free_strain(thickness, rise)

    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        """Only nominal: those of a solid wall."""
        return solid_faces(thickness, forces)

    def readings(self, thickness: Floats, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        return {VON_MISES: np.zeros(np.shape(forces[0]))}
