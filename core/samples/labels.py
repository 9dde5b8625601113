"""Group and block labels as categories."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Notes
from .ordering import natural_order
from .spellings import LABEL_CASE, check_label_case, label_keys, merged_note

LABEL_ORDER = "label_order"  # the key in a Series' `attrs`
_MOST_ORDERED = 5_000  # more labels name rows, not groups


@dataclass(frozen=True)
class LabelOrder:
    """An order of labels that holds whichever rows are used. It may have more names."""

    shown: tuple[str, ...]

    def places(self, names: Sequence[str]) -> list[int]:
        """The places in `names`, in the order in which those are shown."""
        place = {name: k for k, name in enumerate(names)}
        return [place[name] for name in self.shown if name in place]


@dataclass(frozen=True)
class Labels:
    """`codes[i]` is row i's place in `names`, or -1 for no label.

    The names are in order of first use, on which resampling depends, until they are `arranged`.
    """

    codes: NDArray[np.intp]
    names: tuple[str, ...]
    notes: Notes = ()
    order: LabelOrder | None = None

    @property
    def sizes(self) -> NDArray[np.intp]:
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.names))

    def sizes_among(self, rows: NDArray[np.bool_]) -> NDArray[np.intp]:
        return replace(self, codes=self.codes[rows]).sizes

    def members(self) -> list[NDArray[np.intp]]:
        """The rows with each label, where every row has one."""
        return members(self.codes, len(self.names))

    def meet(self, other: "Labels") -> NDArray[np.intp]:
        """For each label, how many of the `other` labels its rows have."""
        cells = pd.unique(self.codes * len(other.names) + other.codes)
        return np.bincount(cells // len(other.names), minlength=len(self.names))

    def take(self, rows: NDArray[Any]) -> "Labels":
        """The labels of some labelled rows, without the names that no longer occur."""
        codes, used = pd.factorize(self.codes[rows])
        return Labels(
            codes, tuple(self.names[code] for code in used.tolist()), self.notes, self.order
        )

    def arranged(self) -> "Labels":
        """With the names in the order in which they are shown."""
        if self.order is None:
            return self
        places = self.order.places(self.names)
        if places == sorted(places):
            return self
        codes = np.append(np.argsort(places), -1)[self.codes]
        return replace(self, codes=codes, names=tuple(self.names[place] for place in places))

    def led_by(self, first: Sequence[str]) -> "Labels":
        """In an order that was chosen. Any other labels follow in their natural one."""
        chosen = dict.fromkeys(first)
        rest = [name for name in self.names if name not in chosen]
        return replace(self, order=LabelOrder((*chosen, *(natural_order(rest) or rest))))

    def ordered(self, subjects: "Labels | None" = None) -> "Labels":
        """In their natural order, unless one was chosen."""
        if self.order is not None or len(self.names) > _MOST_ORDERED:
            return self
        met = self.names if subjects is None else self._as_met_by(subjects)
        shown = natural_order(met)
        return self if shown is None and met == self.names else self.led_by(shown or met)

    def _as_met_by(self, subjects: "Labels") -> tuple[str, ...]:
        """By the first subject that has them all, since the very first may have missed a visit."""
        known, count = (self.codes >= 0) & (subjects.codes >= 0), max(len(self.names), 1)
        whose, codes = np.divmod(pd.unique((subjects.codes * count + self.codes)[known]), count)
        complete = np.flatnonzero(np.bincount(whose) == count)
        if not len(complete):
            return self.names
        return tuple(self.names[code] for code in codes[whose == complete[0]])

    def settled(self) -> "Labels":
        """Leaving rows out of these changes neither their order nor the sign of an effect."""
        return replace(self, order=LabelOrder(self.arranged().names))


def members(codes: NDArray[np.intp], count: int = 0) -> list[NDArray[np.intp]]:
    """The rows with each code."""
    order, ends = np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=count))
    return [order[start:end] for start, end in pairwise([0, *ends.tolist()])]


def first_rows(codes: NDArray[Any]) -> NDArray[np.intp]:
    """The first row with each code."""
    return np.unique(codes, return_index=True)[1]


def sums_by(codes: NDArray[np.intp], rows: NDArray[Any], count: int) -> NDArray[Any]:
    d = rows.shape[1]
    if d > len(rows):
        cells = (codes[:, None] * d + np.arange(d)).ravel()
        return np.bincount(cells, rows.ravel(), count * d).reshape(count, d)
    sums = np.empty((count, d))
    for j, column in enumerate(rows.T):
        sums[:, j] = np.bincount(codes, column, count)
    return sums


def code_labels(values: Any, what: str = "group", case: str | None = None) -> Labels:
    """Read labels of any type. Outer spaces never matter; case does in short codes, or if kept."""
    if case is None and isinstance(values, pd.Series | pd.DataFrame):
        case = check_label_case(values.attrs.get(LABEL_CASE))
    if isinstance(values, pd.MultiIndex):
        levels = (values.get_level_values(level) for level in range(values.nlevels))
        return reduce(crossed, (code_labels(level, what, case).ordered() for level in levels))
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    elif isinstance(values, np.ndarray) and values.shape[1:] == (1,):
        values = values[:, 0]
    try:
        if not pd.api.types.is_list_like(values, allow_sets=False):
            raise TypeError
        raw_codes, distinct = pd.factorize(pd.Series(values))
    except (TypeError, ValueError):
        raise InputError(
            f"The {what}s must be one label for each row, such as a column of the table."
        ) from None
    if distinct.dtype.kind in "iu":  # such as thousands of subjects' numbers, each spelt one way
        return _in_given_order(Labels(raw_codes, tuple(map(str, distinct.tolist()))), values)

    written = [_as_text(value) for value in distinct]
    keys, notes = label_keys(written, case, what)
    spellings: dict[str, list[str]] = {}
    for text, key in zip(written, keys, strict=True):
        if key:
            spellings.setdefault(key, []).append(text)
    places = {key: place for place, key in enumerate(spellings)}
    recode = np.array([*(places.get(key, -1) for key in keys), -1])  # the last serves the gaps
    names = tuple(texts[0].strip() for texts in spellings.values())
    labels = Labels(recode[raw_codes], names, notes + merged_note(spellings.values(), what))
    return _in_given_order(labels, values)


def _in_given_order(labels: Labels, values: Any) -> Labels:
    if not isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        given = values.attrs.get(LABEL_ORDER) if isinstance(values, pd.Series) else None
        return labels if given is None else labels.led_by(given)
    categories = pd.Categorical(values)
    by_category = labels.codes[np.argsort(categories.codes, kind="stable")]
    names = [labels.names[code] for code in pd.unique(by_category[by_category >= 0])]
    # pandas sorts categories by the alphabet unless it is told otherwise, which is nobody's choice.
    if not categories.ordered and names == sorted(names) and len(names) <= _MOST_ORDERED:
        return labels.led_by(natural_order(names) or names)
    return labels.led_by(names)


def crossed(first: Labels, second: Labels) -> Labels:
    """A label for each combination that occurs."""
    known = (first.codes >= 0) & (second.codes >= 0)
    codes = np.full(len(known), -1, dtype=np.intp)
    codes[known], pairs = pd.factorize((first.codes * len(second.names) + second.codes)[known])
    parts = [divmod(pair, len(second.names)) for pair in pairs.tolist()]
    joined = [f"{first.names[i]} / {second.names[j]}" for i, j in parts]
    if len(set(joined)) < len(joined):  # the labels hold slashes
        joined = [f"({first.names[i]}) / ({second.names[j]})" for i, j in parts]
    order = None
    if first.order or second.order:
        ranks = [{name: k for k, name in enumerate(it.arranged().names)} for it in (first, second)]
        keys = [(ranks[0][first.names[i]], ranks[1][second.names[j]]) for i, j in parts]
        order = LabelOrder(tuple(name for _, name in sorted(zip(keys, joined, strict=True))))
    return Labels(codes, tuple(joined), first.notes + second.notes, order)


def _as_text(value: object) -> str:
    # One missing cell turns a column of whole numbers into floats.
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)
