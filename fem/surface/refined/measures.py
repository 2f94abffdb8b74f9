"""Measures differences in the stresses at the sites of a mesh, against the peaks of force and moment."""

import numpy as np
from scipy.spatial import KDTree

from elements.arrays import unit
from elements.sections.section import BEND, STRETCH
from elements.sections.turned import in_other_axes
from elements.surface.axes import least_turn
from elements.surface.lines import line_tangents
from elements.surface.unknowns import TRANSLATIONS
from fem.surface.meshed.recovery import Recovery
from fem.surface.meshed.view import MeshView
from meshes.arrays import Flags, Floats, Integers

_LITTLE = 0.2  # of the stress: forces or moments that cause less are measured against this much
_LAYER = 2  # thicknesses from an edge, within which the twisting moment turns into shear
_LEAK = 0.5  # of the error in that twist at a rim: what cells which are too large pass on to the other moments


def sites_of_slots(recovery: Recovery) -> Integers:
    return np.concatenate([each.ravel() for each in recovery.sites])


def cells_of_sides(recovery: Recovery) -> Integers:
    return recovery.bound.topology.cell[recovery.bound.topology.edges[:, 0]]


def shifts_at(view: MeshView, sites: Integers | Flags) -> Floats:
    return view.unknowns[view.recovery.node[sites], TRANSLATIONS]


def _principal(tensor: Floats) -> Floats:
    along, across, shear = np.moveaxis(tensor, -1, 0)
    return np.abs(along + across) / 2 + np.hypot((along - across) / 2, shear)


class Measure:
    """At an edge or a fold, the twisting moment falls off in a layer as wide as the wall is thick.

    That raises no stress. So it is left out beside such lines, as on a generated mesh, and is not chased.
    """

    def __init__(self, view: MeshView, regular: Flags, least_strain: float, rows: int) -> None:
        """The peaks are those of the `regular` sites. A layer that is not resolved disturbs some `rows` of cells."""
        self._view, (self._twists, self._at_rim) = view, _twists_beside_edges(view.recovery, rows)
        force, moment = self._stresses(view.site_resultants[regular], regular)
        displacement = np.linalg.norm(shifts_at(view, regular), axis=1).max(initial=0)
        thickness, (modulus, _) = view.thickness.min(), view.assembly.modulus_range
        stress = max(
            np.max(force + moment, initial=1e-100),
            1e-3 * modulus * displacement * thickness / view.size**2,
            modulus * least_strain,
        )
        self.displacement = max(displacement, stress * thickness / modulus)
        self._force, self._moment = force.max(initial=_LITTLE * stress), moment.max(initial=_LITTLE * stress)

    def _stresses(self, resultants: Floats, sites: Integers | Flags) -> tuple[Floats, Floats]:
        thickness = self._view.thickness[sites]
        return _principal(resultants[:, STRETCH]) / thickness, 6 * _principal(resultants[:, BEND]) / thickness**2

    def of(self, change: Floats, sites: Integers, cells: Integers) -> Floats:
        """Of a change in the resultants at some sites, which belong to these cells."""
        twists, change = self._twists[sites], change.copy()
        twist = np.vecdot(change[:, BEND], twists * [0.5, 0.5, 1])
        change[:, BEND] -= twists * twist[:, None]
        force, moment = self._stresses(change, sites)
        leaked = np.zeros(cells.max() + 1)
        np.maximum.at(leaked, cells, _LEAK * 6 * np.abs(twist) * self._at_rim[sites] / self._view.thickness[sites] ** 2)
        return np.maximum(force / self._force, (moment - leaked[cells]) / self._moment)

    def seen_from(self, sites: Integers, other: MeshView, other_sites: Integers) -> Floats:
        """The resultants of the other view at its sites, in the axes of these."""
        own, old = self._view.recovery, other.recovery
        turn = least_turn(old.axes[other_sites], old.normal[other_sites], own.axes[sites], own.normal[sites])
        return in_other_axes(other.site_resultants[other_sites], turn)

    def bends(self, sides: Integers, cells: Integers) -> Floats:
        """The second difference of the stresses, which a cell cannot follow. `sides` are their ends and middles."""
        middle = sides[:, 2]
        ends = [self.seen_from(middle, self._view, sides[:, each]) for each in (0, 1)]
        return self.of(ends[0] + ends[1] - 2 * self._view.site_resultants[middle], middle, cells)


def _twists_beside_edges(recovery: Recovery, rows: int) -> tuple[Floats, Flags]:
    """(site, 3): a unit twisting moment about the nearest edge, in the site's axes; or zero, far from all of them.

    Also whether that edge is a rim.
    """
    topology, site = recovery.bound.topology, sites_of_slots(recovery)
    rows_of_edges = np.delete(np.arange(len(topology.edges)), topology.pairs[topology.smooth].ravel())
    edges, is_rim = topology.edges[rows_of_edges], np.isin(rows_of_edges, topology.distinct[topology.sharing == 1])
    if not len(edges):
        return np.zeros((recovery.count, 3)), np.zeros(recovery.count, dtype=bool)
    positions = topology.points[topology.node[edges]]
    distances, nearest = KDTree(positions.reshape(-1, 3)).query(recovery.points)
    near = distances < _LAYER * recovery.wall.thickness
    for _ in range(rows):
        near[site[(np.bincount(topology.cell, near[site]) > 0)[topology.cell]]] = True
    c, s = unit(np.matvec(recovery.axes, line_tangents(positions).reshape(-1, 3)[nearest])).T
    return np.column_stack([-2 * c * s, 2 * c * s, c * c - s * s]) * near[:, None], is_rim[nearest // 3]
