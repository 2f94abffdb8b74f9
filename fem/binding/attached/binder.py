"""Binds a revolution with nozzles, openings, saddles and lugs."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from elements.sections.drawn import as_drawn
from elements.sections.section import Section
from elements.sections.wall import Sections
from fem.binding.attached.clearance import check_neck, inward_warnings
from fem.binding.attached.holes import Hole, collar_of, hole_of, radius_of, thickness_warnings
from fem.binding.attached.hosts import stretch_of, stretch_through
from fem.binding.attached.seats import Seat, check_apart, corner_notes, seat_of
from fem.binding.attached.structure import AttachedStructure
from fem.binding.cases import Case
from fem.binding.imperfections.deviations import Deviation
from fem.binding.loads import BoundLoad
from fem.binding.profile.actions import Action
from fem.binding.profile.places import fraction_of
from fem.binding.profile.structure import ProfileBinder
from fem.binding.structure import material_of
from fem.binding.walls import BoundWall, solid_wall
from fem.errors import Findings, InputError, look_up, unknown
from fem.model.added_walls import AddedWall, added_walls, brackets_of, end_of, penetrations_of
from fem.model.attachments import Attached, Bracket, Lug, Nozzle, Penetration
from fem.model.loads import DEFAULT_CASE, Distributed, Heat, Pipe
from fem.model.loads.fitted import Outline
from fem.model.materials import Material
from fem.model.messages import label
from fem.model.model import Model, attachments_of
from fem.model.parts import Head, Probe, Shell, Support
from fem.remarks import Note
from meshes.arrays import Integers
from meshes.attached.host import turned


class AttachedBinder(ProfileBinder):
    def __init__(self, model: Model, findings: Findings) -> None:
        self._ends = {end_of(each) for each in attachments_of(model) if isinstance(each, Nozzle | Lug)}
        super().__init__(model, findings, elsewhere=self._ends)
        self._count = len(self._geometry.members)
        self._added = dict(enumerate(added_walls(model), self._count))
        self._places: dict[str, tuple[int, float]] = {}  # by name, the member and its fraction
        for part in attachments_of(model):
            with findings.at(part.label):
                self._place(part)
        findings.raise_problems()
        for index, support in enumerate(model.supports):
            with findings.at(label("support", index, support)):
                self._check_support(support)

    def _place(self, part: Attached) -> None:
        geometry = self._geometry
        if part.on in [each.name for each in self._added.values()] and part.on not in geometry.groups:
            raise InputError(f'"{part.on}" is an attachment itself, and carries no other; name a shell or a head')
        names = {part.name, *(each.name for each in self._added.values() if each.part == part)}
        if part.name in self._places or names & geometry.groups.keys():
            raise InputError("another shell or attachment has this name; rename one")
        if f"{part.name}.end" in geometry.points:
            raise InputError(f'it makes the rim "{part.name}.end", which is a point already; rename one')
        if len(part.place) != 2:
            raise InputError("its place on the shell needs just one of `at`, `z` and `r`")
        fraction = fraction_of(part.place, geometry.curves_of(part.on))
        piece = next(each for each in geometry.groups[part.on] if fraction <= each.end)
        self._places[part.name] = piece.member, float(piece.own(np.array(fraction)))
        if isinstance(part, Penetration):
            radius_of(part)
        if isinstance(part, Nozzle | Bracket) and part.material:
            material_of(part.material, self._model)

    def _check_support(self, support: Support) -> None:
        if (support.name or support.at) in [each.name for each in brackets_of(self._model)]:
            raise InputError("a saddle or a lug has this name, and is a support too; give this one another `name`")
        if support.at not in self._ends:
            return
        if support.at not in map(end_of, self._model.nozzles):
            raise InputError("a lug is a support by itself; choose its kind with the lug's key `support`")
        nozzle = next(each for each in self._model.nozzles if end_of(each) == support.at)
        if nozzle.flexibility:
            raise InputError(f"it would hold the end whose `flexibility` {nozzle.label} asks for; drop one of the two")
        if support.spring:
            perimeter = 2 * np.pi * radius_of(nozzle)
            whole = ", ".join(f"{axis} = {perimeter * each:.4g}" for axis, each in support.spring.items())
            text = f'The `spring` at "{support.at}" is per unit length of that rim. The whole of it has {whole}.'
            self._findings.warnings.append(Note(text))
        words = [support.fix] if isinstance(support.fix, str) else support.fix or ()
        if support.cos or support.sin or support.around or "symmetry" in words:
            raise InputError("a nozzle's end takes neither `cos`, `sin` and `around` nor a symmetry")
        if foreign := {*words, *(support.spring or ()), *(support.displace or ())} & {"r", "t", "rotation"}:
            raise InputError(f'a nozzle\'s end has no direction "{min(foreign)}"; use x, y, z, rx, ry and rz')

    def _wall(self, wall: AddedWall) -> BoundWall:
        """It is made as its host is, unless a nozzle, a saddle or a lug names a material."""
        if isinstance(wall.part, Nozzle | Bracket) and wall.part.material and not wall.lies_in_host:
            return solid_wall(material_of(wall.part.material, self._model), self._model)
        return self._geometry.members[self._places[wall.part.name][0]].wall

    def walls_named(self, on: str | Sequence[str] | None) -> Integers:
        """What is named, and the necks, pads and wear plates on that."""
        names, own = [on] if isinstance(on, str) else on, [each.name for each in self._added.values()]
        for name in names or ():
            if name not in own and name not in self._geometry.groups:
                raise InputError(unknown("shell", name, [*self._geometry.groups, *own]))
        members = super().walls_named(names and [each for each in names if each not in own])
        added = [
            number
            for number, each in self._added.items()
            if each.name in (names or ()) or (self._places[each.part.name][0] in members and not each.is_support)
        ]
        return np.array([*members, *added], dtype=np.intp)

    def materials_of(self, walls: Integers) -> list[Material]:
        added = [
            each for wall in walls[walls >= self._count].tolist() for each in self._wall(self._added[wall]).materials
        ]
        return [*super().materials_of(walls[walls < self._count]), *added]

    def bar_materials(self) -> list[Material]:
        """Saddles and lugs take the loads that rings take."""
        supports = [self._wall(each) for each in self._added.values() if each.is_support]
        return [*super().bar_materials(), *(each for wall in supports for each in wall.materials)]

    def displacing_cases(self) -> list[str]:
        at_ends = (each for each in self._model.supports if each.at in self._ends and each.displace)
        return [*super().displacing_cases(), *(each.case or DEFAULT_CASE for each in at_ends)]

    def outline(self, walls: Integers) -> Outline:
        if not np.any(walls < self._count):
            raise InputError("its keys need a shell of the revolution; name the attachment's host in `on`")
        return super().outline(walls[walls < self._count])

    def place_load(self, load: BoundLoad) -> None:
        own, members = load.load, load.walls[load.walls < self._count]
        if isinstance(own, Heat):
            raise InputError('conduction does not reach attachments; give "temperature" loads')
        if isinstance(own, Pipe) and isinstance(own.at, str):
            look_up("point", own.at, dict.fromkeys([*sorted(self._ends), *self._geometry.points]))
        if getattr(own, "at", None) in self._ends:
            if not isinstance(own, Pipe):
                raise InputError('the end of a nozzle or a lug takes its force and moment as type = "pipe"')
            self._actions[load] = []
        elif len(load.walls) and not len(members):
            if not isinstance(own, Distributed) or own.vary or own.along:
                raise InputError("it needs a shell of the revolution; name the attachment's host in `on`")
            self._actions[load] = []
        else:
            super().place_load(on_members := replace(load, walls=members))
            self._actions[load] = self._actions.pop(on_members)

    def place_probe(self, probe: Probe) -> None:
        wall = next((each for each in self._added.values() if each.name == probe.on), None)
        if wall is None:
            super().place_probe(probe)
        elif isinstance(wall.part, Bracket):
            raise InputError("a saddle or a lug takes no probe; one on its host reads the plate beneath it too")
        elif probe.at is None or probe.y is not None:
            raise InputError("on a nozzle or a pad, give the fraction `at` from the junction, and the `angle`")
        else:
            self._probes[probe.name] = probe.at

    def _needs_the_surface(self) -> str | None:
        return "a nozzle, an opening, a saddle or a lug"

    def structure(self, cases: Sequence[Case], deviations: Sequence[Deviation]) -> AttachedStructure:
        findings, geometry = self._findings, self._geometry
        findings.raise_problems()
        holes, seats, collars = self._holes(), self._seats(), []
        findings.raise_problems()
        for hole in holes:
            with findings.at(hole.part.label):
                collars.append(collar_of(hole, holes, seats, geometry.size))
                check_neck(hole, holes, geometry)
            findings.warnings += [*thickness_warnings(hole), *inward_warnings(hole, geometry)]
        self._check_probes(holes)
        self._check_plates()
        plain = super().structure(cases, deviations)
        hosting = {each.stretch.members[0]: each.stretch for each in holes}
        within = {member for each in hosting.values() for member in each.members}
        others = [stretch_of(geometry, [each]) for each in range(self._count) if each not in within]
        sections = [
            *(self._sections[each] for each in range(self._count)),
            *map(self._added_section, self._added.values()),
        ]
        common: dict[str, Any] = {each.name: getattr(plain, each.name) for each in fields(plain)}
        common["sections"] = Sections(sections)
        return AttachedStructure(
            **common,
            collars=collars,
            seats=seats,
            added=self._added,
            hosts={name: member for name, (member, _) in self._places.items()},
            stretches=[*hosting.values(), *others],
            actions=self._actions,
        )

    def _check_plates(self) -> None:
        parts: list[Shell | Head] = [*self._model.shells, *self._model.heads]
        given = tuple(f"{each.name}." for each in parts if each.stiffness)
        for wall in self._added.values():
            if wall.lies_in_host and f"{wall.part.on}.".startswith(given):
                self._findings.problems.append(
                    f"{wall.part.label}: its plate cannot add to a wall whose `stiffness` is given; use `layers`"
                )

    def _added_section(self, wall: AddedWall) -> Section:
        if wall.lies_in_host:
            return self._sections[self._places[wall.part.name][0]]
        corrosion = wall.part.corrosion if isinstance(wall.part, Nozzle) else 0.0
        return as_drawn(self._wall(wall).solid, "middle", corrosion)

    def _holes(self) -> list[Hole]:
        actions: list[Action] = [each for own in self._actions.values() for each in own]
        taken = {each.joint for each in self._rings} | {each.joint for each in self._all_restraints()}
        taken |= {each.joint for each in actions if each.joint is not None}
        groups = [*(each.members for each in actions), *(each.members for each in self._beds)]
        holes = []
        for part in penetrations_of(self._model):
            with self._findings.at(part.label):
                member, fraction = self._places[part.name]
                stretch = stretch_through(self._geometry, member, taken, groups)
                holes.append(hole_of(part, self._geometry, stretch, member, fraction))
        return holes

    def _seats(self) -> list[Seat]:
        seats: list[Seat] = []
        for given in (*self._model.saddles, *self._model.lugs):
            with self._findings.at(given.label):
                for part in given.one_by_one() if isinstance(given, Lug) else [given]:
                    seats.append(seat_of(part, self._geometry))
                    check_apart(seats[-1], seats[:-1])
        self._findings.warnings += corner_notes(seats)
        return seats

    def _check_probes(self, holes: Sequence[Hole]) -> None:
        for probe in self._model.probes:
            if probe.on is None or probe.on not in self._geometry.groups:
                continue
            position, _ = self._geometry.evaluate(probe.on, np.array([self._probes[probe.name]]))
            point, members = turned(position, np.radians([probe.angle or 0])), self._geometry.selection(probe.on)
            for hole in holes:
                if set(members) & set(hole.stretch.members) and hole.covers(point, hole.radius)[0]:
                    self._findings.problems.append(
                        f'probe "{probe.name}": it lies in the hole of {hole.part.label}; move it'
                    )
