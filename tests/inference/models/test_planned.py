"""Planned comparisons: each level against a control, and a trend over the levels."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, fit_model
from core.inference.models.after import adjusted_centres, level_differences
from core.samples.ordering import level_positions
from tests.datasets import ROOT

JAWS = pd.read_csv(ROOT / "data/orthodont.csv")


def doses(names, **settings):
    rng, groups = np.random.default_rng(0), np.repeat(names, 9)
    y = rng.normal(size=len(groups)) + np.repeat(np.arange(len(names)), 9)
    return y, groups, fit_model(y, factors={"dose": groups}, n_resamples=0, **settings)


def test_each_level_less_the_control_is_welchs_with_holm_over_those_alone():
    y, groups, model = doses(["a", "b", "c", "d"], scores="identity")
    found = level_differences(model, "dose", control="b")
    assert found.tests[["level_a", "level_b"]].to_numpy().tolist() == [["b", it] for it in "acd"]
    known = [stats.ttest_ind(y[groups == it], y[groups == "b"], equal_var=False) for it in "acd"]
    limits = [tuple(it.confidence_interval()) for it in known]
    assert found.table[["low", "high"]].to_numpy() == pytest.approx(np.array(limits))
    assert found.tests.pvalue_adjusted.min() == pytest.approx(3 * min(it.pvalue for it in known))


@pytest.mark.parametrize(
    ("names", "positions", "per"),
    [
        (["0.0cwt", "0.2cwt", "0.6cwt"], [0, 0.2, 0.6], "unit"),
        (["week 1", "week 4", "week 12"], [1, 4, 12], "unit"),
        (["bdi.2m", "bdi.4m", "bdi.8m"], [2, 4, 8], "unit"),
        (["-5", "0", "1,000"], [-5, 0, 1000], "unit"),
        (["30 min", "1 h", "4 h"], [0.5, 1, 4], "unit"),
        (["4000 BC", "200 BC", "150 AD"], [-4000, -200, 150], "unit"),
        (["2024-02-27", "2024-03-01", "2024-03-11"], [0, 3, 13], "day"),
        (["low", "mid", "high"], [0, 1, 2], "step"),
        (["baseline", "week 4", "week 12"], [0, 1, 2], "step"),
        (["10-19", "20-29", "30-59"], [0, 1, 2], "step"),
        (["A1", "B2", "C7"], [0, 1, 2], "step"),
    ],
)
def test_a_least_squares_trend_of_equal_groups_is_the_regression_slope(names, positions, per):
    assert level_positions(names) == (pytest.approx(positions), per)
    y, _, model = doses(names, scores="identity")
    found = level_differences(model, "dose", trend=True)
    slope = stats.linregress(np.repeat(positions, 9), y).slope
    assert found.table.estimate.tolist() == pytest.approx([slope])
    assert found.tests.per[0] == per


def test_a_trend_within_subjects_is_the_t_test_of_their_own_slopes():
    roles = {"factors": JAWS[["Sex", "age"]], "subjects": JAWS.Subject, "n_resamples": 0}
    model = fit_model(JAWS.distance, scores="identity", **roles)
    for row in level_differences(model, "age", "Sex", trend=True).table.itertuples():
        children = JAWS[JAWS.Sex == row.cell].groupby("Subject")
        own = [stats.linregress(it.age, it.distance).slope for _, it in children]
        known = stats.ttest_1samp(own, 0).confidence_interval()
        assert (row.low, row.high) == pytest.approx(tuple(known))


def test_a_robust_trend_is_the_line_through_the_adjusted_centres():
    model = doses(["0", "1", "5"])[2]
    slope = stats.linregress([0, 1, 5], adjusted_centres(model, "dose").table.estimate).slope
    assert level_differences(model, "dose", trend=True).table.estimate[0] == pytest.approx(slope)


def test_a_control_is_one_of_the_levels_and_comes_without_a_trend():
    model = doses(["0", "1", "5"])[2]
    assert set(level_differences(model, "dose", control=0.0).tests.level_a) == {"0"}
    with pytest.raises(InputError, match=r"'dose' has no level 'none'\. Choose '0', '1' or '5'"):
        level_differences(model, "dose", control="none")
    with pytest.raises(InputError, match="one at a time"):
        level_differences(model, "dose", control=0, trend=True)
