"""What is reported of pads and legs, from the forces that either space has found on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elements.arrays import times
from fem.binding.profile.legs import Leg
from fem.binding.profile.pads import Pads
from fem.binding.profile.structure import ProfileStructure
from fem.model.values.readers import Table
from fem.results.results import LegForces, Outcome, PadReaction, Reaction, Singularity, vector
from meshes.arrays import Floats

_NEAR_EULER = 1 / 3  # a wall that gives at the pads may halve the Euler load, and a third of it adds half to a sway


class PadForces(NamedTuple):
    """Each is (pad, 3), along x, y and z."""

    force: Floats  # on the structure
    moment: Floats  # about the pad's middle
    shift: Floats | float = 0.0  # of that middle, if the forces act on the deformed structure
    foot_shift: Floats | float = 0.0


def with_pads(outcome: Outcome, structure: ProfileStructure, found: Sequence[PadForces]) -> Outcome:
    results, geometry = outcome.results, structure.geometry
    reactions, singularities, warnings = dict(results.reactions), list(results.singularities), list[str]()
    for pads, forces in zip(structure.pads, found, strict=True):
        reactions[pads.support] = reaction = _reaction(pads, forces, _is_braced(structure, pads), reactions)
        member, _ = geometry.meeting_at(pads.joint)[0]
        singularities.append(Singularity(list(geometry.joints)[pads.joint], member.name, "pad ends", pads.reach, ()))
        if structure.model.analysis.type not in ("buckling", "limit"):  # where the size of the load means nothing
            warnings += _euler_warnings(results.name, pads, reaction)
    results = replace(results, reactions=Table(reactions), singularities=tuple(singularities))
    return outcome._replace(results=results).warned(*warnings)


def _reaction(pads: Pads, forces: PadForces, braced: bool, others: Mapping[str, Reaction]) -> Reaction:
    """A line of the same name counts in the total."""
    center, line = np.array([0, 0, pads.height]), others.get(pads.support, Reaction((0, 0, 0)))
    arms = pads.points(pads.angles) + forces.shift - center
    moment = np.sum(forces.moment + np.cross(arms, forces.force), axis=0) + (line.moment or 0)
    turns = pads.leg is not None or any(each.direction == "rotation" for each in pads.restraints)
    legs = list(_leg_forces(pads, pads.leg, forces, braced)) if pads.leg else [None] * pads.count
    each_pad = tuple(
        PadReaction(float(angle), vector(force), vector(own) if turns else None, leg)
        for angle, force, own, leg in zip(pads.degrees, forces.force, forces.moment, legs, strict=True)
    )
    return Reaction(vector(forces.force.sum(axis=0) + line.force), None, vector(moment), vector(center), each_pad)


def _leg_forces(pads: Pads, leg: Leg, forces: PadForces, braced: bool) -> Iterator[LegForces]:
    at_foot = forces.moment + np.cross(np.array([0, 0, leg.length]) + forces.shift - forces.foot_shift, forces.force)
    ends = times(pads.axes[:, None], np.stack([forces.moment, at_foot], axis=1))  # (pad, end, 3)
    # Free to sway, its top stays upright. Held sideways, the top is taken as a hinge.
    length = leg.length * ((1.0 if leg.pinned else 0.7) if braced else (2.0 if leg.pinned else 1.0))
    euler = float(np.pi**2 * leg.bending.min() / length**2)
    for (x, y, z), own, foot in zip(forces.force, ends, at_foot, strict=True):
        stresses = leg.section.extremes(np.full(2, -z), -own[:, 1], -own[:, 0])
        sigma = None if leg.section.corners is None else max(stresses["sigma_top"], stresses["sigma_bottom"], key=abs)
        top, bottom = np.hypot(own[:, 0], own[:, 1]).tolist()
        yield LegForces(float(-z), float(np.hypot(x, y)), top, bottom, vector(foot), sigma, euler)


def _is_braced(structure: ProfileStructure, pads: Pads) -> bool:
    """Whether another support fixes their body sideways."""
    others = [*structure.restraints, *(each for own in structure.pads if not own.leg for each in own.restraints)]
    bodies = structure.geometry.bodies
    return any(
        each.direction == "t" and each.spring is None and bodies[each.joint] == bodies[pads.joint] for each in others
    )


def _euler_warnings(case: str, pads: Pads, reaction: Reaction) -> Iterator[str]:
    legs = [(-each.leg.N / each.leg.euler_load, each.angle, each.leg) for each in reaction.pads or () if each.leg]
    if legs and (worst := max(legs, key=lambda each: round(each[0], 9)))[0] > _NEAR_EULER:
        share, angle, leg = worst
        yield (
            f'case "{case}": the leg of "{pads.support}" at {angle:.4g} degrees carries {share:.0%} of its Euler load, '
            f'{leg.euler_load:.4g}. Stiffen the legs, or set type = "buckling" under [analysis] for the factor.'
        )
