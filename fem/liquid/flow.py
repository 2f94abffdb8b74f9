"""Incompressible flow within a boundary, as a sum of the potentials psi of sources that lie outside it.

Each psi obeys Laplace's equation, so Ritz's method needs integrals over the boundary alone, and none is singular:

    A = the integral of psi dpsi/dn, twice the kinetic energy per density
    B = the integral of psi psi over the free surface

Sloshing in the rigid tank solves A a = (omega^2 / g) B a. When the walls swing, the free surface has no pressure, which
Nitsche's terms enforce: E = A - D - D^T + P, with D the part of A on that surface, and P a penalty there. A flux q
through the walls then has the potential psi inv(E) psi^T q.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dpotrf, dtrtri

from meshes.arrays import Flags, Floats

_PENALTY = 9.0  # over the spacing; it outweighs D for any wave that the sources can make
_DEPENDENT = 1e-10  # the energy of a mix of sources that counts as none, against that of one
_SHORTEST_WAVE = 2.2  # its number times the spacing
_AT_ONCE = 4000  # points


@dataclass(frozen=True, eq=False, kw_only=True)
class Boundary:
    """The points of its quadrature, along x, y and z. Those of a profile lie at y = 0, and stand for their lines."""

    points: Floats
    normals: Floats  # out of the liquid
    areas: Floats
    spacing: Floats  # of the sources there
    is_free: Flags  # of the free surface

    def flux(self, motion: Floats) -> Floats:
        """Through the walls, if they move so at each point."""
        return np.vecdot(self.normals, motion) * self.areas * ~self.is_free


class SloshingModes(NamedTuple):
    """Lowest first. The gradient of each potential has a unit square integral."""

    wave_numbers: Floats  # omega^2 / g
    potentials: Floats  # (point, mode)


class Flow:
    def __init__(self, boundary: Boundary, values: Floats, slopes: Callable[[slice], Floats], has_mean: bool) -> None:
        """The sources' `values` are (point, source), and are overwritten. `slopes` gives dpsi/dn at some points.

        Unless it `has_mean`, the flow goes in waves around, which a constant potential has no part in.
        """
        self.boundary, self._has_mean, free = boundary, has_mean, boundary.is_free
        if has_mean:  # it has no energy, and would only amplify the error of the quadrature
            values -= boundary.areas @ values / boundary.areas.sum()
        self._values, count = values, values.shape[1]
        energy, at_surface = np.zeros((count, count)), []
        for rows in (slice(start, start + _AT_ONCE) for start in range(0, len(values), _AT_ONCE)):
            own = slopes(rows)
            energy += values[rows].T @ (boundary.areas[rows, None] * own)
            at_surface.append(own[free[rows]])
        self._energy, self._rises = (energy + energy.T) / 2, np.concatenate(at_surface)
        on_surface, outflow = (
            values[free].T @ (boundary.areas[free, None] * self._rises),
            boundary.areas[free] @ self._rises,
        )
        penalty = _PENALTY * boundary.areas[free] / boundary.spacing[free]
        self._held = self._energy - on_surface - on_surface.T + values[free].T @ (penalty[:, None] * values[free])
        self._level = np.zeros(count)  # the constant that goes with each source
        self._constant = 0.0  # a further one, of unit energy
        if has_mean and free.any():
            coupling = penalty @ values[free] - outflow
            self._level, self._constant = -coupling / penalty.sum(), penalty.sum() ** -0.5
            self._held += np.outer(coupling, self._level)

    @property
    def is_sealed(self) -> bool:
        """Whether its volume must stay, for want of a free surface."""
        return self._has_mean and not self.boundary.is_free.any()

    @property
    def source_count(self) -> int:
        return len(self._energy)

    def with_fewer_sources(self, count: int) -> "Flow":
        """With the first ones alone."""
        fewer = object.__new__(Flow)
        fewer.boundary, fewer._has_mean, fewer._constant = self.boundary, self._has_mean, self._constant
        fewer._values, fewer._level = self._values[:, :count], self._level[:count]
        fewer._rises = self._rises[:, :count]
        fewer._energy, fewer._held = self._energy[:count, :count], self._held[:count, :count]
        return fewer

    @cached_property
    def _mixes(self) -> Floats:
        return _orthonormal(self._held)

    def amplitudes(self, flux: Floats) -> Floats:
        """Of a flux (point, column) through the walls. The sum of their squares is twice its energy per density."""
        total = flux.sum(axis=0)
        return np.vstack(
            [self._mixes.T @ (self._values.T @ flux + np.outer(self._level, total)), self._constant * total]
        )

    def potential(self, amplitudes: Floats) -> Floats:
        """(point, column). Times the density, it is the pressure under a unit acceleration."""
        sources = self._mixes @ amplitudes[:-1]
        return self._values @ sources + self._level @ sources + self._constant * amplitudes[-1]

    def rise(self, flux: Floats) -> Floats:
        """At the points of the free surface, from one flux through the walls."""
        return self._rises @ (self._mixes @ self.amplitudes(flux[:, None])[:-1, 0])

    @cached_property
    def shapes(self) -> Floats:
        """(point, amplitude): the potential of each."""
        return self.potential(np.eye(self._mixes.shape[1] + 1))

    def sloshing(self, most: int) -> SloshingModes:
        free, mixes = self.boundary.is_free, _orthonormal(self._energy)
        if not free.any():
            return SloshingModes(np.empty(0), np.empty((len(free), 0)))
        areas, on_surface = self.boundary.areas[free], self._values[free]
        mean = self._has_mean * areas @ on_surface / areas.sum()  # the volume stays
        waves = np.sqrt(areas)[:, None] * (on_surface - mean) @ mixes
        count = mixes.shape[1]
        gains, modes = eigh(waves.T @ waves, subset_by_index=(max(count - most, 0), count - 1))
        shortest = (
            _SHORTEST_WAVE / self.boundary.spacing[free].min()
        )  # the rest are no waves, but what sources leave over
        kept = np.flatnonzero((gains * shortest > 1) | (np.arange(len(gains)) == len(gains) - 1))[::-1]
        sources = mixes @ modes[:, kept]
        return SloshingModes(1 / gains[kept], self._values @ sources - mean @ sources)


def _orthonormal(energy: Floats) -> Floats:
    """As columns, mixes of the sources that have unit energy and none in common."""
    scale = np.maximum(np.abs(energy.diagonal()), 1e-200) ** -0.5
    scaled = energy * scale * scale[:, None]
    factor, failed = dpotrf(scaled + _DEPENDENT * np.eye(len(scale)))
    if not failed:
        return np.asarray(scale[:, None] * dtrtri(factor)[0])
    energies, mixes = np.linalg.eigh(scaled)
    kept = energies > max(_DEPENDENT, -10 * energies[0])  # what is negative shows the error of the quadrature
    return scale[:, None] * mixes[:, kept] / np.sqrt(energies[kept])
