"""What is refused, and what is warned of."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from tests.fem.plastic.structures import ELASTIC, STEEL, analysed, disc, push, wall
from tests.fem.plastic.test_limits import hoop
from tests.helpers import clamp, single

FREE = [ca.Support("a", fix=["z"])]


def tube(material=STEEL, pressure=1, **keys):
    return wall(100, 200, FREE, [ca.Pressure(pressure)], material, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hardening": [(250, 0), (300, 0.1), (280, 0.2)]}, "falls from 300 to 280 in row 3"),
        ({"hardening": [(260, 0), (300, 0.1)]}, r"must start at the `yield_stress`.*\[250, 0\]"),
        ({"hardening": [(250, 0.00125), (300, 0.1)]}, "subtract stress / E"),
        ({"hardening": [(250, 0), (300, 0.1), (320, 0.1)]}, "must rise from row to row"),
        ({"hardening": [(250, 0), (300, 0.1)], "yield_stress": None}, "needs `yield_stress` too"),
        ({"yield_stress": 250e6}, "check the units"),
        ({"yield_stress": -250}, "yield_stress"),
    ],
)
def test_material_that_cannot_be(keys, message):
    with pytest.raises(ca.InputError, match=message):
        ca.check(tube(replace(STEEL, **keys)))


@pytest.mark.parametrize(
    ("material", "keys", "message"),
    [
        (ELASTIC, {"type": "limit"}, "needs a material that yields"),
        (STEEL, {"type": "limit", "max_strain": 0.1}, 'belongs to type = "collapse" or "nonlinear"'),
        (STEEL, {"type": "collapse", "sequence": ["default"]}, "use `under`"),
        (STEEL, {"type": "nonlinear", "sequence": ["defualt"]}, "default"),
        (STEEL, {"type": "collapse", "moduli": "tangent"}, "deformation"),
    ],
)
def test_analysis_that_cannot_be(material, keys, message):
    with pytest.raises(ca.InputError, match=message):
        ca.check(analysed(tube(material), **keys))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"type": "weld", "amplitude": 1}, "needs a place"),
        ({"type": "weld", "on": "s", "at": 0.5}, "`amplitude` is missing"),
        ({"type": "weld", "on": "s", "z": 500, "amplitude": 1}, "z = 500"),
        ({"type": "weld", "on": "s", "at": 0.5, "amplitude": 50}, "is a fold"),
        ({"type": "weld", "on": "s", "at": 0.5, "amplitude": 1, "waves": 3}, "`waves` is not for"),
        ({"type": "dent", "on": "wall", "at": 0.5, "amplitude": 1}, '"wall"'),
        ({"type": "out-of-round", "amplitude": 1, "waves": 1}, "needs `by_height`"),
        ({"type": "mode", "amplitude": 1, "case": "wind"}, '"wind"'),
        ({"type": "table", "rows": [(0, 100), (200, 101)]}, "differences from the drawn shape"),
        ({"type": "table", "rows": [(1000, 0), (2000, 1)]}, "check their units"),
        ({"type": "table", "rows": [(0, 0), (0, 1), (100, 0)]}, "two different deviations"),
        ({"type": "table", "rows": [(angle, 0, 1) for angle in (0, 30, 60, 90)]}, "go all round"),
    ],
)
def test_imperfection_that_cannot_be(keys, message):
    with pytest.raises(ca.InputError, match=message):
        ca.check(tube(imperfections=[ca.Imperfection(**keys)]))


def test_mode_of_a_load_that_cannot_buckle():
    with pytest.raises(ca.AnalysisError, match="has 0 buckling mode"):
        ca.solve(tube(imperfections=[ca.Imperfection("mode", amplitude=1)]))


@pytest.mark.parametrize("engine", ["profile", "surface"])
def test_linear_run_says_when_it_passes_the_yield_stress(engine):
    below, above = (ca.solve(analysed(tube(pressure=each), "linear", engine=engine)) for each in (2.4, 3))
    assert below.warnings == ()
    assert 'the stress in "s" is 1.2 times its `yield_stress`, so it YIELDS' in above.warnings[0]


def test_linear_run_judges_a_ring_by_its_own_material():
    ring = hoop([ca.LineLoad("middle", force={"r": 6.2})])  # a stress of 100
    materials = {"wall": STEEL, "soft": replace(STEEL, yield_stress=50)}
    parts = {"shells": [replace(ring.shells[0], material="wall")], "rings": [replace(ring.rings[0], material="soft")]}
    assert '"middle" is 2 times' in ca.solve(replace(ring, materials=materials, **parts)).warnings[0]


def test_buckling_run_says_when_the_wall_yields_first():
    stocky = wall(100, 100, [clamp("a"), ca.Support("b", fix=["r", "t"])], [push(1)])
    assert "YIELDS at" in ca.solve(analysed(stocky, "buckling")).warnings[0]
    strong = replace(stocky, materials={"main": replace(STEEL, yield_stress=5000)})
    assert ca.solve(analysed(strong, "buckling")).warnings == ()


def test_shear_across_a_stubby_wall_is_warned_of():
    def cantilever(length):
        loads = [ca.LineLoad("b", force={"z": 1})]
        return analysed(single((0, 0), (length, 0), 10, [clamp("a")], loads, material=STEEL, kind="strip"), "limit")

    assert "reaches 100% of what that wall carries in shear" in ca.solve(cantilever(5)).warnings[-1]
    assert ca.solve(cantilever(50)).warnings == ()


SURVEYS = {
    "plain": "z,deviation\n0,0\n100,0.5\n200,0\n",
    "spreadsheet": "\ufeffSilo 3\r\nOffset [mm];Height [m]\r\n0;0\r\n0,5;0,1\r\n0;0,2\r\n",
}


@pytest.mark.parametrize("text", SURVEYS.values(), ids=SURVEYS)
def test_survey_is_read_from_a_file(text, tmp_path):
    (tmp_path / "survey.csv").write_bytes(text.encode())
    (tmp_path / "tube.toml").write_text(
        """
        units = { length = "mm", force = "N" }
        materials.steel = { E = 200000, nu = 0.3 }
        points = { a = [100, 0], b = [100, 200] }
        shell = [{ name = "s", from = "a", to = "b", thickness = 1 }]
        load = [{ type = "pressure", value = 1 }]
        imperfection = [{ type = "table", rows = "survey.csv" }]
        """
    )
    shape = ca.solve(ca.load(tmp_path / "tube.toml")).case().along("s")
    assert shape["r"] == pytest.approx(100.5 - 0.5 * (shape["z"] / 100 - 1) ** 2, abs=1e-6)


def test_uneven_survey_stays_within_its_rows():
    rows = [(0, 0), (50, 0.2), (80, -0.3), (100, -0.8), (120, -0.2), (200, 0)]
    radii = ca.solve(tube(imperfections=[ca.Imperfection("table", rows=rows)])).case().along("s")["r"]
    assert (radii.min(), radii.max()) == pytest.approx((99.2, 100.2), abs=0.01)


def test_survey_without_its_headings_is_refused(tmp_path):
    (tmp_path / "survey.csv").write_text("0,0\n100,0.5\n")
    with pytest.raises(ca.InputError, match='headings "z" and "deviation"'):
        ca.read_survey(tmp_path / "survey.csv")


def test_survey_by_radius_lifts_a_plate():
    dished = disc("clamped", imperfections=[ca.Imperfection("table", by="r", rows=[(0, 1), (50, 0.75), (100, 0)])])
    shape = ca.solve(dished).case().along("s")
    assert shape["z"] == pytest.approx(1 - np.square(shape["r"] / 100), abs=1e-6)
