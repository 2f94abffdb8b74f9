"""The equations of an assembly for a limit analysis."""

from collections.abc import Sequence

import numpy as np

from elements.arrays import times
from elements.plastic.fibres import Response
from elements.plastic.flow import Plasticity
from elements.sections.section import SHEAR
from elements.surface.shell import Shells
from elements.surface.unknowns import PER_NODE, TRANSLATIONS
from fem.algebra.threads import in_threads
from fem.results.answers import LimitStage, LimitState
from fem.surface.core.contact import LiftingBeds
from fem.surface.core.groups import strain_change
from fem.surface.core.statics import SurfaceState
from fem.surface.discretisation import SurfaceDiscretisation
from fem.surface.plastic.sections import sections_of, yielded_state
from meshes.arrays import Floats

_BESIDE_FIBRES = slice(SHEAR.start, None)  # a cell's shear and drilling


class SurfaceMechanisms:
    def __init__(self, mesh: SurfaceDiscretisation, case: str, under: str | None, layers: int) -> None:
        self._mesh, self._system = mesh, mesh.system
        self._groups, self._lifting, self._supports = (
            list(mesh.system.groups),
            LiftingBeds(mesh.system),
            mesh.system.supports(),
        )
        self._matrices = [each.elements.strain_matrix() for each in self._groups]
        self._slots = [mesh.system.slots(each.nodes) for each in self._groups]
        self.sections = [sections_of(mesh.assembly, each, layers) for each in self._groups]
        self.rest: Floats = np.zeros((mesh.system.count, PER_NODE))
        self._load, self._standing = mesh.loadings[case].total, mesh.loadings[under].total if under else self.rest
        self.is_loaded = bool(np.any(mesh.assembly.in_frames(self._load) * ~mesh.assembly.held))
        self.size = mesh.assembly.size
        self.stages: list[LimitStage] = []
        self._secants: Sequence[Floats] = ()  # of the last solve

    def strains(self, unknowns: Floats) -> list[Floats]:
        return [
            strain_change(matrix, unknowns[each.nodes])
            for each, matrix in zip(self._groups, self._matrices, strict=True)
        ]

    def _softened(self, index: int, strain: Floats, response: Response) -> Response:
        """What keeps a cell from locking is made for its bending stiffness, and must soften as that does."""
        elements, (forces, tangent) = self._groups[index].elements, response
        if isinstance(elements, Shells) and self.sections[index].fibres:
            rows = np.concatenate([each.elements for each in self.sections[index].fibres])
            law = elements.softened_law(self._secants[index])[rows, :, _BESIDE_FIBRES, _BESIDE_FIBRES]
            forces[rows, :, _BESIDE_FIBRES] = times(law, strain[rows, :, _BESIDE_FIBRES])
            tangent[rows, :, _BESIDE_FIBRES, _BESIDE_FIBRES] = law
        return response

    def linearise(
        self, unknowns: Floats, factor: float, responses: Sequence[Response], secants: Sequence[Floats]
    ) -> tuple[Floats, Floats]:
        self._secants, strains = secants, self.strains(unknowns)
        matrix = self._lifting.added_to(self._supports, self._lifting.touching(unknowns)).copy()
        residual = self._system.times(matrix, unknowns) - self._standing - factor * self._load

        def work(index: int) -> tuple[Floats, Floats]:
            forces, tangent = self._softened(index, strains[index], responses[index])
            return forces, self._slots[index].summed(self._groups[index].stiffness(self._matrices[index], tangent))

        for index, (forces, blocks) in enumerate(in_threads(work, range(len(self._groups)))):
            matrix[self._slots[index].places] += blocks
            self._groups[index].add_forces(residual, self._matrices[index], forces)
        factors = self._system.factorise(matrix)
        return -factors.solve(residual), factors.solve(self._load)

    def work(self, unknowns: Floats) -> float:
        return float(np.vdot(self._load, unknowns))

    def largest_shift(self, unknowns: Floats) -> float:
        return float(np.linalg.norm(unknowns[:, TRANSLATIONS], axis=1).max())

    def limit(self, unknowns: Floats, factor: float, scale: float, states: Sequence[Plasticity]) -> LimitState:
        forces = []
        for index, (plasticity, strain) in enumerate(zip(states, self.strains(unknowns), strict=True)):
            response = Response(plasticity.forces(strain), np.zeros((*strain.shape, strain.shape[-1])))
            forces.append(self._softened(index, strain, response).forces)
        state = yielded_state(SurfaceState(scale * unknowns, ()), self._groups, states, forces)
        return LimitState(self._mesh.view(state), self._system.free_count)
