"""Tables of profile points."""

import re
from pathlib import Path

from calotte.input.measurements import (
    Column,
    columns_named,
    first_with_numbers,
    is_number,
    numbers_of,
    rows_of,
    under_headings,
    without_comments,
)
from calotte.input.tables import Row
from calotte.text.files import Location, read_text
from fem.errors import InputError
from fem.model.values.origins import PointList
from fem.model.values.units import Units


def read_points(path: Location, units: Units | None = None) -> list[tuple[float, float]]:
    """The points (r, z) of a CSV file. A unit in a heading, below it or in a cell is converted to `units`."""
    try:
        text = read_text(Path(path))
        columns, rows = _layout(rows_of(text.content.split("\n"), _headed_columns))
        points = PointList((r, z) for r, z in numbers_of(rows, columns, units))
    except InputError as error:
        raise error.within(str(path)) from None
    points.warnings = text.warnings
    return points


def _headed_columns(row: Row) -> list[Column]:
    """Those of r and z, if the row names each once."""
    radii, heights = columns_named(row, "r|x|radius"), columns_named(row, "z|y|height|elevation")
    return radii + heights if len(radii) == len(heights) == 1 else []


def _layout(rows: list[Row]) -> tuple[list[Column], list[Row]]:
    """The columns of r and z, and the rows of data."""
    first = first_with_numbers(rows)
    if first is None:
        raise InputError("it holds no points; give one row of r and z for each")
    if headed := under_headings(rows, first, _headed_columns):
        return headed
    above = rows[first - 1].cells if first else []
    if len(above) == 2 and not any(map(is_number, above)) and not above[0].startswith("#"):
        raise InputError(
            f'line {rows[first - 1].line}: cannot tell the columns apart; head them "r" and "z", '
            "and start a title with #"
        )
    # A mistyped first point must not pass for a title.
    if len(above) == 2 and any(map(is_number, above)) and not _is_title(above[0]):
        first -= 1
    data = without_comments(rows[first:])
    for line, cells in data:
        if len(cells) > 2:
            raise InputError(f'line {line} has {len(cells)} values; give two, or head their columns "r" and "z"')
    return [Column(0), Column(1)], data


def _is_title(cell: str) -> bool:
    """Words, and none that a program writes for a number that it lacks."""
    is_gap = cell.lower() in ("nan", "inf", "infinity", "n/a", "na", "null", "none")
    return cell[:1].isalpha() and not is_gap and not re.search(r"(?<!\w)\d|\d[.,]\d|^\w?[.,]\d", cell)
