"""The cells of a saddle's or a lug's web and ribs, which hang from lines of its shell's grid, and its support."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from elements.surface.unknowns import PER_NODE
from fem.binding.assembly import Assembly, Hold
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

_AT_A_CORNER = 1.5  # of the distance at which its stress is read: the size of the grid's cells there
_GROWTH = 0.35
_TO_BASE, _SIDEWAYS, _ALONG_Z = range(3)  # the rows of its axes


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
    """A lug may tip about its end: only the base plate's edge is held in the plane of that plate."""
    part, whole, directions = seat.part, np.unique(np.concatenate(base)), np.arange(PER_NODE)
    held = []
    if isinstance(part, Saddle):
        held = [(whole, (directions != _ALONG_Z) | (not part.sliding))]
    elif isinstance(part, Lug) and part.support != "none":
        in_plane = [_SIDEWAYS, _TO_BASE] if part.support == "bolted" else [_SIDEWAYS]
        held = [(whole, directions == _ALONG_Z), (base[0], np.isin(directions, in_plane))]
    center: Floats = seat.plates.base * seat.down + [0, 0, seat.geometry.positions[seat.joint, Z]]
    axes = np.array([seat.down, seat.side, [0, 0, 1.0]])
    return replace(
        assembly,
        holds=[*assembly.holds, *(Hold(part.name, *each, np.zeros((1, PER_NODE)), center) for each in held)],
        framed=np.append(assembly.framed, whole),
        frames=np.concatenate([assembly.frames, np.tile(axes, (len(whole), 1, 1))]),
    )
