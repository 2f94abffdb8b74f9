"""Pads and legs in the sketch of a profile, and in its 3D picture."""

from typing import Any, NamedTuple

import numpy as np

from calotte.text.labels import figure, plain
from fem.binding.profile.legs import Leg
from fem.binding.profile.pads import Pads
from fem.binding.profile.structure import ProfileStructure
from fem.results.profile_view import profile_view
from fem.results.results import CaseResults
from fem.results.shapes import Shape
from meshes.arrays import Floats

_OF_A_PAD, _OF_A_LEG = np.linspace(-1, 1, 9), np.linspace(0, 1, 13)
_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
_MOST_RESOLVED = 48  # pads


def draw_pads(axes: Any, structure: ProfileStructure) -> None:
    """In the profile, and all together in a plan."""
    for index, pads in enumerate(structure.pads):
        place = np.array([pads.radius, pads.height])
        text = f"{pads.support}: {pads.count} x {figure(pads.width)} wide\n"
        if leg := pads.leg:
            inner, outer = pads.radius + np.sort(leg.section.outline()[:, 1])[[0, -1]]
            axes.fill_between([inner, outer], pads.height - leg.length, pads.height, color="gray", alpha=0.5)
            axes.plot(*place - [0, leg.length], marker=6, color="darkorange", markersize=13)
            text += f"on legs, {'pinned' if leg.pinned else 'clamped'} below"
        else:
            text += "holds " + ", ".join(
                each.direction + ("" if each.spring is None else " spring") for each in pads.restraints
            )
        axes.plot(*place, "s", color=_color(index), markersize=8, zorder=3)
        lower = sum(each.joint == pads.joint for each in structure.pads[:index])
        offset, box = (12, -4 - 22 * lower), {"color": "white", "alpha": 0.85, "pad": 1}
        axes.annotate(plain(text), place, offset, textcoords="offset points", fontsize=8, va="top", bbox=box)
    if structure.pads:
        _plan(axes.inset_axes((0.72, 0.02, 0.26, 0.2)), structure)


def _color(index: int) -> str:
    return ("darkorange", "saddlebrown", "darkviolet")[index % 3]


def _plan(axes: Any, structure: ProfileStructure) -> None:
    for index, pads in enumerate(structure.pads):
        axes.plot(*pads.points(np.linspace(0, 2 * np.pi, 97)).T[:2], color="gray", linewidth=0.6)
        x, y, _ = pads.points(pads.angles[:, None] + pads.half_angle * _OF_A_PAD).T
        axes.plot(x, y, color=_color(index), linewidth=4, solid_capstyle="butt")
    axes.set(aspect="equal", xticks=[], yticks=[])
    axes.set_title("plan, 0° at the right", fontsize=7, pad=2)


def with_pad_ends(structure: ProfileStructure, across: Floats) -> Floats:
    """With the angles between the first and the last at which the stresses near pads are read."""
    for pads in (each for each in structure.pads if each.count <= _MOST_RESOLVED):
        near = np.add.outer(pads.ends.ravel(), pads.reach / pads.radius * np.array([-1, 1]))
        own = across[0] + (near.ravel() - across[0]) % (2 * np.pi)
        is_apart = np.abs(np.subtract.outer(own, across)).min(axis=1) > pads.reach / pads.radius / 3
        across = np.union1d(across, own[is_apart & (own < across[-1])].round(9))
    return across


class PadParts(NamedTuple):
    bars: list[Floats]  # each as (corner of a closed section, station, 3)
    supports: Floats


def pad_parts(shape: Shape, scale: float, cut: float | None) -> PadParts:
    """Of a case that is cut open, those on the half turn from the angle `cut`."""
    structure, bars, supports = profile_view(shape).structure, [], [np.empty((0, 3))]
    for pads in structure.pads:
        theta = pads.angles[:, None] + pads.half_angle * _OF_A_PAD
        member, side = structure.geometry.meeting_at(pads.joint)[0]
        values = shape.at(member.name, member.in_shell(np.array(side)), angle=np.degrees(theta))
        level = (values["u_r"] + 1j * values["u_t"]) * np.exp(1j * theta)
        moved = scale * np.stack([level.real, level.imag, values["u_z"]], axis=-1)
        lines, size = pads.points(theta) + moved, max(pads.thickness, structure.geometry.size / 250)
        feet = pads.points(pads.angles) + scale * _settled(shape, pads)
        from_cut = (pads.angles - (cut or 0) + pads.half_angle) % (2 * np.pi)
        for index in np.flatnonzero((from_cut < np.pi + 2 * pads.half_angle) | (cut is None)):
            radial = pads.points(theta[index]) * [1, 1, 0] / pads.radius
            bars.append(lines[index] + size * (_SQUARE[:, :1, None] * radial + _SQUARE[:, 1:, None] * [0, 0, 1]))
            top = lines[index, len(_OF_A_PAD) // 2]
            if pads.leg:
                bars.append(_leg(pads.leg, feet[index] - [0, 0, pads.leg.length], top, pads.axes[index]))
            supports.append((feet[index] - [0, 0, pads.leg.length] if pads.leg else top - [0, 0, size])[None])
    return PadParts(bars, np.concatenate(supports))


def _settled(shape: Shape, pads: Pads) -> Floats:
    """(pad, 3), of the legs' feet."""
    if not isinstance(shape, CaseResults):
        return np.zeros((pads.count, 3))
    return shape.factor * np.vecmat(pads.settlements(profile_view(shape).structure.case(shape.name))[:, :3], pads.axes)


def _leg(leg: Leg, foot: Floats, top: Floats, axes: Floats) -> Floats:
    """It is drawn as it bends if its top stays upright."""
    share = _OF_A_LEG
    sway = (3 * share - share**3) / 2 if leg.pinned else 3 * share**2 - 2 * share**3
    line = foot + (top - foot) * np.column_stack([sway, sway, share])
    return line + (leg.section.outline()[:, ::-1] @ axes[:2])[:, None]
