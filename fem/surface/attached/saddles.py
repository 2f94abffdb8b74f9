"""The cells of a saddle's web and ribs, which hang from lines of its shell's grid, and its base as a support."""

import numpy as np

from elements.surface.unknowns import PER_NODE
from fem.binding.assembly import Hold
from fem.binding.attached.seats import Seat
from fem.binding.attached.structure import AttachedStructure
from fem.surface.attached.cells import GrowingMesh
from fem.surface.attached.collars import graded_stations
from fem.surface.generated.grid import Grid
from fem.surface.generated.spacing import Patch
from meshes.arrays import Floats, Integers
from meshes.attached.host import angles_of
from meshes.profile.curves import R, Z

_AT_A_CORNER = 0.6  # of the distance at which its stress is read: the size of the coarsest cell there
_ALONG_Z = 2


def patch_of(seat: Seat) -> Patch:
    corners = np.concatenate(list(seat.corners.values()))
    return Patch(seat.geometry.selection(seat.part.on), corners, _AT_A_CORNER * seat.reach, angles_of(corners).tolist())


def add_saddle(cells: GrowingMesh, structure: AttachedStructure, grid: Grid, seat: Seat, fineness: float) -> Integers:
    """Returns the nodes of its base."""
    offsets = seat.offsets(grid.theta[:-1])
    columns = np.flatnonzero(np.abs(offsets) <= seat.half_span + 1e-6)
    columns = columns[np.argsort(offsets[columns])]
    longest = seat.part.height - seat.geometry.positions[seat.joint, R] * np.cos(seat.half_span)
    shares = graded_stations(longest, _AT_A_CORNER * seat.reach, 2 * seat.reach, longest / 3, fineness) / longest

    def hanging_from(top: Integers) -> Integers:
        """(row, node): straight down to the base."""
        drops = np.outer(shares[1:], seat.part.height - cells.points[top] @ seat.down)
        return np.vstack([top, cells.numbered(cells.points[top] + drops[..., None] * seat.down)])

    web = hanging_from(grid.nodes[seat.joint, columns])
    cells.add_plate(web, structure.wall_number(seat.part, "web"), np.eye(3)[_ALONG_Z])
    base = [web[-1]]
    if seat.ribs:
        own = grid.rows[np.isin(grid.mesh.owner, seat.ribs.stretch.members)]
        rows = np.append(own[:, :2], own[-1, 2])
        middle = int(np.argmax(rows == seat.joint))
        for offset in seat.rib_offsets:
            place = int(np.abs(offsets[columns] - offset).argmin())
            rib = hanging_from(grid.nodes[rows, columns[place]])
            rib[:, middle] = web[:, place]
            cells.add_plate(rib, structure.wall_number(seat.part, "ribs"), seat.side)
            base.append(rib[-1])
    return np.unique(np.concatenate(base))


def hold_of(seat: Seat, base: Integers) -> Hold:
    held = ~((np.arange(PER_NODE) == _ALONG_Z) & seat.part.sliding)
    center: Floats = seat.part.height * seat.down + [0, 0, seat.geometry.positions[seat.joint, Z]]
    return Hold(seat.part.name, base, held, np.zeros((1, PER_NODE)), center, axes=np.eye(3))
