"""Spectra, the combination of modes, and the response of tanks and towers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jnp_zeros

import calotte as ca
from fem.analyses.spectral import correlations
from fem.binding.spectra import Accelerations
from fem.results.envelope import Envelope
from tests.fem.liquid import tanks
from tests.fem.liquid.tanks import FLAT, RIGID, STEEL, UNITS, G, shaken
from tests.helpers import clamp, single

slow = pytest.mark.slow
EUROCODE = ca.Spectrum(shape="EN 1998-1", type=1, ground="B", acceleration=2.5)


def accelerations(spectrum):
    return Accelerations(spectrum, G)


@pytest.mark.parametrize(
    ("spectrum", "periods", "expected"),
    [
        (EUROCODE, (0, 0.1, 0.3, 1, 3), (3, 6, 7.5, 3.75, 0.83333)),
        (
            ca.Spectrum(shape="ASCE 7", S_DS=1, S_D1=0.6, T_L=8),
            (0, 0.06, 0.5, 2, 16),
            np.multiply(G, (0.4, 0.7, 1, 0.3, 0.6 / 32)),
        ),
        (ca.Spectrum(table=[(0.1, 2), (1, 4), (2, 1)], damping=0.02), (0, 0.55, 2, 4), (2, 3, 1, 0.5)),
    ],
    ids=["EN", "ASCE", "table"],
)
def test_spectrum(spectrum, periods, expected):
    assert accelerations(spectrum).impulsive(np.array(periods)) == pytest.approx(expected, rel=1e-5)


def test_sloshing_and_vertical_spectra():
    eurocode, asce = (
        accelerations(replace(EUROCODE, vertical=True)),
        accelerations(ca.Spectrum(shape="ASCE 7", S_DS=1, S_D1=0.6, T_L=8)),
    )
    assert eurocode.convective(np.array(3.9987)) == pytest.approx(0.6325, rel=1e-3)
    assert eurocode.vertical(np.array([0, 0.1, 0.3])) == pytest.approx([2.25, 6.75, 3.375])
    assert asce.convective(np.array(4.0)) == pytest.approx(1.5 * 0.6 * G / 4)


def test_correlations():
    assert correlations(np.array([1, 0.9, 0.8, 0.5]), 0.05)[0] == pytest.approx(
        [1, 0.47303, 0.16563, 0.018486], rel=1e-4
    )


def test_worst_stress_is_that_of_the_worst_mix():
    random, names = np.random.default_rng(1), [f"sigma_{way}_outer" for way in ("s", "t", "st")]
    states, standing = random.normal(size=(2, 3, 40)), random.normal(size=(3, 40))
    found = Envelope.of(
        [dict(zip(names, each, strict=True)) for each in states], dict(zip(names, standing, strict=True)), 1
    )
    angles = np.linspace(0, 2 * np.pi, 2000)[:, None, None]
    along, across, shear = np.moveaxis(standing + np.cos(angles) * states[0] + np.sin(angles) * states[1], 1, 0)
    assert found["von_mises_outer"] == pytest.approx(
        np.sqrt(along**2 - along * across + across**2 + 3 * shear**2).max(axis=0), rel=0.005
    )
    assert found["sigma_s_outer"] == pytest.approx(standing[0] + np.hypot(*states[:, 0]))


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
def test_tall_tank(engine):
    """A Ritz solution; its base carries the moment and the shear as a tube's section does."""
    results = ca.solve(shaken(tanks.tall_tank(), EUROCODE, engine=engine))
    found, foot = results.earthquake, results.case("earthquake").at("s", 0, angle=[0, 90])
    assert (found.impulsive.period, found.impulsive.mass) == pytest.approx((1 / 5.3018, 0.7350 * 3689.3e3), rel=0.002)
    assert found.impulsive.base_shear == pytest.approx(20.503e6, rel=0.002)
    assert found.impulsive.total_mass == pytest.approx(0.8962 * 3689.3e3, rel=0.001)
    roots = jnp_zeros(1, 30)
    periods = 2 * np.pi / np.sqrt(G * roots / 7.3152 * np.tanh(3 * roots))
    waves = 2 * 7.3152 / (roots**2 - 1) * accelerations(EUROCODE).convective(periods) / G
    assert found.convective.wave == pytest.approx(np.sqrt(waves @ correlations(periods, 0.005) @ waves), rel=0.015)
    assert np.pi * 7.3152**2 * foot["N_s"][0] == pytest.approx(found.moment, rel=0.015)
    assert len(results.warnings) == 1
    assert "SPILLS" in results.warnings[0]


def test_standing_load_gets_the_earthquake_added_and_taken():
    cases = ca.solve(shaken(tanks.tall_tank(), EUROCODE)).cases
    standing, alone, plus, minus = (each.at("s", [0, 0.3], angle=20) for each in cases.values())
    assert list(cases) == ["water", "earthquake", "water + earthquake", "water - earthquake"]
    for name in ("u_r", "N_t", "M_s", "sigma_s_outer"):
        assert plus[name] == pytest.approx(standing[name] + alone[name])
        assert minus[name] == pytest.approx(standing[name] - alone[name])
    assert np.all(plus["von_mises_outer"] > standing["von_mises_outer"])


def test_direction_turns_the_response():
    along_x, turned = (
        ca.solve(shaken(tanks.tall_tank(), replace(EUROCODE, direction=each))) for each in ((1, 0, 0), (1, 1, 0))
    )
    assert turned.earthquake.base_shear == pytest.approx(along_x.earthquake.base_shear)
    assert turned.case("earthquake").at("s", 0, angle=45)["N_s"] == pytest.approx(
        along_x.case("earthquake").at("s", 0)["N_s"]
    )


@pytest.mark.parametrize("engine", ["profile", pytest.param("surface", marks=slow)])
def test_rigid_tank_that_is_shaken_upright_has_the_pressure_of_its_depth(engine):
    results = ca.solve(shaken(tanks.cylinder(1, 2, 0.01, 1.5, RIGID), replace(FLAT, vertical=0.5), engine=engine))
    assert results.earthquake.vertical.force == pytest.approx(0.5 * 1000 * np.pi * 1.5, rel=0.002)
    for each in results.earthquake.pressure:
        assert each.vertical == pytest.approx(0.5 * 1000 * (1.5 - each.height), abs=2)
    assert results.case("earthquake").at("s", 0.25, angle=90)["N_t"] == pytest.approx(500, rel=0.01)


@pytest.mark.parametrize("kind", ["strip", "revolution"])
def test_empty_cantilever(kind):
    """Its modes have 61.3%, 18.8%, 6.5%, ... of its mass, and the first acts at 0.7265 of its height."""
    tower = single(
        (1, 0), (1, 100), 0.02 if kind == "revolution" else 1, [clamp("a")], material=STEEL, units=UNITS, kind=kind
    )
    results = ca.solve(shaken(tower, under=None, prestress=True))
    found, whole = results.earthquake, 7840 * 100 * (2 * np.pi * 0.02 if kind == "revolution" else 1)
    assert found.impulsive.total_mass == pytest.approx(whole)
    assert found.impulsive.mass == pytest.approx(0.6131 * whole, rel=0.002)
    assert found.base_shear == pytest.approx(
        np.linalg.norm([0.6131, 0.1883, 0.0647, 0.0331, 0.02, found.missing_mass / whole]) * whole, rel=0.005
    )
    assert found.moment == pytest.approx(np.hypot(0.6131 * 72.65, 0.1883 * 20.92) * whole, rel=0.003)
    assert (found.convective, list(results.cases), results.warnings) == (None, ["earthquake"], ())


def test_stiff_structure_moves_with_the_ground():
    """All its mass is missing, and its ring's too."""
    stub = single(
        (1, 0), (1, 1), 0.05, [clamp("a")], material=STEEL, units=UNITS, rings=[ca.Ring("b", width=0.1, depth=0.1)]
    )
    found = ca.solve(shaken(stub, under=None, prestress=True)).earthquake
    wall, ring = 7840 * 2 * np.pi * 0.05, 7840 * 2 * np.pi * 0.01
    assert (found.missing_mass, found.base_shear, found.moment) == pytest.approx(
        (wall + ring, wall + ring, wall / 2 + ring)
    )


def test_sealed_sphere_moves_all_its_water():
    found = ca.solve(shaken(tanks.sphere(2.5, RIGID), replace(FLAT, vertical=1.0))).earthquake
    assert (found.base_shear, found.vertical.force) == pytest.approx([1000 * 4 / 3 * np.pi] * 2, rel=1e-3)
    assert found.convective is None


@pytest.mark.parametrize(
    "tank",
    [tanks.box(2, 1, 1.2, 1, material=RIGID), tanks.channel("strip", 2, 1.2, 1, material=RIGID)],
    ids=["mesh", "strip"],
)
def test_box_shares_its_mass_evenly_when_half_as_deep_as_long(tank):
    found = ca.solve(shaken(tank)).earthquake
    assert (found.impulsive.total_mass, found.convective.total_mass) == pytest.approx((1000, 1000), rel=0.01)
    assert found.convective.freeboard == pytest.approx(0.2)


@slow
def test_drum_that_lies_is_shaken_across():
    found = ca.solve(
        shaken(tanks.lying_drum(0, material=RIGID), replace(FLAT, direction=(0, 1, 0)), tolerance=0.03)
    ).earthquake
    assert found.impulsive.total_mass == pytest.approx(1000 * 4 * 2 / np.pi, rel=0.01)  # 4 / pi^2 of a half circle
    assert found.impulsive.total_mass + found.convective.total_mass == pytest.approx(1000 * 4 * np.pi / 2, rel=0.01)


@slow
def test_sphere_on_legs_hands_its_shear_to_them():
    leg = {"length": 2, "shape": "pipe", "height": 0.1, "thickness": 0.005}
    sphere = replace(tanks.sphere(1.5), supports=[ca.Support("equator", count=4, width=0.3, angle=45, leg=leg)])
    results = ca.solve(shaken(sphere, EUROCODE, tolerance=0.1))
    reaction = results.case("earthquake").reactions["equator"]
    assert reaction.force[0] == pytest.approx(results.earthquake.base_shear, rel=0.02)
    assert [each.force[0] for each in reaction.pads] == pytest.approx([reaction.force[0] / 4] * 4, rel=0.02)


@slow
def test_long_basin_is_shaken_as_its_strip():
    """Its diaphragms are rigid end walls, which load the others nowhere."""
    strip, prism = (
        ca.solve(shaken(tanks.channel(kind, 2, 1, 0.8, 0.05, **keys)))
        for kind, keys in (("strip", {}), ("prism", {"length": 8}))
    )
    assert not prism.warnings
    assert prism.earthquake.convective.base_shear == pytest.approx(8 * strip.earthquake.convective.base_shear, rel=0.01)
    found, expected = (each.case("earthquake").at("ab", 0)["M_s"] for each in (prism, strip))
    assert found == pytest.approx(expected, rel=0.05)
