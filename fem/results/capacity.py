"""How much a structure carries: its limit load or its collapse load, and their change from one run to a finer one."""

from collections.abc import Iterator
from dataclasses import replace

from fem.binding.profile.structure import ProfileStructure
from fem.binding.structure import Structure
from fem.results.results import CaseResults, Collapse, Limit, Results

LARGEST_STRAIN = 0.05  # by default, a wall that strains more has collapsed
FIRST_LAYERS = 9  # of fibres through a wall, in the coarsest run
_LEAST_ERROR, _OF_TOLERANCE = 2e-3, 0.4  # after yielding, the changes by the mesh and by the layers may cancel
_OF_A_PROFILES_FACTOR, _OF_OTHERS = 0.005, 0.02


def capacity_tolerance(structure: Structure) -> float:
    """That of an analysis which is judged by a finer replay."""
    on_profile = isinstance(structure, ProfileStructure) and not structure.on_surface
    is_of_a_factor = structure.model.analysis.type != "nonlinear"  # forces converge far more slowly
    return structure.model.analysis.tolerance or (
        _OF_A_PROFILES_FACTOR if on_profile and is_of_a_factor else _OF_OTHERS
    )


def capacity_of(case: CaseResults) -> Limit | Collapse | None:
    return case.limit or case.collapse


def has_yielded(case: CaseResults) -> bool:
    return case.max_plastic_strain is not None and case.max_plastic_strain.value > 0


def change_in_capacity(fine: CaseResults, coarse: CaseResults) -> float | None:
    """None if neither run has found any. Where one carries its full load, that stands in for its capacity."""
    new, old = capacity_of(fine), capacity_of(coarse)
    if new is None and old is None:
        return None
    if fine.path:
        return abs(coarse.factor - fine.factor) / max(abs(fine.factor), 1e-30)
    return abs(old.factor / new.factor - 1) if old and new else 1.0


def with_capacity_error(case: CaseResults, error: float) -> CaseResults:
    """`error` is that of the mesh and the steps, and adds to what one run has left open."""
    error = float(error)
    if case.limit:
        return replace(case, limit=replace(case.limit, error_estimate=case.limit.error_estimate + error))
    if case.collapse:
        return replace(case, collapse=replace(case.collapse, error_estimate=case.collapse.error_estimate + error))
    return replace(case, error_estimate=max(case.error_estimate, error))


def with_capacity_compared(case: CaseResults, before: CaseResults, remaining: float) -> CaseResults:
    """The finer run is taken to be off by `remaining` times its change from the one `before`."""
    change = change_in_capacity(case, before)
    least = min(_LEAST_ERROR, _OF_TOLERANCE * (case._view.model.analysis.tolerance or 1))
    least *= bool(case.limit) or has_yielded(case)
    return case if change is None else with_capacity_error(case, max(remaining * change, least))


def error_of(case: CaseResults) -> float:
    """Where a case has a capacity, only that factor counts."""
    return (capacity_of(case) or case).error_estimate


def counts(case: CaseResults, results: Results) -> bool:
    """Whether its error asks for a finer run. Where a capacity is sought, that of a case which stands does not."""
    return capacity_of(case) is not None or results.model.analysis.type not in ("limit", "collapse")


def replay_error(results: Results) -> float:
    return max((error_of(case) for case in results.cases.values() if counts(case, results)), default=0.0)


def tolerance_warnings(results: Results, tolerance: float) -> Iterator[str]:
    for name, case in results.cases.items():
        if counts(case, results) and (error := error_of(case)) > tolerance:
            yield f'case "{name}": the finest run leaves an estimated error of {error:.1e}. The tolerance is not met.'
