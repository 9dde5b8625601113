"""The rows that a sample takes, and why it leaves out the others."""

from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..samples.cloud import with_names
from ..samples.design import Design, many_missed
from ..text.wording import named_rows
from .preparation.columns import as_texts
from .selection import Selection
from .table import Table


class LeftOut(StrEnum):
    """Why a row is not in a sample. Code goes by the member; its value is the wording."""

    EXCLUDED = "excluded by choice"
    NOT_CHOSEN = "group not chosen"
    NO_GROUP = "no group label"
    NO_BLOCK = "no block label"
    NO_SUBJECT = "no subject label"
    NO_VALUE = "no value for '{column}'"
    ALONE_IN_BLOCK = "no other row with its block label"
    ALONE_IN_SUBJECT = "no other row with its subject label"


class ChosenRows:
    """Which rows are still in use, and the first reason against each of the others."""

    def __init__(self, table: Table, selection: Selection) -> None:
        count = len(table.frame)
        if outside := [row for row in selection.excluded_rows if not 1 <= row <= count]:
            raise InputError(
                f"There is no row {outside[0]} to exclude. The data rows are numbered 1 to {count}."
            )
        self.names = None
        if selection.label is not None:
            self.names = as_texts(table.frame[selection.label]).set_axis(range(1, count + 1))
        self.used = np.ones(count, dtype=bool)
        self.used[np.array(selection.excluded_rows, np.intp) - 1] = self.used[table.aside] = False
        self.unknown = np.zeros(count, dtype=bool)  # neither in use nor left out
        self._reasons: list[str] = [LeftOut.EXCLUDED.value]
        self._codes = np.zeros(count, dtype=np.intp)  # a row's place among the reasons

    @property
    def out(self) -> NDArray[np.bool_]:
        return ~self.used & ~self.unknown

    def leave_out(self, rows: NDArray[np.bool_], cause: LeftOut, column: str = "") -> None:
        rows = rows & self.used
        if rows.any():
            self._codes[rows] = len(self._reasons)
            self._reasons.append(cause.format(column=column))
            self.used &= ~rows

    def leave_out_lone(self, design: Design, lost: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """No comparison can use a row that is alone in its block, so every count leaves it out.
        Where many subjects missed visits, such rows stay: they show how the others were selected.

        Returns those that are alone because their fellows were `lost`.
        """
        alone, used = np.zeros(len(self.used), bool), design.take(self.used)
        if used.within is None or (visits := used.within.meet(used.groups)).max() == 1:
            return alone
        of_subjects = used.within is used.subjects
        if of_subjects and many_missed(visits):
            return alone
        alone[self.used] = used.within.sizes[used.within.codes] == 1
        self.leave_out(alone, LeftOut.ALONE_IN_SUBJECT if of_subjects else LeftOut.ALONE_IN_BLOCK)
        sets = design.subjects if of_subjects else design.blocks
        assert sets is not None
        return alone & np.isin(sets.codes, sets.codes[lost])

    def table(self) -> pd.DataFrame:
        rows = np.flatnonzero(self.out)
        reasons = pd.array(self._reasons, dtype="str").take(self._codes[rows])
        names = {} if self.names is None else {"label": self.names.array.take(rows)}
        return pd.DataFrame({"row": rows + 1, **names, "reason": reasons})

    def named(self, rows: NDArray[np.bool_]) -> str:
        numbers = np.flatnonzero(rows) + 1
        return named_rows([*with_names(numbers[:6], self.names), *numbers[6:].tolist()])

    def summary(self, among: NDArray[np.bool_]) -> str:
        return "; ".join(
            f"{reason} ({self.named(rows)})"
            for code, reason in enumerate(self._reasons)
            if (rows := among & (self._codes == code)).any()
        )
