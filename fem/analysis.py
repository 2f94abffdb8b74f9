"""From a model to its results."""

from collections.abc import Callable, Iterator, Sequence

from fem.errors import AnalysisError, Interrupted
from fem.model import Model
from fem.newton import NoConvergence
from fem.profile.equilibrium import check_balance
from fem.profile.linear import solve_linear
from fem.profile.nonlinear import Run, solve_lift_off
from fem.profile.refinement import Answer, first_discretisation, refine
from fem.profile.reporting import report
from fem.profile.trust import linearity_warnings
from fem.results import CaseResults, Results
from fem.structure import Structure, resolve
from fem.values import Table

Outcome = tuple[Answer, CaseResults, list[str]]


def solve(model: Model, progress: Callable[[str], None] | None = None) -> Results:
    """Raises InputError if the model is wrong, and AnalysisError if it has no answer."""
    structure = resolve(model)
    if model.analysis.type == "nonlinear":
        return _nonlinear(structure, progress or (lambda _: None))
    return _results(structure, list(_linear(structure)))


def _linear(structure: Structure) -> Iterator[Outcome]:
    if all(bed.tension for bed in structure.beds):
        answers = refine(first_discretisation(structure), solve_linear)
    else:
        answers = [solve_lift_off(structure, case) for case in structure.cases]
    for case, answer in zip(structure.cases, answers, strict=True):
        balance = check_balance(answer.solution.discretisation, answer.solution.loading, case)
        results, warnings = report(answer, case)
        yield answer, results, balance + warnings + linearity_warnings(answer.solution, case)


def _nonlinear(structure: Structure, progress: Callable[[str], None]) -> Results:
    """A case that fails does not stop the others, and what was reached goes with the error."""
    outcomes: list[Outcome | None] = []
    failures = []
    for case in structure.cases:
        run = Run(structure, case)
        try:
            outcomes.append(run.finish(progress))
        except KeyboardInterrupt:
            outcomes.append(run.unfinished())
            raise Interrupted(_results(structure, outcomes, finished=False)) from None
        except NoConvergence as error:
            outcomes.append(run.unfinished())
            factors = [point.factor for point in run.path] or [0.0]
            highest = f" (the highest on the way was {max(factors):.4g})" * (max(factors) > factors[-1])
            failures.append(
                f'case "{case.name}": no equilibrium found beyond the load factor {factors[-1]:.4g}{highest}: {error}. '
                "The structure may be unable to carry the full load"
            )
        except AnalysisError as error:
            outcomes.append(run.unfinished())
            failures.append(str(error))
    results = _results(structure, outcomes, finished=not failures)
    if failures:
        raise AnalysisError("\n".join(failures), results if results.cases else None)
    return results


def _results(structure: Structure, outcomes: Sequence[Outcome | None], finished: bool = True) -> Results:
    found = [each for each in outcomes if each]
    warnings = [*structure.warnings, *(warning for _, _, notes in found for warning in notes)]
    return Results(
        model=structure.model,
        finished=finished,
        unknowns=max((answer.solution.discretisation.numbering.free_count for answer, _, _ in found), default=0),
        warnings=tuple(dict.fromkeys(warnings)),
        cases=Table({results.name: results for _, results, _ in found}),
    )
