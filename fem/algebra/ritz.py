"""The modes that a given load excites, by Lanczos iteration from its static solution (load-dependent Ritz vectors).

They leave out the many modes that the load does no work on, and together they give the static solution exactly.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from meshes.arrays import Floats

Operator = Callable[[Floats], Floats]

_SPENT = 1e-14  # of a vector's energy: what is left of it is round-off


class RitzModes(NamedTuple):
    values: Floats  # omega^2, lowest first
    vectors: Floats  # as rows, with x K x = 1


def ritz_modes(
    solve: Operator, project: Operator, times_mass: Operator, load: Floats, batch: int
) -> Iterator[RitzModes]:
    """From ever more vectors. `project` takes out of a load what `solve` ignores.

    As in `block_lanczos`, each shape is kept with its load, so that K is never multiplied.
    """
    shapes, loads, inertias = (list[Floats]() for _ in range(3))
    while True:
        removed = 0.0
        for _ in range(2 if shapes else 0):
            shares = np.array(shapes) @ load
            load, removed = load - shares @ np.array(loads), removed + shares @ shares
        shape = solve(load := project(load))
        energy = shape @ load
        if is_new := energy > _SPENT * removed:
            shapes.append(shape / np.sqrt(energy))
            loads.append(load / np.sqrt(energy))
            inertias.append(load := times_mass(shapes[-1]))
        if shapes and not (is_new and len(shapes) % batch):
            gains, mixes = (each[..., ::-1] for each in np.linalg.eigh(np.array(shapes) @ np.transpose(inertias)))
            yield RitzModes(1 / np.maximum(gains, 1e-15 * gains[0]), mixes.T @ np.array(shapes))
        if not is_new:
            return
