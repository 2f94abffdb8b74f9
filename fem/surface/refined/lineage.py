"""Carries a model from its user's mesh to a division of that mesh, with all that its names and places select."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from fem.binding.binder import bind
from fem.binding.mesh.bound import parts_on_mesh
from fem.binding.mesh.regions import flags_of_group
from fem.binding.mesh.selection import Selection, place_key, select
from fem.binding.mesh.structure import MeshStructure
from fem.binding.mesh.wording import place_of
from fem.errors import InputError
from fem.model.parts import Probe
from meshes.arrays import Flags, Integers
from meshes.surface.mesh import BLANK, Cells, Mesh, MeshBuilder, edge_keys
from meshes.surface.patches import NATURAL_CORNERS, by_shape, corner_table, edges_of, following
from meshes.surface.splitting import KINDS, Division


class Lineage:
    def __init__(self, structure: MeshStructure) -> None:
        self.structure, bound = structure, structure.bound
        self._topology = topology = bound.topology
        self._corners = corner_table(topology.cells)
        self._edges = edges_of(self._corners)
        self.selections = [(at, select(at, bound.mesh, topology)) for at in self._places()]
        members = [np.flatnonzero(flags_of_group(name, bound.mesh, topology)) for name in bound.mesh.groups]
        starts = np.cumsum([0, *map(len, members)])
        self._groups = sparse.csr_array(
            (np.ones(starts[-1]), np.concatenate([starts[:0], *members]), starts), (len(members), len(self._corners))
        )

    def _places(self) -> Iterator[Any]:
        model = self.structure.model
        places = [getattr(each, "at", None) for each in parts_on_mesh(model) if not isinstance(each, Probe)]
        places += [each.group for each in model.beams]
        yield from {place_key(each): each for each in places if each is not None}.values()

    def edges_along(self, lines: Integers) -> Integers:
        """The numbers of the user's edges that these lines are."""
        points = self._topology.points
        keys, wanted = (edge_keys(each, 2, len(points))[:, 0] for each in (self._edges.ends, lines))
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        if np.any(stray := keys[found] != wanted):
            place = place_of(points[lines[stray.argmax()]].mean(axis=0))
            raise InputError(
                f"refine: the line through {place} is no edge of a cell, so it cannot be refined with them; "
                "mesh the surface along it, or drop `refine`"
            )
        return found

    def centres_in_use(self) -> Flags:
        """The cells whose centre is a lone node of some place. Only a cut into four keeps that a node."""
        lone = [each.nodes for _, each in self.selections if each.dimensions == 0]
        used = np.concatenate([np.empty(0, np.intp), *lone])
        cells = self._topology.cells
        return np.concatenate([np.isin(nodes[:, -1], used) & (kind == "quad9") for kind, nodes in cells.items()])

    def structure_on(self, division: Division) -> MeshStructure:
        """Its model and remarks stay the user's."""
        old, model = self.structure, self.structure.model
        shells = [replace(each, flip=False) for each in model.shells]  # the patches face as they should
        new = bind(replace(model, mesh=self._mesh(division), shells=shells, refine=True, imperfections=()))
        assert isinstance(new, MeshStructure)
        cases, hot = ([new.case(each.name) for each in some] for some in (old.cases, old.hot))
        return replace(new, model=model, remarks=old.remarks, cases=cases, hot=hot, deviations=old.deviations)

    def _mesh(self, division: Division) -> Mesh:
        builder, groups = MeshBuilder(), self.structure.bound.mesh.groups
        named: dict[str, dict[str, Integers]] = {name: {} for name in groups}
        for block in division.blocks:
            builder.add(KINDS[block.corners], block.nodes)
            members = self._groups[:, division.patch[block.rows]].tocsr()
            for name, rows in zip(groups, np.split(members.indices, members.indptr[1:-1]), strict=False):
                named[name][KINDS[block.corners]] = rows.astype(np.intp)
        lines, edge = self.lines_of(division)
        places: dict[str, Cells] = {}
        for at, selection in self.selections:
            nodes, own = self._carried(selection, division, lines, edge)
            places[place_key(at)] = {"vertex": builder.add("vertex", nodes)}
            if len(own):
                places[place_key(at)] = {**places[place_key(at)], "line3": builder.add("line3", own)}
        return replace(builder.finish(division.points), groups=named, places=places)

    def lines_of(self, division: Division) -> tuple[Integers, Integers]:
        """The division's lines that lie on the user's edges, each walked as its edge is, and the numbers of those."""
        lines, edges = [], []
        is_reversed = self._corners > following(self._corners)
        for count, rows, nodes, natural in division.blocks:
            sides = np.stack([nodes[:, :count], np.roll(nodes[:, :count], -1, axis=1), nodes[:, count : 2 * count]], 2)
            for corners, some in by_shape(self._corners[division.patch[rows]]):
                start = NATURAL_CORNERS[corners]
                along, arms = np.roll(start, -1, axis=0) - start, natural[some, count : 2 * count, None] - start
                # Halving is exact in binary, and a side's middle lies on the patch's rim only if all of it does.
                row, side, of_patch = np.nonzero(arms[..., 0] * along[:, 1] == arms[..., 1] * along[:, 0])
                patch, own = division.patch[rows[some[row]]], sides[some[row], side]
                lines.append(np.where(is_reversed[patch, of_patch, None], own[:, [1, 0, 2]], own))
                edges.append(self._edges.of_cells[patch, of_patch])
        _, once = np.unique(np.concatenate(lines)[:, 2], return_index=True)
        return np.concatenate(lines)[once], np.concatenate(edges)[once]

    def _carried(
        self, selection: Selection, division: Division, lines: Integers, edge: Integers
    ) -> tuple[Integers, Integers]:
        """Its nodes and lines. The lines keep their order and sense, which say where a beam has its flange."""
        topology, own = self._topology, self.edges_along(selection.lines)
        rank = np.full(len(self._edges.ends), BLANK)
        rank[own] = np.arange(len(own))
        chosen = np.flatnonzero(rank[edge] != BLANK)
        chosen = chosen[np.argsort(rank[edge[chosen]], kind="stable")]
        is_reversed = np.diff(selection.lines[rank[edge[chosen]], :2], axis=1) < 0
        own_lines = np.where(is_reversed, lines[chosen][:, [1, 0, 2]], lines[chosen])
        nodes = [own_lines.ravel(), self._lone(np.setdiff1d(selection.nodes, selection.lines), division)]
        if selection.is_area:
            covered = np.bincount(topology.cell, ~np.isin(topology.node, selection.nodes)) == 0
            nodes += [each.nodes[covered[division.patch[each.rows]]].ravel() for each in division.blocks]
            whole = np.isin(topology.node[topology.edges], selection.nodes).all(axis=1)
            nodes.append(lines[np.isin(edge, self._edges.of_cells[self._corners != BLANK][whole])].ravel())
        return np.unique(np.concatenate(nodes)), own_lines

    def _lone(self, nodes: Integers, division: Division) -> Integers:
        """The division's numbers for some of the user's nodes."""
        topology, found = self._topology, []
        slots = np.concatenate([_slot_keys(kind, each) for kind, each in topology.cells.items()])
        wanted = (9 * topology.cell + slots)[np.isin(topology.node, nodes)]
        for block in division.blocks if len(nodes) else ():
            halves = 2 * block.natural
            keys = 9 * division.patch[block.rows, None] + halves @ [3, 1]
            found.append(block.nodes[np.all(halves % 1 == 0, axis=2) & np.isin(keys, wanted)])
        return np.concatenate([nodes[:0], *found])


# Of each node of a cell: 6 xi + 2 eta, with the natural coordinates of a patch.
_KEYS: Mapping[str, list[int]] = {"triangle": [0, 6, 2, 3, 4, 1], "quad": [0, 6, 8, 2, 3, 7, 5, 1, 4]}


def _slot_keys(kind: str, nodes: Integers) -> Integers:
    return np.tile(_KEYS[kind.rstrip("69")][: nodes.shape[1]], len(nodes))
