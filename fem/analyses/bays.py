"""Samples of a stiffened skin, in the middles of its bays, on either discretisation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from elements.sections.readings import IN_SKIN
from fem.binding.profile.geometry import Geometry
from fem.results.profile_view import ProfileView, profile_view
from fem.results.shapes import Peak, Shape
from fem.surface.meshed.view import MeshView, mesh_view
from meshes.arrays import Floats, Integers

_MOST = 30  # for each force
_NEIGHBOURS = 12


class Bays(NamedTuple):
    """Those with the worst forces. The last one stands for the whole shell, with its median forces."""

    forces: Floats  # (bay, 3)
    thickness: Floats
    radius: Floats
    curvatures: Floats  # (bay, 2), along s and along t


def bays_of(states: Sequence[tuple[float, Shape]], shell: str, margin: float) -> Bays:
    """Under the sum of the states times their factors. A bay's middle lies the `margin` from the shell's edges."""
    return (_of_profile if isinstance(states[0][1]._view, ProfileView) else _of_mesh)(states, shell, margin)


def _worst(forces: Floats) -> tuple[Integers, Floats]:
    keys = forces[:, 0], forces[:, 1], -np.abs(forces[:, 2])
    chosen = np.unique([np.argsort(each)[:_MOST] for each in keys])
    return np.append(chosen, len(forces) // 2), np.vstack([forces[chosen], np.median(forces, axis=0)])


def _of_profile(states: Sequence[tuple[float, Shape]], shell: str, margin: float) -> Bays:
    structure = profile_view(states[0][1]).structure
    geometry, model = structure.geometry, structure.model
    length = sum(each.length for each in geometry.curves_of(shell))
    fractions = np.linspace(min(margin / length, 0.25), max(1 - margin / length, 0.75), 81)
    angle = np.arange(0, 360, 5) if geometry.revolved else None
    y = np.linspace(0.05, 0.95, 19) * model.length if model.length else None
    values = [shape.at(shell, fractions, angle=angle, y=y) for _, shape in states]
    summed = sum(
        factor * np.array([own[name] for name in IN_SKIN]) for (factor, _), own in zip(states, values, strict=True)
    )
    chosen, forces = _worst(np.reshape(summed, (3, -1)).T)
    along = fractions[chosen * len(fractions) // values[0]["thickness"].size]
    radius = geometry.evaluate(shell, along)[0][:, 0]
    return Bays(forces, values[0]["thickness"].ravel()[chosen], radius, _profile_curvatures(geometry, shell, along))


def _profile_curvatures(geometry: Geometry, shell: str, fractions: Floats) -> Floats:
    length, fractions = sum(each.length for each in geometry.curves_of(shell)), fractions.clip(1e-3, 1 - 1e-3)
    (position, tangent), (_, ahead) = (geometry.evaluate(shell, each) for each in (fractions, fractions + 1e-6))
    turning = (tangent[:, 0] * ahead[:, 1] - tangent[:, 1] * ahead[:, 0]) / (1e-6 * length)
    return np.column_stack([turning, tangent[:, 1] / position[:, 0] if geometry.revolved else 0 * turning])


def _of_mesh(states: Sequence[tuple[float, Shape]], shell: str, margin: float) -> Bays:
    view = mesh_view(states[0][1])
    recovery, own = view.recovery, np.flatnonzero(view.sites_on(shell))
    inside = own
    if len(rim := own[recovery.on_rim[own]]):
        distances = np.ravel(KDTree(recovery.points[rim]).query(recovery.points[own])[0])
        inside = own[distances >= min(margin, distances.max() / 2)]
    summed = sum(
        factor * np.column_stack([mesh_view(shape).fields[name][inside] for name in IN_SKIN])
        for factor, shape in states
    )
    chosen, forces = _worst(np.asarray(summed))
    sites = inside[chosen]
    curvatures = _mesh_curvatures(view, own, sites)
    return Bays(forces, view.thickness[sites], np.hypot(*recovery.points[sites, :2].T), curvatures)


def _mesh_curvatures(view: MeshView, among: Integers, sites: Integers) -> Floats:
    """The normal changes by the curvature times the distance."""
    recovery = view.recovery
    near = among[KDTree(recovery.points[among]).query(recovery.points[sites], k=min(_NEIGHBOURS, len(among)))[1]]
    apart, turned = (
        (each[near] - each[sites, None]) @ recovery.axes[sites].mT for each in (recovery.points, recovery.normal)
    )
    return (np.linalg.pinv(apart, rcond=1e-3) @ turned).diagonal(axis1=1, axis2=2)


def curvatures_at(shape: Shape, peak: Peak) -> Floats:
    """Along s and along t."""
    if isinstance(shape._view, ProfileView):
        return np.asarray(_profile_curvatures(shape._view.structure.geometry, peak.on, np.array([peak.at]))[0])
    view = mesh_view(shape)
    own = np.flatnonzero(view.sites_on(peak.on))
    nearest = np.linalg.norm(view.recovery.points[own] - view.point_of(peak), axis=1).argmin()
    return np.asarray(_mesh_curvatures(view, own, own[[nearest]])[0])
