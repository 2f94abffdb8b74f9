"""Finds cells too large for the bending that an edge or a joint causes in a curved wall.

That bending dies out as exp(-beta s), with beta^4 = E t / (4 D r^2), where r is the wall's radius along the edge.
A cell much longer than 1 / beta steps over it, and the error in energy stays small all the same.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from elements.arrays import unit
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.selection import Selection
from fem.binding.mesh.wording import or_by_calotte, place_of
from fem.surface.meshed.recovery import Recovery
from fem.surface.meshed.view import MeshView
from meshes.arrays import Flags, Floats, Integers

# By the order of the cells. Against the profile elements, a clamped edge's moment is 10% low at this beta h,
_LONGEST = {1: 0.5, 2: 1.15}
# and with less than this share of the peak between fitted and raw stresses, an edge bends too little to matter.
_NOTABLE = {1: 0.06, 2: 0.035}


def bending_zone_warnings(
    case: str, view: MeshView, peak: float, loaded: Sequence[Selection], heated: Flags
) -> Iterator[str]:
    """One for each shell. `loaded` are the places of the line and point loads, and `heated` are cells."""
    bound = view.recovery.bound
    topology, order = bound.topology, bound.topology.order
    edges = topology.edges[disturbed_edges(view.recovery, loaded, heated) & ~_near_point_forces(bound, loaded)]
    cells = topology.cell[edges[:, 0]]
    errors = np.concatenate(view.errors.by_cell)[cells]
    depth, beta = _depths(edges, bound), decay_rates(edges, bound)
    coarse = (beta * depth > _LONGEST[order]) & (errors > _NOTABLE[order] * peak)
    for shell in np.unique(bound.shell[cells[coarse]]):
        worst = np.argmax(errors * coarse * (bound.shell[cells] == shell))
        place = topology.points[topology.node[edges[worst, :2]]].mean(axis=0)
        yield (
            f'case "{case}": the mesh of "{view.model.shells[shell].name}" is too coarse for the bending zone at the '
            f"edge or joint through {place_of(place)}, so the moments there may be far too low. Its cells reach "
            f"{depth[worst]:.3g} from that edge; refine them to {0.6 * _LONGEST[order] / beta[worst]:.2g} or less"
            f"{or_by_calotte(view.model)}."
        )


def disturbed_edges(recovery: Recovery, loaded: Sequence[Selection], heated: Flags) -> Flags:
    """Of each cell's edges: those on a fold, a branch, a border, a support, a beam, a loaded line or a heated rim."""
    bound = recovery.bound
    topology, nodes = bound.topology, bound.topology.node[bound.topology.edges]

    def edges_among(chosen: Integers) -> Integers:
        flags = np.zeros(len(topology.points), dtype=bool)
        flags[chosen] = True
        starting = np.flatnonzero(flags[nodes[:, 0]])
        return starting[flags[nodes[starting]].all(axis=1)]

    disturbed = np.ones(len(nodes), dtype=bool)
    disturbed[topology.pairs[recovery.inside]] = False
    rim = topology.distinct[topology.sharing == 1]
    disturbed[rim] = heated[topology.cell[topology.edges[rim, 0]]]
    for each in bound.supports.at_nodes:
        if each.mirror is not None:  # a wall that is inclined to the plane folds there
            in_plane = edges_among(each.selection.nodes)
            disturbed[in_plane] = np.any(np.abs(bound.directors[topology.edges[in_plane]] @ each.mirror) > 1e-6, axis=1)
    held = [each.selection.nodes for each in bound.supports.at_nodes if each.mirror is None]
    for line in [*held, *(each.nodes for each in bound.assembly.beams), *(each.lines for each in loaded)]:
        disturbed[edges_among(line)] = True
    return disturbed


def _near_point_forces(bound: BoundMesh, loaded: Sequence[Selection]) -> Flags:
    """Of each cell's edges: those within two cells of one, where the error is that force's and not the edge's."""
    topology, near = bound.topology, np.zeros(len(bound.mesh.points), dtype=bool)
    for each in [*loaded, *(support.selection for support in bound.supports.at_nodes)]:
        near[each.nodes] |= each.dimensions == 0
    for _ in range(2):
        cells = np.bincount(topology.cell, near[topology.node]) > 0
        near[topology.node[cells[topology.cell]]] = True
    return cells[topology.cell[topology.edges[:, 0]]]


def _depths(edges: Integers, bound: BoundMesh) -> Floats:
    """How far each edge's cell reaches from it."""
    topology = bound.topology
    cells, ends = topology.cell[edges[:, 0]], topology.points[topology.node[edges[:, :2]]]
    corners = np.concatenate([each.positions[:, np.arange(4) % each.cell.corners] for each in bound.assembly.blocks])[
        cells
    ]
    along = unit(ends[:, 1] - ends[:, 0])
    return np.linalg.norm(np.cross(corners - ends[:, :1], along[:, None]), axis=-1).max(axis=1)


def decay_rates(edges: Integers, bound: BoundMesh) -> Floats:
    topology = bound.topology
    cells = topology.cell[edges[:, 0]]
    chords = np.diff(topology.points[topology.node[edges[:, :2]]], axis=1)[:, 0]
    turns = np.diff(bound.directors[edges[:, :2]], axis=1)[:, 0]
    curvature = np.abs(np.sum(turns * chords, axis=1)) / np.sum(chords**2, axis=1)
    shell = bound.shell[cells]
    bounds = bound.sections.wall(shell, bound.thickness[shell]).bounds
    return (bounds.hoop * curvature**2 / (4 * bounds.bending)) ** 0.25
