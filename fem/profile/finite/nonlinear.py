"""Nonlinear statics of one case: its path, and then its last state to the tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from elements.profile.basis import CONSTANT
from elements.profile.shell import TRANSLATION, U_Z
from fem.algebra.newton import Station
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.structure import ProfileStructure
from fem.model.model import is_replayed
from fem.profile.common.discretisation import GAUSS, Discretisation
from fem.profile.common.followers import following_pressure
from fem.profile.common.loading import loads_of
from fem.profile.common.rigid import RISE
from fem.profile.finite.problem import ProfileProblem
from fem.profile.finite.watch import toppling_warnings
from fem.profile.symmetric.equilibrium import check_balance
from fem.profile.symmetric.estimate import DEGREES, Estimate, roughness
from fem.profile.symmetric.recovery import SymmetricSolution
from fem.profile.symmetric.refinement import SymmetricAnswer, first_discretisation, solve_to_tolerance
from fem.profile.symmetric.reporting import report
from fem.results.answers import FinalState
from fem.results.profile_view import ProfileView
from fem.results.results import Outcome


def solve_lift_off(structure: ProfileStructure, case: ProfileCase) -> SymmetricAnswer:
    """Linear geometry on beds without tension."""
    problem = ProfileProblem(first_discretisation(structure), case, finite=False)
    unknowns = problem.first_direction()
    problem.contact.check_hold(problem.discretisation.state(unknowns), problem.loading, case)
    return _to_tolerance(Station(problem, unknowns, 1.0))


def _released_to_float(station: Station[ProfileProblem]) -> Station[ProfileProblem]:
    """Lets go of the mean height of each free body that a following liquid holds up: it finds its own draught."""
    problem = station.problem
    discretisation = station.problem.discretisation
    followers = problem.loading_at(station.factor).followers
    shift = discretisation.state(station.unknowns)[..., TRANSLATION]
    gradient = following_pressure(discretisation, followers, shift).gradient[..., U_Z]
    buoyancy = np.bincount(
        discretisation.body, np.sum(-gradient * discretisation.surface.normal[..., 1] * discretisation.area, axis=1)
    )
    floats = buoyancy > 1e-6 * np.bincount(discretisation.body, np.sum(np.abs(gradient) * discretisation.area, axis=1))
    released = floats[:, None] & (np.abs(discretisation.motions.mixes[..., RISE]) > 1 - 1e-9)
    if not released.any():
        return station
    motions = replace(discretisation.motions, mixes=discretisation.motions.mixes * ~released[..., None])
    problem = replace(
        problem,
        discretisation=Discretisation(
            discretisation.structure, discretisation.mesh, discretisation.basis.degree, motions, discretisation.singular
        ),
    )
    unknowns = station.unknowns.copy()
    unknowns[discretisation.numbering.unknowns[:, discretisation.basis.constants][released[discretisation.body]]] = 0
    return replace(station, problem=problem, unknowns=problem.settle(unknowns, station.factor))


def _to_tolerance(station: Station[ProfileProblem]) -> SymmetricAnswer:
    latest = station

    def solve(discretisation: Discretisation) -> Sequence[SymmetricSolution]:
        nonlocal latest
        problem, carry = latest.problem.on(discretisation)
        unknowns = problem.settle(carry(latest.unknowns), station.factor)
        if discretisation.basis.degree == DEGREES[1]:
            latest = Station(problem, unknowns, station.factor)
        return [problem.solution(unknowns, station.factor)]

    return solve_to_tolerance(station.problem.discretisation, solve)[0]


def as_it_stands(station: Station[ProfileProblem], judged: bool) -> SymmetricAnswer:
    """On the mesh that this state has. If `judged`, the last terms of its series stand for its error."""
    solution = station.problem.solution(station.unknowns, station.factor)
    zones = solution.zones()
    rough = roughness(solution) if judged else np.zeros(len(solution.discretisation.mesh))
    return SymmetricAnswer(solution, zones, solution.fields(zones), Estimate(float(rough.max()), rough))


class ProfilePath:
    has_harmonics = True

    def __init__(
        self, first: Callable[[], Discretisation], case: ProfileCase, after: Station[ProfileProblem] | None
    ) -> None:
        """`first` gives the mesh to start on, unless there is an earlier state."""
        discretisation = first() if after is None else after.problem.discretisation
        self._structure, self._case = discretisation.structure, case
        self.start = None if after is None else after.unknowns
        growing, standing = case, None if after is None else after.problem.case_at(after.factor)
        if case.after is not None:  # its loads take the place of those before
            cases = {each.name: each for each in self._structure.cases}
            growing = case.scaled(1.0, cases[case.after].scaled(-1.0))
            standing = cases[case.after].scaled(1.0, cases.get(case.under or ""))
        self.problem = ProfileProblem(discretisation, growing, finite=True, standing=standing)
        self._full_load = case if after is None else self.problem.case_at(1.0)
        self.remarks = check_balance(discretisation, loads_of(discretisation, self._full_load), self._full_load)

    def view(self, station: Station[ProfileProblem]) -> ProfileView:
        solution = station.problem.solution(station.unknowns, station.factor)
        return ProfileView(self._structure, solution.fields(solution.zones()))

    def _answer(self, station: Station[ProfileProblem]) -> SymmetricAnswer:
        return _to_tolerance(station)

    def finish(self, station: Station[ProfileProblem], snapped: bool) -> FinalState:
        station = _released_to_float(station)
        if self.start is not None and _is_back_at_rest(station, Station(self.problem, self.start, 0.0)):
            station = replace(station, unknowns=0 * station.unknowns)
        answer = self._answer(station)
        problem = station.problem
        state = (station.unknowns, station.factor)
        stable = station.stable and not (snapped and problem.unstable_harmonics(*state))
        outcome = report(answer, self._case).warned(*self.remarks, *toppling_warnings(answer.solution, self._full_load))
        return FinalState(outcome, stable, problem.largest_strain(*state), _imbalance(answer.solution))

    def unfinished(self, station: Station[ProfileProblem]) -> Outcome:
        return report(as_it_stands(station, judged=not is_replayed(self._structure.model)), self._case, finished=False)

    def onset(self, station: Station[ProfileProblem]) -> tuple[ProfileView, int]:
        from fem.profile.finite.onset import onset_fields

        return ProfileView(self._structure, onset_fields(station)), station.harmonic


def _is_back_at_rest(station: Station[ProfileProblem], start: Station[ProfileProblem]) -> bool:
    """What an elastic unloading leaves is round-off, whose error no mesh would settle."""
    now, before = (np.linalg.norm(each.problem.measures(each.unknowns)) for each in (station, start))
    return bool(now < 1e-9 * before)


def _imbalance(solution: SymmetricSolution) -> float:
    """The multipliers of the free motions are the force per area that keeps a body in place."""
    discretisation = solution.discretisation
    loading = solution.loading
    held = np.sum(np.abs(discretisation.state(solution.unknowns)[..., CONSTANT]).sum(axis=2) * discretisation.area)
    gross = np.sum(np.abs(loading.traction).sum(axis=2) * discretisation.area) + np.abs(loading.nodal[:, :2]).sum()
    gross = max(
        gross, 1e-6 * np.sum(discretisation.area * (discretisation.wall.modulus * loading.thermal_stretch)[GAUSS])
    )
    return float(held / gross) if gross else 0.0
