"""A JSON Schema of the model file, made from the classes of its parts. It serves an editor; `check` is stricter."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, is_dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from fem.model.loads import LOAD_TYPES, Load
from fem.model.model import Model, file_fields
from fem.model.parts import FILE_KEYS

_PLAIN: dict[Any, Any] = {float: ["number", "string"], int: "integer", str: "string", bool: "boolean"}


def schema() -> dict[str, Any]:
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "Calotte model"} | _of(Model)


def _of(hint: Any) -> dict[str, Any]:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        choices = [each for extra in parts[1:] for each in getattr(getattr(extra, "func", None), "choices", ())]
        tables = [each for extra in parts[1:] if (each := getattr(getattr(extra, "func", None), "table", None))]
        if tables:
            return _with_keys(_of(parts[0]), *tables[0])
        if not choices:
            return _of(parts[0])
        return (
            {"enum": choices}
            if parts[0] is str
            else {"anyOf": [{"enum": choices}, {"type": "array", "items": {"enum": choices}}]}
        )
    if origin in (Union, UnionType):
        options = [_of(each) for each in parts if each is not NoneType]
        return options[0] if len(options) == 1 else {"anyOf": options}
    if origin is Sequence:
        return {"type": "array", "items": _of(parts[0])}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _of(parts[1])}
    if hint is Load:
        return {"oneOf": [_table(each, {"type": {"const": name}}) for name, each in LOAD_TYPES.items()]}
    return _table(hint, {}) if is_dataclass(hint) else {"type": _PLAIN[hint]} if hint in _PLAIN else {}


def _with_keys(found: dict[str, Any], keys: Sequence[str], required: Sequence[str]) -> dict[str, Any]:
    """Narrows the inline table among the forms that a value may have."""
    if "anyOf" in found:
        return {"anyOf": [_with_keys(each, keys, required) for each in found["anyOf"]]}
    if found.get("type") == "array":
        return found | {"items": _with_keys(found["items"], keys, required)}
    if found.get("type") != "object":
        return found
    values = found["additionalProperties"]
    properties = dict.fromkeys(keys, values if values.get("type") == "array" else {"type": _PLAIN[float]})
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


def _table(part: Any, fixed: dict[str, Any]) -> dict[str, Any]:
    hints, keys, required = get_type_hints(part, include_extras=True), dict(fixed), list(fixed)
    for each in file_fields(part):
        key = FILE_KEYS.get(each.name, each.name)
        keys[key] = _of(hints[each.name])
        if isinstance(each.default, str | float | bool) and each.default != "":
            keys[key]["default"] = each.default
        if each.default is MISSING and each.default_factory is MISSING:
            required.append(key)
    description = (inspect.getdoc(part) or "").partition("\n")[0]
    return {
        "type": "object",
        "description": description,
        "properties": keys,
        "required": required,
        "additionalProperties": False,
    }
