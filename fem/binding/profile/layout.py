"""Lays out a model's points, shells and heads as a `Geometry`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fem.binding.profile.geometry import COINCIDENT, Geometry, Member, Stretch
from fem.binding.profile.half_turns import half_turn_remarks
from fem.binding.profile.junctions import check_junctions
from fem.binding.profile.places import bracket_fractions, fraction_of, fractions_where, ring_fractions
from fem.binding.profile.runs import Run
from fem.binding.profile.shapes import walk_of_head, walk_of_shell
from fem.binding.walls import bind_wall
from fem.errors import Findings, InputError, listing, look_up
from fem.model.loads import Tendon
from fem.model.messages import label
from fem.model.model import Model
from fem.model.parts import Head, Shell
from meshes.arrays import Floats
from meshes.profile.curves import R, Z


def build_geometry(model: Model, findings: Findings) -> Geometry:
    if not model.shells and not model.heads:
        raise InputError("the model has no shell; add a [[shell]] or a [[head]]")
    if (model.kind == "prism") != (model.length is not None):
        raise InputError('length: kind = "prism" needs it, and no other kind takes it; give both or neither')
    layout = _Layout(model, findings)
    findings.raise_problems()
    layout.build()
    findings.raise_problems()
    layout.cut_for_parts()

    members: list[Member] = []
    groups: dict[str, Sequence[Stretch]] = {}
    for run in layout.runs_in_order():
        for name, group in run.groups(first_member=len(members)):
            if name in groups:
                findings.problems.append(f'shell "{name}", name: two shells or heads have this name; rename one')
            groups[name] = group
        members += run.members()
    geometry = Geometry(model.kind == "revolution", layout.points, members, groups, layout.aliases)
    _check_axis(geometry, findings)
    check_junctions(geometry, findings)
    findings.raise_problems()
    findings.warnings += half_turn_remarks(geometry, layout.half_turns)
    return geometry


class _Layout:
    """A point may lie on a shell that starts at another such point, so each is built once all it needs is there."""

    def __init__(self, model: Model, findings: Findings) -> None:
        self._model, self._findings = model, findings
        self.points = _given_points(model, findings)
        self.aliases: dict[str, str] = {}
        self.half_turns: list[str] = []
        self._parts: list[Shell | Head] = [*model.shells, *model.heads]
        self._runs: dict[int, Run] = {}  # by the part's number
        self._by_name: dict[str, Run] = {}
        self._places = {name: each for name, each in model.points.items() if isinstance(each, Mapping)}

    def runs_in_order(self) -> list[Run]:
        return [self._runs[number] for number in sorted(self._runs)]

    def build(self) -> None:
        waiting = dict(enumerate(self._parts))
        while True:
            parts = [number for number, part in waiting.items() if self.points.keys() >= set(_points_needed(part))]
            for number in parts:
                self._build(number, waiting.pop(number))
            places = [name for name, place in self._places.items() if place["on"] in self._by_name]
            for name in places:
                self._place(name, self._places.pop(name))
            if not (parts or places):
                break
        if self._findings.problems and self._places:  # what still waits may only follow from those
            return
        self._explain_waiting(waiting)

    def _explain_waiting(self, waiting: Mapping[int, Shell | Head]) -> None:
        unbuilt = {part.name for part in waiting.values()}
        for name, place in self._places.items():
            with self._findings.at(f'point "{name}"'):
                if place["on"] not in unbuilt and place["on"].rpartition(".")[0] not in unbuilt:
                    look_up("shell", place["on"], self._by_name)
        for number, part in waiting.items():
            if not self._places.keys() & set(_points_needed(part)):
                self._build(number, part)  # which names the point that is unknown
        if self._places and not self._findings.problems:
            self._findings.problems.append(
                f'point "{next(iter(self._places))}": the points {listing(self._places)} lie on shells that start or '
                "end at them; give one of them as [r, z]"
            )

    def _build(self, number: int, part: Shell | Head) -> None:
        with self._findings.at(f'{"head" if isinstance(part, Head) else "shell"} "{part.name}"'):
            if isinstance(part, Head):
                walk = walk_of_head(part, self._model, self.points)
            else:
                walk = walk_of_shell(part, self._model, self.points, self.half_turns)
            walk = walk._replace(stops=[self.aliases.get(each, each) for each in walk.stops])
            radius = max(float(each.extremes[:, R].max()) for each in walk.curves)
            run = Run(part, walk, bind_wall(part, self._model, radius))
            given = {self.aliases.get(each, each) for each in _points_needed(part)}
            for fraction, name in run.stops.items():
                if name in given:
                    continue
                if name in self._model.points or name in self.points:
                    raise InputError(f'it makes the point "{name}", which exists already; rename one of them')
                self.points[name] = run.position(fraction)
                if isinstance(part, Head) and name == f"{part.name}.pole":
                    self.points[name][R] = 0.0
            self._runs[number] = run
            self._by_name |= dict.fromkeys(run.spans, run)

    def _place(self, name: str, place: Mapping[str, Any]) -> None:
        with self._findings.at(f'point "{name}"'):
            on = place["on"]
            joint = self._cut(on, fraction_of(place, self._by_name[on].curves_of(on)), name)
            if joint != name:
                self.aliases[name], self.points[name] = joint, self.points[joint]

    def _cut(self, on: str, fraction: float, name: str) -> str:
        run = self._by_name[on]
        joint = run.cut(on, fraction, name)
        if joint not in self.points:
            start, end = run.spans[on]
            self.points[joint] = run.position(start + fraction * (end - start))
        return joint

    def cut_for_parts(self) -> None:
        """Rings, tendons, saddles and lugs stand on joints. Mistakes in their names are told when they are bound."""
        for index, ring in enumerate(self._model.rings):
            if ring.on in self._by_name and (ring.count or ring.spacing):
                with self._findings.at(label("ring", index, ring)):
                    self._cut_at(ring.on, ring_fractions(ring, self._by_name[ring.on].curves_of(ring.on)))
        for index, load in enumerate(self._model.loads):
            if isinstance(load, Tendon):
                with self._findings.at(label("load", index, load)):
                    names = [load.on] if isinstance(load.on, str) else load.on or [each.name for each in self._parts]
                    for on in (each for each in names if each in self._by_name):
                        curves = self._by_name[on].curves_of(on)
                        self._cut_at(on, np.concatenate([fractions_where(curves, Z, z) for z in load.heights]))
        for part in (*self._model.saddles, *self._model.lugs):
            if part.on in self._by_name and len(part.place) == 2:
                with self._findings.at(part.label):
                    self._cut_at(part.on, bracket_fractions(part, self._by_name[part.on].curves_of(part.on)))

    def _cut_at(self, on: str, fractions: Floats) -> None:
        for fraction in fractions.tolist():
            self._cut(on, fraction, f"{on} at {fraction:.8g}")


def _points_needed(part: Shell | Head) -> list[str]:
    return [part.at] if isinstance(part, Head) else [part.from_, part.to]


def _given_points(model: Model, findings: Findings) -> dict[str, Floats]:
    points = {name: np.array(point) for name, point in model.points.items() if not isinstance(point, Mapping)}
    widest = max((abs(point[R]) for point in points.values()), default=0.0)
    for name, point in points.items() if model.kind == "revolution" else ():
        if abs(point[R]) <= COINCIDENT * widest:  # such as R cos(90 degrees)
            point[R] = 0.0
        elif point[R] < 0:
            findings.problems.append(f'point "{name}": r = {point[R]:g} lies across the axis; give [r, z] with r >= 0')
    return points


def _check_axis(geometry: Geometry, findings: Findings) -> None:
    near = COINCIDENT * geometry.size
    for member in geometry.members:
        radii = member.curve.extremes[:, 0]
        # A spline that ends on the axis may not dip across it, and no curve may touch it on the way.
        if geometry.revolved and (radii.max() <= near or np.any(radii[1:-1] <= near)):
            findings.problems.append(
                f'shell "{member.name}": it runs along or across the axis; only its ends may have r = 0'
            )
