"""The results on a grid of points, along each shell and across the profile, for tables and pictures."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fem.readings import field_names, public_name
from fem.results import CaseResults
from fem.structure import Structure
from meshes.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Sheet:
    """One shell as arrays of (point along, point across, ...)."""

    name: str
    points: Floats
    normals: Floats
    thickness: Floats
    displacement: Floats
    fields: Mapping[str, Floats]


def shell_names(case: CaseResults) -> list[str]:
    """With the knuckle and the crown of a head apart."""
    return [member.name for member in case._structure.geometry.members]


def stations_across(structure: Structure, cut_open: bool) -> Floats:
    """The angles of a revolution, or the places y of a piece of a strip."""
    if not structure.geometry.revolved:
        return np.array([0, structure.geometry.size / 2])
    return np.linspace(0, np.pi, 61) if cut_open else np.linspace(0, 2 * np.pi, 72, endpoint=False)


def in_space(structure: Structure, vectors: Floats, across: Floats, places: bool = False) -> Floats:
    """Vectors, or `places`, in the plane of the profile as (x, y, z) at each station across it."""
    r, z = vectors[:, :1], vectors[:, 1:]
    x, y = (r * np.cos(across), r * np.sin(across)) if structure.geometry.revolved else (r, across * places)
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def common_fractions(cases: Iterable[CaseResults], shell: str) -> Floats:
    """Places that suit every case, although each may have a mesh of its own."""
    return np.unique(np.concatenate([case.along(shell)["at"] for case in cases]))


def sheets(case: CaseResults, across: Floats, along: Mapping[str, Floats] | None = None) -> Iterator[Sheet]:
    structure = case._structure
    for member in structure.geometry.members:
        values = case.at(member.name, along[member.name]) if along else case.along(member.name)
        position, tangent = member.curve.evaluate(values["at"])
        fields = {
            name: np.repeat(values[name][:, None], len(across), axis=1)
            for name in (*field_names(structure), "thickness")
        }
        yield Sheet(
            member.name,
            points=in_space(structure, position, across, places=True),
            normals=in_space(structure, tangent[:, ::-1] * [1, -1], across),
            thickness=fields.pop("thickness"),
            displacement=in_space(
                structure, np.column_stack([values[public_name(structure, "u_r")], values["u_z"]]), across
            ),
            fields=fields,
        )


def quads(along: int, across: int, closed: bool = False) -> Integers:
    """The cells of a grid, in the order that makes their normal the shell's."""
    index = np.arange(along * across).reshape(along, across)
    if closed:
        index = np.column_stack([index, index[:, 0]])
    return np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
