"""The cells of a revolution with attachments, as the surface elements and the recovery of stresses take them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from elements.surface.cells import CELLS
from fem.binding.assembly import SurfaceBlock
from fem.binding.attached.structure import AttachedStructure
from fem.binding.attached.walls import Walls, walls_at
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.regions import ShellCells
from fem.binding.mesh.supports import bind_supports
from fem.binding.mesh.topology import Topology
from fem.errors import AnalysisError, Findings, InputError
from fem.model.added_walls import end_of
from fem.surface.attached.meshing import cells_of
from fem.surface.attached.saddles import hold_of
from fem.surface.generated.assembling import with_rings_and_supports
from fem.surface.generated.grid import Grid
from fem.surface.generated.spacing import Fineness
from meshes.arrays import Floats, Integers
from meshes.errors import GeometryError
from meshes.surface.mesh import surface_kinds

_UNMESHABLE = "Calotte cannot mesh these attachments; move them apart, or away from a joint"


@dataclass(frozen=True, eq=False, kw_only=True)
class AttachedMesh(BoundMesh):
    structure: AttachedStructure
    grid: Grid
    at_slots: Walls

    def walls_at_slots(self, slots: Integers) -> tuple[Floats, Floats]:
        return self.at_slots.thickness[slots], self.at_slots.along[slots]


def mesh_of(structure: AttachedStructure, fineness: Fineness) -> AttachedMesh:
    try:
        grid, mesh, shell, bases = cells_of(structure, fineness)
    except GeometryError as error:
        raise AnalysisError(_UNMESHABLE) from error
    topology = Topology(mesh.points, {kind: mesh.cells[kind] for kind in surface_kinds(mesh)})
    # At a pole or a step, a hair toward the cell's middle tells which side a slot lies on.
    middles = np.concatenate([mesh.points[each].mean(axis=1) for each in topology.cells.values()])[topology.cell]
    at_slots = walls_at(structure, shell[topology.cell], mesh.points[topology.node] * (1 - 1e-10) + 1e-10 * middles)
    _check_cells(topology, at_slots.normal)

    findings, ends = Findings(), {end_of(each) for each in structure.model.nozzles}
    at_ends = bind_supports(structure.model, ShellCells(mesh, topology, shell), findings, only=ends)
    findings.raise_problems()
    member = np.concatenate([each[:, -1] for each in topology.per_kind(at_slots.member)])
    member[np.isin(shell, [number for number, each in structure.added.items() if not each.lies_in_host])] = -1
    assembly = with_rings_and_supports(grid, list(_blocks(structure, topology, shell, at_slots.normal)), member)
    names = [*assembly.shell_names, *(each.name for each in structure.added.values())]
    holds = [*assembly.holds, *at_ends.holds, *map(hold_of, structure.seats, bases)]
    thickness = np.zeros(len(names))
    thickness[shell[topology.cell]] = at_slots.thickness
    return AttachedMesh(
        mesh,
        topology,
        shell,
        assembly=replace(assembly, holds=holds, shell_names=names),
        supports=at_ends,
        directors=at_slots.normal,
        turned=np.zeros(len(shell), dtype=bool),
        materials=(),
        sections=structure.sections,
        thickness=thickness,
        axes=np.zeros((len(names), 3)),
        structure=structure,
        grid=grid,
        at_slots=at_slots,
    )


def _blocks(
    structure: AttachedStructure, topology: Topology, shell: Integers, normals: Floats
) -> Iterator[SurfaceBlock]:
    by_kind = topology.per_kind(shell[topology.cell]), topology.per_kind(normals)
    for (kind, nodes), shells, directors in zip(topology.cells.items(), *by_kind, strict=True):
        cell, positions = CELLS[kind], topology.points[nodes]
        at_points = walls_at(structure, shells.ravel(), (cell.shapes_at_points @ positions).reshape(-1, 3))
        yield SurfaceBlock(
            cell=cell,
            nodes=nodes,
            positions=positions,
            directors=directors,
            shell=shells[:, 0],
            wall=structure.sections.wall(shells[:, 0], at_points.thickness.reshape(nodes.shape)),
            axis=at_points.along.reshape(positions.shape),
        )


def _check_cells(topology: Topology, normals: Floats) -> None:
    """No answer must come from a cell that is folded."""
    try:
        is_sound = np.vecdot(topology.normals, normals).min() > 0.5
    except InputError:
        is_sound = False
    if not is_sound:
        raise AnalysisError(_UNMESHABLE)
