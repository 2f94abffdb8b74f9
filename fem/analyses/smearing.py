"""Warns where stiffeners or corrugations lie too far apart to be smeared."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elements.sections.panels import share_of_buckling
from elements.sections.readings import STIFFENERS
from elements.sections.section import E22, K11, Section
from elements.sections.stiffened import StiffenedSection
from fem.analyses.bays import Bays, bays_of, curvatures_at
from fem.binding.walls import bind_wall
from fem.errors import listing
from fem.model.parts import Head, Shell
from fem.remarks import Note
from fem.results.fields import RESULTANTS
from fem.results.results import CaseResults, Results
from fem.results.shapes import Shape
from fem.results.walls import parts_with_walls
from meshes.arrays import Floats

_FEW = 8  # round the axis, or half as many along the structure
_LEAST_SPACINGS = 2.0  # in a half wave
_HALF_WAVES = np.array([1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40])  # between two stiffeners
_LONG_BAY, _NOTABLE_RIBS = 2.5, 0.1  # its length times the decay rate of bending; their share of the hoop stiffness
# How much too high they are for each unit of the parameter of flattening, against solutions of the true profile.
_OF_FREQUENCY, _OF_BUCKLING = 0.38, 0.67
_NOTABLE_ERROR, _NOTABLE_STRAIN = 0.05, 0.005


def smearing_remarks(results: Results) -> Iterator[str]:
    model = results.model
    parts = [each for each in parts_with_walls(model) if each.stringers or each.ribs or each.corrugation]
    if stiffened := [each.name for each in parts if each.stringers or each.ribs]:
        yield Note(
            f"The stiffeners of {listing(stiffened)} are smeared, so the skin's bending between them is left out."
        )
    for part in parts:
        section = bind_wall(replace(part, drawn="middle", corrosion=0.0), model, np.inf).section
        yield from _sparse_warnings(part, results)
        for name, case in results.cases.items():
            shapes = [*case.buckling[:1], *([case.collapse] if case.collapse else [])]
            yield from (
                f'case "{name}": its buckle {each}' for shape in shapes for each in _short(shape, part, section)
            )
            if shapes and part.corrugation and not (part.stringers or part.ribs):
                yield from _bare_corrugation_warnings(case, part, section)
            if isinstance(section, StiffenedSection):
                yield from _skin_warnings(case, part, section)
        of_modes = (
            f"vibration: mode {number} {each}"
            for number, mode in enumerate(results.vibration, 1)
            for each in _short(mode, part, section)
        )
        yield from list(of_modes)[:1]
        if results.vibration and part.corrugation and not (part.stringers or part.ribs):
            yield from _flattening("vibration", results.vibration[0], part, _OF_FREQUENCY)


def _sparse_warnings(part: Shell | Head, results: Results) -> Iterator[str]:
    """Where there are but a few in the whole structure, smearing fails under any load."""
    for case in list(results.cases.values())[:1]:
        for key in (*STIFFENERS, "corrugation"):
            given = getattr(part, key) or {}
            spacing = given.get("spacing", given.get("pitch", 0.0))
            if given.get("count", _FEW) < _FEW or spacing > case._view.size / _FEW * 2:
                yield f'"{part.name}", {key}: there are too few to smear, so results may be far off. Model each one.'


def _short(mode: Shape, part: Shell | Head, section: Section) -> Iterator[str]:
    """At its crest, a wave's curvature is its height times the square of its wave number."""
    crest = mode.max_displacement
    if not f"{crest.on}.".startswith(f"{part.name}."):
        return
    values = mode.at(crest.on, crest.at, angle=crest.angle, y=crest.y)
    radius = np.array(values.get("r", 0.0))
    law = section.at_radius(radius).stiffness(np.array(values["thickness"]))
    curvatures = np.abs(np.linalg.solve(law, [values[name] for name in RESULTANTS])[K11 : K11 + 2])
    spacings = []
    if isinstance(section, StiffenedSection):
        spacings += [
            (STIFFENERS[each.direction], each.direction, each.spacing_at(radius)) for each in section.stiffeners
        ]
    if part.corrugation:
        spacings.append(("corrugations", "st".index(part.corrugation.get("crests", "t")), part.corrugation["pitch"]))
    for what, direction, spacing in spacings:
        if curvatures[1 - direction] * (_LEAST_SPACINGS * spacing) ** 2 > np.pi**2 * crest.value:
            half_wave = np.pi * np.sqrt(crest.value / curvatures[1 - direction])
            yield (
                f'has half waves of {half_wave:.3g} across the {what} of "{part.name}", which lie {spacing:.3g} apart. '
                "That is too few to smear, so the result may be too HIGH. Model them one by one."
            )


def _flattening(subject: str, mode: Shape, part: Shell | Head, weight: float) -> Iterator[str]:
    """Curved crests flatten as they bend, as a pipe bend does, by the parameter sqrt(E t / D) / (r k^2)."""
    crest = mode.max_displacement
    if not (part.corrugation and f"{crest.on}.".startswith(f"{part.name}.")):
        return
    thickness = mode.at(crest.on, crest.at, angle=crest.angle, y=crest.y)["thickness"]
    curvature = abs(curvatures_at(mode, crest)["st".index(part.corrugation.get("crests", "t"))])
    error = weight * 3.3 / thickness * curvature * (part.corrugation["pitch"] / (2 * np.pi)) ** 2
    if error > _NOTABLE_ERROR:
        yield (
            f'{subject}: the corrugations of "{part.name}" are so curved that they flatten as they bend, which '
            f"smearing leaves out. The result may be {error:.0%} too HIGH. Draw their true profile with `through`."
        )


def _bare_corrugation_warnings(case: CaseResults, part: Shell | Head, section: Section) -> Iterator[str]:
    across = int((part.corrugation or {}).get("crests") == "s")
    peak = (case._parts.growing if case._parts else case).peak(RESULTANTS[across], part.name)
    thickness = np.array(case.at(peak.on, peak.at, angle=peak.angle, y=peak.y)["thickness"])
    factor = case.buckling[0].factor if case.buckling else 1.0  # a collapse has the forces of its own load
    if (strain := -peak.value * factor / section.stiffness(thickness)[across, across]) > _NOTABLE_STRAIN:
        yield (
            f'case "{case.name}": before the buckling load, the corrugations of "{part.name}" shorten by {strain:.1%}, '
            "which smearing cannot follow. The factor may be far too HIGH. Draw their true profile with `through`."
        )
    else:
        yield from _flattening(f'case "{case.name}"', case.collapse or case.buckling[0], part, _OF_BUCKLING)


def _skin_warnings(case: CaseResults, part: Shell | Head, section: StiffenedSection) -> Iterator[str]:
    states: Sequence[tuple[float, Shape]] = [(1.0, case)]
    if case.buckling:
        standing, growing = case._parts or (None, case)
        states = [(case.buckling[0].factor, growing), *([(1.0, standing)] if standing else [])]
    elif case._view.model.analysis.type in ("buckling", "limit"):  # the size of the load means nothing
        return
    size = case._view.size
    bays = bays_of(states, part.name, margin=min(each.spacing or size / 20 for each in section.stiffeners))
    if (share := _share_of_buckling(bays, section, size).max()) > 1:
        load = "the buckling load" if case.buckling else "these forces"
        yield (
            f'case "{case.name}": the skin of "{part.name}" BUCKLES between its stiffeners first, at about '
            f"{1 / share:.0%} of {load}. Smearing does not show that."
        )
    yield from _long_bay_warnings(case, part, section, bays)


def _share_of_buckling(bays: Bays, section: StiffenedSection, size: float) -> Floats:
    """Between stringers alone, local forces make short buckles, and only those of the whole shell make long ones."""
    count = len(bays.radius)
    widths = {1 - each.direction: np.broadcast_to(each.spacing_at(bays.radius), count) for each in section.stiffeners}
    least = np.min(list(widths.values()), axis=0)
    longest = np.full(count, size) if 0 in widths else np.append(2 * least[:-1], size)
    free = np.pi * np.geomspace(1 / longest, _HALF_WAVES[-1] / least, 60).T
    along, across = (np.pi * _HALF_WAVES / widths[way][:, None] if way in widths else free for way in (0, 1))
    twisting = np.zeros((count, 2))
    for bars in section.stiffeners:  # their own compression takes from it
        strain = np.minimum(bays.forces[:, bars.direction], 0) / (bays.thickness * section.modulus(bays.thickness))
        polar = bars.inertia + bars.area * bars.centroid**2
        rigidity = np.maximum(bars.lamina.G12 * bars.torsion + bars.lamina.E1 * strain * polar, 0)
        twisting[:, bars.direction] = rigidity / widths[1 - bars.direction]
    law = section.skin.stiffness(bays.thickness)
    return share_of_buckling(law, bays.forces, bays.curvatures, along, across, twisting)


def _long_bay_warnings(case: CaseResults, part: Shell | Head, section: StiffenedSection, bays: Bays) -> Iterator[str]:
    """A rib relieves the skin only as far as its bending reaches."""
    if not part.ribs or case.buckling or np.abs(bays.forces[:, 1]).max() <= 0.1 * np.abs(bays.forces).max():
        return
    skin, whole = section.skin.bounds(bays.thickness), section.at_radius(bays.radius).stiffness(bays.thickness)
    decay = (skin.hoop * bays.curvatures[:, 1] ** 2 / (4 * whole[:, K11, K11])) ** 0.25
    of_ribs = whole[:, E22, E22] / section.skin.stiffness(bays.thickness)[:, E22, E22] - 1
    if (excess := np.max(of_ribs * (decay * part.ribs["spacing"] > _LONG_BAY))) > _NOTABLE_RIBS:
        yield (
            f'case "{case.name}": the ribs of "{part.name}" lie too far apart to smear. Between them the hoop stress '
            f"is up to {excess:.0%} HIGHER, and the skin bends. Model them as rings."
        )
