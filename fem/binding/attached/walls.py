"""The true wall at any point of a revolution with attachments: its place on the profile, its thickness and its axes."""

from typing import NamedTuple

import numpy as np

from fem.binding.attached.hosts import HostStretch
from fem.binding.attached.structure import AttachedStructure
from fem.model.added_walls import AddedWall
from fem.model.attachments import Nozzle
from meshes.arrays import Floats, Integers


class Walls(NamedTuple):
    """At some points. What stands on a host has the place where it does."""

    member: Integers
    fraction: Floats
    thickness: Floats
    normal: Floats
    along: Floats  # the direction s


def shells_on_hosts(structure: AttachedStructure, member: Integers, points: Floats) -> Integers:
    """Of points of these members: their stretches, or the wear plates that they lie under."""
    shell = member.copy()
    for stretch in structure.stretches:
        shell[np.isin(member, stretch.members)] = stretch.members[0]
    for seat in (each for each in structure.seats if each.plate):
        shell[seat.is_under_plate(member, points)] = structure.wall_number(seat.part, "plate")
    return shell


def walls_at(structure: AttachedStructure, shell: Integers, points: Floats) -> Walls:
    """Of (point,) and (point, 3). A shell is an added wall, or a stretch by the number of its first member."""
    count, stretches = len(shell), {each.members[0]: each for each in structure.stretches}
    found = Walls(
        np.empty(count, np.intp), np.empty(count), np.empty(count), np.empty((count, 3)), np.empty((count, 3))
    )
    for number in np.unique(shell).tolist():
        chosen = shell == number
        if number in stretches:
            own = _of_host(structure, stretches[number], points[chosen])
        else:
            own = _of_added(structure, structure.added[number], points[chosen])
        for whole, part in zip(found, own, strict=True):
            whole[chosen] = part
    return found


def _of_host(structure: AttachedStructure, stretch: HostStretch, points: Floats, added: float = 0.0) -> Walls:
    foot = stretch.host.foot(points)
    member, fraction = stretch.on_members(foot.distance)
    thickness = np.empty(len(points))
    for each in stretch.members:
        thickness[member == each] = structure.geometry.members[each].thickness_at(fraction[member == each])
    return Walls(member, fraction, thickness + added, foot.normal, foot.along)


def _of_added(structure: AttachedStructure, wall: AddedWall, points: Floats) -> Walls:
    if wall.kind in ("neck", "pad"):
        hole = structure.hole(wall.part)
        if wall.kind == "pad" or not isinstance(hole.part, Nozzle):
            return _of_host(structure, hole.stretch, points, (hole.part.pad or {})["thickness"])
        member, fraction, *_ = _of_host(structure, hole.stretch, hole.bore.center[None])
        outward = hole.bore.outward(hole.bore.polar(points)[1])
        return Walls(member, fraction, np.array(hole.part.thickness - hole.part.corrosion), outward, hole.bore.axis)
    seat = structure.seat(wall.part)
    if wall.kind == "plate" and seat.plate:
        return _of_host(structure, seat.plate.stretch, points, seat.plates.plate_thickness)
    fraction = np.array(float(structure.geometry.ends[seat.member, 1] == seat.joint))
    if wall.kind == "web":
        return Walls(np.array(seat.member), fraction, np.array(seat.part.thickness), np.array([0, 0, 1.0]), seat.down)
    thickness = np.array(seat.plates.rib_thickness)
    return Walls(np.array(seat.member), fraction, thickness, seat.normals_of_ribs(points), seat.down)
