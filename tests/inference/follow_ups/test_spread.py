from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from benchmarks.spread import Design
from core import InputError, compare_spread
from core.analyses.compare.verdicts import spread_caution
from core.inference.follow_ups import pair_scores
from tests.rates import is_rare


def clouds(sizes, scales, seed=0, d=3, apart=20):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    x = np.random.default_rng(seed).normal(size=(len(groups), d)) * np.array(scales)[groups, None]
    return x + apart * groups[:, None], groups


def slow_scores(points, pools):
    """Jackknife values of each pool's mean rank, scaled by a U-statistic's variance."""
    pairs = [(i, j) for i, j in combinations(range(len(pools)), 2) if pools[i] == pools[j]]
    ranks = stats.rankdata([np.linalg.norm(points[i] - points[j]) for i, j in pairs])
    ranks = np.minimum((ranks - 0.5) / len(pairs), 0.75)
    rank, n = dict(zip(pairs, ranks, strict=True)), np.bincount(pools)[pools]

    def mean_rank(pool, without=None):
        return np.mean([r for it, r in rank.items() if pools[it[0]] == pool and without not in it])

    means = np.array([mean_rank(pool) for pool in pools])
    jackknifed = (n - 1) * (means - [mean_rank(pool, i) for i, pool in enumerate(pools)])
    own = np.array([np.mean([r for it, r in rank.items() if i in it]) for i in range(len(pools))])
    total = np.mean((ranks - own.mean()) ** 2)
    part = np.sum((own - own.mean()) ** 2 - total / (n - 1)) / np.sum(1 - 1 / (n - 1))
    between = (4 * part + 2 * (total - 2 * part) / (n - 1)) ** -0.5
    inside = (4 * part + 4 * (total - 2 * part) / (n - 2)) ** -0.5
    return between * (means - np.average(means, weights=between)) + inside * jackknifed


def test_one_variable_gives_the_analysis_of_variance_of_jackknife_values():
    x, groups = clouds([6, 11, 14], [1, 2, 1], d=1)
    scores = slow_scores(x, groups)
    f = stats.f_oneway(*(scores[groups == group] for group in range(3))).statistic
    statistic = 30 * 2 * f / (2 * f + 28)  # (n − 1) R²
    result = compare_spread(x, groups, n_resamples=0)
    assert (result.statistic, result.df, result.pvalue) == pytest.approx(
        (statistic, 2, stats.chi2.sf(statistic, 2))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        Design("lognormal", "plain", (40, 40), 1, shift=10),
        Design("lognormal", "plain", (6, 40), 3, wild=0.05),
        Design("yes/no", "plain", (15, 60), 2),
        Design("normal", "plain", (5, 25), 18),
        Design("lognormal", "small blocks", (15, 15, 15), 1),
        Design("exponential", "sites", (15, 40), 1),
        Design("lognormal", "subjects", (6, 15), 1),
    ],
    ids=str,
)
def test_identical_groups_seldom_differ_in_spread(design):
    rng = np.random.default_rng(0)
    assert is_rare(lambda _: round(20 * design.rate(rng, 20)), batch=20)


@pytest.mark.parametrize(
    ("ones", "sizes"), [((0, 1), (20, 20)), ((0, 3), (6, 6)), ((1, 7), (20, 20)), ((2, 1), (9, 30))]
)
def test_yes_or_no_gives_the_hypergeometric_law(ones, sizes):
    x = np.concatenate([np.arange(n) < k for k, n in zip(ones, sizes, strict=True)]) * 1.0
    law, groups = stats.hypergeom(sum(sizes), sum(ones), sizes[0]), np.repeat([0, 1], sizes)
    counts = np.arange(sum(ones) + 1)
    expected = law.pmf(counts)[abs(counts - law.mean()) >= abs(ones[0] - law.mean()) - 1e-9].sum()
    error = 4 * np.sqrt(max(expected * (1 - expected), 1e-9) / 9999)
    assert compare_spread(x + 5 * groups, groups).pvalue == pytest.approx(expected, abs=error)


def test_some_of_the_pairs_do_for_many_rows_in_any_order(monkeypatch):
    x, groups = clouds([300, 200], [1, 1.3])
    every = compare_spread(x, groups, n_resamples=0).statistic
    monkeypatch.setattr(pair_scores, "MOST_PAIRS", 10_000)
    some = compare_spread(x, groups, n_resamples=0).statistic
    assert some != every and some == pytest.approx(every, rel=0.2)
    order = np.r_[0, 1 + np.random.default_rng(0).permutation(499)]
    assert compare_spread(x[order], groups[order], n_resamples=0).statistic == pytest.approx(some)


@pytest.mark.slow
def test_the_level_holds_however_far_apart_the_centres_are():
    runs = 200
    rejected = sum(
        compare_spread(*clouds([30] * 3, [1] * 3, seed), n_resamples=199, rng=seed).pvalue <= 0.05
        for seed in range(runs)
    )
    assert 0 < rejected <= stats.binom.ppf(0.99, runs, 0.05)


def test_a_wider_group_is_found_despite_a_wild_row():
    x, groups = clouds([200, 200], [1, 2])
    x[0] = 1e12
    result = compare_spread(x, groups, n_resamples=999)
    narrow, wide = result.details["median_distances"]
    assert result.pvalue == 0.001
    assert wide / narrow == pytest.approx(2, rel=0.12)


def test_it_is_affine_invariant():
    x, groups = clouds([20, 25], [1, 1.3])
    change = np.array([[1e9, 2, 0], [0, 1, 1e-9], [3e9, 0, 1e-9]])
    before, after = (compare_spread(rows, groups, n_resamples=99) for rows in (x, x @ change))
    np.testing.assert_allclose(*(r.row_details["distances"] for r in (before, after)), rtol=1e-6)
    assert after.statistic == pytest.approx(before.statistic)


@pytest.mark.parametrize(
    ("sizes", "scales", "tone", "words"),
    [
        ([40, 40], [1, 3], "neutral", "similar group sizes"),
        ([80, 20], [1, 3], "caution", "take spread for a shift"),
        ([80, 20], [3, 1], "caution", "miss a small shift"),
    ],
)
def test_the_caution_is_strongest_with_unequal_sizes(sizes, scales, tone, words):
    caution = spread_caution(compare_spread(*clouds(sizes, scales), n_resamples=199), 0.5)
    assert caution.tone == tone
    assert words in caution.detail


def test_like_spreads_get_no_caution():
    x, groups = clouds([20, 20], [1, 1])
    x[20:] = x[:20] + 5
    assert spread_caution(compare_spread(x, groups, n_resamples=199), 0.5) is None


def test_small_groups_are_named():
    result = compare_spread(*clouds([5, 50, 1], [1, 1, 1]), n_resamples=99)
    assert result.groups == ("0", "1")
    assert "leaves out '2'" in result.notes[0]
    with pytest.raises(InputError, match="fewer rows in '1'"):
        compare_spread(*clouds([20, 2], [1, 1]))
