"""A nozzle or an opening in its host, with the room that the cells round it have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elements.arrays import unit
from fem.binding.attached.hosts import HostStretch
from fem.binding.attached.seats import Seat
from fem.binding.profile.geometry import Geometry
from fem.errors import InputError
from fem.model.attachments import Nozzle, Penetration
from meshes.arrays import Flags, Floats
from meshes.attached.bore import Bore, perimeter
from meshes.errors import GeometryError

ROUND = np.linspace(0, 2 * np.pi, 96, endpoint=False)
_THICK = 4  # of the radius over the thickness


@dataclass(frozen=True, eq=False)
class Hole:
    part: Penetration
    stretch: HostStretch
    member: int  # that its axis passes through
    bore: Bore
    radius: float
    host_thickness: float

    @property
    def name(self) -> str:
        return self.part.name

    @property
    def rim_radius(self) -> float:
        """Of its pad, or else its own."""
        return self.part.pad["radius"] if self.part.pad else self.radius

    @cached_property
    def junction(self) -> Floats:
        return self.bore.cut(self.radius, ROUND)

    @cached_property
    def rim(self) -> Floats:
        return self.bore.cut(self.rim_radius, ROUND) if self.part.pad else self.junction

    @cached_property
    def span(self) -> tuple[float, float]:
        """The distances along the meridian between which its rim lies."""
        distances = self.bore.host.foot(self.rim).distance
        poles = np.array([0.0, self.bore.host.length])
        covered = poles[self.covers(self.bore.host.at(poles, np.zeros(2)).position, self.rim_radius)]
        return float(min(distances.min(), *covered, np.inf)), float(max(distances.max(), *covered, -np.inf))

    def covers(self, points: Floats, radius: float) -> Flags:
        """Which points of the host lie within this distance of the axis, on the near side of the vessel."""
        (distance, _), heights = self.bore.polar(points), self.bore.height(points)
        facing = self.bore.side * (self.bore.host.foot(points).normal @ self.bore.axis) > 0
        reach = np.abs(self.bore.height(self.rim)).max() + self.rim_radius
        return (distance < radius * (1 - 1e-9)) & facing & (np.abs(heights) <= reach)

    def on_junction(self, angles: Floats) -> Floats:
        return self.bore.cut(self.radius, angles, self.heights_between(self.junction, angles))

    def on_rim(self, angles: Floats) -> Floats:
        return self.bore.cut(self.rim_radius, angles, self.heights_between(self.rim, angles))

    def heights_between(self, curve: Floats, angles: Floats) -> Floats:
        return np.interp(angles, ROUND, self.bore.height(curve), period=2 * np.pi)

    def on_neck(self, fractions: Floats, angles: Floats) -> Floats:
        """From the junction to the end."""
        assert isinstance(self.part, Nozzle)
        start = self.on_junction(angles)
        return start + (fractions * (self.part.length - self.bore.height(start)))[..., None] * self.bore.axis

    def on_pad(self, fractions: Floats, angles: Floats) -> Floats:
        """From the junction to the rim."""
        inner, outer = (self.heights_between(each, angles) for each in (self.junction, self.rim))
        radii = self.radius + fractions * (self.rim_radius - self.radius)
        return self.bore.cut(radii, angles, inner + fractions * (outer - inner))


@dataclass(frozen=True, eq=False)
class Collar:
    """The band of mapped cells round an attachment's rim. Sizes are those of the coarsest mesh."""

    hole: Hole
    width: float
    gap: float  # that is left beyond it, up to the next joint or collar
    bending_zone: float  # sqrt(r t) of its host
    largest_cell: float
    cells_round: int
    outline: Floats

    @property
    def outer_cell(self) -> float:
        return perimeter(self.outline) / self.cells_round


def hole_of(part: Penetration, geometry: Geometry, stretch: HostStretch, member: int, fraction: float) -> Hole:
    """Its axis passes through this fraction of a member of the stretch."""
    own = geometry.members[member]
    distance = stretch.host.edges[stretch.members.index(member)] + fraction * own.curve.length
    foot = stretch.host.at(np.array([distance]), np.radians([part.angle]))
    axis = foot.normal[0] if part.direction is None else unit(np.array(part.direction))
    if abs(axis @ foot.normal[0]) < 0.2:
        raise InputError("its `direction` runs along its host; it must leave that at 12 degrees or more")
    bore = Bore(stretch.host, foot.position[0], axis)
    if bore.side < 0 and isinstance(part, Nozzle):
        raise InputError("its `direction` points to the inner face of its host; reverse it, or the host's walk")
    hole = Hole(part, stretch, member, bore, radius_of(part), float(own.thickness_at(fraction)))
    _check_fit(hole)
    return hole


def radius_of(part: Penetration) -> float:
    if not isinstance(part, Nozzle):
        if part.radius is None:
            raise InputError("the key `radius` is missing; add it")
        return part.radius
    if (part.radius is None) == (part.outside_diameter is None):
        raise InputError("give either `radius`, of its mid-surface, or `outside_diameter`")
    radius = part.radius or ((part.outside_diameter or 0) - part.thickness) / 2
    if part.thickness >= 2 * radius or part.corrosion >= part.thickness:
        raise InputError("its `thickness` must leave a bore, and exceed its `corrosion`; check their units")
    return radius


def thickness_warnings(hole: Hole) -> Iterator[str]:
    thickness = max(hole.host_thickness, hole.part.thickness if isinstance(hole.part, Nozzle) else 0.0)
    if hole.radius < _THICK * thickness:
        yield (
            f"{hole.part.label}: its radius is only {hole.radius / thickness:.2g} times the thickness of its wall or "
            "its host's. Shell theory gives its stresses only roughly."
        )


def _check_fit(hole: Hole) -> None:
    part = hole.part
    if hole.rim_radius <= hole.radius * (1.02 if part.pad else 0):
        raise InputError(f"its pad's `radius` counts from its axis, and must exceed its own, {hole.radius:g}")
    try:
        gap, point = _gap_to_limits(hole)
    except GeometryError:
        hole.bore.cut(hole.radius, ROUND)  # raises the same if the pad is not to blame
        raise InputError("a part of its pad misses its host, or only grazes it; make the pad smaller") from None
    if gap < _least_gap(hole):
        what = "runs off its host at" if gap <= 0 else f"leaves only {gap:.3g} of wall before"
        raise InputError(
            f'it {what} the point "{point}". It may cross a joint only where the wall runs on smoothly, with the same '
            "thickness and loads, and with no ring, support or load there; move it"
        )
    if isinstance(part, Nozzle) and part.length < (least := hole.bore.height(hole.junction).max() + part.thickness):
        raise InputError(f"its `length` counts along its axis from the host, and must exceed {least:.4g} to clear that")


def _least_gap(hole: Hole) -> float:
    return max(hole.host_thickness / 2, hole.rim_radius / 25)


def _gap_to_limits(hole: Hole) -> tuple[float, str]:
    low, high = hole.span
    gaps = [(limit - high if limit else low, point) for limit, point in hole.stretch.limits]
    return min(gaps, default=(np.inf, ""))


def _gap_between(one: Hole, other: Hole) -> float:
    """Negative if they overlap."""
    if one.stretch.members[0] != other.stretch.members[0]:
        return np.inf
    if one.covers(other.rim, one.rim_radius).any() or other.covers(one.rim, other.rim_radius).any():
        return -1.0
    return float(np.linalg.norm(one.rim[:, None] - other.rim, axis=-1).min())


def collar_of(hole: Hole, all_of_them: Sequence[Hole], seats: Sequence[Seat], size: float) -> Collar:
    """As wide as the host's curvature and its neighbours allow: mapped cells are the best, and cost the least."""
    host, rim, (low, high) = hole.bore.host, hole.rim_radius, hole.span
    room, _ = _gap_to_limits(hole)
    for other in (each for each in all_of_them if each is not hole):
        if (gap := _gap_between(hole, other)) < 2 * max(_least_gap(hole), _least_gap(other)):
            what = "overlaps" if gap < 1e-6 * rim else f"leaves only {gap:.3g} of wall to"
            raise InputError(f"it {what} {other.part.label}, pads included; move one")
        room = min(room, gap / 2)
    for seat in seats:
        if (gap := seat.distance_from(hole.rim)) < 2 * _least_gap(hole) or hole.covers(seat.footprint, rim).any():
            raise InputError(f"it overlaps or touches {seat.part.label}; move one")
        room = min(room, gap / 2)
    curvature_radius = min(host.sharpest_radius(low, high), size)
    seams = host.edges[1:-1]
    to_seam = np.maximum(seams - high, low - seams).min(initial=np.inf)
    bending_zone = np.sqrt(curvature_radius * hole.host_thickness)
    # Far out, its cells would be large and askew to the lines of curvature, and a thin wall would lock in them.
    wanted = min(0.8 * curvature_radius - rim, 4 * bending_zone, 0.6 * to_seam)
    width = min(max(wanted, 0.3 * rim), 0.3 * room)  # the triangles beyond it need the rest
    outline = hole.bore.beside(hole.rim, width)

    largest = 0.35 * min(host.sharpest_radius(low - width, high + width), size)
    if to_seam < width:  # a change of curvature bends the wall too
        largest = min(largest, 0.7 * bending_zone)
    steps = np.linalg.norm(np.diff(hole.junction, axis=0), axis=1)
    stretching = steps.max() / steps.min()  # of a slanted or a wide nozzle
    least = 30 if isinstance(hole.part, Nozzle) else 40  # a free edge has the steeper stresses
    cells = max(
        (least + 2 * min(hole.radius / bending_zone, 8)) * np.sqrt(stretching),
        perimeter(outline) / min(largest, 2.5 * (room - width)),
    )
    return Collar(hole, width, room - width, bending_zone, largest, 4 * int(np.ceil(min(cells, 120) / 4)), outline)
