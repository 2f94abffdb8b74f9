"""Gmsh's format 4.1, in ASCII or binary. meshio cannot read such a file if some of its cells are in no group."""

import re

import numpy as np

from meshes.curves import GeometryError
from meshes.surface import Mesh, MeshBuilder, rows_of

# By Gmsh's number: the kind, and its nodes.
_KINDS = {
    1: ("line", 2), 2: ("triangle", 3), 3: ("quad", 4), 4: ("tetra", 4), 5: ("hexahedron", 8), 6: ("wedge", 6),
    7: ("pyramid", 5), 8: ("line3", 3), 9: ("triangle6", 6), 10: ("quad9", 9), 11: ("tetra10", 10),
    12: ("hexahedron27", 27), 13: ("wedge18", 18), 14: ("pyramid14", 14), 15: ("vertex", 1), 16: ("quad8", 8),
    17: ("hexahedron20", 20), 18: ("wedge15", 15), 19: ("pyramid13", 13),
}  # fmt: skip


class _Section:
    """The numbers of one section in turn."""

    def __init__(self, data: bytes, name: str, binary: bool) -> None:
        start, end = re.search(rb"\$" + name.encode() + rb"\r?\n", data), data.rfind(b"$End" + name.encode())
        if start is None or end < 0:
            raise GeometryError(f"its section ${name} is missing or cut short")
        self._data, self._binary, self._position = data[start.end() : end], binary, 0
        self._numbers = np.empty(0) if binary else np.array(self._data.split(), dtype=float)

    def take(self, kind: str, count: int) -> np.ndarray:
        if self._binary:
            values = np.frombuffer(self._data, f"<{kind}", count, self._position)
            self._position += values.nbytes
        else:
            values = self._numbers[self._position : self._position + count]
            self._position += count
        if len(values) != count:
            raise GeometryError("a section is cut short")
        return values.astype(float if kind == "f8" else np.intp)

    def one(self, kind: str) -> int:
        return int(self.take(kind, 1)[0])


def physical_names(data: bytes) -> dict[tuple[int, int], str]:
    section = re.search(rb"\$PhysicalNames(.*?)\$EndPhysicalNames", data, re.DOTALL)
    lines = re.findall(rb'(\d+)[ \t]+(\d+)[ \t]+"(.*)"', section[1] if section else b"")
    return {(int(dimension), int(tag)): name.decode(errors="replace") for dimension, tag, name in lines}


def group_name(names: dict[tuple[int, int], str], dimension: int, tag: int) -> str:
    return names.get((dimension, tag), f"{('point', 'curve', 'surface', 'volume')[dimension]} {tag}")


def read_gmsh(data: bytes, binary: bool) -> Mesh:
    if b"$PartitionedEntities" in data:
        raise GeometryError("it is partitioned; save it whole")
    names, groups = physical_names(data), {}
    if b"$Entities" in data:
        section = _Section(data, "Entities", binary)
        for dimension, count in enumerate(section.take("u8", 4)):
            for _ in range(count):
                tag = section.one("i4")
                section.take("f8", 6 if dimension else 3)
                groups[dimension, tag] = [
                    group_name(names, dimension, abs(each)) for each in section.take("i4", section.one("u8"))
                ]
                if dimension:
                    section.take("i4", section.one("u8"))

    section, labels, points = _Section(data, "Nodes", binary), [], []
    for _ in range(section.take("u8", 4)[0]):
        dimension, _, parametric = section.take("i4", 3)
        count, width = section.one("u8"), 3 + dimension * parametric
        labels.append(section.take("u8", count))
        points.append(section.take("f8", count * width).reshape(count, width)[:, :3])

    section, blocks = _Section(data, "Elements", binary), []
    for _ in range(section.take("u8", 4)[0]):
        dimension, tag, number = section.take("i4", 3).tolist()
        if number not in _KINDS:
            raise GeometryError(f"it has cells of Gmsh's type {number}; mesh to the first or second order")
        (kind, width), count = _KINDS[number], section.one("u8")
        blocks.append(
            (
                kind,
                section.take("u8", count * (1 + width)).reshape(count, 1 + width)[:, 1:],
                groups.get((dimension, tag), []),
            )
        )
    builder = MeshBuilder()
    rows = rows_of(np.concatenate(labels), np.concatenate([nodes.ravel() for _, nodes, _ in blocks]), "node")
    for (kind, nodes, named), own in zip(
        blocks, np.split(rows, np.cumsum([nodes.size for _, nodes, _ in blocks])), strict=False
    ):
        builder.add(kind, own.reshape(nodes.shape), named)
    return builder.finish(np.concatenate(points))
