"""A solid wall of one isotropic material, as long as it is elastic."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elements.arrays import Floats
from elements.plastic.metal import Metal
from elements.sections.section import (
    BEND,
    E11,
    E22,
    G1,
    G2,
    K11,
    K22,
    STRAINS,
    STRETCH,
    Bounds,
    FaceStresses,
    Mass,
    PlaneStress,
    Rise,
    Section,
    common_rises,
)

SHEAR_FACTOR = 5 / 6  # of a parabolic shear stress (Reissner)

ByRise = float | tuple[tuple[float, float], ...]  # one value, or rows of (rise in temperature, value)


def at_rise(value: ByRise, rise: Floats | float) -> Floats | float:
    return np.interp(rise, *np.transpose(value)) if isinstance(value, tuple) else value


def known_rises(*values: ByRise) -> tuple[float, float] | None:
    return common_rises((each[0][0], each[-1][0]) for each in values if isinstance(each, tuple))


def solid_faces(thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
    """N / t -+ 6 M / t^2."""
    section_modulus = thickness**2 / 6
    pairs = [
        (force / thickness, moment / section_modulus) for force, moment in zip(forces[:3], forces[3:], strict=True)
    ]
    return FaceStresses(
        PlaneStress(*(membrane - bending for membrane, bending in pairs)),
        PlaneStress(*(membrane + bending for membrane, bending in pairs)),
    )


@dataclass(frozen=True)
class ElasticSection(Section):
    """What the material does not give is zero here; a model that would need it has been refused."""

    young: ByRise
    poisson: float
    expansion: ByRise = 0.0  # the mean, from no rise on
    density: float = 0.0
    unit_weight: float | None = None  # if it is given, it holds under any gravity
    standard_gravity: float = 0.0
    hardening: tuple[tuple[float, float], ...] = ()  # as a `Metal` has it

    isotropic = True

    @property
    def metal(self) -> Metal | None:
        return Metal(self._cold_modulus, self.poisson, self.hardening) if self.hardening and self.isotropic else None

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        return known_rises(self.young, self.expansion)

    @cached_property
    def _cold_modulus(self) -> float:
        return float(at_rise(self.young, 0.0))

    def stiffness_ratio(self, mean_rise: Floats) -> Floats:
        return np.broadcast_to(at_rise(self.young, mean_rise) / self._cold_modulus, mean_rise.shape)

    @property
    def _shear_modulus(self) -> float:
        return self._cold_modulus / (2 * (1 + self.poisson))

    @cached_property
    def _by_power(self) -> Floats:
        """The terms of the stiffness that go with t, and those that go with t^3."""
        normal = self._cold_modulus / (1 - self.poisson**2)
        coupled = self.poisson * normal
        plane_stress = np.array([[normal, coupled, 0], [coupled, normal, 0], [0, 0, self._shear_modulus]])
        linear, cubic = terms = np.zeros((2, STRAINS, STRAINS))
        linear[STRETCH, STRETCH], cubic[BEND, BEND] = plane_stress, plane_stress / 12
        linear[G1, G1] = linear[G2, G2] = SHEAR_FACTOR * self._shear_modulus
        return terms.reshape(2, -1)

    def stiffness(self, thickness: Floats) -> Floats:
        powers = np.stack([thickness, thickness**3], axis=-1).reshape(-1, 2)
        return (powers @ self._by_power).reshape(*thickness.shape, STRAINS, STRAINS)

    def mass(self, thickness: Floats) -> Mass:
        return Mass(self.density * thickness, self.density * thickness**3 / 12)

    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        if self.unit_weight is not None:
            return self.unit_weight * thickness
        return self.density * (gravity or self.standard_gravity) * thickness

    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        strain = np.zeros((*thickness.shape, STRAINS))
        inner, outer = (
            at_rise(self.expansion, each) * each for each in (rise.mean - rise.step / 2, rise.mean + rise.step / 2)
        )
        strain[..., E11] = strain[..., E22] = (inner + outer) / 2
        strain[..., K11] = strain[..., K22] = (outer - inner) / thickness
        return strain

    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        return solid_faces(thickness, forces)

    def modulus(self, thickness: Floats) -> Floats:
        return np.full(thickness.shape, self._cold_modulus)

    def bounds(self, thickness: Floats) -> Bounds:
        stretching = self._cold_modulus * thickness
        bending = stretching * thickness**2 / (12 * (1 - self.poisson**2))
        return Bounds(bending, bending, bending, stretching, stretching, SHEAR_FACTOR * self._shear_modulus * thickness)
