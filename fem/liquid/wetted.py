"""The part of an assembly's cells that lies below a level, as triangles in the cells' own coordinates."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fem.binding.assembly import Assembly, SurfaceBlock
from fem.binding.liquids import MovingLiquid
from meshes.arrays import Floats, Integers
from meshes.surface.cleaning import components

NEAR = 1e-6  # of the size
_AT_THE_LEVEL = 0.4  # of the size of a triangle, so that the shore is smooth
_PIECES = 8  # of an open edge
_HALVES = {3: [[0, 1, 2]], 4: [[0, 1, 2], [0, 2, 3]]}


class Patch(NamedTuple):
    """Some cells of one block, or parts of them, that a liquid lies on."""

    block: SurfaceBlock
    rows: Integers
    sides: Integers  # 1 where the cell's normal points out of the liquid, and else -1

    def positions(self, natural: Floats) -> Floats:
        """From (part, point, 2) to (part, point, 3)."""
        return self.block.cell.shapes(natural) @ self.block.positions[self.rows]

    def part(self, chosen: np.ndarray) -> "Patch":
        return Patch(self.block, self.rows[chosen], self.sides[chosen])


class Triangles(NamedTuple):
    patch: Patch
    corners: Floats  # (triangle, 3, 2), counter-clockwise


def depths_of(liquid: MovingLiquid, points: Floats, size: float) -> Floats:
    """What lies in the level has none at all."""
    depths = liquid.level + points @ liquid.down
    return np.where(np.abs(depths) < NEAR * size, 0.0, depths)


def bodies_of(assembly: Assembly, liquid: MovingLiquid, patches: Sequence[Patch]) -> Iterator[list[Patch]]:
    """The wetted cells of each body of liquid. Those that stand open on the floor share one."""
    depths = depths_of(liquid, assembly.points, assembly.size)
    wet = [each.part(depths[each.block.nodes[each.rows]].max(axis=1) > 0) for each in patches]
    wet = [each for each in wet if len(each.rows)]
    if not wet:
        return
    cells = [each.block.nodes[each.rows] for each in wet]
    deepest = [own[np.arange(len(own)), depths[own].argmax(axis=1)] for own in cells]
    links = [
        np.stack(np.broadcast_arrays(first[:, None], own), axis=-1)[depths[own] > 0]
        for first, own in zip(deepest, cells, strict=True)
    ]
    rims = np.concatenate([each.block.nodes[each.rows[cell], side] for each, (cell, side) in _open_sides(wet)])
    feet = rims[depths[rims] > depths[np.concatenate(deepest)].max() - NEAR * assembly.size]
    body = components(len(depths), np.concatenate([*links, np.column_stack([feet[:-1], feet[1:]])]))
    for number in np.unique(body[np.concatenate(deepest)]):
        parts = [each.part(body[first] == number) for each, first in zip(wet, deepest, strict=True)]
        yield [each for each in parts if len(each.rows)]


def _open_sides(patches: Sequence[Patch]) -> Iterator[tuple[Patch, tuple[Integers, ...]]]:
    """Of each patch, the cells and sides that no neighbour continues with the liquid on the same hand."""
    keys, ways = [], []
    for block, rows, sides in patches:
        start = block.nodes[rows, : block.cell.corners].astype(np.int64)
        end = np.roll(start, -1, axis=1)
        keys.append(np.minimum(start, end) * 2**31 + np.maximum(start, end))
        ways.append(np.sign(end - start) * sides[:, None])
    _, edge = np.unique(np.concatenate([each.ravel() for each in keys]), return_inverse=True)
    balance = np.bincount(edge, np.concatenate([each.ravel() for each in ways]))
    is_open = np.split(balance[edge] != 0, np.cumsum([each.size for each in keys])[:-1])
    for patch, own, shape in zip(patches, is_open, keys, strict=True):
        yield patch, np.nonzero(own.reshape(shape.shape))


class Rims(NamedTuple):
    """The open edges of a body's cells."""

    points: Floats  # (edge, point, 3), counter-clockwise round the wall as seen from outside the liquid
    nodes: Integers  # (edge, 3): its ends, and its middle or else an end again
    lengths: Floats  # that each of those stands for


def rims_of(patches: Sequence[Patch]) -> Rims:
    points, nodes, lengths, shares = [], [], [], np.linspace(0, 1, _PIECES + 1)[:, None]
    for patch, (cell, side) in _open_sides(patches):
        ends = np.column_stack([side, (side + 1) % patch.block.cell.corners])
        start, end = np.moveaxis(patch.block.cell.nodes[ends][:, :, None], 1, 0)
        own = patch.part(cell).positions(start + shares * (end - start))
        points.append(np.where(patch.sides[cell, None, None] > 0, own, own[:, ::-1]))
        is_curved = len(patch.block.cell.nodes) > patch.block.cell.corners
        three = np.column_stack([ends, side + is_curved * patch.block.cell.corners])
        nodes.append(np.take_along_axis(patch.block.nodes[patch.rows[cell]], three, axis=1))
        length = np.linalg.norm(np.diff(own, axis=1), axis=2).sum(axis=1)
        lengths.append(np.outer(length, [1 / 6, 1 / 6, 2 / 3] if is_curved else [1 / 2, 1 / 2, 0]))
    return Rims(*map(np.concatenate, (points, nodes, lengths)))


def wetted_triangles(patch: Patch, liquid: MovingLiquid, longest: float, size: float) -> tuple[Triangles, Floats]:
    """None is longer than `longest`. Also the shore, as (segment, 2, 3)."""
    halves = patch.block.cell.nodes[_HALVES[patch.block.cell.corners]]
    patch, corners = (
        patch.part(np.arange(len(patch.rows)).repeat(len(halves))),
        np.tile(halves, (len(patch.rows), 1, 1)),
    )
    while True:
        places = patch.positions(corners)
        is_wet = depths_of(liquid, places, size) > 0
        lengths = np.linalg.norm(np.roll(places, -1, axis=1) - places, axis=2)
        at_the_level = is_wet.any(axis=1) & ~is_wet.all(axis=1)
        is_long = lengths.max(axis=1) > longest * np.where(at_the_level, _AT_THE_LEVEL, 1)
        if not is_long.any():
            return _clipped(patch, corners, liquid, size)
        first, second, apex = np.moveaxis(_starting_at(corners[is_long], lengths[is_long].argmax(axis=1)), 1, 0)
        middle, long = (first + second) / 2, np.flatnonzero(is_long)
        patch = patch.part(np.concatenate([np.flatnonzero(~is_long), long, long]))
        corners = np.concatenate(
            [corners[~is_long], np.stack([first, middle, apex], 1), np.stack([middle, second, apex], 1)]
        )


def _starting_at(values: Floats, corner: Integers) -> Floats:
    return values[np.arange(len(corner))[:, None], (corner[:, None] + np.arange(3)) % 3]


def _clipped(patch: Patch, corners: Floats, liquid: MovingLiquid, size: float) -> tuple[Triangles, Floats]:
    """The level cuts one corner from the two others."""
    depths = depths_of(liquid, patch.positions(corners), size)
    count = np.sum(depths > 0, axis=1)
    whole, cut = np.flatnonzero(count == 3), np.flatnonzero((count == 1) | (count == 2))
    is_tip = count[cut] == 1
    lone = np.argmax((depths[cut] > 0) == is_tip[:, None], axis=1)
    own, heights = _starting_at(corners[cut], lone), _starting_at(depths[cut], lone)
    shore = own[:, :1] + (own[:, 1:] - own[:, :1]) * (heights[:, :1] / (heights[:, :1] - heights[:, 1:]))[..., None]
    five = np.concatenate([own, shore], axis=1)
    kept = [corners[whole], five[is_tip][:, [0, 3, 4]], five[~is_tip][:, [3, 1, 2]], five[~is_tip][:, [3, 2, 4]]]
    rows = np.concatenate([whole, cut[is_tip], cut[~is_tip], cut[~is_tip]])
    return Triangles(patch.part(rows), np.concatenate(kept)), patch.part(cut).positions(shore)
