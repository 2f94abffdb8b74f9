"""The sections at the points of some elements, integrated over their fibres wherever they can yield."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elements.arrays import Floats, times, transposed
from elements.plastic.layouts import Layout, wall_layout
from elements.plastic.metal import Metal
from elements.sections.section import BEND, STRETCH
from elements.sections.wall import Wall


class Response(NamedTuple):
    """Of sections to their strains, as (element, point, ...)."""

    forces: Floats
    tangent: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Fibres:
    """Those of one metal and one layout, in some elements. Their arrays are (element, point, fibre, ...)."""

    metal: Metal
    layout: Layout
    elements: NDArray[np.intp]
    replaces: Sequence[int]  # the strains whose elastic law gives way to the fibres
    to_layout: Floats  # (element, point, strain of the layout, strain of the element)
    size: Floats  # (element, point): a wall's thickness, or a bar's area
    measure: Floats  # the area of wall, or length of bar, that each point stands for
    ratio: Floats  # that heat puts on the stiffness

    @cached_property
    def moduli(self) -> Floats:
        moduli = self.metal.modulus * self.ratio[..., None, None] * self.layout.moduli
        # A copy, as NumPy is slow to broadcast over so short an axis.
        return np.broadcast_to(moduli, (*self.size.shape, *self.layout.rows.shape[:2])).copy()

    @cached_property
    def volumes(self) -> Floats:
        return (self.size * self.measure)[..., None] * self.layout.shares

    def strains(self, of_elements: Floats) -> Floats:
        of_layout = times(self.to_layout, of_elements[self.elements])
        strains = of_layout.reshape(self.size.size, -1) @ self.layout.to_fibres
        return strains.reshape(*self.size.shape, *self.layout.rows.shape[:2])

    def forces(self, stresses: Floats) -> Floats:
        of_layout = (stresses.reshape(self.size.size, -1) @ self.layout.to_forces).reshape(*self.size.shape, -1)
        return self.size[..., None] * np.vecmat(of_layout, self.to_layout)

    def stiffness(self, tangents: Floats) -> Floats:
        count = self.layout.rows.shape[2]
        of_layout = (tangents.reshape(self.size.size, -1) @ self.layout.to_stiffness).reshape(-1, count, count)
        of_layout = self.size[..., None, None] * of_layout.reshape(*self.size.shape, count, count)
        return transposed(self.to_layout) @ of_layout @ self.to_layout


class Yielding:
    """Some elements with their elastic `law`, and the fibres of those that can yield."""

    def __init__(self, law: Floats, fibres: Sequence[Fibres]) -> None:
        self.fibres, self._unyielding = fibres, law.copy()
        for each in fibres:
            kept = np.array([strain not in each.replaces for strain in range(law.shape[-1])])
            self._unyielding[each.elements] *= np.outer(kept, kept)

    @property
    def shape(self) -> tuple[int, ...]:
        """(element, point)."""
        return self._unyielding.shape[:2]

    def forces(self, strains: Floats, stresses: Sequence[Floats]) -> Floats:
        forces = times(self._unyielding, strains)
        for fibres, stress in zip(self.fibres, stresses, strict=True):
            forces[fibres.elements] += fibres.forces(stress)
        return forces

    def response(self, strains: Floats, stresses: Sequence[Floats], tangents: Sequence[Floats]) -> Response:
        """From the stresses and the tangents of each set of fibres."""
        stiffness = self._unyielding.copy()
        for fibres, tangent in zip(self.fibres, tangents, strict=True):
            stiffness[fibres.elements] += fibres.stiffness(tangent)
        return Response(self.forces(strains, stresses), stiffness)


def wall_fibres(wall: Wall, layers: int, area: Floats, to_section: Floats) -> Iterator[Fibres]:
    """`to_section` takes an element's strains to the section's first six."""
    to_middle = np.tile(np.eye(BEND.stop), (*wall.thickness.shape, 1, 1))
    to_middle[..., BEND, BEND] *= wall.thickness[..., None, None]
    if wall.middle is not None:
        to_middle[..., STRETCH, BEND] = wall.middle[..., None, None] * np.eye(3)
    to_layout = to_middle @ to_section
    metals = [each.metal for each in wall.sections]
    for metal in dict.fromkeys(metals[number] for number in np.unique(wall.numbers)):
        if metal is None:
            continue
        own = np.flatnonzero(np.array([each == metal for each in metals])[wall.numbers])
        yield Fibres(
            metal=metal,
            layout=wall_layout(layers, metal.poisson),
            elements=own,
            replaces=range(BEND.stop),
            to_layout=to_layout[own],
            size=wall.thickness[own],
            measure=area[own],
            ratio=np.ones(area[own].shape) if wall.ratio is None else wall.ratio[own],
        )
