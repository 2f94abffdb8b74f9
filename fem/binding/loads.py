"""Binds a model's loads to its walls. A load by name becomes plain ones, once the shape of its walls is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from elements.sections.wall import Sections
from fem.errors import InputError
from fem.model.loads import Distributed, Heat, LineLoad, Load, OnWalls, Points, Spread, Tendon
from fem.model.loads.fitted import Fitted, Gate, Outline
from fem.model.materials import Material
from fem.model.messages import label
from fem.model.model import Model, surroundings_of
from fem.model.values.units import standard_gravity
from fem.remarks import Note, said_of
from meshes.arrays import Integers


@dataclass(frozen=True, eq=False)
class BoundLoad:
    load: Load
    label: str  # as messages name it
    walls: Integers  # the members of a profile or the cells of a mesh that a distributed load acts on, in order
    on_bars: bool = False  # whether it acts on all rings and beams too


class Rim(NamedTuple):
    at: Any  # as a line load takes it
    radius: float


class Walls(Protocol):
    """What loads need to know of a profile or a mesh."""

    def walls_named(self, on: str | Sequence[str] | None) -> Integers: ...

    def materials_of(self, walls: Integers) -> Sequence[Material]: ...

    def bar_materials(self) -> Sequence[Material]: ...

    def outline(self, walls: Integers) -> Outline:
        """Their ends or nodes, which stand for no area, and the points of their quadrature."""

    def opening(self, walls: Integers) -> Rim | None:
        """Their edge round the axis, unless they close over it."""


_NO_WALLS = np.empty(0, np.intp)


def bind_load(index: int, model: Model, walls: Walls, remarks: list[str]) -> list[BoundLoad]:
    load, name = model.loads[index], label("load", index, model.loads[index])
    bound = BoundLoad(load, name, _NO_WALLS)
    if isinstance(load, OnWalls | Tendon):
        on_bars = isinstance(load, Distributed) and load.acts_on_bars and load.on is None and load.vary is None
        bound = BoundLoad(load, name, walls.walls_named(load.on), on_bars)
    elif isinstance(load, Heat):
        bound = BoundLoad(load, name, walls.walls_named(None), on_bars=True)
    _check_needs(bound, model, walls)
    if isinstance(load, OnWalls) and load.by_height:
        heights, near = walls.outline(bound.walls).height, 1e-6 * (load.by_height[-1][0] - load.by_height[0][0])
        if heights.min() < load.by_height[0][0] - near or heights.max() > load.by_height[-1][0] + near:
            remarks.append(Note(f"{name}: the shells reach beyond `by_height`, where its end factors hold."))
    if not isinstance(load, Fitted):
        return [bound]
    fit = load.fitted_to(walls.outline(bound.walls))
    remarks += [said_of(name, each) for each in fit.remarks]
    keys: dict[str, Any] = {"case": load.case, "on": load.on, "vary": load.vary, "by_height": load.by_height}
    parts = [BoundLoad(replace(part, **keys), name, own) for part, own in fit.parts]
    if fit.gate and (rim := walls.opening(fit.gate.walls)):
        remarks.append(
            Note(f"{name}: the opening of radius {rim.radius:.4g} is taken as shut, and its rim carries that.")
        )
        parts.append(BoundLoad(_on_rim(load, fit.gate, rim), name, _NO_WALLS))
    return parts


def _check_needs(bound: BoundLoad, model: Model, walls: Walls) -> None:
    of_walls = walls.materials_of(bound.walls)
    for material in (*of_walls, *(walls.bar_materials() if bound.on_bars else ())):
        need = bound.load.lacking(material, standard_gravity(model.units))
        if isinstance(bound.load, Heat) and material.conductivity is None and material in of_walls:
            need = need or "`conductivity`"
        if need:
            name = next(name for name, each in model.materials.items() if each is material)
            raise InputError(f'for this load the material "{name}" needs {need}; add it')
    if reason := bound.load.refusal(model.kind):
        raise InputError(reason)


def _on_rim(load: Fitted, gate: Gate, rim: Rim) -> LineLoad:
    factor = np.interp(gate.height, *np.transpose(load.by_height)) if load.by_height else 1.0
    across = {key: getattr(load, key) for key in ("cos", "sin", "around")} if isinstance(load, Spread) else {}
    return LineLoad(rim.at, force={"z": -factor * gate.pressure * rim.radius / 2}, case=load.case, **across)


def heats(load: Load, model: Model) -> bool:
    """Whether it changes the temperature. A load that is made up elsewhere can only be asked."""
    if not isinstance(load, Distributed):
        return isinstance(load, Heat)
    section = next(iter(model.materials.values())).section(surroundings_of(model))
    wall = Sections([section]).wall(np.zeros(1, np.intp), np.ones(1))
    outward, upward = np.eye(3)[[0], :], np.eye(3)[[2], :]
    return load.effect(Points(outward, outward, wall, upward)).rise is not None
