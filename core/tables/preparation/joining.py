"""Adding the columns of another sheet or file."""

from dataclasses import dataclass, field
from decimal import Context, Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import Note, caution, info
from ...text.wording import counted, named_rows, quoted
from ..sizes import check_room
from ..step import Change, Step
from ..table import Table, unique_names
from .columns import as_texts, case_codes, cells_taken, kinds_of, repeated_text_bytes, rows_taken

READING = ("sheet", "separator", "decimal", "encoding", "header")
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
_PLAIN_WHOLE = r"-?[1-9][0-9]*"
_WHOLE_WITH_DECIMALS = r"-?(?:0|[1-9][0-9]*)\.0+"


class OtherTable:
    """Of a step that has the fields of `READING`, and a `table` that was read by them."""

    table: Any

    @property
    def reading(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in READING if getattr(self, name) is not None}

    @property
    def source(self) -> str:
        sheet, name = self.table.assumed.sheet, quoted([self.table.name])
        return f"the sheet {quoted([sheet])} of {name}" if sheet else name


@dataclass(frozen=True)
class Join(OtherTable, Step):
    """Every row stays. One with several matches is repeated for each, as in SQL and pandas."""

    key = "join"

    on: tuple[str, ...]
    to: tuple[str, ...] = ()  # the keys' names in the other table, if they have others
    # How the command and the script find `table`. The step itself opens nothing.
    file: str = ""  # by default the data file
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    table: Any = field(default=None, repr=False, compare=False)

    @property
    def sentence(self) -> str:
        to = f" with {quoted(self.to)}" if self.to not in ((), self.on) else ""
        return f"The columns of {self.source} were added, by matching {quoted(self.on)}{to}."

    def apply(self, table: Table) -> Change:
        if not isinstance(self.table, Table):
            raise InputError("The join has no table to add. Give it one from read_table.")
        own = [kind.name for kind in kinds_of(table, self.on)]
        theirs = [kind.name for kind in kinds_of(self.table, self.to or self.on)]
        if len(own) != len(theirs):
            raise InputError(
                f"{quoted(own)} cannot be matched with {quoted(theirs)}. Choose as many columns "
                "in each table, in the same order."
            )
        added = self.table.frame.drop(columns=theirs)
        keys, respelt = {}, []
        for name, other in zip(own, theirs, strict=True):
            keys[name], example = _shared_keys(table.frame[name], self.table.frame[other])
            if example:
                respelt.append(f"{quoted([name])} was matched by value, so that {example}.")
        codes = case_codes(pd.DataFrame(keys), own)
        left, right = np.split(codes, [len(table.frame)])
        size = int(codes.max()) + 1
        available = np.bincount(right[right >= 0], minlength=size + 1)  # the last serves gaps
        matches = available[left]
        if not matches.any():
            raise InputError(
                f"No value of {quoted(own)} occurs in {quoted(theirs)} of "
                f"{self.source}. Choose the columns that name the same cases in both tables."
            )
        times, frame = np.maximum(matches, 1), table.frame
        several = times.max() > 1
        text = repeated_text_bytes(added, np.bincount(left + 1, minlength=size + 1)[right + 1])
        text += repeated_text_bytes(frame, times) if several else 0
        check_room(int(times.sum()), frame.shape[1] + added.shape[1], "Joining", text)

        own_rows = pd.DataFrame({"key": left, "row": np.arange(len(left))})
        their_rows = pd.DataFrame({"key": right, "partner": np.arange(len(right))})
        pairs = own_rows.merge(their_rows[right >= 0], how="left").fillna(-1)
        partners = pairs["partner"].to_numpy(np.intp)
        frame = rows_taken(frame, pairs["row"]) if several else frame
        names, remarks = unique_names([*frame, *added])
        names = names[frame.shape[1] :]
        new = {
            name: cells_taken(added[old], partners) for name, old in zip(names, added, strict=True)
        }
        notes = [
            *self._report(table.frame[own], matches),
            *(info("joined", remark) for remark in respelt + remarks),
            *(note.about(self.table.name) for note in self.table.notes if note.code == "reading"),
        ]
        joined = pd.concat([frame, pd.DataFrame(new, frame.index)], axis=1)
        theirs_named = zip(names, map(self.table.value_labels.get, added), strict=True)
        labels = {name: it for name, it in theirs_named if it}
        return Change(joined, tuple(notes), None if several else tuple(names), labels)

    def _report(self, keys: pd.DataFrame, matches: NDArray[np.intp]) -> list[Note]:
        notes = []
        for code, found, what, result in (
            ("no-match", matches == 0, "no match", "The added cells are empty there."),
            ("several-matches", matches > 1, "several matches", "Each match made a row."),
        ):
            if len(rows := np.flatnonzero(found)):
                lone = keys.iloc[rows].drop_duplicates()
                first, *more = (as_texts(cells).fillna("(empty)") for _, cells in lone.items())
                which = quoted(first.str.cat(more, sep=" / ") if more else first)
                text = f"{counted(len(rows), 'row')} found {what} in {self.source}: {which}"
                text += f" ({named_rows(rows + 1)} before the join). {result}"
                notes.append(caution(code, text))
        return notes or [info("joined", f"Every row found one match in {self.source}.")]


def _shared_keys(left: pd.Series, right: pd.Series) -> tuple[Any, str]:
    """Both tables' keys in one spelling, and an example if that made any meet."""
    numeric = [cells.dtype.kind in "iuf" for cells in (left, right)]
    if all(numeric) and left.dtype == right.dtype:
        return np.concatenate([left, right]), ""
    written = pd.concat([as_texts(left), as_texts(right)], ignore_index=True)
    # A column of numbers cannot have kept the zeros of 007 or 1.10. Between texts they count.
    odd = written.str.fullmatch(_NUMBER if any(numeric) else _WHOLE_WITH_DECIMALS)
    odd &= ~written.str.fullmatch(_PLAIN_WHOLE)
    values = {text: _plain(text) for text in written[odd].unique()}
    if not values:
        return written.array, ""
    keys = written.mask(odd, written[odd].map(values))
    sides = slice(len(left)), slice(len(left), None)
    for own, other in (sides, sides[::-1]):  # two keys of one table are never merged
        spellings = keys[own][~written[own].duplicated()].dropna()
        shared = keys.isin(spellings[spellings.duplicated()])
        if any(numeric) and shared[other].any():
            value = keys[other][shared[other]].iloc[0]
            raise InputError(
                f"The keys {quoted(written[own][keys[own] == value].unique())} differ in one "
                f"table, but the other holds the number {value}, which could be either. Write "
                "them alike if they are one, or else with a letter in both tables."
            )
        keys = keys.mask(shared, written)
    if keys.nunique() == written.nunique():
        return keys.array, ""
    text = written[odd & (keys != written)].iloc[0]
    return keys.array, f"{quoted([text])} is {values[text]}"


def _plain(number: str) -> str:
    """With every digit, since long IDs would meet as floats."""
    return f"{Decimal(number).normalize(Context(prec=len(number))):f}"
