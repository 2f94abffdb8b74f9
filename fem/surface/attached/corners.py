"""Shell theory is singular at the corners of saddles and lugs, so stresses are read at a stated distance from each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.binding.attached.seats import Seat
from fem.binding.attached.structure import AttachedStructure
from fem.binding.mesh.wording import place_of
from fem.binding.profile.pads import distance_from_ends
from fem.results.results import Singularity
from fem.surface.meshed.recovery import Recovery
from meshes.arrays import Floats, Integers
from meshes.attached.host import angles_of

# By its number of corners, the lines of three nodes that run in each of a cell's two directions.
LINES_OF_CELL = {
    4: np.array([[[0, 4, 1], [7, 8, 5], [3, 6, 2]], [[0, 7, 3], [4, 8, 6], [1, 5, 2]]]),
    3: np.array([[[0, 3, 1], [1, 4, 2], [2, 5, 0]]] * 2),
}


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


class Stations(NamedTuple):
    """Places between two sites of one cell. A site itself is one with a `share` of 0."""

    start: Integers
    end: Integers
    share: Floats

    def of(self, values: Floats) -> Floats:
        """Of (site, ...)."""
        return values[self.start] + (self.share * (values[self.end] - values[self.start]).T).T


def clear_stations(structure: AttachedStructure, recovery: Recovery) -> Stations:
    """The sites beyond the reach of all corners, and the places where the lines between sites pass that reach."""
    distance, _ = distance_in_reaches(structure, recovery.points, of_bases=True)
    clear, pairs = np.flatnonzero(distance >= 1), []
    for block, sites in zip(recovery.blocks, recovery.sites, strict=True):
        crossed = sites[(distance[sites].min(axis=1) < 1) & (distance[sites].max(axis=1) >= 1)]
        lines = crossed[:, LINES_OF_CELL[block.cell.corners]].reshape(-1, 3)
        pairs += [lines[:, :2], lines[:, 1:]]
    start, end = np.concatenate(pairs).T
    crosses = (distance[start] < 1) != (distance[end] < 1)
    start, end = start[crosses], end[crosses]
    share = (1 - distance[start]) / (distance[end] - distance[start])
    return Stations(np.append(clear, start), np.append(clear, end), np.append(np.zeros(len(clear)), share))


def singular_corners(structure: AttachedStructure) -> Iterator[Singularity]:
    for seat in structure.seats:
        for cause, corners in seat.corners.items():
            yield from (Singularity(place_of(each.round(9)), seat.part.name, cause, seat.reach, ()) for each in corners)
