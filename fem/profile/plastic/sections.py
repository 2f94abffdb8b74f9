"""Yielding in the mixed element, as a free strain that depends on the displacements.

With as many Gauss points as section forces, the element's strains e follow from its displacements point by point. The
fibres answer them with the forces f and the tangent T. The elastic law C gives the same forces once the strain
e - inv(C) f is free, so the element keeps its elastic compliance, and a fully plastic section, which has none, needs no
care. That free strain changes by (I - inv(C) T) de.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from elements.arrays import times, transposed
from elements.plastic.fibres import Fibres, Response, Yielding, wall_fibres
from elements.profile.finite import section_strains
from elements.profile.harmonic_ring import AXIAL, RADIAL_BENDING, TORSION, UPRIGHT_BENDING, HarmonicRings
from elements.profile.law import symmetric_thermal_response
from elements.profile.shell import SLOTS
from elements.sections.section import BEND, STRAINS
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.harmonic.layout import harmonic_rings
from meshes.arrays import Floats

# A ring's four strains, from the three of a symmetric state; and those of its fibres' layout, from the four.
OF_SYMMETRIC_RING = np.zeros((4, 3))
OF_SYMMETRIC_RING[[AXIAL, RADIAL_BENDING, UPRIGHT_BENDING], range(3)] = 1, 1, -1
_TO_BAR = np.zeros((4, 4))
_TO_BAR[range(4), [AXIAL, RADIAL_BENDING, UPRIGHT_BENDING, TORSION]] = 1, -1, 1, 1


class YieldingProfile:
    """Its sections are those of the wall, and then those of the rings, if it has any."""

    def __init__(self, discretisation: Discretisation, layers: int) -> None:
        self.discretisation, self.layers = discretisation, layers
        law = discretisation.section_stiffness[GAUSS]
        to_section = np.eye(STRAINS)[: BEND.stop]
        fibres = wall_fibres(discretisation.gauss_wall, layers, discretisation.area, to_section)
        self.sections = [Yielding(law, list(fibres))]
        # What each free strain adds to the answer of the mixed law.
        unit_strains = np.broadcast_to(np.eye(STRAINS), law.shape)
        laws = np.broadcast_to(discretisation.law[:, :, None], (*law.shape[:3], *discretisation.law.shape[2:]))
        self._of_free_strain = transposed(symmetric_thermal_response(laws, unit_strains)).copy()
        self._of_force = self._of_free_strain @ np.linalg.inv(law)
        if len(discretisation.ring_nodes):
            self.sections.append(Yielding(self._rings.law[:, None], list(self._ring_fibres())))

    @cached_property
    def _rings(self) -> HarmonicRings:
        return harmonic_rings(self.discretisation)

    @cached_property
    def small_strain_matrix(self) -> Floats:
        surface = self.discretisation.surface
        return section_strains(surface, np.zeros((*surface.width.shape, SLOTS)), finite=False)[1]

    def _ring_fibres(self) -> Iterator[Fibres]:
        """Equal rings go together."""
        structure = self.discretisation.structure
        kinds: dict[object, list[int]] = {}
        for index, (ring, metal) in enumerate(zip(structure.rings, structure.ring_matter.metals, strict=True)):
            kinds.setdefault((metal, ring.section.layout(metal).rows.tobytes()) if metal else None, []).append(index)
        for own in map(np.array, kinds.values()):
            section, metal = structure.rings[own[0]].section, structure.ring_matter.metals[own[0]]
            if metal is not None:
                yield Fibres(
                    metal=metal,
                    layout=section.layout(metal),
                    elements=own,
                    replaces=range(4),
                    to_layout=np.broadcast_to(_TO_BAR, (len(own), 1, 4, 4)),
                    size=self._rings.section[own, :1],
                    measure=self._rings.width[own, None],
                    ratio=self._rings.modulus[own, None] / metal.modulus,
                )

    def strains(self, unknowns: Floats, finite: bool) -> list[Floats]:
        discretisation = self.discretisation
        state = discretisation.state(unknowns)[..., :SLOTS]
        strains = [
            section_strains(discretisation.surface, state, True)[0]
            if finite
            else times(self.small_strain_matrix, state)
        ]
        if len(nodes := discretisation.ring_nodes):
            of_rings = discretisation.rings.strains(discretisation.nodal(unknowns)[nodes], finite)
            strains.append(times(OF_SYMMETRIC_RING, of_rings)[:, None])
        return strains

    def free_strains(self, wall: Floats, rings: Floats) -> list[Floats]:
        """As `strains`, from those of heat at the wall's stations and the swelling of the rings."""
        of_rings = np.outer(self.discretisation.rings.free_stretch(rings), np.eye(4)[AXIAL])[:, None]
        return [wall[GAUSS], of_rings][: len(self.sections)]

    def in_wall(self, strain: Floats, response: Response) -> tuple[Floats, Floats]:
        """What yielding adds to the answer of the mixed law, and the derivative of that by the strains."""
        added = times(self._of_free_strain, strain) - times(self._of_force, response.forces)
        return added, self._of_free_strain - self._of_force @ response.tangent

    def in_rings(self, strain: Floats, response: Response) -> tuple[Floats, Floats]:
        """What yielding adds to the three forces of a symmetric state, and to their law."""
        forces = response.forces[:, 0] - times(self._rings.law, strain[:, 0])
        law = response.tangent[:, 0] - self._rings.law
        return forces @ OF_SYMMETRIC_RING, OF_SYMMETRIC_RING.T @ law @ OF_SYMMETRIC_RING


def less(strains: Sequence[Floats], free: Sequence[Floats]) -> list[Floats]:
    return [own - other for own, other in zip(strains, free, strict=True)]
