"""What a model remembers of how it was written, so that a changed copy warns of the same doubts while they hold."""

from dataclasses import dataclass


class WithUnit(float):
    """A converted number that knows the unit it was written in. Any other number of a model was bare."""

    __slots__ = ("unit",)
    unit: str

    def __new__(cls, value: float, unit: str = "") -> "WithUnit":
        number = super().__new__(cls, value)
        number.unit = unit
        return number


class PointList(list[tuple[float, float]]):
    """Points from a file, with the `warnings` of reading it."""

    warnings: tuple[str, ...] = ()


class RowList(list[tuple[float, ...]]):
    """The same of a survey."""

    warnings: tuple[str, ...] = ()


class PointTuple(tuple[tuple[float, float], ...]):
    """Either within a model."""

    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Guess:
    """That a file's encoding was guessed. It holds until all the `texts` that may be garbled are replaced, if any."""

    warning: str
    texts: tuple[str, ...] = ()
