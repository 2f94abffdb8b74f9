"""The stiffness and the stresses of built-up sections."""

import numpy as np
import pytest

import calotte as ca
from elements.sections.lamina import Strengths
from elements.sections.section import SHEAR, Rise
from tests.fem.walls.structures import MATERIALS, plies, section_of, tube
from tests.helpers import EVERYWHERE

Z33 = (0, 0, 19, -19, 37, -37, 45, -45, 51, -51)
STEP = ca.Temperature(inner=20, outer=-10)


@pytest.mark.parametrize("theory", ["shear", "thin"])
@pytest.mark.parametrize("layers", [plies("steel", 6, 25), plies("steel", 2, 0, 40, 90)], ids=["one", "three"])
def test_isotropic_layers_are_the_plain_wall(layers, theory):
    loads = [ca.Pressure(0.5), STEP, ca.Gravity(), ca.Pressure(0.01, cos=[0, 0, 1])]
    plain, layered = (
        ca.solve(tube(500, 400, wall, loads=loads, theory=theory, type="vibration", modes=2))
        for wall in ({"thickness": 6, "material": "steel"}, {"layers": layers})
    )
    expected, found = (each.case().at("s", EVERYWHERE, angle=20) for each in (plain, layered))
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, abs=1e-8 * np.abs(values).max()), name
    assert layered.case().max_von_mises.value == pytest.approx(plain.case().max_von_mises.value, rel=1e-10)
    assert layered.vibration[1].frequency == pytest.approx(plain.vibration[1].frequency, rel=1e-10)


def test_stiffness_of_an_unsymmetric_laminate():
    law = section_of({"layers": plies("carbon", 0.125, *Z33)}).stiffness(np.array(1.25))
    rows, columns = np.array([(0, 0), (0, 1), (1, 1), (2, 2), (0, 2), (1, 2)]).T
    assert law[rows, columns] == pytest.approx([88730.8, 24857.0, 35066.8, 28478.3, 0, 0], abs=0.06)
    assert law[rows, columns + 3] == pytest.approx([-15732.8, 4151.7, 7429.3, 4151.7, -1830.2, -1382.4], abs=0.06)
    assert law[rows + 3, columns + 3] == pytest.approx([12312.7, 2698.7, 4882.6, 3170.2, -346.2, -711.4], abs=0.06)


def test_sandwich_shears_in_its_core():
    """Allen's G d^2 / c, with the distance d between the middles of the faces."""
    materials = MATERIALS | {"foam": ca.Material(E1=1e-3, E2=1e-3, nu12=0, G12=1e-3, G13=40, G23=15)}
    layers = [*plies("steel", 0.5, 0), *plies("foam", 40, 0), *plies("steel", 0.5, 0)]
    law = section_of({"layers": layers}, materials).stiffness(np.array(41.0))
    assert law[SHEAR, SHEAR] == pytest.approx(np.diag([40, 15]) * 40.5**2 / 40, rel=1e-3)


def test_one_ply_has_five_sixths_in_its_own_axes():
    material = ca.Material(E1=9e4, E2=8e3, nu12=0.3, G12=5e3, G13=4e3, G23=2e3)
    law = section_of({"thickness": 3, "angle": 30}, {"ply": material}).stiffness(np.array(3.0))
    fibres = np.array([np.sqrt(0.75), 0.5])
    assert law[SHEAR, SHEAR] @ fibres == pytest.approx(5 / 6 * 4e3 * 3 * fibres)


def test_tsai_wu():
    stresses = np.array([(500, 20, 30), (-600, -100, 40.0)])
    assert 1 / Strengths(1500, 1500, 40, 246, 68).tsai_wu(stresses, False) == pytest.approx(
        [1.28585, 2.26528], rel=1e-5
    )


def test_reserve_factor_of_a_tube_with_slanted_fibres():
    """Under the hoop stress 10 alone, fibres at 60 degrees to the axis have 7.5, 2.5 and 4.33."""
    material = ca.Material(E1=4e4, E2=9e3, nu12=0.3, G12=4e3, Xt=900, Xc=600, Yt=30, Yc=120, S12=50)
    supports = [ca.Support("a", fix=["z", "t"])]
    wall, loads = {"thickness": 1, "angle": 60}, [ca.Pressure(0.01)]
    case = ca.solve(tube(1000, 2000, wall, supports, loads, materials={"ply": material})).case()
    (layer,), (along, across, shear) = case.walls["s"].layers, (7.5, 2.5, 10 * np.sqrt(3) / 4)
    assert (layer.sigma_11, layer.sigma_22, layer.sigma_12) == pytest.approx((along, across, shear), rel=0.005)
    square = along**2 / 54e4 + across**2 / 3600 + shear**2 / 2500 - along * across / np.sqrt(54e4 * 3600)
    linear = along * (1 / 900 - 1 / 600) + across * (1 / 30 - 1 / 120)
    assert case.reserve_factor.value == pytest.approx(np.roots([square, linear, -1]).max(), rel=0.005)


@pytest.mark.parametrize("crests", ["t", "s"])
def test_corrugated_sheet(crests):
    """Against the formulas of EN 1993-4-1."""
    wall = {"thickness": 1, "material": "steel", "corrugation": {"depth": 18, "pitch": 76, "crests": crests}}
    terms = (
        section_of(wall)
        .stiffness(np.array(1.0))
        .diagonal()[[0, 1, 2, 3, 4, 5] if crests == "t" else [1, 0, 2, 4, 3, 5]]
    )
    assert terms == pytest.approx([432.1, 239065, 70949, 16893, 8.845e6, 7662], rel=0.031)


def test_stiffeners_add_about_the_skin():
    bars = {"spacing": 32, "width": 2, "depth": 8}
    skin, stiffened = (
        section_of({"thickness": 1, "material": "aluminium", **each}).stiffness(np.array(1.0))
        for each in ({}, {"stringers": bars, "ribs": bars | {"side": "inner"}})
    )
    added, stretching = (stiffened - skin) * 32 / 70000, 16
    assert added[[0, 1, 0, 1], [0, 1, 3, 4]] == pytest.approx(stretching * np.array([1, 1, 4.5, -4.5]))
    assert added.diagonal()[3:6] == pytest.approx([85.333 + 16 * 4.5**2] * 2 + [2 * 17.973 / 2.6 / 4], rel=1e-4)


def test_heat_falls_where_the_layers_resist_it():
    """Nearly all of the step lies in the insulation, so the steel has the inner temperature throughout."""
    materials = {
        "steel": ca.Material(E=2e5, nu=0.3, alpha=1e-5, conductivity=50),
        "wool": ca.Material(E=1e-4, nu=0, alpha=0, conductivity=0.04),
    }
    section = section_of({"layers": [*plies("steel", 10, 0), *plies("wool", 40, 0)]}, materials)
    strain = section.free_strain(np.full(1, 50.0), Rise(np.full(1, 50.0), np.full(1, -100.0)))[0]
    assert strain[0] == pytest.approx(1e-3, rel=2e-3)
