from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from core import BlindSpotWarning, InputError, compare_groups, compare_pairs
from core.analyses.compare.verdicts import pairs_verdict
from core.inference.follow_ups.pairs import holm
from tests.datasets import SQUARE, example
from tests.said import names_in, noted, numbers_in


def normal_groups(sizes, shifts, seed=0, d=2):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    x = np.random.default_rng(seed).normal(size=(len(groups), d))
    x[:, 0] += np.array(shifts)[groups]
    return x, groups


def test_holm_steps_down_and_never_falls():
    # By hand: 0.005 × 4, 0.01 × 3, 0.03 × 2, then 0.04 × 1 raised to the one before.
    adjusted = holm(np.array([0.01, 0.04, np.nan, 0.03, 0.005]))
    np.testing.assert_allclose(adjusted, [0.03, 0.06, np.nan, 0.06, 0.02])
    assert holm(np.array([0.6, 0.9])).tolist() == [1, 1]


@pytest.mark.parametrize(
    "settings",
    [{"statistic": "Q-sign"}, {"statistic": "A1", "scatter": "tyler", "d2": "spherical"}],
)
def test_each_pair_is_tested_on_its_own_rows(settings):
    x, groups = example("skulls3")
    blocks = np.arange(len(x)) % 3
    table = compare_pairs(x, groups, blocks=blocks, n_resamples=199, rng=4, **settings).table
    assert list(zip(table.group_a, table.group_b, strict=True)) == list(
        combinations(groups.unique(), 2)
    )
    for row in table.itertuples():
        own = groups.isin([row.group_a, row.group_b])
        alone = compare_groups(
            x[own], groups[own], blocks=blocks[own], n_resamples=199, rng=4, **settings
        )
        assert (row.statistic, row.pvalue) == (alone.statistic, alone.pvalue)


def test_one_variable_gives_the_exact_rank_sum_tests():
    x, groups = normal_groups([5, 6, 7], [0, 1, 3], d=1)
    table = compare_pairs(x, groups, statistic="L").table
    expected = [
        stats.mannwhitneyu(x[groups == a, 0], x[groups == b, 0], method="exact").pvalue
        for a, b in combinations(range(3), 2)
    ]
    assert table.exact.all()
    np.testing.assert_allclose(table.pvalue, expected)


@pytest.mark.slow
def test_the_family_wise_level_holds_beside_a_group_that_differs():
    runs, adjusted, unadjusted, found = 200, 0, 0, 0
    for seed in range(runs):
        x, groups = normal_groups([30] * 5, [0, 0, 0, 0, 3], seed)
        table = compare_pairs(x, groups, n_resamples=399, rng=seed, workers=1).table
        alike = table[table.group_b != "4"]
        adjusted += (alike.pvalue_adjusted <= 0.05).any()
        unadjusted += (alike.pvalue <= 0.05).any()
        found += (table[table.group_b == "4"].pvalue_adjusted <= 0.05).all()
    assert adjusted <= stats.binom.ppf(0.99, runs, 0.05) < unadjusted
    assert found == runs


def test_it_says_when_the_groups_are_too_small():
    x = np.vstack([SQUARE, SQUARE + [5, 0], SQUARE + [0, 9]])  # noqa: RUF005
    result = compare_pairs(x, np.repeat([1, 2, 3], 4), statistic="T2")
    assert result.pvalue_adjusted_min == pytest.approx(3 * 2 / 70)
    assert 0.086 in numbers_in(noted(result, "out-of-reach"))
    assert pairs_verdict(result).headline.startswith("Too few rows to tell")


def test_it_says_how_many_resamples_would_do():
    x, groups = normal_groups([20] * 5, range(0, 50, 10))
    assert 200 in numbers_in(noted(compare_pairs(x, groups, n_resamples=99), "out-of-reach"))
    enough = compare_pairs(x, groups, n_resamples=200)
    assert not enough.notes
    assert (enough.table.pvalue_adjusted <= 0.05).all()


def test_a_pair_that_cannot_be_tested_is_named_and_not_counted():
    x, groups = normal_groups([15, 1, 1], [0, 0, 0])
    result = compare_pairs(x, groups, n_resamples=99)
    assert result.table.pvalue.isna().tolist() == [False, False, True]
    assert names_in(noted(result, "untested"))[:2] == ["1", "2"]
    assert result.table.pvalue_adjusted.min() == min(1, 2 * result.table.pvalue.min())


def test_a_median_test_that_misses_a_distant_pair_warns():
    x, groups = normal_groups([15, 15], [0, 10])
    with pytest.warns(BlindSpotWarning, match="'0' with '1'"):
        result = compare_pairs(x, groups, statistic="A1", n_resamples=499)
    assert "misses" in pairs_verdict(result).headline


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"statistic": "A9"}, "no statistic"),
        ({"scatter": "mcd"}, "takes no scatter"),
        ({"statistic": "A1", "scatter": "x"}, "no scatter 'x'"),
        ({"k": 2}, "no option 'k'"),
        ({"blocks": np.repeat([0, 1, 2], 9)}, "one group only"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        compare_pairs(*normal_groups([9] * 3, [0] * 3), **settings)
