"""The roofs that every program solves: along y, with the crown on top."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Roof:
    analysis: str
    radius: float
    length: float
    half_angle: float
    thickness: float
    modulus: float
    poisson: float
    reference: float | None
    count: int  # cells along each side; even

    @property
    def hinged(self) -> bool:
        return self.analysis == "nonlinear"

    @cached_property
    def grid(self) -> Any:
        return np.arange((self.count + 1) ** 2).reshape(self.count + 1, -1)

    @cached_property
    def points(self) -> Any:
        across, along = np.array(np.divmod(self.grid.ravel(), self.count + 1)) / self.count
        angle = self.half_angle * (2 * across - 1)
        return np.column_stack([self.radius * np.sin(angle), self.length * along, self.radius * np.cos(angle)])

    @cached_property
    def cells(self) -> Any:
        return self.grid[:-1, :-1].reshape(-1, 1) + np.array([0, self.count + 1, self.count + 2, 1])

    @property
    def held(self) -> list[int]:
        return (self.grid[[0, -1]] if self.hinged else self.grid[:, [0, -1]]).ravel().tolist()

    @property
    def held_directions(self) -> list[int]:
        return [0, 1, 2] if self.hinged else [0, 2]

    @property
    def middle(self) -> int:
        return self.grid.size // 2

    @property
    def probe(self) -> int:
        return self.middle if self.hinged else self.count // 2


_SCORDELIS_LO = 25.0, 50.0, np.radians(40), 0.25, 4.32e8, 0.0
JOBS = {
    "linear": partial(Roof, "linear", *_SCORDELIS_LO, 0.3019),  # converged, with shear
    "vibration": partial(Roof, "vibration", *_SCORDELIS_LO, None),
    "nonlinear": partial(Roof, "nonlinear", 2540.0, 508.0, 0.1, 12.7, 3102.75, 0.3, None),  # Sze, Liu and Lo (2004)
}
