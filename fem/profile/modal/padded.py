"""Coupled harmonics of a structure on pads, for the screen against buckling and the terms of the second order."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag, lu_factor, lu_solve

from fem.binding.profile.pads import Pads
from fem.binding.profile.structure import ProfileStructure
from fem.binding.profile.supports import Restraint
from fem.profile.harmonic.pad_flexibility import COLUMNS, PHASES, held_directions
from fem.profile.modal.coupled import CoupledHarmonics
from meshes.arrays import Floats

_WEAK = 1e-7  # of E t / r, for a spring per length that does no more than keep each harmonic's stiffness definite


def with_weak_lines(structure: ProfileStructure) -> ProfileStructure:
    lines = []
    for pads in structure.pads:
        weak = _WEAK * pads.modulus * pads.thickness / pads.radius
        for direction in held_directions(pads):
            spring = weak * pads.thickness**2 if direction == "rotation" else weak
            lines.append(Restraint(pads.support, pads.joint, direction, spring))
    return replace(structure, restraints=[*structure.restraints, *lines])


class PaddedHarmonics(CoupledHarmonics):
    """Its structure has those weak lines."""

    def solver(self, tension: Floats | None = None) -> Callable[[Floats], Floats]:
        """The pads join in by Woodbury's identity."""
        free, all_pads = super().solver(tension), self.layout.discretisation.structure.pads
        of_means = np.concatenate([self.layout.node_unknowns[each.joint, COLUMNS] for each in all_pads])
        unknowns, which = np.unique(of_means, return_inverse=True)
        # (row of a law, term, one of those unknowns)
        picks = np.eye(len(unknowns))[which].reshape(len(all_pads), 6, -1)
        rows = np.concatenate([self._rows(pads) @ own for pads, own in zip(all_pads, picks, strict=True)])
        loads = np.zeros((len(unknowns), *self.shape))
        loads[np.arange(len(unknowns)), :, unknowns] = 1 / (2 * np.pi)
        responses = np.array([free(each) for each in loads])
        matrix = np.einsum("atu,vtu,btv->ab", rows, responses[..., unknowns], rows, optimize=True)
        # Few harmonics cannot tell many pads apart, so none is quite rigid.
        factors = lu_factor(
            matrix + block_diag(*(each.firm_compliance for each in all_pads for _ in range(each.count)))
        )

        def solve(load: Floats) -> Floats:
            moved = free(load)
            forces = lu_solve(factors, np.tensordot(rows, moved[:, unknowns], 2))
            return moved - np.einsum("tu,uti->ti", np.tensordot(forces, rows, 1), responses)

        return solve

    def _rows(self, pads: Pads) -> Floats:
        """(row of each pad's law, term, mean)."""
        lags = np.where(np.arange(len(self.harmonics)) % 2, 1, -1j)
        waves = np.sqrt(2) * lags * PHASES * pads.of_waves(self.harmonics)
        waves[:, 0] = pads.of_waves(self.harmonics[:1])[:, 0]
        means = np.real(waves.T * np.exp(1j * np.outer(pads.angles, self.harmonics))[..., None])
        return (means[:, None] * pads.law.rows[:, None]).reshape(-1, *means.shape[1:])
