"""One body of liquid with its flow, in the same terms for a profile and for a surface."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.binding.liquids import MovingLiquid
from fem.liquid.flow import Flow
from fem.results.liquids import LiquidSurface
from meshes.arrays import Floats

_MARGIN = 1.05  # far more than the error of a flow
_ROOF = 0.7  # the least upward part of its normal


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool:
    liquid: MovingLiquid
    flow: Flow
    surface: Callable[[Floats], LiquidSurface]  # from its rise at the free points of the boundary
    bottom: float  # the height of its lowest point
    freeboard: float
    has_floor_of_its_own: bool  # whether no shell closes it below

    @property
    def most_per_area(self) -> float:
        """The most mass that it adds to a wall, whatever the shape of the motion."""
        boundary = self.flow.boundary
        on_walls = self.flow.shapes * np.sqrt(boundary.areas * ~boundary.is_free)[:, None]
        return _MARGIN * self.liquid.density * float(np.linalg.eigvalsh(on_walls.T @ on_walls)[-1])

    def rigid_flux(self, direction: Floats) -> Floats:
        """Of a unit shift."""
        return self.flow.boundary.flux(direction)

    def turning_flux(self, axis: Floats, center: Floats) -> Floats:
        return self.flow.boundary.flux(np.cross(axis, self.flow.boundary.points - center))

    def pressure(self, flux: Floats) -> Floats:
        """(point, column), if the walls accelerate with this flux. Its sign is that of the liquid's inertia."""
        return self.liquid.density * self.flow.potential(self.flow.amplitudes(flux))


def freeboard_of(liquid: MovingLiquid, points: Floats, normals: Floats) -> float:
    """Up to the top of the walls, or to where they become a roof. The normals point out of the liquid's side."""
    heights = -points @ liquid.down - liquid.level
    of_roof = heights[(normals @ liquid.down < -_ROOF) & (heights > -1e-9 * np.ptp(heights))]
    return max(float(of_roof.min(initial=heights.max())), 0.0)
