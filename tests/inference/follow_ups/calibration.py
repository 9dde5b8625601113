"""The follow-ups' error rates, as the manual gives them. Run it with `python -m`."""

import numpy as np
from scipy import stats

from core import compare_pairs, compare_spread, estimate_effects

RUNS = 400


def drawn(seed, sizes, d, df=None):
    rng, groups = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    x = rng.normal(size=(len(groups), d))
    return x / np.sqrt(rng.chisquare(df, (len(x), 1)) / df) if df else x, groups


def covers(seed, d, shift, df):
    x, groups = drawn(seed, [30, 30], d, df)
    x[30:, 0] += shift
    # The unit gives the median squared distance of a normal cloud.
    unit = np.sqrt(d * stats.f.median(d, df) / stats.chi2.median(d)) if df else 1
    truth = np.array([shift / unit, shift, *[0] * (d - 1)])
    table = estimate_effects(x, groups, n_bootstrap=499, rng=seed, workers=1).table
    covered = (table["low"] <= truth) & (truth <= table["high"])
    return covered[0], covered[1:].mean()


def false_pair(seed, df):
    table = compare_pairs(*drawn(seed, [30] * 4, 3, df), n_resamples=999, rng=seed, workers=1).table
    return table["pvalue_adjusted"].min() <= 0.05


def false_spread(seed, sizes):
    return compare_spread(*drawn(seed, sizes, 3), n_resamples=499, rng=seed).pvalue <= 0.05


if __name__ == "__main__":
    for function, cases in {
        false_pair: [(None,), (3,)],
        false_spread: [([30, 30],), ([5, 50],)],
        covers: [
            (3, 0, None),
            (3, 1, None),
            (3, 10, None),
            (3, 10, 3),
            (1, 3, None),
            (10, 10, None),
        ],
    }.items():
        for case in cases:
            share = np.mean([function(seed, *case) for seed in range(RUNS)], axis=0)
            print(function.__name__, case, np.round(share, 3), flush=True)
