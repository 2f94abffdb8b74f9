"""A revolution, a prism or a strip, bound to its curves and joints."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from elements.profile.ring import Rings
from elements.sections.wall import Sections
from fem.binding.bars.sections import BarMatter
from fem.binding.cases import Case
from fem.binding.imperfections.deviations import Deviation
from fem.binding.imperfections.sites import Site, site_on_profile
from fem.binding.loads import BoundLoad, Rim
from fem.binding.profile.actions import Action, ProfileCase, actions_of
from fem.binding.profile.engine import choose_engine
from fem.binding.profile.geometry import Geometry
from fem.binding.profile.layout import build_geometry
from fem.binding.profile.orientation import orientation_warnings
from fem.binding.profile.places import fraction_of
from fem.binding.profile.points import outline_of
from fem.binding.profile.spreading import place_across
from fem.binding.profile.stiffeners import Stiffener, bind_rings, ring_elements
from fem.binding.profile.supports import DIRECTIONS, Bed, Restraint, bind_supports
from fem.binding.profile.thickness import thick_walls
from fem.binding.profile.twisting import twisting_members
from fem.binding.profile.warmth import rise_of_rings
from fem.binding.profile.wetting import wetting_warnings
from fem.binding.structure import Structure
from fem.errors import Findings
from fem.model.imperfections import Imperfection
from fem.model.loads import Heat
from fem.model.loads.fitted import Outline
from fem.model.materials import Material
from fem.model.model import Model, is_plastic, surroundings_of, vibrates
from fem.model.parts import Probe
from meshes.arrays import Flags, Floats, Integers
from meshes.profile.curves import R

if TYPE_CHECKING:
    from fem.binding.profile.pads import Pads

DEFAULT_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class ProfileStructure(Structure):
    cases: Sequence[ProfileCase]
    hot: Sequence[ProfileCase] = ()
    geometry: Geometry
    rings: Sequence[Stiffener]
    restraints: Sequence[Restraint]  # of whole lines
    pads: Sequence["Pads"]
    beds: Sequence[Bed]
    probes: Mapping[str, float]  # the fraction of each on its shell
    on_surface: bool  # whether the surface elements solve it

    @cached_property
    def ring_elements(self) -> Rings:
        return ring_elements(self.rings, self.ring_moduli, self.geometry.revolved)

    @cached_property
    def ring_moduli(self) -> Floats:
        return self.ring_matter.moduli(rise_of_rings(self.hot, self.geometry, self.rings, self.ring_matter))

    @cached_property
    def ring_matter(self) -> BarMatter:
        materials, areas = [each.material for each in self.rings], [each.section.area for each in self.rings]
        return BarMatter(materials, areas, surroundings_of(self.model))

    @cached_property
    def twists(self) -> bool:
        """Whether any wall shears or twists when it is stretched, bent or heated."""
        return bool(twisting_members(self.geometry))

    @property
    def has_complex_waves(self) -> bool:
        """Whether its harmonics couple their sine and cosine. Those of a prism or on pads cannot."""
        return self.twists and self.geometry.revolved and not self.pads

    @property
    def tolerance(self) -> float:
        return self.model.analysis.tolerance or DEFAULT_TOLERANCE


class ProfileBinder:
    def __init__(self, model: Model, findings: Findings, elsewhere: Collection[str] = ()) -> None:
        """`elsewhere` are the places for a support that are no points of the profile."""
        self._model, self._findings = model, findings
        self._geometry = build_geometry(model, findings)
        self._sections = Sections([member.wall.section for member in self._geometry.members])
        self._rings = bind_rings(model, self._geometry, findings)
        self._restraints, self._beds = bind_supports(model.supports, self._geometry, findings, elsewhere)
        self._pads: list[Pads] = []
        if model.kind == "revolution" and any(each.count for each in model.supports):
            from fem.binding.profile.pad_supports import bind_pads  # which a plain solve need not load

            self._pads = bind_pads(model, self._geometry, self._sections, self._restraints, findings)
        self._actions: dict[BoundLoad, list[Action]] = {}
        self._probes: dict[str, float] = {}

    def walls_named(self, on: str | Sequence[str] | None) -> Integers:
        return np.array(self._geometry.selection(on), dtype=np.intp)

    def materials_of(self, walls: Integers) -> list[Material]:
        return [each for index in walls for each in self._geometry.members[index].wall.materials]

    def bar_materials(self) -> list[Material]:
        """Those of legs matter only where their mass or their strength does."""
        legs_count = vibrates(self._model) or is_plastic(self._model)
        legs = [each.leg for each in self._pads if each.leg and legs_count]
        return [*(each.material for each in self._rings), *(each.material for each in legs)]

    def displacing_cases(self) -> list[str]:
        return [each.case for each in self._all_restraints() if each.case]

    def _all_restraints(self) -> list[Restraint]:
        return [*self._restraints, *(each for pads in self._pads for each in pads.restraints)]

    def outline(self, walls: Integers) -> Outline:
        return outline_of(self._geometry, walls)

    def opening(self, walls: Integers) -> Rim | None:
        joints = self._geometry.ends[walls].ravel()
        innermost = joints[self._geometry.positions[joints, R].argmin()]
        radius = float(self._geometry.positions[innermost, R])
        return Rim(list(self._geometry.joints)[innermost], radius) if radius else None

    def place_load(self, load: BoundLoad) -> None:
        model, geometry = self._model, self._geometry
        if isinstance(load.load, Heat):
            from fem.binding.profile.heat import heat_actions  # which a plain solve need not load

            self._actions[load] = heat_actions(load, model, geometry, self, self._findings.warnings)
        else:
            self._actions[load] = actions_of(load, model, geometry, self._sections, self._rings, self._findings)

    def place_probe(self, probe: Probe) -> None:
        place = {key: getattr(probe, key) for key in ("on", "at", "z", "r") if getattr(probe, key) is not None}
        self._probes[probe.name] = fraction_of(place, self._geometry.curves_of(probe.on or ""))
        place_across(probe.angle, probe.y, self._model)

    def site(self, imperfection: Imperfection) -> Site:
        geometry, on = self._geometry, imperfection.on or ""
        fraction = np.array([fraction_of(imperfection.place, geometry.curves_of(on))])
        stretch, _ = next(geometry.stretches_at(on, fraction))
        theta = place_across(imperfection.angle, imperfection.y, self._model).item()
        across = theta * self._model.length / np.pi if self._model.length else theta * geometry.revolved
        return site_on_profile(
            geometry, self._sections[stretch.member], stretch.member, stretch.own(fraction).item(), across
        )

    def structure(self, cases: Sequence[Case], deviations: Sequence[Deviation]) -> ProfileStructure:
        model, geometry, findings = self._model, self._geometry, self._findings
        own = [self._with_actions(case) for case in cases]
        on_surface = choose_engine(
            model,
            geometry,
            self._rings,
            self._restraints,
            self._beds,
            own,
            findings,
            self._needs_the_surface(),
            is_crooked=not all(each.is_symmetric for each in deviations),
        )
        findings.raise_problems()
        remarks = [
            *findings.warnings,
            *orientation_warnings(geometry, own),
            *wetting_warnings(model, geometry, self._all_restraints(), own),
            *thick_walls(geometry),
        ]
        if self._pads:
            from fem.binding.profile.pad_supports import pad_remarks

            remarks += [text for each in self._pads for text in pad_remarks(each, model, geometry, self._probes)]
        return ProfileStructure(
            model=model,
            sections=self._sections,
            cases=own,
            remarks=remarks,
            deviations=deviations,
            geometry=geometry,
            rings=self._rings,
            restraints=self._restraints,
            pads=self._pads,
            beds=self._beds,
            probes=self._probes,
            on_surface=on_surface,
        )

    def _needs_the_surface(self) -> str | None:
        """A reason that holds whatever the loads and the analysis."""
        return None

    def _with_actions(self, case: Case) -> ProfileCase:
        actions = [(factor, action) for factor, load in case.loads for action in self._actions[load]]
        imposed = [
            (case.factors[each.case], each) for each in self._restraints if each.case and each.case in case.factors
        ]
        return ProfileCase(actions=actions, imposed=imposed, **vars(case))


def clamped_joints(structure: ProfileStructure) -> Flags:
    held = np.zeros((len(structure.geometry.joints), len(DIRECTIONS)), dtype=bool)
    for each in structure.restraints:
        held[each.joint, DIRECTIONS[each.direction]] |= each.spring is None
    return np.all(held, axis=1)
