"""Rows of means, totals and the like among the data. Their numbers must bear the label out."""

import re
import warnings
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ...numerics.arrays import Floats
from ..cells import matching

Rows = NDArray[np.intp]
_MEANS = "means?|averages?|avg|mittelwert|moyenne|media|promedio"
_SUMS = "(?:grand |sub-? ?)?(?:totals?|totaux|totale|sum|summe|gesamt)"
_OTHERS = (
    r"median|s\.?d\.?|s\.?e\.?m?\.?|std?\.? ?(?:dev|err)\.?|std|standard (?:deviation|error)"
    r"|var|variance|min|minimum|max|maximum|n|count|cv|range"
)
# "Mean", "Mean of north", "north total"
_LABEL = (
    rf"(?i)^(?:(?:{_MEANS}|{_SUMS}|{_OTHERS})(?:[ :(].*)?|.*[ (](?:{_MEANS}|{_SUMS}|sd|se)\)?:?)$"
)
_PLAINLY = re.compile(rf"(?i)(?:{_MEANS}|{_SUMS}):?")
_STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "mean": lambda x: np.nanmean(x, 0),
    "sum": lambda x: np.nansum(x, 0),
    "sd": lambda x: np.nanstd(x, 0, ddof=1),
    "sd of a population": lambda x: np.nanstd(x, 0),
    "se": lambda x: np.nanstd(x, 0, ddof=1) / np.sqrt(np.isfinite(x).sum(0)),
    "variance": lambda x: np.nanvar(x, 0, ddof=1),
    "median": lambda x: np.nanmedian(x, 0),
    "min": lambda x: np.nanmin(x, 0),
    "max": lambda x: np.nanmax(x, 0),
    "count": lambda x: np.isfinite(x).sum(0).astype(float),
}
_COMPUTED = ("mean", "sum", "sd", "sd of a population", "se")  # a case hardly equals these
_FIRST_LOOK, _MOST_COLUMNS, _MOST_RUNS, _LONGEST_RUN = 2000, 20, 500, 12
_BY_CHANCE = 1e-3


def summary_rows(frame: pd.DataFrame, after_blank: NDArray[np.bool_]) -> tuple[Rows, Rows]:
    """The rows that summarise others, and those that only say so."""
    numeric = [name for name, dtype in frame.dtypes.items() if dtype.kind in "if"]
    texts = [name for name, dtype in frame.dtypes.items() if dtype.kind not in "if"]
    nothing = np.empty(0, np.intp)
    if not numeric or len(frame) < 4:
        return nothing, nothing
    labels = [pa.array(frame[name]) for name in texts[:_MOST_COLUMNS]]
    # A large file without such rows near either end is spared the search.
    for end in (slice(None, _FIRST_LOOK), slice(-_FIRST_LOOK, None)):
        named, bare = _suspects([column[end] for column in labels], after_blank[end])
        if named.any() or bare.any():
            break
    else:
        return nothing, nothing
    named, bare = _suspects(labels, after_blank)
    if 3 * named.sum() > 2 * len(frame):  # a table of summaries, which are then the data
        return nothing, nothing
    values = frame[numeric[:_MOST_COLUMNS]].to_numpy(dtype=np.float64)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = _confirmed(values, named, bare, after_blank)
    claimed = [
        row
        for row in np.flatnonzero(named & ~found)[:_MOST_RUNS]
        if any(_PLAINLY.fullmatch(column[row].as_py() or "") for column in labels)
    ]
    rare = 5 * len(claimed) <= len(frame)
    return np.flatnonzero(found), np.array(claimed if rare else [], np.intp)


def mean_like_rows(frame: pd.DataFrame) -> list[int]:
    """Rows near the end of a group that equal its mean, under a label in any language."""
    numeric = [name for name, dtype in frame.dtypes.items() if dtype.kind in "if"][:_MOST_COLUMNS]
    if len(numeric) < 2 or len(frame) > _FIRST_LOOK:
        return []
    runs = {(0, len(frame))}
    for name in [name for name, dtype in frame.dtypes.items() if dtype.kind not in "if"][:3]:
        cuts = np.flatnonzero(np.diff(pd.factorize(frame[name])[0], prepend=-2, append=-2))
        runs |= set(pairwise(cuts.tolist())) if len(cuts) <= 50 else set()
    tried = [(start, row) for start, end in runs for row in range(max(start + 4, end - 3), end)]
    values = frame[numeric].to_numpy(dtype=np.float64)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        rarely = _BY_CHANCE / max(10, len(tried))
        return sorted(
            {r for start, r in tried if _agrees(values[r], values[start:r], ("mean",), rarely)}
        )


def _suspects(
    labels: list[pa.Array], after_blank: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The rows labelled as summaries, and those that have no label at all."""
    named, bare = np.zeros(len(after_blank), bool), np.ones(len(after_blank), bool)
    for column in labels:
        named |= matching(column, _LABEL)
        bare &= np.asarray(column.is_null())
    if not labels:  # only a blank row sets them off
        bare = np.convolve(after_blank, np.ones(6))[: len(bare)] > 0
    return named, bare


def _confirmed(
    values: Floats, named: NDArray[np.bool_], bare: NDArray[np.bool_], set_off: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    found = np.zeros(len(values), bool)
    edges = np.flatnonzero(np.diff(named | bare, prepend=False, append=False))
    start = 0  # of the rows since the last summary
    for first, end in edges.reshape(-1, 2)[:_MOST_RUNS]:
        run = np.arange(first, min(end, first + _LONGEST_RUN))
        blank = np.flatnonzero(set_off[start:first])
        blocks = [values[start:first], *(values[start + at : first] for at in blank[-1:])]
        if start and end == len(values):
            blocks.append(values[:first][~found[:first]])
        blocks = [block for block in blocks if len(block) > 1]
        # An unlabelled sum right under the data is kept, and the table points it out.
        unlabelled = _COMPUTED if set_off[first] else ("mean",)
        if any(
            _agrees(
                values[row], block, *((_COMPUTED, 1) if named[row] else (unlabelled, _BY_CHANCE))
            )
            for row in run
            for block in blocks
        ):
            for row in run:
                found[row] = named[row] or any(
                    _agrees(values[row], block, tuple(_STATISTICS), 1) for block in blocks
                )
            start = run[found[run]][-1] + 1
    return found


def _agrees(row: Floats, block: Floats, statistics: tuple[str, ...], rarely: float) -> bool:
    """Whether the row is a statistic of the block, as far as its digits go.

    An ordinary row must agree as closely with a chance below `rarely`.
    """
    filled = np.isfinite(row)
    if not filled.any():
        return False
    row, block = row[filled], block[:, filled]
    digits = [int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in row.tolist()]
    slack = 0.51 * 10.0 ** np.minimum(digits, 0) + 1e-9 * np.abs(row)
    chance = np.fmin(1, 2 * slack / np.nanstd(block, 0))
    for name in statistics:
        close = np.abs(_STATISTICS[name](block) - row) <= slack
        if 3 * close.sum() >= 2 * len(row):
            far = name == "sum" and len(block) > 2 and close.sum() > 1
            if far or chance[close].prod() < rarely:
                return True
    return False
