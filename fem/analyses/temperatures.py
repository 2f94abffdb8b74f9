"""A stiffness that depends on the temperature: cases that differ in their heat are structures of their own."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem.analyses.space import Space
from fem.binding.loads import heats
from fem.binding.spectra import EARTHQUAKE
from fem.binding.structure import Structure
from fem.errors import AnalysisError, Interrupted
from fem.model.model import follows_a_path, vibrates
from fem.model.values.readers import Table
from fem.results.results import Results

_BEYOND = 0.05  # of a table's range, by which it may be passed without a warning
_COLD: Hashable = ()


def solve_by_temperature(structure: Structure, solve: Callable[[Structure], Results]) -> Results:
    """Natural modes belong to the temperature of the case that stands, or else to the cold one, as flexibilities do."""
    analysis, groups = structure.model.analysis, _groups(structure)
    of_modes = _heat_of(structure, analysis.under) if analysis.under else _COLD
    if vibrates(structure.model):
        groups.setdefault(of_modes, [])
    if any(each.flexibility for each in structure.model.nozzles):  # the first part gives it
        groups = {_COLD: [], **groups}
    parts: list[tuple[Sequence[str], Results]] = []
    failures = []
    for heat, names in groups.items():
        own = _with_cases(structure, names, is_hot=heat != _COLD)
        if vibrates(structure.model) and heat != of_modes:
            statics = replace(analysis, type="linear", modes=None, harmonics=None, prestress=True)
            own = replace(own, model=replace(structure.model, analysis=statics))
        try:
            parts.append((names, solve(own)))
        except Interrupted as stop:
            raise Interrupted(_joined(structure, [*parts, (names, stop.results)], finished=False)) from None
        except AnalysisError as error:
            if not follows_a_path(structure.model):
                raise
            failures.append(str(error))
            parts += [(names, error.results)] if error.results else []
    results = _joined(structure, parts, finished=not failures)
    if failures:
        raise AnalysisError("\n".join(dict.fromkeys(failures)), results if results.cases else None)
    return results


def _heat_of(structure: Structure, name: str) -> Hashable:
    if name == EARTHQUAKE and structure.model.analysis.type == "earthquake":
        name = structure.model.analysis.under or name
    loads = (each for case in structure.acting_in(name) for each in case.loads)
    return tuple((factor, bound) for factor, bound in loads if heats(bound.load, structure.model))


def _groups(structure: Structure) -> dict[Hashable, list[str]]:
    helpers = {case.alone for case in structure.cases}
    groups: dict[Hashable, list[str]] = {}
    for case in structure.cases:
        if case.name not in helpers:
            groups.setdefault(_heat_of(structure, case.name), []).append(case.name)
    return groups


def _with_cases(structure: Structure, names: Sequence[str], is_hot: bool) -> Structure:
    """With the cases that these build on."""
    needed = {each for case in map(structure.case, names) for each in (case.name, case.under, case.alone)}
    cases = [each for each in structure.cases if each.name in needed]
    return replace(structure, cases=cases, hot=structure.acting_in(names[0]) if is_hot else ())


def _joined(structure: Structure, parts: Sequence[tuple[Sequence[str], Results]], finished: bool) -> Results:
    found = {name: results.cases[name] for names, results in parts for name in names if name in results.cases}
    cases = {case.name: found[case.name] for case in structure.cases if case.name in found}
    cases |= {name: each for _, results in parts for name, each in results.cases.items() if each._is_envelope}
    return Results(
        model=structure.model,
        finished=finished and all(results.finished for _, results in parts),
        unknowns=max((results.unknowns for _, results in parts), default=0),
        cases=Table(cases),
        vibration=next((results.vibration for _, results in parts if results.vibration), ()),
        sloshing=next((results.sloshing for _, results in parts if results.sloshing), ()),
        earthquake=next((results.earthquake for _, results in parts if results.earthquake), None),
        flexibility=parts[0][1].flexibility if parts else Table({}),
        _remarks=tuple(each for _, results in parts for each in results._remarks),
    )


def range_warnings(space: Space) -> Iterator[str]:
    """Where a wall is hotter or colder than its material's tables reach."""
    structure = space.structure
    if not any(each.tabulated_rises for each in structure.sections.distinct):
        return
    helpers, ambient = {case.alone for case in structure.cases}, structure.model.ambient
    for case in (each for each in structure.cases if each.name not in helpers):
        for number, rises in space.mean_rises(case.name):
            if (known := structure.sections[number].tabulated_rises) is None or not rises.any():
                continue
            beyond = np.abs(rises - np.clip(rises, *known))
            if beyond.max() > _BEYOND * (known[1] - known[0]):
                yield (
                    f'case "{case.name}": a wall reaches {ambient + rises.flat[beyond.argmax()]:.4g} degC, but the '
                    f"tables of its material run from {ambient + known[0]:.4g} to {ambient + known[1]:.4g}. Their end "
                    "values are used; add rows."
                )
                break
