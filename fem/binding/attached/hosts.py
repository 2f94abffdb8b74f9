"""The stretches of a profile that a nozzle may lie anywhere on: members that only their curvature tells apart."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fem.binding.profile.geometry import Geometry
from meshes.arrays import Floats, Integers
from meshes.attached.host import Host
from meshes.profile.curves import Z

_SMOOTH = 2e-3  # radians


@dataclass(frozen=True, eq=False)
class HostStretch:
    members: Sequence[int]
    host: Host
    limits: Sequence[tuple[float, str]]  # the distance and the point of each end that is no plain pole

    def on_members(self, distance: Floats) -> tuple[Integers, Floats]:
        index, fraction = self.host.on_curves(distance)
        return np.array(self.members)[index], fraction


def stretch_of(geometry: Geometry, members: Sequence[int], taken: Collection[int] = ()) -> HostStretch:
    host, limits = Host([geometry.members[each].curve for each in members]), []
    meeting = np.bincount(geometry.ends.ravel())
    for side, distance in enumerate((0.0, host.length)):
        member = members[-side]
        joint, slope = geometry.ends[member, side], host.meridian(np.array([distance]))[1][0, Z]
        if not geometry.on_axis[joint] or joint in taken or meeting[joint] > 1 or abs(slope) > _SMOOTH:
            limits.append((distance, geometry.members[member].ends[side]))
    return HostStretch(members, host, limits)


def stretch_through(
    geometry: Geometry, member: int, taken: Collection[int], groups: Sequence[Collection[int]]
) -> HostStretch:
    """`taken` are the joints that carry something, and `groups` the members that each load or bed acts on."""
    members = [member]
    for side in (0, 1):
        while (
            other := _continuation(geometry, members[-side], side, taken, groups)
        ) is not None and other not in members:
            members.insert(len(members) * side, other)
    return stretch_of(geometry, members, taken)


def _continuation(
    geometry: Geometry, member: int, side: int, taken: Collection[int], groups: Sequence[Collection[int]]
) -> int | None:
    joint = geometry.ends[member, side]
    others = np.flatnonzero(geometry.ends[:, 1 - side] == joint)
    if joint in taken or geometry.on_axis[joint] or np.sum(geometry.ends == joint) != 2 or len(others) != 1:
        return None
    other = int(others[0])
    one, two = geometry.members[member], geometry.members[other]
    kink = np.linalg.norm(one.curve.evaluate(np.array(float(side)))[1] - two.curve.evaluate(np.array(1.0 - side))[1])
    is_same_wall = one.wall == two.wall
    is_same_wall &= bool(np.isclose(one.thickness_at(side), two.thickness_at(1 - side), rtol=1e-9, atol=0))
    return (
        other
        if kink < _SMOOTH and is_same_wall and all((member in each) == (other in each) for each in groups)
        else None
    )
