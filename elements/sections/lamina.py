"""The material of a layer or of a stiffener, in its own axes 1 and 2. Direction 3 is the wall's normal."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats
from elements.sections.elastic import ByRise, at_rise, known_rises


class Strengths(NamedTuple):
    """All are positive."""

    along_in_tension: float
    along_in_compression: float
    across_in_tension: float
    across_in_compression: float
    shear: float

    def tsai_wu(self, stress: Floats, either_sign: bool) -> Floats:
        """1 over the factor on the stresses (..., 3) at which it fails. F12 is -sqrt(F11 F22) / 2 (Tsai and Hahn)."""
        along = stress[..., 0] / np.sqrt(self.along_in_tension * self.along_in_compression)
        across = stress[..., 1] / np.sqrt(self.across_in_tension * self.across_in_compression)
        quadratic = along**2 - along * across + across**2 + (stress[..., 2] / self.shear) ** 2
        linear = stress[..., 0] * (1 / self.along_in_tension - 1 / self.along_in_compression)
        linear += stress[..., 1] * (1 / self.across_in_tension - 1 / self.across_in_compression)
        return ((np.abs(linear) if either_sign else linear) + np.sqrt(linear**2 + 4 * quadratic)) / 2


@dataclass(frozen=True, kw_only=True)
class Lamina:
    """What the material does not give is zero here; a model that would need it has been refused."""

    E1: float
    E2: float
    nu12: float
    G12: float
    G13: float
    G23: float
    expansions: tuple[ByRise, ByRise] = (0.0, 0.0)
    density: float = 0.0
    unit_weight: float | None = None  # if it is given, it holds under any gravity
    standard_gravity: float = 0.0
    conductivity: float = 0.0
    strengths: Strengths | None = None
    isotropic: bool = False

    @property
    def plane_stress(self) -> Floats:
        coupled = -self.nu12 / self.E1
        return np.linalg.inv([[1 / self.E1, coupled, 0], [coupled, 1 / self.E2, 0], [0, 0, 1 / self.G12]])

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        return known_rises(*self.expansions)

    def free_strain(self, rise: Floats) -> Floats:
        """(..., 3)."""
        return np.stack([*(at_rise(each, rise) * rise for each in self.expansions), 0 * rise], axis=-1)

    def weight(self, gravity: float | None) -> float:
        """Per volume."""
        return self.density * (gravity or self.standard_gravity) if self.unit_weight is None else self.unit_weight
