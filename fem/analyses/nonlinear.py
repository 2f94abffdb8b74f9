"""Nonlinear statics: each case along its path, to its full load or to its collapse.

A case that fails does not stop the others, and nothing is lost.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from fem.algebra.newton import NoConvergence, Station
from fem.analyses.collapse import bounds_of, collapse_at
from fem.analyses.history import History
from fem.analyses.outcomes import only_a_part, results_of
from fem.analyses.path import ClosedLoop, follow
from fem.analyses.replays import Care
from fem.analyses.space import LoadPath, Space
from fem.analyses.standing import cannot_stand
from fem.analyses.step import Pacing
from fem.binding.cases import Case
from fem.errors import AnalysisError, Interrupted, LiftOff
from fem.model.materials import first_value
from fem.model.model import Model, is_plastic
from fem.remarks import Note
from fem.results.answers import Progress
from fem.results.results import Outcome, Results
from fem.results.shapes import Shape

_NO_STRESS = 1e-9  # a strain, against the displacement as a share of the size
_TRIAL_SHIFT = 1e-6  # of the size
_FINER_GAPS = (2e-3, 2e-4)


class Run:
    """One case along its path."""

    def __init__(self, space: Space, case: Case, care: Care) -> None:
        self._space, self._care, self._model = space, care, space.structure.model
        analysis = self._model.analysis
        # The case that stands, and its parts, go to their full load and no further.
        self._seeks_collapse = analysis.type == "collapse" and (analysis.under is None or case.under is not None)
        self.history = History(case.name, seeks_collapse=self._seeks_collapse)
        self._reached: tuple[LoadPath, Station[Any]] | None = None
        self._first_event: Station[Any] | None = None

    def finish(self, progress: Progress, after: Station[Any] | None = None) -> Outcome:
        path = self._space.path(self.history.case, after, self._care.layers)
        notes = []
        if self._seeks_collapse and _causes_no_stress(path, self._model):
            self._seeks_collapse = False
            notes.append(Note(f'case "{self.history.case}": it causes no stress, so nothing collapses under it.'))
        end = np.inf if self._seeks_collapse else 1.0
        pacing = Pacing(end, self._care.steps, is_plastic(self._model), bounds_of(self._model))
        for gap in _FINER_GAPS:
            try:
                return self._along(path, pacing, progress).warned(*notes)
            except ClosedLoop:
                # A slight asymmetry was taken for none at one bifurcation, and followed at the next.
                self.history, self._first_event = History(self.history.case, self.history.seeks_collapse), None
                pacing = pacing._replace(gap=gap)
        return self._along(path, pacing, progress).warned(*notes)

    def _along(self, path: LoadPath, pacing: Pacing, progress: Progress) -> Outcome:
        for station in follow(path.problem, path.start, pacing):
            line = self.history.note(station, Shape(_view=path.view(station)), path.has_harmonics)
            self._reached = path, station
            self._first_event = self._first_event or (station if station.event else None)
            progress(line)
            if self._gives_way(station):
                return self._collapsed(path, station)
        final = path.finish(station, snapped=bool(self.history.limit_points))
        warnings = self.history.final_warnings(final)
        return self.history.added_to(final.outcome, finished=True).warned(*warnings)

    def _gives_way(self, station: Station[Any]) -> bool:
        """An elastic structure snaps through to a state that a static path can find. A plastic one does not."""
        if station.event in (None, "minimum"):
            return False
        if station.event == "maximum":
            return self._seeks_collapse or is_plastic(self._model)
        return self._seeks_collapse or station.event != "bifurcation"

    def _collapsed(self, path: LoadPath, station: Station[Any]) -> Outcome:
        first = self._first_event or station
        outcome = self.history.added_to(path.unfinished(station), finished=self._seeks_collapse, has_collapsed=True)
        results = replace(outcome.results, collapse=collapse_at(first, path, self._model))
        return outcome._replace(results=results).warned(*path.remarks)

    def standing(self) -> Station[Any]:
        """The last state, for other cases to stand on."""
        name = self.history.case
        if self._first_event:
            what = "brings the structure down" if self._first_event.problem.has_yielded else "buckles the structure"
            raise cannot_stand(name, f"{what} by itself, at {self._first_event.factor:.4g} times its load")
        if (station := self.last()) is None:
            raise cannot_stand(name, "has no equilibrium of its own")
        return station

    def last(self) -> Station[Any] | None:
        """The state under the full load, if it was reached."""
        return self._reached[1] if self._reached and self._reached[1].factor == 1 else None

    def unfinished(self) -> Outcome | None:
        """The last state that was reached."""
        if self._reached is None:
            return None
        path, station = self._reached
        return self.history.added_to(path.unfinished(station), finished=False)

    def failure(self, error: NoConvergence) -> str:
        name, factors = f'case "{self.history.case}"', [point.factor for point in self.history.path] or [0.0]
        if self._first_event is None:
            outlook = "It may collapse there" if self._seeks_collapse else "It may be unable to carry the full load"
            return f"{name}: no equilibrium found beyond the load factor {factors[-1]:.4g}: {error}. {outlook}"
        highest = f" (the highest on the way was {max(factors):.4g})" if max(factors) > factors[-1] else ""
        return (
            f"{name}: the structure COLLAPSES at {self._first_event.factor:.4g} times the load, and never comes to "
            f"carry all of it. No equilibrium was found beyond the load factor {factors[-1]:.4g}{highest}: {error}"
        )


def _causes_no_stress(path: LoadPath, model: Model) -> bool:
    """As with a free expansion. The measures miss a hoop stress that stands alone, so the wall is asked too."""
    problem = path.problem
    direction = problem.first_direction() if path.start is None else problem.linearise(path.start, 0.0)[1]
    shift, turn, strain = np.linalg.norm(problem.measures(direction), axis=1)
    if not shift or max(turn, strain) > _NO_STRESS * shift:
        return not (turn or strain)
    start, factor = 0 * direction if path.start is None else path.start, _TRIAL_SHIFT / shift
    stations = Station(problem, start, 0.0), Station(problem, start + factor * direction, factor)
    before, after = (Shape(_view=path.view(each)).max_von_mises.value for each in stations)
    modulus = min(first_value(each.E) or each.E1 or np.inf for each in model.materials.values())
    return abs(after - before) < 1e-4 * modulus * _TRIAL_SHIFT


def _after_buckling(case: Case, runs: Mapping[str, Run]) -> Iterator[str]:
    earlier = takewhile(lambda name: name != case.name, runs)
    for name in [each for each in earlier if runs[each].history.bifurcations][:1]:
        yield f'case "{case.name}": it follows "{name}", in which the structure BUCKLES, so it is unsafe too.'


def follow_cases(space: Space, care: Care, progress: Progress) -> Results:
    """What was reached goes with the error. A collapse is none yet, as a finer run is to judge its factor."""
    model, remarks = space.structure.model, list(space.structure.remarks)
    outcomes: list[Outcome | None] = []
    failures = []
    runs = {case.name: Run(space, case, care) for case in space.structure.cases}
    for case in sorted(space.structure.cases, key=lambda each: each.name != model.analysis.under):
        run = runs[case.name]
        try:
            if case.after is None:
                outcomes.append(run.finish(progress, runs[case.under].standing() if case.under else None))
            elif before := runs[case.after].last():
                outcomes.append(run.finish(progress, before).warned(*_after_buckling(case, runs)))
        except KeyboardInterrupt:
            raise Interrupted(
                results_of(space.structure, [*outcomes, run.unfinished()], remarks, finished=False)
            ) from None
        except AnalysisError as error:
            is_part = isinstance(error, LiftOff) and not model.analysis.sequence
            if not (is_part and only_a_part(model, case.name, remarks)):
                outcomes.append(run.unfinished())
                failures.append(run.failure(error) if isinstance(error, NoConvergence) else str(error))
    finished = not failures and all(each.results.finished for each in outcomes if each)
    results = results_of(space.structure, outcomes, remarks, finished)
    if failures:
        raise AnalysisError("\n".join(dict.fromkeys(failures)), results if results.cases else None)
    return results
