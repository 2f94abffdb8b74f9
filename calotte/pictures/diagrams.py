"""Diagrams as the textbooks draw them, as Matplotlib figures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from calotte.pictures.captions import name_of
from calotte.text.labels import figure, plain, unit_of, with_unit
from elements.profile.shell import normal_of
from elements.sections.readings import VON_MISES
from fem.analyses.collapse import cause_in_words
from fem.errors import InputError, unknown
from fem.results.capacity import has_yielded
from fem.results.fields import PLASTIC_STRAINS
from fem.results.profile_view import ProfileView, profile_view, public_name
from fem.results.results import CaseResults, Results
from fem.results.walls import largest_von_mises
from meshes.arrays import Floats

_MOST_NAMED = 12  # shells; more would crowd the picture
_QUANTITIES = {"von": "stress", "plastic": "plastic strain"}


def _label(field: str, case: CaseResults, name: str = "") -> str:
    return with_unit(name or field, unit_of(field, case._view.model.units))


def _cut(case: CaseResults) -> tuple[dict[str, dict[str, Floats]], str]:
    """Each shell's fields on the line through the peak stress, and the figure's title."""
    peak = case.max_von_mises
    names = profile_view(case).structure.geometry.shell_names
    place = {name: value for name, value in (("angle", peak.angle), ("y", peak.y)) if value is not None}
    title = name_of(case) + "".join(f", at {name} = {round(value, 2):g}" for name, value in place.items())
    return {name: case.along(name, **place) for name in names}, plain(title)


def along(case: CaseResults) -> Figure:
    """The shells follow each other in the model's order."""
    (shells, title) = _cut(case)
    radial = public_name(profile_view(case).structure, "u_r")
    rows = [(radial, "u_z"), ("N_s", "N_t"), ("M_s", "M_t"), ("Q_s",), ("von_mises_inner", "von_mises_outer")]
    if readings := case._view.reading_names:
        stresses = [name for name in readings if name.startswith("sigma") and "layer" not in name]
        rows[-1] = (*stresses, *([VON_MISES] if largest_von_mises(case).value or not stresses else []))
    if has_yielded(case):
        rows.append(PLASTIC_STRAINS)
    drawing = Figure((9, 9.5))
    starts = np.cumsum([0, *(each["s"][-1] for each in shells.values())])
    panels = drawing.subplots(
        len(rows), sharex=True, gridspec_kw={"left": 0.11, "right": 0.8, "top": 0.86, "bottom": 0.06}
    )
    distance = np.concatenate(
        [[*each["s"] + start, np.nan] for each, start in zip(shells.values(), starts, strict=False)]
    )
    for axes, fields in zip(panels, rows, strict=True):
        for field in fields:
            axes.plot(distance, np.concatenate([[*each[field], np.nan] for each in shells.values()]), label=field)
        axes.axhline(0, color="black", linewidth=0.6)
        symbol = fields[0].split("_")[0]
        axes.set(ylabel=_label(fields[0], case, _QUANTITIES.get(symbol, symbol)), xlim=(0, starts[-1]))
        axes.set_xticks(starts[: _MOST_NAMED + 1] if len(shells) <= _MOST_NAMED else [], minor=True)
        axes.xaxis.remove_overlapping_locs = False
        axes.grid(axis="x", which="minor")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    for name, middle in zip(shells, (starts[1:] + starts[:-1]) / 2, strict=True) if len(shells) <= _MOST_NAMED else ():
        panels[0].text(middle, 1.04, plain(name), transform=panels[0].get_xaxis_transform(), rotation=35, fontsize=9)
    panels[-1].set_xlabel(_label("u", case, "distance along the shells"))
    drawing.suptitle(title)
    return drawing


def on_profile(case: CaseResults) -> Figure:
    """Positive values stand on the outer face, so a moment is drawn on the side that it stretches."""
    (shells, title) = _cut(case)
    geometry = profile_view(case).structure.geometry
    curves = [geometry.evaluate(name, values["at"]) for name, values in shells.items()]
    width, height = np.ptp(np.concatenate([position for position, _ in curves]), axis=0) + 0.3 * geometry.size
    shape = (1, 4) if height > 1.6 * width else (2, 2)
    drawing = Figure((9, min(9, 9 * shape[0] / shape[1] * height / width) + 1.2), layout="constrained")
    forces = max(np.abs(each[field]).max() for each in shells.values() for field in ("N_s", "N_t"))
    for axes, field in zip(drawing.subplots(*shape).flat, ("N_s", "N_t", "M_s", "Q_s"), strict=True):
        peak = max((each[field][np.abs(each[field]).argmax()] for each in shells.values()), key=abs)
        if case.max_von_mises.angle is case.max_von_mises.y is None:  # it may lie between the points that are drawn
            peak = case.peak(field).value
        if abs(peak) <= 1e-9 * forces * min(geometry.size, 1):  # round-off is no diagram
            peak = 0.0
        for (position, tangent), values in zip(curves, shells.values(), strict=True):
            offset = 0.14 * geometry.size / (abs(peak) or np.inf) * values[field][:, None] * normal_of(tangent)
            for part, color in ((values[field] > 0, "C0"), (values[field] < 0, "C3")):
                axes.fill(
                    *np.vstack([position + offset * part[:, None], position[::-1]]).T, color=color, alpha=0.45, lw=0
                )
            axes.plot(*position.T, color="black", linewidth=1.2)
        axes.set_title(f"{_label(field, case)}\npeak {figure(peak)}", fontsize=10)
        axes.set(aspect="equal")
        axes.axis("off")
    drawing.suptitle(f"{title}: blue is positive, red negative")
    return drawing


def around(case: CaseResults) -> Figure:
    peak = case.max_von_mises
    length = case._view.model.length
    places = np.linspace(0, length or 360, 721)
    drawing = Figure((9, 5.5), layout="constrained")
    values = case.at(peak.on, peak.at, y=places) if length else case.at(peak.on, peak.at, angle=places)
    for axes, fields in zip(
        drawing.subplots(2, sharex=True), (("N_s", "N_t", "N_st"), ("M_s", "M_t", "M_st")), strict=True
    ):
        axes.plot(places, np.column_stack([values[each] for each in fields]), label=fields)
        axes.set(ylabel=_label(fields[0], case, fields[0][0]), xlim=(0, places[-1]))
        axes.grid(alpha=0.3)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.set_xlabel(_label("u", case, "y") if length else "angle [degrees]")
    drawing.suptitle(plain(f'{name_of(case)}, through the peak stress on "{peak.on}"'))
    return drawing


def _single(case: CaseResults, x: str, y: str) -> tuple[Figure, Any]:
    drawing = Figure((7, 4.5), layout="constrained")
    axes = drawing.subplots()
    axes.set(xlabel=plain(x), ylabel=y, title=plain(name_of(case)))
    axes.grid(alpha=0.3)
    return drawing, axes


def path(case: CaseResults) -> Figure:
    """Of the point that moves most, in the direction in which it ends up or gives way."""
    leading = case.collapse if case.collapse and case.collapse.cause != "bifurcation" else case
    peak = leading.max_displacement
    factors = np.array([factor for factor, _ in case._states])
    readings = [state.at(peak.on, peak.at, angle=peak.angle, y=peak.y) for _, state in case._states]
    readings.append(leading.at(peak.on, peak.at, angle=peak.angle, y=peak.y))
    moves = np.array([[value for name, value in each.items() if name.startswith("u_")] for each in readings])
    direction = moves[0] if case.after and np.linalg.norm(moves[0]) > np.linalg.norm(moves[-1]) else moves[-1]
    moved = moves[:-1] @ direction / (np.linalg.norm(direction) or 1)
    drawing, axes = _single(
        case,
        _label("u", case, f'displacement of the point of "{peak.on}" that moves most'),
        plain(f'share of the way from "{case.after}"') if case.after else "load factor",
    )
    stable = {point.factor: point.stable for point in case.path} | ({case.factor: True} if case.collapse else {})
    axes.plot(moved, factors, "--", color="C0", label="" if all(stable.values()) else "unstable")
    axes.plot(moved, np.where([stable[each] for each in factors], factors, np.nan), ".-", color="C0", label="stable")
    for events, name, marker in ((case.limit_points, "limit point", "o"), (case.bifurcations, "bifurcation", "x")):
        chosen = np.isin(factors, [each.factor for each in events])
        axes.plot(moved[chosen], factors[chosen], marker, color="C3", label=name if events else "")
        for x, y in zip(moved[chosen][:6], factors[chosen], strict=False):
            axes.annotate(f"{y:.4g}", (x, y), (5, 6), textcoords="offset points")
    if case.collapse and case.collapse.cause in ("strain", "rotation"):
        axes.plot(moved[-1], factors[-1], "s", color="C3", label=cause_in_words(case.collapse))
    axes.margins(0.09)
    axes.legend()
    return drawing


def harmonics(case: CaseResults) -> Figure:
    from fem.profile.modal.buckling import factors_by_harmonic

    (drawing, axes) = _single(case, "harmonic: waves around", "lowest buckling factor")
    lowest = case.buckling[0]
    axes.plot(*factors_by_harmonic(case), ".-")
    axes.plot(
        lowest.harmonic, lowest.factor, "o", color="C3", label=f"{figure(lowest.factor)} at harmonic {lowest.harmonic}"
    )
    axes.set_ylim(0, min(axes.get_ylim()[1], 4 * lowest.factor))
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend()
    return drawing


def wall_pressure(results: Results) -> Figure:
    if results.earthquake is None or not results.earthquake.pressure:
        raise InputError('the diagram "pressure" is that of a liquid in an earthquake, and there is none')
    rows, units = results.earthquake.pressure, results.model.units
    drawing = Figure((7, 4.5), layout="constrained")
    axes = drawing.subplots()
    for name in ("impulsive", "convective", "vertical", "combined"):
        if any(pressures := [getattr(each, name) for each in rows]):
            axes.plot(pressures, [each.height for each in rows], ".--" if name == "combined" else ".-", label=name)
    axes.set(xlabel=with_unit("pressure", unit_of("sigma", units)), ylabel=with_unit("height", unit_of("u", units)))
    axes.set(title="What the earthquake adds to the pressure on the wall", xlim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    return drawing


def diagrams_of(case: CaseResults) -> dict[str, Callable[[CaseResults], Figure]]:
    found: dict[str, Callable[[CaseResults], Figure]] = {"path": path} if len(case._states) > 1 else {}
    if not isinstance(case._view, ProfileView):
        return found
    structure = profile_view(case).structure
    peak = case.max_von_mises
    if case.buckling and structure.geometry.revolved and not structure.on_surface:
        found["harmonics"] = harmonics
    return (
        found | {"along": along, "profile": on_profile} | ({} if peak.angle is peak.y is None else {"around": around})
    )


def diagram(case: CaseResults, kind: str) -> Figure:
    if kind not in diagrams_of(case):
        raise InputError(unknown("diagram of this case", kind, diagrams_of(case)))
    return diagrams_of(case)[kind](case)
