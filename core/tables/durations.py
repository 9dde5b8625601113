"""Cells such as 2:13 and 1:02:13.5, as seconds."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .cells import flags

DURATION = r"^-?[0-9]{1,6}(?::[0-5][0-9]){1,2}(?:[.,][0-9]+)?$"
_PARTS = r"^-?(?:(?P<h>[0-9]+):)?(?P<m>[0-9]+):(?P<s>[0-9.]+)$"
_CLOCK_WORDS = {"time", "start", "end", "clock", "hour", "timestamp", "uhrzeit", "heure", "hora"}
_LENGTH_WORDS = {"duration", "latency", "elapsed", "reaction", "response", "lap", "run", "race"}


def seconds(values: Any, timed: NDArray[np.bool_]) -> NDArray[np.float64]:
    """NaN where a text is not `timed`. Two parts are minutes and seconds."""
    parts = pc.extract_regex(pc.replace_substring(values.filter(timed), ",", "."), _PARTS)
    hours, minutes, rest = (
        pc.utf8_lpad(part, 1, "0").cast(pa.float64()).to_numpy() for part in parts.flatten()
    )
    found = np.full(len(values), np.nan)
    found[timed] = 3600 * hours + 60 * minutes + rest
    return np.where(flags(pc.starts_with(values, "-")), -found, found)


def are_times_of_day(words: list[str], texts: Any) -> bool:
    """Whether the column's name and its first parts suit a clock, with most in waking hours."""
    if not _CLOCK_WORDS & set(words) or _LENGTH_WORDS & set(words):
        return False
    hours = np.array([int(text.split(":")[0]) for text in texts.slice(0, 1000).to_pylist()])
    return bool(hours.max() <= 24 and np.median(hours) >= 5)
