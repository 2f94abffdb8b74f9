"""Rings, springs, imposed displacements, free bodies, load cases and Enyedi's wall, against hand calculations."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
import fem.algebra.condensed
from tests.helpers import EVERYWHERE, FIELDS, assert_honest, clamp, model, single

# A long thin pipe, whose end has the stiffness of a semi-infinite beam on an elastic foundation.
RADIUS, THICKNESS = 1000, 5
BENDING = 210000 * THICKNESS**3 / (12 * 0.91)
DECAY = (3 * 0.91) ** 0.25 / np.sqrt(RADIUS * THICKNESS)
TOP_STIFFNESS = 2 * BENDING * DECAY * np.array([[2 * DECAY**2, DECAY], [DECAY, 1]])  # for (u_r, rotation)


def pipe(supports=(), loads=(), **rest):
    return single(
        (RADIUS, 0), (RADIUS, 3000), THICKNESS, [ca.Support("a", fix="roller"), *supports], loads, theory="thin", **rest
    )


def top(case):
    return [case.at("s", 1)[name] for name in ("u_r", "rotation")]


@pytest.mark.parametrize("section", [{"width": 20, "depth": 60}, {"area": 1200, "I_r": 360000}])
def test_offset_ring(section):
    loads, ring = [ca.LineLoad("b", force={"r": 30}, moment=500)], ca.Ring("b", offset=(12, -25), **section)
    case = ca.solve(pipe(loads=loads, rings=[ring])).case()
    centroid = np.array([1, 25])  # turning counter-clockwise moves a centroid below the point outward
    stiffness = 210000 / (RADIUS * 1012) * (1200 * np.outer(centroid, centroid) + np.diag([0, 360000]))
    expected = np.linalg.solve(TOP_STIFFNESS + stiffness, [30, 500])
    assert top(case) == pytest.approx(expected, rel=1e-7)
    assert case.rings["b"]["N"] == pytest.approx(210000 * 1200 * (centroid @ expected) / 1012, rel=1e-7)
    if "depth" in section:
        assert case.rings["b"]["sigma_bottom"] == pytest.approx(210000 * ([1, 55] @ expected) / 1012, rel=1e-7)


def test_ring_weighs_at_its_centroid_unless_shells_are_named():
    ring = ca.Ring("b", width=20, depth=60, offset=(40, 0))
    weight = 7.7e-5 * 1200 * 1040 / RADIUS
    loads = [
        ca.Gravity(case="all"),
        ca.Gravity(on="s", case="by hand"),
        ca.LineLoad("b", force={"z": -weight}, moment=-40 * weight, case="by hand"),
    ]
    results = ca.solve(pipe(loads=loads, rings=[ring]))
    assert top(results.case("all")) == pytest.approx(top(results.case("by hand")), rel=1e-9)
    assert results.case("all").applied[2] == pytest.approx(-2 * np.pi * RADIUS * (weight + 7.7e-5 * 5 * 3000))


@pytest.mark.parametrize(
    ("load", "strain"),
    [(ca.Temperature(inner=50, outer=50), 50 * 1.2e-5), (ca.Spin(omega=100), 7.85e-9 * 100**2 * RADIUS**2 / 210000)],
)
def test_ring_and_wall_expand_together(load, strain):
    results = ca.solve(pipe(loads=[load], rings=[ca.Ring("b", width=20, depth=60)]))
    assert results.case().at("s", EVERYWHERE)["u_r"] == pytest.approx(strain * RADIUS, rel=1e-9)
    assert not results.warnings


def test_springs():
    spring = ca.Support("b", spring={"r": 30, "rotation": 1e5})
    case = ca.solve(pipe([spring], [ca.LineLoad("b", force={"r": 10})])).case()
    expected = np.linalg.solve(TOP_STIFFNESS + np.diag([30, 1e5]), [10, 0])
    assert top(case) == pytest.approx(expected, rel=1e-7)
    assert case.reactions["b"].per_length == pytest.approx(
        {"r": -30 * expected[0], "z": 0, "moment": -1e5 * expected[1]}
    )


def test_imposed_displacement_belongs_to_its_case():
    support = ca.Support("b", displace={"r": 0.2, "rotation": 0.001}, case="jack")
    results = ca.solve(pipe([support], [ca.Pressure(1, case="gas")], combinations={"both": {"jack": 2, "gas": 1}}))
    line = results.case("jack").reactions["b"].per_length
    assert [line["r"], line["moment"]] == pytest.approx(TOP_STIFFNESS @ [0.2, 0.001], rel=1e-7)
    assert top(results.case("gas")) == pytest.approx([0, 0], abs=1e-14)
    assert top(results.case("both")) == pytest.approx([0.4, 0.002])
    assert not results.warnings


def test_settlement_without_a_case_is_pointed_out():
    results = ca.solve(pipe([ca.Support("b", displace={"z": -1})], [ca.Pressure(1, case="gas")]))
    assert list(results.cases) == ["gas", "default"]
    assert "`displace` has no `case`" in results.warnings[0]
    assert results.case("default").at("s", 0.5)["N_s"] == pytest.approx(-210000 * THICKNESS / 3000)


def test_rigid_settlement_gives_no_stress():
    results = ca.solve(single((900, 0), (0, 900), 1, [ca.Support("a", displace={"z": -25})], shape={"center": (0, 0)}))
    assert results.case().max_displacement.value == pytest.approx(25)
    assert results.case().max_von_mises.value < 1e-8
    assert not results.warnings


def test_combinations_superpose_and_share_one_factorisation(monkeypatch):
    calls = []
    real = fem.algebra.condensed._inverse_of_sum
    monkeypatch.setattr(fem.algebra.condensed, "_inverse_of_sum", lambda *given: calls.append(given) or real(*given))
    loads = [ca.LineLoad("b", force={"r": 1}, case="a"), ca.LineLoad("b", moment=90, case="b")]
    results = ca.solve(pipe(loads=loads, combinations={"c": {"a": 1.35, "b": -0.6}}))
    sizes = Counter(int(numbering.free.sum()) for _, numbering in calls)
    assert set(sizes.values()) == {2}  # two degrees on each mesh, whatever the number of cases
    a, b, c = (results.case(name).at("s", EVERYWHERE) for name in "abc")
    for name in FIELDS:
        assert c[name] == pytest.approx(1.35 * a[name] - 0.6 * b[name], abs=1e-9)


def test_step_in_a_varying_load():
    load = ca.Temperature(inner=1, outer=1, vary=[[0, 0], [0.4, 0], [0.4, 100], [1, 100]])
    values = ca.solve(pipe(loads=[load])).case().at("s", [0.4 - 1e-9, 0.4 + 1e-9])
    assert values["N_t"] == pytest.approx(np.array([1, -1]) * 210000 * THICKNESS * 1.2e-3 / 2, rel=1e-6)


@pytest.mark.parametrize("gap", [1e-3, 1e-7, 1e-11, 1e-14])
def test_level_a_hair_below_the_rim_costs_no_digits(gap):
    full, nearly = (ca.solve(pipe(loads=[ca.Liquid(unit_weight=1e-5, level=3000 - each)])) for each in (0, gap))
    assert nearly.case().at("s", EVERYWHERE)["N_t"] == pytest.approx(
        full.case().at("s", EVERYWHERE)["N_t"], abs=0.011 * gap + 1e-9
    )
    assert not nearly.warnings


def closed_vessel(loads):
    heads = [ca.Head(name, at=name, facing=name, type="ellipsoidal", thickness=10) for name in ("down", "up")]
    return model(
        {"down": (1000, 0), "up": (1000, 2000)}, [ca.Shell("s", "down", "up", thickness=10)], loads=loads, heads=heads
    )


def test_free_vessel_keeps_its_mean_position():
    results = ca.solve(closed_vessel([ca.Pressure(1)]))
    assert results.case().at("s", 0.5)["u_z"] == pytest.approx(0, abs=1e-10)
    assert results.case().at("s", 0.5)["N_s"] == pytest.approx(500)
    assert not results.warnings


def test_high_pressure_does_not_hide_an_unsupported_weight():
    with pytest.raises(ca.AnalysisError, match="translation along z"):
        ca.solve(closed_vessel([ca.Pressure(500), ca.Gravity()]))


def test_loads_that_balance_but_for_rounding_solve_with_a_warning():
    loads = [ca.LineLoad("a", force={"z": -333.33}), ca.LineLoad("b", force={"z": 1000 / 3})]
    results = ca.solve(replace(pipe(loads=loads), supports=[]))
    assert results.case().at("s", 0.5)["N_s"] == pytest.approx(333.33, rel=1e-5)
    assert "balance only to" in results.warnings[0]


def test_bed_on_a_cylinder_does_not_carry_its_weight():
    with pytest.raises(ca.AnalysisError, match="translation along z"):
        ca.solve(replace(pipe(loads=[ca.Gravity()]), supports=[ca.Support(on="s", bed=1)]))


def test_only_the_loose_body_is_named():
    points = {"a": (1, 0), "b": (1, 1), "c": (2, 0), "d": (2, 1)}
    shells = [ca.Shell("held", "a", "b", thickness=0.01), ca.Shell("loose", "c", "d", thickness=0.01)]
    with pytest.raises(ca.AnalysisError, match='along z of "loose",'):
        ca.solve(model(points, shells, [clamp("a")], [ca.Gravity()]))
    case = ca.solve(model(points, shells, [clamp("a")], [ca.Gravity(on="held"), ca.Pressure(1, on="loose")])).case()
    assert case.at("loose", 0.3)["N_t"] == pytest.approx(2)


CONCRETE = ca.Material(E=1.4e6, nu=0.2)


@pytest.mark.parametrize("count", [1, 5, 10, 40])
@pytest.mark.parametrize("top_held", [False, True])
def test_lamellae_are_enyedis_system(count, top_held):
    """Enyedi (1934), equation 10: the beam's share x of the pressure solves C x + mu x = mu beta."""
    height, radius, thickness = 5, 3, 0.15
    alpha = (np.arange(count) + 0.5) / count
    low, high = np.minimum.outer(alpha, alpha), np.maximum.outer(alpha, alpha)
    influence = low**2 * ((1 - high) ** 2 * (3 * high - low - 2 * low * high) if top_held else 3 * high - low) / 6
    mu = count * thickness**2 * radius**2 / (12 * height**4)
    beam = np.linalg.solve(influence + mu * np.eye(count), mu * (1 - alpha))
    supports = [clamp("a"), *[ca.Support("b", fix=["r", "rotation"])] * top_held]
    loads, shape = [ca.Liquid(unit_weight=1, level=height)], {"element": "beam-on-ring", "lamellae": count}
    case = ca.solve(single((radius, 0), (radius, height), thickness, supports, loads, shape, material=CONCRETE)).case()
    assert case.at("s", alpha)["N_t"] == pytest.approx(height * radius * (1 - alpha - beam), abs=1e-9)
    if not top_held:
        assert case.at("s", 0)["M_s"] == pytest.approx(-(height**3) / count * beam @ alpha)


def test_one_lamella_on_a_roller_can_tip_over():
    shape, loads = {"element": "beam-on-ring", "lamellae": 1}, [ca.LineLoad("b", force={"r": 1})]
    with pytest.raises(ca.AnalysisError, match=r"rotation about \[3, 1\]"):
        ca.solve(single((3, 0), (3, 2), 0.1, [ca.Support("a", fix="roller")], loads, shape))


@pytest.mark.parametrize(("lamellae", "accuracy"), [(None, 1e-7), (400, 1e-3)])
def test_beam_on_ring_stands_on_a_plate(lamellae, accuracy):
    """The joint's two unknowns, from the edge stiffness of a long wall and of a disc."""
    decay, bending = 3**0.25 / np.sqrt(3 * 0.15), 1.4e6 * 0.15**3 / 12
    wall = 2 * bending * decay * np.array([[2 * decay**2, -decay], [-decay, 1]])
    disc = np.diag([1.4e6 * 0.3 / 0.8, 1.4e6 * 0.3**3 / 12 / 0.8]) / 3
    expected = np.linalg.solve(wall + disc, wall @ [10 * 9 / (1.4e6 * 0.15), 0])
    shells = [
        ca.Shell("floor", "centre", "foot", thickness=0.3),
        ca.Shell("wall", "foot", "top", thickness=0.15, element="beam-on-ring", lamellae=lamellae),
    ]
    points, supports = {"centre": (0, 0), "foot": (3, 0), "top": (3, 6)}, [ca.Support("foot", fix="roller")]
    foot = ca.solve(model(points, shells, supports, [ca.Pressure(10, on="wall")], CONCRETE)).case().at("wall", 0)
    assert [foot["u_r"], foot["rotation"]] == pytest.approx(expected, rel=accuracy)


def test_loads_that_cancel_leave_nothing():
    loads = [ca.Pressure(0.1, case="inside"), ca.Pressure(0.11, face="outer", case="outside")]
    results = ca.solve(replace(closed_vessel(loads), combinations={"both": {"inside": 1.1, "outside": 1}}))
    assert results.case("both").max_von_mises.value == 0
    assert not results.warnings


def test_sinking_on_a_soft_spring_does_not_blunt_the_estimate():
    def dome(support):
        return ca.solve(single((900, 0), (0, 900), [9, 2], [support], [ca.Gravity()], {"center": (0, 0)})).case()

    soft, rigid = dome(ca.Support("a", spring={"z": 1e-6})), dome(ca.Support("a", fix="roller"))
    exact = {name: rigid.at("s", EVERYWHERE)[name] for name in ("u_r", "M_s", "M_t", "Q_s")}
    assert_honest(soft, soft.at("s", EVERYWHERE), exact)
