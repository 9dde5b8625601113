"""Yes/no variables, also where each group has one answer."""

import math

import numpy as np
import pytest

from core import InputError, compare_pairs, estimate_effects, fit_model
from core.analyses.compare.verdicts import effects_verdict
from core.analyses.model.words import shown_terms, terms_table
from core.inference.models.after import level_differences
from core.inference.models.classical import manova
from tests.said import noted, numbers_in

NUMBERS = ["estimate", "low", "high"]


def answers(*counts):
    """From (yes, of how many) for each group."""
    y = np.concatenate([np.arange(n) < yes for yes, n in counts])[:, None] * 1.0
    return y, np.repeat(list("abc")[: len(counts)], [n for _, n in counts])


def both_differences(y, groups, **design):
    model = fit_model(y, factors={"g": groups}, n_resamples=99, **design)
    effects = estimate_effects(y, groups, **design).table
    return effects.loc[1, NUMBERS].tolist(), level_differences(model, "g").table.loc[0, NUMBERS]


@pytest.mark.parametrize(("m", "n"), [(10, 10), (20, 20), (50, 50), (10, 40)])
def test_none_against_all_has_about_newcombes_interval(m, n):
    """Wilson's limit for 0 of n is z²/(n + z²), and Newcombe adds the two in squares."""
    low = 1 - math.hypot(*(1.96**2 / (size + 1.96**2) for size in (m, n)))
    for found in both_differences(*answers((0, m), (n, n))):
        assert list(found) == pytest.approx([1, low, 1], abs=0.04)


def test_none_against_all_is_the_headline_also_beside_a_measurement():
    y, groups = answers((0, 10), (10, 10))
    for x in (y, np.c_[y, np.random.default_rng(0).normal(size=20)]):
        verdict = effects_verdict(estimate_effects(x, groups))
        assert "'b' minus 'a' is 1.00" in verdict.headline
        assert 0.6 <= numbers_in(verdict.headline)[-2] < 0.7


def test_the_classical_test_of_one_variable_is_called_anova():
    y, groups = answers((0, 10), (10, 10))
    assert noted(manova(y, factors={"g": groups}), "no-manova").startswith("ANOVA")


def test_trials_of_one_subject_do_not_narrow_that_interval():
    y, groups = answers((0, 40), (40, 40))
    for found in both_differences(y, groups, subjects=np.repeat(range(10), 8)):
        assert list(found) == pytest.approx([1, np.nan, np.nan], nan_ok=True)


def test_pairs_are_tested_where_such_trials_stand_beside_measurements():
    y, groups = answers((0, 40), (40, 40))
    x = np.c_[y, np.random.default_rng(0).normal(size=(80, 2))]
    pairs = compare_pairs(x, groups, subjects=np.arange(80) % 20, n_resamples=999)
    assert pairs.table["pvalue_adjusted"].item() <= 0.01


def test_a_measurement_with_one_value_in_each_group_is_still_refused():
    groups = np.repeat([1, 2, 5], 10)
    with pytest.raises(InputError, match="no spread to measure by"):
        estimate_effects(groups[:, None] * 1.5, groups)


def test_two_shares_differ_by_at_most_one():
    for found in both_differences(*answers((9, 10), (0, 10))):
        assert list(found)[:2] == pytest.approx([-0.9, -1])


def test_equal_shares_print_no_negative_number():
    y, groups = answers((3, 20), (3, 20))
    model = fit_model(y, factors={"g": groups}, n_resamples=99)
    assert model.table["statistic"][0] < 0
    assert "Statistic" not in shown_terms(model, terms_table(model, None))
    assert "statistic" not in str(model)
