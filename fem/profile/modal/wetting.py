"""How the elements of a profile push the liquids that wet them."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from scipy import sparse

from elements.profile.shell import TRANSLATION, normal_of
from elements.sections.section import Bounds
from fem.algebra.wet_pencil import DenseMass
from fem.liquid.added_mass import AddedMass, Wetting, wave_number
from fem.liquid.in_profile import around, basins_of
from fem.liquid.panels import GAUSS_POINTS, Panels
from fem.profile.modal.family import HarmonicFamily
from meshes.arrays import Floats, Integers
from meshes.profile.curves import R

_POINTS, _WEIGHTS = leggauss(6)
_FROM_GAUSS_POINTS = np.linalg.inv(legvander(GAUSS_POINTS, len(GAUSS_POINTS) - 1))


class _Overlaps(NamedTuple):
    """The stretches that an element and a panel share, each with its own points."""

    element: Integers
    panel: Integers
    in_element: Floats
    in_panel: Floats
    positions: Floats
    spans: Floats  # the normal out of the liquid, times the length that each point stands for


class WetWalls:
    def __init__(self, family: HarmonicFamily, fineness: float) -> None:
        self._family, self._fineness = family, fineness
        self._structure = family.layout.discretisation.structure
        self._couplings: dict[tuple[Panels, float], sparse.csr_array] = {}
        self._most_per_area: dict[int, float] = {}

    def added_mass(self, harmonic: int) -> AddedMass:
        """On the unknowns in their banded order, held or not, and of the whole circle."""
        wettings, turn = [], around(self._structure.geometry.revolved, harmonic)
        for basin in basins_of(self._structure):
            panels = basin.panels(harmonic, self._fineness)
            if (panels, turn) not in self._couplings:
                self._couplings[panels, turn] = self._coupling(panels) * turn
            wettings.append(Wetting(basin.pool(harmonic, self._fineness), self._couplings[panels, turn]))
        return AddedMass(wettings, self._family.banded.size)

    def dense_mass(self, harmonic: int) -> DenseMass:
        """Per radian, as the matrices of a pencil are."""
        added, is_free = self.added_mass(harmonic), self._family.is_free(harmonic)[:, None]
        if harmonic:
            self._most_per_area[harmonic] = sum(each.pool.most_per_area for each in added.wettings)
        swellings = added.swellings * is_free
        factor = added.factor * is_free / np.sqrt(around(self._structure.geometry.revolved, harmonic))
        return DenseMass(factor, swellings[:, swellings.any(axis=0)])

    def most_per_area(self, harmonic: int) -> float | None:
        """A wall as heavy as this outweighs the liquids. With more waves around they only grow lighter."""
        return min((most for lower, most in self._most_per_area.items() if lower <= harmonic), default=None)

    def reach(self, value: float, mass: Floats, bounds: Bounds) -> float:
        """The harmonic up to which a wet wall may bend or shear at this omega^2."""
        basins = basins_of(self._structure)
        if not basins:
            return 0.0
        density, gap = max(each.liquid.density for each in basins), min(each.width for each in basins)
        numbers = (
            wave_number(value, mass, *each, density, gap) for each in ((bounds.bending, 4), (bounds.shearing, 2))
        )
        return max(float(np.max(each / self._family.wave)) for each in numbers)

    def _coupling(self, panels: Panels) -> sparse.csr_array:
        """(point of a panel, unknown), per radian. The potential is a polynomial through each panel's points."""
        family, found = self._family, self._overlaps(panels)
        widths = found.positions[..., R, None] if self._structure.geometry.revolved else 1.0
        of_panel = legvander(found.in_panel, len(GAUSS_POINTS) - 1) @ _FROM_GAUSS_POINTS
        works = np.einsum("oqp,oqd,oqs->pods", of_panel, widths * found.spans, family.basis.shapes_at(found.in_element))
        forces = np.zeros((*works.shape[:2], family.basis.size))
        forces[..., family.basis.displacements[TRANSLATION]] = works
        ends = family.basis.shared
        forces[..., :ends] = np.vecmat(forces[..., :ends], family.layout.transform[found.element])
        rows = len(GAUSS_POINTS) * found.panel + np.arange(len(GAUSS_POINTS))[:, None]
        rows, columns = np.broadcast_arrays(rows[..., None], family.banded.rank[family.unknowns[found.element]])
        pushes = forces != 0
        shape = panels.measure.size, family.banded.size
        return sparse.csr_array((forces[pushes], (rows[pushes], columns[pushes])), shape=shape)

    def _overlaps(self, panels: Panels) -> _Overlaps:
        mesh = self._family.layout.discretisation.mesh
        low, high = np.sort(panels.fractions, axis=1).T[..., None]
        start, end = np.maximum(low, mesh.start), np.minimum(high, mesh.end)
        panel, element = np.nonzero((panels.member[:, None] == mesh.owner) & (end > start))
        start, end = start[panel, element, None], end[panel, element, None]
        fractions = start + (end - start) * (1 + _POINTS) / 2
        positions, spans = np.empty((2, *fractions.shape, 2))
        for member in np.unique(mesh.owner[element]).tolist():
            own, curve = mesh.owner[element] == member, mesh.curves[member]
            positions[own], tangents = curve.evaluate(fractions[own])
            spans[own] = curve.length * normal_of(tangents)
        first, last = panels.fractions[panel].T[..., None]
        spans *= (np.sign(last - first) * (end - start) * _WEIGHTS / 2)[..., None]
        in_element = 2 * (fractions - mesh.start[element, None]) / (mesh.end - mesh.start)[element, None] - 1
        return _Overlaps(element, panel, in_element, 2 * (fractions - first) / (last - first) - 1, positions, spans)
