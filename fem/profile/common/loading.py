"""The loads of one case at the points and nodes of a discretisation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from elements.profile import shell
from elements.profile.basis import FIELDS
from elements.profile.law import E_T, symmetric_thermal_response
from elements.profile.shell import SLOTS, TRANSLATION, U_R
from elements.sections.section import E11, E22, K11, K22, STRAINS, Rise
from fem.algebra.memory import remembered
from fem.binding.profile.actions import Action, ProfileCase
from fem.binding.profile.intensity import intensity_at_joints, intensity_of
from fem.binding.profile.points import first_plane, in_plane_axes, in_planes
from fem.binding.profile.supports import DIRECTIONS
from fem.model.loads import Distributed, LineLoad, Points
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.common.followers import FollowingLoad
from meshes.arrays import Floats

_IN_PLANE, _TANGENTIAL = slice(0, 2), 2  # of a vector along r, z and t
_R_Z_T = np.array([[1.0, 0, 0], [0, 0, 1], [0, 1, 0]])  # from (x, y, z) in the first plane


@dataclass(frozen=True, eq=False)
class ProfileLoading:
    """Forces along t are kept apart, since only the harmonic elements have them."""

    traction: Floats  # all force per undeformed area along r and z, at the Gauss points
    dead: Floats  # its part that does not follow the surface
    traction_across: Floats
    followers: Sequence[FollowingLoad]
    free_strain: Floats  # by heat, at the stations
    rises: Floats  # there, the mean and the step; only built-up walls keep them, and others have none
    on_nodes: Floats  # (node, direction)
    nodal: Floats  # the same in the plane of the profile, with the loads of rings and lamellae
    ring_force: Floats  # at the centroids
    ring_force_across: Floats
    ring_strain: Floats
    imposed: Floats  # displacements, as (node, direction)

    def _arrays(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "followers"}

    def scaled(self, factor: float) -> "ProfileLoading":
        followers = [replace(each, factor=factor * each.factor) for each in self.followers]
        return ProfileLoading(followers=followers, **{name: factor * each for name, each in self._arrays().items()})

    def __add__(self, other: "ProfileLoading") -> "ProfileLoading":
        sums = {name: each + getattr(other, name) for name, each in self._arrays().items()}
        return ProfileLoading(followers=[*self.followers, *other.followers], **sums)

    @property
    def thermal_stretch(self) -> Floats:
        """The larger of the two in size, at each station."""
        return np.maximum(np.abs(self.free_strain[..., E11]), np.abs(self.free_strain[..., E22]))

    @property
    def thermal_curvature(self) -> Floats:
        return np.maximum(np.abs(self.free_strain[..., K11]), np.abs(self.free_strain[..., K22]))


class _Total:
    """Adds up loads. Where they cancel it leaves zero: round-off would pass for a load that no mesh resolves."""

    def __init__(self, *shape: int) -> None:
        self._total = np.zeros(shape)
        self.largest = 0.0

    def add(self, where: Any, values: Floats) -> None:
        self._total[where] += values
        self.largest = max(self.largest, np.abs(values).max(initial=0.0))

    def value(self) -> Floats:
        if not self.largest:
            return self._total
        return np.where(np.abs(self._total) > 1e-14 * self.largest, self._total, 0.0)


class _Share(NamedTuple):
    """What an action takes of its load's effect in one plane. The traction is along r, z and t."""

    weight: float
    traction: Floats | None
    pressure: Floats | None
    rise: Rise | None


def _shares(action: Action, points: Points, revolved: bool) -> Iterator[_Share]:
    """`points` lie in the first plane."""
    load = action.load
    assert isinstance(load, Distributed)
    for angle, weight in action.sampling:
        if angle:
            turned = in_planes(points, np.array([angle]), revolved)
            assert turned.axis is not None
            effect = load.effect(Points(turned.position[0], turned.normal[0], points.matter, turned.axis[0]))
        else:
            effect = load.effect(points)
        traction = effect.traction
        if traction is not None:
            traction = in_plane_axes(np.asarray(traction)[None], np.array([angle]), revolved)[0]
            traction[..., _IN_PLANE if action.tangential else _TANGENTIAL] = 0
        if action.tangential:
            yield _Share(weight, traction, None, None)
        else:
            yield _Share(weight, traction, effect.pressure, effect.rise)


class _LoadSum:
    """The sum of the actions of a case, while it is being made."""

    def __init__(self, discretisation: Discretisation) -> None:
        self._discretisation = discretisation
        ring_count = len(discretisation.ring_nodes)
        stations = discretisation.stations.width.shape
        self._on_nodes = _Total(discretisation.node_count, len(DIRECTIONS))
        self._traction = _Total(*discretisation.area.shape, 3)
        self._dead = np.zeros((*discretisation.area.shape, 3))
        self._mean_rise, self._step_in_rise = _Total(*stations), _Total(*stations)
        self._ring_force, self._ring_rise = _Total(ring_count, 3), _Total(ring_count)
        self._followers: list[FollowingLoad] = []

    def add_at_joint(self, factor: float, action: Action) -> None:
        discretisation = self._discretisation
        is_line = isinstance(action.load, LineLoad)
        size = factor * (discretisation.joint_width[action.joint] if is_line else 1 / discretisation.circumference)
        force = (0, 0, 0, action.vector[0]) if action.tangential else (*action.vector, 0)
        self._on_nodes.add(action.joint, size * np.array(force))

    def add_on_walls(self, factor: float, action: Action) -> None:
        discretisation = self._discretisation
        load = action.load
        assert isinstance(load, Distributed)
        elements, intensity = intensity_of(discretisation.mesh, discretisation.basis.stations, action)
        points = discretisation.load_points(elements)
        # What is lumped on the rings of lamellae stays dead.
        follows = ~discretisation.in_lamellae[elements, None] & load.follows
        for share in _shares(action, points, discretisation.structure.geometry.revolved):
            size = factor * share.weight * intensity
            if share.traction is not None:
                force = (size[..., None] * share.traction)[GAUSS]
                self._traction.add(elements, force)
                self._dead[elements] += force
            if share.pressure is not None:
                force = ((size * share.pressure)[..., None] * (points.normal @ _R_Z_T))[GAUSS]
                self._traction.add(elements, force)
                self._dead[elements] += force * ~follows[..., None]
            if share.rise is not None:
                self._mean_rise.add(elements, size * share.rise.mean)
                self._step_in_rise.add(elements, size * share.rise.step)
        if load.follows and action.leads:
            self._followers.append(FollowingLoad(load, elements, factor * intensity[GAUSS] * follows, action.spread))

    def add_on_rings(self, factor: float, action: Action) -> None:
        structure, width = self._discretisation.structure, self._discretisation.ring_width
        centroids = np.array([each.centroid for each in structure.rings])
        points = first_plane(centroids, 0 * centroids, structure.ring_matter)
        size = factor * intensity_at_joints(structure.geometry, self._discretisation.ring_nodes, action)
        for share in _shares(action, points, structure.geometry.revolved):
            if share.traction is not None:
                self._ring_force.add(..., (size * share.weight * width)[:, None] * share.traction)
            if share.rise is not None:
                self._ring_rise.add(..., size * share.weight * share.rise.mean)

    def loading(self, imposed: Floats) -> ProfileLoading:
        discretisation = self._discretisation
        traction = self._traction.value()
        on_nodes = self._on_nodes.value()
        ring_force = self._ring_force.value()
        free_strain: Floats = np.zeros((*discretisation.stations.width.shape, STRAINS))
        rise = Rise(self._mean_rise.value(), self._step_in_rise.value())
        if self._mean_rise.largest or self._step_in_rise.largest:
            free_strain = discretisation.wall.free_strain(rise)
        nodal = on_nodes[:, :FIELDS].copy()
        ring_strain = self._ring_rise.value()
        if len(discretisation.ring_nodes):
            ring_strain = discretisation.structure.ring_matter.swelling(ring_strain)
            np.add.at(
                nodal, discretisation.ring_nodes, discretisation.rings.load(ring_force[:, _IN_PLANE], ring_strain)
            )
        if len(discretisation.lamella_nodes):  # a lamella's ring takes all of its radial load, that of its heat too
            chosen = discretisation.in_lamellae
            held_hoop_force = (discretisation.station_law[chosen, :, E_T, E_T] * free_strain[chosen, :, E22])[GAUSS]
            radial = traction[chosen, :, U_R] * discretisation.area[chosen]
            radial += held_hoop_force * discretisation.measure[chosen]
            np.add.at(nodal[:, U_R], discretisation.lamella_nodes, radial.sum(axis=1))
            traction[chosen, :, U_R] = self._dead[chosen, :, U_R] = 0
        return ProfileLoading(
            traction=traction[..., _IN_PLANE],
            dead=self._dead[..., _IN_PLANE],
            traction_across=traction[..., _TANGENTIAL],
            followers=self._followers,
            free_strain=free_strain,
            rises=np.stack(rise, axis=-1) if discretisation.wall.reading_names else free_strain[..., :0],
            on_nodes=on_nodes,
            nodal=nodal,
            ring_force=ring_force[:, _IN_PLANE],
            ring_force_across=ring_force[:, _TANGENTIAL],
            ring_strain=ring_strain,
            imposed=imposed,
        )


@remembered
def loads_of(discretisation: Discretisation, case: ProfileCase) -> ProfileLoading:
    """The actions' patterns along the profile, without their distributions across it."""
    total = _LoadSum(discretisation)
    for factor, action in case.actions:
        if action.joint is not None:
            total.add_at_joint(factor, action)
            continue
        total.add_on_walls(factor, action)
        if action.on_rings:
            total.add_on_rings(factor, action)
    imposed = np.zeros((discretisation.node_count, len(DIRECTIONS)))
    for factor, restraint in case.imposed:
        imposed[restraint.joint, DIRECTIONS[restraint.direction]] += factor * restraint.displacement
    return total.loading(imposed)


def given_strain(discretisation: Discretisation, case: ProfileCase) -> float:
    """The largest strain that heat gives the wall or a ring, or a support's displacement against the whole size."""
    loading = loads_of(discretisation, case)
    in_wall = loading.thermal_stretch + loading.thermal_curvature * discretisation.wall.thickness / 2
    size = discretisation.structure.geometry.size
    moved = [
        abs(factor * each.displacement) / (1 if each.direction == "rotation" else size) for factor, each in case.imposed
    ]
    return float(max(in_wall.max(), *np.abs(loading.ring_strain), *moved, 0.0))


def thermal_part(discretisation: Discretisation, loading: ProfileLoading) -> Floats:
    """What heat adds to the answer of the symmetric law at the Gauss points."""
    return symmetric_thermal_response(discretisation.law, discretisation.symmetric_strain(loading.free_strain)[GAUSS])


def load_density(discretisation: Discretisation, loading: ProfileLoading) -> Floats:
    """The load as what is conjugate to the state at the Gauss points."""
    density = np.zeros((*discretisation.area.shape, discretisation.basis.slots))
    if loading.free_strain.any():
        density[..., :SLOTS] = -shell.thermal_force(discretisation.surface, thermal_part(discretisation, loading))
    density[..., TRANSLATION] += discretisation.surface.width[..., None] * loading.traction
    return density
