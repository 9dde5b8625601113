"""The saved analysis: one JSON file with the data, the choices, the seed and the results.

Every later version must open what this one writes; docs/saved-analyses.md describes the format.
"""

import json
import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import msgspec

from ...errors import InputError
from ...figures.analysis.projections import NamedView
from ...results import plain
from ...runtime.limits import MEGABYTE, limits
from ...tables.preparation import prepare
from ...tables.preparation.appending import FromFile
from ...tables.sample import Sample, Selection
from ...tables.table import Table
from ...text.validation import converted, validated
from ...text.wording import listing, shortened
from ...version import VERSION
from ..kinds import KINDS, kind_of
from ..record import Analysis, AnalysisKind, Findings, sample_for
from .older import MIGRATIONS
from .table import (
    SavedTable,
    flattened,
    steps_as_plain,
    steps_from_saved,
    table_as_plain,
    table_from_saved,
)

FORMAT = "medianlab-analysis"
FORMAT_VERSION = len(MIGRATIONS) + 1
_compact = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
_BYTES_A_CELL = 25  # the longest that a number can be


@dataclass(frozen=True, eq=False)
class Saved:
    analysis: Analysis
    results: dict[str, Any]
    version: str  # of the MedianLab that saved it


@dataclass(frozen=True)
class _File:
    format: str
    format_version: int
    medianlab_version: str
    kind: str
    selection: Selection
    settings: dict[str, Any]
    results: dict[str, Any]
    data: SavedTable
    view: NamedView | None = None
    table_selection: Selection | None = None
    steps: tuple[dict[str, Any], ...] = ()


def looks_saved(content: bytes, name: str) -> bool:
    """Even a damaged analysis should get this reader's message, not that of the table reader."""
    opening = re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"\w+"\s*:', content[:400])
    return name.lower().endswith(".json") or opening is not None


def may_be_too_large(analysis: Analysis) -> bool:
    size = 0
    for frame in (table.frame for table in _inputs(analysis.table)):
        size += int(frame.select_dtypes("str").memory_usage(index=False, deep=True).sum())
        size += _BYTES_A_CELL * frame.size
    return size > limits().file_bytes // 2


def _inputs(table: Table) -> list[Table]:
    return [table.original, *(it.table for it in table.steps if isinstance(it, FromFile))]


def save(findings: Findings) -> bytes:
    """With the whole table if that fits in a file, and otherwise with the columns in use, as
    they are after any preparation."""
    analysis = findings.analysis
    table, chosen = analysis.table, {"selection": analysis.sample.selection}
    if analysis.table_selection is not None:
        chosen["table_selection"] = analysis.table_selection
    used = set(analysis.sample.selection.used)
    head = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "medianlab_version": VERSION,
        "kind": analysis.settings.key,
        **plain(chosen),
        "settings": plain(analysis.settings),
        "results": findings.as_plain(),
    }
    if analysis.view is not None:
        head["view"] = plain(analysis.view)

    def written(table: Table, columns: set[str]) -> bytes:
        steps = {"steps": steps_as_plain(table)} if table.steps else {}
        document = head | steps | {"data": table_as_plain(table.original, columns)}
        lines = (f'"{key}":{_compact(value)}' for key, value in document.items())
        # A file's name may hold half a character, which could not be read back.
        content = ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="replace")
        _check_size(content)
        return content

    cells = sum(given.frame.size for given in _inputs(table))
    if cells <= limits().file_bytes // 8:  # beyond, it is not worth trying
        try:
            return written(table, set(table.original.frame))
        except InputError:
            if used >= set(table.frame) and not table.steps:
                raise
    aside = (table.aside + 1).tolist()
    for key, selection in chosen.items():
        head[key] = plain(replace(selection, excluded_rows=(*selection.excluded_rows, *aside)))
    return written(flattened(table), used)


def load(content: bytes) -> Saved:
    """Check all of a file. Nothing is computed, and nothing that it names is opened."""
    document = _parsed(content)
    if type(document) is not dict or document.get("format") != FORMAT:
        raise InputError(
            "This JSON file is not a saved MedianLab analysis. Choose a file from a page's Save "
            "button or a command's --save, or a table such as a CSV file."
        )
    number = document.get("format_version")
    if type(number) is int and number > FORMAT_VERSION:
        raise InputError(
            f"This analysis was saved by a newer MedianLab, in format {str(number)[:12]}. This is "
            f"version {VERSION}, which reads up to format {FORMAT_VERSION}. Upgrade MedianLab."
        )
    try:
        number = converted(number, Annotated[int, msgspec.Meta(ge=1)], "format_version")
        for migration in MIGRATIONS[number - 1 :]:
            document = migration(document)
        file = validated(document, _File, "The file")
        if file.kind not in KINDS:
            kinds = listing(KINDS, 20, "or")
            raise InputError(f"kind must be {kinds}, not '{shortened(file.kind)}'.")
        settings = validated(file.settings, kind_of(file.kind), "settings")
        table = prepare(table_from_saved(file.data), steps_from_saved(file.steps))
        sample = _sample(settings, table, file.selection)
        whole = file.table_selection and _sample(settings, table, file.table_selection).selection
        settings.calls(sample)
    except InputError as error:
        raise InputError(
            f"This saved analysis cannot be used. {str(error)[:600]} If the file is damaged, use "
            "another copy, or save the analysis again."
        ) from None
    analysis = Analysis(table, sample, settings, view=file.view, table_selection=whole)
    return Saved(analysis, file.results, file.medianlab_version[:40])


def _sample(settings: AnalysisKind, table: Table, selection: Selection) -> Sample:
    if max(len(selection.used), len(selection.log_columns)) > limits().file_columns:
        raise InputError("It chooses more columns than a table can have.")
    return sample_for(settings, table, selection)


def _check_size(content: bytes) -> None:
    """Parsing takes about so many bytes for each value, and more for each list or object."""
    parsed = 32 * content.count(b",") + 100 * (content.count(b"[") + content.count(b"{"))
    if len(content) > limits().file_bytes or parsed > limits().unpacked_bytes:
        raise InputError(
            "The analysis is too large for one saved file: the limit is "
            f"{limits().file_bytes // MEGABYTE:,} MB, and {limits().unpacked_bytes // MEGABYTE:,} "
            "MB once read. Use fewer rows, or keep the data file and the code instead."
        )


def _parsed(content: bytes) -> Any:
    _check_size(content)
    try:
        return msgspec.json.decode(content.decode(json.detect_encoding(content)))
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise InputError(
            "This saved analysis is damaged: it is cut short or not valid JSON. Use another copy, "
            "or save the analysis again."
        ) from None
