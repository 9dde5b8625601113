"""The order that labels have by themselves: week 2 before week 10."""

import re
from collections.abc import Iterable, Sequence
from itertools import product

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
_PREFIXES = {"p": -12, "n": -9, "[µμu]": -6, "m": -3, "c": -2, "d": -1, "": 0, "k": 3}
# For each quantity, the size of its units.
_UNITS = {
    "time": {
        "seconds?|secs?": 1 / 3600,
        "minutes?|mins?": 1 / 60,
        "hours?|hrs?|(?<=#) ?h": 1.0,
        "days?|(?<=#) ?d": 24.0,
        "weeks?|wks?": 168.0,
        "months?|mo": 730.5,
        "years?|yrs?": 8766.0,
    },
    **{
        base: {f"(?<=#) ?{prefix}{base}": 10.0**power for prefix, power in _PREFIXES.items()}
        for base in ("g", "l", "m", "mol")  # in lower case, m is molar too
    },
}
_OF = "(?:[ _-]?(?:test|treatment|intervention|op))?"
_BEFORE = ("screening", "base(?:line)?", f"(?:pre|before){_OF}")
_AFTER = (f"(?:post|after){_OF}", "follow[ _-]?up")
# Words that have an order, as patterns.
_VOCABULARIES = {
    "stage": (*_BEFORE, f"(?:mid|during){_OF}", *_AFTER),
    "month": (
        *("jan(?:uary)?", "feb(?:ruary)?", "mar(?:ch)?", "apr(?:il)?", "may", "june?", "july?"),
        *("aug(?:ust)?", "sep(?:t|tember)?", "oct(?:ober)?", "nov(?:ember)?", "dec(?:ember)?"),
    ),
    "weekday": (
        *("mon(?:day)?", "tue(?:s|sday)?", "wed(?:nesday)?", "thu(?:rs?|rsday)?", "fri(?:day)?"),
        *("sat(?:urday)?", "sun(?:day)?"),
    ),
}


def _any_word(words: Iterable[str]) -> re.Pattern[str]:
    """A match's `lastindex` says which, from 1."""
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(f'({it})' for it in words)})(?![^\W\d_])")


_UNIT = {quantity: _any_word(units) for quantity, units in _UNITS.items()}
_WORD = {kind: _any_word(words) for kind, words in _VOCABULARIES.items()}
STAGE = _WORD["stage"]
_LATE = re.compile(_AFTER[-1], re.IGNORECASE)  # also as "6-month follow-up"


def natural_order(names: Sequence[str]) -> tuple[str, ...] | None:
    """Labels that differ only in a number, a date or an ordered word are sorted among themselves.
    A study's first and last stages go to the ends, and the rest stay as they are. None if nothing
    has an order."""
    keys = _keys(names) | _word_keys(names)
    families: dict[str, dict[str, Key]] = {}
    for name, (family, key) in keys.items():
        families.setdefault(family, {})[name] = key
    stages = {name: stage for name in names if (stage := _stage(name))}
    if not stages and all(len(members) < 2 for members in families.values()):
        return None
    if stages:  # day -7 lies between screening and baseline
        stages = {name: -2.5 for name, (_, key) in keys.items() if key[0] < 0} | stages
    places = {name: (place, 0) for place, name in enumerate(names)}
    for members in families.values():
        ranked, start = sorted(members, key=members.__getitem__), places[next(iter(members))][0]
        if ranked != list(members):  # one that is in order may have other labels in between
            places |= {name: (start, rank) for rank, name in enumerate(ranked)}
    return tuple(sorted(names, key=lambda name: (stages.get(name, 0), places[name])))


def level_positions(names: Sequence[str]) -> tuple[tuple[float, ...], str]:
    """Where labels lie on a line, and in what: "unit" if they differ in one number alone, "day"
    for dates, or else "step", one after the other. Mixed units become the largest label's."""
    keys = _keys(names)
    families = {family for family, _ in keys.values()}
    numbers = [key[0] for _, key in keys.values() if len(key) == 1]
    if len(families) != 1 or len(numbers) < len(names) or min(numbers) == max(numbers):
        return tuple(map(float, range(len(names)))), "step"
    if families == {"date"}:
        return tuple(it - min(numbers) for it in numbers), "day"
    largest = max(names, key=lambda name: abs(keys[name][1][0]))
    written = _numbers(_NUMBER.split(_THOUSANDS.sub("", largest).lower()))[0]
    unit = abs(keys[largest][1][0] / written)
    return tuple(it / unit for it in numbers), "unit"


def _numbers(parts: list[str]) -> list[float]:
    return [float(it.replace(",", ".").replace("−", "-")) for it in parts[1::2]]


def _stage(name: str) -> float:
    """Below 0 before the other visits, and above 0 after them. Pre-eclampsia is no visit."""
    found = STAGE.fullmatch(name.lower())
    return (found.lastindex or 0) - len(_BEFORE) - 1 if found else 2 * bool(_LATE.search(name))


def _word_keys(names: Sequence[str]) -> dict[str, tuple[str, Key]]:
    keys: dict[str, tuple[str, Key]] = {}
    for name, (kind, words) in product(names, _WORD.items()):
        if not _PART.search(name) and (word := words.search(text := name.lower())):
            family = re.sub(r"[\s_.-]+", "", f"{text[: word.start()]}<{kind}>{text[word.end() :]}")
            keys[name] = family, (float(word.lastindex or 0),)
    return keys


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
    values = [sign * it for it in _numbers(parts)]
    family = "#".join(parts[::2])
    for quantity, units in reversed(_UNIT.items()):  # in mg/day, the mass counts
        if len(values) == 1 and (unit := units.search(family)) and unit.lastindex:
            family = units.sub(f"<{quantity}>", family, count=1)
            values[0] *= list(_UNITS[quantity].values())[unit.lastindex - 1]
            break
    if len(values) > 1 and 1900 <= values[-1] <= 2100:  # Q4 2023 comes before Q1 2024
        values.insert(0, values.pop())
    return re.sub(r"[\s_-]+|(?<=#)(?:st|nd|rd|th)\b", "", family), tuple(values)
