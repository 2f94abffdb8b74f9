"""Gathers the outcomes of the cases into results, also when some of them fail."""

from collections.abc import Sequence
from dataclasses import replace

from fem.binding.structure import Structure
from fem.model.model import Model
from fem.model.values.readers import Table
from fem.remarks import Note
from fem.results.results import Outcome, Results


def results_of(
    structure: Structure, outcomes: Sequence[Outcome | None], notes: Sequence[str], finished: bool = True
) -> Results:
    found = [each for each in outcomes if each]
    by_name = {each.results.name: each.results for each in found}
    cases = {
        case.name: (
            replace(by_name[case.name], under=case.under, after=case.after)
            if case.under or case.after
            else by_name[case.name]
        )
        for case in structure.cases
        if case.name in by_name
    }
    return Results(
        model=structure.model,
        finished=finished,
        unknowns=max((each.unknowns for each in found), default=0),
        _remarks=(*notes, *(warning for each in found for warning in each.warnings)),
        cases=Table(cases),
    )


def only_a_part(model: Model, case: str, notes: list[str]) -> bool:
    """A load such as uplift need not stand alone if it is there to be combined."""
    if combined := any(case in factors for factors in model.combinations.values()):
        text = f'case "{case}": alone it lifts the structure off its bed, so it has results in combinations only.'
        notes.append(Note(text))
    return combined
