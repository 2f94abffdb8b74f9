"""The fields that every discretisation reports, and the stresses that its sections derive from them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from elements.sections.readings import VON_MISES, von_mises
from elements.sections.section import BEND, STRETCH, FaceStresses, PlaneStress, Rise
from elements.sections.wall import Wall
from meshes.arrays import Floats

RESULTANTS = ("N_s", "N_t", "N_st", "M_s", "M_t", "M_st", "Q_s", "Q_t")  # in the order of a section's forces
FACES = {"inner": -1.0, "outer": 1.0}  # the side of the normal that each lies on
_MEASURES = ("sigma_s", "sigma_t", "sigma_st", "sigma_1", "sigma_2", "von_mises")
STRESSES = tuple(f"{measure}_{face}" for face in FACES for measure in _MEASURES)
# The mean of the two faces of the elastic wall, and the outer one's excess over that: N / t and 6 M / t^2.
PARTS_OF_STRESS = (
    *(f"{measure}_membrane" for measure in ("sigma_s", "sigma_t", "sigma_st", "von_mises")),
    *(f"{measure}_bending" for measure in ("sigma_s", "sigma_t")),
)
NORMAL_STRESSES = tuple(f"sigma_{way}_{face}" for way in "st" for face in FACES)  # those that error estimates judge
PLASTIC_STRAINS = tuple(f"plastic_strain_{face}" for face in FACES)
# As `elements.plastic.readings` gives them.
OF_YIELDING = (
    *(f"relief_{way}_{face}" for face in FACES for way in PlaneStress._fields),
    *PLASTIC_STRAINS,
    *(f"ceiling_{face}" for face in FACES),
)
RISES = ("rise_mean", "rise_step")  # of the temperature. The load cases of built-up walls keep them, for the stresses.


def further_names(count: int) -> tuple[str, ...]:
    """Of so many numbers that are stored after the displacements and the forces."""
    return next(each for each in ((), RISES, OF_YIELDING, OF_YIELDING + RISES) if len(each) == count)


class FieldValues(Mapping[str, Floats]):
    """All fields at some points. A stress is worked out when it is first asked for."""

    def __init__(self, stored: Mapping[str, Floats], wall: Wall, is_symmetric: bool = False) -> None:
        """`stored` has the displacements and `RESULTANTS`. They are (element, ...), as the wall's thickness is.

        Where walls can yield, it has `OF_YIELDING` too, and it may have `RISES`.
        """
        if OF_YIELDING[0] in stored:
            stored = _within_yield(stored, wall, is_symmetric)
        self._values, self.wall = {**stored, "thickness": wall.thickness}, wall
        self._yielding = {name: self._values.pop(name) for name in OF_YIELDING} if OF_YIELDING[0] in stored else {}
        if self._yielding:
            self._values |= {name: np.maximum(self._yielding[name], 0) for name in PLASTIC_STRAINS}
        self._rise = Rise(*map(self._values.pop, RISES)) if RISES[0] in stored else None
        self._forces = [stored[name] for name in RESULTANTS]
        if wall.middle is not None:  # moments are reported about the middle of the wall
            for force, moment in zip(RESULTANTS[STRETCH], RESULTANTS[BEND], strict=True):
                self._values[moment] = stored[moment] - wall.middle * stored[force]
        self._names = (*self._values, *STRESSES, *PARTS_OF_STRESS, *wall.reading_names)

    def __getitem__(self, name: str) -> Floats:
        if name not in self._values and name in STRESSES:
            measure, _, face = name.rpartition("_")
            self._values[name] = measure_of(measure, getattr(self._faces, face))
        if name not in self._values and name in PARTS_OF_STRESS:
            measure, _, part = name.rpartition("_")
            sign = 1 if part == "membrane" else -1
            halves = ((outer + sign * inner) / 2 for inner, outer in zip(*self._elastic_faces, strict=True))
            self._values[name] = measure_of(measure, PlaneStress(*halves))
        if name not in self._values and name in PLASTIC_STRAINS:
            return np.zeros(self._forces[0].shape)
        return self._values[name] if name in self._values else self._readings[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    @cached_property
    def _elastic_faces(self) -> FaceStresses:
        return self.wall.face_stresses(self._forces[: BEND.stop], self._rise)

    @cached_property
    def _faces(self) -> FaceStresses:
        elastic = self._elastic_faces
        if not self._yielding:
            return elastic
        return FaceStresses(*(self._yielded(face, getattr(elastic, face)) for face in FACES))

    @cached_property
    def _readings(self) -> dict[str, Floats]:
        if not self.wall.reading_names:
            return {}
        found = self.wall.readings(self._forces, self._rise)
        if (is_solid := np.isnan(found[VON_MISES])).any():
            of_faces = np.maximum(*(self[f"von_mises_{face}"] for face in FACES))
            found[VON_MISES] = np.where(is_solid, of_faces, found[VON_MISES])
        return found

    def _yielded(self, face: str, elastic: PlaneStress) -> PlaneStress:
        """Between the points of the fibres, a smooth curve would overshoot the yield stress."""
        parts = [getattr(elastic, way) + self._yielding[f"relief_{way}_{face}"] for way in PlaneStress._fields]
        share = _share_within(parts, self._yielding[f"ceiling_{face}"])
        return PlaneStress(*(share * each for each in parts))


def _share_within(parts: Sequence[Floats], ceiling: Floats) -> Floats:
    """Of a stress or a membrane force: what keeps its von Mises value below the ceiling, unless that is zero."""
    size = von_mises(*parts)
    return np.divide(ceiling, size, out=np.ones(size.shape), where=(size > ceiling) & (ceiling > 0))


def _within_yield(stored: Mapping[str, Floats], wall: Wall, is_symmetric: bool) -> dict[str, Floats]:
    """Where yielding ends the membrane forces have a kink, and a smooth curve through it overshoots the yield surface.

    A symmetric state has its other forces from equilibrium, so only N_t is cut back there.
    """
    along, around, shear = (stored[name] for name in RESULTANTS[STRETCH])
    ceiling = wall.thickness * np.maximum(stored["ceiling_inner"], stored["ceiling_outer"])
    share = _share_within([along, around, shear], ceiling)
    if is_symmetric:  # (N_t - N_s / 2)^2 + 3 N_s^2 / 4 + 3 N_st^2 = ceiling^2
        reach = np.sqrt(np.maximum(ceiling**2 - 0.75 * along**2 - 3 * shear**2, 0))
        forces = [along, np.where(share < 1, around.clip(along / 2 - reach, along / 2 + reach), around), shear]
    else:
        forces = [share * along, share * around, share * shear]
    found = dict(stored)
    for name, moment, force in zip(RESULTANTS[STRETCH], RESULTANTS[BEND], forces, strict=True):
        found[name] = force
        if wall.middle is not None:  # the moment about the middle stays
            found[moment] = stored[moment] + wall.middle * (force - stored[name])
    return found


def measure_of(name: str, stress: PlaneStress) -> Floats:
    along, across, shear = stress
    if name == "von_mises":
        return von_mises(along, across, shear)
    if name in ("sigma_1", "sigma_2"):  # Mohr's circle
        centre, radius = (along + across) / 2, np.hypot((along - across) / 2, shear)
        return centre + radius if name == "sigma_1" else centre - radius
    return {"sigma_s": along, "sigma_t": across, "sigma_st": shear}[name]
