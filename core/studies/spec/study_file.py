"""Study files, which are TOML."""

import tomllib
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
