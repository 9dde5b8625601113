"""Lists of row numbers as people type them: 3, 10-14."""

import re
from collections.abc import Iterable
from itertools import groupby

from .errors import InputError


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
