"""The tables of a case's shells, courses, rings, nozzles and probes."""

from collections.abc import Iterator

import numpy as np

from calotte.report.blocks import Block, Rows, heading, shown
from calotte.report.extremes import shifts_of
from calotte.report.walls import layer_rows
from calotte.text.labels import amount, figure, in_unit, unit_of
from fem.model.added_walls import added_walls
from fem.model.model import Model
from fem.results.results import CaseResults, Flexibility
from fem.results.walls import has_von_mises, largest_von_mises, materials_of_solid_walls, parts_with_walls

MOST_SHELLS = 20
_FORCES = ("N_s", "N_t", "M_s", "Q_s")


def part_blocks(case: CaseResults) -> Iterator[Block]:
    yield from ("", *_shells(case))
    for shell in (name for name, wall in case.walls.items() if wall.layers):
        yield from ("", layer_rows(case, shell))
    for parts, rows_of in (
        (case.courses, _courses),
        (case.nozzles, _nozzles),
        (case.rings, _rings),
        (case.probes, _probes),
    ):
        if parts:
            yield from ("", rows_of(case))


def _stress(value: float, model: Model) -> str:
    return figure(in_unit(value, "sigma", model.units))


def _ranges(case: CaseResults, shells: list[str]) -> Iterator[list[str]]:
    """Of each shell. Both ends count: concrete is sized by the one, and its steel by the other."""
    ends = [list(case._ranges(_FORCES, shell).values()) for shell in shells]
    values = np.array([[(each.min.value, each.max.value) for each in row] for row in ends])
    scale = 1e3 * np.abs(values[:, :2]).max()
    for row in values:
        yield [" to ".join(dict.fromkeys(shown(each, scale) for each in pair)) for pair in row]


def _shells(case: CaseResults) -> Iterator[Block]:
    model = case._view.model
    shells = [*(each.name for each in parts_with_walls(model)), *(each.name for each in added_walls(model))]
    stresses = {shell: largest_von_mises(case, shell).value for shell in shells}
    highest = sorted(shells, key=lambda each: -stresses[each])[:MOST_SHELLS]
    listed = [each for each in shells if each in highest]
    rows = [
        [shell, _stress(stresses[shell], model) if stresses[shell] or not case._view.reading_names else "-", *cells]
        for shell, cells in zip(listed, _ranges(case, listed), strict=True)
    ]
    yield Rows(
        [["Peaks", heading("von Mises", "sigma", model), *(heading(name, name, model) for name in _FORCES)], *rows]
    )
    if len(listed) < len(shells):
        yield f"These are the most stressed of {len(shells)} shells; results.csv has them all."


def _courses(case: CaseResults) -> Rows:
    model = case._view.model
    is_isotropic = {each.name: has_von_mises(each, model) for each in model.shells}
    headings = [heading("thickness", "u", model), heading("von Mises", "sigma", model)]
    rows = [
        [
            name,
            figure(each.thickness),
            _stress(each.max_von_mises.value, model) if is_isotropic[name.rpartition(".")[0]] else "-",
            *cells,
        ]
        for (name, each), cells in zip(case.courses.items(), _ranges(case, list(case.courses)), strict=True)
    ]
    return Rows([["Course", *headings, *(heading(name, name, model) for name in _FORCES)], *rows])


def _rings(case: CaseResults) -> Rows:
    model, can_yield = case._view.model, any("plastic_strain" in ring for ring in case.rings.values())
    headings = ["Ring", heading("hoop force", "force", model), heading("largest stress", "sigma", model)]
    rows = [[*headings, "plastic strain"] if can_yield else headings]
    for name, ring in case.rings.items():
        largest = max((value for key, value in ring.items() if key.startswith("sigma")), key=abs)
        rows.append([name, figure(ring["N"]), _stress(largest, model) + ("" if "sigma_top" in ring else " (mean)")])
        if can_yield:
            rows[-1].append(f"{100 * ring.get('plastic_strain', 0):.3g}%")
    return Rows(rows)


def _nozzles(case: CaseResults) -> Rows:
    model = case._view.model
    isotropic = tuple(f"{name}." for name, each in materials_of_solid_walls(model).items() if each.E1 is None)
    isotropic += tuple(f"{each.name}." for each in parts_with_walls(model) if has_von_mises(each, model))
    stresses = [heading(f"{kind} at the junction", "sigma", model) for kind in ("von Mises", "membrane")]
    rows = [["Nozzle", *stresses, heading("shift of its end", "u", model), "turn [rad]"]]
    for name, each in case.nozzles.items():
        peaks = [
            f'{_stress(peak.value, model)} on "{peak.on}"' if f"{peak.on}.".startswith(isotropic) else "-"
            for peak in (each.max_von_mises, each.max_membrane)
        ]
        shift, turn = np.linalg.norm([each.displacement, each.rotation], axis=1)
        rows.append([name, *peaks, figure(shift), shown(turn, 1e3 * shift / case._view.size)])
    return Rows(rows)


def _probes(case: CaseResults) -> Rows:
    names = (*shifts_of(case), *_FORCES)
    peaks = {name: abs(case.peak(name).value) for name in names}
    rows = [[probe, *(shown(values[name], peaks[name]) for name in names)] for probe, values in case.probes.items()]
    return Rows([["Probe", *(heading(name, name, case._view.model) for name in names)], *rows])


def flexibility_blocks(flexibility: Flexibility, model: Model) -> Iterator[Block]:
    units, matrix = model.units, np.array(flexibility.at_end)
    loads = [heading(f"{kind} {axis}", kind, model) for kind in ("force", "moment") for axis in "xyz"]
    motions = [heading(f"{kind}_{axis}", kind, model) for kind in ("u", "rotation") for axis in "xyz"]
    scales = 1e5 * np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    rows = [[motion, *map(shown, row, scale)] for motion, row, scale in zip(motions, matrix, scales, strict=True)]
    yield Rows([["per unit of", *loads], *rows])
    axial, _, _, torsion, circumferential, longitudinal = 1 / np.diagonal(flexibility.at_host)
    turning = f" {unit_of('moment', units)}/rad" if units else ""
    yield f"As springs at its host: axial {amount(axial, 'N', units)}; longitudinal {figure(longitudinal)},"
    yield f"circumferential {figure(circumferential)} and torsional {figure(torsion)}{turning}"
