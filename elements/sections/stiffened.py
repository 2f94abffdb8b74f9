"""A skin whose stringers and ribs are smeared over it, each with its eccentricity (Baruch and Singer, 1963).

A bar of the area A, whose centroid lies e outside the skin's middle, stretches by strain + e curvature. Over its
spacing d it adds E A / d, E A e / d and E (I + A e^2) / d in its own direction, and G J / 4 d in twist.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats, outer, times
from elements.sections.elastic import SHEAR_FACTOR
from elements.sections.lamina import Lamina
from elements.sections.readings import IN_SKIN, STIFFENERS, largest
from elements.sections.section import (
    E11,
    G1,
    K11,
    K12,
    STRAINS,
    STRETCH,
    FaceStresses,
    Mass,
    Rise,
    Section,
    common_rises,
    summed_faces,
)


class Stiffeners(NamedTuple):
    direction: int  # 0 along s, and 1 along t
    lamina: Lamina  # whose direction 1 runs along them
    side: float  # 1 on the outer face, and -1 on the inner
    spacing: float | None  # or else their `number` stands round the axis
    number: int
    width: float  # of the web
    depth: float
    gap: float  # between the skin's face and their foot
    area: float
    centroid: float  # its distance from the skin's face
    inertia: float
    torsion: float

    def spacing_at(self, radius: Floats | float) -> Floats | float:
        """Near the axis they would run into each other."""
        return self.spacing or np.maximum(2 * np.pi * radius / self.number, self.width)

    def strain_row(self, thickness: Floats, distance: float) -> Floats:
        """(..., 8): picks the stretch of a fibre at this distance from the skin's face."""
        row = np.zeros((*thickness.shape, STRAINS))
        row[..., E11 + self.direction], row[..., K11 + self.direction] = 1, self.side * (thickness / 2 + distance)
        return row

    def free_stretch(self, rise: Rise) -> Floats:
        """They have the temperature of the face that they stand on."""
        return self.lamina.free_strain(np.asarray(rise.mean + self.side * rise.step / 2))[..., 0]


@dataclass(frozen=True)
class StiffenedSection(Section):
    """The thickness that it is given is the skin's."""

    skin: Section
    stiffeners: tuple[Stiffeners, ...]
    radius: Floats | float  # a typical one, until `at_radius` gives that of each point

    @property
    def needs_radius(self) -> bool:  # type: ignore[override]
        return any(each.spacing is None for each in self.stiffeners)

    def at_radius(self, radius: Floats) -> Section:
        return replace(self, radius=radius)

    def _per_length(self) -> Iterator[tuple[Stiffeners, Floats]]:
        return ((each, np.asarray(1 / each.spacing_at(self.radius))) for each in self.stiffeners)

    def stiffness(self, thickness: Floats) -> Floats:
        law = self.skin.stiffness(thickness).copy()
        for bars, number in self._per_length():
            lamina, row = bars.lamina, bars.strain_row(thickness, bars.centroid)
            law += (number * lamina.E1 * bars.area)[..., None, None] * outer(row, row)
            law[..., K11 + bars.direction, K11 + bars.direction] += number * lamina.E1 * bars.inertia
            law[..., K12, K12] += number * lamina.G12 * bars.torsion / 4
            web = SHEAR_FACTOR * bars.width * bars.depth
            law[..., G1 + bars.direction, G1 + bars.direction] += number * lamina.G13 * web
        return law

    def modulus(self, thickness: Floats) -> Floats:
        return self.skin.modulus(thickness)

    def mass(self, thickness: Floats) -> Mass:
        per_area, rotary = self.skin.mass(thickness)
        for bars, number in self._per_length():
            density = number * bars.lamina.density
            per_area = per_area + density * bars.area
            rotary = rotary + density * (bars.inertia / 2 + bars.area * (thickness / 2 + bars.centroid) ** 2)
        return Mass(per_area, rotary)

    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        of_bars = sum(number * bars.area * bars.lamina.weight(gravity) for bars, number in self._per_length())
        return self.skin.weight(thickness, gravity) + of_bars

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        return common_rises([self.skin.tabulated_rises, *(each.lamina.tabulated_rises for each in self.stiffeners)])

    def stiffness_ratio(self, mean_rise: Floats) -> Floats:
        return self.skin.stiffness_ratio(mean_rise)

    def _free_skin(self, thickness: Floats, rise: Rise) -> Floats:
        return self.skin.free_strain(np.broadcast_to(thickness, np.shape(rise.mean)), rise)

    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        forces = times(self.skin.stiffness(thickness), self._free_skin(thickness, rise))
        for bars, number in self._per_length():
            force = number * bars.lamina.E1 * bars.area * bars.free_stretch(rise)
            forces += force[..., None] * bars.strain_row(thickness, bars.centroid)
        return times(np.linalg.inv(self.stiffness(thickness)), forces)

    def _elastic(self, thickness: Floats, forces: Sequence[Floats]) -> Floats:
        compliance = np.linalg.inv(self.stiffness(thickness))[..., : len(forces)]
        return times(compliance, np.stack(np.broadcast_arrays(*forces), axis=-1))

    def _skin_forces(self, thickness: Floats, strain: Floats) -> list[Floats]:
        return list(np.moveaxis(times(self.skin.stiffness(thickness), strain), -1, 0))

    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        return self.skin.face_stresses(thickness, self._skin_forces(thickness, self._elastic(thickness, forces))[:G1])

    def heat_stresses(self, thickness: Floats, rise: Rise) -> FaceStresses:
        forces = self._skin_forces(thickness, self.free_strain(thickness, rise) - self._free_skin(thickness, rise))
        return summed_faces(self.skin.face_stresses(thickness, forces[:G1]), self.skin.heat_stresses(thickness, rise))

    def readings(self, thickness: Floats, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        heat = rise if rise is not None and np.any(rise) else None
        strain = in_skin = self._elastic(thickness, forces)
        if heat is not None:
            strain = strain + self.free_strain(thickness, heat)
            in_skin = strain - self._free_skin(thickness, heat)
        of_skin = self._skin_forces(thickness, in_skin)
        found = self.skin.readings(thickness, of_skin, rise) | dict(zip(IN_SKIN, of_skin[STRETCH], strict=True))
        for bars in self.stiffeners:
            rows = (bars.strain_row(thickness, each) for each in (bars.gap, bars.gap + bars.depth))
            stretches = np.array([np.vecdot(each, strain) for each in rows])
            stresses = bars.lamina.E1 * (stretches - (0.0 if heat is None else bars.free_stretch(heat)))
            found[f"sigma_{STIFFENERS[bars.direction]}"] = largest(stresses)
        return found
