"""Dates, however they are written, as days."""

import re
from collections.abc import Container
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..numerics.arrays import Floats, Integers

ORIGIN = pd.Timestamp("1970-01-01")  # day 0, as in R
_CLOCK = r"(?:[ T]+(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?) ?(?P<zone>Z|[-+]\d\d:?\d\d)?)?"
_MONTH = "[A-Za-z]{3,9}"
_SHORT = r"\d\d?[-/]\d\d?[-/]\d\d|\d\d\.\d\d\.\d\d"  # any part could be the year
# Each shape, and the ways to read it once its parts are set apart by spaces.
_SHAPES = {
    r"\d{4}[-/.]\d\d?[-/.]\d\d?": ("%Y %m %d",),
    r"(?:19|20)\d{6}(?:\.0)?": ("%Y%m%d", "%Y%m%d 0"),
    r"\d\d?\. ?\d\d?\. ?\d{4}": ("%d %m %Y",),
    r"\d\d?[-/]\d\d?[-/]\d{4}": ("%d %m %Y", "%m %d %Y"),
    rf"\d\d?[-/. ]*{_MONTH}[-/., ]*\d\d(?:\d\d)?": ("%d %b %Y", "%d %B %Y", "%d %b %y"),
    rf"{_MONTH}\.? \d\d?,? \d{{4}}": ("%b %d %Y", "%B %d %Y"),
    rf"{_MONTH}[-/. ]+\d{{4}}": ("%b %Y", "%B %Y"),
    rf"{_MONTH}-\d\d": ("%b %y", "%B %y"),  # as Excel shows a month
    _SHORT: ("%d %m %y", "%m %d %y", "%y %m %d"),
}
_DATE = re.compile(f"^(?P<date>{'|'.join(_SHAPES)}){_CLOCK}$")
_BETWEEN_PARTS = r"[-/., ]+|(?<=\d)(?=[A-Za-z])|(?<=[A-Za-z])(?=\d)"
_LOOKED_AT = 50  # cells, which rule out most columns cheaply


@dataclass(frozen=True, eq=False)
class Dates:
    days: Floats  # NaN for a gap, or a cell that is no date
    bad_rows: Integers
    ambiguous: bool  # the cells do not settle which part is the day

    def certain(self, name: str) -> Floats:
        if self.ambiguous:
            raise InputError(
                f"The dates in '{name}' could have the day or the month first, or lack the "
                "century. Write them with the year first, such as 2024-01-31."
            )
        return self.days


def read_dates(cells: pd.Series, missing: Container[str] = ("",)) -> Dates | None:
    """None unless most of the cells are dates. A time of day is a part of its day.

    `missing` has the words for a gap, in lower case.
    """
    if cells.dtype.kind == "M":
        return Dates(_days(pd.to_datetime(cells, utc=True)), np.empty(0, np.intp), False)
    texts = (str(cell).strip() for cell in cells.array[cells.notna().to_numpy()][:_LOOKED_AT])
    first = [bool(_DATE.match(text)) for text in texts if text.lower() not in missing]
    if 2 * sum(first) < len(first):
        return None
    codes, distinct = pd.factorize(cells)
    written = [str(cell).strip() for cell in distinct]
    codes[np.array([*(text.lower() in missing for text in written), True])[codes]] = -1
    parts = pd.Series(written, dtype=object).str.extract(_DATE)
    readings = [np.append(days, np.nan) for days in _readings(parts)]  # the last serves the gaps
    counts = [np.count_nonzero(~np.isnan(days[codes])) for days in readings]
    if 2 * max(counts) <= np.count_nonzero(codes >= 0):
        return None
    days, *others = (it for it, count in zip(readings, counts, strict=True) if count == max(counts))
    ambiguous = any((np.abs(days - other) > 0).any() for other in others)
    ambiguous |= bool(parts["date"].str.fullmatch(_SHORT, na=False).any())
    return Dates(days[codes], np.flatnonzero(np.isnan(days[codes]) & (codes >= 0)), ambiguous)


def _readings(parts: pd.DataFrame) -> list[Floats]:
    """With the day first, and with the month first: a column must keep to one."""
    codes, dates = pd.factorize(parts["date"].fillna(""))
    dates = pd.Series(dates, dtype=object)
    spaced = dates.str.replace(_BETWEEN_PARTS, " ", regex=True)
    readings = np.full((2, len(dates)), np.nan)
    for shape, forms in _SHAPES.items():
        rows = dates.str.fullmatch(shape).to_numpy(bool)
        for days, preferred in zip(readings, ("%d %m %Y", "%m %d %Y"), strict=True):
            for form in (preferred,) if preferred in forms else forms:
                if (open_ := rows & np.isnan(days)).any():
                    read = pd.to_datetime(spaced[open_], format=form, errors="coerce", utc=True)
                    days[open_] = _days(read)
    clocks = f"{ORIGIN:%F} " + parts["clock"].fillna("00:00") + parts["zone"].fillna("")
    hours = _days(pd.to_datetime(clocks, format="ISO8601", errors="coerce", utc=True))
    return [days[codes] + hours for days in readings]


def _days(times: pd.Series) -> Floats:
    stamps = times.dt.tz_localize(None).astype("datetime64[us]").to_numpy()
    return np.asarray((stamps - ORIGIN.to_datetime64()) / np.timedelta64(1, "D"))


def as_times(days: Floats | float) -> np.ndarray:
    return ORIGIN.to_datetime64() + np.round(np.multiply(days, 86_400e6)).astype("timedelta64[us]")


def written_date(day: float) -> str:
    return str(np.datetime_as_string(as_times(day), "D"))
