"""A sheet with sinusoidal corrugations, as a flat wall of the same stiffness. There is no Poisson effect.

A force across the crests bends the sheet by N z at the height z, which is why it stretches so easily that way. Along
the crests it is a beam of its whole section. The formulas of EN 1993-4-1 for shallow waves agree within 3%.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats
from elements.sections.elastic import SHEAR_FACTOR, ElasticSection
from elements.sections.readings import VON_MISES, von_mises
from elements.sections.section import E11, G1, G12, K11, K12, STRAINS, FaceStresses, Mass, PlaneStress, Rise, Section

_PHASES = (np.arange(400) + 0.5) / 400 * 2 * np.pi  # of one wave, from a crest


class _Wave(NamedTuple):
    """Means over the width x, of the height z and the arc s."""

    length: float  # ds/dx
    flatness: float  # dx/ds
    inertia: float  # z^2 ds/dx
    shear_flow: float  # q^2 ds/dx, with q the integral of z ds from a crest


@dataclass(frozen=True)
class CorrugatedSection(Section):
    """The thickness that it is given is the sheet's."""

    sheet: ElasticSection
    depth: float  # from crest to valley, between the sheet's middles
    pitch: float
    along: int  # the direction of the crests: 0 for s, and 1 for t

    @cached_property
    def _wave(self) -> _Wave:
        height = self.depth / 2 * np.cos(_PHASES)
        arc = np.hypot(1, np.pi * self.depth / self.pitch * np.sin(_PHASES))
        flow = (np.cumsum(height * arc) - height * arc / 2) * self.pitch / len(_PHASES)
        return _Wave(*(float(each.mean()) for each in (arc, 1 / arc, height**2 * arc, flow**2 * arc)))

    def _diagonal(self, thickness: Floats) -> Floats:
        wave, along, across = self._wave, self.along, 1 - self.along
        stretching, bending = self.sheet.modulus(thickness) * thickness, self.sheet.bounds(thickness).bending
        shearing = stretching / (2 * (1 + self.sheet.poisson))
        terms = np.empty((*thickness.shape, STRAINS))
        terms[..., E11 + along] = stretching * wave.length
        terms[..., E11 + across] = bending / (wave.inertia + wave.flatness * thickness**2 / 12)
        terms[..., G12] = shearing / wave.length
        terms[..., K11 + along] = stretching * wave.inertia + bending * wave.flatness
        terms[..., K11 + across] = bending / wave.length
        terms[..., K12] = shearing * thickness**2 / 12 * wave.length
        # Along the crests, the flanks carry as much of the shear as the wave has of the stiffness in bending.
        of_flanks = stretching * wave.inertia / terms[..., K11 + along]
        flexibility = of_flanks**2 * wave.shear_flow / wave.inertia**2 + (1 - of_flanks) ** 2 / SHEAR_FACTOR
        terms[..., G1 + along] = shearing / flexibility
        terms[..., G1 + across] = SHEAR_FACTOR * shearing / wave.flatness
        return terms

    def stiffness(self, thickness: Floats) -> Floats:
        return self._diagonal(thickness)[..., None] * np.eye(STRAINS)

    def modulus(self, thickness: Floats) -> Floats:
        return self.sheet.modulus(thickness)

    def mass(self, thickness: Floats) -> Mass:
        """It turns about two axes, and the wave counts for one of them."""
        per_area, rotary = self.sheet.mass(thickness)
        return Mass(per_area * self._wave.length, rotary + per_area * self._wave.inertia / 2)

    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        return self.sheet.weight(thickness, gravity) * self._wave.length

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        return self.sheet.tabulated_rises

    def stiffness_ratio(self, mean_rise: Floats) -> Floats:
        return self.sheet.stiffness_ratio(mean_rise)

    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        """A step in temperature curls the sheet across its crests. Along them, the wave all but holds it straight."""
        strain, terms, bow = self.sheet.free_strain(thickness, rise), self._diagonal(thickness), K11 + self.along
        strain[..., K11 + 1 - self.along] *= (1 + self.sheet.poisson) * self._wave.length
        strain[..., bow] *= self.sheet.modulus(thickness) * thickness**3 / 12 / terms[..., bow]
        return strain

    def _at(self, thickness: Floats, forces: Sequence[Floats], crest: int, face: int) -> PlaneStress:
        """On the outer (1) or inner (-1) face of an outer or inner crest."""
        along, across, terms, height = self.along, 1 - self.along, self._diagonal(thickness), crest * self.depth / 2
        bent = face * 6 * (forces[K11 + across] - height * forces[E11 + across]) / thickness**2
        stretch = forces[E11 + along] / terms[..., E11 + along]
        stretch = stretch + (height + face * thickness / 2) * forces[K11 + along] / terms[..., K11 + along]
        # The wave keeps the sheet from curling along its crests as it bends across them.
        stresses = [self.sheet.modulus(thickness) * stretch + self.sheet.poisson * bent]
        stresses.insert(across, forces[E11 + across] / thickness + bent)
        shear = forces[G12] / thickness + face * 6 * forces[K12] / (thickness**2 * self._wave.length)
        return PlaneStress(stresses[0], stresses[1], shear)

    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        """Each in its hollows, where the bending by a force across the crests adds to its direct stress."""
        return FaceStresses(self._at(thickness, forces, 1, -1), self._at(thickness, forces, -1, 1))

    def heat_stresses(self, thickness: Floats, rise: Rise) -> FaceStresses:
        shaped = np.broadcast_to(thickness, np.shape(rise.mean))
        held = self.sheet.modulus(thickness) * thickness / 2 * self.sheet.free_strain(shaped, rise)[..., K11]
        inner, outer = (PlaneStress(*(sign * held * (way == self.along) for way in range(3))) for sign in (1, -1))
        return FaceStresses(inner, outer)

    def readings(self, thickness: Floats, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        def at_crests() -> Iterator[Floats]:
            of_heat = np.zeros(2) if rise is None else np.array(self.heat_stresses(thickness, rise))
            for face, added in zip((-1, 1), of_heat, strict=True):
                for crest in (-1, 1):
                    yield von_mises(*(np.array(self._at(thickness, forces, crest, face)) + added))

        return {VON_MISES: np.max(list(at_crests()), axis=0)}
