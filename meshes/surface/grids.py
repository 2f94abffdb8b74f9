"""Meshes of curved nine-node cells on a parametric surface, and on a polygonal dome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.errors import GeometryError
from meshes.surface.cleaning import cleaned
from meshes.surface.mesh import Mesh, MeshBuilder, check_size

# The nine nodes of a cell as steps along the two directions of a grid.
STEPS = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)])


def grid_cells(grid: np.ndarray) -> np.ndarray:
    """From (2 m + 1, 2 n + 1, ...) to (m n, 9, ...)."""
    rows, columns = np.meshgrid(np.arange(0, grid.shape[0] - 1, 2), np.arange(0, grid.shape[1] - 1, 2), indexing="ij")
    return grid[rows.reshape(-1, 1) + STEPS[:, 0], columns.reshape(-1, 1) + STEPS[:, 1]]


def grid_lines(row: np.ndarray) -> np.ndarray:
    return np.stack([row[:-1:2], row[2::2], row[1::2]], axis=1)


def with_middles(edges: Floats) -> Floats:
    """The edges of a row of cells, and the middle of each cell between them."""
    return np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)


def _stations(divisions: int | Sequence[float]) -> Floats:
    edges = np.linspace(0, 1, divisions + 1) if isinstance(divisions, int) else np.array(divisions, dtype=float)
    if len(edges) < 2 or np.any(np.diff(edges) <= 0):
        raise GeometryError("divisions must be a number of cells, or a rising list of their edges")
    return with_middles(edges)


def _joined(builder: MeshBuilder, points: Floats, merge: bool) -> Mesh:
    mesh = builder.finish(points)
    return replace(cleaned(mesh, merge=True), warnings=(), notes=()) if merge else mesh


def parametric(
    surface: Callable[[Floats, Floats], Any], u: int | Sequence[float], v: int | Sequence[float], merge: bool
) -> Mesh:
    check_size(math.prod(2 * (each if isinstance(each, int) else len(each)) + 1 for each in (u, v)))
    first, second = np.meshgrid(_stations(u), _stations(v), indexing="ij")
    coordinates = list(surface(first, second))
    if len(coordinates) != 3:
        raise GeometryError("the surface must return x, y and z")
    points = np.stack(np.broadcast_arrays(*coordinates, first)[:3], axis=-1).reshape(-1, 3)
    builder, grid = MeshBuilder(), np.arange(first.size).reshape(first.shape)
    builder.add("quad9", grid_cells(grid))
    for name, row in (("u0", grid[0]), ("u1", grid[-1]), ("v0", grid[:, 0]), ("v1", grid[:, -1])):
        builder.add("line3", grid_lines(row), [name])
    return _joined(builder, points, merge)


def polygonal_dome(sides: int, radius: float, rise: float, along: int, across: int) -> Mesh:
    if sides < 3 or not 0 < rise <= radius:
        raise GeometryError("a polygonal dome needs three or more sides, and a rise from zero up to its radius")
    check_size(4 * sides * along * across)
    curvature_radius = (radius**2 + rise**2) / (2 * rise)
    slope = np.arcsin(min(radius / curvature_radius, 1.0)) * (1 - _stations(along))
    plan = np.outer(1 + 1j * np.tan(np.pi / sides) * (2 * _stations(across) - 1), curvature_radius * np.sin(slope))
    height = np.broadcast_to(rise - curvature_radius * (1 - np.cos(slope)), plan.shape)
    builder, panels = MeshBuilder(), []
    for side in range(sides):
        turned = plan * np.exp(2j * np.pi * side / sides)
        grid: Integers = side * plan.size + np.arange(plan.size).reshape(plan.shape)
        builder.add("quad9", grid_cells(grid), [f"panel {side + 1}"])
        builder.add("line3", grid_lines(grid[:, 0]), ["rim"])
        builder.add("line3", grid_lines(grid[0]), ["ridges"])
        panels.append(np.stack([turned.real, turned.imag, height], axis=-1).reshape(-1, 3))
    return _joined(builder, np.concatenate(panels), merge=True)
