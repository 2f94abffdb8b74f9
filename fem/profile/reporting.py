"""Turns the answer for one case into results, and into the warnings that must go with them."""

from collections.abc import Iterator

import numpy as np

from fem.cases import Case
from fem.errors import AnalysisError, listing
from fem.profile.equilibrium import applied_force, reactions
from fem.profile.recovery import Solution, Zone
from fem.profile.refinement import Answer
from fem.results import CaseResults, Singularity
from fem.structure import Structure
from fem.values import Table

_USELESS = 0.1  # an estimate above this is no answer at all


def report(answer: Answer, case: Case, finished: bool = True) -> tuple[CaseResults, list[str]]:
    solution, error = answer.solution, answer.estimate.error
    structure = solution.discretisation.structure
    warnings = []
    if finished and error > structure.model.analysis.tolerance:
        worst = structure.geometry.members[answer.fields.mesh.owner[np.argmax(answer.estimate.roughness)]].name
        message = (
            f'case "{case.name}": refining the mesh leaves an estimated error of {error:.1e}, most of it on "{worst}"'
        )
        if error > _USELESS:
            raise AnalysisError(f"{message}. Look there for a cusp, or for sizes in the wrong units")
        warnings.append(f"{message}. The tolerance is not met.")
    singular = [(zone, _singularity(structure, zone)) for zone in answer.zones if zone.forced or zone.end.tip]
    results = CaseResults(
        name=case.name,
        error_estimate=error,
        applied=applied_force(solution),
        reactions=Table(reactions(solution)),
        rings=Table(dict(_rings(solution))),
        singularities=tuple(singularity for _, singularity in singular),
        _structure=structure,
        _fields=answer.fields,
    )
    return results, warnings + [_singularity_warning(structure, *pair) for pair in singular]


def _rings(solution: Solution) -> Iterator[tuple[str, Table[float]]]:
    d = solution.discretisation
    resultants = d.rings.resultants(
        d.nodal(solution.unknowns)[d.ring_nodes], solution.loading.ring_strain, solution.finite
    )
    for ring, (force, moment, _) in zip(d.structure.rings, resultants.tolist(), strict=True):
        values = {"N": force, "M": moment, "sigma": force / ring.area}
        if ring.size:
            bending = moment * ring.size[1] / (2 * ring.inertia)
            values |= {"sigma_top": values["sigma"] - bending, "sigma_bottom": values["sigma"] + bending}
        yield ring.name, Table(values)


def _singularity(structure: Structure, zone: Zone) -> Singularity:
    member = structure.geometry.members[zone.end.member]
    cause = "tip" if not zone.forced else "point support" if zone.end.held else "point load"
    return Singularity(member.ends[zone.end.side], member.name, cause, zone.reach * member.curve.length, zone.capped)


def _singularity_warning(structure: Structure, zone: Zone, singularity: Singularity) -> str:
    what = "".join(f"{name}, " for name in zone.capped if name.startswith("u_")) + "forces, moments and stresses"
    text = f'Shell theory is singular at the {singularity.cause} "{singularity.point}" of "{singularity.on}"'
    text += ": the stress there is unbounded and depends on the real contact area. " if zone.forced else ". "
    text += f"Within {singularity.radius:.3g} of it, {what} are given as at that distance"
    probes = [
        probe.name
        for probe in structure.model.probes
        for stretch in structure.geometry.groups[probe.on]
        if stretch.member == zone.end.member and abs(stretch.own(np.array(probe.at)) - zone.end.side) < zone.reach
    ]
    text += f", also for the probe {listing(probes)}." if probes else "."
    if zone.forced and zone.end.held and structure.model.analysis.theory == "shear":
        text += " The wall is taken as rigid in shear within that distance."
    return text
