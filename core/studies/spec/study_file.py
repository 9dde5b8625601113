"""Study files, which are TOML."""

import json
import tomllib
from collections.abc import Mapping
from typing import Any

from ...errors import InputError


def parse_toml(content: bytes) -> dict[str, Any]:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("The study file is not UTF-8 text. Save it as such.") from None
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        _, found, place = str(error).partition("(at line ")
        line = text.split("\n")[int(place.split(",")[0]) - 1].strip()[:80] if found else ""
        shown = f" The line is: {line}" if line else ""
        raise InputError(
            f"The study file is not valid TOML: {error}. Words go in double quotes, and lists in "
            f"square brackets.{shown}"
        ) from None


def toml_text(settings: Mapping[str, Any]) -> str:
    tables = {name: value for name, value in settings.items() if isinstance(value, dict)}
    lines = [_line(name, value) for name, value in settings.items() if name not in tables]
    for name, table in tables.items():
        lines += ["", f"[{name}]", *(_line(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"


def _line(name: str, value: Any) -> str:
    text = _value(value)
    if len(text) > 80 and isinstance(value, list) and isinstance(value[-1], list | dict):
        text = "[\n" + "".join(f"    {_value(item)},\n" for item in value) + "]"
    return f"{name} = {text}"


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
