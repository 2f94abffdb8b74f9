"""A model's unit set, and values that are written with a unit of their own."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pint import UnitRegistry

STANDARD_GRAVITY = 9.80665  # m/s^2

# The usual units in SI, with their powers of length, force, time and temperature: most models need not wait for pint.
_USUAL = {
    name: (size, powers)
    for powers, sizes in {
        (1, 0, 0, 0): {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048},
        (0, 1, 0, 0): {"N": 1.0, "kN": 1e3, "MN": 1e6},
        (-2, 1, 0, 0): {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "mbar": 100.0, "bar": 1e5},
        (-1, 1, 2, 0): {"kg": 1.0},
        (0, 0, 0, 1): {"K": 1.0},
    }.items()
    for name, size in sizes.items()
}

_QUANTITY = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL | re.ASCII)
_FACTOR = re.compile(r"\s*([*/]?)\s*([A-Za-z_\u00b5\u03bc\u00b0]+|1(?=\s*/))(?:\s*\^?\s*(-?[1-9])(?!\d))?\s*")
_PLAIN = str.maketrans("\u00b9\u00b2\u00b3\u2074\u207b\u2212\u00b7\u22c5\u00a0\u202f", "1234--**  ")


@dataclass(frozen=True)
class Dimension:
    name: str
    example: str
    length: int = 0
    force: int = 0
    time: int = 0
    temperature: int = 0


LENGTH = Dimension("a length", "15 cm", length=1)
AREA = Dimension("an area", "40 cm^2", length=2)
INERTIA = Dimension("a second moment of area", "800 cm^4", length=4)
FORCE = Dimension("a force", "20 kN", force=1)
MOMENT = Dimension("a moment", "20 kN*m", force=1, length=1)
LINE_FORCE = Dimension("a force per length", "20 kN/m", force=1, length=-1)
LINE_MOMENT = Dimension("a moment per length", "20 kN*m/m", force=1)
STRESS = Dimension("a force per area", "200 MPa", force=1, length=-2)
UNIT_WEIGHT = Dimension("a force per volume", "10 kN/m^3", force=1, length=-3)
DENSITY = Dimension("a mass per volume", "7850 kg/m^3", force=1, length=-4, time=2)
ACCELERATION = Dimension("an acceleration", "9.81 m/s^2", length=1, time=-2)
ANGULAR_SPEED = Dimension("an angular speed", "3000 rpm", time=-1)
TEMPERATURE = Dimension("a temperature difference", "30 K", temperature=1)
EXPANSION = Dimension("a strain per degree", "1.2e-5 1/K", temperature=-1)
DEGREES = Dimension("an angle", "30 deg")
RADIANS = Dimension("a rotation", "0.5 deg")


@dataclass(frozen=True)
class Units:
    """The units of bare numbers and of all results. Time is in seconds, temperature differences in kelvin."""

    length: str
    force: str


def size_in_si(units: Units, dimension: Dimension) -> float:
    """How many SI units one of this set is. Raises ValueError if the set is not a length and a force."""
    return _size(units.length, LENGTH) ** dimension.length * _size(units.force, FORCE) ** dimension.force


def convert(text: str, dimension: Dimension, units: Units | None) -> float:
    """The number that `text`, such as "15 cm", is in `units`."""
    match = _QUANTITY.fullmatch(text.translate(_PLAIN).strip())
    if not match:
        raise ValueError(f'"{text}" is not a number with a unit; write it like "{dimension.example}"')
    number, unit = read_number(match[1]), match[2]
    if not unit:
        raise ValueError(f'"{text}" has no unit; drop the quotes, or write it like "{dimension.example}"')
    if units is None:
        raise ValueError(
            f'"{text}" has a unit, but the model has no `units`; '
            'add a line such as units = { length = "m", force = "kN" } at the top'
        )
    value = number * _size(unit, dimension) / size_in_si(units, dimension)
    return math.degrees(value) if dimension is DEGREES else value


def read_number(text: str) -> float:
    """Takes a decimal comma too, unless it could as well separate thousands."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f'"{text}" is ambiguous; write {text.replace(",", "")} or {text.replace(",", ".")}')
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f'"{text}" is not a number; write it with one decimal point and no other marks') from None


@cache
def _registry() -> "UnitRegistry[Any]":
    import pint  # takes longer than a solve

    registry: UnitRegistry[Any] = pint.UnitRegistry(on_redefinition="ignore")
    for definition in (
        "psf = lbf / ft ** 2",
        "ksf = kip / ft ** 2",
        "pcf = lbf / ft ** 3",
        "kp = kgf",
        "kNm = kN * m",
        "Nm = N * m",
        "Nmm = N * mm",
    ):
        registry.define(definition)
    return registry


def _factors(unit: str) -> list[tuple[str, int]]:
    """Names and powers. A strict grammar, because pint would evaluate any arithmetic in the text."""
    text, position = unit.translate(_PLAIN).replace("**", "^"), 0
    factors: list[tuple[str, int]] = []
    while position < len(text) and len(factors) < 8 and (match := _FACTOR.match(text, position)):
        if match[2] != "1":
            factors.append((match[2], int(match[3] or 1) * (-1 if match[1] == "/" else 1)))
        position = match.end()
    if position < len(text) or not factors:
        raise ValueError(f'cannot read the unit "{unit}"; write it like "kN/m^2"')
    return factors


@cache
def _size(unit: str, dimension: Dimension) -> float:
    """One `unit` in SI."""
    factors = _factors(unit)
    if all(name in _USUAL for name, _ in factors):
        powers = tuple(sum(_USUAL[name][1][base] * power for name, power in factors) for base in range(4))
        if (
            any(powers)
            and powers == (dimension.length, dimension.force, dimension.time, dimension.temperature)
            and dimension is not ANGULAR_SPEED
        ):
            return math.prod(_USUAL[name][0] ** power for name, power in factors)
    return _size_by_pint(unit, dimension)


def _size_by_pint(unit: str, dimension: Dimension) -> float:
    import pint

    registry, factors = _registry(), _factors(unit)
    quantity = registry.Quantity(1.0)
    for name, power in factors:
        if name in ("mPa", "Mm", "ton", "tons"):
            raise ValueError(f'"{name}" is too easily meant otherwise; write MPa or Pa, mm or m, tf or kip')
        try:
            one = registry.Quantity(1.0, registry.get_name("deg" if name == "\u00b0" else name))
            # The difference of two readings: a rise in Celsius or Fahrenheit carries no offset.
            quantity = quantity * (one - registry.Quantity(0.0, one.units)) ** power
        except (pint.PintError, ValueError):
            raise ValueError(f'unknown unit "{name}"; units are case-sensitive, as in "{dimension.example}"') from None
    wanted = registry.Unit("m") ** dimension.length * registry.Unit("N") ** dimension.force
    wanted = wanted * registry.Unit("s") ** dimension.time * registry.Unit("K") ** dimension.temperature
    if quantity.dimensionality != wanted.dimensionality:
        is_mass = (quantity * registry.Quantity(1, "m/s^2")).dimensionality == wanted.dimensionality
        hint = "; for a mass that stands for its weight write kgf, tf or lbf" if is_mass else ""
        raise ValueError(f'"{unit}" is not the unit of {dimension.name}, as in "{dimension.example}"{hint}')
    size = float(quantity.to(wanted).magnitude)
    if dimension is ANGULAR_SPEED and "radian" not in str(quantity.to_root_units().units):
        if "hertz" not in str(quantity.units):
            raise ValueError(f'"{unit}" may count turns or radians; write rpm, Hz or rad/s')
        size *= 2 * math.pi
    return size
