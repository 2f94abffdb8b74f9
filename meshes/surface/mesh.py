"""A mesh of surface cells with named groups, whatever file or program it came from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.errors import GeometryError

# Nodes are in VTK's order: corners, then the middles of the edges, then the centre.
CORNERS = {"vertex": 1, "line": 2, "line3": 2, "triangle": 3, "triangle6": 3, "quad": 4, "quad8": 4, "quad9": 4}
NODES = {"vertex": 1, "line": 2, "line3": 3, "triangle": 3, "triangle6": 6, "quad": 4, "quad8": 8, "quad9": 9}

BLANK = -1  # stands for a middle node that a deck leaves out, until cleaning supplies it
MOST_NODES = 500_000

Cells = Mapping[str, Integers]  # by kind: the nodes of each cell, or in a group its row numbers


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points, cells by kind, and groups that name rows of those cells.

    `warnings` say what reading it left out that may change the answer; `notes` are only information.
    `beam_lines` gives, for each warning that a deck's beams stiffen nothing, the line cells that it is about.
    `group_warnings` hold only for a model that names those groups.
    A mesh that Calotte has refined has `places`: what each `at` of the model selected in the mesh that it came from.
    """

    points: Floats = field(repr=False)
    cells: Cells = field(repr=False)
    groups: Mapping[str, Cells] = field(repr=False)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    beam_lines: Mapping[str, Cells] = field(default_factory=dict, repr=False)
    group_warnings: Mapping[str, str] = field(default_factory=dict, repr=False)
    places: Mapping[str, Cells] | None = field(default=None, repr=False)


def check_size(nodes: int) -> None:
    if nodes > MOST_NODES:
        raise GeometryError(f"the mesh has {nodes} nodes; the most is {MOST_NODES}. Make it coarser, or use symmetry")


def surface_kinds(mesh: Mesh) -> list[str]:
    return [kind for kind in mesh.cells if CORNERS[kind] > 2]


def edge_keys(nodes: Integers, corners: int, count: int) -> Integers:
    """(cell, edge): one number for each edge, whichever way it is walked."""
    first, second = nodes[:, :corners], np.roll(nodes[:, :corners], -1, axis=1)
    return (np.minimum(first, second) * count + np.maximum(first, second))[:, : corners if corners > 2 else 1]


def some_of(names: Iterable[object], most: int = 6) -> str:
    """The first few names, for a message."""
    distinct = [f'"{each}"' if isinstance(each, str) else str(each) for each in dict.fromkeys(names)]
    shown = ", ".join(distinct[:most])
    return shown if len(distinct) <= most else f"{shown} and {len(distinct) - most} more"


def with_beams_on(mesh: Mesh, names: Iterable[str]) -> Mesh:
    """Withdraws the warning about a deck's beams if the groups `names`, which the model stiffens, hold them all."""
    wanted = {name.lower() for name in names}
    stiffened = {kind: np.zeros(len(nodes), dtype=bool) for kind, nodes in mesh.cells.items()}
    in_node_set = np.zeros(len(mesh.points), dtype=bool)
    for name, group in mesh.groups.items():
        if name.lower() in wanted:
            for kind, rows in group.items():
                stiffened[kind][rows] = True
            if "vertex" in group:
                in_node_set[mesh.cells["vertex"][group["vertex"]]] = True

    def all_stiffened(lines: Cells) -> bool:
        return all(
            np.all(stiffened[kind][rows] | in_node_set[mesh.cells[kind][rows]].all(axis=1))
            for kind, rows in lines.items()
        )

    answered = [warning for warning, lines in mesh.beam_lines.items() if all_stiffened(lines)]
    return replace(mesh, warnings=tuple(each for each in mesh.warnings if each not in answered))


def with_groups_named(mesh: Mesh, names: Iterable[str]) -> Mesh:
    """Adds the warnings of the groups `names`, which the model uses."""
    used = {name.lower() for name in names}
    added = (warning for name, warning in mesh.group_warnings.items() if name.lower() in used)
    return replace(mesh, warnings=(*mesh.warnings, *added))


def by_value(values: Integers) -> Iterator[tuple[int, Integers]]:
    """Each distinct value and the places that hold it. One sort serves them all, however many they are."""
    order = np.argsort(values, kind="stable")
    distinct, starts = np.unique(values[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)


class MeshBuilder:
    """Gathers blocks of cells, each with the groups that it belongs to, and what is to be said of them."""

    def __init__(self) -> None:
        self._blocks: dict[str, list[Integers]] = {}
        self._counts: Counter[str] = Counter()
        self._groups: dict[str, dict[str, list[Integers]]] = {}
        self._left_out: Counter[str] = Counter()
        self._beams: dict[str, dict[str, list[Integers]]] = {}
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.group_warnings: dict[str, str] = {}

    def add(self, kind: str, nodes: Integers, groups: Iterable[str] = ()) -> Integers:
        """Returns the rows that the cells get."""
        rows = self._counts[kind] + np.arange(len(nodes))
        self._counts[kind] += len(nodes)
        self._blocks.setdefault(kind, []).append(np.asarray(nodes, dtype=np.intp).reshape(len(nodes), NODES[kind]))
        for name in groups:
            self.name(name, kind, rows)
        return rows

    def name(self, group: str, kind: str, rows: Integers) -> None:
        if len(rows):
            self._groups.setdefault(group, {}).setdefault(kind, []).append(rows)

    def leave_out(self, description: str, count: int) -> None:
        """Counts cells of a type that Calotte has no use for."""
        if count:
            self._left_out[description] += count

    def mark_beams(self, description: str, kind: str, rows: Integers) -> None:
        """These lines carry load in the file's own model."""
        self._beams.setdefault(description, {}).setdefault(kind, []).append(rows)

    def finish(self, points: Floats) -> Mesh:
        points = np.asarray(points, dtype=float)
        cells = {kind: np.concatenate(blocks) for kind, blocks in self._blocks.items() if self._counts[kind]}
        left_out = [f"{count} {description}" for description, count in self._left_out.items()]
        beams = {description: _gathered(parts) for description, parts in self._beams.items()}
        beams = {f"{sum(map(len, lines.values()))} {description}": lines for description, lines in beams.items()}
        if not any(CORNERS[kind] > 2 for kind in cells):
            lines = list(beams) or [f"{len(nodes)} {kind}" for kind, nodes in cells.items() if CORNERS[kind] == 2]
            only = f", only {', '.join(left_out + lines)}" if left_out or lines else ""
            raise GeometryError(f"it has no triangles or quadrilaterals of a shell{only}; mesh the shell's mid-surface")
        for kind, nodes in cells.items():
            if nodes[:, : CORNERS[kind]].min() < 0 or nodes.min() < BLANK or nodes.max() >= len(points):
                raise GeometryError("a cell names a node that the file does not have")
        if points.ndim != 2 or points.shape[1] not in (2, 3) or not np.all(np.abs(points) < 1e30):
            raise GeometryError("its nodes need finite coordinates x, y and z")
        beam_lines = {
            f"{what} element(s) are read as lines, which stiffen nothing unless a [[beam]] names their group": lines
            for what, lines in beams.items()
        }
        warnings = [*self.warnings, *beam_lines]
        if left_out:
            warnings.append(f"cells that are no shell are left out: {', '.join(left_out)}")
        return Mesh(
            np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
            cells,
            {name: _gathered(parts) for name, parts in self._groups.items()},
            tuple(dict.fromkeys(warnings)),
            tuple(dict.fromkeys(self.notes)),
            beam_lines,
            self.group_warnings,
        )


def _gathered(parts: Mapping[str, list[Integers]]) -> Cells:
    return {kind: np.unique(np.concatenate(rows)) for kind, rows in parts.items()}
