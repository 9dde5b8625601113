"""Formats whose columns carry their own types: Parquet, Stata, SPSS and SAS."""

import json
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...runtime.limits import limits
from ...text.wording import quoted
from ..kinds import ValueLabels
from ..sizes import check_shape, check_unpacked_size
from .native import damaged, run_native
from .value_labels import with_value_labels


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
        # A column that is coded already would lose its order by being named.
        uncoded = [field.name for field in schema if not pa.types.is_dictionary(field.type)]
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=uncoded)
        table = file.read(use_threads=False)
        table.validate(full=True)
        check_unpacked_size(sum(_expanded_size(column) for column in table.columns))
        frame = table.to_pandas(ignore_metadata=True)
        for place, field in enumerate(table.schema):
            # Periods are stored as counts from 1970, which would pass for measurements.
            if (field.metadata or {}).get(b"ARROW:extension:name") == b"pandas.period":
                unit = json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
                counts = table.column(place).fill_null(pd.NaT.value).to_numpy()
                frame.isetitem(place, pd.PeriodIndex.from_ordinals(counts, freq=unit).array)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError):
        raise damaged("Parquet file") from None
    return frame.rename(columns={"__index_level_0__": "row name"})


def _expanded_size(column: Any) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return int(column.nbytes)
    sizes = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(size).as_py() or 0 for size in sizes)


def read_labelled(
    data: bytes, kind: str, encoding: str | None
) -> tuple[pd.DataFrame, dict[str, ValueLabels], list[str]]:
    """A Stata, SPSS or SAS file, its value labels, and notes."""
    what = "Stata file" if kind == "stata" else f"{kind.upper()} file"
    most = limits().rows, limits().file_columns
    answer = run_native("labelled", what, data, kind, encoding, *most)
    check_shape(*answer["shape"])
    if len({len(values) for values in answer["values"].values()}) > 1:
        raise damaged(what)
    return with_value_labels(pd.DataFrame(answer["values"]), answer["labels"], answer["measures"])
