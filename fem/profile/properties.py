"""The properties of a structure's members, spread over the elements of a mesh."""

from collections.abc import Callable

import numpy as np

from elements.beam_on_ring import beams_on_rings
from elements.wall import Wall
from fem.geometry import Member
from fem.structure import Structure
from meshes.arrays import Floats
from meshes.profile import ProfileMesh


def per_element(structure: Structure, mesh: ProfileMesh, value: Callable[[Member], float]) -> Floats:
    """A member's value as (element, 1)."""
    return np.array([value(member) for member in structure.geometry.members], dtype=float)[mesh.owner, None]


def wall_at(structure: Structure, mesh: ProfileMesh, local: Floats) -> Wall:
    fractions = mesh.fractions(local)
    members = zip(structure.geometry.members, mesh.spans(), strict=True)
    wall = Wall(
        thickness=np.concatenate([member.thickness_at(fractions[span]) for member, span in members]),
        modulus=per_element(structure, mesh, lambda member: member.material.E),
        poisson=per_element(structure, mesh, lambda member: member.material.nu),
        shear_flexibility=np.full((len(mesh), 1), float(structure.model.analysis.theory == "shear")),
    )
    return beams_on_rings(wall, per_element(structure, mesh, lambda member: member.beam_on_ring) > 0)


def bed_moduli(structure: Structure, tension: bool) -> Floats:
    """Under each member, the summed modulus of the beds that take tension, or of those that do not."""
    moduli = np.zeros(len(structure.geometry.members))
    for bed in structure.beds:
        moduli[bed.members] += bed.modulus * (bed.tension == tension)
    return moduli
