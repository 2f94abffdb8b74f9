"""Finds the planes of symmetry of a mesh. A part of a symmetric structure has only the modes that are symmetric too."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from elements.surface.lines import line_tangents
from elements.surface.unknowns import ROTATIONS, TRANSLATIONS
from fem.binding.distributions import around_z
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.loads import OnNodes, PlacedLoad
from fem.binding.mesh.supports import NodeSupport
from fem.model.loads import Liquid, Pipe, Spread
from fem.model.model import Model
from meshes.arrays import Floats, Integers


class Mirror(NamedTuple):
    label: str  # of its support
    normal: Floats
    nodes: Integers


def planes_of_symmetry(bound: BoundMesh) -> list[Mirror]:
    found = [(each, _normal(each, bound)) for each in bound.supports.at_nodes]
    return [Mirror(each.label, normal, each.selection.nodes) for each, normal in found if normal is not None]


def labels_of(planes: Sequence[Mirror]) -> str:
    return ", ".join(dict.fromkeys(each.label for each in planes))


def _normal(support: NodeSupport, bound: BoundMesh) -> Floats | None:
    """Symmetry may also be typed as a list: the shift across a plane, and the turn about the edge that lies in it."""
    selection, count = support.selection, len(bound.mesh.points)
    if support.mirror is not None or not len(selection.lines) or not support.fixed[ROTATIONS].any():
        return support.mirror
    fixed = np.zeros((count, 6), dtype=bool)
    for each in bound.supports.at_nodes:
        fixed[each.selection.nodes] |= each.fixed
    everywhere, positions = np.logical_and.reduce(fixed[selection.nodes]), bound.mesh.points[selection.lines]
    if everywhere[TRANSLATIONS].all():
        return None
    directors = bound.directors[np.isin(bound.topology.node, selection.nodes)]
    for axis in range(3):
        in_plane = np.ptp(positions[..., axis]) < 1e-5 * bound.assembly.size
        hinge_is_held = np.abs(line_tangents(positions) * ~everywhere[ROTATIONS]).max() < 0.1
        # An edge that is held along the wall's normal is a real support.
        is_free = np.abs(directors[:, ~everywhere[TRANSLATIONS]]).max() > 0.5
        if in_plane and everywhere[axis] and not everywhere[ROTATIONS][axis] and hinge_is_held and is_free:
            return np.eye(3)[axis]
    return None


def hidden_mode_warnings(model: Model, planes: Sequence[Mirror]) -> Iterator[str]:
    if planes and model.analysis.type in ("buckling", "vibration", "earthquake"):
        what = "buckle under a lower load" if model.analysis.type == "buckling" else "have lower frequencies"
        yield (
            f"The symmetry of {labels_of(planes)} leaves out every mode that is not symmetric too, so the whole "
            f"structure may {what}. Model the whole of it to find them."
        )


def unmirrored_load_warnings(bound: BoundMesh, planes: Sequence[Mirror], loads: Sequence[PlacedLoad]) -> Iterator[str]:
    """A part of a structure stands for the whole only under loads that are their own mirror images."""
    points = bound.mesh.points
    for placed in loads:
        load = placed.load
        rim = placed.selection.nodes if isinstance(placed, OnNodes) and isinstance(load, Pipe) else None
        if cut := [each for each in planes if rim is not None and 0 < np.isin(rim, each.nodes).mean() < 1]:
            yield (
                f"{placed.label}: the symmetry of {labels_of(cut)} cuts its rim. The whole of it acts on this part, "
                "about this part's centre, and again on each mirror image. Give this part's share."
            )
        if not isinstance(load, Spread) or not (load.cos or load.sin or load.around or _lies(load)):
            continue
        nodes = (
            placed.selection.nodes
            if isinstance(placed, OnNodes)
            else bound.topology.node[placed.cells[bound.topology.cell]]
        )
        own, broken = _sizes(load, points[nodes]), []
        for plane in planes:
            images = points[nodes] - 2 * np.outer((points[nodes] - points[plane.nodes[0]]) @ plane.normal, plane.normal)
            mirrored = _sizes(load, images)
            if np.abs(mirrored - own).mean() > 1e-3 * np.abs([own, mirrored]).mean():  # a step may lie on some nodes
                broken.append(plane)
        if broken:
            yield (
                f"{placed.label}: it differs on the two sides of the symmetry of {labels_of(broken)}. The results are "
                "those under this part's load and its mirror image. Model the whole structure."
            )


def _lies(load: Spread) -> bool:
    return isinstance(load, Liquid) and not load.symmetric


def _sizes(load: Spread, points: Floats) -> Floats:
    """How it varies round z, and with the depth of a lying liquid."""
    factor = around_z(load)
    sizes = factor.values(np.arctan2(points[:, 1], points[:, 0])) if factor else np.ones(len(points))
    return sizes * np.maximum(load.depth(points), 0) if isinstance(load, Liquid) and _lies(load) else sizes
