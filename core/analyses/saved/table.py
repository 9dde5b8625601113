"""A table inside a saved analysis: typed columns that come back bit for bit."""

import dataclasses
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
import pandas as pd

from ...errors import InputError
from ...samples.spellings import check_label_case
from ...tables.kinds import ValueLabels
from ...tables.preparation import Append, Join, Step
from ...tables.preparation.appending import FromFile
from ...tables.preparation.written import settings_of, step_from
from ...tables.sizes import check_shape
from ...tables.table import Assumed, Table, unique_names
from ...text.validation import converted, validated
from ...text.wording import shortened

_INFINITIES = {"inf": np.inf, "-inf": -np.inf}
_CELLS = {
    "integer": list[Annotated[int, msgspec.Meta(ge=-(2**63), le=2**63 - 1)]],
    "number": list[float | Literal["inf", "-inf"] | None],
    "text": list[str | None],
}


@dataclass(frozen=True)
class SavedTable:
    name: str
    read_as: Assumed
    notes: tuple[str, ...]
    columns: list[Any]


@dataclass(frozen=True)
class _Column:
    name: str
    type: Literal["integer", "number", "text"]
    values: list[Any]
    labels: tuple[tuple[float, str], ...] = ()  # each code of a Stata or SPSS column, and its label


def table_as_plain(table: Table, columns: Collection[str]) -> dict[str, Any]:
    return {
        "name": table.name,
        "read_as": dataclasses.asdict(table.assumed),
        "notes": list(table.reading_notes),
        "columns": [
            _column(name, cells, table.value_labels.get(name))
            for name, cells in table.frame.items()
            if name in columns
        ],
    }


def steps_as_plain(table: Table) -> list[dict[str, Any]]:
    plain = []
    for step in table.steps:
        plain.append({"step": step.key, **settings_of(step)})
        if isinstance(step, FromFile):
            plain[-1]["table"] = table_as_plain(step.table, set(step.table.frame))
    return plain


def steps_from_saved(plain: Iterable[dict[str, Any]]) -> Iterator[Step]:
    """A step brings any second table along, so the file that it names is never opened."""
    for settings in map(dict, plain):
        key = settings.pop("step", None)
        if key not in (Join.key, Append.key):
            yield step_from(key, settings)
            continue
        joined = table_from_saved(
            validated(settings.pop("table", None), SavedTable, "A step's table")
        )
        yield dataclasses.replace(step_from(key, settings), table=joined)  # type: ignore[call-arg]


def flattened(table: Table) -> Table:
    """The prepared cells as a table of their own, with the steps only in its notes."""
    notes = (*table.reading_notes, *(step.sentence for step in table.steps))
    return Table(table.frame, table.name, notes, table.assumed, value_labels=table.value_labels)


def _column(name: str, cells: pd.Series, labels: ValueLabels | None) -> dict[str, Any]:
    kind = {"i": "integer", "f": "number"}.get(cells.dtype.kind, "text")
    values = cells.to_numpy(dtype=object, copy=True)
    values[cells.isna().to_numpy()] = None
    if kind == "number":
        for word, infinity in _INFINITIES.items():
            values[cells.to_numpy() == infinity] = word
    plain = {"name": name, "type": kind, "values": values.tolist()}
    return plain | ({"labels": list(map(list, labels.items()))} if labels else {})


def table_from_saved(data: SavedTable) -> Table:
    check_shape(0, len(data.columns))
    columns = [validated(column, _Column, "a column") for column in data.columns]
    lengths, names = {len(column.values) for column in columns}, [column.name for column in columns]
    check_shape(max(lengths, default=0), len(columns))
    if len(lengths) != 1 or 0 in lengths:
        raise InputError("Its columns are empty, or not of one length.")
    if unique_names(names)[0] != names:
        raise InputError("A column's name is empty, repeated or has stray spaces.")
    frame = pd.DataFrame({column.name: _cells(column) for column in columns})
    check_label_case(data.read_as.label_case)
    labels = {column.name: dict(column.labels) for column in columns if column.labels}
    return Table(frame, data.name, data.notes, data.read_as, value_labels=labels)


def _cells(column: _Column) -> Any:
    what = f"The column '{shortened(column.name)}', of type {column.type},"
    values = converted(column.values, _CELLS[column.type], what)
    if column.type == "integer":
        return np.array(values, np.int64)
    if column.type == "number":
        return np.array([_INFINITIES[x] if type(x) is str else x for x in values], np.float64)
    texts = pd.Series(values, dtype="str")
    return texts.mask(texts.str.strip() == "").array
