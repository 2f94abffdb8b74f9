"""Linear buckling: the factors on a case at which its stresses cancel the stiffness."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fem.cases import Case
from fem.modal.prestress import Prestressed, State
from fem.modal.search import Found, accuracy_warnings, modal_discretisation, search
from fem.profile.discretisation import Discretisation
from fem.profile.fields import ProfileFields
from fem.profile.loading import loading_of
from fem.results import BucklingMode, Outcome
from fem.structure import Structure

LARGEST_STRAIN = 0.25  # any structure has a "critical load" somewhere beyond this, and it means nothing


def with_buckling(structure: Structure, case: Case, outcome: Outcome, progress: Callable[[str], None]) -> Outcome:
    results, count = outcome.results, structure.model.analysis.modes or 1
    state, first = State(case, results._fields, results.rings), modal_discretisation(structure, results._fields.mesh)
    found: list[Found] = []
    unknowns = outcome.unknowns
    if strain := _strain(state, first):
        found, unknowns = search(
            first, partial(Prestressed, state), count, LARGEST_STRAIN / strain, state.too_long, progress
        )
    modes = tuple(
        BucklingMode(
            factor=each.value,
            harmonic=each.harmonic,
            error_estimate=max(each.error, results.error_estimate),
            _structure=structure,
            _fields=each.fields,
        )
        for each in found
    )
    warnings = accuracy_warnings(structure, [each.error for each in found], f'case "{case.name}", buckling')
    if len(modes) < count:
        what = f"has only {len(modes)} buckling mode(s)" if modes else "cannot buckle"
        warnings.append(
            f'case "{case.name}": the structure {what} under this load before it strains by {LARGEST_STRAIN:.0%}. '
            "If you expected otherwise, check the load's sign and `face`."
        )
    return Outcome(replace(results, buckling=modes), [*outcome.warnings, *warnings], unknowns)


def _strain(state: State, discretisation: Discretisation) -> float:
    """The largest strain away from singular points, in the mean over a wall's thickness or at its faces."""
    fields, structure = state.fields, discretisation.structure
    values = fields.sampled() if isinstance(fields, ProfileFields) else fields.samples
    stress = np.maximum(values["von_mises_inner"], values["von_mises_outer"]).reshape(len(fields.mesh), -1).max(axis=1)
    moduli = np.array([member.material.E for member in structure.geometry.members])[fields.mesh.owner]
    loading = loading_of(discretisation, state.case)
    free = np.abs(loading.strain) + np.abs(loading.curvature) * discretisation.wall.thickness / 2
    # A rigid settlement leaves nothing but round-off.
    moved = np.abs(loading.imposed).max() / structure.geometry.size
    return float(max(np.max(stress / moduli), free.max(), 1e-6 * moved))
