"""What the summary says before any table: what happened on the way, and how much the structure carries."""

from collections.abc import Iterator

from calotte.text.labels import amount, figure, place_of
from fem.analyses.collapse import cause_in_words, share_of
from fem.model.model import Model
from fem.results.fields import PLASTIC_STRAINS
from fem.results.results import CaseResults, Collapse, Limit


def imperfections_of(model: Model) -> Iterator[str]:
    for each in model.imperfections:
        size = "" if each.amplitude is None else f" of {amount(each.amplitude, 'u', model.units)}"
        size = f" of {len(each.rows)} rows" if each.rows else size
        yield f"Imperfection: {each.type}{size}" + (f' on "{each.on}".' if each.on else ".")


def what_happened(case: CaseResults) -> Iterator[str]:
    if not case.finished:
        yield f"UNFINISHED: these values belong to {case.factor:.4g} {share_of(case)}."
    if case._is_envelope:
        yield "Each value is the peak at its own place, so they do not occur together."
    elif case.limit:
        yield from _limit_lines(case, case.limit)
    elif case.collapse:
        yield from _collapse_lines(case, case.collapse)
    else:
        yield from _path_lines(case)


def _with_error(capacity: Limit | Collapse) -> str:
    return f"with an estimated error of {capacity.error_estimate:.2%}"


def _limit_lines(case: CaseResults, limit: Limit) -> Iterator[str]:
    yield f"PLASTIC LIMIT at {figure(limit.factor)} times the load, {_with_error(limit)}."
    if limit._share_of_bars < 0.95:
        strain = max((limit.peak(name) for name in PLASTIC_STRAINS), key=lambda peak: peak.value)
        yield f"The walls yield most on the {place_of(strain, case._view.size)}."
    if limit._share_of_bars > 0.05:
        yield f"Rings, beams or legs yield, and take {limit._share_of_bars:.0%} of the work of the mechanism."
    yield 'It leaves out hardening, buckling and the change of shape; type = "collapse" has them.'
    yield ""
    yield "Under the load itself" + (f', with "{case.under}"' if case.under else "") + ", if nothing yielded:"


def _collapse_lines(case: CaseResults, collapse: Collapse) -> Iterator[str]:
    model = case._view.model
    yield f"COLLAPSE at {figure(collapse.factor)} {share_of(case)}, {_with_error(collapse)}."
    yield f"There {cause_in_words(collapse)}."
    yield f"It gives way most on {place_of(collapse.max_displacement, case._view.size)}."
    if collapse.cause == "strain":
        yield "That is a bound and no peak: it may carry more. At a hinge or a corner the strain depends on the mesh."
    if not model.imperfections and collapse.cause in ("bifurcation", "limit point"):
        yield "The shape is perfect. Under compression a real one fails lower: add an [[imperfection]]."
    yield ""
    if case.finished:
        yield "At that load:"


def _path_lines(case: CaseResults) -> Iterator[str]:
    if case.limit_points:
        turns = ", ".join(f"{each.type} {each.factor:.4g}" for each in case.limit_points[:6])
        more = ", ..." if len(case.limit_points) > 6 else ""
        yield f"The structure SNAPPED on the way. Limit points of the load factor: {turns}{more}"
    for each in case.bifurcations[:1]:
        waves = "" if each.harmonic is None else f" (harmonic {each.harmonic})"
        yield f"The structure BUCKLES at {each.factor:.4g} {share_of(case)}{waves}: the values below are unsafe."
    if case.path and case.finished and not (case.limit_points or case.bifurcations):
        change = "changed steadily to this one" if case.after else "rose steadily to its full value"
        yield f"The load {change}, in {len(case.path) - 1} steps."
