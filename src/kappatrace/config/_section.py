"""How a frozen section is filled from the config keys that a rule names."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any, TypeVar

Section = TypeVar("Section")


def filled(kind: type[Section], keys: Mapping[str, Any]) -> Section:
    """A field takes the key of its name, or what the function in its `Annotated` type returns."""
    values = {}
    for field in fields(kind):  # type: ignore[arg-type]
        if makers := getattr(field.type, "__metadata__", None):
            values[field.name] = makers[0](keys)
        elif field.name in keys or field.default is MISSING:
            values[field.name] = keys[field.name]
    return kind(**{name: tuple(v) if isinstance(v, list) else v for name, v in values.items()})


def inside(outer: str, key: str) -> Callable[[Mapping[str, Any]], Any]:
    return lambda keys: keys[outer][key]


def nested(kind: type[Section], outer: str) -> Callable[[Mapping[str, Any]], Section]:
    return lambda keys: filled(kind, keys.get(outer, {}))
