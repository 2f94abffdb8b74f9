"""From a model to its results. What a plain solve does not need is imported when it is asked for."""

from collections.abc import Sequence
from dataclasses import replace

from fem.algebra.threads import keep_freed_memory
from fem.analyses.buckling import buckling_outcomes
from fem.analyses.eccentricity import eccentric_rim_warnings, may_be_eccentric
from fem.analyses.linear import limit_warnings, linear_cases
from fem.analyses.outcomes import results_of
from fem.analyses.replays import Care, Replays
from fem.analyses.space import Space
from fem.analyses.strength import strength_warnings
from fem.analyses.temperatures import range_warnings, solve_by_temperature
from fem.analyses.vibration import with_errors_of_liquids, with_vibration
from fem.binding.binder import bind
from fem.binding.profile.engine import note_of, refusal_of
from fem.binding.profile.structure import ProfileStructure
from fem.binding.structure import Structure
from fem.errors import AnalysisError, NeedsSurface
from fem.model.model import Model, attachments_of, follows_a_path, is_refined, stiffness_depends_on_heat, vibrates
from fem.profile.space import ProfileSpace
from fem.results.answers import LinearCase, LinearLimits, Progress
from fem.results.results import Results, remarked
from fem.results.walls import parts_with_walls


def check(model: Model) -> Sequence[str]:
    """The warnings and notes that need no solve. Raises InputError if the model is wrong."""
    structure = bind(model)
    if structure.liquids:
        space_of(structure).pools(lambda _: None)  # which must be enclosed
    return structure.remarks


def solve(model: Model, progress: Progress | None = None) -> Results:
    """Raises InputError if the model is wrong, and AnalysisError if it has no answer."""
    keep_freed_memory()
    structure, show = bind(model), progress or (lambda _: None)
    if any(each.type == "mode" for each in model.imperfections):
        from fem.analyses.mode_imperfections import with_mode_imperfections

        structure = with_mode_imperfections(structure, lambda perfect: solve(perfect, show))
    if stiffness_depends_on_heat(model):
        return solve_by_temperature(structure, lambda each: _solved(each, show))
    return _solved(structure, show)


def cases_that_buckle(model: Model, names: Sequence[str], progress: Progress | None) -> list[str]:
    """Those of some cases whose loads lie above the elastic buckling load, found at the least cost."""
    structure = bind(model)
    structure = replace(structure, cases=[each for each in structure.cases if each.name in names])
    if isinstance(structure, ProfileStructure):
        return ProfileSpace(structure).cases_that_buckle()
    from fem.binding.mesh.structure import MeshStructure
    from fem.surface.meshed.space import MeshSpace

    assert isinstance(structure, MeshStructure)
    answers = MeshSpace(structure).linear(True, progress or (lambda _: None))
    return [name for name, each in answers.items() if isinstance(each, LinearCase) and each.limits.buckles]


def _solved(structure: Structure, progress: Progress) -> Results:
    space = space_of(structure)
    replays = Replays()
    try:
        results = space.to_tolerance(lambda each: _analyse(each, replays.care_for(each), progress))
    except NeedsSurface as reason:
        return _solved(_handed_to_the_surface(structure, str(reason)), progress)
    if vibrates(structure.model):
        results = with_errors_of_liquids(results)
    if structure.model.analysis.type == "earthquake":
        from fem.analyses.earthquake import with_modes_combined

        results = with_modes_combined(space, results)
    results = remarked(results, *range_warnings(space), *strength_warnings(structure, results))
    if any(each.stringers or each.ribs or each.corrugation for each in parts_with_walls(structure.model)):
        from fem.analyses.smearing import smearing_remarks

        results = remarked(results, *smearing_remarks(results))
    if not results.finished:
        from fem.analyses.collapse import cannot_carry

        raise AnalysisError("\n".join(cannot_carry(each) for each in results.cases.values() if each.collapse), results)
    if isinstance(structure, ProfileStructure) and may_be_eccentric(structure):
        results = remarked(results, *eccentric_rim_warnings(structure, results))
    if isinstance(structure, ProfileStructure) and structure.on_surface:
        return _screened_by_harmonics(structure, results)
    return results


def _handed_to_the_surface(structure: Structure, reason: str) -> ProfileStructure:
    assert isinstance(structure, ProfileStructure)
    if structure.model.analysis.engine == "profile":
        raise AnalysisError(refusal_of(reason)) from None
    return replace(structure, on_surface=True, remarks=[*structure.remarks, note_of(reason)])


def space_of(structure: Structure) -> Space:
    if isinstance(structure, ProfileStructure) and not structure.on_surface:
        if not structure.deviations:
            return ProfileSpace(structure)
        from fem.binding.imperfections.crooked import crooked_profile

        return ProfileSpace(crooked_profile(structure))
    if attachments_of(structure.model):
        from fem.binding.attached.structure import AttachedStructure
        from fem.surface.attached.space import AttachedSpace

        assert isinstance(structure, AttachedStructure)
        return AttachedSpace(structure)
    if isinstance(structure, ProfileStructure):
        from fem.surface.generated.space import GeneratedSpace

        return GeneratedSpace(structure, {} if structure.deviations else ProfileSpace(structure).applied_forces())
    from fem.binding.mesh.structure import MeshStructure
    from fem.surface.meshed.space import MeshSpace

    assert isinstance(structure, MeshStructure)
    if is_refined(structure.model):
        from fem.surface.refined.space import RefinedSpace

        return RefinedSpace(structure)
    return MeshSpace(structure)


def _analyse(space: Space, care: Care, progress: Progress) -> Results:
    model, remarks = space.structure.model, list(space.structure.remarks)
    if follows_a_path(model):
        from fem.analyses.nonlinear import follow_cases

        return follow_cases(space, care, progress)
    cases = linear_cases(space, remarks, progress)
    if model.analysis.type == "limit":
        from fem.analyses.limit import limit_outcomes

        return results_of(space.structure, limit_outcomes(space, cases, care, progress), remarks)
    if model.analysis.type == "buckling":
        return results_of(space.structure, buckling_outcomes(space.structure, cases, progress), remarks)
    results = results_of(space.structure, [each.outcome for each in cases.values()], remarks)
    if model.analysis.type == "earthquake":
        from fem.analyses.earthquake import with_earthquake

        return with_earthquake(space, results, cases, progress)
    return with_vibration(space, results, cases, progress) if model.analysis.type == "vibration" else results


def _screened_by_harmonics(structure: ProfileStructure, results: Results) -> Results:
    """A mesh that was made for the stresses need not resolve a buckle, so the profile's harmonics look for one."""
    if structure.model.analysis.type not in ("linear", "vibration"):
        return results
    profile = ProfileSpace(structure)
    if attachments_of(structure.model):
        buckling = profile.cases_that_buckle()
        return remarked(
            results, *(text for name in buckling for text in limit_warnings(name, LinearLimits(buckles=True)))
        )
    for name, case in results.cases.items():
        results = remarked(results, *limit_warnings(name, LinearLimits(buckles=profile.buckles_under(case))))
    return results
