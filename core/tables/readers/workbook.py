"""Excel and OpenDocument workbooks: one sheet as a grid of cells."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...text.wording import quoted
from ..sizes import check_raw_shape, raw_limits
from .grid import Grid
from .native import run_native


def read_sheet(data: bytes, sheet: str | None) -> tuple[Grid, str, tuple[str, ...], list[str]]:
    """The grid, its sheet's name, all sheet names, and notes. `sheet` is a name or a number."""
    answer = run_native("sheet", "workbook", data, sheet, *raw_limits())
    names, name = tuple(answer["names"]), answer["sheet"]
    if name is None:
        raise InputError(f"There is no sheet '{sheet}'. Choose {quoted(names, 30, 'or')}.")
    check_raw_shape(*answer["shape"])
    others = [other for other in names if other != name]
    if "texts" not in answer:
        choice = f"the sheet {quoted(others, 30, 'or')}" if sheet and others else "another file"
        raise InputError(f"The sheet '{name}' is empty. Choose {choice}.")

    notes = []
    if others and sheet is None:
        notes.append(f"The sheet '{name}' was read; the workbook also has {quoted(others)}.")
    if answer["merged"]:
        notes.append("Labels in merged cells were repeated in each of their rows.")
    height, width = answer["shape"]
    grid = Grid(
        [_cells(text) for text in answer["texts"]],
        lines=answer["start"][0] + 1 + np.arange(height),
        widths=np.full(height, width),
        typed=[np.frombuffer(flags, dtype=bool) for flags in answer["typed"]],
    )
    return grid, name, names, notes


def _cells(text: bytes) -> Any:
    cells = pc.split_pattern(pa.array([text], pa.string()), "\0").flatten()
    return pc.if_else(pc.equal(cells, ""), None, cells)
