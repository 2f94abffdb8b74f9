"""Shell theory is singular at the corners of saddles and lugs, so stresses are read at a stated distance from each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.binding.attached.hosts import stretch_of
from fem.binding.attached.seats import Seat
from fem.binding.attached.structure import AttachedStructure
from fem.binding.attached.walls import shells_on_hosts
from fem.binding.mesh.wording import place_of
from fem.binding.profile.pads import distance_from_ends
from fem.results.results import Singularity
from fem.surface.attached.pads import circles_round_pads
from meshes.arrays import Flags, Floats, Integers
from meshes.attached.host import angles_of
from meshes.profile.curves import R

_ROUND = 2 * np.pi * np.arange(48) / 48 + 1e-6  # a hair to one side of a web or a rib


class Circles(NamedTuple):
    shell: Integers
    member: Integers
    points: Floats


def _corners(seat: Seat) -> Floats:
    return np.concatenate(list(seat.corners.values()))


def distance_in_reaches(structure: AttachedStructure, points: Floats, of_bases: bool = False) -> tuple[Floats, Floats]:
    """From the nearest corner on the shell or end of a pad, or also `of_bases`; and that corner's reach."""
    least = distance_from_ends(structure.pads, np.hypot(*points[:, :2].T), points[:, 2], angles_of(points))
    reach = np.full(len(points), np.inf)  # the grid itself is graded toward pads
    for seat in structure.seats:
        for corner in np.vstack([_corners(seat), seat.corners_of_base]) if of_bases else _corners(seat):
            own = np.linalg.norm(points - corner, axis=1) / seat.reach
            reach[own < least] = seat.reach
            least = np.minimum(least, own)
    return least, reach


def is_clear_of_corners(structure: AttachedStructure, points: Floats) -> Flags:
    return distance_in_reaches(structure, points, of_bases=True)[0] > 0.995


def circles_round_corners(structure: AttachedStructure) -> Circles | None:
    """Points of the shells and the wear plates."""
    members, points = [], []
    for seat in structure.seats:
        stretch = stretch_of(structure.geometry, [each.member for each in structure.geometry.groups[seat.part.on]])
        corners, radius = _corners(seat), structure.geometry.positions[seat.joint, R]
        distance = (stretch.host.foot(corners).distance[:, None] + seat.reach * np.cos(_ROUND)).ravel()
        angle = (angles_of(corners)[:, None] + seat.reach / radius * np.sin(_ROUND)).ravel()
        on_host = (distance >= 0) & (distance <= stretch.host.length)
        members.append(stretch.on_members(distance[on_host])[0])
        points.append(stretch.host.at(distance[on_host], angle[on_host]).position)
    for own_members, own_points in circles_round_pads(structure):
        members.append(own_members)
        points.append(own_points)
    if not points:
        return None
    clear = is_clear_of_corners(structure, np.vstack(points))
    member, own = np.concatenate(members)[clear], np.vstack(points)[clear]
    return Circles(shells_on_hosts(structure, member, own), member, own)


def singular_corners(structure: AttachedStructure) -> Iterator[Singularity]:
    for seat in structure.seats:
        for cause, corners in seat.corners.items():
            yield from (Singularity(place_of(each.round(9)), seat.part.name, cause, seat.reach, ()) for each in corners)
