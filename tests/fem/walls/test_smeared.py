"""Smeared stiffeners and corrugations against real ones, and the warnings where smearing fails."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from tests.fem.walls.structures import MATERIALS, ROUND_TOP, analysed, line, meshed, tube, tube_mesh
from tests.helpers import clamp

slow = pytest.mark.slow
RADIUS, HEIGHT = 488.924, 512
BLADES = {"spacing": 32, "width": 2, "depth": 8}
SKIN = {"thickness": 1, "material": "aluminium"}
PUSH, VACUUM = ca.LineLoad("b", force={"z": -1}), ca.Pressure(1e-3, face="outer")


def barrel(loads, type="buckling", **wall):
    return tube(RADIUS, HEIGHT, SKIN | wall, [clamp("a"), ROUND_TOP], loads, type=type, theory="thin")


def with_lines(mesh, count, radius):
    """The group "bars" runs along every so many lines of nodes of a tube."""
    angles = np.round(np.arctan2(mesh.points[:, 1], mesh.points[:, 0]) * count / (2 * np.pi), 6)
    lines = []
    for each in range(count):
        nodes = np.flatnonzero(angles % count == each)
        nodes = nodes[np.argsort(mesh.points[nodes, 2])]
        lines.append(np.column_stack([nodes[:-2:2], nodes[2::2], nodes[1::2]]))
    old, new = mesh.cells["line3"], np.concatenate(lines)
    groups = {**mesh.groups, "bars": {"line3": len(old) + np.arange(len(new))}}
    return replace(mesh, cells={**mesh.cells, "line3": np.vstack([old, new])}, groups=groups)


@slow
@pytest.mark.parametrize(("side", "offset"), [("outer", 4.5), ("inner", -4.5)])
def test_stringers_against_beams(side, offset):
    smeared = barrel([VACUUM], stringers={"count": 96, "width": 2, "depth": 8, "side": side})
    smeared = replace(smeared, supports=[clamp("a"), clamp("b")])
    beams = [ca.Beam("bars", width=2, depth=8, offset=offset, material="aluminium")]
    mesh = with_lines(tube_mesh(RADIUS, HEIGHT, 96, 12), 96, RADIUS)
    real = meshed(mesh, SKIN, [clamp("v0"), clamp("v1")], [VACUUM], beams=beams, type="buckling")
    found, expected = (ca.solve(each).case() for each in (smeared, real))
    assert found.buckling[0].factor == pytest.approx(expected.buckling[0].factor, rel=0.05)
    found, expected = (ca.solve(analysed(each, type="vibration", modes=1)).vibration[0] for each in (smeared, real))
    assert found.frequency == pytest.approx(expected.frequency, rel=0.05)


def test_ribs_against_rings():
    smeared = barrel([VACUUM], ribs=BLADES | {"side": "inner"})
    rings = [ca.Ring(on="s", count=15, width=8, depth=2, offset=(-4.5, 0), material="aluminium")]
    found, expected = (ca.solve(each).case() for each in (smeared, replace(barrel([VACUUM]), rings=rings)))
    assert found.buckling[0].factor == pytest.approx(expected.buckling[0].factor, rel=0.05)
    assert found.at("s", 0.5)["sigma_ribs"] == pytest.approx(list(expected.rings.values())[7]["sigma"], rel=0.05)


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
def test_stringers_by_count_crowd_toward_the_top_of_a_cone(engine):
    """Under its own weight, which they add to by their length alone."""
    wall = SKIN | {"stringers": {"count": 80, "width": 2, "depth": 10}}
    case = ca.solve(line((3000, 0), (1000, 4000), wall, None, [ca.Gravity(g=9810)], engine=engine)).case()
    length = np.hypot(2000, 4000)
    assert -case.applied[2] == pytest.approx(2.7e-9 * 9810 * length * (2 * np.pi * 2000 + 80 * 20), rel=1e-4)
    values = case.at("s", 0.5)
    assert values["N_s_skin"] + values["sigma_stringers"] * 20 * 80 / (2 * np.pi * 2000) == pytest.approx(
        values["N_s"], rel=0.01
    )


def waves(count, mean, depth=18, pitch=76):
    """Points up a corrugated wall, from and to its middle line."""
    heights = np.linspace(0, count * pitch, 16 * count + 1)
    return np.column_stack([mean + depth / 2 * np.sin(2 * np.pi * heights / pitch), heights])


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
def test_corrugated_wall_against_its_true_profile(engine):
    points, sheet = waves(20, 8000), {"thickness": 1, "material": "steel"}
    supports, loads = [ca.Support("a", fix="pinned"), ca.Support("b", fix=["r", "t"])], [VACUUM]
    smeared = line(points[0], points[-1], sheet | {"corrugation": {"depth": 18, "pitch": 76}}, supports, loads)
    real = line(points[0], points[-1], sheet | {"through": points[1:-1]}, supports, loads, tolerance=0.01)
    smeared = analysed(smeared, engine=engine)
    found, expected = (ca.solve(analysed(each, type="vibration", modes=1)) for each in (smeared, real))
    assert found.vibration[0].frequency == pytest.approx(expected.vibration[0].frequency, rel=0.05)
    assert found.case().at("s", 0.5)["u_r"] == pytest.approx(expected.case().at("s", 0.5)["u_r"], rel=0.05)
    found, expected = (ca.solve(analysed(each, type="buckling")) for each in (smeared, real))
    assert found.case().buckling[0].factor == pytest.approx(expected.case().buckling[0].factor, rel=0.05)
    assert not found.warnings


@pytest.mark.parametrize(
    ("radius", "load", "words"), [(3000, VACUUM, "may be 11% too HIGH"), (8000, PUSH, "shorten by")]
)
def test_corrugations_that_cannot_be_smeared_say_so(radius, load, words):
    points, sheet = waves(20, radius), {"thickness": 1, "material": "steel"}
    supports = [ca.Support("a", fix="pinned"), ca.Support("b", fix=["r", "t"])]
    smeared, real = (
        ca.solve(line(points[0], points[-1], sheet | each, supports, [load], type="buckling", tolerance=0.01))
        for each in ({"corrugation": {"depth": 18, "pitch": 76}}, {"through": points[1:-1]})
    )
    assert smeared.case().buckling[0].factor > 1.1 * real.case().buckling[0].factor
    assert words in " ".join(smeared.warnings)


def test_corrugated_strip_against_its_true_profile():
    points, sheet = waves(6, 0), {"thickness": 1, "material": "steel"}
    loads = [ca.LineLoad("b", force={"z": 0.01}, case="pull"), ca.LineLoad("b", moment=0.1, case="bend")]
    walls = {"corrugation": {"depth": 18, "pitch": 76}}, {"through": points[1:-1]}
    found, expected = (ca.solve(line(points[0], points[-1], sheet | each, None, loads, kind="strip")) for each in walls)
    for name, field in ("pull", "u_z"), ("bend", "rotation"):
        assert found.case(name).at("s", 1)[field] == pytest.approx(expected.case(name).at("s", 1)[field], rel=0.01)
        assert found.case(name).max_von_mises.value == pytest.approx(expected.case(name).max_von_mises.value, rel=0.01)


@slow
def test_crests_along_a_plate_against_a_mesh_of_them():
    sheet, loads = {"thickness": 1, "material": "steel", "axis": (1, 0, 0)}, [ca.AreaLoad(force={"z": -1e-3})]
    cases = []
    for depth, wall, cells in ((0, {"corrugation": {"depth": 18, "pitch": 76, "crests": "s"}}, 8), (18, {}, 48)):
        mesh = ca.parametric_mesh(lambda u, v, d=depth: (1500 * u, 456 * v, d / 2 * np.cos(12 * np.pi * v)), 12, cells)
        supports = [ca.Support("u0", fix=["y", "z"]), ca.Support("u1", fix=["y", "z"])]
        supports += [ca.Support(each, fix="symmetry") for each in ("v0", "v1")]
        cases.append(ca.solve(meshed(mesh, sheet | wall, supports, loads, type="vibration", modes=1)))
    assert cases[0].vibration[0].frequency == pytest.approx(cases[1].vibration[0].frequency, rel=0.05)
    crests = [(each.case(), each.case().at("s", [750, 228, z])) for each, z in zip(cases, (0, 9), strict=True)]
    for smeared, real in ("u_z", "u_z"), ("von_mises_wall", "von_mises_outer"):
        found, expected = (
            values[name] / case.applied[2] for (case, values), name in zip(crests, (smeared, real), strict=True)
        )
        assert found == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (barrel([PUSH], stringers=BLADES), []),
        (barrel([VACUUM], ribs=BLADES), []),
        (barrel([ca.Pressure(0.1)], "linear", ribs=BLADES, stringers=BLADES), []),
        (barrel([PUSH], stringers=BLADES | {"spacing": 50, "depth": 16}), ["between its stiffeners first"]),
        (barrel([VACUUM], stringers=BLADES | {"spacing": 80, "depth": 3}), ["across the stringers"]),
        (barrel([PUSH], ribs=BLADES | {"spacing": 30, "depth": 2}), ["across the ribs"]),
        (barrel([VACUUM], ribs=BLADES | {"spacing": 100, "depth": 20}), ["between its stiffeners first"]),
        (barrel([ca.Pressure(0.1)], "linear", ribs=BLADES | {"spacing": 100}), ["Model them as rings"]),
        (barrel([], "vibration", stringers=BLADES | {"spacing": 150, "depth": 3}), ["across the stringers"]),
        (barrel([PUSH], corrugation={"depth": 3, "pitch": 60}), ["across the corrugations", "shorten by"]),
        (tube(RADIUS, HEIGHT, SKIN | {"stringers": BLADES}, loads=[PUSH]), ["from the centroid of the wall"]),
    ],
)
def test_warnings(structure, words):
    warnings = ca.solve(structure).warnings
    assert len(warnings) == len(words), warnings
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))


@pytest.mark.parametrize("how", [pytest.param("prism", marks=slow), "mesh"])
@pytest.mark.parametrize("share", [0.95, 1.05])
def test_flat_skin_buckles_at_four_pi_squared(share, how):
    """Its stringers are deep enough to stay straight, and too thin to hold its edges."""
    bars = {"spacing": 100, "width": 1, "depth": 80}
    force = share * 4 * np.pi**2 * 7e4 / (12 * 0.91) / 100**2 * (1 + 80 / 100)
    if how == "mesh":
        mesh = ca.parametric_mesh(lambda u, v: (0 * u, 400 * u, 400 * v), 4, 4)
        supports = [ca.Support("v0", fix=["x", "z", "ry"]), ca.Support("v1", fix=["x", "ry"])]
        plate = meshed(mesh, SKIN | {"stringers": bars}, supports, [ca.LineLoad("v1", force={"z": -force})])
    else:
        supports = [ca.Support("a", fix=["x", "z", "rotation"]), ca.Support("b", fix=["x", "rotation"])]
        loads = [ca.LineLoad("b", force={"z": -force})]
        plate = line((0, 0), (0, 400), SKIN | {"stringers": bars}, supports, loads, MATERIALS, "prism", 40000)
    assert ("between its stiffeners first" in " ".join(ca.solve(plate).warnings)) == (share > 1)
