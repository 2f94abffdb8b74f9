"""Tables as the authors printed them, errors included. Those named "independent" are from another program instead."""

import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def table(name: str) -> dict[str, NDArray[np.str_]]:
    """The columns, as text."""
    with (Path(__file__).parent / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        headings, *rows = csv.reader(file)
    return dict(zip(headings, np.array(rows).T, strict=True))
