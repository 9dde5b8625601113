import numpy as np
import pytest
from scipy import stats

from core import InputError, compare_spread
from core.answers.follow_up_verdicts import spread_caution


def clouds(sizes, scales, seed=0, d=3, apart=20):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    x = np.random.default_rng(seed).normal(size=(len(groups), d)) * np.array(scales)[groups, None]
    return x + apart * groups[:, None], groups


def test_one_variable_gives_kruskal_wallis_on_absolute_deviations():
    x, groups = clouds([11, 15, 21], [1, 2, 1], d=1)
    parts = [x[groups == group, 0] for group in range(3)]
    expected = stats.kruskal(
        *(np.abs(part - np.median(part)) * np.sqrt(len(part) / (len(part) - 1)) for part in parts)
    )
    result = compare_spread(x, groups, n_resamples=0)
    assert (result.statistic, result.df, result.pvalue) == pytest.approx(
        (expected.statistic, 2, expected.pvalue)
    )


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
    assert "approximate" in result.notes[1]
    with pytest.raises(InputError, match="fewer rows in '1'"):
        compare_spread(*clouds([20, 2], [1, 1]))
