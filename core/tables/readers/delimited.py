"""Delimited text: find the separator and split the lines into cells."""

import csv
import io
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from ...errors import InputError
from ..cells import is_number
from ..sizes import check_raw_shape
from .grid import Grid, threads

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_HEAD_BYTES = 2**18
_HEAD_ROWS = 200
_BLOCK_BYTES = 2**22


def split_text(text: bytes, separator: str | None, decimal: str | None) -> tuple[Grid, list[str]]:
    """The cells of UTF-8 `text` whose lines end in a line feed, and notes."""
    notes = []
    if hint := re.match(rb'"?sep=([,;|\t :])"?[,;\t]*\n', text, re.IGNORECASE):
        separator = separator or hint[1].decode()
        text = text[hint.end() - 1 :]  # the empty line keeps the numbering
        notes.append("Line 1 names the separator and is not data.")
    if not text.endswith(b"\n"):
        text += b"\n"
    line_count = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
    check_raw_shape(line_count, 1)

    separator = separator or _find_separator(_head(text), decimal)
    text, mark = _without_padding(text, separator)
    widths = Counter(len(row) for row in _records(_head(text), mark))
    width = max(widths, key=lambda width: (widths[width] * width, width), default=1)
    check_raw_shape(line_count, width)
    columns, row_widths = _split(text, mark, width, line_count)
    lines = _line_numbers(columns, line_count, mark, width)
    bare_na = bool(re.match(rb'"[^\n]*"\n[^\n]*"', text)) and b'"NA"' not in text
    return Grid(columns, lines, row_widths, separator, bare_na=bare_na), notes


def _head(text: bytes) -> str:
    text = text[: 16 * _HEAD_BYTES].lstrip(b"\n")
    # Even a very wide file shows a few whole lines.
    end = max(_HEAD_BYTES, 4 * text.find(b"\n"))
    return text[: text.find(b"\n", end) + 1 or len(text)].decode(errors="ignore")


def _records(head: str, separator: str) -> list[list[str]]:
    if separator == " ":
        head = "\n".join(line.strip() for line in head.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # an endless cell: this is not the separator, or `_split` says why
        rows.extend(islice((row for row in reader if "".join(row).strip()), _HEAD_ROWS))
    return rows


def _find_separator(head: str, decimal: str | None) -> str:
    """The first separator, rarest in ordinary text first, that sets numbers free."""
    parsed = {mark: _records(head, mark) for mark in SEPARATORS.values()}
    scores = {mark: sum(map(_frees_a_number, rows)) for mark, rows in parsed.items()}
    if not any(scores.values()):
        scores = {mark: sum(len(row) > 1 for row in parsed[mark]) for mark in "\t;|,"}
    best = max(scores.values())
    found = next(mark for mark, score in scores.items() if score >= 0.6 * best) if best else ","
    if found != ",":
        return found

    spaced = [row for row in parsed[" "] if _frees_a_number(row)]
    with_comma = [cell for row in spaced for cell in row if "," in cell and " " not in cell]
    if best and len(spaced) >= 0.9 * best and all(map(is_number, with_comma)):
        return " "
    lines = head.strip().split("\n")[:_HEAD_ROWS]
    if best and "," not in lines[0] and all(is_number(line.strip()) for line in lines[1:]):
        if decimal is None:
            raise InputError(
                "The lines may hold one number with a decimal comma or thousands mark, or two "
                "numbers. Set the decimal mark for one column, or the separator for two."
            )
        return ";"
    return ","


def _frees_a_number(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row[:50]]
    if len(cells) < 2 or cells[0].endswith((",", ";", "|")):
        return False
    return any(map(is_number, cells))


def _without_padding(text: bytes, separator: str) -> tuple[bytes, str]:
    """Remove the spaces that Arrow would take for empty cells, or that hide an opening quote."""
    head = _head(text)
    if separator != " ":
        if f'{separator} "' in re.sub(r'(?<![^\n,;|\t])"[^"]*"', "", head) or ' "' in head[:2]:
            start = b"(?<![^\n" + re.escape(separator.encode()) + b"])"
            text = re.sub(start + rb' *("[^"]*(?:""[^"]*)*")', rb"\1", text)
        return text, separator

    # Aligned columns whose names or labels hold single spaces are parted by wider gaps.
    lines = [line.strip() for line in head.split("\n")[:_HEAD_ROWS] if line.strip()]
    wide = {len(re.split(r"\s{2,}|\t", line)) for line in lines}
    if len(wide) == 1 and wide != {1} and len({len(line.split()) for line in lines}) > 1:
        return re.sub(rb"[ \t]{2,}", b"\t", re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", text)), "\t"
    text = text.replace(b"\t", b" ").lstrip(b" ")
    blank = np.frombuffer(text, np.uint8) <= ord(" ")
    if (blank[1:] & blank[:-1]).any():  # one quick look spares most files three slow ones
        while b"  " in text:
            text = text.replace(b"  ", b" ")
        text = text.replace(b"\n ", b"\n").replace(b" \n", b"\n")
    return text.removeprefix(b"# "), " "  # as NumPy writes a header


def _split(text: bytes, mark: str, width: int, line_count: int) -> tuple[list[Any], NDArray[Any]]:
    """All rows, padded to the longest, and the number of cells that each had."""
    with ThreadPoolExecutor(threads()) as executor:
        pieces = list(executor.map(lambda piece: _parse_piece(piece, mark, width), _pieces(text)))
    odd: dict[int, list[tuple[int, str]]] = {}
    count = 0
    for table, skipped in pieces:
        for number, cells, row in skipped:
            odd.setdefault(cells, []).append((count + number - 1, row))
        count += len(table) + len(skipped)
    usual = pa.concat_tables(table for table, _ in pieces)
    widths = np.full(count, width)
    if not odd:
        return usual.columns, widths

    check_raw_shape(line_count, max(width, *odd))
    if len(odd) > 50:
        raise InputError(
            f"The lines have anything from {min(width, *odd):,} to {max(width, *odd):,} cells. "
            "Give every row the same columns, or set the separator."
        )
    parts, places = [usual], []
    for cells, rows in odd.items():
        places.append(np.array([place for place, _ in rows]))
        widths[places[-1]] = cells
        parts.append(_parse("".join(f"{row}\n" for _, row in rows).encode(), mark, cells))
    order = np.argsort(np.concatenate([np.flatnonzero(widths == width), *places]), kind="stable")
    whole = pa.concat_tables(parts, promote_options="default")
    # Slices cost nothing, and titles and footnotes make only a few.
    if count - len(usual) < 50:
        runs = np.split(order, np.flatnonzero(np.diff(order) != 1) + 1)
        return pa.concat_tables(whole.slice(run[0], len(run)) for run in runs).columns, widths
    return whole.take(order).columns, widths


def _pieces(text: bytes) -> list[memoryview]:
    """Whole lines for each thread. With quotation marks, a line end may lie inside a cell."""
    count = 1 if b'"' in text else min(threads(), 1 + len(text) // _BLOCK_BYTES)
    cuts = sorted(
        {0, *(text.find(b"\n", (len(text) - 1) * (i + 1) // count) + 1 for i in range(count))}
    )
    return [memoryview(text)[start:end] for start, end in pairwise(cuts)]


def _parse_piece(piece: memoryview, mark: str, width: int) -> tuple[Any, list[Any]]:
    """The rows of the usual width; and the number, width and text of each of the others."""
    skipped = []

    def set_aside(row: Any) -> str:
        skipped.append((row.number, row.actual_columns, row.text))
        return "skip"

    return _parse(piece, mark, width, set_aside), skipped


def _parse(text: bytes | memoryview, mark: str, width: int, on_odd_row: Any = None) -> Any:
    block = _BLOCK_BYTES * (4 if width > 500 else 1)  # every block costs a call for each column
    names = [str(place) for place in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(text),
            # Only on one thread does Arrow number the odd rows.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=block),
            pyarrow.csv.ParseOptions(
                delimiter=mark,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=on_odd_row,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        raise InputError(
            "A line runs on for megabytes, or a quotation mark is never closed. "
            "Check the quotation marks, or save the file again as CSV."
        ) from None


def _line_numbers(columns: list[Any], line_count: int, mark: str, width: int) -> NDArray[Any]:
    """Each row's first line. Refuses a quoted cell that has swallowed rows."""
    count = len(columns[0])
    lines = np.arange(1, count + 1)
    if count == line_count:
        return lines
    breaks = np.zeros(count, dtype=np.int64)
    suspects = []
    for column in columns:
        inside = pc.count_substring(column, "\n").fill_null(0).to_numpy()
        breaks += inside
        broken = np.flatnonzero(inside)
        marks = pc.count_substring(column.take(broken), mark).to_numpy()
        full = marks >= np.maximum(inside[broken] * (width - 1), 1)
        for row in broken[full][:100]:
            # Prose has commas too, but seldom bare numbers between them.
            pieces = re.split(f"[\n{re.escape(mark)}]", column[row].as_py()[:10_000])
            if sum(is_number(piece.strip()) for piece in pieces) >= max(1, len(pieces) // 5):
                suspects.append(row)
                break
    lines[1:] += np.cumsum(breaks)[:-1]
    if count + breaks.sum() > line_count:  # the last line end is inside a cell
        suspects.append(count - 1)
    if suspects:
        raise InputError(
            f"A quotation mark on line {lines[min(suspects)]:,} is not closed, so the lines "
            "after it would be read as one cell. Close or remove it."
        )
    return lines
