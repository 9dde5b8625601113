"""Pairing pandas inputs with the data's rows and variables: by their labels, or by position."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..notes import BY_POSITION, Notes, caution, info
from ..numerics.arrays import Integers
from ..text.wording import quoted
from .cloud import Unnamed


def index_of(values: Any) -> pd.Index | None:
    return values.index if isinstance(values, pd.Series | pd.DataFrame) else None


def is_plain(labels: pd.Index) -> bool:
    """0 to n − 1 may be the rows' names, or only their positions, as after `reset_index`."""
    return labels.equals(pd.RangeIndex(len(labels)))


def match_rows(
    rows: pd.Index | None, own: pd.Index | None, values: np.ndarray, what: str
) -> tuple[np.ndarray, Notes]:
    """The `values`, which are under their `own` index, in the order of the data's `rows`."""
    if rows is None or own is None or len(rows) != len(own) or rows.equals(own):
        return values, ()
    wanted, held = _coded_together(rows, own)
    if not (np.isin(wanted, held).all() or np.isin(held, wanted).all()):
        return values, ()  # other labels, which say nothing about the order
    places = _places(wanted, held)
    if places is not None and np.array_equal(values[places], values, equal_nan=True):
        return values, ()
    if not (rows.is_unique and own.is_unique):
        reason, remedy = "labels repeat in an index", "give both an index without repeats"
    elif is_plain(rows) or is_plain(own):
        reason, remedy = "one index is a plain 0 to n − 1", "pass them with .loc[x.index]"
    else:
        text = f"The {what} are in another order than the rows, and were matched by their index."
        return values[places], (info("by-index", text),)
    text = (
        f"The {what} were matched to the rows by position, although their index is in another "
        f"order: as {reason}, it is not clear which was meant. To match by index, {remedy}. To "
        "match by position, pass them with .to_numpy()."
    )
    return values, (caution(BY_POSITION, text),)


def crossed_indexes(given: dict[str, Any]) -> Notes:
    """For rows without an index: labels that disagree with each other about the order."""
    (first, rows), *others = [
        (what, index) for what, values in given.items() if (index := index_of(values)) is not None
    ] or [("", pd.Index([]))]
    return tuple(
        caution(
            BY_POSITION,
            f"The {what} labels have the index of the {first} labels in another order, but the "
            "rows have no index, so both were matched by position. To match by index, pass the "
            "rows as a DataFrame. To match by position, pass the labels with .to_numpy().",
        )
        for what, own in others
        if not own.equals(rows) and _same_labels(rows, own)
    )


def match_names(columns: Sequence[str], own: pd.Index, what: str) -> tuple[list[int] | None, Notes]:
    """Where each of the variables stands among an input's `own` names; None to go by position."""
    names, numbers = list(map(str, own)), list(map(str, range(len(columns))))
    if isinstance(columns, Unnamed) or names == list(columns):
        return None, ()
    found = len(set(columns)) == len(columns) and all(names.count(it) == 1 for it in columns)
    numbered = numbers in (names, list(columns))
    if found and not numbered:
        return [names.index(name) for name in columns], ()
    if numbered and not found:
        return None, ()
    text = (
        f"The {what} has the names {quoted(names)}, but the variables are {quoted(columns)}, so "
        "they were matched by position. To match by name, give it the variables' names in their "
        "order. To match by position, pass it with .to_numpy()."
    )
    return None, (caution(BY_POSITION, text),)


def _coded_together(first: pd.Index, second: pd.Index) -> tuple[Integers, Integers]:
    both = first.to_flat_index().append(second.to_flat_index())
    codes = pd.factorize(both, use_na_sentinel=False)[0]
    return codes[: len(first)], codes[len(first) :]


def _same_labels(first: pd.Index, second: pd.Index) -> bool:
    one, other = _coded_together(first, second)
    return np.array_equal(np.sort(one), np.sort(other))


def _places(wanted: Integers, held: Integers) -> Integers | None:
    """Where each wanted label is held, if that is one place for every label."""
    places = np.full(max(wanted.max(), held.max()) + 1, -1)
    places[held] = np.arange(len(held))
    found = np.count_nonzero(places >= 0) == len(held) and (places[wanted] >= 0).all()
    return places[wanted] if found else None
