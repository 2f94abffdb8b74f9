"""The liquids that move with a structure: those of the case that stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fem.binding.cases import Case
from fem.binding.loads import BoundLoad
from fem.errors import Findings, InputError
from fem.model.loads import Gravity, Liquid
from fem.model.model import Model, vibrates
from fem.model.values.units import standard_gravity
from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class MovingLiquid:
    """That of all loads with one level and one weight."""

    level: float
    down: Floats
    density: float
    gravity: float
    loads: Sequence[BoundLoad]

    @property
    def label(self) -> str:
        return self.loads[0].label

    def sides(self) -> Iterator[tuple[BoundLoad, int]]:
        """Each load, with 1 if the normal of its walls points out of the liquid, and else -1."""
        for each in self.loads:
            assert isinstance(each.load, Liquid)
            yield each, 1 if each.load.face == "inner" else -1

    def not_enclosed(self, reason: str) -> InputError:
        return InputError(
            f"{self.label}: to move with the structure, the liquid must be enclosed by the shells that it is `on`, but "
            f"{reason}. Check `on`, `face` and `level`"
        )

    def on_both_faces(self) -> InputError:
        return InputError(
            f"{self.label}: one body of liquid lies on both faces of a shell, as at a baffle, whose flow cannot be "
            "solved. Leave that shell out of `on`"
        )


def gravity_of(model: Model) -> float | None:
    given = (each.g for each in model.loads if isinstance(each, Gravity) and each.g)
    return next(given, None) or standard_gravity(model.units)


def down_of(model: Model) -> Floats:
    """That of the liquids, or else of the weight."""
    downs = (each.down for kind in (Liquid, Gravity) for each in model.loads if isinstance(each, kind))
    return next((each for each in downs if _is_weight(each, model)), np.array([0.0, 0.0, -1.0]))


def _is_weight(direction: Floats, model: Model) -> bool:
    """A sideways gravity load beside an upright one stands for an acceleration."""
    downs = [each.down for each in model.loads if isinstance(each, Liquid | Gravity)]
    return bool(direction[2] < -0.999) or not any(each[2] < -0.999 for each in downs)


def moving_liquids(model: Model, cases: Sequence[Case], findings: Findings) -> list[MovingLiquid]:
    """A factor on a liquid scales its pressure, and not its mass."""
    standing = next((each for each in cases if each.name == model.analysis.under), None)
    if standing is None or not vibrates(model):
        return []
    groups: dict[tuple[float, ...], list[BoundLoad]] = {}
    for _, bound in standing.loads:
        if isinstance(load := bound.load, Liquid):
            groups.setdefault((load.level, load.unit_weight, *load.down), []).append(bound)
            scaling = [key for key in ("vary", "by_height", "cos", "sin", "around", "along") if getattr(load, key)]
            findings.problems += [
                f"{bound.label}, {key}: a liquid that moves has a plain pressure; drop it" for key in scaling
            ]
    if not groups:
        return []
    gravity = gravity_of(model)
    if gravity is None:
        findings.problems.append(
            f"{next(iter(groups.values()))[0].label}: its mass is `unit_weight` / g, and g is not known. Give `units`, "
            "or a gravity load with `g`"
        )
        return []
    liquids = [
        MovingLiquid(level, np.array(down), weight / gravity, gravity, loads)
        for (level, weight, *down), loads in groups.items()
    ]
    findings.problems += _overlaps(liquids)
    return liquids


def _overlaps(liquids: Sequence[MovingLiquid]) -> Iterator[str]:
    for (first, side), (second, other) in combinations((each for liquid in liquids for each in liquid.sides()), 2):
        if side == other and np.isin(first.walls, second.walls).any():
            yield (
                f"{second.label}: it wets the same face as {first.label}, and layers of liquid cannot move. Give one "
                "liquid of their mean weight"
            )
