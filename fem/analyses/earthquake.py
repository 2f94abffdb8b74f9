"""An earthquake by its response spectrum.

While a space refines itself, the case "earthquake" holds the plain sum of the modes, whose error can be judged as that
of any linear state. Only at the end does it become their combination.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fem.analyses.space import Space
from fem.analyses.spectral import Convective, Impulsive, Part, convective, impulsive
from fem.analyses.standing import standing_stresses
from fem.analyses.vibration import DEFAULT_MODES, floor_notes, sloshing_of, vibration_mode
from fem.binding.liquids import down_of
from fem.binding.spectra import EARTHQUAKE, Accelerations
from fem.liquid.dynamics import Dynamics
from fem.liquid.pools import Pool
from fem.model.loads import Liquid, Solid
from fem.model.model import Model
from fem.model.values.readers import Table
from fem.remarks import Note
from fem.results.answers import LinearCase, Progress, Search
from fem.results.envelope import combined_numbers
from fem.results.liquids import Earthquake, Response, WallPressure
from fem.results.results import CaseResults, Results, remarked
from meshes.arrays import Floats

_OF_TOLERANCE = 0.1  # that the modes which are left out may cost
_BANDS = np.linspace(0.015, 0.985, 12)  # their edges, as shares of the wetted height. Each gives its largest pressure.


class _Motion(NamedTuple):
    """The answer to one component."""

    impulsive: Impulsive
    convective: Convective | None
    pools: Sequence[Pool]

    @property
    def parts(self) -> list[Part]:
        return [each.part for each in (self.impulsive, self.convective) if each]

    @property
    def summed(self) -> Floats:
        return np.sum([each.summed for each in self.parts], axis=0)

    @property
    def figures(self) -> Floats:
        return np.array([(each.strongest.period, each.forces[0]) for each in self.parts]).ravel()

    @property
    def strongest(self) -> Floats:
        return self.impulsive.mode

    @property
    def displacements(self) -> Floats:
        return np.concatenate([each.displacements for each in self.parts])


def _respond(accelerations: Accelerations, is_vertical: bool, dynamics: Dynamics, tolerance: float) -> _Motion:
    given, spectrum = accelerations.given, accelerations.vertical if is_vertical else accelerations.impulsive
    return _Motion(
        impulsive(dynamics, spectrum, given.damping, _OF_TOLERANCE * tolerance),
        None if is_vertical else convective(dynamics, accelerations.convective, given.sloshing_damping),
        [each.pool for each in dynamics.added.wettings],
    )


def with_earthquake(space: Space, results: Results, cases: Mapping[str, LinearCase], progress: Progress) -> Results:
    model = space.structure.model
    accelerations, standing = Accelerations.of(model), standing_stresses(model, cases, progress)
    lines = [np.array(accelerations.given.direction) / np.linalg.norm(accelerations.given.direction)]
    lines += [-down_of(model)] if accelerations.given.vertical else []
    shaken = [
        space.shaken(line, standing, partial(_respond, accelerations, index == 1), progress)
        for index, line in enumerate(lines)
    ]
    level, upright = shaken[0], shaken[1].answer if len(shaken) > 1 else None
    case = replace(
        level.outcome.results,
        error_estimate=max(each.outcome.results.error_estimate for each in shaken),
        _surfaces=level.answer.convective.surfaces if level.answer.convective else (),
        _error_of_liquid=max(each.error_of_liquid for each in shaken),
        _modal_parts=lambda: [part for each in shaken for part in each.read(each.answer.displacements)],
    )
    period = level.answer.impulsive.part.strongest.period
    results = replace(
        results,
        cases=Table({**results.cases, EARTHQUAKE: case}),
        unknowns=max(results.unknowns, level.outcome.unknowns),
        vibration=(vibration_mode(level.mode(level.answer.strongest, (2 * np.pi / period) ** 2)),),
        sloshing=sloshing_of(space, Search(DEFAULT_MODES)),
        earthquake=_earthquake(level.answer, upright),
    )
    warnings = [text for each in shaken for text in each.outcome.warnings]
    if not all(each.answer.impulsive.has_settled for each in shaken):
        warnings.append("earthquake: the sum over the modes has not settled. The tolerance is not met.")
    return remarked(results, *warnings, *_remarks(model, accelerations, level.answer), *floor_notes(level.answer.pools))


def _response(part: Part, **further: float | None) -> Response:
    period, mass, acceleration, total = part.strongest
    return Response(period=period, mass=mass, total_mass=total, acceleration=acceleration, **further)


def _level_response(part: Part, **further: float) -> Response:
    shear, moment, below = part.forces.tolist()
    return _response(part, base_shear=shear, moment=moment, moment_below=below, **further)


def _waves_and_freeboards(motion: _Motion) -> list[tuple[float, float]]:
    open_pools = [each.freeboard for each in motion.pools if each.flow.boundary.is_free.any()]
    return list(zip(motion.convective.waves if motion.convective else [], open_pools, strict=True))


def _earthquake(level: _Motion, upright: _Motion | None) -> Earthquake:
    shear, moment, below = np.linalg.norm([each.forces for each in level.parts], axis=0).tolist()
    sloshing = None
    if level.convective:
        wave, freeboard = max(_waves_and_freeboards(level), key=lambda each: each[0] - each[1])
        sloshing = _level_response(level.convective.part, wave=wave, freeboard=freeboard)
    return Earthquake(
        impulsive=_level_response(level.impulsive.part),
        convective=sloshing,
        vertical=upright and _response(upright.impulsive.part, force=float(upright.impulsive.part.forces[0])),
        base_shear=shear,
        moment=moment,
        moment_below=below,
        missing_mass=level.impulsive.missing_mass,
        pressure=tuple(_wall_pressures(level, upright)),
    )


def _heights_on_walls(motion: _Motion) -> Floats:
    """Not a number where the boundary is level."""
    found = [np.empty(0)]
    for pool in motion.pools:
        boundary, down = pool.flow.boundary, pool.liquid.down
        found.append(np.where(np.abs(boundary.normals @ down) < 0.9999, -boundary.points @ down, np.nan))
    return np.concatenate(found)


def _wall_pressures(level: _Motion, upright: _Motion | None) -> Iterator[WallPressure]:
    heights = _heights_on_walls(level)
    on_walls = np.flatnonzero(np.isfinite(heights))
    if not len(on_walls):
        return
    heights, sizes = heights[on_walls], np.zeros((3, len(on_walls)))
    sizes[: len(level.parts)] = [np.linalg.norm(each.pressures, axis=0)[on_walls] for each in level.parts]
    bands = np.digitize(heights, heights.min() + np.ptp(heights) * _BANDS)
    if upright:  # it has points of its own, and varies little but with the height
        own, pressures = _heights_on_walls(upright), np.linalg.norm(upright.impulsive.part.pressures, axis=0)
        order = np.argsort(own)[: np.isfinite(own).sum()]
        sizes[2] = np.interp(heights, own[order], pressures[order])
    combined = np.linalg.norm(sizes, axis=0)
    for band in np.unique(bands):
        point = np.argmax(np.where(bands == band, combined, -1))
        of_swing, of_waves, of_rise = sizes[:, point].tolist()
        yield WallPressure(
            height=float(heights[point]),
            impulsive=of_swing,
            convective=of_waves,
            vertical=of_rise,
            combined=float(combined[point]),
        )


def _remarks(model: Model, accelerations: Accelerations, motion: _Motion) -> Iterator[str]:
    anchored = "The supports also hold down. An unanchored tank lifts, which this linear theory leaves out."
    yield f"earthquake: its bed also pulls. {anchored}" if any(each.bed for each in model.supports) else Note(anchored)
    longest = max(motion.impulsive.part.strongest.period, motion.convective.longest_period if motion.convective else 0)
    if longest > accelerations.last_period * 1.001:
        yield (
            f"spectrum: it ends at {accelerations.last_period:g} s, but a mode has the period {longest:.3g} s. "
            f"Beyond its end it {accelerations.rule_beyond}, which may be too low; give a `table` that goes so far."
        )
    for wave, freeboard in _waves_and_freeboards(motion):
        if wave > freeboard:
            yield (
                f"earthquake: the wave rises by {wave:.3g}, but the freeboard is {freeboard:.3g}. The liquid SPILLS, "
                "or strikes the roof with forces that are not in these results."
            )
    if not motion.pools and any(isinstance(each, Liquid) for each in model.loads):
        yield "earthquake: the structure is shaken EMPTY. For a liquid to have mass, name its case as `under`."
    if any(isinstance(each, Solid) for each in model.loads):
        yield "earthquake: a bulk solid has NO MASS here, so the forces are far too low for a full silo."


def with_modes_combined(space: Space, results: Results) -> Results:
    """The case "earthquake" becomes the size of the combined response, and the standing one gets it added and taken."""
    summed, under = results.cases[EARTHQUAKE], results.model.analysis.under
    assert summed._modal_parts is not None
    parts, cases = summed._modal_parts(), dict(results.cases)
    plain = replace(summed, _modal_parts=None, _error_of_liquid=0.0, nozzles={}, applied_moment=None, coarsest=None)
    plain = replace(plain, error_estimate=summed.error_estimate + summed._error_of_liquid)
    cases[EARTHQUAKE] = _enveloped(space, plain, parts, None, 1)
    for mark, sign in (("+", 1), ("-", -1)) if under else ():
        name, standing = f"{under} {mark} {EARTHQUAKE}", cases[under or ""]
        error = max(plain.error_estimate, standing.error_estimate)
        cases[name] = _enveloped(space, replace(plain, name=name, error_estimate=error), parts, standing, sign)
    return replace(results, cases=Table(cases))


def _enveloped(
    space: Space, case: CaseResults, parts: Sequence[CaseResults], standing: CaseResults | None, sign: int
) -> CaseResults:
    numbers = {
        name: combined_numbers([getattr(each, name) for each in parts], standing and getattr(standing, name), sign)
        for name in ("applied", "reactions", "rings")
    }
    view = space.enveloped([each._view for each in parts], standing._view if standing else None, sign)
    return replace(case, _view=view, _is_envelope=True, **numbers)
