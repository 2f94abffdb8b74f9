"""The rigid motions that the supports leave free, found from the geometry: a factorisation would not notice them."""

from dataclasses import dataclass

import numpy as np

from elements import beam_on_ring
from elements.shell import normal_of
from fem.errors import listing
from fem.structure import Structure
from fem.supports import IN_PLANE
from meshes.arrays import Floats, Integers

_STIFF = 1e-7  # a restraint with less leverage than this holds nothing


@dataclass(frozen=True, eq=False)
class FreeMotions:
    """Each motion is a mix of (shift along r, shift along z, turn about `center` times `size`)."""

    body: Integers  # of each joint
    mixes: Floats  # (body, motion, 3), filled up with zeros
    center: Floats
    size: float

    @property
    def exists(self) -> Floats:
        return np.any(self.mixes != 0, axis=2)

    def at(self, body: Integers, position: Floats) -> Floats:
        """(..., motion, displacement): u_r, u_z and the rotation."""
        return self.mixes[body] @ _basic_motions(position, self.center, self.size)

    def describe(self, structure: Structure, body: int, motion: int) -> str:
        geometry = structure.geometry
        along_r, along_z, turn = self.mixes[body, motion]
        if abs(turn) > _STIFF:
            pivot = self.center + self.size * np.array([-along_z, along_r]) / turn
            r, z = np.where(np.abs(pivot) > 1e-9 * self.size, pivot, 0.0)
            what = f"rotation about [{r:.6g}, {z:.6g}]"
        elif min(abs(along_r), abs(along_z)) > _STIFF:
            what = f"translation along [{along_r:.3g}, {along_z:.3g}]"
        else:
            what = f"translation along {'z' if abs(along_z) > _STIFF else 'r' if geometry.revolved else 'x'}"
        members = np.flatnonzero(self.body[geometry.ends[:, 0]] == body).tolist()
        return f"{what} of {listing((geometry.members[index].name for index in members), most=6)}"


def _basic_motions(position: Floats, center: Floats, size: float) -> Floats:
    motions = np.zeros((*position.shape[:-1], 3, 3))
    motions[..., 0, 0] = motions[..., 1, 1] = 1
    motions[..., 2, :2] = -normal_of(position - center) / size
    motions[..., 2, 2] = 1 / size
    return motions


def free_motions(structure: Structure) -> FreeMotions:
    geometry = structure.geometry
    body, center, size = geometry.bodies(), geometry.positions.mean(axis=0), geometry.size
    held: list[list[Floats]] = [[np.zeros((3, 3))] for _ in range(body.max() + 1)]

    def hold(joint: int, position: Floats, direction: Floats) -> None:
        work = _basic_motions(position, center, size) @ (direction * [1, 1, size])[..., None]
        held[body[joint]].append(work.reshape(-1, 3))

    radial, _, turning = axes = np.eye(3)
    for each in structure.restraints:
        if each.direction in IN_PLANE and each.spring != 0:
            hold(each.joint, geometry.positions[each.joint], axes[IN_PLANE[each.direction]])
    for bed in structure.beds:
        for index in bed.members:
            position, tangent = geometry.members[index].curve.evaluate(np.linspace(0, 1, 8))
            hold(geometry.ends[index, 0], position, np.pad(normal_of(tangent), ((0, 0), (0, 1))))
    for ring in structure.rings:
        hold(ring.joint, ring.centroid, np.array([radial, turning * (ring.inertia > 0)]))
    for member, (joint, _) in zip(geometry.members, geometry.ends, strict=True):
        if member.lamellae:
            heights = beam_on_ring.lamella_cuts(member.lamellae)[::2]
            hold(joint, member.curve.evaluate(heights)[0], radial)
        elif geometry.revolved:  # any motion but along z stretches the hoops
            held[body[joint]].append(axes[::2])

    found = [_null_space(np.concatenate(rows)) for rows in held]
    most = max(len(each) for each in found)
    return FreeMotions(body, np.array([np.pad(each, ((0, most - len(each)), (0, 0))) for each in found]), center, size)


def _null_space(rows: Floats) -> Floats:
    """An orthonormal basis that takes plain translations first, so that each motion has a simple name."""
    _, strengths, directions = np.linalg.svd(rows, full_matrices=False)
    free = directions[strengths < _STIFF]
    projector, basis = free.T @ free, []
    for _ in free:
        lengths = np.linalg.norm(projector, axis=0)
        basis.append(projector[:, np.argmax(lengths > lengths.max() - _STIFF)] / lengths.max())
        projector = projector - np.outer(basis[-1], basis[-1])
    return np.reshape(np.where(np.abs(basis) < 1e-14, 0, basis), (-1, 3))
