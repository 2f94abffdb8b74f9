"""Which walls of a profile twist under a symmetric load, and whether anything resists that."""

from collections.abc import Sequence

import numpy as np

from elements.profile.law import ODD_STRAINS
from elements.profile.twist import twists
from elements.sections.section import G12
from fem.binding.profile.geometry import Geometry, Member
from fem.binding.profile.supports import Restraint
from meshes.arrays import Flags


def twisting_members(geometry: Geometry, strains: list[int] = ODD_STRAINS) -> list[Member]:
    return [each for each in geometry.members if twists(each.wall.section, each.thickness[:, 1], strains)]


def joints_held_around(geometry: Geometry, restraints: Sequence[Restraint]) -> Flags:
    held = np.zeros(len(geometry.joints), dtype=bool)
    held[[each.joint for each in restraints if each.direction == "t" and each.spring != 0]] = True
    return held & ~geometry.on_axis


def is_free_to_shear(geometry: Geometry, restraints: Sequence[Restraint]) -> bool:
    """Whether no torque can arise: no wall shears, or the walls and the ground form no closed loop."""
    held = np.flatnonzero(joints_held_around(geometry, restraints))
    links = np.vstack([geometry.ends, np.column_stack([held[:-1], held[1:]])])
    links = links[~geometry.on_axis[links].any(axis=1)]  # a point passes no torque on
    has_loop = len(links) > len(geometry.joints) - (geometry.joined_by(links).max() + 1)
    return not (has_loop and twisting_members(geometry, [G12]))
