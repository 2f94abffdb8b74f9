"""The equations of a profile with what its yielding sections add, for a path and for a limit analysis alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elements.arrays import times, transposed
from elements.plastic.fibres import Response
from elements.profile.finite import section_strains
from elements.profile.shell import SLOTS
from fem.profile.common.discretisation import GAUSS
from fem.profile.finite.problem import ProfileProblem, Residual
from fem.profile.plastic.sections import OF_SYMMETRIC_RING, YieldingProfile
from meshes.arrays import Floats


def yielded_terms(
    problem: ProfileProblem,
    profile: YieldingProfile,
    unknowns: Floats,
    factor: float,
    strains: Sequence[Floats],
    responses: Sequence[Response],
) -> Residual:
    """`strains` are less those of heat, and `responses` are the sections' answers to them."""
    discretisation = problem.discretisation
    added, by_strain = profile.in_wall(strains[0], responses[0])
    terms = problem.elastic_terms(unknowns, factor, added)
    strain_matrix = profile.small_strain_matrix
    if problem.finite:
        _, strain_matrix = section_strains(discretisation.surface, discretisation.state(unknowns)[..., :SLOTS], True)
    by_strain = discretisation.surface.width[..., None, None] * transposed(terms.law_input) @ by_strain
    rate, nodal_force, nodal_rate = terms.rate.copy(), terms.nodal_force.copy(), terms.nodal_rate.copy()
    if problem.loading.free_strain.any():
        rate[..., :SLOTS] -= times(by_strain, problem.loading.free_strain[GAUSS])
    of_rings = np.zeros(discretisation.nodal_stiffness.shape)
    if len(nodes := discretisation.ring_nodes):
        forces, law = profile.in_rings(strains[1], responses[1])
        moved, rings = discretisation.nodal(unknowns)[nodes], discretisation.rings
        residual, stiffness = rings.added_by(moved, forces, law, problem.finite)
        np.add.at(nodal_force, nodes, residual)
        np.add.at(of_rings, nodes, stiffness)
        heat_rate = profile.free_strains(problem.loading.free_strain, problem.loading.ring_strain)[1]
        heat_forces = -times(law, heat_rate[:, 0] @ OF_SYMMETRIC_RING)
        np.add.at(nodal_rate, nodes, rings.added_by(moved, heat_forces, law, problem.finite)[0])

    def tangents() -> tuple[Floats, Floats]:
        density, nodal = terms.tangents()
        density = density.copy()
        density[..., :SLOTS, :SLOTS] += by_strain @ strain_matrix
        return density, nodal + of_rings

    return replace(terms, rate=rate, nodal_force=nodal_force, nodal_rate=nodal_rate, tangents=tangents)
