"""Subjects who leave early. The trial is Proudfoot and others' (2003), from R's package HSAUR."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import compare_groups, estimate_effects, fit_model
from core.inference.models.after import level_differences, slopes
from core.inference.models.visits import LEFT_EARLY
from tests.datasets import ROOT


def trial(subjects, seed, visits=4):
    """Nothing changes, but most leave after a high value."""
    rng = np.random.default_rng(seed)
    y = rng.normal(size=(subjects, 1)) + rng.normal(size=(subjects, visits))
    leaves = (y > 0.7) & (rng.random(y.shape) < 0.7)
    who, when = np.nonzero(np.cumsum(leaves, axis=1) - leaves == 0)
    return y[who, when], who, when


def test_the_depression_trial_agrees_with_a_mixed_model():
    wide = pd.read_csv(ROOT / "tests" / "cases" / "btheb.csv").rename_axis("id").reset_index()
    months = ["bdi.2m", "bdi.4m", "bdi.6m", "bdi.8m"]
    long = wide.melt(["id", "treatment", "bdi.pre"], months, "month", "bdi").dropna()
    model = fit_model(
        long[["bdi"]],
        factors=long[["treatment", "month"]],
        covariates=long["bdi.pre"],
        subjects=long.id,
        scores="identity",
    )
    found = level_differences(model, "treatment", control="BtheB").table
    expected = [2.85, -0.45, 6.15]  # from R
    assert found[["estimate", "low", "high"]].iloc[0].tolist() == pytest.approx(expected, abs=0.5)
    assert LEFT_EARLY in [note.code for note in model.notes]


def test_with_two_visits_it_is_the_regression_estimator():
    y, who, when = trial(80, 0, visits=2)
    first, second = y[when == 0], y[when == 1]
    line = stats.linregress(first[who[when == 1]], second)
    expected = line.intercept + line.slope * first.mean() - first.mean()  # Anderson (1957)
    model = fit_model(y, factors={"visit": when}, subjects=who, scores="identity")
    assert level_differences(model, "visit").table.estimate[0] == pytest.approx(expected, abs=1e-6)


def test_leaving_after_a_high_value_makes_no_change_appear():
    y, who, when = trial(20_000, 1)
    assert np.mean((y - pd.Series(y).groupby(who).transform("mean"))[when == 3]) > 0.1
    effects = estimate_effects(y, when, subjects=who).table.query("effect == 'difference'")
    assert effects.estimate.abs().max() < 0.05
    days = 30 * when + np.random.default_rng(0).normal(size=len(y))
    model = fit_model(y, covariates={"day": days}, subjects=who, as_measured=True, n_resamples=0)
    assert abs(slopes(model, "day").table.estimate[0]) < 0.05 / 90


@pytest.mark.slow
def test_false_changes_are_rare_and_both_pages_agree():
    found = 0
    for seed in range(300):
        y, who, when = trial(100, seed)
        pvalue = compare_groups(y, when, subjects=who, n_resamples=199).pvalue
        found += pvalue <= 0.05
    assert found <= stats.binom.ppf(0.99, 300, 0.06)
    model = fit_model(y, factors={"visit": when}, subjects=who, n_resamples=199)
    assert model.table.pvalue[0] == pytest.approx(pvalue)


def test_a_wild_value_does_little_harm():
    y, who, when = trial(60, 2)
    wild = np.where(np.arange(len(y)) == np.flatnonzero(when == 2)[0], 1e6, y)
    clean, spoilt = (estimate_effects(it, when, subjects=who).table for it in (y, wild))
    moved = (spoilt.estimate - clean.estimate).abs() / (clean.high - clean.low)
    assert moved.max() < 0.5


def test_curves_that_cross_do_not_differ_on_average():
    y, who, when = trial(200, 3)
    arm = who % 2
    given = {"factors": {"arm": arm, "visit": when}, "subjects": who, "n_resamples": 0}
    model = fit_model(y + arm * (when - 1.5), **given)
    average = level_differences(model, "arm").tests.pvalue[0]
    assert model.table.pvalue[0] == pytest.approx(average, abs=0.1)
    assert model.table.pvalue[2] < 0.001 < 0.05 < average


@pytest.mark.parametrize("missing", [1, 10])
def test_pairs_that_all_began_with_no_event_give_the_share_of_events(missing):
    y = np.r_[np.zeros(36), np.arange(36) < 9][:-missing]
    when, who = (it[:-missing] for it in np.divmod(np.arange(72), 36))
    found = estimate_effects(y, when, subjects=who).table.estimate[1]
    assert found == pytest.approx(9 / (36 - missing), abs=0.01)
    assert compare_groups(y, when, subjects=who).pvalue < 0.01


def test_a_few_missing_partners_leave_the_paired_test_as_it_is():
    when, who = np.divmod(np.arange(15), 8)
    y = np.random.default_rng(0).normal(size=15) + when
    whole = who < 7
    expected = compare_groups(y[whole], when[whole], subjects=who[whole]).pvalue
    assert compare_groups(y, when, subjects=who).pvalue == expected


def test_the_levels_of_many_blocks_are_no_past_that_lasts():
    y, who, when = trial(120, 0)
    blocks, roles = who % 12, {"factors": {"visit": when}, "subjects": who, "scores": "identity"}
    plain, raised = (fit_model(y + it * blocks, blocks=blocks, **roles) for it in (0, 10))
    changes = (level_differences(it, "visit").table.estimate for it in (plain, raised))
    np.testing.assert_allclose(*changes, atol=1e-6)


def test_the_few_who_stay_in_a_wide_group_are_no_outliers():
    rng, (who, when) = np.random.default_rng(0), np.divmod(np.arange(400), 5)
    wide = who < 10
    y = rng.normal(size=(400, 3)) * np.where(wide, 20, 1)[:, None]
    kept = ~wide | (who < 4) | (when < 4)
    factors = {"wide": wide[kept], "visit": when[kept]}
    model = fit_model(y[kept], factors=factors, subjects=who[kept], n_resamples=0)
    assert not model.diagnostics.outlier[(wide & (when == 4))[kept]].any()
