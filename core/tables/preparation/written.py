"""A step as keys and values, and as the words after `--step`. Nothing in either is evaluated."""

import dataclasses
import re
import shlex
from typing import Any

from ...errors import InputError
from ...notes import Remedy
from ...runtime.limits import limits
from ...text.shells import local_shell
from ...text.typed_lists import format_names, format_rows, parse_names, parse_rows
from ...text.validation import converted, require_known_keys, validated
from ...text.wording import listing, shortened
from ..step import as_list
from . import STEPS, Derive, Step
from .columns import as_number


def _fields(kind: type[Step]) -> dict[str, Any]:
    return {field.name: field for field in dataclasses.fields(kind) if field.repr}


def settings_of(step: Step) -> dict[str, Any]:
    """Those that are not the defaults. A join's table is not among them."""
    fields = _fields(type(step)).items()
    return {name: getattr(step, name) for name, it in fields if getattr(step, name) != it.default}


def _kind(key: Any) -> type[Step]:
    if converted(key, str, "A step's name") not in STEPS:
        raise InputError(
            f"There is no step '{shortened(key)}'. Use {listing(STEPS, len(STEPS), 'or')}."
        )
    return STEPS[key]


def step_from(key: Any, settings: dict[str, Any]) -> Step:
    kind, what = _kind(key), f"The step '{key}'"
    require_known_keys(settings, list(_fields(kind)), what)
    lists = {name for name, it in _fields(kind).items() if it.type == tuple[str, ...]}
    settings = {name: as_list(it) if name in lists else it for name, it in settings.items()}
    return validated(settings, kind, what, strict=False)


def format_step(step: Step) -> str:
    """Such as `widen names=trait values=value cases=specimen`."""
    words = [step.key]
    for name, value in settings_of(step).items():
        if isinstance(value, tuple | list):
            value = format_rows(value) if name == "rows" else format_names(value)
        text = str(value)
        if re.search(r"""[\s"'\\]""", text):
            text = '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'
        words.append(f"{name}={text}")
    return " ".join(words)


def parse_step(text: str) -> Step:
    try:
        key, *words = shlex.split(text)
    except ValueError:
        raise InputError(
            f"'{shortened(text)}' is not a step. Write it like 'fill-down columns=site', with "
            "double quotes around a value that has spaces."
        ) from None
    fields, settings = _fields(_kind(key)), {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals or name in settings:
            raise InputError(
                f"The step '{key}' cannot use '{shortened(word)}'. Give each of "
                f"{listing(fields, 20)} at most once, as name=value, with double quotes around "
                "a value that has spaces."
            )
        settings[name] = _parsed(value, fields[name].type if name in fields else str)
    return step_from(key, settings)


def _parsed(text: str, kind: Any) -> Any:
    if kind == tuple[int, ...]:
        return parse_rows(text, limits().rows)
    if kind == tuple[str, ...]:
        return parse_names(text)
    number = as_number(text) if kind in (float, float | None, int | None) else None
    return text if number is None else number


def flag_advice(remedies: tuple[Remedy, ...]) -> str:
    """For a command's message: the flags that do what the page's buttons do."""
    flags, quote = [], local_shell().quote
    for remedy in remedies:
        if remedy.action == "prepare":
            step, *roles = remedy.values
            given = [("step", format_step(step)), *roles]
            flags.append(" ".join(f"--{flag} {quote(value)}" for flag, value in given))
        elif remedy.action == "drop":
            flags.append(f"--drop {quote(format_names(remedy.values))}")
        elif remedy.action == "choose" and remedy.values[0] in ("subject", "statistic"):
            flags.append(f"--{remedy.values[0]} {quote(remedy.values[1])}")
    advice = f" Add {' or '.join(flags)}." if flags else ""
    if any(isinstance(it, Derive) for remedy in remedies for it in remedy.values[:1]):  # for zeros
        return f" Leave out --log, and let any --columns name the new columns.{advice}"
    return advice
