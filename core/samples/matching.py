"""Pairing pandas inputs with the data's rows and variables: by their labels, or by position."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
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
    raise InputError(
        f"The index of the {what} is in another order than that of the rows, and as {reason}, it "
        f"is not clear which was meant. To match by index, {remedy}. To match by position, pass "
        "them with .to_numpy()."
    )


def require_one_order(given: dict[str, Any]) -> None:
    """For rows without an index, whose labels may disagree with each other about the order."""
    indexes = [(what, it) for what, values in given.items() if (it := index_of(values)) is not None]
    for (first, rows), (what, own) in pairwise(indexes):
        if not own.equals(rows) and _same_labels(rows, own):
            raise InputError(
                f"The {what} labels have the index of the {first} labels in another order, and the "
                "rows have none. To match by index, pass the rows as a DataFrame. To match by "
                "position, pass the labels with .to_numpy()."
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
    unlike = f"The {what} has the names {quoted(names)}, but the variables are {quoted(columns)}"
    remedies = (
        "To match by name, give it the variables' names in their order. To match by position, pass "
        "it with .to_numpy()."
    )
    if any(name in columns and name != column for name, column in zip_longest(names, columns)):
        raise InputError(f"{unlike}. {remedies}")
    return None, (caution(BY_POSITION, f"{unlike}, so they were matched by position. {remedies}"),)


def lacks(table: str, columns: list[str]) -> InputError:
    return InputError(
        f"{table} has no column {quoted(columns, 12, 'or')}.",
        advice="Give it every variable under the same name, or classify without such variables.",
        columns=columns,
    )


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
