"""Beds without tension under loads that vary around."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import calotte as ca
from tests.helpers import capped, model, single, worst_error

RADIUS, MODULUS, FORCE = 1000.0, 1e-4, 10.0
SOIL = ca.Support(on="s", bed=MODULUS, tension=False, name="soil")
FIELDS = ("u_r", "u_t", "u_z", "N_s", "N_t", "N_st", "M_s", "M_t", "Q_s")


def footing(eccentricity, hole=0.0, angle=0.0, supports=(SOIL,), **rest):
    """So thick that it is rigid. The resultant of its line load lies at this share of the radius."""
    line, turn = FORCE / (2 * np.pi * RADIUS), np.radians(angle)
    wave = {"cos": [1, 2 * eccentricity * np.cos(turn)], "sin": [0, 2 * eccentricity * np.sin(turn)]}
    loads = [ca.LineLoad("b", force={"z": -line}, **wave)]
    return single((hole * RADIUS, 0), (RADIUS, 0), 150, supports, loads, **{"tolerance": None} | rest)


def over_contact(edge, hole, function):
    """The integral over the part x > edge of a ring with the outer radius 1."""

    def of_disc(radius):
        return quad(lambda x: 2 * np.sqrt(radius**2 - x**2) * function(x), np.clip(edge, -radius, radius), radius)[0]

    return of_disc(1.0) - of_disc(hole)


def rigid_footing(eccentricity, hole):
    """The pressure is linear in x beyond an edge, and has the load's resultant. Gives that edge and the slope."""

    def moment(edge, power):
        return over_contact(edge, hole, lambda x: (x - edge) * x**power)

    edge = brentq(lambda edge: moment(edge, 1) / moment(edge, 0) - eccentricity, -100, 0.9999)
    return edge, FORCE / (RADIUS**2 * moment(edge, 0))


@pytest.mark.parametrize(
    ("eccentricity", "hole", "angle"),
    [
        (0.2, 0, 0),
        (0.5, 0, 70),
        (0.7, 0.8, 0),
        *(pytest.param(*each, marks=pytest.mark.slow) for each in [(0.26, 0, 0), (0.8, 0, 200), (0.95, 0, 0)]),
    ],
)
def test_rigid_footing_under_an_eccentric_load(eccentricity, hole, angle):
    results = ca.solve(footing(eccentricity, hole, angle))
    case, (edge, slope) = results.case(), rigid_footing(eccentricity, hole)
    assert not results.warnings
    assert not any("surface" in each for each in results.notes)
    assert case.error_estimate <= (1e-4 if eccentricity < 0.25 else 0.01)  # within the core, nothing lifts

    at = case.at("s", np.linspace(0, 1, 21), angle=np.arange(0, 360, 10))
    x = at["r"] / RADIUS * np.cos(np.radians(np.arange(0, 360, 10) - angle))
    rigid = 1e-4  # what the bending of the footing adds
    assert worst_error(at, {"u_z": -slope * (x - edge) / MODULUS}) <= case.error_estimate + rigid

    bed = case.foundations["soil"].bed
    assert bed.pressure.max.value == pytest.approx(slope * (1 - edge), rel=3e-3)
    touching = over_contact(edge, hole, np.ones_like) / (np.pi * (1 - hole**2))
    assert bed.lifted_share == pytest.approx(1 - touching, abs=1 / 288)  # it is counted at 144 angles
    assert bed.lifted_length == pytest.approx(RADIUS * np.clip(1 + edge, 0, 1 - hole), abs=2)
    reaction, arm = case.reactions["soil"], eccentricity * RADIUS * np.exp(1j * np.radians(angle))
    assert reaction.force == pytest.approx((0, 0, FORCE), abs=1e-6 * FORCE)
    assert reaction.moment == pytest.approx((FORCE * arm.imag, -FORCE * arm.real, 0), abs=1e-6 * FORCE * RADIUS)


@pytest.mark.parametrize("eccentricity", [1.0, 1.01, 5.0])
def test_resultant_beyond_the_rim_tips_it(eccentricity):
    with pytest.raises(ca.AnalysisError, match="lift or tip it off its bed"):
        ca.solve(footing(eccentricity, angle=33))


def test_moment_that_is_only_a_part_has_results_in_its_combination():
    whole = footing(0.0)
    moment = ca.LineLoad("b", force={"z": -FORCE / (2 * np.pi * RADIUS)}, cos=[0, 1], case="wind")
    loads = [replace(whole.loads[0], case="dead", cos=None, sin=None), moment]
    results = ca.solve(replace(whole, loads=loads, combinations={"both": {"dead": 1, "wind": 0.8}}))
    assert list(results.cases) == ["dead", "both"]
    assert "in combinations only" in results.notes[0]
    edge, slope = rigid_footing(0.4, 0)
    assert results.case("both").at("s", 1, angle=0)["u_z"] == pytest.approx(-slope * (1 - edge) / MODULUS, rel=3e-3)


def test_two_beds_share_the_reaction_by_their_moduli():
    beds = [replace(SOIL, bed=MODULUS / 4), replace(SOIL, bed=3 * MODULUS / 4, name="piles")]
    reactions = ca.solve(footing(0.4, supports=beds)).case().reactions
    assert reactions["soil"].force[2] == pytest.approx(FORCE / 4)
    assert reactions["piles"].moment[1] == pytest.approx(-3 / 4 * FORCE * 0.4 * RADIUS)


def test_anchors_hold_what_would_tip():
    """With the resultant on the rim's springs and on the bed, the rigid footing has two equations of equilibrium."""
    spring = 0.02
    case = ca.solve(footing(2.0, supports=[SOIL, ca.Support("b", spring={"z": spring}, name="bolts")])).case()
    line = 2 * np.pi * spring / (MODULUS * RADIUS)

    def force(edge):
        return over_contact(edge, 0, lambda x: x - edge) - line * edge

    def moment(edge):
        return over_contact(edge, 0, lambda x: (x - edge) * x) + line / 2

    edge = brentq(lambda edge: moment(edge) - 2.0 * force(edge), -1, 1)
    sinking = FORCE / (MODULUS * RADIUS**2 * force(edge)) * (np.array([1, -1]) - edge)
    assert case.at("s", 1, angle=[0, 180])["u_z"] == pytest.approx(-sinking, rel=3e-3)


def test_what_nothing_presses_on_its_bed_is_left_to_the_surface():
    warped = replace(footing(0.0), loads=[ca.LineLoad("b", force={"z": 1}, cos=[0, 0, 1])])
    with pytest.raises(ca.AnalysisError, match=r'nothing presses.*engine = "surface"'):
        ca.solve(replace(warped, analysis=ca.Analysis(engine="profile")))


def tank(loads, floor=30, bed=0.01, **rest):
    shells = [ca.Shell("floor", "o", "a", thickness=floor), ca.Shell("wall", "a", "b", thickness=20)]
    supports = [ca.Support(on="floor", bed=bed, tension=False), ca.Support("a", fix=["t"])]
    return model({"o": (0, 0), "a": (600, 0), "b": (600, 600)}, shells, supports, [ca.Gravity(), *loads], **rest)


def everywhere(case):
    """But for the pole, where the surface elements are rough."""
    values = [case.at(each, np.linspace(0.15, 0.95, 17), angle=np.arange(0, 360, 7.5)) for each in ("floor", "wall")]
    return {name: np.array([each[name] for each in values]) for name in FIELDS}


WIND = ca.Pressure(0.01, on="wall", face="outer", around=[[0, 1], [60, 0], [120, -0.6], [180, -0.4]])


@pytest.mark.slow
@pytest.mark.parametrize("theory", ["shear", "thin"])
def test_flexible_tank_agrees_with_the_surface_elements(theory):
    profile, surface = (
        ca.solve(tank([WIND], floor=10, theory=theory, tolerance=tolerance, engine=engine)).case()
        for engine, tolerance in (("profile", None), ("surface", 0.1))
    )
    assert profile.foundations["floor"].bed.lifted_share > 0.05
    expected = everywhere(surface)
    del expected["Q_s"]  # which the surface elements do not hold to their tolerance
    assert worst_error(everywhere(profile), expected) <= capped(profile, 0.01) + capped(surface, 0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("load", "bed"), [(WIND, 0.01), (ca.LineLoad("a", force={"z": 400}, cos=[0] * 9 + [1]), 1)])
def test_estimate_covers_what_a_tighter_tolerance_changes(load, bed):
    rough, fine = (ca.solve(tank([load], bed=bed, tolerance=each)).case() for each in (0.02, 2e-3))
    assert rough.foundations["floor"].bed.lifted_share > 0
    assert fine.error_estimate <= 2e-3
    assert worst_error(everywhere(rough), everywhere(fine)) <= rough.error_estimate <= 0.02


def test_rows_of_a_table_that_lie_on_one_line_change_nothing():
    """Harmonics that only the bed loads do without the nodes of those rows."""
    tables = ([[at, 1 - at] for at in np.linspace(0, 1, count)] for count in (2, 24))
    plain, kinked = (ca.solve(tank([ca.Pressure(0.02, on="wall", cos=[0, 1], vary=each)])).case() for each in tables)
    assert plain.foundations["floor"].bed.lifted_share > 0.05
    assert worst_error(everywhere(kinked), everywhere(plain)) <= plain.error_estimate + kinked.error_estimate


@pytest.mark.slow
def test_lifted_floor_that_would_stretch_is_warned_of_as_on_the_surface_elements():
    profile, surface = (
        ca.solve(tank([replace(WIND, value=0.0085)], floor=5, tolerance=0.2, engine=engine)).warnings
        for engine in ("profile", "surface")
    )
    assert "too much for linear theory" in surface[0]
    assert profile == surface
