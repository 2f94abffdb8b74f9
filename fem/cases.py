"""A model's loads, bound to its geometry and gathered into load cases and combinations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fem import units
from fem.errors import Findings, InputError, look_up
from fem.geometry import Geometry
from fem.loads import DEFAULT_CASE, AreaLoad, Distributed, Gravity, LineLoad, Liquid, Load, PointLoad, Spin, Temperature
from fem.messages import label
from fem.model import Model
from fem.parts import Material
from fem.stiffeners import Stiffener
from fem.supports import Restraint, components
from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class Action:
    """A load with its names resolved. `members` and `rings` map to the material property that scales it there."""

    load: Load
    label: str
    members: Mapping[int, float] = field(default_factory=dict)
    rings: Mapping[int, float] = field(default_factory=dict)
    vary: Mapping[int, Floats] = field(default_factory=dict)  # rows of (fraction, factor) for a member
    joint: int | None = None
    vector: tuple[float, float, float] = (0.0, 0.0, 0.0)  # along r, along z, and the moment


@dataclass(frozen=True, eq=False)
class Case:
    """A load case or a combination: factors on actions, and on the restraints' imposed displacements."""

    name: str
    actions: Sequence[tuple[float, Action]]
    imposed: Sequence[tuple[float, Restraint]]


def bind_cases(
    model: Model, geometry: Geometry, rings: Sequence[Stiffener], restraints: Sequence[Restraint], findings: Findings
) -> list[Case]:
    actions = []
    for index, load in enumerate(model.loads):
        with findings.at(name := label("load", index, load)):
            if isinstance(load, LineLoad | PointLoad):
                actions.append(_concentrated(load, name, geometry))
            elif isinstance(load, Distributed):
                actions.append(_distributed(load, name, model, geometry, rings))
                _warn_of_surprises(actions[-1], geometry, findings.warnings)
    names = dict.fromkeys([*(load.case for load in model.loads), *(each.case for each in restraints if each.case)])
    if not names:
        findings.warnings.append("The model has no load, so every result is zero.")
    if names.keys() - {DEFAULT_CASE} and any(each.displace and each.case is None for each in model.supports):
        findings.warnings.append(
            f'A support\'s `displace` has no `case`, so it acts in the case "{DEFAULT_CASE}" alone; '
            "the other cases hold that point at zero."
        )
    factors: dict[str, Mapping[str, float]] = {name: {name: 1.0} for name in names or [DEFAULT_CASE]}
    for name, combination in model.combinations.items():
        with findings.at(f'combination "{name}"'):
            if name in names:
                raise InputError("a load case has this name too; rename one")
            if not combination:
                raise InputError("it is empty; write it like { water = 1.5, wind = 0.9 }")
            for case in combination:
                look_up("load case", case, names)
            factors[name] = combination
    return [
        Case(
            name,
            [(factor[each.load.case], each) for each in actions if factor.get(each.load.case)],
            [(factor[each.case], each) for each in restraints if each.case and each.case in factor],
        )
        for name, factor in factors.items()
    ]


def _vector(force: Mapping[str, float] | None, moment: float | None, geometry: Geometry) -> tuple[float, float, float]:
    given = components(force, geometry)
    if not given and moment is None:
        raise InputError("it has no size; give `force`, as in { z = -1.5 }")
    if given.get("t"):
        raise InputError("a `force` across the profile is not available yet; drop that direction")
    return given.get("r", 0.0), given.get("z", 0.0), moment or 0.0


def _concentrated(load: LineLoad | PointLoad, name: str, geometry: Geometry) -> Action:
    joint = geometry.joint(load.at)
    vector = _vector(load.force, load.moment if isinstance(load, LineLoad) else None, geometry)
    if isinstance(load, LineLoad) and geometry.on_axis[joint]:
        raise InputError(f'"{load.at}" lies on the axis, where a line has no length; use type = "point"')
    if isinstance(load, PointLoad) and not geometry.revolved:
        raise InputError('a strip is the same all along its length; use type = "line"')
    if isinstance(load, PointLoad) and (not geometry.on_axis[joint] or vector[0]):
        raise InputError('a point load must lie on the axis and act along z; for a load all round use type = "line"')
    return Action(load, name, joint=joint, vector=vector)


def _distributed(load: Distributed, name: str, model: Model, geometry: Geometry, rings: Sequence[Stiffener]) -> Action:
    chosen = geometry.selection(load.on)
    members = {index: _property(load, geometry.members[index].material, model) for index in chosen}
    reaches_rings = load.on is None and load.vary is None and isinstance(load, Gravity | Spin | Temperature)
    on_rings = {index: _property(load, ring.material, model) for index, ring in enumerate(rings) if reaches_rings}
    vary = {}
    if load.vary is not None:
        group = next((each for each in geometry.groups.values() if [part.member for part in each] == chosen), None)
        if group is None:
            raise InputError("`vary` runs along one shell; name it in `on`, and give each shell its own load")
        fractions, factors = np.transpose(load.vary)
        vary = {part.member: np.column_stack([part.own(fractions), factors]) for part in group}
    vector = (0.0, 0.0, 0.0)
    if isinstance(load, AreaLoad):
        vector = _vector(load.force, None, geometry)
    elif isinstance(load, Gravity):
        x, y, z = load.direction
        if y or (x and geometry.revolved) or not (x or z):
            raise InputError(
                f"`direction` must lie {'along z' if geometry.revolved else 'in x and z'}, as in [0, 0, -1]"
            )
        vector = (x / np.hypot(x, z), z / np.hypot(x, z), 0.0)
    elif isinstance(load, Spin) and not geometry.revolved:
        raise InputError('spin needs kind = "revolution"; give a strip an "area" load')
    return Action(load, name, members, on_rings, vary, vector=vector)


def _property(load: Load, material: Material, model: Model) -> float:
    """The unit weight for gravity, the density for spin, the expansion for temperature; otherwise 1."""
    gravity = model.units and units.STANDARD_GRAVITY / units.size_in_si(model.units, units.ACCELERATION)
    if isinstance(load, Gravity):
        gravity = load.g or gravity
        if material.unit_weight is not None:
            return material.unit_weight
        if material.density is not None and gravity:
            return material.density * gravity
        need = "`unit_weight` or `density`" if material.density is None else "`unit_weight`, or the load `g`"
    elif isinstance(load, Spin):
        if material.density is not None:
            return material.density
        if material.unit_weight is not None and gravity:
            return material.unit_weight / gravity
        need = "`density`"
    elif isinstance(load, Temperature):
        if material.alpha is not None:
            return material.alpha
        need = "`alpha`"
    else:
        return 1.0
    name = next(name for name, each in model.materials.items() if each is material)
    raise InputError(f'for this load the material "{name}" needs {need}; add it')


def _warn_of_surprises(action: Action, geometry: Geometry, warnings: list[str]) -> None:
    load, members = action.load, [geometry.members[index] for index in action.members]
    if isinstance(load, Distributed) and load.vary and (load.vary[0][0] > 0 or load.vary[-1][0] < 1):
        warnings.append(
            f"{action.label}: `vary` does not reach both ends of the shell; its end factors hold beyond it."
        )
    if isinstance(load, Liquid) and all(member.curve.extremes[:, 1].min() >= load.level for member in members):
        warnings.append(f"{action.label}: its level {load.level:g} wets no shell. `level` is a z, not a depth.")
    if isinstance(load, Gravity):
        if load.g and any(member.material.unit_weight is not None for member in members):
            warnings.append(f"{action.label}: `g` has no effect on a material that gives `unit_weight`.")
        if abs(np.linalg.norm(load.direction) - 1) > 1e-3:
            warnings.append(f"{action.label}: `direction` is scaled to length 1; a combination can scale the weight.")
