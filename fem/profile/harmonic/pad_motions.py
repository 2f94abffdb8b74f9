"""The rigid motions that only pads hold, if anything does. They belong to the harmonics 0 and 1."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elements.arrays import times
from elements.profile.harmonic import SHIFTS
from elements.profile.shell import ROTATION
from fem.binding.distributions import Finite
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.terms import Term, terms_of
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.rigid import FreeMotions, free_motions
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.harmonic.pad_flexibility import COLUMNS, means_of
from fem.profile.harmonic.statics import Pattern
from fem.profile.symmetric.equilibrium import judge_balance
from meshes.arrays import Floats


class _Family(NamedTuple):
    """The motions of one harmonic and one phase. Each has the mean square 1, and no mean product with another."""

    harmonic: int
    coefficient: complex
    motions: FreeMotions


class PadMotions:
    """A vector over them runs through the families, then through the bodies, then through the motions of each."""

    def __init__(self, first: Discretisation) -> None:
        self._first, self._layout = first, HarmonicLayout(first)
        level, sideways = (_orthonormal(first, harmonic) for harmonic in (0, 1))
        self._families = [_Family(0, 1 + 1j, level), _Family(1, 1, sideways), _Family(1, 1j, sideways)]
        self._exists = np.concatenate([each.motions.exists.ravel() for each in self._families])

    def on_pads(self) -> Floats:
        """(mean, motion)."""
        geometry, columns = self._first.structure.geometry, list[Floats]()
        for harmonic, coefficient, motions in self._families:
            for body, motion in np.argwhere(motions.exists):
                means = []
                for pads in self._first.structure.pads:
                    moved = motions.at(body, geometry.positions[pads.joint])[motion, COLUMNS, None]
                    amplitudes = coefficient * moved * (geometry.bodies[pads.joint] == body)
                    means.append(means_of(pads, np.array([harmonic]), amplitudes, pads.angles))
                columns.append(np.concatenate(means).ravel())
        size = sum(6 * each.count for each in self._first.structure.pads)
        return np.reshape(columns, (-1, size)).T

    def works(self, case: ProfileCase) -> tuple[Floats, float]:
        """Of each of its actions, as (action, motion); and the sum of the sizes of all forces."""
        works, gross = np.zeros((len(case.actions), len(self._exists))), 0.0
        for own, action in zip(works, case.actions, strict=True):
            (term,) = terms_of(ProfileCase(case.name, [action], []))
            pattern, coefficients, parts = Pattern(self._layout, term.loads), term.coefficients(np.arange(2)), []
            for harmonic, coefficient, motions in self._families:
                around = np.pi * (2 - harmonic) * np.real(coefficients[harmonic] * np.conj(coefficient))
                part = np.zeros(motions.exists.shape)
                np.add.at(part, pattern.bodies, times(motions.at(pattern.bodies, pattern.places), pattern.forces))
                parts.append(around * part.ravel())
            own[:] = np.concatenate(parts)
            sizes = np.abs(pattern.forces).sum(axis=0)
            sizes[ROTATION] /= self._first.structure.geometry.size
            gross += 2 * np.pi * np.abs(coefficients).max() * sizes.sum()
        return works[:, self._exists], gross

    def check_balance(self, case: ProfileCase, works: Floats, gross: float, free: Floats) -> list[str]:
        """Raises AnalysisError if the loads drive a motion that stays free. `free` has those as orthonormal columns."""
        driven = free @ (free.T @ works.sum(axis=0))
        if not (size := float(np.linalg.norm(driven))):
            return []
        single = np.abs(works @ driven).sum() / size
        # It goes by the name of its largest part.
        mixes = max((each for _, each in self._mixes(driven / size)), key=lambda each: np.abs(each).max())
        mixes = np.where(np.abs(mixes) > 1e-6 * np.abs(mixes).max(), mixes, 0.0)
        named = replace(self._families[0].motions, mixes=mixes[:, None])
        work = np.zeros(named.exists.shape)
        work[np.abs(mixes).max(axis=1).argmax()] = size / self._first.circumference
        return judge_balance(self._first, named, case, work, work * single / size, np.array(gross / (2 * np.pi)))

    def terms(self, sizes: Floats) -> list[Term]:
        return [
            Term(ProfileCase("", [], []), Finite((0,) * family.harmonic + (family.coefficient,)), False, mixes)
            for family, mixes in self._mixes(sizes)
            if mixes.any()
        ]

    def _mixes(self, sizes: Floats) -> Sequence[tuple[_Family, Floats]]:
        """For each family, (body, basic motion)."""
        padded = np.zeros(len(self._exists))
        padded[self._exists] = sizes
        parts = np.split(padded, np.cumsum([each.motions.exists.size for each in self._families])[:-1])
        return [
            (family, np.vecmat(part.reshape(family.motions.exists.shape), family.motions.mixes))
            for family, part in zip(self._families, parts, strict=True)
        ]


def _orthonormal(first: Discretisation, harmonic: int) -> FreeMotions:
    """So the least sum of their squares is what gives a motion that stays free no mean over the surface."""
    motions = free_motions(first.structure, harmonic)
    shifts = motions.at(first.body[:, None], first.surface.position)[..., SHIFTS]
    mixes = motions.mixes.copy()
    for body, exists in enumerate(motions.exists):
        own, area = shifts[first.body == body][:, :, exists], first.area[first.body == body]
        products = np.einsum("eq,eqai,eqbi->ab", area / area.sum(), own, own) / (1 + harmonic)
        mixes[body, exists] = np.linalg.solve(np.linalg.cholesky(products), mixes[body, exists])
    return replace(motions, mixes=mixes)
