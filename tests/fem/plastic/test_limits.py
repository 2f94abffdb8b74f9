"""Plastic limit loads against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from tests.fem.plastic.structures import ELASTIC, STEEL, SYMMETRY, analysed, disc, push, wall
from tests.helpers import ROOT, clamp, model, single
from tests.three_ways import revolution

PLANE_STRAIN = 2 / np.sqrt(3)  # raises the yield stress of a strip
ENGINES = pytest.mark.parametrize("engine", ["profile", "surface"])


def assert_limit(structure, expected, case=None, **keys):
    """The estimate is within the default tolerance, and the error within the estimate."""
    limit = ca.solve(analysed(structure, "limit", **keys)).case(case).limit
    assert limit.error_estimate <= (0.005 if keys.get("engine") != "surface" and structure.kind != "mesh" else 0.02)
    assert limit.factor == pytest.approx(expected, rel=limit.error_estimate)
    return limit


def strip(supports, loads):
    return single((0, 0), (1000, 0), 10, supports, loads, material=STEEL, kind="strip")


@pytest.mark.parametrize(
    ("fix", "coefficient"), [("clamped", 16), (["z"], 6 + 4 * np.sqrt(2))], ids=["clamped", "propped"]
)
@pytest.mark.parametrize("theory", ["thin", "shear"])
def test_strip_forms_its_hinges(fix, coefficient, theory):
    moment = PLANE_STRAIN * 250 * 10**2 / 4
    beam = strip([clamp("a"), ca.Support("b", fix=fix)], [ca.Pressure(0.01)])
    limit = assert_limit(beam, coefficient * moment / 1000**2 / 0.01, theory=theory)
    assert abs(limit.at("s", 0)["M_s"]) == pytest.approx(moment, rel=0.01)
    assert limit.max_displacement.value == pytest.approx(1, rel=0.01)
    assert limit.max_displacement.at == pytest.approx(0.5 if fix == "clamped" else 2 - np.sqrt(2), abs=0.02)


@pytest.mark.parametrize("share", [0.25, 0.6, pytest.param(0.75, marks=pytest.mark.slow)])
def test_standing_force_lowers_the_plastic_moment(share):
    """M / M_p = 1 - (N / N_p)^2."""
    squash = PLANE_STRAIN * 250 * 10
    loads = [ca.LineLoad("b", force={"x": -share * squash}, case="axial"), ca.LineLoad("b", force={"z": 1})]
    assert_limit(strip([clamp("a")], loads), (1 - share**2) * squash * 10 / 4 / 1000, "default", under="axial")


@pytest.mark.parametrize("way", ["profile", "surface", "mesh"])
def test_standing_pressure_lowers_the_squash_load(way):
    """With the hoop stress 150, von Mises leaves x^2 + 150 x + 150^2 = 250^2."""
    loads = [ca.Pressure(1.5, case="gas"), ca.LineLoad("p1", force={"z": -1})]
    supports = [ca.Support("p0", fix=["z"])]
    tube = revolution(way, [(100, 0), (100, 30)], 1, supports, loads, (2, 16), STEEL, type="limit", under="gas")
    results = ca.solve(tube)
    assert results.case("default").limit.factor == pytest.approx(np.sqrt(250**2 - 0.75 * 150**2) - 75, rel=0.005)
    assert results.case("gas").limit is None


def test_standing_case_beyond_its_own_limit_is_an_error():
    tube = wall(100, 30, [ca.Support("a", fix=["z"])], [ca.Pressure(5, case="gas"), push(1)])
    with pytest.raises(ca.AnalysisError, match=r"reaches the plastic limit by itself, at 0\.(5|499) times"):
        ca.solve(analysed(tube, "limit", under="gas"))


def test_limit_is_the_same_for_any_stiffness_hardening_heat_and_size_of_load():
    material = replace(STEEL, E=70000, hardening=[(250, 0), (500, 0.1)])
    loads = [ca.Pressure(1e-6 * 250 / 100**2), ca.Temperature(inner=100, outer=-50)]
    assert_limit(disc("clamped", loads, material=material), 12.552e6)


def test_drawn_face_and_corrosion_count():
    """The pressure acts on the drawn face, and what is left of the wall carries it."""
    shape = {"drawn": "inner", "corrosion": 1}
    tube = single((1000, 0), (1000, 100), 5, [ca.Support("a", fix=["z"])], [ca.Pressure(1)], shape, material=STEEL)
    assert_limit(tube, 250 * 4 / 1000)


def hoop(loads, material=STEEL):
    """A ring of 6 by 10 on a wall that is too short to bend."""
    points = {"a": (1000, -1), "b": (1000, 1), "middle": {"on": "s", "at": 0.5}}
    shells, rings = [ca.Shell("s", "a", "b", thickness=1)], [ca.Ring("middle", width=6, depth=10)]
    return model(points, shells, [ca.Support("middle", fix=["z"])], loads, material, rings=rings)


@ENGINES
def test_ring_yields_in_tension(engine):
    limit = assert_limit(hoop([ca.LineLoad("middle", force={"r": 1})]), 250 * (6 * 10 + 2) / 1000, engine=engine)
    assert limit._share_of_bars == pytest.approx(60 / 62, abs=0.005)


@ENGINES
def test_ring_turns_inside_out(engine):
    assert_limit(hoop([ca.LineLoad("middle", moment=1)]), 250 * (6 * 10**2 + 2**2) / 4 / 1000, engine=engine)


@pytest.mark.slow
def test_beam_on_a_mesh_forms_a_hinge():
    mesh = ca.parametric_mesh(lambda u, v: (1000 * u, 10 * v, 0 * u), np.linspace(0, 1, 13) ** 3, 1)
    beams = [ca.Beam(side, width=5, depth=40) for side in ("v0", "v1")]
    loads, shells = [ca.LineLoad("u1", force={"z": 0.1})], [ca.Shell("s", thickness=0.2)]
    cantilever = model({}, shells, [clamp("u0")], loads, STEEL, kind="mesh", mesh=mesh, beams=beams)
    limit = ca.solve(analysed(cantilever, "limit")).case().limit
    assert limit.factor == pytest.approx(250 * 10 * 40**2 / 4 / 1000, rel=0.005)


@pytest.mark.slow
def test_prism_between_diaphragms_is_a_simply_supported_plate():
    supports = [ca.Support(each, fix=["z"]) for each in "ab"]
    plate = single(
        (0, 0), (1000, 0), 5, supports, [ca.Pressure(250 * 5**2 / 4e6)], material=STEEL, kind="prism", length=1000
    )
    assert ca.solve(analysed(plate, "limit")).case().limit.factor == pytest.approx(25.02, rel=0.02)


@pytest.mark.parametrize("thickness", [2, [4, 2]], ids=["even", "uneven"])
def test_load_that_a_bed_carries_has_no_limit(thickness):
    plate = disc(["z"], [ca.Gravity()], thickness)
    results = ca.solve(analysed(replace(plate, supports=[ca.Support(on="s", bed=0.1)]), "limit"))
    assert results.case().limit is None
    assert "no plastic limit" in results.warnings[0]


def test_heat_alone_has_no_limit():
    results = ca.solve(analysed(disc("clamped", [ca.Temperature(inner=100, outer=0)]), "limit"))
    assert results.case().limit is None
    assert "Heat and settlement cannot" in results.notes[-1]


def test_part_that_cannot_yield_is_named_and_carries_any_stress():
    points = {"a": (0, 0), "b": (500, 0), "c": (1000, 0)}
    shells = [ca.Shell(name, *ends, thickness=10, material=name) for name, ends in (("hard", "ab"), ("soft", "bc"))]
    loads, materials = [ca.LineLoad("c", force={"z": 1})], {"hard": ELASTIC, "soft": STEEL}
    beam = replace(model(points, shells, [clamp("a")], loads, kind="strip"), materials=materials)
    assert_limit(beam, PLANE_STRAIN * 250 * 10**2 / 4 / 500)
    assert '"hard" have no `yield_stress`' in ca.check(analysed(beam, "limit"))[0]


def test_hoop_force_has_no_spike_beside_a_hinge():
    limit = ca.solve(ca.load(ROOT / "tests/cases/plastic/head-limit.toml")).case().limit
    assert limit.peak("von_mises_membrane").value <= 250 * (1 + 1e-9)
    assert np.abs(np.diff(limit.at("wall", np.linspace(0, 1, 2001))["N_t"])).max() < 0.1 * 250 * 5


@pytest.mark.slow
def test_the_two_discretisations_agree_on_a_head():
    heads = [ca.Head("head", at="b", facing="up", type="kloepper", thickness=1)]
    vessel = wall(100, 60, [ca.Support("a", fix=SYMMETRY)], [ca.Pressure(1)], heads=heads)
    on_profile, on_surface = (ca.solve(analysed(vessel, "limit", engine=each)) for each in ("profile", "surface"))
    assert on_surface.case().limit.factor == pytest.approx(on_profile.case().limit.factor, rel=0.02)


@pytest.mark.slow
def test_nozzle_in_a_sphere_agrees_with_its_profile():
    """On the axis, the same vessel is a revolution."""
    sphere = ca.Shell("sphere", "a", "pole", center=(0, 0), thickness=10)
    nozzle = ca.Nozzle("neck", on="sphere", at=1, radius=100, thickness=6, length=150)
    supports, loads = [ca.Support("a", fix=SYMMETRY)], [ca.Pressure(1)]
    attached = model({"a": (500, 0), "pole": (0, 500)}, [sphere], supports, loads, STEEL, nozzles=[nozzle])
    points = {"a": (500, 0), "pole": (100, np.sqrt(500**2 - 100**2)), "end": (100, 650)}
    shells, thrust = [sphere, ca.Shell("neck", "pole", "end", thickness=6)], ca.LineLoad("end", force={"z": 50})
    revolved = model(points, shells, supports, [*loads, thrust], STEEL)
    on_surface, on_profile = (ca.solve(analysed(each, "limit")).case().limit for each in (attached, revolved))
    assert on_surface.factor == pytest.approx(on_profile.factor, rel=0.02)
    assert on_profile.factor < 0.9 * 2 * 250 * 10 / 500
