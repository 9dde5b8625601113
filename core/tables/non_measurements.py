"""Columns of numbers that only the rest of the table shows to be no measurements."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd

from ..text.wording import quoted
from .kinds import ColumnKind, Holds

_NORTH, _EAST = {"lat", "latitude"}, {"lon", "long", "lng", "longitude"}
_COORDINATES = {"latitude", "longitude", "easting", "northing", "utm", "gps"}
_COUNTS = {"frequency", "freq", "count", "counts", "n", "cases", "häufigkeit", "anzahl"}
_CALENDAR = {"month": 12, "day": 31, "hour": 24, "minute": 59}
_DATE_WORDS = {"date", "datum", "fecha", "dob", "datetime", "timestamp"}
_FEW = 12  # values that a rating or a category may have
_FEWEST_ROWS = 10
_FEWEST_SUBJECTS = 11  # a sorted rating counts up too, but no further than 10
_MOST_TIMES, _MOST_COLUMNS, _MOST_SUBJECTS = 30, 30, 500  # that are looked at


def in_context(kinds: dict[str, ColumnKind], group: str | None) -> dict[str, str]:
    """What each such column seems to hold. They stay variables if nothing else would."""
    numeric = [
        kind
        for kind in kinds.values()
        if kind.numbers is not None and not kind.passed_over and kind.name != group
    ]
    found: dict[str, str] = dict.fromkeys(_coordinates(numeric), "map coordinates")
    found |= dict.fromkeys(_calendar(numeric, kinds), "parts of a date")
    found |= dict.fromkeys(_serial_dates(numeric), "dates, as a spreadsheet counts them")
    if len(numeric) > 1 and _numbers_the_rows(first := next(iter(kinds.values()))):
        found |= {first.name: Holds.IDS} if first in numeric else {}
    if (counts := _frequency_column(kinds)) is not None:
        found[counts] = "counts of how often each row occurred"
    for subject in _possible_subjects(kinds, found):
        times = (it for it in time_columns(subject, numeric) if it.name not in found)
        found |= {
            it.name: f"the times or conditions of each {quoted([subject.name])}" for it in times
        }
    rest = [kind for kind in numeric if kind.name not in found]
    found |= dict.fromkeys(_two_valued(rest), "codes for two categories")
    return found if any(kind.name not in found for kind in numeric) else {}


def _frequency_column(kinds: dict[str, ColumnKind]) -> str | None:
    """The counts of a table that has one row for each combination of categories."""
    named = [kind for kind in kinds.values() if kind.words and set(kind.words) <= _COUNTS]
    if len(named) != 1 or not named[0].whole or not _within(named[0], 0, np.inf):
        return None
    others = [
        kind
        for kind in kinds.values()
        if kind is not named[0] and kind.passed_over not in (Holds.ROW_NUMBERS, Holds.NOTHING)
    ]
    # The frequency of a bird's song stands beside other measurements, not beside categories.
    if not others or not all(
        (kind.numbers is None or kind.whole) and kind.level_count <= _FEW and kind.repeats
        for kind in others
    ):
        return None
    cells = pd.DataFrame({kind.name: kind.cells for kind in others})
    return None if cells.duplicated().any() else named[0].name


def _possible_subjects(kinds: dict[str, ColumnKind], found: dict[str, str]) -> list[ColumnKind]:
    first = list(kinds.values())[:_MOST_COLUMNS]
    ids = (
        it for it in first if it.named_as_id or Holds.IDS in (it.passed_over, found.get(it.name))
    )
    return [kind for kind in ids if kind.can_label and kind.repeats]


def time_columns(subject: ColumnKind, kinds: Iterable[ColumnKind]) -> list[ColumnKind]:
    """The columns that take the same few numbers in every subject, less any missed visits."""
    ids, times = pd.factorize(subject.cells)[0], []
    rows = np.flatnonzero((ids >= 0) & (ids < _MOST_SUBJECTS))
    rows = rows[np.argsort(ids[rows], kind="stable")]
    for kind in islice(kinds, _MOST_COLUMNS):
        if kind.numbers is None or kind is subject:
            continue
        codes, values = pd.factorize(kind.numbers[rows], sort=True)
        if not 2 <= len(values) <= _MOST_TIMES or (count := ids[rows[-1]] + 1) < 4:
            continue
        own, codes = ids[rows][codes >= 0], codes[codes >= 0]
        counts = np.unique(own * len(values) + codes, return_counts=True)[1]
        filled = len(counts) / count / len(values)
        even = np.bincount(counts).max() >= 0.9 * len(counts)
        # Each subject's ranks of a few items are the same numbers too, but in an order of its own.
        in_order = (np.diff(codes)[np.diff(own) == 0] >= 0).all()
        if even and (filled > 0.5 if kind.named_as_time else filled >= 0.7 and in_order):
            times.append(kind)
    return times


def _within(kind: ColumnKind, least: float, most: float) -> bool:
    values = kind.numbers
    return values is not None and not ((values < least) | (values > most)).any()


def _coordinates(numeric: list[ColumnKind]) -> list[str]:
    found = [kind.name for kind in numeric if _COORDINATES & {*kind.words[:1], *kind.words[-1:]}]
    # Alone, "lat" may be a latency and "long" a length.
    north = [k.name for k in numeric if _NORTH & set(k.words) and _within(k, -90, 90)]
    east = [k.name for k in numeric if _EAST & set(k.words) and _within(k, -180, 360)]
    return found + (north + east if len(north) == len(east) else [])


def _calendar(numeric: list[ColumnKind], kinds: dict[str, ColumnKind]) -> list[str]:
    parts = [
        kind.name
        for kind in numeric
        if (most := _CALENDAR.get(kind.name.lower())) and kind.whole and _within(kind, 0, most)
    ]
    dated = len(parts) > 1 or (parts and any(k.passed_over == Holds.YEARS for k in kinds.values()))
    return parts if dated else []


def _serial_dates(numeric: list[ColumnKind]) -> list[str]:
    """A date that has lost its format is a count of days; these are from 1927 to 2064."""
    return [k.name for k in numeric if _DATE_WORDS & set(k.words) and _within(k, 10_000, 60_000)]


def _numbers_the_rows(kind: ColumnKind) -> bool:
    """Counting up, mostly by one: the numbers of rows or of subjects, less any deleted ones."""
    if kind.numbers is None or len(kind.numbers) < 20 or not kind.whole:
        return False
    with np.errstate(invalid="ignore"):
        steps = np.diff(kind.numbers)
    if kind.numbers[0] == 1 and kind.level_count >= _FEWEST_SUBJECTS and kind.repeats:
        steps = steps[steps != 0]
    return bool((steps > 0).all() and (steps == 1).mean() >= 0.75)


def _two_valued(numeric: list[ColumnKind]) -> list[str]:
    """0 or 1 beside measurements is a category. Among counts or ratings it is one of them."""
    coded = [
        kind.name
        for kind in numeric
        if len(kind.cells) >= _FEWEST_ROWS and kind.whole
        if (_within(kind, 0, 1) or _within(kind, 1, 2)) and kind.level_count == 2
    ]
    if not coded:
        return []
    others = [kind for kind in numeric if kind.name not in coded]
    measured = sum(not kind.whole or kind.level_count > 20 for kind in others)
    return coded if 2 * measured >= len(others) > 1 else []
