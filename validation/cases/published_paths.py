"""Published large-deflection benchmarks on profiles. Where a source is digitised or approximate, the band is wide."""

from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline

from fem.model.loads import LineLoad, Load, PointLoad, Pressure
from fem.model.materials import Material
from fem.model.parts import Probe, Shell, Support
from fem.results.results import CaseResults
from validation.checks import Items, case, published
from validation.models import clamp, single, solved, structure

APEX = [Probe("apex", on="s", at=1)]
TENG_ROTTER, SZE = "Teng and Rotter (1989), digitised", "Sze, Liu and Lo (2004)"


def _factors_at(cap: CaseResults, deflections: list[float]) -> np.ndarray:
    """Interpolates along the path, on which the apex sinks steadily."""
    sunk = [-point.probes["apex"]["u_z"] for point in cap.path]
    return CubicSpline(sunk, [point.factor for point in cap.path])(deflections)


@case("published/cap-under-pressure", "Shallow cap, load against sag", TENG_ROTTER)
def cap_under_pressure() -> Items:
    rim = 2540 * np.sin(np.radians(7.1)), 2540 * np.cos(np.radians(7.1))
    loads, material = [Pressure(12 * 2.07e5 * (12.7 / rim[0]) ** 4, face="outer")], Material(E=2.07e5, nu=0.3)
    cap = single(rim, (0, 2540), 12.7, material, [clamp("a")], loads, {"center": (0, 0)}, probes=APEX, type="nonlinear")
    found = 12 * _factors_at(solved(cap), [12.7 * each for each in (0.214, 0.602, 0.998, 2.052)])
    yield published("q a^4 / E t^4", found, [3.28, 6.35, 7.40, 9.22], 3)


def _small_cap(load: Load) -> CaseResults:
    points = {name: (r, np.sqrt(4.758**2 - r**2)) for name, r in (("a", 0.9), ("ring", 0.378), ("b", 0))}
    shells = [Shell(*each, thickness=0.01576, center=(0, 0)) for each in (("skirt", "a", "ring"), ("s", "ring", "b"))]
    material = Material(E=10e6, nu=0.3)
    return solved(
        structure(material, [clamp("a")], [load], points=points, shells=shells, probes=APEX, type="nonlinear")
    )


@case("published/cap-under-force", "Shallow cap under a point load and a ring load", TENG_ROTTER)
def cap_under_force() -> Items:
    found = 70 * _factors_at(_small_cap(PointLoad("b", force={"z": -70})), [0.0102, 0.0632, 0.0894, 0.156])
    yield published("apex load", found, [9.79, 25.7, 33.5, 59.7], 4)
    peak, trough = _small_cap(LineLoad("ring", force={"z": -100 / (2 * np.pi * 0.378)})).limit_points
    yield published("peak and trough of the ring load", [100 * peak.factor, 100 * trough.factor], [74.5, 37.4], 4)


@case("published/clamped-plate", "Clamped disc, large deflection", "Way's problem, from von Karman's equations")
def clamped_plate() -> Items:
    for pressure, sag in ((6585.175, 0.001238), (1e4, 0.0017), (2e4, 0.00263), (3e4, 0.003255)):
        material, loads = Material(E=2e11, nu=0.3), [Pressure(pressure)]
        disc = solved(single((0, 0), (0.25, 0), 0.0025, material, [clamp("b")], loads, type="nonlinear"))
        yield published(f"sag at p = {pressure:g}", -disc.at("s", 0)["u_z"], sag, 0.2)


@case("published/membrane", "Circular foil, r/t = 100,000", "Timoshenko and Woinowsky-Krieger, eq. 236, approximate")
def membrane() -> Items:
    for theory, fix in product(("thin", "shear"), ("pinned", "clamped")):
        given = Material(E=30e6, nu=0.25), [Support("b", fix=fix)], [Pressure(0.1)]
        foil = solved(single((0, 0), (10, 0), 1e-4, *given, type="nonlinear", theory=theory)).at("s", [0, 1])
        found = [-foil["u_z"][0], *foil["N_s"] / 1e-4]
        yield published(f"sag, centre and rim stress; {theory}, {fix}", found, [0.459, 61010, 47310], 2)


def _tip(length: float, load: Load) -> tuple[float, float]:
    given = Material(E=1.2e6, nu=0), [clamp("a")], [load]
    tip = solved(single((0, 0), (length, 0), 0.1, *given, kind="strip", theory="shear", type="nonlinear")).at("s", 1)
    return -tip["u_x"], tip["u_z"]


@case("published/cantilever-shear", "Strip under an end force", f"{SZE}; 16 elements, up to 0.25% below the elastica")
def cantilever_shear() -> Items:
    for force, tip in ((1, (0.563, 3.015)), (2, (1.604, 4.933)), (3, (2.541, 6.031)), (4, (3.286, 6.698))):
        yield published(f"tip at the force {force}", _tip(10, LineLoad("b", force={"z": force})), tip, 0.3)


@case("published/cantilever-moment", "Strip rolled into a circle", SZE)
def cantilever_moment() -> Items:
    for turns, tip in ((0.25, (4.361, 7.639)), (0.5, (12, 7.639)), (0.75, (14.546, 2.546)), (1, (12, 0))):
        found = _tip(12, LineLoad("b", moment=50 * np.pi / 3 * turns))
        yield published(f"tip after {turns} turns", found, tip, 0.004, scale=12)
