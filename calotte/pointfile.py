"""Tables of profile points, as spreadsheets and surveying programs save them."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from calotte.files import Location, read_text
from fem.errors import InputError
from fem.units import LENGTH, Units, convert, read_number

_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_HEADING = re.compile(r"#?\s*(?:(r|x|radius)|z|y|height|elevation)(?:[\s_/\[(]+(?:in\s+(?=\w))?(\w+)[\])]?)?", re.I)
_CELL_ERROR = re.compile(r"#[\w/]+[!?]|#N/?[AVD]|#{3,}")  # what a spreadsheet writes for a value that it lacks

Row = tuple[int, list[str]]  # the line's number, and its cells


def read_points(path: Location, units: Units | None = None) -> list[tuple[float, float]]:
    """The points (r, z) of a CSV file. A heading such as `r [mm]` is converted to `units`."""
    try:
        rows = _rows(read_text(Path(path)).replace("\u2212", "-").split("\n"))
        columns, scales, rows = _layout(rows, units)
        cells = [(line, row[column] if column < len(row) else "") for line, row in rows for column in columns]
        numbers = _numbers(cells)
    except InputError as error:
        raise error.within(str(path)) from None
    return [(r * scales[0], z * scales[1]) for r, z in zip(numbers[::2], numbers[1::2], strict=True)]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"\s+(?=[\[(])", "", " ".join(line.split()))  # a unit stays with its heading
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error as error:
        raise InputError(f"cannot read it as a table ({error})") from None
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(lines: Sequence[str]) -> list[Row]:
    """Split by the separator that finds two numbers on the most lines. A comma comes last: it may be a decimal mark."""
    tables = [[(number, _split(line, each)) for number, line in enumerate(lines, 1)] for each in ";\t ,"]
    best = max(tables, key=lambda rows: sum(sum(map(_is_number, cells)) >= 2 for _, cells in rows))
    return [(number, cells) for number, cells in best if cells]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not cell.endswith(",")


def _layout(rows: list[Row], units: Units | None) -> tuple[list[int], list[float], list[Row]]:
    """The columns of r and z, their scales, and the rows of data."""
    first = next((index for index, (_, cells) in enumerate(rows) if sum(map(_is_number, cells)) >= 2), None)
    if first is None:
        raise InputError("it holds no points; give one row of r and z for each")
    for index in reversed(range(first)):
        named = [(column, found) for column, cell in enumerate(rows[index][1]) if (found := _HEADING.fullmatch(cell))]
        named.sort(key=lambda each: not each[1][1])
        if [bool(found[1]) for _, found in named] == [True, False]:
            scales = _scales([found[2] for _, found in named], units, rows[index][0])
            return [column for column, _ in named], scales, _without_comments(rows[index + 1 :])
    above = rows[first - 1][1] if first else []
    if len(above) == 2 and not any(map(_is_number, above)) and not above[0].startswith("#"):
        raise InputError(
            f'line {rows[first - 1][0]}: cannot tell the columns apart; head them "r" and "z", and start a title with #'
        )
    # A mistyped first point must not pass for a title.
    start = first - (len(above) == 2 and any(map(_is_number, above)) and not above[0][:1].isalpha())
    data = _without_comments(rows[start:])
    for line, cells in data:
        if len(cells) > 2:
            raise InputError(f'line {line} has {len(cells)} values; give two, or head their columns "r" and "z"')
    return [0, 1], [1.0, 1.0], data


def _without_comments(rows: list[Row]) -> list[Row]:
    return [
        (line, cells) for line, cells in rows if cells[0][:1] != "#" or (cells[1:] and _CELL_ERROR.fullmatch(cells[0]))
    ]


def _scales(names: Sequence[str | None], units: Units | None, line: int) -> list[float]:
    try:
        return [convert(f"1 {name}", LENGTH, units) if name else 1.0 for name in names]
    except ValueError as error:
        raise InputError(f"line {line}: {error}") from None


def _numbers(cells: Sequence[tuple[int, str]]) -> list[float]:
    """One table has one decimal mark, so a clear "0,5" anywhere settles a doubtful "5,500"."""
    commas = any(re.search(r"^[-+]?(0?|\d{4,}),|,(\d{1,2}|\d{4,})$|,\d+[eE]", cell) for _, cell in cells)
    numbers = []
    for line, cell in cells:
        try:
            if not _is_number(cell):
                raise ValueError(f'expected a number, not "{cell}"; mend or delete the row')
            if commas and "." in cell:
                raise ValueError(f'"{cell}" has a point, but the table has decimal commas; use one mark throughout')
            numbers.append(read_number(cell.replace(",", ".") if commas else cell))
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
    return numbers
