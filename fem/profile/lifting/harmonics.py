"""The harmonics of one case on one mesh and degree: the flexibility of the bed's points, and the shapes in contact."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from elements.profile.shell import TRANSLATION
from fem.algebra.threads import in_threads
from fem.binding.distributions import UNIFORM, Complexes
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.harmonic_shapes import HarmonicShape
from fem.binding.profile.properties import bed_moduli
from fem.binding.profile.structure import ProfileStructure
from fem.binding.profile.supports import support_names
from fem.binding.profile.terms import Term
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.common.rigid import free_motions
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.harmonic.statics import BATCH, HarmonicEquations, Pattern, Response, wrench
from fem.profile.harmonic.summation import restricted
from fem.profile.lifting.contact import Contact
from fem.profile.symmetric.recovery import SingularZone, series_of
from meshes.arrays import Floats
from meshes.profile.mesh import ProfileMesh

RELEASE = Term(ProfileCase("", [], []), UNIFORM, False)  # stands for the pressure that cancels the pull of a bed
_MOST_KEPT = 6_000_000  # entries of element matrices. Equations beyond these are factorised again when needed.
_NIL = 1e-9  # of the largest release


class _Loaded(NamedTuple):
    harmonic: int
    term: Term
    coefficient: complex
    response: Response


class _Elements:
    """Those of one mesh, with the loads of some terms and of the release."""

    def __init__(
        self, structure: ProfileStructure, discretisation: Discretisation, terms: Sequence[Term], tolerance: float
    ) -> None:
        self._structure, self.discretisation = structure, discretisation
        self.on_beds = np.flatnonzero(bed_moduli(structure, tension=False)[discretisation.mesh.owner])
        # The harmonic 0 has no plug at a singular point, and all others have.
        self._layouts = [HarmonicLayout(discretisation, plugged=each, tolerance=tolerance) for each in (False, True)]
        self.patterns = {term: Pattern(self._layouts[0], term.loads) for term in (*terms, RELEASE)}
        self.entries = len(discretisation.mesh) * (2 * self._layouts[0].fields * discretisation.basis.degree) ** 2

    def equations(self, harmonics: range) -> HarmonicEquations:
        motions = free_motions(self.discretisation.structure, min(harmonics.start, 2))
        return HarmonicEquations(self._layouts[harmonics.start > 0], harmonics, motions)

    def released(self, equations: HarmonicEquations, pressure: Floats) -> list[Response]:
        """By harmonic. The release counts in the reaction of each bed without tension, by its share of the modulus."""
        structure, discretisation = self._structure, self.discretisation
        pattern, surface = copy(self.patterns[RELEASE]), discretisation.surface
        pattern.traction = np.zeros((len(pressure), *pattern.traction.shape))
        on_points = pressure.reshape(len(pressure), len(self.on_beds), -1, 1)
        pattern.traction[:, self.on_beds, :, TRANSLATION] = on_points * surface.normal[self.on_beds]
        responses = equations.response(pattern)
        reactions = np.array([each.reactions for each in responses])
        names = support_names(structure.restraints, structure.beds)
        forces, moduli = pattern.traction * discretisation.area[..., None], bed_moduli(structure, tension=False)
        for bed in (each for each in structure.beds if not each.tension):
            own = np.isin(discretisation.mesh.owner, bed.members)
            shares = bed.modulus / moduli[discretisation.mesh.owner[own], None, None]
            reactions[:, names[bed.support]] += wrench(surface.position[own], shares * forces[:, own])
        return [replace(each, reactions=own) for each, own in zip(responses, reactions, strict=True)]


class _Run(NamedTuple):
    """Harmonics that are solved together."""

    harmonics: range
    elements: _Elements
    flexibility: Floats
    loaded: Sequence[_Loaded]
    equations: HarmonicEquations | None


class BeddedHarmonics:
    def __init__(
        self,
        structure: ProfileStructure,
        discretisation: Discretisation,
        unloaded: ProfileMesh,
        terms: Sequence[Term],
        tolerance: float,
    ) -> None:
        """The beds of `discretisation` all take tension, while `structure` has them as they are.

        Harmonics that only the release loads have the mesh `unloaded`, which may lack some nodes off the beds.
        """
        self.discretisation, self._terms = discretisation, terms
        self._loaded = self._unloaded = _Elements(structure, discretisation, terms, tolerance)
        if len(unloaded) < len(discretisation.mesh):
            fewer = discretisation.with_mesh(unloaded, discretisation.basis.degree)
            self._unloaded = _Elements(structure, fewer, (), tolerance)
        self.elements = self._loaded.on_beds
        moduli = bed_moduli(structure, tension=False)[discretisation.mesh.owner]
        self.modulus = moduli[self.elements].repeat(discretisation.basis.degree)
        self._solved: list[_Run] = []

    @property
    def thermal_stress(self) -> float:
        return max(each.thermal_stress for each in self._loaded.patterns.values())

    def contact(self, highest: int, on_harmonic: Callable[[int], None]) -> Contact:
        for each in in_threads(self._run, self._further_runs(highest)):
            on_harmonic(each.harmonics.start)
            self._solved.append(each)
        solved = [each for each in self._solved if each.harmonics.start <= highest]
        sinking = np.zeros((solved[-1].harmonics.stop, len(self.modulus)), complex)
        normal = self.discretisation.surface.normal
        for harmonic, _, coefficient, response in (each for run in solved for each in run.loaded):
            along_normal = np.vecdot(response.values[GAUSS][..., TRANSLATION], normal)
            sinking[harmonic] += coefficient * along_normal[self.elements].ravel()
        sinking[0] = sinking[0].real
        flexibility = np.concatenate([each.flexibility for each in solved])
        area = self.discretisation.area[self.elements].ravel()
        return Contact(flexibility[: highest + 1], sinking[: highest + 1], self.modulus, area)

    def _elements_for(self, harmonics: range) -> _Elements:
        is_loaded = any(each.coefficients(np.array(harmonics, int)).any() for each in self._terms)
        return self._loaded if is_loaded else self._unloaded

    def _further_runs(self, highest: int) -> list[range]:
        """The harmonics 0 and 1 each come alone."""
        low = self._solved[-1].harmonics.stop if self._solved else 0
        higher = range(max(low, 2), highest + 1)
        size = BATCH // len(self._elements_for(higher).discretisation.mesh) + 1
        return [range(*each) for each in pairwise([*range(low, 2), *higher[::size], highest + 1])]

    def _run(self, harmonics: range) -> _Run:
        elements = self._elements_for(harmonics)
        equations, loaded = elements.equations(harmonics), []
        for term in self._terms:
            if (sizes := term.coefficients(np.array(harmonics))).any():
                every = zip(harmonics, sizes.tolist(), equations.response(elements.patterns[term]), strict=True)
                loaded += [_Loaded(harmonic, term, size, response) for harmonic, size, response in every if size]
        kept = equations if harmonics[-1] * elements.entries <= _MOST_KEPT else None
        return _Run(harmonics, elements, equations.flexibility(elements.on_beds), loaded, kept)

    def shapes(
        self, release: Complexes, zones: Sequence[SingularZone], on_harmonic: Callable[[int], None]
    ) -> tuple[list[tuple[HarmonicShape, Response]], Floats]:
        """Those of the loads, and those of the real and of the imaginary part of the release; and their series."""
        least = _NIL * np.abs(release).max()
        solved = [each for each in self._solved if each.harmonics.start < len(release)]
        padded = np.pad(release, [(0, solved[-1].harmonics.stop - len(release)), (0, 0)])

        def of_run(run: _Run) -> list[_Loaded]:
            found, equations = [each for each in run.loaded if each.harmonic < len(release)], run.equations
            for phase, pressure in ((1, padded[run.harmonics].real), (1j, padded[run.harmonics].imag)):
                if (counts := np.abs(pressure).max(axis=1) > least).any():
                    equations = equations or run.elements.equations(run.harmonics)
                    every = zip(run.harmonics, run.elements.released(equations, pressure), strict=True)
                    found += [_Loaded(harmonic, RELEASE, phase, each) for harmonic, each in compress(every, counts)]
            return found

        shapes, series = [], []
        for run, found in zip(solved, in_threads(of_run, solved), strict=True):
            on_harmonic(run.harmonics.start)
            for harmonic, term, size, response in found:
                coefficients = complex(size) * (np.arange(len(release)) == harmonic)
                shapes.append((HarmonicShape(term, harmonic, coefficients), response))
            if found:
                own = run.elements.discretisation
                of_shapes = np.array([series_of(own, each.response.values, zones) for each in found])
                series.append(restricted(own.mesh, of_shapes, self.discretisation))
        return shapes, np.concatenate(series)
