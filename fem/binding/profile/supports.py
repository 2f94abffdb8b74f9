"""A model's supports, bound to the joints and members of its geometry."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from fem.binding.checks.support_keys import check_bed_keys, check_hold_keys
from fem.binding.distributions import Finite, Polyline, settlement_of
from fem.binding.profile.geometry import Geometry
from fem.errors import Findings, InputError, listing
from fem.model.loads import DEFAULT_CASE
from fem.model.messages import label
from fem.model.parts import Support

_HELD = {"clamped": ("r", "t", "z", "rotation"), "pinned": ("r", "t", "z"), "roller": ("z",)}

# The unknowns of a node, in order. Direction t is held without effect under symmetric loads.
IN_PLANE = {"r": 0, "z": 1, "rotation": 2}
DIRECTIONS = IN_PLANE | {"t": 3}


@dataclass(frozen=True)
class Restraint:
    """One direction of a joint, held rigidly or by a spring."""

    support: str
    joint: int
    direction: str
    spring: float | None = None  # per unit length
    displacement: float = 0.0
    case: str | None = None  # the one that imposes the displacement
    distribution: Finite | Polyline | None = None  # of that around the axis; None if it is even


@dataclass(frozen=True)
class Bed:
    support: str
    members: Sequence[int]
    modulus: float
    tension: bool


def direction_of(name: str, geometry: Geometry) -> str:
    """Directions go by their names in a revolution: r in the plane of the profile, t across it."""
    names = {"r": "r", "t": "t"} if geometry.revolved else {"x": "r", "y": "t"}
    names |= {"z": "z", "rotation": "rotation"}
    if name not in names:
        raise InputError(f'this kind of model has no direction "{name}"; use {listing(names)}')
    return names[name]


def components(given: Mapping[str, float] | None, geometry: Geometry) -> dict[str, float]:
    return {direction_of(name, geometry): value for name, value in (given or {}).items()}


def bind_supports(
    supports: Sequence[Support], geometry: Geometry, findings: Findings, elsewhere: Collection[str]
) -> tuple[list[Restraint], list[Bed]]:
    restraints: list[Restraint] = []
    beds: list[Bed] = []
    places: dict[str, object] = {}
    holders: dict[tuple[int, str], str] = {}
    for index, support in enumerate(supports):
        with findings.at(label("support", index, support)):
            name = (
                check_bed_keys(support) if support.at is None or support.on is not None else support.name or support.at
            )
            if places.setdefault(name, (support.at, support.on)) != (support.at, support.on):
                raise InputError(f'another support elsewhere is called "{name}" too; give this one its own `name`')
            if support.at is not None and support.count:  # bound as pads
                continue
            if support.at in elsewhere:
                check_hold_keys(support)
                continue
            if support.at is None:
                beds.append(Bed(name, geometry.selection(support.on), support.bed or 0.0, support.tension))
                continue
            for each in restraints_of(name, geometry.joint(support.at), support, geometry):
                if each.spring is None and holders.setdefault((each.joint, each.direction), name) != name:
                    other = holders[each.joint, each.direction]
                    raise InputError(f'support "{other}" already holds this point in the same direction; keep one')
                restraints.append(each)
    return restraints, beds


def support_names(restraints: Sequence[Restraint], beds: Sequence[Bed]) -> dict[str, int]:
    names = [*(each.support for each in restraints), *(each.support for each in beds)]
    return {name: index for index, name in enumerate(dict.fromkeys(names))}


def restraints_of(name: str, joint: int, support: Support, geometry: Geometry) -> list[Restraint]:
    check_hold_keys(support)
    words = [support.fix] if isinstance(support.fix, str) else support.fix or ()
    fixed = [each for word in words for each in _HELD.get(word) or [direction_of(word, geometry)]]
    springs, displaced = components(support.spring, geometry), components(support.displace, geometry)
    if springs and geometry.on_axis[joint]:
        raise InputError("`spring` is per unit length, and a point on the axis has none; use a `bed` on a small shell")
    if springs.keys() & {*fixed, *displaced}:
        raise InputError(
            "a direction is held and also has a `spring`, which could never act; free it or drop the spring"
        )
    if displaced.get("t") and not geometry.revolved:
        raise InputError("`displace` acts in the plane of the profile alone; drop y")
    if geometry.on_axis[joint] and any(displaced.get(each) for each in ("r", "t", "rotation")):
        raise InputError("a point on the axis can be displaced along z alone; drop the other directions")
    case, factor = support.case or DEFAULT_CASE, settlement_of(support)
    if factor and (not geometry.revolved or geometry.on_axis[joint]):
        raise InputError("`cos`, `sin` and `around` need a circle round the axis of a revolution; drop them")
    return [
        *(Restraint(name, joint, each) for each in dict.fromkeys(fixed) if each not in displaced),
        *(
            Restraint(name, joint, each, displacement=value, case=case, distribution=factor if value else None)
            for each, value in displaced.items()
        ),
        *(Restraint(name, joint, each, spring=value) for each, value in springs.items()),
    ]
