"""The envelope of an earthquake as the fields of a profile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from fem.results.across import VaryingFields
from fem.results.envelope import Envelope
from fem.results.profile_view import ProfileView
from fem.results.series import ProfileFields
from fem.results.shapes import View
from meshes.arrays import Floats, Integers
from meshes.profile.mesh import SHORTEST, ProfileMesh


class _Stack:
    """Some states on one mesh, read at once, at the elements of a finer one."""

    def __init__(self, states: Sequence[ProfileFields], finer: ProfileMesh) -> None:
        first, count = states[0], len(states)
        wall = first.wall.part(np.tile(np.arange(len(first.mesh)), count))
        self._fields = replace(first, series=np.concatenate([each.series for each in states], axis=-3), wall=wall)
        parent, self._ends = first.mesh.parents(finer, np.array([-1.0, 1.0]))
        self._elements = parent + len(first.mesh) * np.arange(count)[:, None]

    def at(self, element: Integers, local: Floats, theta: Floats) -> Any:
        """With the elements of each state in turn."""
        start, end, count = self._ends[element, :1], self._ends[element, 1:], len(self._elements)
        own = np.tile(start + (end - start) * (1 + local) / 2, (count, 1))
        return self._fields.at(
            self._elements[:, element].ravel(), own, np.tile(theta, (count, 1)) if theta.ndim > 1 else theta
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class EnvelopeFields(VaryingFields):
    """It has no series of its own."""

    stacks: Sequence[_Stack]
    standing: _Stack | None
    sign: int

    read_together = 16

    def at(self, element: Integers, local: Floats, theta: Floats) -> Any:
        found = [each.at(element, local, theta) for each in self.stacks]

        def of_states(name: str) -> Floats:
            return np.concatenate([each[name].reshape(-1, len(element), *each[name].shape[1:]) for each in found])

        standing = self.standing.at(element, local, theta) if self.standing else None
        return Envelope(list(found[0]), of_states, standing, self.sign)

    def on_member(self, member: int, fraction: Floats, theta: Floats) -> Any:
        element, local = self.mesh.locate(member, fraction, SHORTEST)
        return {name: each[:, 0] for name, each in self.at(element, local.clip(-1, 1)[:, None], theta).items()}


def enveloped_profile(states: Sequence[View], standing: View | None, sign: int) -> ProfileView:
    views = [each for each in (*states, standing) if isinstance(each, ProfileView)]
    mesh = views[0].fields.mesh
    for other in {each.fields.mesh for each in views}:
        mesh = mesh.cut(other.owner, other.start)
    by_mesh = groupby((each.fields for each in views[: len(states)]), key=lambda each: each.mesh)
    fields = EnvelopeFields(
        mesh=mesh,
        series=np.empty(0),
        wall=views[0].fields.wall,
        grid=np.unique(np.concatenate([each.fields.grid for each in views])),
        weightings=(),
        waves=max(2, *(getattr(each.fields, "waves", 0) for each in views)),
        stacks=[_Stack(list(own), mesh) for _, own in by_mesh],
        standing=_Stack([views[-1].fields], mesh) if standing else None,
        sign=sign,
    )
    return ProfileView(views[0].structure, fields)
