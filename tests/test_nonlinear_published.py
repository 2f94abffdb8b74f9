"""Published large-deflection benchmarks. Where a source is digitised or approximate, the band says by how much."""

import numpy as np
import pytest

import calotte as ca
from tests.helpers import clamp, model, single

APEX = [ca.Probe("apex", on="s", at=1)]


def nonlinear(*given, **settings):
    return ca.solve(single(*given, **{"type": "nonlinear", "theory": "thin"} | settings)).case()


def load_at(case, deflections, full_load):
    """Interpolates along the path, on which the apex sinks steadily."""
    from scipy.interpolate import CubicSpline

    sunk = [-point.probes["apex"]["u_z"] for point in case.path]
    return full_load * CubicSpline(sunk, [point.factor for point in case.path])(deflections)


def test_cap_under_pressure():
    """Teng and Rotter (1989), digitised."""
    radius, thickness, angle = 2540, 12.7, np.radians(7.1)
    rim = radius * np.sin(angle), radius * np.cos(angle)
    loads = [ca.Pressure(12 * 2.07e5 * (thickness / rim[0]) ** 4, face="outer")]
    settings = {"material": ca.Material(E=2.07e5, nu=0.3), "probes": APEX}
    case = nonlinear(rim, (0, radius), thickness, [clamp("a")], loads, {"center": (0, 0)}, **settings)
    deflections = thickness * np.array([0.214, 0.602, 0.998, 2.052])
    assert load_at(case, deflections, 12) == pytest.approx([3.28, 6.35, 7.40, 9.22], rel=0.03)


def small_cap(load):
    points = {name: (r, np.sqrt(4.758**2 - r**2)) for name, r in (("a", 0.9), ("ring", 0.378), ("b", 0))}
    shells = [
        ca.Shell(*each, thickness=0.01576, center=(0, 0)) for each in (("skirt", "a", "ring"), ("s", "ring", "b"))
    ]
    cap = model(
        points, shells, [clamp("a")], [load], ca.Material(E=10e6, nu=0.3), "thin", type="nonlinear", probes=APEX
    )
    return ca.solve(cap).case()


def test_cap_under_a_point_load():
    """Teng and Rotter (1989), digitised."""
    case = small_cap(ca.PointLoad("b", force={"z": -70}))
    assert load_at(case, [0.0102, 0.0632, 0.0894, 0.156], 70) == pytest.approx([9.79, 25.7, 33.5, 59.7], rel=0.04)


def test_cap_under_a_ring_load():
    """Teng and Rotter (1989), digitised."""
    case = small_cap(ca.LineLoad("ring", force={"z": -100 / (2 * np.pi * 0.378)}))
    assert [100 * each.factor for each in case.limit_points] == pytest.approx([74.5, 37.4], rel=0.04)
    assert [each.type for each in case.limit_points] == ["maximum", "minimum"]


@pytest.mark.parametrize(("pressure", "sag"), [(6585.175, 0.001238), (1e4, 0.0017), (2e4, 0.00263), (3e4, 0.003255)])
def test_clamped_plate(pressure, sag):
    """Way's problem, from von Karman's equations."""
    case = nonlinear(
        (0, 0), (0.25, 0), 0.0025, [clamp("b")], [ca.Pressure(pressure)], material=ca.Material(E=2e11, nu=0.3)
    )
    assert -case.at("s", 0)["u_z"] == pytest.approx(sag, rel=2e-3)


@pytest.mark.parametrize("theory", ["thin", "shear"])
@pytest.mark.parametrize("fix", ["pinned", "clamped"])
def test_circular_membrane(theory, fix):
    """Timoshenko and Woinowsky-Krieger, equation 236, which is approximate. The radius is 100,000 thicknesses."""
    settings = {"material": ca.Material(E=30e6, nu=0.25), "theory": theory}
    case = nonlinear((0, 0), (10, 0), 1e-4, [ca.Support("b", fix=fix)], [ca.Pressure(0.1)], **settings)
    assert -case.at("s", 0)["u_z"] == pytest.approx(0.459, rel=0.02)
    assert case.at("s", [0, 1])["N_s"] / 1e-4 == pytest.approx([61010, 47310], rel=0.02)
    assert case.error_estimate <= 1e-4


def cantilever(length, load):
    settings = {"material": ca.Material(E=1.2e6, nu=0), "kind": "strip", "theory": "shear"}
    tip = nonlinear((0, 0), (length, 0), 0.1, [clamp("a")], [load], **settings).at("s", 1)
    return -tip["u_x"], tip["u_z"]


@pytest.mark.parametrize(
    ("share", "tip"), [(0.25, (0.563, 3.015)), (0.5, (1.604, 4.933)), (0.75, (2.541, 6.031)), (1, (3.286, 6.698))]
)
def test_cantilever_under_end_shear(share, tip):
    """Sze, Liu and Lo (2004), whose 16 elements fall up to 0.25% short of the elastica's 0.5643 and so on."""
    assert cantilever(10, ca.LineLoad("b", force={"z": 4 * share})) == pytest.approx(tip, rel=3e-3)


@pytest.mark.parametrize(
    ("share", "tip"), [(0.25, (4.361, 7.639)), (0.5, (12, 7.639)), (0.75, (14.546, 2.546)), (1, (12, 0))]
)
def test_cantilever_under_end_moment(share, tip):
    """Sze, Liu and Lo (2004)."""
    assert cantilever(12, ca.LineLoad("b", moment=50 * np.pi / 3 * share)) == pytest.approx(tip, abs=5e-4)
