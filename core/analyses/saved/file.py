"""The saved analysis: one JSON file with the data, the choices, the seed and the results.

Every later version must open what this one writes; docs/saved-analyses.md describes the format.
"""

import dataclasses
import json
import re
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...errors import InputError
from ...results import plain
from ...runtime.limits import limits
from ...samples.design import as_grouped
from ...tables.sample import Selection, make_sample
from ...text.wording import quoted
from ...version import VERSION
from ..compare import Settings
from ..follow_ups import FOLLOW_UPS
from ..record import Analysis, Findings
from .fields import Fields, check_size, damaged, parse
from .table import table_as_plain, table_from_plain

FORMAT = "medianlab-analysis"
FORMAT_VERSION = 1
_compact = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
_BYTES_A_CELL = 25  # the longest that a number can be


@dataclass(frozen=True, eq=False)
class Saved:
    analysis: Analysis
    results: dict[str, Any]
    version: str  # of the MedianLab that saved it


def looks_saved(content: bytes, name: str) -> bool:
    """Even a damaged analysis should get this reader's message, not that of the table reader."""
    opening = re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"\w+"\s*:', content[:400])
    return name.lower().endswith(".json") or opening is not None


def may_be_too_large(analysis: Analysis) -> bool:
    frame = analysis.table.frame
    texts = int(frame.select_dtypes("str").memory_usage(index=False, deep=True).sum())
    return _BYTES_A_CELL * frame.size + texts > limits().file_bytes // 2


def save(findings: Findings) -> bytes:
    """With the whole table if that fits in a file, and otherwise with the columns in use."""
    analysis = findings.analysis
    table, chosen = analysis.table, analysis.sample.selection
    used = {*chosen.columns, chosen.group or "", chosen.second_group or "", chosen.block or ""}
    head = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "medianlab_version": VERSION,
        "selection": plain(chosen),
        "settings": plain(analysis.settings),
        "follow_ups": [part.key for part in analysis.asked],
        "results": findings.as_plain(),
    }

    def written(columns: set[str]) -> bytes:
        document = head | {"data": table_as_plain(table, columns)}
        lines = (f'"{key}":{_compact(value)}' for key, value in document.items())
        # A file's name may hold half a character, which could not be read back.
        content = ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="replace")
        check_size(content)
        return content

    if table.frame.size <= limits().file_bytes // 8:  # beyond, it is not worth trying
        try:
            return written(set(table.frame))
        except InputError:
            if used >= set(table.frame):
                raise
    return written(used)


def load(content: bytes) -> Saved:
    """Check all of a file. Nothing is computed, and nothing that it names is opened."""
    document = parse(content)
    if type(document) is not dict or document.get("format") != FORMAT:
        raise InputError(
            "This JSON file is not a saved MedianLab analysis. Choose a file saved from the "
            "Compare groups page or by `medianlab compare --save`, or a table such as a CSV file."
        )
    file = Fields(document, "the file")
    number = file.get("format_version", int)
    if number > FORMAT_VERSION:
        raise InputError(
            f"This analysis was saved by a newer MedianLab, in format {str(number)[:12]}. This is "
            f"version {VERSION}, which reads up to format {FORMAT_VERSION}. Upgrade MedianLab."
        )
    if number < 1:
        raise damaged("there is no such format version")
    version, results = file.get("medianlab_version", str)[:40], file.part("results")
    for name in ("statistic", "pvalue"):
        results.get(name, float, int)
    follow_ups = file.items("follow_ups", str)
    if unknown := [key[:40] for key in follow_ups if key not in FOLLOW_UPS]:
        raise damaged(f"it asks for the unknown {quoted(unknown, 3)}")
    settings, selection = _settings(file.part("settings")), _selection(file.part("selection"))
    table = table_from_plain(file.part("data"))
    try:
        analysis = Analysis(
            table, make_sample(table, selection), Settings(**settings), tuple(follow_ups)
        )
        as_grouped(analysis.sample.x, analysis.sample.groups)
    except InputError as error:
        raise InputError(f"This saved analysis cannot be used. {str(error)[:600]}") from None
    return Saved(analysis, results.values, version)


def _settings(saved: Fields) -> dict[str, Any]:
    saved.only(*(field.name for field in dataclasses.fields(Settings)))
    options = saved.part("options")
    for name, value in options.values.items():
        if type(value) is list:
            options.items(name, float, int)
        else:
            options.optional(name, str, float, int)
    return (
        {name: saved.get(name, str) for name in ("statistic", "scatter", "pair_statistic")}
        | {name: saved.get(name, int) for name in ("n_resamples", "seed", "n_bootstrap")}
        | {"level": saved.get("level", float), "options": options.values}
    )


def _selection(saved: Fields) -> Selection:
    saved.only(*(field.name for field in dataclasses.fields(Selection)))
    lists = {name: saved.items(name, str) for name in ("columns", "log_columns")}
    levels = None if saved.optional("levels", list) is None else saved.items("levels", str)
    if max(map(len, lists.values())) > limits().file_columns:
        raise damaged("it chooses more columns than a table can have")
    return Selection(
        columns=tuple(lists["columns"]),
        group=saved.get("group", str),
        second_group=saved.optional("second_group", str),
        block=saved.optional("block", str),
        levels=None if levels is None else tuple(levels),
        excluded_rows=tuple(saved.items("excluded_rows", int)),
        log_columns=tuple(lists["log_columns"]),
    )
