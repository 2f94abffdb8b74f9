"""The shells and rims that attachments add to a model, by their names."""

from typing import Literal, NamedTuple

from fem.model.attachments import Attached, Nozzle, Penetration
from fem.model.model import Model

WallKind = Literal["neck", "pad", "web", "ribs", "plate"]


class AddedWall(NamedTuple):
    part: Attached
    kind: WallKind

    @property
    def name(self) -> str:
        return self.part.name if self.kind in ("neck", "web") else f"{self.part.name}.{self.kind}"

    @property
    def lies_in_host(self) -> bool:
        """Whether it only adds to its host's thickness."""
        return self.kind in ("pad", "plate")

    @property
    def is_support(self) -> bool:
        return self.kind in ("web", "ribs")


def penetrations_of(model: Model) -> list[Penetration]:
    return [*model.nozzles, *model.openings]


def added_walls(model: Model) -> list[AddedWall]:
    return [
        *(AddedWall(each, "neck") for each in model.nozzles),
        *(AddedWall(each, "pad") for each in penetrations_of(model) if each.pad),
        *(AddedWall(each, "web") for each in model.saddles),
        *(AddedWall(each, "ribs") for each in model.saddles if each.ribs),
        *(AddedWall(each, "plate") for each in model.saddles if each.wear_plate),
    ]


def end_of(nozzle: Nozzle) -> str:
    return f"{nozzle.name}.end"
