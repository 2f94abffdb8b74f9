"""The exact shapes that vessels are made of, and their fits through points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import least_squares

from elements.arrays import unit
from meshes.arrays import Floats

_MOST_POINTS = 300  # that a fit looks at; all of them are checked
_TINY = 1e-300


class Shape(Protocol):
    @property
    def name(self) -> str: ...

    def distance(self, points: Floats) -> tuple[Floats, Floats]:
        """To the first order and with a sign, and the unit normal along which it grows."""

    def refitted(self, points: Floats) -> "Shape": ...


def misfit(shape: Shape, points: Floats) -> Floats:
    return np.abs(shape.distance(points)[0])


def _some(points: Floats) -> Floats:
    if len(points) <= _MOST_POINTS:
        return points
    return points[np.random.default_rng(0).choice(len(points), _MOST_POINTS, replace=False)]


def _frame(points: Floats) -> tuple[Floats, float]:
    centre = points.mean(axis=0)
    return centre, float(np.linalg.norm(points - centre, axis=1).max())


def _with_unit_gradient(values: Floats, gradients: Floats) -> tuple[Floats, Floats]:
    steepness = np.maximum(np.linalg.norm(gradients, axis=-1), 1e-100)
    return values / steepness, gradients / steepness[..., None]


_SYMMETRIC = np.array([[4, 7, 8], [7, 5, 9], [8, 9, 6]])
# The coefficients of 1, x, y, z, xx, yy, zz, 2xy, 2xz and 2yz that each kind may have.
_TERMS = {"plane": np.eye(10)[:4], "sphere": np.vstack([np.eye(10)[:4], np.eye(10)[4:7].sum(axis=0)])}


def _monomials(points: Floats) -> Floats:
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack([1 + 0 * x, x, y, z, x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z], axis=-1)


def misfit_to_quadrics(points: Floats) -> Floats:
    """Roughly, for each of many sets of points."""
    arms = points - points.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(arms, axis=2).max(axis=1)
    return sizes * np.linalg.svdvals(_monomials(arms / sizes[:, None, None]))[:, -1] / points.shape[1] ** 0.5


@dataclass(frozen=True, eq=False)
class Quadric:
    """c + b . x + x . A x = 0, with x measured from `centre` in units of `size`."""

    name: str
    centre: Floats
    size: float
    coefficients: Floats
    firmness: float  # how far the points lie from the next best quadric

    @staticmethod
    def through(name: str, points: Floats) -> "Quadric":
        centre, size = _frame(points)
        kept = _TERMS.get(name, np.eye(10))
        terms = _monomials((points - centre) / size) @ kept.T
        _, sizes, rows = np.linalg.svd(np.pad(terms, ((0, len(kept)), (0, 0))), full_matrices=False)
        return Quadric(name, centre, size, rows[-1] @ kept, size * sizes[-2] / len(points) ** 0.5)

    def levels(self, points: Floats) -> tuple[Floats, Floats]:
        """The polynomial as a length, and its gradient."""
        own, linear = (points - self.centre) / self.size, self.coefficients[1:4]
        half = own @ self.coefficients[_SYMMETRIC]
        return self.size * (self.coefficients[0] + np.vecdot(own, linear + half)), linear + 2 * half

    def distance(self, points: Floats) -> tuple[Floats, Floats]:
        return _with_unit_gradient(*self.levels(points))

    def refitted(self, points: Floats) -> "Quadric":
        return Quadric.through(self.name, points)


@dataclass(frozen=True, eq=False)
class Revolved:
    """A line or a circle turned about an axis: k (r'^2 + z^2) / 2 + r' cos a + z sin a = 0, with r' = r - radius."""

    origin: Floats
    axis: Floats
    radius: float
    slope: float  # a
    curvature: float | None  # k, which a line has not

    @property
    def name(self) -> str:
        if self.curvature is not None:
            return "torus"
        return "cylinder" if abs(np.sin(self.slope)) < 1e-4 else "cone"

    def distance(self, points: Floats) -> tuple[Floats, Floats]:
        z = (points - self.origin) @ self.axis
        outward = points - self.origin - z[..., None] * self.axis
        r, curvature = np.linalg.norm(outward, axis=-1), self.curvature or 0.0
        beyond, cosine, sine = r - self.radius, np.cos(self.slope), np.sin(self.slope)
        values = curvature * (beyond**2 + z**2) / 2 + beyond * cosine + z * sine
        by_r, by_z = curvature * beyond + cosine, curvature * z + sine
        steepness = np.hypot(by_r, by_z) + _TINY
        normals = by_r[..., None] * outward / (r[..., None] + _TINY) + by_z[..., None] * self.axis
        return values / steepness, normals / steepness[..., None]

    def halfway(self, ends: Floats) -> Floats:
        """In radius, height and angle, unless the two points lie near the axis."""
        middles = ends.mean(axis=1)
        outward = np.cross(np.cross(self.axis, ends - self.origin), self.axis)
        on_circle = unit(unit(outward).sum(axis=1)) * np.linalg.norm(outward, axis=2).mean(axis=1, keepdims=True)
        radii = np.linalg.norm(outward, axis=2).min(axis=1)
        is_clear = radii > 1.5 * np.linalg.norm(outward[:, 1] - outward[:, 0], axis=1)
        return middles + (on_circle - outward.mean(axis=1)) * is_clear[:, None]

    @staticmethod
    def about(origin: Floats, axis: Floats, points: Floats, is_straight: bool) -> "Revolved":
        """A first guess. Its meridian passes through the point that lies nearest to the others."""
        z, r = (points - origin) @ axis, np.linalg.norm(np.cross(points - origin, axis), axis=1)
        middle = np.hypot(r - r.mean(), z - z.mean()).argmin()
        beyond, above = r - r[middle], z - z[middle]
        size = np.hypot(beyond, above).max() + _TINY
        terms = np.column_stack([beyond, above, (beyond**2 + above**2) / (2 * size)])
        fit = np.linalg.svd(terms[:, : 2 if is_straight else 3], full_matrices=False)[2][-1]
        curvature = None if is_straight else fit[2] / size / (np.hypot(*fit[:2]) + 1e-9)
        return Revolved(origin + z[middle] * axis, axis, r[middle], np.arctan2(fit[1], fit[0]), curvature)

    def refitted(self, points: Floats) -> "Revolved":
        points, (_, size) = _some(points), _frame(points)
        across = np.linalg.svd(self.axis[None])[2][1:]

        def changed(by: Floats) -> Revolved:
            return Revolved(
                self.origin + size * (by[:2] - 1) @ across,
                unit(self.axis + (by[2:4] - 1) @ across),
                self.radius + size * (by[4] - 1),
                self.slope + by[5] - 1,
                None if self.curvature is None else self.curvature + (by[6] - 1) / size,
            )

        def misses(by: Floats) -> Floats:
            return changed(by).distance(points)[0] / size

        start = np.ones(6 if self.curvature is None else 7)  # MINPACK scales its steps by the start
        found = least_squares(misses, start, method="lm", xtol=1e-13, ftol=1e-4, max_nfev=200)
        return changed(found.x)


def _axes(places: Floats, normals: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Lines that nearly meet all the normals, from their Pluecker coordinates.

    The first makes one angle with them all, as a cone's axis does, the second a right one, and the last fits best.
    """
    centre, size = _frame(places)
    moments = np.cross((places - centre) / (size + _TINY), normals)
    from_direction = -np.linalg.lstsq(normals, moments, rcond=0.02)[0]
    for residuals in normals - normals.mean(axis=0), normals, moments + normals @ from_direction:
        direction = np.linalg.eigh(residuals.T @ residuals).eigenvectors[:, 0]
        across = np.linalg.svd(direction[None])[2][1:]
        offset = np.linalg.lstsq(np.cross(direction, normals) @ across.T, -(moments @ direction), rcond=1e-6)[0]
        yield centre + size * offset @ across, direction


def shapes_through(
    points: Floats, places: Floats, normals: Floats, noise: float, known: Sequence[Shape]
) -> Iterator[Shape]:
    """The curved shapes that hold all the points, the simplest first. The `normals` at `places` need only be rough.

    Each needs more points than it has parameters. A torus may well share its axis with a shape that is `known`.
    """
    if len(points) < 8:
        return
    axes = list(_axes(_some(places), _some(normals)))

    def revolved(is_straight: bool) -> Iterator[Shape]:
        shared = [(each.origin, each.axis) for each in known if isinstance(each, Revolved)]
        for origin, axis in axes if is_straight else [*shared[:2], *axes[::-2]]:
            yield Revolved.about(origin, axis, points, is_straight).refitted(points)

    def candidates() -> Iterator[Shape]:
        quadric = Quadric.through("quadric", points)
        levels, gradients = quadric.levels(points)
        steepness = np.linalg.norm(gradients, axis=1)
        # Two circles on one axis lie on many shapes. Of those, only the straight one adds nothing to the cells.
        is_firm = quadric.firmness > 10 * noise
        if np.abs(levels).max() < 10 * noise:
            yield from revolved(is_straight=True)
            if is_firm:
                yield Quadric.through("sphere", points)
            # Two planes are a quadric too, which has no gradient where they meet.
            if is_firm and len(points) >= 14 and steepness.min() > 0.02 * steepness.max():
                yield quadric
        if is_firm and len(points) >= 12:
            yield from revolved(is_straight=False)

    for shape in candidates():
        faces_alike = np.abs(np.vecdot(shape.distance(places)[1], normals)).min() > np.cos(np.radians(45))
        if faces_alike and misfit(shape, points).max() <= noise:
            yield shape
