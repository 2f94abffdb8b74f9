"""Adds bands of harmonics, each 4 or 16 times as high as the last, until the tolerance holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legvander

from fem.binding.distributions import FINEST, HIGHEST, Finite, Polyline
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.plateaus import Plateaus
from fem.binding.profile.terms import Term, terms_of
from fem.profile.common.discretisation import Discretisation
from fem.profile.harmonic.bands import EXACT, FADING, BandPart, BandSolver, GrowingSum, sizes_of
from fem.profile.harmonic.first_meshes import added_cuts, band_mesh
from fem.profile.symmetric.estimate import ROUND_OFF
from fem.profile.symmetric.recovery import FORCES, SingularZone
from fem.results.across import Band, VaryingFields
from meshes.arrays import Floats, Integers
from meshes.profile.mesh import ProfileMesh

# Shares of the tolerance: the meshes of the first two bands, each later mesh or interpolation at least, and the tail.
_FIRST, _LATER, _TAIL = 0.2, 0.03, 0.3
_ALL_BANDS = 0.6
_MOST_PADS_SHOWN = 48


@dataclass(frozen=True, eq=False)
class HarmonicSum:
    discretisation: Discretisation
    terms: Sequence[Term]
    zones: Sequence[SingularZone]
    parts: Sequence[BandPart]
    fields: VaryingFields
    error: float
    blurred: bool  # whether a jump across the profile kept the series from converging next to it


def sum_harmonics(
    first: Discretisation,
    cases: Sequence[ProfileCase],
    of_pads: Sequence[Sequence[Term]],
    progress: Callable[[str], None],
) -> list[HarmonicSum]:
    growing = [
        GrowingSum([*terms_of(case), *own] or [Term(case, Finite((1,)), False)], _zones(first, case))
        for case, own in zip(cases, of_pads, strict=True)
    ]
    unfinished = list(growing)
    low = 0
    high = 0
    cuts = None
    while unfinished and high <= HIGHEST:
        progress(f"harmonics {low} to {high}")
        harmonics = np.arange(low, high + 1)
        solver = BandSolver(first, harmonics, unfinished, _share(first, unfinished, low))
        parts: Sequence[BandPart | None] = [None] * len(unfinished)
        if len(solver.loaded):
            terms = [term for term, own in solver.coefficients.items() if own.any()]
            mesh = band_mesh(first, low, solver.loaded.max(), terms, cuts)
            parts = solver.solve(mesh)
            cuts = next((added_cuts(mesh, part.fields.mesh) for part in parts if part), None)
        for case, part in zip(list(unfinished), parts, strict=True):
            if part:
                case.parts.append(part)
            # A series that falls as 1 / n^2 or faster leaves less than half of what its last band has added.
            case.tail = part.size / 2 if part and _last_harmonic(case) > high else 0 * case.tail
            if _is_complete(first, case, harmonics):
                unfinished.remove(case)
        low = high + 1
        high = (16 if _needs_two_more(first, unfinished, high) else 4) * high or EXACT
    return [_total(first, case) for case in growing]


def _needs_two_more(first: Discretisation, cases: Sequence[GrowingSum], high: int) -> bool:
    """Whether the series fade, but so slowly that the next two bands may as well be one. The last stays apart."""
    if high < 4 * EXACT or 16 * high >= HIGHEST or any(case.plateaus for case in cases):
        return False
    return 32 * _TAIL * first.structure.tolerance < max((case.last_share(first) for case in cases), default=0) < FADING


def _share(first: Discretisation, cases: Sequence[GrowingSum], low: int) -> float:
    """Of the tolerance, for a band's mesh and again for its interpolation. Earlier bands pass on what they left."""
    if low <= 1:
        return 0.5 if all(_last_harmonic(case) <= EXACT for case in cases) else _FIRST
    if first.structure.pads:  # their forces have errors too
        return _LATER
    used = 0.0
    for case in (each for each in cases if each.parts):
        errors = sum(part.error + part.interpolation_error for part in case.parts)
        used = max(used, np.max(errors / case.yardsticks(first, [each.size for each in case.parts])))
    return max(_LATER, (_ALL_BANDS - used / first.structure.tolerance) / 3)


def _is_complete(first: Discretisation, case: GrowingSum, harmonics: Integers) -> bool:
    """Whether the band of these harmonics is the last that the case needs."""
    if _last_harmonic(case) <= harmonics[-1]:
        return True
    if harmonics[0] <= 1 or not case.parts or _needed(case) > harmonics[-1]:
        return False
    allowed = _TAIL * first.structure.tolerance * case.yardsticks(first, [each.size for each in case.parts])
    return bool(np.all(case.tail <= allowed)) and not _stronger_beyond(case, harmonics[4 * harmonics > harmonics[-1]])


def _longest_finite(case: GrowingSum) -> int:
    return max(
        (len(term.distribution.terms) - 1 for term in case.terms if isinstance(term.distribution, Finite)), default=0
    )


def _stronger_beyond(case: GrowingSum, harmonics: Integers) -> bool:
    """Whether a table has its waves still to come: one of many equal pads has none below their number."""
    for term in case.terms:
        if isinstance(term.distribution, Polyline) and len(term.distribution.rows) > harmonics[-1]:
            beyond = np.arange(harmonics[-1] + 1, len(term.distribution.rows) + 1)
            if np.abs(term.coefficients(beyond)).max(initial=0.0) > 2 * np.abs(term.coefficients(harmonics)).max():
                return True
    return False


def _last_harmonic(case: GrowingSum) -> int:
    return HIGHEST if len(case.features()) else _needed(case)


def _needed(case: GrowingSum) -> int:
    """The harmonic up to which no series may be cut short."""
    return max([_longest_finite(case), *(each.last for each in case.plateaus)])


def _zones(first: Discretisation, case: ProfileCase) -> list[SingularZone]:
    """A force at a pole leaves displacements unbounded too, but for its part along z in thin theory."""
    geometry = first.structure.geometry
    zones = []
    shears = first.structure.model.analysis.theory == "shear"
    for end in first.singular:
        loads = [action for _, action in case.actions if action.joint == geometry.ends[end.member, end.side]]
        capped = list(FORCES)
        if any(each.distribution or (shears and not end.level) for each in loads):
            capped += ["u_r", "u_t"]
        if loads and shears and not end.held:
            capped.append("u_z")
        capped.sort(key=lambda name: name == "Q_t")  # results list it last
        zones.append(SingularZone(end, bool(loads) or end.held, capped, end.zone))
    return zones


def _total(first: Discretisation, case: GrowingSum) -> HarmonicSum:
    if not case.parts:  # every coefficient is zero
        idle = GrowingSum([Term(ProfileCase("", [], []), Finite((1,)), False)], case.zones)
        case.parts = [part for part in BandSolver(first, np.arange(1), [idle], 1.0).solve(first.mesh) if part]
    mesh = case.parts[0].fields.mesh
    for part in case.parts[1:]:
        mesh = mesh.cut(part.fields.mesh.owner, part.fields.mesh.start)
    discretisation = first.with_mesh(mesh, first.basis.degree)
    bands = [part.band for part in case.parts]
    highest = bands[-1].first + bands[-1].coefficients.shape[1] - 1
    waves = max(_longest_finite(case), 8 if len(case.features()) or case.plateaus else 0)
    waves = max([waves, *(min(each.pads.count, _MOST_PADS_SHOWN) for each in case.plateaus)])
    series = np.concatenate([restricted(part.fields.mesh, part.fields.series, discretisation) for part in case.parts])
    grid = case.grid(discretisation, waves, highest)
    rings = np.array([each.rings for part in case.parts for each in part.responses])
    fields = VaryingFields(mesh, series, discretisation.end_wall, grid, bands, waves, rings[..., 0], rings[..., 1:3])
    scale = case.yardsticks(discretisation, [sizes_of(fields, first.structure.pads)])
    if case.plateaus:
        case.tail += sizes_of(replace(fields, weightings=[*map(_uncertainty, case.parts)]), first.structure.pads)
    error = np.max((case.tail + sum(part.error + part.interpolation_error for part in case.parts)) / scale)
    # The blur that ends an endless series also shrinks its low harmonics a little.
    floor = (EXACT * FINEST) ** 2 / 2 if len(case.features()) else ROUND_OFF
    blurred = (
        highest == HIGHEST and np.max(case.parts[-1].size / scale) > 2 * _TAIL * discretisation.structure.tolerance
    )
    return HarmonicSum(
        discretisation, case.terms, case.zones, case.parts, fields, max(float(error), floor), bool(blurred)
    )


def _uncertainty(part: BandPart) -> Band:
    """What the errors in the pads' forces, and the end of their series, may change in a band."""
    harmonics = part.band.first + np.arange(part.band.coefficients.shape[1])
    distributions = [each.term.distribution for each in part.shapes]
    shares = {each: each.uncertainty(harmonics) for each in set(distributions) if isinstance(each, Plateaus)}
    rows = [shares[each] if isinstance(each, Plateaus) else 0 * harmonics for each in distributions]
    return Band(part.band.first, part.band.coefficients * rows)


def restricted(mesh: ProfileMesh, series: Floats, finer: Discretisation) -> Floats:
    """The same polynomials in the elements of a finer mesh."""
    if len(finer.mesh) == len(mesh) and series.shape[3] == len(finer.basis.stations):
        return series
    parent, local = mesh.parents(finer.mesh, finer.basis.stations)
    return series[:, parent] @ (finer.basis.to_series @ legvander(local, series.shape[3] - 1)).swapaxes(1, 2)
