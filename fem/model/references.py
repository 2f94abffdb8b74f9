"""Finds names that name nothing, in a model that is too broken for the full cross-checks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fem.errors import unknown
from fem.model.loads import DEFAULT_CASE
from fem.model.messages import item, label

NO_THICKNESS = "the key `thickness` is missing; add it"


def with_unknown_names(problems: Sequence[str], data: Any) -> list[str]:
    """`data` is a model, or the tables of a file."""
    found = (
        f"{place}: {unknown(what, name, known)}"
        for place, what, name, known in _references(data)
        if isinstance(name, str)
        and known
        and name not in known
        and not _is_made_by_a_shell(name, data)
        and not any(each.startswith(place) and f'"{name}"' in each[len(place) :] for each in problems)
    )
    return [*problems, *found, *_missing_thickness(problems, data)]


def _missing_thickness(problems: Sequence[str], data: Any) -> Iterator[str]:
    for index, shell in enumerate(_entries(data, "shell")):
        problem = f"{label('shell', index, shell)}: {NO_THICKNESS}"
        is_bare = isinstance(shell, Mapping) and all(
            item(shell, key) is None for key in ("thickness", "courses", "layers")
        )
        if is_bare and problem not in problems:
            yield problem


def _is_made_by_a_shell(name: str, data: Any) -> bool:
    """Such as the course "wall.2", or the point "wall.seam1"."""
    owner, _, rest = name.rpartition(".")
    parts = (each for table in ("shell", "head") for each in _entries(data, table) if item(each, "name") == owner)
    keys = {"throat": "throat", "opening": "opening", "seam": "courses", "": "courses", "bend": "bellows"}
    key = keys.get(rest.rstrip("0123456789"))
    return key is not None and any(item(each, key) is not None for each in parts)


def _entries(data: Any, table: str) -> Sequence[Any]:
    entries = item(data, f"{table}s")
    return entries if isinstance(entries, list | tuple) else ()


def _keys(value: Any) -> list[str]:
    return [str(each) for each in value] if isinstance(value, Mapping) else []


def _references(data: Any) -> Iterator[tuple[str, str, Any, list[str]]]:
    shells, heads = ([str(item(each, "name")) for each in _entries(data, table)] for table in ("shell", "head"))
    points = _keys(item(data, "points"))
    points += [f"{head}.{point}" for head in heads for point in ("pole", "seam") if points]
    if "None" in (*shells, *heads):  # the shell whose name is missing may be the one that is meant
        shells = heads = []
    shells += [head + part for head in heads for part in ("", ".knuckle", ".crown")]
    for table in ("nozzle", "opening", "saddle", "lug"):
        attached = [str(item(each, "name")) for each in _entries(data, table)]
        for each in _entries(data, table):
            if isinstance(count := item(each, "count"), int) and count <= 100:
                attached += [f"{item(each, 'name')}.{number + 1}" for number in range(count)]
        shells += [name + part for name in attached for part in ("", ".pad", ".ribs", ".plate", ".gussets") if shells]
        points += [f"{name}.end" for name in attached if points]
    if item(data, "mesh") is not None:  # `on` may name one of its groups, which are not known yet
        shells = []
    known = {"point": points, "shell": shells, "material": _keys(item(data, "materials"))}
    for table in ("shell", "head", "ring", "beam", "nozzle", "opening", "saddle", "lug", "support", "load", "probe"):
        for index, entry in enumerate(_entries(data, table)):
            for key, what in (
                ("from_", "point"),
                ("to", "point"),
                ("at", "point"),
                ("on", "shell"),
                ("material", "material"),
            ):
                value = item(entry, key)
                for name in value if key == "on" and isinstance(value, list | tuple) else [value]:
                    if name and not (table == "probe" and key == "at"):
                        yield label(table, index, entry), what, name, known[what]
    cases = [str(item(each, "case") or DEFAULT_CASE) for table in ("load", "support") for each in _entries(data, table)]
    for name in _keys(combinations := item(data, "combinations")):
        yield from ((f'combination "{name}"', "case", each, cases) for each in _keys(combinations.get(name)))
