"""Adds harmonics and elements until a case that lifts is within the tolerance.

The answer has the higher of two degrees. Its error is what half of its harmonics change, plus what the lower degree
changes in that half.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from elements.profile.basis import legendre_values
from fem.algebra.refinement import Round, refine
from fem.binding.distributions import Complexes
from fem.binding.profile.axis import TIP_SHARE
from fem.binding.profile.harmonic_shapes import HarmonicShape
from fem.binding.profile.properties import bed_moduli
from fem.binding.profile.structure import ProfileStructure
from fem.profile.harmonic.bands import MEASURED, GrowingSum, sizes_of
from fem.profile.harmonic.statics import Response
from fem.profile.harmonic.summation import HarmonicSum
from fem.profile.lifting.contact import PLACES_PER_HARMONIC
from fem.profile.lifting.harmonics import RELEASE, BeddedHarmonics
from fem.profile.lifting.sums import beyond, joined, sinking_of
from fem.profile.symmetric.estimate import DEGREES
from fem.results.across import Band, VaryingFields
from fem.results.answers import Progress
from fem.results.series import STORED
from meshes.arrays import Floats
from meshes.profile.mesh import ProfileMesh

LOW_DEGREES = (4, 6)
_LEAST_FOR_LOW_DEGREES = 3e-3  # of the tolerances
_FEWEST, _MOST = 16, 512  # harmonics
_MOST_WORK = 40_000  # elements times harmonics
_OF_TOLERANCE = 1e-3  # the accuracy of the contact
_FOR_THE_MESH = 0.5  # of the tolerance
_FINE_POINTS, _FINE_WEIGHTS = leggauss(40)
_MOMENTS = [MEASURED.index(name) for name in ("M_s", "M_t", "M_st")]


class Lifted(NamedTuple):
    """A case on one mesh with one degree, up to some harmonic."""

    harmonics: BeddedHarmonics
    shapes: Sequence[tuple[HarmonicShape, Response]]
    fields: VaryingFields
    sinking: Complexes

    @property
    def highest(self) -> int:
        return len(self.sinking) - 1


class FirstMeshes(NamedTuple):
    loaded: ProfileMesh
    unloaded: ProfileMesh  # without the kinks of the loads


class _Resolution(NamedTuple):
    coarse: BeddedHarmonics
    fine: BeddedHarmonics
    highest: int


class _Answer(NamedTuple):
    """Errors are shares of the fields' peaks."""

    lifted: Lifted
    mesh_error: float
    series_error: float
    roughness: Floats


class LiftingSolver:
    def __init__(
        self, structure: ProfileStructure, held: HarmonicSum, meshes: FirstMeshes, tolerance: float, progress: Progress
    ) -> None:
        """`held` is the answer on beds that take tension. It supplies the harmonics that are too high to couple."""
        self._first = meshes
        self._structure, self._held, self._tolerance, self._progress = structure, held, tolerance, progress
        self._degrees = LOW_DEGREES if tolerance >= _LEAST_FOR_LOW_DEGREES else DEGREES
        self._known: dict[tuple[BeddedHarmonics, int], Lifted] = {}
        self._latest: Lifted | None = None

    def solve(self) -> tuple[HarmonicSum, Lifted]:
        """The whole answer, and the last contact that was found."""
        last = refine(self._resolution(self._first.loaded, _FEWEST), self._answer, self._finer, self._tolerance)
        low = _coupled_part(last.answer.lifted)
        return joined(self._held, low.highest // 2, low.shapes, low.fields, last.error), last.answer.lifted

    def _resolution(self, mesh: ProfileMesh, highest: int) -> _Resolution:
        self._known.clear()
        discretisations = (self._held.discretisation.with_mesh(mesh, degree) for degree in self._degrees)
        given = self._without_kinks(mesh), self._held.terms, self._tolerance
        coarse, fine = (BeddedHarmonics(self._structure, each, *given) for each in discretisations)
        return _Resolution(coarse, fine, highest)

    def _without_kinks(self, mesh: ProfileMesh) -> ProfileMesh:
        """Off the beds, members that are not refined keep only the nodes next to those of the unloaded mesh."""
        loaded, unloaded = self._first
        is_whole = (np.diff(mesh.first) > np.diff(loaded.first)) | (bed_moduli(self._structure, tension=False) > 0)
        nodes, wanted = (each.owner + each.start for each in (mesh, unloaded))
        kept = is_whole[mesh.owner]
        kept[np.searchsorted((nodes[:-1] + nodes[1:]) / 2, wanted)] = True
        return ProfileMesh.from_cuts(mesh.curves, [mesh.start[span][kept[span]] for span in mesh.spans()])

    def _lifted(self, harmonics: BeddedHarmonics, highest: int) -> Lifted:
        if (harmonics, highest) in self._known:
            return self._known[harmonics, highest]
        discretisation = harmonics.discretisation

        def show(text: str) -> None:
            case = self._held.terms[0].loads.name
            self._progress(f'case "{case}": lift-off on {len(discretisation.mesh)} elements, {text}')

        contact = harmonics.contact(highest, lambda each: show(f"harmonic {each} of {highest}"))
        guess = contact.held_sinking if self._latest is None else _carried(self._latest, harmonics, highest)
        accuracy = max(_OF_TOLERANCE * self._tolerance, 1e-8)
        release = contact.release(guess, accuracy, lambda: show(f"contact of {highest} harmonics"))
        zones = self._held.zones
        shapes, series = harmonics.shapes(
            release, zones, lambda each: show(f"stresses of harmonic {each} of {highest}")
        )
        band = Band(0, np.array([each.coefficients for each, _ in shapes]))
        grid = np.linspace(0, 2 * np.pi, PLACES_PER_HARMONIC * highest + 1)
        fields = VaryingFields(discretisation.mesh, series, discretisation.end_wall, grid, [band])
        self._latest = self._known[harmonics, highest] = Lifted(harmonics, shapes, fields, contact.sinking(release))
        return self._latest

    def _answer(self, resolution: _Resolution) -> Round[_Answer]:
        coarse, fine, highest = resolution
        rough, half = self._lifted(coarse, highest // 2), self._lifted(fine, highest // 2)
        whole = self._lifted(fine, highest)
        scale = self._scale(whole)
        missed = _missed_force(whole) / scale[MEASURED.index("Q_s")]
        mesh_error = max(float(np.max(_difference(half.fields, rough.fields) / scale)), missed.max())
        series_error = float(np.max(_difference(_coupled_part(whole).fields, half.fields) / scale))
        series_error += self._left_out(whole)
        roughness = np.maximum(_roughness(whole.fields, self._degrees[0], scale), missed)
        for end in fine.discretisation.singular:  # its plug is one element
            roughness[end.within(whole.fields.mesh, end.zone * TIP_SHARE)] = 0
        error = mesh_error + series_error + (self._held.error if beyond(self._held.fields, half.highest) else 0.0)
        return Round(_Answer(whole, mesh_error, series_error, roughness), error, roughness.max())

    def _finer(self, resolution: _Resolution, answer: _Answer) -> _Resolution | None:
        """The mesh goes first, since a new one needs every harmonic again."""
        mesh, highest = resolution.fine.discretisation.mesh, resolution.highest
        if answer.mesh_error > max(_FOR_THE_MESH * self._tolerance, answer.series_error / 8):
            mesh = mesh.bisect(answer.roughness >= answer.roughness.max() / 8)
            return self._resolution(mesh, highest) if len(mesh) * highest <= _MOST_WORK else None
        is_near = answer.series_error < 1.6 * (self._tolerance - answer.mesh_error)
        highest = 4 * round(highest * (1.5 if is_near else 2) / 4)
        return resolution._replace(highest=highest) if highest <= min(_MOST, _MOST_WORK / len(mesh)) else None

    def _scale(self, lifted: Lifted) -> Floats:
        """The edge of contact is rough in the twisting moment, however small that is. It counts as any moment."""
        sizes = [sizes_of(lifted.fields, ())]
        if (tail := beyond(self._held.fields, lifted.highest)) is not None:
            sizes.append(sizes_of(tail, ()))
        case = GrowingSum((), (), thermal_stress=lifted.harmonics.thermal_stress)
        scale = case.yardsticks(lifted.harmonics.discretisation, sizes)
        scale[_MOMENTS[-1]] = scale[_MOMENTS].max()
        return scale

    def _left_out(self, lifted: Lifted) -> float:
        """The pull of the bed on the harmonics that are not coupled, as a share of its greatest pressure."""
        if (tail := beyond(self._held.fields, lifted.highest)) is None:
            return 0.0
        theta = np.union1d(tail.grid, lifted.fields.grid)
        discretisation, elements = lifted.harmonics.discretisation, lifted.harmonics.elements
        places = discretisation.mesh, elements, discretisation.basis.stations, theta
        low, high = sinking_of(lifted.fields, *places), sinking_of(tail, *places)
        pulled = np.abs(np.minimum(low + high, 0) - np.minimum(low, 0)).max()
        return float(pulled / max((low + high).max(), pulled)) if pulled else 0.0


def _coupled_part(lifted: Lifted) -> Lifted:
    """Without the upper half of the loads' own harmonics. The sum on beds that hold has those, with their error."""
    kept = [each.term is RELEASE or each.harmonic <= lifted.highest // 2 for each, _ in lifted.shapes]
    shapes = list(compress(lifted.shapes, kept))
    band = Band(0, np.array([each.coefficients for each, _ in shapes]))
    fields = replace(lifted.fields, series=lifted.fields.series[kept], weightings=[band])
    return lifted._replace(shapes=shapes, fields=fields)


def _difference(fine: VaryingFields, coarse: VaryingFields) -> Floats:
    """The largest, of each field of MEASURED. They share their mesh."""
    orders = fine.series.shape[-1] - coarse.series.shape[-1]
    series = np.concatenate([fine.series, -np.pad(coarse.series, [(0, 0)] * 3 + [(0, orders)])])
    return sizes_of(replace(fine, series=series, weightings=[*fine.weightings, *coarse.weightings]), ())


def _roughness(fields: VaryingFields, degree: int, scale: Floats) -> Floats:
    """The terms of each element's series that the lower degree would lack."""
    count = STORED.index("Q_t")
    last = fields.series[:, :, :count, degree:] / scale[:count, None]
    even, odd = fields.weights(fields.grid)
    is_odd = np.arange(count) >= STORED.index("u_t")
    parts = np.tensordot(even, last[:, :, ~is_odd], (0, 0)), np.tensordot(odd, last[:, :, is_odd], (0, 0))
    return np.max([np.abs(each).sum(axis=3).max(axis=(0, 2)) for each in parts], axis=0)


def _missed_force(lifted: Lifted) -> Floats:
    """Per length, of each element. An edge of contact between a node and its first point escapes both degrees."""
    harmonics, theta = lifted.harmonics, lifted.fields.grid
    mesh, basis, elements = lifted.fields.mesh, harmonics.discretisation.basis, harmonics.elements
    rough, fine = (
        weights @ np.minimum(sinking_of(lifted.fields, mesh, elements, points, theta), 0)
        for points, weights in ((basis.points, basis.weights), (_FINE_POINTS, _FINE_WEIGHTS))
    )
    missed = np.zeros(len(mesh))
    missed[elements] = np.abs(fine - rough).max(axis=1) * harmonics.modulus[:: basis.degree]
    return missed * mesh.lengths / 2


def _carried(lifted: Lifted, to: BeddedHarmonics, highest: int) -> Complexes:
    """Its sinking at the points of a mesh that is no coarser."""
    old, new = lifted.harmonics.discretisation, to.discretisation
    parent, local = old.mesh.parents(new.mesh, new.basis.points)
    degree, rows = old.basis.degree, np.searchsorted(lifted.harmonics.elements, parent[to.elements])
    weights = legendre_values(local[to.elements], degree) @ np.linalg.inv(legendre_values(old.basis.points, degree))
    known = lifted.sinking[: highest + 1].reshape(-1, len(lifted.harmonics.elements), degree)[:, rows]
    sinking = np.zeros((highest + 1, len(to.modulus)), complex)
    sinking[: len(known)] = np.matvec(weights, known).reshape(len(known), -1)
    return sinking
