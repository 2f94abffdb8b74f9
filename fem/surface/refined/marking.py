"""Which edges to halve. Each function gives a need for each side of each cell, and above 1 it is to be halved.

A need grows about as the square of the side's length.
"""

import numpy as np
from scipy.spatial import KDTree

from elements.arrays import unit
from elements.surface.lines import line_tangents
from fem.binding.mesh.loads import OnNodes, cells_under
from fem.results.results import CaseResults
from fem.results.shapes import Shape
from fem.surface.generated.waves import forces_at_buckling, may_buckle
from fem.surface.meshed.bending_zones import decay_rates, disturbed_edges
from fem.surface.meshed.view import MeshView, mesh_view
from fem.surface.refined.level import Level, LevelSpace
from fem.surface.refined.measures import Measure, cells_of_sides, sites_of_slots
from fem.surface.refined.singular import SingularPoints
from fem.surface.spectra import wave_numbers_of
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.splitting import Division

# These hold for the coarser of the two meshes.
_DEEPEST = 1.2  # of a cell at a disturbed edge, times the rate at which the bending dies out
_MOST_PHASE = 3.5  # of a mode's wave over one cell
_MOST_BEND = 12  # of the stresses along an edge, in tolerances
_MOST_BEND_AT_A_BORDER = 5  # where the fitted stresses are extrapolated
_HARMLESS_TURN, _MOST_TURN = np.radians([12.5, 31])  # of the wall over one cell
_DEEPEST_DENT = 2.0  # thicknesses
_GRADING = 0.6  # of its distance from a singular point: the length of an edge
_NEAREST = 1 / 8  # of a singular point's radius: the shortest edge that is halved there


def _chords(view_or_space: MeshView | LevelSpace) -> Floats:
    topology = view_or_space.recovery.bound.topology
    return np.diff(topology.points[topology.node[topology.edges[:, :2]]], axis=1)[:, 0]


def for_bending_zones(space: LevelSpace) -> Floats:
    """Needs no solution. Cells that step over such a zone would not show it, nor might their halves."""
    bound, topology = space.structure.bound, space.structure.bound.topology
    loads = [each for parts in space.structure.placed.values() for each in parts]
    loaded = [each.selection for each in loads if isinstance(each, OnNodes)]
    disturbed = disturbed_edges(space.recovery, loaded, cells_under(loads, bound, lambda load: load.heats))
    disturbed |= np.isin(topology.node[topology.edges[:, 2]], space.seams)
    edges, site = topology.edges[disturbed], sites_of_slots(space.recovery)
    rates = decay_rates(edges, bound).repeat(2)
    tangents = unit(line_tangents(topology.points[topology.node[edges]])[:, :2]).reshape(-1, 3)
    order = np.argsort(rates)  # so that each site keeps its quickest line
    rate, along = np.zeros(space.recovery.count), np.zeros((space.recovery.count, 3))
    rate[site[edges[:, :2].ravel()[order]]], along[site[edges[:, :2].ravel()[order]]] = rates[order], tangents[order]

    ends = site[topology.edges[:, :2]]
    leaving = line_tangents(topology.points[topology.node[topology.edges]])[:, :2]
    depths = (
        np.linalg.norm(np.cross(unit(leaving), along[ends]), axis=2) * np.linalg.norm(_chords(space), axis=1)[:, None]
    )
    return (np.max(depths * rate[ends], axis=1) / _DEEPEST) ** 2


def for_curvature(space: LevelSpace) -> Floats:
    """A cell strays from an arc by its length times the square of its turn, which a thin wall feels as a dent."""
    bound, topology = space.structure.bound, space.structure.bound.topology
    tangents = unit(line_tangents(topology.points[topology.node[topology.edges]]))
    turns = np.arccos(np.clip(np.vecdot(tangents[:, 0], tangents[:, 1]), -1, 1))
    thickness = bound.thickness[bound.shell[cells_of_sides(space.recovery)]]
    dents = np.linalg.norm(_chords(space), axis=1) * turns**2 / (_DEEPEST_DENT * thickness)
    return np.clip(np.cbrt(dents), turns / _MOST_TURN, turns / _HARMLESS_TURN) ** 2


def _side_sites(view: MeshView) -> Integers:
    return sites_of_slots(view.recovery)[view.recovery.bound.topology.edges]


def for_waves(level: Level) -> Floats:
    """So that no lower mode hides in waves too short for the mesh.

    A plate buckles in waves of a number k up to D k^2 = N, and swings in those of D k^4 = m omega^2.
    """
    results, need = level.results, np.zeros(len(level.division.sides))
    for case in (each for each in results.cases.values() if may_buckle(each)):
        need = np.maximum(need, _phases_at_buckling(case, level.singular[case.name]))
    if results.vibration:
        view = mesh_view(results.vibration[-1])
        numbers = wave_numbers_of(results, view.recovery.wall)
        need = np.maximum(need, numbers[_side_sites(view)[:, 2]] * np.linalg.norm(_chords(view), axis=1))
    return (need / _MOST_PHASE) ** 2


def _phases_at_buckling(case: CaseResults, singular: SingularPoints) -> Floats:
    view = mesh_view(case)
    middle, forces = _side_sites(view)[:, 2], forces_at_buckling(case, lambda each: mesh_view(each).fields)
    s, t = np.matvec(view.recovery.axes[middle], _chords(view)).T
    along, across, shear = (forces[name][middle] for name in ("N_s", "N_t", "N_st"))
    # The compression along each chord, times the square of its length. Only what is compressed can buckle.
    principal = (along + across) / 2 - np.hypot((along - across) / 2, shear)
    slant = np.arctan2(2 * shear, along - across) / 2  # of the greater principal force
    compression = -np.minimum(principal, 0) * (t * np.cos(slant) - s * np.sin(slant)) ** 2
    compression -= np.minimum(along + across - principal, 0) * (s * np.cos(slant) + t * np.sin(slant)) ** 2
    phases = np.sqrt(compression / view.recovery.wall.bounds.bending[middle])
    return phases * singular.clear(view.recovery.points[middle])


def for_stresses(level: Level, name: str, tolerance: float) -> Floats:
    view, singular = mesh_view(level.results.cases[name]), level.singular[name]
    measure, sides = (
        Measure(view, singular.clear(view.recovery.points), level.least_strains[name], rows=1),
        _side_sites(view),
    )
    leaves_a_border = view.recovery.on_rim[sides[:, :2]].any(axis=1) & ~view.recovery.on_rim[sides[:, 2]]
    allowed = tolerance * np.where(leaves_a_border, _MOST_BEND_AT_A_BORDER, _MOST_BEND)
    return measure.bends(sides, cells_of_sides(view.recovery)) / allowed * may_halve(view, singular)


def toward_singular_points(division: Division, points: SingularPoints) -> Floats:
    """Needs no solution. Round a point that is surely singular, the stresses vary as the distance from it."""
    sure = points.surely()
    if not len(sure.places):
        return np.zeros(len(division.sides))
    distances, nearest = map(np.asarray, KDTree(sure.places).query(division.points[division.edges.ends]))
    reach = np.maximum(distances.mean(axis=1), sure.radii[nearest[:, 0]]) * _GRADING
    return ((division.lengths / reach) ** 2)[division.sides]


def may_halve(view: MeshView, singular: SingularPoints) -> Flags:
    """Toward a singular point the cells shrink with their distance, and only so far."""
    ball, distances = singular.nearest(view.recovery.points[_side_sites(view)[:, 2]])
    shortest = np.maximum(distances / 2, _NEAREST * np.append(singular.radii, 0)[ball])
    return (ball < 0) | (np.linalg.norm(_chords(view), axis=1) > shortest)


def in_main_directions(view: MeshView, bends: Floats) -> Flags:
    """The sides along which the stresses bend about as much as along any of their cell's."""
    topology = view.recovery.bound.topology
    cell, most = cells_of_sides(view.recovery), np.zeros(topology.cell[-1] + 1)
    np.maximum.at(most, cell, bends)
    return bends >= 0.3 * most[cell]


def for_energy(shape: Shape, share: float) -> Floats:
    """The cells that hold this share of the error in energy (Doerfler's marking), for what is not local."""
    view = mesh_view(shape)
    topology = view.recovery.bound.topology
    volumes = [each.geometry.area.sum(axis=1) * each.thickness.mean(axis=1) for each in view.recovery.blocks]
    errors = np.concatenate(view.errors.by_cell) ** 2 * np.concatenate(volumes)
    ordered = np.sort(errors)[::-1]
    least = ordered[np.argmax(np.cumsum(ordered) >= share * ordered.sum())]
    # The crests of a mode may lie elsewhere on the next mesh, so each cell fares as the worst beside it.
    at_nodes = np.zeros(len(topology.points))
    np.maximum.at(at_nodes, topology.node, errors[topology.cell])
    np.maximum.at(errors, topology.cell, at_nodes[topology.node])
    needs = (errors / (0.9 * least + 1e-300))[cells_of_sides(view.recovery)] ** 0.5
    bends = Measure(view, np.ones(view.recovery.count, bool), 0.0, rows=1).bends(
        _side_sites(view), cells_of_sides(view.recovery)
    )
    return needs * in_main_directions(view, bends)
