"""Whether a labelled column of a Stata, SPSS or SAS file is read as its labels or its codes."""

import re
from collections import Counter
from typing import Any

import pandas as pd

from ...text.wording import listing, quoted
from ..cells import is_number, is_numeric
from ..kinds import ColumnKind, ValueLabels

_RATING = re.compile(
    r"(?i)\b(?:(?:dis)?agree|(?:dis|un)?satisfied|never|rarely|sometimes|often|always|not at all"
    r"|somewhat|very|strongly|slightly|extremely|poor|excellent|mild|moderate|severe)\b"
)
_NO_ANSWER = re.compile(
    r"(?i)refus|don.?t know|do not know|no answer|not applicable|missing|unknown|^(?:n/?a|dk)$"
)


def with_value_labels(
    frame: pd.DataFrame, value_labels: dict[str, dict[Any, str]], measures: dict[str, str]
) -> tuple[pd.DataFrame, dict[str, ValueLabels], list[str]]:
    """The frame; the labels of the columns in which every code has one; and notes."""
    uses = Counter(tuple(labels.items()) for labels in value_labels.values())
    complete, replaced, scales, partial, no_answers = {}, [], [], [], []
    for name, labels in value_labels.items():
        if name not in frame:
            continue
        used = {code: labels.get(code) for code in frame[name].dropna().unique()}
        named = {code: label for code, label in used.items() if label is not None}
        if not named:
            continue
        numeric = frame[name].dtype.kind in "iuf"
        # A scale labelled only at its ends, or an age with 99 for "refused", is still numbers.
        if len(named) < len(used):
            partial.append(name)
            continue
        if numeric:
            complete[name] = {float(code): label for code, label in sorted(named.items())}
        shared = uses[tuple(labels.items())] > 1
        if numeric and _is_scale(ColumnKind(name, frame[name]), labels, measures.get(name), shared):
            scales.append(name)
            no_answers += [
                f"{code:g} in {quoted([name])} is {quoted([label])}"
                for code, label in named.items()
                if _NO_ANSWER.search(label)
            ]
        else:
            frame[name] = frame[name].map(labels)
            replaced.append(name)
    notes = []
    if replaced:
        notes.append(f"Value labels took the place of the codes in {quoted(replaced)}.")
    if partial:
        notes.append(
            f"Only some values in {quoted(partial)} have labels, so the numbers were kept. "
            "Exclude the rows whose codes mean missing."
        )
    if scales:
        notes.append(
            f"The labelled values in {quoted(scales)} look like ratings or amounts, so the numbers "
            "were kept. If such a column is the group, its labels name the groups."
        )
    if no_answers:
        notes.append(
            f"The code {listing(no_answers)}. Such codes count as numbers until you declare them "
            "missing or exclude their rows."
        )
    return frame, complete, notes


def _is_scale(kind: ColumnKind, labels: dict[Any, str], measure: str | None, shared: bool) -> bool:
    texts = [label.strip() for label in labels.values()]
    if all(map(is_number, texts)):  # the labels are the amounts, whatever their codes
        return False
    spelt = sum(
        is_numeric(text) and isinstance(code, int | float) and text.startswith(f"{code:g}")
        for code, text in zip(labels, texts, strict=True)
    )
    if 2 * spelt > len(texts):  # 41, 42, 43+
        return True
    if len(texts) < 3 or kind.named_as_group or kind.named_as_design:
        return False
    rated = sum(bool(_RATING.search(text)) for text in texts) > 1
    return shared or rated or measure in ("scale", "ordinal")
