"""A profile as joined curves, each with its wall."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from fem.binding.walls import BoundWall
from fem.errors import InputError, look_up
from meshes.arrays import Flags, Floats, Integers
from meshes.profile.curves import Curve
from meshes.profile.mesh import ProfileMesh

COINCIDENT = 1e-9  # of the model's size
HAIR = 1e-13  # of a shell's length


@dataclass(frozen=True, eq=False)
class Member:
    """A smooth stretch of a shell or a head between two joints."""

    name: str  # of the shell, or of a head's knuckle or crown. Several members may share it.
    curve: Curve
    ends: tuple[str, str]
    thickness: Floats  # rows of (fraction, what corrosion has left)
    wall: BoundWall
    _: KW_ONLY
    span: tuple[float, float] = (0.0, 1.0)  # the fractions of the named shell that it takes
    drawn: str = "middle"
    corrosion: float = 0.0
    beam_on_ring: bool = False
    lamellae: int = 0

    def thickness_at(self, fraction: Floats | float) -> Floats:
        return np.asarray(np.interp(fraction, *self.thickness.T))

    def in_shell(self, fraction: Floats | float) -> Floats:
        """From its own fractions to the named shell's. Its start lies a hair beyond the end of the one before."""
        start, end = self.span
        return np.clip(start + np.asarray(fraction) * (end - start), start + HAIR if start else 0.0, end)

    def of_shell(self, fractions: Floats) -> Floats:
        """The other way, for those of the shell's fractions that lie on it."""
        start, end = self.span
        own = fractions[((fractions > start) | (start == 0)) & (fractions <= end)]
        return (own - start) / (end - start)


@dataclass(frozen=True)
class Stretch:
    """The part that a member takes of a named shell or head, as fractions of the whole."""

    member: int
    start: float = 0.0
    end: float = 1.0

    def own(self, fraction: Floats) -> Floats:
        return (fraction - self.start) / (self.end - self.start)


@dataclass(frozen=True, eq=False)
class Geometry:
    revolved: bool
    points: Mapping[str, Floats]
    members: Sequence[Member]
    groups: Mapping[str, Sequence[Stretch]]  # of every name that `on` takes
    aliases: Mapping[str, str] = field(default_factory=dict)  # for a point that was placed where a joint is already

    @cached_property
    def shell_names(self) -> list[str]:
        """The members' names, each once."""
        return list(dict.fromkeys(each.name for each in self.members))

    def stretches_at(self, on: str, fractions: Floats) -> Iterator[tuple[Stretch, Flags]]:
        """Each stretch of a named shell that holds some of these fractions, and which of them it holds."""
        stretches = self.groups[on]
        part = np.searchsorted([each.end for each in stretches[:-1]], fractions)
        for index in sorted(set(part.tolist())):  # np.unique would first import NumPy's masked arrays
            yield stretches[index], part == index

    def evaluate(self, on: str, fractions: Floats) -> tuple[Floats, Floats]:
        """The positions and tangents of a named shell."""
        position, tangent = np.empty((2, len(fractions), 2))
        for stretch, chosen in self.stretches_at(on, fractions):
            position[chosen], tangent[chosen] = self.members[stretch.member].curve.evaluate(
                stretch.own(fractions[chosen])
            )
        return position, tangent

    def curves_of(self, on: str) -> list[Curve]:
        return [self.members[each.member].curve for each in look_up("shell", on, self.groups)]

    def joint_at(self, on: str, fraction: float) -> int:
        """The nearest one on a named shell."""
        stretches = self.groups[on]
        stops = np.array([(each.start, each.end) for each in stretches])
        return int(self.ends[[each.member for each in stretches]].flat[np.abs(stops - fraction).argmin()])

    def meeting_at(self, joint: int, on: str | None = None) -> list[tuple[Member, float]]:
        """Each member that ends there, with its fraction there; of one named shell, or of all."""
        chosen = self.selection(on)
        found = [(self.members[each], float(side)) for each, side in np.argwhere(self.ends == joint) if each in chosen]
        if not found:
            raise InputError(f'the shell "{on}" does not pass through this point')
        return found

    @cached_property
    def joints(self) -> Mapping[str, int]:
        """The number of each point that a shell ends at."""
        return {name: index for index, name in enumerate(dict.fromkeys(e for m in self.members for e in m.ends))}

    @cached_property
    def positions(self) -> Floats:
        return np.array([self.points[name] for name in self.joints])

    @cached_property
    def ends(self) -> Integers:
        return np.array([[self.joints[end] for end in member.ends] for member in self.members])

    @cached_property
    def on_axis(self) -> Flags:
        return (self.positions[:, 0] == 0) & self.revolved

    @cached_property
    def size(self) -> float:
        extremes = np.concatenate([member.curve.extremes for member in self.members])
        return float(max(*((high := extremes.max(axis=0)) - extremes.min(axis=0)), high[0] * self.revolved))

    @cached_property
    def bodies(self) -> Integers:
        return self.joined_by(self.ends)

    def joined_by(self, links: Integers) -> Integers:
        """For each joint, the number of the body that these pairs of joints make it part of."""
        # By union and find: importing SciPy's graph routines would take far longer than solving a tank.
        parent = list(range(len(self.joints)))
        numbers = dict[int, int]()

        def root(joint: int) -> int:
            while parent[joint] != joint:
                parent[joint] = parent[parent[joint]]
                joint = parent[joint]
            return joint

        for first, second in links.tolist():
            parent[root(second)] = root(first)
        return np.array([numbers.setdefault(root(joint), len(numbers)) for joint in range(len(parent))])

    def joint(self, name: str) -> int:
        look_up("point", name, self.points)
        name = self.aliases.get(name, name)
        if name not in self.joints:
            raise InputError(
                f'no shell ends at the point "{name}"; to act on the middle of a shell, place the point on it, as in '
                '{ on = "wall", z = 4.5 }'
            )
        return self.joints[name]

    def selection(self, on: str | Sequence[str] | None) -> list[int]:
        """The members that `on` names; with no names, all."""
        if on is None:
            return list(range(len(self.members)))
        names = [on] if isinstance(on, str) else on
        return sorted({each.member for name in names for each in look_up("shell", name, self.groups)})


def end_nodes(geometry: Geometry, mesh: ProfileMesh) -> Integers:
    """(element, 2). The joints keep their numbers, and the nodes inside the members follow."""
    nodes = (len(geometry.joints) + np.arange(len(mesh)) - mesh.owner)[:, None] - [1, 0]
    nodes[mesh.first[:-1], 0], nodes[mesh.first[1:] - 1, 1] = geometry.ends.T
    return nodes
