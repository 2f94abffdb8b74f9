"""What is cut into or welded onto a revolution, off its axis."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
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

_few, _one_or_two = count(12), count(2)
_size = positive(units.LENGTH)
_pad = record("{ radius = 300, thickness = 10 }", ["radius", "thickness"], radius=_size, thickness=_size)
_span = number(units.DEGREES, "from 10 to 170 degrees", lambda value: 10 <= value <= 170)
_ribs = record(
    "{ count = 4, width = 250, thickness = 12 }", ["count", "width"], count=_few, width=_size, thickness=_size
)
_wear_plate = record(
    "{ width = 350, thickness = 10, span = 132 }",
    ["width", "thickness"],
    width=_size,
    thickness=_size,
    span=number(units.DEGREES, "from 10 to 200 degrees", lambda value: 10 <= value <= 200),
)
_lug_pad = record("{ margin = 50, thickness = 10 }", ["margin", "thickness"], margin=_size, thickness=_size)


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
    flexibility: Flag = False


@dataclass(frozen=True, kw_only=True)
class Opening(Penetration):
    """A round hole in a shell. Its `cover` hands the pressure on the hole to its edge."""

    cover: Flag = True


Span = tuple[float, float]  # distances along the shell from a bracket's place, counted upward


@dataclass(frozen=True, kw_only=True)
class Bracket(Attached):
    """Plates that are welded onto a shell: one in its cross-section, and ribs along it. A plate may lie beneath."""

    thickness: Size
    material: Name | None = None

    @property
    def rib_span(self) -> Span | None:
        raise NotImplementedError

    @property
    def plate_span(self) -> Span | None:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Saddle(Bracket):
    """A support: a web under `span` degrees of the shell, toward `angle`, with its base at `height` from the axis."""

    span: Annotated[float, read_by(_span)] = 120.0
    height: Size
    sliding: Flag = False
    ribs: Annotated[Mapping[str, float], read_by(_ribs)] | None = None
    wear_plate: Annotated[Mapping[str, float], read_by(_wear_plate)] | None = None

    @property
    def rib_span(self) -> Span | None:
        return (-self.ribs["width"] / 2, self.ribs["width"] / 2) if self.ribs else None

    @property
    def plate_span(self) -> Span | None:
        return (-self.wear_plate["width"] / 2, self.wear_plate["width"] / 2) if self.wear_plate else None


@dataclass(frozen=True, kw_only=True)
class Lug(Bracket):
    """A base plate at its place with gussets above it. Its outer edge is a support, and the rim "NAME.end"."""

    count: Annotated[int, read_by(_few)] = 1
    width: Size
    height: Size
    length: Size
    gussets: Annotated[int, read_by(_one_or_two)] = 2
    pad: Annotated[Mapping[str, float], read_by(_lug_pad)] | None = None
    support: Annotated[str, read_by(keyword("support", "sliding", "bolted", "none"))] = "sliding"

    @property
    def rib_span(self) -> Span:
        return 0.0, self.height

    @property
    def plate_span(self) -> Span | None:
        return (-self.pad["margin"], self.height + self.pad["margin"]) if self.pad else None

    def one_by_one(self) -> list["Lug"]:
        """Several are called "NAME.1", "NAME.2" and so on."""
        if self.count == 1:
            return [self]
        angles = (self.angle + 360 * index / self.count for index in range(self.count))
        return [
            replace(self, name=f"{self.name}.{number}", angle=angle, count=1) for number, angle in enumerate(angles, 1)
        ]
