"""Models on a user's mesh: symmetry, balance, loads, the solvers, and mistakes."""

import subprocess
import sys
from dataclasses import replace
from functools import partial

import meshio
import numpy as np
import pytest
import pyvista

import calotte as ca
from calotte.cli import EXAMPLES, main
from tests.helpers import ROOT, STEEL
from validation.cases.published_surfaces import SIDES, barrel, rhombus
from validation.models import KINDS, clamp, grid, meshed, mirrors, solved

PLATE = grid("quad9", 4, 4, partial(rhombus, 1000, 90))


def tube(u, v):
    return 1000 * np.cos(2 * np.pi * u), 1000 * np.sin(2 * np.pi * u), 500 * v


@pytest.mark.parametrize("kind", ["quad", "quad9"])
def test_quarter_equals_the_whole(kind):
    supports, loads = [ca.Support("v1", fix=["x", "z"])], [ca.AreaLoad(force={"z": -1e-3})]
    quarter = grid(kind, 4, 4, partial(barrel, 25, 25, 0.7))
    whole = grid(kind, 8, 8, lambda u, v: barrel(25, 25, 0.7, 2 * u - 1, 2 * v - 1))
    first = solved(meshed(quarter, 0.25, STEEL, supports + mirrors("xy"), loads)).at("s", (10, 12, 23))
    second = solved(meshed(whole, 0.25, STEEL, [*supports, ca.Support("v0", fix=["x", "z"])], loads)).at(
        "s", (10, 12, 23)
    )
    # The patches that stresses are fitted over end at a plane of symmetry.
    for name in ("u_x", "u_y", "u_z", "N_s", "M_t"):
        assert first[name] == pytest.approx(second[name], rel=1e-7 if name[0] == "u" else 1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_reactions_balance_in_six_components(kind):
    mesh = grid(kind, 4, 3, lambda u, v: barrel(2500, 2500, 0.7, u + 0.2 * u * v, v))
    supports = [clamp("u0"), ca.Support("u1", spring={"z": 3, "ry": 1e4}), ca.Support(on="s", bed=1e-5)]
    loads = [
        ca.Gravity(direction=(1, 2, -3)),
        ca.Pressure(0.01),
        ca.Spin(omega=3),
        ca.Temperature(inner=30, outer=5),
        ca.LineLoad("v1", force={"x": 2}, moment={"x": 40, "z": 30}),
    ]
    case = solved(meshed(mesh, 10, STEEL, supports, loads, beams=[ca.Beam("v0", width=20, depth=80, offset=45.0)]))
    reactions = case.reactions.values()
    assert sum(np.array(each.force) for each in reactions) == pytest.approx(-np.array(case.applied), rel=1e-8)
    moment = sum(each.moment + np.cross(each.about, each.force) for each in reactions)
    assert moment == pytest.approx(-np.array(case.applied_moment), rel=1e-8)


@pytest.mark.parametrize(
    ("load", "field", "expected"),
    [
        (ca.Pressure(1), "N_t", 1000),
        (ca.Liquid(unit_weight=1e-3, level=1250), "N_t", 1000),
        (ca.Spin(omega=100), "N_t", 7.85e-9 * 1e4 * 1e6 * 2),
        (ca.Temperature(inner=10, outer=10), "u_x", 0.12),
        (ca.Temperature(inner=-10, outer=10), "sigma_t_outer", -210000 * 1.2e-4 / 0.7),
    ],
)
def test_loads_on_a_free_tube(load, field, expected):
    case = solved(meshed(grid("quad9", 24, 12, tube), 2, STEEL, [], [load]))
    assert case.at("s", (1000, 0, 250))[field] == pytest.approx(expected, rel=2e-3)


def test_coarse_mesh_is_told_where():
    results = ca.solve(meshed(grid("quad", 12, 3, tube), 10, STEEL, [clamp("v0")], [ca.Temperature(inner=9, outer=9)]))
    assert "too coarse" in results.warnings[0]
    assert results.case().coarsest.position[2] < 170


@pytest.mark.parametrize("analysis", ["linear", "buckling"])
@pytest.mark.parametrize("fault", ["missing", "inexact"])
def test_scipy_takes_over_from_rslab(analysis, fault, monkeypatch):
    import rslab

    import fem.algebra.direct

    model = meshed(PLATE, 5, STEEL, [clamp("u0")], [ca.LineLoad("u1", force={"x": -1, "z": 1e-3})], type=analysis)
    calls, plain, analyse = [], fem.algebra.direct.with_scipy, rslab.analyze
    monkeypatch.setattr(fem.algebra.direct, "with_scipy", lambda matrix: calls.append(1) or plain(matrix))
    first = solved(model)
    assert not calls

    class Inexact:
        def __init__(self, *given, **named):
            self.factor = lambda data: analyse(*given, **named).factor(1.001 * data)

    if fault == "missing":
        monkeypatch.setitem(sys.modules, "rslab", None)
    monkeypatch.setattr(rslab, "analyze", Inexact)
    second = solved(model)
    assert calls
    assert second.max_displacement.value == pytest.approx(first.max_displacement.value, rel=1e-6)
    assert [each.factor for each in second.buckling] == pytest.approx(
        [each.factor for each in first.buckling], rel=1e-6
    )


def test_solves_after_the_first_solving_thread_has_ended():
    code = """import sys, threading, calotte as ca
model = ca.load(sys.argv[1])
for _ in range(15):
    thread = threading.Thread(target=ca.solve, args=[model])
    thread.start(), thread.join(), ca.solve(model)
"""
    model = ROOT / "tests/cases/mesh/hemisphere-quad4.toml"
    done = subprocess.run([sys.executable, "-c", code, model], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_stiff_footing_lifts_off():
    """With the load at a sixth of the side from one edge, half of the footing bears, on a triangle of pressure."""
    mesh, bed = grid("quad9", 6, 2, partial(rhombus, 60, 90)), ca.Support(on="s", bed=1e-3, tension=False)
    case = solved(meshed(mesh, 10, STEEL, [bed], [ca.LineLoad({"x": 10}, force={"z": 1.5})]))
    assert [case.at("s", (x, 30, 0))["u_z"] for x in (0, 60)] == pytest.approx([100, -100], rel=1e-3)


def changed(**changes):
    return replace(meshed(PLATE, 5, STEEL, [clamp("u0")], [ca.Pressure(1e-4)]), **changes)


def quads(*cells, points=((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0), (2, 1, 0))):
    mesh = meshio.Mesh(
        np.array(points, dtype=float), [("quad", np.array(cells))], cell_data={"part": [np.arange(len(cells))]}
    )
    return {"mesh": mesh, "supports": [ca.Support({"x": 0}, fix="clamped")]}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"supports": [clamp("rim")]}, '"u0", "u1"'),
        ({"supports": [ca.Support({"x": 33}, fix="clamped")]}, "selects no node"),
        ({"loads": [ca.PointLoad((60, 60, 0), force={"z": 1})]}, "the nearest is at"),
        ({"loads": [ca.Pressure(1, along=[[0, 1], [1, 1]])]}, "not for kind"),
        (quads((0, 1, 3, 2)), "folded"),
        (quads((0, 1, 2, 3), points=[(x, 0, 0) for x in range(4)]), "area"),
        (quads((0, 1, 2, 3), (1, 4, 5, 2)) | {"shells": [ca.Shell("s", thickness=1, group="part=0")]}, '"part=1"'),
    ],
)
def test_mistake_is_named(changes, expected):
    with pytest.raises(ca.InputError, match=expected):
        ca.solve(changed(**changes))


def test_loaded_part_that_can_run_away():
    with pytest.raises(ca.AnalysisError, match="rotation"):
        ca.solve(changed(supports=[ca.Support("u0", fix="pinned")]))


def test_slit_stays_open_unless_merged():
    model = meshed(grid("quad9", 16, 2, tube, merge=False), 10, STEEL, [], [ca.Pressure(1e-6)])
    assert "merge" in ca.check(model)[0]
    opposite = [solved(model).at("s", (-1000, 0, z))["M_t"] for z in np.linspace(0, 500, 21)]
    assert np.trapezoid(opposite) / 20 == pytest.approx(-2, rel=0.02)  # 2 p r^2
    assert solved(replace(model, merge=True)).at("s", (1000, 0, 250))["N_t"] == pytest.approx(1e-3, rel=1e-3)


def test_pyvista_mesh_and_result_files(tmp_path):
    ball = pyvista.Icosphere(radius=1000, nsub=3)
    results = ca.solve(meshed(ball, 20, STEEL, [], [ca.Pressure(1)]))
    results.write(tmp_path)
    surface = pyvista.read(tmp_path / "results.vtu")
    assert surface["N_s"].mean() == pytest.approx(500, rel=0.01)
    assert (surface.n_cells, len(surface["stress_error"])) == (ball.n_cells, ball.n_cells)
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 1 + ball.n_points


def test_saved_example_finds_its_mesh(tmp_path, capsys):
    assert main(["example", "nozzle-mesh"]) == 0
    (tmp_path / "saved.toml").write_text(capsys.readouterr().out)
    case = ca.solve(ca.load(tmp_path / "saved.toml")).case()
    assert case.at("barrel", (-500, 800, 0))["N_t"] == pytest.approx((0.8 + 0.006) * 800, rel=0.01)
    assert (EXAMPLES / "nozzle.geo").exists()


def test_principal_stresses_in_pure_shear():
    flows = zip(SIDES, ({"y": -5}, {"y": 5}, {"x": -5}, {"x": 5}), strict=True)
    case = solved(changed(supports=[], loads=[ca.LineLoad(side, force=force) for side, force in flows]))
    values = case.at("s", (300, 400, 0))
    assert (values["sigma_1_outer"], values["sigma_2_inner"]) == pytest.approx((1, -1))
    assert case.at("s", (300, 400, 0), axis=(1, 1, 0))["N_s"] == pytest.approx(5)


@pytest.mark.parametrize("kind", KINDS)
def test_selection_far_from_the_origin_and_total_along_an_edge(kind):
    mesh = grid(kind, 10, 10, lambda u, v: (5.4e6 + 2 * u, 7e6 + v, 0))
    supports, loads = [ca.Support({"x": 5.4e6}, fix=["x"])], [ca.PointLoad({"x": 5.4e6 + 2}, force={"x": 3})]
    assert solved(meshed(mesh, 0.1, STEEL, supports, loads)).max_von_mises.value == pytest.approx(30, rel=1e-5)


def with_node_set(mesh, chosen):
    cells = [(kind, nodes) for kind, nodes in mesh.cells.items() if "line" not in kind]
    return meshio.Mesh(mesh.points, cells, point_sets={"set": np.flatnonzero(chosen(*mesh.points.round(9).T))})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("place", "length"), [((0.5,), 2), ((0, 1), 4)])
def test_lines_of_a_node_set_cut_no_corners(kind, place, length):
    mesh = with_node_set(
        grid(kind, 4, 4, partial(rhombus, 1, 90)), lambda x, y, z: np.isin(x, place) | np.isin(y, place)
    )
    case = solved(meshed(mesh, 0.1, STEEL, [ca.Support(on="s", bed=1)], [ca.LineLoad("set", force={"z": 1})]))
    assert case.applied[2] == pytest.approx(length)


@pytest.mark.parametrize("kind", KINDS)
def test_an_area_is_no_line(kind):
    model = changed(mesh=grid(kind, 3, 3, partial(rhombus, 1000, 90)))
    with pytest.raises(ca.InputError, match="selects no line"):
        ca.solve(replace(model, loads=[ca.LineLoad({"z": 0}, force={"z": 1})]))
    with pytest.raises(ca.InputError, match="`bed`"):
        ca.solve(replace(model, supports=[ca.Support({"z": 0}, spring={"z": 1})]))
    total = solved(replace(model, loads=[ca.PointLoad({"z": 0}, force={"z": 100})]))
    assert total.max_displacement.value == pytest.approx(solved(model).max_displacement.value)


def test_each_case_has_its_own_settlement():
    sinking = [ca.Support("u1", name=case, displace={"z": size}, case=case) for case, size in (("A", 1), ("B", 2))]
    results = ca.solve(changed(supports=[clamp("u0"), *sinking], loads=[]))
    assert [results.case(case).at("s", (1000, 0, 0))["u_z"] for case in "AB"] == pytest.approx([1, 2])
    with pytest.raises(ca.InputError, match="different displacement"):
        ca.solve(changed(supports=[clamp("v0"), *sinking], loads=[]))


@pytest.mark.parametrize("kind", KINDS)
def test_free_expansion_is_free_of_stress(kind):
    mesh = grid(kind, 3, 3, lambda u, v: barrel(25, 25, 1.5, u + 0.3 * u * v, v))
    results = ca.solve(meshed(mesh, 0.1, STEEL, [], [ca.Temperature(inner=100, outer=100)]))
    assert results.case().max_von_mises.value < 1e-6
    assert not results.warnings


def test_missing_modes_are_said():
    plate = meshed(
        grid("quad", 1, 1, partial(rhombus, 1, 90)), 0.1, STEEL, [clamp("u0")], [], type="vibration", modes=99
    )
    assert "of the 99 modes" in ca.solve(plate).warnings[0]


def test_many_modes_of_a_free_thick_plate():
    """Mindlin's plate lies a few per cent below Kirchhoff's, whose parameters are Leissa's (1973)."""
    mesh = grid("quad9", 8, 8, partial(rhombus, 600, 90))
    few, many = (
        [
            each.frequency
            for each in ca.solve(
                meshed(mesh, 50, STEEL, [], [], type="vibration", modes=count, theory="shear")
            ).vibration
        ]
        for count in (5, 40)
    )
    unit = np.sqrt(STEEL.E * 50**2 / (12 * (1 - STEEL.nu**2) * STEEL.density)) / (2 * np.pi * 600**2)
    shares = np.array(many[:5]) / unit / [13.49, 19.79, 24.43, 35.02, 35.02]
    assert np.all((shares > 0.9) & (shares < 1))
    assert many[:5] == pytest.approx(few, rel=1e-8)


@pytest.mark.parametrize("bed", [1e-3, 1e-7, 1e-9, 1e-10])
def test_round_off_on_a_soft_bed_is_told(bed):
    """A stiff plate sinks by p / k, and bobs and rocks at the frequency of its mass on the bed."""
    mesh, support = grid("quad", 16, 16, partial(rhombus, 600, 90)), ca.Support(on="s", bed=bed)
    results = ca.solve(
        meshed(mesh, 50, STEEL, [support], [ca.Pressure(bed)], type="vibration", modes=3, theory="shear")
    )
    bobbing = max(results.vibration, key=lambda each: each.frequency)
    errors = {
        "vibration": abs(2 * np.pi * bobbing.frequency / np.sqrt(bed / (50 * STEEL.density)) - 1),
        'case "default"': abs(results.case().max_displacement.value - 1),
    }
    assert errors["vibration"] < bobbing.error_estimate  # and an estimate above the tolerance must be told:
    assert bobbing.error_estimate < 0.03 or any(each.startswith("vibration") for each in results.warnings)
    for what, error in errors.items():
        told = any(each.startswith(f"{what}: round-off") for each in results.warnings)
        assert told == (bed < 1e-8)
        assert told or error < 1e-3


def test_heat_does_not_hide_round_off():
    loads = [ca.LineLoad("u1", force={"x": 1e-9}), ca.Temperature(inner=100, outer=100)]
    for spring, told in (1e-9, True), (1.0, False):
        results = ca.solve(meshed(PLATE, 20, STEEL, [ca.Support("u0", spring={"x": spring})], loads))
        assert any("round-off" in each for each in results.warnings) == told


@pytest.mark.parametrize("thickness", [3, 5, 9])
def test_plate_that_is_free_in_its_plane_buckles_in_shear(thickness):
    """Timoshenko and Gere give k = 9.34 for the square, from a series that lies a little high."""
    forces = {"u0": {"y": -10}, "u1": {"y": 10}, "v0": {"x": -10}, "v1": {"x": 10}}
    supports, loads = (
        [ca.Support(each, fix=["z"]) for each in forces],
        [ca.LineLoad(at, force=each) for at, each in forces.items()],
    )
    results = ca.solve(
        meshed(grid("quad9", 8, 8, partial(rhombus, 1000, 90)), thickness, STEEL, supports, loads, type="buckling")
    )
    unit = np.pi**2 * STEEL.E * thickness**3 / (12 * (1 - STEEL.nu**2) * 1000**2)
    assert 10 * results.case().buckling[0].factor / unit == pytest.approx(9.34, rel=0.005)
    assert not results.warnings
