"""The response to one component of an earthquake, mode by mode, and the complete quadratic combination (CQC).

The impulsive modes are those of the flexible structure with the liquid's added mass. The convective ones slosh in a
rigid tank, and their pressures then load the structure as if at rest.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.algebra.ritz import RitzModes, ritz_modes
from fem.liquid.dynamics import Dynamics
from fem.liquid.pools import Pool
from fem.results.liquids import LiquidSurface
from meshes.arrays import Floats

RIGID_PERIOD = 1 / 33  # modes of shorter periods move in step with the ground
_BATCH, _MOST_VECTORS = 12, 240
_ALIKE = 0.01  # modes whose periods lie so close count as one: twins that a mesh has split
_SLOSHING_MODES, _LOADING_MODES = 150, 8  # that are combined, and the strongest independent parts, whose stresses count
_NOTABLE = 2e-3  # of the strongest independent part, in the root of its energy
_FLOOR_TILT, _FLOOR_HEIGHT = 0.995, 0.05  # the least cosine of a floor's slope; its height, in sizes of the structure

Spectrum = Callable[[Floats], Floats]  # accelerations by period


class Strongest(NamedTuple):
    period: float
    mass: float
    acceleration: float
    total_mass: float  # of all modes


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """Its rows are independent of each other, so the response is the root of the sum of their squares."""

    strongest: Strongest
    displacements: Floats
    summed: Floats  # the displacements of all modes, each at its peak
    resultants: Floats  # the force; the moment without the pressure on the floor; the whole moment
    pressures: Floats  # at the points of all pools

    @property
    def forces(self) -> Floats:
        return np.asarray(np.linalg.norm(self.resultants, axis=0))


class Impulsive(NamedTuple):
    part: Part
    mode: Floats  # the strongest one's displacements
    missing_mass: float
    has_settled: bool


class Convective(NamedTuple):
    part: Part
    waves: list[float]  # the highest rise in each pool
    surfaces: list[LiquidSurface]  # in its strongest mode, with that rise
    longest_period: float  # of the modes that matter


def correlations(periods: Floats, damping: float) -> Floats:
    """Of Der Kiureghian, for modes of equal damping."""
    ratio = periods[:, None] / periods
    return 8 * damping**2 * (1 + ratio) * ratio**1.5 / ((1 - ratio**2) ** 2 + 4 * damping**2 * ratio * (1 + ratio) ** 2)


def _independent(periods: Floats, damping: float) -> Floats:
    """Rows of mixes of the modes, whose squares sum to the CQC."""
    sizes, mixes = np.linalg.eigh(correlations(periods, damping))
    return np.sqrt(sizes.clip(min=0))[:, None] * mixes.T


def _impulsive_mixes(periods: Floats, damping: float) -> Floats:
    """The last row sums the modes that move in step."""
    swings = periods > RIGID_PERIOD
    mixes = np.zeros((swings.sum() + 1, len(periods)))
    mixes[:-1, swings], mixes[-1, ~swings] = _independent(periods[swings], damping), 1
    return mixes


def _strongest(periods: Floats, masses: Floats, spectrum: Spectrum, total: float) -> tuple[Strongest, Floats]:
    """Also which modes make it up."""
    alike = np.abs(periods[:, None] / periods - 1) < _ALIKE
    own = alike[np.argmax(alike @ masses)]
    period = float(np.average(periods[own], weights=masses[own]))
    return Strongest(period, float(masses[own].sum()), float(spectrum(np.array(period))), total), own


def _levers(dynamics: Dynamics) -> Floats:
    """(point of any pool, 3): what a unit pressure there adds to the `resultants` of a part."""
    rows = [np.empty((0, 3))]
    for pool, _ in dynamics.added.wettings:
        boundary, down = pool.flow.boundary, pool.liquid.down
        is_low = np.abs((boundary.points - dynamics.base) @ down) < _FLOOR_HEIGHT * dynamics.size
        is_floor = is_low & (boundary.normals @ down > _FLOOR_TILT)
        turning = pool.turning_flux(dynamics.axis, dynamics.base)
        rows.append(np.column_stack([pool.rigid_flux(dynamics.line), turning * ~is_floor, turning]))
    return np.concatenate(rows)


def _in_one_row(pressures: Sequence[Floats], count: int) -> Floats:
    """(column, point of any pool)."""
    return np.concatenate([np.empty((0, count)), *pressures]).T


def _excited_modes(
    dynamics: Dynamics, load: Floats, shear: Callable[[RitzModes], Floats], accuracy: float
) -> tuple[RitzModes, bool]:
    """Until their `shear` has settled; and whether it has."""

    def times_mass(vector: Floats) -> Floats:
        return dynamics.times_mass(vector) + dynamics.added.times(vector)

    before = None
    for modes in ritz_modes(dynamics.solve, dynamics.without_reactions, times_mass, load, _BATCH):
        now = shear(modes)
        if before is not None and np.all(np.abs(now - before) <= accuracy * now):
            return modes, True
        if len(modes.values) >= _MOST_VECTORS:
            return modes, False
        before = now
    return modes, True


def impulsive(dynamics: Dynamics, spectrum: Spectrum, damping: float, accuracy: float) -> Impulsive:
    added, levers = dynamics.added, _levers(dynamics)
    of_rigid = [pool.pressure(pool.rigid_flux(dynamics.line)[:, None]) for pool, _ in added.wettings]
    load = dynamics.inertia[0] + np.ravel(added.loads(of_rigid))

    def periods_and_masses(modes: RitzModes) -> tuple[Floats, Floats]:
        return 2 * np.pi / np.sqrt(modes.values), (modes.vectors @ load) ** 2 * modes.values

    def shear_and_period(modes: RitzModes) -> Floats:
        periods, masses = periods_and_masses(modes)
        shear = np.linalg.norm(_impulsive_mixes(periods, damping) @ (masses * spectrum(periods)))
        return np.array(
            [
                np.hypot(shear, masses.sum() * spectrum(np.zeros(1))[0]),
                _strongest(periods, masses, spectrum, 0)[0].period,
            ]
        )

    modes, has_settled = _excited_modes(dynamics, load, shear_and_period, accuracy)
    (periods, masses), works = periods_and_masses(modes), modes.vectors @ load
    # Under a unit acceleration: those of each mode, and of the whole as a rigid body.
    accelerations = (works * modes.values)[:, None] * modes.vectors
    pressures, rigid_pressure = _in_one_row(added.pressures(accelerations.T), len(works)), _in_one_row(of_rigid, 1)[0]
    resultants = (accelerations @ dynamics.inertia.T)[:, [0, 1, 1]] + pressures @ levers
    rigid = dynamics.rigid[[0, 1, 1]] + rigid_pressure @ levers

    mixes, of_ground = _impulsive_mixes(periods, damping) * spectrum(periods), spectrum(np.zeros(1))[0]

    def combined(of_modes: Floats, of_rigid: Floats) -> Floats:
        """What the modes miss moves with the ground. They miss none of the static displacements."""
        rows = mixes @ of_modes
        rows[-1] += of_ground * (of_rigid - of_modes.sum(axis=0))
        return rows

    _, sizes, shapes = np.linalg.svd(mixes * works, full_matrices=False)
    strongest, own = _strongest(periods, masses, spectrum, float(rigid[0]))
    part = Part(
        strongest=strongest,
        displacements=(sizes[:, None] * shapes)[sizes >= _NOTABLE * sizes[0]] @ modes.vectors,
        summed=spectrum(periods) * works @ modes.vectors,
        resultants=combined(resultants, rigid),
        pressures=combined(pressures, rigid_pressure),
    )
    missing = max(float(rigid[0] - masses[periods > RIGID_PERIOD].sum()), 0.0)
    return Impulsive(part, own * works @ modes.vectors, missing, has_settled)


class _Sloshing(NamedTuple):
    """The modes of one pool, under a unit acceleration."""

    periods: Floats
    masses: Floats
    pressures: Floats  # (mode, point)


def _sloshing_in(pool: Pool, line: Floats) -> _Sloshing:
    numbers, potentials = pool.flow.sloshing(_SLOSHING_MODES)
    pushes, density = pool.rigid_flux(line) @ potentials, pool.liquid.density
    return _Sloshing(
        2 * np.pi / np.sqrt(pool.liquid.gravity * numbers), density * pushes**2, density * (pushes * potentials).T
    )


def _waves(
    pools: Sequence[Pool], found: Sequence[_Sloshing], spectrum: Spectrum, damping: float
) -> Iterator[LiquidSurface]:
    for pool, (periods, masses, pressures) in zip(pools, found, strict=True):
        if len(periods):
            rises = pressures[:, pool.flow.boundary.is_free] / (pool.liquid.density * pool.liquid.gravity)
            highest = np.linalg.norm(_independent(periods, damping) * spectrum(periods) @ rises, axis=0).max()
            shape = pool.surface(_strongest(periods, masses, spectrum, 0)[1] @ rises)
            yield shape.scaled(highest / np.abs(shape.rise).max())


def convective(dynamics: Dynamics, spectrum: Spectrum, damping: float) -> Convective | None:
    """None without a free surface."""
    from scipy.linalg import block_diag

    pools = [each.pool for each in dynamics.added.wettings]
    found = [_sloshing_in(each, dynamics.line) for each in pools]
    if not any(len(each.periods) for each in found):
        return None
    periods, masses = (np.concatenate([getattr(each, name) for each in found]) for name in ("periods", "masses"))
    at_peak = spectrum(periods)[:, None] * block_diag(*(each.pressures for each in found))
    pressures = _independent(periods, damping) @ at_peak
    areas = [each.flow.boundary.areas * ~each.flow.boundary.is_free for each in pools]
    _, mixes = np.linalg.eigh(pressures * np.concatenate(areas) @ pressures.T)
    loading = np.vstack([at_peak.sum(axis=0), mixes[:, ::-1][:, :_LOADING_MODES].T @ pressures])
    by_pool = np.split(loading.T, np.cumsum([len(each) for each in areas])[:-1])
    summed, *displacements = (dynamics.solve(each) for each in np.transpose(dynamics.added.loads(by_pool)))
    part = Part(
        strongest=_strongest(periods, masses, spectrum, float(masses.sum()))[0],
        displacements=np.array(displacements),
        summed=summed,
        resultants=pressures @ _levers(dynamics),
        pressures=pressures,
    )
    surfaces = list(_waves(pools, found, spectrum, damping))
    longest = float(periods[masses > 0.01 * masses.max()].max())
    return Convective(part, [float(np.abs(each.rise).max()) for each in surfaces], surfaces, longest)
