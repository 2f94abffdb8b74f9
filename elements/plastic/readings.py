"""What the fibres add to the results, which otherwise follow from N and M alone."""

import numpy as np

from elements.arrays import Floats, length
from elements.plastic.fibres import Fibres
from elements.plastic.flow import FibreState, Plasticity
from elements.plastic.layouts import FROM_PLANE_STRAINS

# A wall's readings: on the inner face and on the outer, what yielding adds to the stresses N / t -+ 6 M / t^2; the
# plastic strains of the two; and the von Mises stress that each cannot exceed, nor their mean; zero if there is none.
RELIEFS, PLASTIC_STRAINS, CEILINGS = slice(0, 6), slice(6, 8), slice(8, 10)
READINGS = 10
_FACES = [0, -1]


def wall_readings(plasticity: Plasticity) -> Floats:
    """(element, point, reading)."""
    readings = np.zeros((*plasticity.sections.shape, READINGS))
    for fibres, state in plasticity.each():
        faces = state.stress[..., _FACES, :]
        linear = state.stress.reshape(fibres.size.size, -1) @ fibres.layout.to_plane_section
        relief = (faces - linear.reshape(state.stress.shape)[..., _FACES, :]) @ FROM_PLANE_STRAINS
        least = np.maximum(length(fibres.layout.shares @ state.stress), fibres.metal.yield_stress)
        strains, ceilings = state.summed[..., _FACES], np.maximum(length(faces), least[..., None])
        readings[fibres.elements] = np.concatenate([relief.reshape(*strains.shape[:2], -1), strains, ceilings], axis=-1)
    return readings


def bar_readings(fibres: Fibres, state: FibreState, rows: slice | int = slice(None)) -> dict[str, float]:
    """Of some of its elements together: the normal stresses that are largest in size, and the plastic strain."""
    stress, is_top = state.stress[rows, ..., 0], fibres.layout.rows[:, 0, 1] >= 0
    sides = {"sigma_top": stress[..., is_top], "sigma_bottom": stress[..., ~is_top] if not is_top.all() else stress}
    found = {name: float(each.flat[np.abs(each).argmax()]) for name, each in sides.items()}
    return found | {"plastic_strain": float(state.summed[rows].max())}


def reliefs_as_forces(readings: Floats) -> Floats:
    """In the places of N and M, as which they change from one pair of axes to another."""
    return np.concatenate([readings[..., RELIEFS], np.zeros((*readings.shape[:-1], 2))], axis=-1)
