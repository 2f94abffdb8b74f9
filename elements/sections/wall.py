"""The sections of a whole structure, evaluated for many elements at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elements.arrays import Floats
from elements.sections.readings import VON_MISES
from elements.sections.section import Bounds, FaceStresses, Mass, Rise, Section, summed_faces


class Sections:
    """That of each shell. Most shells share theirs with others, so the work goes by distinct section."""

    def __init__(self, of_shells: Sequence[Section]) -> None:
        numbers = {section: number for number, section in enumerate(dict.fromkeys(of_shells))}
        self.distinct = list(numbers)
        self._number = np.array([numbers[each] for each in of_shells])

    def __getitem__(self, shell: int) -> Section:
        return self.distinct[self._number[shell]]

    def wall(self, shell: NDArray[np.intp], thickness: Floats, radius: Callable[[], Floats] | None = None) -> "Wall":
        """`shell` is that of each element, and `thickness` is (element, ...). So is `radius`, if it is asked for."""
        radii = radius() if radius and any(each.needs_radius for each in self.distinct) else None
        return Wall(self.distinct, self._number[shell], thickness, radius=radii)

    @property
    def reading_names(self) -> tuple[str, ...]:
        return _reading_names(self.distinct)


def _reading_names(sections: Sequence[Section]) -> tuple[str, ...]:
    names = [name for each in sections for name in each.reading_names]
    return tuple(dict.fromkeys([VON_MISES, *names])) if names else ()


@dataclass(frozen=True, eq=False)
class Wall:
    """The wall at the points of some elements. It has the methods of a `Section`, and knows the thickness."""

    sections: Sequence[Section]
    numbers: NDArray[np.intp]  # of each element's section
    thickness: Floats  # (element, ...)
    ratio: Floats | None = field(default=None, kw_only=True)  # that heat puts on the stiffness at those points
    radius: Floats | None = field(default=None, kw_only=True)  # of those points, if a section needs it

    @cached_property
    def isotropic(self) -> bool:
        return all(each.isotropic for each in self.sections)

    @property
    def reading_names(self) -> tuple[str, ...]:
        return _reading_names(self.sections)

    def part(self, elements: Any, points: Any = slice(None)) -> "Wall":
        """Both are indices."""
        ratio, radius = (None if each is None else each[elements][:, points] for each in (self.ratio, self.radius))
        return Wall(
            self.sections, self.numbers[elements], self.thickness[elements][:, points], ratio=ratio, radius=radius
        )

    def heated(self, mean_rise: Floats) -> "Wall":
        """With the stiffness that it has at this temperature."""
        return replace(self, ratio=self._gathered(lambda section, rows: section.stiffness_ratio(mean_rise[rows])))

    def stiffness(self) -> Floats:
        cold = self._gathered(lambda section, rows: section.stiffness(self.thickness[rows]))
        return cold if self.ratio is None else self.ratio[..., None, None] * cold

    @cached_property
    def bounds(self) -> Bounds:
        cold = self._gathered(lambda section, rows: section.bounds(self.thickness[rows]))
        return cold if self.ratio is None else Bounds(*(self.ratio * each for each in cold))

    @cached_property
    def middle(self) -> Floats | None:
        """None if strains and moments refer to the middle of the wall everywhere."""
        if all(each.middle(np.ones(1)) is None for each in self.sections):
            return None

        def offset(section: Section, rows: Any) -> Floats:
            middle = section.middle(self.thickness[rows])
            return np.zeros(self.thickness[rows].shape) if middle is None else middle

        return self._gathered(offset)

    @property
    def modulus(self) -> Floats:
        """About the stress per strain, to judge what counts as a small stress."""
        cold = self._gathered(lambda section, rows: section.modulus(self.thickness[rows]))
        return cold if self.ratio is None else self.ratio * cold

    def mass(self) -> Mass:
        return self._gathered(lambda section, rows: section.mass(self.thickness[rows]))

    def weight(self, gravity: float | None) -> Floats:
        return self._gathered(lambda section, rows: section.weight(self.thickness[rows], gravity))

    def free_strain(self, rise: Rise) -> Floats:
        mean, step = (np.broadcast_to(each, self.thickness.shape) for each in rise)
        return self._gathered(
            lambda section, rows: section.free_strain(self.thickness[rows], Rise(mean[rows], step[rows]))
        )

    def face_stresses(self, forces: Sequence[Floats], rise: Rise | None = None) -> FaceStresses:
        """Each of `forces` and of `rise` is (element, ...), and broadcasts against the thickness."""

        def of_section(section: Section, rows: Any) -> FaceStresses:
            faces = section.face_stresses(self.thickness[rows], [each[rows] for each in forces])
            if rise is None or not np.any(rise):
                return faces
            return summed_faces(faces, section.heat_stresses(self.thickness[rows], _rows_of(rise, rows)))

        return self._gathered(of_section)

    def readings(self, forces: Sequence[Floats], rise: Rise | None) -> dict[str, Floats]:
        """One that a section lacks is zero there. `VON_MISES` is then not a number: it is that of the faces."""
        names = self.reading_names

        def of_section(section: Section, rows: Any) -> Floats:
            own = section.readings(self.thickness[rows], [each[rows] for each in forces], rise and _rows_of(rise, rows))
            nil = np.zeros(forces[0][rows].shape)
            return np.stack([own.get(name, nil + np.nan if name == VON_MISES else nil) for name in names], axis=-1)

        return dict(zip(names, np.moveaxis(self._gathered(of_section), -1, 0), strict=True))

    def _gathered(self, work: Callable[[Section, Any], Any]) -> Any:
        """Does the work for each section on its own elements, and puts the answers back in the elements' order."""
        if len(self.sections) == 1 or not len(self.numbers):
            return work(self._section(0, slice(None)), slice(None))
        groups = {number: np.flatnonzero(self.numbers == number) for number in np.unique(self.numbers).tolist()}
        answers = [work(self._section(number, rows), rows) for number, rows in groups.items()]
        return _joined(answers, np.argsort(np.concatenate(list(groups.values()))))

    def _section(self, number: int, rows: Any) -> Section:
        return self.sections[number] if self.radius is None else self.sections[number].at_radius(self.radius[rows])


def _rows_of(rise: Rise, rows: Any) -> Rise:
    return Rise(rise.mean[rows], rise.step[rows])


def _joined(parts: Sequence[Any], order: NDArray[np.intp]) -> Any:
    """Of arrays, or of records of arrays."""
    if isinstance(parts[0], tuple):
        return type(parts[0])(*(_joined(values, order) for values in zip(*parts, strict=True)))
    return np.concatenate(parts)[order]
