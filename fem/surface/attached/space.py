"""A revolution with attachments on the surface elements, refined until two meshes agree."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from fem.binding.attached.structure import AttachedStructure
from fem.binding.cases import Case
from fem.binding.loads import BoundLoad
from fem.binding.profile.actions import ProfileCase
from fem.errors import LiftOff
from fem.model.values.readers import Table
from fem.results.answers import LinearCase, Progress
from fem.results.buckling_range import toppling
from fem.results.results import Flexibility, Outcome, Results
from fem.results.shapes import View
from fem.surface.attached.assembling import mesh_of
from fem.surface.attached.comparison import compared
from fem.surface.attached.corners import Stations, clear_stations, singular_corners
from fem.surface.attached.envelope import AttachedEnvelope
from fem.surface.attached.first_mesh import first_mesh
from fem.surface.attached.flexibility import flexibilities
from fem.surface.attached.loads import loaded_shells, loading_on
from fem.surface.attached.nozzles import nozzle_results
from fem.surface.attached.plan import AttachedPlan
from fem.surface.attached.roots import grid_of
from fem.surface.attached.view import AttachedView, attached_view
from fem.surface.core.statics import NodalForces, SurfaceState, silently
from fem.surface.core.welding import welded
from fem.surface.generated.levels import Level, solve_on_levels
from fem.surface.generated.singular import singular_points
from fem.surface.generated.waves import MOST_PHASE, forces_at_buckling, may_buckle
from fem.surface.loads.loading import SurfaceLoading
from fem.surface.meshed.locating import Locator
from fem.surface.meshed.recovery import Recovery
from fem.surface.scales import least_strains
from fem.surface.space import SurfaceSpace
from fem.surface.spectra import wave_numbers_of
from meshes.arrays import Flags, Floats

_ROOM = 1.5  # against a plain grid's size limit: the corners of several lugs need it


class AttachedSpace(SurfaceSpace):
    structure: AttachedStructure

    def __init__(self, structure: AttachedStructure, plan: AttachedPlan | None = None) -> None:
        self.structure = structure
        self.plan, self.mesh = (plan, mesh_of(plan)) if plan else first_mesh(structure)
        self.assembly = welded(self.mesh.assembly)
        self._prepare()

    def to_tolerance(self, analyse: Callable[[Self], Results]) -> Results:
        def analysed(plan: AttachedPlan, is_draft: bool) -> Level[AttachedPlan]:
            space = self if plan is self.plan else type(self)(self.structure, plan)
            space.is_draft = is_draft
            results = replace(analyse(space), flexibility=space._flexibility())
            least = least_strains(space, results)
            level = Level(plan, space._finer_for_modes(results), space.system.free_count, results, least, [])
            space.release()
            return level

        singular = singular_points(grid_of(self.structure, 1.0))
        return solve_on_levels(self.plan, self.structure, singular, analysed, partial(compared, singular), _ROOM)

    def linear(self, with_limits: bool, progress: Progress) -> dict[str, LinearCase | LiftOff]:
        """Two lugs are a hinge, which loads that balance do not show."""
        answers = super().linear(with_limits, progress)
        on_lugs = any(each.support != "none" for each in self.structure.model.lugs)
        for name, answer in answers.items() if with_limits and on_lugs and self.system.motions.names else ():
            if isinstance(answer, LinearCase) and answer.prestress().topples():
                answers[name] = answer._replace(outcome=answer.outcome.warned(toppling(name)))
        return answers

    def _flexibility(self) -> Table[Flexibility]:
        if not any(each.flexibility for each in self.structure.model.nozzles):
            return Table({})
        return Table(dict(flexibilities(self.mesh, self.system, self.stiffness(silently))))

    def _loading(self, case: Case) -> SurfaceLoading:
        assert isinstance(case, ProfileCase)
        return loading_on(self.mesh, self.system, case)

    def _cells_under(self, load: BoundLoad) -> Flags:
        return np.isin(np.concatenate([each.shell for each in self.assembly.blocks]), loaded_shells(self.mesh, load))

    def _on_nozzles(self) -> Flags:
        found = super()._on_nozzles()
        for block in self.assembly.blocks:
            found[block.nodes[np.isin(block.shell, list(self.structure.added))]] = True
        return found

    def enveloped(self, states: Sequence[View], standing: View | None, sign: int) -> View:
        return AttachedEnvelope.of(states, standing, sign)

    @cached_property
    def _recovery(self) -> Recovery:
        return Recovery(self.mesh, heated=[], cubic=True)  # a load ends only where a shell does

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self._recovery)

    @cached_property
    def _stations(self) -> Stations:
        return clear_stations(self.structure, self._recovery)

    def view(self, state: SurfaceState) -> AttachedView:
        return AttachedView(
            model=self.structure.model,
            assembly=self.assembly,
            recovery=self._recovery,
            spots={},
            unknowns=state.unknowns,
            resultants=state.resultants,
            of_walls=state.of_walls,
            rises=state.rises,
            mesh=self.mesh,
            locator=self._locator,
            stations=self._stations,
        )

    def outcome(self, case: str, state: SurfaceState, forces: NodalForces) -> Outcome:
        outcome = super().outcome(case, state, forces)
        nozzles = Table(dict(nozzle_results(attached_view(outcome.results))))
        singularities = (*outcome.results.singularities, *singular_corners(self.structure))
        return outcome._replace(results=replace(outcome.results, nozzles=nozzles, singularities=singularities))

    def _finer_for_modes(self, results: Results) -> Floats:
        """As for a plain grid, but for each cell of the skeleton."""
        recovery = self._recovery
        bending, wave_numbers = recovery.wall.bounds.bending, np.zeros((2, recovery.count))
        for case in (each for each in results.cases.values() if may_buckle(each)):
            forces = forces_at_buckling(case, lambda each: attached_view(each).fields)
            compression = [np.maximum(np.abs(forces["N_st"]) - forces[name], 0) for name in ("N_s", "N_t")]
            wave_numbers = np.maximum(wave_numbers, np.sqrt(compression / bending))
        if results.vibration:
            wave_numbers = np.maximum(wave_numbers, wave_numbers_of(results, recovery.wall))
        phases = []
        for block, sites in zip(recovery.blocks, recovery.sites, strict=True):
            edges = block.positions[:, [1, block.cell.corners - 1]] - block.positions[:, :1]
            along_axes = edges @ recovery.axes[sites[:, -1]].swapaxes(1, 2)
            own = np.linalg.norm(along_axes * wave_numbers[:, sites].mean(axis=2).T[:, None], axis=2)
            phases.append(own.reshape(-1, self.plan.divisions**2, 2).max(axis=1))
        return np.concatenate(phases) / MOST_PHASE
