"""The walls' modes with a liquid's mass, against Ritz solutions in Bessel series and against each other."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from calotte.cli import EXAMPLES
from tests.fem.liquid import tanks
from tests.fem.liquid.tanks import RIGID, STEEL, UNITS, analysed, water
from tests.helpers import clamp, model

slow = pytest.mark.slow


def frequencies(structure, **keys):
    return [each.frequency for each in ca.solve(analysed(structure, **keys)).vibration]


@pytest.mark.parametrize(
    ("fill", "expected"),
    [(0.5, (768.8, 607.7, 904.4, 1333.0)), (0.697, (669.1, 540.1, 799.8, 1173.6)), (1, (477.1, 395.8, 624.5, 1016.7))],
)
def test_mazuchs_cylinder(fill, expected):
    """With two to five waves around."""
    tube = tanks.cylinder(0.07725, 0.231, 0.0015, fill * 0.231, ca.Material(E=205e9, nu=0.3, density=7800))
    found = [frequencies(tube, modes=1, harmonics=[waves])[0] for waves in range(2, 6)]
    assert found == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(("depth", "expected"), [(0.5, (103.75, 241.66, 436.94)), (2, (63.46, 221.89, 427.85))])
def test_flexible_floor_of_a_rigid_tube(depth, expected):
    points = {"middle": (0, 0), "foot": (0.15, 0), "top": (0.15, 0.3)}
    shells = [
        ca.Shell("floor", "middle", "foot", thickness=0.002, material="steel"),
        ca.Shell("tube", "foot", "top", thickness=0.002, material="rigid"),
    ]
    tank = model(points, shells, [clamp("foot"), clamp("top")], [water(0.15 * depth)], units=UNITS)
    tank = replace(tank, materials={"steel": ca.Material(E=206e9, nu=0.3, density=7850), "rigid": RIGID})
    assert [frequencies(tank, modes=1, harmonics=[waves])[0] for waves in range(3)] == pytest.approx(
        expected, rel=0.001
    )


def test_error_of_the_liquid_is_in_the_estimate():
    rough, close = (
        ca.solve(analysed(tanks.tall_tank(), modes=3, harmonics=[1], tolerance=each)) for each in (0.01, 1e-6)
    )
    for first, second in zip(rough.vibration, close.vibration, strict=True):
        assert first.frequency == pytest.approx(second.frequency, rel=first.error_estimate + 1e-6)
    assert close.vibration[0].frequency == pytest.approx(5.3018, rel=2e-5)


@pytest.mark.parametrize(
    "tank",
    [
        tanks.cylinder(18, 12, 0.008, 11),
        pytest.param(tanks.sphere(1.7), marks=slow),
        pytest.param(tanks.cylinder(1, 0.3, 0.0003, 0.3), marks=slow),
    ],
    ids=["broad", "sphere", "low and thin"],
)
def test_search_misses_no_harmonic(tank):
    assert frequencies(tank, modes=5) == pytest.approx(frequencies(tank, modes=5, harmonics=list(range(70))), rel=1e-4)


def test_without_under_the_tank_is_empty():
    results = ca.solve(
        replace(tanks.tall_tank(), analysis=ca.Analysis(type="vibration", theory="thin", modes=1, harmonics=[1]))
    )
    assert results.vibration[0].frequency == pytest.approx(19.183, rel=1e-4)
    assert "name the liquid's case as `under`" in results.warnings[0]
    assert "sloshing" not in results.to_dict()


def test_hoop_tension_of_the_water_stiffens_the_wall():
    """The Ritz solution rises by 1.5% with four waves."""
    tube = tanks.cylinder(0.076073, 0.3048, 0.000254, 0.3048, ca.Material(E=206e9, nu=0.3, density=7850))
    assert frequencies(tube, modes=1, prestress=True)[0] / 71.27 == pytest.approx(1.015, abs=0.002)


def test_sealed_pipe_ovals_with_its_water():
    """A ring with n waves carries the liquid's mass rho r n / (n^2 + 1) beside its own."""
    points = {"a": (1, 0), "b": (-1, 0)}
    shells = [ca.Shell(ends, *ends, center=(0, 0), thickness=0.005) for ends in ("ab", "ba")]
    pipe = model(points, shells, [], [water(2, follower=False)], STEEL, units=UNITS, kind="strip")
    waves, bending = np.array([2, 2, 3, 3]), STEEL.E * 0.005**3 / (12 * 0.91)
    squares = bending * waves**2 * (waves**2 - 1) ** 2 / (waves**2 + 1) / (7840 * 0.005 + 1000 * waves / (waves**2 + 1))
    pipe = replace(pipe, supports=[ca.Support(on=["ab", "ba"], bed=1)])
    found = np.array(frequencies(pipe, modes=6))[2:]  # after the two shifts on that bed
    assert 2 * np.pi * found == pytest.approx(np.sqrt(squares), rel=1e-3)


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
def test_sealed_drum_has_no_mode_that_swells(engine):
    """Its two ends must move together, and so carry all the water between them as a piston."""
    points = {"o": (0, 0), "a": (0.1, 0), "b": (0.1, 2), "e": (0, 2)}
    shells = [
        ca.Shell(ends, *ends, thickness=0.001, material="rigid" if ends == "ab" else "steel")
        for ends in ("oa", "ab", "be")
    ]
    drum = replace(
        model(points, shells, [clamp("a"), clamp("b")], [water(2.1)], units=UNITS),
        materials={"steel": STEEL, "rigid": RIGID},
    )
    stiffness = 2 * 192 * STEEL.E * 0.001**3 / (12 * 0.91) / 0.1**4  # the pressure per mean deflection of both
    (found,) = frequencies(drum, modes=1, engine=engine)
    assert 2 * np.pi * found == pytest.approx(np.sqrt(stiffness / (1000 * 2)), rel=0.025)  # the ends add 3% of mass


def test_two_liquids_on_either_side_of_a_wall():
    """Each adds its own mass, so 1 / f^2 nearly adds up."""
    points = {"a": (1, 0), "b": (1, 1), "c": (2, 0), "d": (2, 1)}
    shells = [
        ca.Shell("shared", "a", "b", thickness=0.002, material="light"),
        ca.Shell("outer", "c", "d", thickness=0.002, material="rigid"),
    ]
    inside, outside = [water(1, on="shared")], [water(1, on="shared", face="outer"), water(1, on="outer")]
    tank = model(points, shells, [clamp("a"), clamp("c")], units=UNITS)
    tank = replace(tank, materials={"light": replace(STEEL, density=1), "rigid": RIGID})
    first, second, both = (
        frequencies(replace(tank, loads=each), modes=1, harmonics=[6])[0] ** -2
        for each in (inside, outside, inside + outside)
    )
    assert both == pytest.approx(first + second, rel=0.001)


@slow
@pytest.mark.parametrize("tank", [tanks.cylinder(1, 2, 0.004, 1.5), tanks.sphere(1.5)], ids=["cylinder", "sphere"])
def test_the_two_discretisations_agree(tank):
    assert frequencies(tank, modes=4, engine="surface") == pytest.approx(frequencies(tank, modes=4), rel=0.01)


@slow
def test_the_two_discretisations_agree_on_an_intze_tower():
    tower = ca.load(EXAMPLES / "intze-tower.toml")
    tower = replace(tower, materials={name: replace(each, unit_weight=25) for name, each in tower.materials.items()})
    under = next(each.case for each in tower.loads if isinstance(each, ca.Liquid))
    keys = {"modes": 2, "under": under, "theory": "shear"}
    assert frequencies(tower, engine="surface", **keys) == pytest.approx(frequencies(tower, **keys), rel=0.01)


@slow
@pytest.mark.parametrize("refine", [False, True])
def test_mesh_of_a_cylinder_agrees_with_its_profile(refine):
    def wall(around, up):
        return np.cos(2 * np.pi * around), np.sin(2 * np.pi * around), 2 * up

    mesh = ca.parametric_mesh(wall, *((12, 3) if refine else (32, 10)))
    tank = model(
        {},
        [ca.Shell("s", thickness=0.01)],
        [clamp({"z": 0})],
        [water(1.5)],
        STEEL,
        units=UNITS,
        kind="mesh",
        mesh=mesh,
        refine=refine,
    )
    assert frequencies(tank, modes=4)[::2] == pytest.approx(
        frequencies(tanks.cylinder(1, 2, 0.01, 1.5), modes=2), rel=0.01
    )


@slow
def test_small_nozzle_changes_little():
    tank = tanks.cylinder(1, 2, 0.01, 1.5)
    with_nozzle = replace(tank, nozzles=[ca.Nozzle("drain", on="s", z=0.5, radius=0.06, thickness=0.005, length=0.1)])
    found, expected = (ca.solve(analysed(each, modes=1, tolerance=0.03)) for each in (with_nozzle, tank))
    assert found.vibration[0].frequency == pytest.approx(expected.vibration[0].frequency, rel=0.01)
    assert found.sloshing[0].frequency == pytest.approx(expected.sloshing[0].frequency, rel=0.002)
