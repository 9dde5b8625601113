"""Excel and OpenDocument workbooks: one sheet as a grid of cells."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....errors import InputError
from ....text.wording import listing, quoted
from ...sizes import check_raw_shape, raw_limits
from ..grid import Grid
from ..native import run_native
from .marks import Cell, address, find_marks


def read_sheet(
    data: bytes, kind: str, sheet: str | None
) -> tuple[Grid, str, tuple[str, ...], list[str]]:
    """The grid, its sheet's name, all sheet names, and notes. `sheet` is a name or a number."""
    answer = run_native("sheet", "workbook", data, kind, sheet, *raw_limits())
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
    typed = [np.frombuffer(flags, dtype=bool) for flags in answer["typed"]]
    if filled := _fill_merged(columns, typed, marks.merged + answer["merged"], *answer["start"]):
        notes.append("Labels in merged cells were repeated in each of their rows.")
    if numbers := [address(cell) for cell, number in filled.items() if number]:
        notes.append(
            f"Merged cells hold numbers: {listing(numbers)}. If those are measurements and not "
            "labels, each now counts once for each of its rows."
        )
    height, width = answer["shape"]
    grid = Grid(
        columns,
        lines=answer["start"][0] + 1 + np.arange(height),
        widths=np.full(height, width),
        typed=typed,
        left=answer["start"][1],
        marks=marks,
    )
    return grid, name, names, notes


def _fill_merged(
    columns: list[Any], typed: list[Any], merged: list[tuple[Cell, Cell]], top: int, left: int
) -> dict[Cell, bool]:
    """Repeats each cell that is merged down one column. Returns those, and which are numbers."""
    sources: dict[int, Any] = {}
    filled = {}
    for first, last in sorted(merged):
        row, place = first[0] - top, first[1] - left
        inside = 0 <= place < len(columns) and 0 <= row < len(columns[place])
        if inside and first[1] == last[1] and last > first and columns[place][row].is_valid:
            if place not in sources:
                sources[place] = np.arange(len(columns[place]))
            sources[place][row : last[0] - top + 1] = row
            filled[first] = bool(typed[place][row])
    for place, rows in sources.items():
        columns[place], typed[place] = columns[place].take(rows), typed[place][rows]
    return filled


def _cells(text: bytes) -> Any:
    cells = pc.split_pattern(pa.array([text], pa.string()), "\0").flatten()
    return pc.if_else(pc.equal(cells, ""), None, cells)
