"""The mapped cells of a hole: its pad and its collar on the host, and its neck. They lie in rings round its axis."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fem.binding.attached.holes import Collar
from fem.binding.attached.structure import AttachedStructure
from fem.model.added_walls import end_of
from fem.model.attachments import Nozzle
from fem.surface.attached.cells import Chart, GrowingMesh, sheet_of
from fem.surface.generated.spacing import spaced
from meshes.arrays import Floats, Integers
from meshes.surface.grids import with_middles

_AT_A_JUNCTION = 0.22  # of sqrt(r t), for the first cell at a fineness of 1
_OF_RADIUS = 0.2  # a hole's stresses fall as powers of the distance from its axis
_WIDENING = 2.5  # times sqrt(r t): over it, the bending from an edge decays so far that cells may grow by the factor e


def stations_along(length: float, size_at: Callable[[Floats], Floats], fineness: float) -> Floats:
    """The edges and the middles of cells of about that size."""
    places = length * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    edges = spaced(places, size_at((places[1:] + places[:-1]) / 2), fineness, least=2)
    return with_middles(edges)


def _beside_an_edge(distance: Floats, bending_zone: float) -> Floats:
    return _AT_A_JUNCTION * bending_zone * np.exp(np.minimum(distance / (_WIDENING * bending_zone), 30))


def add_collar(cells: GrowingMesh, structure: AttachedStructure, collar: Collar, fineness: float) -> Integers:
    """With its pad and its neck. Returns the nodes of its outer edge."""
    hole = collar.hole
    angles = np.linspace(0, 2 * np.pi, 4 * int(np.ceil(collar.cells_round * fineness / 2)) + 1)

    def add_rings(inner: Integers, chart: Chart, stations: Floats, shell: int, is_outward: bool) -> Integers:
        nodes = np.vstack([inner, cells.nodes_on(chart, stations[1:], angles[:-1])])
        sheet = sheet_of(chart, _closed(nodes), stations, angles, shell, is_turned=not is_outward)
        cells.sheets.append(sheet._replace(is_ring=True))
        return nodes[-1]

    junction = rim = cells.numbered(hole.on_junction(angles[:-1]))
    cells.rims[hole.name], is_outward = [_closed(junction)], hole.bore.side > 0
    if hole.part.pad:
        width = hole.rim_radius - hole.radius
        fractions = stations_along(width, partial(_on_pad, collar), fineness) / width
        rim = add_rings(junction, hole.on_pad, fractions, structure.wall_number(hole.part, "pad"), is_outward)
    if isinstance(hole.part, Nozzle):
        chart, stations = _neck(collar, hole.part, fineness)
        end = add_rings(junction, chart, stations, structure.wall_number(hole.part, "neck"), is_outward=False)
        cells.rims[end_of(hole.part)] = [_closed(end)]

    def beside_rim(widths: Floats, angles: Floats) -> Floats:
        return hole.bore.beside(hole.on_rim(angles), widths)

    widths = stations_along(collar.width, partial(_on_collar, collar), fineness)
    return add_rings(rim, beside_rim, widths, hole.stretch.members[0], is_outward)


def _on_pad(collar: Collar, distance: Floats) -> Floats:
    hole = collar.hole
    thickening = 1 + (hole.part.pad or {})["thickness"] / hole.host_thickness
    sizes = _beside_an_edge(
        np.minimum(distance, hole.rim_radius - hole.radius - distance), collar.bending_zone * thickening**0.5
    )
    return np.minimum(sizes, np.minimum(_OF_RADIUS * (hole.radius + distance), collar.largest_cell))


def _on_collar(collar: Collar, distance: Floats) -> Floats:
    sizes = np.minimum(_OF_RADIUS * (collar.hole.rim_radius + distance), min(collar.largest_cell, collar.outer_cell))
    return np.minimum(sizes, _beside_an_edge(distance, collar.bending_zone))


def _closed(nodes: Integers) -> Integers:
    return np.concatenate([nodes, nodes[..., :1]], axis=-1)


def _neck(collar: Collar, nozzle: Nozzle, fineness: float) -> tuple[Chart, Floats]:
    """Its first coordinate is the distance from the junction where the neck is shortest."""
    bore, radius = collar.hole.bore, collar.hole.radius
    lengths = nozzle.length - bore.height(collar.hole.junction)
    shortest, bending_zone = lengths.min(), np.sqrt(radius * (nozzle.thickness - nozzle.corrosion))

    def on_neck(stations: Floats, angles: Floats) -> Floats:
        junction = collar.hole.on_junction(angles)
        # The first rings run beside the junction, and the later ones take up the difference to the flat end.
        longer = nozzle.length - bore.height(junction) - shortest
        return junction + np.outer(stations + longer * (stations / shortest) ** 2, bore.axis)

    largest = max(radius, shortest / 8) * shortest / lengths.max()

    def size_at(distance: Floats) -> Floats:
        at_end = 3 * _beside_an_edge(shortest - distance, bending_zone)
        return np.minimum(np.minimum(_beside_an_edge(distance, bending_zone), at_end), largest)

    return on_neck, stations_along(shortest, size_at, fineness)
