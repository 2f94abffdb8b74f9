"""Puts the loads of a case on a revolution with attachments, and on what closes their holes."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from elements.arrays import length, unit
from elements.surface.lines import line_shapes
from fem.binding.attached.holes import Hole
from fem.binding.attached.walls import walls_at
from fem.binding.loads import BoundLoad
from fem.binding.mesh.couples import spread_moment
from fem.binding.mesh.factors import Factor
from fem.binding.mesh.on_nodes import on_nodes
from fem.binding.mesh.selection import select
from fem.binding.profile.actions import ProfileCase
from fem.model.added_walls import end_of
from fem.model.attachments import Nozzle, Opening
from fem.model.loads import Distributed, Pipe, Points
from fem.model.loads.silo_pressures import SolidOn
from fem.surface.attached.assembling import AttachedMesh
from fem.surface.core.system import System
from fem.surface.generated.loads import add_at_joint, add_on_rings, imposed_on
from fem.surface.loads.loading import CellLoad, SurfaceLoading
from fem.surface.loads.summing import NodalSum
from meshes.arrays import Floats, Integers


def loading_on(mesh: AttachedMesh, system: System, case: ProfileCase) -> SurfaceLoading:
    total, structure = NodalSum(system.assembly, system.motions.shapes), mesh.structure
    for factor, bound in case.loads:
        load, actions = bound.load, structure.actions[bound]
        if isinstance(load, Distributed):
            _add_on_cells(total, mesh, factor, bound, load)
            for collar in structure.collars:
                _add_on_cover(total, mesh, collar.hole, factor, bound, load)
        elif isinstance(load, Pipe) and not actions:
            placed = on_nodes(bound.label, load, mesh, structure.model)
            total.on_nodes(placed.selection.nodes, factor * placed.nodal)
        for action in actions:
            if action.joint is not None:
                add_at_joint(total, mesh.lines, factor, action)
            elif action.on_rings and action.leads:
                add_on_rings(total, mesh.lines, factor, action)
        total.end_load()
    imposed = imposed_on(mesh.lines, system, case)
    for name, values in mesh.supports.imposed.items():
        imposed[: len(values)] += case.factors.get(name, 0.0) * values
    return total.loading(case.name, imposed)


def loaded_shells(mesh: AttachedMesh, bound: BoundLoad) -> Integers:
    """What acts on a host acts on what is welded to it, but for saddles and lugs, which take the loads that rings take.

    A bulk solid does not enter a neck.
    """
    structure, shells = mesh.structure, bound.walls.tolist()
    for number, wall in structure.added.items():
        follows = structure.hosts[wall.part.name] in shells and not (
            wall.kind == "neck" and isinstance(bound.load, SolidOn)
        )
        if bound.on_bars if wall.is_support else follows:
            shells.append(number)
    return np.array(shells)


def _varied(mesh: AttachedMesh, bound: BoundLoad, shell: Integers, points: Floats) -> Floats:
    """The factor of `vary`, at (point, 3)."""
    factors = np.ones(len(points))
    if tables := next((each.vary for each in mesh.structure.actions[bound]), None):
        walls = walls_at(mesh.structure, shell, points)
        for member, table in tables.items():
            factors[walls.member == member] = np.interp(walls.fraction[walls.member == member], *table.T)
    return factors


def _add_on_cells(total: NodalSum, mesh: AttachedMesh, factor: float, bound: BoundLoad, load: Distributed) -> None:
    for index, block in enumerate(mesh.assembly.blocks):
        rows = np.flatnonzero(np.isin(block.shell, loaded_shells(mesh, bound)))
        if len(rows):
            factors = factor * Factor.of(load).on_cells(block, rows)
            points, shell = block.geometry.position[rows].reshape(-1, 3), block.shell[rows].repeat(factors.shape[1])
            placed = CellLoad(load, index, rows, factors * _varied(mesh, bound, shell, points).reshape(factors.shape))
            total.on_cells(placed)
            total.at_kinks(placed)


def _covered_rim(mesh: AttachedMesh, hole: Hole, bound: BoundLoad) -> str | None:
    part, shells = hole.part, loaded_shells(mesh, bound)
    if isinstance(part, Nozzle) and mesh.structure.wall_number(part, "neck") in shells:
        return end_of(part) if part.end == "capped" else None
    is_covered = part.cover if isinstance(part, Opening) else isinstance(bound.load, SolidOn)
    return part.name if is_covered and hole.member in shells else None


def _add_on_cover(
    total: NodalSum, mesh: AttachedMesh, hole: Hole, factor: float, bound: BoundLoad, load: Distributed
) -> None:
    """The load on a fan from the rim's centre. Its force goes to the rim evenly, and its moment as in a beam."""
    if (name := _covered_rim(mesh, hole, bound)) is None:
        return
    rim = select(name, mesh.mesh, mesh.topology)
    (places, weights), (shares, share_weights) = leggauss(3), leggauss(8)
    shapes, slopes = line_shapes(3, places)
    lines = mesh.mesh.points[rim.lines] - rim.center
    shares = (1 + shares[:, None, None]) / 2
    arms = (shares[..., None] * (shapes @ lines)).reshape(-1, 3)
    spans = hole.bore.side * np.cross(shapes @ lines, slopes @ lines) * weights[:, None]
    spans = ((shares * share_weights[:, None, None] / 2)[..., None] * spans).reshape(-1, 3)
    shell, position = np.full(len(arms), hole.stretch.members[0]), rim.center + arms
    wall = mesh.sections.wall(shell, np.full(len(arms), hole.host_thickness))
    effect = load.effect(Points(position, unit(spans), wall))
    if effect.pressure is None:
        return
    forces = np.asarray(effect.pressure)[..., None] * spans
    if isinstance(load, SolidOn) and effect.traction is not None:
        forces = forces + length(spans)[:, None] * effect.traction
    at_center = _varied(mesh, bound, shell[:1], hole.bore.center[None])
    forces *= (factor * at_center * Factor.of(load).at(position))[:, None]
    couple, moments = spread_moment(np.cross(arms, forces).sum(axis=0), rim, mesh)
    even = np.outer(rim.shares / rim.shares.sum(), forces.sum(axis=0))
    total.on_nodes(rim.nodes, np.hstack([even + couple, moments]))
