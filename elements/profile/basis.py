"""The polynomials of a mixed line element, and integration over it.

Displacements are continuous, of degree p: two end values and integrated Legendre polynomials. Section forces are
discontinuous Legendre series of degree p - 1. With p Gauss points this is Gauss collocation of the shell equations:
nothing locks, and values at the nodes converge as h^2p.
"""

from functools import cache, cached_property
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legder, leggauss, legvander

from elements.arrays import Floats, in_chunks

FIELDS = 3  # u_r, u_z and the rotation

# The state at a point: displacements, their derivatives along the arc, section forces, then any constants.
DISPLACEMENT, SLOPE, FORCE = (slice(FIELDS * part, FIELDS * (part + 1)) for part in range(3))
CONSTANT = slice(3 * FIELDS, None)


def legendre_values(local: Floats, count: int) -> Floats:
    """As legvander, but from the cosines that are Chebyshev's polynomials, with no loop over the orders."""
    angles = np.arccos(local.clip(-1, 1))
    return np.cos(angles[..., None] * np.arange(count)) @ _from_chebyshev(count)


@cache
def _from_chebyshev(count: int) -> Floats:
    angles = np.pi * (np.arange(count) + 0.5) / count
    return np.linalg.solve(np.cos(np.outer(angles, np.arange(count))), legvander(np.cos(angles), count - 1))


class LineBasis:
    """Maps the unknowns of elements to the state at their Gauss points, and work at those points back.

    Unknowns in order: start node, end node, mean section forces, constants; then the element's inner ones.
    A basis that is not `mixed` has no forces.
    """

    def __init__(self, degree: int, constants: int, fields: int = FIELDS, mixed: bool = True) -> None:
        self.degree, self.fields, self.mixed = degree, fields, mixed
        self.points, self.weights = leggauss(degree)
        self.stations = np.concatenate([[-1], self.points, [1]])
        self.to_series = np.linalg.inv(legvander(self.stations, degree + 1))  # values at stations -> Legendre series
        self.extension = legvander(self.stations, degree - 1) @ np.linalg.inv(legvander(self.points, degree - 1))
        self._derivative = legvander(self.stations, degree) @ legder(self.to_series)
        self.slots = self.shared = (2 + mixed) * fields + constants
        self.size = self.shared + (1 + mixed) * fields * (degree - 1)

        shapes, legendre = self._polynomials(self.points)
        slopes = np.column_stack([np.full((degree, 2), [-0.5, 0.5]), legendre[:, 1:]])
        inner = self.shared + (1 + mixed) * fields * np.arange(degree - 1)
        field = np.arange(fields)[:, None]
        self.displacements = np.concatenate([[0, fields], inner]) + field  # (field, polynomial) -> unknown
        self.forces = np.concatenate([[2 * fields], inner + fields]) + field
        self.constants = np.arange(self.shared - constants, self.shared)

        operator = np.zeros((degree, self.slots, self.size))
        operator[:, field, self.displacements] = shapes[:, None]
        operator[:, fields + field, self.displacements] = slopes[:, None]
        if mixed:
            operator[:, 2 * fields + field, self.forces] = legendre[:, None]
        operator[:, self.constants, self.constants] = 1
        self._operator = operator
        self._is_slope = np.arange(self.slots) // fields == 1
        self._flat = operator.reshape(-1, self.size)

    def differentiate(self, values: Floats) -> Floats:
        """d/dxi of values at the stations, which are the last axis."""
        return values @ self._derivative.T

    def _polynomials(self, local: Floats) -> tuple[Floats, Floats]:
        """Those of the displacements, and those of the forces."""
        legendre = legvander(local, self.degree)
        ends = np.stack([1 - local, 1 + local], axis=-1) / 2
        bubbles = (legendre[..., 2:] - legendre[..., :-2]) / (2 * np.arange(1, self.degree) + 1)  # integrals of P_order
        return np.concatenate([ends, bubbles], axis=-1), np.asarray(legendre[..., :-1], dtype=float)

    def shapes_at(self, local: Floats) -> Floats:
        """(..., polynomial), in the order of `displacements`."""
        return self._polynomials(local)[0]

    def interpolate(self, unknowns: Floats, local: Floats) -> tuple[Floats, Floats, Floats]:
        """Displacements and forces as (element, field, point) at `local`, which is (element, point); the constants."""
        shapes, legendre = self._polynomials(local)
        displacements = unknowns[:, self.displacements] @ shapes.swapaxes(1, 2)
        return displacements, unknowns[:, self.forces] @ legendre.swapaxes(1, 2), unknowns[:, self.constants]

    @cached_property
    def _fitting(self) -> tuple[Floats, Floats, Floats]:
        shapes, legendre = self._polynomials(self.stations)
        return shapes[:, :2].T, np.linalg.pinv(shapes[:, 2:]).T, np.linalg.pinv(legendre).T

    def fit(self, displacements: Floats, forces: Floats, constants: Floats) -> Floats:
        """The unknowns that come closest to these values at the stations, and meet the displacements at the ends."""
        of_ends, to_bubbles, to_forces = self._fitting
        ends = displacements[..., [0, -1]]
        bubbles = (displacements - ends @ of_ends) @ to_bubbles
        unknowns = np.empty((len(forces), self.size))
        unknowns[:, self.displacements] = np.concatenate([ends, bubbles], axis=-1)
        unknowns[:, self.forces] = forces @ to_forces
        unknowns[:, self.constants] = constants
        return unknowns

    def _stretch(self, lengths: Floats) -> Floats:
        """d/ds = (2 / length) d/dxi, for the slopes alone."""
        return np.where(self._is_slope, 2 / lengths[:, None, None], 1.0)

    def measure(self, lengths: Floats) -> Floats:
        """The arc length that each Gauss point stands for."""
        return lengths[:, None] / 2 * self.weights

    def state(self, unknowns: Floats, lengths: Floats) -> Floats:
        return (unknowns @ self._flat.T).reshape(len(lengths), self.degree, self.slots) * self._stretch(lengths)

    def vector(self, density: Floats, lengths: Floats) -> Floats:
        """Integrates what is conjugate to the state, (element, point, slot), to (element, unknown)."""
        weighted = density * self._stretch(lengths) * self.measure(lengths)[..., None]
        return weighted.reshape(len(lengths), -1) @ self._flat

    def matrix(self, density: Floats, lengths: Floats) -> Floats:
        """Integrates (element, point, slot, slot) to (element, unknown, unknown).

        All fields have the same polynomials. So one product of matrices serves each pair of kinds of unknown.
        """
        pairs, order = self._pairs
        matrices = np.empty((len(lengths), self.size**2), dtype=density.dtype)
        for some in in_chunks(len(lengths), self.size):
            weighted = self._weighted(density[some], lengths[some])
            weighted = weighted.reshape(len(weighted), -1)
            parts = [
                (weighted.take(entries, axis=1).reshape(-1, len(products)) @ products).reshape(len(weighted), -1)
                for entries, products in pairs
            ]
            whole = np.concatenate(parts, axis=1) if len(parts) > 1 else parts[0]
            whole.take(order, axis=1, mode="clip", out=matrices[some])
        return matrices.reshape(-1, self.size, self.size)

    def _weighted(self, density: Floats, lengths: Floats) -> Floats:
        stretch = self._stretch(lengths)
        weighted = density * (stretch[..., None] * stretch[..., None, :])
        weighted *= self.measure(lengths)[..., None, None]
        return weighted

    @cached_property
    def _pairs(self) -> tuple[list[tuple[np.ndarray, Floats]], np.ndarray]:
        """For each two kinds, the entries of a density and the products of polynomials; and where the results go."""
        slots = np.arange(self.slots)
        # A kind has its slots as (field, value or slope), and its unknowns as (field, polynomial).
        kinds = [(slots[: 2 * self.fields].reshape(2, -1).T, self.displacements)]
        if self.mixed:
            kinds.append((slots[2 * self.fields : 3 * self.fields, None], self.forces))
        if len(self.constants):
            kinds.append((self.constants[:, None], self.constants[:, None]))
        entries = np.arange(self.degree * self.slots**2).reshape(self.degree, self.slots, self.slots)
        pairs, places = [], []
        for (left_slots, left), (right_slots, right) in product(kinds, repeat=2):
            own = entries[:, left_slots][..., right_slots].transpose(1, 3, 0, 2, 4)
            first, second = self._operator[:, left_slots[0]][..., left[0]], self._operator[:, right_slots[0]]
            products = np.einsum("qai,qbj->qabij", first, second[..., right[0]])
            pairs.append((own.ravel(), products.reshape(-1, left.shape[1] * right.shape[1])))
            places.append((self.size * left[:, None, :, None] + right[:, None]).ravel())
        return pairs, np.argsort(np.concatenate(places))


line_basis = cache(LineBasis)
