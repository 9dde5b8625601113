"""Q-wide: each variable's rank sum, squared, over an unbiased estimate of its variance.

It is Chen and Qin's statistic on the signs of the differences between a group's rows and the rest.
Each product of two such signs from four different rows has mean zero whatever the spreads, and
needs no estimated scale, whose small bias would add up over thousands of variables.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ... import citations
from ...errors import InputError
from ...methods import COORDINATEWISE
from ...numerics.arrays import Floats, Integers
from ...numerics.ranks import midranks
from ...runtime.kernel import vector_kernel
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ..record import GroupTest
from ..resampling.engine import Statistic
from ..resampling.schemes import Relabellings

MOST_ROWS_FOR_PAIRS = 2_000
_LANES = 64  # permutations that advance side by side
_Sums = Callable[[Integers], Floats]  # from some orders, the numerators and the denominators


@vector_kernel
def _add_placements(
    ranked: Integers, run_ends: Integers, members: Floats, size: int, sums: Floats
) -> None:
    """members[row, lane] is 1 within the group. With A the signs of its rows less the others', add
    (ΣA)² to sums[0], and the part of that from pairs which share a row to sums[1]."""
    d, n = ranked.shape
    lanes, rest = members.shape[1], n - size
    below, total, shared, tied = np.empty(lanes), np.empty(lanes), np.empty(lanes), np.empty(lanes)
    for j in range(d):
        for b in range(lanes):
            below[b] = total[b] = shared[b] = tied[b] = 0.0
        start = 0
        for i in range(n):
            row = members[ranked[j, i]]
            if not run_ends[j, i]:
                for b in range(lanes):
                    tied[b] += row[b]
                continue
            for b in range(lanes):
                own = tied[b] + row[b]
                others = i + 1 - start - own
                lead = 2 * (start - below[b]) + others - rest
                lag = 2 * below[b] + own - size
                total[b] += own * lead
                shared[b] += own * lead * lead + others * (lag * lag + own)
                below[b] += own
                tied[b] = 0.0
            start = i + 1
        for b in range(lanes):
            sums[0, b] += total[b] * total[b] / size
            sums[1, b] += (shared[b] - size * rest) / size


@vector_kernel
def _fill_shared(ranks: Floats, ties: Floats, start: int, shared: Floats) -> None:
    """Some rows of the matrix whose sum over a group's pairs is what `_add_placements` gives."""
    n, d = ranks.shape
    for i in range(start, start + len(shared)):
        for k in range(i):
            total = 0.0
            for j in range(d):
                gap = abs(ranks[i, j] - ranks[k, j])
                total += n + 1 - 4 * gap if gap else n - ties[i, j]
            shared[i - start, k] = total


@vector_kernel
def _add_pairs(pairs: Floats, orders: Integers, bounds: Integers, sums: Floats) -> None:
    for b in range(len(orders)):
        for group in range(len(bounds) - 1):
            members = orders[b, bounds[group] : bounds[group + 1]]
            squares = shared = 0.0
            for place in range(len(members)):
                row = pairs[members[place]]
                squares += row[members[place], 0] / 2
                shared += row[members[place], 1] / 2
                for other in members[:place]:
                    squares += row[other, 0]
                    shared += row[other, 1]
            sums[0, b] += squares / len(members)
            sums[1, b] += shared / len(members)


def _by_pairs(cloud: Cloud, bounds: Integers, work: Work) -> _Sums:
    """Both sums are quadratic in a group's members, so the variables can be added up beforehand."""
    n, d = cloud.values.shape
    ranks = midranks(np.ascontiguousarray(cloud.values.T), tolerance=0)
    places = (2 * ranks).astype(np.intp) + (2 * n + 1) * np.arange(d)[:, None]
    ties = np.ascontiguousarray(np.bincount(places.ravel())[places].T, float)
    ranks, shared = np.ascontiguousarray(ranks.T) - (n + 1) / 2, np.zeros((n, n))

    def fill(start: int, stop: int) -> None:
        _fill_shared(ranks, ties, start, shared[start:stop])

    work.fill(fill, n, 3e-10 * n * d)
    squares = 4 * ranks @ ranks.T
    pairs = np.stack([squares, shared + shared.T + np.diag(squares.diagonal())], axis=-1)

    def sums(orders: Integers) -> Floats:
        found = np.zeros((2, len(orders)))
        _add_pairs(pairs, orders, bounds, found)
        return found

    return sums


def _by_placements(cloud: Cloud, bounds: Integers) -> _Sums:
    ranked = np.argsort(cloud.values.T, axis=1).astype(np.int32, order="C")
    run_ends = np.ones(ranked.shape, bool)
    run_ends[:, :-1] = np.diff(np.take_along_axis(cloud.values.T, ranked, axis=1)) > 0

    def sums(orders: Integers) -> Floats:
        parts = np.array_split(orders, -(-len(orders) // _LANES))
        found = [np.zeros((2, len(some))) for some in parts]
        for some, total in zip(parts, found, strict=True):
            for low, high in pairwise(bounds.tolist()):
                members = np.zeros((cloud.n, len(some)))
                members[some[:, low:high], np.arange(len(some))[:, None]] = 1.0
                _add_placements(ranked, run_ends, members, high - low, total)
        return np.hstack(found)

    return sums


def prepare(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    if not cloud.scale.any():
        raise InputError("Every variable is constant, so there is nothing to test. Choose others.")
    bounds = labels.bounds[:2] if len(labels.sizes) == 2 else labels.bounds  # both say the same
    seconds = _seconds_each(cloud.n, cloud.d)
    if cloud.n <= MOST_ROWS_FOR_PAIRS:
        sums = _by_pairs(cloud, bounds, work)
    else:  # a chunk should hold permutations enough for the vector units
        sums, seconds = _by_placements(cloud, bounds), min((len(bounds) - 1) * seconds, 2.5e-3)

    def resample(orders: Integers) -> Floats:
        squares, shared = sums(orders)
        return squares / np.maximum(shared, 1e-9)

    return Statistic(
        float(resample(labels.observed[None])[0]), resample, seconds, cells_each=cloud.n
    )


def _seconds_each(n: int, d: int) -> float:
    if n <= MOST_ROWS_FOR_PAIRS:
        return n * (1e-8 + 2e-10 * n * (1 + n / 400))  # the pairs outgrow the processor's cache
    return n * (3e-8 + 5e-9 * d)


def _preparing_seconds(n: int, d: int) -> float:
    pairs = n * n * (3e-8 + 3e-10 * d) if n <= MOST_ROWS_FOR_PAIRS else 0.0
    return 3e-4 + 3e-7 * n * d + pairs


Q_WIDE = GroupTest(
    key="Q-wide",
    label="Q-wide: few rows, many variables",
    summary="Adds up the evidence in each variable's ranks. For any number of variables, and "
    "for unequal spread.",
    citation=citations.CHEN_QIN,
    invariances=COORDINATEWISE,
    cost=_preparing_seconds,
    needs_full_rank=False,
    most_variables=Limits.file_columns,
    prepare=prepare,
    resample_cost=_seconds_each,
    why_no_law="these ranks",
    allows_unequal_spread=True,
    centre=("coordinate-median", None),
)
