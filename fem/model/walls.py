"""The keys that build a wall up: its layers, stiffeners and corrugations, or its stiffness outright."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from fem.model.values import units
from fem.model.values.readers import count, keyword, list_of, number, positive, read_by, read_name, record, row

_size = positive(units.LENGTH)
_layer = record(
    '{ material = "glass", thickness = 2, angle = 55 }',
    ["thickness"],
    material=read_name,
    thickness=_size,
    angle=number(units.DEGREES),
)
_OF_A_BAR = {
    "spacing": _size,
    "width": _size,
    "depth": _size,
    "flange": _size,
    "flange_thickness": _size,
    "side": keyword("side", "outer", "inner"),
    "material": read_name,
}
_stringers = record("{ count = 96, width = 2, depth = 8 }", ["width", "depth"], count=count(100_000), **_OF_A_BAR)
_ribs = record("{ spacing = 32, width = 2, depth = 8 }", ["spacing", "width", "depth"], **_OF_A_BAR)
_corrugation = record(
    "{ depth = 18, pitch = 76 }", ["depth", "pitch"], depth=_size, pitch=_size, crests=keyword("direction", "t", "s")
)


def _square(size: int, dimension: units.Dimension) -> Any:
    form = f"{size} rows of {size} numbers"
    return row(form, *[row(form, *[number(dimension)] * size)] * size)


_stiffness = record(
    "{ A = [[...], [...], [...]], D = [[...], [...], [...]] }",
    ["A", "D"],
    A=_square(3, units.LINE_FORCE),
    B=_square(3, units.FORCE),
    D=_square(3, units.MOMENT),
    S=_square(2, units.LINE_FORCE),
)

Layers = Annotated[Sequence[Mapping[str, Any]], read_by(list_of(_layer, "[{ thickness = 2, angle = 55 }]", most=200))]
Stringers = Annotated[Mapping[str, Any], read_by(_stringers)]
Ribs = Annotated[Mapping[str, Any], read_by(_ribs)]
Corrugation = Annotated[Mapping[str, Any], read_by(_corrugation)]
Stiffness = Annotated[Mapping[str, Sequence[Sequence[float]]], read_by(_stiffness)]
