"""The result fields along a profile: a Legendre series in each element, which can be read at any place."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar

import numpy as np

from elements.profile.basis import legendre_values
from elements.sections.wall import Wall
from fem.results.fields import OF_YIELDING, RISES, FieldValues, further_names
from meshes.arrays import Floats, Integers
from meshes.profile.mesh import SHORTEST, ProfileMesh

EVEN = ("u_r", "u_z", "rotation", "N_s", "Q_s", "M_s", "N_t", "M_t")  # in a harmonic, they go with the cosine
ODD = ("u_t", "N_st", "M_st", "Q_t")  # they go with the sine, and are nil under a symmetric load
STORED = (*EVEN, *ODD)

# Closer near the ends of an element, as a polynomial's waves are.
SAMPLES = -np.cos(np.linspace(0, np.pi, 21))

Values = Mapping[str, Floats]


@cache
def stored_names(count: int) -> tuple[str, ...]:
    """Of the fields of a series. Those of ODD are left out where they are nil."""
    first = EVEN if count - len(EVEN) in (0, len(RISES), len(OF_YIELDING), len(OF_YIELDING + RISES)) else STORED
    return first + further_names(count - len(first))


@dataclass(frozen=True, eq=False)
class ProfileFields(ABC):
    """Across the profile, theta is the angle of a revolution, or pi y / length of a prism."""

    mesh: ProfileMesh
    series: Floats  # (..., element, field of `stored_names`, order)
    wall: Wall  # at both ends of each element
    grid: Floats  # values of theta that lie close enough to show every peak

    sampled_at: ClassVar[Floats]  # local coordinates that do so along an element
    read_together: ClassVar[int] = 100  # elements, at which a reading costs more in arithmetic than in calls

    @abstractmethod
    def at(self, element: Integers, local: Floats, theta: Floats) -> FieldValues:
        """As (element, point, place). `local` and `theta` hold for all these elements, or have a row for each."""

    @abstractmethod
    def on_member(self, member: int, fraction: Floats, theta: Floats) -> FieldValues:
        """As (fraction, place)."""

    @cached_property
    def samples(self) -> FieldValues:
        return self.at(np.arange(len(self.mesh)), self.sampled_at, self.grid)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "samples"}

    def _along(self, element: Integers, local: Floats) -> Floats:
        """The series' values as (..., element, field, point)."""
        return self.series[..., element, :, :] @ legendre_values(local, self.series.shape[-1]).swapaxes(-1, -2)

    def _thickness(self, element: Integers, local: Floats) -> Floats:
        ends, share = self.wall.thickness[element], (1 + local) / 2
        return ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * share  # exact where it is constant

    @cached_property
    def _radii(self) -> Floats:
        """As a series in each element."""
        return np.linalg.solve(legendre_values(SAMPLES, len(SAMPLES)), self.mesh.evaluate(SAMPLES)[0][..., 0].T).T

    def _wall(self, element: Integers, local: Floats, thickness: Floats) -> Wall:
        radius = None
        if self.wall.radius is not None:
            series = self._radii[element % len(self.mesh), None]  # several states may stand in a row
            radius = np.vecdot(series, legendre_values(local, len(SAMPLES))).reshape(thickness.shape)
        return replace(self.wall, numbers=self.wall.numbers[element], thickness=thickness, ratio=None, radius=radius)


@dataclass(frozen=True, eq=False)
class SymmetricFields(ProfileFields):
    """The same in every section, so one place stands for any theta."""

    sampled_at = SAMPLES

    def at(self, element: Integers, local: Floats, theta: Floats) -> FieldValues:
        wall = self._wall(element, local, self._thickness(element, local)[..., None])
        return self._named(self._along(element, local)[..., None], wall)

    def on_member(self, member: int, fraction: Floats, theta: Floats) -> FieldValues:
        """Where a field jumps, as at a lamella's ring, it is the mean of the two sides."""
        sides, local = self.mesh.locate(member, fraction, np.array([[-SHORTEST], [SHORTEST]]))
        element, local, count = sides.ravel(), local.reshape(-1, 1).clip(-1, 1), len(fraction)
        values, thickness = self._along(element, local), self._thickness(element, local)
        wall = self._wall(sides[0], local[:count], (thickness[:count] + thickness[count:]) / 2)
        return self._named((values[:count] + values[count:]) / 2, wall)

    def _named(self, values: Floats, wall: Wall) -> FieldValues:
        stored = dict(zip(stored_names(values.shape[1]), values.swapaxes(0, 1), strict=True))
        nil = {name: np.zeros(wall.thickness.shape) for name in ODD if name not in stored}
        return FieldValues(stored | nil, wall, is_symmetric=True)
