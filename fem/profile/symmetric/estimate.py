"""The error of a solution, from a second one of lower degree on the same mesh, and where to refine."""

from dataclasses import dataclass

import numpy as np

from elements.profile.shell import U_R, U_Z
from fem.profile.common.discretisation import Discretisation
from fem.profile.symmetric.kinks import NO_KINKS, Kinks, kinks
from fem.profile.symmetric.recovery import SymmetricSolution
from fem.results.fields import NORMAL_STRESSES
from fem.results.series import EVEN, SymmetricFields
from meshes.arrays import Floats

# The difference is the error of the lower degree, and the higher is reported: that is the margin of safety.
# One is even and one odd, so that an unresolved layer cannot fool both in the same way.
DEGREES = (6, 9)

ROUND_OFF = 1e-12
_NIL = 1e-7


@dataclass(frozen=True, eq=False)
class Estimate:
    error: float  # the largest of any field, as a share of its peak
    roughness: Floats  # how poorly each element resolves its fields, as a share of their peaks
    # Where a load has a kink inside an element, and it matters.
    kinks: Kinks = NO_KINKS


def estimate(solution: SymmetricSolution, fine: SymmetricFields, coarse: SymmetricFields) -> Estimate:
    values = _judged(fine)
    scales = _yardsticks(solution, values)
    error = (np.abs(values - _judged(coarse)).max(axis=(1, 2)) / [*scales.values()]).max()
    # Between a node and its first Gauss point, a kink would escape both degrees alike.
    member, fraction, missed = kinks(solution, fine)
    missed = missed / scales["Q_s"]
    matter = missed > solution.discretisation.structure.tolerance / 10
    error = max(float(error), ROUND_OFF, missed.max(initial=0.0))
    return Estimate(error, _tail(fine, scales), Kinks(member[matter], fraction[matter], missed[matter]))


def roughness(solution: SymmetricSolution) -> Floats:
    fields = solution.fields(solution.zones())
    return _tail(fields, _yardsticks(solution, _judged(fields)))


def _tail(fields: SymmetricFields, scales: dict[str, float]) -> Floats:
    """The terms of each element's series that the lower degree would lack."""
    return (np.abs(fields.series[:, : len(EVEN), DEGREES[0] + 1 :]).sum(axis=2) / [scales[name] for name in EVEN]).max(
        axis=1
    )


def _judged(fields: SymmetricFields) -> Floats:
    """(EVEN and then NORMAL_STRESSES, element, sample)."""
    return np.array([fields.samples[name][..., 0] for name in (*EVEN, *NORMAL_STRESSES)])


def _yardsticks(solution: SymmetricSolution, values: Floats) -> dict[str, float]:
    discretisation = solution.discretisation
    high = values.max(axis=(1, 2))
    low = values.min(axis=(1, 2))
    peaks = dict(zip(EVEN + NORMAL_STRESSES, np.maximum(high, -low).tolist(), strict=True))
    # A rigid shift, however large, says little about what the other fields should be.
    across = peaks["u_r"] if discretisation.structure.geometry.revolved else high[U_R] - low[U_R]
    movement = max(across, high[U_Z] - low[U_Z], 1e-6 * peaks["u_r"], 1e-6 * peaks["u_z"])
    return yardsticks(
        discretisation,
        peaks,
        float(movement),
        float((discretisation.wall.modulus * solution.loading.thermal_stretch).max()),
    )


def yardsticks(
    discretisation: Discretisation, peaks: dict[str, float], movement: float, thermal_stress: float
) -> dict[str, float]:
    """Each field's peak. A field that is nil, as the moments of a free sphere, is measured against the others."""
    structure, wall = discretisation.structure, discretisation.wall
    size = structure.geometry.size
    thinnest = wall.thickness.min()
    # Without any stress, as in free expansion, the stress that could have been there sets the scale.
    bending_stress = wall.bounds.stretching.min() * movement / size**2
    stress = max(
        *(peaks[name] for name in NORMAL_STRESSES),
        peaks.get("N_st", 0) / wall.thickness.max(),
        thermal_stress,
        bending_stress,
    )
    movement = max(movement, stress * (wall.thickness / wall.modulus).min())
    references = {"u": movement, "rotation": movement / size, "sigma": stress, "M": stress * thinnest**2 / 6}
    references["N"] = references["Q"] = stress * thinnest
    noise = ROUND_OFF / structure.tolerance
    found = {}
    for name, peak in peaks.items():
        reference = references[name.split("_")[0]]
        # A strip bends so easily that round-off in its forces moves it.
        bends = name.startswith(("u", "rotation")) and structure.model.kind == "strip"
        nil = max(_NIL, 1e-14 * (size / thinnest) ** 2) if bends else _NIL
        found[name] = max(peak, noise * reference) if peak > nil * reference else reference or 1.0
    return found
