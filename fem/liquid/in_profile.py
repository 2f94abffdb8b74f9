"""The flow of a liquid in a revolution, harmonic by harmonic, or in the section of a strip."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from elements.profile.shell import normal_of
from fem.algebra.memory import remembered
from fem.binding.liquids import MovingLiquid
from fem.binding.profile.points import in_first_plane, turned_into_planes
from fem.binding.profile.structure import ProfileStructure
from fem.liquid.flow import Boundary, Flow
from fem.liquid.outlines import AXIS, FLOOR, FREE_SURFACE, Piece, outlines_of
from fem.liquid.panels import GAUSS_POINTS, MOST_PHASE, Panels, Sizes, panels_of
from fem.liquid.pools import Pool, freeboard_of
from fem.liquid.rings import LineSources, RingSources
from fem.results.liquids import LiquidSurface
from meshes.arrays import Floats
from meshes.profile.curves import R

_PANELS, _MOST_PANELS = 16, 400  # round an outline, apart from those at its corners
_ALONG = np.linspace(0, 1, 65)


def around(revolved: bool, harmonic: int) -> float:
    """The integral of cos^2 round a revolution. A strip counts per length."""
    return (np.pi if harmonic else 2 * np.pi) if revolved else 1.0


class _Run(NamedTuple):
    """What some harmonics share."""

    panels: Panels
    sources: RingSources | LineSources
    serve_to: Floats  # the highest harmonic of each source


class Basin:
    """One body of liquid in a profile."""

    def __init__(self, structure: ProfileStructure, liquid: MovingLiquid, outline: Sequence[Piece]) -> None:
        self.liquid, self.outline, self._geometry = liquid, outline, structure.geometry
        self._perimeter = sum(each.length(self._geometry) for each in outline if each.member != AXIS)
        r, z = np.concatenate([each.evaluate(self._geometry, _ALONG)[0] for each in outline]).T
        self.radius, self._bottom = float(r.max()), float(z.min())
        self.width = abs(r @ np.roll(z, -1) - z @ np.roll(r, -1)) / self._perimeter  # twice the area over the perimeter
        self._longest = max(min(self._perimeter / _PANELS, self.width), self._perimeter / _MOST_PANELS)
        self._runs: dict[tuple[range, float], _Run] = {}
        self._pools: dict[tuple[int, float], Pool] = {}

    def _run_of(self, harmonic: int) -> range:
        """The harmonics that share its panels."""
        start, stop = 0, max(int(MOST_PHASE * self.radius / self._longest), 2)
        while harmonic >= stop:
            start, stop = stop, 2 * stop
        return range(start, stop)

    def _run(self, harmonic: int, fineness: float) -> _Run:
        run, revolved = self._run_of(harmonic), self._geometry.revolved
        if (run, fineness) not in self._runs:
            longest = self._longest
            if run.start:
                longest = max(MOST_PHASE * self.radius / run.stop, self._perimeter / _MOST_PANELS)
            highest = round(MOST_PHASE * self.radius / longest)
            panels = panels_of(self.outline, self._geometry, Sizes(longest, self._longest, highest), fineness)
            sources, serve_to = panels.sources(revolved)
            places = panels.points.reshape(-1, 2), panels.normals.reshape(-1, 2), sources
            potentials = RingSources(*places, run) if revolved else LineSources(*places)
            self._runs[run, fineness] = _Run(panels, potentials, serve_to)
        return self._runs[run, fineness]

    def panels(self, harmonic: int, fineness: float) -> Panels:
        return self._run(harmonic, fineness).panels

    def pool(self, harmonic: int, fineness: float) -> Pool:
        if (harmonic, fineness) not in self._pools:
            panels, sources, serve_to = self._run(harmonic, fineness)
            revolved = self._geometry.revolved
            widths = around(revolved, harmonic) * (panels.points[..., R] if revolved else 1.0)
            boundary = Boundary(
                points=in_first_plane(panels.points.reshape(-1, 2)),
                normals=in_first_plane(panels.normals.reshape(-1, 2)),
                areas=(panels.measure * widths).ravel(),
                spacing=panels.lengths.repeat(len(GAUSS_POINTS)),
                is_free=(panels.member == FREE_SURFACE).repeat(len(GAUSS_POINTS)),
            )
            values, slopes = (each[:, serve_to >= min(harmonic, serve_to.max())] for each in sources.at(harmonic))
            self._pools[harmonic, fineness] = Pool(
                liquid=self.liquid,
                flow=Flow(boundary, values, slopes.__getitem__, has_mean=harmonic == 0),
                surface=partial(self._surface, boundary.points[boundary.is_free], harmonic),
                bottom=self._bottom,
                freeboard=self._freeboard,
                has_floor_of_its_own=any(each.member == FLOOR for each in self.outline),
            )
        return self._pools[harmonic, fineness]

    @cached_property
    def _freeboard(self) -> float:
        points, normals = [], []
        for bound, side in self.liquid.sides():
            for member in bound.walls.tolist():
                position, tangent = self._geometry.members[member].curve.evaluate(_ALONG)
                points.append(position)
                normals.append(side * normal_of(tangent))
        return freeboard_of(self.liquid, *(in_first_plane(np.concatenate(each)) for each in (points, normals)))

    def _surface(self, points: Floats, harmonic: int, rise: Floats) -> LiquidSurface:
        """As strips of triangles between its lines."""
        geometry, order = self._geometry, np.argsort(points[:, R])
        across = (
            np.linspace(0, 2 * np.pi, 1 + 24 * max(harmonic, 2))
            if geometry.revolved
            else np.array([0, geometry.size / 2])
        )
        shores = np.array([[each.start, each.end] for each in self.outline if each.member == FREE_SURFACE])
        lines = shores[:, :1] + np.diff(shores, axis=1) * np.linspace(0, 1, 25)[:, None]
        places = turned_into_planes(in_first_plane(lines), across, geometry.revolved)
        rises = np.multiply.outer(np.cos(harmonic * across), np.interp(lines[..., R], points[order, R], rise[order]))
        index = np.arange(rises.size).reshape(rises.shape)
        first, second, third, fourth = index[:-1, :, :-1], index[:-1, :, 1:], index[1:, :, 1:], index[1:, :, :-1]
        triangles = np.stack([first, second, third, first, third, fourth], axis=-1).reshape(-1, 3)
        return LiquidSurface(places.reshape(-1, 3), triangles, rises.ravel(), -self.liquid.down)


@remembered
def basins_of(structure: ProfileStructure) -> list[Basin]:
    """Raises InputError if a liquid is not enclosed."""
    return [
        Basin(structure, each, outline)
        for each in structure.liquids
        for outline in outlines_of(each, structure.geometry)
    ]
