"""Reads fields by the names and places that users know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.binding.profile.geometry import HAIR
from fem.binding.profile.spreading import place_across
from fem.binding.profile.structure import ProfileStructure
from fem.errors import InputError, look_up
from fem.model.model import Model, is_plastic
from fem.model.values.readers import Table
from fem.results.fields import PARTS_OF_STRESS, PLASTIC_STRAINS
from fem.results.profile_peaks import Measure, Region, Summit, maxima, maximum
from fem.results.series import ProfileFields, SymmetricFields, Values
from fem.results.shapes import Peak, Shape
from meshes.arrays import Flags, Floats, Integers

_FIELDS = (
    *("u_r", "u_t", "u_z", "rotation", "N_s", "N_t", "N_st", "M_s", "M_t", "M_st", "Q_s"),
    *("sigma_s_inner", "sigma_s_outer", "sigma_t_inner", "sigma_t_outer", "von_mises_inner", "von_mises_outer"),
    *("Q_t", "sigma_st_inner", "sigma_st_outer", "sigma_1_inner", "sigma_1_outer", "sigma_2_inner", "sigma_2_outer"),
)

_STRAIGHT = {"r": "x", "u_r": "u_x", "u_t": "u_y"}


def public_name(structure: ProfileStructure, name: str) -> str:
    """Inside the solver, every kind of profile has the names of a revolution."""
    return name if structure.geometry.revolved else _STRAIGHT.get(name, name)


def field_names(structure: ProfileStructure) -> dict[str, str]:
    """The solver's name for each field that users know."""
    names = _FIELDS + PLASTIC_STRAINS if is_plastic(structure.model) else _FIELDS
    return {public_name(structure, name): name for name in names + PARTS_OF_STRESS + structure.sections.reading_names}


def fractions_given(at: ArrayLike, axis: ArrayLike | None) -> Floats:
    if axis is not None:
        raise InputError('`axis` is for kind = "mesh"; along a profile, s is the direction of the walk')
    try:
        given = np.array(at, dtype=float)
    except (TypeError, ValueError):
        given = np.array(np.nan)
    if not ((given >= 0) & (given <= 1)).all():
        raise InputError(f"`at` must be a fraction of the shell's length, from 0 to 1, not {at!r}")
    return given


def _values_at(
    structure: ProfileStructure,
    fields: ProfileFields,
    on: str,
    given: Floats,
    angle: ArrayLike | None,
    y: ArrayLike | None,
) -> dict[str, Any]:
    stretches = look_up("shell", on, structure.geometry.groups)
    fractions = given.ravel()
    theta = place_across(angle, y, structure.model)
    length = sum(structure.geometry.members[stretch.member].curve.length for stretch in stretches)
    columns = {"at": fractions[:, None], "s": fractions[:, None] * length}
    names = [*columns, public_name(structure, "r"), "z", "thickness", *field_names(structure)]
    table = np.empty((len(names), len(fractions), theta.size))
    table[: len(columns)] = list(columns.values())
    for stretch, chosen in structure.geometry.stretches_at(on, fractions):
        values = _on_member(structure, fields, stretch.member, stretch.own(fractions[chosen]), theta.ravel())
        block = np.empty((len(values), np.count_nonzero(chosen), theta.size))
        for row, each in enumerate(values.values()):
            block[row] = each
        table[len(columns) :, chosen] = block
    table = table.reshape(len(names), *given.shape, *theta.shape) + 0.0  # no negative zeros
    return dict(zip(names, table if table.ndim > 1 else table.tolist(), strict=True))


def _on_member(
    structure: ProfileStructure, fields: ProfileFields, member: int, fraction: Floats, theta: Floats
) -> Values:
    values = fields.on_member(member, fraction, theta)
    r, z = structure.geometry.members[member].curve.evaluate(fraction)[0].T[..., None]
    place = {public_name(structure, "r"): np.maximum(r, 0) if structure.geometry.revolved else r, "z": z}
    named = {name: values[stored] for name, stored in field_names(structure).items()}
    return place | {"thickness": values["thickness"]} | named


@dataclass(frozen=True, eq=False)
class ProfileView:
    structure: ProfileStructure
    fields: ProfileFields

    @property
    def model(self) -> Model:
        return self.structure.model

    @property
    def size(self) -> float:
        return self.structure.geometry.size

    @property
    def reading_names(self) -> tuple[str, ...]:
        return self.structure.sections.reading_names

    def at(
        self, on: str | None, at: ArrayLike, angle: ArrayLike | None, y: ArrayLike | None, axis: ArrayLike | None = None
    ) -> dict[str, Any]:
        return _values_at(self.structure, self.fields, on or "", fractions_given(at, axis), angle, y)

    def along(self, on: str, angle: ArrayLike | None, y: ArrayLike | None) -> dict[str, Floats]:
        return self.at(on, self.fractions(on), angle, y)

    def probes(self) -> Mapping[str, Mapping[str, float]]:
        found = {
            each.name: self.at(each.on, self.structure.probes[each.name], each.angle, each.y)
            for each in self.model.probes
        }
        return Table(
            {name: Table({key: values[key] for key in field_names(self.structure)}) for name, values in found.items()}
        )

    def peak(self, name: str | None, on: str | Sequence[str] | None) -> Peak:
        if name is None:
            return self._maximum(displacement_size, on)
        stored = look_up("field", name, field_names(self.structure))
        found = self._maximum(lambda values: np.abs(values[stored]), on, self._region(stored))
        sign = 1 if name.startswith("von_mises") else self.at(found.on, found.at, found.angle, found.y)[name]
        return replace(found, value=float(np.copysign(found.value, sign)))

    @property
    def field_names(self) -> list[str]:
        return list(field_names(self.structure))

    def extremes(self, names: Sequence[str], on: str | Sequence[str] | None) -> list[Peak]:
        known, found = field_names(self.structure), []
        stored, elements = [look_up("field", each, known) for each in names], self._elements(on)
        for region, alike in groupby(stored, key=self._region):
            floors = [(name, 2 * float(np.abs(self.fields.samples[name]).max())) for name in alike]
            sought = [(name, floor, sign) for name, floor in floors for sign in (-1, 1)]
            summits = maxima(self.fields, [partial(_above_zero, *each) for each in sought], elements, region)
            for (_, floor, sign), summit in zip(sought, summits, strict=True):
                found.append(self._peak_at(summit._replace(value=sign * (summit.value - floor) + 0.0)))
        return found

    def thickness_at(self, peak: Peak) -> float:
        return float(self.at(peak.on, peak.at, peak.angle, peak.y)["thickness"])

    def fractions(self, on: str) -> Floats:
        mesh = self.fields.mesh
        fractions = [np.ones(1)]
        for stretch in look_up("shell", on, self.structure.geometry.groups):
            if stretch.start and self.structure.geometry.members[stretch.member].span[0]:
                fractions.append(np.array([stretch.start + HAIR]))  # fields may jump there, so both sides are given
            span = mesh.span(stretch.member)
            own = np.linspace(mesh.start[span], mesh.end[span], 8, endpoint=False).ravel()
            # The mesh runs far into a singular zone, where there is nothing to see.
            own = own[(own == 0) | (np.minimum(own, 1 - own) > 1e-7)]
            fractions.append(stretch.start + own * (stretch.end - stretch.start))
        return np.sort(np.concatenate(fractions))

    def _region(self, field: str) -> Region | None:
        """Where its peak is sought, if not everywhere."""
        return self._clear_of_pads if self.structure.pads and not field.startswith("u_") else None

    def _clear_of_pads(self, element: Integers, local: Floats, theta: Floats) -> Flags:
        from fem.results.pad_zones import clear_of_pads

        return clear_of_pads(self.structure.pads, self.fields.mesh, element, local, theta)

    def _elements(self, on: str | Sequence[str] | None) -> Integers:
        elements = np.flatnonzero(np.isin(self.fields.mesh.owner, self.structure.geometry.selection(on)))
        if not len(elements):
            raise InputError("`on` names no shell; leave it out to search them all")
        return elements

    def _maximum(self, measure: Measure, on: str | Sequence[str] | None, region: Region | None = None) -> Peak:
        return self._peak_at(maximum(self.fields, measure, self._elements(on), region))

    def _peak_at(self, summit: Summit) -> Peak:
        geometry, model = self.structure.geometry, self.structure.model
        value, index, fraction, theta = summit
        member = geometry.members[index]
        if fraction in (0, 1):
            r, z = geometry.points[member.ends[int(fraction)]]
        else:
            r, z = member.curve.evaluate(np.array(fraction))[0]
        found = Peak(value, member.name, float(member.in_shell(fraction)), (float(r), float(z)))
        if isinstance(self.fields, SymmetricFields) or model.kind == "strip":
            return found
        return (
            replace(found, y=theta / np.pi * model.length)
            if model.length
            else replace(found, angle=float(np.degrees(theta)) % 360)
        )


def _above_zero(name: str, floor: float, sign: int, values: Values) -> Floats:
    return floor + sign * values[name]


def displacement_size(values: Values) -> Floats:
    return np.sqrt(values["u_r"] ** 2 + values["u_z"] ** 2 + values["u_t"] ** 2)


def profile_view(shape: Shape) -> ProfileView:
    assert isinstance(shape._view, ProfileView)
    return shape._view
