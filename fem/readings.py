"""Reads fields by the names and places that users know."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.errors import InputError, look_up
from fem.harmonic.fields import HarmonicFields
from fem.profile.fields import ProfileFields, Values
from fem.spreading import place_across
from fem.structure import Structure
from fem.values import Table
from meshes.arrays import Floats

Fields = ProfileFields | HarmonicFields

_FIELDS = (
    *("u_r", "u_t", "u_z", "rotation", "N_s", "N_t", "N_st", "M_s", "M_t", "M_st", "Q_s"),
    *("sigma_s_inner", "sigma_s_outer", "sigma_t_inner", "sigma_t_outer", "von_mises_inner", "von_mises_outer"),
)

_STRAIGHT = {"r": "x", "u_r": "u_x", "u_t": "u_y"}


def public_name(structure: Structure, name: str) -> str:
    """Inside the solver, every kind of profile has the names of a revolution."""
    return name if structure.geometry.revolved else _STRAIGHT.get(name, name)


def field_names(structure: Structure) -> dict[str, str]:
    """The solver's name for each field that users know."""
    return {public_name(structure, name): name for name in _FIELDS}


def values_at(
    structure: Structure, fields: Fields, on: str, at: ArrayLike, angle: ArrayLike | None, y: ArrayLike | None
) -> dict[str, Any]:
    stretches = look_up("shell", on, structure.geometry.groups)
    try:
        given = np.array(at, dtype=float)
    except (TypeError, ValueError):
        given = np.array(np.nan)
    if not np.all((given >= 0) & (given <= 1)):
        raise InputError(f"`at` must be a fraction of the shell's length, from 0 to 1, not {at!r}")
    fractions, theta = given.ravel(), place_across(angle, y, structure.model)
    length = sum(structure.geometry.members[stretch.member].curve.length for stretch in stretches)
    found = {"at": np.repeat(fractions[:, None], theta.size, axis=1)}
    found["s"] = found["at"] * length
    part = np.searchsorted([stretch.end for stretch in stretches[:-1]], fractions)
    for index, stretch in enumerate(stretches):
        own = stretch.own(fractions[part == index])
        for name, values in _on_member(structure, fields, stretch.member, own, theta.ravel()).items():
            found.setdefault(name, np.empty(found["at"].shape))[part == index] = values
    shape = given.shape + theta.shape
    return {name: values.reshape(shape) if shape else values.item() for name, values in found.items()}


def probe_values(structure: Structure, fields: Fields) -> Mapping[str, Mapping[str, float]]:
    found = {
        each.name: values_at(structure, fields, each.on, each.at, each.angle, each.y) for each in structure.model.probes
    }
    return Table({name: Table({key: values[key] for key in field_names(structure)}) for name, values in found.items()})


def _on_member(structure: Structure, fields: Fields, member: int, fraction: Floats, theta: Floats) -> Values:
    values = fields.on_member(member, fraction, theta)
    r, z = structure.geometry.members[member].curve.evaluate(fraction)[0].T[..., None]
    place = {public_name(structure, "r"): np.maximum(r, 0) if structure.geometry.revolved else r, "z": z}
    named = {name: values.get(stored, 0 * z) + 0.0 for name, stored in field_names(structure).items()}
    return place | {"thickness": values["thickness"]} | named
