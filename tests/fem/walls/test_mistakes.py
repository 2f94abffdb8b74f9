"""Walls that cannot be, and results that must be warned of."""

from dataclasses import replace

import pytest

import calotte as ca
from tests.fem.walls.structures import ALUMINIUM, GLASS, MATERIALS, ROUND_TOP, analysed, line, plies, tube
from tests.helpers import clamp

PLY = {"E1": 38000, "E2": 9000, "nu12": 0.28, "G12": 3500}
STRONG = {"glass": replace(GLASS, Xt=800, Xc=500, Yt=30, Yc=120, S12=50)}
UNIT = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
SKIN = {"thickness": 1, "material": "steel"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (PLY | {"nu12": 2.1}, "not positive definite: `nu12` must lie within sqrt.E1 / E2. = 2.05"),
        (PLY | {"G12": -1}, "G12: must be greater than zero"),
        (PLY | {"G12": None}, "the key `G12` is missing"),
        (PLY | {"E": 1}, "`E` is for an isotropic material, and `E1` for an orthotropic one"),
        (PLY | {"alpha1": 1e-5}, "the key `alpha2` is missing"),
        (PLY | {"Xt": 800, "Yt": 30}, "the key `Xc` is missing; add it, and `Yc`, and `S12`"),
        ({"E": 1}, "the key `nu` is missing"),
        (PLY | {"yield_stress": 30}, "no laminate or orthotropic wall"),
    ],
)
def test_material(keys, message):
    with pytest.raises(ca.InputError, match=f'material "m".*{message}'):
        ca.check(tube(100, 100, {"thickness": 1}, materials={"m": ca.Material(**keys)}))


@pytest.mark.parametrize(
    ("wall", "message"),
    [
        ({"layers": plies("glass", 1, 0), "thickness": 1}, "each set the thickness"),
        ({"layers": plies("glas", 1, 0)}, 'layer 1: unknown material "glas". Did you mean "glass"'),
        ({"layers": [*plies("glass", 1, 0), {"material": "glass"}]}, "entry 2: the key `thickness` is missing"),
        ({"layers": plies("steel", 1, 0), "corrosion": 0.1}, "thin the layer"),
        (SKIN | {"material": "glass", "corrugation": {"depth": 5, "pitch": 20}}, "needs an isotropic material"),
        (SKIN | {"stringers": {"width": 1, "depth": 5}}, "give one of `count` and `spacing`"),
        (SKIN | {"ribs": {"width": 10, "depth": 5, "spacing": 0.1}}, "wider than their spacing"),
        (SKIN | {"stiffness": {"A": UNIT, "D": UNIT, "B": UNIT}}, "`B` is too large"),
        (SKIN | {"stiffness": {"A": [[1, 2, 0], [2, 1, 0], [0, 0, 1]], "D": UNIT}}, "`A` is not positive definite"),
        (SKIN | {"stiffness": {"A": UNIT, "D": [[1, 0.3, 0], [0, 1, 0], [0, 0, 1]]}}, "`D` is not symmetric"),
        (SKIN | {"stiffness": {"A": UNIT}}, "the key `D` is missing"),
        (SKIN | {"stiffness": {"A": UNIT, "D": UNIT}, "corrosion": 0.1}, "does not follow the thickness"),
        (SKIN | {"corrugation": {"depth": 18, "pitch": 0.076}}, "so short a `pitch`"),
        (SKIN | {"corrugation": {"depth": 2, "pitch": 8}, "angle": 30}, "`angle` turns only fibres"),
        (SKIN | {"ribs": {"width": 1, "depth": 150, "spacing": 10}}, "deeper than the shell's radius"),
        (SKIN | {"ribs": {"width": 1, "depth": 5, "spacing": 10, "flange_thickness": 1}}, "add `flange`"),
    ],
)
def test_wall(wall, message):
    with pytest.raises(ca.InputError, match=f'shell "s".*{message}'):
        ca.check(tube(100, 100, wall))


def test_every_layer_needs_what_a_load_does():
    wall = {"layers": [*plies("glass", 1, 0), *plies("carbon", 1, 0)]}
    with pytest.raises(ca.InputError, match='"carbon" needs `alpha1` and `alpha2`'):
        ca.check(tube(100, 100, wall, loads=[ca.Temperature(inner=1, outer=1)]))


def test_cladding_cannot_yield_but_says_when_it_would():
    materials = MATERIALS | {"aluminium": replace(ALUMINIUM, yield_stress=20)}
    wall, loads = {"layers": [*plies("aluminium", 1, 0), *plies("steel", 3, 0)]}, [ca.Pressure(1)]
    with pytest.raises(ca.InputError, match="only a solid wall of one isotropic metal can yield"):
        ca.check(tube(300, 500, wall, [], loads, materials=materials, type="collapse"))
    (warning,) = ca.solve(tube(300, 5000, wall, [], loads, materials=materials)).warnings[-1:]
    assert 'the stress in layer 1 of "s" is 1.' in warning


@pytest.mark.parametrize(("pressure", "fails"), [(0.29, False), (0.31, True)])
def test_layer_that_fails(pressure, fails):
    """Its fibres run along it, so the hoop stress meets Yt."""
    structure = tube(100, 300, {"thickness": 1}, [], [ca.Pressure(pressure)], materials=STRONG)
    assert ("FAILS by Tsai-Wu" in " ".join(ca.solve(structure).warnings)) == fails


def test_layer_that_fails_before_it_buckles():
    loads, supports = [ca.LineLoad("b", force={"z": -1})], [clamp("a"), ROUND_TOP]
    structure = tube(100, 100, {"thickness": 5, "angle": 90}, supports, loads, materials=STRONG, type="buckling")
    assert "before the buckling load" in " ".join(ca.solve(structure).warnings)


@pytest.mark.parametrize(("angle", "power"), [(0, (9 / 38) ** 0.5), (90, (38 / 9) ** 0.5)])
def test_fibres_that_meet_at_a_pole(angle, power):
    """A disc that is pulled all round has N_s = (r / a)^(k - 1) (Lekhnitskii)."""
    wall, loads = {"thickness": 1, "angle": angle, "material": "glass"}, [ca.LineLoad("b", force={"r": 1})]
    results = ca.solve(line((0, 0), (100, 0), wall, [ca.Support("b", fix="z")], loads))
    assert results.case().at("s", 0.3)["N_s"] == pytest.approx(0.3 ** (power - 1), rel=1e-4)
    assert ["unbounded" in each for each in results.warnings] == [True] * (angle == 0)


def test_cross_ply_is_singular_at_a_pole_by_its_coupling():
    """It stretches and bends alike along s and around, but its layers lie on opposite sides."""
    disc = line((0, 0), (100, 0), {"layers": plies("glass", 1, 0, 90)}, [clamp("b")], [ca.Pressure(1e-4)])
    assert "meeting of the fibres" in " ".join(ca.solve(disc).warnings)


def test_pad_cannot_add_to_a_given_stiffness():
    host = tube(500, 1200, SKIN | {"stiffness": {"A": UNIT, "D": UNIT}})
    nozzle = ca.Nozzle("n", on="s", z=600, radius=100, thickness=8, length=200, pad={"radius": 250, "thickness": 10})
    with pytest.raises(ca.InputError, match="cannot add to a wall whose `stiffness` is given"):
        ca.check(replace(host, nozzles=[nozzle]))


@pytest.mark.parametrize("count", [4, 40])
def test_a_few_stringers_cannot_be_smeared(count):
    wall = SKIN | {"stringers": {"count": count, "width": 1, "depth": 5}}
    warnings = ca.solve(tube(100, 300, wall, loads=[ca.Pressure(0.01)])).warnings
    assert ["too few to smear" in each for each in warnings] == [True] * (count == 4)


@pytest.mark.slow
def test_ring_lets_a_sandwich_shear_on_the_surface_too():
    materials = MATERIALS | {"foam": ca.Material(E=50, nu=0.25)}
    wall = {"layers": [*plies("steel", 1, 0), *plies("foam", 20, 0), *plies("steel", 1, 0)]}
    plain = tube(1000, 2000, wall, loads=[ca.Pressure(0.001, cos=[0, 0, 0, 1])], materials=materials)
    profile = replace(plain, rings=[ca.Ring(at="b", width=30, depth=10, material="steel")])
    shifts = [
        ca.solve(each).case().max_displacement.value
        for each in (profile, analysed(profile, engine="surface", tolerance=0.03))
    ]
    assert shifts[1] == pytest.approx(shifts[0], rel=0.005)


@pytest.mark.slow
def test_reserve_factor_in_the_edge_layer_of_slanted_fibres():
    loads, supports = [ca.LineLoad("b", force={"z": -100})], [clamp("a"), ROUND_TOP]
    profile = tube(1000, 600, {"thickness": 8, "angle": 30}, supports, loads, materials=STRONG)
    factors = [ca.solve(each).case().reserve_factor.value for each in (profile, analysed(profile, engine="surface"))]
    assert factors[1] == pytest.approx(factors[0], rel=0.01)
