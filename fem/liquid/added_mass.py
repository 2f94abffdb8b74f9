"""The mass that liquids add to a discretisation. It is dense, but of low rank: W W^T."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem.liquid.pools import Pool
from fem.results.liquids import LiquidSurface
from meshes.arrays import Floats


class Wetting(NamedTuple):
    pool: Pool
    coupling: Any  # a matrix from the unknowns to the flux at each point of its boundary


@dataclass(frozen=True, eq=False)
class AddedMass:
    wettings: Sequence[Wetting]
    size: int  # the number of unknowns

    def pressures(self, motions: Floats) -> list[Floats]:
        """In each pool, under accelerations that are (unknown, column)."""
        return [pool.pressure(coupling @ motions) for pool, coupling in self.wettings]

    def loads(self, pressures: Sequence[Floats]) -> Floats | float:
        return sum((each.coupling.T @ own for each, own in zip(self.wettings, pressures, strict=True)), 0.0)

    def times(self, motions: Floats) -> Floats:
        """For one vector, or for columns."""
        columns = motions.reshape(len(motions), -1)
        return np.reshape(np.zeros(columns.shape) + self.loads(self.pressures(columns)), motions.shape)

    def surfaces(self, motion: Floats) -> list[LiquidSurface]:
        """The free ones, as the walls move so."""
        open_pools = (each for each in self.wettings if each.pool.flow.boundary.is_free.any())
        return [pool.surface(pool.flow.rise(coupling @ motion)) for pool, coupling in open_pools]

    @property
    def factor(self) -> Floats:
        """W."""
        parts = [coupling.T @ pool.flow.shapes * np.sqrt(pool.liquid.density) for pool, coupling in self.wettings]
        return np.hstack([np.empty((self.size, 0)), *parts])

    @property
    def swellings(self) -> Floats:
        """(unknown, pool): the change in volume of each sealed one, which must be nil."""
        sealed = [coupling.sum(axis=0) for pool, coupling in self.wettings if pool.flow.is_sealed]
        return np.reshape(sealed, (-1, self.size)).T


def wave_number(
    value: float, mass: Floats, stiffness: Floats, power: int, density: float, gap: float = np.inf
) -> Floats:
    """The k of a wall that swings at omega^2 = `value`, with stiffness k^power = omega^2 (mass + that of a liquid).

    Such a wave moves the liquid to a depth of 1 / k, and more of it in a narrow `gap`.
    """
    number = (value * mass / stiffness) ** (1 / power)
    for _ in range(6 if density else 0):
        added = density / (number * np.tanh(number * gap))
        number = np.sqrt(number * (value * (mass + added) / stiffness) ** (1 / power))
    return number
