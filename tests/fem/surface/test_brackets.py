"""Saddles and lugs, against statics, their plates' sizes, and the profile elements."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from calotte.pictures.framing import upright
from tests.fem.surface.vessels import SADDLE, applied, drum, pipe

LUG = ca.Lug("lug", on="wall", z=1200, width=160, height=200, length=150, thickness=12)


def test_a_saddle_on_the_flat_of_a_head_is_refused():
    with pytest.raises(ca.InputError, match="within 45 degrees"):
        ca.check(drum(saddles=[replace(SADDLE, on="top", z=None, r=200)]))


def on_saddles(**keys):
    saddles = [replace(SADDLE, name="near", z=300, **keys), replace(SADDLE, name="far", z=1500, sliding=True, **keys)]
    return drum(saddles=saddles, loads=[ca.Gravity(direction=[1, 0, 0])])


def test_a_saddles_plates_weigh_what_they_are():
    plain, ribbed, plated = (
        applied(on_saddles(**each))[0][0] / (2 * 7.7e-5)
        for each in (
            {},
            {"ribs": {"count": 3, "width": 200, "thickness": 10}},
            {"wear_plate": {"width": 200, "thickness": 8}},
        )
    )
    thicker = applied(on_saddles(thickness=17))[0][0] / (2 * 7.7e-5)
    half_width = 500 * np.sin(np.pi / 3)
    assert thicker - plain == pytest.approx(2 * half_width * 700 - 500**2 * np.pi / 3 - half_width * 250, rel=1e-3)
    assert ribbed - plain == pytest.approx(200 * 10 * (2 * 450 + 200), rel=0.01)
    assert plated - plain == pytest.approx(200 * 8 * 500 * np.radians(132), rel=0.01)


def test_a_vessel_on_saddles_is_drawn_lying():
    assert upright(on_saddles())[2] == pytest.approx([-1, 0, 0])
    assert np.linalg.det(upright(on_saddles())) == pytest.approx(1)


@pytest.mark.slow
def test_saddles_carry_the_vessel_and_their_horns_have_a_value_that_the_mesh_does_not_set():
    rough, fine = (ca.solve(replace(on_saddles(), analysis=ca.Analysis(tolerance=each))) for each in (0.5, 0.02))
    case = fine.case()
    assert case.error_estimate < rough.case().error_estimate / 4
    assert case.max_von_mises.value == pytest.approx(rough.case().max_von_mises.value, rel=rough.case().error_estimate)
    assert sum(each.force[0] for each in case.reactions.values()) == pytest.approx(-case.applied[0])
    assert case.reactions["far"].force[2] == pytest.approx(0, abs=1e-6)
    assert [each.cause for each in case.singularities] == ["horn"] * 4
    assert not fine.warnings


@pytest.mark.parametrize("walk", ["ab", "ba"])
def test_a_lugs_plates_weigh_what_they_are_and_its_gussets_stand_above_it(walk):
    def weight_and_moment(thickness):
        shells, lugs = [ca.Shell("wall", *walk, thickness=12)], [replace(LUG, thickness=thickness)]
        force, moment = applied(pipe(shells=shells, lugs=lugs, loads=[ca.Gravity(direction=[1, 0, 0])]))
        return np.array([force[0], moment[1]]) / 7.7e-5

    area, moment = weight_and_moment(13) - weight_and_moment(12)
    half_span = np.arcsin(80 / 500)
    reach = 650 - 500 * np.cos(half_span)
    plate = 160 * reach - 500**2 * (half_span - np.sin(2 * half_span) / 2)
    # Each gusset is a trapezium, 200 high at the shell and 50 at its end.
    assert area == pytest.approx(plate + 2 * 125 * reach, rel=1e-3)
    assert moment - 1200 * area == pytest.approx(2 * reach * (200**2 + 200 * 50 + 50**2) / 6, rel=0.01)


def test_a_lug_on_a_cone_meshes_with_its_pad():
    cone = {"a": (400, 0), "b": (900, 2000)}
    bare, padded = (
        applied(pipe(points=cone, lugs=[replace(LUG, pad=pad)], loads=[ca.Gravity()]))[0][2] / -7.7e-5
        for pad in (None, {"margin": 40, "thickness": 10})
    )
    mean_radius = 700 + 100 * np.sin(np.arctan(0.25))
    assert padded - bare == pytest.approx(10 * 280 * 2 * mean_radius * (np.arcsin(80 / 700) + 40 / 700), rel=2e-3)


@pytest.mark.slow
def test_lugs_share_the_weight_tip_freely_and_slide_under_heat():
    loads = [ca.Gravity(case="weight"), ca.Temperature(inner=100, outer=100, case="heat")]
    cases = ca.solve(drum(lugs=[replace(LUG, count=3, angle=20)], loads=loads)).cases
    for number, angle in enumerate(np.radians([20, 140, 260]), 1):
        reaction = cases["weight"].reactions[f"lug.{number}"]
        assert reaction.force == pytest.approx([0, 0, -cases["weight"].applied[2] / 3], abs=0.5)
        assert reaction.about == pytest.approx([650 * np.cos(angle), 650 * np.sin(angle), 1200])
        assert np.dot(reaction.moment, [-np.sin(angle), np.cos(angle), 0]) == pytest.approx(0, abs=1e-3)
    assert cases["heat"].max_von_mises.value < 1e-3 * 210000 * 1.2e-3


@pytest.mark.slow
@pytest.mark.parametrize(("height", "topples"), [(300, True), (1600, False)])
def test_two_lugs_below_the_centre_of_gravity_are_warned_of(height, topples):
    vessel = drum(lugs=[replace(LUG, count=2, z=height)], loads=[ca.Gravity()])
    assert any("TOPPLE" in each for each in ca.solve(vessel).warnings) == topples


@pytest.mark.slow
def test_far_from_a_loaded_lug_the_wall_is_as_under_a_point_load():
    """The lug is small beside the ovalisation that it causes, which the profile elements give."""
    lug = replace(LUG, width=30, height=30, length=30, thickness=6, support="none")
    probes = [ca.Probe("far", on="wall", z=1200, angle=90)]
    with_lug = pipe(lugs=[lug], loads=[ca.Pipe("lug.end", force={"x": -1000})], probes=probes, tolerance=0.1)
    points = {"a": (500, 0), "b": (500, 2000), "p": {"on": "wall", "z": 1200}}
    plain = pipe(points=points, loads=[ca.PointLoad("p", force={"r": -1000}, angle=0)], probes=probes, tolerance=0.003)
    found, exact = (ca.solve(each).case().probes["far"]["u_r"] for each in (with_lug, plain))
    assert found == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"lugs": [replace(LUG, z=1900)]}, 'run off "wall"'),
        ({"lugs": [replace(LUG, width=600)]}, "at most the shell's radius"),
        ({"lugs": [replace(LUG, length=5)]}, "must exceed"),
        ({"lugs": [replace(LUG, count=12, width=300)]}, 'overlaps lug "lug.1"'),
        ({"lugs": [LUG], "supports": [ca.Support("lug.end", fix=["z"])]}, "a support by itself"),
        ({"lugs": [LUG], "openings": [ca.Opening("hole", on="wall", z=1300, radius=30)]}, 'touches lug "lug"'),
    ],
)
def test_a_lug_that_cannot_be_is_refused(keys, words):
    with pytest.raises(ca.InputError, match=words):
        ca.check(pipe(**keys))
