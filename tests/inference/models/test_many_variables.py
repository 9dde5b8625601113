"""Models of more variables than rows.

The dune meadows are from Jongman, ter Braak and van Tongeren (1987), by way of R's package vegan.
"""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from core import InputError, fit_model
from core.inference.models.after import level_differences
from core.inference.models.classical import manova
from core.inference.models.variable_tests import _looks
from tests.datasets import ROOT

GROUPS = np.repeat(["a", "b"], 12)


def noise(n, d, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d))


def test_one_variable_beyond_the_first_hundred_is_found_and_named():
    y = noise(24, 500)
    y[12:, 400] += 5
    model = fit_model(y, factors=GROUPS, n_resamples=999)
    assert model.table.pvalue[0] < 0.01
    assert model.variables.query("pvalue_adjusted <= 0.05").variable.tolist() == ["x401"]
    assert model.variables.pvalue_adjusted.min() >= model.table.pvalue[0]
    with pytest.raises(InputError, match="500 variables"):
        manova(y, factors=GROUPS)


def test_many_small_shifts_are_found_and_units_do_not_matter():
    y = noise(24, 80) + 0.5 * (GROUPS == "b")[:, None]
    first, second = (
        fit_model(it, factors=GROUPS, n_resamples=999) for it in (y, 7 + y * np.logspace(-4, 4, 80))
    )
    assert first.table.pvalue[0] == second.table.pvalue[0] < 0.01
    assert first.table.effect_size[0] == pytest.approx(second.table.effect_size[0])


def test_with_least_squares_each_variable_gets_welchs_interval():
    y, groups = noise(20, 150), np.repeat(["a", "b"], [8, 12])
    model = fit_model(y, factors=groups, scores="identity", n_resamples=99)
    table = level_differences(model, "factor").table
    low, high = stats.ttest_ind(y[8:], y[:8], equal_var=False).confidence_interval()
    np.testing.assert_allclose(table[["low", "high"]], np.column_stack([low, high]))


def test_each_slope_minimises_hubers_loss_despite_a_wild_value():
    y, x = noise(20, 30), noise(20, 1, 1)[:, 0]
    y += 50 * x[:, None]
    y[3, 0] = 1e9
    model = fit_model(y, covariates=x, as_measured=True, n_resamples=99)
    capped = model.fit.stages[0].fit.capped[:, 0] * model.fit.stages[0].unit[0]
    rest = np.arange(20) != 3
    huber = optimize.least_squares(
        lambda it: np.where(rest, y[:, 0], 1e4) - it[0] - it[1] * x,
        [0, 50],
        loss="huber",
        f_scale=capped[3],
        xtol=1e-14,
        ftol=1e-14,
    )
    assert model.coefficients.iloc[:, 0].to_numpy() == pytest.approx(huber.x, abs=1e-4)
    assert huber.x[1] == pytest.approx(50, abs=1)


def test_the_kernel_has_the_sum_and_the_largest():
    sums = noise(15, 4).reshape(5, 3, 4)
    shares = np.sum(sums**2, axis=1)
    both, reached = _looks(sums, np.full(4, 2.0))
    np.testing.assert_allclose(both, np.column_stack([shares.sum(axis=1), shares.max(axis=1)]))
    assert reached.tolist() == np.sum(shares >= 2, axis=0).tolist()


def test_three_rows_against_three_cannot_go_below_their_permutations():
    y = noise(6, 50) + 9 * (np.arange(6) < 3)[:, None]
    table = fit_model(y, factors=np.arange(6) < 3).table
    assert table.pvalue[0] == table.pvalue_min[0] == 2 / len([*itertools.combinations(range(6), 3)])


def test_the_dune_meadows_differ_by_management_as_adonis2_finds():
    dune = pd.read_csv(ROOT / "tests" / "cases" / "dune.csv")
    model = fit_model(dune.iloc[:, 5:], factors=dune.Management, covariates=dune.A1)
    assert model.table.pvalue_adjusted[0] < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("law", ["a wide small group", "counts"])
def test_false_findings_are_rare(law):
    rng, groups, found = np.random.default_rng(0), np.arange(24) < 6, 0
    for seed in range(300):
        y = rng.normal(size=(24, 400)) * (1 + 2 * groups[:, None])
        y = rng.negative_binomial(0.5, 0.3, y.shape) if law == "counts" else y
        found += fit_model(y, factors=groups, n_resamples=99, rng=seed).table.pvalue[0] <= 0.05
    assert found <= stats.binom.ppf(0.99, 300, 0.06)
