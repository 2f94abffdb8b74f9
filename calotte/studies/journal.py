"""Keeps each row of a study as it comes, under a key that only the same design of the same model has."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from calotte.studies.designs import Design
from fem.model.loads import Temperature
from fem.model.misreadings import guessed_encodings
from fem.model.model import Model
from meshes.surface.mesh import Mesh


@cache
def own_version() -> str:
    from importlib.metadata import version

    return version("calotte")


def keys_of(model: Model, designs: Sequence[Design], columns: Sequence[str]) -> list[str]:
    of_mesh = cache(lambda mesh: digest(vars(mesh)))

    def plain(value: Any) -> Any:
        """By content: a repr leaves out a mesh's points, and the middle of a long array."""
        if isinstance(value, Mesh):
            return of_mesh(value)
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, Mapping):
            return list(value.items())
        return [type(value).__name__, vars(value)] if is_dataclass(value) else repr(value)

    def digest(value: Any) -> str:
        return hashlib.sha256(json.dumps(value, default=plain, skipkeys=True).encode()).hexdigest()[:24]

    # How values were written shows in a row's warnings, though not in its numbers.
    degrees = [each.alpha or each.alpha2 for each in model.materials.values()]
    degrees += [rise for each in model.loads if isinstance(each, Temperature) for rise in (each.inner, each.outer)]
    written = [*guessed_encodings(model), *(getattr(each, "unit", "") for each in degrees)]
    common = digest([own_version(), model, written, list(columns)])
    return [digest([common, each]) for each in designs]


def kept_rows(journal: Path) -> dict[str, dict[str, Any]]:
    rows = {}
    for line in journal.read_text(encoding="utf-8", errors="replace").splitlines() if journal.is_file() else ():
        try:
            rows.update(json.loads(line))
        except (ValueError, TypeError):  # the line that an interruption cut short
            continue
    return rows


def keep(file: TextIO, key: str, row: Mapping[str, Any]) -> None:
    print(f"\n{json.dumps({key: row})}", end="", file=file, flush=True)
