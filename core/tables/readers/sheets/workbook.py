"""Excel and OpenDocument workbooks: one sheet as a grid of cells."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....errors import InputError
from ....text.wording import quoted
from ...sizes import check_raw_shape, raw_limits
from ..grid import Grid
from ..native import run_native
from .marks import Marks, find_marks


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
    marks, columns = find_marks(data, name), [_cells(text) for text in answer["texts"]]
    if _fill_merged(columns, marks, *answer["start"]) or answer["merged"]:
        notes.append("Labels in merged cells were repeated in each of their rows.")
    height, width = answer["shape"]
    grid = Grid(
        columns,
        lines=answer["start"][0] + 1 + np.arange(height),
        widths=np.full(height, width),
        typed=[np.frombuffer(flags, dtype=bool) for flags in answer["typed"]],
        left=answer["start"][1],
        marks=marks,
    )
    return grid, name, names, notes


def _fill_merged(columns: list[Any], marks: Marks, top: int, left: int) -> bool:
    """Repeats the merged labels of an OpenDocument sheet, which its reader does not report."""
    sources: dict[int, Any] = {}
    for (row, column), span in marks.merged:
        row, place = row - top, column - left
        if row >= 0 and 0 <= place < len(columns):
            if place not in sources:
                sources[place] = np.arange(len(columns[place]))
            sources[place][row : row + span] = row
    for place, rows in sources.items():
        columns[place] = columns[place].take(rows)
    return bool(sources)


def _cells(text: bytes) -> Any:
    cells = pc.split_pattern(pa.array([text], pa.string()), "\0").flatten()
    return pc.if_else(pc.equal(cells, ""), None, cells)
