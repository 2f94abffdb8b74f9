"""The error of the results on a mesh, from those on the mesh that it is the halving of."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.model.values.readers import Table
from fem.results.capacity import capacity_of, has_yielded, with_capacity_compared
from fem.results.results import Results, remarked
from fem.surface.generated.comparison import AnyMode, change_of_path, changes_of_modes
from fem.surface.meshed.view import mesh_view
from fem.surface.refined.level import Level
from fem.surface.refined.marking import for_energy, in_main_directions, may_halve
from fem.surface.refined.measures import Measure, cells_of_sides, shifts_at, sites_of_slots
from fem.surface.refined.singular import singular_remarks
from meshes.arrays import Floats, Integers
from meshes.surface.mesh import BLANK

# The share of the difference that is taken as the finer mesh's error. A third is, if errors fall with the size squared.
_REMAINING = 0.5
_MARGIN = 0.7  # of the tolerance: what is nearly too coarse is refined with the rest


class Comparison(NamedTuple):
    results: Results  # the finer mesh's, with their error estimates
    error: float
    needs: Floats  # of the sides of the coarser mesh's cells
    is_global: bool  # whether it is the displacements that miss the tolerance most


class Misses(NamedTuple):
    """At each node of each cell of the coarser mesh, as shares of the peaks."""

    stress: Floats
    displacement: Floats
    ball: Integers  # of the singular point that it lies near, or BLANK
    bends: Floats  # along the cells' sides, in the finer solution

    def in_displacement(self) -> float:
        return float(self.displacement[self.ball == BLANK].max(initial=0))

    def largest(self) -> float:
        return float(self.stress[self.ball == BLANK].max(initial=self.in_displacement()))


def misses_of(new: Level, old: Level, name: str, slots: Integers) -> Misses:
    """`slots` are those of the new level that lie on the old one's."""
    view, before, singular = mesh_view(new.results.cases[name]), mesh_view(old.results.cases[name]), new.singular[name]
    sites, old_sites = sites_of_slots(view.recovery)[slots], sites_of_slots(before.recovery)
    topology = before.recovery.bound.topology
    measure = Measure(view, singular.clear(view.recovery.points), new.least_strains[name], rows=3)
    return Misses(
        measure.of(view.site_resultants[sites] - measure.seen_from(sites, before, old_sites), sites, topology.cell),
        np.linalg.norm(shifts_at(view, sites) - shifts_at(before, old_sites), axis=1) / measure.displacement,
        singular.nearest(view.recovery.points[sites])[0],
        measure.bends(sites[topology.edges], cells_of_sides(before.recovery)),
    )


def _slots_on_coarser(fine: Level) -> Integers:
    """Every node of a cell is a corner of one of its four parts."""
    slots, first = np.empty(fine.division.origin.max() + 1, np.intp), 0
    for corners, rows, nodes, _ in fine.division.blocks:
        slots[fine.division.origin[rows, :corners]] = first + np.arange(nodes.size).reshape(nodes.shape)[:, :corners]
        first += nodes.size
    return slots


def compared(fine: Level, coarse: Level, tolerance: float) -> Comparison:
    slots, cases, remarks = _slots_on_coarser(fine), {}, []
    needs: list[Floats] = [np.zeros(len(coarse.division.sides))]
    errors, in_displacements = [0.0], 0.0

    def with_errors(new: Sequence[AnyMode], old: Sequence[AnyMode], value: Callable[[AnyMode], float]) -> list[AnyMode]:
        changes = [_REMAINING * each for each in changes_of_modes(list(map(value, new)), list(map(value, old)))]
        errors.extend(changes)
        needs.extend(for_energy(mode, 0.8) for mode, change in zip(old, changes, strict=False) if change > tolerance)
        if len(old) < len(new):
            needs.append(needs[0] + 2)
        return [replace(mode, error_estimate=change) for mode, change in zip(new, changes, strict=True)]

    only_factors_count = any(each.buckling for each in fine.results.cases.values())
    only_factors_count |= fine.results.model.analysis.type in ("limit", "collapse")
    for name, case in fine.results.cases.items():
        if name not in coarse.results.cases:  # as if only the coarser mesh lifts off its bed
            cases[name] = replace(case, error_estimate=1.0)
            errors.append(1.0)
            continue
        before, misses = coarse.results.cases[name], misses_of(fine, coarse, name, slots)
        on_path = _REMAINING * change_of_path(case, before)
        # After yielding the stresses have kinks that move, and errors fall only as the cells' size does.
        error = max(misses.in_displacement() if has_yielded(case) else _REMAINING * misses.largest(), on_path)
        if not (only_factors_count or capacity_of(case)):
            errors.append(error)
            in_displacements = max(in_displacements, _REMAINING * misses.in_displacement())
            needs += _needs(misses, on_path, coarse, name, tolerance) if error > tolerance else []
        unsettled = np.unique(misses.ball[(_REMAINING * misses.stress > tolerance) & (misses.ball != BLANK)])
        singularities, said = singular_remarks(case, fine.singular[name], unsettled)
        remarks += said
        buckling = tuple(with_errors(case.buckling, before.buckling, lambda mode: mode.factor))
        cases[name] = replace(case, error_estimate=error, coarsest=None, buckling=buckling, singularities=singularities)
        cases[name] = with_capacity_compared(
            cases[name], before, 1.0 if case.limit or has_yielded(case) else _REMAINING
        )
        if capacity := capacity_of(cases[name]):
            errors.append(capacity.error_estimate)
            needs += [for_energy(capacity_of(before) or before, 0.8)] if capacity.error_estimate > tolerance else []
    vibration = tuple(with_errors(fine.results.vibration, coarse.results.vibration, lambda mode: mode.frequency))
    results = remarked(replace(fine.results, cases=Table(cases), vibration=vibration), *remarks)
    return Comparison(results, max(errors), np.max(needs, axis=0), in_displacements > max(tolerance, 0.7 * max(errors)))


def _needs(misses: Misses, on_path: float, coarse: Level, name: str, tolerance: float) -> list[Floats]:
    """Where the stresses differ, a cell is halved in the directions in which they bend."""
    case = coarse.results.cases[name]
    topology, regular = mesh_view(case).recovery.bound.topology, misses.ball == BLANK
    cell = cells_of_sides(mesh_view(case).recovery)
    worst, most_bent = np.zeros((2, topology.cell[-1] + 1))
    np.maximum.at(worst, topology.cell, _REMAINING * misses.stress * regular)
    np.maximum.at(most_bent, cell, misses.bends)
    # A difference that its cell's own stresses do not explain comes from the cell's shape, or from further off.
    counts = in_main_directions(mesh_view(case), misses.bends) | (most_bent < 2 * worst)[cell]
    needs = [worst[cell] / (_MARGIN * tolerance) * counts]
    if max(_REMAINING * misses.in_displacement(), on_path) > tolerance:
        needs.append(for_energy(case, 0.7))
    return [each * may_halve(mesh_view(case), coarse.singular[name]) for each in needs]


def largest_change(new: Level, old: Level) -> float:
    """Between the results on two surfaces that are divided alike."""
    changes = changes_of_modes(*([mode.frequency for mode in each.results.vibration] for each in (new, old)))
    names = [name for name in new.results.cases if name in old.results.cases]
    of_factors: list[float] = []
    for name in names:
        factors = ([mode.factor for mode in each.results.cases[name].buckling] for each in (new, old))
        of_factors += changes_of_modes(*factors)
    slots = np.arange(sum(each.nodes.size for each in new.division.blocks))
    return max([*changes, *(of_factors or (misses_of(new, old, name, slots).largest() for name in names))], default=0)
