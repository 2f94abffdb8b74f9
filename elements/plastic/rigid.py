"""Fibres for a limit analysis: a smooth law without memory or hardening, which is rigid-plastic at large strains.

In units of the yield stress and of the yield strain, the stress is x = e / r with r = sqrt(1 + |e|^2). It is the
gradient of a convex function, and never reaches the yield surface. Newton's method on it overshoots badly. So x is kept
as an unknown of its own, and r x = e is linearised in both (the primal-dual method of Chan, Golub and Mulet):

    x + dx = e / r + (I - sym(x e) / r) de / r
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats, dot, length, outer, times, transposed
from elements.plastic.fibres import Fibres, Response, Yielding
from elements.plastic.flow import FibreState, Plasticity
from elements.plastic.layouts import wall_layout

_MANY_LAYERS = 65
_INSIDE = 0.1  # over r^2: a stress is kept so far inside the yield surface. That of the law lies 0.5 / r^2 inside.
_LEAST_TANGENT = 1e-10  # in a hinge the true one, 1 / r^3, is lost in round-off. Any tangent keeps the bounds true.


class _Iterate(NamedTuple):
    strain: Floats  # e
    stress: Floats  # x, within the unit sphere
    root: Floats  # r

    @classmethod
    def of(cls, strain: Floats, stress: Floats) -> "_Iterate":
        squared = 1 + dot(strain, strain)
        most = 1 - _INSIDE / squared
        return cls(strain, stress * (most / np.maximum(length(stress), most))[..., None], np.sqrt(squared)[..., None])


def _yield_strain(fibres: Fibres) -> float:
    return fibres.metal.yield_stress / fibres.metal.modulus


class Trial(NamedTuple):
    """One of Newton's steps in one set of fibres. Its stresses are in equilibrium, but may lie outside the surface."""

    start: _Iterate
    change: Floats  # of e
    stress: Floats  # x + dx
    energies: Floats  # the yield stress times the yield strain and each fibre's volume

    @property
    def utilisation(self) -> float:
        return float(length(self.stress).max())

    def rise(self, share: float) -> float:
        """Of the whole potential energy over this share of the step; at most, as that of elastic parts is convex."""
        strain = self.start.strain + share * self.change
        rises = np.sqrt(1 + dot(strain, strain)) - self.start.root[..., 0] - share * dot(self.stress, self.change)
        return float(np.sum(self.energies * rises))

    def excess(self, share: float) -> float:
        """What rigid-plastic fibres would dissipate there, beyond the work of the stresses."""
        strain = self.start.strain + share * self.change
        return float(np.sum(self.energies * (length(strain) - dot(self.stress, strain))))


@dataclass(frozen=True, eq=False)
class NearlyRigid:
    sections: Yielding
    strains: Floats  # of the elements
    iterates: Sequence[_Iterate]

    @classmethod
    def on_the_law(cls, sections: Yielding, strains: Floats) -> "NearlyRigid":
        own = (each.strains(strains) / _yield_strain(each) for each in sections.fibres)
        return cls(
            sections, strains, [_Iterate.of(each, each / np.sqrt(1 + dot(each, each))[..., None]) for each in own]
        )

    def _each(self) -> Iterator[tuple[Fibres, _Iterate]]:
        return zip(self.sections.fibres, self.iterates, strict=True)

    @cached_property
    def _tangents(self) -> list[Floats]:
        tangents: list[Floats] = []
        for each in self.iterates:
            root = each.root[..., None]
            product = outer(each.stress, each.strain)
            identity = np.eye(product.shape[-1])
            tangents.append(
                (identity - (product + transposed(product)) / (2 * root)) / root + _LEAST_TANGENT * identity
            )
        return tangents

    def response(self) -> Response:
        stresses = [fibres.metal.yield_stress * each.strain / each.root for fibres, each in self._each()]
        tangents = [each.metal.modulus * own for each, own in zip(self.sections.fibres, self._tangents, strict=True)]
        return self.sections.response(self.strains, stresses, tangents)

    def secant(self) -> Floats:
        """(element, point): the stress per strain, as a share of the elastic one."""
        secant = np.ones(self.sections.shape)
        for fibres, each in self._each():
            secant[fibres.elements] = 1 / (each.root[..., 0] @ fibres.layout.shares)
        return secant

    def trials(self, change: Floats) -> list[Trial]:
        """From the change in the elements' strains that a solve with `response` has given."""
        trials = []
        for (fibres, start), tangent in zip(self._each(), self._tangents, strict=True):
            own = fibres.strains(change) / _yield_strain(fibres)
            energies = fibres.metal.yield_stress * _yield_strain(fibres) * fibres.volumes
            trials.append(Trial(start, own, start.strain / start.root + times(tangent, own), energies))
        return trials

    def moved(self, strains: Floats, trials: Sequence[Trial]) -> "NearlyRigid":
        """To any strains, with the stresses of the trials."""
        pairs = zip(self.sections.fibres, trials, strict=True)
        iterates = [_Iterate.of(fibres.strains(strains) / _yield_strain(fibres), each.stress) for fibres, each in pairs]
        return NearlyRigid(self.sections, strains, iterates)

    def largest_strain(self) -> float:
        """In yield strains."""
        return max((float(length(each.strain).max()) for each in self.iterates), default=0.0)

    def _dissipation(self, fibres: Fibres) -> float:
        return fibres.metal.yield_stress * float(np.sum(fibres.volumes * length(fibres.strains(self.strains))))

    def dissipation(self, of_walls: bool) -> float:
        """Of rigid-plastic fibres in these strains: those of walls, or else of bars."""
        return sum(self._dissipation(each) for each in self.sections.fibres if each.layout.is_of_a_wall == of_walls)

    def missed_by_layers(self) -> float:
        """What walls would dissipate in these strains with many more layers, beyond what they do with their own."""
        missed = 0.0
        for fibres in (each for each in self.sections.fibres if each.layout.is_of_a_wall):
            finer = replace(fibres, layout=wall_layout(_MANY_LAYERS, fibres.metal.poisson))
            missed += self._dissipation(finer) - self._dissipation(fibres)
        return missed

    def as_plasticity(self, scale: float) -> Plasticity:
        """For reading: the stresses at the limit, and the plastic strains of the mechanism times `scale`."""
        states = []
        for fibres, each in self._each():
            plastic = scale * _yield_strain(fibres) * (each.strain - each.stress)
            states.append(FibreState(fibres.metal.yield_stress * each.stress, plastic, length(plastic)))
        return Plasticity(self.sections, states)
