"""Adding the columns of another sheet or file."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import Note, caution, info
from ...text.wording import counted, named_rows, quoted
from ..table import Table, unique_names
from .reshaping import taken
from .step import Change, Step, as_texts, check_room, kind_of, repeated_text_bytes, rows_taken

READING = ("sheet", "separator", "decimal", "encoding", "header")


@dataclass(frozen=True)
class Join(Step):
    """Every row stays. One with several matches is repeated for each, as in SQL and pandas."""

    key = "join"

    on: str
    to: str = ""  # the key's name in the other table, if it has another
    # How the command and the script find `table`. The step itself opens nothing.
    file: str = ""  # by default the data file
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    table: Any = field(default=None, repr=False, compare=False)

    @property
    def reading(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in READING if getattr(self, name) is not None}

    @property
    def _source(self) -> str:
        sheet, name = self.table.assumed.sheet, quoted([self.table.name])
        return f"the sheet {quoted([sheet])} of {name}" if sheet else name

    @property
    def sentence(self) -> str:
        to = f" with {quoted([self.to])}" if self.to not in ("", self.on) else ""
        return f"The columns of {self._source} were added, by matching {quoted([self.on])}{to}."

    def apply(self, table: Table) -> Change:
        if not isinstance(self.table, Table):
            raise InputError("The join has no table to add. Give it one from read_table.")
        own, theirs = kind_of(table, self.on), kind_of(self.table, self.to or self.on)
        added = self.table.frame.drop(columns=theirs.name)
        left, right, size = _shared_codes(own.cells, theirs.cells)
        unpadded = (own.cells.dtype.kind in "iuf") != (theirs.cells.dtype.kind in "iuf")
        if unpadded:  # the table with numbers cannot have kept the zeros of 007
            bare = (
                as_texts(it.cells).str.replace(_ZEROS, r"\1", regex=True) for it in (own, theirs)
            )
            unpadded = (codes := _shared_codes(*bare))[2] < size
            left, right, size = codes
        available = np.bincount(right[right >= 0], minlength=size + 1)  # the last serves gaps
        matches = available[left]
        if not matches.any():
            raise InputError(
                f"No value of {quoted([own.name])} occurs in {quoted([theirs.name])} of "
                f"{self._source}. Choose the columns that name the same cases in both tables."
            )
        times, frame = np.maximum(matches, 1), table.frame
        several = times.max() > 1
        text = repeated_text_bytes(added, np.bincount(left + 1, minlength=size + 1)[right + 1])
        text += repeated_text_bytes(frame, times) if several else 0
        check_room(int(times.sum()), frame.shape[1] + added.shape[1], "Joining", text)

        order = np.argsort(right, kind="stable")[np.count_nonzero(right < 0) :]
        places = np.where(matches > 0, (np.cumsum(available) - available)[left], -1)
        if several:
            rows = np.repeat(np.arange(len(frame)), times)
            places = places[rows] + np.arange(len(rows)) - (np.cumsum(times) - times)[rows]
            frame = rows_taken(frame, rows)
        partners = np.append(order, -1)[places]
        names, remarks = unique_names([*frame, *added])
        names = names[frame.shape[1] :]
        new = {name: taken(added[old], partners) for name, old in zip(names, added, strict=True)}
        notes = [
            *self._report(own.cells, matches),
            *([info("joined", "Leading zeros were ignored in matching.")] if unpadded else []),
            *(info("joined", remark) for remark in remarks),
            *(note.about(self.table.name) for note in self.table.notes if note.code == "reading"),
        ]
        joined = pd.concat([frame, pd.DataFrame(new, frame.index)], axis=1)
        theirs_named = zip(names, map(self.table.value_labels.get, added), strict=True)
        labels = table.value_labels | {name: it for name, it in theirs_named if it}
        return Change(joined, tuple(notes), None if several else tuple(names), labels)

    def _report(self, keys: pd.Series, matches: NDArray[np.intp]) -> list[Note]:
        notes = []
        for code, found, what, result in (
            ("no-match", matches == 0, "no match", "The added cells are empty there."),
            ("several-matches", matches > 1, "several matches", "Each match made a row."),
        ):
            if len(rows := np.flatnonzero(found)):
                which = quoted(as_texts(keys.iloc[rows].drop_duplicates()).fillna("(empty)"))
                text = f"{counted(len(rows), 'row')} found {what} in {self._source}: {which}"
                text += f" ({named_rows(rows + 1)} before the join). {result}"
                notes.append(caution(code, text))
        return notes or [info("joined", f"Every row found one match in {self._source}.")]


def _shared_codes(left: pd.Series, right: pd.Series) -> tuple[Any, Any, int]:
    if not (left.dtype == right.dtype and left.dtype.kind in "iuf"):
        left, right = as_texts(left), as_texts(right)
    codes, values = pd.factorize(pd.concat([left, right]))
    return codes[: len(left)], codes[len(left) :], len(values)


_ZEROS = r"^0+([0-9]+)$"
