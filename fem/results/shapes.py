"""A deformed shape with all its fields, which can be read at any place: a load case or a mode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

from numpy.typing import ArrayLike

from elements.sections.readings import VON_MISES
from fem.model.model import Model
from fem.results.fields import FACES
from fem.results.liquids import LiquidSurface
from meshes.arrays import Floats


@dataclass(frozen=True)
class Peak:
    """An extreme value on the shell `on`, `at` a fraction of its length, which is the `position` (r, z).

    In a mesh, both `at` and `position` are the point (x, y, z).
    """

    value: float
    on: str
    at: Any
    position: tuple[float, ...]
    face: str | None = None
    angle: float | None = None  # in degrees, if the field varies around
    y: float | None = None  # on a prism
    case: str | None = None  # in an envelope over the cases


@dataclass(frozen=True)
class Extremes:
    min: Peak
    max: Peak


class View(Protocol):
    """How a discretisation's fields are read."""

    @property
    def model(self) -> Model: ...

    @property
    def size(self) -> float: ...

    @property
    def reading_names(self) -> tuple[str, ...]:
        """The further fields of built-up walls."""

    def at(
        self, on: str | None, at: ArrayLike, angle: ArrayLike | None, y: ArrayLike | None, axis: ArrayLike | None
    ) -> dict[str, Any]: ...

    def along(self, on: str, angle: ArrayLike | None, y: ArrayLike | None) -> dict[str, Floats]: ...

    def probes(self) -> Mapping[str, Mapping[str, float]]: ...

    def peak(self, name: str | None, on: str | Sequence[str] | None) -> Peak:
        """With no name, of the displacement."""

    @property
    def field_names(self) -> list[str]: ...

    def thickness_at(self, peak: Peak) -> float: ...

    def extremes(self, names: Sequence[str], on: str | Sequence[str] | None) -> list[Peak]:
        """The minimum and then the maximum, of each field in turn."""


def _face_of(field: str) -> str | None:
    return next((face for face in FACES if field.endswith(face)), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Shape:
    _view: View = field(repr=False)
    _surfaces: Sequence[LiquidSurface] = field(default=(), repr=False)  # of the liquids that move with it
    _error_of_liquid: float = field(default=0.0, repr=False)  # that is yet to join its estimate

    def at(
        self,
        on: str | None,
        at: ArrayLike,
        *,
        angle: ArrayLike | None = None,
        y: ArrayLike | None = None,
        axis: ArrayLike | None = None,
    ) -> dict[str, Any]:
        """Every field at the fraction `at` of a shell's arc length, and at `angle` (default 0) or `y` (mid-span).

        Numbers give floats. Arrays give arrays, with the axes of `at` and then those of `angle` or `y`.
        In a mesh, `at` is a point [x, y, z], `on` may be None, and the projection of `axis` is the direction s.
        """
        return self._view.at(on, at, angle, y, axis)

    def along(self, on: str, *, angle: ArrayLike | None = None, y: ArrayLike | None = None) -> dict[str, Floats]:
        """Every field as an array along a shell, closer where the fields change fast; in a mesh, at its nodes."""
        return self._view.along(on, angle, y)

    def peak(self, name: str, on: str | Sequence[str] | None = None) -> Peak:
        """The value of a field that is largest in size, with its sign, on some shells or on all."""
        return replace(self._view.peak(name, on), face=_face_of(name))

    def range(self, name: str, on: str | Sequence[str] | None = None) -> Extremes:
        """The `min` and the `max` of a field, each with its place, on some shells or on all."""
        return self._ranges([name], on)[name]

    def _ranges(self, names: Sequence[str], on: str | Sequence[str] | None = None) -> dict[str, Extremes]:
        """Faster than one by one."""
        known = self._known_ranges.setdefault(on if on is None or isinstance(on, str) else tuple(on), {})
        if missing := [each for each in names if each not in known]:
            found = self._view.extremes(missing, on)
            for name, *ends in zip(missing, found[::2], found[1::2], strict=True):
                known[name] = Extremes(*(replace(each, face=_face_of(name)) for each in ends))
        return {each: known[each] for each in names}

    @cached_property
    def _known_ranges(self) -> dict[Any, dict[str, Extremes]]:
        return {}

    @cached_property
    def max_von_mises(self) -> Peak:
        of_faces = max((self.peak(f"von_mises_{face}") for face in FACES), key=lambda peak: peak.value)
        within = self.peak(VON_MISES) if self._view.reading_names else of_faces
        return within if within.value > (1 + 1e-9) * of_faces.value else of_faces

    @cached_property
    def max_displacement(self) -> Peak:
        return self._view.peak(None, None)

    @cached_property
    def probes(self) -> Mapping[str, Mapping[str, float]]:
        return self._view.probes()
