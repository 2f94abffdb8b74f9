"""An assembly under an acceleration of the ground."""

from collections.abc import Callable
from functools import partial

import numpy as np

from elements.surface.unknowns import PER_NODE
from fem.binding.liquids import down_of
from fem.binding.spectra import EARTHQUAKE
from fem.errors import not_held_against_the_ground
from fem.liquid.added_mass import AddedMass
from fem.liquid.dynamics import AnyAnswer, Dynamics, Shaken
from fem.results.answers import Eigenmode, Progress
from fem.results.results import CaseResults
from fem.surface.core.modes import mass_of
from fem.surface.core.search import Eigenpair, with_volumes_held
from fem.surface.core.statics import NodalForces, SurfaceState, resultants_of
from fem.surface.discretisation import SurfaceDiscretisation
from fem.surface.spectra import spectrum_of
from fem.surface.wetting import coarser
from meshes.arrays import Floats

_DEFAULT_TOLERANCE = 0.01


def shaken(
    mesh: SurfaceDiscretisation,
    stiffness: Floats,
    line: Floats,
    respond: Callable[[Dynamics, float], AnyAnswer],
    progress: Progress,
) -> Shaken[AnyAnswer]:
    """The liquid is refined here, and the mesh by the space."""
    tolerance, liquids = mesh.structure.model.analysis.tolerance or _DEFAULT_TOLERANCE, mesh.liquids
    dynamics = _dynamics(mesh, stiffness, line)
    while True:
        added, error = liquids.added(progress), 0.0
        progress("finding the modes that the earthquake excites")
        answer = respond(dynamics(added), tolerance)
        if added.wettings:
            rough = respond(dynamics(coarser(added)), tolerance).figures
            error = float(np.max(np.abs(rough - answer.figures) / np.maximum(answer.figures, 1e-300)))
        if error <= tolerance or not liquids.refine():
            break
    outcome = mesh.outcome(EARTHQUAKE, *_states(mesh, stiffness, answer.summed[None])[0])
    if error > tolerance:
        outcome = outcome.warned(
            f"earthquake: the liquid leaves an estimated error of {error:.1e}. The tolerance is not met."
        )

    def read(rows: Floats) -> list[CaseResults]:
        return [
            SurfaceDiscretisation.outcome(mesh, EARTHQUAKE, *each).results for each in _states(mesh, stiffness, rows)
        ]

    return Shaken(answer, outcome, error, read, partial(_mode, mesh, added, 2 * error))


def _mode(
    mesh: SurfaceDiscretisation, added: AddedMass, error: float, displacements: Floats, value: float
) -> Eigenmode:
    pair = Eigenpair(value, displacements.reshape(-1, PER_NODE), 0.0)
    return spectrum_of(mesh, [pair], 1, EARTHQUAKE, added).modes[0]._replace(error_of_liquid=error)


def _dynamics(mesh: SurfaceDiscretisation, stiffness: Floats, line: Floats) -> Callable[[AddedMass], Dynamics]:
    system, assembly, down = mesh.system, mesh.assembly, down_of(mesh.structure.model)
    mass, axis = system.operator(mass_of(system)).tocsr(), np.cross(line, down)
    base = _base(mesh, down)
    motions = np.zeros((2, system.count, 2, 3))
    motions[0, :, 0], motions[1, :, 0], motions[1, :, 1] = line, np.cross(axis, assembly.points - base), axis
    inertia = (mass @ motions.reshape(2, -1).T).T
    for name, shape in zip(system.motions.names, system.motions.shapes.reshape(-1, inertia.shape[1]), strict=True):
        if abs(inertia[0] @ shape) > 1e-3 * np.sqrt(inertia[0] @ motions[0].ravel() * (shape @ (mass @ shape))):
            raise not_held_against_the_ground(name)
    free = system.factorise(stiffness)

    def with_liquid(added: AddedMass) -> Dynamics:
        factors = with_volumes_held(free, added.swellings)
        return Dynamics(
            line=line,
            axis=axis,
            base=base,
            size=assembly.size,
            solve=factors.solve_columns,
            without_reactions=factors.without_reactions,
            times_mass=mass.dot,
            added=added,
            inertia=inertia,
            rigid=inertia @ motions[0].ravel(),
        )

    return with_liquid


def _base(mesh: SurfaceDiscretisation, down: Floats) -> Floats:
    """Below the middle of the supports, at the lowest of them."""
    assembly = mesh.assembly
    nodes = [assembly.restraints.nodes]
    for block, moduli in zip(assembly.blocks, assembly.bed_moduli(assembly.beds), strict=True):
        nodes.append(block.nodes[moduli > 0].ravel())
    held = assembly.points[np.concatenate(nodes)] if any(map(len, nodes)) else assembly.points
    middle = (held.min(axis=0) + held.max(axis=0)) / 2
    return np.asarray(middle + down * np.max((held - middle) @ down))


def _states(mesh: SurfaceDiscretisation, stiffness: Floats, rows: Floats) -> list[tuple[SurfaceState, NodalForces]]:
    system, assembly, found = mesh.system, mesh.assembly, []
    shapes = list(rows.reshape(len(rows), -1, PER_NODE))
    for shape, resultants in zip(shapes, resultants_of(system, shapes), strict=True):
        forces = system.times(stiffness, shape)
        of_supports = assembly.in_frames(assembly.in_frames(forces) * assembly.held, back=True)
        found.append((SurfaceState(shape, resultants), NodalForces(forces - of_supports, of_supports)))
    return found
