"""The results on a grid of points, along each shell and around the axis, for tables and pictures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fem.results import FIELD_NAMES, CaseResults
from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class Sheet:
    """One shell as arrays of (point along, point around, ...)."""

    name: str
    points: Floats
    normals: Floats
    thickness: Floats
    displacement: Floats
    fields: Mapping[str, Floats]


def shell_names(case: CaseResults) -> list[str]:
    """With the knuckle and the crown of a head apart."""
    return [member.name for member in case._structure.geometry.members]


def turned(vectors: Floats, angles: Floats) -> Floats:
    """Vectors (r, z) of a profile as (x, y, z) at each angle."""
    r, z = vectors[:, :1], vectors[:, 1:]
    return np.stack(np.broadcast_arrays(r * np.cos(angles), r * np.sin(angles), z), axis=-1)


def sheets(case: CaseResults, angles: Floats) -> Iterator[Sheet]:
    for member in case._structure.geometry.members:
        values = case.along(member.name)
        tangent = member.curve.evaluate(values["at"])[1]
        fields = {name: np.repeat(values[name][:, None], len(angles), axis=1) for name in (*FIELD_NAMES, "thickness")}
        yield Sheet(
            member.name,
            points=turned(np.column_stack([values["r"], values["z"]]), angles),
            normals=turned(tangent[:, ::-1] * [1, -1], angles),
            thickness=fields.pop("thickness"),
            displacement=turned(np.column_stack([values["u_r"], values["u_z"]]), angles),
            fields=fields,
        )


def quads(along: int, around: int, closed: bool = False) -> np.ndarray:
    """The cells of a grid, in the order that makes their normal the shell's."""
    index = np.arange(along * around).reshape(along, around)
    if closed:
        index = np.column_stack([index, index[:, 0]])
    return np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
