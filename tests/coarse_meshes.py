"""Coarse meshes of any kind of cell on revolutions, as a user might bring them."""

from dataclasses import replace

import numpy as np

from meshes.surface.cleaning import cleaned
from meshes.surface.grids import grid_cells
from meshes.surface.mesh import MeshBuilder

_PARTS = {
    "quad": [[0, 1, 2, 3]],
    "quad8": [list(range(8))],
    "quad9": [list(range(9))],
    "triangle": [[0, 1, 2], [0, 2, 3]],
    "triangle6": [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]],
}


def grid_mesh(surface, across, along, kinds, jitter=0.0, keep=(), digits=None):
    """On surface(u, v), with u from 0 to 1 and v from 0 to `along`. The rows `keep` are not jittered along v."""
    u, v = np.meshgrid(np.arange(across + 1.0), np.arange(along + 1.0), indexing="ij")
    moves = jitter * np.random.default_rng(1).uniform(-1, 1, (2, *u.shape))
    moves[0, [0, -1]] = moves[1, :, [0, -1, *keep]] = 0
    moves[1, -1] = moves[1, 0]

    def with_middles(values):
        for axis in (0, 1):
            values = np.apply_along_axis(
                lambda row: np.interp(np.arange(2 * len(row) - 1) / 2, np.arange(len(row)), row), axis, values
            )
        return values

    points = np.stack(surface(with_middles(u + moves[0]) / across, with_middles(v + moves[1])), axis=-1)
    cells, builder = grid_cells(np.arange(points.size // 3).reshape(points.shape[:2])), MeshBuilder()
    points = points.reshape(-1, 3)
    at_pole = np.linalg.norm(points[cells[:, :4]] - points[cells[:, [1, 2, 3, 0]]], axis=2).min(axis=1) < 1e-9
    for index, kind in enumerate(kinds.split()):
        own = np.arange(len(cells)) % len(kinds.split()) == index
        if kind.startswith("triangle") and np.any(own & at_pole):  # such a cell collapses to one triangle
            pole = "quad" if kind == "triangle" else "quad8"
            builder.add(pole, cells[own & at_pole][:, _PARTS[pole][0]])
            own &= ~at_pole
        for part in _PARTS[kind]:
            builder.add(kind, cells[own][:, part])
    if digits:
        points = np.vectorize(lambda each: float(f"{each:.{digits}g}"))(points.round(12))
    mesh = builder.finish(points)
    if " " in kinds:  # cleaning would hide the mixture
        return mesh
    return replace(cleaned(mesh, merge=True), notes=())


def revolution(meridian, sector=1.0):
    """`meridian(v)` gives r and z, from the bottom up."""

    def surface(u, v):
        r, z = meridian(v)
        return r * np.cos(2 * np.pi * sector * u), r * np.sin(2 * np.pi * sector * u), z + 0 * u

    return surface


def pieces(*parts):
    """A meridian of (rows of cells, function of the fraction) one after another."""
    starts = np.cumsum([0, *(rows for rows, _ in parts)])

    def meridian(v):
        values = [
            np.broadcast_arrays(*part((v - start) / rows), v)[:2]
            for start, (rows, part) in zip(starts, parts, strict=False)
        ]
        return np.select([v <= end for end in starts[1:]], values)

    return meridian


def line(start, end):
    return lambda t: (start[0] + t * (end[0] - start[0]), start[1] + t * (end[1] - start[1]))


def arc(centre, radius, start, end, height=None):
    """Angles are in radians from the direction r."""
    return lambda t: (
        centre[0] + radius * np.cos(start + t * (end - start)),
        centre[1] + (height or radius) * np.sin(start + t * (end - start)),
    )
