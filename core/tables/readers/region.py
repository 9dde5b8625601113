"""Where the table lies in a grid of cells. Whatever is skipped is noted."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError
from ...text.wording import counted, listing
from ..cells import flags, is_numeric, is_word, shown
from ..sizes import check_shape
from .grid import Grid, take
from .header import (
    Row,
    find_header,
    is_description,
    is_unit_row,
    joined_names,
    number_columns,
    preamble_length,
)
from .stacked import in_one_order, repeated_headers

_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totaux|totale?|sum|summe|gesamt|mean|average|mittelwert|moyenne"
    r"|median|sd|std\.? ?dev\.?):?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[#*†`]|(source|notes?|quelle)\b.*:", re.IGNORECASE)
_RULE = re.compile(r"[-=:+ ]*[-=]{3}[-=:+ ]*|:-+:?|-+:")
_TAIL_ROWS = 50


@dataclass(frozen=True, eq=False)
class TableRegion:
    grid: Grid  # with the columns of stacked tables in one order
    names: dict[int, str]  # by place in the grid; empty for a column without a name
    rows: NDArray[np.intp]
    header: int  # the line of the names, or 0
    notes: list[str]


def find_region(grid: Grid, header: int | None) -> TableRegion:
    filled = grid.filled_rows()
    if len(filled) == 0:
        raise InputError("The file is empty. Choose one with a row of names and rows of data.")
    notes: list[str] = []
    first = _given_header(grid, filled, header) if header else 0
    head = grid.rows(filled[first : first + int(np.clip(20_000 // len(grid.columns), 12, 200))])
    if not header:
        gaps = np.flatnonzero(np.diff(filled[: len(head)]) > 1) + 1
        first = preamble_length(head, gaps.tolist())
        head = head[first:]
    numeric = number_columns(head)
    place: int | None
    if header:
        place, start = 0, 1
    else:
        place, start = find_header(head, numeric)
        if header == 0 and place is not None:
            start = place
            place = None

    top = first + (start if place is None else place)
    joined = None
    if place is not None and top and filled[top] - filled[top - 1] == 1:
        joined = joined_names(grid.rows(filled[top - 1 : top])[0], head[place])
    _note_skipped(grid, filled[: top - bool(joined)], "above the table", notes)
    rows = filled[first + start :]
    names = [""] * len(grid.columns)
    if place is None:
        notes.append(
            "No row was read as column names, so the columns are numbered. "
            "If one holds the names, set the header to it."
        )
    else:
        names = joined or _names(head, place)
        if joined:
            notes.append(f"The names in {places(grid, filled[top - 1 : top + 1])} were joined.")
        if header is None and numeric and not any(is_word(names[j]) for j in numeric):
            notes.append(
                f"The numbers in {grid.unit} {grid.lines[filled[top]]} were read as column "
                "names. If they are data, set the header to 0 (no column names)."
            )
        under = 0
        for at, row in enumerate(head[start : start + 3], start):
            explains = bool(numeric) and is_description(head, at)
            if _is_rule(row) or explains or (is_unit_row(row, numeric) and row != names):
                under += 1
            else:
                break
        _note_skipped(grid, rows[:under], "under the column names, as not data", notes)
        grid, rows = _without_repeats(grid, rows[under:], int(filled[top]), notes)
    rows = _without_footer(grid, rows, numeric, notes)
    rows = _without_comments(grid, rows, notes)
    if len(rows) == 0:
        raise InputError(
            "The file has column names but no rows of data. "
            "Add the rows, or check the header and the separator."
        )
    check_shape(len(rows), 0)
    blank = rows[-1] - rows[0] - np.diff(np.searchsorted(filled, rows[[0, -1]]))[0]
    if blank:
        notes.append(f"Skipped {counted(int(blank), 'blank row')} within the data.")
    if grid.separator:
        names = _fit_widths(grid, rows, names, None if place is None else filled[top], notes)
    line = 0 if place is None else int(grid.lines[filled[top]])
    return TableRegion(grid, _used_columns(grid, rows, names, notes), rows, line, notes)


def _given_header(grid: Grid, filled: NDArray[Any], header: int) -> int:
    lines = grid.lines[filled]
    if header > int(lines[-1]) or header not in lines:
        raise InputError(
            f"There are no column names in {grid.unit} {header:,}. Set the header to a "
            f"{grid.unit} that is not empty, from {lines[0]:,} to {lines[-1]:,}, or to 0 for none."
        )
    return int(np.searchsorted(lines, header))


def _names(head: list[Row], place: int) -> Row:
    """The names; in a header of two rows, a name may stand in the upper one alone."""
    names = head[place]
    if place and sum(map(bool, head[place - 1])) > 1:
        above = head[place - 1]
        used = [any(cells) for cells in zip(*head[place:], strict=True)]
        return [name or (above[j] if used[j] else "") for j, name in enumerate(names)]
    return names


def _is_rule(row: Row) -> bool:
    return all(_RULE.fullmatch(cell[:200]) for cell in row if cell)


def _note_skipped(grid: Grid, rows: NDArray[Any], where: str, notes: list[str]) -> None:
    if len(rows) == 0:
        return
    text = shown(" ".join(filter(None, grid.rows(rows[:1])[0])))
    more = ", and more" if len(rows) > 1 else ""
    notes.append(f"Skipped {places(grid, rows)} {where}: {text}{more}.")


def places(grid: Grid, rows: NDArray[Any]) -> str:
    return f"{grid.unit}{'s' if len(rows) > 1 else ''} {listing(grid.lines[rows])}"


def _usual_width(grid: Grid, rows: NDArray[Any]) -> int:
    widths = Counter(grid.widths[rows[:1000]].tolist())
    return int(max(widths, key=widths.__getitem__, default=0))


def _without_repeats(
    grid: Grid, rows: NDArray[Any], header: int, notes: list[str]
) -> tuple[Grid, NDArray[Any]]:
    """Files joined end to end repeat their header, and not always in the same order."""
    orders = repeated_headers(grid, rows, header)
    if not orders:
        return grid, rows
    same = np.array(list(orders))
    _note_skipped(grid, same, "for repeating the column names", notes)
    if moved := [row for row, order in orders.items() if order != sorted(order)]:
        notes.append(
            f"The names in {places(grid, np.array(moved))} are in another order, "
            "so the columns below were matched by name."
        )
        grid = in_one_order(grid, orders)
    return grid, np.setdiff1d(rows, same, assume_unique=True)


def _without_footer(
    grid: Grid, rows: NDArray[Any], numeric: list[int], notes: list[str]
) -> NDArray[Any]:
    tail = grid.rows(rows[-_TAIL_ROWS:]) if len(rows) else []
    width = _usual_width(grid, rows)
    end = len(rows)
    for row in tail[:0:-1]:
        place, cell = next(((j, cell) for j, cell in enumerate(row) if cell), (0, ""))
        if not is_word(cell) and not _is_rule(row):
            break
        odd = grid.widths[rows[end - 1]] != width
        recent = rows[max(0, end - _TAIL_ROWS) : end]
        after_gap = recent[-1] - recent[0] >= len(recent)
        alone = sum(map(bool, row)) == 1 and width > 1 and (after_gap or " " in cell)
        remark = bool(_REMARK.match(cell))
        if any(is_numeric(row[j]) for j in numeric):
            wordy = any(is_word(row[j]) for j in numeric)
            prose = (remark and (odd or wordy)) or (odd and after_gap and wordy)
        else:
            prose = odd or alone or remark
        if not (prose or _SUMMARY.fullmatch(cell) or _is_rule(row)):
            break
        # A label that is in use above marks a row of data with empty cells.
        above = take(grid.columns[place], rows[: end - 1])
        if not (remark and odd) and flags(pc.equal(pc.utf8_trim_whitespace(above), cell)).any():
            break
        end -= 1
    _note_skipped(grid, rows[end:], "below the table, as footnotes or totals", notes)
    return rows[:end]


def _without_comments(grid: Grid, rows: NDArray[Any], notes: list[str]) -> NDArray[Any]:
    odd = rows[grid.widths[rows] != _usual_width(grid, rows)]
    comments = odd[flags(pc.starts_with(take(grid.columns[0], odd), "#"))]
    _note_skipped(grid, comments, "as comments", notes)
    return np.setdiff1d(rows, comments, assume_unique=True) if len(comments) else rows


def _fit_widths(
    grid: Grid, rows: NDArray[Any], names: Row, header: int | None, notes: list[str]
) -> Row:
    """Refuse rows whose cells may have slipped into other columns."""
    widths = grid.widths[rows]
    if header is None:
        width = _usual_width(grid, rows)
    else:
        width = int(grid.widths[header])
        if widths.min() == width + 1 and _has_row_names(grid, rows, width):
            notes.append("There is one name too few, so the first column was read as row names.")
            names, width = ["", *names[:-1]], width + 1

    long = rows[widths > width]
    spilt = [long[grid.filled(j, long)][:1] for j in range(width, len(grid.columns))]
    if any(map(len, spilt)):
        raise _ragged(
            grid,
            np.concatenate(spilt).min(),
            width,
            "Put quotation marks around cells that hold the separator, or set the separator "
            "or the header.",
        )

    named = max((j + 1 for j, name in enumerate(names) if name), default=width)
    short = rows[widths < named]
    if len(short):
        # Some programs leave off the empty cells at the end of a line.
        whole = rows[widths >= named]
        columns = range(grid.widths[short].min(), named)
        sparse = 2 * len(short) > len(rows) or not any(grid.filled(j, whole).all() for j in columns)
        if grid.separator == " " or not sparse:
            raise _ragged(
                grid,
                short[0],
                named,
                "Write NA for each missing value, or set the separator or the header.",
            )
        notes.append(f"The cells lacking at the end of {places(grid, short)} were read as empty.")
    return names


def _has_row_names(grid: Grid, rows: NDArray[Any], width: int) -> bool:
    """R writes no name over its row names, which are distinct words or row numbers."""
    first = take(grid.columns[0], rows)
    if not grid.filled(width, rows).any() or pc.count_distinct(first).as_py() < len(rows):
        return False
    cells = [cell.strip() for cell in first.slice(0, 200).to_pylist()]
    if grid.separator != "," or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return True
    # Between commas, whole numbers may be the front halves of numbers with a decimal comma.
    return list(map(int, cells)) == sorted(map(int, cells))


def _ragged(grid: Grid, row: int, width: int, remedy: str) -> InputError:
    text = (grid.separator or "").join(grid.rows(np.array([row]))[0][: grid.widths[row]])
    return InputError(
        f"Line {grid.lines[row]:,} has {counted(int(grid.widths[row]), 'cell')} where the table "
        f"has {counted(width, 'column')}: {shown(text, 60)}. {remedy}"
    )


def _used_columns(grid: Grid, rows: NDArray[Any], names: Row, notes: list[str]) -> dict[int, str]:
    used = {j: name for j, name in enumerate(names) if name or grid.filled(j, rows).any()}
    # Long titles widen the grid, but add no columns to the table.
    blank = max(int(grid.widths[rows].max()) - len(used), 0)
    if blank:
        notes.append(f"Skipped {counted(blank, 'blank column')}.")
    check_shape(0, len(used))
    return used
