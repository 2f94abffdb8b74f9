"""The model file."""

import tomllib
from pathlib import Path
from typing import Any

from calotte.files import Location, read_text
from calotte.pointfile import read_points
from fem.errors import Findings, InputError
from fem.messages import label
from fem.model import Model, model_from, units_of
from fem.structure import resolve


def load(path: Location) -> Model:
    """Reads and checks a model file. Raises InputError, with the file's name before each mistake."""
    try:
        data = _parse(read_text(Path(path)))
        _read_point_files(data, Path(path).parent)
        model = model_from(data)
        resolve(model)
    except InputError as error:
        raise error.within(str(path)) from None
    return model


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
