"""A table, with what was assumed in reading it and the steps that have prepared it since."""

import hashlib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..notes import Notes, Remedy, caution, info
from ..numerics.arrays import Integers
from ..text.wording import counted, listing, quoted
from .kinds import ColumnKind, ValueLabels, find_kind
from .sizes import check_shape
from .step import Computed, Done, Step


@dataclass(frozen=True)
class Assumed:
    """How a file was read. All but `format` can be passed to `read_table` to read it so again."""

    format: str  # text, excel, opendocument, parquet, stata, spss, sas or frame
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    sheet: str | None = None
    label_case: str | None = None  # keep or merge; None keeps only short codes apart


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Treat `frame` as read-only: `key` and `kinds` are worked out from it once."""

    frame: pd.DataFrame
    name: str
    reading_notes: tuple[str, ...] = ()
    assumed: Assumed = Assumed("frame")
    sheets: tuple[str, ...] = ()
    _: KW_ONLY
    value_labels: dict[str, ValueLabels] = field(default_factory=dict)
    # The rest is set by `prepare`.
    as_read: "Table | None" = None
    history: tuple[Done, ...] = ()
    unchanged: dict[str, ColumnKind] = field(default_factory=dict)  # what is known of the columns
    # How many steps it took to make these rows, and each one's place among them before any moved.
    reshaped: int = 0
    places: Integers | None = None
    # The places of the rows that steps have excluded without removing them.
    aside: Integers = field(default_factory=lambda: np.empty(0, np.intp))
    computed: tuple[Computed, ...] = ()

    @property
    def original(self) -> "Table":
        return self.as_read or self

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(done.step for done in self.history)

    @property
    def renumbered(self) -> bool:
        return any(done.renumbers for done in self.history)

    @property
    def spent(self) -> dict[str, str]:
        """Columns that have given way to new ones, and so are no variables by default; and why."""
        return {name: why for done in self.history for name, why in done.spent.items()}

    @property
    def lineage(self) -> tuple[object, Integers]:
        """A basis, and a number for each row that it keeps in all tables with an equal basis."""
        basis = self.original.key, self.steps[: self.reshaped]
        return basis, np.arange(len(self.frame)) if self.places is None else self.places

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
        """What the reader assumed or skipped, the cells that need a look, and what steps did."""
        on_cells = [note for kind in self.kinds.values() for note in kind.notes()]
        if len(on_cells) > 11:
            on_cells[10:] = [f"{len(on_cells) - 10:,} more columns have such cells."]
        notes = [
            *(info("reading", text) for text in self.reading_notes),
            *(info("cells", text) for text in on_cells),
            *_totals_note(self.kinds.values()),
            *(note for done in self.history for note in done.notes),
        ]
        if self.renumbered:
            notes.append(info("renumbered", "Row numbers are those of the prepared table."))
        return tuple(notes)

    @cached_property
    def key(self) -> str:
        """A digest of the column names and the cells."""
        if steps := self.steps:  # the cells follow from these, which are quicker to digest
            joined = [it.key for step in steps for it in vars(step).values() if type(it) is Table]
            made_of = self.original.key, steps, joined
            return hashlib.sha256(repr(made_of).encode()).hexdigest()[:32]
        digest = hashlib.sha256(repr((self.frame.shape, list(self.frame))).encode())
        if self.value_labels or self.assumed.label_case:  # they change the groups
            labels = [self.value_labels.get(name) for name in self.frame]
            digest.update(repr((labels, self.assumed.label_case)).encode())
        for _, cells in self.frame.items():
            digest.update(cells.dtype.kind.encode())
            if cells.dtype.kind in "iuf":
                digest.update(np.ascontiguousarray(cells.to_numpy()).data)
            else:
                texts = pa.chunked_array(pa.array(cells)).combine_chunks().fill_null("")
                digest.update(pc.binary_length(texts).to_numpy().tobytes())
                whole = pa.LargeListArray.from_arrays([0, len(texts)], texts)
                digest.update(pc.binary_join(whole, pa.scalar("", texts.type))[0].as_buffer())
        return digest.hexdigest()[:32]

    def column(self, name: str) -> str:
        """The column that a typed name means: case and spaces matter only to tell two apart."""
        if name in self.kinds:
            return name
        alike = [column for column in self.kinds if same_name(column, name)]
        if len(alike) == 1:
            return alike[0]
        close = alike or get_close_matches(str(name), self.kinds, n=1)
        hint = f" Did you mean {quoted(close, last='or')}?" if close else ""
        raise InputError(
            f"There is no column '{name}'.{hint} The columns are {quoted(self.kinds, 20)}."
        )

    def kind(self, name: str) -> ColumnKind:
        return self.kinds[self.column(name)]

    def __repr__(self) -> str:
        rows, columns = self.frame.shape
        size = f"{counted(rows, 'row')}, {counted(columns, 'column')}"
        return "\n".join([f"{self.name}: {size} ({listing(self.frame.columns)})", *self.notes])


def places_by_name(wanted: Iterable[str], names: Sequence[str]) -> dict[str, int]:
    """Of those that another table's `names` have. Case and spaces only tell two names apart."""
    exact = {name: place for place, name in enumerate(names)}
    found = {
        it: [exact[it]]
        if it in exact
        else [j for j, name in enumerate(names) if same_name(name, it)]
        for it in wanted
    }
    return {it: places[0] for it, places in found.items() if len(places) == 1}


def same_name(one: str, other: str) -> bool:
    return _loose(one) == _loose(other)


def _loose(name: object) -> str:
    return " ".join(unicodedata.normalize("NFC", str(name)).casefold().split())


def _totals_note(kinds: Iterable[ColumnKind]) -> Notes:
    """A row of totals without a label could be data, so it is kept, but pointed out."""
    columns = [kind.numbers for kind in kinds if kind.numbers is not None]
    ends = [column for column in columns[:20] if len(column) > 4 and abs(column[-1]) > 0]
    with np.errstate(all="ignore"):
        sums = (abs(np.nansum(column[:-1]) / column[-1] - 1) < 1e-4 for column in ends)
        if len(ends) < 2 or not all(sums):
            return ()
    last = len(ends[0])
    text = f"Row {last} is the sum of the rows above. If it holds totals, exclude it."
    return (caution("totals-row", text, Remedy("exclude", (last,))),)


def table_from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A copy with unique names, and only int64, float64 and str. A named index becomes a column."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The table must be a pandas DataFrame, not {type(frame).__name__}.")
    width = frame.shape[1]
    if any(level is not None for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    check_shape(*frame.shape)
    if 0 in frame.shape:
        raise InputError("The table has no rows of data. Choose one with rows and columns.")
    names, notes = unique_names(
        [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    )
    if timed := [name for name, it in zip(names, frame.dtypes, strict=True) if it.kind == "m"]:
        notes.append(f"The durations in {quoted(timed)} are counted in seconds.")
    columns = (_plain_column(cells) for _, cells in frame.items())
    plain = pd.DataFrame(dict(zip(names, columns, strict=True)))
    orders = {  # of the ordered Categoricals of text, which would be lost
        column: {float(code): str(label) for code, label in enumerate(dtype.categories, 1)}
        for column, dtype in zip(names[-width:], frame.dtypes.iloc[-width:], strict=True)
        if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered
        if plain[column].dtype.kind not in "if"
    }
    return Table(plain, name, tuple(notes), value_labels=orders)


def _plain_column(cells: pd.Series) -> Any:
    if cells.dtype.kind == "m":
        cells = cells.dt.total_seconds()
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object)
    if cells.dtype == object:
        kind = pd.api.types.infer_dtype(cells)
        if kind in ("floating", "mixed-integer-float", "decimal", "empty"):
            return cells.to_numpy(dtype=np.float64, na_value=np.nan)
        cells = cells.infer_objects()
    if cells.dtype.kind in "iu" and not cells.hasnans and cells.max() < 2**63:
        return cells.to_numpy(dtype=np.int64)
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(dtype=np.float64, na_value=np.nan)
    if cells.dtype == object:
        cells = cells.map(_as_text, na_action="ignore")
    texts = cells.astype("str")
    return texts.mask(texts.str.strip() == "").array


def _as_text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def unique_names(raw: Sequence[str]) -> tuple[list[str], list[str]]:
    """Column names on one line, none empty and none repeated, and notes on the changes."""
    names = [" ".join(unicodedata.normalize("NFC", name).split()) for name in raw]
    names = [name.strip("\ufeff\u200b") for name in names]
    taken, seen = set(names), set()
    invented, renamed = [], []
    for place, name in enumerate(names):
        if not name:
            row_names = place == 0 and len(names) > 1 and all(names[1:])
            names[place] = _free("row name" if row_names else f"column {place + 1}", taken)
            invented.append(names[place])
        elif name in seen:
            names[place] = _free(name, taken)
            renamed.append(names[place])
        seen.add(name)
        taken.add(names[place])
    notes = []
    if 0 < len(invented) < len(names):
        notes.append(f"Columns without a name were called {quoted(invented)}.")
    if renamed:
        notes.append(f"Repeated column names were numbered: {quoted(renamed)}.")
    return names, notes


def _free(name: str, taken: Iterable[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name} ({count})"
    return candidate
