"""A table inside a saved analysis: typed columns that come back bit for bit."""

import dataclasses
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ...tables.sizes import check_shape
from ...tables.table import Assumed, Table, unique_names
from .fields import Fields, damaged

_INFINITIES = {"inf": np.inf, "-inf": -np.inf}


def table_as_plain(table: Table, columns: Collection[str]) -> dict[str, Any]:
    return {
        "name": table.name,
        "read_as": dataclasses.asdict(table.assumed),
        "notes": list(table.reading_notes),
        "columns": [_column(name, cells) for name, cells in table.frame.items() if name in columns],
    }


def _column(name: str, cells: pd.Series) -> dict[str, Any]:
    kind = {"i": "integer", "f": "number"}.get(cells.dtype.kind, "text")
    values = cells.to_numpy(dtype=object, copy=True)
    values[cells.isna().to_numpy()] = None
    if kind == "number":
        for word, infinity in _INFINITIES.items():
            values[cells.to_numpy() == infinity] = word
    return {"name": name, "type": kind, "values": values.tolist()}


def table_from_plain(data: Fields) -> Table:
    columns = [Fields(column, "a column") for column in data.get("columns", list)]
    lengths = {len(column.get("values", list)) for column in columns}
    check_shape(max(lengths, default=0), len(columns))
    if len(lengths) != 1 or 0 in lengths:
        raise damaged("its columns are empty, or not of one length")
    names = [column.get("name", str) for column in columns]
    if unique_names(names)[0] != names:
        raise damaged("a column's name is empty, repeated or has stray spaces")
    frame = pd.DataFrame(dict(zip(names, map(_cells, columns), strict=True)))

    read = data.part("read_as")
    texts = {
        name: read.optional(name, str) for name in ("separator", "decimal", "encoding", "sheet")
    }
    assumed = Assumed(read.get("format", str), header=read.optional("header", int), **texts)
    return Table(frame, data.get("name", str), tuple(data.items("notes", str)), assumed)


def _cells(column: Fields) -> Any:
    column = Fields(column.values, f"the column '{column.get('name', str)[:40]}'")
    kind = column.get("type", str)
    try:
        if kind == "integer":
            return np.array(column.items("values", int), dtype=np.int64)
        if kind == "number":
            values = column.items("values", float, int, str, type(None))
            return np.array([_INFINITIES[x] if type(x) is str else x for x in values], np.float64)
    except (OverflowError, KeyError):
        raise damaged(f"{column.where} holds a value that does not suit its type") from None
    if kind != "text":
        raise damaged(f"the type of {column.where} should be integer, number or text")
    texts = pd.Series(column.items("values", str, type(None)), dtype="str")
    return texts.mask(texts.str.strip() == "").array
