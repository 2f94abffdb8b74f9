"""The curves of a shell or a head, from its keys."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fem.binding.profile.geometry import COINCIDENT
from fem.errors import InputError, look_up
from fem.model.model import Model
from fem.model.parts import Head, Shell, thickness_of
from fem.model.references import NO_THICKNESS
from meshes.arrays import Floats
from meshes.profile import heads, walls
from meshes.profile.curves import Curve, Line, R
from meshes.profile.fitting import arc_between, is_half_turn, spline_between
from meshes.profile.vaults import vault

_SHAPE_KEYS = ("center", "through", "curve", "throat", "bellows")
_HEAD_KEYS = {
    "ratio": "ellipsoidal",
    "crown_radius": "torispherical",
    "knuckle_radius": "torispherical",
    "half_angle": "conical",
}


class Walk(NamedTuple):
    """Curves that follow each other."""

    curves: Sequence[Curve]
    names: Sequence[str]  # of the shell that each belongs to
    stops: Sequence[str]  # the points before, between and after them


def walk_of_shell(shell: Shell, model: Model, points: Mapping[str, Floats], ambiguous: list[str]) -> Walk:
    if not (shell.from_ and shell.to):
        raise InputError("it needs the points `from` and `to`; give both")
    start, end = look_up("`from` point", shell.from_, points), look_up("`to` point", shell.to, points)
    curves = _shell_curves(shell, model, start, end, ambiguous)
    upright = isinstance(curves[0], Line) and abs(start[R] - end[R]) <= COINCIDENT * curves[0].length
    if shell.element == "beam-on-ring":
        if not (upright and len(curves) == 1 and model.kind == "revolution"):
            raise InputError(
                'element = "beam-on-ring" needs a straight vertical wall of revolution; give both ends one r'
            )
        if shell.drawn != "middle" or shell.corrosion:
            raise InputError('element = "beam-on-ring" takes neither `drawn` nor `corrosion`; drop one')
    elif shell.lamellae:
        raise InputError('`lamellae` belongs to element = "beam-on-ring"; add that, or drop it')
    between = [f"{shell.name}.throat" if shell.throat else f"{shell.name}.bend{each}" for each in range(1, len(curves))]
    return Walk(curves, [shell.name] * len(curves), [shell.from_, *between, shell.to])


def _shell_curves(shell: Shell, model: Model, start: Floats, end: Floats, ambiguous: list[str]) -> list[Curve]:
    if len(shapes := [key for key in _SHAPE_KEYS if getattr(shell, key) is not None]) > 1:
        raise InputError(f"`{shapes[0]}` and `{shapes[1]}` each set the shape; keep one")
    if (shell.curve is None) != (shell.rise is None):
        raise InputError("a vault needs `curve` and `rise`; give both")
    if shell.semi_axes is not None and shell.center is None:
        raise InputError("`semi_axes` needs the ellipse's `center`; add it")
    if shell.center is not None:
        return [_arc(shell, model, start, end, ambiguous)]
    if shell.through is not None:
        return [spline_between(start, end, np.array(shell.through))]
    if shell.curve is not None and shell.rise is not None:
        return [vault(shell.curve, start, end, shell.rise)]
    line = Line(start, end)  # which refuses ends at one place
    if shell.throat is not None:
        return walls.hyperboloid(start, end, np.array(shell.throat))
    return walls.bellows(start, end, **shell.bellows) if shell.bellows else [line]


def _arc(shell: Shell, model: Model, start: Floats, end: Floats, ambiguous: list[str]) -> Curve:
    """Adds its name to `ambiguous` if it is a half turn that could as well be the other one."""
    center = np.array(shell.center)
    semi_axes = None if shell.semi_axes is None else np.array(shell.semi_axes)
    curve = arc_between(start, end, center, semi_axes)
    if not is_half_turn(start, end, center):
        return curve
    curves = [curve, arc_between(start, end, center, semi_axes, clockwise=True)]
    if model.kind == "revolution":
        curves = [each for each in curves if each.evaluate(np.linspace(0.1, 0.9, 9))[0][:, 0].min() > 0] or [curve]
    closes = any(
        (other.from_, other.to, other.center) == (shell.to, shell.from_, shell.center) for other in model.shells
    )
    if len(curves) == 2 and not closes:
        ambiguous.append(shell.name)
    return curves[0]


def walk_of_head(head: Head, model: Model, points: Mapping[str, Floats]) -> Walk:
    """A head that faces up is walked from its rim to its pole, and one that faces down the other way."""
    if model.kind != "revolution":
        raise InputError('a head needs kind = "revolution"; use a [[shell]]')
    radius, height = look_up("`at` point", head.at, points)
    if radius == 0:
        raise InputError(f'`at` is the rim, but "{head.at}" lies on the axis; name a point with r > 0')
    rim = heads.Rim(radius, height, up=head.facing == "up")
    curves = _head_curves(head, rim)
    if head.opening:
        central = -1 if rim.up else 0
        curves[central] = _outside_of(head.opening, curves[central], rim.up)
    names = [head.name] if len(curves) == 1 else [f"{head.name}.knuckle", f"{head.name}.crown"]
    stops = [
        head.at,
        *(f"{head.name}.seam" for _ in curves[1:]),
        f"{head.name}.{'opening' if head.opening else 'pole'}",
    ]
    return Walk(curves, names, stops) if rim.up else Walk(curves, names[::-1], stops[::-1])


def _outside_of(radius: float, curve: Curve, ends_at_pole: bool) -> Curve:
    crossings = curve.crossings(radius, R)
    if not len(crossings):
        raise InputError(f"`opening` is a radius, and must be below {curve.extremes[:, R].max():g}")
    return curve.between(0, crossings[0]) if ends_at_pole else curve.between(crossings[0], 1)


def _head_curves(head: Head, rim: heads.Rim) -> list[Curve]:
    for key, owner in _HEAD_KEYS.items():
        if getattr(head, key) is not None and head.type != owner:
            raise InputError(f'`{key}` belongs to type = "{owner}", not "{head.type}"; drop it or change the type')
    match head.type:
        case "hemispherical":
            return heads.hemispherical(rim)
        case "ellipsoidal":
            return heads.ellipsoidal(rim, head.ratio or 2.0)
        case "flat":
            return heads.conical(rim, 0.0)
        case "conical":
            if head.half_angle is None:
                raise InputError("a conical head needs `half_angle`, in degrees from the axis; add it")
            return heads.conical(rim, rim.radius * np.tan(np.radians(90 - head.half_angle)))
        case "torispherical":
            if head.crown_radius is None or head.knuckle_radius is None:
                raise InputError("a torispherical head needs `crown_radius` and `knuckle_radius`; give both")
            return heads.torispherical(rim, head.crown_radius, head.knuckle_radius)
    if thickness_of(head) is None:
        raise InputError(NO_THICKNESS)
    at_rim = np.array(thickness_of(head), ndmin=1)[0 if rim.up else -1]
    inside = at_rim * {"inner": 0.0, "middle": 0.5, "outer": 1.0}[head.drawn]
    return heads.standard(rim, head.type, inside, at_rim - inside)
