"""The least and the largest value of the main fields, with their places: in one case, and over all."""

from collections.abc import Iterator, Mapping

from calotte.report.blocks import Rows, heading, shown
from calotte.text.labels import in_unit, short_place
from fem.results.results import CaseResults, Results
from fem.results.shapes import Extremes, Shape

_FORCES = ("N_s", "N_t", "N_st", "M_s", "M_t", "Q_s")
_STRESSES = ("sigma_s_membrane", "sigma_t_membrane", "von_mises_membrane", "sigma_s_bending", "sigma_t_bending")
_SHIFTS = {"revolution": ("u_r", "u_z"), "mesh": ("u_x", "u_y", "u_z")}


def shifts_of(shape: Shape) -> tuple[str, ...]:
    return _SHIFTS.get(shape._view.model.kind, ("u_x", "u_z"))


def _main_fields(shape: Shape) -> tuple[str, ...]:
    """In a built-up wall, the stress is no straight line through the thickness."""
    return (*shifts_of(shape), *_FORCES, *(() if shape._view.reading_names else _STRESSES))


def range_cells(ends: Extremes, field: str, shape: Shape, scale: float) -> Iterator[str]:
    units = shape._view.model.units
    for peak in (ends.min, ends.max):
        value = shown(in_unit(peak.value, field, units), in_unit(scale, field, units))
        case = "" if peak.case is None else f'case "{peak.case}", '
        yield from (value, "" if value == "0" else case + short_place(peak, shape._view.size))


def _rows(title: str, ranges: Mapping[str, Extremes], shape: Shape) -> Rows:
    """A field that is but round-off beside the others of its kind is left out."""
    sizes = {name: max(-each.min.value, each.max.value) for name, each in ranges.items()}
    thickness = shape._view.thickness_at(ranges["N_s"].max)
    force = max(size / (thickness if name[0] == "M" else 1) for name, size in sizes.items() if name in _FORCES)
    shift = max(sizes[name] for name in shifts_of(shape))
    rows = [[title, "min", "at", "max", "at"]]
    for name, each in ranges.items():
        scale = 1e3 * {"u": shift, "N": force, "Q": force, "M": force * thickness}.get(name[0], force / thickness)
        if sizes[name] > 1e-9 * scale:
            rows.append([heading(name, name, shape._view.model), *range_cells(each, name, shape, scale)])
    return Rows(rows, words=(0, 2, 4))


def extreme_rows(case: CaseResults) -> Rows:
    return _rows("Extremes", case._ranges(_main_fields(case)), case)


def envelope_rows(results: Results) -> Rows:
    first = next(iter(results.cases.values()))
    return _rows("Envelope", {name: results.range(name) for name in _main_fields(first)}, first)
