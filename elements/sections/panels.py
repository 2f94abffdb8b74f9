"""When the skin between stiffeners buckles: as a shallow panel under even forces (Donnell).

A wave sin(a s) sin(b t) needs -N_s a^2 - N_t b^2 = D(a, b) + (k_t a^2 + k_s b^2)^2 / F(a, b), where D is the stiffness
in bending, F the flexibility in stretch, and k a curvature. Stiffeners that resist twisting add to D, up to what
clamped edges would.
"""

import numpy as np

from elements.arrays import Floats
from elements.sections.section import BEND, STRETCH

# A flat panel's edges cut a slanted wave short, so that it needs 5.34 pi^2 D / b^2 in shear, and not 1.54.
_OF_FLAT_PANEL = 1.54 / 5.34
_OF_CLAMPED_EDGES = 16 / 3 - 1  # what 1 - cos 2x adds to the energy of sin x


def share_of_buckling(
    law: Floats, forces: Floats, curvatures: Floats, along: Floats, across: Floats, twisting: Floats
) -> Floats:
    """1 over the least factor on the `forces` (point, 3), among the wave numbers `along` and `across` (point, wave).

    `twisting` is the G J / spacing of the stringers and of the ribs, as (point, 2).
    """
    compliance = np.linalg.inv(law)
    stretching, bending = compliance[:, STRETCH, STRETCH], np.linalg.inv(compliance[:, BEND, BEND])
    (f11, f12, _), (_, f22, _), (_, _, f66) = np.moveaxis(stretching, 0, -1)[..., None, None]
    (d11, d12, _), (_, d22, _), (_, _, d66) = np.moveaxis(bending, 0, -1)[..., None, None]
    (n_s, n_t, n_st), (k_s, k_t) = forces.T[..., None, None], curvatures.T[..., None, None]
    a2, b2 = along[:, :, None] ** 2, across[:, None, :] ** 2

    of_arching = (k_t * a2 + k_s * b2) ** 2 / (f22 * a2**2 + (2 * f12 + f66) * a2 * b2 + f11 * b2**2)
    resistance = d11 * a2**2 + 2 * (d12 + 2 * d66) * a2 * b2 + d22 * b2**2 + of_arching
    for of_bars, bent in zip(twisting.T[..., None, None], (d22 * b2**2, d11 * a2**2), strict=True):
        held = 2 * of_bars * a2 * b2
        resistance = resistance + held / (1 + held / (_OF_CLAMPED_EDGES * bent))
    slant = _OF_FLAT_PANEL + (1 - _OF_FLAT_PANEL) * np.minimum(2 * of_arching / resistance, 1)
    pressed = np.max(-(n_s * a2 + n_t * b2) / resistance, axis=(1, 2))
    sheared = np.max(slant * 2 * np.abs(n_st) * np.sqrt(a2 * b2) / resistance, axis=(1, 2))
    return (pressed + np.sqrt(pressed**2 + 4 * sheared**2)) / 2  # of pressed + sheared^2 = 1
