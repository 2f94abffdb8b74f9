"""Structures whose limit or collapse loads are published, or have been computed by other programs."""

from dataclasses import replace

import numpy as np

import calotte as ca
from tests.helpers import clamp, model, single

STEEL = ca.Material(E=200000, nu=0.3, yield_stress=250, alpha=1.2e-5, unit_weight=7.7e-5)
ELASTIC = ca.Material(E=200000, nu=0.3)
C = np.sqrt(3 * (1 - 0.3**2))
SYMMETRY = ["z", "rotation"]


def analysed(structure, type, **keys):
    return replace(structure, analysis=ca.Analysis(type=type, **{"theory": "thin"} | keys))


def wall(radius, length, supports, loads, material=STEEL, **rest):
    """A cylinder of the thickness 1, from "a" up to "b"."""
    return single((radius, 0), (radius, length), 1, supports, loads, material=material, **rest)


def push(force, **keys):
    return ca.LineLoad("b", force={"z": -force}, **keys)


def disc(fix, loads=None, thickness=2, **rest):
    """Its pressure is M0 / a^2."""
    loads = loads or [ca.Pressure(250 * thickness**2 / 4 / 100**2)]
    return single((0, 0), (100, 0), thickness, [ca.Support("b", fix=fix)], loads, **{"material": STEEL} | rest)


def square_plate(fix, cells):
    """A quarter. Its pressure is M0 / a^2."""
    edges = cells if isinstance(cells, int) else list(cells)
    mesh = ca.parametric_mesh(lambda u, v: (500 * u, 500 * v, 0 * u), edges, edges)
    supports = [ca.Support(each, fix=fix) for each in ("u1", "v1")] + [
        ca.Support(each, fix="symmetry") for each in ("u0", "v0")
    ]
    loads = [ca.Pressure(250 * 5**2 / 4 / 1000**2)]
    return analysed(model({}, [ca.Shell("s", thickness=5)], supports, loads, STEEL, kind="mesh", mesh=mesh), "limit")


def cap(degrees):
    rim = 12.5 * np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])
    return single(rim, (0, 12.5), 1, [clamp("a")], [ca.Pressure(-1)], shape={"center": (0, 0)}, material=STEEL)


def bosor_head(thicknesses, pressure, holds_fifth_node):
    """Bushnell's torisphere, in inches and psi. Its thickness is linear in r, and the last is the cylinder's."""
    totals = np.array([(0.0075, 120e3), (0.0088, 138e3), (0.0102, 148e3), (0.0122, 156e3), (0.0156, 164e3)])
    hardening = [(stress, round(strain - stress / 16e6, 9)) for strain, stress in totals]
    material = ca.Material(E=16e6, nu=0.25, yield_stress=120e3, hardening=hardening)
    angle = np.arcsin(15.46879 / (49.5 - 9.28121))
    center = -(49.5 - 9.28121) * np.cos(angle)
    points = {"end": (24.75, -5.625), "tangent": (24.75, 0), "pole": (0, center + 49.5)}
    points |= {"seam": (49.5 * np.sin(angle), center + 49.5 * np.cos(angle)), "held": {"on": "wall", "z": -0.15}}

    def at(radii):
        return list(np.interp(radii, [0, 14, 19.03857, 22, 24.75], thicknesses[:5]))

    shares = np.linspace(0, 1, 9)
    knuckle = at(15.46879 + 9.28121 * np.cos(shares * (np.pi / 2 - angle)))
    shells = [
        ca.Shell("wall", "end", "tangent", thickness=thicknesses[5]),
        ca.Shell("knuckle", "tangent", "seam", center=(15.46879, 0), thickness=knuckle),
        ca.Shell("crown", "seam", "pole", center=(0, center), thickness=at(49.5 * np.sin(angle * (1 - shares)))),
    ]
    supports = [ca.Support("end", fix=SYMMETRY), *[ca.Support("held", fix=["z"])] * holds_fifth_node]
    return model(
        points, shells, supports, [ca.Pressure(pressure)], material, probes=[ca.Probe("pole", on="crown", at=1)]
    )


THIN_HEAD, THICK_HEAD = (0.062, 0.066, 0.080, 0.083, 0.084, 0.078), (0.60, 0.50, 0.35, 0.25, 0.20, 0.20)


def elephants_foot(slenderness, ratio):
    """The factor is the axial stress, and the hoop stress is `ratio` times that."""
    supports = [ca.Support("a", fix=["r", "z"]), ca.Support("b", fix=["rotation"])]
    length = np.sqrt(142 * slenderness / np.sqrt(0.91))
    return wall(slenderness, length, supports, [push(1), ca.Pressure(ratio / slenderness)])


def clamped_column(slenderness, force):
    supports = [clamp("a"), ca.Support("b", fix=["r", "t", "rotation"])]
    return wall(slenderness, slenderness**1.5, supports, [push(force)])


def welded_silo(depth, pressure=0.0):
    """r / t = 1000. The factor is a share of the classical load, and so is the hoop force of the `pressure`."""
    classical = 200000 / (C * 1000)
    loads = [push(classical), ca.Pressure(pressure * classical / 1000, case="grain")]
    supports = [clamp("a"), ca.Support("b", fix=["r", "t", "rotation"])]
    weld = ca.Imperfection("weld", on="s", at=0.5, amplitude=depth)
    return wall(1000, 3000, supports, loads, ELASTIC, imperfections=[weld])


def half_weld(depth):
    supports = [ca.Support("a", fix=SYMMETRY), ca.Support("b", fix=["rotation"])]
    return wall(
        100, 97.76, supports, [push(250)], imperfections=[ca.Imperfection("weld", on="s", at=0, amplitude=depth)]
    )


def dimpled_sphere(depth, yield_stress):
    dent, material = ca.Imperfection("dent", on="s", at=1, amplitude=depth), replace(STEEL, yield_stress=yield_stress)
    supports, loads = [ca.Support("a", fix=SYMMETRY)], [ca.Pressure(-1)]
    return single((100, 0), (0, 100), 1, supports, loads, {"center": (0, 0)}, material=material, imperfections=[dent])


def squeezed(radius, length, material, **rest):
    """Between two planes of symmetry, which close by a strain of 0.001."""
    supports = [ca.Support("a", fix=SYMMETRY), ca.Support("b", fix=["rotation"], displace={"z": -1e-3 * length})]
    return wall(radius, length, supports, [], material, **rest)


def koiter_cylinder(depth):
    length = 2 * np.pi * np.sqrt(1000 / (2 * C))
    heights = np.linspace(-1, 2, 97) * length
    table = ca.Imperfection("table", rows=np.column_stack([heights, -depth * np.cos(2 * np.pi * heights / length)]))
    return squeezed(1000, length, ELASTIC, imperfections=[table])


def ramberg_osgood():
    """e = s / 70000 + 0.002 (s / 300)^10."""
    stresses = np.arange(100.0, 420.0)
    strains = 0.002 * (stresses / 300) ** 10
    return ca.Material(E=70000, nu=0.3, yield_stress=100, hardening=np.column_stack([stresses, strains - strains[0]]))


def ramberg_osgood_sphere(radius):
    """The factor is its stress."""
    supports, loads = [ca.Support("a", fix=SYMMETRY)], [ca.Pressure(-2 / radius)]
    return single((radius, 0), (0, radius), 1, supports, loads, {"center": (0, 0)}, material=ramberg_osgood())


def strain_cycle(slope):
    """One cell, whose two strains run round a square: NAFEMS NL1 in plane stress."""
    corners = [(1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)]
    material = ca.Material(E=250000, nu=0.25, yield_stress=5, hardening=[(5, 0), (5 + slope, 1)])
    supports = [ca.Support("u0", fix=["x"]), ca.Support("v0", fix=["y"]), ca.Support({"z": 0}, fix=["z", "rx", "ry"])]
    supports += [ca.Support(f"{side}1", displace={axis: 2.5e-5}, case=axis) for side, axis in ("ux", "vy")]
    cell = model(
        {},
        [ca.Shell("s", thickness=0.1, axis=(1, 0, 0))],
        supports,
        material=material,
        kind="mesh",
        mesh=ca.parametric_mesh(lambda u, v: (u, v, 0 * u), 1, 1),
        combinations={str(number): {"x": x, "y": y} for number, (x, y) in enumerate(corners)},
    )
    return analysed(cell, "nonlinear", sequence=list(cell.combinations), tolerance=0.001)
