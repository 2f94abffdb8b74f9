"""The sloshing modes of rigid tanks, with the mass that a level acceleration sets going in each."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from fem.liquid.in_profile import basins_of
from fem.liquid.pools import Pool
from fem.results.liquids import SloshingMode
from meshes.arrays import Floats

_FINER, _MOST_ROUNDS = 1.5, 4
_NO_MASS = 1e-5  # against that of the strongest mode
_ROUND_OFF = 1e-8


def waves_in(pool: Pool, coarser: Pool, harmonic: int | None, directions: Floats, count: int) -> list[SloshingMode]:
    """The lowest. The rows of `directions` span those in which a wave can push the tank."""
    liquid, boundary = pool.liquid, pool.flow.boundary
    (numbers, potentials), rough = pool.flow.sloshing(count), coarser.flow.sloshing(count).wave_numbers
    if not len(numbers):
        return []
    errors = np.maximum(np.abs(np.sqrt(np.pad(rough, (0, count))[: len(numbers)] / numbers) - 1), _ROUND_OFF)
    heights = -boundary.points @ liquid.down
    forces = np.reshape([pool.rigid_flux(each) for each in directions], (-1, len(heights)))
    pushes = (forces @ potentials).T  # (mode, direction)
    # A flat floor has no part in it, and neither has the upright part of the pressure on a sloping wall.
    moments = (forces * (heights - pool.bottom) @ potentials).T
    masses, waves = liquid.density * np.vecdot(pushes, pushes), []
    for index, number in enumerate(numbers):
        rise, pushing = potentials[boundary.is_free, index], masses[index] > _NO_MASS * masses.max()
        surface = pool.surface(rise)
        waves.append(
            SloshingMode(
                frequency=float(np.sqrt(liquid.gravity * number) / (2 * np.pi)),
                harmonic=harmonic,
                mass=float(masses[index]) if pushing else None,
                height=float(liquid.density * moments[index] @ pushes[index] / masses[index]) if pushing else None,
                error_estimate=float(errors[index]),
                _surface=surface.scaled(1 / surface.rise[np.abs(surface.rise).argmax()]),
            )
        )
    return waves


def waves_of_profile(
    structure: ProfileStructure, count: int, harmonics: Sequence[int] | None, tolerance: float
) -> list[SloshingMode]:
    """Lowest first, to the tolerance if a few rounds reach it."""
    for fineness in _FINER ** np.arange(_MOST_ROUNDS):
        waves = sorted(_by_harmonic(structure, count, harmonics, float(fineness)), key=lambda each: each.frequency)[
            :count
        ]
        if all(each.error_estimate <= tolerance for each in waves):
            break
    return waves


def _by_harmonic(
    structure: ProfileStructure, count: int, harmonics: Sequence[int] | None, fineness: float
) -> Iterator[SloshingMode]:
    """From one wave on, each harmonic starts higher than the one before, so the search can stop."""
    revolved = structure.geometry.revolved
    for basin in basins_of(structure):
        found: list[SloshingMode] = []
        for harmonic in sorted(set(harmonics or range(count + 1))) if revolved else [0]:
            pools = basin.pool(harmonic, _FINER * fineness), basin.pool(harmonic, fineness)
            directions = np.eye(3)[: int(harmonic == int(revolved))]
            own = waves_in(*pools, harmonic if revolved else None, directions, count)
            if not own or (harmonic > 1 and sum(each.frequency < own[0].frequency for each in found) >= count):
                break
            found += own
        yield from found
