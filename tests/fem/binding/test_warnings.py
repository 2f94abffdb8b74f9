"""A wrong sign or a singular point is never passed over in silence, and a sound model raises no alarm."""

from dataclasses import replace

import pytest

import calotte as ca
import fem.profile.symmetric.refinement
from calotte.cli import EXAMPLES
from tests.helpers import clamp, model, single

POINTS = {"a": (0, 0), "b": (4, 0), "c": (4, 5), "d": (0, 5), "e": (4, -2), "f": (2, 0), "g": (2, 5), "h": (0, 1)}
GAS, WATER = ca.Pressure(1), ca.Liquid(unit_weight=10, level=4)


def warnings(walks, *loads):
    shells = [ca.Shell(walk, *walk, thickness=0.1) for walk in walks.split()]
    return " ".join(ca.check(model(POINTS, shells, loads=loads)))


@pytest.mark.parametrize(
    ("walks", "loads"),
    [
        ("ab bc cd", [GAS]),
        ("ab bc cd", [replace(GAS, face="outer")]),
        ("ab bc cd", [ca.Pressure(-1)]),
        ("ab bc eb", [replace(WATER, on=["ab", "bc"])]),
        ("ab bc be", [replace(WATER, on=["ab", "bc"])]),  # the skirt has no wet face
        ("gf fb bc", [WATER]),  # an annular tank
        ("hb bc", [replace(WATER, on="hb")]),  # a floor that rises toward the axis
        ("ba bc", [replace(WATER, on="ba", face="outer"), replace(WATER, on="bc")]),
        ("hb", [WATER]),
        ("hb bc", [replace(GAS, on="hb")]),
        ("ba bc dc", [ca.Gravity()]),
    ],
)
def test_sound_walks_give_no_warning(walks, loads):
    assert warnings(walks, *loads) == ""


@pytest.mark.parametrize(
    ("walks", "load", "expected"),
    [
        ("ab bc dc", GAS, '"bc", "dc" are walked against each other: each ends at "c"'),
        ("ba bc", replace(WATER, on="ba"), 'each starts at "b"'),
        ("ba bc eb", replace(WATER, on=["ba", "bc"]), '"ba", "bc" are walked against'),
        ("ab cb", ca.Temperature(inner=5, outer=0), "walked against"),
        ("dc cb ba", GAS, "inside out"),
        ("cb", WATER, "inside out"),
        ("cb bf fg", WATER, "inside out"),
        ("fg gc cb bf", GAS, "inside out"),
        ("ba", WATER, "upward"),
        ("bh", WATER, "upward"),
        ("ba bc eb", WATER, "upward"),
        ("cb ba eb", replace(GAS, on=["cb", "ba"]), "inside out"),  # a skirt that is walked rightly does not hide it
        ("ab cb eb", replace(WATER, on="cb"), "inside out"),
    ],
)
def test_doubtful_walks_warn(walks, load, expected):
    assert expected in warnings(walks, load)


@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        ([replace(WATER, level=-1)], "wets no shell"),
        ([replace(GAS, vary=[[0.2, 1], [1, 0]])], "does not reach both ends"),
        ([ca.Gravity(g=10)], "`g` has no effect"),
        ([], "no load"),
    ],
)
def test_loads_that_may_surprise(loads, expected):
    assert expected in warnings("bc", *loads)


def test_wall_in_the_wrong_unit_is_too_thick():
    assert "too thick" in ca.check(single((10, 0), (10, 6), 30, loads=[GAS]))[0]


@pytest.mark.parametrize("theory", ["shear", "thin"])
@pytest.mark.parametrize("thickness", [0.1, 1e-4])
@pytest.mark.parametrize(
    ("apex", "supports", "loads", "cause"),
    [
        (0.5, [clamp("a")], [ca.Gravity()], "tip"),
        (0.01, [clamp("a")], [ca.Gravity()], "tip"),
        (0.5, [clamp("a")], [ca.PointLoad("b", force={"z": -1})], "point load"),
        (0, [clamp("a"), ca.Support("b", fix="roller")], [GAS], "point support"),
        (0.5, [ca.Support("b", fix="pinned")], [ca.Gravity()], "point support"),
    ],
)
def test_singular_point_is_named_and_the_rest_converges(theory, thickness, apex, supports, loads, cause):
    probes = [ca.Probe("apex", on="s", at=1), ca.Probe("away", on="s", at=0.5)]
    results, finer = (
        ca.solve(
            single((1, 0), (0, apex), thickness, supports, loads, theory=theory, probes=probes, tolerance=tolerance)
        )
        for tolerance in (1e-4, 1e-6)
    )
    (warning,) = (each for each in (results.notes if cause == "tip" else results.warnings) if "singular" in each)
    assert f'singular at the {cause} "b"' in warning
    assert 'for the probe "apex".' in warning
    assert results.unknowns < 4000
    assert results.case().error_estimate <= 1e-4
    for name in ("u_z", "M_s", "Q_s"):  # what is reported at the point does not depend on the mesh
        allowed = 1e-4 * abs(results.case().peak(name).value)
        assert results.case().at("s", [0.5, 1])[name] == pytest.approx(
            finer.case().at("s", [0.5, 1])[name], abs=allowed
        )


def test_propped_disc_carries_a_quarter_of_its_load_at_the_centre():
    disc = single((0, 0), (1, 0), 0.01, [ca.Support("a", fix="roller"), clamp("b")], [GAS], theory="thin")
    assert ca.solve(disc).case().reactions["a"].force[2] == pytest.approx(3.14159265 / 4, rel=1e-7)


def test_missed_tolerance_is_said(monkeypatch):
    monkeypatch.setattr(fem.profile.symmetric.refinement, "_MOST_ADDED_ELEMENTS", -1000)
    results = ca.solve(single((10, 0), (10, 6), 0.1, [clamp("a")], [WATER], tolerance=1e-9))
    assert results.case().error_estimate > 1e-9
    assert "tolerance is not met" in results.warnings[0]
    assert "warning(s) before you use" in results.summary()


@pytest.mark.parametrize(
    "path", [each for each in sorted(EXAMPLES.glob("*.toml")) if each.stem != "nozzle"], ids=lambda path: path.stem
)
def test_examples_meet_their_tolerance_and_run_clean(path):
    results = ca.solve(ca.load(path))
    by_default = {"earthquake": 1e-3, "collapse": 0.005}.get(results.model.analysis.type, 1e-4)
    tolerance = 0.15 if results.model.kind == "mesh" else by_default
    assert max(case.error_estimate for case in results.cases.values()) <= tolerance
    assert ["SNAPS" in each for each in results.warnings] == ([True] if path.stem == "snapping-cap" else [])


def test_shells_that_only_look_joined():
    points = {"a": (4, 0), "b": (4, 3), "gap": (4, 3.001), "c": (4, 5), "on": (4, 1), "out": (6, 1)}

    def check(*walks):
        shells = [ca.Shell(f"s{index}", *walk, thickness=0.1) for index, walk in enumerate(walks)]
        return ca.check(model(points, shells, loads=[ca.Gravity()]))

    assert "is not joined to it" in check(("a", "b"), ("gap", "c"))[0]
    assert check(("a", "b"), ("b", "gap"), ("gap", "c")) == ()
    with pytest.raises(ca.InputError, match='in the middle of the shell "s0"'):
        check(("a", "b"), ("on", "out"))
    with pytest.raises(ca.InputError, match='on top of "s0"'):
        check(("a", "b"), ("b", "a"))


@pytest.mark.parametrize("values", [{"E": 30}, {"E": 210000}, {"density": 2500}, {"alpha": 12}])
def test_implausible_material(values):
    material = ca.Material(**{"E": 3e7, "nu": 0.2} | values)
    (warning,) = ca.check(single((10, 0), (10, 6), 0.3, loads=[GAS], material=material, units=ca.Units("m", "kN")))
    assert f"{next(iter(values))}: " in warning
