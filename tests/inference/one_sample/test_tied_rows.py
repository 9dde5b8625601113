"""Yes/no answers, counts and ratings, tested at their mean."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.random_laws import correlated
from core import compare_to_point
from core.analyses.one_sample.words import point_verdict
from tests.inference.one_sample.test_auto import rate, table

SHARES = np.array([0.03, 0.05, 0.12, 0.3, 0.5])
LAWS = {
    "yes/no": (lambda rng, shape: 1.0 * (rng.random(shape) < 0.05), 0.05),
    "Poisson": (lambda rng, shape: rng.poisson(3, shape), 3),
    "ratings": (lambda rng, shape: 1 + rng.choice(5, shape, p=SHARES), SHARES @ np.arange(1, 6)),
}


def answers(yes, n):
    return 1.0 * (np.arange(n) < yes)


@pytest.mark.parametrize(("yes", "n", "null"), [(0, 20, 0.1), (1, 30, 0.1), (20, 20, 0.9)])
@pytest.mark.parametrize("resamples", [0, 999])
def test_a_rare_answer_gets_the_binomial_test(yes, n, null, resamples):
    result = compare_to_point(answers(yes, n), null, n_resamples=resamples)
    side = "less" if yes < n * null else "greater"
    assert result.pvalue == pytest.approx(2 * stats.binomtest(yes, n, null, side).pvalue)
    [row], exact = table(result).itertuples(), stats.binomtest(yes, n).proportion_ci()
    assert result.details["centre"] == "mean" and row.estimate == pytest.approx(yes / n)
    assert (row.low, row.high) == pytest.approx((0, exact.high) if yes < n else exact)
    assert "group" not in point_verdict(result).detail + str(result)


@pytest.mark.parametrize(("n", "null"), [(20, 0.1), (40, 0.05), (100, 0.02)])
def test_the_exact_level_of_a_rate_and_its_intervals(n, null):
    level = stats.binom.sf(9, n, null)
    for yes in range(10):
        result = compare_to_point(answers(yes, n), null, n_resamples=199)
        [row] = table(result).itertuples()
        assert 0 <= row.low <= row.estimate <= row.high <= 1
        assert (row.low <= null <= row.high) == (result.pvalue > 0.05)
        level += stats.binom.pmf(yes, n, null) * (result.pvalue <= 0.05)
    assert level <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("shape", [(200, 1), (40, 3), (15, 20)])
def test_the_level_at_the_mean(law, shape):
    draw, mean = LAWS[law]
    assert rate(lambda rng: draw(rng, shape), np.full(shape[1], mean), 300) <= 0.075


LONG_TAILS = {
    "geometric": (lambda rng, shape: rng.geometric(0.25, shape) - 1, 3),
    "zero-inflated": (lambda rng, shape: rng.poisson(3, shape) * (rng.random(shape) < 0.4), 1.2),
}


@pytest.mark.slow
@pytest.mark.parametrize("law", LONG_TAILS)
@pytest.mark.parametrize(("shape", "samples"), [((10, 3), 1500), ((15, 20), 300), ((10, 100), 300)])
def test_the_level_where_few_rows_miss_a_tail(law, shape, samples):
    draw, mean = LONG_TAILS[law]
    assert rate(lambda rng: draw(rng, shape), np.full(shape[1], mean), samples) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_level_of_overdispersed_counts(correlation):
    law = stats.nbinom(0.5, 0.25)

    def draw(rng):
        return law.ppf(stats.norm.cdf(correlated(rng, 12, 20, correlation)))

    assert rate(draw, np.full(20, law.mean()), 300) <= 0.075


def test_a_rare_answer_among_long_counts_is_still_found():
    x = np.column_stack([np.random.default_rng(0).geometric(1 / 3, (30, 5)), answers(3, 30)])
    assert table(compare_to_point(x, [3] * 5 + [0.6]))["high"][5] < 0.6


def test_a_count_that_was_always_zero_may_have_the_others_mean():
    x = LONG_TAILS["zero-inflated"][0](np.random.default_rng(0), (10, 30))
    x[:, 0] = 0  # as in one variable of 120
    result = compare_to_point(x, np.full(30, 1.2))
    assert result.pvalue > 0.05 and table(result)["high"][0] > 1.2


def test_a_row_of_wild_codes_is_capped_in_every_variable():
    x = np.tile(np.repeat([2.0, 3, 4, 5, 6, 99], [1, 3, 4, 3, 1, 1])[:, None], 3)
    assert_allclose(table(compare_to_point(x, 0))["estimate"], x.clip(max=6).mean(axis=0))


def test_a_wild_code_counts_as_the_farthest_rating():
    x = np.repeat([2.0, 3, 4, 5, 6], [3, 8, 12, 8, 3])
    wild, tame = (compare_to_point(np.r_[x, last], 3.5) for last in (999, 6))
    assert wild.details["centre"] == "capped mean" and wild.pvalue == tame.pvalue < 0.05
    assert table(wild)["estimate"][0] == pytest.approx(np.r_[x, 6].mean())


def test_each_kind_of_variable_keeps_its_own_centre():
    x = np.column_stack([np.random.default_rng(0).lognormal(size=41), answers(3, 41)])
    result = compare_to_point(x, [1, 0.1])
    assert_allclose(table(result)["estimate"], [np.median(x[:, 0]), 3 / 41])
    assert result.details["centre"] == "median (or the mean, where heavily tied)"


def test_an_answer_that_nobody_gave_beside_measurements():
    x = np.column_stack([np.random.default_rng(0).normal(size=(30, 2)), np.zeros(30)])
    assert compare_to_point(x, [0, 0, 0.02]).pvalue > 0.05 > compare_to_point(x, [0, 0, 0.5]).pvalue
