"""The one way in for uploaded, pasted and named files."""

import os
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...runtime.files import check_file_size, read_file
from ...samples.spellings import check_label_case
from ...text.wording import listing, quoted
from ..kinds import ValueLabels
from ..table import Assumed, Table, table_from_frame, unique_names
from .decoding import check_encoding, decode
from .delimited import SEPARATORS, split_text
from .formats import find_format
from .grid import Grid, take
from .numbers import DECIMALS, read_columns
from .region import find_region
from .sheets.remarks import sheet_notes
from .sheets.workbook import read_sheet
from .summaries import mean_like_rows, summary_rows
from .typed import read_labelled, read_parquet

OVERRIDES = ("separator", "decimal", "encoding", "header", "sheet")
_APPLY = {
    "text": ("separator", "decimal", "encoding", "header"),
    "excel": ("decimal", "header", "sheet"),
    "opendocument": ("decimal", "header", "sheet"),
    "parquet": (),
    "stata": ("encoding",),
    "spss": ("encoding",),
    "sas": ("encoding",),
}


def read_table(
    source: str | os.PathLike[str] | bytes,
    *,
    name: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    label_case: str | None = None,
    **unknown: Any,
) -> Table:
    """Read delimited text, Excel, OpenDocument, Parquet, Stata, SPSS or SAS.

    What is left as None is detected, and reported in the table's `.assumed` and `.notes`.

    Parameters
    ----------
    source : str, path or bytes
        A file's path, or its contents.
    name : str, optional
        What to call the table; by default the file's name.
    separator : str, optional
        The character between cells, or "tab" or "space".
    decimal : str, optional
        The decimal mark, "." or ",".
    encoding : str, optional
        Such as "utf-8" or "cp1252".
    header : int, optional
        The line of the column names, counted from 1, or 0 for none.
    sheet : str, optional
        The sheet of a workbook.
    label_case : str, optional
        Whether labels that differ only by case are kept apart ("keep") or are one ("merge"). By
        default only short codes, such as AA and Aa, are kept apart.

    Returns
    -------
    Table
        `.frame` is the DataFrame; copy it before you change it. The table itself can be passed as
        `x`, which keeps its notes and the value labels of Stata and SPSS.

    Examples
    --------
    >>> from medianlab.core import read_table
    >>> table = read_table(b'''site;length
    ... north;1,5
    ... south;2,25''')
    >>> table.assumed.separator, table.frame["length"].tolist()
    (';', [1.5, 2.25])
    """
    if unknown:
        valid = listing(("name", "label_case", *OVERRIDES), 9, last="or")
        raise InputError(f"Unknown setting '{next(iter(unknown))}'. Use {valid}.")
    separator = _choice("separator", separator, SEPARATORS, also=":~^")
    decimal = _choice("decimal mark", decimal, DECIMALS)
    encoding = None if encoding is None else check_encoding(encoding)
    header = _checked_header(header)
    sheet = None if sheet is None else str(sheet)
    label_case = check_label_case(label_case)
    data, default_name = _load(source)
    name = name or default_name

    kind = find_format(data)
    given = zip(OVERRIDES, (separator, decimal, encoding, header, sheet), strict=True)
    idle = [key for key, value in given if value is not None and key not in _APPLY[kind]]
    notes = [f"This format has no {listing(idle, last='or')} to set."] if idle else []
    sheets: tuple[str, ...] = ()
    value_labels: dict[str, ValueLabels] = {}
    if kind == "text":
        text, encoding, on_encoding = decode(data, encoding)
        grid, on_splitting = split_text(text, separator, decimal)
        frame, decimal, header, on_cells = _read_grid(grid, decimal, header)
        notes += on_encoding + on_splitting + on_cells
        assumed = Assumed(kind, grid.separator, decimal, encoding, header)
    elif kind in ("excel", "opendocument"):
        grid, sheet, sheets, on_sheet = read_sheet(data, kind, sheet)
        frame, decimal, header, on_cells = _read_grid(grid, decimal, header)
        notes += on_sheet + on_cells
        assumed = Assumed(kind, decimal=decimal, header=header, sheet=sheet)
    else:
        on_labels: list[str] = []
        if kind == "parquet":
            frame, encoding = read_parquet(data), None
        else:
            frame, value_labels, on_labels = read_labelled(data, kind, encoding)
        plain = table_from_frame(frame, name)
        frame, value_labels = plain.frame, value_labels | plain.value_labels
        notes += [*on_labels, *plain.reading_notes]
        assumed = Assumed(kind, encoding=encoding)
    assumed = replace(assumed, label_case=label_case)
    return Table(frame, name, tuple(notes), assumed, sheets, value_labels=value_labels)


def _read_grid(
    grid: Grid, decimal: str | None, header: int | None
) -> tuple[pd.DataFrame, str, int, list[str]]:
    region = find_region(grid, header)
    names, on_names = unique_names(list(region.names.values()))
    grid, rows, notes = region.grid, region.rows, region.notes

    def read() -> tuple[pd.DataFrame, str, list[str]]:
        texts = [take(grid.columns[place], rows) for place in region.names]
        typed = None if grid.typed is None else [grid.typed[j][rows] for j in region.names]
        return read_columns(dict(zip(names, texts, strict=True)), decimal, grid.separator, typed)

    frame, mark, on_numbers = read()
    summaries, claimed = summary_rows(frame, np.diff(rows, prepend=rows[0]) > 1)
    if len(claimed):
        notes.append(
            f"A label in {grid.named(rows[claimed])} suggests a mean or a total, but the numbers "
            "are not those of the rows above, so they were kept. Exclude rows that are not cases."
        )
    if len(summaries):
        notes.append(
            f"Skipped {grid.named(rows[summaries])} for holding means, totals or other "
            "summaries of the rows above."
        )
        rows = np.delete(rows, summaries)
        frame, mark, on_numbers = read()  # without "Mean", a column may be all numbers
    if means := mean_like_rows(frame):
        notes.append(
            f"The numbers in {grid.named(rows[means])} are the means of the rows above. "
            "They were kept; exclude any rows of summaries, since those are not cases."
        )
    notes += sheet_notes(grid, rows, dict(zip(region.names, names, strict=True)))
    if grid.bare_na:
        labels = frame.select_dtypes("str")
        if gaps := [name for name, cells in labels.items() if (cells == "NA").any()]:
            frame[gaps] = labels[gaps].mask(labels[gaps] == "NA")
            on_numbers.append(f"NA without quotation marks was read as missing in {quoted(gaps)}.")
    return frame, mark, region.header, notes + on_names + on_numbers


def _choice(what: str, value: object, words: dict[str, str], also: str = "") -> str | None:
    if value is None:
        return None
    if isinstance(value, str):
        mark = words.get(value.lower(), "\t" if value == "\\t" else value)
        if mark in (*words.values(), *also):
            return mark
    signs = [f"'{mark}'" for mark in (*words.values(), *also) if mark.strip()]
    raise InputError(f"Unknown {what} {value!r}. Use {listing([*words, *signs], 20, 'or')}.")


def _checked_header(header: object) -> int | None:
    if header is None:
        return None
    if isinstance(header, Integral) and int(header) >= 0:
        return int(header)
    raise InputError(
        f"The header must be the line of the column names, counted from 1, or 0 for none; "
        f"not {header!r}."
    )


def _load(source: object) -> tuple[bytes, str]:
    if isinstance(source, bytes | bytearray | memoryview):
        check_file_size(len(source))
        return bytes(source), "data"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a file's path or its bytes, not {type(source).__name__}.")
    if "\n" in str(source):
        raise InputError("A string is read as a path. Pass the text of a table as bytes.")
    return read_file(Path(source)), Path(source).name
