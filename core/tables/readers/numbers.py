"""Columns of text into numbers, under the decimal mark that the file itself shows."""

import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError
from ...text.wording import quoted
from ..cells import (
    FEW_LABELS,
    GAPS,
    LABEL_LIKE,
    LOOK_ALIKES,
    MISSING,
    NUMBER,
    SHEET_ERRORS,
    UNITS,
    among,
    distinct_texts,
    flags,
    matching,
    mostly_numbers,
    shown,
    written_label,
)
from .grid import threads
from .plain_numbers import are_codes, cast, narrowed, occurs, read_plain

DECIMALS = {"point": ".", "comma": ","}
_WORD = {mark: word for word, mark in DECIMALS.items()}
_OTHER = {".": ",", ",": "."}


@dataclass(eq=False)
class _Column:
    """A column on its way. `proofs` counts the cells that are numbers under one mark only."""

    name: str
    texts: Any
    done: Any = None
    proofs: Counter[str] = field(default_factory=Counter)
    doubt: str | None = None  # a cell that is a different number under each mark
    unit: str = ""
    # For the slow way: the distinct cells, each row's place among them, and which are numbers.
    values: Any = None
    codes: Any = None
    valid: dict[str, NDArray[np.bool_]] = field(default_factory=dict)


def read_columns(
    columns: dict[str, Any],
    decimal: str | None,
    separator: str | None,
    typed: list[NDArray[np.bool_]] | None = None,
) -> tuple[pd.DataFrame, str, list[str]]:
    """The frame, the decimal mark and notes. `typed` marks the cells that a sheet holds as numbers.

    A column of numbers with a few other cells stays text, with its numbers spelt plainly.
    """
    work = [_Column(name, texts) for name, texts in columns.items()]
    _survey_all(work, typed, commas_likely=separator == ";" or decimal == ",")

    proofs = sum((column.proofs for column in work), Counter[str]())
    if decimal and proofs[_OTHER[decimal]] and not proofs[decimal]:
        name = next(column.name for column in work if column.proofs)
        raise InputError(
            f"The numbers in '{name}' have a decimal {_WORD[_OTHER[decimal]]}, but the decimal "
            f"mark is set to a {_WORD[decimal]}. Change it, or leave it to be detected."
        )
    notes = []
    if len(proofs) == 2:
        rarer = proofs.most_common()[1][0]
        names = quoted(column.name for column in work if column.proofs[rarer])
        notes.append(f"Both decimal marks occur; a decimal {_WORD[rarer]} was read in {names}.")

    doubts: dict[str, list[_Column]] = {".": [], ",": []}
    commas = any("," in (column.doubt or "") for column in work)
    for column in work:
        mark = "."
        if column.done is None:
            mark = _mark_for(column, decimal, proofs, separator, commas)
            column.done = _finish(column, mark)
        if column.doubt and not decimal and (mark not in column.doubt or not proofs):
            doubts[mark].append(column)
    for mark, doubted in doubts.items():
        if doubted and (proofs or separator != ","):
            cell = doubted[0].doubt or ""
            notes.append(
                f"In {quoted(column.name for column in doubted)}, numbers such as {cell} were "
                f"read as {cell.replace(_OTHER[mark], '').replace(',', '.')}. "
                "If that is wrong, set the decimal mark."
            )
    if with_unit := [f"{column.name} ({column.unit})" for column in work if column.unit]:
        notes.append(f"The unit beside each number was dropped in {quoted(with_unit)}.")
    frame = pd.DataFrame({column.name: column.done for column in work}, copy=False)
    return frame, decimal or max(".,", key=lambda mark: proofs[mark]), notes


def _survey_all(
    work: list[_Column], typed: list[NDArray[np.bool_]] | None, commas_likely: bool
) -> None:
    def look(place: int) -> bool:
        """Whether the column's points were taken for decimal points without proof."""
        column, exact = work[place], None if typed is None else typed[place]
        if (labels := _as_labels(column.texts)) is not None:
            column.done = labels
            return False
        stored = exact is not None and exact.sum() + column.texts.null_count == len(exact)
        plain = read_plain(column.texts, bool(stored)) if stored or exact is None else None
        if plain is None:
            _survey(column, exact)
            return False
        column.done, column.doubt = plain.values, plain.doubt
        if plain.proved and plain.mark:
            column.proofs[plain.mark] = len(plain.values)
        return plain.mark is not None and not plain.proved

    with ThreadPoolExecutor(threads()) as executor:
        each = executor.map if len(work[0].texts) > 50_000 else map
        assumed = list(compress(work, each(look, range(len(work)))))
    # Any sign of decimal or thousands commas reopens the question.
    if commas_likely or any(column.proofs[","] or "," in (column.doubt or "") for column in work):
        for column in assumed:
            column.done = None
            _survey(column, None)


def _may_be_labels(texts: Any) -> bool:
    """A look at the first rows, which spares most columns a count of their distinct cells."""
    if len(pc.unique(texts.slice(0, 200))) <= min(FEW_LABELS, len(texts) * 2 / 3) + 2:  # with gaps
        return any(occurs(texts, sign) for sign in ".,eE")
    probes = (texts.slice(0, size).drop_null().to_pylist() for size in (8, 200))
    cells = (cell.strip() for probe in probes for cell in probe)
    return all(LABEL_LIKE.fullmatch(cell) or cell.lower() in MISSING for cell in cells)


def _as_labels(texts: Any) -> Any:
    """The column as text if it holds labels such as 1.10 or 1E2, which numbers would respell."""
    if not _may_be_labels(texts):
        return None
    values, codes = distinct_texts(texts)
    missing = among(values, MISSING)
    if not written_label(values.filter(~missing), len(codes)):
        return None
    return _text_column(pc.if_else(missing, None, pc.replace_substring(values, ",", ".")), codes)


def _survey(column: _Column, exact: NDArray[np.bool_] | None) -> None:
    """Look at each distinct cell. Text is finished here; numbers wait for the decimal mark."""
    texts = column.texts
    if exact is not None:  # tell the number 1.234 from the text
        texts = pc.if_else(exact, pc.binary_join_element_wise("\0", texts, ""), texts)
    original, column.codes = distinct_texts(texts)
    stored = flags(pc.starts_with(original, "\0"))
    original = pc.utf8_ltrim(original, "\0")
    counts = np.bincount(column.codes, minlength=len(original))
    missing = among(original, MISSING)

    values = original
    if not pc.all(pc.string_is_ascii(values)).as_py():
        whole = "".join(values.filter(pc.invert(pc.string_is_ascii(values))).to_pylist())
        for sign in LOOK_ALIKES.keys() & set(whole):
            values = pc.replace_substring(values, sign, LOOK_ALIKES[sign])
    values, unit = _without_unit(values, missing, counts)
    valid = {mark: matching(values, pattern) for mark, pattern in NUMBER.items()}
    number = valid["."] | valid[","]
    if not mostly_numbers(number, ~number & ~missing, values, counts):
        empty = among(original, ("", *SHEET_ERRORS))
        column.done = _text_column(pc.if_else(empty, None, original), column.codes)
        return

    valid[","] &= ~stored
    for mark in ".,":
        column.proofs += Counter({mark: int((valid[mark] & ~valid[_OTHER[mark]] & ~stored).sum())})
    both = values.filter(valid["."] & valid[","])
    doubts = both.filter(matching(both, "[.,]"))
    column.doubt = doubts[0].as_py() if len(doubts) else None
    column.values = pc.if_else(number, values, pc.if_else(missing, None, original))
    column.valid, column.unit = valid, unit


def _without_unit(values: Any, missing: NDArray[np.bool_], counts: Any) -> tuple[Any, str]:
    """Drop a unit that every cell has. A few repeated cells, such as doses, stay labels."""
    known = values.filter(~missing)
    if len(known) == 0 or (len(known) <= 10 and counts[~missing].sum() >= 2 * len(known)):
        return values, ""
    first = known[0].as_py()[:60]
    if found := re.fullmatch(rf"[-+]?[0-9][0-9.,{GAPS}]*?\s?({UNITS})", first):
        pattern = rf"([0-9])[{GAPS}]?{re.escape(found[1])}$"
    elif found := re.fullmatch(r"-?([$€£¥])\s?-?[0-9][0-9.,]*", first):
        pattern = f"^(-?)[{found[1]}] ?"
    else:
        return values, ""
    if not matching(known, pattern).all():
        return values, ""
    return pc.replace_substring_regex(values, pattern, r"\1"), found[1]


def _mark_for(
    column: _Column, decimal: str | None, proofs: Counter[str], separator: str | None, commas: bool
) -> str:
    if len(column.proofs) == 1:
        return next(iter(column.proofs))
    if decimal or column.doubt is None:
        return decimal or "."
    if len(proofs) == 1:
        return next(iter(proofs))
    # Semicolons go with decimal commas, so beside them 1.234 is as open as 1,234.
    if not commas and separator != ";" and not proofs:
        return "."
    cell = column.doubt
    raise InputError(
        f"{shown(cell)} in column '{column.name}' may mean {re.sub('[.,]', '', cell)} or "
        f"{cell.replace(',', '.')} (a thousands mark or a decimal mark), and nothing in the file "
        "settles it. Set the decimal mark to point or comma, or save the file as an Excel workbook."
    )


def _finish(column: _Column, mark: str) -> Any:
    values, valid = column.values, column.valid
    number = valid["."] | valid[","]
    # A cell that is a number under one mark only is read that way.
    with_comma = valid[","] if mark == "," else valid[","] & ~valid["."]
    plain = pc.replace_substring(values, ",", "")
    if with_comma.any():
        swapped = pc.replace_substring(pc.replace_substring(values, ".", ""), ",", ".")
        plain = pc.if_else(with_comma, swapped, plain)
    for gap in GAPS:
        if occurs(plain, gap):
            plain = pc.replace_substring(plain, gap, "")
    if number.sum() + values.null_count == len(values):
        numbers = cast(plain)
        if numbers is not None and not are_codes(plain, numbers):
            return narrowed(numbers[column.codes])
    return _text_column(pc.if_else(number, plain, values), column.codes)


def _text_column(values: Any, codes: NDArray[np.intp]) -> Any:
    return pd.array(values.cast(pa.large_string()).take(codes), dtype="str")
