"""Spectral accelerations by period, and the checks of a model's `[spectrum]`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fem.binding.cases import Case
from fem.binding.liquids import down_of, gravity_of
from fem.errors import Findings, listing
from fem.model.model import Model
from fem.model.spectrum import ASCE, EUROCODE, KEYS_OF_SHAPES, Spectrum
from meshes.arrays import Floats

EARTHQUAKE = "earthquake"  # the name of its case

# EN 1998-1:2004. By type and ground: S, T_B and T_C; by type: T_D, and the vertical a_g as a share.
_GROUNDS = {
    1: {
        "A": (1.0, 0.15, 0.4),
        "B": (1.2, 0.15, 0.5),
        "C": (1.15, 0.2, 0.6),
        "D": (1.35, 0.2, 0.8),
        "E": (1.4, 0.15, 0.5),
    },
    2: {
        "A": (1.0, 0.05, 0.25),
        "B": (1.35, 0.05, 0.25),
        "C": (1.5, 0.1, 0.25),
        "D": (1.8, 0.1, 0.3),
        "E": (1.6, 0.05, 0.25),
    },
}
_LAST_CORNER, _VERTICAL_SHARE = {1: 2.0, 2: 1.2}, {1: 0.9, 2: 0.45}
_VERTICAL_CORNERS, _END_OF_EUROCODE = (0.05, 0.15, 1.0), 4.0
_SLOSHING_IN_ASCE = 1.5  # on its spectrum for 5%, at a damping of 0.5%
_MOST_IN_G = 10.0


def damping_factor(damping: float) -> float:
    """The eta of EN 1998-1, which is 1 at 5%."""
    return max(0.55, float(np.sqrt(10 / (5 + 100 * damping))))


def _four_branches(periods: Floats, at_rest: float, plateau: float, corners: tuple[float, float, float]) -> Floats:
    """It rises to its plateau, and falls as 1 / T and then as 1 / T^2."""
    first, second, third = corners
    falling = second / np.maximum(periods, second) * third / np.maximum(periods, third)
    return np.interp(periods, [0, first], [at_rest, plateau]) * falling


@dataclass(frozen=True)
class Accelerations:
    given: Spectrum
    gravity: float | None

    @classmethod
    def of(cls, model: Model) -> "Accelerations":
        assert model.spectrum is not None
        return cls(model.spectrum, gravity_of(model))

    @property
    def last_period(self) -> float:
        """For which it is defined."""
        if self.given.table:
            return self.given.table[-1][0]
        return _END_OF_EUROCODE if self.given.shape == EUROCODE else np.inf

    @property
    def rule_beyond(self) -> str:
        return "falls as 1 / T" if self.given.table else "goes on falling as 1 / T^2"

    def impulsive(self, periods: Floats) -> Floats:
        return self._horizontal(periods, damping_factor(self.given.damping))

    def convective(self, periods: Floats) -> Floats:
        factor = damping_factor(self.given.sloshing_damping)
        return self._horizontal(
            periods, factor * (_SLOSHING_IN_ASCE / damping_factor(0.005) if self.given.shape == ASCE else 1)
        )

    def vertical(self, periods: Floats) -> Floats:
        given = self.given
        if given.vertical is not True:
            return given.vertical * self.impulsive(periods)
        assert given.type
        assert given.acceleration
        at_rest = _VERTICAL_SHARE[given.type] * given.acceleration
        return _four_branches(periods, at_rest, 3 * damping_factor(given.damping) * at_rest, _VERTICAL_CORNERS)

    def _horizontal(self, periods: Floats, factor: float) -> Floats:
        """`factor` is that of the damping."""
        given = self.given
        if given.table:  # it holds for `damping`
            beyond = self.last_period / np.maximum(periods, self.last_period)
            return factor / damping_factor(given.damping) * np.interp(periods, *np.transpose(given.table)) * beyond
        if given.shape == EUROCODE:
            assert given.type
            assert given.ground
            assert given.acceleration
            soil, first, second = _GROUNDS[given.type][given.ground]
            at_rest = soil * given.acceleration
            return _four_branches(periods, at_rest, 2.5 * factor * at_rest, (first, second, _LAST_CORNER[given.type]))
        short, at_one_second, long_period, gravity = (
            each or 0.0 for each in (given.S_DS, given.S_D1, given.T_L, self.gravity)
        )
        plateau, corner = short * gravity, at_one_second / short
        return _four_branches(periods, 0.4 * plateau, factor * plateau, (0.2 * corner, corner, long_period))


def earthquake_cases(model: Model, cases: Sequence[Case], findings: Findings) -> list[Case]:
    """Its case has no loads: the analysis fills it."""
    problems = list(_spectrum_problems(model))
    findings.problems += problems
    if problems or model.analysis.type != "earthquake":
        return []
    findings.warnings += _spectrum_warnings(model)
    if any(each.name == EARTHQUAKE for each in cases):
        findings.problems.append(f'case "{EARTHQUAKE}": the analysis gives its own results this name; rename it')
        return []
    return [Case(EARTHQUAKE)]


def _spectrum_problems(model: Model) -> Iterator[str]:
    given, is_wanted = model.spectrum, model.analysis.type == "earthquake"
    if given is None:
        if is_wanted:
            yield 'analysis, type: "earthquake" needs a [spectrum]; give it a `table` or a `shape`'
        return
    own = KEYS_OF_SHAPES[given.shape]
    if missing := [key for key in own if getattr(given, key) is None]:
        yield f"spectrum: it needs {listing(missing)}" + ("; add them" if given.shape else ", or a `shape`")
        return
    others = [key for keys in KEYS_OF_SHAPES.values() for key in keys if key not in own]
    if foreign := [key for key in others if getattr(given, key) is not None]:
        yield f"spectrum: {listing(foreign)} belong(s) to another `shape`; this one takes {listing(own)}"
    if given.table and (len(given.table) < 2 or np.any(np.diff([period for period, _ in given.table]) <= 0)):
        yield "spectrum, table: it needs two or more rows of [period, acceleration], with rising periods"
    if given.vertical is True and given.shape != EUROCODE:
        yield "spectrum, vertical: only EN 1998-1 has a vertical spectrum of its own; give a share, such as 0.67"
    if given.shape == ASCE and gravity_of(model) is None:
        yield "spectrum: ASCE 7 counts in g, which is not known; give `units`, or a gravity load with `g`"
    if is_wanted:
        yield from _direction_problems(model, np.array(given.direction) / np.linalg.norm(given.direction))


def _direction_problems(model: Model, direction: Floats) -> Iterator[str]:
    if abs(direction @ down_of(model)) > 1e-6:
        yield "spectrum, direction: it must be level, square to the `direction` of the weight; it is x by default"
    elif model.kind == "strip" and (direction[1] or direction[2]):
        yield "spectrum, direction: a strip is shaken along x; drop the key"


def _spectrum_warnings(model: Model) -> Iterator[str]:
    gravity = gravity_of(model)
    if gravity is None:
        return
    most = Accelerations.of(model).impulsive(np.geomspace(0.01, 10, 200)).max() / gravity
    if not 0.02 < most < _MOST_IN_G:
        yield f"spectrum: its peak is {most:.2g} g, which is unusual. A bare acceleration is in length / s^2, not in g."
