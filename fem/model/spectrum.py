"""The response spectrum of an earthquake, as the user gives it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from fem.model.parts import Part
from fem.model.values import units
from fem.model.values.readers import Direction, count, keyword, list_of, not_negative, number, positive, read_by, row
from fem.model.values.units import Units

EUROCODE, ASCE = "EN 1998-1", "ASCE 7"
# The keys that each shape needs. A table has no shape.
KEYS_OF_SHAPES = {None: ("table",), EUROCODE: ("type", "ground", "acceleration"), ASCE: ("S_DS", "S_D1", "T_L")}

_period = not_negative(units.PERIOD)
_Damping = Annotated[float, read_by(number(None, "a share such as 0.05, up to 0.3", lambda value: 0 < value <= 0.3))]
_InG = Annotated[float, read_by(number(None, "in g, above 0 and up to 10", lambda value: 0 < value <= 10))]
_read_table = list_of(
    row("[period, acceleration]", _period, not_negative(units.ACCELERATION)), "[[period, acceleration], ...]", most=2000
)
_read_share = number(None, "true, or a share of the horizontal spectrum", lambda value: 0 < value <= 2)


def _read_vertical(value: Any, unit_set: Units | None) -> Any:
    return value if isinstance(value, bool) else _read_share(value, unit_set)


@dataclass(frozen=True, kw_only=True)
class Spectrum(Part):
    """An elastic response spectrum: a `table`, or the `shape` "EN 1998-1" or "ASCE 7" with its parameters."""

    table: Annotated[Sequence[Sequence[float]], read_by(_read_table)] | None = None
    shape: Annotated[str, read_by(keyword("shape of spectrum", EUROCODE, ASCE))] | None = None
    type: Annotated[int, read_by(count(2))] | None = None
    ground: Annotated[str, read_by(keyword("type of ground", *"ABCDE"))] | None = None
    acceleration: Annotated[float, read_by(positive(units.ACCELERATION))] | None = None
    S_DS: _InG | None = None
    S_D1: _InG | None = None
    T_L: Annotated[float, read_by(positive(units.PERIOD))] | None = None
    damping: _Damping = 0.05
    sloshing_damping: _Damping = 0.005
    direction: Direction = (1.0, 0.0, 0.0)
    vertical: Annotated[bool | float, read_by(_read_vertical)] = False
