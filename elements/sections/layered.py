"""A wall of layers, by classical lamination theory. With another thickness, all its layers grow alike.

The shear across it follows from equilibrium (Rolfes and Rohwer, 1997): Q_s = dM_s/ds and Q_t = dM_t/dt change the
stresses in each layer, and the shear between the layers balances that. Its energy gives the stiffness in shear, which
is 5/6 G t for one layer, and about G d^2 / c for a sandwich.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats, transposed
from elements.sections.lamina import Lamina
from elements.sections.readings import IN_LAYERS, TSAI_WU, VON_MISES, largest, of_layer, von_mises
from elements.sections.section import (
    BEND,
    SHEAR,
    STRAINS,
    STRETCH,
    FaceStresses,
    Mass,
    PlaneStress,
    Rise,
    Section,
    common_rises,
)
from elements.sections.turned import strain_map_by

_IN_PLANE = slice(BEND.stop)
# Lobatto's rule across a layer, from its inner face to its outer one.
_LEVELS, _SHARES = (1 + np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])) / 2, np.array([9, 49, 64, 49, 9]) / 180


class Layer(NamedTuple):
    lamina: Lamina
    share: float  # of the thickness
    angle: float  # of its direction 1, in degrees from s toward t


class _UnitWall(NamedTuple):
    """The layers of a wall of the thickness 1."""

    edges: Floats  # the heights of their faces above the middle
    turns: Floats  # (layer, 8, 8): from the wall's strains to those in a layer's axes
    laws: Floats  # (layer, 3, 3): from the strain in the wall's axes to the stress in the layer's
    stiffness: Floats  # (6, 6)
    compliance: Floats


@dataclass(frozen=True)
class LayeredSection(Section):
    layers: tuple[Layer, ...]  # from the inner face

    @property
    def isotropic(self) -> bool:  # type: ignore[override]
        return all(each.lamina.isotropic for each in self.layers)

    @cached_property
    def _unit(self) -> _UnitWall:
        edges = np.cumsum([-0.5, *(each.share for each in self.layers)])
        turns = np.array([strain_map_by(each.angle) for each in self.layers])
        laws = np.array([each.lamina.plane_stress for each in self.layers]) @ turns[:, STRETCH, STRETCH]
        in_wall = transposed(turns[:, STRETCH, STRETCH]) @ laws
        a, b, d = (np.tensordot(np.diff(edges**power) / power, in_wall, 1) for power in (1, 2, 3))
        stiffness = np.block([[a, b], [b, d]])
        return _UnitWall(edges, turns, laws, stiffness, np.linalg.inv(stiffness))

    @cached_property
    def _shears(self) -> Floats:
        """(layer, level, 2, 2): the stresses 13 and 23 in the layer's axes, under unit forces Q_s and Q_t."""
        edges, turns, laws, _, compliance = self._unit
        low = edges[:-1, None, None, None]
        heights = low + np.outer(np.diff(edges), _LEVELS)[..., None, None]
        # The stresses under unit moments, integrated from the layer's inner face, and then from the wall's.
        strain = (heights - low) * compliance[STRETCH, BEND] + (heights**2 - low**2) / 2 * compliance[BEND, BEND]
        within = (transposed(turns[:, STRETCH, STRETCH]) @ laws)[:, None] @ strain
        summed = within + (within[:, -1].cumsum(axis=0) - within[:, -1])[:, None]
        return -turns[:, None, SHEAR, SHEAR] @ summed[..., [[0, 2], [2, 1]], [[0, 1], [0, 1]]]

    @cached_property
    def _by_power(self) -> Floats:
        """The terms of the stiffness that go with t, t^2 and t^3."""
        flexibilities = np.array([each.share / np.array([each.lamina.G13, each.lamina.G23]) for each in self.layers])
        in_shear = np.einsum("p,lk,lpka,lpkb->ab", _SHARES, flexibilities, self._shears, self._shears)
        whole = np.zeros((STRAINS, STRAINS))
        whole[_IN_PLANE, _IN_PLANE], whole[SHEAR, SHEAR] = self._unit.stiffness, np.linalg.inv(in_shear)
        bends = np.isin(np.arange(STRAINS), np.arange(STRAINS)[BEND]).astype(int)
        return np.array([whole * (bends[:, None] + bends == power) for power in range(3)])

    def stiffness(self, thickness: Floats) -> Floats:
        return np.tensordot(np.stack([thickness, thickness**2, thickness**3], axis=-1), self._by_power, 1)

    def modulus(self, thickness: Floats) -> Floats:
        return np.full(thickness.shape, self._unit.stiffness.diagonal()[:2].max())

    def mass(self, thickness: Floats) -> Mass:
        densities, edges = np.array([each.lamina.density for each in self.layers]), self._unit.edges
        return Mass(densities @ np.diff(edges) * thickness, densities @ np.diff(edges**3) / 3 * thickness**3)

    def weight(self, thickness: Floats, gravity: float | None) -> Floats:
        return sum(each.share * each.lamina.weight(gravity) for each in self.layers) * thickness

    @property
    def tabulated_rises(self) -> tuple[float, float] | None:
        return common_rises(each.lamina.tabulated_rises for each in self.layers)

    @cached_property
    def _warmth(self) -> Floats:
        """At the layers' faces, the share of the step in temperature. It falls as conduction has it, if known."""
        if not all(each.lamina.conductivity for each in self.layers):
            return self._unit.edges
        resistances = np.cumsum([0, *(each.share / each.lamina.conductivity for each in self.layers)])
        return resistances / resistances[-1] - 0.5

    def _held_stresses(self, index: int, rise: Rise) -> list[Floats]:
        """What a layer's heat would take to hold it, with the sign reversed: at its two faces, in its own axes."""
        lamina = self.layers[index].lamina
        rises = (rise.mean + share * rise.step for share in self._warmth[index : index + 2])
        return [lamina.free_strain(np.asarray(each)) @ lamina.plane_stress for each in rises]

    def _free(self, rise: Rise) -> Floats:
        """(..., 6), with the curvatures times the thickness."""
        edges, turns, _, _, compliance = self._unit
        forces = np.zeros((*np.shape(rise.mean), BEND.stop))
        for index, layer in enumerate(self.layers):
            inner, outer = (each @ turns[index, STRETCH, STRETCH] for each in self._held_stresses(index, rise))
            force = layer.share * (inner + outer) / 2
            forces[..., STRETCH] += force
            forces[..., BEND] += edges[index : index + 2].mean() * force + layer.share**2 / 12 * (outer - inner)
        return forces @ compliance

    def free_strain(self, thickness: Floats, rise: Rise) -> Floats:
        strain = np.zeros((*thickness.shape, STRAINS))
        strain[..., _IN_PLANE] = self._free(rise)
        strain[..., BEND] /= thickness[..., None]
        return strain

    def _elastic(self, thickness: Floats, forces: Sequence[Floats]) -> Floats:
        """As `_free`."""
        scaled = [*(each / thickness for each in forces[STRETCH]), *(each / thickness**2 for each in forces[BEND])]
        return np.stack(np.broadcast_arrays(*scaled), axis=-1) @ self._unit.compliance

    def _stresses(self, index: int, strain: Floats, rise: Rise | None) -> Floats:
        """(face, ..., 3) of a layer, in its own axes."""
        heights = self._unit.edges[index : index + 2]
        stresses = np.array([strain[..., STRETCH] + each * strain[..., BEND] for each in heights])
        stresses = stresses @ self._unit.laws[index].T
        return stresses if rise is None else stresses - self._held_stresses(index, rise)

    def _faces(self, strain: Floats, rise: Rise | None) -> FaceStresses:
        inner, outer = (
            self._stresses(index, strain, rise)[face] @ self._unit.turns[index, STRETCH, STRETCH]
            for face, index in enumerate((0, len(self.layers) - 1))
        )
        return FaceStresses(PlaneStress(*np.moveaxis(inner, -1, 0)), PlaneStress(*np.moveaxis(outer, -1, 0)))

    def face_stresses(self, thickness: Floats, forces: Sequence[Floats]) -> FaceStresses:
        return self._faces(self._elastic(thickness, forces), None)

    def heat_stresses(self, thickness: Floats, rise: Rise) -> FaceStresses:
        return self._faces(self._free(rise), rise)

    def readings(self, thickness: Floats, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        heat = rise if rise is not None and np.any(rise) else None
        strain = self._elastic(thickness, forces) + (0.0 if heat is None else self._free(heat))
        shear = np.stack(np.broadcast_arrays(*(each / thickness for each in forces[SHEAR])), axis=-1)
        of_wall: dict[str, Floats] = {VON_MISES: np.zeros(strain.shape[:-1])}
        of_layers: dict[str, Floats] = {}
        for index, (lamina, _, _) in enumerate(self.layers):
            in_plane = self._stresses(index, strain, heat)
            across = np.array([shear @ each.T for each in self._shears[index]])
            components = [*np.moveaxis(in_plane, -1, 0), *np.moveaxis(across, -1, 0)]
            own = dict(zip(IN_LAYERS, map(largest, components), strict=True))
            judged = {name: own[name] for name in IN_LAYERS[STRETCH]}
            if lamina.isotropic:
                own["von_mises"] = von_mises(*components[STRETCH]).max(axis=0)
                judged = {VON_MISES: own["von_mises"]}
            if lamina.strengths:
                own[TSAI_WU] = judged[TSAI_WU] = lamina.strengths.tsai_wu(in_plane, rise is None).max(axis=0)
            of_wall |= {name: largest(np.array([each, of_wall.get(name, each)])) for name, each in judged.items()}
            of_layers |= {of_layer(name, index + 1): each for name, each in own.items()}
        return of_wall | of_layers
