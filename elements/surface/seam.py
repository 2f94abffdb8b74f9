"""The solid metal along a junction of walls, as a beam that resists shear and nothing else.

Without it, a wall that ends on another could turn freely about the other's normal. Its twisting moment would then fall
to zero within a third of its thickness, which is true of a free edge but not of a weld.
"""

import numpy as np

from elements.arrays import Floats
from elements.surface.beam import DEPTH_SHEAR, WIDTH_SHEAR, Beams, Rigidity


class Seams(Beams):
    def __init__(self, positions: Floats, upward: Floats, stiffness: Floats) -> None:
        """`stiffness` is k G A of each. `upward` is any direction square to it, at the nodes."""
        unit = Rigidity(axial=0.0, torsion=0.0, depth_bending=0.0, width_bending=0.0, shear=1.0)
        super().__init__(positions, upward, np.zeros(positions.shape), unit, stiffness[:, None])

    def _law(self, rigidity: Rigidity) -> Floats:
        in_shear = rigidity.shear * np.isin(np.arange(6), [WIDTH_SHEAR, DEPTH_SHEAR])
        return np.diag(in_shear)
