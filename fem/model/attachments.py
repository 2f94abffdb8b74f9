"""What is cut into or welded onto a revolution, off its axis."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any

from fem.model.parts import Loss, Part
from fem.model.values import units
from fem.model.values.readers import (
    Angle,
    Direction,
    Flag,
    Fraction,
    Length,
    Name,
    Size,
    count,
    keyword,
    number,
    positive,
    read_by,
    record,
)

_size = positive(units.LENGTH)
_pad = record("{ radius = 300, thickness = 10 }", ["radius", "thickness"], radius=_size, thickness=_size)
_span = number(units.DEGREES, "from 10 to 170 degrees", lambda value: 10 <= value <= 170)
_ribs = record(
    "{ count = 4, width = 250, thickness = 12 }", ["count", "width"], count=count(12), width=_size, thickness=_size
)
_wear_plate = record(
    "{ width = 350, thickness = 10, span = 132 }",
    ["width", "thickness"],
    width=_size,
    thickness=_size,
    span=number(units.DEGREES, "from 10 to 200 degrees", lambda value: 10 <= value <= 200),
)


@dataclass(frozen=True)
class Attached(Part):
    """Its place is `on` a shell at one of `at`, `z` and `r`, and at `angle`."""

    name: Name
    _: KW_ONLY
    on: Name
    at: Fraction | None = None
    z: Length | None = None
    r: Length | None = None
    angle: Angle = 0.0

    @property
    def label(self) -> str:
        return f'{type(self).__name__.lower()} "{self.name}"'

    @property
    def place(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("on", "at", "z", "r") if getattr(self, key) is not None}


@dataclass(frozen=True, kw_only=True)
class Penetration(Attached):
    """Its axis passes through its place, along `direction`."""

    direction: Direction | None = None
    radius: Size | None = None
    pad: Annotated[Mapping[str, float], read_by(_pad)] | None = None


@dataclass(frozen=True, kw_only=True)
class Nozzle(Penetration):
    """A pipe that is welded into a shell. It makes the shells NAME and "NAME.pad", and the rim "NAME.end"."""

    outside_diameter: Size | None = None
    thickness: Size
    corrosion: Loss = 0.0
    material: Name | None = None
    length: Size
    end: Annotated[str, read_by(keyword("end", "capped", "open"))] = "capped"


@dataclass(frozen=True, kw_only=True)
class Opening(Penetration):
    """A round hole in a shell. Its `cover` hands the pressure on the hole to its edge."""

    cover: Flag = True


@dataclass(frozen=True, kw_only=True)
class Saddle(Attached):
    """A support: a web under `span` degrees of the shell, toward `angle`, with its base at `height` from the axis."""

    span: Annotated[float, read_by(_span)] = 120.0
    height: Size
    thickness: Size
    material: Name | None = None
    sliding: Flag = False
    ribs: Annotated[Mapping[str, float], read_by(_ribs)] | None = None
    wear_plate: Annotated[Mapping[str, float], read_by(_wear_plate)] | None = None

    @property
    def half_widths(self) -> list[float]:
        """Of its ribs and its wear plate, along the shell."""
        return [each["width"] / 2 for each in (self.ribs, self.wear_plate) if each]
