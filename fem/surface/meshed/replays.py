"""Judges a plastic or a collapse analysis on a user's mesh: the steps by a replay, and the mesh by an indicator."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from elements.plastic.readings import CEILINGS, PLASTIC_STRAINS
from elements.sections.section import SHEAR
from elements.surface.unknowns import TRANSLATIONS
from fem.binding.mesh.wording import or_by_calotte, place_of
from fem.model.values.readers import Table
from fem.results.capacity import capacity_of, capacity_tolerance, change_in_capacity, with_capacity_error
from fem.results.results import CaseResults, Results, remarked
from fem.surface.meshed.modes import DEFAULT_TOLERANCE, error_of_short_waves
from fem.surface.meshed.view import MeshView, mesh_view
from fem.surface.space import SurfaceSpace
from meshes.arrays import Floats

AnySpace = TypeVar("AnySpace", bound=SurfaceSpace)

_MOST_RUNS = 4
_OF_HINGES = {"triangle": 11.0, "quad": 5.5, "triangle6": 0.8, "quad9": 1.0}


def replayed(space: AnySpace, analyse: Callable[[AnySpace], Results]) -> Results:
    """With halved steps and more layers, until that changes little."""
    tolerance = capacity_tolerance(space.structure)
    space.is_draft = True
    results = analyse(space)
    space.is_draft = False
    for _ in range(_MOST_RUNS - 1):
        before, results = results, analyse(space)
        changes = {name: _change(case, before.cases.get(name)) for name, case in results.cases.items()}
        if max(changes.values(), default=0.0) <= tolerance / 2:
            break
    cases = {
        name: with_capacity_error(case, changes[name] + _error_by_mesh(case)) for name, case in results.cases.items()
    }
    results = replace(results, cases=Table(cases))
    return remarked(
        results, *(text for name, case in cases.items() for text in _warnings(case, changes[name], tolerance))
    )


def _change(case: CaseResults, before: CaseResults | None) -> float:
    if before is None:
        return 1.0
    if (change := change_in_capacity(case, before)) is not None:
        return change
    new, old = (mesh_view(each).unknowns[:, TRANSLATIONS] for each in (case, before))
    largest = max(np.abs(mesh_view(state).unknowns[:, TRANSLATIONS]).max() for _, state in [(1, case), *case._states])
    return float(np.abs(new - old).max() / max(np.abs(new).max(), 0.2 * largest, 1e-300))


def _error_by_mesh(case: CaseResults) -> float:
    """Of its capacity, if it has one."""
    if case.limit:
        return _error_of_hinges(mesh_view(case.limit))
    if case.collapse is None:
        return 0.0
    onset = mesh_view(case.collapse)
    of_mode = error_of_short_waves(onset) if case.collapse.cause in ("limit point", "bifurcation") else 0.0
    if mesh_view(case).of_walls and any(each[..., PLASTIC_STRAINS].any() for each in mesh_view(case).of_walls):
        return max(min(of_mode, 1.0), _error_of_hinges(mesh_view(case)))
    return max(of_mode, onset.errors.in_energy**2)


def _error_of_hinges(view: MeshView) -> float:
    """A cell cannot put a hinge where it belongs, and so misses the moment Q times some of its length.

    The plastic strain's centroid in each cell shows how far. The factors are fitted to plates and cylinders with known
    limit loads, on the safe side.
    """
    recovery, missed, whole = view.recovery, 0.0, 0.0
    strains = [each[..., PLASTIC_STRAINS].mean(axis=-1, keepdims=True) for each in view.of_walls]
    at_sites = recovery.means_at_sites(strains)
    for block, sites, forces, readings in zip(
        recovery.blocks, recovery.sites, view.resultants, view.of_walls, strict=False
    ):
        geometry, strength = block.geometry, readings[..., CEILINGS.start]
        works = readings[..., PLASTIC_STRAINS].mean(axis=-1) * strength * block.thickness * geometry.area
        weights = (
            works if recovery.bound.topology.order == 2 else geometry.at_points(at_sites[sites])[..., 0] * geometry.area
        )
        shift = _mean(geometry.position, weights) - _mean(geometry.position, geometry.area)
        shear = _mean(np.vecmat(forces[..., SHEAR], geometry.axes), geometry.area)
        moment = np.mean(strength * block.thickness**2 / 4, axis=1)
        shares = np.abs(np.vecdot(shear, shift)) / np.where(moment > 0, moment, np.inf)
        missed, whole = missed + _OF_HINGES[block.cell.name] * works.sum(axis=1) @ shares, whole + works.sum()
    return float(missed / whole) if whole else 0.0


def _mean(vectors: Floats, weights: Floats) -> Floats:
    """Over each cell's points."""
    weights = weights + 1e-100
    return np.vecmat(weights, vectors) / weights.sum(axis=1, keepdims=True)


def _warnings(case: CaseResults, change: float, tolerance: float) -> Iterator[str]:
    if change > tolerance:
        yield f'case "{case.name}": halved steps still change the results by {change:.1e}. The tolerance is not met.'
    capacity, model = capacity_of(case), case._view.model
    if capacity and capacity.error_estimate - change > (model.analysis.tolerance or DEFAULT_TOLERANCE):
        where = capacity.max_displacement
        yield (
            f'case "{case.name}": the mesh is too coarse for the {"limit" if case.limit else "collapse"} factor, which '
            f"has an estimated error of {100 * capacity.error_estimate:.2g}% and is most likely too HIGH. Refine "
            f'where it yields or buckles, as on "{where.on}" around {place_of(where.position)}{or_by_calotte(model)}.'
        )
