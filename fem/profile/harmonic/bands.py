"""Solves one band of harmonics for all cases, on a mesh of its own that is refined to its share of the tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.algebra.memory import remembered
from fem.algebra.refinement import Round, refine
from fem.algebra.threads import SERIAL_BLAS, in_threads
from fem.binding.distributions import Complexes, Polyline, Spike, is_endless
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.axis import TIP_SHARE
from fem.binding.profile.harmonic_shapes import HarmonicShape, last_terms, shapes_of, with_fewer_knots
from fem.binding.profile.pads import Pads
from fem.binding.profile.plateaus import Plateaus
from fem.binding.profile.terms import Term
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.rigid import free_motions
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.harmonic.statics import BATCH, Pattern, Response, respond
from fem.profile.symmetric.estimate import DEGREES, yardsticks
from fem.profile.symmetric.recovery import SingularZone, series_of
from fem.results.across import Band, VaryingFields, grid_across
from fem.results.fields import NORMAL_STRESSES, FieldValues
from fem.results.pad_zones import clear_of_pads
from fem.results.series import STORED
from meshes.arrays import Floats, Integers
from meshes.profile.mesh import ProfileMesh

# Q_t follows from the slopes of the moments, and converges as they do.
_JUDGED = STORED[: STORED.index("Q_t")]
MEASURED = (*_JUDGED, *NORMAL_STRESSES)
EXACT = 16  # up to here every harmonic is solved
_MOST_ADDED_ELEMENTS = 4000
_HALVING_GAIN = 16  # the least by which halving an element may be trusted to cut its error; worse ones are quartered
_MOST_SAMPLED = 80_000  # elements times angles. Pads need so many angles that more would fill the memory.
_FEWEST_KNOTS, _MOST_KNOTS = 5, 17  # harmonics that are solved for, to interpolate a higher band
# Of the band before: this one is a quarter of it, and the last term of a response that goes as 1 / n is 1.4e-3.
_LEFT_BY_FEWEST_KNOTS = 3.5e-4

_LOW_DEGREES, _LOWEST_DEGREES = (4, DEGREES[0]), (3, 4)
_LEFT_BY_LOWEST_DEGREES = 5e-4  # about, of the band before
FADING = 0.5  # after a band that adds less to the peaks, lower degrees are worth a try

Known = dict[tuple[ProfileCase, float, int], Response]  # by loads, harmonic and degree


@dataclass(eq=False)
class BandPart:
    """What one band adds to one case. Sizes and errors are absolute, in the order of MEASURED."""

    shapes: Sequence[HarmonicShape]
    responses: Sequence[Response]
    band: Band
    fields: VaryingFields
    size: Floats
    error: Floats
    interpolation_error: Floats
    twist_errors: Floats | float = 0.0  # of M_st in each element
    largest_weights: Floats = field(default_factory=lambda: np.zeros(0))  # of each shape, anywhere across


def _is_wide(low: int, count: int) -> bool:
    """Whether these harmonics are two bands in one."""
    return low > EXACT and count > 4 * low


@dataclass(eq=False)
class GrowingSum:
    """One case, and the parts found so far."""

    terms: Sequence[Term]
    zones: Sequence[SingularZone]
    parts: list[BandPart] = field(default_factory=list)
    tail: Floats = field(default_factory=lambda: np.zeros(len(MEASURED)))  # what the last band's endless series added
    thermal_stress: float = 0.0

    def last_share(self, first: Discretisation) -> float:
        """What its last band has added to the fields' peaks. Of a wide one, a fifth is put down to its second part."""
        if not self.parts:
            return 1.0
        sizes, band = [each.size for each in self.parts], self.parts[-1].band
        share = float(np.max(sizes[-1] / self.yardsticks(first, sizes)))
        return share / 5 if _is_wide(band.first, band.coefficients.shape[1]) else share

    def features(self) -> Floats:
        """Of the loads; those of pads are not looked into."""
        loads = [each.distribution for each in self.terms if isinstance(each.distribution, Polyline | Spike)]
        return np.concatenate([np.empty(0), *(each.features for each in loads)])

    @property
    def plateaus(self) -> list[Plateaus]:
        return [each.distribution for each in self.terms if isinstance(each.distribution, Plateaus)]

    def grid(self, discretisation: Discretisation, waves: int, highest: int) -> Floats:
        grid = grid_across(span_of(discretisation), waves, self.features(), highest)
        if not self.plateaus:
            return grid
        whole = np.sort(np.concatenate([grid, *(each.grid() for each in self.plateaus)]))
        return whole[np.diff(whole, prepend=-1) > 1e-9]

    def yardsticks(self, discretisation: Discretisation, sizes: Sequence[Floats]) -> Floats:
        peaks = dict(zip(MEASURED, np.max(sizes, axis=0).tolist(), strict=True))
        movement = max(peaks["u_r"], peaks["u_z"], peaks["u_t"])
        return np.array([*yardsticks(discretisation, peaks, movement, self.thermal_stress).values()])


def sizes_of(fields: VaryingFields, pads: Sequence[Pads], others: FieldValues | None = None) -> Floats:
    """Of their samples, or of `others` at the same places."""
    mesh, samples = fields.mesh, fields.samples if others is None else others
    if not pads:
        return np.array([np.abs(samples[name]).max() for name in MEASURED])
    clear = clear_of_pads(pads, mesh, np.arange(len(mesh)), fields.sampled_at, fields.grid)
    return np.array([np.abs(samples[name] * clear).max() for name in MEASURED])


def span_of(discretisation: Discretisation) -> float:
    return 2 * np.pi if discretisation.structure.geometry.revolved else np.pi


class _Resolution(NamedTuple):
    mesh: ProfileMesh
    knots: int | None  # None: every harmonic is solved for
    layouts: Sequence[HarmonicLayout]  # of the mesh, at both degrees
    known: Known  # the responses on the mesh so far
    error_before: float = np.inf  # of the mesh that it was refined from


class _BandAnswer(NamedTuple):
    """Errors are shares of the fields' peaks."""

    parts: list[BandPart | None]
    mesh_error: float
    interpolation_error: float
    roughness: Floats


class BandSolver:
    def __init__(self, first: Discretisation, harmonics: Integers, cases: Sequence[GrowingSum], share: float) -> None:
        self.first, self.harmonics, self.cases = first, harmonics, cases
        self.allowed = share * first.structure.tolerance
        self._found_shapes: dict[int | None, list[list[HarmonicShape]]] = {}
        self._motions = {
            each: free_motions(first.structure, each) for each in set(np.minimum(harmonics[:2], 2).tolist())
        }

    @cached_property
    def coefficients(self) -> dict[Term, Complexes]:
        return {term: term.coefficients(self.harmonics) for case in self.cases for term in case.terms}

    @cached_property
    def loaded(self) -> Integers:
        """The harmonics that have any load."""
        return self.harmonics[np.any([*self.coefficients.values()], axis=0)]

    def solve(self, mesh: ProfileMesh) -> list[BandPart | None]:
        """None for a case that has no load in the band."""
        last = max(case.last_share(self.first) for case in self.cases)  # which tells how much care this band needs
        knots = None
        if self.harmonics[-1] > EXACT and len(self.loaded) >= 2 * _FEWEST_KNOTS:
            is_easy = _LEFT_BY_FEWEST_KNOTS * last < self.allowed and not _is_wide(
                self.harmonics[0], len(self.harmonics)
            )
            knots = _FEWEST_KNOTS if is_easy else 2 * _FEWEST_KNOTS - 1
        degrees = DEGREES
        if last < FADING and not any(case.zones for case in self.cases):
            degrees = _LOWEST_DEGREES if _LEFT_BY_LOWEST_DEGREES * last < self.allowed else _LOW_DEGREES
        layouts = self.layouts(mesh, degrees)
        return refine(_Resolution(mesh, knots, layouts, {}), self._answer, self._finer, self.allowed).answer.parts

    def layouts(self, mesh: ProfileMesh, degrees: Sequence[int] = DEGREES, mixed: bool = False) -> list[HarmonicLayout]:
        # Under a harmonic, a tip is so singular that no grading converges. Its last element is made rigid instead.
        coarse, plugged = self.first.with_mesh(mesh, degrees[0]), self.harmonics[0] > 0
        tolerance = 0.0 if mixed else self.first.structure.tolerance
        return [HarmonicLayout(coarse.with_mesh(mesh, each), plugged=plugged, tolerance=tolerance) for each in degrees]

    def _shapes(self, knots: int | None) -> list[list[HarmonicShape]]:
        """Of each case."""
        if knots not in self._found_shapes:
            shapes = [
                shapes_of(case.terms, [self.coefficients[each] for each in case.terms], self.harmonics, knots)
                for case in self.cases
            ]
            if self.first.structure.has_complex_waves:
                shapes = [[*group, *(each.imaginary() for each in group)] for group in shapes]
            self._found_shapes[knots] = shapes
        return self._found_shapes[knots]

    def _answer(self, resolution: _Resolution) -> Round[_BandAnswer]:
        """A few knots show the error of the mesh as well as many, so the lower degree has no more."""
        mesh, knots, layouts, known, _ = resolution
        shapes = self._shapes(knots)
        checked = [[group[each] for each in with_fewer_knots(group, _FEWEST_KNOTS)[0]] for group in shapes]
        with SERIAL_BLAS:
            for layout, groups in zip(layouts, (checked, shapes), strict=True):
                self.respond(layout, [each for group in groups for each in group], known)
            parts = [
                self._part(case, group, layouts, known) if group else None
                for case, group in zip(self.cases, shapes, strict=True)
            ]
        mesh_error = interpolation_error = 0.0
        roughness = np.zeros(len(mesh))
        for case, part in zip(self.cases, parts, strict=True):
            if part:
                scale = case.yardsticks(layouts[1].discretisation, [each.size for each in (*case.parts, part)])
                mesh_error = max(mesh_error, np.max(part.error / scale))
                interpolation_error = max(interpolation_error, np.max(part.interpolation_error / scale))
                roughness = np.maximum(roughness, _roughness(part, scale))
                # At the nodes of long elements the lower degree has false twist layers, which leave the higher smooth.
                roughness = np.maximum(roughness, part.twist_errors / scale[MEASURED.index("M_st")])
        for end in self.first.singular if self.harmonics[0] else ():
            roughness[end.within(mesh, end.zone * TIP_SHARE)] = 0
        answer = _BandAnswer(parts, mesh_error, interpolation_error, roughness)
        # The interpolation may use what the mesh leaves of its share.
        return Round(answer, max(mesh_error, (mesh_error + interpolation_error) / 2), roughness.max())

    def _finer(self, resolution: _Resolution, answer: _BandAnswer) -> _Resolution | None:
        """The mesh comes first, as a new one needs all knots again."""
        mesh, knots = resolution.mesh, resolution.knots
        if answer.mesh_error > self.allowed and resolution.layouts[1].discretisation.basis.degree < DEGREES[1]:
            return resolution._replace(layouts=self.layouts(mesh))
        if answer.mesh_error > self.allowed and self._may_grow(mesh, answer):
            finer = mesh.bisect(answer.roughness >= min(answer.roughness.max(), self.allowed) / 4)
            very = answer.roughness >= max(answer.roughness.max() / 4, _HALVING_GAIN * self.allowed)
            for share in (0.25, 0.75):
                finer = finer.cut(mesh.owner[very], (mesh.start + share * (mesh.end - mesh.start))[very])
            # An error that refining does not halve may be round-off, in a field that is far smaller than the others.
            mixed = not resolution.layouts[0].tolerance or answer.mesh_error > resolution.error_before / 2
            return _Resolution(finer, knots, self.layouts(finer, mixed=mixed), {}, answer.mesh_error)
        if knots and knots < _MOST_KNOTS and answer.interpolation_error > max(answer.mesh_error, self.allowed):
            return resolution._replace(knots=2 * knots - 1)
        return None

    def _may_grow(self, mesh: ProfileMesh, answer: _BandAnswer) -> bool:
        if len(mesh) > 4 * len(self.first.mesh) + _MOST_ADDED_ELEMENTS:
            return False
        places = max(len(each.fields.grid) for each in answer.parts if each)
        return not self.first.structure.pads or len(mesh) * places <= _MOST_SAMPLED

    def respond(self, layout: HarmonicLayout, shapes: Sequence[HarmonicShape], known: Known) -> None:
        degree = layout.discretisation.basis.degree
        wanted: dict[float, dict[ProfileCase, Term]] = {}  # the cases of a structure on pads share some loads
        for shape in shapes:
            if (shape.term.loads, shape.harmonic, degree) not in known:
                wanted.setdefault(shape.harmonic, {})[shape.term.loads] = shape.term
        terms = {loads: term for own in wanted.values() for loads, term in own.items()}
        patterns = {loads: _pattern(layout, term) for loads, term in terms.items()}
        for case in self.cases:
            stresses = [patterns[term.loads].thermal_stress for term in case.terms if term.loads in patterns]
            case.thermal_stress = max([case.thermal_stress, *stresses])

        def solved(harmonics: list[float]) -> Known:
            own, motions = wanted[harmonics[0]], self._motions[int(min(harmonics[0], 2))]
            found = respond(layout, harmonics, motions, [patterns[each] for each in own])
            return {
                (loads, harmonic, degree): response
                for loads, responses in zip(own, found, strict=True)
                for harmonic, response in zip(harmonics, responses, strict=True)
            }

        for each in in_threads(solved, _batches(wanted, len(layout.discretisation.mesh))):
            known.update(each)

    def _part(
        self, case: GrowingSum, shapes: Sequence[HarmonicShape], layouts: Sequence[HarmonicLayout], known: Known
    ) -> BandPart:
        discretisation = layouts[1].discretisation

        def series_at(layout: HarmonicLayout, some: Sequence[HarmonicShape]) -> Floats:
            own = layout.discretisation
            return np.array([series_of(own, _response(known, each, own).values, case.zones) for each in some])

        checked, to_checked = with_fewer_knots(shapes, _FEWEST_KNOTS)
        fine, coarse = series_at(layouts[1], shapes), series_at(layouts[0], [shapes[each] for each in checked])
        difference = fine[checked]
        difference[..., : coarse.shape[-1]] -= coarse
        waves = max((int(each.harmonic) for each in shapes if not is_endless(each.term.distribution)), default=0)
        is_finite, pads = not (len(case.features()) or case.plateaus), discretisation.structure.pads
        grid = case.grid(discretisation, max(waves, 0 if is_finite else 4), int(self.harmonics[-1]))
        band = Band(int(self.harmonics[0]), np.array([each.coefficients for each in shapes]))
        fields = VaryingFields(discretisation.mesh, fine, discretisation.end_wall, grid, [band])
        weights = band.weights(grid)
        errors = replace(fields, series=difference).sampled_with(weights.mixed(to_checked))
        size = sizes_of(fields, pads, fields.sampled_with(weights))
        interpolation_error = 0 * size
        of_responses, of_weights = last_terms(shapes)
        if len(of_weights):
            last = replace(fields, series=np.tensordot(of_responses, fine, 1)).sampled_with(weights.mixed(of_weights))
            interpolation_error = sizes_of(fields, pads, last)
        return BandPart(
            shapes,
            [_response(known, each, discretisation) for each in shapes],
            band,
            fields,
            size,
            sizes_of(fields, pads, errors),
            interpolation_error,
            0.0 if pads else np.abs(errors["M_st"]).max(axis=(1, 2)),
            np.hypot(*weights).max(axis=1),
        )


@remembered
def _pattern(layout: HarmonicLayout, term: Term) -> Pattern:
    return Pattern(layout, term.loads, term.motion)


def _batches(wanted: dict[float, dict[ProfileCase, Term]], elements: int) -> list[list[float]]:
    """Of harmonics that have the same loads and the same unknowns."""
    alike: dict[tuple[float, frozenset[ProfileCase]], list[float]] = {}
    for harmonic, loads in wanted.items():
        alike.setdefault((min(harmonic, 2), frozenset(loads)), []).append(harmonic)
    counts = (min(1 + len(each) * elements // BATCH, len(each)) for each in alike.values())
    return [each[start::count] for each, count in zip(alike.values(), counts, strict=True) for start in range(count)]


def _response(known: Known, shape: HarmonicShape, discretisation: Discretisation) -> Response:
    found = known[shape.term.loads, shape.harmonic, discretisation.basis.degree]
    return found.imaginary if shape.is_imaginary and found.imaginary else found


def _roughness(part: BandPart, scale: Floats) -> Floats:
    tail = np.abs(part.fields.series[..., : len(_JUDGED), DEGREES[0] + 1 :]).sum(axis=3) / scale[: len(_JUDGED)]
    return np.tensordot(part.largest_weights, tail, 1).max(axis=1)
