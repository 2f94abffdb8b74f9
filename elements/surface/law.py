"""A section's law as a surface cell uses it: with its shear stabilised, a drilling stiffness, and Sanders's bending."""

import numpy as np

from elements.arrays import Floats, contract, determinant_2x2, inverse_2x2, stacked, transposed
from elements.sections.section import BEND, E11, E22, G12, SHEAR, STRAINS, STRETCH
from elements.sections.wall import Wall
from elements.surface.geometry import CellGeometry

# A cell has the section's strains, and then the drilling strain.
OF_SECTION = slice(0, STRAINS)
DRILL = STRAINS
CELL_STRAINS = STRAINS + 1
_MOST_DRILLING = 1e-3


def cell_stiffness(geometry: CellGeometry, wall: Wall, shears: bool, secant: Floats | float = 1.0) -> Floats:
    """(cell, point, 9, 9). `wall` is seen in the cells' axes. Unless it `shears`, it is as rigid in shear as can be.

    Its stabilisation and its drilling are those of a wall that has kept the share `secant` of its stiffness.
    """
    section = wall.stiffness()
    bending = np.asfortranarray(secant * wall.bounds.bending)
    stabilisation = _stabilising_compliance(geometry, bending)
    stiffness = np.zeros((*geometry.area.shape, CELL_STRAINS, CELL_STRAINS))
    if wall.isotropic:  # its shear is coupled to nothing, which spares a large mesh two inversions at each point
        stiffness[..., OF_SECTION, OF_SECTION] = section
        own_compliance = inverse_2x2(section[..., SHEAR, SHEAR]) if shears else 0.0
        stiffness[..., SHEAR, SHEAR] = inverse_2x2(stabilisation + own_compliance)
    else:
        compliance = np.linalg.inv(section)
        softer = _by_direction(np.linalg.inv(compliance[..., BEND, BEND]))
        stabilisation = softer @ stabilisation @ softer
        if not shears:
            compliance[..., SHEAR, :] = compliance[..., SHEAR] = 0
        compliance[..., SHEAR, SHEAR] += stabilisation
        stiffness[..., OF_SECTION, OF_SECTION] = np.linalg.inv(compliance)
    # As stiff as bending over a cell: enough to pass a moment on, and too little to lock. In small cells it stays far
    # below the stiffness in shear, or a twisted wall would shear the membrane that it meets at a fold.
    in_plane = secant * _mean_shear_stiffness(section)
    cell_area = geometry.area.sum(axis=1, keepdims=True)
    stiffness[..., DRILL, DRILL] = 1 / (1 / (_MOST_DRILLING * in_plane) + cell_area / bending)
    return stiffness


def _by_direction(flexure: Floats) -> Floats:
    """(..., 2, 2): the root of the least stiffness in bending over that in each direction.

    Without it, a direction that is far stiffer than the other would be stabilised until it gave way in shear.
    """
    twist, coupled = flexure[..., 2, 2], flexure[..., 0, 2] + flexure[..., 1, 2]
    sizes, axes = np.linalg.eigh(
        stacked([[flexure[..., 0, 0] + twist, coupled], [coupled, flexure[..., 1, 1] + twist]])
    )
    return axes * np.sqrt(sizes[..., :1] / sizes)[..., None, :] @ transposed(axes)


def _mean_shear_stiffness(section: Floats) -> Floats:
    """In the plane, over all directions, so in any axes: (A11 + A22 - 2 A12) / 8 + A66 / 2."""
    normal = section[..., E11, E11] + section[..., E22, E22] - 2 * section[..., E11, E22]
    return normal / 8 + section[..., G12, G12] / 2


def _stabilising_compliance(geometry: CellGeometry, bending: Floats) -> Floats:
    """(cell, point, 2, 2): alpha h^2 / D in shear (Lyly and Stenberg), where h is the cell's size in each direction."""
    cell = geometry.cell
    corners = geometry.local[:, : cell.corners]
    edges = contract("eai,epki->epak", corners - np.roll(corners, 1, axis=1), geometry.axes)
    size_squared = contract("epak,epal->epkl", edges, edges) * (2 / cell.corners)
    if cell.name == "triangle":  # a sliver would lock across its width
        mean = np.sqrt(np.abs(determinant_2x2(size_squared))) / 2
        size_squared += stacked([[mean, 0], [0, mean]])
    return size_squared * (cell.stabilisation / bending)[..., None, None]


class SandersBending:
    """A section bends by k - (b e + e b) / 2, where b is the curvature of the wall and e its stretch.

    So a sphere that swells is not bent, though x,k . d,l changes, and the cells agree with the profile elements.
    """

    def __init__(self, curvature: Floats) -> None:
        b11, b22, b12 = np.moveaxis(curvature, -1, 0)  # b12 is twice the tensor's component
        self.of_stretch = np.ascontiguousarray(
            stacked([[b11, 0, b12 / 4], [0, b22, b12 / 4], [b12 / 2, b12 / 2, (b11 + b22) / 2]])
        )

    def correct_strains(self, stiffness: Floats) -> None:
        """In place: makes it take the cell's strains."""
        stiffness[..., STRETCH] -= stiffness[..., BEND] @ self.of_stretch

    def correct_forces(self, stiffness: Floats) -> None:
        """In place: makes it give the forces that do work on the cell's strains."""
        stiffness[..., STRETCH, :] -= transposed(self.of_stretch) @ stiffness[..., BEND, :]
