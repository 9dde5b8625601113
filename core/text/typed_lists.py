"""Lists as people type them, on a page, in a link or after a flag: rows, names and numbers."""

import csv
import io
import math
import re
from collections.abc import Iterable
from itertools import groupby

from ..errors import InputError
from .wording import shortened


def parse_rows(text: str, most: int) -> tuple[int, ...]:
    rows: set[int] = set()
    for part in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").replace(";", " ").split():
        found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= most:
            raise InputError(
                f"'{part}' is not a row, or a range of rows, from 1 to {most:,}. "
                "Write them like 3, 10-14."
            )
        rows.update(range(first, last + 1))
    return tuple(sorted(rows))


def format_rows(rows: Iterable[int]) -> str:
    runs = groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])
    spans = [[row for _, row in run] for _, run in runs]
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def parse_names(text: str | None) -> tuple[str, ...]:
    """Separated by commas. A name with a comma in it goes in double quotes."""
    try:
        return tuple(map(str.strip, next(csv.reader([text or ""], skipinitialspace=True))))
    except csv.Error:
        raise InputError(
            f"'{shortened(text)}' is not a list of names. Write them on one line, like a,b,c."
        ) from None


def format_names(names: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def parse_numbers(text: str) -> tuple[float, ...]:
    """Nothing unless all are finite numbers. Between semicolons, a comma is a decimal mark."""
    text = text.replace("−", "-").strip("()[]; ")
    words = text.replace(",", ".").split(";") if ";" in text else text.replace(",", " ").split()
    try:
        numbers = tuple(map(float, words))
    except ValueError:
        return ()
    return numbers if all(map(math.isfinite, numbers)) else ()


def format_numbers(numbers: Iterable[float], between: str = ",") -> str:
    """With every digit."""
    return between.join(repr(float(number)).removesuffix(".0") for number in numbers)
