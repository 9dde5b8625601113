"""Adding the rows of another sheet or file."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import info
from ...text.wording import counted, quoted
from ..kinds import ColumnKind
from ..sizes import check_room
from ..step import Change, Step
from ..table import Table, places_by_name
from .columns import as_texts
from .joining import Join, OtherTable

APPENDED = "appended"
REFERENCE = "reference"


@dataclass(frozen=True)
class Append(OtherTable, Step):
    """Below the table's own rows, matched by column name."""

    key = "append"

    file: str = ""  # these six are as for `Join`
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    # Columns to leave empty in the added rows. One that the table lacks is made, to mark its own.
    unknown: tuple[str, ...] = ()
    table: Any = field(default=None, repr=False, compare=False)

    @property
    def sentence(self) -> str:
        empty = f", with no {quoted(self.unknown, last='or')}" if self.unknown else ""
        return f"The rows of {self.source} were added{empty}."

    def matched(self, table: Table) -> dict[str, str]:
        """The other table's name for each column that it gives."""
        theirs = list(self.table.kinds)
        wanted = (it for it in table.frame if it not in self.unknown)
        return {name: theirs[place] for name, place in places_by_name(wanted, theirs).items()}

    def apply(self, table: Table) -> Change:
        if not isinstance(self.table, Table):
            raise InputError("The step has no rows to add. Give it a table from read_table.")
        if not (matched := self.matched(table)):
            raise InputError(
                f"No column of {self.source} has a name of the table's: they are "
                f"{quoted(self.table.kinds)}. Give the same columns the same names."
            )
        before, added = len(table.frame), len(self.table.frame)
        check_room(before + added, table.frame.shape[1], "Adding the rows")
        frame = table.frame.assign(
            **{it: REFERENCE for it in self.unknown if it not in table.frame}
        )
        frame = frame.reindex(range(before + added))
        for name, theirs in matched.items():
            frame[name] = _stacked(table.kinds[name], self.table.kinds[theirs])
        text = f"After row {before:,}, {self.source} added {counted(added, 'row')}."
        if spare := [name for name in self.table.kinds if name not in matched.values()]:
            text += f" No use is made of its {quoted(spare)}."
        read = (note.about(self.table.name) for note in self.table.notes if note.code == "reading")
        return Change(frame, (info(APPENDED, text), *read))


FromFile = Join | Append  # the steps that bring a table along


def _stacked(own: ColumnKind, theirs: ColumnKind) -> Any:
    """As numbers if both hold nothing else, since two files may write them differently."""
    if all(it.cells.dtype.kind in "iuf" or it.empty for it in (own, theirs)):
        return np.concatenate([pd.to_numeric(it.cells) for it in (own, theirs)])
    return pd.concat([as_texts(own.cells), as_texts(theirs.cells)], ignore_index=True)
