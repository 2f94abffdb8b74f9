"""The difference between the results on two generated meshes, away from the points where shell theory is singular."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from elements.sections.readings import TSAI_WU
from fem.binding.profile.pads import distance_from_ends
from fem.binding.profile.properties import wall_at
from fem.model.values.readers import Table
from fem.results.across import VaryingFields
from fem.results.capacity import has_yielded, with_capacity_compared
from fem.results.fields import NORMAL_STRESSES
from fem.results.profile_view import profile_view
from fem.results.results import BucklingMode, CaseResults, Flexibility, Results, VibrationMode
from fem.results.series import Values
from fem.results.shapes import Shape
from fem.surface.generated.grid import ROWS_OF_ELEMENT
from fem.surface.generated.singular import SingularPoint, share_that_reaches
from meshes.arrays import Floats

AnyMode = TypeVar("AnyMode", BucklingMode, VibrationMode)

_FAMILIES = {
    "displacement": ("u_r", "u_t", "u_z"),
    "force": ("N_s", "N_t", "N_st"),
    "moment": ("M_s", "M_t"),
    "stress": NORMAL_STRESSES,
}
_SPRINGS = [0, 3, 4, 5]  # of a nozzle at its host: along its axis, and the three turns
_LITTLE = 0.2  # of the stress: forces or moments that cause less are measured against this much


class Difference(NamedTuple):
    """Of a case on a fine mesh from that on a coarse one, clear of the singular points and as a share of its peaks.

    An error that arises elsewhere varies smoothly over a cell. The roughness is what a straight line misses of it, in
    each cell and direction, and so shows where it arises.
    """

    error: float
    roughness: Callable[[], Floats]


def varying_fields(shape: Shape) -> VaryingFields:
    fields = profile_view(shape).fields
    assert isinstance(fields, VaryingFields)
    return fields


def with_differences(
    fine: Results,
    coarse: Results,
    singular: Sequence[SingularPoint],
    differences: Mapping[str, Difference],
) -> Results:
    """The fine results, with their differences from the coarse ones as their error estimates."""
    cases = {}
    for name, case in fine.cases.items():
        before = coarse.cases.get(name, case)
        error = max(differences[name].error, change_of_path(case, before))
        cases[name] = replace(
            case,
            error_estimate=error,
            buckling=_modes_compared(case.buckling, before.buckling, lambda mode: mode.factor),
            singularities=(*(each.singularity for each in singular), *case.singularities),
        )
        cases[name] = with_capacity_compared(cases[name], before, _remaining(case))
    vibration = _modes_compared(fine.vibration, coarse.vibration, lambda mode: mode.frequency)
    flexibility = {
        name: _flexibility_compared(each, coarse.flexibility[name]) for name, each in fine.flexibility.items()
    }
    return replace(fine, cases=Table(cases), vibration=vibration, flexibility=Table(flexibility))


def _remaining(case: CaseResults) -> float:
    """The error of a hinge falls only as the cells' size does, by a third, so twice the change remains."""
    return 2.0 if case.limit or has_yielded(case) else 1.0


def _flexibility_compared(fine: Flexibility, coarse: Flexibility) -> Flexibility:
    """At the end, each entry is measured against those on the diagonal in its row and its column."""
    scale = np.sqrt(np.diagonal(fine.at_end))
    error = np.abs(np.subtract(fine.at_end, coarse.at_end) / np.outer(scale, scale)).max()
    springs = np.diagonal(coarse.at_host)[_SPRINGS] / np.diagonal(fine.at_host)[_SPRINGS]
    return replace(fine, error_estimate=float(max(error, *np.abs(springs - 1))))


def _modes_compared(
    fine: Sequence[AnyMode], coarse: Sequence[AnyMode], value: Callable[[AnyMode], float]
) -> tuple[AnyMode, ...]:
    changes = changes_of_modes(list(map(value, fine)), list(map(value, coarse)))
    return tuple(replace(mode, error_estimate=change) for mode, change in zip(fine, changes, strict=True))


def changes_of_modes(new: Sequence[float], old: Sequence[float]) -> list[float]:
    """A mode that the coarse mesh lacks may be wholly wrong."""
    return [abs(old[index] / each - 1) if index < len(old) else 1.0 for index, each in enumerate(new)]


def change_of_path(case: CaseResults, before: CaseResults) -> float:
    pairs = (case.limit_points, before.limit_points), (case.bifurcations, before.bifurcations)
    return max((abs(old[0].factor / new[0].factor - 1) for new, old in pairs if new and old), default=0.0)


def difference_on_grids(
    fine: CaseResults, coarse: Shape, singular: Sequence[SingularPoint], least_strain: float
) -> Difference:
    """The largest in displacements, membrane forces, bending moments or stresses, against the peak of its kind.

    After yielding, forces have kinks that move, and only their peaks are compared.
    """
    structure, mesh = profile_view(fine).structure, varying_fields(fine).mesh
    new, old, regular = _at_nodes(fine, fine), _at_nodes(coarse, fine), _distance_in_radii(fine, singular) > 1
    peaks, misses = {}, {}
    for family, names in _FAMILIES.items():
        peaks[family] = max(np.abs(new[name][regular]).max() for name in names)
        misses[family] = max(np.abs(new[name] - old[name])[regular].max() for name in names)
        if has_yielded(fine) and family != "displacement":
            misses[family] = abs(peaks[family] - max(np.abs(old[name][regular]).max() for name in names))

    wall = wall_at(structure, mesh, ROWS_OF_ELEMENT)
    thickness, modulus = wall.thickness.min(), wall.modulus.min()
    stress = max(
        peaks["stress"],
        1e-3 * modulus * peaks["displacement"] * thickness / structure.geometry.size**2,
        modulus * least_strain,
    )
    if not stress:
        return Difference(0.0, partial(np.zeros, 1))
    share = 1.0 if has_yielded(fine) else _LITTLE
    floors = {
        "displacement": stress * thickness / modulus,
        "force": share * stress * thickness,
        "moment": share * stress * thickness**2 / 6,
        "stress": stress,
    }
    scales = {family: max(peaks[family], floors[family]) for family in _FAMILIES}
    error = max(misses[family] / scales[family] for family in _FAMILIES)
    if TSAI_WU in new and (worst := new[TSAI_WU][regular].max()) > 0:
        error = max(error, abs(old[TSAI_WU][regular].max() / worst - 1))
    return Difference(float(error), partial(_roughness, fine, coarse, singular, scales))


def _at_nodes(shape: Shape, of: Shape) -> Values:
    """At those of another shape's grid, as (row of each element, column)."""
    fields, mesh, theta = varying_fields(shape), varying_fields(of).mesh, varying_fields(of).grid
    fractions = mesh.fractions(ROWS_OF_ELEMENT)
    parts = [fields.on_member(member, fractions[span].ravel(), theta) for member, span in enumerate(mesh.spans())]
    names = [name for group in (*_FAMILIES.values(), [TSAI_WU]) for name in group if name in parts[0]]
    return {name: np.concatenate([each[name] for each in parts]) for name in names}


def _roughness(fine: Shape, coarse: Shape, singular: Sequence[SingularPoint], scales: Mapping[str, float]) -> Floats:
    """(element, cell across, 2) of the coarse grid: along, and across."""
    new, old = _at_nodes(fine, coarse), _at_nodes(coarse, coarse)
    misses = np.array(
        [(new[name] - old[name]) / scales[family] for family, names in _FAMILIES.items() for name in names]
    )

    def in_cells(values: Floats) -> Floats:
        """(..., element, cell across, row, column)."""
        by_element = values.reshape(*values.shape[:-2], -1, 3, values.shape[-1])
        return sliding_window_view(by_element, 3, axis=-1)[..., ::2, :].swapaxes(-3, -2)

    bends = [np.abs(np.diff(in_cells(misses), 2, axis=axis) / 2).max(axis=(0, -2, -1)) for axis in (-2, -1)]
    reaching = share_that_reaches(in_cells(_distance_in_radii(coarse, singular)).max(axis=(-2, -1)))
    return np.stack(bends, axis=-1) * reaching[..., None]


def _distance_in_radii(shape: Shape, singular: Sequence[SingularPoint]) -> Floats:
    """Of the nodes of each element's rows, from the nearest singular point."""
    fields, length = varying_fields(shape), profile_view(shape).structure.model.length
    position, _ = fields.mesh.evaluate(ROWS_OF_ELEMENT)
    (r, z), theta = position.reshape(-1, 2).T[..., None], fields.grid
    x, y = (r, theta * length / np.pi) if length else (r * np.cos(theta), r * np.sin(theta))
    places = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
    distance = distance_from_ends(profile_view(shape).structure.pads, r, z, theta)
    for singularity, place in singular:
        distance = np.minimum(distance, np.linalg.norm(places - place, axis=-1) / singularity.radius)
    return distance
