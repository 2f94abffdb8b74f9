"""What cannot be done with a section that is not isotropic."""

from collections.abc import Iterator, Sequence

from fem.binding.loads import heats
from fem.model.loads import Load
from fem.model.materials import Material
from fem.model.model import Model, surroundings_of


def _anisotropic(model: Model, materials: Sequence[Material]) -> Iterator[str]:
    for name, material in model.materials.items():
        is_used = any(each is material for each in materials)
        if is_used and not material.section(surroundings_of(model)).isotropic:
            yield name


def bar_problems(model: Model, of_bars: Sequence[Material]) -> Iterator[str]:
    for name in _anisotropic(model, of_bars):
        yield f'material "{name}": a ring or a beam needs an isotropic material; give it another'


def layer_warnings(model: Model, label: str, load: Load, of_walls: Sequence[Material]) -> Iterator[str]:
    for name in _anisotropic(model, of_walls):
        if heats(load, model) and not model.materials[name].section(surroundings_of(model)).reading_names:
            yield (
                f'{label}: the stresses in "{name}" follow from N and M alone. If its layers expand differently, the '
                "stress that they cause each other is missing."
            )
