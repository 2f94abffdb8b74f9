"""The section of a wall. Direction 1 is the shell's s, 2 is its t, and the outer face lies toward the normal.

Strains and forces stand in this order, but in the symmetric profile element, which has five of them:

    e11  e22  g12  k11  k22  k12  g1  g2        g12 and k12 are twice the tensors' components
    N11  N22  N12  M11  M22  M12  Q1  Q2
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats
from elements.plastic.metal import Metal

E11, E22, G12, K11, K22, K12, G1, G2 = range(8)
STRETCH, BEND, SHEAR = slice(E11, K11), slice(K11, G1), slice(G1, G2 + 1)
STRAINS = 8

# The curvatures of waves that run in directions 15 degrees apart.
_COS, _SIN = np.cos(np.arange(12) * np.pi / 12), np.sin(np.arange(12) * np.pi / 12)
_WAVES = np.column_stack([_COS**2, _SIN**2, 2 * _COS * _SIN])


class Rise(NamedTuple):
    """Of the temperature, which is linear through the wall."""

    mean: Floats
    step: Floats  # that of the outer face less that of the inner


class Mass(NamedTuple):
    per_area: Floats
    rotary: Floats  # its second moment about the mid-surface


class PlaneStress(NamedTuple):
    s: Floats
    t: Floats
    st: Floats


class FaceStresses(NamedTuple):
    inner: PlaneStress
    outer: PlaneStress


def summed_faces(first: FaceStresses, second: FaceStresses | None) -> FaceStresses:
    if second is None:
        return first
    return FaceStresses(*(PlaneStress(*map(np.add, *faces)) for faces in zip(first, second, strict=True)))


def common_rises(ranges: Iterable[tuple[float, float] | None]) -> tuple[float, float] | None:
    known = [each for each in ranges if each]
    return (max(low for low, _ in known), min(high for _, high in known)) if known else None


class Bounds(NamedTuple):
    """Single figures of a section, for grading a mesh, for ending a search, and for judging what counts as small."""

    bending: Floats  # the least stiffness against a bending wave, in any direction
    bending_along: Floats  # M11 / k11, which sets how far edge bending reaches
    bending_across: Floats  # M22 / k22
    hoop: Floats  # N22 / e22 with no other force, the elastic foundation of that bending
    stretching: Floats  # the lesser of N11 / e11 and N22 / e22, each with no other force
    shearing: Floats  # the least stiffness in shear, in the plane or across it; or in stretch, if that is less


class Section(ABC):
    """Each method takes the thickness at any number of points, and adds its own axes after theirs.

    A section must be hashable, and equal sections are evaluated together.
    """

    isotropic = False  # whether its law is the same in all axes, so that none need be followed
    needs_radius = False  # whether it changes with the distance from the axis

    def __init_subclass__(cls) -> None:
        """A subclass with a law of its own does not inherit the promise."""
        if "isotropic" not in vars(cls) and vars(cls).keys() & {"stiffness", "free_strain", "face_stresses"}:
            cls.isotropic = False

    @abstractmethod
    def stiffness(self, thickness: Floats) -> Floats:
        """(..., 8, 8), symmetric and positive definite."""

    @abstractmethod
    def mass(self, thickness: Floats) -> Mass: ...

    @abstractmethod
    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        """Per area. With no `gravity`, under the standard one."""

    @abstractmethod
    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        """(..., 8): the strain at which a heated wall has no forces."""

    @abstractmethod
    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        """`forces` are N11, N22, N12, M11, M22 and M12. They and `thickness` broadcast against each other."""

    def heat_stresses(self, thickness: Floats, rise: Rise) -> FaceStresses | None:
        """What adds to those where its parts expand differently, although the wall has no forces."""
        return None

    def readings(self, thickness: Floats, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        """Those of `elements.sections.readings` that it has, from all eight forces.

        Only a mode has no `rise`. It has no sign either, so it fails as the worse of its two signs does.
        """
        return {}

    @cached_property
    def reading_names(self) -> tuple[str, ...]:
        """Only a built-up wall has any."""
        return tuple(self.readings(np.ones(1), [np.zeros(1)] * STRAINS, None))

    def at_radius(self, radius: Floats) -> "Section":
        """For points at these distances from the axis, if it `needs_radius`."""
        return self

    def modulus(self, thickness: Floats) -> Floats:
        """About the stress per strain, to judge what counts as a small stress."""
        return self.bounds(thickness).stretching / thickness

    def middle(self, thickness: Floats) -> Floats | None:
        """How far the middle of the wall lies outside the surface that strains and moments refer to, if at all."""
        return None

    @property
    def metal(self) -> Metal | None:
        """If the wall is solid, of one isotropic metal, and can yield."""
        return None

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        """If its properties depend on the temperature: the least and the largest rise that they are known for."""
        return None

    def stiffness_ratio(self, mean_rise: Floats) -> Floats:
        """The factor that a rise in temperature puts on the whole stiffness."""
        return np.ones(mean_rise.shape)

    def bounds(self, thickness: Floats) -> Bounds:
        compliance = np.linalg.inv(self.stiffness(thickness))
        flexure = np.linalg.inv(compliance[..., BEND, BEND])  # with no membrane force
        in_waves = np.vecdot(_WAVES, _WAVES @ flexure)
        along, across = 1 / compliance[..., E11, E11], 1 / compliance[..., E22, E22]
        softest_shear = np.max([compliance[..., each, each] for each in (E11, E22, G12, G1, G2)], axis=0)
        return Bounds(
            in_waves.min(axis=-1),
            in_waves[..., 0],
            flexure[..., 1, 1],
            across,
            np.minimum(along, across),
            1 / softest_shear,
        )
