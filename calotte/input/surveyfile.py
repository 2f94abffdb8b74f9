"""Tables of measured deviations from the drawn shape."""

from functools import partial
from pathlib import Path

from calotte.input.measurements import Column, columns_named, first_with_numbers, numbers_of, rows_of, under_headings
from calotte.input.tables import Row
from calotte.text.files import Location, read_text
from fem.errors import InputError
from fem.model.values.origins import RowList
from fem.model.values.units import DEGREES, Units

_LEVELS = {"z": "z|height|elevation|level", "r": "r|x|radius"}


def read_survey(path: Location, units: Units | None = None, by: str = "z") -> list[tuple[float, ...]]:
    """The `rows` of an imperfection "table", from a CSV file headed z (or r), deviation, and perhaps angle."""
    try:
        if by not in _LEVELS:
            raise InputError(f'`by` must be "z" or "r", not {by!r}')
        text, headings = read_text(Path(path)), partial(_headed_columns, by)
        rows = rows_of(text.content.split("\n"), headings)
        first = first_with_numbers(rows)
        if first is None or not (headed := under_headings(rows, first, headings)):
            other = "rz"[by == "r"]
            raise InputError(
                f'it needs rows of numbers under the headings "{by}" and "deviation", and "angle" if they vary around; '
                f'for a table by {other}, set by = "{other}"'
            )
        columns, data = headed
        found = RowList(numbers_of(data, columns, units))
    except InputError as error:
        raise error.within(str(path)) from None
    found.warnings = text.warnings
    return found


def _headed_columns(by: str, row: Row) -> list[Column]:
    angles = columns_named(row, "angle|theta|azimuth", DEGREES)
    levels, deviations = columns_named(row, _LEVELS[by]), columns_named(row, "deviation|offset")
    return angles + levels + deviations if len(angles) < 2 and len(levels) == len(deviations) == 1 else []
