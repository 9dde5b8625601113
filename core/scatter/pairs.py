"""Sums over pairs of rows, streamed by row so that the pairs are never stored."""

import math

import numpy as np

from ..numerics.arrays import Floats
from ..runtime.kernel import vector_kernel
from ..runtime.work import Work

MOST_ROWS_FOR_ALL_PAIRS = 10_000
_SAME_ROW = 1e-24  # squared, relative to the squared norm: equal but for rounding
_BLOCK = 512


@vector_kernel
def add_pair_sums(
    rows: Floats, others: Floats, first: int, window: int, squared: bool, blur: float, sums: Floats
) -> None:
    """sums[i] = Σ (row i − other)/distance, or /distance² if `squared`; equal rows are skipped.

    `others` has a column for each row. With a `window`, row i meets only so many of them, from
    column first + i on. Rows within `blur` of each other count as equal.
    """
    d = rows.shape[1]
    weights = np.empty(_BLOCK)
    for i in range(len(rows)):
        touching = blur * blur
        for j in range(d):
            sums[i, j] = 0.0
            touching += _SAME_ROW * rows[i, j] ** 2
        low = first + i if window else 0
        high = low + window if window else others.shape[1]
        for start in range(low, high, _BLOCK):
            width = min(_BLOCK, high - start)
            for k in range(width):
                weights[k] = 0.0
            for j in range(d):
                value, column = rows[i, j], others[j, start:]
                for k in range(width):
                    weights[k] += (value - column[k]) ** 2
            if squared:
                for k in range(width):
                    weights[k] = 1.0 / weights[k] if weights[k] > touching else 0.0
            else:
                for k in range(width):
                    weights[k] = 1.0 / math.sqrt(weights[k]) if weights[k] > touching else 0.0
            for j in range(d):
                value, column, total = rows[i, j], others[j, start:], 0.0
                for k in range(width):
                    total += (value - column[k]) * weights[k]
                sums[i, j] += total


def pair_sums(
    rows: Floats, others: Floats, work: Work, *, squared: bool, window: int = 0, blur: float = 0.0
) -> Floats:
    sums = np.empty(rows.shape)
    columns = np.ascontiguousarray(others.T)

    def chunk(start: int, stop: int) -> None:
        add_pair_sums(rows[start:stop], columns, start, window, squared, blur, sums[start:stop])

    work.fill(chunk, len(rows), pair_seconds(window or len(others), rows.shape[1]))
    return sums


def pair_seconds(pairs: float, d: int) -> float:
    return pairs * (5e-10 + 2e-10 * d)
