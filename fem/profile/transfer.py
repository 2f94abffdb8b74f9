"""Carries unknowns from one discretisation to another whose mesh is the same or finer."""

import numpy as np

from fem.profile.discretisation import Discretisation
from meshes.arrays import Floats


def carry(source: Discretisation, target: Discretisation, unknowns: Floats) -> Floats:
    old, new = source.mesh, target.mesh
    middles = (new.start + new.end) / 2
    parent = np.concatenate([old.locate(curve, middles[span])[0] for curve, span in enumerate(new.spans())])
    local = (
        2 * (new.fractions(target.basis.stations) - old.start[parent, None]) / (old.end - old.start)[parent, None] - 1
    )
    values = source.basis.interpolate(unknowns[source.numbering.unknowns[parent]], local)
    carried = np.zeros(target.numbering.size)
    carried[target.numbering.unknowns] = target.basis.fit(*values)
    return carried
