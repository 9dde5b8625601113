"""What each column of a frame can serve as, worked out from its content alone."""

import re
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..samples.dates import Dates, read_dates
from ..samples.labels import Labels, code_labels
from ..text.wording import counted, quoted
from .cells import (
    DURATION,
    MISSING,
    NEARLY_NUMBER,
    PLAIN_NUMBER,
    among,
    are_times_of_day,
    distinct_texts,
    matching,
    mostly_numbers,
    seconds,
    shown,
    written_label,
)

ValueLabels = dict[float, str]  # what the codes of a Stata or SPSS column stand for

_ID_WORDS = {"id", "ids", "uid", "identifier", "rowid", "rownames", "zip", "postcode", "barcode"}
_ROW_WORDS = {"row", "index", "idx", "obs", "no", "nr", "num", "number", "n", "line", "#", "key"}
_CASE_WORDS = {
    *("subject", "participant", "patient", "case", "sample", "specimen", "record", "respondent"),
    *("individual", "animal", "student", "person", "observation", "serial", "tag", "row"),
}
_SUBJECT_WORDS = {
    *("id", "subject", "subj", "participant", "patient", "respondent", "individual", "animal"),
    *("student", "person", "child", "mouse", "rat", "bird", "fish", "plant", "tree", "donor"),
}
_TIME_WORDS = {
    *("time", "timepoint", "visit", "session", "occasion", "wave", "period", "phase", "trial"),
    *("minute", "hour", "day", "week", "wk", "month", "season", "year", "date", "age"),
}
_YEAR_WORDS = {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno"}
_GROUP_WORDS = {
    *("group", "grp", "gr", "gruppe", "groupe", "grupo", "class", "species", "treatment", "trt"),
    *("condition", "arm", "category", "cluster", "label", "type", "cohort", "epoch", "variety"),
}
_PLACE_WORDS = {
    *("plot", "subplot", "site", "station", "block", "batch", "tank", "cage", "pen", "pot", "tray"),
    *("plate", "quadrat", "transect", "replicate", "rep", "location", "locality", "colony"),
}
_DESIGN_WORDS = {"sex", "gender", "code", "region", "population", "family", "strain", "genotype"}
_NUMBERING = {"no", "nr", "num", "number", "#", "code"}
_REMARK_WORDS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}


class Holds(StrEnum):
    """What a column may hold instead of measurements. Code goes by the member, not its words."""

    NOTHING = "no values"
    ROW_NUMBERS = "row numbers"
    IDS = "IDs"
    DATES = "dates"
    YEARS = "years"
    TIMES_OF_DAY = "times of day"
    GROUP_CODES = "codes of groups"
    TEXT = "text such as {example}"
    LABELS = "labels such as {example}"
    CODES = "codes such as {example}"


@dataclass(frozen=True, eq=False)
class ColumnKind:
    """A column's nature. Facts that take a pass over all rows are found when first asked for."""

    name: str
    cells: pd.Series = field(repr=False)
    numbers: NDArray[np.float64] | None = field(default=None, repr=False)  # None: not a variable
    bad_rows: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp), repr=False)
    doubt: Holds | None = None  # why it is no variable by default, though it holds digits
    example: str = ""  # a cell that shows it
    missing_words: tuple[str, ...] = ()  # labels such as NA
    duration: str | None = None  # the first cell, if the numbers are seconds read from 2:13
    value_labels: ValueLabels | None = field(default=None, repr=False)
    label_case: str | None = None
    _coded: dict[str, Labels] = field(default_factory=dict, repr=False)

    @cached_property
    def empty(self) -> bool:
        if self.numbers is not None:  # infinity counts as a value
            return bool(np.isnan(self.numbers[0]) and np.isnan(self.numbers).all())
        return bool(self.cells.isna().all())

    @cached_property
    def whole(self) -> bool:
        if self.numbers is None:
            return False
        return not any((part > np.floor(part)).any() for part in (self.numbers[:50], self.numbers))

    @cached_property
    def level_count(self) -> int:
        return int(self.cells.nunique())

    @cached_property
    def repeats(self) -> bool:
        """Whether the values recur as the labels of groups do."""
        return 2 * self.level_count <= self.cells.count()

    @cached_property
    def can_label(self) -> bool:
        if self.empty or self.numbers is None or self.whole or self.doubt:
            return not self.empty
        # Doses such as 0.5 and 2.5. The first rows rule out most measurements cheaply.
        return len(pd.unique(self.numbers[:200])) <= 21 and self.level_count <= 20 and self.repeats

    @cached_property
    def dates(self) -> Dates | None:
        measured = self.cells.dtype.kind == "f" and not self.whole
        return None if measured else read_dates(self.cells, MISSING)

    @cached_property
    def in_days(self) -> "ColumnKind":
        assert self.dates is not None
        days = np.asarray(self.dates.certain(self.name), np.float64)
        kind = replace(self, numbers=days, bad_rows=self.dates.bad_rows)
        vars(kind)["dates"] = self.dates  # the cells are the same
        return kind

    @property
    def can_be_covariate(self) -> bool:
        return not self.empty and (self.numbers is not None or self.dates is not None)

    @cached_property
    def words(self) -> list[str]:
        spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", self.name)
        return re.findall(r"[^\W\d_]+|#", spaced.lower())

    @property
    def named_as_group(self) -> bool:
        words = [word for word in self.words if word not in ("id", "no", "nr", "code", "name")]
        return bool(words) and words[-1] in _GROUP_WORDS

    @property
    def named_as_subject(self) -> bool:
        words = set(self.words) - {"no", "nr", "num", "number", "code", "name"}
        return bool(words) and words <= _SUBJECT_WORDS

    @property
    def named_as_time(self) -> bool:
        return any(word.removesuffix("s") in _TIME_WORDS for word in self.words)

    @property
    def named_as_block(self) -> bool:
        words = set(self.words) - _NUMBERING
        return bool(words) and words <= {"block", "batch", "replicate", "rep"}

    @property
    def named_as_design(self) -> bool:
        words = set(self.words) - _NUMBERING
        return bool(words) and words <= _DESIGN_WORDS | _PLACE_WORDS

    @property
    def named_as_id(self) -> bool:
        return bool(set(self.words) & (_ID_WORDS | _CASE_WORDS | _SUBJECT_WORDS | {"name", "code"}))

    @property
    def named_as_remark(self) -> bool:
        return bool(set(self.words[-1:]) & _REMARK_WORDS)

    @cached_property
    def passed_over(self) -> Holds | None:
        """What the column seems to hold, if that is digits but not measurements."""
        if self.empty:
            return Holds.NOTHING
        if self.numbers is None or not self.whole or self.duration:
            return self.doubt
        return self._non_measurement(self.numbers[~np.isnan(self.numbers)]) or self.doubt

    def _non_measurement(self, values: NDArray[np.float64]) -> Holds | None:
        words = set(self.words)
        if not np.isfinite(values).all() or len(values) == 0:
            return None
        steps = np.diff(values)
        unnamed = not words or words <= {"column", "unnamed"}
        counting = len(values) > 1 and bool((steps == 1).all())
        # x = 1, ..., 7 may well be measured; a long run from 0 or 1 is hardly so.
        from_start = values[0] in (0, 1) and len(values) >= (5 if unnamed else 20)
        if counting and (from_start or (words and words <= _ROW_WORDS | _CASE_WORDS)):
            return Holds.ROW_NUMBERS
        if self.name == "row name" and self.level_count == len(values):
            return Holds.ROW_NUMBERS
        ends = set(self.words[:1] + self.words[-1:])
        # An inner diameter is "ID (mm)".
        if ends & _ID_WORDS and not words & {"mm", "cm", "um", "µm"}:
            return Holds.IDS
        if words & _CASE_WORDS and words <= _CASE_WORDS | _ROW_WORDS | {"code"}:
            return Holds.IDS
        if words and words <= {"row", "obs", "idx", "nr", "#"} and (steps > 0).all():
            return Holds.ROW_NUMBERS
        if values.min() > 1e7 and self.dates:
            return Holds.DATES
        if words & _YEAR_WORDS and values.min() >= 1500 and values.max() <= 2200:
            return Holds.YEARS
        named = words - _NUMBERING
        if (named and named <= _PLACE_WORDS) or self.words[-1:] == ["code"]:
            return Holds.GROUP_CODES if self.repeats else Holds.IDS
        # "Fish" may count fish, but counts do not come in order.
        if named and named <= _SUBJECT_WORDS and len(values) >= 10:
            restarting = (
                values.max() > 2 and ((steps == 0) | (steps == 1) | (values[1:] == 1)).all()
            )
            if (steps >= 0).all() or (values[0] == 1 and restarting):
                return Holds.IDS
        coded = self.named_as_group or self.named_as_design
        # A population of 5,000 is a count, however often it is repeated.
        coded = coded and ("population" not in named or values.max() < 100)
        return Holds.GROUP_CODES if coded and self.repeats else None

    def doubted(self, doubt: Holds, cell: object) -> "ColumnKind":
        return replace(self, doubt=doubt, example=shown(cell))

    def labels(self, what: str) -> Labels:
        """The column as the labels of groups or blocks."""
        if what not in self._coded:
            cells = self.cells
            if self.value_labels and cells.dtype.kind in "if":
                cells = cells.map(self.value_labels).astype(object).fillna(cells)
            labels = code_labels(cells, what, self.label_case)
            if self.value_labels:  # in the order of their codes
                labels = labels.led_by([it.strip() for _, it in sorted(self.value_labels.items())])
            self._coded[what] = labels
        return self._coded[what]

    def bad_cell(self, rows: NDArray[np.intp]) -> str:
        """The start of a sentence that names the first of these cells."""
        first = f"{shown(self.cells.iloc[rows[0]])} in row {rows[0] + 1} of column '{self.name}'"
        first += f" is not a {'date' if self.dates else 'number'}"
        if len(rows) == 1:
            return first
        return f"{first}, like {counted(len(rows) - 1, 'more cell')} there"

    def notes(self) -> list[str]:
        notes = []
        if self.duration and not self.doubt:
            short = self.duration.count(":") == 1
            notes.append(
                f"In column '{self.name}', cells such as {shown(self.duration)} were read as "
                f"{'' if short else 'hours, '}minutes and seconds, and are counted in seconds."
                + (" If they are hours and minutes, the unit is minutes." if short else "")
            )
        if len(self.bad_rows) and not self.doubt:
            notes.append(f"The cell {self.bad_cell(self.bad_rows)}.")
        if self.missing_words:
            notes.append(
                f"In column '{self.name}', {quoted(self.missing_words)} was read as a label, "
                "not as missing. If it means missing, leave that group out or empty the cells."
            )
        return notes


def find_kind(
    name: str,
    cells: pd.Series,
    value_labels: ValueLabels | None = None,
    label_case: str | None = None,
) -> ColumnKind:
    kind = _by_content(name, cells)
    if value_labels is None and label_case is None:
        return kind
    codes = {label: code for code, label in (value_labels or {}).items()}
    if kind.numbers is None and codes and len(codes) == len(value_labels or ()):
        numbers = cells.map(codes).to_numpy(dtype=np.float64)
        if np.count_nonzero(~np.isnan(numbers)) == cells.count():  # the codes can still be chosen
            kind = replace(kind, numbers=numbers, doubt=Holds.GROUP_CODES)
    return replace(kind, value_labels=value_labels, label_case=label_case)


def _by_content(name: str, cells: pd.Series) -> ColumnKind:
    if cells.dtype.kind in "iuf":
        return ColumnKind(name, cells, cells.to_numpy(dtype=np.float64))
    values, codes = distinct_texts(pa.array(cells))
    counts = np.bincount(codes, minlength=len(values))
    missing = among(values, MISSING)
    number = matching(values, PLAIN_NUMBER)
    other = ~number & ~missing
    if not mostly_numbers(number, other, values, counts):
        timed = matching(values, DURATION)
        if 2 * counts[timed].sum() > counts[~missing].sum():
            return _durations(ColumnKind(name, cells), values, codes, timed, ~timed & ~missing)
        digits = number | matching(values, NEARLY_NUMBER)
        many = 2 * counts[digits].sum() >= counts[~missing].sum() > 0
        words = tuple(dict.fromkeys(filter(None, values.filter(missing).to_pylist())))
        kind = ColumnKind(name, cells, missing_words=words)
        return kind.doubted(Holds.TEXT, values.filter(other)[0]) if many or number.any() else kind

    numbers = pc.if_else(number, values, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    kind = ColumnKind(name, cells, numbers[codes], np.flatnonzero(other[codes]))
    if label := written_label(values.filter(~missing), len(cells)):
        return kind.doubted(Holds.LABELS, label)
    doubt = _doubt(values, numbers, other, counts)
    return kind if doubt is None else kind.doubted(*doubt)


def _durations(
    kind: ColumnKind, values: Any, codes: Any, timed: NDArray[np.bool_], other: NDArray[np.bool_]
) -> ColumnKind:
    first, doubt = values.filter(timed)[0].as_py(), None
    if are_times_of_day(kind.words, values.filter(timed)):
        doubt = Holds.TIMES_OF_DAY
    elif kind.level_count <= 6 and kind.repeats:  # dilutions such as 1:10, or sampling times
        doubt = Holds.LABELS
    numbers, bad_rows = seconds(values, timed)[codes], np.flatnonzero(other[codes])
    return ColumnKind(kind.name, kind.cells, numbers, bad_rows, doubt, shown(first), duration=first)


def _doubt(
    values: Any, numbers: Any, other: NDArray[np.bool_], counts: Any
) -> tuple[Holds, Any] | None:
    known = numbers[~np.isnan(numbers)]
    if (known != np.floor(known)).any():
        return None
    if other.any():
        # 1, 2, control: few values, and the words are as common as the numbers.
        common = counts[other].min() >= max(2, counts[~np.isnan(numbers)].mean() / 2)
        words = not matching(values.filter(other), "^[<>≤≥]").any()
        if len(known) <= 10 and common and words:
            return Holds.LABELS, values.filter(other)[0]
        return None
    coded = matching(values, "^(?:0[0-9]+|[0-9]{17,})$")
    if 2 * counts[coded].sum() > counts.sum() or (coded.any() and len(known) <= 10):
        return Holds.CODES, values.filter(coded)[0]
    return None
