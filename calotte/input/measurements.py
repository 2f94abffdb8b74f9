"""Tables of measured numbers, as spreadsheets and surveying programs save them: separators, units and decimals."""

import csv
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from calotte.input.tables import Row, bare_unit, one_unit, refuse_total
from fem.errors import InputError
from fem.model.values.quantities import has_decimal_comma, read_quantity, unit_after
from fem.model.values.units import LENGTH, Dimension, Units, convert, is_unit_of

_UNIT = r"""(?:[\s_/\[(,]+(?:in\s+(?=\w))?(?P<unit>\w+\.?|['"\u00b0])\s*[\])]?)?"""
_CELL_ERROR = re.compile(r"#[\w/]+[!?]|#N/?[AVD]|#{3,}")  # what a spreadsheet writes for a value that it lacks


class Column(NamedTuple):
    place: int
    unit: str = ""
    dimension: Dimension = LENGTH


Headings = Callable[[Row], list[Column]]  # the columns, if the row names them


def columns_named(row: Row, names: str, dimension: Dimension = LENGTH) -> list[Column]:
    """`names` is a regular expression."""
    found = (
        (place, re.fullmatch(rf"#?\s*(?:{names}){_UNIT}", cell, re.IGNORECASE)) for place, cell in enumerate(row.cells)
    )
    return [Column(place, each["unit"] or "", dimension) for place, each in found if each]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"^# ", "#", " ".join(line.split()))  # the mark before a heading is no column
        line = re.sub(r"(?<![\])]) (?=[\[(])", "", line)  # a unit stays with its heading
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error as error:
        raise InputError(f"cannot read it as a table ({error})") from None
    while cells and not cells[-1]:
        cells.pop()
    return cells


def rows_of(lines: Sequence[str], headings: Headings) -> list[Row]:
    """Split by the separator that finds two numbers on the most lines. A comma comes last: it may be a decimal mark."""
    tables = [[Row(number, _split(line, each)) for number, line in enumerate(lines, 1)] for each in ";\t| ,"]
    return [row for row in max(tables, key=lambda each: _fitness(each, headings)) if row.cells]


def _fitness(rows: list[Row], headings: Headings) -> tuple[int, bool, int]:
    """Spaces also stand within a cell, as in "1 1/8 in". Then headings decide, or else the fewest pieces left over."""
    points = [row for row in rows if _holds_a_point(row)]
    headed = any(headings(row) for row in rows if not points or row.line < points[0].line)
    left_over = sum(not is_number(cell) for row in points for cell in row.cells)
    return len(points), headed, -left_over


def _holds_a_point(row: Row) -> bool:
    return sum(map(is_number, row.cells)) >= 2


def is_number(cell: str) -> bool:
    unit = unit_after(cell)
    if unit is None or cell.endswith(","):
        return False
    return not unit or is_unit_of(unit, LENGTH) or unit in ("\u00b0", "deg", "rad", "gon")


def first_with_numbers(rows: Sequence[Row]) -> int | None:
    return next((index for index, row in enumerate(rows) if _holds_a_point(row)), None)


def under_headings(rows: list[Row], first: int, headings: Headings) -> tuple[list[Column], list[Row]] | None:
    """The columns and the rows of data, if a row above the `first` with numbers names them."""
    for index in reversed(range(first)):
        if columns := headings(rows[index]):
            below = rows[index + 1 :]
            if _is_row_of_units(below[0], columns):
                columns = _with_units(columns, below.pop(0))
            data = without_comments(below)
            if data:
                refuse_total(data[-1])
            _check_widths(data, len(rows[index].cells))
            return columns, data
    return None


def _unit_cells(row: Row, columns: list[Column]) -> list[str]:
    return [bare_unit(row.cell(each.place).lstrip("# ")) for each in columns]


def _is_row_of_units(row: Row, columns: list[Column]) -> bool:
    fits = [is_unit_of(cell, each.dimension) for cell, each in zip(_unit_cells(row, columns), columns, strict=True)]
    return any(fits) and (not row.cells[0].startswith("#") or all(fits))


def _with_units(columns: list[Column], row: Row) -> list[Column]:
    cells = _unit_cells(row, columns)
    found = [each._replace(unit=one_unit(each.unit, cell, row.line)) for each, cell in zip(columns, cells, strict=True)]
    for column in found:
        if column.dimension is LENGTH and not is_unit_of(column.unit, LENGTH):
            raise InputError(f'line {row.line}: "{column.unit}" is not a unit of length; give one for each column')
    return found


def _check_widths(rows: list[Row], headings: int) -> None:
    """A cell that the separator has cut in two would shift the columns."""
    for line, cells in rows:
        if len(cells) <= headings:
            continue
        cut_decimals = all(re.fullmatch(r"[-+]?\d+", cell) for cell in cells)
        cut_lengths = any(re.match(r"\d+/\d|[\u00bc-\u00be\u2150-\u215e]|\d+ ?(?:'|ft)$", cell) for cell in cells)
        if cut_decimals or cut_lengths:
            raise InputError(
                f"line {line} has {len(cells)} values under {headings} headings; head every column, "
                "and separate values that hold a comma or a space by semicolons"
            )


def without_comments(rows: list[Row]) -> list[Row]:
    return [
        row
        for row in rows
        if not row.cells[0].startswith("#") or (row.cells[1:] and _CELL_ERROR.fullmatch(row.cells[0]))
    ]


def numbers_of(rows: list[Row], columns: list[Column], units: Units | None) -> list[tuple[float, ...]]:
    """One table has one decimal mark, so a clear "0,5" anywhere settles a doubtful "5,500"."""
    decimal_comma = any(has_decimal_comma(row.cell(column.place)) for row in rows for column in columns)
    points = []
    for row in rows:
        try:
            points.append(tuple(_number(row.cell(each.place), each, decimal_comma, units) for each in columns))
        except ValueError as error:
            raise InputError(f"line {row.line}: {error}") from None
    return points


def _number(cell: str, column: Column, decimal_comma: bool, units: Units | None) -> float:
    if not is_number(cell):
        raise ValueError(f'expected a number, not "{cell}"; mend or delete the row')
    number, own_unit = read_quantity(cell, decimal_comma)
    unit = own_unit or column.unit
    return convert(f"{number!r} {unit}", column.dimension, units) if unit else number
