"""Units and numbers as people read them."""

from collections.abc import Sequence

import numpy as np

from fem.model.values.units import STRESS, Units, size_in_si
from fem.results.shapes import Peak

_MASSES = {("m", "N"): "kg", ("m", "kN"): "t", ("mm", "N"): "t"}


def unit_of(field: str, units: Units | None) -> str:
    """The unit of a result field, or of "force", "moment", "mass" or "acceleration". Empty in a model without units."""
    if field.startswith("rotation"):
        return "rad"
    if units is None or field.startswith(("plastic_strain", "tsai_wu")):
        return ""
    length, force = units.length, units.force
    kind = field.split("_")[0]
    by_kind = {
        "N": f"{force}/{length}",
        "Q": f"{force}/{length}",
        "M": f"{force} {length}/{length}",
        "force": force,
        "moment": f"{force} {length}",
        "mass": _MASSES.get((length, force), f"{force} s^2/{length}"),
        "acceleration": f"{length}/s^2",
    }
    return f"{force}/{length}^2" if kind in ("sigma", "von") else by_kind.get(kind, length)


def figure(value: float) -> str:
    """Four digits or more, and no exponent for the sizes that engineers meet."""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e8 else f"{value + 0.0:.4g}"


def amount(value: float, field: str, units: Units | None) -> str:
    return f"{figure(value)} {unit_of(field, units)}".strip()


def stress(value: float, units: Units | None) -> str:
    """In the model's units, and where those are metric also in MPa."""
    text = amount(value, "sigma", units)
    if units and units.length in ("m", "cm"):
        text += f" = {figure(value * size_in_si(units, STRESS) / 1e6)} MPa"
    return text


def coordinates(position: Sequence[float], size: float) -> str:
    return f"[{', '.join(map(figure, np.round(position, 5 - int(np.log10(size)))))}]"


def place_of(peak: Peak, size: float) -> str:
    along = f"{peak.at:.3g} of its length, " if isinstance(peak.at, float) else ""
    face = f"{peak.face} face of " if peak.face else ""
    across = "".join(
        f", {name} {round(value, 3):.4g}" for name, value in (("angle", peak.angle), ("y", peak.y)) if value is not None
    )
    return f'{face}"{peak.on}" at {along}{coordinates(peak.position, size)}{across}'


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(each if each.isprintable() or each in "\n\u00a0" else repr(each)[1:-1] for each in text)


def with_unit(text: str, unit: str) -> str:
    return f"{text} [{unit}]" if unit else text


def plain(text: str) -> str:
    """Users' text in a picture, where an unescaped dollar sign would start a formula."""
    return printable(text).replace("$", r"\$")
