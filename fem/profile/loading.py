"""The loads of one case at the points and nodes of a discretisation."""

from dataclasses import dataclass

import numpy as np

from elements import shell
from elements.basis import FIELDS
from elements.shell import SLOTS, TRANSLATION, U_R
from elements.wall import HOOP, thermal_response
from fem.cases import Action, Case
from fem.loads import AreaLoad, Fluid, Gravity, LineLoad, Liquid, PointLoad, Pressure, Spin, Temperature
from fem.profile.discretisation import GAUSS, Discretisation
from fem.supports import IN_PLANE
from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class Loading:
    traction: Floats  # force per area at the Gauss points
    strain: Floats  # free thermal strain at the stations
    curvature: Floats
    nodal: Floats
    ring_strain: Floats
    imposed: Floats  # displacements of the nodes


def loading_of(discretisation: Discretisation, case: Case) -> Loading:
    d = discretisation
    nodal, imposed = np.zeros((2, d.node_count, FIELDS))
    traction = np.zeros(d.surface.position.shape)
    strain, curvature = np.zeros((2, *d.stations.width.shape))
    ring_force, ring_strain = np.zeros((len(d.ring_nodes), 2)), np.zeros(len(d.ring_nodes))
    for factor, action in case.actions:
        load = action.load
        if isinstance(load, LineLoad | PointLoad):
            share = d.joint_width[action.joint] if isinstance(load, LineLoad) else 1 / d.circumference
            nodal[action.joint] += factor * share * np.array(action.vector)
            continue
        span, size = _intensity(d, action)
        size = factor * size
        rings, on_rings = list(action.rings), factor * np.array(list(action.rings.values()))
        if isinstance(load, Temperature):
            strain[span] += size * (load.inner + load.outer) / 2
            curvature[span] += size * (load.outer - load.inner) / d.wall.thickness[span]
            ring_strain[rings] += on_rings * (load.inner + load.outer) / 2
            continue
        traction[span] += size[GAUSS][..., None] * _unit_traction(d, action, span)
        if rings:
            volume = np.array([d.structure.rings[index].area for index in rings]) * d.rings.radius[rings]
            ring_force[rings] += (on_rings * volume)[:, None] * _body_force(action, d.rings.radius[rings])
    np.add.at(nodal, d.ring_nodes, d.rings.load(ring_force, ring_strain))

    # A lamella's ring takes all of its radial load, that of its thermal strain too.
    chosen = d.in_lamellae
    swelling = (d.station_law[chosen, :, HOOP, HOOP] * strain[chosen])[GAUSS] * d.measure[chosen]
    np.add.at(nodal[:, U_R], d.lamella_nodes, np.sum(traction[chosen, :, U_R] * d.area[chosen] + swelling, axis=1))
    traction[chosen, :, U_R] = 0

    for factor, restraint in case.imposed:
        if restraint.direction in IN_PLANE:
            imposed[restraint.joint, IN_PLANE[restraint.direction]] += factor * restraint.displacement
    return Loading(traction, strain, curvature, nodal, ring_strain, imposed)


def load_density(discretisation: Discretisation, loading: Loading) -> Floats:
    """The load as what is conjugate to the state at the Gauss points."""
    d = discretisation
    density = np.zeros((*d.area.shape, d.basis.slots))
    thermal = thermal_response(d.law, loading.strain[GAUSS], loading.curvature[GAUSS])
    density[..., :SLOTS] = -shell.thermal_force(d.surface, thermal)
    density[..., TRANSLATION] += d.surface.width[..., None] * loading.traction
    return density


def _intensity(discretisation: Discretisation, action: Action) -> tuple[slice, Floats]:
    """The run of elements that holds the loaded members, and the load's factor at their stations."""
    mesh = discretisation.mesh
    low, high = min(action.members), max(action.members)
    span = slice(mesh.first[low], mesh.first[high + 1])
    factors = np.zeros(high + 1 - low)
    factors[np.array(list(action.members)) - low] = list(action.members.values())
    size = np.repeat(factors[mesh.owner[span] - low, None], len(discretisation.basis.stations), axis=1)
    for member, table in action.vary.items():
        own = mesh.span(member)
        fractions = mesh.start[own, None] + (mesh.end - mesh.start)[own, None] * (1 + discretisation.basis.stations) / 2
        size[mesh.owner[span] == member] *= _linear_in_elements(table, fractions)
    return span, size


def _linear_in_elements(table: Floats, fractions: Floats) -> Floats:
    """Interpolates inside each element and extends to its ends, so that each side of a step keeps its own value."""
    inside = fractions[:, [0, -1]] @ np.array([[0.75, 0.25], [0.25, 0.75]])
    values = np.interp(inside, *table.T)
    return values[:, :1] + np.diff(values) / np.diff(inside) * (fractions - inside[:, :1])


def _body_force(action: Action, radius: Floats) -> Floats:
    """Per unit of weight for gravity, per unit of mass for spin."""
    if isinstance(action.load, Spin):
        return action.load.omega**2 * radius[..., None] * [1, 0]
    return np.array(action.vector[:2])


def _unit_traction(discretisation: Discretisation, action: Action, span: slice) -> Floats:
    load, position, tangent = action.load, discretisation.surface.position[span], discretisation.surface.tangent[span]
    if isinstance(load, Gravity | Spin):
        return discretisation.wall.thickness[GAUSS][span, :, None] * _body_force(action, position[..., 0])
    if isinstance(load, AreaLoad):
        return np.array(action.vector[:2]) * (np.abs(tangent[..., :1]) if load.projected else 1)
    assert isinstance(load, Fluid)
    push = shell.normal_of(tangent) * (1 if load.face == "inner" else -1)
    if isinstance(load, Liquid):
        return load.unit_weight * np.maximum(load.level - position[..., 1:], 0) * push
    assert isinstance(load, Pressure)
    return load.value * push
