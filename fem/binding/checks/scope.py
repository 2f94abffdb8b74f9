"""Which keys go with which kind of model, and with which analysis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import Field, fields
from functools import cache
from typing import Any

from fem.binding.checks.support_keys import pad_keys_of
from fem.errors import Findings
from fem.model.loads import Pipe, PointLoad
from fem.model.materials import Material, density_of
from fem.model.messages import label
from fem.model.model import Model, attachments_of, is_refined, vibrates
from fem.model.parts import FILE_KEYS, Probe
from fem.model.values.units import standard_gravity
from fem.remarks import Note

_OF_A_MESH = {"mesh", "merge", "refine", "fold_angle", "beams", "group", "flip", "axis"}
_OF_A_PROFILE = {
    *("points", "heads", "rings", "length", "from_", "to", "center", "semi_axes", "through", "curve", "rise"),
    *("courses", "throat", "bellows", "element", "lamellae", "vary", "along"),
}
_PLACES_ON_A_PROFILE = {"angle", "y", "z", "r"}  # of a probe or a point load


def _parts(model: Model) -> Iterator[tuple[str, Any]]:
    yield "", model
    for table in ("shells", "supports", "loads", "probes"):
        yield from (
            (f"{label(FILE_KEYS[table], index, part)}, ", part) for index, part in enumerate(getattr(model, table))
        )


@cache
def _foreign(kind: type, meshed: bool) -> list[Field[Any]]:
    of_a_profile = _OF_A_PROFILE | _PLACES_ON_A_PROFILE if issubclass(kind, Probe | PointLoad) else _OF_A_PROFILE
    return [each for each in fields(kind) if each.name in (of_a_profile if meshed else _OF_A_MESH)]


def check_keys(model: Model, findings: Findings) -> None:
    """Raises InputError for keys of another kind of model."""
    meshed = model.kind == "mesh"
    for part in attachments_of(model) if model.kind != "revolution" else ():
        findings.problems.append(f'{part.label}: it needs kind = "revolution"; drop it, or change `kind`')
    for index, support in enumerate(model.supports if model.kind != "revolution" else ()):
        findings.problems += [
            f'{label("support", index, support)}, {key}: pads stand round a circle, so it needs kind = "revolution"; '
            "drop it, or change `kind`"
            for key in pad_keys_of(support)[:1]
        ]
    if meshed and model.fold_angle is not None and not is_refined(model):
        findings.problems.append("fold_angle: it belongs to refine = true; add that, or drop it")
    for place, part in _parts(model):
        for each in _foreign(part.__class__, meshed):
            if getattr(part, each.name) != each.default:
                owner = 'is not for kind = "mesh"' if meshed else 'needs kind = "mesh"'
                mend = (
                    "a profile is always refined, so drop it" if each.name == "refine" else "drop it, or change `kind`"
                )
                findings.problems.append(f"{place}{FILE_KEYS.get(each.name, each.name)}: it {owner}; {mend}")
        problems = _probe_problems(part, meshed) if isinstance(part, Probe) else _place_problems(part, meshed)
        findings.problems += [place + each for each in problems]
    findings.raise_problems()


def _probe_problems(probe: Probe, meshed: bool) -> Iterator[str]:
    places = [key for key in ("at", "z", "r") if getattr(probe, key) is not None]
    if not places:
        yield "at: it is missing; add it" + ("" if meshed else ", or `z` or `r`")
    elif len(places) > 1 and not meshed:
        yield f"{places[1]}: `{places[0]}` sets the place too; keep one"
    elif probe.at is not None and isinstance(probe.at, float) == meshed:
        yield "at: must be " + ("a point [x, y, z]" if meshed else "a fraction of the shell's length")
    if not meshed and probe.on is None:
        yield "on: it is missing; name the shell"


def _place_problems(part: Any, meshed: bool) -> Iterator[str]:
    if meshed:
        return
    if not isinstance(getattr(part, "at", None), str | None):
        yield "at: must be the name of one of the [points]"
    moment = getattr(part, "moment", None)
    if not isinstance(part, Pipe) and (isinstance(moment, Mapping) or (moment is not None and part.type == "point")):
        yield 'moment: on a profile it is one number, of a load with type = "line"'


def check_analysis(model: Model, materials: Sequence[Material], findings: Findings) -> None:
    analysis, refuse = model.analysis.type, findings.problems.append
    if model.analysis.modes and analysis not in ("buckling", "vibration"):
        refuse('analysis, modes: it belongs to type = "buckling" or "vibration"; drop it')
    findings.problems += _standing_problems(model)
    findings.problems += _harmonics_problems(model)
    for name, material in model.materials.items():
        if (
            vibrates(model)
            and any(each is material for each in materials)
            and not density_of(material, standard_gravity(model.units))
        ):
            refuse(f'material "{name}": {analysis} needs a `density` above zero; add it')
    if analysis == "vibration" and not all(each.tension for each in model.supports):
        refuse("support, tension: a structure that may lift off has no natural modes; drop the key")
    if analysis == "earthquake" and not all(each.tension for each in model.supports):
        refuse(
            "support, tension: an unanchored tank lifts and rocks, which is outside this linear theory of earthquakes"
        )


def _standing_problems(model: Model) -> Iterator[str]:
    analysis = model.analysis
    if not analysis.prestress and (analysis.under is None or not vibrates(model)):
        yield 'analysis, prestress: it belongs to type = "vibration" or "earthquake" with `under`; drop it'
    if analysis.under and analysis.type == "buckling" and not all(each.tension for each in model.supports):
        yield (
            "analysis, under: on a bed without tension the contact changes as the load grows, which linear buckling "
            'cannot follow; use type = "nonlinear"'
        )


def _harmonics_problems(model: Model) -> Iterator[str]:
    if model.analysis.harmonics is None:
        return
    if model.kind in ("mesh", "strip"):
        yield f'analysis, harmonics: kind = "{model.kind}" has no waves around or along to count; drop the key'
    elif attachments_of(model):
        yield "analysis, harmonics: an attachment mixes all harmonics; drop the key"
    elif any(each.count for each in model.supports):
        yield "analysis, harmonics: pads by `count` mix the harmonics; drop the key"
    elif model.analysis.type in ("linear", "limit", "earthquake"):
        yield 'analysis, harmonics: it belongs to type = "buckling", "vibration", "nonlinear" or "collapse"; drop it'


def harmonics_notes(model: Model) -> Iterator[str]:
    if harmonics := model.analysis.harmonics:
        chosen = ", ".join(map(str, sorted(set(harmonics))))
        yield Note(f"Only the harmonic(s) {chosen} are searched. Another may have a LOWER mode.")
