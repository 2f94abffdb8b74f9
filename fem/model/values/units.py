"""A model's unit set, and values that are written with a unit of their own."""

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from fem.model.values.quantities import read_quantity, unit_after
from fem.model.values.spellings import UnitPowers, factors_of, without_datum

if TYPE_CHECKING:
    from pint import UnitRegistry

STANDARD_GRAVITY = 9.80665  # m/s^2
_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237 * STANDARD_GRAVITY

# The usual units in SI, with their powers of length, force, time and temperature: most models need not wait for pint.
_USUAL = {
    name: (size, powers)
    for powers, sizes in {
        (1, 0, 0, 0): {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": _INCH, "ft": _FOOT, "thou": _INCH / 1000},
        (0, 1, 0, 0): {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "kip": 1000 * _POUND},
        (-2, 1, 0, 0): {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "mbar": 100.0, "bar": 1e5},
        (-3, 1, 0, 0): {"water_column": 1000 * STANDARD_GRAVITY},
        (-1, 1, 2, 0): {"kg": 1.0},
        (0, 0, 0, 1): {"K": 1.0},
    }.items()
    for name, size in sizes.items()
}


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
PERIOD = Dimension("a period", "0.5 s", time=1)
ANGULAR_SPEED = Dimension("an angular speed", "3000 rpm", time=-1)
TEMPERATURE = Dimension("a temperature difference", "30 K", temperature=1)
EXPANSION = Dimension("a strain per degree", "1.2e-5 1/K", temperature=-1)
CONDUCTIVITY = Dimension("a thermal conductivity", "45 W/m/K", force=1, time=-1, temperature=-1)
FILM = Dimension("a film coefficient", "10 W/m^2/K", force=1, length=-1, time=-1, temperature=-1)
DEGREES = Dimension("an angle", "30 deg")
RADIANS = Dimension("a rotation", "0.5 deg")

_DIMENSIONS = (
    LENGTH, AREA, INERTIA, FORCE, MOMENT, LINE_FORCE, STRESS, UNIT_WEIGHT, DENSITY,
    ACCELERATION, PERIOD, ANGULAR_SPEED, TEMPERATURE, EXPANSION, CONDUCTIVITY, FILM, DEGREES,
)  # fmt: skip


@dataclass(frozen=True)
class Units:
    """The units of bare numbers and of all results. Time is in seconds, temperature differences in kelvin."""

    length: str
    force: str


def size_in_si(units: Units, dimension: Dimension) -> float:
    """How many SI units one of this set is. Raises ValueError if the set is not a length and a force."""
    return _size(units.length, LENGTH) ** dimension.length * _size(units.force, FORCE) ** dimension.force


def standard_gravity(units: Units | None) -> float | None:
    return STANDARD_GRAVITY / size_in_si(units, ACCELERATION) if units else None


def convert(text: str, dimension: Dimension, units: Units | None) -> float:
    """The number that `text`, such as "15 cm", is in `units`."""
    if unit_after(text) is None:
        raise ValueError(f'"{text}" is not a number with a unit; write it like "{dimension.example}"')
    number, unit = read_quantity(text)
    if not unit:
        raise ValueError(f'"{text}" has no unit; write {number:.12g} without quotes, or like "{dimension.example}"')
    if units is None:
        raise ValueError(
            f'"{text}" has a unit, but the model has no `units`; '
            'add a line such as units = { length = "m", force = "kN" } at the top'
        )
    value = number * (_size(unit, dimension) / size_in_si(units, dimension))
    return math.degrees(value) if dimension is DEGREES else value


def celsius(text: str, units: Units | None) -> float:
    """The reading of a thermometer, such as "700 degF", in degrees Celsius."""
    kelvins, unit = convert(text, TEMPERATURE, units), read_quantity(text).unit
    ((name, _),) = _factors(unit, TEMPERATURE)
    zero = _registry().Quantity(0.0, _registry().get_name(name)).to("degC").magnitude
    return round(float(zero) + kelvins, 10)


@cache
def is_unit_of(unit: str, dimension: Dimension) -> bool:
    try:
        _size(unit, dimension)
    except ValueError:
        return False
    return True


def is_unit(text: str) -> bool:
    """Of anything that a model measures, or of an absolute pressure."""
    return _is_absolute(text) or any(is_unit_of(text, each) for each in _DIMENSIONS)


def check_unit(unit: str) -> None:
    """Raises ValueError unless some value of a model may have this unit."""
    _refuse_absolute(unit)
    if not is_unit(unit):
        raise ValueError(f'"{unit}" is not the unit of any value of a model; write it like "mm" or "kN/m^2"')


def is_fahrenheit(unit: str) -> bool:
    """Whether a temperature or an expansion counts in degrees of Fahrenheit's size."""
    names = [name for name, _ in _factors(unit, TEMPERATURE) if is_unit_of(name, TEMPERATURE)]
    return any(math.isclose(_size(name, TEMPERATURE), 5 / 9) for name in names)


@cache
def _registry() -> "UnitRegistry[Any]":
    import pint  # takes longer than a solve

    registry: UnitRegistry[Any] = pint.UnitRegistry(on_redefinition="ignore")
    for definition in (
        "water_column = 1000 * kgf / m ** 3",  # by convention, whatever the water's temperature
        "kp = kgf",
        "kNm = kN * m",
        "Nm = N * m",
        "Nmm = N * mm",
    ):
        registry.define(definition)
    return registry


def _factors(unit: str, dimension: Dimension) -> UnitPowers:
    """Some names mean one thing or another, by what is measured."""
    meanings = {} if dimension is DENSITY else {"lb": "lbf"}
    if dimension is LENGTH:
        meanings |= {"M": "m", "CM": "cm", "MM": "mm"}  # in a heading that is all capitals
    if dimension.temperature:
        meanings |= {"F": "degF", "C": "degC"}
    if dimension in (DEGREES, RADIANS):
        meanings |= {"'": "arcminute", '"': "arcsecond"}
    else:
        meanings |= {"'": "ft", '"': "in"}
    return [(meanings.get(name, name), power) for name, power in factors_of(unit)]


def _is_absolute(unit: str) -> bool:
    rest, datum = without_datum(unit)
    return datum == "absolute" and is_unit_of(rest, STRESS)


def _refuse_absolute(unit: str) -> None:
    if _is_absolute(unit):
        raise ValueError(
            f'"{unit}" is an absolute pressure, but a wall carries the difference between its faces. Subtract the '
            "pressure on the other face (the atmosphere is 14.7 psi or 1.013 bar), and give that gauge pressure"
        )


@cache
def _size(unit: str, dimension: Dimension) -> float:
    """One `unit` in SI."""
    if dimension is STRESS:
        _refuse_absolute(unit)
        rest, datum = without_datum(unit)
        if datum == "gauge":
            return _size(rest, dimension)
    factors = _factors(unit, dimension)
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

    registry, factors = _registry(), _factors(unit, dimension)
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
