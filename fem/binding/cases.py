"""Gathers a model's loads into load cases and combinations, and puts them on top of one that stands, or in turn."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from fem.binding.loads import BoundLoad, heats
from fem.errors import Findings, InputError, listing, look_up
from fem.model.loads import DEFAULT_CASE, Heat
from fem.model.model import Model, follows_a_path, stiffness_depends_on_heat, vibrates
from fem.remarks import Note


@dataclass(frozen=True, eq=False)
class Case:
    """A load case or a combination."""

    name: str
    _: KW_ONLY
    factors: Mapping[str, float] = field(default_factory=dict)  # on the load cases, and so on their `displace`
    loads: Sequence[tuple[float, BoundLoad]] = ()  # each with its factor, which is not zero
    under: str | None = None  # the case that stands beneath it. Its loads are among these, unless on a path.
    alone: str | None = None  # in a buckling or limit analysis under another, the case of just the loads which grow
    after: str | None = None  # in a sequence, the case whose state it starts from, and whose loads give way to its own


def gather_cases(model: Model, loads: Sequence[BoundLoad], imposing: Sequence[str], findings: Findings) -> list[Case]:
    cases = {each.name: each for each in _cases(model, loads, imposing, findings)}
    if model.analysis.sequence:
        with findings.at("analysis, sequence"):
            cases = _in_sequence(model, cases, findings)
    for name, case in cases.items():
        acting = [*case.loads, *(cases[case.under].loads if case.under else ())]
        heat = dict.fromkeys(each.label for factor, each in acting if isinstance(each.load, Heat) and factor > 0)
        if len(heat) > 1:
            findings.warnings.append(
                f'case "{name}": the rises above `ambient` of {" and ".join(heat)} ADD UP, so the walls are hotter '
                "than in either. Give all the faces and edges of one state in one load, and let it act alone."
            )
    return list(cases.values())


def _cases(model: Model, loads: Sequence[BoundLoad], imposing: Sequence[str], findings: Findings) -> list[Case]:
    def case(name: str, factors: Mapping[str, float]) -> Case:
        acting = [(factors[each.load.case], each) for each in loads if factors.get(each.load.case)]
        return Case(name, factors=factors, loads=acting)

    own, under = _case_factors(model, imposing, findings), model.analysis.under
    cases = {name: case(name, factors) for name, factors in own.items()}
    if under is None:
        return list(cases.values())
    with findings.at("analysis, under"):
        standing = look_up("case", under, own)
        for name in _growing(model, own, under, findings):
            if follows_a_path(model):
                cases[name] = replace(cases[name], under=under)
                continue
            summed = {each: standing.get(each, 0.0) + own[name].get(each, 0.0) for each in (*standing, *own[name])}
            cases[name] = replace(case(name, summed), under=under)
            if model.analysis.type in ("buckling", "limit"):
                alone = f"{name}, alone"
                while alone in cases:
                    alone += " "
                cases[name], cases[alone] = replace(cases[name], alone=alone), case(alone, own[name])
    return list(cases.values())


def _in_sequence(model: Model, cases: Mapping[str, Case], findings: Findings) -> dict[str, Case]:
    """A case that comes again is called "NAME (2)", and so on. Those that never come are left out."""
    under, names = model.analysis.under, model.analysis.sequence or ()
    if under in names:
        raise InputError(f'"{under}" stands all the time, by `under`; take it out of one of the two')
    staged = {under: cases[under]} if under is not None and under in cases else {}
    before = None
    for given in names:
        case, name, number = look_up("case", given, cases), given, 1
        while name in staged or (number > 1 and name in cases):
            number += 1
            name = f"{given} ({number})"
        staged[name], before = replace(case, name=name, under=under, after=before), name
    if stiffness_depends_on_heat(model) and any(
        heats(load.load, model) for each in staged.values() for _, load in each.loads
    ):
        raise InputError(
            "an `E` that changes with the temperature cannot be followed from case to case; give one value"
        )
    acting = {part for each in staged.values() for part in each.factors}
    if left_out := [name for name in cases if name not in staged and name not in acting]:
        findings.warnings.append(Note(f"The `sequence` leaves out {listing(left_out)}, which have no results."))
    return staged


def _growing(model: Model, factors: Mapping[str, Mapping[str, float]], under: str, findings: Findings) -> list[str]:
    """The cases that go on top of the one that stands. Its own parts do not, unless there is nothing else."""
    others = [name for name in factors if name != under]
    growing = [name for name in others if not factors[name].keys() <= factors[under].keys()]
    if not growing and not vibrates(model):
        growing = others
        if not others:
            raise InputError(f'"{under}" is the only case, so nothing acts on top of it; give a load another `case`')
    for name in growing:
        if shared := [each for each in factors[name] if factors[name][each] and factors[under].get(each)]:
            findings.warnings.append(
                f'case "{name}": it acts on top of "{under}", which holds {listing(shared)} too, so that counts twice.'
            )
    return growing


def _case_factors(model: Model, imposing: Sequence[str], findings: Findings) -> dict[str, Mapping[str, float]]:
    """For each case and combination, its factors on the load cases. `imposing` are those that displace a support."""
    names = dict.fromkeys([*(load.case for load in model.loads), *imposing])
    if not names and vibrates(model):
        return {}
    if not names and not any(each.flexibility for each in model.nozzles):
        findings.warnings.append("The model has no load, so every result is zero.")
    if names.keys() - {DEFAULT_CASE} and any(each.displace and each.case is None for each in model.supports):
        findings.warnings.append(
            f'A support\'s `displace` has no `case`, so it acts in the case "{DEFAULT_CASE}" alone; '
            "the other cases hold that point at zero."
        )
    factors: dict[str, Mapping[str, float]] = {name: {name: 1.0} for name in names or [DEFAULT_CASE]}
    for name, combination in model.combinations.items():
        with findings.at(f'combination "{name}"'):
            if name in names:
                raise InputError("a load case has this name too; rename one")
            if not combination:
                raise InputError("it is empty; write it like { water = 1.5, wind = 0.9 }")
            for case in combination:
                look_up("load case", case, names)
            factors[name] = combination
    return factors
