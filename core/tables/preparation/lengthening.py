"""From a column for each visit to a row for each."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import caution, info
from ...samples.ordering import STAGE
from ...text.wording import counted, quoted
from ..kinds import ValueLabels
from ..sizes import check_room
from ..step import Change, Step
from ..suggestions import default_columns
from ..table import Table, unique_names
from .columns import as_texts, repeated_text_bytes, rows_taken

# What parts the words of a name: neither a decimal point nor a minus sign.
_BREAK = re.compile(r"(?:[\s_:/]|(?<!\d)\.|\.(?!\d)|(?<=[^\W_])-|-(?!\d))+")
_UNIT = re.compile(r" [(\[][^(\[]*[)\]]$")
_LAST_NUMBER = re.compile(rf"(?<=[^\W\d_])(?=\d+(?:$|{_UNIT.pattern}))")  # pain1
_PERIOD = "(?:week|wk|w|day|d|month|mo|m|year|yr|y|hour|hr|h|min|visit|v|time|t|wave|session)s?"
_TIME = re.compile(rf"{_PERIOD}[\s_.]?-?[\d.]+|[\d.]+[\s_]?{_PERIOD}")
_MOST_WORDS, _MOST_TRIED = 12, 30  # which bound the search among long or many names

Parts = list[tuple[str, str]]  # each column's measure and visit


class Split(NamedTuple):
    measure: str
    visit: str
    start: int
    within_word: bool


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
        if len(self.values) > 1:
            parts = _named_parts(self.columns, self.values)
        else:
            stem, visits = _without_shared_words(self.columns)
            parts = [((*self.values, stem or "value")[0], visit) for visit in visits]
            # One measure fills its grid too, but only a shared name shows that it is one.
            if not self.values and (grid := _fullest_grid(self.columns)):
                parts = grid if _fill(grid) == 1 or not stem else parts
        values = self.values or [measure for measure, _ in parts]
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
        labels: dict[str, ValueLabels] = {name: {} for name in old.values()}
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


def _splits(column: str) -> dict[str, Split]:
    """By each run of words that could be the visit, the longest first."""
    edges = [at.span() for pattern in (_BREAK, _LAST_NUMBER) for at in pattern.finditer(column)]
    edges = [(0, 0), *sorted(edges)[-_MOST_WORDS:], (len(column), len(column))]
    splits = []
    for (before, start), (end, after) in combinations(edges, 2):
        measure = column[:before] + column[end:] if before else column[after:]
        if measure and start < end:
            splits.append(Split(measure, column[start:end], start, 0 < before == start))
    return {it.visit: it for it in sorted(splits, key=lambda it: (-len(it.visit), it.start))}


def _fill(parts: Parts) -> float:
    """The share of the grid of measures by visits that has a column."""
    measures, visits = map(set, zip(*parts, strict=True))
    return len(set(parts)) / (len(measures) * len(visits))


def names_a_time(visit: str) -> bool:
    return bool(_TIME.fullmatch(text := visit.lower().strip("()")) or STAGE.fullmatch(text))


def _fullest_grid(columns: Sequence[str]) -> Parts:
    """Several measures at several visits, as in pain_pre and sleep_pre; or else nothing."""
    splits = [_splits(column) for column in columns]
    if not all(splits):
        return []
    of_measure = defaultdict(set)
    for split in (split for it in splits for split in it.values()):
        of_measure[split.measure].add(split.visit)
    # The visits are those of one measure, or, if each lacks some, the names' last words.
    counts = Counter(frozenset(visits) for visits in of_measure.values() if len(visits) > 1)
    tried = sorted(counts, key=lambda visits: -len(visits) * counts[visits])[:_MOST_TRIED]
    tried.append(frozenset(max(it.values(), key=lambda split: split.start).visit for it in splits))
    grids = []
    for visits in tried:
        grid = [next((it[name] for name in it if name in visits), None) for it in splits]
        if None in grid:
            continue
        chosen = [it for it in grid if it]
        parts = [(it.measure, it.visit) for it in chosen]
        sizes = [len(set(names)) for names in zip(*parts, strict=True)]
        if len(set(parts)) == len(parts) and min(sizes) > 1 and _fill(parts) > 0.5:
            # Among grids as full, the visits are what reads as a time, or else what comes last.
            timed = sum(it.visit[0].isdigit() or names_a_time(it.visit) for it in chosen)
            worded = sum(not it.visit[0].isdigit() and names_a_time(it.visit) for it in chosen)
            whole = sum(not it.within_word for it in chosen)
            late = sum(it.start for it in chosen), -sum(len(it.visit) for it in chosen)
            grids.append(((_fill(parts), timed, worded, whole, late), parts))
    return max(grids, key=lambda it: it[0])[1] if grids else []


def visit_columns(columns: Sequence[str]) -> list[str]:
    """Those that name a time, as another of the same measure does."""
    measures = {
        column: {it.measure for it in _splits(column).values() if names_a_time(it.visit)}
        or ({""} if names_a_time(column) else set())
        for column in columns
    }
    counts = Counter(measure for names in measures.values() for measure in names)
    return [column for column in columns if any(counts[it] > 1 for it in measures[column])]


def _named_parts(columns: Sequence[str], measures: Sequence[str]) -> Parts:
    """The visits leave out each measure's unit, if that fills the grid."""
    parts = [_measure_and_visit(column, measures) for column in columns]
    named = {name: [visit for it, visit in parts if it == name] for name in measures}
    ends = {name: _shared_end(visits) for name, visits in named.items() if len(visits) > 1}
    bare = [(name, _UNIT.sub("", it.removesuffix(ends.get(name, "")))) for name, it in parts]
    return bare if _fill(bare) > _fill(parts) else parts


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


def _shared_end(names: Sequence[str]) -> str:
    """The last words of all the names, with the break before them."""
    ends = (names[0][at.start() :] for at in _BREAK.finditer(names[0]))
    return next((end for end in ends if all(it[1:].endswith(end) for it in names)), "")


def _without_shared_words(columns: Sequence[str]) -> tuple[str, list[str]]:
    """The words with which all the names begin, or else end, and what is left of each."""
    end = _shared_end(columns)
    unit = found[0] if (found := _UNIT.search(end)) else ""
    names = [name.removesuffix(unit) for name in columns]
    first, shortest = names[0], min(map(len, names))
    for at in reversed(list(_BREAK.finditer(first))):
        if at.end() < shortest and all(it.startswith(first[: at.end()]) for it in names):
            return first[: at.start()] + unit, [name[at.end() :] for name in names]
    return _BREAK.sub("", end, count=1), [name.removesuffix(end) for name in columns]
