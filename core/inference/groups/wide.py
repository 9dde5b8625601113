"""Q-wide: each variable's rank sum, squared, over an unbiased estimate of its variance.

It is Chen and Qin's statistic on the signs of the differences between a group's rows and the rest.
Each product of two such signs from four different rows has mean zero whatever the spreads, and
needs no estimated scale, whose small bias would add up over thousands of variables.
"""

import numpy as np

from ... import citations
from ...errors import InputError
from ...methods import COORDINATEWISE
from ...numerics.arrays import Floats, Integers
from ...runtime.kernel import vector_kernel
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ..record import GroupTest
from ..resampling.engine import Prepared
from ..resampling.schemes import Relabellings

_LANES = 64  # permutations that advance side by side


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


def prepare(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Prepared:
    ranked = np.argsort(cloud.values.T, axis=1).astype(np.int32, order="C")
    run_ends = np.ones(ranked.shape, bool)
    run_ends[:, :-1] = np.diff(np.take_along_axis(cloud.values.T, ranked, axis=1)) > 0
    if not cloud.scale.any():
        raise InputError("Every variable is constant, so there is nothing to test. Choose others.")
    sizes = labels.sizes.tolist()
    tested = range(1 if len(sizes) == 2 else len(sizes))  # of two, the second says the same
    lanes = min(_LANES, max(1, 2_000_000 // cloud.n))

    def resample(orders: Integers) -> Floats:
        values = np.empty(len(orders))
        for first in range(0, len(orders), lanes):
            some = orders[first : first + lanes]
            sums = np.zeros((2, len(some)))
            for group in tested:
                members = np.zeros((cloud.n, len(some)))
                rows = some[:, labels.bounds[group] : labels.bounds[group + 1]]
                members[rows, np.arange(len(some))[:, None]] = 1.0
                _add_placements(ranked, run_ends, members, sizes[group], sums)
            values[first : first + lanes] = sums[0] / np.maximum(sums[1], 1e-9)
        return values

    value = float(resample(labels.observed[None])[0])
    # Chunks of fewer permutations than lanes would lose most of the speed.
    seconds = min(len(tested) * _seconds_each(cloud.n, cloud.d), max(3e-4, 1e-10 * ranked.size))
    return Prepared(value, resample, seconds, cells_each=cloud.n)


def _seconds_each(n: int, d: int) -> float:
    return n * (1.5e-8 + 5e-10 * d)


Q_WIDE = GroupTest(
    key="Q-wide",
    label="Q-wide: few rows, many variables",
    summary="Adds up the evidence in each variable's ranks. For any number of variables, and "
    "for unequal spread.",
    citation=citations.CHEN_QIN,
    invariances=COORDINATEWISE,
    cost=lambda n, d: 3e-4 + 1.5e-7 * n * d,
    needs_full_rank=False,
    most_variables=Limits.file_columns,
    prepare=prepare,
    resample_cost=_seconds_each,
    lawless="these ranks",
    suits_few_rows=True,
    allows_unequal_spread=True,
    centre=("coordinate-median", None),
)
