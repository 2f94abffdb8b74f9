"""An upright column under a pad, rigidly joined to it. It has the pad's axes r, t and z, and its depth along r."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.binding.bars.sections import BarMatter, BarSection, standing_section
from fem.binding.checks.sections import bar_problems
from fem.binding.structure import material_of
from fem.errors import InputError
from fem.model.materials import Material
from fem.model.model import Model, surroundings_of
from fem.model.parts import Bar
from meshes.arrays import Floats

_OF_A_SHAPE, _OF_VALUES = {"shape", "height", "flange", "thickness", "flange_thickness"}, {"area", "I_r", "I_t", "J"}
_SWAYS = np.eye(6)[:2]  # of the top's six motions, along r and t
_SLOPES = np.array([[0, 0, 0, 0, 1.0, 0], [0, 0, 0, -1.0, 0, 0]])  # of those sways along z


@dataclass(frozen=True, eq=False)
class Leg:
    length: float
    pinned: bool  # whether its foot is. Even so it cannot twist.
    section: BarSection
    material: Material
    matter: BarMatter

    @property
    def modulus(self) -> float:
        return self.matter.moduli(np.zeros(1)).item()

    @property
    def bending(self) -> Floats:
        """E I, for a sway along r and along t."""
        return self.modulus * np.array([self.section.inertia, self.section.upright_inertia])

    def deformations(self) -> Floats:
        """From the top's shift and turn: stretch, twist, and the ends' turns against the chord in both planes."""
        chords = _SWAYS / self.length
        return np.vstack([np.eye(6)[[2, 5]], _SLOPES - chords, *([] if self.pinned else [-chords])])

    def compliance(self) -> Floats:
        """Of the deformations."""
        torsion = self.modulus / (2 * (1 + self.material.poisson)) * (self.section.torsion or 0)
        ends = np.array([[2]] if self.pinned else [[2, -1], [-1, 2]]) / 6
        flexure = np.kron(ends, np.diag(1 / self.bending))
        whole = np.pad(flexure, (2, 0))
        whole[0, 0], whole[1, 1] = 1 / (self.modulus * self.section.area), 1 / torsion
        return self.length * whole

    def stress_stiffness(self) -> Floats:
        """On the top's shift and turn, for a unit tension: the integral of the squared slope of its cubic."""
        chords, turns = _SWAYS / self.length, self.deformations()[2:]
        ends = np.array([[6]] if self.pinned else [[4, -1], [-1, 4]]) / 30
        return self.length * (chords.T @ chords + turns.T @ np.kron(ends, np.eye(2)) @ turns)


def leg_of(given: Mapping[str, Any], model: Model) -> Leg:
    if "shape" in given and not given.keys() & _OF_VALUES:
        bar = Bar(**{key: given[key] for key in given.keys() & _OF_A_SHAPE})
        section, _ = standing_section(bar, *np.eye(2))
    elif given.keys() >= _OF_VALUES and not given.keys() & _OF_A_SHAPE:
        section = BarSection(given["area"], given["I_t"], given["I_r"], given["J"])
    else:
        raise InputError("`leg` needs either a `shape` with its sizes, or `area`, `I_r`, `I_t` and `J`")
    material = material_of(given.get("material"), model)
    for problem in bar_problems(model, [material]):
        raise InputError(f"`leg`: {problem}")
    matter = BarMatter([material], [section.area], surroundings_of(model))
    return Leg(given["length"], given.get("foot") == "pinned", section, material, matter)
