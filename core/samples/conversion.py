"""From what a program passes to an array of floats."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..numerics.arrays import Floats


def frame_values(frame: pd.DataFrame) -> Floats:
    for j, dtype in enumerate(frame.dtypes):
        if dtype.kind in "fiub":
            continue
        name, cells = str(frame.columns[j]), frame.iloc[:, j]
        bad = cells.notna()
        if dtype.kind not in "cmM":
            bad &= pd.to_numeric(cells.astype(object), errors="coerce").isna()
        if bad.any():
            row = int(np.argmax(bad))
            label = row + 1 if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index[row]
            raise InputError(
                f"'{name}' holds '{cells.iloc[row]}' in row {label}, which is not a number.",
                advice="Correct that cell, or drop the column from the variables.",
                columns=[name],
            )
    if all(dtype.kind == "f" for dtype in frame.dtypes):
        return frame.to_numpy(np.float64, na_value=np.nan)
    # On its own, `to_numeric` turns NaT into the least integer.
    values, known = np.full(frame.shape, np.nan), frame.notna().to_numpy()
    for j, rows in enumerate(known.T):
        values[rows, j] = pd.to_numeric(frame.iloc[:, j].array[rows])
    return values


def as_floats(given: Any) -> Floats:
    """With NaN for every kind of missing value. NumPy alone reads NaT as the least integer."""
    cells = np.asarray(given)
    if cells.dtype.kind == "c":
        raise TypeError("not real numbers")
    if cells.dtype.kind not in "OmM":
        return np.asarray(cells, dtype=np.float64)
    values, known = np.full(cells.shape, np.nan), ~np.asarray(pd.isna(cells))
    values[known] = cells[known].astype(np.float64)
    return values


def array_values(x: Any) -> Floats:
    try:
        values = as_floats(x)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "The data must be real numbers, in rows of equal length. Pass the labels separately."
        ) from None
    if np.ma.isMaskedArray(x):
        values = np.where(np.ma.getmaskarray(x), np.nan, values)
    if values.ndim not in (1, 2):
        raise InputError("The data must be a table, with a row for each observation.")
    return values[:, None] if values.ndim == 1 else values
