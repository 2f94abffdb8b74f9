"""The surface that a model's mesh is refined on, and what the user is told of it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.loads import OnCells
from fem.binding.mesh.selection import AXES
from fem.binding.mesh.wording import place_of
from fem.model.model import Model
from fem.remarks import Note
from fem.surface.recovered.freeform import BEST, SECOND_BEST
from fem.surface.recovered.skeleton import Skeleton
from fem.surface.recovered.surface import Angles, Plane, RecoveredSurface
from fem.surface.refined.lineage import Lineage
from meshes.arrays import Flags, Floats
from meshes.surface.cad import CadMesh
from meshes.surface.mesh import BLANK, NODES, surface_kinds
from meshes.surface.patches import Patches

# In degrees. Twelve straight cells may stand for a circle, but ten are a polygon.
_OF_STRAIGHT_CELLS, _OF_CURVED_CELLS = (20.5, 35.0), (12.0, 12.0)
_TANGENT = np.radians(2)  # the cells of two faces that meet at less are taken to have no fold
_PLURALS = {"torus": "tori"}


class Geometry(NamedTuple):
    patches: Patches
    rival: Patches | None  # another surface through the same nodes, unless they leave no doubt
    folds: Flags  # of the user's edges
    seams: Flags  # those, and where one shape runs on into another
    remarks: Sequence[str]


def geometry_of(lineage: Lineage) -> Geometry:
    model, bound = lineage.structure.model, lineage.structure.bound
    if isinstance(model.mesh, CadMesh):
        return _of_cad(model.mesh, bound)
    skeleton = Skeleton(bound.topology, min(_precision(model.mesh.points), bound.thickness.min() / 50))
    usual = _OF_CURVED_CELLS if skeleton.is_bent.any() and not _is_mixed(model) else _OF_STRAIGHT_CELLS
    angles = Angles(*np.radians([model.fold_angle] * 2 if model.fold_angle else usual))
    surface = RecoveredSurface(skeleton, angles, _lines(lineage, skeleton), list(_planes(lineage)))
    rival = surface.patches(SECOND_BEST) if surface.is_free.any() else None
    folds = skeleton.edges_of_pairs(surface.folds())
    return Geometry(surface.patches(BEST), rival, folds, surface.seams, [Note(" ".join(_description(surface)))])


def _of_cad(mesh: CadMesh, bound: BoundMesh) -> Geometry:
    skeleton = Skeleton(bound.topology, noise=0.0)
    is_turned = skeleton.corners[:, 1] != bound.mesh.cells["triangle6"][:, 1]
    patches = replace(mesh.patches.turned_over(is_turned), corners=skeleton.corners)
    is_seam = np.diff(mesh.face[skeleton.neighbours], axis=1)[:, 0] != 0
    folds, seams = (skeleton.edges_of_pairs(each) for each in (is_seam & (skeleton.kinks > _TANGENT), is_seam))
    return Geometry(patches, None, folds, seams, [])


def _precision(points: Floats) -> float:
    """How far a node may lie from its true place. Six digits are common, and fewer than five are taken as meant."""
    size = float(np.abs(points).max())
    last_digit = 10.0 ** (np.floor(np.log10(size)) - 5)
    for unit in 10 * last_digit, last_digit:
        largest = points[np.abs(points) >= 1e5 * last_digit] / unit
        if np.abs(largest - largest.round()).max() < 1e-4 and np.any(largest.round() % 10):
            return min(float(unit), 3e-5 * size)
    return 2e-6 * float(np.ptp(points, axis=0).max()) + 2e-7 * size


def _is_mixed(model: Model) -> bool:
    cells = model.mesh.cells
    return any(NODES[kind] < 6 or cells[kind].min() == BLANK for kind in surface_kinds(model.mesh))


def _lines(lineage: Lineage, skeleton: Skeleton) -> Flags:
    structure, lines = lineage.structure, np.zeros(len(skeleton.ends), dtype=bool)
    for _, selection in lineage.selections:
        lines[lineage.edges_along(selection.lines)] = True
    loaded = [each.cells for parts in structure.placed.values() for each in parts if isinstance(each, OnCells)]
    for region in structure.bound.shell, *loaded, *(each.cells for each in structure.bound.supports.beds):
        first, second = region[skeleton.neighbours].T
        lines[skeleton.edge_of_pair[first != second]] = True
    return lines


def _planes(lineage: Lineage) -> Iterator[Plane]:
    for mirror in lineage.structure.planes:
        yield Plane(mirror.nodes, mirror.normal, is_mirror=True)
    for at, selection in lineage.selections:
        for axis in at if isinstance(at, Mapping) else ():
            yield Plane(selection.nodes, np.eye(3)[AXES.index(axis)], is_mirror=False)


def _description(surface: RecoveredSurface) -> Iterator[str]:
    skeleton, counts = surface.skeleton, Counter(each.name for each in surface.regions.shapes_in_use())
    parts = [f"{count} {name if count == 1 else _PLURALS.get(name, name + 's')}" for name, count in counts.items()]
    if surface.is_free.any():
        parts.append(f"a free form of {surface.is_free.sum()} cell(s)")
    yield f"refine: the mesh is taken as {', '.join(parts)}."
    kinks = np.degrees(skeleton.kinks)
    is_fold = surface.folds()
    if np.any(kinks[~is_fold] > 0.05):
        yield f"Cells that meet at up to {kinks[~is_fold].max():.2g} degrees are smoothed."
    if is_fold.any():
        slightest = np.flatnonzero(is_fold)[kinks[is_fold].argmin()]
        place = place_of(skeleton.middles[skeleton.edge_of_pair[slightest]])
        yield f"{is_fold.sum()} edge(s) stay folds, the slightest of {kinks[slightest]:.3g} degrees at {place}."
    else:
        yield "It has no fold."
    if surface.rounded.any():
        yield f"{surface.rounded.sum()} straight edge(s) of its rims and lines become arcs."
    yield "`fold_angle` sets the angle from which a corner stays sharp."
