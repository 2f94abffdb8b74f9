"""Limit and collapse loads against other programs and published results. Each test names where its values come from.

"A second program" is a shell of revolution with 16 points through the wall, or for bifurcations a Fourier solution of
Donnell's equations. Neither shares any code with Calotte. AQUINAS and BOSOR5 are quoted from their stored examples.
"""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from tests.fem.plastic import structures
from tests.fem.plastic.structures import C, analysed, wall

slow = pytest.mark.slow


def collapse_of(structure, **keys):
    return ca.solve(analysed(structure, "collapse", **keys)).case(keys.get("under") and "default").collapse


@pytest.mark.parametrize(("fix", "expected"), [(["z"], 6.5164), ("clamped", 12.552)])
def test_circular_plate(fix, expected):
    """Equilibrium, integrated along the von Mises ellipse."""
    limit = ca.solve(analysed(structures.disc(fix), "limit")).case().limit
    assert limit.error_estimate <= 0.005
    assert limit.factor == pytest.approx(expected, rel=limit.error_estimate)


def test_circular_plate_under_a_point_load():
    """2 pi M0. A path ends by the strain under the load, and not in a buckle of ever smaller elements."""
    plate = structures.disc(["z"], [ca.PointLoad("a", force={"z": -250 * 2**2 / 4})])
    assert ca.solve(analysed(plate, "limit")).case().limit.factor == pytest.approx(2 * np.pi, rel=0.02)
    assert collapse_of(plate, tolerance=0.05).cause == "strain"


@pytest.mark.parametrize(("degrees", "expected"), [(15, 80.07), (30, 43.31), (60, 40.43)])
def test_clamped_cap(degrees, expected):
    """A second program."""
    assert ca.solve(analysed(structures.cap(degrees), "limit")).case().limit.factor == pytest.approx(expected, rel=0.01)


def test_simply_supported_square_plate():
    """Kinematic limit analysis on splines."""
    assert ca.solve(structures.square_plate(["z"], 8)).case().limit.factor == pytest.approx(25.02, rel=0.015)


@slow
def test_clamped_square_plate():
    """The same. Its hinges along the edges need the mesh to be refined."""
    plate = replace(structures.square_plate("clamped", 4), refine=True)
    assert ca.solve(plate).case().limit.factor == pytest.approx(44.13, rel=0.03)


@slow
@pytest.mark.parametrize(("pressure", "rise"), [(300, 0.5357), (460, 0.8648)])
def test_torisphere_hardens_under_internal_pressure(pressure, rise):
    """BOSOR5, whose path is symmetric."""
    head = analysed(structures.bosor_head(structures.THIN_HEAD, pressure, True), "nonlinear", harmonics=[0])
    assert ca.solve(head).case().probes["pole"]["u_z"] == pytest.approx(rise, rel=0.01)


@slow
def test_torisphere_collapses_under_external_pressure():
    """A second program gives 634 psi, and the curve of BOSOR5 ends at 630."""
    collapse = collapse_of(structures.bosor_head(structures.THICK_HEAD, -1, True), harmonics=[0])
    assert (collapse.factor, collapse.cause) == (pytest.approx(634, rel=0.015), "limit point")


@slow
@pytest.mark.parametrize(("slenderness", "ratio", "stress"), [(250, 1, 130.9), (500, 4, 50.3), (1000, 2, 67.3)])
def test_elephants_foot(slenderness, ratio, stress):
    """A second program; Rotter (1990) has 130.9, 50.6 and 68.7."""
    collapse = collapse_of(structures.elephants_foot(slenderness, ratio), harmonics=[0])
    assert collapse.factor == pytest.approx(stress, rel=0.01)


@slow
@pytest.mark.parametrize(("slenderness", "share"), [(100, 0.9894), (400, 0.8863)])
def test_stocky_cylinder_comes_near_its_squash_load(slenderness, share):
    """Abaqus, as AQUINAS stores it."""
    collapse = collapse_of(structures.clamped_column(slenderness, 250), harmonics=[0])
    assert collapse.factor == pytest.approx(share, rel=0.007)


@slow
def test_slender_cylinder_bifurcates_first():
    """AQUINAS: 0.8607 of the classical load, in 17 waves."""
    collapse = collapse_of(structures.clamped_column(500, 200000 / (C * 500)))
    assert (collapse.factor, collapse.harmonic) == (pytest.approx(0.8607, rel=0.015), pytest.approx(17, abs=1))


@slow
@pytest.mark.parametrize(("depth", "pressure", "share", "waves"), [(0.5, 0.357, 0.684, 21), (1, 0.768, 0.757, 17)])
def test_pressure_strengthens_a_welded_silo(depth, pressure, share, waves):
    """Teng and Rotter (1992); the waves are a second program's."""
    collapse = collapse_of(structures.welded_silo(depth, pressure), under="grain")
    assert (collapse.factor, collapse.harmonic) == (pytest.approx(share, rel=0.025), pytest.approx(waves, abs=1))


@pytest.mark.parametrize(
    ("depth", "yield_stress", "pressure"),
    [
        (0.5, None, 9.54),
        (0.5, 250, 3.66),
        pytest.param(1, None, 5.90, marks=slow),
        pytest.param(1, 500, 4.01, marks=slow),
    ],
)
def test_dimpled_sphere(depth, yield_stress, pressure):
    """A second program. CalculiX's solids give 3.71 for 3.66."""
    collapse = collapse_of(structures.dimpled_sphere(depth, yield_stress), harmonics=[0])
    assert (collapse.factor, collapse.cause) == (pytest.approx(pressure, rel=0.02), "limit point")


@pytest.mark.parametrize(
    ("depth", "share", "waves"),
    [pytest.param(0.01, 0.848, 29, marks=slow), (0.25, 0.402, 27), pytest.param(1, 0.191, 19, marks=slow)],
)
def test_koiters_imperfection(depth, share, waves):
    """A second program."""
    case = ca.solve(analysed(structures.koiter_cylinder(depth), "collapse")).case()
    force = case.reactions["a"].per_length["z"]
    assert force / (200000 / (C * 1000)) == pytest.approx(share, rel=0.02)
    assert case.collapse.harmonic == pytest.approx(waves, abs=1)


CYCLES = {
    0: [
        (5.623, 5.763, 3.980, 3.138, -2.803, -5.283, -4.547, -3.274),
        (1.678, 2.580, 5.612, 5.766, 2.969, -0.625, -5.355, -5.755),
    ],
    62500: [
        (5.846, 7.486, 6.774, 6.059, -0.608, -5.903, -7.570, -9.236),
        (1.681, 2.966, 7.799, 9.959, 8.292, 4.795, -1.872, -8.538),
    ],
}


@slow
@pytest.mark.parametrize("slope", CYCLES)
def test_strain_cycle(slope):
    """An integration of the flow rule at one point, with 500 steps a leg, which reproduces NL1 in plane strain."""
    states = [each.at(None, [0.5, 0.5, 0]) for each in ca.solve(structures.strain_cycle(slope)).cases.values()]
    stresses = [[each[name] for each in states] for name in ("sigma_s_outer", "sigma_t_outer")]
    assert stresses == pytest.approx(np.array(CYCLES[slope]), abs=0.03)


@slow
@pytest.mark.parametrize(
    ("moduli", "of_cylinder", "of_sphere"), [("flow", 354.5, 366.8), ("deformation", 332.7, 335.9)]
)
def test_plastic_bifurcation(moduli, of_cylinder, of_sphere):
    """Shallow-shell theory at r / t = 25: the stress is (t / r) sqrt(det C / 3), with the tangent moduli C."""
    cylinder = structures.squeezed(25, 150, structures.ramberg_osgood())
    for structure, expected in ((cylinder, of_cylinder), (structures.ramberg_osgood_sphere(25), of_sphere)):
        case = ca.solve(analysed(structure, "collapse", moduli=moduli, harmonics=[0])).case()
        assert (case.collapse.cause, case.collapse.moduli) == ("bifurcation", moduli)
        assert case.max_von_mises.value == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(("length", "expected"), [(10, 5.235), (40, 1.162)])
def test_short_cylinder_under_pressure(length, expected):
    """A second program."""
    supports = [ca.Support("a", fix=["r", "z", "rotation"]), ca.Support("b", fix=["r", "rotation"])]
    limit = ca.solve(analysed(wall(100, length, supports, [ca.Pressure(2.5)]), "limit")).case().limit
    assert limit.factor == pytest.approx(expected, rel=0.01)
