"""A revolution with its attachments bound. The walls that they add are numbered after the profile's members."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fem.binding.attached.holes import Collar, Hole
from fem.binding.attached.hosts import HostStretch
from fem.binding.attached.seats import Seat
from fem.binding.loads import BoundLoad
from fem.binding.profile.actions import Action
from fem.binding.profile.structure import ProfileStructure
from fem.model.added_walls import AddedWall, WallKind
from fem.model.attachments import Attached


@dataclass(frozen=True, eq=False, kw_only=True)
class AttachedStructure(ProfileStructure):
    collars: Sequence[Collar]
    seats: Sequence[Seat]
    added: Mapping[int, AddedWall]  # by their numbers
    hosts: Mapping[str, int]  # the member that each attachment lies on, by its name
    stretches: Sequence[HostStretch]  # each member lies in one; those without a hole have just one
    actions: Mapping[BoundLoad, Sequence[Action]]  # none for a load on an attachment alone

    def hole(self, part: Attached) -> Hole:
        return next(each.hole for each in self.collars if each.hole.name == part.name)

    def seat(self, part: Attached) -> Seat:
        return next(each for each in self.seats if each.part == part)

    def wall_number(self, part: Attached, kind: WallKind) -> int:
        return next(number for number, each in self.added.items() if each.part == part and each.kind == kind)
