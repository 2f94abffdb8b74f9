"""Free vibration: of the empty structure, or under a case that stands and with its liquids."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fem.analyses.space import Space
from fem.analyses.standing import standing_stresses
from fem.model.loads import Liquid, Solid
from fem.model.model import Model
from fem.remarks import Note
from fem.results.answers import Eigenmode, LinearCase, Progress, Search
from fem.results.liquids import SloshingMode
from fem.results.results import Results, VibrationMode, remarked

if TYPE_CHECKING:
    from fem.liquid.pools import Pool

DEFAULT_MODES = 6
_MOST_NAMED = 6  # free motions


def vibration_mode(found: Eigenmode) -> VibrationMode:
    return VibrationMode(
        frequency=math.sqrt(found.value) / (2 * math.pi),
        harmonic=found.harmonic,
        error_estimate=found.error / 2,  # of a square root
        _view=found.view,
        _surfaces=found.surfaces,
        _error_of_liquid=found.error_of_liquid / 2,
    )


def with_errors_of_liquids(results: Results) -> Results:
    """Once the space has judged its mesh."""
    modes = (replace(each, error_estimate=each.error_estimate + each._error_of_liquid) for each in results.vibration)
    return replace(results, vibration=tuple(modes))


def sloshing_of(space: Space, search: Search) -> tuple[SloshingMode, ...]:
    if not space.structure.liquids:
        return ()
    return tuple(space.sloshing(max(search.modes, DEFAULT_MODES), search.harmonics))


def floor_notes(pools: "Sequence[Pool]") -> Iterator[str]:
    for label in dict.fromkeys(each.liquid.label for each in pools if each.has_floor_of_its_own):
        yield Note(f"{label}: no shell closes it below, so it stands on a rigid, flat floor.")


def _mass_remarks(model: Model, is_wet: bool) -> Iterator[str]:
    """A full tank swings several times slower than an empty one."""
    under, prestress = model.analysis.under, model.analysis.prestress
    stresses = f'under the stresses of "{under}"' if under and prestress else "of the unloaded structure"
    if is_wet:
        yield Note(f"The frequencies are {stresses}, with the mass of its liquid. No other load has a mass.")
        if any(isinstance(each, Solid) for each in model.loads):
            yield "A bulk solid has no mass in these frequencies."
    elif model.loads:
        text = "The frequencies are of the unloaded, empty structure: neither stress nor a liquid's mass counts."
        if under and prestress:
            text = f"The frequencies are {stresses}. No load has a mass, nor a liquid."
        if any(isinstance(each, Liquid) for each in model.loads):
            yield f"{text} For the full one, name the liquid's case as `under`."
        else:
            yield text if any(isinstance(each, Solid) for each in model.loads) else Note(text)


def with_vibration(space: Space, results: Results, cases: Mapping[str, LinearCase], progress: Progress) -> Results:
    model = space.structure.model
    search = Search(model.analysis.modes or DEFAULT_MODES, model.analysis.harmonics)
    spectrum = space.natural_modes(search._replace(standing=standing_stresses(model, cases, progress)), progress)
    remarks = [*spectrum.remarks, *_mass_remarks(model, is_wet=bool(space.structure.liquids))]
    remarks += floor_notes(space.pools(progress)) if space.structure.liquids else []
    if free := "; ".join(space.free_motions()[:_MOST_NAMED]):
        remarks.append(Note(f"These motions as a rigid body are free, and are left out of the modes: {free}."))
    modes, sloshing = tuple(map(vibration_mode, spectrum.modes)), sloshing_of(space, search)
    density = max((each.density for each in space.structure.liquids), default=0.0)
    results = replace(results, vibration=modes, sloshing=sloshing, unknowns=spectrum.unknowns, _liquid_density=density)
    return remarked(results, *remarks)
