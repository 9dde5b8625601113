"""Where the table lies in a grid of cells. Whatever is skipped is noted."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from statistics import mode
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError
from ...text.wording import counted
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


@dataclass(eq=False)
class Region:
    """It starts as all the rows that are filled, and is narrowed to the table."""

    grid: Grid  # with the columns of stacked tables in one order
    rows: NDArray[np.intp]
    names: dict[int, str] = field(default_factory=dict)  # by place in the grid; empty for no name
    header: int = 0  # the line of the names, or 0
    notes: list[str] = field(default_factory=list)

    def skip(self, rows: NDArray[Any], why: str) -> None:
        if len(rows):
            text = shown(" ".join(filter(None, self.grid.rows(rows[:1])[0])))
            more = ", and more" if len(rows) > 1 else ""
            self.notes.append(f"Skipped {self.grid.named(rows)} {why}: {text}{more}.")
            self.rows = np.delete(self.rows, np.searchsorted(self.rows, rows))

    @property
    def usual_width(self) -> int:
        return mode(self.grid.widths[self.rows[:1000]].tolist() or [0])


def find_region(grid: Grid, header: int | None) -> Region:
    filled = grid.filled_rows()
    if len(filled) == 0:
        raise InputError("The file is empty. Choose one with a row of names and rows of data.")
    first = _given_header(grid, filled, header) if header else 0
    head = grid.rows(filled[first : first + int(np.clip(20_000 // len(grid.columns), 12, 200))])
    if not header:
        gaps = np.flatnonzero(np.diff(filled[: len(head)]) > 1) + 1
        first = preamble_length(head, gaps.tolist())
        head = head[first:]
    numeric = number_columns(head)
    place, named = (0, True) if header else find_header(head, numeric)
    named, top = named and header != 0, first + place

    joined = None
    if named and top and filled[top] - filled[top - 1] == 1:
        joined = joined_names(grid.rows(filled[top - 1 : top])[0], head[place])
    region = Region(grid, filled)
    region.skip(filled[: top - bool(joined)], "above the table")
    names = [""] * len(grid.columns)
    if named:
        region.rows, region.header = filled[top + 1 :], int(grid.lines[filled[top]])
        names = joined or _names(head, place)
        if joined:
            region.notes.append(
                f"The names in {grid.named(filled[top - 1 : top + 1])} were joined."
            )
        if header is None and numeric and not any(is_word(names[j]) for j in numeric):
            region.notes.append(
                f"The numbers in {grid.unit} {region.header} were read as column names. If they "
                "are data, set the header to 0 (no column names)."
            )
        under = _rows_under_names(head, place, names, numeric)
        region.skip(region.rows[:under], "under the column names, as not data")
        _skip_repeats(region, int(filled[top]))
    else:
        region.notes.append(
            "No row was read as column names, so the columns are numbered. "
            "If one holds the names, set the header to it."
        )
    _skip_footer(region, numeric)
    _skip_comments(region)
    rows = region.rows
    if len(rows) == 0:
        raise InputError(
            "The file has column names but no rows of data. "
            "Add the rows, or check the header and the separator."
        )
    check_shape(len(rows), 0)
    if blank := rows[-1] - rows[0] - np.diff(np.searchsorted(filled, rows[[0, -1]]))[0]:
        region.notes.append(f"Skipped {counted(int(blank), 'blank row')} within the data.")
    if grid.separator:
        names = _fit_widths(region, names, filled[top] if named else None)
    region.names = {j: it for j, it in enumerate(names) if it or region.grid.filled(j, rows).any()}
    check_shape(0, len(region.names))
    # Long titles widen the grid, but add no columns to the table.
    if (blank := int(grid.widths[rows].max()) - len(region.names)) > 0:
        region.notes.append(f"Skipped {counted(blank, 'blank column')}.")
    return region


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


def _rows_under_names(head: list[Row], place: int, names: Row, numeric: list[int]) -> int:
    """Up to three rules, descriptions or rows of units."""

    def is_no_data(at: int) -> bool:
        units = is_unit_row(head[at], numeric) and head[at] != names
        return units or _is_rule(head[at]) or (bool(numeric) and is_description(head, at))

    return len(list(takewhile(is_no_data, range(place + 1, len(head))[:3])))


def _skip_repeats(region: Region, header: int) -> None:
    """Files joined end to end repeat their header, and not always in the same order."""
    orders = repeated_headers(region.grid, region.rows, header)
    region.skip(np.array(list(orders)), "for repeating the column names")
    if moved := [row for row, order in orders.items() if order != sorted(order)]:
        region.notes.append(
            f"The names in {region.grid.named(np.array(moved))} are in another order, "
            "so the columns below were matched by name."
        )
        region.grid = in_one_order(region.grid, orders)


def _skip_footer(region: Region, numeric: list[int]) -> None:
    grid, rows, width = region.grid, region.rows, region.usual_width
    end = len(rows)
    for row in grid.rows(rows[-_TAIL_ROWS:])[:0:-1]:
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
    region.skip(rows[end:], "below the table, as footnotes or totals")


def _skip_comments(region: Region) -> None:
    odd = region.rows[region.grid.widths[region.rows] != region.usual_width]
    region.skip(odd[flags(pc.starts_with(take(region.grid.columns[0], odd), "#"))], "as comments")


def _fit_widths(region: Region, names: Row, header: int | None) -> Row:
    """Refuse rows whose cells may have slipped into other columns."""
    grid, rows, notes = region.grid, region.rows, region.notes
    widths = grid.widths[rows]
    if header is None:
        width = region.usual_width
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
        notes.append(f"The cells lacking at the end of {grid.named(short)} were read as empty.")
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
