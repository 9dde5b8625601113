"""Steps that give a table one row for each case."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import caution, info
from ...text.wording import counted, named_rows, quoted
from ..cells import shown
from ..kinds import find_kind
from ..sizes import check_room
from ..step import Change, Step
from ..table import Table, unique_names
from .columns import (
    as_texts,
    case_codes,
    cells_taken,
    clean_numbers,
    kinds_of,
    repeated_text_bytes,
    rows_taken,
    with_columns,
)
from .groups import group_labels


@dataclass(frozen=True)
class Turn(Step):
    key = "turn"

    names: str = ""  # the column with the new columns' names; by default the first

    @property
    def sentence(self) -> str:
        return "The table was turned, so that its columns became rows."

    def apply(self, table: Table) -> Change:
        heads = table.column(self.names or table.frame.columns[0])
        body = table.frame.drop(columns=heads)
        if body.shape[1] == 0:
            raise InputError("The table has only one column, so there is nothing to turn.")
        check_room(body.shape[1], len(body) + 1, "Turning")
        names, remarks = unique_names(["case", *as_texts(table.frame[heads]).fillna("")])
        if all(dtype.kind in "iuf" for dtype in body.dtypes):
            frame = pd.DataFrame(body.to_numpy(np.float64).T, columns=names[1:])
        else:
            rows = np.array([as_texts(cells).to_numpy(object) for _, cells in body.items()]).T
            frame = pd.DataFrame(dict(zip(names[1:], map(_typed, rows), strict=True)))
        frame.insert(0, names[0], pd.array(body.columns, dtype="str"))
        notes = tuple(info("turned", remark) for remark in remarks)
        return Change(frame, notes, moved={heads: [], **dict.fromkeys(body, names[1:])})


def _typed(texts: NDArray[Any]) -> Any:
    """Numbers, unless that would lose something, as for the labels 1.1 and 1.10."""
    kind = find_kind("", pd.Series(texts, dtype="str"))
    if kind.numbers is None or kind.doubt or len(kind.bad_rows):
        return kind.cells
    distinct = pd.Series(kind.numbers).nunique() == kind.cells[~np.isnan(kind.numbers)].nunique()
    return kind.numbers if distinct else kind.cells


@dataclass(frozen=True)
class Widen(Step):
    key = "widen"

    names: str  # says what each row measured
    values: tuple[str, ...]
    cases: tuple[str, ...]  # together, these say which case a row belongs to

    @property
    def sentence(self) -> str:
        return (
            f"The table was widened to one row for each {quoted(self.cases)}, with a column of "
            f"{quoted(self.values, 20)} for each {quoted([self.names])}."
        )

    def apply(self, table: Table) -> Change:
        frame, heads = table.frame, table.column(self.names)
        values = [kind.name for kind in kinds_of(table, self.values)]
        ids = [kind.name for kind in kinds_of(table, self.cases)]
        if len({heads, *values, *ids}) < 1 + len(values) + len(ids):
            raise InputError("Choose different columns for the names, the values and the cases.")
        row, (column, measures) = case_codes(frame, ids), pd.factorize(frame[heads])
        if len(gaps := np.flatnonzero((row < 0) | (column < 0))):
            raise InputError(
                f"A label is missing from {quoted([*ids, heads], last='or')} in "
                f"{named_rows(gaps + 1)}. Fill the labels down, or exclude such rows first."
            )
        count, others = int(row.max()) + 1, [name for name in frame if name not in (heads, *values)]
        check_room(count, len(others) + len(values) * len(measures), "Widening")
        places, every = np.full((len(measures), count), -1), np.arange(len(frame))
        places[column, row] = every
        if len(twice := np.flatnonzero(places[column, row] != every)):
            first = twice[0]
            raise InputError(
                f"Rows {first + 1} and {places[column[first], row[first]] + 1} both give "
                f"{shown(frame[heads].iloc[first])} for {shown(frame[ids[0]].iloc[first])}. Add a "
                "column that tells such cases apart, or exclude the repeats first."
            )
        columns, varying = {}, []
        for name in others:
            cells = _one_for_each(frame[name], row, count, name in ids)
            if cells is None:
                varying.append(name)
            else:
                columns[name] = cells
        groups = group_labels(table, table.kinds[heads]).ordered().arranged()
        order = np.argsort(groups.codes[places.max(axis=1)], kind="stable")
        names, places = list(as_texts(pd.Series(measures[order]))), places[order]
        if len(values) > 1:
            names = [f"{value}_{name}" for value in values for name in names]
        names = unique_names([*columns, *names])[0][len(columns) :]
        moved: dict[str, list[str]] = {name: [] for name in (heads, *varying, *values)}
        for name, (value, rows) in zip(names, product(values, places), strict=True):
            columns[name] = cells_taken(frame[value], rows)
            moved[value].append(name)
        text = f"Widening left out {quoted(varying)}, for having several values in one case."
        notes = (caution("widened", text),) if varying else ()
        return Change(pd.DataFrame(columns), notes, moved=moved)


def _one_for_each(cells: pd.Series, case: NDArray[np.intp], count: int, is_id: bool) -> Any:
    """Each case's value, which may stand on only some of its rows; None if a case has two."""
    known, rows = np.flatnonzero(cells.notna()), np.full(count, -1)
    rows[case[known]] = known
    if not is_id:
        codes = pd.factorize(cells)[0]
        if (codes[rows[case[known]]] != codes[known]).any():
            return None
    return cells_taken(cells, rows)


@dataclass(frozen=True)
class FillDown(Step):
    key = "fill-down"

    columns: tuple[str, ...]
    within: str = ""  # a column of subjects, none of which takes another's value

    @property
    def sentence(self) -> str:
        start = f"Each empty cell of {quoted(self.columns, 20)} was given the"
        if not self.within:
            return f"{start} label above it."
        return f"{start} value above it, or else below it, of the same {quoted([self.within])}."

    def apply(self, table: Table) -> Change:
        kinds = kinds_of(table, self.columns)
        if not self.within:
            return with_columns(table, {kind.name: kind.cells.ffill() for kind in kinds})
        codes, filled = table.kind(self.within).labels("subject").codes, {}
        for kind in kinds:
            own = kind.cells.groupby(codes).ffill().groupby(codes).bfill()
            filled[kind.name] = own.where(codes >= 0, kind.cells)
        return with_columns(table, filled)


@dataclass(frozen=True)
class Repeat(Step):
    key = "repeat"

    counts: str

    @property
    def sentence(self) -> str:
        return f"Each row was repeated as often as {quoted([self.counts])} says."

    def apply(self, table: Table) -> Change:
        kind = table.kind(self.counts)
        counts, rest = clean_numbers(kind), table.frame.drop(columns=kind.name)
        if len(bad := np.flatnonzero(~(np.isfinite(counts) & (counts == abs(np.floor(counts)))))):
            raise InputError(
                f"{quoted([kind.name])} holds no count in {named_rows(bad + 1)}. A count is a "
                "whole number, 0 or more. Exclude such rows first, or choose another column."
            )
        if not counts.any() or rest.shape[1] == 0:
            raise InputError("Repeating would leave an empty table. Choose another column.")
        counts = np.minimum(counts, 1e15)
        total = int(counts.sum())
        check_room(total, rest.shape[1], "Repeating", repeated_text_bytes(rest, counts))
        rows = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
        text = f"Repeating made {counted(total, 'case')} of {counted(len(counts), 'row')}."
        return Change(rows_taken(rest, rows), (info("repeated", text),))
