"""Where a path gives way: the bounds on its strain and rotation, and what is said of the event that ends it."""

from collections.abc import Callable
from typing import Any

from fem.algebra.newton import Iterate, Problem, Station
from fem.analyses.space import LoadPath
from fem.analyses.step import ACCURACY
from fem.model.model import Model, is_plastic
from fem.results.capacity import LARGEST_STRAIN
from fem.results.linearity import MOST_STRAIN
from fem.results.results import CaseResults, Collapse


def strain_bound(model: Model) -> float:
    """A run to the full load goes on through large strains, and warns of them."""
    return model.analysis.max_strain or (LARGEST_STRAIN if model.analysis.type == "collapse" else 0.8 * MOST_STRAIN)


def bounds_of(model: Model) -> Callable[[Problem, Iterate], str | None] | None:
    """Names the bound that a state has passed."""
    analysis = model.analysis
    if not (analysis.type == "collapse" or is_plastic(model) or analysis.max_strain or analysis.max_rotation):
        return None

    def beyond(problem: Problem, point: Iterate) -> str | None:
        if analysis.max_rotation and problem.turn(point.unknowns) > analysis.max_rotation:
            return "rotation"
        return "strain" if problem.largest_strain(point.unknowns, point.factor) > strain_bound(model) else None

    return beyond


def collapse_at(station: Station[Any], path: LoadPath, model: Model) -> Collapse:
    assert station.event is not None
    view, harmonic = path.onset(station)
    has_yielded = station.problem.accepted(station.unknowns, station.factor).has_yielded
    return Collapse(
        factor=float(station.factor),
        cause="limit point" if station.event == "maximum" else station.event,
        harmonic=harmonic,
        error_estimate=ACCURACY,
        moduli=model.analysis.moduli if has_yielded and station.event == "bifurcation" else None,
        _view=view,
    )


def cause_in_words(collapse: Collapse) -> str:
    model = collapse._view.model
    if collapse.cause == "bifurcation":
        waves = f" in harmonic {collapse.harmonic}" if collapse.harmonic else ""
        return f"it buckles{waves}" + (f", by the moduli of {collapse.moduli} theory" if collapse.moduli else "")
    if collapse.cause == "strain":
        return f"its strain reaches `max_strain`, {100 * strain_bound(model):.3g}%"
    if collapse.cause == "rotation":
        return f"its rotation reaches `max_rotation`, {model.analysis.max_rotation:.3g} rad"
    return "it reaches a limit point"


def share_of(case: CaseResults) -> str:
    """What its factor measures."""
    return f'of the way from "{case.after}"' if case.after else "times the load"


def cannot_carry(case: CaseResults) -> str:
    """Of a case that has given way before its full load."""
    assert case.collapse is not None
    return (
        f'case "{case.name}": the structure COLLAPSES at {case.collapse.factor:.4g} {share_of(case)}, where '
        f"{cause_in_words(case.collapse)}. It cannot carry the full load"
    )
