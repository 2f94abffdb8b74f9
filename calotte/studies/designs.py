"""The designs of a study: a grid of values, or the rows of a table."""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from calotte.files import read_text
from fem.errors import InputError
from fem.units import read_number

Design = dict[str, Any]

MOST_DESIGNS = 1_000_000
_QUANTITY = re.compile(r"\s*([-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.ASCII)


def grid(values: Mapping[str, Iterable[Any]], rows: Sequence[Design] = ({},)) -> list[Design]:
    """Each of the rows with every combination of the values."""
    if wrong := [path for path, each in values.items() if isinstance(each, str) or not isinstance(each, Iterable)]:
        raise InputError(f"{wrong[0]}: give a list of values")
    lists = [list(each) for each in values.values()]
    if not 0 < (count := len(rows) * math.prod(map(len, lists))) <= MOST_DESIGNS:
        raise InputError(f"the study has {count} designs; it takes from 1 to {MOST_DESIGNS}")
    if twice := values.keys() & rows[0].keys():
        raise InputError(f"{twice.pop()}: it is varied twice; keep one")
    return [row | dict(zip(values, each, strict=True)) for row in rows for each in product(*lists)]


def _value(text: str) -> Any:
    if (match := _QUANTITY.fullmatch(text)) and not match[2]:
        return read_number(match[1])
    return {"true": True, "false": False}.get(text.strip().lower(), text.strip())


def varied(options: Sequence[str]) -> dict[str, list[Any]]:
    """From PATH=FIRST:LAST:COUNT, or PATH=A,B,C."""
    found: dict[str, list[Any]] = {}
    for option in options:
        path, _, text = (each.strip() for each in option.rpartition("="))
        try:
            if not path or not text or path in found:
                raise ValueError("write it once, like shell.wall.thickness=0.2:0.4:21 or shell.wall.thickness=0.2,0.3")
            found[path] = _range(*text.split(":")) if ":" in text else [_value(each) for each in text.split(",")]
        except ValueError as error:
            raise InputError(f"--vary {option}: {error}") from None
    return found


def _range(*parts: str) -> list[Any]:
    first, last = (_QUANTITY.fullmatch(each) for each in parts[:2])
    if not (first and last and first[2] == last[2] and len(parts) == 3 and parts[2].strip().isdecimal()):
        raise ValueError("a range is FIRST:LAST:COUNT, with one unit for both ends or none")
    if not 2 <= int(parts[2]) <= MOST_DESIGNS:
        raise ValueError(f"its count must be from 2 to {MOST_DESIGNS}")
    values = np.linspace(read_number(first[1]), read_number(last[1]), int(parts[2]))
    return [f"{each:.12g} {first[2]}" if first[2] else float(f"{each:.12g}") for each in values]


def read_designs(path: Path) -> list[Design]:
    """A row of paths, and then a row of values for each design."""
    try:
        lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip(' \t;,"')]
        if len(lines) < 2:
            raise InputError("it needs a row of paths, and a row of values for each design")
        separator = next((each for each in ";\t," if each in lines[0][1]), ";")
        table = ([cell.strip() for cell in next(csv.reader([line], delimiter=separator))] for _, line in lines)
        # A spreadsheet also saves the columns that are empty.
        paths, *rows = zip(*filter(any, zip_longest(*table, fillvalue="")), strict=True)
        if len(set(paths)) < len(paths):
            raise InputError("two columns have one heading; keep one")
        return [_design(paths, row, number) for row, (number, _) in zip(rows, lines[1:], strict=True)]
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _design(paths: Sequence[str], cells: Sequence[str], line: int) -> Design:
    try:
        if not all(cells) or not all(paths):
            raise ValueError("every column must have a heading, and a value in every row")
        return {path: _value(cell) for path, cell in zip(paths, cells, strict=True)}
    except ValueError as error:
        raise InputError(f"line {line}: {error}") from None
