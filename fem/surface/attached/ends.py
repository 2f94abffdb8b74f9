"""The end of a nozzle as one rigid motion: what a pipe's load does its work on, and what a support there holds."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elements.arrays import skew
from elements.surface.unknowns import PER_NODE, ROTATIONS, TRANSLATIONS
from fem.binding.assembly import Assembly, Hold, Tie
from fem.binding.mesh.selection import Selection
from fem.binding.mesh.supports import MeshSupports, NodeSupport
from meshes.arrays import Floats

_FIRM = 1e5  # times the neck's E t


def mean_motion(rim: Selection, points: Floats) -> Floats:
    """(6, node, 6): the shift and the turn that fit the rim's shifts best, from the unknowns of its nodes."""
    second = rim.levers.T @ (points[rim.nodes] - rim.center)
    rows = np.zeros((len(rim.nodes), PER_NODE, PER_NODE))
    rows[:, TRANSLATIONS, TRANSLATIONS] = np.multiply.outer(rim.shares / rim.shares.sum(), np.eye(3))
    rows[:, ROTATIONS, TRANSLATIONS] = np.linalg.solve(np.trace(second) * np.eye(3) - second, skew(rim.levers))
    return rows.swapaxes(0, 1)


def with_supports_at_ends(
    assembly: Assembly, supports: MeshSupports, thickness: float
) -> tuple[Assembly, dict[str, Floats]]:
    """A rim is tied to a node at its centre, which its supports hold. Held node by node, it could not turn.

    Also gives, for each case that displaces such a support, the displacements as (node, 6).
    """
    by_rim: dict[int, list[NodeSupport]] = {}
    for each in supports.at_nodes:
        by_rim.setdefault(int(each.selection.nodes[0]), []).append(each)
    first_center = len(assembly.points)
    for own in by_rim.values():
        assembly = _with_center(assembly, own, _FIRM * assembly.modulus_range[1] * thickness)
    imposed = {
        case: np.vstack([np.zeros((first_center, PER_NODE)), moved[list(by_rim)]])
        for case, moved in supports.imposed.items()
    }
    return assembly, imposed


def _with_center(assembly: Assembly, supports: Sequence[NodeSupport], stiffness: float) -> Assembly:
    rim, center = supports[0].selection, len(assembly.points)
    perimeter = rim.shares.sum()
    rows = np.concatenate([mean_motion(rim, assembly.points), -np.eye(PER_NODE)[:, None]], axis=1)
    levers = np.repeat([1, perimeter / (2 * np.pi)], 3)
    holds = (
        Hold(each.name, np.array([center]), each.held, perimeter * each.springs[None], rim.center) for each in supports
    )
    return replace(
        assembly,
        points=np.vstack([assembly.points, rim.center]),
        holds=[*assembly.holds, *holds],
        ties=[*assembly.ties, Tie(np.append(rim.nodes, center), rows, stiffness * levers**2, center)],
    )
