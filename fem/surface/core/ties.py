"""The forces with which the ties of pads hold the structure."""

from collections.abc import Iterator, Sequence

import numpy as np

from elements.surface.unknowns import TRANSLATIONS
from fem.binding.assembly import Assembly, Tie
from fem.binding.profile.pads import Pads
from fem.results.pad_reactions import PadForces
from fem.surface.core.reactions import resultant
from fem.surface.core.statics import SurfaceState
from meshes.arrays import Floats


def pad_forces(all_pads: Sequence[Pads], assembly: Assembly, state: SurfaceState) -> Iterator[PadForces]:
    ties = iter(assembly.ties)
    for pads in all_pads:
        yield PadForces(*np.stack([_of_one(next(ties), assembly, state) for _ in range(pads.count)], axis=1))


def _of_one(tie: Tie, assembly: Assembly, state: SurfaceState) -> Floats:
    moved = state.unknowns[tie.nodes]
    nodal = -np.tensordot(tie.stiffness * np.tensordot(tie.rows, moved, 2), tie.rows[:, :-1], 1)
    shifts = moved[:, TRANSLATIONS] * state.finite
    shift = shifts[-1] if tie.resists is None else shifts[:-1].mean(axis=0)
    arms = assembly.points[tie.nodes[:-1]] + shifts[:-1] - assembly.points[tie.nodes[-1]] - shift
    return np.array([*resultant(nodal, arms), shift, state.unknowns[tie.ground, TRANSLATIONS] * state.finite])
