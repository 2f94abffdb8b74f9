"""Nodes, cells, beams and supports as arrays: all that the surface elements know of a structure.

The binder makes one from a user's mesh, and `fem.surface.generated` makes one from a profile.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elements.arrays import transposed
from elements.sections.wall import Wall
from elements.surface.axes import seen_in
from elements.surface.cells import Cell
from elements.surface.geometry import CellGeometry
from elements.surface.unknowns import PER_NODE, for_all_six
from fem.algebra.spans import SAME_DIRECTION
from fem.binding.bars.sections import BarMatter, BarSection
from fem.model.loads import Points
from fem.model.materials import Material
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.cleaning import components

Rows = slice | Integers
ALL_ROWS = slice(None)


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceBlock:
    """Cells of one kind."""

    cell: Cell
    nodes: Integers
    positions: Floats  # of those nodes
    directors: Floats
    shell: Integers  # the number of each cell's shell
    wall: Wall  # at the quadrature points, in its own axes s and t
    axis: Floats  # (cell, 1 or point, 3): its projection on the surface is the direction s

    @property
    def thickness(self) -> Floats:
        return self.wall.thickness

    @cached_property
    def geometry(self) -> CellGeometry:
        return CellGeometry(self.cell, self.positions)

    def wall_in_cell_axes(self, geometry: CellGeometry, rows: Rows = ALL_ROWS) -> Wall:
        """`geometry` is that of these rows."""
        return seen_in(geometry.axes, geometry.normal, self.wall.part(rows), self.axis[rows])

    def load_points(self, rows: Rows) -> Points:
        """The quadrature points, as a load asks for them."""
        return Points(self.geometry.position[rows], self.geometry.normal[rows], self.wall.part(rows), self.axis[rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class BeamSet:
    name: str
    nodes: Integers
    upward: Floats  # the direction of the depth, at those nodes
    offset: Floats
    section: BarSection
    material: Material
    matter: BarMatter
    shears: bool = False
    ratio: Floats | float = 1.0  # that heat puts on the stiffness, at the points of its strains

    @property
    def modulus(self) -> float:
        """Without heat."""
        return self.matter.moduli(np.zeros(1)).item()


@dataclass(frozen=True, eq=False)
class WeldSet:
    """As `elements.surface.weld` takes them."""

    nodes: Integers  # of the shell, and of the beam
    across: Floats
    stiffness: Floats


@dataclass(frozen=True, eq=False)
class SeamSet:
    """As `elements.surface.seam` takes them."""

    nodes: Integers
    upward: Floats
    stiffness: Floats


@dataclass(frozen=True, eq=False)
class Tie:
    """Springs on some sums of the unknowns of the nodes of a pad or a rim, and of one more, which is the last."""

    nodes: Integers
    rows: Floats  # (spring, node, 6)
    stiffness: Floats
    ground: int  # the node that is held: that last one, or the foot of a leg
    resists: Floats | None = None  # (spring, 6): without a leg, the force and moment of each about that node


class Extent(NamedTuple):
    """A number of nodes, a length or an area."""

    dimensions: int
    size: float


_ONE_NODE = Extent(0, 1.0)


@dataclass(frozen=True, eq=False)
class Hold:
    """A support at nodes: each of the six directions is held, on a spring, or free."""

    name: str
    nodes: Integers
    held: Flags  # (6,)
    springs: Floats  # (node, 6)
    center: Floats
    extent: Extent = _ONE_NODE  # the weight of its centre among supports of one name
    axes: Floats | None = None  # the rows that it acts along; by default those of each node's frame


@dataclass(frozen=True, eq=False)
class Bedding:
    name: str
    cells: Flags  # numbered through all blocks
    modulus: float
    tension: bool


class Restraints(NamedTuple):
    """One for each unknown that is held, and for each spring."""

    nodes: Integers
    directions: Floats  # of six components


@dataclass(frozen=True, eq=False, kw_only=True)
class Assembly:
    """Directions are x, y, z and the turns about them.

    At a node with a frame, the unknowns that are held lie along the frame's rows. So the frame must be such that the
    directions of all the node's holds span some of its rows.
    """

    points: Floats
    blocks: Sequence[SurfaceBlock]
    shell_names: Sequence[str]
    shears: bool  # whether the walls do, across their thickness
    beams: Sequence[BeamSet]
    holds: Sequence[Hold]
    beds: Sequence[Bedding]
    framed: Integers = field(default_factory=lambda: np.empty(0, np.intp))
    frames: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    welds: Sequence[WeldSet] = ()
    seams: Sequence[SeamSet] = ()
    ties: Sequence[Tie] = ()

    @property
    def parts(self) -> list[SurfaceBlock | BeamSet | WeldSet | SeamSet]:
        return [*self.blocks, *self.beams, *self.welds, *self.seams]

    @property
    def connections(self) -> list[Integers]:
        """Arrays of (element, node)."""
        return [*(each.nodes for each in self.parts), *(each.nodes[None] for each in self.ties)]

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.points, axis=0).max())

    @cached_property
    def modulus_range(self) -> tuple[float, float]:
        """The least and the largest stress per strain of the walls, to judge what counts as small."""
        moduli = np.concatenate([each.wall.modulus.ravel() for each in self.blocks])
        return float(moduli.min()), float(moduli.max())

    @cached_property
    def areas(self) -> Floats:
        """Each node's share of the surface; even, so that none is negative."""
        areas = np.zeros(len(self.points))
        for block in self.blocks:
            count = block.nodes.shape[1]
            shares = np.repeat(block.geometry.area.sum(axis=1) / count, count)
            areas += np.bincount(block.nodes.ravel(), shares, len(areas))
        return areas

    @cached_property
    def bodies(self) -> Integers:
        """The number of the connected piece that each node belongs to."""
        links = []
        for nodes in self.connections:
            first, others = np.broadcast_arrays(nodes[:, :1], nodes[:, 1:])
            links.append(np.column_stack([first.ravel(), others.ravel()]))
        return components(len(self.points), np.concatenate(links))

    def per_block(self, values: np.ndarray) -> list[np.ndarray]:
        """Splits values of all cells among the blocks."""
        return np.split(values, np.cumsum([len(each.nodes) for each in self.blocks])[:-1])

    def scatter(self, nodes: Integers, values: Floats) -> Floats:
        """Sums (element, node, components) at the nodes."""
        columns = values.reshape(nodes.size, -1).T
        return np.column_stack([np.bincount(nodes.ravel(), each, len(self.points)) for each in columns])

    def frames_at(self, nodes: Integers) -> Floats:
        """(node, 6, 6), with the identity for a node that has no frame."""
        place = np.full(len(self.points), len(self.framed))
        place[self.framed] = np.arange(len(self.framed))
        return for_all_six(np.concatenate([self.frames, np.eye(3)[None]])[place[nodes]])

    def in_frames(self, vectors: Floats, back: bool = False) -> Floats:
        """(node, 6) or (node, 6, column) along the frames' rows, or `back` along x, y and z."""
        turned = vectors.copy()
        frames = transposed(self.frames) if back else self.frames
        triples = turned.reshape(len(self.points), 2, 3, -1)
        triples[self.framed] = frames[:, None] @ triples[self.framed]
        return turned

    def directions(self, hold: Hold) -> Floats:
        """(node, 6, 6): the six directions of a hold, as rows."""
        if hold.axes is None:
            return self.frames_at(hold.nodes)
        return np.broadcast_to(for_all_six(hold.axes), (len(hold.nodes), PER_NODE, PER_NODE))

    @cached_property
    def held(self) -> Flags:
        """(node, 6), along the frames' rows."""
        held = np.zeros((len(self.points), PER_NODE), dtype=bool)
        for each in self.holds:
            cosines = self.frames_at(each.nodes) @ transposed(self.directions(each)[:, each.held])
            held[each.nodes] |= np.any(np.abs(cosines) > SAME_DIRECTION, axis=2)
        return held

    @cached_property
    def restraints(self) -> Restraints:
        grounded = [(each.ground, each.resists) for each in self.ties if each.resists is not None]
        is_held = np.array(self.held.any(axis=1))
        is_held[[ground for ground, _ in grounded]] = False  # these hold only what their ties pass on
        held = np.flatnonzero(is_held)
        nodes = [np.repeat(held, self.held[held].sum(axis=1))]
        directions = [self.frames_at(held)[self.held[held]]]
        for each in self.holds:
            sprung = np.broadcast_to(each.springs > 0, (len(each.nodes), PER_NODE))
            nodes.append(np.repeat(each.nodes, sprung.sum(axis=1)))
            directions.append(self.directions(each)[sprung])
        for ground, resists in grounded:
            nodes.append(np.full(len(resists), ground))
            directions.append(resists / np.repeat([1, self.size], 3))
        return Restraints(np.concatenate(nodes), np.concatenate(directions))

    def spring_stiffness(self, hold: Hold) -> Floats:
        """(node, 6, 6), along x, y and z."""
        directions = self.directions(hold)
        return transposed(directions) @ (hold.springs[..., None] * directions)

    def bed_moduli(self, beds: Sequence[Bedding]) -> list[Floats]:
        """For each block, their sum under each cell."""
        moduli = np.zeros(sum(len(each.nodes) for each in self.blocks))
        for bed in beds:
            moduli[bed.cells] += bed.modulus
        return self.per_block(moduli)
