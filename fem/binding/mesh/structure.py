"""A model of kind "mesh", with its loads and probes placed and every cross-check made."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fem.binding.cases import Case
from fem.binding.imperfections.deviations import Deviation, coarseness
from fem.binding.imperfections.sites import Site, site_on_mesh
from fem.binding.loads import BoundLoad, Rim
from fem.binding.mesh.bound import BoundMesh, bind_mesh
from fem.binding.mesh.facing import facing_remarks, lost_axis_warnings
from fem.binding.mesh.held_turns import held_turn_warnings
from fem.binding.mesh.loads import PlacedLoad, dry_liquid_warnings
from fem.binding.mesh.outline import opening_of, outline_of
from fem.binding.mesh.placing import placed_on
from fem.binding.mesh.regions import cells_named
from fem.binding.mesh.spots import Spot, nearest_spot
from fem.binding.mesh.symmetry import Mirror, hidden_mode_warnings, planes_of_symmetry, unmirrored_load_warnings
from fem.binding.mesh.wetting import wetting_warnings
from fem.binding.mesh.wording import or_by_calotte, place_of
from fem.binding.structure import Structure
from fem.errors import Findings
from fem.model.imperfections import Imperfection
from fem.model.loads.fitted import Outline
from fem.model.materials import Material
from fem.model.model import Model, is_refined
from fem.model.parts import Probe
from meshes.arrays import Floats, Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshStructure(Structure):
    bound: BoundMesh
    placed: Mapping[BoundLoad, Sequence[PlacedLoad]]
    spots: Mapping[str, Spot]  # of the probes
    planes: Sequence[Mirror]  # of symmetry


class MeshBinder:
    def __init__(self, model: Model, findings: Findings) -> None:
        self._model, self._findings = model, findings
        self._bound = bind_mesh(model, findings)
        self._placed: dict[BoundLoad, list[PlacedLoad]] = {}
        self._spots: dict[str, Spot] = {}

    def walls_named(self, on: str | Sequence[str] | None) -> Integers:
        return np.flatnonzero(cells_named(on, self._model, self._bound))

    def materials_of(self, walls: Integers) -> list[Material]:
        return [each for shell in np.unique(self._bound.shell[walls]) for each in self._bound.walls[shell].materials]

    def bar_materials(self) -> list[Material]:
        return [each.material for each in self._bound.assembly.beams]

    def displacing_cases(self) -> list[str]:
        return list(self._bound.supports.imposed)

    def outline(self, walls: Integers) -> Outline:
        return outline_of(self._bound, walls)

    def opening(self, walls: Integers) -> Rim | None:
        return opening_of(self._bound, walls)

    def place_load(self, load: BoundLoad) -> None:
        self._placed[load] = placed_on(self._bound, load, self._model, self, self._findings.warnings)

    def place_probe(self, probe: Probe) -> None:
        cells = cells_named(probe.on, self._model, self._bound)
        spot = self._spots[probe.name] = nearest_spot(self._bound, cells, np.array(probe.at))
        if spot.is_far:
            self._findings.warnings.append(f'probe "{probe.name}": {spot.far_remark()}')

    def site(self, imperfection: Imperfection) -> Site:
        cells = cells_named(imperfection.on, self._model, self._bound)
        site, far = site_on_mesh(self._bound, cells, np.array(imperfection.at))
        self._findings.warnings += [f"imperfection ({imperfection.type}): {far}"] if far else []
        return site

    def structure(self, cases: Sequence[Case], deviations: Sequence[Deviation]) -> MeshStructure:
        model, bound, loads = self._model, self._bound, [each for parts in self._placed.values() for each in parts]
        self._findings.raise_problems()
        planes = planes_of_symmetry(bound)
        remarks = [
            *self._findings.warnings,
            *dry_liquid_warnings(loads, bound),
            *facing_remarks(model, bound, loads),
            *lost_axis_warnings(model, bound),
            *wetting_warnings(model, bound, loads, {case.name: case.factors for case in cases}),
            *held_turn_warnings(bound),
            *hidden_mode_warnings(model, planes),
            *unmirrored_load_warnings(bound, planes, loads),
            *_unseen_imperfection_warnings(model, bound, deviations),
        ]
        return MeshStructure(
            model=model,
            sections=bound.sections,
            cases=cases,
            remarks=remarks,
            deviations=deviations,
            bound=bound,
            placed=self._placed,
            spots=self._spots,
            planes=planes,
        )


def coarseness_of_sides(bound: BoundMesh, deviations: Sequence[Deviation]) -> Floats:
    """Against the imperfections. A straight cell shows half as much as a curved one."""
    topology = bound.topology
    starts, ends = topology.points[topology.node[topology.edges[:, :2].T]]
    return coarseness(deviations, starts, ends) * 2 / topology.order


def _unseen_imperfection_warnings(model: Model, bound: BoundMesh, deviations: Sequence[Deviation]) -> Iterator[str]:
    if deviations and not is_refined(model) and (sides := coarseness_of_sides(bound, deviations)).max() > 1.5:
        topology = bound.topology
        place = place_of(topology.points[topology.node[topology.edges[sides.argmax(), 0]]])
        yield (
            f"The mesh is too coarse to show the imperfection, so the structure may seem too STRONG. Make its cells "
            f"{sides.max():.2g} times smaller around {place}{or_by_calotte(model)}."
        )
