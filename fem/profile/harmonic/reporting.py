"""Solves cases that vary across the profile, and turns each into results and warnings."""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress

import numpy as np

from fem.algebra.threads import SERIAL_BLAS
from fem.binding.distributions import FINEST, Polyline, Spike
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.structure import ProfileStructure
from fem.binding.profile.terms import Term, terms_of
from fem.model.values.readers import Table
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.harmonic.summation import HarmonicSum, sum_harmonics
from fem.profile.harmonic.totals import FORCE, MOMENT, applied_load, check_balance, reactions, with_lines
from fem.profile.symmetric.refinement import first_discretisation
from fem.profile.symmetric.reporting import accuracy_warnings, singular_points
from fem.remarks import Note
from fem.results.profile_view import ProfileView
from fem.results.results import CaseResults, Outcome, Singularity, vector

_NOTABLE = 0.01  # of the tolerance


def solve_harmonic(
    structure: ProfileStructure,
    cases: Sequence[ProfileCase],
    progress: Callable[[str], None],
    of_pads: Sequence[Sequence[Term]] = (),
) -> list[Outcome]:
    """With pads, their terms in each case are given, and the balance has been checked."""
    first = first_discretisation(structure)
    balances = [[] if of_pads else check_balance(HarmonicLayout(first), case) for case in cases]
    with SERIAL_BLAS:
        sums = sum_harmonics(first, cases, of_pads or [()] * len(cases), progress)
        return [outcome_of(structure, *each) for each in zip(cases, sums, balances, strict=True)]


def outcome_of(structure: ProfileStructure, case: ProfileCase, found: HarmonicSum, balance: Sequence[str]) -> Outcome:
    singularities, warnings = singular_points(structure, found.zones)
    for singularity, warning in _spread_loads(structure, case):
        singularities.append(singularity)
        warnings.append(warning)
    applied = applied_load(found.discretisation, terms_of(case))
    totals = reactions(found, applied)
    if case.symmetric and structure.has_complex_waves:
        totals = with_lines(found, totals)
    results = CaseResults(
        name=case.name,
        error_estimate=found.error,
        applied=vector(applied[FORCE]),
        applied_moment=vector(applied[MOMENT]),
        reactions=Table(totals),
        rings=Table(dict(_rings(found))),
        singularities=tuple(singularities),
        _view=ProfileView(structure, found.fields),
    )
    warnings += [*balance, *accuracy_warnings(structure, case, found.error), *_blur_notes(found, case)]
    by_harmonic = (
        {shape.harmonic: response.unknowns for shape, response in zip(part.shapes, part.responses, strict=True)}
        for part in found.parts
    )
    return Outcome(results, warnings, sum(sum(each.values()) for each in by_harmonic))


def _radius(structure: ProfileStructure, joint: int) -> float:
    length = structure.model.length
    return structure.geometry.positions[joint, 0] if length is None else length / np.pi


def _spread_loads(structure: ProfileStructure, case: ProfileCase) -> Iterator[tuple[Singularity, str]]:
    geometry = structure.geometry
    spikes = {each.joint: each.distribution for _, each in case.actions if isinstance(each.distribution, Spike)}
    for joint, spike in spikes.items():
        assert joint is not None
        point = list(geometry.joints)[joint]
        reach = 3 * spike.blur * _radius(structure, joint)
        member = next(each.name for each in geometry.members if point in each.ends)
        yield (
            Singularity(point, member, "point load", float(reach), ()),
            f'Shell theory is singular at the point load on "{point}": the stress there is unbounded and '
            "depends on the "
            f"real contact area. The load is spread over {reach:.3g} to either side, along the line through "
            "that point.",
        )


def _blur_notes(found: HarmonicSum, case: ProfileCase) -> Iterator[str]:
    structure = found.discretisation.structure
    places = [
        angle for term in found.terms if isinstance(term.distribution, Polyline) for angle in term.distribution.features
    ]
    if found.blurred and places and not any(isinstance(term.distribution, Spike) for term in found.terms):
        length = structure.model.length
        reach = FINEST / np.sqrt(max(structure.tolerance, 1e-6))
        if length is None:
            where = f"{np.degrees(reach):.2g} degrees of the jumps in the load"
        else:
            where = f"{reach * length / np.pi:.2g} of the diaphragms and of any jump in the load"
        yield Note(
            f'case "{case.name}": within {where}, the fields change abruptly and are smoothed; the error estimate '
            "holds beyond."
        )


def _rings(found: HarmonicSum) -> Iterator[tuple[str, Table[float]]]:
    """The value of each quantity that is largest in size anywhere along the ring."""
    rings = found.discretisation.structure.rings
    grid = found.fields.grid
    if not rings:
        return
    amplitudes = [np.array([each.rings for each in part.responses]) for part in found.parts]
    # The highest bands cost the most to sum, and a ring hardly answers them.
    pairs = list(zip(amplitudes, (part.band for part in found.parts), strict=True))
    bounds = np.array([np.tensordot(np.abs(band.coefficients).sum(axis=1), np.abs(own), 1) for own, band in pairs])
    notable = bounds >= _NOTABLE * found.discretisation.structure.tolerance * bounds.max(axis=0)
    fine = np.interp(np.arange(8 * len(grid) - 7) / 8, np.arange(len(grid)), grid)
    resultants = np.zeros((len(rings), 4, len(fine)))
    for own, band in compress(pairs, notable[..., :3].any(axis=(1, 2))):
        resultants += np.tensordot(own, band.weights(fine).even, (0, 0))
    for ring, (force, moment, sideways, _) in zip(rings, resultants, strict=True):
        yield ring.name, ring.section.extremes(force, moment, sideways)
