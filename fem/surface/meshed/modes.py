"""Judges the modes of a mesh that is solved as it is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from elements.surface.unknowns import ROTATIONS, TRANSLATIONS
from fem.binding.mesh.wording import or_by_calotte, place_of
from fem.model.values.readers import Table
from fem.results.results import BucklingMode, Results, VibrationMode, remarked
from fem.surface.meshed.view import MeshView, mesh_view

DEFAULT_TOLERANCE = 0.03  # of a buckling factor or a frequency

AnyMode = TypeVar("AnyMode", BucklingMode, VibrationMode)


def with_modes_judged(results: Results) -> Results:
    tolerance = results.model.analysis.tolerance or DEFAULT_TOLERANCE
    # The energy of a mode shows the error of the stiffness. That of the mass adds about as much to a frequency's.
    vibration = tuple(_estimated(each, 2 * each.error_estimate) for each in results.vibration)
    warnings, cases = list(_warnings("vibration", "frequency", vibration, tolerance)), {}
    for name, case in results.cases.items():
        buckling = tuple(_estimated(each, each.error_estimate) for each in case.buckling)
        cases[name] = replace(case, buckling=buckling) if buckling else case
        warnings += _warnings(f'case "{name}"', "buckling factor", buckling, tolerance)
    return remarked(replace(results, cases=Table(cases), vibration=vibration), *warnings)


def _estimated(mode: AnyMode, from_energy: float) -> AnyMode:
    return replace(mode, error_estimate=max(from_energy, error_of_short_waves(mesh_view(mode))))


def error_of_short_waves(view: MeshView) -> float:
    """With a cell or so to a half wave, the fitted stresses are as wrong as the raw ones, and their difference is mute.

    A wave of number k turns the wall by k h / sqrt(12) of its rotation within a cell of length h. The factors are
    fitted to the errors of cylinders against the profile elements, and of plates against their closed forms.
    """
    within = whole = 0.0
    for block in view.recovery.blocks:
        area, shapes = block.geometry.area[..., None], block.geometry.shapes
        tilts = shapes @ np.cross(view.unknowns[block.nodes, ROTATIONS], block.directors)
        mean = np.sum(area * tilts, axis=1, keepdims=True) / area.sum(axis=1, keepdims=True)
        within += np.sum(area * (tilts - mean) ** 2)
        # The shifts count a little, so that a mode which hardly bends is not judged by its round-off.
        whole += np.sum(area * (tilts**2 + (shapes @ view.unknowns[block.nodes, TRANSLATIONS] / view.size) ** 2 / 4))
    phase_squared = float(12 * within / whole) if whole else 0.0
    return 0.04 * phase_squared if view.recovery.bound.topology.order == 1 else 0.003 * phase_squared**2


def _warnings(
    subject: str, quantity: str, modes: Sequence[BucklingMode | VibrationMode], tolerance: float
) -> Iterator[str]:
    # Round-off has a warning of its own, and a finer mesh would not mend it.
    coarse = [
        number
        for number, each in enumerate(modes, 1)
        if each.error_estimate > tolerance
        and max(mesh_view(each).errors.in_energy ** 2, error_of_short_waves(mesh_view(each))) > each.error_estimate / 2
    ]
    if not coarse:
        return
    first = modes[coarse[0] - 1]
    where = first.max_displacement
    later = f" So it is for {len(coarse) - 1} later mode(s)." if len(coarse) > 1 else ""
    yield (
        f"{subject}: the mesh is too coarse for mode {coarse[0]}, whose {quantity} has an estimated error of "
        f"{100 * first.error_estimate:.2g}% and is most likely too high.{later} Refine where it moves, as on "
        f'"{where.on}" around {place_of(where.position)}{or_by_calotte(mesh_view(first).model)}.'
    )
