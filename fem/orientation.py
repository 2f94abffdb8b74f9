"""Warnings for shells whose outer face is probably not where the user thinks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fem.cases import Case
from fem.errors import listing
from fem.geometry import COINCIDENT, Geometry
from fem.loads import Fluid, Liquid, Temperature

_RULE = "The outer face is on the right of the walk from `from` to `to`"


def orientation_warnings(geometry: Geometry, cases: Sequence[Case]) -> list[str]:
    warnings: dict[str, None] = {}
    for case in cases:
        faces: dict[int, set[str]] = defaultdict(set)
        for _, action in case.actions:
            load = action.load
            if isinstance(load, Fluid) or (isinstance(load, Temperature) and load.inner != load.outer):
                for member in action.members:
                    faces[member].add(load.face if isinstance(load, Fluid) else "inner")
        if faces:
            found = [*_against_neighbours(geometry, faces)] or [*_inside_out(geometry, faces), *_lifted(geometry, case)]
            warnings |= dict.fromkeys(found)
    return list(warnings)


def _against_neighbours(geometry: Geometry, faces: Mapping[int, set[str]]) -> Iterator[str]:
    meeting: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for index, member in enumerate(geometry.members):
        for side, point in enumerate(member.ends):
            meeting[point].append((index, side))
    for point, ends in meeting.items():
        loaded = [end for end in ends if end[0] in faces]
        # At a branch only the loaded shells tell which ones continue each other.
        compared = ends if len(ends) == 2 else loaded
        if not loaded or len(compared) < 2 or len({side for _, side in compared}) == 2:
            continue
        if geometry.on_axis[geometry.joints[point]]:
            continue
        if len(loaded) > 1 and not set.intersection(*(faces[index] for index, _ in loaded)):
            continue  # opposite faces make up for the opposite walks
        names = listing(geometry.members[index].name for index, _ in compared)
        yield (
            f"The shells {names} are walked against each other: "
            f'each {("starts", "ends")[compared[0][1]]} at "{point}", so their outer faces lie on opposite sides and a '
            f"load may act on the wrong one. {_RULE}: swap these on one of them."
        )


def _inside_out(geometry: Geometry, faces: Mapping[int, set[str]]) -> Iterator[str]:
    """The integral of r^2 dz is the enclosed volume over pi, and it is negative if the normals point inward."""
    volumes = np.empty(len(geometry.members))
    for index, member in enumerate(geometry.members):
        r, z = member.curve.evaluate(np.linspace(0, 1, 33))[0].T
        volumes[index] = np.trapezoid(r**2, z)
    loaded = np.array(sorted(faces))
    body = geometry.bodies()[geometry.ends[:, 0]]
    surface = geometry.bodies(list(loaded))[geometry.ends[loaded, 0]]
    noise = COINCIDENT * geometry.size**3
    # A floor or an inner wall alone faces the axis with good reason, so the rest of its body is asked too.
    whole = np.bincount(body, volumes)
    for each in np.flatnonzero(np.bincount(surface, volumes[loaded]) < -noise):
        members = loaded[surface == each]
        closed = np.all(
            np.bincount(geometry.ends[members].ravel(), minlength=len(geometry.joints))[~geometry.on_axis] != 1
        )
        if closed or whole[body[members[0]]] < -noise:
            yield (
                f"The vessel ({listing(geometry.members[index].name for index in members)}) is walked inside out: "
                f"its outer face is inside, so a pressure on the inner face pushes inward. {_RULE}: "
                "walk from the bottom of the axis, up the wall, to the top."
            )


def _lifted(geometry: Geometry, case: Case) -> Iterator[str]:
    """A level floor encloses no volume, but a liquid on its inner face should press it down."""
    for _, action in case.actions:
        if isinstance(action.load, Liquid) and action.load.face == "inner":
            members = [geometry.members[index] for index in action.members]
            steps = np.array([member.curve.extremes[-1] - member.curve.extremes[0] for member in members])
            level = all(np.ptp(member.curve.extremes[:, 1]) == 0 for member in members)
            if level and np.all(steps[:, 0] < 0):
                yield (
                    f"{action.label} pushes {listing(member.name for member in members)} upward. {_RULE}: "
                    "a floor is walked away from the axis."
                )
