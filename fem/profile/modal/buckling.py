"""Linear buckling: the factors on a case at which its stresses cancel the stiffness."""

from functools import partial

import numpy as np

from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.structure import ProfileStructure
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.loading import given_strain, loads_of
from fem.profile.modal.prestress import Prestressed, StressState, topples
from fem.profile.modal.search import accuracy_warnings, find_modes, modal_discretisation
from fem.results.answers import Eigenmode, Progress, Search, Spectrum
from fem.results.buckling_range import Strains
from fem.results.profile_view import ProfileView, profile_view
from fem.results.results import CaseResults


class ProfilePrestress:
    def __init__(self, structure: ProfileStructure, case: ProfileCase, results: CaseResults) -> None:
        fields = profile_view(results).fields
        self._results = results
        self.state = StressState(case, fields, results.rings)
        self._first = modal_discretisation(structure, fields.mesh)
        self.strains = _strains(self.state, self._first)

    def modes(self, search: Search, limit: float, progress: Progress) -> Spectrum:
        state, structure, static_error = self.state, self._first.structure, self._results.error_estimate
        standing = standing_state(search)
        pose, too_long = partial(Prestressed, state, standing=standing), partial(state.too_long, standing=standing)
        found, family = find_modes(self._first, pose, search, limit, too_long, progress)
        modes = [
            Eigenmode(each.value, each.harmonic, max(each.error, static_error), ProfileView(structure, each.fields))
            for each in found
        ]
        subject = f'case "{state.case.name}", buckling'
        return Spectrum(
            modes, accuracy_warnings(structure.tolerance, [each.error for each in found], subject), family.banded.size
        )

    def topples(self) -> bool:
        return topples(self.state, self._first)


def standing_state(search: Search) -> StressState | None:
    return search.standing.state if isinstance(search.standing, ProfilePrestress) else None


def _state_of(results: CaseResults) -> StressState:
    view = profile_view(results)
    case = next(each for each in view.structure.cases if each.name == results.name)
    return StressState(case, view.fields, results.rings)


def _strains(state: StressState, discretisation: Discretisation) -> Strains:
    values = state.fields.samples
    strain = np.maximum(values["von_mises_inner"], values["von_mises_outer"]) / values.wall.modulus
    loading = loads_of(discretisation, state.case)
    forces = loading.traction, loading.traction_across, loading.on_nodes, loading.ring_force, loading.ring_force_across
    return Strains(float(strain.max()), given_strain(discretisation, state.case), any(each.any() for each in forces))


def factors_by_harmonic(results: CaseResults) -> tuple[list[int], list[float]]:
    """The lowest factor of the harmonics round the critical one, to about 1%; none that is over ten times as high."""
    view = profile_view(results)
    lowest = results.buckling[0]
    discretisation = modal_discretisation(view.structure, profile_view(lowest).fields.mesh)
    standing, growing = map(_state_of, results._parts) if results._parts else (None, _state_of(results))
    assert growing is not None
    family = Prestressed(growing, discretisation, standing=standing).family
    found = {}
    critical = lowest.harmonic or 0
    for harmonic in sorted(
        {critical, *np.linspace(0, max(2 * critical, critical + 10), 41).round().astype(int).tolist()}
    ):
        if not (pencil := family.pencil(harmonic)).stable(10 * lowest.factor):
            found[harmonic] = pencil.bracket(10 * lowest.factor, width=0.003).high
    return list(found), list(found.values())
