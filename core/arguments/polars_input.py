"""Polars frames and series as pandas ones, without importing Polars."""

from typing import Any

import pandas as pd


def from_polars(value: Any, index: pd.Index | None = None) -> Any:
    """Anything else is left as it is. Polars has no index, so its rows take that of the data."""
    if isinstance(value, dict) and any(map(_is_polars, value.values())):
        return {name: from_polars(column, index) for name, column in value.items()}
    if isinstance(value, list | tuple) and value and _is_polars(value[0]):
        return [from_polars(column, index) for column in value]
    if not _is_polars(value):
        return value
    converted = (value.collect() if hasattr(value, "collect") else value).to_pandas()
    if isinstance(converted, pd.Series) and converted.name == "":
        converted.name = None
    fits = index is not None and len(index) == len(converted)
    return converted.set_axis(index) if fits else converted


def _is_polars(value: Any) -> bool:
    kind = type(value)
    tabular = kind.__name__ in ("DataFrame", "LazyFrame", "Series")
    return tabular and kind.__module__.startswith("polars.")
