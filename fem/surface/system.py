"""The sparse system in blocks of 6 x 6, one for each pair of nodes. Its pattern is built once and then refilled."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from elements.arrays import outer, transposed
from fem.direct import DirectSolver
from fem.errors import AnalysisError
from fem.inertia import Inertia
from fem.surface.assembly import Assembly, Bedding
from fem.surface.motions import free_motions
from meshes.arrays import Floats, Integers


class System:
    """A matrix is an array of (pair of nodes, 6, 6)."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.count = assembly, len(assembly.points)
        self.motions = free_motions(assembly)
        members = sparse.vstack([self._incidence(each.nodes) for each in assembly.parts], format="csr")
        graph = sparse.csr_array(members.T @ members)
        graph.sort_indices()
        self._starts, self._columns = graph.indptr, graph.indices
        self._rows = np.repeat(np.arange(self.count), np.diff(graph.indptr))
        self._keys = self._rows * self.count + self._columns
        self._diagonal = np.flatnonzero(self._rows == self._columns)
        self._solver = DirectSolver()

    def _incidence(self, nodes: Integers) -> Any:
        starts = nodes.shape[1] * np.arange(len(nodes) + 1)
        return sparse.csr_array((np.ones(nodes.size), nodes.ravel(), starts), shape=(len(nodes), self.count))

    @cached_property
    def free_count(self) -> int:
        return int(np.sum(~self.assembly.held))

    @cached_property
    def means(self) -> Floats:
        return self.motions.shapes * self.assembly.areas[:, None] * [1, 1, 1, 0, 0, 0]

    def zeros(self) -> Floats:
        return np.zeros((len(self._keys), 6, 6))

    def add(self, matrix: Floats, nodes: Integers, blocks: Floats) -> None:
        """`blocks` is (element, node, node, k, k), for the first k unknowns of each node."""
        (places, sums), width = self.summed(nodes, blocks), blocks.shape[-1]
        matrix[places, :width, :width] += sums

    def summed(self, nodes: Integers, blocks: Floats) -> tuple[Integers, Floats]:
        """The places in a matrix that elements add to, and what they add."""
        keys, slots = np.unique(nodes[:, :, None] * self.count + nodes[:, None, :], return_inverse=True)
        gather: Any = sparse.csc_array(
            (np.ones(slots.size), slots.ravel(), np.arange(slots.size + 1)), shape=(len(keys), slots.size)
        )
        sums = gather @ blocks.reshape(slots.size, -1)
        return np.searchsorted(self._keys, keys), sums.reshape(-1, *blocks.shape[-2:])

    def add_at_nodes(self, matrix: Floats, blocks: Floats) -> None:
        matrix[self._diagonal] += blocks

    def operator(self, matrix: Floats) -> Any:
        return sparse.bsr_array((matrix, self._columns, self._starts), shape=(6 * self.count,) * 2)

    def times(self, matrix: Floats, vectors: Floats) -> Floats:
        return (self.operator(matrix) @ vectors.ravel()).reshape(vectors.shape)

    @cached_property
    def _mirror(self) -> Integers:
        return np.searchsorted(self._keys, self._columns.astype(np.intp) * self.count + self._rows)

    def symmetric_part(self, matrix: Floats) -> Floats:
        return (matrix + transposed(matrix[self._mirror])) / 2

    def add_beds(self, matrix: Floats, beds: list[Bedding], touching: list[Floats] | None = None) -> None:
        """`touching` scales the modulus at each block's points."""
        for index, block in enumerate(self.assembly.blocks):
            moduli = self.assembly.bed_moduli(block, beds) * (1.0 if touching is None else touching[index])
            if moduli.any():
                density = moduli[..., None, None] * outer(block.patch.normal, block.patch.normal)
                bedded = moduli.any(axis=1)
                self.add(matrix, block.nodes[bedded], block.patch.spread(density)[bedded])

    def supports(self) -> Floats:
        """The springs, and the beds that take tension."""
        assembly, matrix = self.assembly, self.zeros()
        if assembly.springs.any():
            springs, frames = assembly.springs[..., None] * np.eye(6), self._frames[assembly.framed]
            springs[assembly.framed] = transposed(frames) @ springs[assembly.framed] @ frames
            self.add_at_nodes(matrix, springs)
        self.add_beds(matrix, [each for each in assembly.beds if each.tension])
        return matrix

    @cached_property
    def _frames(self) -> Floats:
        frames = np.tile(np.eye(6), (self.count, 1, 1))
        frames[self.assembly.framed, :3, :3] = frames[self.assembly.framed, 3:, 3:] = self.assembly.frames
        return frames

    def _lower(self, matrix: Floats, free: Floats) -> Any:
        """In the nodes' frames, with the identity where `free` is zero. Zeros stay, for a pattern of whole blocks."""
        upper = np.flatnonzero(self._columns >= self._rows)
        rows, columns, blocks = self._rows[upper], self._columns[upper], matrix[upper]
        if len(self.assembly.framed):
            chosen = np.flatnonzero(np.isin(rows, self.assembly.framed) | np.isin(columns, self.assembly.framed))
            blocks[chosen] = self._frames[rows[chosen]] @ blocks[chosen] @ transposed(self._frames[columns[chosen]])
        bound = np.any(free == 0, axis=1)
        chosen = np.flatnonzero(bound[rows] | bound[columns])
        blocks[chosen] *= outer(free[rows[chosen]], free[columns[chosen]])
        starts = np.searchsorted(rows, np.arange(self.count + 1)).astype(np.int32)
        blocks[starts[:-1]] += (1 - free)[..., None] * np.eye(6)
        # The rows of the upper triangle are the columns of the lower. Each starts in a diagonal block.
        whole = sparse.bsr_array((blocks, columns.astype(np.int32), starts), shape=(6 * self.count,) * 2).tocsr()
        kept, within = np.ones(len(whole.data), dtype=bool), np.arange(6 * self.count) % 6
        for step in range(5):
            kept[whole.indptr[:-1][within > step] + step] = False
        pointers = whole.indptr - np.append(0, np.cumsum(within)).astype(whole.indptr.dtype)
        return sparse.csc_array((whole.data[kept], whole.indices[kept], pointers), shape=whole.shape)

    def factorise(self, matrix: Floats, square_to: Floats | None = None) -> "Constrained":
        """Solutions have no mean free motion, or else are `square_to` these nodal vectors, one for each motion."""
        assembly, pins = self.assembly, self.motions.pins
        free = (~assembly.held).astype(float)

        def local(vectors: Floats) -> Floats:
            return (assembly.in_frames(vectors) * free).ravel()

        columns, constraints = np.zeros((2, free.size, len(pins)))
        for index, (pin, each) in enumerate(zip(pins, self.means if square_to is None else square_to, strict=True)):
            columns[:, index] = local(
                self.times(matrix, assembly.in_frames((np.arange(free.size) == pin) * 1.0, back=True))
            )
            constraints[:, index] = local(each)
        unpinned = free.copy()
        unpinned.flat[pins] = 0
        try:
            return Constrained(
                assembly, Inertia(self._solver.factorise(self._lower(matrix, unpinned)), pins, columns, constraints)
            )
        except (RuntimeError, np.linalg.LinAlgError) as error:
            raise AnalysisError("the equations are singular. Look for sizes or moduli in the wrong units") from error


class Constrained:
    """Solves with the held unknowns at zero. Vectors are along x, y and z."""

    def __init__(self, assembly: Assembly, inertia: Inertia) -> None:
        self._assembly, self._inertia, self.negative = assembly, inertia, inertia.negative

    def solve(self, load: Floats) -> Floats:
        assembly = self._assembly
        found = self._inertia.solve((assembly.in_frames(load) * ~assembly.held).ravel())
        return assembly.in_frames(found, back=True).reshape(load.shape)
