"""A place on a wall, with what an imperfection needs to know of the wall there."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from elements.profile.shell import normal_of
from elements.sections.section import Section
from fem.binding.profile.geometry import Geometry
from fem.binding.profile.points import in_first_plane, turned_into_planes
from meshes.arrays import Flags, Floats

if TYPE_CHECKING:
    from fem.binding.mesh.bound import BoundMesh

_FLAT = 1e-3  # of a curvature times the structure's size


class Site(NamedTuple):
    position: Floats
    inward: Floats  # the normal toward the hollow side; of a flat wall, toward its inner face
    thickness: float
    half_wave: float | None  # of bending, pi (4 D R^2 / E t)^(1/4). A flat wall has none.


def _site(
    position: Floats, normal: Floats, curvatures: Floats, section: Section, thickness: float, size: float
) -> Site:
    """The first of the `curvatures` that is not nil sets the half wave. They are positive if the outer face bulges."""
    curved = curvatures[np.abs(curvatures) * size > _FLAT]
    bounds = section.bounds(np.array(thickness))
    half_wave = (
        float(np.pi * (4 * bounds.bending_along / (bounds.hoop * curved[0] ** 2)) ** 0.25) if len(curved) else None
    )
    return Site(position, normal if curved.sum() < 0 else -normal, thickness, half_wave)


def site_on_profile(geometry: Geometry, section: Section, member: int, fraction: float, across: float) -> Site:
    """`across` is the angle of a revolution, or y."""
    own, near = geometry.members[member], np.clip(fraction + np.array([-1e-4, 0, 1e-4]), 0, 1)
    position, tangent = own.curve.evaluate(near)
    normal = normal_of(tangent)
    along = (normal[2] - normal[0]) @ tangent[1] / (own.curve.length * (near[2] - near[0]))
    is_pole = geometry.revolved and position[1, 0] < 1e-9 * geometry.size
    around = along if is_pole else normal[1, 0] / position[1, 0] if geometry.revolved else 0.0
    point, direction = position[1], normal[1]
    if is_pole:
        point, direction = point * [0, 1], np.array([0, np.sign(direction[1])])
    point = turned_into_planes(in_first_plane(point), np.array([across]), geometry.revolved)[0]
    direction = turned_into_planes(
        in_first_plane(direction), np.array([across * geometry.revolved]), geometry.revolved
    )[0]
    return _site(point, direction, np.array([around, along]), section, float(own.thickness_at(fraction)), geometry.size)


def site_on_mesh(bound: "BoundMesh", cells: Flags, point: Floats) -> tuple[Site, str | None]:
    """The nearest, and what is to be said if that is far off."""
    from fem.binding.mesh.spots import nearest_spot

    spot = nearest_spot(bound, cells, point)
    block = bound.assembly.blocks[spot.block]
    positions, directors = block.positions[spot.row], block.directors[spot.row]
    normal = spot.shapes @ directors / np.linalg.norm(spot.shapes @ directors)
    axes = block.geometry.axes[spot.row, 0]
    # The directors turn over the cell by the tensor of curvature.
    tensor = np.linalg.lstsq(*((each - each.mean(axis=0)) @ axes.T for each in (positions, directors)))[0]
    curvatures = np.array(sorted(np.linalg.eigvalsh((tensor + tensor.T) / 2), key=abs, reverse=True))
    section, thickness = bound.sections[block.shell[spot.row]], float(block.thickness[spot.row].mean())
    site = _site(spot.position, normal, curvatures, section, thickness, bound.assembly.size)
    return site, spot.far_remark() if spot.is_far else None
