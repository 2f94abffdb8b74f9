"""Tells when the peak stress lies at a point where shell theory has no finite answer, so that the mesh sets it."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.wording import place_of
from fem.results.results import Singularity
from fem.results.shapes import Peak
from fem.surface.meshed.view import MeshView
from meshes.arrays import Floats, Integers

# By the order of the cells: straight edges stand for a round hole by corners of up to 225 degrees.
_REENTRANT = {1: np.radians(230), 2: np.radians(200)}
_OBTUSE = np.radians(115)  # a support may end in a corner that is no wider
_MENDS = {
    "point load": "Spread the load over its real area",
    "point support": "Spread the support over its real area",
    "re-entrant corner": "Model the corner's real radius",
    "end of a support": "Model the support's real stiffness",
    "end of a beam": "Model the beam's end with cells",
    "end of a line load": "Spread the load over its real area",
    "corner": "Model the corner's real radius",
    "tip": "Round the tip",
}


def singular_peak(view: MeshView, reactions: Floats, peak: Peak, point_loads: Sequence[Integers]) -> Singularity | None:
    """`point_loads` are the lone nodes of the case's loads. The peak may lie anywhere in a cell at the point."""
    bound = view.recovery.bound
    topology = bound.topology
    stresses = np.maximum(view.fields["von_mises_inner"], view.fields["von_mises_outer"])
    site = stresses.argmax()
    at_peak = np.isin(topology.cell, topology.cell[topology.node == view.recovery.node[site]])
    near = np.unique(topology.node[at_peak])
    # In an even field, round-off decides where the peak is.
    if stresses[np.isin(view.recovery.node, near)].min() > 0.95 * peak.value:
        return None
    distances = np.linalg.norm(topology.points - peak.position, axis=1)
    least_force = 0.05 * peak.value * view.thickness[site] ** 2
    for cause, nodes in singular_nodes(view, reactions, point_loads, least_force):
        if len(found := np.intersect1d(nodes, near)):
            place = place_of(topology.points[found[distances[found].argmin()]])
            return Singularity(place, peak.on, cause, float(distances[near].max()), ())
    return None


def singular_peak_warning(case: str, singularity: Singularity) -> str:
    return (
        f'case "{case}": the peak stress lies at the {singularity.cause} at {singularity.point} on "{singularity.on}", '
        "where shell theory is singular: it depends on the cells' size, and grows without limit as they shrink. "
        f"{_MENDS[singularity.cause]}, or read the stress at some distance."
    )


def singular_nodes(
    view: MeshView, reactions: Floats, point_loads: Sequence[Integers], least_force: float
) -> Iterator[tuple[str, Integers]]:
    bound = view.recovery.bound
    for nodes in point_loads:
        yield "point load", nodes
    thinnest = bound.thickness.min()
    for each in bound.supports.at_nodes:
        if each.selection.dimensions == 0:  # one that only stops a rigid motion carries nothing
            nodes = each.selection.nodes
            carried = np.abs(reactions[nodes] * each.held) + np.abs(view.unknowns[nodes] * each.springs)
            yield "point support", nodes[np.max(carried / np.repeat([1, thinnest], 3), axis=1) > least_force]
    widest, reentrant = _corners(bound)
    yield "re-entrant corner", reentrant
    ends = _ends_of_supports(bound)
    yield "end of a support", ends[widest[ends] > _OBTUSE]
    ends = loose_ends([each.nodes for each in bound.assembly.beams])
    yield "end of a beam", ends[widest[ends] > 1.9 * np.pi]


def _corners(bound: BoundMesh) -> tuple[Floats, Integers]:
    """For each node, the widest angle that a smooth sheet fills round it. Also the re-entrant corners of the sheets."""
    topology = bound.topology
    edges, sheet = topology.edges, topology.joined(topology.smooth)
    filled = np.bincount(sheet, topology.angles)[sheet]
    widest = np.zeros(len(topology.points))
    np.maximum.at(widest, topology.node, filled)

    rim = np.delete(edges, topology.pairs.ravel(), axis=0)[:, :2].ravel()
    folds = edges[topology.pairs[~topology.smooth].ravel(), :2].ravel()
    folds = folds[filled[folds] < np.radians(300)]  # a wider one is where a fold fades out
    slots = np.concatenate([rim, folds])
    return widest, topology.node[slots[filled[slots] > _REENTRANT[topology.order]]]


def _ends_of_supports(bound: BoundMesh) -> Integers:
    """Where a line stops being held in some direction."""
    lines = [each for each in bound.supports.at_nodes if len(each.selection.lines)]
    ends = [loose_ends([each.selection.lines for each in lines if each.held[axis]]) for axis in range(6)]
    ends.append(loose_ends([each.selection.lines for each in lines if each.inclined_axes is not None]))
    # Planes of symmetry that meet, as at a pole, leave a whole wall.
    planes = np.zeros(len(bound.mesh.points), dtype=np.intp)
    for each in lines:
        planes[each.selection.nodes] += each.mirror is not None
    found = np.concatenate(ends)
    return found[planes[found] < 2]


def loose_ends(lines: Sequence[Integers]) -> Integers:
    ends = np.concatenate([np.empty((0, 2), np.intp), *(each[:, :2] for each in lines)])
    nodes, counts = np.unique(np.unique(np.sort(ends, axis=1), axis=0), return_counts=True)
    return nodes[counts == 1]
