"""Pads on a generated grid. The means of each are tied to a node of its own: the ground, or the top of its leg."""

from dataclasses import replace

import numpy as np

from elements.arrays import times, transposed
from elements.surface.unknowns import PER_NODE, ROTATIONS, for_all_six
from fem.binding.assembly import Assembly, BeamSet, Hold, Tie
from fem.binding.cases import Case
from fem.binding.profile.legs import Leg
from fem.binding.profile.pads import Pads
from fem.surface.generated.lines import JointLines
from meshes.arrays import Floats, Integers
from meshes.surface.grids import grid_lines

_SIMPSON = np.array([1, 1, 4]) / 6
_BEAMS_OF_A_LEG = 8


def on_pads(grid: JointLines, assembly: Assembly) -> Assembly:
    for pads in grid.structure.pads:
        assembly = _on_legs(grid, assembly, pads, pads.leg) if pads.leg else _on_ground(grid, assembly, pads)
    return assembly


def _means(grid: JointLines, pads: Pads, middle: float) -> tuple[Integers, Floats]:
    """The nodes of one pad, and its means from their unknowns as (mean, node, 6). Cells end at the pad's ends."""
    line = grid.line(pads.joint)
    theta = grid_lines(line.theta)
    offsets = (theta[:, 2:] - middle + np.pi) % (2 * np.pi) - np.pi + theta - theta[:, 2:]
    own = np.abs(offsets[:, 2]) < pads.half_angle
    shares = np.outer(np.diff(line.edges)[own], _SIMPSON)
    nodes, slots = np.unique(grid_lines(line.nodes)[own], return_inverse=True)
    rows = np.zeros((len(nodes), 6, PER_NODE))
    np.add.at(
        rows,
        slots.reshape(shares.shape),
        (shares / shares.sum())[..., None, None] * pads.integrands(middle, offsets[own]),
    )
    return nodes, rows.swapaxes(0, 1)


def _hold(nodes: Integers, held: Floats) -> Hold:
    """It has no name, as the reactions are read from the ties."""
    return Hold("", nodes, held > 0, np.zeros((1, PER_NODE)), np.zeros(3))


def _on_ground(grid: JointLines, assembly: Assembly, pads: Pads) -> Assembly:
    """The six unknowns of a ground node are what the six means are held to."""
    grounds, chosen = len(assembly.points) + np.arange(pads.count), pads.law.rows
    stiffness = 1 / pads.firm_compliance.diagonal()
    ties = []
    for middle, axes, ground in zip(pads.angles, for_all_six(pads.axes), grounds, strict=True):
        nodes, means = _means(grid, pads, middle)
        rows = np.tensordot(chosen, np.concatenate([means, -np.eye(6)[:, None]], axis=1), 1)
        ties.append(Tie(np.append(nodes, ground), rows, stiffness, int(ground), chosen @ pads.of_rigid_motion @ axes))
    return replace(
        assembly,
        points=np.vstack([assembly.points, pads.points(pads.angles)]),
        holds=[*assembly.holds, _hold(grounds, np.ones(PER_NODE))],
        ties=[*assembly.ties, *ties],
    )


def _on_legs(grid: JointLines, assembly: Assembly, pads: Pads, leg: Leg) -> Assembly:
    heights = np.linspace(-leg.length, 0, 2 * _BEAMS_OF_A_LEG + 1)
    points = pads.points(pads.angles)[:, None] + np.outer(heights, [0, 0, 1])
    numbers = len(assembly.points) + np.arange(points.size // 3).reshape(pads.count, -1)
    ties = []
    for middle, axes, own in zip(pads.angles, for_all_six(pads.axes), numbers, strict=True):
        nodes, means = _means(grid, pads, middle)
        rows = np.concatenate([means, -(pads.of_rigid_motion @ axes)[:, None]], axis=1)
        ties.append(Tie(np.append(nodes, own[-1]), rows, pads.firm, int(own[0])))
    lines = np.concatenate([grid_lines(each) for each in numbers])
    upward = np.broadcast_to(pads.axes[:, None, 0].repeat(_BEAMS_OF_A_LEG, axis=0), (*lines.shape, 3))
    beams = BeamSet(
        name="",
        nodes=lines,
        upward=upward,
        offset=0 * upward,
        section=leg.section,
        material=leg.material,
        matter=leg.matter,
    )
    held = np.ones(PER_NODE)
    held[ROTATIONS][:2] = not leg.pinned
    return replace(
        assembly,
        points=np.vstack([assembly.points, *points]),
        beams=[*assembly.beams, beams],
        holds=[*assembly.holds, _hold(numbers[:, 0], held)],
        ties=[*assembly.ties, *ties],
    )


def settle_pads(imposed: Floats, grid: JointLines, assembly: Assembly, case: Case) -> None:
    moved = [
        times(transposed(for_all_six(pads.axes)), pads.settlements(case)) if pads.leg else pads.settlements(case)
        for pads in grid.structure.pads
    ]
    of_pads = assembly.ties[: sum(map(len, moved))]
    imposed[[each.ground for each in of_pads]] = np.concatenate(moved)
