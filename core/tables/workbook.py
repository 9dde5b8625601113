"""Excel and OpenDocument workbooks: one sheet as a grid of cells."""

import datetime
import io
from typing import Any

import numpy as np
import pyarrow as pa

from ..errors import InputError, quoted
from .grid import Grid
from .sizes import check_raw_shape


def read_sheet(data: bytes, sheet: str | None) -> tuple[Grid, str, tuple[str, ...], list[str]]:
    """The grid, its sheet's name, all sheet names, and notes."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = tuple(book.sheet_names)
        if sheet is not None and sheet not in names:
            raise InputError(f"There is no sheet '{sheet}'. Choose {quoted(names, 30, 'or')}.")
        sheet = sheet or names[0]
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except calamine.CalamineError:
        raise InputError("The workbook is damaged. Save it again, or as CSV.") from None
    if not rows:
        raise InputError(f"The sheet '{sheet}' is empty.")
    check_raw_shape(len(rows), len(rows[0]))
    cells = list(zip(*rows, strict=True))
    grid = Grid(
        [pa.array([_as_text(cell) for cell in column], pa.string()) for column in cells],
        np.arange(1, len(rows) + 1),
        np.full(len(rows), len(cells)),
        typed=[np.array([type(cell) in (int, float) for cell in column]) for column in cells],
    )
    return grid, sheet, names, []


def _as_text(cell: Any) -> str | None:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        return str(cell)
    return str(cell) or None
