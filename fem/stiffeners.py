"""A model's rings, bound to the joints of its geometry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elements.ring import Rings
from fem.errors import Findings, InputError
from fem.geometry import Geometry
from fem.layout import material_of
from fem.messages import label
from fem.model import Model
from fem.parts import Material, Ring
from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class Stiffener:
    name: str
    joint: int
    material: Material
    centroid: Floats
    offset: Floats
    area: float
    inertia: float  # about the radial axis
    upright_inertia: float | None
    torsion: float | None
    size: tuple[float, float] | None  # width and depth, if it is a rectangle


def bind_rings(model: Model, geometry: Geometry, findings: Findings) -> list[Stiffener]:
    bound: dict[str, Stiffener] = {}
    for index, ring in enumerate(model.rings):
        with findings.at(label("ring", index, ring)):
            if ring.name in bound:
                raise InputError("two rings have this name; rename one")
            name = ring.name or (f"{ring.at} ({index + 1})" if ring.at in bound else ring.at)
            bound[name] = _stiffener(name, ring, model, geometry)
    return list(bound.values())


def _stiffener(name: str, ring: Ring, model: Model, geometry: Geometry) -> Stiffener:
    if model.kind == "strip":
        raise InputError("a bar along a strip adds no stiffness in plane strain; give its weight as a line load")
    joint, offset = geometry.joint(ring.at), np.array(ring.offset)
    centroid = geometry.positions[joint] + offset
    if geometry.on_axis[joint] or (geometry.revolved and centroid[0] <= (ring.width or 0) / 2):
        raise InputError("the ring reaches the axis; check `at`, `width` and `offset`")
    material = material_of(ring.material, model)
    if ring.width and ring.depth and all(each is None for each in (ring.area, ring.I_r, ring.I_z, ring.J)):
        area = ring.width * ring.depth
        inertias = area * ring.depth**2 / 12, area * ring.width**2 / 12, _torsion_constant(ring.width, ring.depth)
        return Stiffener(name, joint, material, centroid, offset, area, *inertias, (ring.width, ring.depth))
    if ring.area and ring.I_r is not None and ring.width is None and ring.depth is None:
        return Stiffener(name, joint, material, centroid, offset, ring.area, ring.I_r, ring.I_z, ring.J, None)
    raise InputError("give either `width` and `depth`, or `area` and `I_r` (about the radial axis)")


def _torsion_constant(width: float, depth: float) -> float:
    """Saint-Venant's series for a rectangle."""
    short, long, odd = min(width, depth), max(width, depth), np.arange(1, 40, 2)
    return (
        long
        * short**3
        / 3
        * (1 - 192 * short / (np.pi**5 * long) * np.sum(np.tanh(odd * np.pi * long / (2 * short)) / odd**5))
    )


def ring_elements(stiffeners: Sequence[Stiffener], revolved: bool) -> Rings:
    return Rings(
        radius=np.array([each.centroid[0] if revolved else np.inf for each in stiffeners]),
        offset=np.reshape([each.offset for each in stiffeners], (-1, 2)),
        rigidity=np.reshape(
            [each.material.E * np.array([each.area, each.inertia, each.upright_inertia or 0]) for each in stiffeners],
            (-1, 3),
        ),
    )
