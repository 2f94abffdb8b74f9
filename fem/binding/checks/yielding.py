"""What materials that yield must give, and which analyses take the keys of plasticity and collapse."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from fem.errors import listing
from fem.model.loads import Pipe
from fem.model.materials import Material, first_value
from fem.model.model import Model, follows_a_path, is_plastic, surroundings_of
from fem.remarks import Note


def _hardening_problem(material: Material) -> str | None:
    rows, start = material.hardening or (), material.yield_stress
    if not rows:
        return None
    if start is None:
        return f"it needs `yield_stress` too; add yield_stress = {rows[0][0]:g}"
    if rows[0][1] or abs(rows[0][0] / start - 1) > 1e-6:
        return (
            f"it must start at the `yield_stress` with no plastic strain, [{start:g}, 0], and not at "
            f"[{rows[0][0]:g}, {rows[0][1]:g}]. Its rows are [stress, plastic strain]; from a total strain, subtract "
            "stress / E"
        )
    for number, ((stress, strain), (next_stress, next_strain)) in enumerate(pairwise(rows), 2):
        if next_strain <= strain:
            return (
                f"the plastic strain must rise from row to row, but row {number} has {next_strain:g} after {strain:g}"
            )
        if next_stress < stress:
            return (
                f"the stress falls from {stress:g} to {next_stress:g} in row {number}. A material that softens has no "
                "answer that is free of the mesh; end the table at its peak"
            )
    return None


def material_problems(model: Model) -> Iterator[str]:
    for name, material in model.materials.items():
        if problem := _hardening_problem(material):
            yield f'material "{name}", hardening: {problem}'
        if material.yield_stress is None:
            continue
        if material.section(surroundings_of(model)).metal is None:
            yield (
                f'material "{name}", yield_stress: only a solid wall of one isotropic metal can yield, and no laminate '
                "or orthotropic wall; drop the key"
            )
        elif material.yield_stress > 0.1 * (first_value(material.E) or 0):
            yield f'material "{name}", yield_stress: it is over a tenth of `E`; check the units of both'


def analysis_problems(model: Model, materials: Sequence[Material]) -> Iterator[str]:
    """`materials` are those in use."""
    analysis = model.analysis
    if analysis.type == "limit" and not any(each.yield_stress for each in materials):
        yield 'analysis, type: "limit" needs a material that yields; give it a `yield_stress`'
    given = {
        "plastic": not analysis.plastic,
        "moduli": analysis.moduli != "deformation",
        "max_strain": analysis.max_strain is not None,
        "max_rotation": analysis.max_rotation is not None,
    }
    for key in (key for key, is_given in given.items() if is_given and not follows_a_path(model)):
        yield f'analysis, {key}: it belongs to type = "collapse" or "nonlinear"; drop it'
    if analysis.sequence and analysis.type != "nonlinear":
        yield 'analysis, sequence: it belongs to type = "nonlinear"; for a load that acts first and stays, use `under`'
    for shell in model.shells if is_plastic(model) else ():
        if shell.element == "beam-on-ring":
            yield f'shell "{shell.name}", element: "beam-on-ring" cannot yield; drop the key'


def yielding_remarks(model: Model, materials: Sequence[Material]) -> Iterator[str]:
    used = {name: each for name, each in model.materials.items() if any(each is own for own in materials)}
    elastic = [name for name, each in used.items() if each.yield_stress is None]
    if is_plastic(model) and elastic:
        built_up = all(used[name].E1 for name in elastic) or any(each.layers for each in model.shells)
        mend = "Built-up walls cannot yield." if built_up else "Add it if needed."
        yield f"The material(s) {listing(elastic)} have no `yield_stress`, so they carry ANY stress. {mend}"
    elif model.analysis.type == "collapse" and not is_plastic(model):
        yield Note("Nothing yields in this run, so the collapse is elastic. A real wall may yield first.")
    if not is_plastic(model):
        return
    for name, material in used.items():
        if material.hardening and material.hardening[-1][1] > 2:
            yield (
                f'material "{name}", hardening: a plastic strain of {material.hardening[-1][1]:g} is implausible. '
                "It is a share, so write 0.15 for 15%."
            )
        if material.yield_stress and isinstance(material.E, Sequence):
            yield Note(f'material "{name}": `yield_stress` holds at every temperature; give that of the hot wall.')
    if any(isinstance(each, Pipe) for each in model.loads):
        yield Note(
            "A pipe load is spread over its rim as an elastic pipe would spread it, so a bare rim yields before the "
            "pipe does. Give it a ring, or a thicker end."
        )
    unshaped = [each for each in (*model.rings, *model.beams) if each.area]
    if unshaped or any(each.leg and "area" in each.leg for each in model.supports):
        yield Note(
            "A ring, beam or leg that is given by its `area` yields as a rectangle with the same second moments."
        )
