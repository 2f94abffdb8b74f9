"""A wall whose middle is not the surface that was drawn: it is drawn by one of its faces, or it has corroded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from elements.arrays import Floats, transposed
from elements.plastic.metal import Metal
from elements.sections.section import BEND, STRAINS, STRETCH, Bounds, FaceStresses, Mass, Rise, Section

_MIDDLE_FROM = {"inner": 0.5, "middle": 0.0, "outer": -0.5}  # as a share of the thickness


def face_from_drawn(drawn: str, face: str) -> float:
    """How far a face of a new wall lies outside the drawn one, as a share of the thickness."""
    return _MIDDLE_FROM[drawn] - _MIDDLE_FROM[face]


def as_drawn(section: Section, face: str, corrosion: float) -> Section:
    return DrawnSection(section, _MIDDLE_FROM[face], corrosion) if face != "middle" or corrosion else section


@dataclass(frozen=True)
class DrawnSection(Section):
    """Strains and moments refer to the drawn surface. The thickness that it is given is what corrosion has left.

    With the middle at the distance d, the middle stretches by e + d k, and has the moment M - d N.
    """

    wall: Section
    share: float  # of the new wall's thickness, by which its middle lay outside the drawn surface
    corrosion: float  # lost from the inner face

    @property
    def isotropic(self) -> bool:  # type: ignore[override]
        return self.wall.isotropic

    def middle(self, thickness: Floats) -> Floats:
        return self.share * (thickness + self.corrosion) + self.corrosion / 2

    def stiffness(self, thickness: Floats) -> Floats:
        to_middle = np.tile(np.eye(STRAINS), (*thickness.shape, 1, 1))
        to_middle[..., STRETCH, BEND] = self.middle(thickness)[..., None, None] * np.eye(3)
        return transposed(to_middle) @ self.wall.stiffness(thickness) @ to_middle

    def mass(self, thickness: Floats) -> Mass:
        """Of the new wall. As its weight does, it acts at the drawn surface."""
        return self.wall.mass(thickness + self.corrosion)

    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        return self.wall.weight(thickness + self.corrosion, gravity)

    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        strain = self.wall.free_strain(thickness, rise)
        strain[..., STRETCH] -= self.middle(thickness)[..., None] * strain[..., BEND]
        return strain

    def _at_middle(self, thickness: Floats, forces: Sequence[Floats]) -> list[Floats]:
        middle = self.middle(thickness)
        moments = [moment - middle * force for force, moment in zip(forces[STRETCH], forces[BEND], strict=True)]
        return [*forces[STRETCH], *moments, *forces[BEND.stop :]]

    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        return self.wall.face_stresses(thickness, self._at_middle(thickness, forces))

    def heat_stresses(self, thickness: Floats, rise: Rise) -> FaceStresses | None:
        return self.wall.heat_stresses(thickness, rise)

    def readings(self, thickness: Floats, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        return self.wall.readings(thickness, self._at_middle(thickness, forces), rise)

    @property
    def needs_radius(self) -> bool:  # type: ignore[override]
        return self.wall.needs_radius

    def at_radius(self, radius: Floats) -> Section:
        return replace(self, wall=self.wall.at_radius(radius))

    def modulus(self, thickness: Floats) -> Floats:
        return self.wall.modulus(thickness)

    @property
    def metal(self) -> Metal | None:
        return self.wall.metal

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        return self.wall.tabulated_rises

    def stiffness_ratio(self, mean_rise: Floats) -> Floats:
        return self.wall.stiffness_ratio(mean_rise)

    def bounds(self, thickness: Floats) -> Bounds:
        return self.wall.bounds(thickness)
