"""What a user's mesh is warned of, each beside a sound model that must stay quiet."""

from dataclasses import replace
from functools import cache, partial

import meshio
import numpy as np
import pytest

import calotte as ca
from calotte.cli import EXAMPLES
from tests.fem.binding.test_mesh_supports import CUTS, cone, dome, sector
from tests.helpers import STEEL
from validation.cases.published_surfaces import SIDES, rhombus
from validation.models import KINDS, clamp, grid, meshed, pin, single, solved

ORDER = {"triangle": 1, "quad": 1, "triangle6": 2, "quad8": 2, "quad9": 2}


def said(model, words):
    return [each for each in ca.solve(model).warnings if words in each]


def cylinder(height, degrees=360):
    return sector(lambda v: (1000, height * v), degrees)


def test_nozzle_example_is_quiet():
    assert not ca.solve(ca.load(EXAMPLES / "nozzle-mesh.toml")).warnings


@cache
def whole_tank(analysis):
    supports = [clamp("a"), ca.Support("b", fix=["r", "t"])]
    return lowest(
        ca.solve(single((1000, 0), (1000, 3000), 10, STEEL, supports, [ca.Pressure(-1e-3)], type=analysis, modes=1))
    )


def lowest(results):
    mode = (results.vibration or results.case().buckling)[0]
    return mode, mode.frequency if results.vibration else mode.factor


@pytest.mark.parametrize("analysis", ["buckling", "vibration"])
@pytest.mark.parametrize(
    ("kind", "coarse", "fine"), [("triangle", 3, 7), ("quad", 2, 6), ("triangle6", 1, 4), ("quad9", 1, 3)]
)
def test_mode_is_right_or_warned_of(analysis, kind, coarse, fine):
    """One half wave of a tank, against the profile elements."""
    reference, exact = whole_tank(analysis)
    supports = [*CUTS, clamp("v0"), ca.Support("v1", fix=["x", "y"])]
    for cells in (coarse, fine):
        mesh = grid(kind, cells, 2 * cells, cylinder(3000, 180 / reference.harmonic))
        results = ca.solve(meshed(mesh, 10, STEEL, supports, [ca.Pressure(-1e-3)], type=analysis, modes=1))
        mode, value = lowest(results)
        assert any("too coarse for mode 1" in each for each in results.warnings) == (cells == coarse)
        assert abs(value / exact - 1) < (0.02 if cells == fine else 1)
        assert mode.error_estimate > abs(value / exact - 1) / 10


def test_mode_within_one_cell_is_warned_of_unless_tolerated():
    supports = [ca.Support(side, fix=["z"]) for side in SIDES]
    plate = partial(
        meshed, grid("quad9", 1, 1, partial(rhombus, 100, 90)), 1, STEEL, supports, [], type="vibration", modes=1
    )
    assert said(plate(), "too coarse for mode 1")
    assert not said(plate(tolerance=0.5), "too coarse")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("analysis", ["linear", "nonlinear"])
def test_foot_moment_is_right_or_warned_of(kind, analysis):
    """A clamped cylinder has M = p / (2 beta^2)."""
    beta = (3 * 0.91) ** 0.25 / 100
    for cells, fine in ((3, False), (14, True)):
        mesh = grid(kind, 2, cells, cylinder(8 / beta, 8))
        results = ca.solve(meshed(mesh, 10, STEEL, [*CUTS, clamp("v0")], [ca.Pressure(0.01)], type=analysis))
        error = abs(results.case().peak("M_s").value) * 2 * beta**2 / 0.01 - 1
        assert (abs(error) < 0.1) == fine
        assert any("bending zone" in each for each in results.warnings) != fine


def test_large_cells_are_quiet_where_nothing_bends():
    mesh, water = grid("quad9", 16, 2, cylinder(3000)), ca.Liquid(unit_weight=1e-5, level=3000)
    assert not ca.solve(meshed(mesh, 5, STEEL, [ca.Support("v0", fix="roller")], [water])).warnings


@pytest.mark.parametrize("disturbance", ["fold", "ring", "line load", "heat"])
def test_bending_zone_at_other_edges(disturbance):
    profile = (
        (lambda v: (1000 - 1500 * np.maximum(v - 0.5, 0), 3000 * v))
        if disturbance == "fold"
        else lambda v: (1000, 3000 * v)
    )
    loads = {"line load": ca.LineLoad("v1", force={"x": 1}), "heat": ca.Temperature(inner=-5, outer=5)}
    beams = [ca.Beam("v1", width=50, depth=50)] if disturbance == "ring" else []
    supports = [*CUTS, ca.Support("v0", fix="symmetry")]
    mesh = grid("quad9", 2, 10, sector(profile, 10))
    assert said(
        meshed(mesh, 5, STEEL, supports, [loads.get(disturbance, ca.Pressure(0.1))], beams=beams), "bending zone"
    )


def uneven_pipe(kind, around):
    """Its inner nodes are moved on the true surface."""
    mesh = grid(kind, around, around // 4, cylinder(1500))
    x, y, z = mesh.points.T
    angle = np.arctan2(y, x) + np.random.default_rng(0).uniform(-0.8, 0.8, len(z)) / around * (z % 1500 > 1)
    return replace(mesh, points=np.column_stack([1000 * np.cos(angle), 1000 * np.sin(angle), z]))


@pytest.mark.parametrize("kind", ["triangle", "quad"])
@pytest.mark.parametrize(("thickness", "wrong"), [(8, True), (100, False)])
def test_facets_that_bend_under_pressure(kind, thickness, wrong):
    results = ca.solve(meshed(uneven_pipe(kind, 24), thickness, STEEL, [], [ca.Pressure(0.1)]))
    assert (results.case().max_von_mises.value > 1.05 * 100 / thickness) == wrong
    assert any("flat facets" in each for each in results.warnings) == wrong


@pytest.mark.parametrize("degrees", [90, 360])
@pytest.mark.parametrize(("rows", "thickness", "wrong"), [(8, 2, True), (4, 10, True), (32, 10, False)])
def test_fan_of_flat_triangles_at_a_pole(degrees, rows, thickness, wrong):
    supports = [ca.Support("v0", fix="roller"), *(CUTS if degrees < 360 else [])]
    mesh = grid("quad", 16 * degrees // 360, rows, sector(dome, degrees))
    results = ca.solve(meshed(mesh, thickness, STEEL, supports, [ca.Pressure(0.001)]))
    assert (results.case().max_von_mises.value > 1.05 * 0.5 / thickness) == wrong
    assert any("flat facets" in each for each in results.warnings) == wrong


def test_even_facets_are_quiet_and_straight_second_order_cells_are_not():
    assert not ca.solve(meshed(grid("quad", 12, 3, cylinder(1500)), 2, STEEL, [], [ca.Pressure(0.1)])).warnings
    mesh = grid("triangle6", 24, 4, cylinder(600))
    cells, points = mesh.cells["triangle6"], mesh.points.copy()
    points[cells[:, 3:]] = (points[cells[:, :3]] + points[cells[:, [1, 2, 0]]]) / 2
    assert said(meshed(replace(mesh, points=points), 10, STEEL, [], [ca.Pressure(0.1)]), "middle nodes")


def test_folds_that_are_meant_are_no_facets():
    corners = 1000 * np.exp(2j * np.pi * np.arange(25) / 24)

    def prism(u, v):
        place = np.interp(24 * u, np.arange(25), corners)
        return place.real, place.imag, 200 * v

    assert not said(meshed(grid("quad9", 72, 1, prism), 10, STEEL, [], [ca.Pressure(0.1)]), "facets")


def plate_with(kind="quad9", without=None, held=None):
    """A square of 100. Cells whose middles are `without` are cut away, and the nodes `held` form a group."""
    mesh = grid(kind, 8, 8, partial(rhombus, 100, 90))
    cells = mesh.cells[kind]
    if without:
        cells = cells[~without(*mesh.points[cells].mean(axis=1).T[:2])]
    sets = {"held": np.flatnonzero(held(*mesh.points.round(6).T[:2]))} if held else {}
    return meshio.Mesh(mesh.points, [(kind, cells)], point_sets=sets)


LEFT, PULL = ca.Support({"x": 0}, fix=["x", "z", "ry"]), ca.LineLoad({"x": 100}, force={"x": 1})


@pytest.mark.parametrize("kind", ["quad", "triangle6"])
@pytest.mark.parametrize(
    ("cause", "place", "shape", "supports", "load"),
    [
        (
            "re-entrant corner",
            "[50, 50, 0]",
            {"without": lambda x, y: (x > 50) & (y > 50)},
            [LEFT, ca.Support({"y": 0}, fix=["y"])],
            PULL,
        ),
        ("end of a support", "[0, 50, 0]", {"held": lambda x, y: (x == 0) & (y <= 50)}, [clamp("held")], PULL),
        (
            "point load",
            "[50, 50, 0]",
            {},
            [pin({axis: at}) for axis in "xy" for at in (0, 100)],
            ca.PointLoad((50, 50, 0), force={"z": 0.1}),
        ),
        ("point support", "[50, 50, 0]", {}, [pin((50, 50, 0))], ca.Pressure(1e-5)),
    ],
)
def test_peak_at_a_singular_point(kind, cause, place, shape, supports, load):
    results = ca.solve(meshed(plate_with(kind, **shape), 2, STEEL, supports, [load]))
    (singular,) = results.case().singularities
    assert (singular.cause, singular.point) == (cause, place)
    assert any(f"{cause} at {place}" in each for each in results.warnings)


def test_singular_points_are_quiet_away_from_the_peak():
    pinned = [LEFT, ca.Support((0, 0, 0), fix=["y"])]
    slight = ca.PointLoad((75, 50, 0), force={"z": 1e-3})
    for supports, loads in ((pinned, [PULL]), ([clamp({"x": 0})], [ca.Pressure(1e-4), slight])):
        assert not ca.solve(meshed(plate_with(), 2, STEEL, supports, loads)).warnings


@pytest.mark.parametrize("kind", ["quad", "quad9"])
def test_round_hole_is_no_corner(kind):
    ring = grid(kind, 8, 6, sector(lambda v: (1000 * 0.3**v, 0), 360))
    case = solved(meshed(ring, 10, STEEL, [pin("v0")], [ca.Pressure(1e-5)]))
    assert np.hypot(*case.max_von_mises.position[:2]) == pytest.approx(300)
    assert not case.singularities


def arch(supports, pressure, **analysis):
    mesh = grid("quad9", 6, 1, cylinder(50, 60))
    return meshed(mesh, 10, STEEL, [pin("u1"), *supports], [ca.Pressure(pressure)], **analysis)


@pytest.mark.parametrize("analysis", ["buckling", "vibration"])
@pytest.mark.parametrize(
    ("fix", "hides"),
    [
        ("symmetry", True),
        (["y", "rx", "rz"], True),
        (["y", "rz"], True),
        ("clamped", False),
        (["x", "y", "rz"], False),
        (["y"], False),
    ],
)
def test_symmetry_leaves_modes_out(analysis, fix, hides):
    assert bool(said(arch([ca.Support("u0", fix=fix)], -1e-3, type=analysis, modes=1), "not symmetric")) == hides


@pytest.mark.parametrize(("share", "hides"), [(-1.1, True), (-0.02, False), (1.1, False)])
def test_symmetry_hides_a_bifurcation_of_a_compressed_arch(share, hides):
    """A hinged arch of 120 degrees sways at 8 D / r^3 (Timoshenko and Gere)."""
    results = ca.solve(arch(CUTS[:1], share * 8e-9 * STEEL.E * 1000 / 12, type="nonlinear"))
    assert not results.case().bifurcations
    assert any("hides any bifurcation" in each for each in (results.warnings if hides else results.notes))


@pytest.mark.parametrize(
    ("surface", "fix", "clamps"),
    [
        (sector(cone, 360), ["rx"], True),
        (sector(cone, 360), ["rz"], False),  # the hinge's own turn is free
        (sector(cone, 360), ["rx", "ry"], False),  # it is held outright
        (lambda u, v: (800 * u, 1000 * v, 600 * u), ["rz"], True),
        (lambda u, v: (800 * u, 1000 * v, 600 * u), ["ry"], False),
        (lambda u, v: (1000 * u, 1000 * v, 0), ["rx"], False),
        (lambda u, v: (1000 * u, 1000 * v, 0), ["rz"], False),
    ],
)
def test_rotation_held_about_an_inclined_axis(surface, fix, clamps):
    model = meshed(
        grid("quad9", 12, 2, surface), 10, STEEL, [ca.Support("v0", fix=["x", "y", "z", *fix])], [ca.Gravity()]
    )
    assert any("inclined to the wall" in each for each in ca.check(model)) == clamps


def test_drilling_held_all_over_a_curved_wall():
    for surface, clamps in ((sector(cone, 90), True), (partial(rhombus, 100, 90), False)):
        mesh = grid("quad9", 4, 2, surface)
        mesh = replace(mesh, groups={**mesh.groups, "all": {"quad9": np.arange(8)}})
        model = meshed(mesh, 10, STEEL, [pin("v0"), ca.Support("all", fix=["rz"])], [ca.Gravity()])
        assert any("inclined to the wall" in each for each in ca.check(model)) == clamps


def torus(u, v):
    return sector(lambda v: (1000 + 200 * np.cos(2 * np.pi * v), 200 * np.sin(2 * np.pi * v)), 270)(u, v)


@pytest.mark.parametrize("kind", ["triangle", "quad9"])
@pytest.mark.parametrize(
    "surface",
    [
        cylinder(100),
        cylinder(50000),
        cylinder(3000, 60),
        sector(cone, 360),
        sector(lambda v: dome(0.7 + 0.29 * v), 360),
        torus,
    ],
)
def test_open_wall_that_faces_inward(kind, surface):
    model = meshed(grid(kind, 12, 8, surface), 10, STEEL, [clamp("v0")], [ca.Pressure(1)])
    assert not [each for each in ca.check(model) if "inside out" in each]
    inward = replace(model, mesh=grid(kind, 12, 8, lambda u, v: surface(1 - u, v)))
    (warning,) = [each for each in ca.check(inward) if "inside out" in each]
    assert warning.startswith('shell "s"')
    assert "Set flip = true" in warning
    flipped = replace(inward, shells=[ca.Shell("s", thickness=10, flip=True)])
    assert not [each for each in ca.check(flipped) if "inside out" in each]


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize(
    "surface",
    [lambda u, v: (u, v, 0), lambda u, v: (u, v, u * v), lambda u, v: (u, v, 0.05 * np.sin(4 * np.pi * u))],
)
def test_wall_without_an_inside_is_quiet(surface, flip):
    model = meshed(grid("quad9", 12, 8, surface), 0.01, STEEL, [clamp("v0")], [ca.Pressure(1)])
    assert not ca.check(replace(model, shells=[ca.Shell("s", thickness=0.01, flip=flip)]))


def test_facing_is_only_a_note_if_no_load_depends_on_it():
    mesh = grid("quad9", 12, 2, lambda u, v: cylinder(500)(1 - u, v))
    results = ca.solve(meshed(mesh, 10, STEEL, [ca.Support("v0", fix="roller")], [ca.Gravity()]))
    assert not results.warnings
    assert any("inside out" in each for each in results.notes)


@pytest.mark.parametrize(("turn", "changed"), [(0.05, False), (0.5, True)])
def test_couple_that_turns_far_is_warned_of(turn, changed):
    mesh, stiffness = grid("quad9", 1, 10, lambda u, v: (10 * u, 0, 300 * v)), STEEL.E * 20 * 1000 / 12 / 300
    loads = [ca.PointLoad("v1", moment={"y": turn * stiffness})]
    results = ca.solve(meshed(mesh, 20, replace(STEEL, nu=0), [clamp("v0")], loads, type="nonlinear"))
    reached = results.case().at("s", (5, 0, 300))["rotation_y"]
    assert reached == pytest.approx(turn * np.cos(reached), rel=0.01)
    assert any("couple of forces" in each for each in results.warnings) == changed
