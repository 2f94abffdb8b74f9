"""A saddle or a lug on its shell: the joints and the angles of its plates, and the corners where theory is singular.

Both are a web in the cross-section with ribs along the shell. A lug's web is its base plate, and its ribs are gussets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.binding.attached.hosts import HostStretch, stretch_of
from fem.binding.profile.geometry import Geometry
from fem.binding.profile.places import bracket_fractions
from fem.errors import InputError
from fem.model.attachments import Bracket, Lug, Saddle
from fem.remarks import Note
from meshes.arrays import Flags, Floats
from meshes.attached.host import angles_of, turned
from meshes.profile.curves import R, Z

_READ_AT = 0.5  # times sqrt(r t), from a singular corner
_PLATE_BEYOND = 12.0  # degrees by which a wear plate spans more than its saddle, unless it says otherwise
_GUSSET_AT_END = 0.25  # of its height at the shell


class Band(NamedTuple):
    """The members under the ribs or the plate."""

    stretch: HostStretch
    ends: tuple[int, int]  # joints


class Plates(NamedTuple):
    """Angles are counted from the middle."""

    half_span: float
    base: float  # the distance from the axis at which web and ribs end
    rib_offsets: Floats
    rib_thickness: float
    ribs_at_base: float  # the share of their width that is left there
    half_span_of_plate: float  # the web's, if there is no plate
    plate_thickness: float


@dataclass(frozen=True, eq=False)
class Seat:
    part: Bracket
    geometry: Geometry
    joint: int  # of the web
    member: int  # one that ends there
    plates: Plates
    ribs: Band | None
    plate: Band | None

    @cached_property
    def down(self) -> Floats:
        """Toward its base."""
        return turned(np.array([1.0, 0.0]), np.radians(np.array(self.part.angle)))

    @property
    def side(self) -> Floats:
        return np.cross([0, 0, 1.0], self.down)

    def offsets(self, angles: Floats) -> Floats:
        return (angles - np.radians(self.part.angle) + np.pi) % (2 * np.pi) - np.pi

    def dropped(self, points: Floats, shares: Floats | float) -> Floats:
        """From points of the shell, these shares of the way to the base."""
        return points + (shares * (self.plates.base - points @ self.down))[..., None] * self.down

    def on_web(self, shares: Floats | float, offsets: Floats) -> Floats:
        return self.dropped(self._points([self.joint], offsets), shares)

    def on_rib(self, shares: Floats, distances: Floats, offset: float) -> Floats:
        """`distances` run along the band, where the rib meets the shell."""
        assert self.ribs
        host = self.ribs.stretch.host
        at_web = host.foot(self._points([self.joint], [0.0])).distance
        narrowed = at_web + (distances - at_web) * (1 - shares * (1 - self.plates.ribs_at_base))
        return self.dropped(host.at(narrowed, np.radians(np.array(self.part.angle)) + offset).position, shares)

    def normals_of_ribs(self, points: Floats) -> Floats:
        """On a cone they lean, as they follow its meridians."""
        assert self.ribs
        host = self.ribs.stretch.host
        position, tangent = host.meridian(np.linspace(0, host.length, 50))
        order, widening = np.argsort(position[:, Z]), tangent[:, R] / tangent[:, Z] / position[:, R]
        lean = points @ self.side * np.interp(points[:, 2], position[order, Z], widening[order])
        return (self.side - np.outer(lean, [0, 0, 1])) / np.hypot(1, lean)[:, None]

    def _points(self, joints: Sequence[int], offsets: Floats | Sequence[float]) -> Floats:
        places = self.geometry.positions[list(joints), None]
        return turned(places, np.radians(self.part.angle) + np.asarray(offsets)).reshape(-1, 3)

    @cached_property
    def corners(self) -> dict[str, Floats]:
        """Those on the shell, by what they are."""
        plates, sides = self.plates, np.array([-1, 1])
        of_web, of_rib, of_plate = (
            ("horn", "end of a rib", "corner of a wear plate")
            if isinstance(self.part, Saddle)
            else ("end of a base plate", "end of a gusset", "corner of a pad")
        )
        found = {of_web: self._points([self.joint], plates.half_span * sides)}
        if self.ribs:
            ends = self._points(self.ribs.ends, plates.rib_offsets)
            found[of_rib] = ends[np.linalg.norm(ends[:, None] - found[of_web], axis=2).min(axis=1) > 1e-6 * self.reach]
        if self.plate:
            found[of_plate] = self._points(self.plate.ends, plates.half_span_of_plate * sides)
        return found

    @cached_property
    def corners_of_base(self) -> Floats:
        """Where a free edge meets the held one."""
        found = [self.on_web(1.0, self.plates.half_span * np.array([-1, 1]))]
        if self.ribs:
            ends = np.array([0, self.ribs.stretch.host.length])
            found += [self.on_rib(np.ones(2), ends, offset) for offset in self.plates.rib_offsets]
        return np.concatenate(found)

    @cached_property
    def reach(self) -> float:
        """The distance from a corner at which its stress is read."""
        thickness = min(member.thickness_at(side) for member, side in self.geometry.meeting_at(self.joint))
        return _READ_AT * float(np.sqrt(self.geometry.positions[self.joint, R] * thickness))

    @cached_property
    def footprint(self) -> Floats:
        """Points round and across what it covers of its shell."""
        half_span = self.plates.half_span_of_plate
        found = [self._points([self.joint], np.linspace(-1, 1, 181) * half_span)]
        for host in (each.stretch.host for each in (self.ribs, self.plate) if each):
            angles = np.radians(self.part.angle) + np.linspace(-1, 1, 91) * half_span
            found.append(host.at(np.linspace(0, host.length, 21)[:, None], angles).position.reshape(-1, 3))
        return np.concatenate(found)

    def distance_from(self, points: Floats) -> float:
        return float(np.linalg.norm(points[:, None] - self.footprint, axis=-1).min())

    def is_under_plate(self, member: np.ndarray, points: Floats) -> Flags:
        within = np.abs(self.offsets(angles_of(points))) < self.plates.half_span_of_plate - 1e-9
        return np.isin(member, self.plate.stretch.members if self.plate else ()) & within


def seat_of(part: Bracket, geometry: Geometry) -> Seat:
    """The shell has been cut at its web, and at the ends of its ribs and its plate."""
    fractions = bracket_fractions(part, geometry.curves_of(part.on))
    position, tangent = geometry.evaluate(part.on, fractions)
    if np.abs(tangent[:, R]).max() > np.sin(np.radians(45)) or position[:, R].min() <= 0:
        raise InputError("the shell must run within 45 degrees of the axis where it stands; move it")
    joint, bands = geometry.joint_at(part.on, fractions[0]), []
    for low, high in np.sort(fractions[1:].reshape(-1, 2)).tolist():
        members = [each.member for each in geometry.groups[part.on] if low < (each.start + each.end) / 2 < high]
        ends = geometry.joint_at(part.on, low), geometry.joint_at(part.on, high)
        bands.append(Band(stretch_of(geometry, members), ends))
    member = next(each for each in geometry.selection(part.on) if joint in geometry.ends[each])
    plates = _plates_of_lug(part, position[:, R]) if isinstance(part, Lug) else _plates_of_saddle(part, position[:, R])
    ribs, plate = bands[0] if part.rib_span else None, bands[-1] if part.plate_span else None
    return Seat(part, geometry, joint, member, plates, ribs, plate)


def _plates_of_saddle(saddle: Bracket, radii: Floats) -> Plates:
    assert isinstance(saddle, Saddle)
    if saddle.height < 1.02 * radii.max():
        raise InputError(
            f"its `height` counts from the axis, and must clear the shell: give {1.02 * radii.max():g} or more"
        )
    ribs, plate = saddle.ribs or {}, saddle.wear_plate or {"span": saddle.span}
    span_of_plate = plate.get("span", saddle.span + _PLATE_BEYOND)
    if span_of_plate < saddle.span:
        raise InputError("its wear plate must `span` at least as much as it does")
    half_span = float(np.radians(saddle.span / 2))
    return Plates(
        half_span=half_span,
        base=saddle.height,
        rib_offsets=_evenly_spaced(int(ribs.get("count", 0)), half_span),
        rib_thickness=ribs.get("thickness", saddle.thickness),
        ribs_at_base=1.0,
        half_span_of_plate=float(np.radians(span_of_plate / 2)),
        plate_thickness=plate.get("thickness", 0.0),
    )


def _plates_of_lug(lug: Lug, radii: Floats) -> Plates:
    radius, pad = float(radii[0]), lug.pad or {"margin": 0.0, "thickness": 0.0}
    if lug.width > radius:
        raise InputError(f"its `width` may be at most the shell's radius, {radius:g}")
    if radius + lug.length < radii.max() + lug.thickness:
        least = radii.max() + lug.thickness - radius
        raise InputError(f"its `length` counts from the shell's mid-surface, and must exceed {least:.4g} to clear that")
    half_span = float(np.arcsin(lug.width / 2 / radius))
    return Plates(
        half_span=half_span,
        base=radius + lug.length,
        rib_offsets=_evenly_spaced(lug.gussets, half_span),
        rib_thickness=lug.thickness,
        ribs_at_base=_GUSSET_AT_END,
        half_span_of_plate=half_span + pad["margin"] / radius,
        plate_thickness=pad["thickness"],
    )


def _evenly_spaced(count: int, half_span: float) -> Floats:
    """The angles of ribs from one end of the web to the other."""
    return np.arcsin(np.sin(half_span) * (np.linspace(-1, 1, count) if count > 1 else np.zeros(count)))


def check_apart(seat: Seat, others: Sequence[Seat]) -> None:
    for other in others:
        apart = abs(seat.offsets(np.radians(np.array(other.part.angle))))
        gap = np.linalg.norm(np.subtract(*seat.geometry.positions[[seat.joint, other.joint]]))
        is_level = _joints(seat) & _joints(other) or gap < (seat.part.thickness + other.part.thickness) / 2
        if is_level and apart < seat.plates.half_span_of_plate + other.plates.half_span_of_plate + 2e-3:
            raise InputError(f"it overlaps {other.part.label}; move one")


def _joints(seat: Seat) -> set[int]:
    members = [member for band in (seat.ribs, seat.plate) if band for member in band.stretch.members]
    return {seat.joint, *seat.geometry.ends[members].ravel().tolist()}


def corner_notes(seats: Sequence[Seat]) -> Iterator[str]:
    """One for all that are alike."""
    labels: dict[str, list[str]] = {}
    for seat in seats:
        text = (
            f"shell theory is singular at each {' and each '.join(seat.corners)}. Peaks are taken no nearer to them "
            f"than {_READ_AT:g} sqrt(r t) = {seat.reach:.3g}; the stress at the weld itself is higher."
        )
        labels.setdefault(text, []).append(seat.part.label)
    return (Note(f"{', '.join(own)}: {text}") for text, own in labels.items())
