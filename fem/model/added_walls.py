"""The shells and rims that attachments add to a model, by their names."""

from typing import Literal, NamedTuple

from fem.model.attachments import Attached, Bracket, Lug, Nozzle, Penetration
from fem.model.model import Model, attachments_of

WallKind = Literal["neck", "pad", "web", "ribs", "plate"]
_OF_LUG = {"ribs": "gussets", "plate": "pad"}


class AddedWall(NamedTuple):
    part: Attached
    kind: WallKind

    @property
    def name(self) -> str:
        if self.kind in ("neck", "web"):
            return self.part.name
        return f"{self.part.name}.{_OF_LUG[self.kind] if isinstance(self.part, Lug) else self.kind}"

    @property
    def lies_in_host(self) -> bool:
        """Whether it only adds to its host's thickness."""
        return self.kind in ("pad", "plate")

    @property
    def is_support(self) -> bool:
        return self.kind in ("web", "ribs")


def penetrations_of(model: Model) -> list[Penetration]:
    return [*model.nozzles, *model.openings]


def brackets_of(model: Model) -> list[Bracket]:
    return [each for each in attachments_of(model) if isinstance(each, Bracket)]


def added_walls(model: Model) -> list[AddedWall]:
    brackets = brackets_of(model)
    return [
        *(AddedWall(each, "neck") for each in model.nozzles),
        *(AddedWall(each, "pad") for each in penetrations_of(model) if each.pad),
        *(AddedWall(each, "web") for each in brackets),
        *(AddedWall(each, "ribs") for each in brackets if each.rib_span),
        *(AddedWall(each, "plate") for each in brackets if each.plate_span),
    ]


def end_of(part: Nozzle | Lug) -> str:
    return f"{part.name}.end"
