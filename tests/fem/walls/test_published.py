"""Laminates and sandwiches against published values, and against Navier's and Ritz's solutions."""

import numpy as np
import pytest

import calotte as ca
from tests.fem.walls.structures import meshed, plies, section_of, tube
from tests.helpers import clamp

slow = pytest.mark.slow
REDDY = {"ply": ca.Material(E1=25, E2=1, nu12=0.25, G12=0.5, G13=0.5, G23=0.2, density=1)}
CROSS_PLIES = {"0/90": (0, 90), "0/90/0": (0, 90, 0), "0/90/90/0": (0, 90, 90, 0)}


def with_five_sixths(layers, materials):
    """The same wall, given outright with the shear stiffness that the authors took. It is the mean of its plies'."""
    thickness, ply = sum(each["thickness"] for each in layers), materials["ply"]
    law = section_of({"layers": layers}, materials).stiffness(np.array(thickness))
    shear = sum(each["thickness"] * np.roll([ply.G13, ply.G23], each["angle"] // 90) for each in layers)
    blocks = {"A": law[:3, :3], "B": law[:3, 3:6], "D": law[3:6, 3:6], "S": 5 / 6 * np.diag(shear)}
    return {"thickness": thickness, "stiffness": blocks}


def panel(wall, materials, loads, radius=np.inf, cells=6, **analysis):
    """A unit square on diaphragms, whose direction 1 is x."""
    mesh = ca.parametric_mesh(lambda u, v: (u, v, -((u - 0.5) ** 2 + (v - 0.5) ** 2) / (2 * radius)), cells, cells)
    supports = [ca.Support(each, fix=["y", "z", "rx"]) for each in ("u0", "u1")]
    supports += [ca.Support(each, fix=["x", "z", "ry"]) for each in ("v0", "v1")]
    return meshed(mesh, wall | {"axis": (1, 0, 0)}, supports, loads, materials, tolerance=0.5, **analysis)


@pytest.mark.parametrize(
    ("slenderness", "stack", "radius", "sag", "frequency"),
    [
        (100, "0/90", np.inf, 16.98, 9.6873),
        (100, "0/90/0", np.inf, 6.697, 15.183),
        (100, "0/90/90/0", np.inf, 6.8331, 15.184),
        (100, "0/90", 10, 5.5428, 16.706),
        (100, "0/90/0", 5, 1.5118, 30.993),
        (100, "0/90/90/0", 10, 3.7208, 20.38),
        (10, "0/90", np.inf, 19.469, 8.9001),
        (10, "0/90/0", np.inf, 10.219, 12.163),
        (10, "0/90/90/0", np.inf, 10.25, 12.227),
        (10, "0/90", 10, 19.064, 8.9841),
        (10, "0/90/90/0", 5, 9.8243, 12.436),
    ],
)
def test_reddys_panels(slenderness, stack, radius, sag, frequency):
    """Reddy (1984), under an even load. Thick ones need his shear factor."""
    thickness = 1 / slenderness
    layers = plies("ply", thickness / len(CROSS_PLIES[stack]), *CROSS_PLIES[stack])
    wall = {"layers": layers} if slenderness == 100 else with_five_sixths(layers, REDDY)
    results = ca.solve(panel(wall, REDDY, [ca.Pressure(1e-12)], radius, 8, type="vibration", modes=1))
    within = 0.003 if radius == np.inf else 0.01
    assert 1e15 * thickness**3 * results.case().at("s", [0.5, 0.5, 0])["u_z"] == pytest.approx(sag, rel=within)
    assert 2 * np.pi * results.vibration[0].frequency / thickness == pytest.approx(frequency, rel=within)


@pytest.mark.parametrize(("slenderness", "frequency"), [(5, 10.861), (10, 15.156), (25, 18.089), (50, 18.698)])
def test_plate_of_reddy_and_chao(slenderness, frequency):
    materials = {"ply": ca.Material(E1=40, E2=1, nu12=0.25, G12=0.6, G13=0.6, G23=0.5, density=1)}
    wall = with_five_sixths(plies("ply", 0.25 / slenderness, 0, 90, 90, 0), materials)
    modes = ca.solve(panel(wall, materials, [], type="vibration", modes=3)).vibration
    bending = next(each for each in modes if abs(each.peak("u_z").value) > 0.9)
    assert 2 * np.pi * bending.frequency * slenderness == pytest.approx(frequency, rel=0.005)


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
@pytest.mark.parametrize(
    ("angles", "theory", "top", "expected"),
    [
        ((0,), "shear", "clamped", 0.37483),
        ((0,), "thin", "clamped", 0.36711),
        ((0,), "shear", ["r", "t", "rotation"], 0.37829),
        ((0, 90), "shear", "clamped", 0.17944),
        ((0, 90), "thin", "clamped", 0.18147),
        ((90, 0), "shear", ["r", "t", "rotation"], 0.18571),
        ((90, 0), "thin", "clamped", 0.18697),
    ],
)
def test_clamped_orthotropic_cylinder(angles, theory, top, expected, engine):
    materials = {"ply": ca.Material(E1=7.5e6, E2=2e6, nu12=0.25, G12=1.25e6, G13=0.625e6, G23=0.625e6)}
    wall, supports = {"layers": plies("ply", 1 / len(angles), *angles)}, [clamp("a"), ca.Support("b", fix=top)]
    structure = tube(
        20, 20, wall, supports, [ca.Pressure(6.41 / np.pi)], materials=materials, theory=theory, engine=engine
    )
    found = 1000 * ca.solve(structure).case().at("s", 0.5)["u_r"]
    assert found == pytest.approx(expected, rel=0.003 if len(angles) == 1 else 0.01)


def test_nafems_strip():
    """R0031/1. A strip is a slice of a wide plate, which its cross plies hardly tell from a beam."""
    material = ca.Material(E1=1e5, E2=5e3, nu12=0.4, G12=3e3, G13=2e3, G23=2e3)
    layers = [*plies("ply", 0.1, 0, 90, 0), *plies("ply", 0.4, 90), *plies("ply", 0.1, 0, 90, 0)]
    places = {name: {"on": "s", "at": at} for name, at in (("left", 0.2), ("middle", 0.5), ("right", 0.8))}
    strip = ca.Model(
        kind="strip",
        materials={"ply": material},
        points={"a": (0, 0), "b": (50, 0), **places},
        shells=[ca.Shell("s", "a", "b", layers=layers)],
        supports=[ca.Support("left", fix="pinned"), ca.Support("right", fix="roller")],
        loads=[ca.LineLoad("middle", force={"z": -10})],
    )
    case = ca.solve(strip).case()
    middle = case.at("s", 0.5)
    assert (middle["u_z"], middle["sigma_s_outer"]) == pytest.approx((-1.06, 683.9), rel=0.01)
    assert abs(case.walls["s"].layers[0].sigma_13) == pytest.approx(4.1, rel=0.03)


def test_nafems_sandwich():
    """R0031/3. Its stresses are those in the middle of a face, and the outer surface has 3.6% more."""
    materials = {
        "face": ca.Material(E1=1e7, E2=4e6, nu12=0.3, G12=1.875e6, G13=1.875e6, G23=1.875e6),
        "core": ca.Material(E1=1, E2=1, nu12=0, G12=1, G13=3e4, G23=1.2e4),
    }
    layers = [*plies("face", 0.0028, 0), *plies("core", 0.075, 0), *plies("face", 0.0028, 0)]  # at a scale of 1 to 10
    case = ca.solve(panel({"layers": layers}, materials, [ca.Pressure(100)], cells=12)).case()
    middle, quarter = (case.at("s", [each, each, 0]) for each in (0.5, 0.25))
    stresses = np.abs([middle["sigma_s_outer"], middle["sigma_t_outer"], quarter["sigma_st_outer"]]) / 1.036
    assert 10 * middle["u_z"] == pytest.approx(0.123, rel=0.025)
    assert stresses == pytest.approx([34449, 13350, 5067.5], rel=0.01)
