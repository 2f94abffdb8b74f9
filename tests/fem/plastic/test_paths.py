"""Yielding along a path: hardening, unloading, sequences, and the ways in which a path ends."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from fem.analyses.dispatch import space_of
from fem.analyses.nonlinear import follow_cases
from fem.analyses.replays import Care
from fem.binding.binder import bind
from tests.fem.plastic import structures
from tests.fem.plastic.structures import ELASTIC, STEEL, analysed, disc, wall
from tests.fem.plastic.test_limits import hoop
from tests.helpers import ROOT, clamp, model, single
from tests.three_ways import revolution

HARDENING = replace(STEEL, hardening=[(250, 0), (450, 0.1)])
FREE = [ca.Support("a", fix=["z"])]
slow = pytest.mark.slow


def proof_test(way, sequence):
    """The hoop stress of "proof" is 260, so its plastic strain is 10 / 2000."""
    loads = [ca.Pressure(2.6, follower=False, case="proof")]
    tube = revolution(way, [(100, 0), (100, 20)], 1, [ca.Support("p0", fix=["z"])], loads, (1, 48), HARDENING)
    tube = replace(tube, combinations={"empty": {"proof": 0}, "service": {"proof": 0.99}})
    return replace(tube, analysis=replace(tube.analysis, type="nonlinear", sequence=sequence))


@pytest.mark.parametrize("way", ["profile", pytest.param("surface", marks=slow), pytest.param("mesh", marks=slow)])
def test_unloading_and_reloading_are_elastic(way):
    results = ca.solve(proof_test(way, ["proof", "empty", "service"]))
    for name, stress in {"proof": 260, "empty": 0, "service": 0.99 * 260}.items():
        case = results.case(name)
        assert case.max_plastic_strain.value == pytest.approx(0.005, rel=0.02)
        assert case.max_von_mises.value == pytest.approx(stress, abs=1)
    rims = [case.peak("u_x" if way == "mesh" else "u_r").value for case in results.cases.values()]
    assert abs(rims[0] - rims[1]) == pytest.approx(100 * 260 / 200000, rel=0.005)
    assert results.case("service").after == "empty"
    assert results.warnings == ()


def test_turned_ring_springs_back_and_keeps_its_residual_stress():
    """With an elastic core of half its depth, its moment is M_p (1 - 1 / 12): 1.375 times that of first yield."""
    moment, first_yield = 250 * 6 * 10**2 / 4 * (1 - 1 / 12) / 1000, 250 / 2e8 * 1000 / 5
    ring = hoop([ca.LineLoad("middle", moment=moment, case="turned")], replace(STEEL, E=2e8))
    ring = replace(ring, shells=[replace(ring.shells[0], thickness=0.01)], combinations={"empty": {"turned": 0}})
    results = ca.solve(analysed(ring, "nonlinear", sequence=["turned", "empty"], harmonics=[0]))
    rotations = [each.at("s", 0.5)["rotation"] / first_yield for each in results.cases.values()]
    assert 1 - 1 / (3 * rotations[0] ** 2) == pytest.approx(1 - 1 / 12, rel=0.01)
    assert rotations[0] - rotations[1] == pytest.approx(1.375, rel=1e-3)
    assert abs(results.case("empty").rings["middle"]["sigma_top"]) == pytest.approx(0.375 * 250, rel=0.02)


def test_elastic_sequence_returns_to_rest():
    plate = disc("clamped", [ca.Pressure(0.2, case="full")], material=ELASTIC, combinations={"empty": {"full": 0}})
    results = ca.solve(analysed(plate, "nonlinear", sequence=["full", "empty", "full"]))
    first, rest, again = (each.max_displacement.value for each in results.cases.values())
    assert (rest, again) == (pytest.approx(0, abs=1e-8), pytest.approx(first, rel=1e-4))
    assert list(results.cases) == ["full", "empty", "full (2)"]
    assert results.warnings == ()


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
def test_heat_leaves_a_held_tube_in_tension(engine):
    """Its free strain is 1.6 yield strains, so 0.6 of one stays when it has cooled."""
    heat = ca.Temperature(inner=0.002 / 1.2e-5, outer=0.002 / 1.2e-5, case="hot")
    supports = [ca.Support(each, fix=["z", "t", "rotation"]) for each in "ab"]
    tube = wall(10, 2, supports, [heat], combinations={"cold": {"hot": 0}})
    results = ca.solve(analysed(tube, "nonlinear", sequence=["hot", "cold"], engine=engine))
    # The measures of small strain differ by its square, which makes 200000 x 0.002^2 = 0.8 in stress, twice over.
    assert [each.at("s", 0.5)["N_s"] for each in results.cases.values()] == pytest.approx([-250, 150], abs=1.6)


def test_without_yielding_the_answer_is_the_elastic_one():
    strong, plain = (disc("clamped", [ca.Pressure(0.05)], material=each) for each in (STEEL, ELASTIC))
    found, expected = (ca.solve(analysed(each, "nonlinear")).case() for each in (strong, plain))
    assert found.max_plastic_strain.value == 0
    assert found.at("s", 0)["u_z"] == pytest.approx(expected.at("s", 0)["u_z"], rel=1e-4)
    assert "max_plastic_strain" not in expected.to_dict()
    assert "plastic_strain_inner" not in expected.at("s", 0)


def test_plastic_false_ignores_the_yield_stress_and_says_so():
    results = ca.solve(analysed(wall(100, 20, FREE, [ca.Pressure(5, follower=False)]), "nonlinear", plastic=False))
    assert results.case().at("s", 0.5)["u_r"] == pytest.approx(100 * 500 / 200000, rel=1e-3)
    assert "2 times its `yield_stress`" in results.warnings[0]


def test_run_that_cannot_carry_its_load_says_where_it_collapses():
    sphere = replace(structures.dimpled_sphere(0.5, 250), loads=[ca.Pressure(-5)])
    with pytest.raises(ca.AnalysisError, match=r"COLLAPSES at 0\.73\d* times the load") as caught:  # 3.66 / 5
        ca.solve(analysed(sphere, "nonlinear", harmonics=[0]))
    assert "UNFINISHED" in caught.value.results.summary()
    assert caught.value.results.to_dict()["cases"]["default"]["collapse"]["cause"] == "limit point"


@pytest.mark.parametrize(
    ("keys", "strain"),
    [({}, 0.05), ({"max_strain": 0.01}, 0.01), pytest.param({"engine": "surface"}, 0.05, marks=slow)],
)
def test_hardening_tube_ends_at_its_strain_bound(keys, strain):
    tube = wall(100, 20, FREE, [ca.Pressure(0.01, follower=False)], HARDENING)
    collapse = ca.solve(analysed(tube, "collapse", **keys)).case().collapse
    assert collapse.cause == "strain"
    assert collapse.factor == pytest.approx((250 + 2000 * strain) / (1 + 2000 / 200000), rel=0.01)


def test_free_expansion_collapses_under_nothing():
    results = ca.solve(analysed(wall(100, 20, FREE, [ca.Temperature(inner=50, outer=50)]), "collapse"))
    assert results.case().collapse is None
    assert "causes no stress" in results.notes[-1]


def test_cantilever_ends_at_its_rotation_bound():
    beam = single((0, 0), (1000, 0), 1, [clamp("a")], [ca.LineLoad("b", moment=1)], material=ELASTIC, kind="strip")
    collapse = ca.solve(analysed(beam, "collapse", max_rotation=0.5)).case().collapse
    assert (collapse.cause, collapse.factor) == ("rotation", pytest.approx(0.5 * 200000 / (12 * 0.91) / 1000, rel=1e-3))


def test_elastic_collapse_lies_at_any_factor():
    """A long pipe buckles in two waves, at 3 D / r^3."""
    supports = [ca.Support(each, fix=["z", "rotation"]) for each in "ab"]
    collapse = ca.solve(analysed(wall(100, 20, supports, [ca.Pressure(-1e-9)], ELASTIC), "collapse")).case().collapse
    assert (collapse.cause, collapse.harmonic, collapse.moduli) == ("bifurcation", 2, None)
    assert collapse.factor == pytest.approx(3 * 200000 / (12 * 0.91) / 100**3 / 1e-9, rel=1e-3)


def test_yielded_ring_buckles_by_its_tangent_modulus():
    """Under a load that keeps its direction, N = 4 E_t I / r^2. The slope of the table makes E_t a tenth of E."""
    material = replace(STEEL, yield_stress=100, hardening=[(100, 0), (100 + 200000 / 9 * 0.05, 0.05)])
    points = {"a": (100, -0.5), "b": (100, 0.5), "middle": {"on": "s", "at": 0.5}}
    shells, rings = [ca.Shell("s", "a", "b", thickness=0.1)], [ca.Ring("middle", width=16, depth=60)]
    ring = model(
        points,
        shells,
        [ca.Support("middle", fix=["z", "rotation"])],
        [ca.LineLoad("middle", force={"r": -1})],
        material,
        rings=rings,
    )
    case = ca.solve(analysed(ring, "collapse")).case()
    assert case.collapse.harmonic == 2
    assert case.rings["middle"]["N"] == pytest.approx(-4 * 20000 * 60 * 16**3 / 12 / 100**2, rel=0.02)
    assert case.rings["middle"]["plastic_strain"] > 0


@slow
@pytest.mark.parametrize(
    "structure", [structures.half_weld(0.5), structures.elephants_foot(500, 1)], ids=["weld", "foot"]
)
def test_halving_the_steps_stays_within_the_estimate(structure):
    structure = analysed(structure, "collapse", harmonics=[0])
    collapse, factors = ca.solve(structure).case().collapse, []

    def run(space):
        if not factors:
            factors.extend(follow_cases(space, Care(each, 13), print).case().collapse.factor for each in (2, 4, 8))
        return follow_cases(space, Care(), print)

    space_of(bind(structure)).to_tolerance(run)
    assert len(set(factors)) == 3
    assert np.ptp(factors) <= collapse.error_estimate * collapse.factor <= 0.005 * collapse.factor
    closer = ca.solve(replace(structure, analysis=replace(structure.analysis, tolerance=1e-3))).case().collapse
    assert closer.factor == pytest.approx(collapse.factor, rel=collapse.error_estimate)


@slow
def test_the_two_discretisations_agree_on_a_collapse():
    sphere = structures.dimpled_sphere(0.5, 250)
    on_profile, on_surface = (ca.solve(analysed(sphere, "collapse", engine=each)) for each in ("profile", "surface"))
    assert on_surface.case().collapse.factor == pytest.approx(on_profile.case().collapse.factor, rel=0.02)


def arch(half_angle, thickness, force, off_centre):
    points = {
        name: (np.sin(each), np.cos(each))
        for name, each in zip("acb", (half_angle, off_centre, -half_angle), strict=True)
    }
    shells = [ca.Shell(ends, *ends, thickness=thickness, center=(0, 0)) for ends in ("ac", "cb")]
    supports, loads = [ca.Support(each, fix="pinned") for each in "ab"], [ca.LineLoad("c", force={"z": -force})]
    return model(points, shells, supports, loads, ca.Material(E=1e7, nu=0), type="nonlinear", kind="strip")


@slow
@pytest.mark.parametrize(
    ("shape", "off_centre"), [((1.26558, 0.0051994, 12.9946), 2.42935e-5), ((0.401137, 0.0305304, 12348.6), 2.52513e-4)]
)
def test_nearly_symmetric_arch_finds_its_way_through(shape, off_centre):
    """Its branches pass close by each other, and some are closed loops. The mirror image must take the same way."""
    right, left = (ca.solve(arch(*shape, each)).case() for each in (off_centre, -off_centre))
    peaks = [each.factor for each in right.limit_points]
    assert peaks == pytest.approx([each.factor for each in left.limit_points], rel=1e-4)
    assert len(set(np.round(peaks, 5))) == len(peaks) > 4


@slow
def test_free_edge_that_has_yielded_through_carries_the_yield_stress_and_no_more():
    results = ca.solve(ca.load(ROOT / "tests/cases/plastic/roof.toml"))
    assert not results.warnings
    assert results.case().peak("N_t").value == pytest.approx(4.2 * 76, rel=0.005)
