"""Walls that shear or twist when they are stretched, bent or heated, as the terms 16, 26 and 45 of a laminate do.

In a harmonic they couple the cosine and the sine. Fields are then Re(U exp(i n theta)), or Im(V exp(i n theta)) for
those that go with the sine, and the law on the complex amplitudes U and V is Hermitian.

The symmetric element has no twist. It serves where no support resists it: then the wall shears freely. Thin theory ties
its twist to that, k12 = c g12 with c = (3 k2 - k1) / 2, and without a torque N_st + c M_st is nil.
"""

import numpy as np

from elements.arrays import Floats, outer, times, transposed
from elements.profile.law import EVEN_STRAINS, ODD_STRAINS, partly_inverted
from elements.sections.section import G2, G12, K12, STRAINS, Rise, Section

_IS_ODD = np.isin(np.arange(STRAINS), ODD_STRAINS)
PHASES = np.where(_IS_ODD, 1j, 1)  # on a real strain or force, for its amplitude
_NIL = 1e-9  # a coupling this weak is round-off, as from the cosine of a right angle


def twists(section: Section, thickness: Floats, strains: list[int] = ODD_STRAINS) -> bool:
    """Whether any of these strains is coupled to those of a symmetric state."""
    if section.isotropic:
        return False
    stiffness = section.stiffness(thickness)
    roots = np.sqrt(stiffness.diagonal(axis1=-2, axis2=-1))
    if np.abs(stiffness / outer(roots, roots))[..., strains, :][..., EVEN_STRAINS].max() > _NIL:
        return True
    one, zero = np.ones(thickness.shape), np.zeros(thickness.shape)
    of_heat = (np.abs(roots * section.free_strain(thickness, rise)) for rise in (Rise(one, zero), Rise(zero, one)))
    return any(each[..., strains].max() > _NIL * each.max() for each in of_heat)


def hermitian(law: Floats) -> np.ndarray:
    return PHASES[:, None] * law * PHASES.conj()


def uncoupled(law: Floats) -> Floats:
    """Terms between sine and cosine do no work within one real harmonic, so a shape's energy is exact without them."""
    return np.where(_IS_ODD[:, None] == _IS_ODD, law, 0.0)


def free_to_shear(stiffness: Floats) -> Floats:
    """The stiffness against the strains of a symmetric state. The other strains are coupled to none of them."""
    law = uncoupled(stiffness)
    rows, columns = np.ix_(EVEN_STRAINS, EVEN_STRAINS)
    law[..., rows, columns] = partly_inverted(stiffness, [G12, G2])[..., rows, columns]
    return law


class FreeTwist:
    """A wall without a torque, in the strains with k12 - c g12, which is nil, in the place of k12."""

    def __init__(self, stiffness: Floats, tie: Floats) -> None:
        """`tie` is c."""
        self._tie, change = tie, np.tile(np.eye(STRAINS), (*tie.shape, 1, 1))
        change[..., K12, G12] = tie
        tied = transposed(change) @ stiffness @ change
        self.stiffness = free_to_shear(tied)
        # From all forces but M12, and from that last strain, to minus those strains and to M12.
        self._mixed = partly_inverted(tied, [*EVEN_STRAINS, G12, G2])

    def _free_twist(self, free_strain: Floats) -> Floats:
        return free_strain[..., K12] - self._tie * free_strain[..., G12]

    def free_strain(self, of_heat: Floats) -> Floats:
        """That at which it has no symmetric forces."""
        return of_heat + self._mixed[..., K12] * self._free_twist(of_heat)[..., None]

    def odd_parts(self, forces: Floats, of_heat: Floats) -> tuple[Floats, Floats, Floats]:
        """g12, N_st and M_st, from the forces of EVEN_STRAINS."""
        given = np.zeros(of_heat.shape)
        given[..., EVEN_STRAINS], given[..., K12] = forces, -self._free_twist(of_heat)
        answer = times(self._mixed, given)
        return of_heat[..., G12] - answer[..., G12], -self._tie * answer[..., K12], answer[..., K12]
