"""A stiffening ring: thin-ring theory at its centroid, tied rigidly to a point of the profile.

Hoop strain u_r / r and curvature change b / r are taken at the centroid. Forces and stiffness are per radian.
"""

from dataclasses import dataclass

import numpy as np

from elements.arrays import Floats, times, transposed


@dataclass(frozen=True)
class Rings:
    radius: Floats  # of the centroid
    offset: Floats  # from the point to the centroid
    rigidity: Floats  # (E A, E I), with I about the radial axis

    def _link(self) -> Floats:
        """From (u_r, u_z, b) of the point to those of the centroid."""
        link = np.tile(np.eye(3), (len(self.radius), 1, 1))
        link[:, 0, 2], link[:, 1, 2] = -self.offset[:, 1], self.offset[:, 0]
        return link

    def _strain_matrix(self) -> Floats:
        return self._link()[:, [0, 2]] / self.radius[:, None, None]

    def stiffness(self) -> Floats:
        strain = self._strain_matrix()
        return transposed(strain) @ ((self.radius[:, None] * self.rigidity)[..., None] * strain)

    def load(self, force: Floats, thermal_strain: Floats) -> Floats:
        """The load on the point from a force at the centroid and a free hoop strain."""
        at_centroid = np.pad(force, ((0, 0), (0, 1)))
        at_centroid[:, 0] += self.rigidity[:, 0] * thermal_strain
        return times(transposed(self._link()), at_centroid)

    def resultants(self, displacement: Floats, thermal_strain: Floats) -> Floats:
        """The hoop force, and the moment that stretches the lower fibres."""
        strain = times(self._strain_matrix(), displacement)
        strain[:, 0] -= thermal_strain
        return self.rigidity * strain
