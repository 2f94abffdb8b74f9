"""A saddle on its shell: the joints and the angles of its plates, and the corners where theory is singular."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.binding.attached.hosts import HostStretch, stretch_of
from fem.binding.profile.geometry import Geometry
from fem.binding.profile.places import saddle_fractions
from fem.errors import InputError
from fem.model.attachments import Saddle
from fem.remarks import Note
from meshes.arrays import Flags, Floats
from meshes.attached.host import angles_of, turned
from meshes.profile.curves import R

_READ_AT = 0.5  # times sqrt(r t), from a singular corner
_PLATE_BEYOND = 12.0  # degrees by which a wear plate spans more than its saddle, unless it says otherwise


class Band(NamedTuple):
    """The members under ribs or a wear plate."""

    stretch: HostStretch
    ends: tuple[int, int]  # joints


@dataclass(frozen=True, eq=False)
class Seat:
    part: Saddle
    geometry: Geometry
    joint: int  # of the web
    member: int  # one that ends there
    ribs: Band | None
    plate: Band | None

    @cached_property
    def down(self) -> Floats:
        return turned(np.array([1.0, 0.0]), np.radians(np.array(self.part.angle)))

    @property
    def side(self) -> Floats:
        return np.cross([0, 0, 1.0], self.down)

    @property
    def half_span(self) -> float:
        return float(np.radians(self.part.span / 2))

    @property
    def half_span_of_plate(self) -> float:
        return float(np.radians((self.part.wear_plate or {}).get("span", self.part.span + _PLATE_BEYOND) / 2))

    @property
    def rib_offsets(self) -> Floats:
        """Their angles from the middle. They are evenly spaced from horn to horn."""
        count = int((self.part.ribs or {}).get("count", 0))
        return np.arcsin(np.sin(self.half_span) * (np.linspace(-1, 1, count) if count > 1 else np.zeros(count)))

    def offsets(self, angles: Floats) -> Floats:
        return (angles - np.radians(self.part.angle) + np.pi) % (2 * np.pi) - np.pi

    def _points(self, joints: Sequence[int], offsets: Floats | Sequence[float]) -> Floats:
        places = self.geometry.positions[list(joints), None]
        return turned(places, np.radians(self.part.angle) + np.asarray(offsets)).reshape(-1, 3)

    @cached_property
    def corners(self) -> dict[str, Floats]:
        """By what they are."""
        found = {"horn": self._points([self.joint], [-self.half_span, self.half_span])}
        if self.ribs:
            found["end of a rib"] = self._points(self.ribs.ends, self.rib_offsets)
        if self.plate:
            found["corner of a wear plate"] = self._points(
                self.plate.ends, [-self.half_span_of_plate, self.half_span_of_plate]
            )
        return found

    @cached_property
    def reach(self) -> float:
        """The distance from a corner at which its stress is read."""
        thickness = min(member.thickness_at(side) for member, side in self.geometry.meeting_at(self.joint))
        return _READ_AT * float(np.sqrt(self.geometry.positions[self.joint, R] * thickness))

    @cached_property
    def footprint(self) -> Floats:
        """Points all over what it covers of its shell."""
        joints = [self.joint, *(end for each in (self.ribs, self.plate) if each for end in each.ends)]
        return self._points(
            joints, np.linspace(-1, 1, 181) * (self.half_span_of_plate if self.plate else self.half_span)
        )

    def distance_from(self, points: Floats) -> float:
        return float(np.linalg.norm(points[:, None] - self.footprint, axis=-1).min())

    def is_under_plate(self, member: np.ndarray, points: Floats) -> Flags:
        within = np.abs(self.offsets(angles_of(points))) < self.half_span_of_plate - 1e-9
        return np.isin(member, self.plate.stretch.members if self.plate else ()) & within


def seat_of(part: Saddle, geometry: Geometry) -> Seat:
    """The shell has been cut at its web, and at the ends of its ribs and its wear plate."""
    fractions = saddle_fractions(part, geometry.curves_of(part.on))
    joint, bands = geometry.joint_at(part.on, fractions[0]), []
    for low, high in fractions[1:].reshape(-1, 2).tolist():
        members = [each.member for each in geometry.groups[part.on] if low < (each.start + each.end) / 2 < high]
        bands.append(
            Band(stretch_of(geometry, members), (geometry.joint_at(part.on, low), geometry.joint_at(part.on, high)))
        )
    member = next(each for each in geometry.selection(part.on) if joint in geometry.ends[each])
    seat = Seat(part, geometry, joint, member, bands[0] if part.ribs else None, bands[-1] if part.wear_plate else None)

    position, tangent = geometry.evaluate(part.on, fractions)
    if np.abs(tangent[:, R]).max() > np.sin(np.radians(45)) or position[:, R].min() <= 0:
        raise InputError("the shell must run within 45 degrees of the axis where a saddle stands; move it")
    if part.height < 1.02 * position[:, R].max():
        raise InputError(
            f"its `height` counts from the axis, and must clear the shell's radius, {position[:, R].max():g}"
        )
    if seat.plate and seat.half_span_of_plate < seat.half_span:
        raise InputError("its wear plate must `span` at least as much as it does")
    return seat


def check_apart(seat: Seat, others: Sequence[Seat]) -> None:
    for other in others:
        shared = {*_members(seat)} & {*_members(other)} or seat.joint == other.joint
        if shared and np.abs(seat.offsets(np.radians(np.array(other.part.angle)))) < _reach_around(
            seat
        ) + _reach_around(other):
            raise InputError(f"it overlaps {other.part.label}; move one")


def _members(seat: Seat) -> list[int]:
    return [member for band in (seat.ribs, seat.plate) if band for member in band.stretch.members]


def _reach_around(seat: Seat) -> float:
    return (seat.half_span_of_plate if seat.plate else seat.half_span) + 1e-3


def corner_notes(seat: Seat) -> Iterator[str]:
    yield Note(
        f"{seat.part.label}: shell theory is singular at each {' and each '.join(seat.corners)}. Peaks are taken no "
        f"nearer to them than {_READ_AT:g} sqrt(r t) = {seat.reach:.3g}; the stress at the weld itself is higher."
    )
