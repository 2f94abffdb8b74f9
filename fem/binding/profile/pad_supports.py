"""The supports that have a `count`, bound as pads, and what is to be said of them before a solve."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from elements.sections.wall import Sections
from fem.binding.profile.geometry import Geometry
from fem.binding.profile.legs import leg_of
from fem.binding.profile.pads import Pads, is_clear_of_ends
from fem.binding.profile.supports import Restraint, restraints_of
from fem.errors import Findings, InputError, listing
from fem.model.messages import label
from fem.model.model import Model
from fem.model.parts import Support
from fem.remarks import Note

_TOUCHING = 1e-6  # pads that overlap by less than this share only touch
_NARROWEST = 2e-3  # in radians; the harmonics that a series ends with must be far shorter than a pad
_WIDEST_ON_A_LEG = np.radians(60)


def bind_pads(
    model: Model, geometry: Geometry, sections: Sections, lines: Sequence[Restraint], findings: Findings
) -> list[Pads]:
    found: list[Pads] = []
    for index, support in enumerate(model.supports):
        if support.count and support.at is not None and support.on is None:
            with findings.at(label("support", index, support)):
                pads = _pads_of(support, support.at, model, geometry, sections)
                _check_beside(pads, found, lines)
                found.append(pads)
    return found


def _pads_of(support: Support, point: str, model: Model, geometry: Geometry, sections: Sections) -> Pads:
    if point.endswith(".end") and point not in geometry.joints:
        raise InputError("pads stand on a point of the profile, and not on a nozzle's end; drop `count`")
    name, joint = support.name or point, geometry.joint(point)
    if geometry.on_axis[joint]:
        raise InputError(f'"{point}" lies on the axis, where pads have no circle to stand on; drop `count`')
    restraints = restraints_of(name, joint, support, geometry)
    assert support.count
    assert support.width
    radius, height = geometry.positions[joint].tolist()
    pitch = 2 * np.pi * radius / support.count
    if support.width > pitch * (1 + _TOUCHING):
        raise InputError(
            f"{support.count} pads of `width` {support.width:g} overlap on a circle of radius {radius:g}; the most is "
            f"{pitch:.7g}, which is a length along the circle"
        )
    if support.width < _NARROWEST * radius:
        raise InputError(
            f"a `width` of {support.width:g} is too narrow to resolve on a circle of radius {radius:g}; give at least "
            f"{_NARROWEST * radius:.3g}. It is a length along the circle, and no angle"
        )
    if support.leg and support.width > _WIDEST_ON_A_LEG * radius:
        raise InputError(
            f"one `leg` cannot carry a pad of over 60 degrees; the most is {_WIDEST_ON_A_LEG * radius:.4g}"
        )
    if support.leg and any(each.direction == "rotation" for each in restraints):
        raise InputError("`displace` moves the foot of a `leg` along r, t and z; drop `rotation`")
    if not (support.leg or any(each.spring != 0 for each in restraints)):
        raise InputError("its pads hold nothing; give `spring` a stiffness above zero")
    if support.leg:
        moved = {each.direction for each in restraints}
        restraints += [Restraint(name, joint, each) for each in ("r", "t", "z", "rotation") if each not in moved]
    walls = np.argwhere(geometry.ends == joint).tolist()
    thickness, member = min((float(geometry.members[each].thickness_at(side)), each) for each, side in walls)
    return Pads(
        support=name,
        joint=joint,
        count=support.count,
        first=support.angle or 0.0,
        width=min(support.width, pitch),
        radius=radius,
        height=height,
        thickness=thickness,
        modulus=float(sections[member].bounds(np.array(thickness)).stretching) / thickness,
        restraints=restraints,
        leg=leg_of(support.leg, model) if support.leg else None,
    )


def _fixed(restraints: Sequence[Restraint], joint: int) -> dict[str, str]:
    """The support that holds each direction rigidly there."""
    return {each.direction: each.support for each in restraints if each.spring is None and each.joint == joint}


def _check_beside(pads: Pads, earlier: Sequence[Pads], lines: Sequence[Restraint]) -> None:
    """A mean that is held twice would leave the share of each support open."""
    own = {} if pads.leg else _fixed(pads.restraints, pads.joint)
    for direction, support in _fixed(lines, pads.joint).items():
        if direction in own:
            raise InputError(
                f'support "{support}" holds {direction} all round this point, so the pads could never act in that '
                "direction; free it in one of them"
            )
    for other in (each for each in earlier if each.joint == pads.joint):
        if other.support == pads.support:
            raise InputError(f'other pads are called "{pads.support}" too; give these their own `name`')
        apart = pads.from_middle(other.angles).min() / (pads.half_angle + other.half_angle)
        shared = {each.direction for each in pads.restraints} & {each.direction for each in other.restraints}
        if apart < 1 - _TOUCHING and shared:
            raise InputError(f'its pads overlap those of "{other.support}"; turn them by `angle`, or narrow them')


def pad_remarks(pads: Pads, model: Model, geometry: Geometry, probes: Mapping[str, float]) -> Iterator[str]:
    subject = f'support "{pads.support}"'
    yield Note(
        f"{subject}: shell theory is singular at the ends of its pads. Peaks of forces and stresses are taken no "
        f"nearer to them than {pads.reach:.3g}, and the error estimate holds beyond that."
    )
    if near := list(_probes_near(pads, model, geometry, probes)):
        yield (
            f"{subject}: the probe {listing(near)} lies within {pads.reach:.3g} of a pad's end, where the error "
            "estimate does not cover its forces and stresses."
        )
    if pads.width < 2 * pads.thickness:
        yield (
            f"{subject}: its pads are {pads.width:g} wide on a wall that is {pads.thickness:g} thick. Shell theory "
            "does not give the stress near so narrow a pad."
        )
    if pads.leg:
        yield Note(f"{subject}: its legs are unbraced and rigidly joined to their pads. No load or heat acts on them.")
    # A stiffness that was meant for a whole pad must not pass unnoticed as one per length.
    if springs := [f"{each.direction} = {each.spring * pads.width:.4g}" for each in pads.restraints if each.spring]:
        yield Note(f"{subject}: `spring` is per unit length, so each whole pad has the stiffness {', '.join(springs)}.")


def _probes_near(pads: Pads, model: Model, geometry: Geometry, probes: Mapping[str, float]) -> Iterator[str]:
    for probe in (each for each in model.probes if each.on in geometry.groups):
        position, _ = geometry.evaluate(probe.on or "", np.array([probes[probe.name]]))
        if not is_clear_of_ends([pads], position[:, 0], position[:, 1], np.radians([probe.angle or 0.0])).all():
            yield probe.name
