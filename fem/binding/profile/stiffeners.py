"""A model's rings, bound to the joints of its geometry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elements.profile.ring import Rings
from elements.profile.shell import normal_of
from elements.sections.drawn import face_from_drawn
from fem.binding.bars.sections import BarSection, section_of, standing_section
from fem.binding.profile.geometry import Geometry
from fem.binding.profile.places import ring_fractions
from fem.binding.structure import material_of
from fem.errors import Findings, InputError
from fem.model.materials import Material
from fem.model.messages import label
from fem.model.model import Model
from fem.model.parts import Ring
from meshes.arrays import Floats
from meshes.profile.curves import R, Z


@dataclass(frozen=True, eq=False)
class Stiffener:
    name: str
    joint: int
    material: Material
    centroid: Floats
    offset: Floats
    section: BarSection


def bind_rings(model: Model, geometry: Geometry, findings: Findings) -> list[Stiffener]:
    bound: dict[str, Stiffener] = {}
    for index, ring in enumerate(model.rings):
        with findings.at(label("ring", index, ring)):
            if model.kind == "strip":
                raise InputError(
                    "a bar along a strip adds no stiffness in plane strain; give its weight as a line load"
                )
            for name, joint in _joints(ring, geometry).items():
                if name in bound and ring.name:
                    raise InputError("two rings have this name; rename one")
                unique = f"{name} ({index + 1})" if name in bound else name
                bound[unique] = _stiffener(unique, joint, ring, model, geometry)
    return list(bound.values())


def _joints(ring: Ring, geometry: Geometry) -> dict[str, int]:
    """Of each ring that the entry stands for, by its name."""
    ways = [each for each in (ring.at, ring.count, ring.spacing) if each is not None]
    if len(ways) != 1 or (ring.at is None and ring.on is None):
        raise InputError("give its point `at`; or for several rings, a shell `on` and their `count` or `spacing`")
    if ring.at is not None:
        return {ring.name or ring.at: geometry.joint(ring.at)}
    assert ring.on is not None
    fractions = enumerate(ring_fractions(ring, geometry.curves_of(ring.on)).tolist(), 1)
    return {
        f"{ring.name or f'{ring.on} ring'} {number}": geometry.joint_at(ring.on, each) for number, each in fractions
    }


def _stiffener(name: str, joint: int, ring: Ring, model: Model, geometry: Geometry) -> Stiffener:
    section, offset = _standing(joint, ring, geometry) if ring.shape else (section_of(ring), np.zeros(2))
    offset = offset + ring.offset
    centroid = geometry.positions[joint] + offset
    innermost = centroid[R] + (0.0 if section.corners is None else section.corners[:, R].min())
    if geometry.on_axis[joint] or (geometry.revolved and innermost <= 0):
        raise InputError("the ring reaches the axis; check `at`, `width` and `offset`")
    return Stiffener(name, joint, material_of(ring.material, model), centroid, offset, section)


def _standing(joint: int, ring: Ring, geometry: Geometry) -> tuple[BarSection, Floats]:
    """On the face of the shell `on`, or else of the most upright one at the joint; at a step, of its thicker side."""
    walls = []
    for member, side in geometry.meeting_at(joint, ring.on):
        _, tangent = member.curve.evaluate(np.array(side))
        thickness = float(member.thickness_at(side)) + member.corrosion
        walls.append(
            (round(abs(tangent[Z]), 6), thickness, tangent, face_from_drawn(member.drawn, ring.side) * thickness)
        )
    *_, tangent, face = max(walls, key=lambda wall: wall[:2])
    section, centroid = standing_section(ring, tangent, normal_of(tangent))
    return section, face * normal_of(tangent) + centroid


def ring_elements(stiffeners: Sequence[Stiffener], moduli: Floats, revolved: bool) -> Rings:
    laws = np.zeros((len(stiffeners), 3, 3))
    for law, section in zip(laws, (each.section for each in stiffeners), strict=True):
        law[0, 0] = section.area
        law[1:, 1:] = [[section.inertia, section.product], [section.product, section.upright_inertia or 0]]
    return Rings(
        radius=np.array([each.centroid[R] if revolved else np.inf for each in stiffeners]),
        offset=np.reshape([each.offset for each in stiffeners], (-1, 2)),
        law=moduli[:, None, None] * laws,
    )
