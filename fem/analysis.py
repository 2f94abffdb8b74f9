"""From a model to its results. Each analysis is imported when it is asked for, so that a plain solve starts fast."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fem.cases import Case
from fem.errors import AnalysisError, Interrupted, LiftOff
from fem.model import Model
from fem.newton import NoConvergence
from fem.profile.equilibrium import check_balance
from fem.profile.linear import solve_linear
from fem.profile.refinement import first_discretisation, refine
from fem.profile.reporting import report
from fem.profile.trust import linearity_warnings
from fem.results import Outcome, Results
from fem.structure import Structure, resolve
from fem.values import Table

Progress = Callable[[str], None]


def solve(model: Model, progress: Progress | None = None) -> Results:
    """Raises InputError if the model is wrong, and AnalysisError if it has no answer."""
    structure, progress = resolve(model), progress or (lambda _: None)
    if model.analysis.type == "nonlinear":
        return _nonlinear(structure, progress)
    notes: list[str] = []
    outcomes = _linear(structure, progress, notes)
    if model.analysis.type == "buckling":
        from fem.modal.buckling import with_buckling

        cases = {case.name: case for case in structure.cases}
        outcomes = [with_buckling(structure, cases[each.results.name], each, progress) for each in outcomes]
    results = _results(structure, outcomes, notes)
    if model.analysis.type == "vibration":
        from fem.modal.vibration import vibration

        modes, warnings, unknowns = vibration(structure, progress)
        return replace(results, vibration=modes, warnings=(*results.warnings, *warnings), unknowns=unknowns)
    return results


def _linear(structure: Structure, progress: Progress, notes: list[str]) -> list[Outcome]:
    symmetric = [case for case in structure.cases if case.symmetric and structure.model.kind != "prism"]
    outcomes, answers = {}, []
    if not all(bed.tension for bed in structure.beds):
        from fem.profile.nonlinear import solve_lift_off

        for case in list(symmetric):
            try:
                answers.append(solve_lift_off(structure, case))
            except LiftOff:
                if not _only_a_part(structure, case, notes):
                    raise
                symmetric.remove(case)
    elif symmetric:
        answers = refine(first_discretisation(structure), lambda each: solve_linear(each, symmetric))
    for case, answer in zip(symmetric, answers, strict=True):
        warnings = check_balance(answer.solution.discretisation, answer.solution.loading, case)
        if structure.model.analysis.type != "buckling":  # there the size of the load means nothing
            warnings += linearity_warnings(answer.solution, case)
        outcomes[case] = report(answer, case).warned(*warnings)
    if others := [case for case in structure.cases if not case.symmetric or structure.model.kind == "prism"]:
        from fem.harmonic.reporting import solve_harmonic

        outcomes |= dict(zip(others, solve_harmonic(structure, others, progress), strict=True))
    return [outcomes[case] for case in structure.cases if case in outcomes]


def _only_a_part(structure: Structure, case: Case, notes: list[str]) -> bool:
    """A load such as uplift need not stand alone if it is there to be combined."""
    if combined := any(case.name in factors for factors in structure.model.combinations.values()):
        notes.append(
            f'case "{case.name}" alone lifts the structure off its bed, so it has results in combinations only.'
        )
    return combined


def _nonlinear(structure: Structure, progress: Progress) -> Results:
    """A case that fails does not stop the others, and what was reached goes with the error."""
    from fem.profile.nonlinear import Run

    outcomes: list[Outcome | None] = []
    failures: list[str] = []
    notes: list[str] = []
    for case in structure.cases:
        run = Run(structure, case)
        try:
            outcomes.append(run.finish(progress))
        except KeyboardInterrupt:
            outcomes.append(run.unfinished())
            raise Interrupted(_results(structure, outcomes, notes, finished=False)) from None
        except NoConvergence as error:
            outcomes.append(run.unfinished())
            factors = [point.factor for point in run.path] or [0.0]
            highest = f" (the highest on the way was {max(factors):.4g})" * (max(factors) > factors[-1])
            failures.append(
                f'case "{case.name}": no equilibrium found beyond the load factor {factors[-1]:.4g}{highest}: {error}. '
                "The structure may be unable to carry the full load"
            )
        except AnalysisError as error:
            if isinstance(error, LiftOff) and _only_a_part(structure, case, notes):
                continue
            outcomes.append(run.unfinished())
            failures.append(str(error))
    results = _results(structure, outcomes, notes, finished=not failures)
    if failures:
        raise AnalysisError("\n".join(failures), results if results.cases else None)
    return results


def _results(
    structure: Structure, outcomes: Sequence[Outcome | None], notes: Sequence[str], finished: bool = True
) -> Results:
    found = [each for each in outcomes if each]
    return Results(
        model=structure.model,
        finished=finished,
        unknowns=max((each.unknowns for each in found), default=0),
        warnings=tuple(
            dict.fromkeys([*structure.warnings, *notes, *(warning for each in found for warning in each.warnings)])
        ),
        cases=Table({each.results.name: each.results for each in found}),
    )
