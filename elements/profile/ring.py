"""A stiffening ring: thin-ring theory at its centroid, tied rigidly to a point of the profile.

Hoop strain u_r / r and curvature change b / r are taken at the centroid. Forces and stiffness are per radian.
"""

from dataclasses import dataclass

import numpy as np

from elements.arrays import Floats, times, transposed
from elements.profile.finite import turn
from elements.profile.shell import ROTATION, normal_of


@dataclass(frozen=True)
class Rings:
    radius: Floats  # of the centroid
    offset: Floats  # from the point to the centroid
    law: Floats  # (ring, 3, 3): E A, and E times the second moments in z and r, with their product

    def _kinematics(self, angle: Floats) -> tuple[Floats, Floats]:
        """The derivatives, by (u_r, u_z, b) of the point, of the centroid's shift and of the three strains times r.

        A fibre at (x, z) from the centroid moves out by u_r - z sin b - x (1 - cos b).
        """
        link = np.zeros((len(angle), 2, 3))
        link[..., :2] = np.eye(2)
        link[..., 2] = -normal_of(self.offset + turn(self.offset, angle))
        strain = np.zeros((len(angle), 3, 3))
        strain[:, 0] = link[:, 0]
        strain[:, 1, 2] = np.cos(angle)
        strain[:, 2, 2] = np.sin(angle)
        return link, strain

    def _stiffness(self, strain: Floats) -> Floats:
        return transposed(strain) @ (self.law / self.radius[:, None, None]) @ strain

    def free_stretch(self, thermal_strain: Floats) -> Floats:
        """What of the hoop strain the point must supply. The offset swells too, and carries the centroid the rest."""
        return thermal_strain * (1 - self.offset[:, 0] / self.radius)

    def _pull(self, force: Floats, thermal_strain: Floats) -> Floats:
        return force + (self.law[:, 0, 0] * self.free_stretch(thermal_strain))[:, None] * [1, 0]

    def stiffness(self) -> Floats:
        return self._stiffness(self._kinematics(np.zeros(len(self.radius)))[1])

    def load(self, force: Floats, thermal_strain: Floats, angle: Floats | None = None) -> Floats:
        """The load on the point from a force at the centroid and a free hoop strain, once turned by `angle`."""
        link, _ = self._kinematics(np.zeros(len(self.radius)) if angle is None else angle)
        return times(transposed(link), self._pull(force, thermal_strain))

    def strains(self, displacement: Floats, finite: bool) -> Floats:
        angle = displacement[:, ROTATION]
        if finite:
            outward = displacement[:, 0] + turn(self.offset, angle)[:, 0]
            strain = np.column_stack([outward, np.sin(angle), 2 * np.sin(angle / 2) ** 2])
        else:
            strain = times(self._kinematics(0 * angle)[1], displacement)
        return strain / self.radius[:, None]

    def resultants(self, displacement: Floats, thermal_strain: Floats, finite: bool) -> Floats:
        """The hoop force, the moment that stretches the bottom, and the one that stretches the inside."""
        return times(
            self.law, self.strains(displacement, finite) - np.outer(self.free_stretch(thermal_strain), [1, 0, 0])
        )

    def added_by(self, displacement: Floats, forces: Floats, law: Floats, finite: bool) -> tuple[Floats, Floats]:
        """The residual and the stiffness of these resultants, which change with the strains by this law."""
        angle = displacement[:, ROTATION] * finite
        _, strain = self._kinematics(angle)
        stiffness = transposed(strain) @ (law / self.radius[:, None, None]) @ strain
        if finite:  # the second derivatives by b of the three strains times r
            arm = self.offset + turn(self.offset, angle)
            curvatures = np.column_stack([-arm[:, 0], -np.sin(angle), np.cos(angle)])
            stiffness[:, ROTATION, ROTATION] += np.vecdot(forces, curvatures)
        return times(transposed(strain), forces), stiffness

    def beyond_linear(self, displacement: Floats, force: Floats, thermal_strain: Floats) -> tuple[Floats, Floats]:
        """What finite rotation adds to the residual and to the stiffness, under this load."""
        angle = displacement[:, ROTATION]
        linear = self.stiffness()
        elastic = self.resultants(displacement, 0 * angle, finite=True)
        residual, stiffness = self.added_by(displacement, elastic, self.law, finite=True)
        residual += self.load(force, thermal_strain) - self.load(force, thermal_strain, angle)
        # The second derivative by b of the work of the pull on its turning arm.
        arm = self.offset + turn(self.offset, angle)
        stiffness[:, ROTATION, ROTATION] += np.vecdot(self._pull(force, thermal_strain), arm)
        return residual - times(linear, displacement), stiffness - linear
