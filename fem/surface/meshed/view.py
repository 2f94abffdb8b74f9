"""Reads a state of a mesh at any point, and finds its peaks."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from elements.arrays import unit
from elements.plastic.readings import READINGS, RELIEFS, reliefs_as_forces
from elements.sections.turned import in_other_axes
from elements.sections.wall import Wall
from elements.surface.axes import least_turn, seen_in, wall_axes
from elements.surface.unknowns import ROTATIONS, TRANSLATIONS
from fem.binding.assembly import Assembly
from fem.binding.mesh.regions import cells_named
from fem.binding.mesh.spots import Spot, nearest_spot
from fem.errors import InputError, look_up
from fem.model.model import Model, is_plastic
from fem.model.values.readers import Table
from fem.results.fields import RESULTANTS, FieldValues, further_names
from fem.results.results import vector
from fem.results.shapes import Peak, Shape
from fem.surface.meshed.recovery import Recovery, StressErrors
from meshes.arrays import Flags, Floats, Integers

_MOTIONS = ("u_x", "u_y", "u_z", "rotation_x", "rotation_y", "rotation_z")


def named_resultants(rows: Floats) -> dict[str, Floats]:
    return dict(zip(RESULTANTS + further_names(len(rows) - len(RESULTANTS)), rows, strict=True))


def named_fields(unknowns: Floats, resultants: Floats, wall: Wall, axes: Floats) -> dict[str, Floats]:
    """At some points with the `axes` s and t. As in a revolution, `rotation` turns about -t.

    The readings of yielding and the rises in temperature may follow the `resultants`.
    """
    stored = dict(zip(_MOTIONS, unknowns.T, strict=True))
    stored["rotation"] = -np.vecdot(unknowns[:, ROTATIONS], axes[:, 1])
    stored |= named_resultants(resultants.T)
    return {name: values for name, values in FieldValues(stored, wall).items() if name != "thickness"}


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshView:
    model: Model
    assembly: Assembly
    recovery: Recovery
    spots: Mapping[str, Spot]  # of the probes
    unknowns: Floats
    resultants: Sequence[Floats]  # at the elements' points
    of_walls: Sequence[Floats] = ()  # the readings of yielding there
    rises: Sequence[Floats] = ()

    @property
    def size(self) -> float:
        return float(np.ptp(self.recovery.points, axis=0).max())

    @property
    def reading_names(self) -> tuple[str, ...]:
        return self.recovery.wall.reading_names

    @cached_property
    def site_resultants(self) -> Floats:
        return self.recovery.at_sites(self.resultants)

    @cached_property
    def _site_readings(self) -> Floats:
        """Of yielding, and then the rises."""
        recovery = self.recovery
        parts: list[Floats] = [np.zeros((recovery.count, READINGS * is_plastic(self.model)))]
        if self.of_walls:
            reliefs = recovery.at_sites([reliefs_as_forces(each) for each in self.of_walls])[:, RELIEFS]
            others = [each[..., RELIEFS.stop :] for each in self.of_walls]
            parts = [reliefs, recovery.means_at_sites(others)]
        return np.hstack([*parts, recovery.means_at_sites(self.rises, is_rough=False)] if self.rises else parts)

    def in_axes(self, sites: Integers, turn: Floats) -> Floats:
        """The forces of some sites and their readings, in other axes."""
        forces, readings = in_other_axes(self.site_resultants[sites], turn), self._site_readings[sites]
        if readings.shape[-1] >= READINGS:
            readings[..., RELIEFS] = in_other_axes(reliefs_as_forces(readings), turn)[..., RELIEFS]
        return np.concatenate([forces, readings], axis=-1) if readings.size else forces

    @property
    def thickness(self) -> Floats:
        return self.recovery.wall.thickness

    @cached_property
    def fields(self) -> dict[str, Floats]:
        """At every site."""
        return self._named_at_sites()

    def _named_at_sites(self) -> dict[str, Floats]:
        recovery = self.recovery
        stored = self.site_resultants
        if self._site_readings.size:
            stored = np.hstack([stored, self._site_readings])
        return named_fields(self.unknowns[recovery.node], stored, recovery.wall, recovery.axes)

    @cached_property
    def errors(self) -> StressErrors:
        return self.recovery.errors(self.resultants, self.site_resultants)

    def _cells(self, on: str | Sequence[str] | None) -> Flags:
        return cells_named(on, self.model, self.recovery.bound)

    def _read(self, spot: Spot, axis: ArrayLike | None) -> dict[str, float]:
        recovery, bound = self.recovery, self.recovery.bound
        sites = recovery.sites[spot.block][spot.row]
        shapes, shell = spot.shapes[None], recovery.shell[sites[:1]]  # as arrays of one point
        normal = unit(shapes @ recovery.normal[sites])
        axes = wall_axes(normal, bound.axes[shell] if axis is None else np.array(axis, dtype=float))
        turn = least_turn(recovery.axes[sites], recovery.normal[sites], axes, normal)
        resultants = shapes @ self.in_axes(sites, turn)
        wall = seen_in(axes, normal, bound.sections.wall(shell, bound.thickness[shell]), bound.axes[shell])
        values = named_fields(shapes @ self.unknowns[recovery.node[sites]], resultants, wall, axes)
        return {name: value.item() + 0.0 for name, value in values.items()}  # no negative zeros

    def at(
        self, on: str | None, at: ArrayLike, angle: ArrayLike | None, y: ArrayLike | None, axis: ArrayLike | None
    ) -> dict[str, Any]:
        if np.shape(at) != (3,) or angle is not None or y is not None or (axis is not None and np.shape(axis) != (3,)):
            raise InputError("a mesh is read at one point [x, y, z], with an `axis` [x, y, z] for the direction s")
        spot = nearest_spot(self.recovery.bound, self._cells(on), np.array(at, dtype=float))
        if spot.is_far:
            # Level 3 is the caller of `Shape.at`.
            warnings.warn(f"at({on!r}, {np.ravel(at).tolist()}): {spot.far_remark()}", stacklevel=3)
        place = dict(zip("xyz", spot.position.tolist(), strict=True))
        thickness = float(self.recovery.blocks[spot.block].thickness[spot.row, 0])
        return place | {"thickness": thickness} | self._read(spot, axis)

    @property
    def shell_names(self) -> list[str]:
        return [each.name for each in self.model.shells]

    def sites_on(self, on: str | Sequence[str] | None) -> Flags:
        return self.recovery.sites_of(self._cells(on))

    @property
    def landmarks(self) -> dict[str, Flags]:
        """The sites of each part that a picture may close in on."""
        return {name: self.sites_on(name) for name in self.shell_names}

    def thickness_at(self, peak: Peak) -> float:
        own = np.flatnonzero(self.sites_on(peak.on))
        return float(
            self.thickness[own[np.linalg.norm(self.recovery.points[own] - self.point_of(peak), axis=1).argmin()]]
        )

    def point_of(self, peak: Peak) -> Floats:
        return np.array(peak.position)

    def along(self, on: str, angle: ArrayLike | None, y: ArrayLike | None) -> dict[str, Floats]:
        return self.at_nodes(on)

    def at_nodes(self, on: str) -> dict[str, Floats]:
        chosen = self.sites_on(on)
        places = dict(zip("xyz", self.recovery.points.T, strict=True)) | {"thickness": self.thickness}
        return {name: values[chosen] for name, values in (places | self.fields).items()}

    def probes(self) -> Mapping[str, Mapping[str, float]]:
        return Table({each.name: Table(self._read(self.spots[each.name], each.axis)) for each in self.model.probes})

    def peak(self, name: str | None, on: str | Sequence[str] | None) -> Peak:
        return self._peak_of_sites(name, self.sites_on(on))

    @property
    def field_names(self) -> list[str]:
        return list(self.fields)

    def extremes(self, names: Sequence[str], on: str | Sequence[str] | None) -> list[Peak]:
        return [self._extreme(name, on, sign) for name in names for sign in (-1, 1)]

    def _extreme(self, name: str, on: str | Sequence[str] | None, sign: int) -> Peak:
        values = look_up("field", name, self.fields)
        site = int(np.argmax(np.where(self.sites_on(on), sign * values, -np.inf)))
        return self.peak_at(site, float(values[site]) + 0.0)

    def peak_within(self, name: str | None, center: Floats, radius: float) -> Peak:
        return self._peak_of_sites(name, np.linalg.norm(self.recovery.points - center, axis=1) <= radius)

    def _peak_of_sites(self, name: str | None, chosen: Flags) -> Peak:
        recovery = self.recovery
        values = (
            np.linalg.norm(self.unknowns[recovery.node, TRANSLATIONS], axis=1)
            if name is None
            else look_up("field", name, self.fields)
        )
        site = int(np.argmax(np.where(chosen, np.abs(values), -1)))
        return self.peak_at(site, float(values[site]))

    def peak_at(self, site: int, value: float) -> Peak:
        place = vector(self.recovery.points[site])
        return Peak(value, self.model.shells[self.recovery.shell[site]].name, place, place)

    def coarsest(self, peak_stress: float) -> Peak:
        """The cell with the largest error in stress, as a share of the peak."""
        by_cell = self.errors.by_cell
        index = int(np.argmax([each.max() for each in by_cell]))
        block, row = self.recovery.blocks[index], by_cell[index].argmax()
        place = vector(block.positions[row].mean(axis=0))
        share = float(by_cell[index][row] / (peak_stress or 1))
        return Peak(share, self.model.shells[block.shell[row]].name, place, place)


def mesh_view(shape: Shape) -> MeshView:
    assert isinstance(shape._view, MeshView)
    return shape._view


def is_meshed(shape: Shape) -> bool:
    """Whether its fields lie on cells of any layout, and not along a profile."""
    return isinstance(shape._view, MeshView)
