"""What happened along a nonlinear path. It is kept as it happens, so that it outlives a failure or an interruption."""

from dataclasses import dataclass, field, replace
from typing import Any

from fem.algebra.newton import Station
from fem.errors import AnalysisError
from fem.results.answers import FinalState
from fem.results.results import Bifurcation, LimitPoint, Outcome, PathPoint
from fem.results.shapes import Shape

SMALL_STRAIN = 0.05
_MOST_KEPT = 2_000_000  # unknowns in all the states that are kept for pictures


@dataclass
class History:
    case: str
    seeks_collapse: bool = False
    path: list[PathPoint] = field(default_factory=list)
    limit_points: list[LimitPoint] = field(default_factory=list)
    bifurcations: list[Bifurcation] = field(default_factory=list)
    states: list[tuple[float, Shape]] = field(default_factory=list)
    _softness: str = ""

    def note(self, station: Station[Any], shape: Shape, harmonics: bool) -> str:
        """Returns a line of progress."""
        probes = shape.probes
        self.states.append((station.factor, shape))
        if len(self.states) > max(_MOST_KEPT // len(station.unknowns), 20):
            events = {each.factor for events in (self.limit_points, self.bifurcations) for each in events}
            self.states[:-1] = [
                each for index, each in enumerate(self.states[:-1]) if index % 2 == 0 or each[0] in events
            ]
        if station.event == "bifurcation":
            self.bifurcations.append(Bifurcation(station.factor, station.harmonic if harmonics else None))
            if station.problem.accepted(station.unknowns, station.factor).has_yielded:
                self._softness = " It has yielded there, and only its `hardening` resists the buckle."
        elif station.event in ("maximum", "minimum"):
            self.limit_points.append(LimitPoint(station.factor, station.event, probes))
        self.path.append(PathPoint(station.factor, station.stable, probes))
        return f'case "{self.case}": step {len(self.path) - 1}, load factor {station.factor:.4g}'

    def added_to(self, outcome: Outcome, finished: bool, has_collapsed: bool = False) -> Outcome:
        """A collapse speaks for itself."""
        warnings = []
        for limit in self.limit_points[:1] if not has_collapsed else ():
            warnings.append(
                f'case "{self.case}": the structure SNAPS at {limit.factor:.4g} times the load, where it can carry no '
                "more in its first shape. A real one jumps there, with forces that this static path does not hold."
            )
        for each in self.bifurcations[:1] if not self.seeks_collapse else ():
            waves = f" with {each.harmonic} waves around" if each.harmonic else ""
            warnings.append(
                f'case "{self.case}": the structure BUCKLES at {each.factor:.4g} times the load, into a shape{waves} '
                f"that this path does not follow. The results beyond that are unsafe.{self._softness}"
            )
        results = replace(
            outcome.results,
            finished=finished,
            factor=self.path[-1].factor,
            path=(*self.path[:-1], replace(self.path[-1], probes=outcome.results.probes)),
            _states=tuple(self.states),
            limit_points=tuple(self.limit_points),
            bifurcations=tuple(self.bifurcations),
        )
        return outcome._replace(results=results).warned(*warnings)

    def final_warnings(self, final: FinalState) -> list[str]:
        _, stable, strain, imbalance = final
        name, warnings = f'case "{self.case}"', []
        if imbalance > 1e-2:
            raise AnalysisError(f"{name}: once deformed, the loads drive a motion that no support holds; add one")
        if imbalance > 1e-4:
            warnings.append(
                f"{name}: once deformed, the loads on the unsupported body balance only to {imbalance:.1e}."
            )
        if not stable and not self.bifurcations:
            warnings.append(f"{name}: the final state is UNSTABLE. A real structure would leave it for another shape.")
        if strain > SMALL_STRAIN:
            warnings.append(f"{name}: the wall strains by {strain:.0%}, beyond a theory of small strains.")
        return warnings
