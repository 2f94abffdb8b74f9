"""Binds the supports of a model to its mesh."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from elements.arrays import times, unit
from elements.surface.unknowns import ROTATIONS, TRANSLATIONS, for_all_six
from fem.algebra.spans import SAME_DIRECTION, Spans
from fem.binding.assembly import Bedding, Extent, Hold
from fem.binding.checks.support_keys import check_bed_keys, check_hold_keys
from fem.binding.distributions import settlement_of, slope_of
from fem.binding.mesh.directions import SIX, six
from fem.binding.mesh.mirrors import plane_of
from fem.binding.mesh.regions import ShellCells, cells_named
from fem.binding.mesh.selection import Selection, select
from fem.errors import Findings, InputError
from fem.model.loads import DEFAULT_CASE
from fem.model.messages import label
from fem.model.model import Model
from fem.model.parts import Support
from fem.remarks import said_of
from meshes.arrays import Flags, Floats, Integers

_HELD = {"clamped": list(SIX), "pinned": ["x", "y", "z"], "roller": ["z"], "symmetry": []}
# With the plane's normal as the first axis: the shift along it, and the turns about the other two.
_MIRRORED = np.array([True, False, False, False, True, True])
_CONFLICT = "another support holds some of its nodes at a different displacement; keep one"


@dataclass(frozen=True, eq=False)
class NodeSupport:
    """A support `at` nodes. Directions are x, y, z and the turns about them."""

    label: str
    name: str
    selection: Selection
    fixed: Flags  # at zero in every case; with those of a plane of symmetry that is square to an axis
    displaced: Flags  # by `displacement` in its `case`, and at zero in others
    displacement: Floats  # (node, 6)
    case: str
    springs: Floats
    mirror: Floats | None  # the normal of its plane of symmetry

    @property
    def held(self) -> Flags:
        return self.fixed | self.displaced

    @property
    def inclined_axes(self) -> Floats | None:
        """Of a plane of symmetry that is square to no axis: its normal, and two directions in it."""
        if self.mirror is None or np.count_nonzero(self.mirror) == 1:
            return None
        second = unit(np.cross(self.mirror, np.eye(3)[np.abs(self.mirror).argmin()]))
        return np.array([self.mirror, second, np.cross(self.mirror, second)])


@dataclass(frozen=True, eq=False)
class MeshSupports:
    at_nodes: Sequence[NodeSupport]
    holds: Sequence[Hold]
    beds: Sequence[Bedding]
    framed: Integers  # the nodes in inclined planes of symmetry
    frames: Floats
    imposed: Mapping[str, Floats]  # for each case that displaces a support, (node, 6) along x, y and z


def bind_supports(
    model: Model, surface: ShellCells, findings: Findings, only: Collection[str] | None = None
) -> MeshSupports:
    """With `only`, just those at these places."""
    at_nodes, beds = [], []
    for index, support in enumerate(model.supports):
        if only is not None and support.at not in only:
            continue
        with findings.at(label("support", index, support)):
            if support.at is None or support.on is not None:
                name = check_bed_keys(support)
                cells = cells_named(support.on, model, surface)
                beds.append(Bedding(name, cells, support.bed or 0.0, support.tension))
            else:
                at_nodes.append(_node_support(index, support, surface, findings))
    holds = [hold for each in at_nodes for hold in _holds(each)]
    count = len(surface.mesh.points)
    framed, frames = _frames(at_nodes, count)
    cases = dict.fromkeys(each.case for each in at_nodes if each.displaced.any())
    imposed = {case: _imposed(case, at_nodes, framed, count, findings) for case in cases}
    return MeshSupports(at_nodes, holds, beds, framed, frames, imposed)


def _node_support(index: int, support: Support, surface: ShellCells, findings: Findings) -> NodeSupport:
    check_hold_keys(support)
    subject, selection = label("support", index, support), select(support.at, surface.mesh, surface.topology)
    words = [support.fix] if isinstance(support.fix, str) else list(support.fix or ())
    fixed = six({each: 1.0 for word in words for each in _HELD.get(word, [word])}) > 0
    displaced = six(dict.fromkeys(support.displace or (), 1.0)) > 0
    mirror = None
    if "symmetry" in words:
        mirror, remark = plane_of(support.at, selection, surface.topology)
        if remark:
            findings.warnings.append(said_of(subject, remark))
        if np.count_nonzero(mirror) == 1:
            fixed |= np.concatenate([mirror != 0, mirror == 0])
    springs = six(support.spring)
    if np.any((fixed | displaced) & (springs > 0)):
        raise InputError(
            "a direction is held and also has a `spring`, which could never act; free it or drop the spring"
        )
    if selection.is_area and support.spring:
        raise InputError("`at` selects an area, but a spring is per length; rest shells `on` a `bed` instead")
    displacement = _displacement(support, surface.mesh.points[selection.nodes])
    follows = fixed & displacement.any(axis=0)
    return NodeSupport(
        label=subject,
        name=support.name or (support.at if isinstance(support.at, str) else f"support {index + 1}"),
        selection=selection,
        fixed=fixed & ~(displaced | follows),
        displaced=displaced | follows,
        displacement=displacement * (displaced | follows),
        case=support.case or DEFAULT_CASE,
        springs=springs,
        mirror=mirror,
    )


def _displacement(support: Support, points: Floats) -> Floats:
    """Where it varies round z, a clamp turns with its line, by t x du/ds."""
    given, factor = six(support.displace), settlement_of(support)
    if factor is None:
        return np.tile(given, (len(points), 1))
    angle, radius = np.arctan2(points[:, 1], points[:, 0]), np.hypot(points[:, 0], points[:, 1])
    if radius.min() <= 1e-6 * radius.max():
        raise InputError("`cos`, `sin` and `around` go round z, but some of its nodes lie on that axis")
    moved = np.outer(factor.values(angle), given)
    if not given[ROTATIONS].any():
        around = np.column_stack([-np.sin(angle), np.cos(angle), 0 * angle])
        moved[:, ROTATIONS] = np.cross(around, np.outer(slope_of(factor, angle) / radius, given[TRANSLATIONS]))
    return moved


def _holds(support: NodeSupport) -> Iterator[Hold]:
    selection = support.selection
    extent = Extent(selection.dimensions, float(selection.shares.sum()))
    springs = np.outer(selection.shares, support.springs)
    if (axes := support.inclined_axes) is not None:
        yield Hold(support.name, selection.nodes, _MIRRORED, 0 * springs, selection.center, extent, axes)
    if axes is None or support.held.any() or springs.any():
        yield Hold(support.name, selection.nodes, support.held, springs, selection.center, extent, np.eye(3))


def _frames(supports: Sequence[NodeSupport], count: int) -> tuple[Integers, Floats]:
    """Axes for each node of an inclined plane, such that all its supports together hold whole axes.

    The plane's normal comes first, and then the other held shifts. The same axes serve the turns: the plane leaves
    only that about its normal, which is either free or held.
    """
    inclined = [each for each in supports if each.inclined_axes is not None]
    framed = np.unique(np.concatenate([np.empty(0, np.intp), *(each.selection.nodes for each in inclined)]))
    spans = Spans(len(framed), 3)
    for each in inclined:
        assert each.mirror is not None
        spans.add(np.searchsorted(framed, each.selection.nodes), each.mirror)
    held = held_along_axes(supports, count)[framed]
    for axis in range(3):
        spans.add(np.flatnonzero(held[:, axis]), np.eye(3)[axis])
    for direction in np.eye(3):
        spans.add(np.arange(len(framed)), direction)
    return framed, spans.basis


def held_along_axes(supports: Sequence[NodeSupport], count: int) -> Flags:
    """(node, 6), without the inclined planes of symmetry."""
    held = np.zeros((count, 6), dtype=bool)
    for each in supports:
        held[each.selection.nodes] |= each.held
    return held


def _imposed(case: str, supports: Sequence[NodeSupport], framed: Integers, count: int, findings: Findings) -> Floats:
    moved = np.full((count, 6), np.nan)
    for each in supports:
        nodes, wanted = each.selection.nodes, each.fixed | (each.displaced & (each.case == case))
        noise = 1e-7 * np.abs(each.displacement).max() * (np.ptp(each.displacement, axis=0) > 0)
        if np.any(wanted & (np.abs(moved[nodes] - each.displacement) > noise)):
            findings.problems.append(f"{each.label}: {_CONFLICT}")
        moved[nodes] = np.where(wanted, each.displacement, moved[nodes])
    moved = np.nan_to_num(moved)

    # A node of an inclined plane slides in it until it has the components that are asked for: least squares.
    held, wanted = held_along_axes(supports, count)[framed], moved[framed]
    normal_equations = held[..., None] * np.eye(6)
    for each in supports:
        if (axes := each.inclined_axes) is not None:
            rows = for_all_six(axes)[_MIRRORED]
            normal_equations[np.searchsorted(framed, each.selection.nodes)] += rows.T @ rows
    moved[framed] = times(np.linalg.pinv(normal_equations, SAME_DIRECTION**2 / 10), wanted)
    missed = framed[np.any(held & (np.abs(moved[framed] - wanted) > 1e-4 * np.abs(wanted).max(initial=0)), axis=1)]
    for each in supports:
        if each.displaced.any() and each.case == case and np.isin(each.selection.nodes, missed).any():
            findings.problems.append(
                f"{each.label}: `displace` would move some of its nodes out of a plane of symmetry; "
                "a displacement must be symmetric too"
            )
    return moved
