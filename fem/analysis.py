"""From a model to its results."""

from fem.model import Model
from fem.profile.linear import solve_linear
from fem.profile.refinement import refine
from fem.profile.reporting import report
from fem.results import Results
from fem.structure import resolve
from fem.values import Table


def solve(model: Model) -> Results:
    """Raises InputError if the model is wrong, and AnalysisError if it has no answer."""
    structure = resolve(model)
    answers = refine(structure, solve_linear)
    cases, warnings = {}, list(structure.warnings)
    for case, answer in zip(structure.cases, answers, strict=True):
        cases[case.name], notes = report(answer, case)
        warnings += notes
    numbering = answers[0].solution.discretisation.numbering
    unknowns = numbering.size - int((~numbering.free).sum())
    return Results(model=model, unknowns=unknowns, warnings=tuple(dict.fromkeys(warnings)), cases=Table(cases))
