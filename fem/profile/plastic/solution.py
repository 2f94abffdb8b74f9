"""The fields of a state in which walls and rings have yielded."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elements.plastic.flow import Plasticity
from elements.plastic.readings import CEILINGS, PLASTIC_STRAINS, bar_readings, wall_readings
from elements.sections.section import E22, K22
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.plastic.sections import OF_SYMMETRIC_RING
from fem.profile.symmetric.recovery import SymmetricSolution
from fem.results.series import EVEN
from meshes.arrays import Floats
from meshes.profile.mesh import ProfileMesh

_AROUND = [EVEN.index("N_t"), EVEN.index("M_t")]
_AVERAGED = np.r_[PLASTIC_STRAINS, CEILINGS]


@dataclass(frozen=True, eq=False, kw_only=True)
class YieldedSolution(SymmetricSolution):
    states: Sequence[Plasticity]  # of the wall, and of the rings
    forces: Sequence[Floats]  # of their sections

    def at_stations(self) -> Floats:
        """The ends of an element have no fibres. Where it has yielded, they take what its Gauss points lead to."""
        discretisation, values = self.discretisation, super().at_stations()
        extension, readings = discretisation.basis.extension, wall_readings(self.states[0])
        yielded = np.zeros(len(values), dtype=bool)
        for fibres, state in self.states[0].each():
            yielded[fibres.elements] = state.summed.any(axis=(1, 2))
        around = extension @ self.forces[0][..., [E22, K22]]
        around = np.where(yielded[:, None, None], around, values[..., _AROUND])
        values[..., _AROUND] = np.where(yielded[:, None, None], _without_spikes(discretisation.mesh, around), around)
        at_stations = extension @ readings
        at_stations[..., _AVERAGED] = over_a_thickness(discretisation, readings[..., _AVERAGED])
        at_stations[..., PLASTIC_STRAINS] *= yielded[:, None, None]
        return np.concatenate([values, at_stations], axis=-1)

    def ring_forces(self) -> Floats:
        return self.forces[1][:, 0] @ OF_SYMMETRIC_RING

    def ring_readings(self) -> dict[int, dict[str, float]]:
        return {
            ring: bar_readings(fibres, state, row)
            for fibres, state in self.states[1].each()
            for row, ring in enumerate(fibres.elements.tolist())
        }


def _without_spikes(mesh: ProfileMesh, values: Floats) -> Floats:
    """A kink throws an element's end far off. It takes its neighbour's value if that is nearer to its Gauss point's."""
    found, before = values.copy(), np.flatnonzero(np.diff(mesh.owner) == 0)
    ends, starts = values[before, -1], values[before + 1, 0]
    last, first = values[before, -2], values[before + 1, 1]
    found[before, -1] = np.where(np.abs(starts - last) < np.abs(ends - last), starts, ends)
    found[before + 1, 0] = np.where(np.abs(ends - first) < np.abs(starts - first), ends, starts)
    return found


def over_a_thickness(discretisation: Discretisation, values: Floats) -> Floats:
    """From (element, Gauss point, ...) to the mean at each station, over one thickness along its member.

    A hinge gathers its whole rotation in one point of any mesh. In a real wall it is about so long.
    """
    mesh, basis = discretisation.mesh, discretisation.basis
    starts = np.append(0, mesh.lengths.cumsum())
    places = starts[:-1, None] + mesh.lengths[:, None] * (1 + basis.stations) / 2
    reach = discretisation.wall.thickness / 2
    low = np.maximum(places - reach, starts[mesh.first[mesh.owner], None])
    high = np.minimum(places + reach, starts[mesh.first[mesh.owner + 1], None])
    edges = np.append(0, discretisation.measure.cumsum())
    weighted = discretisation.measure.ravel() * values.reshape(edges.size - 1, -1).T
    sums = np.cumulative_sum(weighted, axis=1, include_initial=True)
    means = [np.interp(high, edges, each) - np.interp(low, edges, each) for each in sums]
    return (np.stack(means, axis=-1) / (high - low)[..., None]).reshape(*places.shape, *values.shape[2:])


def largest_strain(discretisation: Discretisation, states: Sequence[Plasticity]) -> float:
    in_wall = over_a_thickness(discretisation, states[0].largest_strains())[GAUSS][discretisation.regular]
    return float(max(each.max() for each in (in_wall, *(rings.largest_strains() for rings in states[1:]))))
