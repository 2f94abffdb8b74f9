"""Equal pads round the circle of a joint: where they lie, what is measured on each, and how that is held.

A pad has six means: of u_r, u_t and u_z, the slope of u_z along the circle, the mean rotation, and the slope of u_r.
The force that belongs to a mean is even over the pad, and that of a slope is linear. Only a leg holds the slopes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from elements.arrays import skew
from fem.binding.cases import Case
from fem.binding.distributions import Complexes, Finite, Polyline
from fem.binding.profile.legs import Leg
from fem.binding.profile.supports import Restraint
from meshes.arrays import Flags, Floats, Integers

MEANS = ("r", "t", "z", "z", "rotation", "r")  # the direction of each
IS_SLOPE = np.array([False, False, False, True, False, True])

_READ_AT = 0.5  # times sqrt(r t), from a pad's end
_FIRM = 1e4  # times the wall's E t, which is about its stiffness under a pad


class PadLaw(NamedTuple):
    """rows (means - ground) + compliance x = 0, and the forces on the means are x rows."""

    rows: Floats
    compliance: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Pads:
    support: str
    joint: int
    count: int
    first: float  # the angle of the first pad's middle, in degrees
    width: float  # along the circle
    radius: float
    height: float
    thickness: float  # of the thinnest wall at the joint
    modulus: float  # of that wall
    restraints: Sequence[Restraint]  # of each pad's means; or with a leg, of its foot
    leg: Leg | None = None

    @property
    def half_angle(self) -> float:
        return self.width / (2 * self.radius)

    @property
    def degrees(self) -> Floats:
        return (self.first + 360 * np.arange(self.count) / self.count) % 360

    @property
    def angles(self) -> Floats:
        """Of their middles, in radians."""
        return np.radians(self.degrees)

    @property
    def ends(self) -> Floats:
        """(pad, 2), in radians."""
        return self.angles[:, None] + [-self.half_angle, self.half_angle]

    @property
    def reach(self) -> float:
        """The distance from an end at which stresses are read. It leaves the middle half of a pad to be seen."""
        return min(_READ_AT * float(np.sqrt(self.radius * self.thickness)), self.width / 4)

    @cached_property
    def axes(self) -> Floats:
        """(pad, 3, 3): the rows r, t and z at its middle."""
        return _axes_at(self.angles)

    def points(self, theta: Floats) -> Floats:
        """On their circle, as (..., 3)."""
        return self.radius * _axes_at(theta)[..., 0, :] + [0, 0, self.height]

    def from_middle(self, theta: Floats) -> Floats:
        """The angle to the middle of the nearest pad."""
        pitch = 2 * np.pi / self.count
        return np.abs((theta - self.angles[0] + pitch / 2) % pitch - pitch / 2)

    def of_waves(self, harmonics: Integers) -> Complexes:
        """(6, harmonic): the means and slopes of exp(i n theta) on a pad whose middle lies at zero."""
        phase = harmonics * self.half_angle
        mean = np.sinc(phase / np.pi)
        slope = 6j / self.width * (mean - np.cos(phase)) / np.where(harmonics, phase, 1)
        return np.where(IS_SLOPE[:, None], slope, mean)

    def integrands(self, middle: Floats | float, offset: Floats) -> Floats:
        """(..., mean, 6): what each averages, from the shift and turn in space at `offset` from a pad's `middle`."""
        radial, across, upward = np.moveaxis(_axes_at(middle + offset), -2, 0)
        lever, none = (6 / self.width * offset / self.half_angle)[..., None], 0 * radial
        shifts = [radial, across, upward, lever * upward, none, lever * radial]
        turns = [none, none, none, none, -across, none]
        return np.concatenate([np.stack(shifts, axis=-2), np.stack(turns, axis=-2)], axis=-1)

    @cached_property
    def of_rigid_motion(self) -> Floats:
        """(mean, 6), from the shift of a pad's middle and its turn, in its own axes."""
        places, weights = leggauss(16)
        offsets = self.half_angle * places
        motion = np.tile(np.eye(6), (len(places), 1, 1))
        motion[:, :3, 3:] = -skew(self.points(offsets) - self.points(np.zeros(1)))
        return np.tensordot(weights / 2, self.integrands(0.0, offsets) @ motion, 1)

    @cached_property
    def law(self) -> PadLaw:
        if self.leg:
            return PadLaw(self.leg.deformations() @ np.linalg.inv(self.of_rigid_motion), self.leg.compliance())
        acting = [each for each in self.restraints if each.spring != 0]
        compliances = [0.0 if each.spring is None else 1 / (each.spring * self.width) for each in acting]
        return PadLaw(np.eye(6)[[MEANS.index(each.direction) for each in acting]], np.diag(compliances))

    @property
    def firm(self) -> Floats:
        """For each mean, a stiffness that counts as rigid."""
        levers = np.array([1, 1, 1, self.width / 2, self.thickness, self.width / 2])
        stiffness = self.modulus * self.thickness * levers**2
        if self.leg:  # any more than a slender leg needs would only cost digits
            rows, compliance = self.law
            stiffness = np.minimum(stiffness, np.diag(rows.T @ np.linalg.solve(compliance, rows)))
        return _FIRM * stiffness

    @cached_property
    def firm_compliance(self) -> Floats:
        """The law's, with that stiffness in series."""
        rows, compliance = self.law
        return compliance + rows / self.firm @ rows.T

    def settlements(self, case: Case) -> Floats:
        """(pad, 6): how far a case moves what each mean is held to, or each leg's foot in its own axes."""
        moved = np.zeros((self.count, 6))
        for each in self.restraints:
            size = case.factors.get(each.case or "", 0.0) * each.displacement
            moved[:, MEANS.index(each.direction)] = size * (self._mean(each.distribution) if each.distribution else 1)
        return moved

    def _mean(self, factor: Finite | Polyline) -> Floats:
        """Over each pad, as differences of the factor's integral from the angle 0."""
        turns, ends = np.divmod(self.ends, 2 * np.pi)
        edges, (points, weights) = np.union1d(factor.smooth_pieces(), ends), leggauss(6)
        halves = np.diff(edges)[:, None] / 2
        integral = np.append(0, np.cumsum(halves * factor.values(edges[:-1, None] + halves * (1 + points)) @ weights))
        at_ends = np.interp(ends, edges, integral) + turns * integral[-1]
        return (at_ends[:, 1] - at_ends[:, 0]) / (2 * self.half_angle)


def _axes_at(theta: Floats) -> Floats:
    cos, sin, nil = np.cos(theta), np.sin(theta), np.zeros(np.shape(theta))
    return np.moveaxis(np.array([[cos, sin, nil], [-sin, cos, nil], [nil, nil, nil + 1]]), (0, 1), (-2, -1))


def distance_from_ends(all_pads: Iterable[Pads], r: Floats, z: Floats, theta: Floats) -> Floats:
    """From the nearest, in reaches of its pads. The coordinates are broadcast."""
    least = np.full(np.broadcast_shapes(r.shape, z.shape, theta.shape), np.inf)
    for pads in all_pads:
        chord = 2 * np.sin((pads.from_middle(theta) - pads.half_angle) / 2)
        squared = (r - pads.radius) ** 2 + (z - pads.height) ** 2 + np.abs(r) * pads.radius * chord**2
        least = np.minimum(least, np.sqrt(squared) / pads.reach)
    return least


def is_clear_of_ends(all_pads: Iterable[Pads], r: Floats, z: Floats, theta: Floats) -> Flags:
    return distance_from_ends(all_pads, r, z, theta) > 0.9995
