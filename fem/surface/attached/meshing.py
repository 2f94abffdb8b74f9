"""The points and cells of a revolution with its attachments, at one fineness."""

from copy import copy
from typing import NamedTuple

import numpy as np

from fem.binding.attached.holes import Collar
from fem.binding.attached.structure import AttachedStructure
from fem.binding.attached.walls import shells_on_hosts
from fem.errors import InputError
from fem.model.added_walls import end_of
from fem.model.attachments import Nozzle
from fem.surface.attached.cells import GrowingMesh
from fem.surface.attached.collars import rings_of
from fem.surface.attached.filling import cells_in_the_way, filling
from fem.surface.attached.saddles import add_saddle, patch_of
from fem.surface.generated.grid import Grid
from fem.surface.generated.spacing import Fineness, Patch
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.grids import grid_lines
from meshes.surface.mesh import Mesh


class AttachedCells(NamedTuple):
    grid: Grid  # with the mesh's own nodes; those that have made way are not to be used
    mesh: Mesh  # its groups are each hole's junction by the hole's name, and each nozzle's end
    shell: Integers  # of each cell, as `walls_at` takes it
    bases: list[Integers]  # the nodes of each saddle's


def grid_of(structure: AttachedStructure, fineness: Fineness) -> Grid:
    patches = [Patch(each.hole.stretch.members, each.outline, each.outer_cell) for each in structure.collars]
    return Grid(structure, fineness, [*patches, *map(patch_of, structure.seats)])


def cells_of(structure: AttachedStructure, fineness: Fineness) -> AttachedCells:
    grid, local = grid_of(structure, fineness), float(np.sqrt(fineness.along * fineness.across))
    of_grid, cells = grid.at_cell_nodes(grid.nodes[grid.rows]), GrowingMesh(grid.points)
    rims: dict[str, Integers] = {}
    edges = [_add_collar(cells, rims, structure, each, local) for each in structure.collars]
    taken = [
        cells_in_the_way(grid, of_grid, collar, cells.points[edge], local)
        for collar, edge in zip(structure.collars, edges, strict=True)
    ]
    by_kind, shells = {}, []
    if taken:
        by_kind["triangle6"], hosts, middles = filling(cells.points, of_grid, taken, structure.collars, edges)
        cells.numbered(middles)
        shells.append(hosts)
    bases = [add_saddle(cells, structure, grid, seat, local) for seat in structure.seats]
    shell = shells_on_hosts(structure, grid.mesh.owner.repeat(grid.cells_across), grid.points[of_grid[:, -1]])
    _check_saddles_clear(structure, cells, of_grid, shell, taken)
    kept = np.all([np.ones(len(shell), dtype=bool), *(~each for each in taken)], axis=0)
    cells.add(of_grid[kept], shell[kept])
    by_kind = {"quad9": np.concatenate(cells.quads)} | by_kind

    used = np.unique(np.concatenate([each.ravel() for each in by_kind.values()]))
    number = np.zeros(len(cells.points), dtype=np.intp)
    number[used] = np.arange(len(used))
    grid = copy(grid)
    grid.nodes, grid.points = number[grid.nodes], cells.points[used]
    by_kind, rims = ({name: number[each] for name, each in own.items()} for own in (by_kind, rims))
    mesh = _with_rims(grid.points, by_kind, rims)
    return AttachedCells(grid, mesh, np.concatenate([*cells.shells, *shells]), [number[each] for each in bases])


def _add_collar(
    cells: GrowingMesh, rims: dict[str, Integers], structure: AttachedStructure, collar: Collar, fineness: float
) -> Integers:
    """With its pad and its neck. Returns the nodes of its outer edge."""
    hole, rings = collar.hole, rings_of(collar, fineness)
    nodes, is_outward, seam = cells.numbered(rings.on_host), hole.bore.side > 0, 2 * rings.pad_layers
    rims[hole.part.name] = nodes[0]
    if seam:
        cells.add_band(nodes[: seam + 1], structure.wall_number(hole.part, "pad"), is_outward)
    cells.add_band(nodes[seam:], hole.stretch.members[0], is_outward)
    if rings.on_neck is not None and isinstance(hole.part, Nozzle):
        neck = np.vstack([nodes[0], cells.numbered(rings.on_neck[1:])])
        cells.add_band(neck, structure.wall_number(hole.part, "neck"), is_outward=False)
        rims[end_of(hole.part)] = neck[-1]
    return nodes[-1]


def _check_saddles_clear(
    structure: AttachedStructure, cells: GrowingMesh, of_grid: Integers, shell: Integers, taken: list[Flags]
) -> None:
    """No cell that makes way for a collar may be a wear plate's, or carry a web or a rib."""
    supports = [number for number, each in structure.added.items() if each.is_support]
    hanging = np.concatenate(cells.quads)[np.isin(np.concatenate(cells.shells), supports)] if supports else ()
    for collar, own in zip(structure.collars, taken, strict=True):
        if np.isin(of_grid[own], hanging).any() or np.isin(shell[own], list(structure.added)).any():
            raise InputError(f"{collar.hole.part.label}: it lies too near a saddle to be meshed; move one")


def _with_rims(points: Floats, cells: dict[str, Integers], rims: dict[str, Integers]) -> Mesh:
    """Each rim becomes a group of lines."""
    lines, groups = np.empty((0, 3), np.intp), {}
    for name, nodes in rims.items():
        own = grid_lines(np.append(nodes, nodes[0]))
        groups[name] = {"line3": len(lines) + np.arange(len(own))}
        lines = np.vstack([lines, own])
    return Mesh(points, cells | {"line3": lines}, groups)
