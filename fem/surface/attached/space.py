"""A revolution with nozzles and openings on the surface elements, meshed ever finer until two meshes agree."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from fem.binding.attached.structure import AttachedStructure
from fem.binding.cases import Case
from fem.binding.profile.actions import ProfileCase
from fem.model.values.readers import Table
from fem.results.results import Outcome, Results
from fem.surface.attached.assembling import mesh_of
from fem.surface.attached.corners import singular_corners
from fem.surface.attached.junctions import attached_view, difference, nozzle_results
from fem.surface.attached.loads import loading_on
from fem.surface.attached.locating import Locator
from fem.surface.attached.meshing import grid_of
from fem.surface.attached.view import AttachedView
from fem.surface.core.statics import NodalForces, SurfaceState
from fem.surface.core.welding import welded
from fem.surface.generated.levels import MOST_PHASE, Level, forces_at_buckling, solve_on_levels
from fem.surface.generated.spacing import Fineness
from fem.surface.loads.loading import SurfaceLoading
from fem.surface.meshed.recovery import Recovery
from fem.surface.space import SurfaceSpace
from meshes.arrays import Floats

_COARSEST = Fineness()


class AttachedSpace(SurfaceSpace):
    structure: AttachedStructure

    def __init__(self, structure: AttachedStructure, fineness: Fineness = _COARSEST) -> None:
        self.structure, self.mesh = structure, mesh_of(structure, fineness)
        self.assembly = welded(self.mesh.assembly)
        self._warm_up()

    def to_tolerance(self, analyse: Callable[[Self], Results]) -> Results:
        def analysed(fineness: Fineness) -> Level:
            space = self if fineness == _COARSEST else type(self)(self.structure, fineness)
            results = analyse(space)
            given_strains = {name: each.given_strain for name, each in space.loadings.items()}
            return Level(fineness, space._finer_for_modes(results), space.system.free_count, results, given_strains, [])

        return solve_on_levels(grid_of(self.structure, _COARSEST), analysed, difference)

    def _loading(self, case: Case) -> SurfaceLoading:
        assert isinstance(case, ProfileCase)
        return loading_on(self.mesh, self.system, case)

    @cached_property
    def _recovery(self) -> Recovery:
        return Recovery(self.mesh, heated=[])  # a load ends only where a shell does

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self._recovery)

    def view(self, state: SurfaceState) -> AttachedView:
        return AttachedView(
            model=self.structure.model,
            assembly=self.assembly,
            recovery=self._recovery,
            spots={},
            unknowns=state.unknowns,
            resultants=state.resultants,
            mesh=self.mesh,
            locator=self._locator,
        )

    def outcome(self, case: str, state: SurfaceState, forces: NodalForces) -> Outcome:
        outcome = super().outcome(case, state, forces)
        nozzles = Table(dict(nozzle_results(attached_view(outcome.results))))
        singularities = (*outcome.results.singularities, *singular_corners(self.structure))
        return outcome._replace(results=replace(outcome.results, nozzles=nozzles, singularities=singularities))

    def _finer_for_modes(self, results: Results) -> Floats:
        """As for a plain grid, but cell by cell."""
        recovery = self._recovery
        bending, wave_numbers = recovery.wall.bounds.bending, np.zeros((2, recovery.count))
        for case in (each for each in results.cases.values() if each.buckling):
            forces = forces_at_buckling(case, lambda each: attached_view(each).fields)
            compression = [np.maximum(np.abs(forces["N_st"]) - forces[name], 0) for name in ("N_s", "N_t")]
            wave_numbers = np.maximum(wave_numbers, np.sqrt(compression / bending))
        if results.vibration:
            omega = 2 * np.pi * results.vibration[-1].frequency
            wave_numbers = np.maximum(wave_numbers, (omega**2 * recovery.wall.mass().per_area / bending) ** 0.25)
        phases = np.zeros(2)
        for block, sites in zip(recovery.blocks, recovery.sites, strict=True) if wave_numbers.any() else ():
            sizes = np.ptp(block.positions @ recovery.axes[sites[:, -1]].swapaxes(1, 2), axis=1)
            phases = np.maximum(phases, np.max(sizes.T * wave_numbers[:, sites].mean(axis=2), axis=1))
        return phases / MOST_PHASE
