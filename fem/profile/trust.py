"""Whether a linear solution may be trusted: how far the terms that it leaves out would move it."""

import numpy as np

from elements import shell
from elements.shell import ROTATION, SECTION_FORCE, SLOTS, TRANSLATION
from elements.wall import face_stress, thermal_response
from fem.cases import Case
from fem.profile.discretisation import GAUSS
from fem.profile.problem import ProfileProblem
from fem.profile.recovery import Solution
from fem.profile.stability import too_long_to_buckle

_LARGEST_ROTATION = 0.1
_LARGEST_CHANGE = 0.1


def linearity_warnings(solution: Solution, case: Case) -> list[str]:
    d = solution.discretisation
    rotation = np.abs(solution.state[d.regular, :, ROTATION]).max()
    if rotation > _LARGEST_ROTATION:
        reason = f"the wall turns by {rotation:.2g} rad"
    elif (change := _second_order_change(solution, case)) > _LARGEST_CHANGE:
        share = f"about {change:.0%}" if change < 0.5 else "half or more"
        reason = f"the deflection would change the stresses or displacements by {share} of their peak"
    elif _past_buckling(solution, case):
        reason = "the load is above that at which the strip buckles"
    else:
        return []
    return [f'case "{case.name}": {reason}, too much for linear theory. Set type = "nonlinear" under [analysis].']


def _past_buckling(solution: Solution, case: Case) -> bool:
    """A column or an arch on its line of thrust hardly bends, so the second-order change misses it."""
    d = solution.discretisation
    if d.structure.geometry.revolved:  # it would buckle in waves around, which takes a buckling analysis
        return False
    normal_force = np.sum(solution.state[..., SECTION_FORCE] * d.surface.tangent, axis=-1)
    bedded = bool(d.structure.beds) and too_long_to_buckle(d, normal_force).any()
    if bedded or normal_force.min() >= 0:
        return False
    return ProfileProblem(d, case, finite=True).unstable_modes(solution.unknowns, 1.0) > 0


def _second_order_change(solution: Solution, case: Case) -> float:
    """Two steps of the nonlinear equations with the linear stiffness: one finds the stretching, one its effect."""
    d, problem = solution.discretisation, ProfileProblem(solution.discretisation, case, finite=True)
    factorisation = solution.factorisation or ProfileProblem(d, case, finite=False).factorise(solution.unknowns, 1.0)
    state, thickness = solution.state[..., :SLOTS], d.wall.thickness[GAUSS][..., None]
    thermal = thermal_response(d.law, solution.loading.strain[GAUSS], solution.loading.curvature[GAUSS])

    def peaks(state: np.ndarray, thermal: np.ndarray) -> np.ndarray:
        resultants = np.abs(shell.resultants(d.surface, d.station_law[GAUSS], thermal, state))
        stress = face_stress(resultants[..., ::3], resultants[..., 2::2], thickness, 1)  # along and around
        return np.array([stress[d.regular].max(), np.abs(state[d.regular, :, TRANSLATION]).max()])

    stress, movement = peaks(state, thermal)
    # Where there is next to no stress or movement, a change in it means nothing.
    modulus, size = d.wall.modulus.min(), d.structure.geometry.size
    scales = np.array([max(stress, 1e-9 * modulus), max(movement, 1e-9 * size)])
    correction = np.zeros(len(solution.unknowns))
    for _ in range(2):
        correction -= factorisation.solve(problem.residual(solution.unknowns + correction, 1.0))
        change = float((peaks(d.state(correction)[..., :SLOTS], 0 * thermal) / scales).max())
        if not 1e-3 < change < 0.5:
            break
    return change
