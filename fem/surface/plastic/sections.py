"""The fibres of an assembly's groups, and the state that they give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elements.arrays import times
from elements.plastic.fibres import Fibres, Yielding, wall_fibres
from elements.plastic.flow import Plasticity
from elements.plastic.readings import bar_readings, wall_readings
from elements.surface.beam import AXIAL, DEPTH_BENDING, TWIST, WIDTH_BENDING
from elements.surface.shell import Shells
from fem.binding.assembly import Assembly, BeamSet
from fem.surface.core.groups import AnyGroup, joined_by_part
from fem.surface.core.statics import SurfaceState
from meshes.arrays import Floats

_OF_BAR = [AXIAL, DEPTH_BENDING, WIDTH_BENDING, TWIST]
_TO_BAR = np.eye(6)[_OF_BAR] * [[1], [1], [-1], [1]]


def sections_of(assembly: Assembly, group: AnyGroup, layers: int) -> Yielding:
    elements = group.elements
    law = np.broadcast_to(elements.law, (*elements.weight.shape, *elements.law.shape[-2:]))
    if isinstance(elements, Shells):
        return Yielding(law, list(wall_fibres(elements.wall, layers, elements.weight, elements.to_section())))
    part = assembly.parts[group.part]
    return Yielding(law, list(_beam_fibres(part, elements.weight)) if isinstance(part, BeamSet) else [])


def _beam_fibres(beams: BeamSet, lengths: Floats) -> Iterator[Fibres]:
    for metal in filter(None, beams.matter.metals):
        yield Fibres(
            metal=metal,
            layout=beams.section.layout(metal),
            elements=np.arange(len(lengths)),
            replaces=_OF_BAR,
            to_layout=np.broadcast_to(_TO_BAR, (*lengths.shape, *_TO_BAR.shape)),
            size=np.full(lengths.shape, beams.section.area),
            measure=lengths,
            ratio=np.broadcast_to(beams.ratio, lengths.shape),
        )


def yielded_state(
    state: SurfaceState, groups: Sequence[AnyGroup], states: Sequence[Plasticity], forces: Sequence[Floats]
) -> SurfaceState:
    """`state` has the displacements. `forces` are those that do work on each group's strains."""
    resultants, of_walls, of_beams = [], [], dict[int, dict[str, float]]()
    for group, plasticity, own in zip(groups, states, forces, strict=True):
        if isinstance(group.elements, Shells):
            own = times(group.elements.from_work(), own)
            of_walls.append((group.part, wall_readings(plasticity)))
        elif plasticity.states:
            of_beams[group.part] = bar_readings(*next(plasticity.each()))
        resultants.append((group.part, own))
    return replace(state, resultants=joined_by_part(resultants), of_walls=joined_by_part(of_walls), of_beams=of_beams)
