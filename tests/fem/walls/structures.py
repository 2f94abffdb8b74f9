"""Built-up walls, in millimetres and newtons."""

from dataclasses import replace

import numpy as np

import calotte as ca
from fem.binding.walls import bind_wall
from tests.helpers import STEEL, clamp

GLASS = ca.Material(E1=38000, E2=9000, nu12=0.28, G12=3500, density=1.9e-9, alpha1=7e-6, alpha2=25e-6)
CARBON = ca.Material(E1=123550, E2=8708, nu12=0.319, G12=5695, density=1.6e-9)
ALUMINIUM = ca.Material(E=70000, nu=0.3, density=2.7e-9, alpha=2.3e-5)
MATERIALS = {"glass": GLASS, "carbon": CARBON, "aluminium": ALUMINIUM, "steel": STEEL}
ROUND_TOP = ca.Support("b", fix=["r", "t", "rotation"])


def plies(material, thickness, *angles):
    return [{"material": material, "thickness": thickness, "angle": each} for each in angles]


def line(start, end, wall, supports=None, loads=(), materials=MATERIALS, kind="revolution", length=None, **analysis):
    """One shell "s" from the point "a", which is clamped unless there are `supports`, to "b"."""
    return ca.Model(
        kind=kind,
        length=length,
        materials=materials,
        points={"a": start, "b": end},
        shells=[ca.Shell("s", "a", "b", **wall)],
        supports=[clamp("a")] if supports is None else supports,
        loads=loads,
        analysis=ca.Analysis(**analysis),
    )


def tube(radius, height, wall, supports=None, loads=(), **rest):
    return line((radius, 0), (radius, height), wall, supports, loads, **rest)


def meshed(mesh, wall, supports, loads=(), materials=MATERIALS, beams=(), **analysis):
    return ca.Model(
        kind="mesh",
        mesh=mesh,
        materials=materials,
        shells=[ca.Shell("s", **wall)],
        supports=supports,
        loads=loads,
        beams=beams,
        analysis=ca.Analysis(**analysis),
    )


def tube_mesh(radius, height, around, along):
    return ca.parametric_mesh(
        lambda u, v: (radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u), height * v), around, along
    )


def analysed(structure, **keys):
    return replace(structure, analysis=replace(structure.analysis, **keys))


def section_of(wall, materials=MATERIALS, radius=1000.0):
    structure = tube(radius, 1, wall, materials=materials)
    return bind_wall(structure.shells[0], structure, radius).section
