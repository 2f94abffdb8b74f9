"""Reads a state of a revolution with attachments, by the names and places of its profile."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from elements.surface.axes import least_turn, wall_axes
from fem.binding.attached.structure import AttachedStructure
from fem.binding.attached.walls import shells_on_hosts, walls_at
from fem.binding.profile.spreading import place_across
from fem.errors import InputError, look_up
from fem.model.added_walls import AddedWall
from fem.model.attachments import Bracket
from fem.model.values.readers import Table
from fem.results.profile_view import fractions_given
from fem.results.results import vector
from fem.results.shapes import Peak, Shape
from fem.surface.attached.assembling import AttachedMesh
from fem.surface.attached.corners import Stations, distance_in_reaches
from fem.surface.meshed.locating import Locator
from fem.surface.meshed.view import MeshView, named_fields
from meshes.arrays import Flags, Floats, Integers
from meshes.attached.host import Host, angles_of, turned

_ALONG = (1 - np.cos(np.linspace(0, np.pi, 241))) / 2


class Readings(NamedTuple):
    shell: Integers
    member: Integers
    points: Floats
    fields: dict[str, Floats]


def _with_polar(fields: dict[str, Floats], points: Floats) -> dict[str, Floats]:
    polar = (fields["u_x"] + 1j * fields["u_y"]) * np.exp(-1j * angles_of(points))
    return {"u_r": polar.real, "u_t": polar.imag} | fields


@dataclass(frozen=True, eq=False, kw_only=True)
class AttachedView(MeshView):
    mesh: AttachedMesh
    locator: Locator
    stations: Stations  # where peaks are sought

    @property
    def structure(self) -> AttachedStructure:
        return self.mesh.structure

    @cached_property
    def fields(self) -> dict[str, Floats]:
        return _with_polar(self._named_at_sites(), self.recovery.points)

    @cached_property
    def _added(self) -> dict[str, tuple[int, AddedWall]]:
        return {wall.name: (number, wall) for number, wall in self.structure.added.items()}

    @property
    def shell_names(self) -> list[str]:
        return [*self.structure.geometry.shell_names, *self._added]

    def _lie_on(self, on: str | Sequence[str] | None, shell: Integers, member: Integers) -> Flags:
        """A host is its own wall alone: its pads and necks have their names."""
        if on is None:
            return np.ones(len(shell), dtype=bool)
        names, geometry = [on] if isinstance(on, str) else on, self.structure.geometry
        for name in names:
            look_up("shell", name, dict.fromkeys([*geometry.groups, *self._added]))
        members = geometry.selection([each for each in names if each not in self._added])
        added = [self._added[each][0] for each in names if each in self._added]
        return np.where(shell < len(geometry.members), np.isin(member, members), np.isin(shell, added))

    def sites_on(self, on: str | Sequence[str] | None) -> Flags:
        return self._lie_on(on, self.recovery.shell, self.mesh.at_slots.member[self.recovery.slot])

    @property
    def holes(self) -> list[str]:
        return [each.hole.name for each in self.structure.collars]

    def junction_sites(self, name: str) -> Flags:
        """Of a hole, on both of its walls."""
        mesh = self.mesh.mesh
        return np.isin(self.recovery.node, mesh.cells["line3"][mesh.groups[name]["line3"]])

    @property
    def landmarks(self) -> dict[str, Flags]:
        found = {each.hole.name: self.junction_sites(each.hole.name) for each in self.structure.collars}
        for number, wall in self.structure.added.items():
            found[wall.part.name] = (self.recovery.shell == number) | found.get(wall.part.name, False)
        return found

    @cached_property
    def readings(self) -> Readings:
        recovery, stations = self.recovery, self.stations
        member = self.mesh.at_slots.member[recovery.slot]
        fields = {name: stations.of(each) for name, each in self.fields.items()}
        return Readings(recovery.shell[stations.start], member[stations.start], stations.of(recovery.points), fields)

    def peak(self, name: str | None, on: str | Sequence[str] | None) -> Peak:
        chosen = self._lie_on(on, self.readings.shell, self.readings.member)
        # A small plate may lie wholly within the reach of its corners.
        return self._peak_of_readings(name, chosen) if chosen.any() else super().peak(name, on)

    def _extreme(self, name: str, on: str | Sequence[str] | None, sign: int) -> Peak:
        shell, member, points, fields = self.readings
        if not (chosen := self._lie_on(on, shell, member)).any():
            return super()._extreme(name, on, sign)
        best = int(np.argmax(np.where(chosen, sign * look_up("field", name, fields), -np.inf)))
        return self._peak(float(fields[name][best]) + 0.0, shell[best], member[best], points[best])

    def peak_within(self, name: str | None, center: Floats, radius: float) -> Peak:
        return self._peak_of_readings(name, np.linalg.norm(self.readings.points - center, axis=1) <= radius)

    def _peak_of_readings(self, name: str | None, chosen: Flags) -> Peak:
        shell, member, points, fields = self.readings
        moved = [fields[each] for each in ("u_x", "u_y", "u_z")]
        values = np.linalg.norm(moved, axis=0) if name is None else look_up("field", name, fields)
        best = int(np.argmax(np.where(chosen, np.abs(values), -1)))
        return self._peak(float(values[best]), shell[best], member[best], points[best])

    def peak_at(self, site: int, value: float) -> Peak:
        recovery = self.recovery
        return self._peak(
            value, recovery.shell[site], self.mesh.at_slots.member[recovery.slot[site]], recovery.points[site]
        )

    def _peak(self, value: float, shell: int, member: int, point: Floats) -> Peak:
        wall = self.structure.added.get(shell)
        if wall is None:
            own, angle = self.structure.geometry.members[member], float(np.degrees(angles_of(point)).round(9) % 360)
            fraction = np.clip(Host([own.curve]).foot(point[None]).distance[0] / own.curve.length, 0, 1).round(9)
            position = float(np.hypot(*point[:2])), float(point[2])
            return Peak(value, own.name, float(own.in_shell(fraction)), position, angle=angle)
        if isinstance(wall.part, Bracket):
            return Peak(value, wall.name, vector(point), vector(point))
        _, around = self.structure.hole(wall.part).bore.polar(point)
        start, end = self._points_on(wall, np.array([0.0, 1.0]), np.full(2, around))
        share = float(np.clip((point - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1).round(7))
        return Peak(value, wall.name, share, vector(point), angle=float(np.degrees(around).round(9) % 360))

    def point_of(self, peak: Peak) -> Floats:
        position = np.array(peak.position)
        return position if len(position) == 3 else turned(position, np.radians(np.array(peak.angle)))

    def _points_on(self, wall: AddedWall, fractions: Floats, angles: Floats) -> Floats:
        if isinstance(wall.part, Bracket):
            raise InputError(f'"{wall.name}" has no fractions; read its `peak`, or its nodes in results.vtu')
        hole = self.structure.hole(wall.part)
        return (hole.on_pad if wall.kind == "pad" else hole.on_neck)(fractions, angles)

    def _places(self, on: str, fractions: Floats, angles: Floats) -> tuple[Integers, Floats]:
        """The shell and the point of each. In a hole the shell is -1, and under a pad it is the pad."""
        if on in self._added:
            number, wall = self._added[on]
            return np.full(len(fractions), number), self._points_on(wall, fractions, angles)
        structure, geometry = self.structure, self.structure.geometry
        pieces = look_up("shell", on, {**geometry.groups, **dict.fromkeys(self._added, ())})
        member = np.array([each.member for each in pieces])[
            np.searchsorted([each.end for each in pieces[:-1]], fractions)
        ]
        points = turned(geometry.evaluate(on, fractions)[0], angles)
        shell = shells_on_hosts(structure, member, points)
        for hole in (each.hole for each in structure.collars):
            on_host = np.isin(member, hole.stretch.members)
            if hole.part.pad:
                pad = structure.wall_number(hole.part, "pad")
                shell[on_host & hole.covers(points, hole.rim_radius)] = pad
            shell[on_host & hole.covers(points, hole.radius)] = -1
        return shell, points

    def clear_readings(self, on: str, fractions: Floats, angles: Floats) -> tuple[dict[str, Floats], Flags]:
        """At those points of a grid that lie in no hole and near no singular corner; and which those are."""
        shell, points = self._places(on, *(each.ravel() for each in np.meshgrid(fractions, angles, indexing="ij")))
        is_clear = (shell >= 0) & (distance_in_reaches(self.structure, points)[0] >= 1)
        return self.sampled(shell[is_clear], points[is_clear]), is_clear

    def sampled(self, shell: Integers, points: Floats) -> dict[str, Floats]:
        """Every field at points of the true surface."""
        recovery, (sites, shapes) = self.recovery, self.locator.find(shell, points)
        walls = walls_at(self.structure, shell, points)
        axes = wall_axes(walls.normal, walls.along)
        turn = least_turn(recovery.axes[sites], recovery.normal[sites], axes[:, None], walls.normal[:, None])
        resultants = np.vecmat(shapes, self.in_axes(sites, turn))
        unknowns = np.vecmat(shapes, self.unknowns[recovery.node[sites]])
        wall = self.mesh.sections.wall(shell, walls.thickness, lambda: np.hypot(*points[:, :2].T))
        fields = named_fields(unknowns, resultants, wall, axes)
        return {"thickness": walls.thickness} | _with_polar(fields, points)

    def at(
        self, on: str | None, at: ArrayLike, angle: ArrayLike | None, y: ArrayLike | None, axis: ArrayLike | None = None
    ) -> dict[str, Any]:
        given, theta = fractions_given(at, axis), place_across(angle, y, self.model)
        fractions, angles = (each.ravel() for each in np.meshgrid(given, theta, indexing="ij"))
        shell, points = self._places(on or "", fractions, angles)
        if np.any(shell < 0):
            hole = int(np.argmin(shell))
            raise InputError(f'"{on}" has a hole at {fractions[hole]:g} and {np.degrees(angles[hole]):g} degrees')
        values = {"at": fractions, "r": np.hypot(*points[:, :2].T)} | dict(zip("xyz", points.T, strict=True))
        values |= self.sampled(shell, points)
        shaped = {name: each.reshape(given.shape + theta.shape) + 0.0 for name, each in values.items()}
        return shaped if given.ndim or theta.ndim else {name: each.item() for name, each in shaped.items()}

    def along(self, on: str, angle: ArrayLike | None, y: ArrayLike | None) -> dict[str, Floats]:
        """It leaves out the fractions at which any of the angles lies in a hole."""
        fractions, angles = np.meshgrid(_ALONG, place_across(angle, y, self.model), indexing="ij")
        shell, _ = self._places(on, fractions.ravel(), angles.ravel())
        return self.at(on, _ALONG[shell.reshape(len(_ALONG), -1).min(axis=1) >= 0], angle, y)

    def probes(self) -> Mapping[str, Mapping[str, float]]:
        found = {
            each.name: self.at(each.on, self.structure.probes[each.name], each.angle, None)
            for each in self.model.probes
        }
        return Table({name: Table({key: values[key] for key in self.fields}) for name, values in found.items()})


def attached_view(shape: Shape) -> AttachedView:
    assert isinstance(shape._view, AttachedView)
    return shape._view
