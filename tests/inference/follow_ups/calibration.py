"""The follow-ups' error rates, as the manual gives them. Run it with `python -m`."""

import sys
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Plan:
    """`cells[block][group]` counts cases. A case is a row, or a subject with so many `repeats`."""

    cells: list[list[int]]
    d: int = 3
    spreads: tuple[float, ...] = (1, 1, 1)
    law: str = "normal"  # or t3, ratings, counts or binary
    repeats: tuple[int, ...] = ()  # the subjects take these numbers of rows in turn
    shift: float = 1.0  # of the second group, in the first variable

    def sample(self, seed, alike=False):
        """The rows, their groups and the other labels. `alike` makes the spreads equal."""
        rng, cells = np.random.default_rng(seed), np.array(self.cells)
        blocks, groups = np.divmod(np.repeat(np.arange(cells.size), cells.ravel()), cells.shape[1])
        rows = np.resize(self.repeats or 1, len(groups))
        case = np.repeat(np.arange(len(groups)), rows)
        x = rng.normal(size=(len(case), self.d))
        if self.repeats:
            x += rng.normal(size=(len(groups), self.d))[case]
        if self.law == "t3":
            x /= np.sqrt(rng.chisquare(3, (len(x), 1)) / 3)
        blocks, groups = blocks[case], groups[case]
        if not alike:
            x *= np.array(self.spreads)[groups, None]
        if not (alike and self.law in RECORDED):  # there a shift changes the spread too
            x[groups == 1, 0] += self.shift
        if len(cells) > 1:
            x += self._block_spread * rng.normal(size=(len(cells), self.d))[blocks]
        labels = {"blocks": blocks if len(cells) > 1 else None}
        labels["subjects"] = case if self.repeats else None
        return RECORDED.get(self.law, np.asarray)(x), groups, labels

    @property
    def _block_spread(self):
        return 0 if len(self.cells) == 1 else 1 if self.law in RECORDED else 3

    def truth(self):
        """The distance where it is known, and the difference of the means in each variable."""
        if self.law in RECORDED:
            z = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)[:, None]
            a, b = (z * np.hypot(spread, self._block_spread) for spread in self.spreads[:2])
            b = b + self.shift * (np.arange(self.d) == 0)
            return np.array([np.nan, *np.mean(RECORDED[self.law](b) - RECORDED[self.law](a), 0)])
        known = self.law == "normal" and not self.repeats and len(set(self.spreads)) == 1
        return np.array([self.shift if known else np.nan, self.shift, *[0] * (self.d - 1)])


RECORDED = {
    "ratings": lambda x: np.clip(np.round(3 + 0.7 * x), 1, 5),
    "counts": lambda x: np.floor(np.exp(x - 0.5)),
    "binary": lambda x: (x > 0.8) * 1.0,
}
SITES = [[16, 4], [10, 10], [4, 16]]
PLANS = {
    "12 pairs": Plan([[1, 1]] * 12),
    "6 pairs, one variable": Plan([[1, 1]] * 6, d=1),
    "12 pairs, t3, spreads 2 and 1": Plan([[1, 1]] * 12, law="t3", spreads=(2, 1)),
    "3 groups in 15 blocks, with gaps": Plan([[1, 1, 1], [1, 1, 0], [0, 1, 1]] * 5),
    "3 groups in 8 blocks, one variable, t3": Plan([[1, 1, 1]] * 8, d=1, law="t3"),
    "3 unbalanced sites": Plan(SITES),
    "3 unbalanced sites, t3": Plan(SITES, law="t3"),
    "2 sites, 10 and 40 rows, spreads 3 and 1": Plan([[5, 20]] * 2, spreads=(3, 1)),
    "5 + 5 subjects of 5 rows": Plan([[5, 5]], repeats=(5,)),
    "8 + 16 subjects of 1 to 12 rows, t3": Plan([[8, 16]], repeats=(1, 12, 3), law="t3"),
    "18 subjects in 3 sites": Plan([[3, 3]] * 3, repeats=(2, 6)),
    "Ratings, 15 and 60 rows, spreads 2 and 1": Plan([[15, 60]], law="ratings", spreads=(2, 1)),
    "Ratings in 30 pairs": Plan([[1, 1]] * 30, law="ratings"),
    "Counts, 40 and 40 rows": Plan([[40, 40]], law="counts", shift=0.5),
    "Counts, 400 and 400 rows": Plan([[400, 400]], law="counts", shift=0.5),
    "Binary, 20 and 50 rows": Plan([[20, 50]], law="binary", shift=0.5),
    "200 variables, 5 and 5 rows": Plan([[5, 5]], d=200),
    "200 variables, 6 and 24 rows, t3": Plan([[6, 24]], d=200, law="t3"),
    "200 variables, 10 pairs": Plan([[1, 1]] * 10, d=200),
    "200 variables, 2 unbalanced sites": Plan([[8, 3], [4, 9]], d=200),
}


def plan_covers(seed, plan, truth):
    """Whether the distance, the shifted variable and the share of all variables are covered."""
    x, groups, labels = plan.sample(seed)
    # With blocks only the distance depends on the scatter, and the covariance is the quickest.
    quick = np.isnan(truth[0]) and labels["blocks"] is not None and plan.d < 10
    labels["scatter"] = "covariance" if quick else None
    result = estimate_effects(x, groups, **labels, n_bootstrap=499, rng=seed, workers=1)
    low, high = result.table[["low", "high"]].to_numpy()[: plan.d + 1].T
    covered = (low <= truth) & (truth <= high)
    distance = np.nan if np.isnan(truth[0] + low[0]) else covered[0]
    return distance, covered[1], covered[1:].mean()


def plan_false_spread(seed, plan):
    x, groups, labels = plan.sample(seed, alike=True)
    return compare_spread(x, groups, **labels, n_resamples=199, rng=seed, workers=1).pvalue <= 0.05


def plans():
    print("Covers the distance, the shift, any difference")
    for name, plan in PLANS.items():
        truth = plan.truth()
        runs = [plan_covers(k, plan, truth) for k in range(RUNS)]
        print(name, np.ma.masked_invalid(runs).mean(axis=0).round(3), flush=True)


def plain_groups():
    for function, cases in {
        false_pair: [(None,), (3,)],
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


if __name__ == "__main__":
    for part in (plain_groups, plans):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
