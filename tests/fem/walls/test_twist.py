"""Walls with slanted fibres, on the profile elements against the surface elements and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from tests.fem.walls.structures import MATERIALS, ROUND_TOP, analysed, line, meshed, plies, section_of, tube
from tests.helpers import ROOT, clamp

slow = pytest.mark.slow
SLANTED = {"layers": [*plies("glass", 2, 30), *plies("glass", 1, -60)]}
FIELDS = ("u_r", "u_t", "u_z", "N_s", "N_t", "M_s", "sigma_11_layer1", "sigma_12_layer2")


def assert_agree(found, expected, names, within, to=1.0):
    found, expected = (each.at("s", np.linspace(0, to, 41), angle=np.arange(0, 360, 20)) for each in (found, expected))
    for name in names:
        scale = np.abs([expected[each] for each in (FIELDS[:3] if name[0] == "u" else [name])]).max()
        assert np.abs(found[name]) == pytest.approx(np.abs(expected[name]), abs=within * scale), name
        assert np.sum(found[name] * expected[name]) > 0, name


@slow
@pytest.mark.parametrize("supports", [None, [clamp("a"), ROUND_TOP]], ids=["free", "held"])
def test_cone_under_wind_and_heat(supports):
    loads = [ca.Pressure(0.002, cos=[1, 0.5, 0.3], sin=[0, 0, 0.4]), ca.Temperature(inner=3, outer=1, cos=[1, 1])]
    cone = line((300, 0), (200, 300), SLANTED, supports, loads)
    profile, surface = (ca.solve(analysed(cone, engine=each)).case() for each in ("profile", "surface"))
    assert_agree(profile, surface, FIELDS, 0.02)
    for name, reaction in surface.reactions.items():
        assert profile.reactions[name].moment == pytest.approx(
            reaction.moment, abs=0.01 * np.abs(reaction.moment).max()
        )


@pytest.mark.parametrize("theory", ["thin", "shear"])
def test_tube_that_cannot_twist_has_a_torque(theory):
    """Its shear force undoes the shear strain of the pressure."""
    wall = {"thickness": 1, "angle": 30, "material": "glass"}
    supports = [ca.Support("a", fix=["z", "t"]), ca.Support("b", fix="t")]
    case = ca.solve(tube(1000, 5000, wall, supports, [ca.Pressure(0.001)], theory=theory)).case()
    compliance = np.linalg.inv(section_of(wall).stiffness(np.array(1.0)))
    shear = -compliance[2, 1] / compliance[2, 2]
    assert case.at("s", 0.5)["N_st"] == pytest.approx(shear, rel=1e-4)
    torques = [case.reactions[each].moment[2] for each in "ab"]
    assert torques == pytest.approx(2 * np.pi * 1e6 * shear * np.array([-1, 1]), rel=1e-4)


@pytest.mark.parametrize("theory", ["thin", "shear"])
def test_free_tube_puts_no_torque_on_its_clamp(theory):
    case = ca.solve(tube(500, 500, SLANTED, loads=[ca.Pressure(0.01)], theory=theory)).case()
    reaction, foot = case.reactions["a"], case.at("s", 0)
    assert abs(reaction.moment[2]) < 1e-8 * abs(foot["M_st"]) * 2 * np.pi * 500
    assert (reaction.per_length["r"], reaction.per_length["moment"]) == pytest.approx((-foot["Q_s"], -foot["M_s"]))


def closed_vessel(**analysis):
    """With a skirt, whose joint branches."""
    wall = {"layers": plies("glass", 2, 55, -40)}
    return ca.Model(
        materials=MATERIALS,
        points={"a": (800, 0), "b": (800, 1000), "foot": (800, -400)},
        shells=[ca.Shell("s", "a", "b", **wall), ca.Shell("skirt", "foot", "a", thickness=4, material="steel")],
        heads=[
            ca.Head("top", at="b", facing="up", type="hemispherical", opening=100, **wall),
            ca.Head("bottom", at="a", facing="down", type="hemispherical", thickness=4, material="steel"),
        ],
        supports=[clamp("foot")],
        loads=[ca.Pressure(1e-4, on=["s", "top", "bottom"])],
        analysis=ca.Analysis(theory="thin", **analysis),
    )


def test_small_nonlinear_load_twists_as_a_linear_one():
    linear, nonlinear = (
        ca.solve(closed_vessel(type=each, engine="profile")).case() for each in ("linear", "nonlinear")
    )
    assert_agree(nonlinear, linear, (*FIELDS, "M_st", "N_st"), 0.001)
    assert nonlinear.at("top", 0.5)["u_t"] == pytest.approx(linear.at("top", 0.5)["u_t"], rel=0.001)


@slow
def test_large_deflection_of_a_slanted_cone():
    cone = line((300, 0), (100, 60), SLANTED, None, [ca.LineLoad("b", force={"z": 16})], type="nonlinear")
    profile, surface = (ca.solve(analysed(cone, engine=each, tolerance=0.02)).case() for each in ("profile", "surface"))
    linear = ca.solve(analysed(cone, type="linear")).case()
    assert profile.max_displacement.value < 0.8 * linear.max_displacement.value
    assert_agree(
        profile, surface, ("u_z", "u_t", "N_t", "M_s"), 0.02, to=0.97
    )  # at a free edge, shear theory has no M_st


def test_nonlinear_torque_goes_to_the_surface():
    held = tube(500, 500, SLANTED, [clamp("a"), ROUND_TOP], [ca.Pressure(0.01)], type="nonlinear", engine="profile")
    with pytest.raises(ca.InputError, match="two supports or a loop of walls resist"):
        ca.check(held)


@slow
@pytest.mark.parametrize("supports", [[], None], ids=["free", "clamped"])
def test_modes(supports):
    structure = tube(200, 300, SLANTED, supports, type="vibration", modes=3)
    profile, surface = (ca.solve(analysed(structure, engine=each)).vibration for each in ("profile", "surface"))
    assert [each.frequency for each in profile] == pytest.approx([each.frequency for each in surface], rel=0.005)


@slow
@pytest.mark.parametrize("path", sorted((ROOT / "tests/cases/walls").glob("*.toml")), ids=lambda path: path.stem)
def test_reference_models_on_the_surface(path):
    structure = ca.load(path)
    profile, surface = (ca.solve(analysed(structure, engine=each)).case() for each in ("profile", "surface"))
    if profile.buckling:
        assert surface.buckling[0].factor == pytest.approx(profile.buckling[0].factor, rel=0.02)
    for name in () if profile.buckling else ("u_r", "u_t", "N_t", "M_s"):
        found, expected = ([each[name] for each in case.probes.values()] for case in (surface, profile))
        assert found == pytest.approx(expected, abs=0.02 * np.abs(expected).max() + 1e-6)


def test_linear_run_beyond_buckling_is_warned_of():
    """The twist lowers this buckling load, so a screen without it would miss it."""
    wall = {"thickness": 2, "angle": 35, "material": "carbon"}
    structure = tube(200, 300, wall, [clamp("a"), ROUND_TOP], [ca.Pressure(1, face="outer")], type="buckling")
    factor = ca.solve(structure).case().buckling[0].factor
    for cos in None, [1, 1e-3]:
        for share in 0.97, 1.03:
            loaded = replace(
                analysed(structure, type="linear"), loads=[ca.Pressure(share * factor, face="outer", cos=cos)]
            )
            assert ("BUCKLES" in " ".join(ca.solve(loaded).warnings)) == (share > 1)


def random_wall(random):
    if random.random() < 0.25:
        corrugation = {"depth": random.uniform(2, 8), "pitch": 20, "crests": random.choice(["s", "t"])}
        wall = {"thickness": 1, "material": "steel", "corrugation": corrugation}
    else:
        angles = random.choice([0, 90, 45, -45, 20, -70], random.integers(1, 5)).tolist()
        wall = {"layers": plies(random.choice(["glass", "carbon"]), random.uniform(0.2, 1), *angles)}
    for key in ("stringers", "ribs"):
        if random.random() < 0.4:
            side = random.choice(["inner", "outer"])
            wall[key] = {"spacing": 15, "width": 1.5, "depth": random.uniform(3, 25), "side": side}
    return wall


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(each, marks=slow) for each in range(2, 24))])
def test_search_agrees_with_a_scan_of_every_harmonic(seed):
    random = np.random.default_rng(seed)
    wall, height = random_wall(random), random.choice([60, 300, 1200])
    load = [ca.Pressure(0.01, face="outer"), ca.LineLoad("b", force={"z": -1})][seed // 2 % 2]
    analysis = {"type": "buckling", "modes": 1} if seed % 2 else {"type": "vibration", "modes": 3}
    structure = line((500, 0), (random.uniform(400, 500), height), wall, [clamp("a"), ROUND_TOP], [load], **analysis)
    searched, scanned = (
        ca.solve(analysed(structure, harmonics=each, tolerance=1e-3)) for each in (None, list(range(200)))
    )
    found, expected = (
        [each.factor for each in own.case().buckling] + [each.frequency for each in own.vibration]
        for own in (searched, scanned)
    )
    assert found == pytest.approx(expected, rel=2e-3)


def test_direction_1_follows_the_axis_whichever_way_the_cells_run():
    wall, loads = SLANTED | {"axis": (1, 0, 0)}, [ca.Pressure(1e-4)]
    tips = []
    for surface, root in (
        (lambda u, v: (100 * u, 60 * v, 0 * u), "u0"),
        (lambda u, v: (100 * v, 60 - 60 * u, 0 * u), "v0"),
    ):
        plate = meshed(ca.parametric_mesh(surface, 4, 4), wall, [clamp(root)], loads)
        tips.append(ca.solve(plate).case().at("s", [50, 60, 0]))
    assert tips[0] == pytest.approx(tips[1], rel=1e-6, abs=1e-9)
