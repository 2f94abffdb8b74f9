"""Finds the lines where walls are welded to each other: folds, branches, and steps in thickness."""

import numpy as np

from fem.binding.assembly import SeamSet
from fem.binding.attached.structure import AttachedStructure
from fem.binding.attached.walls import Walls
from fem.binding.mesh.topology import Topology
from meshes.arrays import Integers

_FIRM = 30.0  # times E t^2. A wall's own edge resists with a tenth of E t^2.
_STEP = 0.02  # of the thickness


def seams_of(topology: Topology, shell: Integers, at_slots: Walls, structure: AttachedStructure) -> list[SeamSet]:
    """`shell` is that of each cell.

    The edges of necks, webs and ribs count too. Most are welded to a pipe or a base plate, and the rest so become free
    edges in Kirchhoff's sense, which need no tiny cells.
    """
    thicknesses = at_slots.thickness[topology.edges[topology.pairs, -1]]
    is_step = np.ptp(thicknesses, axis=1) > _STEP * thicknesses.max(axis=1)
    standing = [number for number, each in structure.added.items() if not each.lies_in_host]
    stands_out = np.isin(shell[topology.cell[topology.edges[topology.distinct, 0]]], standing)
    is_branch_or_end = (topology.sharing > 2) | ((topology.sharing == 1) & stands_out)
    slots = topology.edges[
        np.append(topology.pairs[is_step | ~topology.smooth, 0], topology.distinct[is_branch_or_end])
    ]
    slots = slots[topology.node[slots[:, 0]] != topology.node[slots[:, 1]]]  # a pole is no line
    if not len(slots):
        return []
    thickness = at_slots.thickness[slots[:, -1]]
    modulus = structure.sections.wall(shell[topology.cell[slots[:, -1]]], thickness).modulus
    return [SeamSet(topology.node[slots], at_slots.normal[slots], _FIRM * modulus * thickness**2)]
