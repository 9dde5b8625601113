"""The samples that a study's settings describe, against their definitions."""

import numpy as np
import pytest
from scipy import stats

from core import InputError, compare_groups, run_study
from core.studies.spec.study import as_study


def scenario(**settings):
    return as_study({"methods": ["T2"], **settings}).scenarios[0]


def drawn(**settings):
    return scenario(**settings).draw(0, 0)[0]


def test_each_group_has_its_spread_and_correlation_and_the_shift_is_not_stretched():
    n = 40_000
    rows = drawn(rows=n, variables=3, shift=2, group_spreads=[1, 3], group_correlations=[0.9, -0.5])
    for part, spread, rho, shift in ((rows[:n], 1, 0.9, 0), (rows[n:], 3, -0.5, 2)):
        expected = np.array([[1, rho, 0], [rho, 1, 0], [0, 0, 1]])
        assert np.cov(part.T) / spread**2 == pytest.approx(expected, abs=4 * (2 / n) ** 0.5)
        assert part.mean(axis=0) == pytest.approx([shift, 0, 0], abs=4 * spread / n**0.5)
    assert scenario(groups=3, group_spreads=2).group_spreads == (2, 1, 1)


def test_settings_that_change_nothing_leave_the_sample_and_the_theory():
    neutral = {"group_spreads": [1, 1], "group_correlations": [0, 0], "blocks": 0}
    assert (drawn(**neutral, subject_rows=1, shift_in="first") == drawn()).all()
    assert scenario(**neutral).identity() == scenario().identity()


@pytest.mark.parametrize(
    ("law", "values", "edges"),
    [
        ("ratings", [1, 2, 3, 4], (np.array([1.5, 2.5, 3.5, 4.5]) - 3) / 0.7),
        ("counts", [0, 1, 2, 3], np.log([1, 2, 3, 4]) + 0.5),
    ],
)
def test_ratings_and_counts_are_shifted_before_they_are_rounded(law, values, edges):
    n = 40_000
    rows = drawn(law=law, rows=n, shift=0.7, shift_in="all")
    assert (rows == rows.round()).all()
    assert rows.min() == values[0]
    assert law == "counts" or rows.max() == 5
    for part, shift in ((rows[:n], 0), (rows[n:], 0.7)):
        for column in part.T:
            shares = [np.mean(column <= value) for value in values]
            assert shares == pytest.approx(stats.norm.cdf(edges - shift), abs=2 / n**0.5)


def test_skewed_groups_share_their_medians_and_not_their_means():
    rows = drawn(law="skewed", rows=20_000, variables=1, group_spreads=[3, 1])[:, 0]
    for part, spread in ((rows[:20_000], 3), (rows[20_000:], 1)):
        assert stats.kstest(part, stats.lognorm(1, -spread, spread).cdf).pvalue > 0.001


def test_blocks_and_subjects_are_laid_out_as_the_manual_says():
    def codes(name, **settings):
        return scenario(**settings).codes()[name].tolist()

    assert codes("blocks", rows=3, blocks="pairs") == [0, 1, 2, 0, 1, 2]
    assert codes("blocks", rows=[4, 3], blocks=2) == [0, 1, 0, 1, 0, 1, 0]
    assert codes("subjects", rows=[5, 4], subject_rows=2) == [0, 0, 1, 1, 2, 3, 3, 4, 4]
    assert codes("blocks", rows=4, subject_rows=2, blocks=2) == [0, 0, 1, 1, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("settings", "name", "spread"),
    [
        ({"blocks": "pairs"}, "blocks", 3),
        ({"blocks": 2_000, "block_spread": 0.5}, "blocks", 0.5),
        ({"subject_rows": 5}, "subjects", 1),
    ],
)
def test_each_block_or_subject_adds_one_offset(settings, name, spread):
    offsets = drawn(rows=5_000, **settings) - drawn(rows=5_000)
    codes = scenario(rows=5_000, **settings).codes()[name]
    own = offsets[np.unique(codes, return_index=True)[1]]
    assert offsets == pytest.approx(own[codes])
    assert stats.kstest(own.ravel(), stats.norm(0, spread).cdf).pvalue > 0.001


@pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
def test_a_test_is_told_of_the_blocks_unless_it_ignores_them():
    methods = ["Q-sign", {"key": "Q-sign", "ignore": "blocks", "label": "blind"}]
    study = {"methods": methods, "rows": 9, "blocks": 3, "shift": 1, "resamples": 99}
    result = run_study(study | {"replicates": 2, "keep": True}, workers=1)
    for line in result.kept.itertuples():
        rows, seed, _ = result.study.scenarios[0].draw(0, line.replicate)
        blocks = None if line.method == "blind" else [0, 1, 2] * 6
        settings = {"statistic": "Q-sign", "n_resamples": 99, "rng": seed, "blocks": blocks}
        assert line.pvalue == compare_groups(rows, [0] * 9 + [1] * 9, **settings).pvalue


def test_wide_samples_are_correlated_without_a_matrix():
    assert scenario(variables=5_000, correlation=0.3).deformation is None
    root = scenario(variables=150, correlation=0.3).deformed(np.eye(150))
    assert root @ root == pytest.approx(0.3 + 0.7 * np.eye(150))


@pytest.mark.parametrize(
    "settings",
    [
        {"group_spreads": 2},
        {"group_correlations": [0.5, 0]},
        {"blocks": 3},
        {"subject_rows": 2},
        {"methods": ["Q-wide", "auto", "verdict"], "variables": 2_000, "rows": 6},
        {"methods": [{"key": "W-sign", "scatter": "diagonal"}], "correlation": 0.5},
        *({"law": law} for law in ("skewed", "ratings", "counts")),
    ],
)
def test_no_theory_is_given_where_it_does_not_apply(settings):
    study = {"methods": ["T2"], "replicates": 2, "resamples": 19, "shift": 1}
    assert run_study(study | settings, workers=1).table["theory"].isna().all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rows": [5, 5], "group_spreads": [1, 2, 3]}, "rows has 2 and group_spreads has 3"),
        ({"group_spreads": [0, 1]}, "group_spreads must be"),
        ({"group_correlations": [1, 0]}, "group_correlations must be"),
        ({"group_correlations": [0.5, 0], "variables": 1}, "needs two variables"),
        ({"blocks": "sites"}, "blocks must be .* or pairs"),
        ({"block_spread": 2}, "no use without blocks"),
        ({"shift_in": "all", "centres": [[0, 0], [1, 0]]}, "shift_in has no use"),
        ({"variables": 5_001}, "variables must be"),
        ({"methods": [{"key": "T2", "ignore": "groups"}]}, "ignore must be"),
        ({"kind": "estimates", "methods": ["mean"], "law": "counts"}, "for tests of groups"),
        ({"kind": "one-sample", "methods": ["hotelling"], "blocks": 2}, "tests of groups only"),
        ({"data": {"values": [[0], [1], [3], [4]]}, "blocks": 2}, "not go with your own rows"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        scenario(**settings)
