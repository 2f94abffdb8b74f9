"""Places each load of a model on its mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elements.surface.beam import strain_points
from elements.surface.lines import line_shapes, line_shares
from fem.binding.assembly import ALL_ROWS, BeamSet
from fem.binding.loads import BoundLoad, Walls
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.factors import Factor
from fem.binding.mesh.heat import face_rises
from fem.binding.mesh.loads import OnBeams, OnCells, PlacedLoad
from fem.binding.mesh.on_nodes import of_tendons, on_nodes
from fem.model.loads import Distributed, Heat, LineLoad, Pipe, PointLoad, Temperature, Tendon
from fem.model.loads.heat import UNIT_RISES
from fem.model.model import Model
from meshes.arrays import Floats


def placed_on(bound: BoundMesh, load: BoundLoad, model: Model, walls: Walls, remarks: list[str]) -> list[PlacedLoad]:
    own, cells = load.load, np.zeros(len(bound.shell), dtype=bool)
    cells[load.walls] = True
    if isinstance(own, LineLoad | PointLoad | Pipe):
        return [on_nodes(load.label, own, bound, model)]
    if isinstance(own, Tendon):
        return [of_tendons(load.label, own, bound, cells)]
    if isinstance(own, Heat):
        rises = face_rises(load, bound, walls, model, remarks)
        return [
            _of_heat(load.label, replace(face_load, case=own.case), bound, [each[face] for each in rises])
            for face, face_load in enumerate(UNIT_RISES)
        ]
    assert isinstance(own, Distributed)
    factor, assembly = Factor.of(own), bound.assembly
    chosen = enumerate(assembly.per_block(cells))
    rows = [(index, ALL_ROWS if each.all() else np.flatnonzero(each)) for index, each in chosen if each.any()]
    effects = [own.effect(assembly.blocks[index].load_points(some)) for index, some in rows]
    presses = any(each.pressure is not None for each in effects)
    steps = [each.rise.step for each in effects if each.rise is not None]
    on_cells = OnCells(
        label=load.label,
        load=own,
        cells=cells,
        rows=rows,
        factors=[factor.on_cells(assembly.blocks[index], some) for index, some in rows],
        bars=[_on_beams(factor, each, assembly.points) for each in assembly.beams] if load.on_bars else [],
        presses=presses,
        heats=bool(steps),
        tells_faces_apart=presses or any(np.any(each) for each in steps),
    )
    return [on_cells]


def _on_beams(factor: Factor, beams: BeamSet, points: Floats) -> OnBeams:
    axes = points[beams.nodes] + beams.offset
    lengths = line_shares(axes) if factor.is_even else factor.on_lines(axes)
    return OnBeams(lengths, factor.at(_at_strain_points(points[beams.nodes])))


def _at_strain_points(values: Floats) -> Floats:
    """From (beam, node, ...)."""
    count = values.shape[1]
    shapes, _ = line_shapes(count, strain_points(count)[0])
    return np.einsum("pa,ea...->ep...", shapes, values)


def _of_heat(label: str, load: Temperature, bound: BoundMesh, rises: Sequence[Floats]) -> OnCells:
    """A unit rise of one face, times that face's own. A beam has the mean of the walls at its nodes."""
    assembly, node = bound.assembly, bound.topology.node
    summed = np.bincount(node, np.concatenate([each.ravel() for each in rises]), len(assembly.points))
    at_nodes = summed / np.maximum(np.bincount(node, minlength=len(summed)), 1)
    return OnCells(
        label=label,
        load=load,
        cells=np.ones(len(bound.shell), dtype=bool),
        rows=[(index, ALL_ROWS) for index in range(len(rises))],
        factors=[rise @ block.geometry.shapes.T for block, rise in zip(assembly.blocks, rises, strict=True)],
        bars=[OnBeams(np.zeros(each.nodes.shape), _at_strain_points(at_nodes[each.nodes])) for each in assembly.beams],
        presses=False,
        heats=True,
        tells_faces_apart=True,
    )
