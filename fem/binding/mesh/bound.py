"""Binds the shells, beams and supports of a model to its mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from elements.sections.wall import Sections
from elements.surface.cells import CELLS
from fem.binding.assembly import Assembly, SurfaceBlock
from fem.binding.mesh.beams import bind_beams
from fem.binding.mesh.cad import check_cad
from fem.binding.mesh.regions import ShellCells, cells_of_group, flags_of_group
from fem.binding.mesh.supports import MeshSupports, bind_supports
from fem.binding.mesh.topology import Topology
from fem.binding.walls import BoundWall, bind_wall
from fem.errors import Findings, InputError, listing
from fem.model.loads import Heat
from fem.model.model import Model
from fem.model.parts import Part, thickness_of
from fem.model.references import NO_THICKNESS
from fem.remarks import Note
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.cad import CadMesh
from meshes.surface.cleaning import cleaned, surface_kinds
from meshes.surface.mesh import Mesh, check_size, with_beams_on, with_groups_named

_DEFAULT_AXIS = (0.0, 0.0, 1.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class BoundMesh(ShellCells):
    assembly: Assembly
    supports: MeshSupports
    directors: Floats  # by slot
    turned: Flags  # the cells that faced against most of their shell

    # Of each shell.
    walls: Sequence[BoundWall]
    sections: Sections
    thickness: Floats
    axes: Floats  # whose projection on the surface is the direction s

    def walls_at_slots(self, slots: Integers) -> tuple[Floats, Floats]:
        """The thickness and the axis."""
        shell = self.shell[self.topology.cell[slots]]
        return self.thickness[shell], self.axes[shell]


def bind_mesh(model: Model, findings: Findings) -> BoundMesh:
    mesh = _clean_mesh(model, findings)
    topology = Topology(mesh.points, {kind: mesh.cells[kind] for kind in surface_kinds(mesh)})
    shell = _shell_of_cells(model, mesh, topology, findings)
    walls = []
    for each in model.shells:
        with findings.at(f'shell "{each.name}"'):
            walls.append(bind_wall(each, model, radius=0.0))
    with findings.at("mesh"):
        _ = topology.normals  # raises if a cell has none
        turned = topology.minority(shell)
    findings.raise_problems()
    topology = topology.turned_over(turned ^ np.array([each.flip for each in model.shells])[shell])

    surface = ShellCells(mesh, topology, shell)
    supports = bind_supports(model, surface, findings)
    mirrors = [(each.selection.nodes, each.mirror) for each in supports.at_nodes if each.mirror is not None]
    directors = topology.directors(mirrors)
    sections = Sections([each.section for each in walls])
    thickness = np.array([thickness_of(each) for each in model.shells]) - [each.corrosion for each in model.shells]
    axes = np.array([each.axis or _DEFAULT_AXIS for each in model.shells])
    assembly = Assembly(
        points=mesh.points,
        blocks=list(_blocks(surface, directors, sections, thickness, axes)),
        shell_names=[each.name for each in model.shells],
        shears=model.analysis.theory == "shear",
        beams=bind_beams(model, surface, directors, findings),
        holds=supports.holds,
        beds=supports.beds,
        framed=supports.framed,
        frames=supports.frames,
    )
    return BoundMesh(
        mesh,
        topology,
        shell,
        assembly=assembly,
        supports=supports,
        directors=directors,
        turned=turned,
        walls=walls,
        sections=sections,
        thickness=thickness,
        axes=axes,
    )


def _clean_mesh(model: Model, findings: Findings) -> Mesh:
    if model.mesh is None or not model.shells:
        raise InputError('kind = "mesh" needs `mesh`, the name of a file, and at least one [[shell]]; add them')
    if model.mesh.places is not None:  # refined from a clean one
        return model.mesh
    with findings.at("mesh"):
        check_size(len(model.mesh.points))
        if isinstance(model.mesh, CadMesh):
            check_cad(model, model.mesh, findings)
        mesh = with_beams_on(model.mesh, [beam.group for beam in model.beams])
        mesh = cleaned(with_groups_named(mesh, _names_in_use(model)), model.merge)
        findings.warnings += [f"mesh: {each}." for each in mesh.warnings]
        findings.warnings += [Note(f"mesh: {each}.") for each in mesh.notes]
    findings.raise_problems()
    return mesh


def parts_on_mesh(model: Model) -> list[Part]:
    """Those that may name a group or a place."""
    of_heat = [each for load in model.loads if isinstance(load, Heat) for each in (*load.faces, *load.edges)]
    return [*model.shells, *model.beams, *model.supports, *model.loads, *of_heat, *model.probes]


def _names_in_use(model: Model) -> Iterator[str]:
    """Every name that may be a group's."""
    for part in parts_on_mesh(model):
        for key in ("group", "at", "on"):
            value = getattr(part, key, None)
            yield from (each for each in (value if isinstance(value, tuple) else [value]) if isinstance(each, str))


def _shell_of_cells(model: Model, mesh: Mesh, topology: Topology, findings: Findings) -> Integers:
    shell = np.full(topology.cell[-1] + 1, -1)
    for index, each in enumerate(model.shells):
        with findings.at(f'shell "{each.name}"'):
            if each.name in (other.name for other in model.shells[:index]):
                raise InputError("two shells have this name; rename one")
            if (thickness := thickness_of(each)) is None:
                raise InputError(NO_THICKNESS)
            if not isinstance(thickness, float):
                raise InputError("in a mesh, `thickness` is one number; give each group a shell of its own")
            if each.corrosion >= thickness:
                raise InputError(f"`corrosion` leaves nothing of a thickness of {thickness:g}")
            cells = slice(None) if each.group is None else cells_of_group(each.group, mesh, topology)
            if np.any(shell[cells] >= 0):
                raise InputError(
                    f'it has cells of the shell "{model.shells[shell[cells].max()].name}"; give each its own `group`'
                )
            shell[cells] = index
    findings.raise_problems()
    if (bare := shell < 0).any():
        owners = [name for name in mesh.groups if np.any(bare & flags_of_group(name, mesh, topology))]
        x, y, z = mesh.points[topology.node[topology.cell == bare.argmax()]].mean(axis=0)
        raise InputError(
            f"shell: {bare.sum()} cell(s) belong to no shell, as around [{x:.6g}, {y:.6g}, {z:.6g}]; "
            + (f"add a shell for their group: {listing(owners)}" if owners else "put them in a group, or drop `group`")
        )
    return shell


def _blocks(
    surface: ShellCells, directors: Floats, sections: Sections, thickness: Floats, axes: Floats
) -> Iterator[SurfaceBlock]:
    topology = surface.topology
    by_kind = topology.per_kind(directors), topology.per_kind(surface.shell[topology.cell])
    for (kind, nodes), own_directors, shell_at_nodes in zip(topology.cells.items(), *by_kind, strict=True):
        shell = shell_at_nodes[:, 0]
        yield SurfaceBlock(
            cell=CELLS[kind],
            nodes=nodes,
            positions=surface.mesh.points[nodes],
            directors=own_directors,
            shell=shell,
            wall=sections.wall(shell, thickness[shell_at_nodes]),  # a cell has as many points as nodes
            axis=axes[shell, None],
        )
