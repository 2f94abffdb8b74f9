"""Tanks of water, in metres and newtons."""

from dataclasses import replace

import numpy as np

import calotte as ca
from tests.helpers import clamp, model, single

G = 9.80665
UNITS = ca.Units("m", "N")
STEEL = ca.Material(E=206.8e9, nu=0.3, density=7840)
RIGID = ca.Material(E=1e16, nu=0.3, density=1e-3)
FLAT = ca.Spectrum(table=[(0, 1), (100, 1)], sloshing_damping=0.05)


def water(level, **keys):
    return ca.Liquid(unit_weight=1000 * G, level=level, case="water", **keys)


def analysed(structure, type="vibration", **keys):
    keys = {"theory": "thin", "under": "water", "prestress": False} | keys
    return replace(structure, analysis=ca.Analysis(type=type, **keys))


def shaken(structure, spectrum=FLAT, **keys):
    return analysed(replace(structure, spectrum=spectrum), "earthquake", **keys)


def cylinder(radius, height, thickness, level, material=STEEL, **rest):
    """Clamped on a rigid floor."""
    return single(
        (radius, 0), (radius, height), thickness, [clamp("a")], [water(level)], material=material, units=UNITS, **rest
    )


def tall_tank():
    """Haroun and Housner's."""
    return cylinder(7.3152, 21.9456, 0.0254, 21.9456)


def sphere(level, material=STEEL):
    """Of the radius 1, and held at its equator. Its lowest point lies at z = 0."""
    points = {"a": (0, 0), "b": (0, 2), "equator": {"on": "s", "at": 0.5}}
    shells = [ca.Shell("s", "a", "b", center=(0, 1), thickness=0.005)]
    return model(points, shells, [clamp("equator")], [water(level)], material, units=UNITS)


def channel(kind, width, height, level, thickness=0.005, material=STEEL, **rest):
    """Two walls on a rigid floor."""
    points = {"a": (width, 0), "b": (width, height), "c": (0, height), "d": (0, 0)}
    shells = [ca.Shell(ends, *ends, thickness=thickness) for ends in ("ab", "cd")]
    return model(points, shells, [clamp("a"), clamp("d")], [water(level)], material, units=UNITS, kind=kind, **rest)


def box(length, width, height, level, cells=(6, 2), thickness=0.005, material=STEEL):
    """Four walls on a rigid floor, as one mesh."""
    corners = np.array([(0, 0), (length, 0), (length, width), (0, width), (0, 0)])

    def wall(around, up):
        x, y = (np.interp(around, np.linspace(0, 1, 5), each) for each in corners.T)
        return x, y, height * up

    mesh = ca.parametric_mesh(wall, 4 * cells[0], cells[1])
    shells, supports = [ca.Shell("walls", thickness=thickness)], [clamp({"z": 0})]
    return model({}, shells, supports, [water(level)], material, units=UNITS, kind="mesh", mesh=mesh)


def lying_drum(level, radius=1.0, length=4.0, material=STEEL, **rest):
    """With flat ends, which hold it. x is up."""
    points = {"o": (0, 0), "a": (radius, 0), "b": (radius, length), "e": (0, length)}
    shells = [ca.Shell(ends, *ends, thickness=0.01 if ends == "ab" else 0.05) for ends in ("oa", "ab", "be")]
    return model(
        points, shells, [clamp("a"), clamp("b")], [water(level, direction=(-1, 0, 0))], material, units=UNITS, **rest
    )
