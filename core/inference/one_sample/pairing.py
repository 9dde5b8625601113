"""Paired columns: which they are, to judge by their names, and their differences."""

import re
from collections.abc import Sequence

import pandas as pd

from ...errors import InputError

Pair = tuple[str, str]  # the later measurement, and the earlier one that is subtracted from it

_LATER = {
    "before": ("after",),
    "pre": ("post",),
    "baseline": ("followup", "follow_up", "follow-up", "follow up", "post", "after", "final"),
    "initial": ("final",),
    "start": ("end",),
    "first": ("second", "last"),
}
_LAST_NUMBER = re.compile(r"(.*?)(?<!\d)(\d{1,9})(\D*)", re.S)


def suggested_pairs(columns: Sequence[str]) -> list[Pair]:
    """In the order of the later columns. Words go first: q1_pre is q1_post's pair, not q2_pre's."""
    earlier = _by_words(columns) or _by_numbers(columns)
    return [(name, earlier[name]) for name in columns if name in earlier]


def _by_words(columns: Sequence[str]) -> dict[str, str]:
    named = {name.lower(): name for name in columns}
    earlier: dict[str, str] = {}
    taken: set[str] = set()
    for text, name in named.items():
        for word in re.finditer("|".join(_LATER), text):
            for other in _LATER[word[0]]:
                later = named.get(text[: word.start()] + other + text[word.end() :])
                if later is not None and not taken & {name, later}:
                    earlier[later] = name
                    taken |= {name, later}
    return earlier


def _by_numbers(columns: Sequence[str]) -> dict[str, str]:
    """Names that differ only in their last number. Three or more of them are a series."""
    series: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for name in columns:
        if parts := _LAST_NUMBER.fullmatch(name.lower()):
            series.setdefault((parts[1], parts[3]), []).append((int(parts[2]), name))
    return {max(both)[1]: min(both)[1] for both in series.values() if len(both) == 2}


def paired_differences(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Each column of `first` less the column in the same place of `second`."""
    if first.shape[1] != second.shape[1] or not first.shape[1]:
        raise InputError(
            f"Pairs need as many columns on each side, not {first.shape[1]} and {second.shape[1]}."
        )
    names = [f"{a} − {b}" for a, b in zip(first.columns, second.columns, strict=True)]
    return pd.DataFrame(first.to_numpy() - second.to_numpy(), first.index, names)
