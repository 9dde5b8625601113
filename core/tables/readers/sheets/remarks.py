"""Notes on the cells of a table that a spreadsheet shows otherwise than they are read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....text.wording import listing, named_rows, quoted
from ..grid import Grid
from .marks import Marks, address


def sheet_notes(grid: Grid, rows: NDArray[Any], names: dict[int, str]) -> list[str]:
    """`rows` and the keys of `names` are the table's places in the grid."""
    marks = grid.marks
    if marks is None:
        return []
    if marks.unread:
        return ["The sheet could not be checked for hidden rows or for cells shown as percentages."]
    notes = []
    in_sheet = grid.lines[rows] - 1
    if len(hidden := np.flatnonzero(_covered(in_sheet, marks.hidden_rows))):
        were, them = ("is", "it") if len(hidden) == 1 else ("are", "them")
        notes.append(
            f"Sheet {named_rows(in_sheet[hidden] + 1)} {were} hidden or filtered out, but read "
            f"like the others. To leave {them} out, exclude {named_rows(hidden + 1)}."
        )
    covered = _covered(grid.left + np.array(list(names)), marks.hidden_columns)
    if columns := [name for name, flag in zip(names.values(), covered, strict=True) if flag]:
        notes.append(f"Hidden columns were read like the others: {quoted(columns)}.")
    if marks.unsaved:
        notes.append(
            "Formulas with no saved value were read as empty cells: "
            f"{listing(map(address, marks.unsaved))}. Open the workbook in a spreadsheet program "
            "and save it, so that they are calculated."
        )
    return notes + _percent_notes(grid, marks, rows, names)


def _covered(places: NDArray[Any], spans: Sequence[range]) -> NDArray[np.bool_]:
    starts, stops = np.sort([span.start for span in spans]), np.sort([span.stop for span in spans])
    return np.searchsorted(starts, places, "right") > np.searchsorted(stops, places, "right")


def _percent_notes(
    grid: Grid, marks: Marks, rows: NDArray[Any], names: dict[int, str]
) -> list[str]:
    if not marks.percent or grid.typed is None:
        return []
    cells, notes, whole = np.array(marks.percent), [], []
    for column in np.unique(cells[:, 1]).tolist():
        if (place := column - grid.left) not in names:
            continue
        numbers = grid.lines[rows[grid.typed[place][rows]]] - 1
        shown = np.isin(numbers, cells[cells[:, 1] == column, 0])
        if shown.any() and shown.all():
            whole.append(names[place])
        elif shown.any():
            odd = listing(address((row, column)) for row in numbers[shown].tolist())
            notes.append(
                f"In {quoted([names[place]])}, only some cells are formatted as percentages: "
                f"{odd}. There 50% is read as 0.5, while a plain 50 is read as 50. "
                "If they mean the same, give the whole column one format."
            )
    if whole:
        notes.append(f"The percentages in {quoted(whole)} were read as fractions, so 50% is 0.5.")
    return notes
