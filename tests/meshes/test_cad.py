"""CAD files, which the tests make with Netgen, against theory or the profile elements."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from calotte.pictures.sketch import sketch
from fem.analyses.dispatch import check
from meshes.formats import reading
from meshes.surface.splitting import Division

slow = pytest.mark.slow
STEEL = {"steel": ca.Material(E="200 GPa", nu=0.3)}
METRES = {"length": "m", "force": "N"}
QUARTER = [ca.Support({"x": 0}, fix="symmetry"), ca.Support({"y": 0}, fix="symmetry")]
# Open CASCADE prints, and sets handlers of signals, so the files are made in another process.
PREAMBLE = """
from netgen.occ import *
def turned(edge, name=None, angle=90):
    face = Revolve(edge, Axis((0, 0, 0), Z), angle).faces[0]
    face.name = name
    return face
def ring(r, z, other_r, other_z, name=None, angle=90):
    return turned(Segment((r, 0, z), (other_r, 0, other_z)), name, angle)
def plate(x, width, z=0):
    return WorkPlane(Axes((x, 0, z))).Rectangle(width, 1000).Face()
"""


def made(path, code):
    pytest.importorskip("netgen")
    write = "WriteBrep" if path.suffix == ".brep" else "WriteStep"
    subprocess.run([sys.executable, "-c", f"{PREAMBLE}{code}\nshape.{write}({str(path)!r})"], check=True)
    return path


def on_cad(path, shells=None, **rest):
    shells = shells or [ca.Shell("wall", thickness="10 mm")]
    return ca.Model(**{"units": METRES, "materials": STEEL} | rest, kind="mesh", mesh=path, shells=shells)


def iges(corners, unit):
    """Flat faces as bilinear B-spline surfaces, which Netgen cannot write."""
    entries, parameters = [], []
    for number, each in enumerate(corners):
        values = "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,"
        rows = [values, *(f"{x:.6f},{y:.6f},{z:.6f}," for x, y, z in each), "0,1,0,1;"]
        entries.append("".join(f"{field:>8}" for field in (128, len(parameters) + 1, 0, 0, 0, 0, 0, 0, "00000000")))
        entries.append("".join(f"{field:>8}" for field in (128, 0, 0, len(rows), 0)))
        parameters += [f"{row:<65}{2 * number + 1:>7}" for row in rows]
    settings = [f",,1Ha,1Ha,1Ha,1Ha,32,308,15,308,15,1Ha,1.,{unit},1,0.01,", "15H20260101.000000,1E-07,100.,,,11,0;"]
    sections = {"S": [""], "G": settings, "D": entries, "P": parameters}
    sections["T"] = ["".join(f"{letter}{len(rows):>7}" for letter, rows in sections.items())]
    return "".join(
        f"{row:<72}{letter}{index:>7}\n" for letter, rows in sections.items() for index, row in enumerate(rows, 1)
    )


@slow
def test_a_vessel_of_loose_faces_with_a_plate_ring_that_only_touches(tmp_path):
    code = """
wall, ring_plate = ring(1000, 0, 1000, 1000, "wall"), ring(1000, 500, 1150, 500, "ring")
wall.edges.Min(Z).name = "foot"
head = turned(ArcOfCircle((1000, 0, 1000), (800, 0, 1600), (0, 0, 2000)), "head")
shape = Compound([wall, ring_plate, head])
"""
    shells = [
        ca.Shell(name, group=name, thickness=size) for name, size in (("wall", 0.02), ("ring", 0.03), ("head", 0.01))
    ]
    loads = [ca.Pressure(value="10 bar", on=["wall", "head"])]
    model = on_cad(
        made(tmp_path / "vessel.STP", code), shells, supports=[ca.Support("foot", fix="clamped"), *QUARTER], loads=loads
    )
    x, y, z = Division.of(model.mesh.patches).halved().points.T
    assert np.abs(np.linalg.norm([x, y, z - 1], axis=0)[z > 1] - 1).max() < 1e-6
    results = ca.solve(model)
    exact = ca.solve(
        ca.Model(
            units=METRES,
            materials=STEEL,
            points={"a": (1, 0), "b": (1, 0.5), "c": (1, 1), "d": (0, 2), "e": (1.15, 0.5)},
            shells=[
                ca.Shell("wall", "a", "b", thickness=0.02),
                ca.Shell("upper", "b", "c", thickness=0.02),
                ca.Shell("head", "c", "d", center=(0, 1), thickness=0.01),
                ca.Shell("ring", "b", "e", thickness=0.03),
            ],
            supports=[ca.Support("a", fix="clamped")],
            loads=[replace(loads[0], on=["wall", "upper", "head"])],
        )
    ).case()
    case = results.case()
    assert case.error_estimate < 0.01
    assert case.at("wall", [0.6, 0.8, 0])["M_s"] == pytest.approx(exact.at("wall", 0)["M_s"], rel=0.01)
    assert case.at("ring", [0, 1.15, 0.5])["u_y"] == pytest.approx(exact.at("ring", 1)["u_r"], rel=0.01)
    assert case.max_von_mises.value == pytest.approx(exact.max_von_mises.value, rel=0.01)
    assert not results.warnings
    texts = {each.get_text().strip() for axes in sketch(model).axes for each in axes.texts}
    assert {"face 1 = wall", "edge 1 = foot", "vertex 1"} <= texts


@slow
def test_unsewn_faces_of_an_iges_file_in_inches(tmp_path):
    pytest.importorskip("netgen")
    halves = [[(x, y, 0) for y in (0, 10) for x in ends] for ends in ((0, 20), (20.0001, 40))]
    (tmp_path / "strip.igs").write_text(iges(halves, "1,2HIN"))
    supports, loads = [ca.Support({"x": 0}, fix="clamped")], [ca.PointLoad("edge 5", force={"z": 1.0})]
    model = on_cad(tmp_path / "strip.igs", supports=supports, loads=loads, materials={"m": ca.Material(E=2e11, nu=0)})
    results = ca.solve(model)
    assert results.case().max_displacement.value == pytest.approx(4 * 1.016**3 / (2e11 * 0.254 * 0.01**3), rel=1e-3)
    assert any("1.016 x 0.254 x 0 m" in each for each in results.notes)
    assert not results.warnings


@slow
def test_the_skin_of_a_solid_is_refused(tmp_path):
    pytest.importorskip("netgen")
    faces = [[(x, y, z) for y in (0, 500) for x in (0, 500)] for z in (0, 10)]
    (tmp_path / "skin.iges").write_text(iges(faces, "2,2HMM"))
    with pytest.raises(ca.InputError, match="skin of a solid"):
        check(on_cad(tmp_path / "skin.iges"))
    with pytest.raises(ca.InputError, match=r"1 solid\(s\).*mid-surface"):
        on_cad(made(tmp_path / "box.step", "shape = Box((0, 0, 0), (1, 1, 1))"))


@slow
def test_a_gap_and_a_doubtful_unit_are_told(tmp_path):
    code = "shape = Compound([plate(0, 1000), Prism(Segment((300, 0, 5), (300, 600, 5)), Vec(0, 0, 200)).faces[0]])"
    path = made(tmp_path / "web.step", code)
    assert any('ends 0.005 short of "face 1", and is NOT joined' in each for each in check(on_cad(path)))
    bare = {"units": None, "materials": {"m": ca.Material(E=2e5, nu=0.3)}, "shells": [ca.Shell("wall", thickness=10.0)]}
    assert any("taken in millimetres" in each for each in check(on_cad(path, **bare)))


@slow
def test_a_brep_file_with_a_line_and_a_point_drawn_on_its_face(tmp_path):
    code = "shape = Compound([plate(0, 1000), Segment((200, 200, 0), (800, 200, 0)), Vertex(Pnt(500, 600, 0))])"
    model = on_cad(made(tmp_path / "plate.brep", code), units={"length": "mm", "force": "N"})
    mesh = model.mesh
    assert mesh.points[mesh.cells["vertex"][mesh.groups["vertex 5"]["vertex"]]].ravel() == pytest.approx([500, 600, 0])
    assert mesh.points[mesh.cells["line3"][mesh.groups["edge 2"]["line3"]], 1] == pytest.approx(200)
    assert any("no unit" in each for each in check(model))
    with pytest.raises(ca.InputError, match="close the gap"):
        check(replace(model, merge=5.0))


@slow
def test_a_damaged_file(tmp_path):
    pytest.importorskip("netgen")
    (tmp_path / "cut.step").write_text("ISO-10303-21;\nHEADER;\n")
    with pytest.raises(ca.InputError, match=r"cannot be read as a \.step file"):
        on_cad(tmp_path / "cut.step")


def test_without_the_extra_the_error_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "find_spec", lambda _: None)
    (tmp_path / "part.step").write_text("ISO-10303-21;\n")
    with pytest.raises(ca.InputError, match=r"pip install '\.\[cad\]'"):
        on_cad(tmp_path / "part.step")
