"""What makes the stress-free shape differ from the drawn one."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any

from fem.model.parts import Part
from fem.model.values import units
from fem.model.values.origins import PointTuple, RowList
from fem.model.values.readers import (
    Angle,
    ByHeight,
    Length,
    Name,
    Size,
    count,
    fraction_or_point,
    keyword,
    list_of,
    number,
    read_by,
    row,
)
from fem.model.values.units import Units

_PLACE = ("on", "at", "z", "r")
# The keys that each type takes beside `amplitude`.
KEYS_OF_TYPES = {
    "weld": (*_PLACE, "width"),
    "dent": (*_PLACE, "angle", "y", "width"),
    "out-of-round": ("on", "waves", "angle", "by_height"),
    "mode": ("mode", "waves", "case"),
    "table": ("on", "rows", "by"),
}
_length = number(units.LENGTH)
_waves = number(None, "a whole number from 0 to 500", lambda value: 0 <= value <= 500 and value % 1 == 0)


def _read_rows(value: Any, unit_set: Units | None) -> Any:
    if isinstance(value, str):
        raise ValueError("must be a list of rows; from Python, read a file with calotte.read_survey")
    first = next(iter(value), None) if isinstance(value, Iterable) else None
    has_angles = isinstance(first, Sized) and len(first) == 3
    form = "[angle, z, deviation]" if has_angles else "[z, deviation]"
    readers = [number(units.DEGREES)] * has_angles + [_length, _length]
    rows = list_of(row(form, *readers), "[[z, deviation], ...]", most=100_000)(value, unit_set)
    if isinstance(value, RowList | PointTuple) and value.warnings:
        rows = PointTuple(rows)
        rows.warnings = value.warnings
    return rows


@dataclass(frozen=True)
class Imperfection(Part):
    """A "weld", "dent", "out-of-round", "mode" or "table" that changes the stress-free shape. Several add up.

    The `amplitude` of a weld, a dent or a mode points to the hollow side of the wall.
    """

    type: Annotated[str, read_by(keyword("type of imperfection", *KEYS_OF_TYPES))]
    _: KW_ONLY
    amplitude: Length | None = None
    on: Name | None = None
    at: Annotated[Any, read_by(fraction_or_point)] | None = None
    z: Length | None = None
    r: Length | None = None
    angle: Angle | None = None
    y: Length | None = None
    width: Size | None = None
    waves: Annotated[int, read_by(lambda value, unit_set: int(_waves(value, unit_set)))] | None = None
    by_height: ByHeight | None = None
    mode: Annotated[int, read_by(count(200))] | None = None
    case: Name | None = None
    rows: Annotated[Sequence[Sequence[float]], read_by(_read_rows)] | None = None
    by: Annotated[str, read_by(keyword("coordinate", "z", "r"))] | None = None

    @property
    def place(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _PLACE if getattr(self, key) is not None}
