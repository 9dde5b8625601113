"""Reading JSON that cannot be trusted: every value's type is checked before it is used."""

import json
import re
from typing import Any

from ...errors import InputError
from ...runtime.limits import MEGABYTE, limits
from ...text.wording import quoted

_KINDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    list: "a list",
    dict: "an object",
    type(None): "null",
}
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def damaged(reason: str) -> InputError:
    return InputError(
        f"This saved analysis is damaged: {reason}. Use another copy, or save the analysis again."
    )


def check_size(content: bytes) -> None:
    """Parsing takes about so many bytes for each value, and more for each list or object."""
    parsed = 32 * content.count(b",") + 100 * (content.count(b"[") + content.count(b"{"))
    if len(content) > limits().file_bytes or parsed > limits().unpacked_bytes:
        raise InputError(
            "The analysis is too large for one saved file: the limit is "
            f"{limits().file_bytes // MEGABYTE:,} MB, and {limits().unpacked_bytes // MEGABYTE:,} "
            "MB once read. Use fewer rows, or keep the data file and the code instead."
        )


def parse(content: bytes) -> Any:
    check_size(content)

    def constant(name: str) -> None:
        raise ValueError(name)

    try:
        text = content.decode(json.detect_encoding(content))
        document = json.loads(text, parse_constant=constant)
        if _SURROGATE.search(text):  # half a character could be neither shown nor saved
            json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise damaged(f"it is cut short or not valid JSON at line {error.lineno:,}") from None
    except (ValueError, RecursionError):
        raise damaged("it is not valid JSON") from None
    return document


class Fields:
    """One object of the file. `where` names it in messages."""

    def __init__(self, values: Any, where: str) -> None:
        if type(values) is not dict:
            raise damaged(f"{where} should be an object")
        self.values, self.where = values, where

    def only(self, *names: str) -> "Fields":
        """A misspelt choice must not pass for its default."""
        if unknown := [name[:40] for name in self.values if name not in names]:
            raise damaged(f"{self.where} has the unknown {quoted(unknown, 3)}")
        return self

    def get(self, name: str, *kinds: type) -> Any:
        value = self.values.get(name)
        if type(value) in kinds:
            return value
        if name not in self.values:
            raise damaged(f"{self.where} lacks '{name}'")
        raise damaged(f"'{name}' in {self.where} should be {_KINDS[kinds[0]]}")

    def optional(self, name: str, *kinds: type) -> Any:
        return self.get(name, *kinds, type(None))

    def items(self, name: str, *kinds: type) -> list[Any]:
        values = self.get(name, list)
        if not set(map(type, values)) <= set(kinds):
            raise damaged(f"each of '{name}' in {self.where} should be {_KINDS[kinds[0]]}")
        return values

    def part(self, name: str) -> "Fields":
        return Fields(self.get(name, dict), f"'{name}'")
