"""Columns of numbers that would stop an analysis: too many gaps, or nothing of their own."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats
from ..samples.labels import Labels
from ..samples.unknown import unknown_rows
from ..text.wording import quoted

_FEWEST_ROWS = 8  # with fewer, columns agree by chance
_FIRST_LOOK = 500  # rows that clear most columns cheaply
_EXACT = 1e-9

# What follows the name of a column that is passed over: a verb, and the rest.
Why = tuple[Literal["seems", "has", "is", "is a copy"], str]
PLURALS = {"seems": "seem", "has": "have", "is": "are", "is a copy": "are copies"}
KNOWN_ROWS_AGREE: Why = "has", "the same value in every row whose group is known"


def unusable(columns: dict[str, Floats], groups: Labels | None) -> dict[str, Why]:
    """The columns to pass over. One always remains."""
    found = _gappy(columns, groups)
    kept = {name: values for name, values in columns.items() if name not in found}
    if len(kept) < 2:
        return found
    complete = np.ones(len(next(iter(kept.values()))), bool)
    for values in kept.values():
        complete &= np.isfinite(values)
    if groups is not None:
        complete &= groups.codes >= 0
    if complete.sum() < _FEWEST_ROWS:
        return found
    if not complete.all():
        kept = {name: values[complete] for name, values in kept.items()}
    flat = _flat(kept, None if groups is None else groups.codes[complete])
    if len(flat) == len(kept):
        return found
    if groups is not None:
        unknown = unknown_rows(groups)[0]
        for name in flat:
            if only_new_differ(columns[name][complete & ~unknown], columns[name][unknown]):
                flat[name] = KNOWN_ROWS_AGREE
    kept = {name: values for name, values in kept.items() if name not in flat}
    with np.errstate(all="ignore"):
        return found | flat | _copies(kept)


def only_new_differ(known: Floats, new: Floats) -> bool:
    """Whether the known values are all one, and some new value is another. Gaps do not count."""
    usual = np.unique(known[~np.isnan(known)])
    return len(usual) == 1 and bool((new[~np.isnan(new)] != usual).any())


def _gappy(columns: dict[str, Floats], groups: Labels | None) -> dict[str, Why]:
    """Takes the fullest columns first, and each further one only if enough rows are left."""
    gaps = {name: int(np.isnan(values).sum()) for name, values in columns.items()}
    if not any(gaps.values()):
        return {}
    first, *others = sorted(gaps, key=gaps.__getitem__)
    complete = ~np.isnan(columns[first])
    most, found = int(complete.sum()), dict[str, Why]()
    for name in filter(gaps.__getitem__, others):
        left = complete & ~np.isnan(columns[name])
        if groups is not None and (lost := _emptied(groups, complete, left)):
            found[name] = "has", f"gaps that would remove every row of {quoted(lost)}"
        elif 2 * (len(left) - gaps[name]) < most:
            found[name] = "is", "empty in most rows"
        elif 4 * left.sum() < most:
            found[name] = "has", "gaps that, with those of the others, would remove most rows"
        else:
            complete = left
    return found


def _emptied(groups: Labels, before: NDArray[np.bool_], after: NDArray[np.bool_]) -> list[str]:
    had, has = groups.sizes_among(before), groups.sizes_among(after)
    # A stray row or two is not worth a variable, unless nothing would be left to compare.
    least = 3 if np.count_nonzero(has) > 1 else 1
    return [groups.names[code] for code in np.flatnonzero((had >= least) & (has == 0))]


def _flat(columns: dict[str, Floats], codes: NDArray[np.intp] | None) -> dict[str, Why]:
    leader = None  # for each row, the first row of its group
    if codes is not None:
        _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
        leader = firsts[places] if 2 * len(firsts) <= len(codes) else None
    found: dict[str, Why] = {}
    for name, values in columns.items():
        if values[0] == values[-1] and (values == values[0]).all():
            found[name] = "has", "the same value in every row"
        elif leader is not None and all(
            (values[:rows] == values[leader[:rows]]).all() for rows in (_FIRST_LOOK, None)
        ):
            found[name] = "has", "only one value within each group"
    return found


def _shape(values: Floats) -> Floats:
    """The same for any change of unit, origin or sign."""
    moved = values - values[0]
    return np.asarray(moved / (moved[np.argmax(moved != 0)] or 1.0))


def _copies(columns: dict[str, Floats]) -> dict[str, Why]:
    seen: dict[bytes, str] = {}
    found: dict[str, Why] = {}
    for name, values in columns.items():
        start = (_shape(values[:_FIRST_LOOK]) + 0.0).astype(np.float32).tobytes()
        other = seen.setdefault(start, name)
        if other == name:
            continue
        if np.array_equal(values, columns[other]):
            found[name] = "is a copy", f"of {quoted([other])}"
        elif np.allclose(_shape(values), _shape(columns[other]), _EXACT, _EXACT):
            found[name] = "is", f"{quoted([other])} on another scale"
    return found
