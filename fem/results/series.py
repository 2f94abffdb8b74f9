"""The result fields along a profile: a Legendre series in each element, which can be read at any place."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from elements.profile.basis import legendre_values
from elements.sections.wall import Wall
from fem.results.fields import OF_YIELDING, FieldValues
from meshes.arrays import Floats, Integers
from meshes.profile.mesh import SHORTEST, ProfileMesh

EVEN = ("u_r", "u_z", "rotation", "N_s", "Q_s", "M_s", "N_t", "M_t")  # in a harmonic, they go with the cosine
ODD = ("u_t", "N_st", "M_st", "Q_t")  # they go with the sine, and are nil under a symmetric load
STORED = (*EVEN, *ODD)

# Closer near the ends of an element, as a polynomial's waves are.
SAMPLES = -np.cos(np.linspace(0, np.pi, 21))

Values = Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class ProfileFields(ABC):
    """Across the profile, theta is the angle of a revolution, or pi y / length of a prism."""

    mesh: ProfileMesh
    series: Floats  # (..., element, field, order)
    wall: Wall  # at both ends of each element
    grid: Floats  # values of theta that lie close enough to show every peak

    sampled_at: ClassVar[Floats]  # local coordinates that do so along an element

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

    def _wall(self, element: Integers, thickness: Floats) -> Wall:
        return replace(self.wall, numbers=self.wall.numbers[element], thickness=thickness, ratio=None)


@dataclass(frozen=True, eq=False)
class SymmetricFields(ProfileFields):
    """The same in every section, so one place stands for any theta. Its series are those of EVEN.

    Where walls can yield, those of OF_YIELDING follow.
    """

    sampled_at = SAMPLES

    def at(self, element: Integers, local: Floats, theta: Floats) -> FieldValues:
        return self._named(element, self._along(element, local)[..., None], self._thickness(element, local)[..., None])

    def on_member(self, member: int, fraction: Floats, theta: Floats) -> FieldValues:
        """Where a field jumps, as at a lamella's ring, it is the mean of the two sides."""
        sides, local = self.mesh.locate(member, fraction, np.array([[-SHORTEST], [SHORTEST]]))
        element, local, count = sides.ravel(), local.reshape(-1, 1).clip(-1, 1), len(fraction)
        values, thickness = self._along(element, local), self._thickness(element, local)
        return self._named(sides[0], (values[:count] + values[count:]) / 2, (thickness[:count] + thickness[count:]) / 2)

    def _named(self, element: Integers, values: Floats, thickness: Floats) -> FieldValues:
        stored = dict(zip(EVEN + OF_YIELDING, values.swapaxes(0, 1), strict=False))
        stored |= dict.fromkeys(ODD, np.zeros(thickness.shape))
        return FieldValues(stored, self._wall(element, thickness))
