"""Nonlinear statics of one case: its path, and then its last state to the tolerance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from elements.basis import CONSTANT
from fem.cases import Case
from fem.errors import AnalysisError
from fem.path import Station, follow
from fem.profile.discretisation import Discretisation
from fem.profile.equilibrium import check_balance
from fem.profile.estimate import DEGREES, Estimate, roughness
from fem.profile.problem import ProfileProblem
from fem.profile.recovery import Solution
from fem.profile.refinement import Answer, first_discretisation, refine
from fem.profile.reporting import report
from fem.readings import probe_values
from fem.results import Bifurcation, CaseResults, LimitPoint, PathPoint
from fem.structure import Structure
from fem.values import Table

Progress = Callable[[str], None]

_SMALL_STRAIN = 0.05


def solve_lift_off(structure: Structure, case: Case) -> Answer:
    """Linear geometry on beds without tension."""
    problem = ProfileProblem(first_discretisation(structure), case, finite=False)
    unknowns = problem.first_direction()
    problem.contact.check_hold(problem.discretisation.state(unknowns), problem.loading, case)
    return _to_tolerance(Station(problem, unknowns, 1.0))


def _to_tolerance(station: Station[ProfileProblem]) -> Answer:
    latest = station

    def solve(discretisation: Discretisation) -> Sequence[Solution]:
        nonlocal latest
        problem, carry = latest.problem.on(discretisation)
        unknowns = problem.settle(carry(latest.unknowns), station.factor)
        if discretisation.basis.degree == DEGREES[1]:
            latest = Station(problem, unknowns, station.factor)
        return [problem.solution(unknowns, station.factor)]

    return refine(station.problem.discretisation, solve)[0]


@dataclass
class Run:
    """Gathers the path of one case, so that what was found outlives a failure or an interruption."""

    structure: Structure
    case: Case
    path: list[PathPoint] = field(default_factory=list)
    limit_points: list[LimitPoint] = field(default_factory=list)
    bifurcations: list[Bifurcation] = field(default_factory=list)
    last: Station[ProfileProblem] | None = None

    def finish(self, progress: Progress) -> tuple[Answer, CaseResults, list[str]]:
        problem = ProfileProblem(first_discretisation(self.structure), self.case, finite=True)
        warnings = check_balance(problem.discretisation, problem.loading, self.case)
        for station in follow(problem):
            self._note(station)
            progress(f'case "{self.case.name}": step {len(self.path) - 1}, load factor {station.factor:.4g}')
        answer = _to_tolerance(station)
        self.path[-1] = replace(self.path[-1], probes=probe_values(self.structure, answer.fields))
        results, notes = self._report(answer)
        return answer, results, [*warnings, *notes, *self._final_warnings(station, answer.solution)]

    def unfinished(self) -> tuple[Answer, CaseResults, list[str]] | None:
        """The last state that was reached, on the mesh that it has."""
        if self.last is None:
            return None
        solution = self.last.problem.solution(self.last.unknowns, self.last.factor)
        zones, rough = solution.zones(), roughness(solution)
        answer = Answer(solution, zones, solution.fields(zones), Estimate(float(rough.max()), rough))
        results, notes = self._report(answer, finished=False)
        return answer, results, notes

    def _note(self, station: Station[ProfileProblem]) -> None:
        probes = {}
        if self.structure.model.probes:
            solution = station.problem.solution(station.unknowns, station.factor)
            probes = dict(probe_values(self.structure, solution.fields(solution.zones())))
        if station.event == "bifurcation":
            self.bifurcations.append(Bifurcation(station.factor, 0))
        elif station.event:
            self.limit_points.append(LimitPoint(station.factor, station.event, Table(probes)))
        self.path.append(PathPoint(station.factor, station.stable, Table(probes)))
        self.last = station

    def _report(self, answer: Answer, finished: bool = True) -> tuple[CaseResults, list[str]]:
        results, warnings = report(answer, self.case, finished)
        history: dict[str, Any] = {
            name: tuple(getattr(self, name)) for name in ("path", "limit_points", "bifurcations")
        }
        if self.limit_points:
            warnings.append(
                f'case "{self.case.name}": the structure SNAPS at {self.limit_points[0].factor:.4g} times the load, '
                "where it can carry no more in its first shape. A real one jumps there, with forces that this static "
                "path does not hold."
            )
        for each in self.bifurcations:
            warnings.append(
                f'case "{self.case.name}": the structure BUCKLES at {each.factor:.4g} times the load, into a '
                "shape that "
                "this path does not follow. The results beyond that are unsafe; a small imperfection leads into the "
                "buckled shape."
            )
        return replace(results, finished=finished, factor=self.path[-1].factor, **history), warnings

    def _final_warnings(self, station: Station[ProfileProblem], solution: Solution) -> Iterator[str]:
        name, d = self.case.name, solution.discretisation
        if not station.stable and not self.bifurcations:
            yield f'case "{name}": the final state is UNSTABLE. A real structure would leave it for another shape.'
        strain = station.problem.largest_strain(station.unknowns, station.factor)
        if strain > _SMALL_STRAIN:
            yield f'case "{name}": the wall strains by {strain:.0%}, beyond a theory of small elastic strains.'
        # The multipliers of the free motions are the force per area that keeps the body in place.
        held = np.sum(np.abs(d.state(solution.unknowns)[..., CONSTANT]).sum(axis=2) * d.area)
        gross = (
            np.sum(np.abs(solution.loading.traction).sum(axis=2) * d.area) + np.abs(solution.loading.nodal[:, :2]).sum()
        )
        gross = max(gross, 1e-6 * np.sum(d.area * d.wall.modulus * np.abs(solution.loading.strain[:, 1:-1])))
        if gross and held > 1e-2 * gross:
            raise AnalysisError(
                f'case "{name}": once deformed, the loads drive a motion that no support holds; add one'
            )
        if gross and held > 1e-4 * gross:
            yield f'case "{name}": once deformed, the loads on the unsupported body balance only to {held / gross:.1e}.'
