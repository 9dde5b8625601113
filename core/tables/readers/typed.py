"""Formats whose columns carry their own types: Parquet, Stata and SPSS."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...runtime.limits import limits
from ...text.wording import quoted
from ..sizes import check_shape, check_unpacked_size
from .native import damaged, run_native


def read_parquet(data: bytes) -> pd.DataFrame:
    import pyarrow.parquet as pq

    try:
        meta = pq.read_metadata(pa.BufferReader(data))
        groups = [meta.row_group(place) for place in range(meta.num_row_groups)]
        rows = max(meta.num_rows, sum(group.num_rows for group in groups))
        check_shape(rows, meta.num_columns)
        check_unpacked_size(8 * rows * meta.num_columns)
        check_unpacked_size(sum(group.total_byte_size for group in groups))
        schema = meta.schema.to_arrow_schema()
        if nested := [field.name for field in schema if pa.types.is_nested(field.type)]:
            raise InputError(
                f"The cells of {quoted(nested)} hold lists or records. "
                "Save the table with one value in each cell."
            )
        # One long text repeated in every row is small on disk: measure before expanding it.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=schema.names)
        table = file.read(use_threads=False)
        table.validate(full=True)
        check_unpacked_size(sum(_expanded_size(column) for column in table.columns))
        frame = table.to_pandas(ignore_metadata=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError):
        raise damaged("Parquet file") from None
    return frame.rename(columns={"__index_level_0__": "row name"})


def _expanded_size(column: Any) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return int(column.nbytes)
    sizes = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(size).as_py() or 0 for size in sizes)


def read_labelled(data: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, list[str]]:
    """A Stata or SPSS file, with value labels in place of their codes."""
    what = "Stata file" if kind == "stata" else "SPSS file"
    most = limits().rows, limits().file_columns
    answer = run_native("labelled", what, data, kind, encoding, *most)
    check_shape(*answer["shape"])
    if len({len(values) for values in answer["values"].values()}) > 1:
        raise damaged(what)
    return _with_value_labels(pd.DataFrame(answer["values"]), answer["labels"])


def _with_value_labels(
    frame: pd.DataFrame, value_labels: dict[str, dict[Any, str]]
) -> tuple[pd.DataFrame, list[str]]:
    replaced, kept = [], []
    for name, labels in value_labels.items():
        if name not in frame:
            continue
        codes = frame[name].dropna().unique()
        labelled = sum(code in labels for code in codes)
        # A scale labelled only at its ends, or an age with 99 for "refused", is still numbers.
        if labelled and labelled == len(codes):
            frame[name] = frame[name].map(labels)
            replaced.append(name)
        elif labelled:
            kept.append(name)
    notes = []
    if replaced:
        notes.append(f"Value labels took the place of the codes in {quoted(replaced)}.")
    if kept:
        notes.append(
            f"Only some values in {quoted(kept)} have labels, so the numbers were kept. "
            "Exclude the rows whose codes mean missing."
        )
    return frame, notes
