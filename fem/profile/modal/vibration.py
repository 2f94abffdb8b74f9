"""Free vibration: unloaded or under stresses that stand, and with the mass of any liquids."""

from typing import TYPE_CHECKING

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.meshing import first_mesh
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.modal.buckling import standing_state
from fem.profile.modal.family import HarmonicFamily
from fem.profile.modal.prestress import Prestressed, StressState
from fem.profile.modal.search import accuracy_warnings, find_modes, modal_discretisation
from fem.profile.symmetric.estimate import DEGREES
from fem.results.answers import Eigenmode, Progress, Search, Spectrum
from fem.results.liquids import LiquidSurface
from fem.results.profile_view import ProfileView
from meshes.arrays import Floats

if TYPE_CHECKING:
    from fem.profile.modal.wetting import WetWalls

FINER_LIQUID, _ROUND, _FINEST = 1.5, 1.5, 3.375


class Vibrating:
    """K x = omega^2 M x."""

    def __init__(
        self,
        discretisation: Discretisation,
        only: int | None = None,
        standing: StressState | None = None,
        fineness: float = 1.0,
    ) -> None:
        """The `fineness` is that of the liquids' panels."""
        structure = discretisation.structure
        layout = HarmonicLayout(discretisation)
        wall = discretisation.gauss_wall
        mass = wall.mass()
        bounds = wall.bounds
        ring_mass = structure.ring_matter.mass().per_area
        self.family = family = HarmonicFamily(layout, only=only)
        self._stressed = None if standing is None else Prestressed(standing, discretisation, only, family)
        family.standing = None if self._stressed is None else self._stressed.family
        family.b_of_wall = family.integrate([family.kinematics.mass(mass)])
        family.b_of_rings = lambda wave: layout.rings.mass(wave, ring_mass)
        self.wet_walls: WetWalls | None = None
        if structure.liquids:
            from fem.profile.modal import wetting  # which an empty structure need not load

            self.wet_walls = wetting.WetWalls(family, fineness)
            family.liquids = self.wet_walls
        self._strip = structure.model.kind == "strip"
        if self._strip:
            return

        # Neither a bending wave, omega^2 = D k^4 / m, nor a shear wave, omega^2 = S k^2 / m, can be shorter than its
        # frequency allows. These are the harmonics that they reach at omega = 1.
        ring_bending = np.maximum(layout.rings.least_bending, bounds.bending.min() * wall.thickness.min())
        in_wall = (mass.per_area / bounds.bending) ** 0.25 / family.wave
        in_rings = (ring_mass / ring_bending) ** 0.25 / layout.ring_wave(1)
        self._bending = float(max(in_wall.max(), in_rings.max(initial=0.0)))
        self._shear = float(np.max(np.sqrt(mass.per_area / bounds.shearing) / family.wave))
        self._wall = mass.per_area, bounds

    def highest(self, value: float) -> int:
        if self._strip:
            return 0
        reach = max(self._bending * value**0.25, self._shear * value**0.5)
        if self.wet_walls:
            reach = max(reach, self.wet_walls.reach(value, *self._wall))
        return int(min(1.5 * np.hypot(reach, self._stressed.reach if self._stressed else 0.0), 1e5) + 4)

    def surfaces(self, harmonic: int, vector: Floats) -> list[LiquidSurface]:
        """Those of the liquids, in a mode."""
        if self.wet_walls is None:
            return []
        return self.wet_walls.added_mass(harmonic).surfaces(vector[self.family.banded.order])


def first_for_modes(structure: ProfileStructure, standing: StressState | None) -> Discretisation:
    return modal_discretisation(structure, first_mesh(structure, []) if standing is None else standing.fields.mesh)


def natural_modes(structure: ProfileStructure, search: Search, progress: Progress) -> Spectrum:
    standing, posed = standing_state(search), list[Vibrating]()

    def pose(discretisation: Discretisation, only: int | None) -> Vibrating:
        """The liquid grows finer with the degree and with each round, so that the estimate holds its error too."""
        rounds = sum(each.family.basis.degree == DEGREES[1] for each in posed)
        fineness = min(_ROUND**rounds, _FINEST) * (FINER_LIQUID if discretisation.basis.degree == DEGREES[1] else 1)
        posed.append(Vibrating(discretisation, only, standing, fineness))
        return posed[-1]

    too_long = None if standing is None else lambda discretisation, _: standing.too_long(discretisation, 1.0)
    found, family = find_modes(first_for_modes(structure, standing), pose, search, np.inf, too_long, progress)
    last = next(each for each in posed if each.family is family)
    modes = [
        Eigenmode(
            each.value,
            each.harmonic,
            each.error,
            ProfileView(structure, each.fields),
            last.surfaces(each.harmonic, each.vector),
        )
        for each in found
    ]
    return Spectrum(
        modes,
        accuracy_warnings(structure.tolerance, [each.error / 2 for each in found], "vibration"),
        family.banded.size,
    )
