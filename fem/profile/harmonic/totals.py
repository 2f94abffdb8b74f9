"""Total forces and moments of a sum of harmonics, and whether its loads drive a free body."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elements.arrays import times
from elements.profile.shell import ROTATION
from fem.binding.distributions import Complexes, Polyline, Spike
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.structure import ProfileStructure
from fem.binding.profile.supports import support_names
from fem.binding.profile.terms import Term, terms_of
from fem.model.values.readers import Table
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.rigid import free_motions
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.harmonic.statics import Pattern, wrench
from fem.profile.harmonic.summation import HarmonicSum
from fem.profile.symmetric.equilibrium import judge_balance
from fem.results.results import Reaction, vector
from meshes.arrays import Floats

FORCE, MOMENT = slice(0, 3), slice(3, 6)  # of a total


class _PlaneLoad(NamedTuple):
    """What `wrench` sums over one plane."""

    radial: float
    upward: float
    across: float
    moment: float  # in the plane of the profile, about the origin
    r_across: float  # the sum of r f_t
    z_across: float


class _Integrals(NamedTuple):
    """Over the length of a prism, of the factors on a load."""

    in_plane: float
    y_in_plane: float  # of y times that factor
    across: float


def _around(load: _PlaneLoad, mean: complex, first: complex) -> Floats:
    """The force and the moment about the origin, if the load varies around with these first two coefficients.

    Only the harmonic 0 has a force and a moment along the axis, and only the harmonic 1 has any across it. Those are
    worked out as x + i y.
    """
    force = np.pi * np.conj(first) * (load.radial - load.across)
    moment = -1j * np.pi * np.conj(first) * (load.moment + load.z_across)
    upward, torque = 2 * np.pi * mean.real * load.upward, 2 * np.pi * mean.imag * load.r_across
    return np.array([force.real, force.imag, upward, moment.real, moment.imag, torque])


def _along(load: _PlaneLoad, integrals: _Integrals) -> Floats:
    """The same along a prism, where r is x and t is y."""
    force = load.radial * integrals.in_plane, load.across * integrals.across, load.upward * integrals.in_plane
    about_x = load.upward * integrals.y_in_plane - load.z_across * integrals.across
    about_y = -load.moment * integrals.in_plane
    about_z = load.r_across * integrals.across - load.radial * integrals.y_in_plane
    return np.array([*force, about_x, about_y, about_z])


def _total(structure: ProfileStructure, sums: Floats, first: int, coefficients: Complexes) -> Floats:
    """Of a `wrench` with these coefficients, from the harmonic `first` on."""
    length, harmonics = structure.model.length, first + np.arange(len(coefficients))
    mean = coefficients[harmonics == 0].sum()
    if length is None:
        return _around(_PlaneLoad(*sums), mean, coefficients[harmonics == 1].sum())
    # sin(n pi y / L) has the integral (1 - cos n pi) L / (n pi), and y times it has -cos(n pi) L^2 / (n pi).
    sines = -coefficients.imag * (harmonics > 0) * length / (np.pi * np.maximum(harmonics, 1))
    cosines = np.where(harmonics % 2, -1, 1)
    integrals = _Integrals(float(sines @ (1 - cosines)), -length * float(sines @ cosines), length * mean.imag)
    return _along(_PlaneLoad(*sums), integrals)


def applied_load(discretisation: Discretisation, terms: Sequence[Term]) -> Floats:
    """The force, and the moment about the origin. Across the profile they are integrated in closed form."""
    layout = HarmonicLayout(discretisation)
    structure = discretisation.structure
    total = np.zeros(6)
    length = structure.model.length
    for term in terms:
        pattern = Pattern(layout, term.loads)
        sums = wrench(pattern.places, pattern.forces)
        if length is None or not isinstance(term.distribution, Polyline | Spike):
            total += _total(structure, sums, 0, term.coefficients(np.arange(2)))
        else:
            mean, moment = term.distribution.moments()
            total += _along(_PlaneLoad(*sums), _Integrals(length * mean, length**2 * moment, length * mean))
    return total


def reactions(found: HarmonicSum, applied: Floats) -> dict[str, Reaction]:
    structure = found.discretisation.structure
    length = structure.model.length
    totals = {name: np.zeros(6) for name in support_names(structure.restraints, structure.beds)}
    for part in found.parts:
        for shape, response in zip(part.shapes, part.responses, strict=True):
            for total, sums in zip(totals.values(), response.reactions, strict=True):
                total += _total(structure, sums, part.band.first, shape.coefficients)
    answers, centers = {}, _centers(found.discretisation)
    for name, total in totals.items():
        force, moment = total[FORCE], total[MOMENT] - np.cross(centers[name], total[FORCE])
        answers[name] = Reaction(vector(force), None, vector(moment), vector(centers[name]))
    if length is not None:
        # The diaphragms take the rest, and the lever rule shares it. They hold nothing along y.
        x, _, z, about_x, _, about_z = -sum(totals.values(), applied)
        far = np.array([-about_z, 0, about_x]) / length
        answers["diaphragm y=0"] = Reaction(vector(np.array([x, 0, z]) - far))
        answers["diaphragm y=length"] = Reaction(vector(far))
    return answers


def with_lines(found: HarmonicSum, totals: Mapping[str, Reaction]) -> dict[str, Reaction]:
    """Under a symmetric load, each support's line gets its forces per length."""
    structure, (part, *_) = found.discretisation.structure, found.parts
    names, lines = support_names(structure.restraints, structure.beds), dict(totals)
    pairs = zip(part.shapes, part.responses, strict=True)
    sums = np.sum([shape.coefficients[0].real * response.reactions for shape, response in pairs], axis=0)
    for each in (each for each in structure.restraints if not structure.geometry.on_axis[each.joint]):
        load, (r, z) = _PlaneLoad(*sums[names[each.support]]), structure.geometry.positions[each.joint]
        line = {"r": load.radial, "z": load.upward, "moment": load.moment - r * load.upward + z * load.radial}
        per_length = Table({name: float(value / r) for name, value in line.items()})
        lines[each.support] = replace(totals[each.support], per_length=per_length)
    return lines


def _centers(discretisation: Discretisation) -> dict[str, Floats]:
    """Of each support: its line's, or else the centroid of the bedded surface."""
    structure, in_profile = discretisation.structure, {}
    for name in {each.support for each in structure.beds}:
        members = [index for each in structure.beds if each.support == name for index in each.members]
        bedded = np.isin(discretisation.mesh.owner, members)
        positions = discretisation.surface.position[bedded].reshape(-1, 2)
        in_profile[name] = np.average(positions, axis=0, weights=discretisation.area[bedded].ravel())
    for each in structure.restraints:
        in_profile[each.support] = structure.geometry.positions[each.joint]
    length = structure.model.length
    return {name: np.array([r, length / 2, z] if length else [0.0, 0.0, z]) for name, (r, z) in in_profile.items()}


def check_balance(layout: HarmonicLayout, case: ProfileCase) -> list[str]:
    """Raises AnalysisError if the loads drive a free motion. Only the harmonics 0 and 1 have any."""
    warnings = []
    for harmonic in (0, 1):
        motions = free_motions(layout.discretisation.structure, harmonic)
        if not (motions.exists.any() and case.actions):
            continue
        works, gross = [], np.zeros(len(motions.exists))  # of each action on each motion, and all forces on each body
        for action in case.actions:
            (term,) = terms_of(ProfileCase(case.name, [action], []))
            pattern = Pattern(layout, term.loads)
            mean = term.coefficients(np.array([harmonic]))[0] / (1 + harmonic)  # the mean of cos^2 is a half
            work = np.zeros(motions.exists.shape, dtype=complex)
            np.add.at(work, pattern.bodies, mean * times(motions.at(pattern.bodies, pattern.places), pattern.forces))
            works.append(work)
            sizes = np.abs(pattern.forces)
            sizes[:, ROTATION] /= motions.size
            np.add.at(gross, pattern.bodies, abs(mean) * sizes.sum(axis=1))
        net, single = np.abs(np.sum(works, axis=0)), np.sum(np.abs(works), axis=0)
        warnings += judge_balance(layout.discretisation, motions, case, net, single, gross[:, None])
    return warnings
