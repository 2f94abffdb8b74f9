"""The fields that go with the sine, in a symmetric state of walls that are free to twist."""

import numpy as np
from numpy.polynomial.legendre import legint, legvander

from elements.profile.basis import FIELDS
from fem.binding.profile.twisting import joints_held_around
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.results.series import EVEN
from meshes.arrays import Floats


def odd_fields(discretisation: Discretisation, even: Floats, free_strain: Floats) -> Floats:
    """(element, station, field of ODD), from the fields of EVEN."""
    stations, basis = discretisation.stations, discretisation.basis
    assert discretisation.twist is not None
    shear, force, twisting = discretisation.twist.odd_parts(even[..., FIELDS : len(EVEN)], free_strain)
    radius = stations.position[..., 0] if discretisation.structure.geometry.revolved else 1.0
    across = radius * _turn(discretisation, (shear / stations.width)[GAUSS])
    # Q_t balances the change in M_st. Only the Gauss points count, which lie off the axis.
    slope = basis.differentiate(twisting[GAUSS] @ basis.extension.T) * 2 / discretisation.mesh.lengths[:, None]
    widening = (2 * stations.tangent[..., 0] * stations.hoop * twisting)[GAUSS] @ basis.extension.T
    return np.stack([across, force, twisting, slope + widening], axis=-1)


def _turn(discretisation: Discretisation, rate: Floats) -> Floats:
    """u_t / r at the stations, from its slope g12 / r at the Gauss points. A body that nothing holds has no mean."""
    mesh, basis, geometry = discretisation.mesh, discretisation.basis, discretisation.structure.geometry
    integral = legvander(basis.stations, basis.degree + 2) @ legint(basis.to_series, lbnd=-1) @ basis.extension
    within = rate @ integral.T * mesh.lengths[:, None] / 2
    before = within[:, -1].cumsum() - within[:, -1]
    along = within + (before - before[mesh.first[mesh.owner]])[:, None]

    held, joints = joints_held_around(geometry, discretisation.structure.restraints), np.eye(len(geometry.joints))
    steps = (joints[geometry.ends[:, 1]] - joints[geometry.ends[:, 0]]) * ~held
    at_joints = np.linalg.lstsq(steps, along[mesh.first[1:] - 1, -1])[0]
    turn = at_joints[geometry.ends[mesh.owner, :1]] + along

    weights, body = discretisation.area * discretisation.surface.width**2, discretisation.body
    means = np.bincount(body, np.sum(weights * turn[GAUSS], axis=1)) / np.bincount(body, weights.sum(axis=1))
    return np.asarray(turn - (means * (np.bincount(geometry.bodies, held) == 0))[body, None])
