"""A shell or a head on its way to becoming members: it is cut at its courses, and at the points that are put on it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from fem.binding.profile.geometry import Member, Stretch
from fem.binding.profile.places import SAME_PLACE, edges_of
from fem.binding.profile.shapes import Walk
from fem.binding.walls import BoundWall
from fem.errors import InputError
from fem.model.parts import Head, Shell, thickness_of
from fem.model.references import NO_THICKNESS
from meshes.arrays import Floats
from meshes.profile.curves import Curve

_ROUNDING = 1e-4  # of the length, by which courses may miss it


class Run:
    """Fractions are those of the whole shell or head, unless a name goes with them."""

    def __init__(self, part: Shell | Head, walk: Walk, wall: BoundWall) -> None:
        self.part, self._walk, self._wall = part, walk, wall
        self._edges = edges_of(walk.curves)
        self.stops = dict(zip(self._edges.tolist(), walk.stops, strict=True))  # the names of its joints
        self.spans = {part.name: (0.0, 1.0)}  # of each name that it offers
        for name, span in zip(walk.names, pairwise(self._edges.tolist()), strict=True):
            self.spans.setdefault(name, span)
        self._courses = (part.courses or ()) if isinstance(part, Shell) else ()
        self._seams = self._cut_courses()
        thicknesses = [each for _, each in self._courses] or thickness_of(part)
        if thicknesses is None:
            raise InputError(NO_THICKNESS)
        self._thicknesses = np.array(thicknesses, ndmin=1)
        if part.corrosion >= self._thicknesses.min():
            raise InputError(f"`corrosion` leaves nothing of a thickness of {self._thicknesses.min():g}")

    def _cut_courses(self) -> list[float]:
        if not self._courses:
            return []
        if self.part.thickness is not None:
            raise InputError("`thickness` and `courses` each set the thickness; keep one")
        distances = np.cumsum([0, *(length for length, _ in self._courses)])
        length = sum(each.length for each in self._walk.curves)
        if abs(distances[-1] / length - 1) > _ROUNDING:
            raise InputError(f"its `courses` add up to {distances[-1]:.6g}, but its length is {length:.6g}; mend one")
        inner = enumerate((distances[1:-1] / length).tolist(), 1)
        seams = [0.0, *(self._stop_near(each, f"{self.part.name}.seam{number}") for number, each in inner), 1.0]
        self.spans |= {f"{self.part.name}.{number}": span for number, span in enumerate(pairwise(seams), 1)}
        return seams

    def _stop_near(self, fraction: float, name: str) -> float:
        """One that is there already, or else a new one with this name."""
        nearest = min(self.stops, key=lambda each: abs(each - fraction))
        if abs(nearest - fraction) <= SAME_PLACE:
            return nearest
        if getattr(self.part, "lamellae", None):
            raise InputError(f'the `lamellae` of "{self.part.name}" cannot be cut by a course or a point')
        self.stops[fraction] = name
        return fraction

    def cut(self, on: str, fraction: float, name: str) -> str:
        """Puts a point at a fraction of the shell `on`. Returns the joint there, which may be an older one."""
        start, end = self.spans[on]
        return self.stops[self._stop_near(start + fraction * (end - start), name)]

    def _curve_between(self, start: float, end: float) -> tuple[int, Curve]:
        """Both lie on one of its curves. Also that curve's number."""
        index = int(np.searchsorted(self._edges, (start + end) / 2)) - 1
        low, high = self._edges[index : index + 2]
        return index, self._walk.curves[index].between((start - low) / (high - low), (end - low) / (high - low))

    def curves_of(self, on: str) -> list[Curve]:
        start, end = self.spans[on]
        stops = [start, *self._edges[(self._edges > start) & (self._edges < end)], end]
        return [self._curve_between(*each)[1] for each in pairwise(stops)]

    def position(self, fraction: float) -> Floats:
        index = min(int(np.searchsorted(self._edges, fraction, "right")), len(self._walk.curves)) - 1
        low, high = self._edges[index : index + 2]
        position, _ = self._walk.curves[index].evaluate(np.array((fraction - low) / (high - low)))
        return position

    def _thickness_table(self, start: float, end: float) -> Floats:
        values = self._thicknesses - self.part.corrosion
        if self._courses:
            values = values[[np.searchsorted(self._seams, (start + end) / 2) - 1]]
        if len(values) == 1:
            return np.column_stack([[0.0, 1.0], values.repeat(2)])
        given = Stretch(0, start, end).own(np.arange(len(values)) / (len(values) - 1))
        own = np.array([0, *given[(given > 0) & (given < 1)], 1])
        return np.column_stack([own, np.interp(own, given, values)])

    def members(self) -> Iterator[Member]:
        for start, end in pairwise(sorted(self.stops)):
            index, curve = self._curve_between(start, end)
            name = self._walk.names[index]
            low, high = self.spans[name]
            yield Member(
                name,
                curve,
                (self.stops[start], self.stops[end]),
                self._thickness_table(start, end),
                self._wall,
                span=((start - low) / (high - low), (end - low) / (high - low)),
                drawn=self.part.drawn,
                corrosion=self.part.corrosion,
                beam_on_ring=getattr(self.part, "element", None) == "beam-on-ring",
                lamellae=getattr(self.part, "lamellae", None) or 0,
            )

    def groups(self, first_member: int) -> Iterator[tuple[str, Sequence[Stretch]]]:
        pieces = list(enumerate(pairwise(sorted(self.stops)), first_member))
        for name, (low, high) in self.spans.items():
            inside = [(member, start, end) for member, (start, end) in pieces if low <= start and end <= high]
            yield name, [Stretch(member, (a - low) / (high - low), (b - low) / (high - low)) for member, a, b in inside]
