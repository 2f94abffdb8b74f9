"""Conduction along a profile, on spectral elements that are graded toward each place where something changes."""

from dataclasses import replace

import numpy as np
from numpy.polynomial.legendre import Legendre, legder, legval, legvander

from fem.binding.conduction import Conductors, conduct, exchanges, known_temperatures, range_notes
from fem.binding.loads import BoundLoad, Walls
from fem.binding.profile.actions import Action
from fem.binding.profile.along import AlongProfile
from fem.binding.profile.geometry import Geometry, end_nodes
from fem.binding.profile.spreading import ODD, distribution_of
from fem.errors import InputError
from fem.model.loads import Heat
from fem.model.loads.heat import UNIT_RISES
from fem.model.model import Model
from meshes.arrays import Flags, Floats
from meshes.profile.curves import R, Z
from meshes.profile.mesh import ProfileMesh

_DEGREE = 8
_NODES = np.concatenate([[-1], Legendre.basis(_DEGREE).deriv().roots(), [1]])  # Lobatto's
_WEIGHTS = 2 / (_DEGREE * (_DEGREE + 1) * Legendre.basis(_DEGREE)(_NODES) ** 2)
_TO_SERIES = np.linalg.inv(legvander(_NODES, _DEGREE))
_SLOPES = legval(_NODES, legder(_TO_SERIES)).T  # (point, node)
_EDGES = np.linspace(-1, 1, 9)


def heat_actions(bound: BoundLoad, model: Model, geometry: Geometry, walls: Walls, remarks: list[str]) -> list[Action]:
    heat = bound.load
    assert isinstance(heat, Heat)
    if not all(isinstance(each.at, str) for each in heat.edges):
        raise InputError("the `at` of an edge must be the name of one of the [points]")
    joints = [geometry.joint(each.at) for each in heat.edges]
    if geometry.on_axis[joints].any():
        raise InputError("a point on the axis passes no heat; give the temperature of a face")
    pieces = _pieces(heat, geometry)
    mesh = _graded(pieces, heat, geometry, walls)
    given = known_temperatures(heat, [[each] for each in joints])
    (rises,) = conduct(heat, [_conductors(mesh, geometry)], given, walls, model.ambient)
    remarks += range_notes(bound.label, [rises], model.ambient)
    across = distribution_of(UNIT_RISES[0], model, ODD)
    return [
        Action(
            replace(unit, case=heat.case),
            bound.label,
            across,
            members=bound.walls.tolist(),
            on_rings=bool(model.rings),
            temperatures=AlongProfile(mesh, rise @ _TO_SERIES.T, pieces),
            spread=across,
        )
        for unit, rise in zip(UNIT_RISES, rises, strict=True)
    ]


def _pieces(heat: Heat, geometry: Geometry) -> ProfileMesh:
    borders = [height for face in heat.faces for height in face.z or ()]
    cuts = [
        np.concatenate([each.thickness[:, 0], *(each.curve.crossings(height, Z) for height in borders)])
        for each in geometry.members
    ]
    return ProfileMesh.from_cuts([each.curve for each in geometry.members], cuts)


def _graded(pieces: ProfileMesh, heat: Heat, geometry: Geometry, walls: Walls) -> ProfileMesh:
    """A disturbance dies out at the rate sqrt(U / (k t))."""
    coarse = _conductors(pieces, geometry)
    conductance = sum(each.conductance for each in exchanges(heat, coarse, walls, ambient=0.0))
    mesh = pieces.graded(_NODES, np.sqrt(conductance / (coarse.conductivity * coarse.thickness))[:, 1:])
    off_axis = (geometry.on_axis[geometry.ends].sum(axis=1) == 0) & geometry.revolved

    def too_long(mesh: ProfileMesh) -> Flags:
        """Near a hole the temperature goes as log r."""
        position, tangent = mesh.evaluate(_EDGES)
        widens = position[..., R].max(axis=1) > 2 * position[..., R].min(axis=1)
        return (np.linalg.norm(np.diff(tangent, axis=1), axis=2).sum(axis=1) > 0.6) | (widens & off_axis[mesh.owner])

    return mesh.bisect_while(too_long)


def _conductors(mesh: ProfileMesh, geometry: Geometry) -> Conductors:
    position, _ = mesh.evaluate(_NODES)
    fractions, half = mesh.fractions(_NODES), mesh.lengths[:, None] / 2
    members = zip(geometry.members, mesh.spans(), strict=True)
    thickness = np.concatenate([member.thickness_at(fractions[span]) for member, span in members])
    areas: Floats = half * _WEIGHTS * (np.maximum(position[..., R], 0) if geometry.revolved else 1.0)
    ends = end_nodes(geometry, mesh)
    inner = ends.max() + 1 + np.arange(len(mesh) * (_DEGREE - 1)).reshape(len(mesh), -1)
    along, through = np.array([each.wall.conductivities for each in geometry.members]).T[:, mesh.owner, None]
    return Conductors(
        nodes=np.column_stack([ends[:, 0], inner, ends[:, 1]]),
        wall=mesh.owner,
        spreading=_SLOPES.T @ ((thickness * areas / half**2)[..., None] * _SLOPES),
        areas=areas,
        thickness=thickness,
        heights=position[..., Z],
        conductivity=along,
        through=through,
    )
