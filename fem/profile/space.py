"""The line elements of a profile, as the analyses use them. Modes and harmonics are imported when they are needed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fem.algebra.newton import Station
from fem.algebra.threads import SERIAL_BLAS
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.division import broken_mesh
from fem.binding.profile.properties import wall_at
from fem.binding.profile.structure import ProfileStructure
from fem.binding.profile.terms import terms_of
from fem.binding.profile.warmth import rise_of_walls
from fem.errors import AnalysisError, LiftOff
from fem.model.model import is_replayed
from fem.profile.common.discretisation import Discretisation
from fem.profile.common.rigid import free_motions
from fem.profile.finite.trust import symmetric_limits, varying_limits
from fem.profile.symmetric.equilibrium import check_balance
from fem.profile.symmetric.linear import solve_linear
from fem.profile.symmetric.refinement import SymmetricAnswer, first_discretisation, solve_to_tolerance
from fem.profile.symmetric.reporting import report
from fem.results.answers import LinearCase, LinearLimits, Mechanisms, Prestress, Progress, Search, Spectrum
from fem.results.capacity import FIRST_LAYERS
from fem.results.liquids import SloshingMode
from fem.results.profile_view import profile_view
from fem.results.results import CaseResults, Outcome, Results
from fem.results.shapes import View
from meshes.arrays import Floats

if TYPE_CHECKING:
    from fem.liquid.dynamics import AnyAnswer, Dynamics, Shaken
    from fem.liquid.pools import Pool
    from fem.profile.finite.nonlinear import ProfilePath
    from fem.profile.plastic.mechanisms import ProfileMechanisms


class ProfileSpace:
    def __init__(self, structure: ProfileStructure) -> None:
        self.structure = structure
        self._cases = {case.name: case for case in structure.cases}
        self.is_draft = True
        self._of_replay: Discretisation | None = None
        self._linear: dict[bool, dict[str, LinearCase | LiftOff]] = {}  # which a replay does not change
        self._mechanisms: dict[tuple[str, str | None], ProfileMechanisms] = {}  # of the last replay

    def to_tolerance(self, analyse: Callable[[Self], Results]) -> Results:
        if not is_replayed(self.structure.model):
            return analyse(self)
        from fem.profile.plastic.replays import coarsest, replayed

        def analyse_on(discretisation: Discretisation, is_first: bool) -> Results:
            self._of_replay, self.is_draft = discretisation, is_first
            return analyse(self)

        return replayed(coarsest(self._first_discretisation), analyse_on)

    @cached_property
    def _first_discretisation(self) -> Discretisation:
        return first_discretisation(self.structure)

    def _first(self) -> Discretisation:
        return self._of_replay or self._first_discretisation

    def linear(self, with_limits: bool, progress: Progress) -> dict[str, LinearCase | LiftOff]:
        if with_limits not in self._linear:
            self._linear[with_limits] = self._linear_cases(with_limits, progress)
        return self._linear[with_limits]

    def _linear_cases(self, with_limits: bool, progress: Progress) -> dict[str, LinearCase | LiftOff]:
        structure = self.structure
        if structure.pads:
            return dict(self._on_pads(with_limits, progress))
        found = dict[str, LinearCase | LiftOff]()
        symmetric = [case for case in structure.cases if case.symmetric and structure.model.kind != "prism"]
        if structure.has_complex_waves and all(bed.tension for bed in structure.beds):
            symmetric = []  # the harmonic 0 has the twist
        shared: dict[Any, Any] = {}
        for case, answer in zip(symmetric, self._symmetric_answers(symmetric), strict=True):
            if isinstance(answer, LiftOff):
                found[case.name] = answer
                continue
            balance = check_balance(answer.solution.discretisation, answer.solution.loading, case)
            outcome = report(answer, case).warned(*balance)
            limits = symmetric_limits(answer.solution, case, outcome.results, shared) if with_limits else LinearLimits()
            found[case.name] = LinearCase(outcome, limits, partial(self._prestress, outcome))
        others = [case for case in structure.cases if case.name not in found]
        if others and not all(bed.tension for bed in structure.beds):
            with SERIAL_BLAS:
                found |= self._on_lifting_beds(others, with_limits, progress)
        elif others:
            from fem.profile.harmonic.reporting import solve_harmonic

            for case, outcome in zip(others, solve_harmonic(structure, others, progress), strict=True):
                limits = self._varying_limits(outcome.results, watch_deflection=True) if with_limits else LinearLimits()
                found[case.name] = LinearCase(outcome, limits, partial(self._prestress, outcome))
        return {name: found[name] for name in self._cases}

    def _on_lifting_beds(
        self, cases: Sequence[ProfileCase], with_limits: bool, progress: Progress
    ) -> Iterator[tuple[str, LinearCase | LiftOff]]:
        from fem.profile.lifting.cases import solve_on_lifting_beds

        for case, answer in zip(cases, solve_on_lifting_beds(self.structure, cases, progress), strict=True):
            if isinstance(answer, LiftOff):
                yield case.name, answer
                continue
            progress(f'case "{case.name}": judging linear theory')
            limits = self._varying_limits(answer.results, watch_deflection=True) if with_limits else LinearLimits()
            yield case.name, LinearCase(answer, limits, partial(self._prestress, answer))

    def _on_pads(self, with_limits: bool, progress: Progress) -> Iterator[tuple[str, LinearCase]]:
        from fem.profile.harmonic.pad_forces import solve_pads
        from fem.profile.harmonic.reporting import solve_harmonic
        from fem.results.pad_reactions import with_pads

        structure = self.structure
        found = solve_pads(self._first_discretisation, structure.cases, progress)
        outcomes = solve_harmonic(structure, structure.cases, progress, [each.terms for each in found])
        for of_pads, of_shell in zip(found, outcomes, strict=True):
            outcome, limits = with_pads(of_shell.warned(*of_pads.warnings), structure, of_pads.forces), LinearLimits()
            if with_limits:
                limits = of_pads.with_sway(self._varying_limits(outcome.results, True), outcome.results)
            yield outcome.results.name, LinearCase(outcome, limits, partial(self._prestress, outcome))

    def _symmetric_answers(self, cases: list[ProfileCase]) -> list[SymmetricAnswer | LiftOff]:
        if not cases:
            return []
        if all(bed.tension for bed in self.structure.beds):
            return [*solve_to_tolerance(self._first_discretisation, lambda each: solve_linear(each, cases))]
        from fem.profile.finite.nonlinear import solve_lift_off

        answers: list[SymmetricAnswer | LiftOff] = []
        for case in cases:
            try:
                answers.append(solve_lift_off(self.structure, case))
            except LiftOff as error:
                answers.append(error)
        return answers

    def _varying_limits(self, results: CaseResults, watch_deflection: bool) -> LinearLimits:
        from fem.algebra.threads import SERIAL_BLAS  # which a plain solve need not load

        structure = self.structure
        if structure.pads:
            from fem.profile.modal.padded import with_weak_lines

            structure = with_weak_lines(structure)
        first = first_discretisation(structure)
        discretisation = first.with_mesh(profile_view(results).fields.mesh, first.basis.degree)
        with SERIAL_BLAS:
            return varying_limits(discretisation, self._cases[results.name], results, watch_deflection)

    def buckles_under(self, results: CaseResults) -> bool:
        """Whether stresses that another space has found lie beyond the buckling load."""
        return self._varying_limits(results, watch_deflection=False).buckles

    def cases_that_buckle(self) -> list[str]:
        """Of those that the profile can carry alone, roughly solved."""
        model, found = self.structure.model, []
        model = replace(model, analysis=replace(model.analysis, tolerance=1e-2))
        for case in self.structure.cases:
            is_even = case.symmetric and not self.structure.pads
            is_lifting = not is_even and not all(each.tension for each in self.structure.beds)
            if case.actions and not (is_lifting or any(each.irregular for _, each in case.actions)):
                with suppress(AnalysisError):  # it may hang from a nozzle, or be loaded by one
                    alone = ProfileSpace(replace(self.structure, model=model, cases=[case]))
                    answer = alone.linear(with_limits=True, progress=lambda _: None)[case.name]
                    found += [case.name] if isinstance(answer, LinearCase) and answer.limits.buckles else []
        return found

    def applied_forces(self) -> dict[str, Floats]:
        """The total of each case whose loads are sums of harmonics, integrated over the true surface."""
        from fem.profile.harmonic.totals import FORCE, applied_load

        discretisation = self._first_discretisation
        cases = [case for case in self.structure.cases if not any(each.irregular for _, each in case.actions)]
        return {case.name: applied_load(discretisation, terms_of(case))[FORCE] for case in cases}

    def _prestress(self, outcome: Outcome) -> Prestress:
        from fem.profile.modal.buckling import ProfilePrestress

        case = self._cases[outcome.results.name]
        if case.is_uneven:
            from fem.profile.modal.uneven_buckling import UnevenPrestress

            return UnevenPrestress(self.structure, case, outcome.results)
        return ProfilePrestress(self.structure, case, outcome.results)

    def natural_modes(self, search: Search, progress: Progress) -> Spectrum:
        from fem.profile.modal.vibration import natural_modes

        return natural_modes(self.structure, search, progress)

    def pools(self, progress: Progress) -> "list[Pool]":
        from fem.liquid.in_profile import basins_of

        return [each.pool(int(self.structure.geometry.revolved), 1.0) for each in basins_of(self.structure)]

    def sloshing(self, count: int, harmonics: Sequence[int] | None) -> list[SloshingMode]:
        from fem.liquid.sloshing import waves_of_profile

        return waves_of_profile(self.structure, count, harmonics, self.structure.tolerance)

    def shaken(
        self,
        line: Floats,
        standing: Prestress | None,
        respond: "Callable[[Dynamics, float], AnyAnswer]",
        progress: Progress,
    ) -> "Shaken[AnyAnswer]":
        from fem.profile.modal.buckling import standing_state
        from fem.profile.modal.shaking import shaken

        return shaken(self.structure, line, standing_state(Search(1, standing=standing)), respond, progress)

    def enveloped(self, states: Sequence[View], standing: View | None, sign: int) -> View:
        from fem.results.profile_envelope import enveloped_profile

        return enveloped_profile(states, standing, sign)

    def mean_rises(self, case: str) -> Iterator[tuple[int, Floats]]:
        structure, local = self.structure, np.linspace(-1, 1, 9)
        mesh, cases = broken_mesh(structure), [self._cases[each.name] for each in structure.acting_in(case)]
        rises = rise_of_walls(cases, mesh, local, wall_at(structure, mesh, local))
        return ((member, rises[span]) for member, span in enumerate(mesh.spans()))

    def free_motions(self) -> list[str]:
        harmonics = (0,) if self.structure.model.kind == "strip" else (0, 1)
        motions = [free_motions(self.structure, harmonic) for harmonic in harmonics]
        return [each.describe(self.structure, *place) for each in motions for place in np.argwhere(each.exists)]

    def path(self, case: str, after: Station[Any] | None = None, layers: int = FIRST_LAYERS) -> "ProfilePath":
        if is_replayed(self.structure.model):
            from fem.profile.plastic.path import ReplayedPath

            return ReplayedPath(self._first, self._cases[case], after, layers)
        from fem.profile.finite.nonlinear import ProfilePath

        return ProfilePath(self._first, self._cases[case], after)

    def mechanisms(self, case: str, under: str | None, layers: int) -> Mechanisms:
        from fem.profile.plastic.mechanisms import ProfileMechanisms

        mechanisms = ProfileMechanisms(self._first(), self._cases[case], self._cases.get(under or ""), layers)
        if coarser := self._mechanisms.get((case, under)):
            mechanisms.resume(coarser)
        self._mechanisms[case, under] = mechanisms
        return mechanisms
