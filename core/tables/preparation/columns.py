"""What several steps do with a table's columns and cells."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import Notes
from ...text.typed_lists import parse_names
from ...text.wording import quoted
from ..kinds import ColumnKind
from ..step import Change
from ..table import Table


def kinds_of(table: Table, names: Iterable[str]) -> list[ColumnKind]:
    names = tuple(names)
    if not set(names) <= table.kinds.keys():  # a typed `mass, g` may be one column, and no list
        names = next(((it,) for it in table.kinds if parse_names(it) == names), names)
    kinds = [table.kinds[name] for name in dict.fromkeys(map(table.column, names))]
    if not kinds:
        raise InputError("No column is chosen for this step. Choose at least one.")
    return kinds


def clean_numbers(kind: ColumnKind) -> NDArray[np.float64]:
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


def with_columns(table: Table, columns: dict[str, Any], notes: Notes = (), **more: Any) -> Change:
    frame = table.frame.copy(deep=False)
    for name in columns.keys() & set(frame):
        frame[name] = columns[name]
    new = {name: cells for name, cells in columns.items() if name not in frame}
    frame = pd.concat([frame, pd.DataFrame(new, frame.index)], axis=1)
    return Change(frame, notes, tuple(columns), **more)


def rows_taken(frame: pd.DataFrame, rows: NDArray[Any]) -> pd.DataFrame:
    return frame.take(rows).reset_index(drop=True)


def case_codes(frame: pd.DataFrame, columns: list[str]) -> NDArray[np.intp]:
    """A code for each combination of these columns, in order of first use; -1 for a gap."""
    return frame.groupby(columns, sort=False).ngroup().fillna(-1).to_numpy(np.intp)


def cells_taken(cells: pd.Series, rows: NDArray[np.intp]) -> Any:
    """The cells of these rows, with a gap for -1."""
    if cells.dtype.kind in "iu" and rows.min() < 0 and cells.abs().max() > 2**53:
        cells = cells.astype("str")  # as floats, long IDs would lose digits
    values = cells.to_numpy() if cells.dtype.kind in "iuf" else cells.array
    return pd.api.extensions.take(values, rows, allow_fill=True)


def with_rows(table: Table, taken: NDArray[np.intp], notes: Notes = ()) -> Change:
    """If these are all the rows in their order, none gets another number."""
    if np.array_equal(taken, np.arange(len(table.frame))):
        return Change(table.frame, notes, ())
    return Change(rows_taken(table.frame, taken), notes, taken=taken)


def repeated_text_bytes(frame: pd.DataFrame, times: NDArray[Any]) -> float:
    """The size of the text, once each row is there so many times."""
    texts = (cells for _, cells in frame.items() if cells.dtype.kind not in "iuf")
    return sum(float(cells.str.len().to_numpy(float, na_value=0) @ times) for cells in texts)
