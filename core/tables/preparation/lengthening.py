"""From a column for each visit to a row for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import caution, info
from ...text.wording import counted, quoted
from ..suggestions import default_columns
from ..table import Table, unique_names
from .step import Change, Step, as_texts, check_room, repeated_text_bytes, rows_taken

# What parts the words of a name: neither a decimal point nor a minus sign.
_BREAK = re.compile(r"(?:[\s_:/]|(?<!\d)\.|\.(?!\d)|(?<=[^\W_])-|-(?!\d))+")
_LAST_NUMBER = re.compile(r"(?<=[^\W\d_])(?=\d+$)")  # pain1


@dataclass(frozen=True)
class Lengthen(Step):
    """A case's rows follow each other in the order of the columns. A gap keeps its row."""

    key = "lengthen"

    columns: tuple[str, ...]
    names: str = "visit"
    values: tuple[str, ...] = ()  # a name for each measure; by default from the columns' names
    case: str = "case"

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.columns) < 2:
            raise InputError("Lengthening needs at least two columns, one for each visit.")
        given = [self.names, self.case, *self.values]
        if unique_names(given)[0] != given:
            raise InputError(
                f"The new columns cannot be called {quoted(given)}. Give each a name of its own, "
                "without stray spaces."
            )

    @cached_property
    def measures(self) -> dict[str, dict[str, str]]:
        """For each new column of values, the old column of each visit."""
        values = self.values or _stems(self.columns)
        if len(values) > 1:
            parts = [_measure_and_visit(column, values) for column in self.columns]
        else:
            stem, visits = _without_shared_words(self.columns)
            values = values or (stem or "value",)
            parts = [(values[0], visit) for visit in visits]
        found: dict[str, dict[str, str]] = {name: {} for name in values}
        for column, (measure, visit) in zip(self.columns, parts, strict=True):
            if visit in found[measure]:
                both = quoted([found[measure][visit], column])
                raise InputError(f"{both} are the same visit. Choose only one of them.")
            found[measure][visit] = column
        if unused := [name for name, columns in found.items() if not columns]:
            raise InputError(
                f"No chosen column is named after {quoted(unused, last='or')}. Choose its "
                "columns too, or leave it out of the values."
            )
        return found

    @property
    def visits(self) -> list[str]:
        of = {column: visit for it in self.measures.values() for visit, column in it.items()}
        return list(dict.fromkeys(of[column] for column in self.columns))

    @property
    def sentence(self) -> str:
        return (
            f"The table was lengthened, so that each {quoted([self.case])} has a row of "
            f"{quoted(self.measures, 20)} for each {quoted([self.names])}: "
            f"{quoted(self.visits, 20)}."
        )

    def apply(self, table: Table) -> Change:
        old = {name: table.column(name) for name in self.columns}
        if len(set(old.values())) < len(old):
            raise InputError("A column is chosen twice. Choose each once.")
        measures, visits = self.measures, self.visits
        rest = table.frame.drop(columns=list(old.values()))
        count, width = len(rest), rest.shape[1] + len(measures) + 2
        if not (self.case in rest and rest[self.case].nunique() == count):  # or it serves as it is
            if self.case in rest:
                raise InputError(
                    f"The column {quoted([self.case])} does not tell the rows apart. Give another "
                    "name for the rows' numbers, as in case=person."
                )
            rest.insert(0, self.case, np.arange(1, count + 1))
        if taken := [name for name in measures if name in (*rest, self.names)]:
            raise InputError(f"There is a column {quoted(taken[:1])}. Name the values otherwise.")
        if self.names in rest:
            raise InputError(
                f"There is a column {quoted([self.names])}. Name the visits otherwise."
            )
        size = repeated_text_bytes(rest, np.full(count, len(visits)))
        check_room(count * len(visits), width, "Lengthening", size)

        rows, visit = np.divmod(np.arange(count * len(visits)), len(visits))
        new = {self.names: pd.array(visits, dtype="str").take(visit)}
        labels = {name: it for name, it in table.value_labels.items() if name in rest}
        text = f"Lengthening made {counted(len(rows), 'row')} of {counted(count, 'case')}."
        notes = [info("lengthened", text)]
        for name, columns in measures.items():
            cells = [table.frame[old[columns[it]]] if it in columns else None for it in visits]
            new[name] = _stacked(cells, count).take(visit * count + rows)
            first, *others = (table.value_labels.get(old[it]) for it in columns.values())
            if first and all(it == first for it in others):
                labels[name] = first
            if absent := [it for it in visits if it not in columns]:
                lack = f"{quoted([name])} has no column for {quoted(absent)}, and is empty there."
                notes.append(caution("visit-lacking", lack))
        frame = pd.concat([rows_taken(rest, rows), pd.DataFrame(new)], axis=1)
        repeated = [name for name in default_columns(table)[0] if name in rest]
        if repeated:
            text = f"Not lengthened, and so not among the variables by default: {quoted(repeated)}."
            notes.append(info("lengthened", text))
        spent = dict.fromkeys(repeated, "It was not among the lengthened columns.")
        spent |= {self.case: "It names the cases.", self.names: "It names the visits."}
        moved = {old[it]: [name] for name, columns in measures.items() for it in columns.values()}
        return Change(frame, tuple(notes), value_labels=labels, spent=spent, moved=moved)


def _stacked(columns: list[pd.Series | None], count: int) -> Any:
    """One under another: as text if any is, so that a cell such as <0.5 is still pointed out."""
    cells = [pd.Series(np.full(count, np.nan)) if it is None else it for it in columns]
    if all(it.dtype.kind in "iuf" for it in cells):
        return np.concatenate(cells)
    return pd.concat(map(as_texts, cells)).array


def _stems(columns: Sequence[str]) -> tuple[str, ...]:
    """The measures in names such as pain_pre and sleep_pre; nothing if there is only one."""
    stems = []
    for column in columns:
        breaks = list(_BREAK.finditer(column)) or list(_LAST_NUMBER.finditer(column))
        stems.append(column[: breaks[-1].start()] if breaks else column)
    distinct = tuple(dict.fromkeys(stems))
    return distinct if 1 < len(distinct) < len(stems) and all(stems) else ()


def _measure_and_visit(column: str, measures: Sequence[str]) -> tuple[str, str]:
    named = [it for it in measures if it.lower() in column.lower()]
    for measure in sorted(named, key=len, reverse=True):  # pain_night before pain
        name, gap = re.escape(measure), rf"(?:{_BREAK.pattern}|\.)?"
        for pattern in (f"{name}{gap}(.*)", f"(.*?){gap}{name}"):
            if (found := re.fullmatch(pattern, column, re.IGNORECASE)) and found[1]:
                return measure, found[1]
    raise InputError(
        f"{quoted([column])} does not name one of the measures {quoted(measures, last='or')} and "
        "a visit, as pain_pre would. Leave that column out, or name the values as the columns do."
    )


def _without_shared_words(columns: Sequence[str]) -> tuple[str, list[str]]:
    """The words with which all the names begin, or else end, and what is left of each."""
    first, shortest = columns[0], min(map(len, columns))
    breaks = list(_BREAK.finditer(first))
    for at in reversed(breaks):
        if at.end() < shortest and all(it.startswith(first[: at.end()]) for it in columns):
            return first[: at.start()], [name[at.end() :] for name in columns]
    for at in breaks:
        end = first[at.start() :]
        if len(end) < shortest and all(it.endswith(end) for it in columns):
            return first[at.end() :], [name.removesuffix(end) for name in columns]
    return "", list(columns)
