"""Fibres for a limit analysis: a smooth law without memory or hardening, which is rigid-plastic at large strains.

In units of the yield stress and of the yield strain, the stress is x = e / r with r = sqrt(1 + |e|^2). It is the
gradient of a convex function, and never reaches the yield surface. Newton's method on it overshoots badly. So x is kept
as an unknown of its own, and r x = e is linearised in both (the primal-dual method of Chan, Golub and Mulet):

    x + dx = e / r + (I - sym(x e) / r) de / r

Vectors have their components first, as (component, element, point, fibre): NumPy is slow along so short a last axis.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elements.arrays import Floats, length
from elements.plastic.fibres import Fibres, Response, Yielding
from elements.plastic.flow import FibreState, Plasticity
from elements.plastic.layouts import wall_layout

_MANY_LAYERS = 65
_INSIDE = 0.1  # over r^2: a stress is kept so far inside the yield surface. That of the law lies 0.5 / r^2 inside.
_LEAST_TANGENT = 1e-10  # in a hinge the true one, 1 / r^3, is lost in round-off. Any tangent keeps the bounds true.


def _dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("i...,i...", left, right)


def _length(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))


def _components_first(vectors: Floats) -> Floats:
    return vectors.transpose(3, 0, 1, 2).copy()


def _components_last(vectors: Floats) -> Floats:
    return vectors.transpose(1, 2, 3, 0)


def _yield_strain(fibres: Fibres) -> float:
    return fibres.metal.yield_stress / fibres.metal.modulus


def _strain_in(fibres: Fibres, of_elements: Floats) -> Floats:
    return _components_first(fibres.strains(of_elements)) / _yield_strain(fibres)


class _Iterate(NamedTuple):
    strain: Floats  # e
    stress: Floats  # x, within the unit sphere
    root: Floats  # r

    @classmethod
    def of(cls, strain: Floats, stress: Floats | None = None) -> "_Iterate":
        """With the stress of the law, unless one is given."""
        squared = 1 + _dot(strain, strain)
        root = np.sqrt(squared)
        if stress is None:
            return cls(strain, strain / root, root)
        most = 1 - _INSIDE / squared
        return cls(strain, stress * (most / np.maximum(_length(stress), most)), root)

    def tangent(self) -> Floats:
        product = (self.stress / (-2 * self.root**2))[:, None] * self.strain
        tangent = product + product.swapaxes(0, 1)
        diagonal = tangent.reshape(-1, *self.root.shape)[:: len(tangent) + 1]
        diagonal += 1 / self.root + _LEAST_TANGENT
        return tangent


class Trial(NamedTuple):
    """One of Newton's steps in one set of fibres. Its stresses are in equilibrium, but may lie outside the surface."""

    fibres: Fibres
    start: _Iterate
    change: Floats  # of e
    stress: Floats  # x + dx

    @property
    def utilisation(self) -> float:
        return float(_length(self.stress).max())

    def redistributed(self) -> float:
        """The utilisation once each section has spread what lies outside over all its fibres, at the same forces."""
        given = _length(self.stress)
        outside = self.stress * (1 - 1 / np.maximum(given, 1))
        spread = _components_last(outside).reshape(self.fibres.size.size, -1) @ self.fibres.layout.to_plane_section
        stress = self.stress - outside + _components_first(spread.reshape(*given.shape, -1))
        return float(np.minimum(given.max(axis=-1), _length(stress).max(axis=-1)).max())

    def strain_at(self, share: float) -> Floats:
        return self.start.strain + share * self.change

    def _summed(self, energies: Floats) -> float:
        """From those of a unit of volume, in units of the yield stress times the yield strain."""
        fibres = self.fibres
        return fibres.metal.yield_stress * _yield_strain(fibres) * float(np.vdot(fibres.volumes, energies))

    def rise(self, share: float) -> float:
        """Of the whole potential energy over this share of the step; at most, as that of elastic parts is convex."""
        strain = self.strain_at(share)
        stored = np.sqrt(1 + _dot(strain, strain)) - self.start.root
        return self._summed(stored - share * _dot(self.stress, self.change))

    def excess(self, share: float) -> float:
        """What rigid-plastic fibres would dissipate there, beyond the work of the stresses."""
        strain = self.strain_at(share)
        return self._summed(_length(strain) - _dot(self.stress, strain))


@dataclass(frozen=True, eq=False)
class NearlyRigid:
    sections: Yielding
    strains: Floats  # of the elements
    iterates: Sequence[_Iterate]

    @classmethod
    def on_the_law(cls, sections: Yielding, strains: Floats) -> "NearlyRigid":
        return cls(sections, strains, [_Iterate.of(_strain_in(each, strains)) for each in sections.fibres])

    def _each(self) -> Iterator[tuple[Fibres, _Iterate]]:
        return zip(self.sections.fibres, self.iterates, strict=True)

    @cached_property
    def _tangents(self) -> list[Floats]:
        return [each.tangent() for each in self.iterates]

    def response(self) -> Response:
        stresses, tangents = [], []
        for (fibres, each), tangent in zip(self._each(), self._tangents, strict=True):
            stresses.append(_components_last(each.strain * (fibres.metal.yield_stress / each.root)))
            tangents.append((fibres.metal.modulus * tangent).transpose(2, 3, 4, 0, 1))
        return self.sections.response(self.strains, stresses, tangents)

    def secant(self) -> Floats:
        """(element, point): the stress per strain, as a share of the elastic one."""
        secant = np.ones(self.sections.shape)
        for fibres, each in self._each():
            secant[fibres.elements] = 1 / (each.root @ fibres.layout.shares)
        return secant

    def trials(self, change: Floats) -> list[Trial]:
        """From the change in the elements' strains that a solve with `response` has given."""
        trials = []
        for (fibres, start), tangent in zip(self._each(), self._tangents, strict=True):
            own = _strain_in(fibres, change)
            trials.append(Trial(fibres, start, own, start.strain / start.root + _dot(tangent, own)))
        return trials

    def moved(self, change: Floats, trials: Sequence[Trial], share: float) -> "NearlyRigid":
        """By this share of the change, and with the stresses of its trials."""
        iterates = [_Iterate.of(each.strain_at(share), each.stress) for each in trials]
        return NearlyRigid(self.sections, self.strains + share * change, iterates)

    def grown(self, growth: float, trials: Sequence[Trial]) -> "NearlyRigid":
        """To so many times the strains, with the stresses of the trials."""
        pairs = zip(self.iterates, trials, strict=True)
        iterates = [_Iterate.of(growth * each.strain, trial.stress) for each, trial in pairs]
        return NearlyRigid(self.sections, growth * self.strains, iterates)

    def largest_strain(self) -> float:
        """In yield strains."""
        return max((float(_length(each.strain).max()) for each in self.iterates), default=0.0)

    def _dissipation(self, fibres: Fibres) -> float:
        return fibres.metal.yield_stress * float(np.vdot(fibres.volumes, length(fibres.strains(self.strains))))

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
            plastic = _components_last(scale * _yield_strain(fibres) * (each.strain - each.stress))
            stress = _components_last(fibres.metal.yield_stress * each.stress)
            states.append(FibreState(stress, plastic, length(plastic)))
        return Plasticity(self.sections, states)
