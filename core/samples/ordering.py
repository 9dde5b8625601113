"""The order that labels have by themselves: week 2 before week 10."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .dates import read_dates

Key = tuple[float, ...]

# A hyphen is a minus only at the start of a word: "day -1", but "day-1".
_NUMBER = re.compile(r"((?:(?<![^\s(=_])[-−])?(?:\d+(?:[.,]\d+)?|(?<!\w)\.\d+)(?:e[-+]?\d+$)?)")
_PART = re.compile(r"(\d+)")
_UNREAD_DATE = re.compile(r"\d\d?([-/.])\d\d?\1\d|^\d\d?/\d\d?$")  # the month may come first
_ERA = re.compile(r"(?<=\d) ?(?:(BCE?|B\.C\.)|AD|CE|A\.D\.)(?!\w)|(?:AD|A\.D\.) ?(?=\d)")
_BACKWARDS = re.compile(r"\d ?(?:(?i:[a-z]+ (?:ago|before|prior))|(?:cal )?BP|[kM]ya|ka|Ma)\b")
_THOUSANDS = re.compile(r"(?<=\d)(?<!\b0),(?=\d{3}(?!\d))")
_HOURS = {
    "seconds?|secs?": 1 / 3600,
    "minutes?|mins?": 1 / 60,
    "hours?|hrs?|(?<=#) ?h": 1.0,
    "days?|(?<=#) ?d": 24.0,
    "weeks?|wks?": 168.0,
    "months?|mo": 730.5,
    "years?|yrs?": 8766.0,
}
_UNIT = re.compile(f"(?<![a-z])(?:{'|'.join(f'({unit})' for unit in _HOURS)})(?![a-z])")


def natural_order(names: Sequence[str]) -> tuple[str, ...] | None:
    """Labels that differ only in a number or a date are sorted among themselves, and the rest stay
    as they are. None if no two labels are of one such family."""
    families: dict[str, dict[str, Key]] = {}
    for name, (family, key) in _keys(names).items():
        families.setdefault(family, {})[name] = key
    if all(len(keys) < 2 for keys in families.values()):
        return None
    places = {name: (place, 0) for place, name in enumerate(names)}
    for keys in families.values():
        ranked, start = sorted(keys, key=keys.__getitem__), places[next(iter(keys))][0]
        if ranked != list(keys):  # one that is in order may have other labels in between
            places |= {name: (start, rank) for rank, name in enumerate(ranked)}
    return tuple(sorted(names, key=places.__getitem__))


def _keys(names: Sequence[str]) -> dict[str, tuple[str, Key]]:
    numbered = [name for name in names if _PART.search(name)]
    if len(numbered) < 2:
        return {}
    dates = read_dates(pd.Series(numbered, dtype=object))
    if dates is not None and not dates.ambiguous:
        pairs = zip(numbered, dates.days.tolist(), strict=True)
        return {name: ("date", (day,)) for name, day in pairs if not np.isnan(day)}
    # Beside 1.9, the label 1.10 counts on, and is no decimal.
    ends = {len(end): end for name in numbered for end in re.findall(r"[1-9]\.([1-9]0?)$", name)}
    number = _PART if len(ends) == 2 else _NUMBER
    return {name: _key(name, number) for name in numbered if not _UNREAD_DATE.search(name)}


def _key(name: str, number: re.Pattern[str]) -> tuple[str, Key]:
    """The label's family, which is its text without the numbers, and its place in that."""
    era = _ERA.search(name)
    sign = -1 if (era and era[1]) or _BACKWARDS.search(name) else 1
    parts = number.split(_THOUSANDS.sub("", _ERA.sub("", name)).lower())
    values = [sign * float(it.replace(",", ".").replace("−", "-")) for it in parts[1::2]]
    family = "#".join(parts[::2])
    if len(values) == 1 and (unit := _UNIT.search(family)) and unit.lastindex:
        family = _UNIT.sub("<time>", family)
        values[0] *= list(_HOURS.values())[unit.lastindex - 1]
    if len(values) > 1 and 1900 <= values[-1] <= 2100:  # Q4 2023 comes before Q1 2024
        values.insert(0, values.pop())
    return re.sub(r"[\s_-]+|(?<=#)(?:st|nd|rd|th)\b", "", family), tuple(values)
