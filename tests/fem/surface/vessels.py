"""Vessels for the tests of attachments."""

import numpy as np

import calotte as ca
from fem.binding.binder import bind
from fem.surface.attached.space import AttachedSpace
from tests.helpers import STEEL, clamp

SADDLE = ca.Saddle("foot", on="wall", z=1000, height=700, thickness=16)
INLET = ca.Nozzle("inlet", on="wall", z=1000, radius=120, thickness=10, length=300)


def drum(tolerance=0.5, type="linear", **keys):
    """A closed vessel of radius 500, which needs no support."""
    keys = {
        "points": {"a": (500, 0), "b": (500, 2000)},
        "shells": [ca.Shell("wall", "a", "b", thickness=12)],
        "heads": [
            ca.Head("bottom", at="a", facing="down", type="hemispherical", thickness=12),
            ca.Head("top", at="b", facing="up", type="kloepper", thickness=12),
        ],
        "loads": [ca.Pressure(1.0)],
        "analysis": ca.Analysis(tolerance=tolerance, type=type),
    } | keys
    return ca.Model(materials={"steel": STEEL}, **keys)


def pipe(**keys):
    keys = {"heads": [], "supports": [clamp("a"), clamp("b")]} | keys
    return drum(**keys)


def applied(model):
    """The total force and moment of the first case, on the coarsest mesh."""
    space = AttachedSpace(bind(model))
    total = next(iter(space.loadings.values())).total
    return total[:, :3].sum(axis=0), np.sum(np.cross(space.assembly.points, total[:, :3]) + total[:, 3:], axis=0)
