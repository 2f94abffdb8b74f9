"""A structure in its imperfect shape: the curves of a profile, or the nodes of an assembly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elements.arrays import unit
from elements.surface.geometry import CellGeometry
from fem.binding.assembly import Assembly, SurfaceBlock
from fem.binding.imperfections.deviations import Deviation, total_shift
from fem.binding.profile.points import in_first_plane
from fem.binding.profile.structure import ProfileStructure
from meshes.arrays import Floats
from meshes.profile.curves import Curve, Shifted

_SEARCHED = np.linspace(0, 1, 4001)
_SAMPLES = 24  # of the shift, within the length that a cell may have
_KNOT_SPACING = 3  # such lengths


def crooked_profile(structure: ProfileStructure) -> ProfileStructure:
    """Its deviations are all symmetric. Fractions stay as they are, which moves a place by the second order."""
    geometry, deviations = structure.geometry, structure.deviations

    def shift(places: Floats) -> Floats:
        moved = total_shift(deviations, in_first_plane(places))[:, [0, 2]]
        if geometry.revolved:
            moved[places[:, 0] < 1e-9 * geometry.size, 0] = 0
        return moved

    def crooked(curve: Curve) -> Curve:
        places = in_first_plane(curve.evaluate(_SEARCHED)[0])
        density = curve.length / np.min([each.size_along(places) for each in deviations], axis=0)
        cells = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(_SEARCHED))) + _SEARCHED

        def spaced(per_cell: float) -> Floats:
            return np.interp(np.linspace(0, cells[-1], int(np.ceil(per_cell * cells[-1])) + 1), cells, _SEARCHED)

        fractions = spaced(_SAMPLES)
        shifts = shift(curve.evaluate(fractions)[0])
        if np.abs(shifts).max() < 1e-14 * geometry.size:
            return curve
        return Shifted(curve, fractions, shifts, knots=spaced(1 / _KNOT_SPACING)[1:-1])

    moves = dict(zip(geometry.points, shift(np.array(list(geometry.points.values()))), strict=True))
    joints = list(geometry.joints)
    return replace(
        structure,
        geometry=replace(
            geometry,
            points={name: each + moves[name] for name, each in geometry.points.items()},
            members=[replace(each, curve=crooked(each.curve)) for each in geometry.members],
        ),
        rings=[replace(each, centroid=each.centroid + moves[joints[each.joint]]) for each in structure.rings],
        deviations=(),
    )


def crooked_assembly(assembly: Assembly, deviations: Sequence[Deviation]) -> Assembly:
    shifts = total_shift(deviations, assembly.points)
    for legs in (each for each in assembly.beams if not each.name):  # they stay straight, and on their feet
        heights = assembly.points[legs.nodes, 2]
        shifts[legs.nodes] = total_shift(deviations, _tops(assembly.points[legs.nodes])).reshape(*heights.shape, 3)
        shifts[legs.nodes] *= ((heights - heights.min()) / np.ptp(heights))[..., None]
    points = assembly.points + shifts
    tilts = _shared([_tilts(each, points) for each in assembly.blocks], assembly.blocks)
    blocks = [
        replace(each, positions=points[each.nodes], directors=unit(each.directors + tilt))
        for each, tilt in zip(assembly.blocks, tilts, strict=True)
    ]
    return replace(assembly, points=points, blocks=blocks)


def _tops(points: Floats) -> Floats:
    tops = points.reshape(-1, 3).copy()
    tops[:, 2] = tops[:, 2].max()
    return tops


def _tilts(block: SurfaceBlock, points: Floats) -> Floats:
    """(cell, node, 3): the change in each cell's own normal. From its inner points, as it may have none at a pole."""
    change = CellGeometry(block.cell, points[block.nodes]).normal - block.geometry.normal
    return block.cell.from_points(block.cell.nodes) @ change


def _shared(tilts: Sequence[Floats], blocks: Sequence[SurfaceBlock]) -> list[Floats]:
    """Cells that had one director at a node keep one."""
    keys = [np.column_stack([each.nodes.ravel(), each.directors.reshape(-1, 3).round(5) + 0.0]) for each in blocks]
    _, group, counts = np.unique(np.concatenate(keys), axis=0, return_inverse=True, return_counts=True)
    sums = np.zeros((len(counts), 3))
    np.add.at(sums, group.ravel(), np.concatenate([each.reshape(-1, 3) for each in tilts]))
    parts = np.split((sums / counts[:, None])[group.ravel()], np.cumsum([each.nodes.size for each in blocks])[:-1])
    return [part.reshape(each.shape) for part, each in zip(parts, tilts, strict=True)]
