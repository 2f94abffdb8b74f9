"""Forces on the structure's own matter: its weight, and the centrifugal force of spinning."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fem.model.loads.base import Distributed, Effect, Points
from fem.model.materials import Material, density_of
from fem.model.values import units
from fem.model.values.readers import Direction, number, positive, read_by
from meshes.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Gravity(Distributed):
    """The weight of the shells, and of the rings unless `on` is given."""

    type = "gravity"
    g: Annotated[float, read_by(positive(units.ACCELERATION))] | None = None
    direction: Direction = (0.0, 0.0, -1.0)

    acts_on_bars = True

    @property
    def symmetric(self) -> bool:
        return not any(self.direction[:2])

    @property
    def down(self) -> Floats:
        return np.array(self.direction) / np.linalg.norm(self.direction)

    def effect(self, points: Points) -> Effect:
        return Effect(traction=np.multiply.outer(points.matter.weight(self.g), self.down))

    def lacking(self, material: Material, standard_gravity: float | None) -> str | None:
        if material.unit_weight is not None:
            return None
        if material.density is None:
            return "`unit_weight` or `density`"
        return None if self.g or standard_gravity else "`unit_weight`, or the load `g`"


@dataclass(frozen=True, kw_only=True)
class Spin(Distributed):
    """The centrifugal force of turning about z at `omega` radians per second."""

    type = "spin"
    omega: Annotated[float, read_by(number(units.ANGULAR_SPEED))]

    acts_on_bars = symmetric = True

    def effect(self, points: Points) -> Effect:
        acceleration = self.omega**2 * points.position * [1, 1, 0]
        return Effect(traction=points.matter.mass().per_area[..., None] * acceleration)

    def refusal(self, kind: str) -> str | None:
        return 'spin needs kind = "revolution"; give this an "area" load' if kind in ("strip", "prism") else None

    def lacking(self, material: Material, standard_gravity: float | None) -> str | None:
        return "`density`" if density_of(material, standard_gravity) is None else None
