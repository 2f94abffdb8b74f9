"""Where the fibres of a wall or a bar lie, and how they strain, in the components of `elements.plastic.metal`."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import Legendre

from elements.arrays import Floats

# From (e11, e22, g12). The stresses that go with them are (s11 + s22) / 2, sqrt(3) (s11 - s22) / 2 and sqrt(3) s12.
FROM_PLANE_STRAINS = np.array([[np.sqrt(3), np.sqrt(3), 0], [1, -1, 0], [0, 0, 1]]) / np.sqrt(3)


@dataclass(frozen=True, eq=False)
class Layout:
    rows: Floats  # (fibre, component, strain of the section)
    shares: Floats  # of the section, for each fibre
    moduli: Floats  # of the components, as shares of E

    @property
    def is_of_a_wall(self) -> bool:
        return len(self.moduli) == len(FROM_PLANE_STRAINS)

    @cached_property
    def to_fibres(self) -> Floats:
        """(strain, fibre and component)."""
        return self.rows.reshape(-1, self.rows.shape[2]).T.copy()

    @cached_property
    def to_forces(self) -> Floats:
        """(fibre and component, force)."""
        return (self.shares[:, None, None] * self.rows).reshape(-1, self.rows.shape[2])

    @cached_property
    def to_plane_section(self) -> Floats:
        """From any stresses of the fibres to those with the same forces that vary as the strains do."""
        sizes = np.abs(self.to_fibres).max(axis=1).clip(min=1e-300)  # a bar's rows have the user's units
        to_fibres, to_forces = self.to_fibres / sizes[:, None], self.to_forces / sizes
        return to_forces @ np.linalg.pinv(to_fibres @ to_forces, 1e-12) @ to_fibres

    @cached_property
    def to_stiffness(self) -> Floats:
        """(fibre and pair of components, pair of strains)."""
        return np.einsum("f,fis,fjt->fijst", self.shares, self.rows, self.rows).reshape(-1, self.rows.shape[2] ** 2)


@cache
def wall_layout(layers: int, poisson: float) -> Layout:
    """Its strains are e and t k, about the middle. The first fibre is the inner face, and the last the outer.

    Each half has Lobatto's rule, which is exact for the elastic wall and for the fully plastic moment.
    """
    count = layers // 2 + 1
    polynomial = Legendre.basis(count - 1)
    points = np.concatenate([[-1], polynomial.deriv().roots(), [1]])
    weights = 1 / (2 * count * (count - 1) * polynomial(points) ** 2)
    heights = np.concatenate([points - 1, points[1:] + 1]) / 4
    shares = np.pad(weights, (0, count - 1)) + np.pad(weights, (count - 1, 0))
    stretch = np.broadcast_to(FROM_PLANE_STRAINS, (len(heights), 3, 3))
    in_shear = 1.5 / (1 + poisson)  # 3 G
    moduli = np.array([0.5 / (1 - poisson), in_shear, in_shear])
    return Layout(np.concatenate([stretch, heights[:, None, None] * stretch], axis=2), shares, moduli)


def bar_layout(places: Floats, areas: Floats, torsion: float, poisson: float) -> Layout:
    """Its strains are the stretch, its slopes along y and along x, and the twist.

    All fibres shear alike in torsion. That keeps G J, and yields at the torque Y sqrt(J A) / 2, which is exact for a
    thin plate, 3% low for a square and 13% low for a tube.
    """
    rows = np.zeros((len(areas), 2, 4))
    rows[:, 0, :3] = np.column_stack([np.ones(len(areas)), places[:, 1], places[:, 0]])
    rows[:, 1, 3] = np.sqrt(torsion / areas.sum()) / 2
    return Layout(rows, areas / areas.sum(), np.array([1.0, 2 / (1 + poisson)]))
