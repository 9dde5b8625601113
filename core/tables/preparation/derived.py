"""Columns that are computed from others."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ...errors import InputError
from ...notes import caution
from ...text.wording import counted, quoted
from ..sizes import check_room
from ..step import Change, Step
from ..table import Table, unique_names
from .columns import clean_numbers, with_columns


class Formula(NamedTuple):
    title: str
    takes: Literal["each", "two", "several"]  # "each" makes a new column of each old one
    words: str
    column: str
    compute: Callable[..., Any]


DERIVED = {
    "difference": Formula("difference", "two", "{} minus {}", "{} - {}", np.subtract),
    "ratio": Formula("ratio", "two", "{} divided by {}", "{} / {}", np.divide),
    "mean": Formula("mean", "several", "the mean of {}", "mean", lambda *x: sum(x) / len(x)),
    "sum": Formula("sum", "several", "the sum of {}", "sum", lambda *x: sum(x)),
    "logarithm": Formula("logarithm", "each", "the natural logarithm of {}", "log {}", np.log),
    "log1p": Formula("log(1 + x)", "each", "log(1 + x) of {}", "log(1 + {})", np.log1p),
    "square-root": Formula("square root", "each", "the square root of {}", "sqrt {}", np.sqrt),
}
_NEEDS = {"each": "one or more", "two": "two", "several": "two or more"}


@dataclass(frozen=True)
class Derive(Step):
    """A gap in any of its sources is a gap in the new column."""

    key = "derive"

    how: Literal["difference", "ratio", "mean", "sum", "logarithm", "log1p", "square-root"]
    of: tuple[str, ...]
    name: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.how not in DERIVED:
            raise InputError(f"A new column is a {quoted(DERIVED, 20, 'or')}.")
        formula, count = DERIVED[self.how], len(self.of)
        enough = {"each": count > 0, "two": count == 2, "several": count > 1}[formula.takes]
        if not enough or len(set(self.of)) < count:
            raise InputError(f"A {formula.title} needs {_NEEDS[formula.takes]} different columns.")
        if self.name.strip() and formula.takes == "each" and count > 1:
            raise InputError(f"One name cannot serve {count:,} new columns. Leave the name out.")

    @property
    def sources(self) -> dict[str, tuple[str, ...]]:
        """Of each new column."""
        formula = DERIVED[self.how]
        sets = [(name,) for name in self.of] if formula.takes == "each" else [self.of]
        names = [self.name.strip() or formula.column.format(*it) for it in sets]
        return dict(zip(unique_names(names)[0], sets, strict=True))

    @property
    def sentence(self) -> str:
        formula, new = DERIVED[self.how], self.sources
        if formula.takes == "two":
            words = formula.words.format(*(quoted([name]) for name in self.of))
        else:
            words = formula.words.format(quoted(self.of, 20))
        if len(new) > 1:
            return f"{len(new):,} columns were computed as {words}."
        return f"{quoted(new)} was computed as {words}."

    def computed(self, given: list[Any]) -> Any:
        with np.errstate(all="ignore"):
            values = DERIVED[self.how].compute(*given)
        return np.where(np.isfinite(values), values, np.nan)

    def apply(self, table: Table) -> Change:
        formula, sources, count = DERIVED[self.how], self.sources, len(table.frame)
        if taken := [name for name in sources if name in table.frame]:
            advice = "Give another name." if len(sources) == 1 else "Leave its source out."
            raise InputError(f"There is a column {quoted(taken[:1])}. {advice}")
        check_room(count, table.frame.shape[1] + len(sources), "Computing")
        columns, undefined, partial = {}, {}, 0
        for name, of in sources.items():
            given = [clean_numbers(table.kind(it)) for it in of]
            columns[name], gaps = self.computed(given), np.isnan(given)
            partial += int(np.sum(gaps.any(axis=0) & ~gaps.all(axis=0)))
            if (lost := np.isnan(columns[name]) & ~gaps.any(axis=0)).any():
                undefined[name] = lost
        notes = []
        if undefined:
            rows = counted(int(np.any(list(undefined.values()), axis=0).sum()), "row")
            text = (
                f"{quoted(undefined)} {'is' if len(undefined) == 1 else 'are'} empty in {rows} "
                f"that had values, since the {formula.title} does not exist there. Leaving those "
                "rows out can bias the result."
            )
            if self.how == "logarithm":
                text += " With zeros, take log(1 + x) or the square root instead."
            notes.append(caution("undefined", text))
        if partial and formula.takes == "several":
            text = f"{quoted(sources)} is empty in {counted(partial, 'row')} with a gap in some of"
            notes.append(caution("partial-scale", f"{text} its {len(self.of):,} columns."))
        spent = dict.fromkeys(map(table.column, self.of), "A new column was computed from it.")
        sources = {name: tuple(map(table.column, of)) for name, of in sources.items()}
        return with_columns(table, columns, tuple(notes), spent=spent, sources=sources)
