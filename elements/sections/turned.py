"""A wall as it is seen in other axes than its section's own s and t, such as those of a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elements.arrays import Floats, contract, stacked, times, transposed
from elements.sections.section import BEND, SHEAR, STRAINS, STRETCH, FaceStresses, PlaneStress, Rise
from elements.sections.wall import Wall


def tensor_map(matrix: Floats) -> Floats:
    """For e' = A e A^T: from the components (11, 22, 12) of e to (11, 22, twice 12) of e'."""
    (a, b), (c, d) = np.moveaxis(matrix, (-2, -1), (0, 1))
    return stacked([[a * a, b * b, 2 * a * b], [c * c, d * d, 2 * c * d], [2 * a * c, 2 * b * d, 2 * (a * d + b * c)]])


def _force_map(cosines: Floats) -> Floats:
    """Forces and stresses hold the component 12 itself."""
    return tensor_map(cosines) * [[1], [1], [0.5]]


def _strain_map(cosines: Floats) -> Floats:
    """(..., 8, 8). Strains hold twice the component 12."""
    matrix = np.zeros((*cosines.shape[:-2], STRAINS, STRAINS))
    matrix[..., STRETCH, STRETCH] = matrix[..., BEND, BEND] = tensor_map(cosines) * [1, 1, 0.5]
    matrix[..., SHEAR, SHEAR] = cosines
    return matrix


def strain_map_by(degrees: float) -> Floats:
    """To the strains in axes that are turned so far from s toward t."""
    cos, sin = np.round([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], 15)
    return _strain_map(np.array([[cos, sin], [-sin, cos]]))


def in_other_axes(resultants: Floats, cosines: Floats) -> Floats:
    """(N, M, Q) in the axes whose rows in the present ones are `cosines`."""
    tensors = _force_map(cosines)
    resultants = np.asfortranarray(resultants)
    turned = np.empty((*np.broadcast_shapes(resultants.shape[:-1], cosines.shape[:-2]), STRAINS), order="F")
    for part, matrix in (STRETCH, tensors), (BEND, tensors), (SHEAR, cosines):
        contract("...st,...t->...s", matrix, resultants[..., part], out=turned[..., part])
    return turned


def _turned_components(components: Sequence[Floats], cosines: Floats) -> Floats:
    """Of a force, a moment or a stress, as (component, ...)."""
    tensor = np.stack(np.broadcast_arrays(*components), axis=-1)
    return np.moveaxis(times(_force_map(cosines), tensor), -1, 0)


@dataclass(frozen=True, eq=False)
class TurnedWall(Wall):
    """It takes and gives everything in the other axes. They may be a mirror image of s and t."""

    cosines: Floats  # (element, ..., 2, 2): the direction cosines of s and t in the other axes

    def stiffness(self) -> Floats:
        to_section = _strain_map(self.cosines)
        return transposed(to_section) @ super().stiffness() @ to_section

    def free_strain(self, rise: Rise) -> Floats:
        return times(_strain_map(transposed(self.cosines)), super().free_strain(rise))

    def _in_own_axes(self, forces: Sequence[Floats]) -> list[Floats]:
        return [*_turned_components(forces[STRETCH], self.cosines), *_turned_components(forces[BEND], self.cosines)]

    def face_stresses(self, forces: Sequence[Floats], rise: Rise | None = None) -> FaceStresses:
        back, faces = transposed(self.cosines), super().face_stresses(self._in_own_axes(forces), rise)
        inner, outer = (PlaneStress(*_turned_components(face, back)) for face in faces)
        return FaceStresses(inner, outer)

    def readings(self, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        shears = np.moveaxis(times(self.cosines, np.stack(forces[SHEAR], axis=-1)), -1, 0)
        return super().readings([*self._in_own_axes(forces), *shears], rise)
