"""Runs an analysis on meshes that are halved each time, until two runs agree."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.algebra.refinement import Round, refine
from fem.binding.profile.division import decay_rate
from fem.binding.profile.joints import may_hinge
from fem.binding.profile.properties import wall_at
from fem.model.model import is_plastic
from fem.model.values.readers import Table
from fem.profile.common.discretisation import Discretisation
from fem.results.capacity import capacity_tolerance, replay_error, tolerance_warnings, with_capacity_compared
from fem.results.profile_view import profile_view
from fem.results.results import CaseResults, Results, remarked
from fem.results.shapes import Shape
from meshes.arrays import Flags, Floats
from meshes.profile.mesh import ProfileMesh

_DEGREE = 4  # fields have kinks where yielding ends, so short elements do more than a high degree
_OF_LIMIT = 3, 5  # but this first step is cheaper, and it too halves a hinge's distance from the nearest Gauss point
_AT_JOINTS = np.array([0.015, 0.06, 0.2])  # of the length over which the moment changes: a hinge needs short elements
_CORE = 0.45  # of the thickness: no node lies nearer to a singular pole
_SLIVER = 1e-3  # of the thickness
_LONGEST = 0.26  # of a member
_MOST_ELEMENTS, _MOST_RUNS = 4000, 6
_REMAINING = 1.2  # errors fall at least as the elements and the steps do, so about their difference remains
_OF_EARLIER, _NIL = 0.2, 1e-6


def coarsest(first: Discretisation) -> Discretisation:
    """From that with which a linear solve starts."""
    structure = first.structure
    if not is_plastic(structure.model):
        return first
    geometry = structure.geometry
    members = ProfileMesh.from_cuts(first.mesh.curves, [np.empty(0)] * len(geometry.members))
    decay_lengths = decay_rate(structure, members, np.array([-0.99, 0.99])) * members.lengths[:, None]
    member, side = np.nonzero(may_hinge(structure))
    shares = np.outer(3 / np.maximum(decay_lengths[member, side], 3), _AT_JOINTS)
    mesh = first.mesh.cut(member.repeat(len(_AT_JOINTS)), np.abs(side[:, None] - shares).ravel())
    # A sliver has no strains but round-off.
    least = _SLIVER * wall_at(structure, mesh, np.zeros(1)).thickness[:, 0] * (mesh.end - mesh.start) / mesh.lengths
    kept = (np.diff(mesh.owner + mesh.start, prepend=-1) > least) & (1 - mesh.start > least)
    kept &= ~_is_near_a_point_load(first, mesh, mesh.start)
    mesh = members.cut(mesh.owner[kept], mesh.start[kept])
    degree = _OF_LIMIT[0] if structure.model.analysis.type == "limit" else _DEGREE
    return first.with_mesh(mesh.bisect_while(lambda each: each.end - each.start > _LONGEST), degree)


def _is_near_a_point_load(discretisation: Discretisation, mesh: ProfileMesh, fractions: Floats) -> Flags:
    """Of one place in each element. Ever smaller elements there would yield and buckle under ever less load."""
    structure, is_near = discretisation.structure, np.zeros(len(mesh), dtype=bool)
    for end in discretisation.singular if is_plastic(structure.model) else ():
        member = structure.geometry.members[end.member]
        reach = _CORE * member.thickness_at(end.side) / member.curve.length
        is_near |= (mesh.owner == end.member) & (np.abs(fractions - end.side) < reach)
    return is_near


def replayed(first: Discretisation, analyse: Callable[[Discretisation, bool], Results]) -> Results:
    """`analyse` is told if its run is the first."""
    tolerance, runs = capacity_tolerance(first.structure), list[Results]()

    def solve(discretisation: Discretisation) -> Round[Results]:
        runs.append(analyse(discretisation, not runs))
        if len(runs) == 1:
            return Round(runs[0], np.inf)
        results = _compared(runs[-1], runs[-2])
        return Round(results, replay_error(results))

    def finer(discretisation: Discretisation, results: Results) -> Discretisation | None:
        mesh = discretisation.mesh
        if discretisation.basis.degree == _OF_LIMIT[0] and first.structure.model.analysis.type == "limit":
            return discretisation.with_mesh(mesh, _OF_LIMIT[1])
        for own in (profile_view(case).fields.mesh for case in results.cases.values() if case.path):
            mesh = mesh.cut(own.owner, own.start)  # a path may have refined its own
        if len(runs) == _MOST_RUNS or (len(mesh) > _MOST_ELEMENTS / 2 and len(runs) > 1):
            return None
        is_clear = ~_is_near_a_point_load(discretisation, mesh, (mesh.start + mesh.end) / 2)
        return discretisation.with_mesh(mesh.bisect(is_clear), discretisation.basis.degree)

    results = refine(first, solve, finer, tolerance).answer
    return remarked(results, *tolerance_warnings(results, tolerance))


def _compared(fine: Results, coarse: Results) -> Results:
    cases = {}
    for name, case in fine.cases.items():
        before = coarse.cases.get(name)
        if case.path:
            earlier = [coarse.cases[each] for each in _leading_to(case, coarse)]
            change = 1.0 if before is None else _change_in_state(case, before, earlier)
            case = replace(case, error_estimate=_REMAINING * change)
        cases[name] = case if before is None else with_capacity_compared(case, before, _REMAINING)
    return replace(fine, cases=Table(cases))


def _leading_to(case: CaseResults, results: Results) -> list[str]:
    return [each for each in (case.after, case.under) if each is not None and each in results.cases]


def _change_in_state(fine: Shape, coarse: Shape, earlier: list[CaseResults]) -> float:
    """In the displacements, and in the peaks of the forces. What an unloading leaves is measured against more."""
    mesh = profile_view(coarse).fields.mesh
    fractions = mesh.fractions(np.linspace(-1, 1, 5))

    def shifts(shape: Shape) -> Floats:
        fields, spans = profile_view(shape).fields, enumerate(mesh.spans())
        parts = [fields.on_member(member, fractions[span].ravel(), np.zeros(1)) for member, span in spans]
        return np.concatenate([each["u_r"] + 1j * each["u_z"] for each in parts])

    def stresses(shape: Shape) -> Floats:
        """Those of N / t and of 4 M / t^2."""
        values = profile_view(shape).fields.samples
        found = [values[name] / values["thickness"] for name in ("N_s", "N_t")]
        found += [4 * values[name] / values["thickness"] ** 2 for name in ("M_s", "M_t")]
        return np.array([np.abs(each).max() for each in found])

    moved = max([np.abs(shifts(fine)).max(), *(_OF_EARLIER * np.abs(shifts(each)).max() for each in earlier)])
    modulus = profile_view(fine).fields.wall.modulus.min()
    stress = max(_NIL * modulus * moved / fine._view.size, *(each.max_von_mises.value for each in (fine, *earlier)))
    if not moved:
        return 0.0
    return float(
        max(
            np.abs(shifts(fine) - shifts(coarse)).max() / moved,
            np.abs(stresses(fine) - stresses(coarse)).max() / stress,
        )
    )
