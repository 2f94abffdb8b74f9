"""From a model's imperfections to their deviations. Those of a buckling mode need a solve, and come later."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from fem.binding.cases import Case
from fem.binding.imperfections.deviations import Dent, Deviation, OutOfRound, WeldDepression, in_profile
from fem.binding.imperfections.sites import Site
from fem.binding.loads import Walls
from fem.errors import Findings, InputError, listing, look_up
from fem.model.imperfections import KEYS_OF_TYPES, Imperfection
from fem.model.messages import label
from fem.model.model import Model, file_fields
from fem.remarks import Note

# Of the half wave of bending. It makes Hutchinson's dimple of a sphere, 1.5 sqrt(R t / sqrt(1 - nu^2)).
_DENT_WIDTH = 1.5 * 3**0.25 / np.pi
_STEEPEST = 0.5  # of a depth against a width


class Sites(Walls, Protocol):
    def site(self, imperfection: Imperfection) -> Site: ...


def bind_imperfections(model: Model, walls: Sites, cases: Sequence[Case], findings: Findings) -> list[Deviation]:
    deviations = []
    for index, each in enumerate(model.imperfections):
        name = label("imperfection", index, each)
        with findings.at(name):
            _check_keys(each, model)
            findings.warnings += [f"{name}: {text}" for text in getattr(each.rows, "warnings", ())]
            if each.type == "mode":
                case_of_mode(each, model, cases)
            elif (deviation := _deviation(each, model, walls, name, findings.warnings)) and each.amplitude != 0:
                deviations.append(deviation)
    return deviations


def _check_keys(imperfection: Imperfection, model: Model) -> None:
    kind, own = imperfection.type, KEYS_OF_TYPES[imperfection.type]
    for key in (each.name for each in file_fields(imperfection)):
        if getattr(imperfection, key) is not None and key not in (*own, "type", "amplitude"):
            raise InputError(f'`{key}` is not for type = "{kind}", which takes {listing(("amplitude", *own))}; drop it')
    needed = "rows" if kind == "table" else "amplitude"
    if getattr(imperfection, needed) is None:
        raise InputError(f"the key `{needed}` is missing; add it")
    if kind == "out-of-round" and model.kind in ("strip", "prism"):
        raise InputError(f'kind = "{model.kind}" is not round; use a "table" or a "mode"')
    if kind == "out-of-round" and imperfection.waves in (0, 1) and not (imperfection.waves and imperfection.by_height):
        raise InputError("`waves` must be 2 or more; one wave, a leaning axis, needs `by_height`")
    if "at" not in own:
        return
    place = imperfection.place
    if model.kind == "mesh":
        if (
            not isinstance(imperfection.at, Sequence)
            or place.keys() & {"z", "r"}
            or imperfection.angle
            or imperfection.y
        ):
            raise InputError("in a mesh its place is a point; write at = [x, y, z]")
    elif "on" not in place or len(place) != 2 or isinstance(imperfection.at, Sequence):
        raise InputError("it needs a place: `on` a shell, with one of the fraction `at`, `z` and `r`")


def case_of_mode(imperfection: Imperfection, model: Model, cases: Sequence[Case]) -> str:
    """The case whose buckling gives it its shape."""
    own = dict.fromkeys(
        [*(each.case for each in model.loads), *(part for each in cases for part in each.factors), *model.combinations]
    )
    own.pop(model.analysis.under or "", None)
    if imperfection.case is not None:
        look_up("case", imperfection.case, own)
        return imperfection.case
    growing = [each.name for each in cases if each.name in own and (each.under or not model.analysis.under)]
    if len(growing) != 1:
        raise InputError(
            f"name the `case` whose buckling mode is meant, out of {listing(own) or 'none yet: add a load'}"
        )
    return growing[0]


def _deviation(imperfection: Imperfection, model: Model, walls: Sites, name: str, remarks: list[str]) -> Deviation:
    amplitude = imperfection.amplitude or 0.0
    if imperfection.type in ("weld", "dent"):
        site = walls.site(imperfection)
        width = imperfection.width or (site.half_wave or 0) * (_DENT_WIDTH if imperfection.type == "dent" else 1)
        if not width:
            raise InputError("the wall is flat there, so it has no natural width; give `width`")
        if abs(amplitude) > _STEEPEST * width:
            raise InputError(
                f"a depth of {amplitude:g} on a `width` of {width:.4g} is a fold; check the units, or widen it"
            )
        remarks.append(
            Note(f"{name}: it is {amplitude / site.thickness:.3g} thicknesses deep, with a `width` of {width:.4g}.")
        )
        if imperfection.type == "dent":
            return Dent(site.position, amplitude * site.inward, width, model.kind)
        return _weld(site, amplitude, width, revolved=model.kind in ("revolution", "mesh"))
    outline = walls.outline(walls.walls_named(imperfection.on))
    if imperfection.type == "table":
        from fem.binding.imperfections.survey import survey_of

        return survey_of(imperfection, outline, model.kind)
    if not outline.is_round:
        raise InputError("the wall does not run round the axis z")
    radius, waves = float(outline.radius.max()), imperfection.waves or 2
    if abs(amplitude) * waves > _STEEPEST * radius:
        raise InputError(f"an `amplitude` of {amplitude:g} is too much for a radius of {radius:g}; check its unit")
    by_height = np.array(imperfection.by_height or [(0.0, 1.0)])
    if np.any(np.diff(by_height[:, 0]) == 0):
        raise InputError("a step in `by_height` would tear the wall; give each height once")
    return OutOfRound(amplitude / radius, waves, np.radians(imperfection.angle or 0), by_height)


def _weld(site: Site, amplitude: float, half_wave: float, revolved: bool) -> WeldDepression:
    (center,), (outward,) = in_profile(site.position[None], revolved)
    inward = np.array([site.inward @ outward, site.inward[2]])
    if revolved and (center[0] < half_wave / 10 or np.linalg.norm(inward) < 0.9):
        raise InputError('a weld runs round the axis z, and cannot there; use a "dent"')
    return WeldDepression(center, amplitude * inward / np.linalg.norm(inward), half_wave, revolved)
