"""The mapped cells of an hole: its pad and its collar on the host, and its neck."""

from typing import NamedTuple

import numpy as np

from fem.binding.attached.holes import Collar
from fem.model.attachments import Nozzle
from fem.surface.generated.spacing import spaced
from meshes.arrays import Floats

_GROWTH = 0.3  # of the distance from a junction or a step


class Rings(NamedTuple):
    """Closed curves of nodes as (curve, node, 3), two for each layer of cells. Each array starts on the junction."""

    on_host: Floats
    pad_layers: int
    on_neck: Floats | None


def graded_stations(length: float, first: float, last: float, largest: Floats | float, fineness: float) -> Floats:
    """The edges and the middles of cells that grow from the size `first` at the start and `last` at the end."""
    places = length * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    middles = (places[1:] + places[:-1]) / 2
    sizes = np.minimum(np.minimum(first + _GROWTH * middles, last + _GROWTH * (length - middles)), largest)
    edges = spaced(places, sizes, fineness, least=2)
    return np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)


def rings_of(collar: Collar, fineness: float) -> Rings:
    hole, first = collar.hole, collar.first_cell
    angles = np.linspace(0, 2 * np.pi, 8 * int(np.ceil(collar.cells_round * fineness / 4)), endpoint=False)
    pad_width = hole.rim_radius - hole.radius
    stations: Floats = np.zeros(1)
    if pad_width:
        stations = graded_stations(pad_width, first, 1.5 * first, collar.largest_cell, fineness)
    inner = hole.bore.cut(hole.radius + stations[:, None], angles)
    widths = graded_stations(
        collar.width, 1.5 * first if pad_width else first, collar.outer_cell, collar.largest_cell, fineness
    )
    on_host = np.concatenate([inner, hole.bore.beside(inner[-1], widths[1:])])
    return Rings(on_host, len(stations) // 2, _neck(collar, inner[0], fineness))


def _neck(collar: Collar, junction: Floats, fineness: float) -> Floats | None:
    hole, nozzle = collar.hole, collar.hole.part
    if not isinstance(nozzle, Nozzle):
        return None
    lengths = nozzle.length - hole.bore.height(junction)
    shortest, bending_zone = lengths.min(), np.sqrt(hole.radius * (nozzle.thickness - nozzle.corrosion))
    largest = max(hole.radius, shortest / 8) * shortest / lengths.max()
    stations = graded_stations(shortest, 0.25 * bending_zone, 0.5 * bending_zone, largest, fineness)[:, None]
    # The first layers run beside the junction, and the later ones take up the difference to the flat end.
    heights = stations + (lengths - shortest) * (stations / shortest) ** 1.5
    return junction + heights[..., None] * hole.bore.axis
