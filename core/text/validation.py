"""Checks what a file holds against a dataclass, and words the refusal for the file's author.

msgspec does the checking. It gets one key at a time, so that a message can name the key and say
what would do. `Annotated[..., msgspec.Meta(description=...)]` gives a type words of its own.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache, partial
from numbers import Real
from typing import Annotated, Any, TypeVar, get_type_hints

import msgspec
from msgspec import inspect

from ..errors import InputError
from .wording import listing, shortened

T = TypeVar("T")
_hints: Callable[[Any], dict[str, Any]] = cache(partial(get_type_hints, include_extras=True))
_WORDS: dict[Any, str] = {
    inspect.StrType: "text",
    inspect.BoolType: "true or false",
    inspect.NoneType: "null",
    inspect.DictType: "a table of keys and values",
}


def validated(given: Any, model: type[T], what: str, *, strict: bool = True) -> T:
    """The dataclass `model` from a mapping that is called `what`. Unless `strict`, 3.0 is whole."""
    fields = {field.name: field for field in dataclasses.fields(model)}  # type: ignore[arg-type]
    require_known_keys(given, list(fields), what)
    values = {}
    for name, field in fields.items():
        if name in given:
            values[name] = converted(given[name], _hints(model)[name], name, strict=strict)
        elif field.default is field.default_factory is dataclasses.MISSING:
            expected = _described(inspect.type_info(_hints(model)[name]))
            raise InputError(f"{what} lacks the key '{name}', which must be {expected}.")
    return model(**values)


def require_known_keys(given: Any, keys: list[str], what: str) -> None:
    """A misspelt key must not pass for its default."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a table, with keys from {listing(keys, 30)}.")
    for name in given:
        if name not in keys:
            near = get_close_matches(shortened(name), keys, 1)
            hint = f"Did you mean '{near[0]}'? " if near else ""
            raise InputError(
                f"{what} has no key '{shortened(name)}'. {hint}Its keys: {listing(keys, 30)}."
            )


def converted(value: Any, kind: Any, name: str, *, strict: bool = True) -> Any:
    if dataclasses.is_dataclass(kind):
        return validated(value, kind, name, strict=strict)  # type: ignore[arg-type]
    refusals = msgspec.ValidationError, OverflowError, RecursionError, UnicodeError
    with contextlib.suppress(*refusals):
        return msgspec.convert(value, kind)
    if not strict:  # msgspec's own lax mode would also take "3" for a number, and 1 for true
        with contextlib.suppress(*refusals):
            return msgspec.convert(_plain_numbers(value), kind)
    shown = "" if isinstance(value, list | dict) else f", not {shortened(repr(value))}"
    raise InputError(f"{name} must be {_described(inspect.type_info(kind))}{shown}.")


def bounded(value: Any, name: str, least: float, most: float) -> float:
    return converted(value, Annotated[float, msgspec.Meta(ge=least, le=most)], name, strict=False)


def _plain_numbers(value: Any) -> Any:
    """3.0 as 3, and NumPy's numbers as Python's."""
    if isinstance(value, list):
        return list(map(_plain_numbers, value))
    if isinstance(value, Real) and not isinstance(value, int):
        return int(float(value)) if float(value).is_integer() else float(value)
    return value


def _described(kind: Any) -> str:
    match kind:
        case inspect.Metadata():
            return (kind.extra_json_schema or {}).get("description") or _described(kind.type)
        case inspect.IntType():
            return f"a whole number{_bounds(kind, ',')}"
        case inspect.FloatType():
            return f"a number{_bounds(kind, 'g')}"
        case inspect.LiteralType():
            return listing(kind.values, 30, "or")
        case inspect.UnionType():
            return listing(map(_described, kind.types), last="or")
        case inspect.ListType() | inspect.VarTupleType():
            if isinstance(kind.item_type, inspect.AnyType):
                return "a list"
            return f"a list in which each item is {_described(kind.item_type)}"
    return _WORDS.get(type(kind), "of another type")


def _bounds(kind: Any, form: str) -> str:
    if kind.ge is None:
        return ""
    if kind.le is None:
        return f" of at least {kind.ge:{form}}"
    return f" from {kind.ge:{form}} to {kind.le:{form}}"
