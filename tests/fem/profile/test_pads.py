"""Pads and legs by count, against statics, beam theory, and the surface elements, whose kinematics are independent."""

import json
from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from calotte.pictures.sketch import sketch
from calotte.pictures.solids import solid_of
from fem.binding.binder import bind
from fem.binding.profile.pads import is_clear_of_ends
from fem.surface.generated.space import GeneratedSpace
from tests.helpers import STEEL, single

RADIUS, HEIGHT, THICKNESS = 1000, 1500, 25
WIND = ca.Pressure(value=0.01, cos=[0.2, 0.5, 0.7, 0.3], sin=[0, 0.3, 0.2])
DOWN = ca.LineLoad("b", force={"z": -1})
STIFF_RING = ca.Ring("a", width=300, depth=300)  # a thousand times as stiff as a leg's end
RIGID_RING = ca.Ring("a", area=1e6, I_r=1e12, I_z=1e12, J=1e12)
LENGTH, AREA, INERTIA = 3000, np.pi * (30**2 - 25**2), np.pi * (30**4 - 25**4) / 4
PIPE = {"length": LENGTH, "shape": "pipe", "height": 60, "thickness": 5}
EULER = np.pi**2 * STEEL.E * INERTIA / LENGTH**2
slow = pytest.mark.slow


def pads(**keys):
    return ca.Support("a", **{"count": 3, "width": 400} | keys)


def can(supports, loads=(), top=RADIUS, **rest):
    return single((RADIUS, 0), (top, HEIGHT), THICKNESS, supports, loads, **{"tolerance": 1e-2} | rest)


def forces(case, name="a"):
    return np.array([each.force for each in case.reactions[name].pads])


def on_coarse_surface(model):
    model = replace(model, analysis=replace(model.analysis, engine="surface"))
    return GeneratedSpace(bind(model), {}).linear(False, lambda _: None)["default"].outcome.results


def mean_on_pads(case, name, count, width, first):
    places, weights = np.polynomial.legendre.leggauss(60)
    angles = first + 360 * np.arange(count)[:, None] / count + np.degrees(width / 2 / RADIUS) * places
    return case.at("s", 0, angle=angles)[name] @ weights / 2


@pytest.fixture(scope="module")
def overturned():
    """Three pads are statically determinate along z. The load has the moment M = pi r^2 q / 2 about y."""
    load = ca.LineLoad("b", force={"z": -1}, cos=[1, 0.5])
    return ca.solve(can([pads(angle=20, fix=["z"])], [load]))


def test_three_pads_share_a_load_as_statics_says(overturned):
    angles, lever = np.radians([20, 140, 260]), RADIUS * np.sinc(0.2 / np.pi)  # to the centroid of an arc
    exact = 2 * np.pi * RADIUS / 3 + 2 * (np.pi * RADIUS**2 / 2) * np.cos(angles) / (3 * lever)
    case = overturned.case()
    assert forces(case) == pytest.approx(np.outer(exact, [0, 0, 1]), rel=1e-8, abs=1e-6)
    assert np.add(case.reactions["a"].moment, case.applied_moment) == pytest.approx(0, abs=1e-2)
    assert not overturned.warnings
    assert [each.cause for each in case.singularities] == ["pad ends"]


def test_a_reaction_is_even_and_a_mean_is_held(overturned):
    case = overturned.case()
    under_pad = forces(case)[0, 2] / 400
    on_edge = case.at("s", 0, angle=[14, 20, 26, 37, 80])["N_s"]
    assert on_edge == pytest.approx([-under_pad] * 3 + [0, 0], abs=case.error_estimate * under_pad)
    assert case.error_estimate < 1e-2
    assert mean_on_pads(case, "u_z", 3, 400, 20) == pytest.approx(0, abs=1e-4 * abs(case.peak("u_z").value))


def test_pads_are_reported_and_drawn(overturned):
    written = json.loads(json.dumps(overturned.to_dict()))["cases"]["default"]["reactions"]["a"]["pads"]
    assert [each["angle"] for each in written] == [20, 140, 260]
    assert 'Pads of "a"' in overturned.summary()
    case = overturned.case()
    cones = solid_of(case, ["von_mises"], case.max_von_mises, 0.0, thinning=2).supports
    assert set(np.degrees(np.arctan2(cones[:, 1], cones[:, 0])).round(6) % 360) == {
        20,
        140,
    }  # of the half that is shown
    assert any("3 x 400" in each.get_text() for each in sketch(overturned.model).axes[0].texts)


def test_legs_under_a_rigid_ring_are_guided_cantilevers():
    """Their axial give tilts the ring by M / (k sum x^2), which adds to a sway of V L^3 / (12 E I)."""
    push = ca.LineLoad("a", force={"x": 0.01})
    case = ca.solve(can([pads(count=4, angle=30, leg=PIPE)], [push], rings=[RIGID_RING])).case()
    shear = 2 * np.pi * RADIUS * 0.01 / 4
    tilt = 4 * shear * LENGTH / 2 / (STEEL.E * AREA / LENGTH * 2 * RADIUS**2)
    sway = shear * LENGTH**3 / (12 * STEEL.E * INERTIA) + tilt * LENGTH / 2
    assert case.at("s", 0)["u_r"] == pytest.approx(sway, rel=1e-4)
    for each in case.reactions["a"].pads:
        leg, moment = each.leg, shear * LENGTH / 2
        assert (leg.V, leg.M_top, leg.M_foot) == pytest.approx((shear, moment, moment), rel=1e-3)
        assert pytest.approx(2 * moment * np.cos(np.radians(each.angle)) / RADIUS, rel=1e-3) == -leg.N
        assert abs(leg.sigma) == pytest.approx(abs(leg.N) / AREA + moment * 30 / INERTIA, rel=1e-3)
        assert leg.euler_load == pytest.approx(EULER)


@pytest.mark.parametrize(
    ("supports", "words"),
    [
        ([pads(width=2100, fix="pinned")], "overlap on a circle"),
        ([pads(width=1, fix="pinned")], "too narrow"),
        ([pads(count=None, fix="pinned")], "add their `count`"),
        ([pads(width=None, fix="pinned")], "`count` needs `width`"),
        ([pads()], "holds nothing"),
        ([pads(spring={"z": 0})], "hold nothing"),
        ([pads(fix="pinned"), pads(name="other", angle=10, fix=["z"])], 'overlap those of "a"'),
        ([pads(fix="pinned"), pads(angle=60, fix=["z"])], "their own `name`"),
        ([pads(fix="pinned"), ca.Support("a", fix=["z"])], "holds z all round"),
        ([pads(fix="pinned", leg=PIPE)], "drop `fix` and `spring`"),
        ([pads(leg={"length": 1, "area": 1})], "either a `shape`"),
        ([pads(leg=PIPE, width=2000)], "60 degrees"),
        ([pads(leg=PIPE, displace={"rotation": 1})], "drop `rotation`"),
        ([ca.Support(on="s", bed=1, count=3)], "not `on` shells"),
    ],
)
def test_bad_pads_are_refused(supports, words):
    with pytest.raises(ca.InputError, match=words):
        ca.check(can(supports, [DOWN]))


def test_pads_need_a_circle():
    with pytest.raises(ca.InputError, match="on the axis"):
        ca.check(single((0, 0), (RADIUS, 0), THICKNESS, [pads(fix=["z"])], [DOWN]))
    for kind in ({"kind": "strip"}, {"kind": "prism", "length": 5000}):
        with pytest.raises(ca.InputError, match='needs kind = "revolution"'):
            ca.check(can([pads(fix=["z"])], [DOWN], **kind))


def test_other_analyses_go_to_the_surface():
    model = can([pads(fix="pinned")], [DOWN], type="buckling")
    assert any('engine = "surface" is used' in each for each in bind(model).remarks)


@slow
def test_a_load_that_pads_cannot_hold_is_named():
    with pytest.raises(ca.AnalysisError, match="tilting"):
        ca.solve(can([pads(count=2, fix="pinned")], [ca.LineLoad("b", force={"y": 1})]))


@slow
def test_springs_give_by_their_force_and_a_tilted_ground_causes_none():
    ground = ca.Support("b", count=3, width=300, displace={"z": 2}, cos=[1, 1], case="tilt")
    case = ca.solve(can([ground])).case()
    assert forces(case, "b") == pytest.approx(0, abs=1e-4)
    assert case.at("s", 1, angle=[0, 90])["u_z"] == pytest.approx([4, 2])
    case = ca.solve(can([pads(spring={"z": 5})], [DOWN])).case()
    assert mean_on_pads(case, "u_z", 3, 400, 0) == pytest.approx(-2 * np.pi * RADIUS / (3 * 400 * 5), rel=1e-5)


@slow
def test_the_estimate_covers_the_error():
    model = can([pads(fix="clamped")], [WIND, DOWN])
    rough, good = (ca.solve(replace(model, analysis=ca.Analysis(tolerance=each))).case() for each in (1e-2, 1e-5))
    at, angles = np.append(0, np.geomspace(1e-3, 1, 20)), np.linspace(0, 360, 361)
    found, better = (each.at("s", at, angle=angles) for each in (rough, good))
    clear = is_clear_of_ends(bind(model).pads, found["r"], found["z"], np.radians(angles))
    for name in ("u_r", "u_t", "N_s", "N_t", "N_st", "M_s", "Q_s"):
        peak = np.abs(better[name][clear]).max()
        assert np.abs(found[name] - better[name])[clear].max() <= rough.error_estimate * peak
        assert abs(good.peak(name).value) >= peak * (1 - 1e-4)
    assert good.error_estimate <= 1e-5


I_LEG = {"length": 900, "shape": "I", "height": 150, "flange": 100, "thickness": 10, "foot": "pinned"}
RING = ca.Ring("a", width=80, depth=120)
COMPARED = {
    "one pad": can([pads(count=1, width=900, angle=40, fix="clamped"), ca.Support("b", fix=["r", "t"])], [WIND, DOWN]),
    "a hot cone": can([pads(angle=-7, fix="pinned")], [WIND, ca.Temperature(inner=8, outer=5)], top=600, theory="thin"),
    "springs at a ring": can(
        [pads(count=4, fix=["t"], spring={"z": 500, "r": 20, "rotation": 1e5})], [WIND], rings=[RING]
    ),
    "two supports that move": can(
        [
            pads(count=4, fix=["r", "t"], displace={"z": 1}, cos=[0.3, 0, 1]),
            ca.Support("b", count=2, width=400, angle=30, displace={"r": 0.5, "rotation": 0.001}),
        ]
    ),
    "legs that settle": can(
        [pads(count=4, leg=I_LEG, displace={"z": 1, "r": 0.3}, cos=[1, 0, 1])], [WIND], rings=[RING]
    ),
}


@slow
@pytest.mark.parametrize("name", COMPARED)
def test_both_discretisations_agree(name):
    profile, surface = ca.solve(COMPARED[name]).case(), on_coarse_surface(COMPARED[name])
    assert forces(surface) == pytest.approx(forces(profile), abs=2e-3 * np.abs(forces(profile)).max())
    found, wanted = (each.at("s", [0.2, 0.6], angle=np.arange(0, 360, 15)) for each in (surface, profile))
    for field in ("u_r", "u_t", "u_z", "N_s", "N_st"):
        assert found[field] == pytest.approx(wanted[field], abs=1e-2 * np.abs(wanted[field]).max())
    assert surface.max_von_mises.value == pytest.approx(profile.max_von_mises.value, rel=0.03)


def on_legs(share, foot="clamped", loads=(), **rest):
    """Each of three legs carries this share of pi^2 E I / L^2."""
    weight = ca.LineLoad("a", force={"z": -3 * share * EULER / (2 * np.pi * RADIUS)})
    legs, rest = pads(width=1000, leg=PIPE | {"foot": foot}), {"tolerance": 1e-2} | rest
    return single((RADIUS, 0), (RADIUS, 300), 100, [legs], [weight, *loads], rings=[STIFF_RING], **rest)


@slow
@pytest.mark.parametrize(("foot", "share"), [("clamped", 1), ("pinned", 1 / 4)])
def test_legs_sway_at_eulers_load(foot, share):
    results = ca.solve(on_legs(share / 2, foot, type="buckling"))
    assert results.case().buckling[0].factor == pytest.approx(2, rel=5e-3)
    assert "Euler" not in " ".join(results.warnings)


@slow
@pytest.mark.parametrize(("share", "words"), [(0.9, ["Euler"]), (1.1, ["Euler", "BUCKLES"])])
def test_a_linear_analysis_watches_the_legs(share, words):
    warned = " ".join(ca.solve(on_legs(share)).warnings)
    assert [each for each in ("Euler", "BUCKLES", "linear theory") if each in warned] == words


@slow
def test_a_vessel_swings_on_its_legs():
    """A mass on guided cantilevers, of which 13 / 35 swing along."""
    results = ca.solve(can([pads(width=600, leg=PIPE)], rings=[STIFF_RING], type="vibration", tolerance=0.1))
    mass = STEEL.density * (2 * np.pi * RADIUS * (HEIGHT * THICKNESS + 300**2) + 3 * 13 / 35 * AREA * LENGTH)
    exact = np.sqrt(36 * STEEL.E * INERTIA / LENGTH**3 / mass) / (2 * np.pi)
    assert [each.frequency for each in results.vibration[:2]] == pytest.approx([exact] * 2, rel=5e-3)


@slow
def test_weight_amplifies_the_sway_of_legs():
    """A guided beam-column sways by V L^3 / (12 E I) times 3 (tan u - u) / u^3, with u = L / 2 sqrt(P / E I)."""
    push = ca.LineLoad("a", force={"x": 0.01})
    case = ca.solve(on_legs(0.3, loads=[push], type="nonlinear", tolerance=0.5)).case()
    u, shear = np.pi / 2 * np.sqrt(0.3), 2 * np.pi * RADIUS * 0.01 / 3
    exact = shear * LENGTH**3 / (12 * STEEL.E * INERTIA) * 3 * (np.tan(u) - u) / u**3
    assert case.at("s", 0)["u_r"] == pytest.approx(exact, rel=5e-3)


@slow
def test_a_vessel_with_a_nozzle_stands_on_pads():
    nozzle = ca.Nozzle(name="N", on="s", at=0.6, angle=90, radius=150, thickness=15, length=200)
    pipe = ca.Pipe("N.end", force={"z": -1000})
    case = ca.solve(can([pads(width=600, fix=["z"])], [DOWN, pipe], nozzles=[nozzle], tolerance=0.5)).case()
    lever = RADIUS * np.sinc(0.3 / np.pi)
    exact = (2 * np.pi * RADIUS + 1000) / 3 + 2 * 1000 * 1200 * np.sin(np.radians([0, 120, 240])) / (3 * lever)
    assert forces(case)[:, 2] == pytest.approx(exact, rel=1e-4)
