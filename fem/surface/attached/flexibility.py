"""The 6 x 6 flexibility of nozzles, from a unit force and a unit moment along each axis."""

from collections.abc import Iterator

import numpy as np

from elements.sections.section import BEND, STRETCH
from elements.surface.unknowns import PER_NODE
from fem.binding.mesh.selection import select
from fem.errors import AnalysisError
from fem.model.added_walls import end_of
from fem.model.attachments import Nozzle
from fem.results.results import Flexibility
from fem.surface.attached.assembling import AttachedMesh
from fem.surface.attached.ends import mean_motion
from fem.surface.core.system import System
from meshes.arrays import Floats

_TUBE_IN_SHEAR = 0.5  # of its area, by the membrane theory of a thin tube


def flexibilities(mesh: AttachedMesh, system: System, stiffness: Floats) -> Iterator[tuple[str, Flexibility]]:
    """Of the nozzles that ask for it."""
    nozzles = [each for each in mesh.structure.model.nozzles if each.flexibility]
    if system.motions.names:
        raise AnalysisError(
            f"{nozzles[0].label}: its `flexibility` needs supports that hold the vessel in every direction, but that "
            f"can still move in {len(system.motions.names)} way(s); add a support"
        )
    factors = system.factorise(stiffness)
    for nozzle in nozzles:
        loads = _unit_loads(mesh, nozzle, system.count)
        at_end = loads.T @ factors.solve_columns(loads)
        yield nozzle.name, _flexibility(mesh, nozzle, (at_end + at_end.T) / 2)


def _unit_loads(mesh: AttachedMesh, nozzle: Nozzle, count: int) -> Floats:
    """(unknown, load). Each does its work on the rim's mean motion."""
    loads, rim = np.zeros((count, PER_NODE, PER_NODE)), select(end_of(nozzle), mesh.mesh, mesh.topology)
    loads[rim.nodes] = np.moveaxis(mean_motion(rim, mesh.mesh.points), 0, -1)
    return loads.reshape(-1, PER_NODE)


def _flexibility(mesh: AttachedMesh, nozzle: Nozzle, at_end: Floats) -> Flexibility:
    bore = mesh.structure.hole(nozzle).bore
    axes = np.vstack([bore.axis, bore.outward(np.array([0, np.pi / 2]))])
    turn = np.kron(np.eye(2), axes)
    # The end's motion, less that of the neck as a cantilever, is carried to the host as on a rigid arm.
    to_host = np.eye(PER_NODE)
    to_host[1, 5], to_host[2, 4] = -nozzle.length, nozzle.length
    at_host = to_host @ (turn @ at_end @ turn.T - _cantilever(mesh, nozzle)) @ to_host.T
    return Flexibility(_rows(at_end), _rows(at_host), _rows(axes), 0.0)


def _cantilever(mesh: AttachedMesh, nozzle: Nozzle) -> Floats:
    """Of a thin tube along the first axis, after Timoshenko."""
    shell, hole = mesh.structure.wall_number(nozzle, "neck"), mesh.structure.hole(nozzle)
    wall = mesh.sections.wall(np.array([shell]), mesh.thickness[[shell]])
    stiffness, perimeter = wall.stiffness()[0], 2 * np.pi * hole.radius
    radius, length = hole.radius, nozzle.length - hole.bore.height(hole.junction).mean()
    stretching, _, shearing = 1 / np.linalg.inv(stiffness[STRETCH, STRETCH]).diagonal()  # E t and G t
    flexing, _, twisting = stiffness[BEND, BEND].diagonal()
    # The wall's own bending adds a little: it follows the tube's curvature, and in torsion twists by 3 g / 2 r.
    bending = length / (perimeter / 2 * (stretching * radius**2 + flexing))
    torsion = length / (perimeter * (shearing * radius**2 + 2.25 * twisting))
    sideways = bending * length**2 / 3 + length / (_TUBE_IN_SHEAR * perimeter * shearing)
    found = np.diag([length / (perimeter * stretching), sideways, sideways, torsion, bending, bending])
    found[1, 5] = found[5, 1] = bending * length / 2
    found[2, 4] = found[4, 2] = -bending * length / 2
    return found


def _rows(matrix: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, (matrix + 0.0).tolist()))
