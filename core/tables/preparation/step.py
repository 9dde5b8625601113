"""What a preparation step declares, and the table that remembers its steps."""

import dataclasses
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import Notes, info
from ...text.typed_lists import parse_names
from ...text.wording import quoted
from ..kinds import ColumnKind, ValueLabels, find_kind
from ..sizes import check_shape, check_unpacked_size
from ..table import Table

MOST_STEPS = 50


@dataclass(frozen=True)
class Change:
    frame: pd.DataFrame
    notes: Notes = ()
    # The columns that are new or have other cells. None if the rows are no longer the same rows.
    columns: tuple[str, ...] | None = None
    value_labels: dict[str, ValueLabels] | None = None  # by default as before
    taken: NDArray[np.intp] | None = None  # each row's old place, if rows were only kept or sorted
    aside: NDArray[np.bool_] | None = None  # the rows that no sample takes; by default as before
    # Columns that stay in the table but are no longer variables by default, each with its reason.
    spent: dict[str, str] = field(default_factory=dict)
    sources: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each computed column
    moved: dict[str, list[str]] = field(default_factory=dict)  # where an old column's cells went


@dataclass(frozen=True)
class Step:
    """A subclass's fields are keys of the saved file, and settings of the command's flag."""

    key: ClassVar[str]

    def __post_init__(self) -> None:
        for setting in dataclasses.fields(self):  # a step in a remedy must be hashable
            if setting.type == tuple[str, ...]:
                items = map(str, as_list(getattr(self, setting.name)))
                object.__setattr__(self, setting.name, tuple(items))

    @property
    def sentence(self) -> str:
        """For the list of steps and the methods paragraph."""
        raise NotImplementedError

    def apply(self, table: Table) -> Change:
        raise NotImplementedError


def as_list(value: Any) -> list[Any]:
    """One name needs no list around it."""
    return list(value) if isinstance(value, list | tuple) else [] if value == "" else [value]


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
class Done:
    step: Step
    notes: Notes
    renumbers: bool
    spent: dict[str, str]


@dataclass(frozen=True, eq=False)
class Computed:
    """A column that a step made of others, and where the cells of both have gone since."""

    step: Step
    number: int  # of the step, from 1
    name: str
    columns: frozenset[str]
    sources: frozenset[str]  # also those of its sources
    lost: tuple[ColumnKind, ...]  # sources that have left the table

    def refusal(self, source: str) -> InputError:
        return InputError(
            f"Step {self.number} computed {quoted([self.name])} from values of {quoted([source])} "
            "that this step changes, and it cannot be computed again here. Put this step before "
            f"step {self.number}, with the columns' names as they are there."
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Prepared(Table):
    original: Table
    history: tuple[Done, ...]
    unchanged: dict[str, ColumnKind]  # what is already known of the columns
    # How many steps it took to make these rows, and each one's place among them before any moved.
    reshaped: int = 0
    places: NDArray[np.intp] | None = None
    aside: NDArray[np.bool_] | None = None
    computed: tuple[Computed, ...] = ()

    @cached_property
    def kinds(self) -> dict[str, ColumnKind]:
        labels, case = self.value_labels, self.assumed.label_case
        return {
            name: self.unchanged.get(name)
            or find_kind(name, self.frame[name], labels.get(name), case)
            for name in self.frame
        }

    @cached_property
    def notes(self) -> Notes:
        notes = [*super().notes, *(note for done in self.history for note in done.notes)]
        if any(done.renumbers for done in self.history):
            notes.append(info("renumbered", "Row numbers are those of the prepared table."))
        return tuple(notes)

    @cached_property
    def key(self) -> str:
        """The cells follow from the steps, which are quicker to digest."""
        steps = steps_of(self)
        joined = [it.key for step in steps for it in vars(step).values() if isinstance(it, Table)]
        return hashlib.sha256(repr((self.original.key, steps, joined)).encode()).hexdigest()[:32]


def original_of(table: Table) -> Table:
    return table.original if isinstance(table, Prepared) else table


def history_of(table: Table) -> tuple[Done, ...]:
    return table.history if isinstance(table, Prepared) else ()


def steps_of(table: Table) -> tuple[Step, ...]:
    return tuple(done.step for done in history_of(table))


def computed_of(table: Table) -> tuple[Computed, ...]:
    return table.computed if isinstance(table, Prepared) else ()


def aside_of(table: Table) -> NDArray[np.bool_]:
    """The rows that steps have excluded without removing them."""
    aside = table.aside if isinstance(table, Prepared) else None
    return np.zeros(len(table.frame), bool) if aside is None else aside


def lineage_of(table: Table) -> tuple[object, NDArray[np.intp]]:
    """A basis, and a number for each row that it keeps in all tables with an equal basis."""
    reshaped, places = (table.reshaped, table.places) if isinstance(table, Prepared) else (0, None)
    basis = original_of(table).key, steps_of(table)[:reshaped]
    return basis, np.arange(len(table.frame)) if places is None else places


def prepare(table: Table, steps: Iterable[Step]) -> Table:
    """The table after these steps, in order. It remembers its original and all its steps."""
    for step in steps:
        history = history_of(table)
        if len(history) == MOST_STEPS:
            raise InputError(
                f"A table can have at most {MOST_STEPS} steps. Download the prepared table, and "
                "open that file."
            )
        change = _applied(step, table)
        check_shape(*change.frame.shape)
        unchanged = {}
        if change.columns is not None:
            same = set(change.frame) - set(change.columns)
            unchanged = {name: kind for name, kind in table.kinds.items() if name in same}
        kept = {it.name: getattr(table, it.name) for it in dataclasses.fields(Table)}
        labels = table.value_labels if change.value_labels is None else change.value_labels
        labels = {name: it for name, it in labels.items() if name in change.frame}
        kept.update(frame=change.frame, value_labels=labels)
        reshaped, places = getattr(table, "reshaped", 0), getattr(table, "places", None)
        if change.taken is not None:
            places = lineage_of(table)[1][change.taken]
        elif change.columns is None:
            reshaped, places = len(history) + 1, None
        table = Prepared(
            **kept,
            original=original_of(table),
            history=(*history, Done(step, change.notes, change.columns is None, change.spent)),
            unchanged=unchanged,
            reshaped=reshaped,
            places=places,
            aside=change.aside,
            computed=_traced(step, table, change),
        )
    return table


def _applied(step: Step, table: Table) -> Change:
    """Rows that are set aside stay so. They are removed if the step reshapes or refuses them."""
    aside = aside_of(table)
    if not isinstance(table, Prepared) or not aside.any():
        return _kept_true(step, table)
    try:
        change = _kept_true(step, table)
    except InputError:
        if isinstance(step, ByNumber):
            raise
    else:
        if change.taken is not None:
            return dataclasses.replace(change, aside=aside[change.taken])
        if change.columns is not None:
            return change if change.aside is not None else dataclasses.replace(change, aside=aside)
    frame = rows_taken(table.frame, np.flatnonzero(~aside))
    rest = dataclasses.replace(table, frame=frame, unchanged={}, places=None, aside=None)
    return dataclasses.replace(_kept_true(step, rest), columns=None, taken=None)


def _kept_true(step: Step, table: Table) -> Change:
    """The step, and then whatever was computed from the cells that it changes.

    A column is computed again only if its own step still gives what it holds. Otherwise a later
    step has changed it or moved its sources, and this one is refused.
    """
    change, old = step.apply(table), table.frame
    if not change.columns or not computed_of(table):
        return change
    new, again, notes = change.frame.copy(deep=False), [], change.notes
    labels = table.value_labels if change.value_labels is None else change.value_labels
    changed = {name for name in change.columns if name in old and not old[name].equals(new[name])}
    for earlier, group in groupby(computed_of(table), lambda it: it.step):
        made = list(group)
        if not (stale := {it: min(it.sources & changed) for it in made if it.sources & changed}):
            continue
        given = [name for name in old if any(name in it.sources for it in made)]
        try:
            before, after = (
                earlier.apply(Table(frame[given], "", assumed=table.assumed, value_labels=codes))
                for frame, codes in ((old, table.value_labels), (new, labels))
            )
        except InputError:
            first = next(iter(stale))
            raise first.refusal(stale[first]) from None
        for it, source in stale.items():
            if it.columns != {it.name} or not old[it.name].equals(before.frame.get(it.name)):
                raise it.refusal(source)
            # This step may have changed the column itself too, which must not be undone.
            own = _differs(new[it.name], old[it.name])
            if (own & _differs(new[it.name], after.frame[it.name])).any():
                raise it.refusal(source)
            new[it.name] = after.frame[it.name]
            changed.add(it.name)
            again.append(it.name)
        notes += tuple(note for note in after.notes if note not in before.notes)
    if again:
        verb = "was" if len(again) == 1 else "were"
        notes += (info("recomputed", f"{quoted(again)} {verb} then computed again."),)
    return dataclasses.replace(change, frame=new, notes=notes, columns=(*change.columns, *again))


def _differs(one: pd.Series, other: pd.Series) -> pd.Series:
    return one.ne(other) & (one.notna() | other.notna())


def _traced(step: Step, table: Table, change: Change) -> tuple[Computed, ...]:
    """The computed columns that are left after this step, with its own."""
    known, present = list(computed_of(table)), set(change.frame)
    for name, of in change.sources.items():
        behind = [it for it in computed_of(table) if not it.columns.isdisjoint(of)]
        sources = frozenset(of).union(*(it.sources for it in behind))
        lost = tuple(dict.fromkeys(kind for it in behind for kind in it.lost))
        number = len(history_of(table)) + 1
        known.append(Computed(step, number, name, frozenset([name]), sources, lost))

    def now(names: Iterable[str]) -> frozenset[str]:
        return frozenset(it for name in names for it in change.moved.get(name, [name])) & present

    return tuple(
        dataclasses.replace(
            it,
            columns=now(it.columns),
            sources=now(it.sources),
            lost=(*it.lost, *(table.kinds[name] for name in sorted(it.sources) if not now([name]))),
        )
        for it in known
        if now(it.columns)
    )


def kind_of(table: Table, name: str) -> ColumnKind:
    return table.kinds[table.column(name)]


def kinds_of(table: Table, names: Iterable[str]) -> list[ColumnKind]:
    names = tuple(names)
    if not set(names) <= table.kinds.keys():  # a typed `mass, g` may be one column, and no list
        names = next(((it,) for it in table.kinds if parse_names(it) == names), names)
    kinds = [table.kinds[name] for name in dict.fromkeys(map(table.column, names))]
    if not kinds:
        raise InputError("No column is chosen for this step. Choose at least one.")
    return kinds


def numbers_of(kind: ColumnKind) -> NDArray[np.float64]:
    """A cell such as <0.5 is refused, since it would turn into a gap unseen."""
    if kind.numbers is None:
        raise InputError(f"The column {quoted([kind.name])} holds no numbers. Choose another.")
    if len(kind.bad_rows):
        raise InputError(
            f"The cell {kind.bad_cell(kind.bad_rows)}. First replace such cells, or declare "
            "them missing."
        )
    return kind.numbers


def as_texts(cells: pd.Series) -> pd.Series:
    """As they are written, so that 7, 7.0 and '7' meet."""
    if cells.dtype.kind not in "iuf":
        return cells.str.strip()
    codes, values = pd.factorize(cells)
    texts = pd.array([repr(value).removesuffix(".0") for value in values.tolist()], dtype="str")
    return pd.Series(texts.take(codes, allow_fill=True), cells.index)


def holding(kind: ColumnKind, values: Iterable[str]) -> NDArray[np.bool_]:
    """The rows whose cell is one of these labels or numbers."""
    texts = [value.strip() for value in values]
    numbers = [number for number in map(as_number, texts) if number is not None]
    if kind.cells.dtype.kind in "iuf":
        whole = kind.cells.dtype.kind != "f"  # long IDs would meet as floats
        exact = [int(text) for text in texts if whole and text.isdecimal() and len(text) < 19]
        near = [number for number in numbers if not whole or abs(number) < 2**53]
        return np.isin(kind.cells, exact) | np.isin(kind.cells, near)
    found = kind.cells.str.strip().isin(texts).to_numpy()
    if kind.numbers is not None and len(kind.bad_rows) and not kind.doubt:
        return found | np.isin(kind.numbers, numbers)
    return found


def as_number(text: str) -> float | None:
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def with_columns(table: Table, columns: dict[str, Any], notes: Notes = ()) -> Change:
    frame = table.frame.copy(deep=False)
    for name in columns.keys() & set(frame):
        frame[name] = columns[name]
    new = {name: cells for name, cells in columns.items() if name not in frame}
    frame = pd.concat([frame, pd.DataFrame(new, frame.index)], axis=1)
    return Change(frame, notes, tuple(columns))


def rows_taken(frame: pd.DataFrame, rows: NDArray[Any]) -> pd.DataFrame:
    return frame.take(rows).reset_index(drop=True)


def check_room(rows: int, columns: int, doing: str, text_bytes: float = 0) -> None:
    """Refuse a table that would pass the limits, before it is built."""
    try:
        check_shape(rows, columns, "It would have")
        check_unpacked_size(int(8 * rows * columns + text_bytes))
    except InputError as error:
        raise InputError(
            f"{doing} would make too large a table. {error.cause} Check the columns that you "
            "chose, or keep fewer rows first."
        ) from None


def repeated_text_bytes(frame: pd.DataFrame, times: NDArray[Any]) -> float:
    """The size of the text, once each row is there so many times."""
    texts = (cells for _, cells in frame.items() if cells.dtype.kind not in "iuf")
    return sum(float(cells.str.len().to_numpy(float, na_value=0) @ times) for cells in texts)
