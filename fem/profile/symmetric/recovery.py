"""From the solved unknowns of one case to its fields."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import legvander

from elements.profile import shell
from elements.profile.basis import DISPLACEMENT, FIELDS, FORCE, LineBasis
from elements.profile.finite import Deformed
from elements.profile.law import symmetric_thermal_response
from elements.profile.shell import SLOTS, TRANSLATION, U_Z
from fem.algebra.condensed import Factorisation
from fem.binding.profile.axis import TIP_SHARE, AxisEnd
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.common.loading import ProfileLoading
from fem.results.fields import OF_YIELDING
from fem.results.series import EVEN, STORED, SymmetricFields, stored_names
from meshes.arrays import Floats

OUTWARD_AT_ENDS = np.array([[-1], [1]])  # an element's start faces -s, and its end +s
FORCES = tuple(name for name in STORED if name[0] in "NQM")


@dataclass(frozen=True)
class SingularZone:
    """A stretch beside the axis in which the `capped` fields keep the value that they have at its edge."""

    end: AxisEnd
    forced: bool  # whether a force acts at the point in this case
    capped: Sequence[str]
    reach: float  # as a fraction of the member


@dataclass(frozen=True, eq=False)
class SymmetricSolution:
    discretisation: Discretisation
    loading: ProfileLoading
    unknowns: Floats
    element_forces: Floats  # what each element needs at its unknowns to be in equilibrium with its load
    nodal_forces: Floats  # the same for the rings and springs of each node
    finite: bool = False
    factorisation: Factorisation | None = None  # of a linear solution

    @cached_property
    def state(self) -> Floats:
        return self.discretisation.state(self.unknowns)

    @cached_property
    def end_forces(self) -> Floats:
        """The section forces at both ends of each element. Being exactly in equilibrium, they are the most accurate."""
        return self.element_forces[:, : 2 * FIELDS].reshape(-1, 2, FIELDS) * OUTWARD_AT_ENDS

    def zones(self) -> list[SingularZone]:
        if not (discretisation := self.discretisation).singular:
            return []
        shears = discretisation.structure.model.analysis.theory == "shear"
        largest = np.abs(self.end_forces[..., TRANSLATION]).max()
        zones = []
        for end in discretisation.singular:
            element = discretisation.mesh.first[end.member + end.side] - end.side
            forced = bool(abs(self.end_forces[element, end.side, U_Z]) > 1e-10 * largest) and (end.loaded or end.held)
            sinks = forced and shears and not end.held  # the shear strain P / (2 pi r S) has no finite integral
            displacements = (("u_z",) if end.level else ("u_r", "u_z")) if sinks else ()
            forces = FORCES if discretisation.structure.twists else EVEN[FIELDS:]
            reach = end.zone * (1 if forced or end.fibres_meet else TIP_SHARE)
            zones.append(SingularZone(end, forced, displacements + forces, reach))
        return zones

    def fields(self, zones: Sequence[SingularZone]) -> SymmetricFields:
        discretisation = self.discretisation
        values = self.at_stations()
        if discretisation.structure.twists:
            from fem.profile.symmetric.twisting import odd_fields  # which a plain solve need not load

            odd = odd_fields(discretisation, with_poles(discretisation, values), self.loading.free_strain)
            values = np.concatenate([values[..., : len(EVEN)], odd, values[..., len(EVEN) :]], axis=-1)
        series = series_of(discretisation, np.concatenate([values, self.loading.rises], axis=-1), zones)
        return SymmetricFields(discretisation.mesh, series, discretisation.end_wall, np.zeros(1))

    def ring_forces(self) -> Floats:
        discretisation = self.discretisation
        moved = discretisation.nodal(self.unknowns)[discretisation.ring_nodes]
        return discretisation.rings.resultants(moved, self.loading.ring_strain, self.finite)

    def ring_readings(self) -> dict[int, dict[str, float]]:
        """By their numbers, what does not follow from those forces."""
        return {}

    def at_stations(self) -> Floats:
        """(element, station, field of EVEN)."""
        discretisation = self.discretisation
        loading = self.loading
        state = np.zeros((*discretisation.stations.width.shape, SLOTS))
        state[GAUSS] = self.state[..., :SLOTS]
        ends = np.s_[:, :: discretisation.basis.degree + 1]
        state[ends][..., DISPLACEMENT] = discretisation.nodal(self.unknowns)[discretisation.nodes]
        state[ends][..., FORCE] = self.end_forces
        thermal = symmetric_thermal_response(
            discretisation.station_law, discretisation.symmetric_strain(loading.free_strain)
        )
        given = discretisation.stations, discretisation.station_law, thermal, state
        resultants = Deformed(*given).resultants() if self.finite else shell.resultants(*given)
        return np.concatenate([state[..., DISPLACEMENT], resultants], axis=-1)


def with_poles(discretisation: Discretisation, values: Floats) -> Floats:
    """(element, station, stored field), with the forces on the axis taken from the other stations."""
    values = values.copy()
    for side in set(discretisation.axis_stations.nonzero()[1].tolist()):
        poles = discretisation.axis_stations[:, side]
        station = (0, -1)[side]
        extrapolated = _extrapolation(discretisation.basis, station) @ values[poles]
        forces = [index for index, name in enumerate(stored_names(values.shape[2])) if name in FORCES]
        values[np.flatnonzero(poles)[:, None], station, forces] = extrapolated[:, forces]
    return values


def series_of(discretisation: Discretisation, values: Floats, zones: Sequence[SingularZone]) -> Floats:
    """From (element, station, stored field) to (element, stored field, order)."""
    values = with_poles(discretisation, values)
    series = values.swapaxes(1, 2) @ discretisation.basis.to_series.T
    for zone in zones:
        inside = np.flatnonzero(zone.end.within(discretisation.mesh, zone.reach))
        if not len(inside):  # the mesh of a plastic analysis does not run into it
            continue
        edge = values[inside[0], 0] if zone.end.side else values[inside[-1], -1]
        names = stored_names(values.shape[2])
        for field in (index for index, name in enumerate(names) if name in (*zone.capped, *OF_YIELDING)):
            series[inside, field] = 0
            series[inside, field, 0] = edge[field]
    return series


@cache
def _extrapolation(basis: LineBasis, station: int) -> Floats:
    """Weights that give the value at an end station from the others: on the axis, N = P / r is 0 / 0."""
    others = np.delete(basis.stations, station)
    weights = np.linalg.solve(legvander(others, basis.degree).T, legvander(basis.stations[station], basis.degree)[0])
    return np.insert(weights, 0 if station == 0 else len(weights), 0.0)
