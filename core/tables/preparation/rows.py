"""Steps that keep some of the rows."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import info
from ...text.wording import counted, named_rows, quoted
from ..step import Change, Step
from ..table import Table
from .columns import as_number, clean_numbers, holding, with_rows

TESTS = {
    "is": "is",
    "above": "is above",
    "at-least": "is at least",
    "below": "is below",
    "at-most": "is at most",
    "empty": "is empty",
}
COMPARISONS: dict[str, Any] = {
    "above": np.greater,
    "at-least": np.greater_equal,
    "below": np.less,
    "at-most": np.less_equal,
}


@dataclass(frozen=True)
class Keep(Step):
    """An empty cell meets no condition but "empty"."""

    key = "keep"
    keeps: ClassVar[bool] = True

    column: str
    test: Literal["is", "above", "at-least", "below", "at-most", "empty"] = "is"
    values: tuple[str, ...] = ()

    @property
    def sentence(self) -> str:
        values = quoted(self.values, 20, "or") if self.test == "is" else "".join(self.values)
        condition = f"{quoted([self.column])} {TESTS[self.test]} {values}".strip()
        if self.keeps:
            return f"Only the rows in which {condition} were kept."
        return f"The rows in which {condition} were excluded."

    def apply(self, table: Table) -> Change:
        kept = self._met(table) == self.keeps
        gone = len(kept) - np.count_nonzero(kept)
        text = f"The condition on {quoted([self.column])} removed {gone:,} of "
        return _remaining(table, kept, f"{text}{counted(len(kept), 'row')}.")

    def _met(self, table: Table) -> NDArray[np.bool_]:
        kind = table.kind(self.column)
        if self.test == "empty":
            if kind.numbers is None or kind.doubt:
                return kind.cells.isna().to_numpy()
            empty = np.isnan(kind.numbers)
            empty[kind.bad_rows] = False
            return empty
        if self.test == "is":
            if not self.values:
                raise InputError("The condition has no value. Give at least one.")
            for value in self.values[:50]:  # a mistyped label must not pass unseen
                if not holding(kind, [value]).any():
                    raise InputError(
                        f"No row has {quoted([value])} in {quoted([kind.name])}. "
                        "Write it as the table does."
                    )
            return holding(kind, self.values)
        bound = as_number(self.values[0]) if len(self.values) == 1 else None
        if bound is None or self.test not in COMPARISONS:
            raise InputError("This condition needs one number, such as 2.5.")
        return COMPARISONS[self.test](clean_numbers(kind), bound)


@dataclass(frozen=True)
class Exclude(Keep):
    key = "exclude"
    keeps = False


@dataclass(frozen=True)
class ByNumber(Step):
    """A step on rows that go by the numbers that they have at that point, counted from 1."""

    rows: tuple[int, ...]

    @property
    def were(self) -> str:
        return "was" if len(self.rows) == 1 else "were"

    def among(self, table: Table) -> NDArray[np.bool_]:
        chosen = np.zeros(len(table.frame), bool)
        if not self.rows or not 1 <= min(self.rows) <= max(self.rows) <= len(chosen):
            raise InputError(f"The step's rows must be numbers from 1 to {len(chosen):,}.")
        chosen[np.array(self.rows) - 1] = True
        return chosen


@dataclass(frozen=True)
class ExcludeRows(ByNumber):
    """Rows that were excluded by number before a step gave the numbers another meaning."""

    key = "exclude-rows"

    @property
    def sentence(self) -> str:
        return f"{named_rows(self.rows).capitalize()} {self.were} excluded by choice."

    def apply(self, table: Table) -> Change:
        return _remaining(table, ~self.among(table), "")


def _remaining(table: Table, kept: NDArray[np.bool_], remark: str) -> Change:
    if not kept.any():
        raise InputError("No row would be left. Change the condition.")
    return with_rows(table, np.flatnonzero(kept), (info("condition", remark),) if remark else ())
