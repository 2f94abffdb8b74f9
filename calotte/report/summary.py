"""The results as a page of plain text."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from calotte.report.events import imperfections_of, what_happened
from calotte.report.liquids import earthquake_lines, earthquake_rows, sloshing_rows
from calotte.report.walls import layer_rows, peak_stresses, reserve_rows
from calotte.text.labels import amount, coordinates, figure, place_of, printable, stress, unit_of, with_unit
from fem.model.added_walls import added_walls, brackets_of
from fem.model.model import Model
from fem.results.results import BucklingMode, CaseResults, Flexibility, PadReaction, Results, VibrationMode
from fem.results.walls import has_von_mises, largest_von_mises

_BOUNDED = ("tip", "pad ends", "jump in a line load")  # singular, but with a peak that is finite or read beside it
_THEORIES = {"shear": "Reissner-Mindlin theory", "thin": "Kirchhoff-Love theory"}


def summary(results: Results) -> str:
    model = results.model
    units = f"{model.units.length} and {model.units.force}" if model.units else "those of the input"
    lines = [
        *([model.title] if model.title else []),
        f"{model.analysis.type.capitalize()} analysis, {_THEORIES[model.analysis.theory]}, {results.unknowns} unknowns",
        f"Units: {units}. Tension is positive; a positive moment stretches the outer face.",
    ]
    if model.analysis.harmonics:
        lines.append(f"Modes are sought in these harmonics only: {', '.join(map(str, model.analysis.harmonics))}.")
    if model.analysis.under:
        lines.append(f'The case "{model.analysis.under}" acts first and stays.')
    lines += imperfections_of(model)
    if results.earthquake:
        lines += ["", *table(earthquake_rows(results.earthquake, model)), *earthquake_lines(results.earthquake, model)]
    for case in results.cases.values():
        factors = model.combinations.get(case.name)
        terms = " + ".join(f"{factor:g} x {name}" for name, factor in (factors or {}).items())
        heading = f'Combination "{case.name}" = {terms}' if factors else f'Case "{case.name}"'
        heading += f', on top of "{case.under}"' if case.under else ""
        lines += ["", heading + (f', after "{case.after}"' if case.after else "")]
        lines += [f"  {line}".rstrip() for line in _case(case, model)]
    if results.vibration:
        frequencies = [each.frequency for each in results.vibration]
        lines += [
            "",
            *_modes(
                "Strongest mode" if results.earthquake else "Vibration mode",
                "frequency [Hz]",
                results.vibration,
                frequencies,
            ),
        ]
    if results.sloshing:
        lines += ["", *table(sloshing_rows(results.sloshing, model))]
    for name, flexibility in results.flexibility.items():
        lines += ["", *_flexibility_lines(name, flexibility, model)]
    if results.warnings:
        lines += ["", f"Read the {len(results.warnings)} warning(s) before you use these results."]
    return printable("\n".join(lines))


def _modes(
    kind: str, quantity: str, modes: Sequence[BucklingMode | VibrationMode], values: Sequence[float]
) -> Iterator[str]:
    rows = [
        [str(number), figure(value), str("-" if each.harmonic is None else each.harmonic), f"{each.error_estimate:.0e}"]
        for number, (each, value) in enumerate(zip(modes, values, strict=True), 1)
    ]
    return table([[kind, quantity, "harmonic", "estimated error"], *rows])


def _case(case: CaseResults, model: Model) -> Iterator[str]:
    units = model.units
    yield from what_happened(case)
    if model.analysis.type == "buckling" and (case.under or not model.analysis.under):
        yield from _buckling(case)
    size = case._view.size
    peak = ""
    brackets = [each.name for each in brackets_of(model)]
    if causes := dict.fromkeys(
        each.cause for each in case.singularities if each.cause not in _BOUNDED and each.on not in brackets
    ):
        peak += f"; UNBOUNDED at the {' and the '.join(causes)}, see the warning"
    if brackets:
        peak += "; clear of the singular corners, see the note"
    if any(each.pads for each in case.reactions.values()):
        peak += "; clear of the pads' ends, see the note"
    if any(
        abs(value) > case.max_von_mises.value
        for ring in case.rings.values()
        for key, value in ring.items()
        if "sigma" in key
    ):
        peak += "; HIGHER in a ring, see below"
    moved = case.max_displacement
    rows = [
        *reserve_rows(case),
        *(
            [f"Peak stress ({name})", f"{stress(each.value, units)}, {place_of(each, size)}{'' if index else peak}"]
            for index, (name, each) in enumerate(peak_stresses(case))
        ),
        ["Largest displacement", f"{amount(moved.value, 'u', units)}, {place_of(moved, size)}"],
    ]
    if strain := case.max_plastic_strain:
        where = f"{100 * strain.value:.3g}%, {place_of(strain, size)}"
        rows.append(["Peak plastic strain", where if strain.value > 0 else "none: no wall has yielded"])
    yield from table([*rows, ["Estimated error", _error(case, size)]], left=2)
    if not case._is_envelope:
        yield ""
        yield from _balance(case, model)
    for name, reaction in case.reactions.items():
        if reaction.pads and not case._is_envelope:
            yield ""
            yield from _pads(name, reaction.pads, case)
    yield ""
    yield from _shells(case, model)
    for shell in (name for name, wall in case.walls.items() if wall.layers):
        yield ""
        yield from table(layer_rows(case, shell), left=2)
    if case.courses:
        yield ""
        yield from _courses(case, model)
    if case.nozzles:
        yield ""
        yield from _nozzles(case, model)
    if case.rings:
        yield ""
        yield from _rings(case, model)
    if case.probes:
        shifts = {"revolution": ("u_r", "u_z"), "mesh": ("u_x", "u_y", "u_z")}.get(model.kind, ("u_x", "u_z"))
        names = (*shifts, "N_s", "N_t", "M_s", "Q_s")
        peaks = {name: abs(case.peak(name).value) for name in names}
        rows = [
            [probe, *(_shown(values[name], peaks[name]) for name in names)] for probe, values in case.probes.items()
        ]
        yield ""
        yield from table([["Probe", *(_heading(name, name, model) for name in names)], *rows])


def _error(case: CaseResults, size: float) -> str:
    if case.coarsest is None:
        return f"{case.error_estimate:.1e} of each field's peak"
    return (
        f"{case.error_estimate:.1%} in energy; in stress up to {case.coarsest.value:.1%} of the peak, on "
        f"{place_of(case.coarsest, size)}"
    )


def _buckling(case: CaseResults) -> Iterator[str]:
    if case.buckling:
        yield from _modes("Buckling mode", "load factor", case.buckling, [each.factor for each in case.buckling])
        yield "These are elastic values of a perfect shell. Real shells fail lower, often far lower."
    else:
        yield "The structure cannot buckle under this load."
    yield ""
    yield f'Under the load itself, with "{case.under}":' if case.under else "Under the load itself:"


def _heading(text: str, field: str, model: Model) -> str:
    return with_unit(text, unit_of(field, model.units))


def _shown(value: float, scale: float) -> str:
    """Round-off is shown as the zero that it is."""
    return figure(value if abs(value) > 1e-9 * scale else 0.0)


def _balance(case: CaseResults, model: Model) -> Iterator[str]:
    forces = {"applied load": case.applied} | {f'support "{name}"': each.force for name, each in case.reactions.items()}
    forces["sum"] = tuple(np.sum(list(forces.values()), axis=0))
    reach = case._view.size if model.kind != "strip" else 1.0
    membrane = max(abs(case.peak(name).value) for name in ("N_s", "N_t"))
    scale = max(np.abs(list(forces.values())).max(), membrane * 1e-3 * reach)
    axes = [0, 1, 2] if case.applied_moment else [2] if model.kind == "revolution" else [0, 2]
    unit = "N" if model.kind == "strip" else "force"
    rows = [["Equilibrium", *(_heading(f"force along {'xyz'[axis]}", unit, model) for axis in axes)]]
    rows += [[name, *(_shown(force[axis], scale) for axis in axes)] for name, force in forces.items()]
    notes = ["", "", *(_per_length(each.per_length or {}, model) for each in case.reactions.values()), ""]
    yield from (f"{line}   {note}" for line, note in zip(table(rows), notes, strict=True))
    for name, each in case.reactions.items():
        if each.moment:
            moments = ", ".join(_shown(value, scale * reach) for value in each.moment)
            centre, unit = coordinates(each.about or (), case._view.size), unit_of("moment", model.units)
            yield f'Moment of "{name}" about x, y, z through its centre {centre}: {moments} {unit}'


def _pads(name: str, pads: Sequence[PadReaction], case: CaseResults, most: int = 24) -> Iterator[str]:
    """Each pad's force in its own directions, and its moment or its leg's forces."""
    model, angles = case._view.model, np.radians([each.angle for each in pads])
    (x, y, z), turn = np.transpose([each.force for each in pads]), np.exp(-1j * angles)
    columns = {
        ("r", "force"): ((x + 1j * y) * turn).real,
        ("t", "force"): ((x + 1j * y) * turn).imag,
        ("z", "force"): z,
    }
    scale = np.abs([x, y, z]).max()
    if legs := [each.leg for each in pads if each.leg]:
        columns["M at top", "moment"] = np.array([each.M_top for each in legs])
        columns["M at foot", "moment"] = np.array([each.M_foot for each in legs])
        if legs[0].sigma is not None:
            columns["stress", "sigma"] = np.array([each.sigma for each in legs])
    elif pads[0].moment:
        x, y, _ = np.transpose([each.moment or () for each in pads])
        columns["moment", "moment"] = -((x + 1j * y) * turn).imag
    scales = {"force": 1e3 * scale, "moment": 1e3 * scale * case._view.size, "sigma": 0.0}
    rows = [[f'{"Legs" if legs else "Pads"} of "{name}" at', *(_heading(*each, model) for each in columns)]]
    shown = np.unique([[each.argmin(), each.argmax()] for each in columns.values()]) if len(pads) > most else None
    for index in range(len(pads)) if shown is None else shown:
        cells = (_shown(each[index], scales[kind]) for (_, kind), each in columns.items())
        rows.append([f"{pads[index].angle:.5g} degrees", *cells])
    yield from table(rows)
    if shown is not None:
        yield f"These are the extremes among {len(pads)}; results.json has them all."
    if legs and (share := max(-each.N / each.euler_load for each in legs)) > 1e-4:
        yield f"A leg carries up to {share:.1%} of its Euler load, {amount(legs[0].euler_load, 'force', model.units)}."


def _per_length(line: Mapping[str, float], model: Model) -> str:
    largest = max(map(abs, line.values()), default=0.0)
    parts = [
        f"{key} {amount(value, 'M' if key == 'moment' else 'N', model.units)}"
        for key, value in line.items()
        if abs(value) > 1e-9 * largest and (key == "moment" or model.kind != "strip")
    ]
    return f"per length: {', '.join(parts)}" if parts else ""


def _shells(case: CaseResults, model: Model, most: int = 20) -> Iterator[str]:
    names = ("N_s", "N_t", "M_s", "Q_s")
    shells = [*(each.name for each in model.shells), *(each.name for each in model.heads)]
    shells += [each.name for each in added_walls(model)]
    if len(shells) > most:
        yield f"The {len(shells)} shells are too many to list; results.csv has their values."
        return
    stresses = [largest_von_mises(case, shell).value for shell in shells]
    peaks = np.array([[case.peak(name, shell).value for name in names] for shell in shells])
    scale = np.abs(peaks[:, :2]).max()
    rows = [
        [shell, figure(top) if top or not case._view.reading_names else "-", *(_shown(each, scale) for each in row)]
        for shell, top, row in zip(shells, stresses, peaks, strict=True)
    ]
    yield from table(
        [["Peaks", _heading("von Mises", "sigma", model), *(_heading(name, name, model) for name in names)], *rows]
    )


def _courses(case: CaseResults, model: Model) -> Iterator[str]:
    is_isotropic = {each.name: has_von_mises(each, model) for each in model.shells}
    names = list(next(iter(case.courses.values())).peaks)
    scale = max(abs(course.peaks[name]) for course in case.courses.values() for name in ("N_s", "N_t"))
    headings = [_heading("thickness", "u", model), _heading("von Mises", "sigma", model)]
    rows = [
        [
            name,
            figure(each.thickness),
            figure(each.max_von_mises.value) if is_isotropic[name.rpartition(".")[0]] else "-",
            *(_shown(each.peaks[key], scale) for key in names),
        ]
        for name, each in case.courses.items()
    ]
    return table([["Course", *headings, *(_heading(name, name, model) for name in names)], *rows])


def _rings(case: CaseResults, model: Model) -> Iterator[str]:
    can_yield = any("plastic_strain" in ring for ring in case.rings.values())
    headings = ["Ring", _heading("hoop force", "force", model), _heading("largest stress", "sigma", model)]
    rows = [[*headings, "plastic strain"] if can_yield else headings]
    for name, ring in case.rings.items():
        largest = max((value for key, value in ring.items() if key.startswith("sigma")), key=abs)
        rows.append([name, figure(ring["N"]), figure(largest) + ("" if "sigma_top" in ring else " (mean)")])
        if can_yield:
            rows[-1].append(f"{100 * ring.get('plastic_strain', 0):.3g}%")
    return table(rows)


def _nozzles(case: CaseResults, model: Model) -> Iterator[str]:
    stresses = [_heading(f"{kind} at the junction", "sigma", model) for kind in ("von Mises", "membrane")]
    rows = [["Nozzle", *stresses, _heading("shift of its end", "u", model), "turn [rad]"]]
    for name, each in case.nozzles.items():
        peaks = [f'{figure(peak.value)} on "{peak.on}"' for peak in (each.max_von_mises, each.max_membrane)]
        shift, turn = np.linalg.norm([each.displacement, each.rotation], axis=1)
        rows.append([name, *peaks, figure(shift), _shown(turn, 1e3 * shift / case._view.size)])
    return table(rows)


def _flexibility_lines(name: str, flexibility: Flexibility, model: Model) -> Iterator[str]:
    units, matrix = model.units, np.array(flexibility.at_end)
    yield f'Flexibility of "{name}" at its end, with an estimated error of {flexibility.error_estimate:.1e}'
    loads = [_heading(f"{kind} {axis}", kind, model) for kind in ("force", "moment") for axis in "xyz"]
    motions = [_heading(f"{kind}_{axis}", kind, model) for kind in ("u", "rotation") for axis in "xyz"]
    scales = 1e5 * np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    rows = [[motion, *map(_shown, row, scale)] for motion, row, scale in zip(motions, matrix, scales, strict=True)]
    yield from (f"  {line}" for line in table([["per unit of", *loads], *rows]))
    axial, _, _, torsion, circumferential, longitudinal = 1 / np.diagonal(flexibility.at_host)
    turning = f" {unit_of('moment', units)}/rad" if units else ""
    yield f"  As springs at its host: axial {amount(axial, 'N', units)}; longitudinal {figure(longitudinal)},"
    yield f"  circumferential {figure(circumferential)} and torsional {figure(torsion)}{turning}"


def table(rows: Sequence[Sequence[str]], left: int = 1) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "   ".join(f"{cell:{'<' if index < left else '>'}{widths[index]}}" for index, cell in enumerate(row))
