"""The tangents of yielding sections against differences of their forces, and Biot's strain against a matrix root."""

import numpy as np
import pytest
from scipy.linalg import sqrtm

from elements.plastic.fibres import Fibres, Response, Yielding
from elements.plastic.flow import Plasticity
from elements.plastic.layouts import bar_layout, wall_layout
from elements.plastic.rigid import Trial
from elements.plastic.stretching import stretched_bar, stretched_wall
from fem.model.model import surroundings_of
from tests.fem.plastic.structures import disc
from tests.fem.plastic.test_paths import HARDENING


def differences(function, at, step):
    return np.stack(
        [(function(at + step * way) - function(at - step * way)) / (2 * step) for way in np.eye(at.shape[-1])], -1
    )


def one_section():
    metal, one = HARDENING.section(surroundings_of(disc("clamped"))).metal, np.ones((1, 1))
    return Fibres(
        metal=metal,
        layout=wall_layout(9, metal.poisson),
        elements=np.arange(1),
        replaces=range(6),
        to_layout=np.eye(6)[None, None],
        size=one,
        measure=one,
        ratio=one,
    )


def test_redistribution_relieves_one_fibre_but_not_a_section_beyond_its_plastic_moment():
    fibres, stress = one_section(), np.zeros((3, 1, 1, 9))
    trial = Trial(fibres, None, None, stress)
    stress[0, ..., 2] = 1.5
    assert trial.redistributed() < 1.2
    stress[0] = 1.1 * np.sign(np.arange(9) - 4)
    assert trial.redistributed() == pytest.approx(1.1)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_plane_section_keeps_the_forces_of_a_bar_in_any_units(unit):
    random = np.random.default_rng(0)
    layout = bar_layout(unit * random.normal(size=(7, 2)), unit**2 * np.ones(7), unit**4, 0.3)
    stress = random.normal(size=14)
    assert stress @ layout.to_plane_section @ layout.to_forces == pytest.approx(stress @ layout.to_forces, 1e-9, 0)


@pytest.mark.parametrize("seed", range(3))
def test_tangent_of_a_yielded_wall_is_consistent(seed):
    fibres = one_section()
    first, second = 0.004 * np.random.default_rng(seed).normal(size=(2, 1, 1, 6))
    wall = Plasticity.virgin(Yielding(np.zeros((1, 1, 6, 6)), [fibres])).committed(first)
    assert wall.has_yielded
    expected = differences(lambda strain: wall.respond(strain).forces, first + second, 1e-8)
    assert wall.respond(first + second).tangent == pytest.approx(expected, abs=1e-6 * 200000)


def test_biots_strain_and_its_rate():
    green = np.array([0.1, -0.04, 0.07])
    root = sqrtm(np.array([[1.2, 0.07], [0.07, 0.92]]))
    found = stretched_wall(green, slice(3))
    assert found.strains == pytest.approx([root[0, 0] - 1, root[1, 1] - 1, 2 * root[0, 1]])
    assert found.rate == pytest.approx(differences(lambda each: stretched_wall(each, slice(3)).strains, green, 1e-6))
    assert stretched_bar(np.array([0.105, 3.0]), 0).strains == pytest.approx([0.1, 3.0])


def test_tangent_by_greens_strain_holds_what_the_forces_add():
    def respond(green):
        return stretched_wall(green, slice(3)).to_green(Response(np.array([3.0, -1.0, 2.0]), np.zeros((3, 3))))

    assert respond(np.zeros(3)).tangent == pytest.approx(
        differences(lambda each: respond(each).forces, np.zeros(3), 1e-5), abs=1e-6
    )
