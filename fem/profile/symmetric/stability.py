"""Counts the unstable modes of an axisymmetric state from the pivots of its stiffness (Sylvester's law of inertia)."""

import numpy as np

from elements.arrays import outer
from elements.profile.basis import FORCE
from elements.profile.shell import SECTION_FORCE
from fem.algebra.condensed import block_matrix
from fem.binding.profile.division import decay_rate
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.common.rigid import FreeMotions
from meshes.arrays import Flags, Floats, Integers


def unstable_modes(discretisation: Discretisation, density: Floats, nodal: Floats, normal: Floats) -> int:
    """`density` is the mixed tangent, which is indefinite in any state. So its section forces are eliminated first."""
    from fem.algebra.inertia import Inertia

    kept = slice(FORCE.start)
    density = density.copy()
    give = (
        least_shear_flexibility(discretisation) - discretisation.shear_flexibility
    ) / discretisation.wall.bounds.stretching[GAUSS]
    density[..., SECTION_FORCE, SECTION_FORCE] -= (give / discretisation.surface.width)[..., None, None] * outer(
        normal, normal
    )
    density[..., kept, kept] -= density[..., kept, FORCE] @ np.linalg.solve(
        density[..., FORCE, FORCE], density[..., FORCE, kept]
    )
    chosen = np.append(discretisation.basis.displacements, discretisation.basis.constants)
    blocks = discretisation.basis.matrix(density, stiffness_lengths(discretisation))[:, chosen[:, None], chosen]
    unknowns = discretisation.numbering.unknowns[:, chosen]
    matrix = (
        block_matrix(blocks, unknowns, discretisation.numbering.size).tocsc()
        + block_matrix(nodal, discretisation.node_unknowns, discretisation.numbering.size).tocsc()
    )

    free = np.append(
        discretisation.numbering.free,
        np.ones(discretisation.numbering.size - len(discretisation.numbering.free), dtype=bool),
    )
    moving, multipliers = (
        np.unique(discretisation.numbering.unknowns[:, each])
        for each in (discretisation.basis.displacements, discretisation.basis.constants)
    )
    moving = moving[free[moving]]
    multipliers = multipliers[free[multipliers]]
    rows = matrix[moving]
    pins = np.searchsorted(moving, pins_of(discretisation, discretisation.motions, discretisation.node_unknowns))
    try:
        return Inertia.of(rows[:, moving], pins, rows[:, multipliers].toarray()).negative
    except RuntimeError:  # exactly on the edge of stability
        return 1


def least_shear_flexibility(discretisation: Discretisation) -> Floats:
    """A form in displacements alone needs some. This much moves an eigenvalue by about a hundredth of the tolerance."""
    structure, wall = discretisation.structure, discretisation.wall
    share = max(structure.tolerance / 100, 1e-8) * structure.geometry.size / wall.thickness[:, :1]
    return np.maximum(discretisation.shear_flexibility, np.minimum(share, 1.0))


def stiffness_lengths(discretisation: Discretisation) -> Floats:
    """Element lengths, but for slivers, whose stiffness would swamp their neighbours' digits in that form."""
    size = discretisation.structure.geometry.size
    reach = discretisation.surface.width.mean(axis=1) / 100 if discretisation.structure.geometry.revolved else size
    return np.maximum(discretisation.mesh.lengths, np.minimum(1e-6 * size, reach))


def too_long_to_buckle(discretisation: Discretisation, normal_force: Floats, most_phase: float = 7) -> Flags:
    """Elements that span much over one wave of the buckles that their compression allows, sqrt(-N / D).

    They would miss true modes, and have false ones that vanish at their Gauss points.
    """
    wave = np.sqrt(np.maximum(-normal_force, 0) / discretisation.wall.bounds.bending[GAUSS])
    # Under more compression than these waves stand for, the wall has long since buckled.
    member_length = (discretisation.mesh.lengths / (discretisation.mesh.end - discretisation.mesh.start))[:, None]
    shortest = np.maximum(
        2 * decay_rate(discretisation.structure, discretisation.mesh, discretisation.basis.points), 20 / member_length
    )
    return np.minimum(wave, shortest).max(axis=1) * discretisation.mesh.lengths > most_phase


def pins_of(discretisation: Discretisation, motions: FreeMotions, node_unknowns: Integers) -> Integers:
    """Unknowns that, once held, stop the free rigid motions and nothing else: at each body's outermost node."""
    from scipy.linalg import qr

    pins = []
    for body in np.flatnonzero(motions.exists.any(axis=1)):
        nodes = discretisation.nodes[discretisation.body == body].ravel()
        positions = discretisation.stations.position[discretisation.body == body][:, [0, -1]].reshape(-1, 2)
        best = np.argmax(positions[:, 0])
        sizes = (motions.at(np.array(body), positions[best])[motions.exists[body]] * [1, 1, motions.size, 1])[
            :, : node_unknowns.shape[1]
        ]
        pins += list(node_unknowns[nodes[best], qr(sizes, pivoting=True)[2][: len(sizes)]])
    return np.array(pins, dtype=np.intp)
