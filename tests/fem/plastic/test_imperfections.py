"""Imperfect shapes against closed forms, and one way of giving them against another."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from tests.fem.plastic import structures
from tests.fem.plastic.structures import ELASTIC, analysed, push, wall
from tests.helpers import model, single
from tests.three_ways import fields, revolution

slow = pytest.mark.slow
UNIT = ca.Material(E=12000, nu=0)  # a wall of the thickness 1 has D = 1000


def column(kind, imperfection):
    """Pinned, of the length 100, and under 0.6 of its Euler load."""
    force = 0.6 * np.pi**2 * 1000 / 100**2
    if kind == "mesh":
        mesh = ca.parametric_mesh(lambda u, v: (0 * u, 10 * u, 100 * v), 1, 8)
        supports = [ca.Support("v0", fix="pinned"), ca.Support("v1", fix=["x", "y"])]
        loads, shells = [ca.LineLoad("v1", force={"z": -force})], [ca.Shell("s", thickness=1)]
        structure = model({}, shells, supports, loads, UNIT, kind="mesh", mesh=mesh)
    else:
        supports = [ca.Support("a", fix="pinned"), ca.Support("b", fix=["x"])]
        structure = single((0, 0), (0, 100), 1, supports, [push(force)], material=UNIT, kind="strip")
    return analysed(replace(structure, imperfections=[imperfection]), "nonlinear")


BOW = [(z, 0.2 * np.sin(np.pi * z / 100)) for z in np.linspace(0, 100, 21)]


@pytest.mark.parametrize(
    ("kind", "imperfection"),
    [
        ("strip", ca.Imperfection("mode", amplitude=0.2)),
        ("strip", ca.Imperfection("table", rows=BOW)),
        ("mesh", ca.Imperfection("mode", amplitude=0.2)),
    ],
)
def test_bowed_column_grows_as_southwell_says(kind, imperfection):
    case = ca.solve(column(kind, imperfection)).case()
    assert abs(case.peak("u_x").value) == pytest.approx(0.2 * 0.6 / (1 - 0.6), rel=0.005)


def test_second_mode_grows_by_its_own_factor():
    case = ca.solve(column("strip", ca.Imperfection("mode", amplitude=0.2, mode=2))).case()
    assert abs(case.peak("u_x").value) == pytest.approx(0.2 * 0.15 / (1 - 0.15), rel=0.005)


OVAL = [(angle, z, 0.5 * np.cos(2 * np.radians(angle - 30))) for angle in range(0, 360, 15) for z in (0, 20)]


@pytest.mark.parametrize(
    ("way", "imperfection"),
    [
        ("surface", ca.Imperfection("out-of-round", amplitude=0.5, angle=30)),
        ("mesh", ca.Imperfection("out-of-round", amplitude=0.5, angle=30)),
        pytest.param("surface", ca.Imperfection("table", rows=OVAL), marks=slow),
        pytest.param("mesh", ca.Imperfection("table", rows=OVAL), marks=slow),
    ],
)
def test_oval_pipe_bends_under_pressure(way, imperfection):
    """M = p r w cos 2 (theta - crest), which flattens the crest."""
    places, supports = [(100, 0), (100, 20)], [ca.Support(each, fix=["z"]) for each in ("p0", "p1")]
    pipe = revolution(way, places, 1, supports, [ca.Pressure(1e-3)], (1, 72), UNIT, engine=None)
    results = ca.solve(replace(pipe, imperfections=[imperfection]))
    moments = [fields(results.case(), places, 0, 0.5, angle)["M_t"] for angle in (30, 75, 120)]
    assert moments == pytest.approx([-0.05, 0, 0.05], abs=0.001)


def test_weld_is_the_type_a_depression_and_points_inward():
    results = ca.solve(analysed(structures.half_weld(0.5), "linear"))
    shape = results.case().along("s")
    phase = np.pi * shape["z"] / (np.pi * np.sqrt(100 / structures.C))
    assert shape["r"] == pytest.approx(100 - 0.5 * np.exp(-phase) * (np.cos(phase) + np.sin(phase)), abs=1e-4)


def test_imperfections_add_up_and_nothing_is_left_of_opposite_ones():
    welded = structures.half_weld(0.5)
    cancelled = replace(welded, imperfections=[*welded.imperfections, replace(welded.imperfections[0], amplitude=-0.5)])
    held = ca.solve(analysed(cancelled, "linear")).case()
    assert held.max_von_mises.value == pytest.approx(250, rel=1e-6)


@pytest.mark.parametrize("way", ["surface", "mesh"])
def test_weld_bends_the_wall_alike_on_the_surface(way):
    places, supports = [(100, 0), (100, 100)], [ca.Support("p0", fix=["z"])]
    found = []
    for each in ("profile", way):
        tube = revolution(each, places, 1, supports, [ca.LineLoad("p1", force={"z": -1})], (30, 16), ELASTIC)
        place = {"at": (100, 0, 50)} if each == "mesh" else {"on": "s0", "z": 50}
        found.append(ca.solve(replace(tube, imperfections=[ca.Imperfection("weld", amplitude=0.5, **place)])).case())
    assert found[1].max_von_mises.value == pytest.approx(found[0].max_von_mises.value, rel=0.02)
    assert found[0].max_von_mises.value > 1.4  # without the weld it is 1


@slow
def test_dent_beside_the_pole_of_a_sphere_is_as_bad_as_one_on_it():
    on_pole = structures.dimpled_sphere(0.5, None)
    beside = replace(on_pole, imperfections=[ca.Imperfection("dent", on="s", at=0.55, angle=40, amplitude=0.5)])
    expected, found = (ca.solve(analysed(each, "linear")) for each in (on_pole, beside))
    assert found.case().max_von_mises.value == pytest.approx(expected.case().max_von_mises.value, rel=0.02)
    peak = found.case().max_displacement
    assert (peak.at, peak.angle) == (pytest.approx(0.55, abs=0.02), pytest.approx(40, abs=2))
    assert any("surface" in each for each in found.notes)


@slow
def test_mode_with_waves_goes_to_the_surface_and_grows_as_southwell_says():
    supports = [ca.Support(each, fix=["z", "rotation"]) for each in "ab"]
    pipe = wall(100, 20, supports, [ca.Pressure(-0.5 * 3 * 1000 / 100**3)], UNIT)
    results = ca.solve(analysed(replace(pipe, imperfections=[ca.Imperfection("mode", amplitude=0.05)]), "nonlinear"))
    assert np.ptp(results.case().at("s", 0.5, angle=np.arange(0, 180, 2.5))["u_r"]) == pytest.approx(0.1, rel=0.02)
    assert "harmonic 2" in " ".join(results.notes)


def test_sweep_gives_a_sensitivity_curve():
    """The values are those of `test_dimpled_sphere`."""
    sphere = analysed(structures.dimpled_sphere(0.5, None), "collapse", harmonics=[0])
    rows = ca.sweep(sphere, {"imperfection.1.amplitude": [0.5, 1]}, jobs=1)
    assert [row["collapse_factor"] for row in rows] == pytest.approx([9.54, 5.90], rel=0.02)
