"""One step along a path, and the search for the limit points and bifurcations that lie within it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.algebra.newton import Iterate, Metric, NoConvergence, Problem, correct
from meshes.arrays import Floats

_BEND = 0.25  # the most radians between a step's chord and the tangent at either end
_CORNER = 1e-4  # a step this short may bend as it likes: contact makes true corners
_PLASTIC_CORNER = 0.02
_DRIFT = 0.1  # the most radians by which the direction of plastic flow may turn in a step
ACCURACY = 1e-4  # of the factor at an event on a plastic path
_SLACK = 3e-3  # of a step's length: how far from its end the tangent may have been found


class Pacing(NamedTuple):
    """How a path is followed."""

    end: float = 1.0  # the last factor. Without one, steps are measured against the way that lies behind.
    care: float = 1.0  # steps are so many times shorter
    is_plastic: bool = False  # then the path has many corners, and only leads forward
    beyond: Callable[[Problem, Iterate], str | None] | None = None  # the name of a bound that a state has passed
    gap: float = 0.02  # a path with no gap on this scale belongs to a perfect structure

    @property
    def bend(self) -> float:
        return _BEND / self.care if self.is_plastic else _BEND

    @property
    def corner(self) -> float:
        return _PLASTIC_CORNER / self.care if self.is_plastic else _CORNER


class Step(NamedTuple):
    length: float
    end: Iterate
    bend: float


class Event(NamedTuple):
    name: str  # "maximum" or "minimum" of the factor, "bifurcation", or the name of a bound
    point: Iterate
    harmonic: int = 0  # of a bifurcation into a shape with waves around


class _Mark(NamedTuple):
    """A point of a step, at an arc length from its start."""

    length: float
    point: Iterate


@dataclass(frozen=True, eq=False)
class Leg:
    """The path onward from one point. Nothing here changes the problem."""

    problem: Problem
    metric: Metric
    start: Iterate
    is_first: bool  # then the metric is a guess, so the factor is held in place of the arc length
    pacing: Pacing

    @property
    def pace(self) -> float:
        """d factor / d arc length."""
        return self.metric.pace(self.start)

    def step(self, length: float) -> Step:
        """It is shorter if it lands on the full load. Raises NoConvergence if it must be shorter still."""
        pacing = self.pacing
        lands = self.start.factor + 1.001 * length * self.pace >= pacing.end
        if lands:
            length = (pacing.end - self.start.factor) / self.pace
        end = self._reach(length, lands, slack=0.0 if lands else _SLACK * length)
        bend = self._bend(end)
        overshoots = end.sense != self.start.sense if lands else end.factor >= pacing.end
        if overshoots or (bend > pacing.bend and length > pacing.corner):
            raise NoConvergence("the path bends too sharply")
        return Step(length, end, bend)

    def survey(self, step: Step, watch: bool) -> tuple[int, list[Event]]:
        """The unstable modes at the end, and what lies on the way. To `watch` is to look for a bifurcation."""
        end = step.end
        unstable = self.problem.unstable_modes(end.unknowns, end.factor, roughly=True)
        if self.pacing.is_plastic:
            return unstable, self._plastic_events(step, watch, unstable)
        if end.sense != self.start.sense:
            limit = self._limit_point(step)
            if limit.factor >= self.pacing.end or (watch and unstable > 1 and step.length > _CORNER):
                raise NoConvergence("too much happens within one step")
            return unstable, [Event("maximum" if end.sense < 0 else "minimum", limit)]
        if watch and unstable:  # a bifurcation is worth an exact count
            unstable = self.problem.unstable_modes(end.unknowns, end.factor)
        if not (watch and unstable):
            return unstable, []
        return unstable, [Event("bifurcation", self._first_loss(end, self._is_unstable, may_have_jumped=True))]

    def refuse_a_jump(self, step: Step, before: int, after: int) -> None:
        """`before` and `after` count the unstable modes at its ends. Raises NoConvergence if it has left its branch.

        Along one branch, the count changes by one where the factor turns. Any other odd change is a bifurcation, or
        else a jump to a branch that may lead back, or round a closed loop.
        """

        def has_changed(point: Iterate) -> bool:
            count = self.problem.unstable_modes(point.unknowns, point.factor)
            return (count - before) % 2 != (point.sense != self.start.sense)

        if (after - before) % 2 != (step.end.sense != self.start.sense) and has_changed(step.end):
            self._bracket(step.end, has_changed, may_have_jumped=True)

    def _is_unstable(self, point: Iterate) -> bool:
        return self.problem.unstable_modes(point.unknowns, point.factor) > 0

    def _plastic_events(self, step: Step, watch: bool, unstable: int) -> list[Event]:
        """The count leaves out the path's own mode, so a bifurcation is told from a limit point by that alone."""
        end, events = step.end, []
        if end.sense != self.start.sense:
            end = self._plastic_limit_point(step)
            if end.factor >= self.pacing.end:
                raise NoConvergence("too much happens within one step")
            events, unstable = [Event("maximum", end)], watch and self._is_unstable(end)
        if watch and unstable:
            point = self._first_loss(end, self._is_unstable, may_have_jumped=False)
            if not events or point.factor < end.factor * (1 - 10 * ACCURACY):
                events.insert(0, Event("bifurcation", point))
        return events

    def passed_bound(self, end: Iterate) -> list[Event]:
        """The first place before `end` where the state passes one."""
        beyond = self.pacing.beyond
        if beyond is None or not (name := beyond(self.problem, end)):
            return []
        point = self._first_loss(end, lambda each: bool(beyond(self.problem, each)), may_have_jumped=False)
        return [Event(beyond(self.problem, point) or name, point)]

    def broken_symmetry(self, end: Iterate) -> list[Event]:
        """The first bifurcation before `end` into a shape with waves around, if there is one."""
        suspects = self.problem.unstable_harmonics(end.unknowns, end.factor)
        if not suspects:
            return []

        def is_unstable(point: Iterate) -> bool:
            nonlocal suspects  # they narrow down to those that give way first
            found = self.problem.unstable_harmonics(point.unknowns, point.factor, suspects)
            suspects = found or suspects
            return bool(found)

        point = self._first_loss(end, is_unstable, may_have_jumped=False)
        return [Event("bifurcation", point, suspects[len(suspects) // 2])]

    def _reach(self, length: float, lands: bool = False, slack: float = 0.0, near: Iterate | None = None) -> Iterate:
        """The point at this arc length, predicted from the start or from a point `near` it."""
        if near is None or self.is_first:
            near, rise = self.start, length * self.pace
        else:
            rise = (length - self._distance(near)) * self._rise_per_length(near)
        factor = self.pacing.end if lands else near.factor + rise
        return self._corrected(near.unknowns + rise * near.direction, factor, lands, slack)

    def _halfway(self, before: _Mark, after: _Mark) -> _Mark:
        """It is predicted by the cubic that has their places and their directions."""
        first, last = before.point, after.point
        early, late = ((after.length - before.length) / 8 * self._rise_per_length(each) for each in (first, last))
        unknowns = (first.unknowns + last.unknowns) / 2 + early * first.direction - late * last.direction
        found = self._corrected(unknowns, (first.factor + last.factor) / 2 + early - late)
        return _Mark((before.length + after.length) / 2, found)

    def _rise_per_length(self, point: Iterate) -> float:
        """Of the factor, where the length is measured along the start's tangent."""
        if self.is_first:
            return self.pace
        return 1 / float(self.metric.vector(point.direction, 1.0) @ self.metric.tangent(self.start))

    def _corrected(self, unknowns: Floats, factor: float, lands: bool = False, slack: float = 0.0) -> Iterate:
        start, metric = self.start, self.metric
        guess, hold_factor = replace(start, unknowns=unknowns, factor=factor), lands or self.is_first
        if self.pacing.is_plastic:  # each fibre that changes its mind spoils an iteration, but makes little difference
            found = correct(self.problem, metric, guess, hold_factor, 1e-6 if lands else 1e-5, 20, slack=slack or 1e-6)
        else:
            found = correct(self.problem, metric, guess, hold_factor, slack=slack)
        goes_with_the_factor = metric.chord(start, found) @ metric.tangent(replace(found, sense=1)) >= 0
        return replace(found, sense=1 if goes_with_the_factor else -1)

    def _distance(self, end: Iterate) -> float:
        """The length with which `_reach` gives this point."""
        if self.is_first:
            return end.factor / self.pace
        return float(self.metric.chord(self.start, end) @ self.metric.tangent(self.start))

    def _bend(self, end: Iterate) -> float:
        chord = self.metric.chord(self.start, end)
        length = float(np.linalg.norm(chord)) or 1.0
        bends = [float(np.linalg.norm(chord / length - self.metric.tangent(each))) for each in (self.start, end)]
        if self.pacing.is_plastic:
            # A stage starts with the elastic tangent, which is wrong at once if yielding goes on.
            drift = self.problem.drift(end.unknowns, end.factor) * _BEND / _DRIFT
            return max(drift, *(bends[1:] if self.is_first and self.start.unknowns.any() else bends))
        bend = max(bends)
        # A snap may hide between two ends that agree. The cubic through them then has little pace at its middle.
        first, last = self.pace, self.metric.pace(end)
        middle = 1.5 * (end.factor - self.start.factor) / length - (first + last) / 4
        if first * last > 0 and middle / first < 0.5 * min(1, last / first):
            return max(bend, 2 * _BEND)
        return bend

    def _limit_point(self, step: Step) -> Iterate:
        """The root of the pace, by the Illinois rule. The factor is level there, so its error is the pace's squared."""
        old_length, old_pace = 0.0, self.pace
        new_length, new_pace = step.length, self.metric.pace(step.end)
        small, found = 1e-5 * abs(new_pace - old_pace), None
        for _ in range(30):
            length = new_length - new_pace * (new_length - old_length) / (new_pace - old_pace)
            found = self._reach(length, near=found)
            pace = self.metric.pace(found)
            if abs(pace) <= small:
                break
            if pace * new_pace < 0:
                old_length, old_pace = new_length, new_pace
            else:  # the old end stays again; with half its weight it cannot hold the search back
                old_pace /= 2
            new_length, new_pace = length, pace
        return found or step.end

    def _plastic_limit_point(self, step: Step) -> Iterate:
        """By bisection, as it may be a corner."""
        rising, falling = _Mark(0.0, self.start), _Mark(self._distance(step.end), step.end)
        while self._may_differ(rising, falling):
            length = (rising.length + falling.length) / 2
            middle = _Mark(length, self._reach(length, near=rising.point))
            rising, falling = (middle, falling) if middle.point.sense > 0 else (rising, middle)
        return max(falling.point, rising.point, key=lambda point: point.factor)

    def _may_differ(self, first: _Mark, second: _Mark) -> bool:
        """Whether the factor may change notably between them."""
        pace = max(abs(self.metric.pace(each.point)) for each in (first, second))
        return pace * (second.length - first.length) > ACCURACY * max(abs(second.point.factor), self.metric.factor)

    def _first_loss(self, end: Iterate, is_unstable: Callable[[Iterate], bool], may_have_jumped: bool) -> Iterate:
        """The first point before `end` that is unstable."""
        stable, unstable = self._bracket(end, is_unstable, may_have_jumped)
        if may_have_jumped and stable is self.start and not self.is_first and is_unstable(self.start):
            # The last step's rough count missed it, so it lies just behind the start.
            return _on_the_chord(self._reach(-self.pacing.gap), self.start, is_unstable)
        return _on_the_chord(stable, unstable, is_unstable)

    def _bracket(
        self, end: Iterate, has_changed: Callable[[Iterate], bool], may_have_jumped: bool
    ) -> tuple[Iterate, Iterate]:
        """Two close points on either side of a change, by bisection. A gap in the path there shows a jump."""
        before, after = _Mark(0.0, self.start), _Mark(self._distance(end), end)
        is_corner = after.length <= _CORNER

        def is_wide() -> bool:
            length = after.length - before.length
            if not self.pacing.is_plastic or length > self.pacing.gap:
                return length > self.pacing.gap
            # A corner may lie between them, which a chord would cut.
            bend = np.linalg.norm(self.metric.tangent(before.point) - self.metric.tangent(after.point))
            return bool(bend * length > ACCURACY and self._may_differ(before, after))

        while is_wide():
            middle = self._halfway(before, after)
            if has_changed(middle.point):
                after = middle
            else:
                before = middle
        gap = np.linalg.norm(self.metric.chord(before.point, after.point))
        if may_have_jumped and not is_corner and gap > 1.5 * (after.length - before.length):
            raise NoConvergence("the step jumped to another branch")
        return before.point, after.point


def _on_the_chord(stable: Iterate, unstable: Iterate, is_unstable: Callable[[Iterate], bool]) -> Iterate:
    """Any closer, round-off would act on Newton's method as an imperfection; but so short a piece is straight."""
    for _ in range(40):
        if abs(unstable.factor - stable.factor) < 1e-5 * abs(unstable.factor):
            break
        unknowns, factor = (stable.unknowns + unstable.unknowns) / 2, (stable.factor + unstable.factor) / 2
        middle = replace(unstable, unknowns=unknowns, factor=factor)
        if is_unstable(middle):
            unstable = middle
        else:
            stable = middle
    return unstable
