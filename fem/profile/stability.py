"""Counts the unstable modes of an axisymmetric state from the pivots of its stiffness (Sylvester's law of inertia)."""

import numpy as np
from scipy.linalg import qr
from scipy.sparse.linalg import splu

from elements.arrays import outer
from elements.basis import FORCE
from elements.shell import SECTION_FORCE
from fem.profile.discretisation import GAUSS, Discretisation
from fem.profile.meshing import decay_rate
from fem.sparse import block_matrix
from meshes.arrays import Flags, Floats


def unstable_modes(discretisation: Discretisation, density: Floats, nodal: Floats, normal: Floats) -> int:
    """`density` is the mixed tangent, which is indefinite in any state. So its section forces are eliminated first."""
    d, size, kept = discretisation, discretisation.structure.geometry.size, slice(FORCE.start)
    thickness, density = d.wall.thickness[GAUSS], density.copy()
    # That needs some shear compliance. This much moves a critical load by about 1e-5.
    give = np.minimum(1.0, 1e-5 * size / thickness) * (d.wall.shear_flexibility == 0) / (d.wall.modulus * thickness)
    density[..., SECTION_FORCE, SECTION_FORCE] -= (give / d.surface.width)[..., None, None] * outer(normal, normal)
    density[..., kept, kept] -= density[..., kept, FORCE] @ np.linalg.solve(
        density[..., FORCE, FORCE], density[..., FORCE, kept]
    )
    # A sliver's stiffness would swamp its neighbours' digits.
    reach = d.surface.width.mean(axis=1) / 100 if d.structure.geometry.revolved else size
    lengths = np.maximum(d.mesh.lengths, np.minimum(1e-5 * size, reach))
    chosen = np.append(d.basis.displacements, d.basis.constants)
    blocks, unknowns = d.basis.matrix(density, lengths)[:, chosen[:, None], chosen], d.numbering.unknowns[:, chosen]

    free = np.zeros(d.numbering.size, dtype=bool)
    free[unknowns] = True
    free[: len(d.numbering.free)] &= d.numbering.free
    # The free motions and their multipliers have no pivots of their own, so they come last.
    multipliers = np.unique(d.numbering.unknowns[:, d.basis.constants])
    last = np.array([*_pins(d), *multipliers[free[multipliers]]], dtype=np.intp)
    free[last] = False
    equation, first = np.where(free, np.cumsum(free) - 1, -1), int(free.sum())
    equation[last] = first + np.arange(len(last))
    matrix = block_matrix(blocks, equation[unknowns], first + len(last)).tocsc()
    matrix = matrix + block_matrix(nodal, equation[d.node_unknowns], first + len(last)).tocsc()
    try:
        factors = splu(matrix[:first, :first], "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:  # exactly on the edge of stability
        return 1
    count = int(np.sum(factors.U.diagonal() < 0))
    if motions := len(last) // 2:
        rest = matrix[first:, first:].toarray() - matrix[first:, :first] @ factors.solve(
            matrix[:first, first:].toarray()
        )
        scale = np.abs(rest.diagonal()[motions:]) ** -0.5
        scale = np.append(1 / np.abs(rest[:motions, motions:] * scale).max(axis=1), scale)
        count += int(np.sum(np.linalg.eigvalsh(outer(scale, scale) * (rest + rest.T)) < 0)) - motions
    return count


def too_long_to_buckle(discretisation: Discretisation, normal_force: Floats) -> Flags:
    """Elements that span much over one wave of the buckles that their compression allows, sqrt(-N / D).

    They would miss true modes, and have false ones that vanish at their Gauss points.
    """
    d = discretisation
    wave = np.sqrt(np.maximum(-normal_force, 0) / d.wall.bending_stiffness[GAUSS])
    # Under more compression than these waves stand for, the wall has long since buckled.
    member_length = (d.mesh.lengths / (d.mesh.end - d.mesh.start))[:, None]
    shortest = np.maximum(2 * decay_rate(d.structure, d.mesh, d.basis.points), 20 / member_length)
    return np.minimum(wave, shortest).max(axis=1) * d.mesh.lengths > 7


def _pins(discretisation: Discretisation) -> list[int]:
    """Unknowns that, once held, stop the free rigid motions and nothing else."""
    d, pins = discretisation, []
    for body in np.flatnonzero(d.motions.exists.any(axis=1)):
        joints = np.flatnonzero(d.motions.body == body)
        positions = d.structure.geometry.positions[joints]
        best = np.argmax(positions[:, 0])
        motions = d.motions.at(np.array(body), positions[best])[d.motions.exists[body]] * [1, 1, d.motions.size]
        pins += list(d.node_unknowns[joints[best], qr(motions, pivoting=True)[2][: len(motions)]])
    return pins
