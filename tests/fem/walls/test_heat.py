"""Layers and stiffeners that expand differently."""

import numpy as np
import pytest

import calotte as ca
from tests.fem.walls.structures import analysed, line, meshed, plies, tube, tube_mesh

slow = pytest.mark.slow
BIMETAL = {"invar": ca.Material(E=140e3, nu=0, alpha=1e-6), "brass": ca.Material(E=100e3, nu=0, alpha=19e-6)}
LAYERS = {"layers": [*plies("invar", 0.4, 0), *plies("brass", 0.6, 0)]}


def timoshenko(rise):
    """The curvature (1925), and the stress of the inner layer at the joint."""
    m, n = 0.4 / 0.6, 1.4
    curvature = 6 * 18e-6 * rise * (1 + m) ** 2 / (3 * (1 + m) ** 2 + (1 + m * n) * (m**2 + 1 / (m * n)))
    return curvature, curvature * (2 / 0.4 * (140e3 * 0.4**3 + 100e3 * 0.6**3) / 12 + 140e3 * 0.2)


@pytest.mark.parametrize(("type", "rise"), [("linear", 1), ("nonlinear", 1000)])
def test_bimetal_strip_curls(type, rise):
    strip = line((0, 0), (100, 0), LAYERS, None, [ca.Temperature(inner=rise, outer=rise)], BIMETAL, "strip", type=type)
    case, (curvature, stress) = ca.solve(strip).case(), timoshenko(rise)
    assert case.at("s", 1)["rotation"] == pytest.approx(100 * curvature, rel=1e-6)
    assert case.walls["s"].layers[0].sigma_11 == pytest.approx(stress, rel=1e-6)


@pytest.mark.parametrize("type", ["linear", "nonlinear"])
def test_bimetal_mesh_curls(type):
    mesh = ca.parametric_mesh(lambda u, v: (20 * u, 5 * v, 0 * u), 4, 2)
    plate = meshed(mesh, LAYERS | {"axis": (1, 0, 0)}, [], [ca.Temperature(inner=1, outer=1)], BIMETAL, type=type)
    case, (curvature, stress) = ca.solve(plate).case(), timoshenko(1)
    ends = [case.at("s", [x, 2.5, 0]) for x in (0, 20)]
    assert ends[1]["rotation_y"] - ends[0]["rotation_y"] == pytest.approx(20 * curvature, rel=1e-4)
    assert ends[0]["sigma_11_layer1"] == pytest.approx(stress, rel=1e-4)


@pytest.mark.parametrize("how", ["profile", "waves", pytest.param("surface", marks=slow), "mesh"])
def test_clad_tube_far_from_its_ends(how):
    """It keeps its curvatures, so both layers have one strain."""
    wall = {"layers": [*plies("aluminium", 1, 0), *plies("steel", 2, 0)]}
    loads = [ca.Temperature(inner=50, outer=50), *([ca.Pressure(1e-9, cos=[0, 0, 1])] if how == "waves" else [])]
    if how == "mesh":
        found = ca.solve(meshed(tube_mesh(200, 600, 24, 24), wall, [], loads)).case().at("s", [200, 0, 300])
    else:
        found = (
            ca.solve(tube(200, 600, wall, [], loads, engine="surface" if how == "surface" else None))
            .case()
            .at("s", 0.5)
        )
    strain = 50 * (7e4 * 2.3e-5 + 42e4 * 1.2e-5) / 49e4
    expected = 7e4 / 0.7 * (strain - 50 * 2.3e-5), 21e4 / 0.7 * (strain - 50 * 1.2e-5)
    assert (found["sigma_t_inner"], found["sigma_s_outer"]) == pytest.approx(expected, rel=2e-3)
    assert found["von_mises_layer2"] == pytest.approx(expected[1], rel=2e-3)


def test_cold_ribs_hold_a_hot_skin():
    """The ribs have the temperature of the outer face, and the skin's mean is half that of the inner one."""
    wall = {"thickness": 2, "material": "steel", "ribs": {"spacing": 20, "width": 2, "depth": 10}}
    found = ca.solve(tube(2000, 3000, wall, [], [ca.Temperature(inner=40, outer=0)])).case().at("s", 0.5)
    strain = 20 * 1.2e-5 * 2 / (2 + 1)
    assert (found["u_r"], found["sigma_ribs"]) == pytest.approx((2000 * strain, 21e4 * strain), rel=1e-4)


def test_heat_conducts_through_layers_in_series():
    materials = {
        "steel": ca.Material(E=2e5, nu=0, alpha=1e-5, conductivity=50),
        "wool": ca.Material(E=1e-6, nu=0, alpha=0, conductivity=0.05),
    }
    faces = [ca.HeatFace(temperature=220, face="inner", film=0.002), ca.HeatFace(temperature=20, face="outer")]
    wall = {"layers": [*plies("steel", 10, 0), *plies("wool", 25, 0)]}
    structure = tube(1000, 3000, wall, [], [ca.Heat(faces=faces)], materials=materials)
    of_steel = 200 * (500 + 0.1) / (500 + 0.2 + 500)
    assert ca.solve(structure).case().at("s", 0.5)["u_r"] == pytest.approx(1000 * 1e-5 * of_steel, rel=1e-4)


@pytest.mark.parametrize("kind", ["revolution", "strip"])
def test_heat_twists_slanted_plies_alike_in_every_element(kind):
    wall, loads = {"layers": [*plies("glass", 1, 30), *plies("glass", 2, -50)]}, [ca.Temperature(inner=0.3, outer=0.1)]
    structure = tube(1000, 600, wall, None, loads, kind=kind, theory="thin")
    if kind == "strip":
        expected = ca.solve(meshed_strip(wall, loads)).case().at("s", [1000, 0, 3])
        found = ca.solve(structure).case().at("s", 0.005)
        names = ("M_st", "M_t", "N_t", "sigma_22_layer2")
    else:
        expected = ca.solve(structure).case().at("s", np.linspace(0, 1, 21))
        found = ca.solve(analysed(structure, type="nonlinear")).case().at("s", np.linspace(0, 1, 21))
        names = ("u_r", "u_t", "M_s", "M_st", "N_t", "sigma_22_layer2")
    for name in names:
        assert np.abs(found[name]) == pytest.approx(np.abs(expected[name]), abs=0.01 * np.abs(expected[name]).max()), (
            name
        )


def meshed_strip(wall, loads):
    """So wide that its middle is in plane strain."""
    mesh = ca.parametric_mesh(lambda u, v: (1000 + 0 * u, 600 * (u - 0.5), 6 * v), 30, 2)
    return meshed(mesh, wall, [ca.Support("v0", fix="clamped")], loads, theory="thin")
