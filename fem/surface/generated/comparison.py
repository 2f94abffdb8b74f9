"""The difference between the results on two generated meshes, away from the points where shell theory is singular."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fem.binding.profile.axis import axis_ends
from fem.binding.profile.pads import is_clear_of_ends
from fem.binding.profile.properties import wall_at
from fem.model.values.readers import Table
from fem.results.across import VaryingFields
from fem.results.buckling_range import NIL_SHARE
from fem.results.fields import NORMAL_STRESSES
from fem.results.profile_view import profile_view
from fem.results.results import BucklingMode, Results, Singularity, VibrationMode
from fem.results.series import Values
from fem.results.shapes import Shape
from fem.surface.generated.grid import ROWS_OF_ELEMENT, Grid
from fem.surface.generated.spacing import spikes
from meshes.arrays import Flags, Floats

AnyMode = TypeVar("AnyMode", BucklingMode, VibrationMode)

_FAMILIES = {
    "displacement": ("u_r", "u_t", "u_z"),
    "force": ("N_s", "N_t", "N_st"),
    "moment": ("M_s", "M_t"),
    "stress": NORMAL_STRESSES,
}
_LITTLE = 0.2  # of the stress: forces or moments that cause less are measured against this much


class SingularPoint(NamedTuple):
    singularity: Singularity
    place: Floats


# Of a fine shape from a coarse one, clear of the singular points. The last argument is the strain that is given to it.
Difference = Callable[[Shape, Shape, Sequence[SingularPoint], float], float]


def singular_points(grid: Grid) -> list[SingularPoint]:
    """The radius of each is two of this grid's cells."""
    structure, geometry = grid.structure, grid.structure.geometry
    causes = [(joint, angle, "point load") for joint, angle in sorted(spikes(structure))]
    for end in axis_ends(structure):
        cause = "point load" if end.loaded else "point support" if end.held else "tip"
        causes.append((geometry.ends[end.member, end.side], 0.0, cause))
    cells, found = grid.at_cell_nodes(grid.nodes[grid.rows]), []
    for joint, angle, cause in causes:
        node = grid.nodes[joint, np.abs(grid.theta - angle % (2 * np.pi)).argmin()]
        around, place = np.any(cells == node, axis=1), grid.points[node]
        radius = 2 * float(np.linalg.norm(grid.points[cells[around]] - place, axis=-1).max())
        member = geometry.members[grid.mesh.owner[around.argmax() // grid.cells_across]]
        found.append(SingularPoint(Singularity(list(geometry.joints)[joint], member.name, cause, radius, ()), place))
    return found


def varying_fields(shape: Shape) -> VaryingFields:
    fields = profile_view(shape).fields
    assert isinstance(fields, VaryingFields)
    return fields


def with_differences(
    fine: Results,
    coarse: Results,
    singular: Sequence[SingularPoint],
    given_strains: Mapping[str, float],
    difference: Difference,
) -> Results:
    """The fine results, with their differences from the coarse ones as their error estimates."""
    cases = {}
    for name, case in fine.cases.items():
        before = coarse.cases.get(name, case)
        error = difference(case, before, singular, given_strains[name])
        for new, old in (case.limit_points, before.limit_points), (case.bifurcations, before.bifurcations):
            if new and old:
                error = max(error, abs(old[0].factor / new[0].factor - 1))
        cases[name] = replace(
            case,
            error_estimate=error,
            buckling=_modes_compared(case.buckling, before.buckling, lambda mode: mode.factor),
            singularities=(*(each.singularity for each in singular), *case.singularities),
        )
    vibration = _modes_compared(fine.vibration, coarse.vibration, lambda mode: mode.frequency)
    return replace(fine, cases=Table(cases), vibration=vibration)


def _modes_compared(
    fine: Sequence[AnyMode], coarse: Sequence[AnyMode], value: Callable[[AnyMode], float]
) -> tuple[AnyMode, ...]:
    """A mode that the coarse mesh lacks may be wholly wrong."""
    return tuple(
        replace(mode, error_estimate=abs(value(coarse[index]) / value(mode) - 1) if index < len(coarse) else 1.0)
        for index, mode in enumerate(fine)
    )


def difference_on_grids(fine: Shape, coarse: Shape, singular: Sequence[SingularPoint], given_strain: float) -> float:
    """The largest in displacements, membrane forces, bending moments or stresses, against the peak of its kind."""
    structure, theta, mesh = profile_view(fine).structure, varying_fields(fine).grid, varying_fields(fine).mesh
    fractions = mesh.fractions(ROWS_OF_ELEMENT)

    def sampled(shape: Shape) -> Values:
        fields = varying_fields(shape)
        parts = [fields.on_member(member, fractions[span].ravel(), theta) for member, span in enumerate(mesh.spans())]
        return {name: np.concatenate([each[name] for each in parts]) for names in _FAMILIES.values() for name in names}

    new, old, regular = sampled(fine), sampled(coarse), _regular(fine, singular)
    peaks, misses = {}, {}
    for family, names in _FAMILIES.items():
        peaks[family] = max(np.abs(new[name][regular]).max() for name in names)
        misses[family] = max(np.abs(new[name] - old[name])[regular].max() for name in names)

    wall = wall_at(structure, mesh, ROWS_OF_ELEMENT)
    thickness, modulus = wall.thickness.min(), wall.modulus.min()
    stress = max(
        peaks["stress"],
        1e-3 * modulus * peaks["displacement"] * thickness / structure.geometry.size**2,
        NIL_SHARE * modulus * given_strain,  # free expansion leaves nothing but round-off
    )
    if not stress:
        return 0.0
    floors = {
        "displacement": stress * thickness / modulus,
        "force": _LITTLE * stress * thickness,
        "moment": _LITTLE * stress * thickness**2 / 6,
        "stress": stress,
    }
    return float(max(misses[family] / max(peaks[family], floors[family]) for family in _FAMILIES))


def _regular(shape: Shape, singular: Sequence[SingularPoint]) -> Flags:
    """Of the nodes of each element's rows: those that lie clear of the singular points."""
    fields, length = varying_fields(shape), profile_view(shape).structure.model.length
    position, _ = fields.mesh.evaluate(ROWS_OF_ELEMENT)
    (r, z), theta = position.reshape(-1, 2).T[..., None], fields.grid
    x, y = (r, theta * length / np.pi) if length else (r * np.cos(theta), r * np.sin(theta))
    places = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
    regular = is_clear_of_ends(profile_view(shape).structure.pads, r, z, theta)
    for singularity, place in singular:
        regular &= np.linalg.norm(places - place, axis=-1) > singularity.radius
    return regular
