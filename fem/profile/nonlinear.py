"""Nonlinear statics of one case: its path, and then its last state to the tolerance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from elements.basis import CONSTANT
from elements.shell import U_Z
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
from fem.profile.rigid import RISE
from fem.readings import probe_values
from fem.results import Bifurcation, LimitPoint, Outcome, PathPoint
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


def _afloat(station: Station[ProfileProblem]) -> Station[ProfileProblem]:
    """Lets go of the mean height of each free body that a following liquid holds up: it finds its own draught."""
    problem, d = station.problem, station.problem.discretisation
    gradient = problem.loading.fluid_pressure(d, d.state(station.unknowns)[..., U_Z])[1]
    buoyancy = np.bincount(d.body, np.sum(-gradient * d.surface.normal[..., 1] * d.area, axis=1))
    floats = buoyancy > 1e-6 * np.bincount(d.body, np.sum(np.abs(gradient) * d.area, axis=1))
    released = floats[:, None] & (np.abs(d.motions.mixes[..., RISE]) > 1 - 1e-9)
    if not released.any():
        return station
    motions = replace(d.motions, mixes=d.motions.mixes * ~released[..., None])
    problem = replace(problem, discretisation=Discretisation(d.structure, d.mesh, d.basis.degree, motions, d.singular))
    unknowns = station.unknowns.copy()
    unknowns[d.numbering.unknowns[:, d.basis.constants][released[d.body]]] = 0
    return replace(station, problem=problem, unknowns=problem.settle(unknowns, station.factor))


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

    def finish(self, progress: Progress) -> Outcome:
        problem = ProfileProblem(first_discretisation(self.structure), self.case, finite=True)
        warnings = check_balance(problem.discretisation, problem.loading, self.case)
        for station in follow(problem):
            self._note(station)
            progress(f'case "{self.case.name}": step {len(self.path) - 1}, load factor {station.factor:.4g}')
        station = _afloat(station)
        answer = _to_tolerance(station)
        self.path[-1] = replace(self.path[-1], probes=probe_values(self.structure, answer.fields))
        return self._report(answer).warned(*warnings, *self._final_warnings(station, answer.solution))

    def unfinished(self) -> Outcome | None:
        """The last state that was reached, on the mesh that it has."""
        if self.last is None:
            return None
        solution = self.last.problem.solution(self.last.unknowns, self.last.factor)
        zones, rough = solution.zones(), roughness(solution)
        answer = Answer(solution, zones, solution.fields(zones), Estimate(float(rough.max()), rough))
        return self._report(answer, finished=False)

    def _note(self, station: Station[ProfileProblem]) -> None:
        probes = {}
        if self.structure.model.probes:
            solution = station.problem.solution(station.unknowns, station.factor)
            probes = dict(probe_values(self.structure, solution.fields(solution.zones())))
        if station.event == "bifurcation":
            self.bifurcations.append(Bifurcation(station.factor, station.harmonic))
        elif station.event:
            self.limit_points.append(LimitPoint(station.factor, station.event, Table(probes)))
        self.path.append(PathPoint(station.factor, station.stable, Table(probes)))
        self.last = station

    def _report(self, answer: Answer, finished: bool = True) -> Outcome:
        results, warnings, unknowns = report(answer, self.case, finished)
        history: dict[str, Any] = {
            name: tuple(getattr(self, name)) for name in ("path", "limit_points", "bifurcations")
        }
        if self.limit_points:
            warnings.append(
                f'case "{self.case.name}": the structure SNAPS at {self.limit_points[0].factor:.4g} times the load, '
                "where it can carry no more in its first shape. A real one jumps there, with forces that this static "
                "path does not hold."
            )
        for each in self.bifurcations[:1]:
            waves = f" with {each.harmonic} waves around" * (each.harmonic > 0)
            warnings.append(
                f'case "{self.case.name}": the structure BUCKLES at {each.factor:.4g} times the load, into a '
                f"shape{waves} that this path does not follow. The results beyond that are unsafe."
            )
        return Outcome(replace(results, finished=finished, factor=self.path[-1].factor, **history), warnings, unknowns)

    def _final_warnings(self, station: Station[ProfileProblem], solution: Solution) -> Iterator[str]:
        name, d = self.case.name, solution.discretisation
        snapped = self.limit_points and not self.bifurcations
        if snapped and (not station.stable or station.problem.unstable_harmonics(station.unknowns, station.factor)):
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
