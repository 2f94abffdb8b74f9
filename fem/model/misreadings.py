"""Warnings that a model may have been read otherwise than it was meant: in other degrees, or in other letters."""

from collections.abc import Iterator

from fem.model.loads import Temperature
from fem.model.materials import first_value
from fem.model.messages import label
from fem.model.model import Model, texts_beyond_ascii
from fem.model.values.origins import PointTuple, WithUnit
from fem.model.values.units import is_fahrenheit


def guessed_encodings(model: Model) -> Iterator[str]:
    for guess in model._guesses:
        if not guess.texts or not set(guess.texts).isdisjoint(texts_beyond_ascii(model)):
            yield guess.warning
    for shell in model.shells:
        if isinstance(shell.through, PointTuple):
            yield from shell.through.warnings


def mixed_degrees(model: Model) -> Iterator[str]:
    """Bare numbers count in kelvin. Beside degrees Fahrenheit they are most likely meant in those, a factor of 1.8."""
    for index, load in enumerate(model.loads):
        if not isinstance(load, Temperature):
            continue
        rises = (load.inner, load.outer)
        heated = {name: model.materials[name] for name in _heated_materials(model, load)}
        alphas = {name: first_value(each.alpha or each.alpha2) for name, each in heated.items()}
        if any(map(_in_fahrenheit, rises)):
            for name, alpha in alphas.items():
                if _is_bare(alpha):
                    yield (
                        f'material "{name}": the bare alpha = {alpha:g} counts per kelvin, but temperatures are in '
                        f'degF. If it is per degF, thermal strains are 1.8 times too small. Write "{alpha:g} 1/degF", '
                        f'or "{alpha:g} 1/K".'
                    )
        bare = next(filter(_is_bare, rises), None)
        if bare is not None and any(map(_in_fahrenheit, (*rises, *alphas.values()))):
            beside = "the other face is in" if any(map(_in_fahrenheit, rises)) else "alpha is per"
            yield (
                f"{label('load', index, load)}: the bare temperature {bare:g} counts in kelvin, but {beside} degF. "
                f'If it is in degF, its thermal strain is 1.8 times too large. Write "{bare:g} degF", or "{bare:g} K".'
            )


def _is_bare(value: float | None) -> bool:
    """Zero is the same in any unit."""
    return bool(value) and not isinstance(value, WithUnit)


def _in_fahrenheit(value: float | None) -> bool:
    return bool(value) and isinstance(value, WithUnit) and is_fahrenheit(value.unit)


def _heated_materials(model: Model, load: Temperature) -> list[str]:
    walls = {shell.name: shell.material for shell in model.shells}
    walls |= {head.name + part: head.material for head in model.heads for part in ("", ".knuckle", ".crown")}
    if load.on is None:
        heated = {*walls.values(), *(each.material for each in (*model.rings, *model.beams))}
    else:
        names = [load.on] if isinstance(load.on, str) else load.on
        # Any other name is a group of a mesh, which may lie on any wall.
        heated = {walls[name] for name in names} if walls.keys() >= set(names) else set(walls.values())
    # A part that names no material has the only one.
    return [name for name in model.materials if name in heated or None in heated]
