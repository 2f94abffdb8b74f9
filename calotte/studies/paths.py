"""Dotted paths to a value of a model, such as shell.wall.thickness, or of its results."""

from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass, replace
from functools import reduce
from itertools import permutations
from typing import Any

from fem.errors import InputError, unknown
from fem.model.model import Model, file_fields, model_from, tables_of
from fem.model.parts import FILE_KEYS, Part

Route = tuple[Any, ...]


class _BeyondList(InputError):
    """Such as the first limit point of a structure that does not snap."""


def _choices(owner: Any, in_table: bool) -> dict[str, Any]:
    """The steps that lead on from `owner`, by what a path may call them. Lists count from 1."""
    if isinstance(owner, Part):
        return {FILE_KEYS.get(each.name, each.name): each.name for each in file_fields(owner)}
    if isinstance(owner, Mapping):
        return {name: name for name in owner}
    if not isinstance(owner, list | tuple):
        return {}
    found = {str(index + 1): index for index in range(len(owner))}
    if in_table:
        return found | {"r": 0, "x": 0, "z": 1}
    for key in ("case", "type", "at", "name"):
        names = [getattr(each, key, None) for each in owner]
        found |= {name: index for index, name in enumerate(names) if isinstance(name, str) and names.count(name) == 1}
    return found


def _taken(owner: Any, step: Any) -> Any:
    return getattr(owner, step) if is_dataclass(owner) else owner[step]


def _first(path: str, names: Iterable[str]) -> str | None:
    """Names may hold dots, so the longest that fits is taken. Letter case counts only to tell two apart."""
    fitting = [each for each in names if f"{path}.".lower().startswith(f"{each}.".lower())]
    return max(fitting, key=lambda each: (len(each), path.startswith(each)), default=None)


def route(root: Any, path: str) -> Route:
    steps, rest = list[Any](), path.strip()
    while rest or not steps:
        choices = _choices(root, steps[:1] == ["points"])
        if (name := _first(rest, choices)) is None:
            key = rest.partition(".")[0]
            if root is None:
                raise InputError(f'{path}: "{path[: -len(rest) - 1]}" has no value, so nothing lies within it')
            beyond = isinstance(root, list) and key.isdecimal() and int(key) > 0
            raise (_BeyondList if beyond else InputError)(f"{path}: {unknown('key', key, choices)}")
        steps.append(choices[name])
        root, rest = _taken(root, choices[name]), rest[len(name) + 1 :]
    return tuple(steps)


def routes_of(model: Model, designs: Iterable[Mapping[str, Any]]) -> dict[str, Route]:
    """Of every path in the designs. Raises InputError if one design sets a value twice."""
    routes: dict[str, Route] = {}
    for paths in dict.fromkeys(map(tuple, designs)):
        routes |= {path: route(model, path) for path in paths}
        for first, second in permutations(paths, 2):
            if routes[second][: len(routes[first])] == routes[first]:
                raise InputError(f"{first} and {second} set the same value; keep one")
    return routes


def value_at(model: Model, path: str) -> Any:
    return reduce(_taken, route(model, path), model)


def _with(owner: Any, steps: Route, value: Any) -> Any:
    if not steps:
        return value
    new = _with(_taken(owner, steps[0]), steps[1:], value)
    if isinstance(owner, Part):
        return replace(owner, **{steps[0]: new})
    return {**owner, steps[0]: new} if isinstance(owner, Mapping) else [*owner[: steps[0]], new, *owner[steps[0] + 1 :]]


def changed(model: Model, design: Mapping[str, Any]) -> Model:
    data = tables_of(model)
    for path, value in design.items():
        data = _with(data, route(model, path), value)
    return model_from(data, model._guesses)


def result_at(results: Mapping[str, Any], path: str) -> Any:
    """A path into results.json. With one case, it may start within that. None beyond the end of a list."""
    root: Any = results
    if len(results["cases"]) == 1 and _first(path, results) is None:
        (root,) = results["cases"].values()
    try:
        root = reduce(_taken, route(root, path), root)
    except _BeyondList:
        return None
    if isinstance(root, list | Mapping):
        raise InputError(f"{path}: it holds several values; go on to one of {', '.join(_choices(root, False))}")
    return root
