"""Scores of spread that need no centre: the ranks of the distances between rows of one group.

Distances to an estimated centre all share its error, which in skewed data passes for spread. The
distance between two rows has the same law in a group of any size, wherever its centre lies. The
scores are jackknife pseudo-values of the mean rank, and are our own (docs/methods.md).
"""

import numpy as np

from ...numerics.arrays import Floats, Integers, row_norms
from ...numerics.ranks import midranks

FEWEST_CASES = 3  # in a pool: one pair cannot show its own error
MOST_PAIRS = 200_000  # beyond that, each case meets only some of the others
_FEWEST_STEPS = 4
_HIGHEST = 0.75  # longer distances count alike, as an outlier is in many of them
_NO_PART = 0.05  # of a rank's variance; in normal rows, a case's part is about a fifth
_CELLS_AT_ONCE = 1_000_000
DECIMALS = 8  # of a whitened distance, so that rounding error breaks no tie


def pair_scores(points: Floats, cases: Integers, pools: Integers, strata: Integers) -> Floats:
    """A score for each case, as if independent and of one variance where the spreads are equal.

    `cases` has the case of each whitened row, `pools` the pool of each case, and `strata` the
    stratum of each pool. Cases are paired within pools, and pools are compared within strata.
    """
    sizes, lengths = np.bincount(pools), row_norms(points).round(DECIMALS)
    first, second = _pairs(pools, np.bincount(cases, lengths).astype(float))
    if not len(first):
        return np.zeros(len(pools))
    ranks = _mean_ranks(points, cases, np.lexsort((lengths, cases)), first, second)
    both, count = np.concatenate([first, second]), len(pools)
    partners = np.bincount(both, minlength=count)
    own = np.bincount(both, np.tile(ranks, 2), count) / partners.clip(1)
    paired, stratum = partners > 0, strata[pools]

    def usual(weights: Floats) -> Floats:
        totals = np.bincount(stratum, weights).clip(1e-300)
        return (np.bincount(stratum, weights * own) / totals)[stratum]

    # A rank is a part for each of its two cases, and a rest that only many partners average out.
    middle = usual(paired * 1.0)
    total = np.mean((ranks - middle[first]) ** 2)
    if total < 1e-18:
        return np.zeros(count)
    shares = 1 / partners[paired]
    excess = np.sum((own - middle)[paired] ** 2 - total * shares)
    part = np.clip(excess / np.sum(1 - shares), 0, total / 2)
    rest = total - 2 * part
    between = paired / np.sqrt(4 * part + 2 * rest / partners.clip(1))
    inside = 1 / np.sqrt(4 * part + 4 * rest / (partners - 1).clip(1))

    means, n = (np.bincount(pools, own) / sizes)[pools], sizes[pools]
    jackknifed = 2 * (own - means) * (n - 1) / (n - 2).clip(1)
    apart, jackknifed = between * (means - usual(between)), inside * jackknifed
    shown, due = jackknifed @ jackknifed, paired.sum() - apart @ apart
    if part < _NO_PART * total and 1e-12 < shown < due:
        # All rows are about as far out, as in two equal clumps, and there the jackknife is erratic.
        jackknifed *= np.sqrt(due / shown)
    return apart + jackknifed


def _pairs(pools: Integers, keys: Floats) -> tuple[Integers, Integers]:
    """The cases of a pool sit in a ring, and each meets the next few: all, if there is room.

    Their seats are drawn after sorting by `keys`, so that the rows' order does not matter.
    """
    count, sizes = len(pools), np.bincount(pools)
    seated = np.argsort(keys, kind="stable")[np.random.default_rng(0).permutation(count)]
    seated = seated[np.argsort(pools[seated], kind="stable")]
    size, start = np.repeat(sizes, sizes), np.repeat(np.cumsum(sizes) - sizes, sizes)
    seat = np.arange(count) - start
    # In a ring of even size, opposite cases would meet twice.
    steps = np.minimum((size - (2 * seat >= size)) // 2, max(_FEWEST_STEPS, MOST_PAIRS // count))
    at, step = _repeated(steps * (size >= FEWEST_CASES))
    return seated[at], seated[start[at] + (seat[at] + step + 1) % size[at]]


def _mean_ranks(
    points: Floats, cases: Integers, rows: Integers, first: Integers, second: Integers
) -> Floats:
    """For each pair of cases, over pairs of their `rows`, which are in the order of the cases."""
    sizes = np.bincount(cases)
    starts, every = np.cumsum(sizes) - sizes, sizes[first] * sizes[second]
    counts = np.minimum(every, max(_FEWEST_STEPS**2, MOST_PAIRS // len(first)))
    pair, which = _repeated(counts)
    if (some := (counts < every)[pair]).any():
        which[some] = np.random.default_rng(0).integers(every[pair[some]])
    i, j = np.divmod(which, sizes[second][pair])
    i, j = rows[starts[first][pair] + i], rows[starts[second][pair] + j]
    step = max(1, _CELLS_AT_ONCE // points.shape[1])
    parts = [slice(k, k + step) for k in range(0, len(i), step)]
    distances = np.concatenate([row_norms(points[i[it]] - points[j[it]]) for it in parts])
    ranks = (midranks(distances.round(DECIMALS)) - 0.5) / len(distances)
    return np.bincount(pair, np.minimum(ranks, _HIGHEST)) / counts


def _repeated(counts: Integers) -> tuple[Integers, Integers]:
    """Each position so many times, and beside it 0, 1, 2 and so on."""
    at = np.repeat(np.arange(len(counts)), counts)
    return at, np.arange(len(at)) - (np.cumsum(counts) - counts)[at]
