"""The mixed forms of a section's law, which the profile elements use.

A section gives f = C (e - e0). A mixed law takes the forces of some strains F, and the other strains K themselves:

    | -e_F |   | -inv(C_FF)        inv(C_FF) C_FK             | | f_F |
    |  f_K | = |  C_KF inv(C_FF)   C_KK - C_KF inv(C_FF) C_FK | | e_K |  + what e0 adds

Its matrix is symmetric. It holds a compliance for transverse shear, so a wall that is rigid in shear is a plain zero.
"""

from collections.abc import Sequence

import numpy as np

from elements.arrays import Floats, outer, times
from elements.sections.section import E11, E22, G1, G2, G12, K11, K12, K22
from elements.sections.wall import Wall

# The strains that go with cos(n theta), which are all that a symmetric state has, and those that go with the sine.
EVEN_STRAINS = [E11, G1, K11, E22, K22]
ODD_STRAINS = [G12, K12, G2]

# The symmetric law takes (N_s, Q_s, M_s, e_t, k_t) and gives (-e_s, -g_s, -k_s, N_t, M_t).
N_S, Q_S, M_S, E_T, K_T = range(5)
GIVEN_FORCES = [N_S, Q_S, M_S]

_EVEN_ROWS, _EVEN_COLUMNS = np.ix_(EVEN_STRAINS, EVEN_STRAINS)


def partly_inverted(stiffness: Floats, given_forces: Sequence[int]) -> Floats:
    """Trades each of these strains for its force, by a step of Gauss-Jordan elimination."""
    law = stiffness.copy()
    for index in given_forces:
        pivot = law[..., index, index].copy()
        ratios = law[..., index] / pivot[..., None]
        law -= outer(law[..., index], ratios)
        law[..., index, :] = law[..., index] = ratios
        law[..., index, index] = -1 / pivot
    return law


def symmetric_law(stiffness: Floats, shears: Floats) -> Floats:
    """(..., 5, 5). `shears` is 1 in Reissner-Mindlin theory, and 0 where the wall is rigid in shear."""
    return _with_shear(partly_inverted(stiffness[..., _EVEN_ROWS, _EVEN_COLUMNS], GIVEN_FORCES), Q_S, shears)


def harmonic_law(stiffness: Floats, given_forces: Sequence[int], shears: Floats) -> Floats:
    """(..., 8, 8), in the section's own order."""
    return _with_shear(partly_inverted(stiffness, given_forces), G1, shears)


def _with_shear(law: Floats, shear: int, shears: Floats) -> Floats:
    law[..., shear, :] *= shears[..., None]
    law[..., shear] *= shears[..., None]
    return law


def displacement_law(stiffness: Floats, shear_flexibility: Floats) -> Floats:
    """From all strains to all forces, with this share of the compliance in g_s, which must not be zero."""
    law = stiffness.copy()
    law[..., G1, G1] /= shear_flexibility
    return law


def thermal_response(law: Floats, free_strain: Floats, given_forces: Sequence[int]) -> Floats:
    """What e0 adds to the answer of a mixed law L: (-e0_F, 0) - L (0, e0_K)."""
    if not free_strain.any():
        return np.zeros(law.shape[:-1])
    of_kept = free_strain.copy()
    of_kept[..., given_forces] = 0
    of_traded = free_strain - of_kept
    return -of_traded - times(law, of_kept)


def symmetric_thermal_response(law: Floats, free_strain: Floats) -> Floats:
    """`free_strain` is in the section's order."""
    return thermal_response(law, free_strain[..., EVEN_STRAINS], GIVEN_FORCES)


def largest_normal_stress(wall: Wall, forces: Sequence[Floats]) -> Floats:
    """In size, along or across, on either face. `forces` are N_s, N_t, M_s and M_t."""
    along, around, moment_along, moment_around = forces
    nil = np.zeros(along.shape)
    faces = wall.face_stresses([along, around, nil, moment_along, moment_around, nil])
    return np.abs([(face.s, face.t) for face in faces]).max(axis=(0, 1))
