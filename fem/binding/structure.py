"""A model with every name resolved and every cross-check made: what a space starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

from elements.sections.wall import Sections
from fem.binding.cases import Case
from fem.binding.imperfections.deviations import Deviation
from fem.binding.liquids import MovingLiquid
from fem.errors import InputError, listing, look_up
from fem.model.materials import Material
from fem.model.model import Model, follows_a_path


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """What a profile and a mesh have in common. Each adds its own geometry, stiffeners and supports."""

    model: Model
    sections: Sections  # of each member of a profile, or each shell of a mesh
    cases: Sequence[Case]
    remarks: Sequence[str]  # the warnings and notes that need no solve
    deviations: Sequence[Deviation] = ()  # of its imperfections, which its geometry does not have yet
    liquids: Sequence[MovingLiquid] = ()  # that have mass
    hot: Sequence[Case] = ()  # whose temperatures together set the stiffness, if that depends on them

    def case(self, name: str) -> Case:
        return next(each for each in self.cases if each.name == name)

    def acting_in(self, name: str) -> list[Case]:
        """The cases whose loads together act on the structure when this one has its full size."""
        case = self.case(name)
        return [self.case(case.under), case] if case.under and follows_a_path(self.model) else [case]


def material_of(name: str | None, model: Model) -> Material:
    if name is None and len(model.materials) != 1:
        choice = listing(model.materials) or "none yet: add a table [materials.NAME]"
        raise InputError(f"the key `material` is missing; it may be left out with just one material. Known: {choice}")
    return look_up("material", next(iter(model.materials)) if name is None else name, model.materials)
