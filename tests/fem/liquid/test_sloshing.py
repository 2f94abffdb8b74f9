"""Waves in rigid tanks, against closed forms and Ritz solutions of their potentials."""

import numpy as np
import pytest
from scipy.special import jnp_zeros

import calotte as ca
from tests.fem.liquid import tanks
from tests.fem.liquid.tanks import RIGID, STEEL, UNITS, G, analysed, shaken, water
from tests.helpers import clamp, model, single


def wave_numbers(structure, **keys):
    """omega^2 / g, and the modes."""
    modes = ca.solve(analysed(structure, modes=1, **keys)).sloshing
    return np.array([(2 * np.pi * each.frequency) ** 2 / G for each in modes]), modes


@pytest.mark.parametrize("depth", [0.3, 1, 3])
def test_cylinder(depth):
    found, modes = wave_numbers(tanks.cylinder(1, 3.5, 0.01, depth))
    roots = sorted((root, n) for n in range(7) for root in jnp_zeros(n, 2))[:6]
    exact = np.array([root * np.tanh(root * depth) for root, _ in roots])
    assert [each.harmonic for each in modes] == [n for _, n in roots]
    assert np.all(np.abs(np.sqrt(found / exact) - 1) <= [each.error_estimate for each in modes])
    assert max(each.error_estimate for each in modes) <= 1e-4
    phase = roots[0][0] * depth
    assert modes[0].mass == pytest.approx(
        1000 * np.pi * depth * 2 * np.tanh(phase) / (phase * (roots[0][0] ** 2 - 1)), rel=1e-4
    )
    assert modes[0].height == pytest.approx(depth * (1 - np.tanh(phase / 2) / phase), rel=1e-4)
    assert modes[1].mass is None


@pytest.mark.parametrize(
    ("depth", "mass", "height", "with_floor"),
    [(0.3, 0.1762, 0.3995, 2.6374), (1, 0.5478, 0.4042, 0.7210), (3, 0.8418, 0.4388, 0.4715)],
)
def test_impulsive_mass_and_its_heights(depth, mass, height, with_floor):
    """What the sloshing modes of the closed form leave of the liquid's mass and moments. With them it adds up."""
    found, whole = ca.solve(shaken(tanks.cylinder(1, 3.5, 0.01, depth, RIGID))).earthquake, 1000 * np.pi * depth
    impulsive = found.impulsive
    assert (impulsive.total_mass, impulsive.base_shear) == pytest.approx([mass * whole] * 2, rel=0.002)
    assert impulsive.moment / impulsive.base_shear == pytest.approx(height * depth, rel=0.002)
    assert impulsive.moment_below / impulsive.base_shear == pytest.approx(with_floor * depth, rel=0.002)
    assert impulsive.total_mass + found.convective.total_mass == pytest.approx(whole, rel=5e-4)


@pytest.mark.parametrize(
    ("inner", "roots"), [(0.25, (1.64451, 5.00446)), (0.5, (1.35467, 6.56494)), (0.75, (1.14666, 12.65947))]
)
def test_annulus(inner, roots):
    points = {"a": (1, 0), "b": (1, 1), "c": (inner, 1), "d": (inner, 0)}
    shells = [ca.Shell(ends, *ends, thickness=0.005) for ends in ("ab", "cd")]
    annulus = model(points, shells, [clamp("a"), clamp("d")], [water(0.8)], STEEL, units=UNITS)
    assert wave_numbers(annulus, harmonics=[1])[0][:2] == pytest.approx(
        roots * np.tanh(0.8 * np.array(roots)), rel=1e-4
    )


@pytest.mark.parametrize(
    ("depth", "first", "second", "share"),
    [
        (0.2, 1.07232, 6.2008, 0.9304),
        (1, 1.56016, 5.2756, 0.5797),
        (1.5, 2.36225, 6.373, 0.2869),
        (1.8, 3.96, 9.46, 0.094),
    ],
)
def test_sphere(depth, first, second, share):
    found, modes = wave_numbers(tanks.sphere(depth), harmonics=[1])
    assert found[:2] == pytest.approx([first, second], rel=0.002)
    assert modes[0].mass / (1000 * np.pi * depth**2 * (1 - depth / 3)) == pytest.approx(share, abs=5e-4)


@pytest.mark.parametrize(
    ("degrees", "first", "second", "share"),
    [(30, 1.30439, 4.9227, 0.5642), (45, 1, 4.4830, 0.75), (60, 0.67768, 3.6217, 0.8797)],
)
def test_cone(degrees, first, second, share):
    depth = 1 / np.tan(np.radians(degrees))
    cone = single((0, 0), (1.5, 1.5 * depth), 0.01, [clamp("b")], [water(depth)], material=STEEL, units=UNITS)
    found, modes = wave_numbers(cone, harmonics=[1])
    assert found[:2] == pytest.approx([first, second], rel=0.002)
    assert modes[0].mass == pytest.approx(share * 1000 * np.pi * depth / 3, rel=0.002)


@pytest.mark.parametrize(
    "tank",
    [
        tanks.channel("strip", 0.8, 0.4, 0.3),
        tanks.box(0.8, 0.1, 0.4, 0.3),
        pytest.param(tanks.channel("prism", 0.8, 0.4, 0.3, length=0.1), marks=pytest.mark.slow),
    ],
    ids=["strip", "mesh", "prism"],
)
def test_box(tank):
    """Code_Aster's ADLV101, which is omega^2 = g k tanh k H."""
    found, modes = wave_numbers(tank)
    numbers = np.pi / 0.8 * np.arange(1, 6)
    assert np.sqrt(found[:5]) == pytest.approx(np.sqrt(numbers * np.tanh(0.3 * numbers)), rel=0.001)
    whole = 1000 * 0.8 * 0.3 * (1 if tank.kind == "strip" else 0.1)
    assert modes[0].mass == pytest.approx(
        whole * 8 / np.pi**2 * np.tanh(0.3 * numbers[0]) / (0.3 * numbers[0]), rel=0.002
    )


@pytest.mark.slow
def test_half_full_drum_that_lies():
    """Its lowest wave runs across it, as in a strip of its section."""
    found, _ = wave_numbers(tanks.lying_drum(0, length=1.5))
    trough = single(
        (-1, 0),
        (1, 0),
        0.01,
        [clamp("a"), clamp("b")],
        [water(0)],
        {"center": (0, 0)},
        material=STEEL,
        units=UNITS,
        kind="strip",
    )
    assert found[0] == pytest.approx(wave_numbers(trough)[0][0], rel=0.002)
