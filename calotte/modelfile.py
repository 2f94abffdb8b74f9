"""The model file."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from calotte.files import Location, read_text
from calotte.pointfile import read_points
from fem.analysis import check
from fem.errors import Findings, InputError
from fem.messages import label
from fem.model import Model, model_from, units_of


def load(path: Location) -> Model:
    """Reads and checks a model file. Raises InputError, with the file's name before each mistake."""
    with naming(path):
        model = read_model(Path(path))
        check(model)
    return model


@contextmanager
def naming(path: Location) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(str(path)) from None


def read_model(path: Path) -> Model:
    """Checks each value, but not yet how they fit together."""
    data = _parse(read_text(path))
    _read_point_files(data, path.parent)
    meshes = {
        key: path.parent / value for key, value in data.items() if key.lower() == "mesh" and isinstance(value, str)
    }
    return model_from(data | meshes)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not valid TOML: {error}. Each line reads key = value; text and values with a unit go in straight quotes, "
            "and bare numbers take a decimal point"
        ) from None


def _read_point_files(data: dict[str, Any], folder: Path) -> None:
    findings = Findings()
    for table, shells in data.items():
        if table.lower() not in ("shell", "shells") or not isinstance(shells, list):
            continue
        for index, shell in enumerate(shells):
            for key, value in shell.items() if isinstance(shell, dict) else ():
                if key.lower() == "through" and isinstance(value, str):
                    with findings.at(f"{label('shell', index, shell)}, through"):
                        shell[key] = read_points(folder / value, units_of(data))
    findings.raise_problems()
