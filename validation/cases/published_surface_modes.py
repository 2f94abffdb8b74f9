"""Published paths, buckling loads and frequencies of general shells."""

from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from fem.analyses.dispatch import solve
from fem.model.loads import LineLoad, PointLoad
from fem.model.materials import Material
from fem.model.parts import Probe, Support
from meshes.arrays import Floats
from validation.cases.published_paths import SZE
from validation.cases.published_surfaces import SIDES, barrel, rhombus
from validation.checks import Items, case, published
from validation.models import KINDS, clamp, grid, meshed, mirrors, pin, solved

NAFEMS_STEEL = Material(E=2e11, nu=0.3, density=8000)


def _slit_ring(u: Floats, v: Floats) -> Any:
    return (6 + 4 * u) * np.cos(2 * np.pi * v), (6 + 4 * u) * np.sin(2 * np.pi * v), 0


@case("published/slit-plate", "Slit annular plate, lifted far", SZE)
def slit_plate() -> Items:
    mesh, material = grid("quad9", 3, 40, _slit_ring, merge=False), Material(E=21e6, nu=0)
    for share, lifts in (
        (0.1, (4.277, 5.876)),
        (0.25, (7.602, 10.288)),
        (0.5, (10.468, 13.768)),
        (1, (13.891, 17.528)),
    ):
        loads = [LineLoad("v1", force={"z": 0.8 * share})]
        plate = solved(meshed(mesh, 0.03, material, [clamp("v0")], loads, type="nonlinear", theory="shear"))
        found = [plate.at("s", (radius, -1e-4, 0))["u_z"] for radius in (6, 10)]
        yield published(f"lift of both corners at {share} of the load", found, lifts, 1)


@case("published/hinged-roof", "Hinged roof that snaps through", SZE)
def hinged_roof() -> Items:
    given = Material(E=3102.75, nu=0.3), [*mirrors("xy"), pin("u1")], [PointLoad((0, 0, 2540), force={"z": -750})]
    for kind, count in (("triangle", 12), ("quad", 8), ("triangle6", 8), ("quad9", 6)):
        mesh, probes = grid(kind, count, count, partial(barrel, 2540, 254, 0.1)), [Probe("middle", at=(0, 0, 2540))]
        roof = solved(meshed(mesh, 12.7, *given, type="nonlinear", theory="shear", probes=probes))
        path = CubicSpline([-each.probes["middle"]["u_z"] for each in roof.path], [each.factor for each in roof.path])
        found = [*(each.factor for each in roof.limit_points), *path([3.087, 28.663])]
        yield published(f"peak, trough and two more loads, {kind}", found, [0.7421, 0.1729, 0.3473, 0.9643], 1, scale=1)


@case("published/plate-buckling", "Square plate in compression", "Bryan's formula; Code_Aster SSLS110", "its side")
def plate_buckling() -> Items:
    supports = [Support(each, fix="roller") for each in SIDES]
    loads = [LineLoad("u0", force={"x": 1}), LineLoad("u1", force={"x": -1})]
    for kind in KINDS:
        mesh = grid(kind, *(40, 12) if kind in KINDS[:2] else (16, 6), partial(rhombus, 500, 90))
        plate = solved(meshed(mesh, 5, Material(E=210e3, nu=0.3), supports, loads, type="buckling", modes=9))
        # Odd numbers of half waves along, and one across, move the middle.
        odd = [each.factor for each in plate.buckling if abs(each.at("s", (250, 250, 0))["u_z"]) > 0.5]
        yield published(f"1, 3 and 5 half waves, {kind}", odd[:3], [379.60, 1054.44, 2566.10], 1)


def _frequencies(kind: str, degrees: float, supports: list[Support]) -> list[float]:
    count = 24 if kind in KINDS[:2] else 16
    mesh = grid(kind, count, count, partial(rhombus, 10, degrees))
    return [
        each.frequency for each in solve(meshed(mesh, 0.05, NAFEMS_STEEL, supports, [], type="vibration")).vibration
    ]


@case("published/nafems-fv12", "Free square plate", "NAFEMS FV12; converged, they lie up to 1% lower")
def free_plate() -> Items:
    for kind in KINDS:
        yield published(
            f"six frequencies, {kind}", _frequencies(kind, 90, []), [1.622, 2.360, 2.922, 4.233, 4.233, 7.416], 1.5
        )


@case("published/nafems-fv15", "Clamped rhombic plate", "NAFEMS FV15; converged, they lie up to 1.3% lower")
def clamped_rhombus() -> Items:
    for kind in KINDS:
        found = _frequencies(kind, 135, [clamp(each) for each in SIDES])
        yield published(f"six frequencies, {kind}", found, [7.938, 12.835, 17.941, 19.133, 24.009, 27.922], 1.5)
