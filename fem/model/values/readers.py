"""The types of a model's values. Each turns what a user wrote into plain, immutable data, or says what is wrong."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from fem.errors import unknown
from fem.model.values import units
from fem.model.values.origins import PointList, PointTuple, WithUnit
from fem.model.values.quantities import read_quantity
from fem.model.values.units import Dimension, Units

Reader = Callable[[Any, Units | None], Any]
Value = TypeVar("Value")

WALL_AXES = ("s", "n")  # along the wall and its normal
SHIFTS, TURNS = ("r", "t", "z", "x", "y"), ("rotation", "rx", "ry", "rz")
FIXITIES = ("clamped", "pinned", "roller", "symmetry")


class Table(Mapping[str, Value]):
    """A read-only dictionary."""

    def __init__(self, items: Mapping[str, Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def _offering(function: Any, like: Any) -> Any:
    """Passes on the keywords that a reader takes, and the keys of its inline table, for the schema."""
    function.table = getattr(like, "table", None)
    function.choices = like if isinstance(like, tuple) else getattr(like, "choices", ())
    return function


def read_by(reader: Reader) -> PlainValidator:
    def validate(value: Any, info: ValidationInfo) -> Any:
        return reader(value, info.context)

    return PlainValidator(_offering(validate, reader))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def number(dimension: Dimension | None = None, must: str = "", test: Callable[[float], bool] | None = None) -> Reader:
    def read(value: Any, unit_set: Units | None) -> float:
        if isinstance(value, str) and dimension:
            plain = units.convert(value, dimension, unit_set)
        elif isinstance(value, Real) and not isinstance(value, bool):
            plain = float(value) if -1e300 < value < 1e300 else math.inf  # type: ignore[operator]
        else:
            raise ValueError(f"must be a number, not {value!r}")
        if not abs(plain) < 1e30:
            raise ValueError(f"must be a finite number below 1e30, not {value!r}")
        if test and not test(plain):
            raise ValueError(f"must be {must}, not {value!r}")
        if dimension and dimension.temperature:  # whether it was bare tells if degrees of two sizes may be mixed up
            if isinstance(value, str):
                return WithUnit(plain, read_quantity(value).unit)
            if isinstance(value, WithUnit):
                return value
        return plain

    return read


def positive(dimension: Dimension | None) -> Reader:
    return number(dimension, "greater than zero", lambda value: value > 1e-30)


def not_negative(dimension: Dimension | None) -> Reader:
    return number(dimension, "zero or more", lambda value: value >= 0)


def count(most: int) -> Reader:
    whole = number(None, f"a whole number from 1 to {most}", lambda value: 1 <= value <= most and value % 1 == 0)
    return lambda value, unit_set: int(whole(value, unit_set))


def harmonic_numbers(value: Any, unit_set: Units | None) -> tuple[int, ...]:
    """A list, or just one."""
    whole = number(None, "a whole number from 0 to 10000", lambda value: 0 <= value <= 10000 and value % 1 == 0)
    return tuple(map(int, list_of(whole, "[0, 1]", most=200)(value if _is_list(value) else [value], unit_set)))


def row(form: str, *items: Reader) -> Reader:
    def read(value: Any, unit_set: Units | None) -> tuple[Any, ...]:
        if not _is_list(value) or len(value) != len(items):
            raise ValueError(f"must be {form}, not {value!r}")
        return tuple(item(each, unit_set) for item, each in zip(items, value, strict=True))

    return read


def list_of(item: Reader, form: str, most: int = 20000) -> Reader:
    def read(value: Any, unit_set: Units | None) -> tuple[Any, ...]:
        if not _is_list(value) or len(value) == 0:
            raise ValueError(f"must be a list such as {form}, not {value!r}")
        if len(value) > most:
            raise ValueError(f"has {len(value)} entries; give at most {most}")
        if not getattr(item, "table", None):
            return tuple(item(each, unit_set) for each in value)
        return tuple(_entry(item, number, each, unit_set) for number, each in enumerate(value, 1))

    read.table = getattr(item, "table", None)  # type: ignore[attr-defined]
    return read


def _entry(item: Reader, number: int, value: Any, unit_set: Units | None) -> Any:
    try:
        return item(value, unit_set)
    except ValueError as error:
        raise ValueError(f"entry {number}: {error}") from None


def one_or_list(item: Reader, form: str) -> Reader:
    return _offering(lambda value, unit_set: (list_of(item, form) if _is_list(value) else item)(value, unit_set), item)


def one_or_row(item: Reader, form: str, length: int) -> Reader:
    return lambda value, unit_set: (row(form, *[item] * length) if _is_list(value) else item)(value, unit_set)


def moments(dimension: Dimension) -> Reader:
    """One number, or components by the axes' names or in a list."""
    size = number(dimension)

    def read(value: Any, unit_set: Units | None) -> Any:
        if value is None:
            return None
        if _is_list(value):
            value = dict(zip("xyz", row("[x, y, z]", size, size, size)(value, unit_set), strict=True))
        return (by_direction(size, size) if isinstance(value, Mapping) else size)(value, unit_set)

    return read


def keyword(what: str, *choices: str) -> Reader:
    spellings = {each.lower(): each for each in choices}

    def read(value: Any, _: Units | None) -> str:
        if not isinstance(value, str) or value.strip().lower() not in spellings:
            raise ValueError(unknown(what, str(value), choices))
        return spellings[value.strip().lower()]

    return _offering(read, choices)


def by_direction(translation: Reader, rotation: Reader | None = None, also: Sequence[str] = ()) -> Reader:
    direction = keyword("direction", *SHIFTS, *(TURNS if rotation else ()), *also)

    def read(value: Any, unit_set: Units | None) -> Table[float]:
        if not isinstance(value, Mapping):
            raise ValueError(f"must name its directions, as in {{ z = 1.5 }}, not {value!r}")
        given = {direction(key, unit_set): each for key, each in value.items()}
        if len(given) < len(value):
            raise ValueError("names a direction twice; keep one")
        readers = {key: rotation if rotation and key in TURNS else translation for key in given}
        return Table({key: readers[key](each, unit_set) for key, each in given.items()})

    return read


def thermometer(value: Any, unit_set: Units | None) -> float:
    """A temperature itself, and no rise. It is held in degrees Celsius."""
    degrees = units.celsius(value, unit_set) if isinstance(value, str) else number()(value, unit_set)
    if degrees < -273.15:
        raise ValueError(f"must lie above absolute zero, not at {value!r}")
    return degrees


def one_or_by_temperature(item: Reader, form: str) -> Reader:
    table = factor_table(thermometer, form, item)
    return lambda value, unit_set: (table if _is_list(value) else item)(value, unit_set)


def record(form: str, required: Sequence[str], **readers: Reader) -> Reader:
    """An inline table with some of these keys, in any letter case."""
    spellings = {each.lower(): each for each in readers}

    def read(value: Any, unit_set: Units | None) -> Table[Any]:
        if not isinstance(value, Mapping):
            raise ValueError(f"must be a table such as {form}, not {value!r}")
        found = {}
        for key, each in value.items():
            name = spellings.get(str(key).lower(), "")
            if name not in readers or name in found:
                raise ValueError(f'"{key}" is given twice' if name in found else unknown("key", str(key), readers))
            try:
                found[name] = readers[name](each, unit_set)
            except ValueError as error:
                raise ValueError(f"`{name}`: {error}") from None
        if missing := [each for each in required if each not in found]:
            raise ValueError(f"the key `{missing[0]}` is missing; write it like {form}")
        return Table(found)

    read.table = (tuple(readers), tuple(required))  # type: ignore[attr-defined]
    return read


def factor_table(place: Reader, form: str, factor: Reader | None = None) -> Reader:
    """Rows of [place, factor] in rising order. A place given twice is a step."""
    rows = list_of(row(form, place, factor or number()), f"[{form}, ...]", most=2000)

    def read(value: Any, unit_set: Units | None) -> tuple[tuple[float, float], ...]:
        table = rows(value, unit_set)
        if len(table) < 2 or any(later[0] < earlier[0] for earlier, later in pairwise(table)):
            raise ValueError(f"needs two or more rows {form} in rising order")
        return table

    return read


def _text(value: Any, _: Units | None) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {value!r}")
    return str(value)


def _name(value: Any, _: Units | None) -> str:
    if not _text(value, None).strip():
        raise ValueError("must not be empty")
    return str(value)


def _flag(value: Any, _: Units | None) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"must be true or false, not {value!r}")
    return bool(value)


def flag_or(table: Reader) -> Reader:
    return table_or(table, _flag)


def table_or(table: Reader, other: Reader) -> Reader:
    return _offering(lambda value, unit_set: (table if isinstance(value, Mapping) else other)(value, unit_set), table)


_fraction = number(None, "a fraction of the shell's length, from 0 to 1", lambda value: 0 <= value <= 1)
_point = row("a pair [r, z]", number(units.LENGTH), number(units.LENGTH))
_in_space = row("a point [x, y, z]", *[number(units.LENGTH)] * 3)


def _points(value: Any, unit_set: Units | None) -> Any:
    points = list_of(_point, "[[r, z], ...]")(value, unit_set)
    if isinstance(value, PointList | PointTuple) and value.warnings:
        points = PointTuple(points)
        points.warnings = value.warnings
    return points


_on_a_shell = record(
    '{ on = "wall", z = 4.5 }', ["on"], on=_name, at=_fraction, z=number(units.LENGTH), r=number(units.LENGTH)
)


def _named_point(value: Any, unit_set: Units | None) -> Any:
    if not isinstance(value, Mapping):
        return _point(value, unit_set)
    if len(place := _on_a_shell(value, unit_set)) != 2:
        raise ValueError("a place on a shell needs one of `at`, `z` and `r`")
    return place


def fraction_or_point(value: Any, unit_set: Units | None) -> Any:
    return (_in_space if _is_list(value) else _fraction)(value, unit_set)


def read_place(value: Any, unit_set: Units | None) -> Any:
    if not isinstance(value, Mapping):
        return (_in_space if _is_list(value) else _name)(value, unit_set)
    coordinates = by_direction(number(units.LENGTH))(value, unit_set)
    if not coordinates or coordinates.keys() - set("xyz"):
        raise ValueError("must give x, y or z, as in { y = 0 }")
    return coordinates


def _direction(value: Any, unit_set: Units | None) -> Any:
    if not any(vector := row("a vector [x, y, z]", *[number()] * 3)(value, unit_set)):
        raise ValueError("has no length; write it like [0, 0, 1]")
    return vector


read_name = _name
read_names = one_or_list(_name, '["floor", "wall"]')

NamedPoint = Annotated[
    Sequence[float] | Mapping[str, Any], read_by(_offering(_named_point, _on_a_shell))
]  # [r, z], or a place on a shell
Place = Annotated[Any, read_by(read_place)]  # a name; in a mesh also a point, or coordinates such as {"y": 0}
Direction = Annotated[Sequence[float], read_by(_direction)]
Text = Annotated[str, read_by(_text)]
Name = Annotated[str, read_by(_name)]
Names = Annotated[str | Sequence[str], read_by(read_names)]
Flag = Annotated[bool, read_by(_flag)]
Number = Annotated[float, read_by(number())]
Length = Annotated[float, read_by(number(units.LENGTH))]
Size = Annotated[float, read_by(positive(units.LENGTH))]
Celsius = Annotated[float, read_by(thermometer)]
Angle = Annotated[float, read_by(number(units.DEGREES))]
Point = Annotated[Sequence[float], read_by(_point)]
Points = Annotated[Sequence[Sequence[float]], read_by(_points)]
Thickness = Annotated[float | Sequence[float], read_by(one_or_list(positive(units.LENGTH), "[0.4, 0.2]"))]
Variation = Annotated[Sequence[Sequence[float]], read_by(factor_table(_fraction, "[fraction, factor]"))]
Fixity = Annotated[
    str | Sequence[str], read_by(one_or_list(keyword("fixity", *FIXITIES, *SHIFTS, *TURNS), '["r", "z"]'))
]
Series = Annotated[Sequence[float], read_by(list_of(number(), "[a0, a1, a2]", most=1025))]
Around = Annotated[Sequence[Sequence[float]], read_by(factor_table(number(units.DEGREES), "[degrees, factor]"))]
Along = Annotated[Sequence[Sequence[float]], read_by(factor_table(number(units.LENGTH), "[y, factor]"))]
ByHeight = Annotated[Sequence[Sequence[float]], read_by(factor_table(number(units.LENGTH), "[z, factor]"))]
Face = Annotated[str, read_by(keyword("face", "inner", "outer"))]
Fraction = Annotated[float, read_by(_fraction)]
