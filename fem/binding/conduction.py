"""Steady conduction along the walls, on the elements of a profile or the cells of a mesh.

The middle of the wall has the temperature T. Heat flows along it, and to each face's surroundings through half the
wall and the film: -div(k t grad T) + sum U (T - T_around) = 0, with 1 / U = t / (2 k) + 1 / film.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.binding.loads import Walls
from fem.errors import InputError
from fem.model.loads import Heat, HeatFace
from fem.remarks import Note
from meshes.arrays import Floats, Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class Conductors:
    """Elements of one kind."""

    nodes: Integers
    wall: Integers  # the member or the cell that each is
    spreading: Floats  # (element, node, node): the integral of t grad N . grad N
    areas: Floats  # that each node stands for
    thickness: Floats  # at the nodes
    heights: Floats
    conductivity: Floats  # (element, 1), along the wall
    through: Floats  # the same through it

    @property
    def half_wall(self) -> Floats:
        """Its resistance, from the middle to a face."""
        return self.thickness / (2 * self.through)


class Exchange(NamedTuple):
    """Through one face. The heat that enters per area is `gain` - `conductance` T."""

    conductance: Floats
    gain: Floats


class FaceRises(NamedTuple):
    """Above the ambient temperature, as (element, node)."""

    inner: Floats
    outer: Floats


def conduct(
    heat: Heat, conductors: Sequence[Conductors], given: Mapping[int, float], walls: Walls, ambient: float
) -> list[FaceRises]:
    """`given` holds the temperatures of the `edges`, by node."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    count = max(each.nodes.max() for each in conductors) + 1
    for number, face in enumerate(heat.faces, 1):
        if not any(_share(each, face, walls).any() for each in conductors):
            raise InputError(f"entry {number} of `faces` covers no wall; check its `z`")
    through_faces = [exchanges(heat, each, walls, ambient) for each in conductors]
    matrix, (loss, gain) = sparse.csr_array((count, count)), np.zeros((2, count))
    for each, own in zip(conductors, through_faces, strict=True):
        rows, columns = np.broadcast_arrays(each.nodes[:, :, None], each.nodes[:, None, :])
        values = each.conductivity[..., None] * each.spreading
        matrix = matrix + sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), (count, count))
        for exchange in own:
            np.add.at(loss, each.nodes, each.areas * exchange.conductance)
            np.add.at(gain, each.nodes, each.areas * exchange.gain)

    rise, is_known = np.zeros(count), matrix.diagonal() == 0  # a node of a beam alone conducts nothing
    rise[list(given)], is_known[list(given)] = np.array(list(given.values())) - ambient, True
    _, body = connected_components(abs(matrix), directed=False)
    if not np.bincount(body, is_known | (loss > 0)).all():
        raise InputError("a part of the structure is insulated all round, so it has no temperature; give it one")
    free = np.flatnonzero(~is_known)
    matrix = matrix + sparse.diags_array(loss)
    rise[free] = spsolve(matrix[free][:, free].tocsc(), (gain - matrix @ rise)[free])
    return [
        FaceRises(*(middle + each.half_wall * (side.gain - side.conductance * middle) for side in own))
        for each, own in zip(conductors, through_faces, strict=True)
        for middle in [rise[each.nodes]]
    ]


def _share(conductors: Conductors, face: HeatFace, walls: Walls) -> Floats:
    """(element, 1): how much of each lies within an entry of `faces`."""
    share = np.isin(conductors.wall, walls.walls_named(face.on)).astype(float)
    if face.z is not None:
        low, high = conductors.heights.min(axis=1), conductors.heights.max(axis=1)
        is_level = high - low <= 1e-9 * (face.z[1] - face.z[0])
        overlap = (high.clip(face.z[0], face.z[1]) - low.clip(face.z[0], face.z[1])) / np.where(
            is_level, 1.0, high - low
        )
        share *= np.where(is_level, (face.z[0] <= high) & (low <= face.z[1]), overlap.round(9))
    return share[:, None]


def exchanges(heat: Heat, conductors: Conductors, walls: Walls, ambient: float) -> list[Exchange]:
    """Of the inner and the outer face. Where entries overlap, the later one holds."""
    found = dict.fromkeys(FaceRises._fields, Exchange(*np.zeros((2, *conductors.nodes.shape))))
    for face in heat.faces:
        share, resistance, before = _share(conductors, face, walls), conductors.half_wall, found[face.face]
        own = 1 / resistance if face.film is None else face.film / (1 + face.film * resistance)
        found[face.face] = Exchange(
            (1 - share) * before.conductance + share * own,
            (1 - share) * before.gain + share * own * (face.temperature - ambient),
        )
    return list(found.values())


def known_temperatures(heat: Heat, nodes_of_edges: Sequence[Sequence[int]]) -> dict[int, float]:
    given: dict[int, float] = {}
    for number, (edge, nodes) in enumerate(zip(heat.edges, nodes_of_edges, strict=True), 1):
        if any(given.setdefault(node, edge.temperature) != edge.temperature for node in nodes):
            raise InputError(f"entry {number} of `edges` shares a point with one of another temperature; keep one")
    return given


def range_notes(label: str, rises: Sequence[FaceRises], ambient: float) -> Iterator[str]:
    low, high = ambient + min(np.min(each) for each in rises), ambient + max(np.max(each) for each in rises)
    yield Note(
        f"{label}: the walls lie between {low:.4g} and {high:.4g} degC, and are free of stress at {ambient:.4g}."
    )
