"""The properties of a structure's members, spread over the elements of a mesh."""

from collections.abc import Callable

import numpy as np

from elements.sections.wall import Wall
from fem.binding.profile.geometry import Member
from fem.binding.profile.structure import ProfileStructure
from fem.binding.profile.warmth import rise_of_walls
from meshes.arrays import Floats
from meshes.profile.mesh import ProfileMesh


def per_element(structure: ProfileStructure, mesh: ProfileMesh, value: Callable[[Member], float]) -> Floats:
    """A member's value as (element, 1)."""
    return np.array([value(member) for member in structure.geometry.members], dtype=float)[mesh.owner, None]


def wall_at(structure: ProfileStructure, mesh: ProfileMesh, local: Floats) -> Wall:
    fractions = mesh.fractions(local)
    thickness = np.empty((len(mesh), len(local)))
    for member, span in zip(structure.geometry.members, mesh.spans(), strict=True):
        thickness[span] = member.thickness_at(fractions[span])
    wall = structure.sections.wall(mesh.owner, thickness, lambda: mesh.evaluate(local)[0][..., 0])
    return wall.heated(rise_of_walls(structure.hot, mesh, local, wall)) if structure.hot else wall


def bed_moduli(structure: ProfileStructure, tension: bool | None) -> Floats:
    """Under each member, the summed modulus of the beds that take tension, or of those that do not, or of all."""
    moduli = np.zeros(len(structure.geometry.members))
    for bed in structure.beds:
        if tension in (None, bed.tension):
            moduli[bed.members] += bed.modulus
    return moduli
