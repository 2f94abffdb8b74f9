"""Judges one case's results on a mesh: its error estimate, and the warnings of what that cannot see."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elements.surface.unknowns import TRANSLATIONS
from fem.binding.mesh.loads import OnNodes, PlacedLoad, cells_under
from fem.binding.mesh.wording import or_by_calotte, place_of
from fem.model.loads import PointLoad
from fem.results.results import CaseResults, Outcome
from fem.surface.core.statics import NodalForces, SurfaceState
from fem.surface.meshed.bending_zones import bending_zone_warnings
from fem.surface.meshed.corners import singular_peak, singular_peak_warning
from fem.surface.meshed.facets import facet_warnings
from fem.surface.meshed.view import MeshView, mesh_view
from meshes.arrays import Integers

DEFAULT_TOLERANCE = 0.15  # in energy; the peaks of a mesh this coarse are several per cent off
_NOTABLE_LOSS = 0.02  # of a moment
_NOTABLE_STRESS = 0.05  # of the peak


def with_error_estimate(outcome: Outcome) -> Outcome:
    results, view = outcome.results, mesh_view(outcome.results)
    nil = _is_free_of_stress(results, view)
    error = 0.0 if nil else view.errors.in_energy
    coarsest = view.coarsest(np.inf if nil else results.max_von_mises.value)
    outcome = outcome._replace(results=replace(results, error_estimate=error, coarsest=coarsest))
    if error <= (view.model.analysis.tolerance or DEFAULT_TOLERANCE):
        return outcome
    return outcome.warned(
        f'case "{results.name}": the mesh is too coarse for the stresses, whose estimated error is {error:.0%}. '
        f'It is worst on "{coarsest.on}" around {place_of(coarsest.position)}; refine there{or_by_calotte(view.model)}.'
    )


def with_local_faults(
    outcome: Outcome, state: SurfaceState, forces: NodalForces, loads: Sequence[PlacedLoad]
) -> Outcome:
    """`loads` are those that act in this case."""
    results, view = outcome.results, mesh_view(outcome.results)
    if _is_free_of_stress(results, view):
        return outcome
    name, peak = results.name, results.max_von_mises
    on_nodes = [each for each in loads if isinstance(each, OnNodes)]
    heated = cells_under(loads, view.recovery.bound, lambda load: load.heats)
    pressed = cells_under(loads, view.recovery.bound, lambda load: load.presses)
    warnings = [
        *bending_zone_warnings(name, view, peak.value, [each.selection for each in on_nodes], heated),
        *facet_warnings(name, view, peak.value, pressed),
        *nodal_load_warnings(results, state, on_nodes),
    ]
    if singularity := singular_peak(view, forces.unbalanced, peak, point_loads_among(on_nodes)):
        outcome = outcome._replace(results=replace(results, singularities=(singularity,)))
        warnings.append(singular_peak_warning(name, singularity))
    return outcome.warned(*warnings)


def nodal_load_warnings(results: CaseResults, state: SurfaceState, loads: Sequence[OnNodes]) -> Iterator[str]:
    for each in loads:
        if each.unseen_stress > _NOTABLE_STRESS * results.max_von_mises.value:
            yield (
                f'case "{results.name}": {each.label} runs through cells, which hide a bending stress of about '
                f"{each.unseen_stress:.2g} under it. Put a line of the mesh at each of its heights."
            )
    if state.finite:
        yield from _turned_couple_warnings(results.name, mesh_view(results), loads)


def point_loads_among(loads: Sequence[OnNodes]) -> list[Integers]:
    """The lone nodes of each."""
    return [
        each.selection.nodes for each in loads if each.selection.dimensions == 0 and isinstance(each.load, PointLoad)
    ]


def _is_free_of_stress(results: CaseResults, view: MeshView) -> bool:
    """Stresses that are mere round-off, as in free expansion, have no error to speak of."""
    modulus, _ = view.assembly.modulus_range
    return bool(results.max_von_mises.value <= 1e-9 * modulus * results.max_displacement.value / view.size)


def _turned_couple_warnings(case: str, view: MeshView, loads: Sequence[OnNodes]) -> Iterator[str]:
    """The forces of a couple keep their directions, so its moment changes as their levers turn."""
    for each in loads:
        if each.couple.any():
            change = np.cross(view.unknowns[each.selection.nodes, TRANSLATIONS], each.couple).sum(axis=0)
            share = np.linalg.norm(change) / np.linalg.norm(each.moment)
            if share > _NOTABLE_LOSS:
                yield (
                    f'case "{case}": the moment of {each.label} acts as a couple of forces that keep their directions, '
                    f"and its place has turned so far that the moment has changed by {share:.0%}. The results belong "
                    "to the changed moment, which `applied_moment` holds."
                )
