"""Steps on rows that were picked in a picture. Every row keeps its number."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import Note, caution
from ...text.wording import named_rows, quoted
from ..selection import Selection
from ..step import Change
from ..table import Table
from .columns import as_texts, with_columns
from .rows import ByNumber

# The name is the record of how these groups arose: it goes wherever the column does.
DRAWN = "drawn by eye"
BY_EYE = "by-eye"  # the code of the note on them
_REST = "The rest"


@dataclass(frozen=True)
class LeaveOut(ByNumber):
    """The rows stay in the table, but no sample takes them."""

    key = "leave-out"

    @property
    def sentence(self) -> str:
        return f"{named_rows(self.rows).capitalize()} {self.were} excluded by choice."

    def apply(self, table: Table) -> Change:
        return _set_aside(table, self.among(table))


@dataclass(frozen=True)
class KeepOnly(ByNumber):
    key = "keep-only"

    @property
    def sentence(self) -> str:
        return f"Only {named_rows(self.rows)} {self.were} kept."

    def apply(self, table: Table) -> Change:
        return _set_aside(table, ~self.among(table))


def _set_aside(table: Table, rows: NDArray[np.bool_]) -> Change:
    rows[table.aside] = True
    if rows.all():
        raise InputError("No row would be left. Choose other rows.")
    return Change(table.frame, (), (), aside=np.flatnonzero(rows))


@dataclass(frozen=True)
class MakeGroup(ByNumber):
    """Groups that were made earlier keep their other rows."""

    key = "make-group"

    name: str = "Selection 1"

    @property
    def sentence(self) -> str:
        rows = named_rows(self.rows).capitalize()
        return f"{rows}, picked by eye, became the group {quoted([self.name])}."

    def apply(self, table: Table) -> Change:
        if not self.name.strip():
            raise InputError("The group's name is empty. Give one.")
        before = table.frame.get(DRAWN, pd.Series(_REST, table.frame.index, dtype="str"))
        cells = as_texts(before).mask(self.among(table), self.name.strip())
        return with_columns(table, {DRAWN: cells}, value_labels={DRAWN: {}})


def next_group(table: Table, rows: tuple[int, ...]) -> MakeGroup:
    """Under a name that is still free."""
    taken = set(table.frame[DRAWN].unique()) if DRAWN in table.frame else set()
    names = (f"Selection {number}" for number in range(1, len(taken) + 2))
    return MakeGroup(rows, next(name for name in names if name not in taken))


def drawn_note(selection: Selection) -> Note | None:
    if DRAWN not in selection.factors:
        return None
    return caution(
        BY_EYE,
        "These groups were drawn by eye from the same data, so a test of them is not valid: rows "
        "that were picked for looking different will test as different. Confirm them on new data.",
    )
