"""Meshes for harmonics, whose edge layers are thinner than those of a symmetric load."""

import numpy as np

from fem.binding.profile.joints import smooth_partners
from fem.binding.profile.structure import ProfileStructure, clamped_joints
from meshes.arrays import Floats
from meshes.profile.mesh import ProfileMesh


def with_twist_layers(
    structure: ProfileStructure, mesh: ProfileMesh, thicknesses: Floats, everywhere: bool
) -> ProfileMesh:
    """In shear theory, M_st falls to zero within a thickness of an edge or kink. Steps and clamps have weak layers."""
    geometry = structure.geometry
    if structure.model.analysis.theory != "shear" or structure.model.kind == "strip":
        return mesh
    strong = (smooth_partners(structure) < 0) & ~clamped_joints(structure)[geometry.ends]
    owners, cuts = [np.empty(0, np.intp)], [np.empty(0)]
    for index, side in np.argwhere((strong | everywhere) & ~geometry.on_axis[geometry.ends]).tolist():
        member = geometry.members[index]
        element = mesh.first[index + side] - side
        distances = thicknesses * member.thickness_at(side)
        distances = distances[distances < 0.7 * mesh.lengths[element]] / member.curve.length
        owners.append(np.full(len(distances), index))
        cuts.append(np.abs(side - distances))
    return mesh.cut(np.concatenate(owners), np.concatenate(cuts))


def with_wave_layers(
    structure: ProfileStructure, mesh: ProfileMesh, breaks: ProfileMesh, low: float, high: float
) -> ProfileMesh:
    """Harmonics from `low` to `high` die out as exp(-k s) from each node of `breaks`.

    Cuts lie at powers of two of each piece, so that the meshes of all harmonics nest.
    """
    length = structure.model.length
    radii = (
        breaks.evaluate(np.array([-1.0, 1.0]))[0][..., 0]
        if length is None
        else np.full((len(breaks), 2), length / np.pi)
    )
    shares = 0.5 ** np.arange(1, 30)
    distance = breaks.lengths[:, None, None] * shares
    wanted = (distance * high > 1.5 * radii[..., None]) & (distance * low < 20 * radii[..., None])
    piece, side, level = np.nonzero(wanted)
    cuts = breaks.start[piece] + (breaks.end - breaks.start)[piece] * np.abs(side - shares[level])
    # A node that is there already serves as well.
    key = breaks.owner[piece] + cuts
    nodes = np.append(mesh.owner + mesh.start, len(mesh.curves))
    after = np.searchsorted(nodes, key)
    gap = np.minimum(nodes[after] - key, key - nodes[after - 1])
    new = gap > 0.3 * shares[level] * (breaks.end - breaks.start)[piece]
    return mesh.cut(breaks.owner[piece][new], cuts[new])
