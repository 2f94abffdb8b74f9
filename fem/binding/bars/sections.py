"""The cross-section of a ring or a beam, and its material."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from elements.plastic.layouts import Layout, bar_layout
from elements.plastic.metal import Metal
from elements.sections.section import E11, Mass, Rise
from fem.binding.bars.shapes import rectangle_fibres, rectangle_torsion, shape_of
from fem.errors import InputError
from fem.model.materials import Material, Surroundings
from fem.model.parts import Bar
from fem.model.values.readers import Table
from meshes.arrays import Floats

_OF_A_RECTANGLE, _OF_VALUES = ("width", "depth"), ("area", "I_r", "I_z", "J")
_OF_A_SHAPE = ("shape", "height", "flange", "thickness", "flange_thickness")
_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


@dataclass(frozen=True, eq=False)
class BarSection:
    """x runs across the width and y across the depth, from the centroid."""

    area: float
    inertia: float  # the integral of y^2, for bending across the depth
    upright_inertia: float | None  # of x^2
    torsion: float | None
    corners: Floats | None = None  # (x, y) in order, if its shape is known
    product: float = 0.0  # the integral of x y
    fibres: Floats | None = None  # rows of (x, y, area) of a rolled shape

    def layout(self, metal: Metal) -> Layout:
        """A section of unknown shape yields as the rectangle that has its radii of gyration."""
        fibres = self.fibres
        if fibres is None:
            sides = np.sqrt(12 * np.array([self.upright_inertia or 0, self.inertia]) / self.area)
            fibres = rectangle_fibres(1.0, 1.0) * [*sides, self.area]
        return bar_layout(fibres[:, :2], fibres[:, 2], self.torsion or 0.0, metal.poisson)

    @property
    def is_rolled(self) -> bool:
        """Whether it has a shape other than a rectangle."""
        return self.corners is not None and len(self.corners) > len(_SQUARE)

    def outline(self) -> Floats:
        """Closed; a square of the same area if the shape is unknown."""
        corners = _SQUARE * np.sqrt(self.area) if self.corners is None else self.corners
        return np.vstack([corners, corners[:1]])

    def extremes(
        self, force: Floats, moment: Floats, sideways: Floats, of_fibres: Mapping[str, float] | None = None
    ) -> Table[float]:
        """Of each quantity, the value largest in size. `moment` stretches the bottom, and `sideways` the side +x.

        If it can yield, its stresses are those `of_fibres`.
        """
        values = {"N": force, "M": moment, "M_z": sideways, "sigma": force / self.area}
        if self.corners is not None:
            # The stress N / A + a x + b y has these two moments.
            second_moments = [[self.upright_inertia or 0, self.product], [self.product, self.inertia]]
            slopes = np.linalg.solve(np.array(second_moments), np.array([sideways.ravel(), -moment.ravel()]))
            stresses, is_top = force.ravel() / self.area + self.corners @ slopes, self.corners[:, 1] >= 0
            values |= {"sigma_top": stresses[is_top], "sigma_bottom": stresses[~is_top]}
        found = {name: float(each.flat[np.abs(each).argmax()]) for name, each in values.items()}
        known = {name: each for name, each in (of_fibres or {}).items() if name in found or name == "plastic_strain"}
        return Table(found | known)


class BarMatter:
    """What some rings or beams are made of. Mass and weight are per length, as a load asks for them."""

    def __init__(self, materials: Sequence[Material], areas: Sequence[float], surroundings: Surroundings) -> None:
        self._sections, self._areas = [each.section(surroundings) for each in materials], np.array(areas)

    @property
    def metals(self) -> list[Metal | None]:
        return [each.metal for each in self._sections]

    def mass(self) -> Mass:
        per_length = self._areas * [each.mass(np.ones(())).per_area for each in self._sections]
        return Mass(per_length, 0 * per_length)

    def weight(self, gravity: float | None) -> Floats:
        return self._areas * [each.weight(np.ones(()), gravity) for each in self._sections]

    def moduli(self, rises: Floats) -> Floats:
        """At these rises in temperature, which are (bar, ...)."""
        pairs = zip(self._sections, rises, strict=True)
        return np.array([each.bounds(np.ones(())).stretching * each.stiffness_ratio(rise) for each, rise in pairs])

    def swelling(self, rises: Floats) -> Floats:
        pairs = zip(self._sections, rises, strict=True)
        return np.array([each.free_strain(np.ones(rise.shape), Rise(rise, 0 * rise))[..., E11] for each, rise in pairs])


def _given(bar: Bar, keys: Sequence[str]) -> bool:
    return any(getattr(bar, key) is not None for key in keys)


def section_of(bar: Bar) -> BarSection:
    """Of a bar that has no `shape`."""
    if _given(bar, _OF_A_SHAPE) or bar.side != "outer" or bar.mirrored:
        raise InputError("`height`, `flange`, `thickness`, `side` and `mirrored` belong to a `shape`; add that")
    if bar.width and bar.depth and not _given(bar, _OF_VALUES):
        area, torsion = bar.width * bar.depth, rectangle_torsion(bar.width, bar.depth)
        corners = _SQUARE * [bar.width, bar.depth]
        return BarSection(area, area * bar.depth**2 / 12, area * bar.width**2 / 12, torsion, corners)
    if bar.area and bar.I_r is not None and not _given(bar, _OF_A_RECTANGLE):
        return BarSection(bar.area, bar.I_r, bar.I_z, bar.J)
    raise InputError(
        "give either `width` and `depth`, or `area` and `I_r` (for bending across the depth), or a `shape`"
    )


def standing_section(bar: Bar, along: Floats, normal: Floats) -> tuple[BarSection, Floats]:
    """Of a `shape` on a wall with these two axes, given along x and y. Also its centroid, from the foot of its web."""
    if _given(bar, (*_OF_A_RECTANGLE, *_OF_VALUES)):
        raise InputError("`shape` sets the section, with `height`, `flange` and `thickness`; drop the other sizes")
    shape, axes = shape_of(bar), np.array([along, normal if bar.side == "outer" else -normal])
    (across, product), (_, upright) = axes.T @ shape.second_moments @ axes
    corners = (shape.outline - shape.centroid) @ axes
    if np.linalg.det(axes) < 0:
        corners = corners[::-1]
    fibres = np.column_stack([(shape.fibres[:, :2] - shape.centroid) @ axes, shape.fibres[:, 2]])
    return BarSection(shape.area, upright, across, shape.torsion, corners, product, fibres), shape.centroid @ axes
