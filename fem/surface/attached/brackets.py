"""The cells of a saddle's or a lug's web and ribs, which hang from lines of its shell's grid, and its support."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from elements.surface.lines import line_shares
from elements.surface.unknowns import PER_NODE
from fem.binding.assembly import Assembly, Hold, Tie
from fem.binding.attached.seats import Seat
from fem.binding.attached.structure import AttachedStructure
from fem.model.attachments import Lug, Saddle
from fem.surface.attached.cells import GrowingMesh, sheet_of
from fem.surface.attached.collars import stations_along
from fem.surface.generated.grid import Grid
from fem.surface.generated.spacing import Patch
from meshes.arrays import Floats, Integers
from meshes.attached.host import angles_of
from meshes.profile.curves import R, Z
from meshes.surface.grids import grid_lines

_AT_A_CORNER = 1.5  # of the distance at which its stress is read: the size of the grid's cells there
_GROWTH = 0.35
_FIRM = 1e3  # times E t, for a lug's support
_ALONG_Z = 2


def patch_of(seat: Seat) -> Patch:
    corners = np.concatenate(list(seat.corners.values()))
    return Patch(seat.geometry.selection(seat.part.on), corners, _AT_A_CORNER * seat.reach, angles_of(corners).tolist())


def add_bracket(cells: GrowingMesh, structure: AttachedStructure, grid: Grid, seat: Seat, fineness: float) -> None:
    """Its rim is its base: that of the web, and then of each rib."""
    offsets, plates = seat.offsets(grid.theta[:-1]), seat.plates
    columns = np.flatnonzero(np.abs(offsets) <= plates.half_span + 1e-6)
    columns = columns[np.argsort(offsets[columns])]
    offsets = offsets[columns]
    longest = plates.base - seat.geometry.positions[seat.joint, R] * np.cos(plates.half_span)
    shares = stations_along(longest, lambda drop: _AT_A_CORNER * seat.reach + _GROWTH * drop, fineness) / longest

    web = np.vstack([grid.nodes[seat.joint, columns], cells.nodes_on(seat.on_web, shares[1:], offsets)])
    cells.sheets.append(sheet_of(seat.on_web, web, shares, offsets, structure.wall_number(seat.part, "web"), False))
    cells.rims[seat.part.name] = [web[-1]]
    if not seat.ribs:
        return
    is_under, host = np.isin(grid.mesh.owner, seat.ribs.stretch.members), seat.ribs.stretch.host
    rows = np.append(grid.rows[is_under, :2], grid.rows[is_under][-1, 2])
    distances = np.append(0, np.cumsum(grid.mesh.lengths[is_under].repeat(2) / 2))
    runs_up = host.meridian(distances[:1])[1][0, Z] > 0
    for offset in plates.rib_offsets:
        place, chart = int(np.abs(offsets - offset).argmin()), partial(seat.on_rib, offset=offset)
        rib = np.vstack([grid.nodes[rows, columns[place]], cells.nodes_on(chart, shares[1:], distances)])
        rib[:, np.argmax(rows == seat.joint)] = web[:, place]
        cells.sheets.append(sheet_of(chart, rib, shares, distances, structure.wall_number(seat.part, "ribs"), runs_up))
        cells.rims[seat.part.name].append(rib[-1])


def with_support_of(assembly: Assembly, seat: Seat, base: Sequence[Integers]) -> Assembly:
    part, no_springs = seat.part, np.zeros((1, PER_NODE))
    center: Floats = seat.plates.base * seat.down + [0, 0, seat.geometry.positions[seat.joint, Z]]
    if isinstance(part, Saddle):
        held = (np.arange(PER_NODE) != _ALONG_Z) | (not part.sliding)
        hold = Hold(part.name, np.unique(np.concatenate(base)), held, no_springs, center)
        return replace(assembly, holds=[*assembly.holds, hold])
    assert isinstance(part, Lug)
    if part.support == "none":
        return assembly
    ground = len(assembly.points)
    axes = np.array([[0, 0, 1.0], seat.side, *([seat.down] if part.support == "bolted" else [])])
    return replace(
        assembly,
        points=np.vstack([assembly.points, center]),
        holds=[*assembly.holds, Hold(part.name, np.array([ground]), np.ones(PER_NODE, bool), no_springs, center)],
        ties=[*assembly.ties, _tie(assembly, base[0], axes, _FIRM * assembly.modulus_range[1] * part.thickness)],
    )


def _tie(assembly: Assembly, edge: Integers, axes: Floats, stiffness: float) -> Tie:
    """Holds the mean shift of a base plate's edge, so that its reaction is even, and it may tip and grow with heat."""
    lines, ground = grid_lines(np.arange(len(edge))), len(assembly.points)
    shares = np.bincount(lines.ravel(), line_shares(assembly.points[edge[lines]]).ravel())
    directions = np.pad(axes, ((0, 0), (0, 3)))
    rows = np.append(shares / shares.sum(), -1)[:, None] * directions[:, None]
    return Tie(np.append(edge, ground), rows, np.full(len(axes), stiffness), ground, directions)
