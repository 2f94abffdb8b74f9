"""The result files: JSON, CSV and VTU."""

import csv
import html
import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from calotte.files import replacing
from calotte.labels import printable
from calotte.sampling import common_fractions, quads, sheets, shell_names, stations_across
from fem.loads import DEFAULT_CASE
from fem.results import CaseResults, Results

if TYPE_CHECKING:
    import meshio


def as_json(results: Results) -> str:
    return json.dumps(results.to_dict(), indent=2, allow_nan=False)


def write_all(results: Results, folder: Path) -> list[Path]:
    written = []
    for name, write in (("results.json", _write_json), ("results.csv", _write_csv), ("results.vtu", _write_vtu)):
        with replacing(folder / name) as scratch:
            write(results, scratch)
        written.append(folder / name)
    return written


def _write_json(results: Results, path: Path) -> None:
    path.write_text(as_json(results) + "\n", encoding="utf-8")


def _case_label(case: CaseResults) -> str:
    return case.name if case.finished else f"{case.name} (UNFINISHED at factor {case.factor:.6g})"


def _as_text(name: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) or name[0] in "\t\r" else name


def _write_csv(results: Results, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        for case in results.cases.values():
            for shell in shell_names(case):
                values = case.along(shell)
                if file.tell() == 0:
                    writer.writerow(["case", "shell", *values])
                names = [_as_text(_case_label(case)), _as_text(shell)]
                writer.writerows(
                    [*names, *(f"{each:.10g}" for each in row)] for row in zip(*values.values(), strict=True)
                )


def to_meshio(results: Results) -> "meshio.Mesh":
    """The mid-surface. Shells share no points, so each keeps its own values at a joint or a step."""
    import meshio

    structure = next(iter(results.cases.values()))._structure
    along = {each.name: common_fractions(results.cases.values(), each.name) for each in structure.geometry.members}
    across, data = stations_across(structure, cut_open=False), {}
    for case in results.cases.values():
        parts = list(sheets(case, across, along))
        prefix = "" if _case_label(case) == DEFAULT_CASE else f"{_case_label(case)}/"
        data[f"{prefix}displacement"] = np.concatenate([part.displacement.reshape(-1, 3) for part in parts])
        for name in parts[0].fields:
            data[prefix + name] = np.concatenate([part.fields[name].ravel() for part in parts])
    data["thickness"] = np.concatenate([part.thickness.ravel() for part in parts])
    starts = np.cumsum([0, *(part.thickness.size for part in parts)])
    cells = [
        quads(len(part.points), len(across), closed=structure.geometry.revolved) + start
        for part, start in zip(parts, starts, strict=False)
    ]
    return meshio.Mesh(
        points=np.concatenate([part.points.reshape(-1, 3) for part in parts]),
        cells=[("quad", np.concatenate(cells))],
        point_data=data,
        cell_data={"shell": [np.repeat(np.arange(len(cells)), [len(each) for each in cells])]},
    )


def _write_vtu(results: Results, path: Path) -> None:
    import meshio

    mesh = to_meshio(results)
    # meshio writes names into the XML as they are.
    mesh.point_data = {
        html.escape(printable(name)).encode("ascii", "xmlcharrefreplace").decode(): values
        for name, values in mesh.point_data.items()
    }
    meshio.vtu.write(path, mesh)
