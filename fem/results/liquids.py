"""The results of liquids in motion and of earthquakes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from meshes.arrays import Floats, Integers


class LiquidSurface(NamedTuple):
    """A free surface for pictures: at rest, and how far each point rises."""

    points: Floats
    triangles: Integers
    rise: Floats
    up: Floats

    def scaled(self, factor: float) -> "LiquidSurface":
        return self._replace(rise=factor * self.rise)


@dataclass(frozen=True, kw_only=True, eq=False)
class SloshingMode:
    """A wave in the rigid tank. If it pushes that sideways, `mass` acts at `height` above the liquid's lowest point."""

    frequency: float
    harmonic: int | None  # only an upright revolution has one
    mass: float | None
    height: float | None
    error_estimate: float  # of the frequency
    _surface: LiquidSurface = field(repr=False)  # with a largest rise of 1


@dataclass(frozen=True, kw_only=True)
class Response:
    """Of one part of an earthquake. `period` and `mass` are those of its strongest mode; the forces are of all modes.

    Moments are about the lowest support. `moment` leaves out the pressure on a floor there, and `moment_below` has it.
    """

    period: float
    mass: float
    total_mass: float  # of all its modes, and what they miss
    acceleration: float  # of the spectrum, at `period`
    base_shear: float | None = None
    moment: float | None = None
    moment_below: float | None = None
    force: float | None = None  # of the vertical part
    wave: float | None = None  # of the convective part: the highest rise of the surface
    freeboard: float | None = None


@dataclass(frozen=True, kw_only=True)
class WallPressure:
    """The largest that the motion adds near one `height`, and its parts there."""

    height: float
    impulsive: float
    convective: float
    vertical: float
    combined: float


@dataclass(frozen=True, kw_only=True)
class Earthquake:
    impulsive: Response
    convective: Response | None
    vertical: Response | None
    base_shear: float
    moment: float
    moment_below: float
    missing_mass: float  # that moves with the ground, or in modes above 33 Hz
    pressure: Sequence[WallPressure]  # from the bottom up
