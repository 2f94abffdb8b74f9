"""`refine = true`: the surface against the true one, and the results against theory or the profile elements."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from fem.binding.binder import bind
from fem.surface.refined import space
from fem.surface.refined.geometry import geometry_of
from fem.surface.refined.lineage import Lineage
from meshes.surface.splitting import Division
from tests.coarse_meshes import arc, grid_mesh, line, pieces, revolution
from tests.helpers import ROOT

slow = pytest.mark.slow
STEEL = {"steel": ca.Material(E=2e11, nu=0.3, density=7850, unit_weight=77e3, alpha=1.2e-5)}
KNUCKLE = np.arccos(0.8 / 1.8)  # where a knuckle of radius 0.2 meets a crown of radius 2, on a barrel of radius 1
CROWN = (0, -1.8 * np.sin(KNUCKLE))
BARREL = 3, line((1, -1), (1, 0))
QUARTER = [ca.Support({"x": 0}, fix="symmetry"), ca.Support({"y": 0}, fix="symmetry")]


def on_mesh(mesh, supports=(), loads=(), thickness=0.01, shells=None, **rest):
    shells = shells or [ca.Shell("wall", thickness=thickness)]
    rest = {"materials": STEEL, "merge": True, "refine": True} | rest
    return ca.Model(kind="mesh", mesh=mesh, shells=shells, supports=supports, loads=loads, **rest)


def on_profile(points, shells, supports=(), loads=(), **rest):
    return ca.solve(
        ca.Model(**{"materials": STEEL} | rest, points=points, shells=shells, supports=supports, loads=loads)
    )


def pipe(supports, loads, thickness=0.01, **rest):
    return on_profile(
        {"a": (1, 0), "b": (1, 1)}, [ca.Shell("wall", "a", "b", thickness=thickness)], supports, loads, **rest
    )


def pipe_mesh(kinds, across=4, along=4, sector=0.25, **rest):
    return grid_mesh(revolution(lambda v: (1, v / along), sector), across, along, kinds, **rest)


def plate_mesh(kinds, count=2):
    return grid_mesh(lambda u, v: (u, v / count, 0 * u), count, count, kinds)


def with_sets(mesh, **chosen):
    """Adds sets of nodes, as a deck has them."""
    groups = {name: {"vertex": np.flatnonzero(flags)} for name, flags in chosen.items()}
    return replace(mesh, cells={**mesh.cells, "vertex": np.arange(len(mesh.points))[:, None]}, groups=groups)


def nodes_of(results):
    nodes = results.case().along("wall")
    return nodes["x"], nodes["y"], nodes["z"]


def assert_within_estimate(case, found, exact):
    assert case.error_estimate <= 0.01
    assert found == pytest.approx(exact, rel=max(case.error_estimate, 1e-3))


@pytest.mark.parametrize(
    "kinds", ["quad", *(pytest.param(each, marks=slow) for each in ("triangle", "quad8", "quad9 triangle"))]
)
def test_the_foot_of_a_pipe_in_cells_that_step_over_its_bending_zone(kinds):
    mesh, loads = pipe_mesh(kinds, jitter=0.2, digits=7), [ca.Pressure(value=1e5)]
    supports = [ca.Support({"z": 0}, fix="clamped"), ca.Support({"z": 1}, fix="symmetry"), *QUARTER]
    results = ca.solve(on_mesh(mesh, supports, loads, thickness=0.002, probes=[ca.Probe("foot", at=[0.6, 0.8, 0])]))
    exact = pipe([ca.Support("a", fix="clamped"), ca.Support("b", fix=["z", "rotation"])], loads, 0.002).case()
    case, (x, y, _) = results.case(), nodes_of(results)
    assert np.abs(np.hypot(x, y) - 1).max() < 1e-6
    assert_within_estimate(case, case.probes["foot"]["M_s"], exact.at("wall", 0)["M_s"])
    assert_within_estimate(case, case.max_von_mises.value, exact.max_von_mises.value)
    assert not results.warnings
    assert any("1 cylinder" in each for each in results.notes)
    assert results.model.mesh is mesh


@slow
@pytest.mark.parametrize(("kinds", "rows"), [("quad", 4), ("triangle6", 1)])
def test_a_torispherical_head_with_no_group_at_its_seams(kinds, rows):
    meridian = pieces(BARREL, (rows, arc((0.8, 0), 0.2, 0, KNUCKLE)), (4, arc(CROWN, 2, KNUCKLE, np.pi / 2)))
    mesh, loads = grid_mesh(revolution(meridian, 0.25), 4, rows + 7, kinds), [ca.Pressure(value=1e5)]
    results = ca.solve(on_mesh(mesh, [*QUARTER, ca.Support({"z": -1}, fix="symmetry")], loads))
    points = {"a": (1, -1), "b": (1, 0), "c": arc(CROWN, 2, KNUCKLE, 0)(0), "d": (0, CROWN[1] + 2)}
    shells = [
        ca.Shell("barrel", "a", "b", thickness=0.01),
        ca.Shell("knuckle", "b", "c", center=(0.8, 0), thickness=0.01),
        ca.Shell("crown", "c", "d", center=CROWN, thickness=0.01),
    ]
    exact = on_profile(points, shells, [ca.Support("a", fix=["z", "rotation"])], loads).case()
    assert_within_estimate(results.case(), results.case().max_von_mises.value, exact.max_von_mises.value)
    assert_within_estimate(results.case(), results.case().max_displacement.value, exact.max_displacement.value)
    assert not results.warnings


@slow
def test_a_slight_fold_between_two_shapes_stays_sharp_and_a_tip_is_no_fold():
    meridian = pieces(BARREL, (3, line((1, 0), (0.75, 1))), (3, line((0.75, 1), (0, 1.5))))
    loads = [ca.Pressure(value=1e5)]
    mesh = grid_mesh(revolution(meridian, 0.25), 5, 9, "triangle")
    results = ca.solve(on_mesh(mesh, [*QUARTER, ca.Support({"z": -1}, fix="symmetry")], loads))
    points = {"a": (1, -1), "b": (1, 0), "c": (0.75, 1), "d": (0, 1.5)}
    shells = [ca.Shell(start, start, end, thickness=0.01) for start, end in ("ab", "bc", "cd")]
    exact = on_profile(points, shells, [ca.Support("a", fix=["z", "rotation"])], loads).case()
    assert results.case().at("wall", [1, 0, 0])["M_s"] == pytest.approx(exact.at("a", 1)["M_s"], rel=0.02)
    assert_within_estimate(results.case(), results.case().max_von_mises.value, exact.max_von_mises.value)
    assert not results.warnings


@slow
def test_a_free_form_in_an_inclined_sector():
    def meridian(v):
        return 1 + 0.1 * np.sin(v / 4), v / 8

    mesh, loads = grid_mesh(revolution(meridian, 1 / 6), 2, 16, "quad9"), [ca.Pressure(value=1e5)]
    mesh = with_sets(mesh, cut=np.isclose(np.arctan2(mesh.points[:, 1], mesh.points[:, 0]), np.pi / 3))
    supports = [ca.Support("cut", fix="symmetry"), QUARTER[1], ca.Support({"z": 0}, fix="clamped")]
    results = ca.solve(on_mesh(mesh, supports, loads))
    through = np.column_stack(meridian(np.linspace(0, 16, 101)))
    shell = ca.Shell("wall", "a", "b", through=through[1:-1].tolist(), thickness=0.01)
    exact = on_profile(
        {"a": through[0].tolist(), "b": through[-1].tolist()}, [shell], [ca.Support("a", fix="clamped")], loads
    )
    assert results.case().max_von_mises.value == pytest.approx(exact.case().max_von_mises.value, rel=0.01)
    assert any("a second surface" in each for each in results.notes), results.warnings
    assert not results.warnings


@slow
def test_nodes_that_leave_the_surface_in_doubt_get_a_warning():
    mesh = grid_mesh(revolution(lambda v: (1 + 0.02 * np.sin(1.7 * v), v / 6), 0.25), 5, 6, "quad")
    results = ca.solve(on_mesh(mesh, [*QUARTER, ca.Support({"z": 0}, fix="clamped")], [ca.Pressure(value=1e5)]))
    assert any("a second surface" in each for each in results.warnings)


@pytest.mark.parametrize(("kinds", "across"), [("quad9", 2), ("quad8", 2), ("triangle6", 2), ("quad", 3)])
def test_one_row_of_cells_is_no_sphere(kinds, across):
    lineage = Lineage(bind(on_mesh(pipe_mesh(kinds, across, 1), loads=[ca.Pressure(value=1.0)])))
    x, y, _ = Division.of(geometry_of(lineage).patches).halved().points.T
    assert np.abs(np.hypot(x, y) - 1).max() < 1e-5


def test_a_knuckle_in_long_thin_triangles_is_found():
    meridian = pieces(BARREL, (3, arc((0.8, 0), 0.2, 0, KNUCKLE)), (4, arc(CROWN, 2, KNUCKLE, np.pi / 2)))
    mesh = grid_mesh(revolution(meridian, 0.25), 5, 10, "triangle", jitter=0.25, keep=(3, 6))
    geometry = geometry_of(Lineage(bind(on_mesh(mesh, loads=[ca.Pressure(value=1.0)]))))
    x, y, z = Division.of(geometry.patches).halved().points.T
    on_knuckle = (z > 0) & (z < 0.2 * np.sin(KNUCKLE))
    assert np.abs(np.hypot(np.hypot(x, y) - 0.8, z) - 0.2)[on_knuckle].max() < 1e-5
    assert not geometry.folds.any()


def test_the_fold_angle_tells_a_polygon_from_a_circle():
    model = on_mesh(pipe_mesh("quad", 3, 1), [*QUARTER, ca.Support({"z": 0}, fix="symmetry")], [ca.Pressure(value=1e3)])
    assert ca.solve(model).case().max_von_mises.value == pytest.approx(1e5, rel=2e-3)
    polygon = ca.solve(replace(model, fold_angle=25, materials={"steel": ca.Material(E=2e11, nu=0)}))
    side = 2 * np.sin(np.pi / 12)
    assert abs(polygon.case().peak("M_t").value) == pytest.approx(1e3 * side**2 / 12, rel=2e-3)  # of a clamped beam
    assert any("3 planes" in each and "30 degrees" in each for each in polygon.notes)


def test_plates_that_meet_at_a_slight_angle_stay_flat():
    mesh = grid_mesh(lambda u, v: (2 * u - 1, v / 2, -0.1 * np.abs(2 * u - 1)), 4, 2, "triangle")
    supports = [ca.Support({"z": -0.1}, fix="clamped")]
    results = ca.solve(on_mesh(mesh, supports, [ca.Gravity()], analysis=ca.Analysis(tolerance=0.2)))
    x, _, z = nodes_of(results)
    assert np.abs(z + 0.1 * np.abs(x)).max() < 1e-9


@slow
def test_a_polygonal_dome_keeps_its_ridges():
    dome = ca.polygonal_dome(6, 1.0, 1.0, along=5, across=3)
    model = on_mesh(dome, [ca.Support("rim", fix="clamped")], [ca.Gravity()], 0.03, analysis=ca.Analysis(tolerance=0.1))
    x, y, z = nodes_of(ca.solve(model))
    outward = np.max([x * np.cos(each) + y * np.sin(each) for each in np.arange(6) * np.pi / 3], axis=0)
    assert np.abs(np.hypot(outward, z) - 1).max() < 1e-5


@slow
def test_a_hole_of_straight_edges_in_thin_rings_becomes_round():
    mesh = grid_mesh(revolution(lambda v: (1 + 0.01 * (3**v - 1), 0 * v), 0.25), 4, 6, "quad")
    outer = 1 + 0.01 * (3**6 - 1)
    radii, loads = np.linalg.norm(mesh.points, axis=1), [ca.LineLoad("hole", force={"z": 1.0})]
    mesh = with_sets(mesh, hole=radii < 1.001, edge=radii > outer - 0.001)
    case = ca.solve(on_mesh(mesh, [*QUARTER, ca.Support("edge", fix="clamped")], loads, 0.1)).case()
    shell = ca.Shell("wall", "a", "b", thickness=0.1)
    exact = on_profile(
        {"a": (1, 0), "b": (outer, 0)}, [shell], [ca.Support("b", fix="clamped")], [replace(loads[0], at="a")]
    )
    assert case.applied[2] == pytest.approx(np.pi / 2, rel=1e-4)
    assert_within_estimate(case, case.max_von_mises.value, exact.case().max_von_mises.value)


@slow
def test_a_point_load_at_the_centre_of_a_cell_is_named_and_not_chased():
    edges = [ca.Support({axis: level}, fix="clamped") for axis in "xy" for level in (0, 1)]
    loads, probes = [ca.PointLoad([0.5, 0.5, 0], force={"z": 1.0})], [ca.Probe("under", at=[0.5, 0.5, 0])]
    analysis = ca.Analysis(theory="thin", tolerance=0.03)
    results = ca.solve(on_mesh(plate_mesh("quad9", 3), edges, loads, probes=probes, analysis=analysis))
    stiffness = 2e11 * 0.01**3 / 12 / 0.91
    assert results.case().probes["under"]["u_z"] == pytest.approx(0.00561 / stiffness, rel=0.005)  # Timoshenko
    assert [each.cause for each in results.case().singularities] == ["point load"]
    assert len(results.warnings) == 2
    assert 'probe "under"' in results.warnings[1]


@slow
def test_a_ring_on_a_line_of_nodes_and_a_hot_wall_that_is_flipped():
    mesh = pipe_mesh("triangle")
    mesh = replace(mesh, cells={"triangle": mesh.cells["triangle"][:, ::-1]})
    mesh = with_sets(mesh, ring=mesh.points[:, 2] == 0.5)
    materials = {"steel": ca.Material(E=[(20, 2e11), (220, 1.6e11)], nu=0.3, alpha=1.2e-5)}
    loads = [ca.Pressure(value=1e6), ca.Temperature(inner=50, outer=50, case="hot")]
    size, shells = {"width": 0.02, "depth": 0.06, "offset": 0.035}, [ca.Shell("wall", thickness=0.01, flip=True)]
    supports = [*QUARTER, ca.Support({"z": 0}, fix="clamped")]
    results = ca.solve(
        on_mesh(mesh, supports, loads, shells=shells, beams=[ca.Beam("ring", **size)], materials=materials)
    )
    exact = on_profile(
        {"a": (1, 0), "b": (1, 0.5), "c": (1, 1)},
        [ca.Shell("low", "a", "b", thickness=0.01), ca.Shell("high", "b", "c", thickness=0.01)],
        [ca.Support("a", fix="clamped")],
        loads,
        rings=[ca.Ring("b", name="ring", **size | {"offset": (0.035, 0)})],
        materials=materials,
    )
    found, ringed = results.case("default"), exact.case("default")
    assert found.rings["ring"]["N"] == pytest.approx(ringed.rings["ring"]["N"], rel=0.01)
    assert found.at("wall", [1, 0, 0.5])["M_s"] == pytest.approx(ringed.at("low", 1)["M_s"], rel=0.015)
    assert_within_estimate(results.case("hot"), *(each.case("hot").max_von_mises.value for each in (results, exact)))


@slow
def test_a_temperature_that_falls_off_within_one_cell():
    materials = {"steel": replace(STEEL["steel"], conductivity=45)}
    faces = [ca.HeatFace(face=each, temperature=20, film=100) for each in ("inner", "outer")]
    foot, held = {"z": 0}, ["z"]
    heat = ca.Heat(faces=faces, edges=[ca.HeatEdge(at=foot, temperature=220)])
    results = ca.solve(on_mesh(pipe_mesh("quad"), [*QUARTER, ca.Support(foot, fix=held)], [heat], materials=materials))
    heat = replace(heat, edges=[ca.HeatEdge(at="a", temperature=220)])
    exact = pipe([ca.Support("a", fix=held)], [heat], materials=materials)
    assert_within_estimate(results.case(), *(each.case().max_von_mises.value for each in (results, exact)))
    assert not results.warnings


@slow
def test_the_lowest_modes_have_waves_that_the_mesh_cannot_show():
    analysis = ca.Analysis(type="vibration", modes=1)
    ends = [ca.Support({"z": level}, fix="pinned") for level in (0, 1)]
    (mode,) = ca.solve(on_mesh(pipe_mesh("quad", 12, 2, 1), ends, analysis=analysis)).vibration
    (exact,) = pipe([ca.Support(each, fix="pinned") for each in "ab"], [], analysis=analysis).vibration
    assert_within_estimate(mode, mode.frequency, exact.frequency)


@slow
def test_a_plate_that_stretches():
    analysis, loads = ca.Analysis(type="nonlinear"), [ca.Gravity(), ca.AreaLoad(force={"z": -2e4})]
    mesh = grid_mesh(revolution(lambda v: (1 - v / 2, 0 * v), 0.25), 3, 2, "quad")
    mesh = with_sets(mesh, rim=np.linalg.norm(mesh.points, axis=1) > 0.99)
    results = ca.solve(on_mesh(mesh, [*QUARTER, ca.Support("rim", fix="clamped")], loads, analysis=analysis))
    shell = ca.Shell("wall", "a", "b", thickness=0.01)
    exact = on_profile({"a": (1, 0), "b": (0, 0)}, [shell], [ca.Support("a", fix="clamped")], loads, analysis=analysis)
    for peak in "max_von_mises", "max_displacement":
        assert_within_estimate(results.case(), *(getattr(each.case(), peak).value for each in (results, exact)))


@slow
@pytest.mark.parametrize("name", ["coarse-buckling", "flat-facets", "foot-in-large-cells"])
def test_meshes_that_are_warned_of_are_mended(name):
    model = ca.load(ROOT / "tests" / "cases" / "faults" / f"{name}.toml")
    assert any("refine = true" in each for each in ca.solve(model).warnings)
    results = ca.solve(replace(model, refine=True))
    case = results.case()
    if name == "coarse-buckling":
        assert case.buckling[0].factor == pytest.approx(4.183, rel=0.01)  # the profile elements
    elif name == "flat-facets":
        assert case.max_von_mises.value == pytest.approx(1e7, rel=0.01)
    else:
        assert case.probes["foot"]["M_s"] == pytest.approx(-2949, rel=0.01)
    assert not results.warnings


@pytest.mark.parametrize(
    ("most", "words"), [(3000, "tolerance is not met"), (1000, "is only curved"), (300, "solved as it is")]
)
def test_the_limit_of_size_is_told(monkeypatch, most, words):
    monkeypatch.setitem(space.MOST_UNKNOWNS, "linear", most)
    model = on_mesh(pipe_mesh("quad"), [ca.Support({"z": 0}, fix="clamped"), *QUARTER], [ca.Pressure(value=1e5)], 0.002)
    warnings = " ".join(ca.solve(model).warnings)
    assert words in warnings
    assert "refine = true" not in warnings


def test_what_cannot_be_refined_is_refused():
    with pytest.raises(ca.InputError, match='refine: it needs kind = "mesh"; a profile is always refined'):
        pipe([], [ca.Gravity()], refine=True)
    mesh = plate_mesh("quad")
    model = on_mesh(mesh, [ca.Support({"x": 0}, fix="clamped")], [ca.Gravity()])
    with pytest.raises(ca.InputError, match="fold_angle: it belongs to refine = true"):
        ca.solve(replace(model, refine=None, fold_angle=10))
    with pytest.raises(ca.InputError, match="fold_angle: must be"):
        replace(model, fold_angle=90)
    strut = replace(mesh, cells={**mesh.cells, "line": np.array([[0, 8]])}, groups={"strut": {"line": np.array([0])}})
    with pytest.raises(ca.InputError, match="no edge of a cell"):
        ca.solve(replace(model, mesh=strut, beams=[ca.Beam("strut", width=0.1, depth=0.1)]))
