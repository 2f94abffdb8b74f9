"""Built-up walls, as the command, the files and the pictures show them."""

import csv
import json
from dataclasses import replace

import meshio
import pytest

import calotte as ca
from calotte.cli import EXAMPLES, main
from tests.fem.walls.structures import MATERIALS, plies, tube

TANK = EXAMPLES / "wound-tank.toml"


def test_layers_reach_every_file(tmp_path, capsys):
    assert main(["solve", str(TANK), "--out", str(tmp_path)]) == 0
    case = json.loads((tmp_path / "results.json").read_text())["cases"]["default"]
    layers, reserve = case["walls"]["wall"]["layers"], case["reserve_factor"]["value"]
    assert [each["angle"] for each in layers] == [0, 0, 65, -65, 90]
    assert ["von_mises" in each for each in layers] == [True, False, False, False, False]
    assert reserve == pytest.approx(min(each["reserve_factor"] for each in layers[1:]))
    assert f"Reserve factor (Tsai-Wu)          {reserve:.4g}" in capsys.readouterr().out
    assert meshio.read(tmp_path / "results.vtu").point_data["tsai_wu"].max() == pytest.approx(1 / reserve, rel=0.01)
    with (tmp_path / "results.csv").open() as file:
        assert float(next(csv.DictReader(file))["sigma_11_layer2"]) == pytest.approx(layers[1]["sigma_11"])
    assert "sections through the walls" in (tmp_path / "report.html").read_text()


def test_fibres_have_no_von_mises_in_the_summary():
    summary = ca.solve(tube(500, 500, {"layers": plies("glass", 2, 0, 90)}, loads=[ca.Pressure(0.1)])).summary()
    assert "Peak stress (along the fibres)" in summary
    assert "Peak stress (von Mises)" not in summary


def test_layup_keeps_names_as_text():
    materials = {"$a_$ <b>": MATERIALS["glass"]}
    drawing = ca.solve(tube(500, 500, {"thickness": 2, "angle": 20}, materials=materials)).diagram("layup")
    drawing.draw_without_rendering()
    assert [each.get_text() for each in drawing.axes[0].texts] == [r"1: \$a_\$ <b>, 2 thick, at 20 degrees"]


def test_sweep_over_an_angle():
    """Netting theory puts the best angle of a closed tube at 54.7 degrees."""
    glass = replace(MATERIALS["glass"], Xt=800, Xc=500, Yt=30, Yc=120, S12=50)
    loads = [ca.Pressure(0.1), ca.LineLoad("b", force={"z": 25})]
    wall, supports = {"layers": plies("glass", 1, 45, -45, -45, 45)}, [ca.Support("a", fix="z")]
    pipe = tube(500, 500, wall, supports, loads, materials={"glass": glass}, theory="thin")
    designs = [
        {f"shell.s.layers.{number}.angle": sign * angle for number, sign in enumerate((1, -1, -1, 1), 1)}
        for angle in (35, 55, 75)
    ]
    low, best, high = (each["reserve_factor"] for each in ca.sweep(pipe, designs))
    assert best > max(low, high)
