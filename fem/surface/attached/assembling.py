"""The cells of a revolution with attachments, as the surface elements and the recovery of stresses take them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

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
from fem.model.attachments import Lug
from fem.surface.attached.brackets import with_support_of
from fem.surface.attached.ends import with_supports_at_ends
from fem.surface.attached.plan import AttachedPlan
from fem.surface.attached.seams import seams_of
from fem.surface.generated.assembling import with_rings_and_supports
from fem.surface.generated.lines import JointLines, Line
from meshes.arrays import Floats, Integers
from meshes.attached.lattice import Lattice
from meshes.surface.grids import grid_lines
from meshes.surface.mesh import Mesh


class UnmeshableError(AnalysisError):
    def __init__(self) -> None:
        super().__init__("Calotte cannot mesh these attachments; move them apart, or away from a joint")


@dataclass(frozen=True, eq=False)
class AttachedLines(JointLines):
    structure: AttachedStructure
    points: Floats
    at_joints: Mapping[int, Line]  # a joint that a hole cuts has none
    rims: Mapping[str, Sequence[Integers]]

    def line(self, joint: int) -> Line:
        return self.at_joints[joint]


def _lines_of(plan: AttachedPlan, lattice: Lattice) -> AttachedLines:
    roots = plan.roots

    def through(nodes: Integers, theta: Floats) -> Line:
        return Line(*lattice.along(*plan.skeleton.along(nodes[::2], theta[::2])))

    kept = np.concatenate([roots.triangles.ravel(), *(each.nodes.ravel() for each in roots.sheets)])
    lines = (roots.grid.line(joint) for joint in range(len(roots.structure.geometry.joints)))
    at_joints = {joint: through(*line) for joint, line in enumerate(lines) if np.isin(line.nodes, kept).all()}
    rims = {name: [through(each, np.zeros(len(each))).nodes for each in own] for name, own in roots.rims.items()}
    return AttachedLines(roots.structure, roots.points_at(lattice.root, lattice.places), at_joints, rims)


@dataclass(frozen=True, eq=False, kw_only=True)
class AttachedMesh(BoundMesh):
    """Its groups are each hole's junction by the hole's name, and the ends of nozzles and lugs."""

    structure: AttachedStructure
    lines: JointLines
    divisions: int
    at_slots: Walls

    def walls_at_slots(self, slots: Integers) -> tuple[Floats, Floats]:
        return self.at_slots.thickness[slots], self.at_slots.along[slots]


def mesh_of(plan: AttachedPlan) -> AttachedMesh:
    structure, lattice = plan.roots.structure, Lattice(plan.closed, plan.divisions)
    lines = _lines_of(plan, lattice)
    shell, topology = plan.roots.shell[lattice.root_of_cells], Topology(lines.points, lattice.cells)
    # At a pole or a step, a hair toward the cell's middle tells which side a slot lies on.
    middles = np.concatenate([lines.points[each].mean(axis=1) for each in topology.cells.values()])[topology.cell]
    at_slots = walls_at(structure, shell[topology.cell], lines.points[topology.node] * (1 - 1e-10) + 1e-10 * middles)
    _check_cells(topology, at_slots.normal)

    mesh, findings, ends = _with_rims(lines, lattice), Findings(), {end_of(each) for each in structure.model.nozzles}
    at_ends = bind_supports(structure.model, ShellCells(mesh, topology, shell), findings, only=ends)
    findings.raise_problems()
    member = np.concatenate([each[:, -1] for each in topology.per_kind(at_slots.member)])
    member[np.isin(shell, [number for number, each in structure.added.items() if not each.lies_in_host])] = -1
    assembly = with_rings_and_supports(lines, list(_blocks(structure, topology, shell, at_slots.normal)), member)
    names = [*assembly.shell_names, *(each.name for each in structure.added.values())]
    seams = seams_of(topology, shell, at_slots, structure)
    assembly = replace(assembly, shell_names=names, seams=seams)
    assembly, imposed = with_supports_at_ends(assembly, at_ends, at_slots.thickness.max())
    for seat in structure.seats:
        assembly = with_support_of(assembly, seat, lines.rims[seat.part.name])
    thickness = np.zeros(len(names))
    thickness[shell[topology.cell]] = at_slots.thickness
    return AttachedMesh(
        mesh,
        topology,
        shell,
        assembly=assembly,
        supports=replace(at_ends, imposed=imposed),
        directors=at_slots.normal,
        turned=np.zeros(len(shell), dtype=bool),
        walls=(),
        sections=structure.sections,
        thickness=thickness,
        axes=np.zeros((len(names), 3)),
        structure=structure,
        lines=lines,
        divisions=plan.divisions,
        at_slots=at_slots,
    )


def _with_rims(lines: AttachedLines, lattice: Lattice) -> Mesh:
    """Each rim becomes a group of lines."""
    structure = lines.structure
    names = [*(each.hole.name for each in structure.collars), *map(end_of, structure.model.nozzles)]
    rims = {name: lines.rims[name] for name in names}
    rims |= {end_of(each.part): lines.rims[each.part.name] for each in structure.seats if isinstance(each.part, Lug)}
    cells, groups = np.empty((0, 3), np.intp), {}
    for name, chains in rims.items():
        own = np.concatenate([grid_lines(each) for each in chains])
        groups[name] = {"line3": len(cells) + np.arange(len(own))}
        cells = np.vstack([cells, own])
    return Mesh(lines.points, lattice.cells | {"line3": cells}, groups)


def _blocks(
    structure: AttachedStructure, topology: Topology, shell: Integers, normals: Floats
) -> Iterator[SurfaceBlock]:
    by_kind = topology.per_kind(shell[topology.cell]), topology.per_kind(normals)
    for (kind, nodes), shells, directors in zip(topology.cells.items(), *by_kind, strict=True):
        cell, positions = CELLS[kind], topology.points[nodes]
        places = cell.shapes_at_points @ positions
        at_points = walls_at(structure, shells.ravel(), places.reshape(-1, 3))
        yield SurfaceBlock(
            cell=cell,
            nodes=nodes,
            positions=positions,
            directors=directors,
            shell=shells[:, 0],
            wall=structure.sections.wall(
                shells[:, 0],
                at_points.thickness.reshape(nodes.shape),
                partial(np.hypot, places[..., 0], places[..., 1]),
            ),
            axis=at_points.along.reshape(positions.shape),
        )


def _check_cells(topology: Topology, normals: Floats) -> None:
    """No answer must come from a cell that is folded."""
    try:
        is_sound = np.vecdot(topology.normals, normals).min() > 0.5
    except InputError:
        is_sound = False
    if not is_sound:
        raise UnmeshableError
