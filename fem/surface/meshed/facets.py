"""Finds bending that comes from flat cells standing for a curved wall.

A flat cell lies inside the true surface. Where that depth differs from cell to cell, it acts as a dent does: a membrane
force N bends the wall by about N times the difference. The faceted shell really bends so, and refining the stresses'
fit cannot show it.
"""

from collections.abc import Iterator

import numpy as np

from elements.sections.section import BEND, STRETCH
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.wording import or_by_calotte, place_of
from fem.surface.meshed.view import MeshView
from meshes.arrays import Flags, Floats

_NOTABLE = 0.05  # of the peak stress
_SHARP = np.radians(33)  # a fan's cells have less than this at its hub


def facet_warnings(case: str, view: MeshView, peak: float, pressed: Flags) -> Iterator[str]:
    """`pressed` are the cells under a fluid."""
    if not pressed.any():
        return
    bound, recovery, fields = view.recovery.bound, view.recovery, view.site_resultants

    def at_cells(values: Floats) -> Floats:
        return np.concatenate([values[sites].max(axis=1) for sites in recovery.sites])

    forces = at_cells(np.abs(fields[:, STRETCH]).max(axis=1))
    moments = at_cells(np.abs(fields[:, BEND]).max(axis=1))
    # No more of the bending is false than the dents can explain, nor than there is.
    false_moment, nil = np.minimum(forces * _dents(bound), moments) * pressed, np.zeros(len(forces))
    wall = bound.sections.wall(bound.shell, bound.thickness[bound.shell])
    false_stress = np.abs(wall.face_stresses([nil, nil, nil, false_moment, false_moment, nil])).max(axis=(0, 1))
    in_fans = _excess_at_hubs(bound) * forces / bound.thickness[bound.shell] * pressed
    false_stress = np.maximum(false_stress, in_fans)
    worst = int(false_stress.argmax())
    if false_stress[worst] > _NOTABLE * peak:
        topology = bound.topology
        place = topology.points[topology.node[topology.cell == worst]].mean(axis=0)
        mend = "Use second-order cells" if topology.order == 1 else "Put the cells' middle nodes on the true surface"
        yield (
            f'case "{case}": the flat facets of "{view.model.shells[bound.shell[worst]].name}" bend under the '
            f"pressure as a smooth wall would not, by about {false_stress[worst] / peak:.0%} of the peak stress "
            f"around {place_of(place)}; the displacements may be further off. {mend}, or refine the facets"
            f"{or_by_calotte(view.model)}."
        )


def _dents(bound: BoundMesh) -> Floats:
    """How far each cell strays from a surface on which the pressure would cause no bending."""
    topology, count = bound.topology, len(bound.shell)
    cells, positions = topology.cell[topology.edges[:, 0]], topology.points[topology.node[topology.edges]]

    def depths(normals: Floats) -> Floats:
        """An arc rises by an eighth of its chord times its turn, and a cell's mean is a third of its edges' sum."""
        turns = normals[topology.edges[:, 1]] - normals[topology.edges[:, 0]]
        return np.bincount(cells, np.sum(turns * (positions[:, 1] - positions[:, 0]), axis=1) / 8, count) / 3

    if topology.order == 2:
        # Such a cell is a facet if it has hardly any curvature itself, and a slight fold at each of its corners.
        rounded, corners = topology.rounded_normals(), topology.edges[:, 0]
        unfolded = np.linalg.norm(rounded[corners] - topology.normals[corners], axis=1) < 1e-3
        depth = np.abs(depths(rounded))
        return depth * (np.abs(depths(topology.normals)) < 0.1 * depth) * (np.bincount(cells, unfolded) == 0)
    depth = depths(bound.directors)
    # A first-order cell cannot bend between its nodes, so a depth that all its neighbours share does no harm.
    first, second = topology.neighbours[topology.smooth].T
    steps, dents = np.abs(depth[first] - depth[second]), np.zeros(count)
    np.maximum.at(dents, np.concatenate([first, second]), np.tile(steps, 2))
    return dents


def _excess_at_hubs(bound: BoundMesh) -> Floats:
    """By cell: the false share of the stress where slender flat triangles meet in a fan, as at the pole of a dome.

    The hub takes a third of the pressure on the fan, and the smooth wall's membrane force would carry a quarter. In a
    thin wall that raises N_s by a third, and so the mean stress by a sixth. A thick one bends as a plate does under the
    rest, by r^2 / (3 R t) of the membrane stress.
    """
    topology, excess = bound.topology, np.zeros(len(bound.shell))
    if "triangle" not in topology.cells:
        return excess
    slots = topology.per_kind(np.arange(len(topology.node)))[list(topology.cells).index("triangle")]
    nodes, cells = topology.node[slots], topology.cell[slots[:, 0]]
    corners = topology.points[nodes]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    count = np.bincount(nodes.ravel())[nodes]
    only_triangles = count == np.bincount(topology.node)[nodes]
    filled = np.bincount(topology.node, topology.angles)[nodes]
    is_hub = only_triangles & (count > 2) & (filled < _SHARP * count)
    rise = np.abs(np.vecdot(ahead + behind, bound.directors[slots])) / 2  # of the hub above the rim: r^2 / (2 R)
    as_plate = 2 / 3 * (rise * is_hub).max(axis=1) / bound.thickness[bound.shell[cells]]
    excess[cells] = as_plate / (1 + 6 * as_plate)  # the two ways share the load
    return excess
