"""One stretched plate in every format, and the cards that must not pass in silence."""

import meshio
import numpy as np
import pytest

import calotte as ca
from meshes.formats.reading import read_mesh

POINTS = np.array([(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0), (1, 1, 0), (2, 1, 0)], dtype=float)
TRIANGLES = np.array([(0, 1, 4), (0, 4, 3), (1, 2, 5), (1, 5, 4)])
MODEL = """kind = "mesh"
mesh = "{}"
materials.m = {{ E = 1000, nu = 0 }}
shell = [{{ name = "s", thickness = 0.1 }}]
support = [{{ at = {{ x = 0 }}, fix = "clamped" }}]
load = [{{ type = "line", at = {{ x = 2 }}, force = {{ x = 1 }} }}]
"""
DECK = """** a comment
*Part, name=Sheet
*node
10, 0., 0., 0.
20, 1.D0, 0
30, 1, 1, 0
40, 0, 1,
*ELEMENT, TYPE=s4r,
 ELSET=Skin
7, 10, 20,
 30, 40
*Nset, nset=edge, generate
10, 40, 30
*End Part
*Assembly
*Instance, name=A, part=Sheet
*End Instance
*Instance, name=B, part=SHEET
 2, 0, 0
 2, 0, 0, 2, 0, 1, 90
*End Instance
*Elset, elset=both
a.skin, B.Skin
*End Assembly
"""


def solve(folder, name):
    (folder / "model.toml").write_text(MODEL.format(name))
    return ca.solve(ca.load(folder / "model.toml"))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *(
            ("m.msh", {"file_format": form, "binary": binary})
            for form in ("gmsh22", "gmsh")
            for binary in (False, True)
        ),
        *((name, {"binary": binary}) for name in ("m.stl", "m.vtk", "m.vtu") for binary in (False, True)),
        *((name, {}) for name in ("m.inp", "m.bdf", "m.obj", "m.ply", "m.off", "m.mesh")),
    ],
)
def test_format(tmp_path, name, settings):
    meshio.write(tmp_path / name, meshio.Mesh(POINTS, [("triangle", TRIANGLES)]), **settings)
    assert solve(tmp_path, name).case().at("s", (2, 0.5, 0))["u_x"] == pytest.approx(0.02)


def test_deck_with_instances_and_sets_of_sets(tmp_path):
    (tmp_path / "m.inp").write_text(DECK, encoding="utf-16", newline="\r\n")
    mesh = read_mesh(tmp_path / "m.inp")
    assert mesh.points[mesh.cells["quad"][1]] == pytest.approx(np.array([(2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 0, 0)]))
    assert sorted(mesh.groups["both"]["quad"]) == [0, 1]
    assert len(mesh.groups["B.edge"]["vertex"]) == 2


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("*Equation\n2", "EQUATION"),
        ("*MPC", "MPC"),
        ("*Transform, nset=edge", "TRANSFORM"),
        ("*Shell Section, offset=SPOS", "OFFSET"),
    ],
)
def test_what_is_not_honoured_is_named(tmp_path, card, expected):
    (tmp_path / "m.inp").write_text(DECK + card)
    assert any(expected in note for note in read_mesh(tmp_path / "m.inp").warnings)


def test_nastran_grids_in_a_cylindrical_frame(tmp_path):
    grids = "".join(
        f"GRID,{label},5,2.,{angle}.,{z}-1\n" for label, angle, z in ((1, 0, 0.0), (2, 90, 0.0), (3, 90, 5.0))
    )
    frame = "CORD2C,5,0,1.,0.,0.,1.,0.,1.\n,2.,0.,0.\n"
    (tmp_path / "m.bdf").write_text(f"BEGIN BULK\n{frame}{grids}CTRIA3,1,8,1,2,3\nRBE2,9,1,123,2\nENDDATA\n")
    mesh = read_mesh(tmp_path / "m.bdf")
    assert mesh.points == pytest.approx(np.array([(3, 0, 0), (1, 2, 0), (1, 2, 0.5)]))
    assert (list(mesh.groups), list(mesh.warnings)) == (["property 8"], ["RBE2 (rigid elements) is NOT honoured"])


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("m.inp", "*SYSTEM\n1, 0, 0\n" + DECK, "SYSTEM"),
        ("m.inp", DECK.replace(" 30, 40\n", " 30, 41\n"), "41"),
        ("m.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 2", "cut short"),
        ("m.x_t", "**PARASOLID", "no known kind"),
        ("m.vtu", "", "damaged"),
    ],
)
def test_unusable_file_is_refused(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    with pytest.raises(ca.InputError, match=expected):
        solve(tmp_path, name)


def test_repeated_cells_count_once_and_stray_nodes_are_dropped(tmp_path):
    cells = [("triangle", np.vstack([TRIANGLES, TRIANGLES[:1, ::-1]]))]
    meshio.write(tmp_path / "m.vtu", meshio.Mesh(np.vstack([POINTS, (9, 9, 9)]), cells))
    assert solve(tmp_path, "m.vtu").case().at("s", (2, 0.5, 0))["u_x"] == pytest.approx(0.02)


def test_support_takes_the_node_set_of_a_shared_name(tmp_path):
    nodes = "".join(f"{label}, {x}, {y}, 0\n" for label, (x, y, _) in enumerate(POINTS, 1))
    sets = "*Nset, nset=Edge\n1, 4\n*Elset, elset=Edge\n1\n"
    (tmp_path / "m.inp").write_text(f"*Node\n{nodes}*Element, type=S4\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n{sets}")
    (tmp_path / "model.toml").write_text(MODEL.format("m.inp").replace("{ x = 0 }", '"Edge"'))
    assert ca.solve(ca.load(tmp_path / "model.toml")).case().at("s", (2, 0.5, 0))["u_x"] == pytest.approx(0.02)
