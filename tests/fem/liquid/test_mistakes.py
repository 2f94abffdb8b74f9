"""What is refused, and what is warned of."""

from dataclasses import replace

import pytest

import calotte as ca
from tests.fem.liquid import tanks
from tests.fem.liquid.tanks import FLAT, STEEL, UNITS, analysed, shaken, water
from tests.fem.liquid.test_earthquake import EUROCODE
from tests.helpers import clamp, model

TANK = tanks.cylinder(5, 6, 0.01, 5)


def with_floor(*loads):
    points = {"o": (0, 0), "a": (5, 0), "b": (5, 6), "fin": (4, 3), "on": {"on": "wall", "z": 3}}
    shells = [ca.Shell("floor", "o", "a", thickness=0.01), ca.Shell("wall", "a", "b", thickness=0.01)]
    return model(
        points, [*shells, ca.Shell("fin", "on", "fin", thickness=0.01)], [clamp("a")], loads, STEEL, units=UNITS
    )


@pytest.mark.parametrize("engine", ["profile", "surface"])
@pytest.mark.parametrize(
    ("tank", "message"),
    [
        (replace(TANK, loads=[water(7)]), "must be enclosed"),
        (replace(TANK, loads=[water(5, face="outer")]), "must be enclosed"),
        (with_floor(water(5)), "must be enclosed"),
        (with_floor(water(5), water(5, on="fin", face="outer")), "both faces of a shell"),
    ],
    ids=["overflows", "outside", "one face of a fin", "baffle"],
)
def test_liquid_that_is_not_enclosed(tank, message, engine):
    with pytest.raises(ca.InputError, match=message):
        ca.check(analysed(tank, engine=engine))


@pytest.mark.parametrize(
    ("tank", "message"),
    [
        (analysed(replace(TANK, units=None)), "g is not known"),
        (analysed(replace(TANK, loads=[water(5), water(2)])), "layers of liquid"),
        (analysed(replace(TANK, loads=[water(5, cos=[1, 0.1])])), "cos: a liquid that moves"),
        (shaken(replace(TANK, materials={"main": ca.Material(E=2e11, nu=0.3)})), "earthquake needs a `density`"),
        (shaken(TANK, None), r"needs a \[spectrum\]"),
        (shaken(TANK, ca.Spectrum()), '"table", or a `shape`'),
        (shaken(TANK, replace(EUROCODE, ground=None)), 'needs "ground"'),
        (shaken(TANK, replace(EUROCODE, S_DS=1)), "another `shape`"),
        (shaken(TANK, ca.Spectrum(table=[(1, 1), (0.5, 2)])), "rising periods"),
        (shaken(TANK, replace(FLAT, vertical=True)), "give a share"),
        (shaken(tanks.lying_drum(0)), "must be level"),
        (shaken(replace(TANK, loads=[*TANK.loads, ca.Pressure(1, case="earthquake")])), "rename it"),
        (shaken(replace(TANK, supports=[clamp("a"), ca.Support(on="s", bed=1e6, tension=False)])), "unanchored"),
    ],
)
def test_model_that_cannot_be(tank, message):
    with pytest.raises(ca.InputError, match=message):
        ca.check(tank)


def test_damping_in_per_cent_is_refused():
    with pytest.raises(ca.InputError, match=r"a share such as 0\.05"):
        shaken(TANK, replace(FLAT, damping=5))


def test_g_of_a_gravity_load_serves_without_units():
    tank = replace(TANK, units=None, loads=[water(5), ca.Gravity(g=tanks.G, case="own")])
    found, expected = (ca.solve(analysed(each, modes=1, harmonics=[1])).vibration[0].frequency for each in (tank, TANK))
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=pytest.mark.slow)])
def test_tank_that_can_slide_cannot_be_shaken(engine):
    with pytest.raises(ca.AnalysisError, match="nothing holds the translation"):
        ca.solve(shaken(replace(TANK, supports=[ca.Support("a", fix=["z"])]), engine=engine))


def test_period_beyond_the_spectrum_gets_its_rule():
    (warning,) = ca.solve(shaken(tanks.cylinder(20, 12, 0.03, 10), EUROCODE)).warnings
    assert "ends at 4 s, but a mode has the period 7.76 s" in warning
    assert "1 / T^2" in warning


def test_tank_in_order_has_no_warning_and_says_that_it_is_anchored():
    results = ca.solve(shaken(TANK, EUROCODE))
    assert results.warnings == ()
    assert "unanchored" in " ".join(results.notes)
    assert "rigid, flat floor" in " ".join(results.notes)


def test_liquid_that_does_not_stand_is_missed():
    assert "shaken EMPTY" in ca.solve(shaken(TANK, under=None, prestress=True)).warnings[0]


def test_acceleration_in_g_is_suspected():
    tank = replace(TANK, units=ca.Units("mm", "N"))
    assert any("not in g" in each for each in ca.check(shaken(tank, replace(EUROCODE, acceleration=0.25))))
