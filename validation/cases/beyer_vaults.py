"""Beyer 1956: membrane forces of pipes, vaults and domes. No number of his survives, so the sizes are chosen here.

A vault's long edges are loaded with their membrane forces. What then remains between his forces and the solver's is
bending, which fades as the shell gets thinner.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import cumulative_simpson

from fem.model.loads import AreaLoad, LineLoad, Liquid, Load
from fem.model.materials import Material
from fem.model.parts import Ring, Shell
from fem.results.results import CaseResults
from meshes.surface.grids import polygonal_dome
from validation.checks import Check, Erratum, Items, Plot, case, exact, finding, independent
from validation.closed_forms import Floats
from validation.models import meshed, pin, solved, structure
from validation.papers import beyer as method

HALF_SPAN, THIN = 1.5, 1 / 200
WEIGHT = (AreaLoad(force={"z": -1}), np.sin, np.cos)
SNOW = (
    AreaLoad(force={"z": -1}, projected=True),
    lambda slope: np.sin(slope) * np.cos(slope),
    lambda slope: np.cos(slope) ** 2,
)
_PLAIN = Material(E=1e12, nu=0)
Band = tuple[float, float]


@dataclass(frozen=True)
class CrossSection:
    """A vault with its crown at the origin. `shape` makes its keys from its half width and rise."""

    radius: method.OfSlope
    edge_angle: float
    shape: Callable[[float, float], dict[str, Any]]
    angles: Floats = field(default_factory=lambda: np.linspace(0, 0.75, 7))  # as shares of the edge's

    def integral(self, weight: method.OfSlope, shares: Any = 1.0) -> Any:
        slope = np.radians(np.linspace(0, self.edge_angle, 2001))
        running = cumulative_simpson(np.multiply(self.radius(slope), weight(slope)), x=slope, initial=0)
        return np.interp(shares, np.linspace(0, 1, 2001), running)


def _family(n: int, edge_angle: float, curve: str = "") -> CrossSection:
    return CrossSection(
        lambda slope: np.cos(slope) ** -n,
        edge_angle,
        lambda _, rise: {"curve": curve, "rise": rise} if curve else {"center": (0, -1)},
    )


CIRCLE, CYCLOID = _family(0, 80), _family(-1, 75, "cycloid")
ELLIPSE = CrossSection(
    lambda slope: 0.36 / (np.sin(slope) ** 2 + 0.36 * np.cos(slope) ** 2) ** 1.5,
    80,
    lambda *_: {"center": (0, -0.6), "semi_axes": (1, 0.6)},
)


def _vault(
    section: CrossSection, thickness: float, loads: list[Load], edge: method.Membrane | None, **rest: Any
) -> CaseResults:
    """`edge` is the membrane state of the long edge at the first diaphragm."""
    width, rise, slope = section.integral(np.cos), section.integral(np.sin), np.radians(section.edge_angle)
    for point, side in (("a", 1), ("b", -1)) if edge else ():
        assert edge
        pull = {"x": side * float(edge.across) * np.cos(slope), "z": -float(edge.across) * np.sin(slope)}
        loads = [*loads, LineLoad(point, force=pull)]
        if abs(edge.shear) > 1e-6:
            loads.append(LineLoad(point, force={"y": float(edge.shear)}, along=[[0, 1], [2 * HALF_SPAN, -1]]))
    points, shells = (
        {"a": (width, -rise), "b": (-width, -rise)},
        [Shell("s", "a", "b", thickness=thickness, **section.shape(width, rise))],
    )
    return solved(
        structure(
            _PLAIN, [], loads, points=points, shells=shells, kind="prism", length=2 * HALF_SPAN, tolerance=0.02, **rest
        )
    )


def _forces(found: CaseResults, fractions: Floats, x: float) -> Floats:
    """The walk runs against his angle, which turns the sign of the shear."""
    at = found.at("s", fractions, y=HALF_SPAN + x)
    return np.array([at["N_s"], -at["N_st"], at["N_t"]])


def _barrel(
    title: str, section: CrossSection, load: Any, closed: Callable[..., method.Membrane] | None, band: Band
) -> Items:
    general = partial(method.membrane, section.radius, load[1], load[2], HALF_SPAN)
    angles, x = section.angles * section.edge_angle, HALF_SPAN / 4
    his = np.array((closed or general)(angles, x))
    if closed:
        yield independent(f"{title}: the closed form, against eqs 1262-1267", his, general(angles, x))
    vault = _vault(section, THIN, [load[0]], general(section.edge_angle, -HALF_SPAN))
    found = _forces(vault, (1 - section.integral(np.ones_like, section.angles) / section.integral(np.ones_like)) / 2, x)
    yield _against_bending(f"{title}, a/h = {1 / THIN:g}", his, found, band)
    names = ("N_alpha", "N_alpha_x", "N_x")
    marks = {f"{name}, Calotte": (angles, values) for name, values in zip(names, found, strict=True)}
    dense = np.linspace(0, section.edge_angle, 60)
    yield Plot(
        title, "slope [degrees]", "force / (load a)", dense, dict(zip(names, general(dense, x), strict=True)), marks
    )


def _against_bending(title: str, his: Floats, found: Floats, band: Band) -> Check:
    worst = np.abs(his - found).argmax()
    return finding(
        f"worst force against the peak, {title}", his.flat[worst], found.flat[worst], band, float(np.abs(found).max())
    )


@case("beyer/membrane-general", "Any section under any load", "eqs 1262-1267")
def membrane_general() -> Items:
    yield Erratum("the loads of the ellipse and the cycloid", "p_x", "p_z", "only so do his forces follow")
    yield from _barrel("Circle under snow", CIRCLE, SNOW, None, (0.3, 0.5))


def _pipe(load: Load, his: Callable[..., method.Membrane], shifts: tuple[float, float, float]) -> Items:
    """`shifts` are the amplitudes of E h v and E h w at mid-span, and the even part of w, by his eq 1264."""
    angles, shells = np.arange(0, 181, 30), [Shell("s", "crown", "crown", thickness=THIN, center=(0, 0))]
    pipe = solved(
        structure(
            Material(E=1e12, nu=0.3),
            [],
            [load],
            points={"crown": (0, 1)},
            shells=shells,
            kind="prism",
            length=2 * HALF_SPAN,
            tolerance=1e-3,
        )
    )
    yield exact(
        "three forces of a thin pipe", _forces(pipe, 1 - angles / 360, HALF_SPAN / 4), his(angles, HALF_SPAN / 4)
    )
    crown, side = (pipe.at("s", each) for each in (0, 0.75))
    found = 1e12 * THIN * np.array([-side["u_z"], -crown["u_z"] + side["u_x"], -side["u_x"]])
    yield exact("displacements at mid-span, which he does not print", found, shifts)


@case("beyer/pipe-own-weight", "Pipe under its weight", "his closed form")
def pipe_own_weight() -> Items:
    beam = 5 * HALF_SPAN**4 / 12
    shifts = beam + 2.45 * HALF_SPAN**2, beam + 2.15 * HALF_SPAN**2 + 1, 0
    yield from _pipe(WEIGHT[0], partial(method.family_under_weight, 0, 1, 1, HALF_SPAN), shifts)


@case("beyer/pipe-water", "Pipe full of water", "his closed form")
def pipe_water() -> Items:
    beam = 5 * HALF_SPAN**4 / 24
    for head in (1, 40 / 1.1):  # as in his figure
        shifts = beam + 1.15 * HALF_SPAN**2, beam + HALF_SPAN**2 + 1, -head
        yield from _pipe(
            Liquid(unit_weight=1, level=head), partial(method.pipe_under_water, 1, head, 1, HALF_SPAN), shifts
        )


@case("beyer/barrel-family", "Parabola and circle under their weight", "eqs 1269, 1270")
def barrel_family() -> Items:
    for title, n, section, band in (
        ("Parabola", 3, _family(3, 45, "parabola"), (1.7, 2)),
        ("Circle", 0, CIRCLE, (0.03, 0.07)),
    ):
        yield from _barrel(title, section, WEIGHT, partial(method.family_under_weight, n, 1, 1, HALF_SPAN), band)


@case("beyer/barrel-catenary", "Catenary under its weight", "eqs 1269, 1270; fig. 840")
def barrel_catenary() -> Items:
    yield Erratum(
        "fig. 840", "y = 8.28 - 4.78 cos(x / 4.78)", "cosh", "only so has it his rise of 3.50 and half width of 5.48"
    )
    yield from _barrel(
        "Catenary",
        _family(2, 60, "catenary"),
        WEIGHT,
        partial(method.family_under_weight, 2, 1, 1, HALF_SPAN),
        (0.2, 0.35),
    )


@case("beyer/edge-member", "The member along a long edge", "eq 1268")
def edge_member() -> Items:
    his = partial(method.family_under_weight, 0, 1, 1, HALF_SPAN)
    tension = method.edge_member(his(80, HALF_SPAN).shear, HALF_SPAN, 0)
    yield independent(
        "S, against the vault's thrust", tension, -CIRCLE.integral(lambda slope: his(np.degrees(slope), 0).along)
    )
    points, weights = np.polynomial.legendre.leggauss(40)
    along = _forces(_vault(CIRCLE, 1 / 100, [WEIGHT[0]], his(80, -HALF_SPAN)), (1 + points) / 2, 0)[2]
    yield exact("the vault's thrust", -along @ weights / 2 * np.radians(80), tension)
    # A real member stretches where the membrane edge does not, so the shell takes a part of the tension.
    rings = [Ring(end, width=0.03, depth=0.06) for end in "ab"]
    real = _vault(CIRCLE, 1 / 100, [WEIGHT[0]], None, rings=rings).rings["a"]["N"]
    yield finding("S of a real edge beam, 3h x 6h at a/h = 100", tension, real, (13.2, 14))


@case("beyer/barrel-ellipse-weight", "Ellipse under its weight", "his closed form")
def ellipse_weight() -> Items:
    yield from _barrel(
        "Ellipse, weight", ELLIPSE, WEIGHT, partial(method.ellipse_under_weight, 1, 0.6, 1, HALF_SPAN), (3.1, 3.6)
    )


@case("beyer/barrel-ellipse-snow", "Ellipse under snow", "his closed form")
def ellipse_snow() -> Items:
    yield from _barrel(
        "Ellipse, snow", ELLIPSE, SNOW, partial(method.ellipse_under_snow, 1, 0.6, 1, HALF_SPAN), (1.7, 2)
    )


@case("beyer/barrel-cycloid-weight", "Cycloid under its weight", "his closed form; cut at 75 degrees")
def cycloid_weight() -> Items:
    yield Erratum("fig. 840, the cycloid", "l / 2", "f / 2", "only so has it the rise f")
    yield from _barrel(
        "Cycloid, weight", CYCLOID, WEIGHT, partial(method.family_under_weight, -1, 1, 1, HALF_SPAN), (0.04, 0.1)
    )


@case("beyer/barrel-cycloid-snow", "Cycloid under snow", "his closed form; cut at 75 degrees")
def cycloid_snow() -> Items:
    yield from _barrel("Cycloid, snow", CYCLOID, SNOW, partial(method.cycloid_under_snow, 1, 1, HALF_SPAN), (-19, -18))


@case("beyer/polygon-dome", "Dome of eight cylindrical panels", "eq 1271; the text breaks off")
def polygon_dome() -> Items:
    yield Erratum("the ridge condition, first term", "N_alpha", "N_x", "the force across the ridge")
    dome = solved(meshed(polygonal_dome(8, 1, 1, 48, 12), 1 / 1000, _PLAIN, [pin("rim")], [WEIGHT[0]]))
    angles = np.array([40, 50, 60])
    sin, cos = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    x = sin * np.tan(np.pi / 8) / 2  # half way to the ridge
    middle, aside = (
        np.array(
            [[dome.at("s", place)[name] for place in zip(sin, y, cos, strict=True)] for name in ("N_s", "N_st", "N_t")]
        )
        for y in (0 * x, x)
    )
    found = np.array([aside[0], -aside[1], aside[2] - middle[2]])
    yield _against_bending(
        "half way to the ridges, R/h = 1000", np.array(method.polygon_dome(1, 1, angles, x)), found, (0.8, 2)
    )
