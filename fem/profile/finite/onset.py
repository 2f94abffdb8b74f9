"""The shape in which a path gives way."""

from dataclasses import replace

import numpy as np

from elements.profile.basis import FIELDS
from elements.profile.shell import TRANSLATION
from fem.algebra.newton import Station
from fem.profile.finite.problem import ProfileProblem
from fem.profile.finite.watch import wave_mode
from fem.results.profile_peaks import maximum
from fem.results.profile_view import displacement_size
from fem.results.series import ProfileFields, stored_names
from meshes.arrays import Floats

_NUDGE = 1e-7  # of the structure's size


def onset_fields(station: Station[ProfileProblem]) -> ProfileFields:
    """With a largest displacement of 1. Its forces and plastic strains are the changes that go with that."""
    problem, unknowns, factor = station.problem, station.unknowns, station.factor
    solution = problem.solution(unknowns, factor)
    if station.harmonic:
        return wave_mode(solution, problem.case_at(factor), problem.for_modes(unknowns, factor), station.harmonic)
    direction = _softest_mode(station) if station.event == "bifurcation" else station.direction
    assert direction is not None
    # At a limit point, the direction's sign is that of round-off.
    direction = direction * np.copysign(
        1, np.vdot(problem.measures(direction), problem.measures(unknowns - problem.last))
    )
    largest = np.abs(problem.discretisation.state(direction)[..., TRANSLATION]).max()
    nudged = problem.solution(
        unknowns + _NUDGE * problem.discretisation.structure.geometry.size / largest * direction, factor
    )
    fields = solution.fields(solution.zones())
    change = replace(fields, series=nudged.fields(solution.zones()).series - fields.series)
    change.series[:, [name.startswith("ceiling") for name in stored_names(fields.series.shape[1])]] = 0
    return replace(change, series=change.series / maximum(change, displacement_size, np.arange(len(fields.mesh))).value)


def _softest_mode(station: Station[ProfileProblem]) -> Floats:
    """By inverse iteration."""
    discretisation = station.problem.discretisation
    factors = discretisation.factorise(*station.problem.stability_terms(station.unknowns, station.factor).tangents())
    mode: Floats = np.random.default_rng(0).standard_normal(len(station.unknowns))
    for _ in range(4):
        density = np.zeros((*discretisation.area.shape, discretisation.basis.slots))
        density[..., TRANSLATION] = discretisation.state(mode)[..., TRANSLATION]
        density *= discretisation.surface.width[..., None] / np.abs(density).max()
        mode = factors.solve(discretisation.assemble(density, np.zeros((discretisation.node_count, FIELDS))))
    return mode
