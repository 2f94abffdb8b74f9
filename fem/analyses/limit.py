"""The plastic limit load: small displacements, no hardening, and no path.

The structure is given a smooth law that tends to the rigid-plastic one (`elements.plastic.rigid`), and its
displacements are raised fivefold after most of Newton's iterations. Each iteration leaves stresses in equilibrium,
which give a lower bound on the limit of the mesh, and a mechanism, which gives an upper bound. The two close in on it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from elements.plastic.rigid import NearlyRigid, Trial
from fem.analyses.replays import Care
from fem.analyses.space import Space
from fem.analyses.standing import cannot_stand
from fem.errors import AnalysisError
from fem.remarks import Note
from fem.results.answers import LimitStage, LinearCase, Mechanisms, Progress
from fem.results.results import Limit, Outcome
from meshes.arrays import Floats

_FIRST_STRAIN = 5.0  # yield strains, at the worst place of the elastic structure
_GROWTH = 5.0  # of the displacements, after an iteration that has nearly met the law
_NEARLY = 1.5  # the most stress that counts as that, against the yield stress
_MOST_GROWTHS = 14
_NOISE = 1e-8  # of the work of the load
_NO_LIMIT = 1e4  # times the elastic load at first yield
_NO_STRAIN = 1e7  # sizes that a structure would move before it yields: it moves as a whole, on springs
_MOST_ITERATIONS, _LEAST_SHARE = 120, 1e-3
_WIDEST = 0.1  # bounds that will not close in are of use if they lie within this share


class Bounds(NamedTuple):
    lower: float
    upper: float
    unknowns: Floats
    fibres: list[NearlyRigid]


def limit_outcomes(space: Space, cases: Mapping[str, LinearCase], care: Care, progress: Progress) -> list[Outcome]:
    """A case that stands, and its parts, get no factor."""
    under, layers, accuracy = space.structure.model.analysis.under, care.layers, care.accuracy
    outcomes = {name: each.outcome for name, each in cases.items()}
    used = 0.0
    if under is not None and (
        alone := bounds_of(space.mechanisms(under, None, layers), 0.0, accuracy, under, progress)
    ):
        if alone.lower <= 1:
            raise cannot_stand(under, f"reaches the plastic limit by itself, at {alone.lower:.3g} times its load")
        used = 1 / alone.lower
    for case in space.structure.cases:
        if case.name in outcomes and (under is None or case.alone is not None):
            mechanisms = space.mechanisms(case.alone or case.name, under, layers)
            outcomes[case.name] = _with_limit(outcomes[case.name], mechanisms, used, accuracy, progress)
            outcomes.pop(case.alone or "", None)
    return list(outcomes.values())


def _with_limit(outcome: Outcome, mechanisms: Mechanisms, used: float, accuracy: float, progress: Progress) -> Outcome:
    name = outcome.results.name
    if not mechanisms.is_loaded:
        text = f'case "{name}": it has no force. Heat and settlement cannot bring a ductile structure to its limit.'
        return outcome.warned(Note(text))
    bounds = bounds_of(mechanisms, used, accuracy, name, progress)
    if bounds is None:
        return outcome.warned(
            f'case "{name}": it has no plastic limit. Its supports, its bed or parts that do not yield carry any load.'
        )
    scale = 1 / mechanisms.largest_shift(bounds.unknowns)
    states = [each.as_plasticity(scale) for each in bounds.fibres]
    view, unknowns = mechanisms.limit(bounds.unknowns, bounds.lower, scale, states)
    factor = (bounds.lower + bounds.upper) / 2
    # A hinge under a membrane force turns about the nearest layer, and two runs may share that error.
    of_layers = abs(sum(each.missed_by_layers() for each in bounds.fibres)) / mechanisms.work(bounds.unknowns)
    of_walls, of_bars = (sum(each.dissipation(kind) for each in bounds.fibres) for kind in (True, False))
    error = (bounds.upper - factor + of_layers) / factor
    limit = Limit(factor=factor, error_estimate=error, _view=view, _share_of_bars=of_bars / (of_walls + of_bars))
    return Outcome(replace(outcome.results, limit=limit), outcome.warnings, unknowns)


def bounds_of(mechanisms: Mechanisms, used: float, accuracy: float, name: str, progress: Progress) -> Bounds | None:
    """They are sought to twice `accuracy`. The load that stands has `used` this share of the strength."""
    if not mechanisms.is_loaded:
        return None
    start = mechanisms.stages.pop() if mechanisms.stages else _elastic_start(mechanisms)
    if start is None:
        return None
    unknowns, factor, first_yield, growths, before = start
    fibres = _on_the_law(mechanisms, unknowns)
    best, gap = Bounds(0.0, math.inf, unknowns, fibres), math.inf  # its state is that of the highest lower bound
    for _ in range(_MOST_ITERATIONS):
        factor, unknowns, fibres, share, trials = _newton_step(mechanisms, unknowns, factor, fibres)
        utilisation = max(each.utilisation for own in trials for each in own)
        dissipating = factor + sum(each.excess(share) for own in trials for each in own) / mechanisms.work(unknowns)
        # Springs and parts that do not yield give way too at first. While they do, both bounds still rise.
        upper = dissipating + max(dissipating - before, 0) / (_GROWTH - 1)
        is_too_soft = upper - factor > 1.5 * accuracy * factor  # else the law need only be met better
        beyond = utilisation if is_too_soft else max(each.redistributed() for own in trials for each in own)
        # A mix of these stresses with some that carry the standing load alone lies within the yield surface.
        lower = factor * (1 - used) / (max(beyond, 1) - used)
        if share == 1 and lower > best.lower:
            best, gap = Bounds(lower, max(upper, lower), unknowns, fibres), abs(upper / lower - 1)
        elif share == 1 and 0 < best.lower < upper < best.upper:
            best, gap = best._replace(upper=upper), upper / best.lower - 1
        progress(f'case "{name}": the limit lies between {best.lower:.4g} and {min(best.upper, upper):.4g}')
        if gap <= 2 * accuracy:
            break
        if share == 1 and utilisation < _NEARLY and is_too_soft and growths < _MOST_GROWTHS:
            if factor > _NO_LIMIT * first_yield and factor > 2 * before:
                return None
            mechanisms.stages.append(LimitStage(unknowns, factor, first_yield, growths, before))
            unknowns, growths, before = _GROWTH * unknowns, growths + 1, dissipating
            fibres = [each.grown(_GROWTH, own) for each, own in zip(fibres, trials, strict=True)]
    if gap > _WIDEST:
        raise AnalysisError(f'case "{name}": the search for the plastic limit does not settle')
    return best


def _on_the_law(mechanisms: Mechanisms, unknowns: Floats) -> list[NearlyRigid]:
    return list(map(NearlyRigid.on_the_law, mechanisms.sections, mechanisms.strains(unknowns)))


def _elastic_start(mechanisms: Mechanisms) -> LimitStage | None:
    """The elastic displacements under the load that grows, some way beyond first yield, if that comes."""
    _, direction = _linearised(mechanisms, mechanisms.rest, 0.0, _on_the_law(mechanisms, mechanisms.rest))
    strain = max(each.largest_strain() for each in _on_the_law(mechanisms, direction))
    factor = _FIRST_STRAIN / max(strain, 1e-100)
    if factor * mechanisms.largest_shift(direction) > _NO_STRAIN * mechanisms.size:
        return None
    return LimitStage(factor * direction, factor, factor / _FIRST_STRAIN)


def _linearised(
    mechanisms: Mechanisms, unknowns: Floats, factor: float, fibres: list[NearlyRigid]
) -> tuple[Floats, Floats]:
    responses, secants = [each.response() for each in fibres], [each.secant() for each in fibres]
    return mechanisms.linearise(unknowns, factor, responses, secants)


def _newton_step(
    mechanisms: Mechanisms, unknowns: Floats, factor: float, fibres: list[NearlyRigid]
) -> tuple[float, Floats, list[NearlyRigid], float, list[list[Trial]]]:
    """At the same work of the load. The unknowns go the share of the way that lowers the energy."""
    correction, direction = _linearised(mechanisms, unknowns, factor, fibres)
    rise = -mechanisms.work(correction) / mechanisms.work(direction)
    change, share = correction + rise * direction, 1.0
    strains = mechanisms.strains(change)
    trials = list(map(NearlyRigid.trials, fibres, strains))
    noise = _NOISE * abs(factor) * mechanisms.work(unknowns)
    while share > _LEAST_SHARE and sum(each.rise(share) for own in trials for each in own) > noise:
        share /= 2
    moved = [each.moved(strain, own, share) for each, strain, own in zip(fibres, strains, trials, strict=True)]
    return factor + rise, unknowns + share * change, moved, share, trials
