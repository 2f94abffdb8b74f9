"""Where the lines of a generated mesh lie: along the profile, and across it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from elements.profile.twist import twists
from elements.sections.readings import TSAI_WU
from fem.binding.distributions import Finite, Polyline, Spike
from fem.binding.imperfections.deviations import MOST_PHASE, Dent, in_profile
from fem.binding.profile.division import broken_mesh, decay_rate
from fem.binding.profile.joints import may_hinge
from fem.binding.profile.points import in_first_plane, turned_into_planes
from fem.binding.profile.structure import ProfileStructure
from fem.model.model import is_plastic
from meshes.arrays import Floats
from meshes.profile.mesh import ProfileMesh

STEP = 1.5  # errors fall at least with its square, so the finer mesh is off by less than the two differ
_EDGE = 0.45  # of a decay length, for the cell at an edge of the coarsest mesh
_GROWTH = 0.35  # of the distance from that edge
_HINGE, _HINGE_GROWTH = 0.1, 0.7  # of that cell, and of the distance, where a plastic hinge may form
_EDGE_LAYER = 0.4  # of the thickness
_LARGEST_TURN = 0.35  # of the profile within a cell, in radians
_LARGEST_WIDENING = 0.4  # of the radius within a cell
_SAMPLES = -np.cos(np.linspace(0, np.pi, 161))


class Zone(NamedTuple):
    """Where the error has asked for smaller cells: between fractions of a member, or between angles."""

    member: int
    start: float
    end: float
    size: float  # at a fineness of 1


@dataclass(frozen=True)
class Fineness:
    along: float = 1.0
    across: float = 1.0
    zones_along: Sequence[Zone] = ()
    zones_across: Sequence[Zone] = ()
    least_across: int = 0  # cells, whatever the fineness


class Patch(NamedTuple):
    """A part of a revolution where the cells of the coarsest mesh must be small."""

    members: Sequence[int]
    outline: Floats  # points in space
    size: float
    knots: Sequence[float] = ()  # angles at which cells must end


def spaced(places: Floats, sizes: Floats, fineness: float, least: int) -> Floats:
    """Edges that give each cell about its local size."""
    count = np.append(0, np.cumsum(np.diff(places) / sizes))
    cells = int(np.ceil(max(count[-1], least) * fineness - 1e-9))
    return np.interp(np.linspace(0, count[-1], cells + 1), count, places)


def spikes(structure: ProfileStructure) -> set[tuple[int, float]]:
    """The joint and the theta of each point load off the axis."""
    actions = (action for case in structure.cases for _, action in case.actions)
    return {
        (each.joint, each.distribution.angle)
        for each in actions
        if isinstance(each.distribution, Spike) and each.joint is not None
    }


def along_profile(structure: ProfileStructure, fineness: Fineness, patches: Sequence[Patch] = ()) -> ProfileMesh:
    pieces = broken_mesh(structure, smooth=False)
    places = pieces.lengths[:, None] * (1 + _SAMPLES) / 2
    sizes, cuts = _sizes_along(structure, pieces, places), []
    position, _ = pieces.evaluate((_SAMPLES[1:] + _SAMPLES[:-1]) / 2)
    for members, outline, size, _ in patches:
        own, edge = np.isin(pieces.owner, members), np.column_stack([np.hypot(*outline[:, :2].T), outline[:, 2]])
        distance = np.linalg.norm(position[own, :, None] - edge, axis=-1).min(axis=-1)
        sizes[own] = np.minimum(sizes[own], size + _GROWTH * distance)
    for deviation in structure.deviations:
        sizes = np.minimum(sizes, deviation.size_along(in_first_plane(position.reshape(-1, 2))).reshape(sizes.shape))
    fractions = pieces.fractions((_SAMPLES[1:] + _SAMPLES[:-1]) / 2)
    for member, start, end, size in fineness.zones_along:
        span = pieces.span(member)
        beyond = np.maximum(start - fractions[span], fractions[span] - end).clip(0) * pieces.curves[member].length
        sizes[span] = np.minimum(sizes[span], size + _GROWTH * beyond)
    for index, (start, end) in enumerate(zip(pieces.start, pieces.end, strict=True)):
        edges = spaced(places[index], sizes[index], fineness.along, least=2)
        cuts.append(start + (end - start) * edges / pieces.lengths[index])
    return pieces.cut(np.repeat(pieces.owner, [len(each) for each in cuts]), np.concatenate(cuts))


def _sizes_along(structure: ProfileStructure, pieces: ProfileMesh, places: Floats) -> Floats:
    """Of the coarsest mesh's cells, between the samples of each piece. They grow away from the pieces' ends."""
    geometry, middles = structure.geometry, (_SAMPLES[1:] + _SAMPLES[:-1]) / 2
    position, tangent = pieces.evaluate(_SAMPLES)
    from_ends = pieces.lengths[:, None] * (1 + np.array([middles, -middles]))[:, None] / 2
    curvature = np.linalg.norm(np.diff(tangent, axis=1), axis=2) / np.diff(places)
    rate = decay_rate(structure, pieces, middles)
    if structure.model.length:
        rate = np.maximum(rate, _prism_rate(structure, curvature.mean(axis=1), pieces)[:, None])
    # The decay length shrinks to nothing toward a tip, but not below that at the tip's own scale.
    at_edge = _EDGE / np.maximum(rate, 3 / geometry.size)
    at_edge = np.maximum(at_edge, np.median(at_edge, axis=1, keepdims=True) / 4)
    largest = np.minimum(geometry.size / 5, _LARGEST_TURN / np.maximum(curvature, 1e-30))
    sizes = np.minimum(at_edge + _GROWTH * from_ends.min(axis=0), largest)

    loaded = {each.joint for case in structure.cases for _, each in case.actions}
    hinges = may_hinge(structure) & is_plastic(structure.model)
    layered = _members_with_edge_layers(structure)
    radius = (position[:, 1:, 0] + position[:, :-1, 0]) / 2
    for member, ((start, end), span) in enumerate(zip(geometry.ends, pieces.spans(), strict=True)):
        if geometry.revolved and not geometry.on_axis[[start, end]].any():  # fields near a hole go as powers of r
            widening = np.maximum(np.abs(tangent[span, 1:, 0]), 1e-9)
            sizes[span] = np.minimum(sizes[span], _LARGEST_WIDENING * radius[span] / widening)
        for side, (joint, piece) in enumerate(((start, span.start), (end, span.stop - 1))):
            if joint in loaded:
                sizes[piece] = np.minimum(sizes[piece], at_edge[piece] / 2 + _GROWTH * from_ends[side, piece])
            if member in layered and not geometry.on_axis[joint]:
                at_end = _EDGE_LAYER * geometry.members[member].thickness_at(float(side))
                sizes[piece] = np.minimum(sizes[piece], at_end + _HINGE_GROWTH * from_ends[side, piece])
            if hinges[member, side]:
                at_hinge = np.maximum(at_edge[piece] * _HINGE, geometry.members[member].thickness_at(float(side)))
                sizes[piece] = np.minimum(sizes[piece], at_hinge + _HINGE_GROWTH * from_ends[side, piece])
    return sizes


def _members_with_edge_layers(structure: ProfileStructure) -> list[int]:
    """M_st falls to zero within a thickness of an edge. In slanted fibres, that changes the stresses which fail."""
    if structure.model.analysis.theory != "shear" or TSAI_WU not in structure.sections.reading_names:
        return []
    members = enumerate(structure.geometry.members)
    return [index for index, each in members if twists(each.wall.section, each.thickness[:, 1])]


def _prism_rate(structure: ProfileStructure, curvature: Floats, pieces: ProfileMesh) -> Floats:
    """Schorer's decay of an edge load into a long vault."""
    thickness = np.array([each.thickness[:, 1].min() for each in structure.geometry.members])[pieces.owner]
    return (np.sqrt(3) * curvature / thickness * (np.pi / (structure.model.length or 1)) ** 2) ** 0.25


def _without_slivers(stops: Floats, knots: Sequence[float], least: float) -> Floats:
    """Adds each knot that has no stop within `least` of it. A load between two such knots still counts in full."""
    for knot in sorted(knots):
        if np.abs(stops - knot).min() > least:
            stops = np.append(stops, knot)
    return np.sort(stops)


def across_profile(structure: ProfileStructure, fineness: Fineness, patches: Sequence[Patch] = ()) -> Floats:
    """The edges in theta: from 0 to 2 pi around a revolution, and to pi along a prism."""
    geometry, length = structure.geometry, structure.model.length
    span = np.pi if length else 2 * np.pi
    waves, knots = _waves_and_knots(structure)
    largest = 2 * np.pi / max(16, 6 * waves, fineness.least_across / fineness.across)
    largest = min([largest, *(MOST_PHASE / each.waves for each in structure.deviations if each.waves)])

    # Cells shrink toward point loads and diaphragms, down to the width of the bending zone there.
    per_radian = length / np.pi if length else geometry.positions[:, 0].max() or geometry.size
    thinnest = min(each.thickness[:, 1].min() for each in geometry.members)
    smallest = min(0.5 * np.sqrt(thinnest * geometry.size / 2) / per_radian, largest / 2)
    centers = [angle % (2 * np.pi) for _, angle in spikes(structure)]
    if length:
        centers += [0, span]
    knots += _angles_of_dents(structure)
    stops = np.unique(
        np.round([0, span, *centers, *(np.round(each, 10) % span for patch in patches for each in patch.knots)], 12)
    )
    stops = stops[np.diff(stops, prepend=-1) > 1e-7]
    stops = _without_slivers(stops, [each for each in knots if each < span], min(thinnest / per_radian, largest) / 10)
    edges: list[Floats] = [np.zeros(1)]
    for low, high in pairwise(stops):
        places = low + (high - low) * (1 + _SAMPLES) / 2
        offsets = np.subtract.outer((places[1:] + places[:-1]) / 2, centers)
        distance = np.abs((offsets + np.pi) % (2 * np.pi) - np.pi).min(axis=1, initial=np.inf)
        sizes = np.minimum(largest, smallest + _GROWTH * distance)
        for _, outline, size, _ in patches:
            place = outline[:, 0] + 1j * outline[:, 1]
            apart = np.abs(np.angle(np.outer(np.exp(-1j * (places[1:] + places[:-1]) / 2), place)))
            sizes = np.minimum(sizes, np.min(size / np.maximum(np.abs(place), size) + _GROWTH * apart, axis=1))
        sizes = np.minimum(sizes, _sizes_for_dents(structure, (places[1:] + places[:-1]) / 2))
        for _, start, end, size in fineness.zones_across:
            apart = np.abs(np.angle(np.exp(0.5j * (places[1:] + places[:-1] - start - end))))
            sizes = np.minimum(sizes, size + _GROWTH * np.maximum(apart - (end - start) / 2, 0))
        edges.append(spaced(places, sizes, fineness.across, least=1)[1:])
    return np.append(np.concatenate(edges)[:-1], span)


def _dents(structure: ProfileStructure) -> list[Dent]:
    return [each for each in structure.deviations if isinstance(each, Dent) and not each.is_symmetric]


def _angles_of_dents(structure: ProfileStructure) -> list[float]:
    length, centers = structure.model.length, (each.center for each in _dents(structure))
    return [np.pi * y / length if length else np.arctan2(y, x) % (2 * np.pi) for x, y, _ in centers]


def _sizes_for_dents(structure: ProfileStructure, theta: Floats) -> Floats:
    """In theta, on the line across through each one's centre."""
    sizes, length = np.full(len(theta), np.inf), structure.model.length
    for dent in _dents(structure):
        place, _ = in_profile(dent.center[None], revolved=not length)
        per_radian = length / np.pi if length else place[0, 0]
        points = turned_into_planes(in_first_plane(place[0]), theta * (per_radian if length else 1), not length)
        sizes = np.minimum(sizes, dent.size_across(points) / per_radian)
    return sizes


def _waves_and_knots(structure: ProfileStructure) -> tuple[int, list[float]]:
    """The highest harmonic that the first mesh must show, and the angles at which a load's table has a corner."""
    waves = 4 if structure.model.analysis.type == "vibration" else 0
    waves = max([waves, *(structure.model.analysis.harmonics or ())])
    knots: list[float] = []
    for across in {each for case in structure.cases for each in case.distributions}:
        if isinstance(across, Finite):
            sizes = np.abs(across.terms)
            waves = max(waves, int(np.flatnonzero(sizes >= 0.02 * sizes.max()).max()))
        elif isinstance(across, Polyline):
            knots.extend(across.knots() % (2 * np.pi))
            if structure.geometry.revolved:
                waves = max(waves, 4)
    return waves, knots
