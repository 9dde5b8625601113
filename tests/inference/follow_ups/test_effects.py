from functools import partial

import numpy as np
import pytest
from scipy import optimize

from core import InputError, compare_pairs, compare_spread, estimate_effects
from core.inference.follow_ups.distance_intervals import distance_range
from core.inference.sensitivity import check_sensitivity
from tests.datasets import example
from tests.said import codes, names_in, noted

MIXING = np.array([[2.0, 0, 0], [1, 30, 0], [-0.5, 4, 0.1]])


def two_groups(distance, seed, rows=30, df=None):
    """The clouds are round until mixed, so the true distance is the shift."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(2 * rows, 3))
    if df:
        x /= np.sqrt(rng.chisquare(df, (2 * rows, 1)) / df)
    shift = distance * np.array([0.6, 0.8, 0])
    x[rows:] += shift
    return x @ MIXING, np.repeat(["a", "b"], rows), shift @ MIXING


def numbers(result):
    return result.table[["estimate", "low", "high"]].to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize("distance", [0, 1, 10])
def test_intervals_cover_with_thirty_rows_a_group(distance):
    covered, widths = [], []
    for seed in range(100):
        x, groups, difference = two_groups(distance, seed)
        _, low, high = numbers(estimate_effects(x, groups, n_bootstrap=399, rng=seed, workers=1)).T
        truth = np.array([distance, *difference])
        covered.append((low <= truth) & (truth <= high))
        widths.append((high - low)[1:] / np.sqrt((MIXING**2).sum(axis=0)))
    assert np.mean(covered, axis=0)[0] >= 0.9
    assert np.mean(covered, axis=0)[1:].mean() >= 0.9
    # The spatial median's efficiency at the trivariate normal is 0.849.
    assert np.mean(widths) == pytest.approx(2 * 1.96 * np.sqrt(2 / 30 / 0.849), rel=0.15)


def test_large_groups_find_the_true_effects():
    x, groups, difference = two_groups(2, 0, rows=6_000)
    result = estimate_effects(x, groups, scatter="covariance", n_bootstrap=299)
    estimate, low, high = numbers(result).T
    error = np.sqrt((MIXING**2).sum(axis=0) * 2 / 6_000 / 0.849)
    assert estimate[0] == pytest.approx(2, abs=0.07)
    assert np.all(np.abs(estimate[1:] - difference) < 3 * error)
    np.testing.assert_allclose((high - low)[1:], 2 * 1.96 * error, rtol=0.15)
    assert "sampled" in codes(result)


def test_the_centres_minimise_the_whitened_distances():
    x, groups = example("skulls3")
    result = estimate_effects(x, groups, n_bootstrap=99)
    root = np.linalg.cholesky(np.linalg.inv(result.scatter_matrix))
    centres = [
        optimize.minimize(
            lambda centre, rows: np.linalg.norm((rows - centre) @ root, axis=1).sum(),
            rows.mean(),
            (rows.to_numpy(),),
            method="Powell",
            tol=1e-13,
        ).x
        for _, rows in x.groupby(groups, sort=False)
    ]
    difference = centres[2] - centres[0]
    expected = [np.linalg.norm(difference @ root), *difference]
    np.testing.assert_allclose(numbers(result)[5:10, 0], expected, atol=1e-4)


@pytest.mark.parametrize("centre", [(3, 1), (0.2, -0.1), (0, 0), (0, 0.3), (0, 5), (1e9, 0)])
@pytest.mark.parametrize("axes", [(2, 0.5), (1, 1), (2, 0)])
def test_the_range_of_distances_matches_a_walk_round_the_ellipse(centre, axes):
    angles = np.linspace(0, 2 * np.pi, 200_001)
    lengths = np.hypot(centre[0] + axes[0] * np.cos(angles), centre[1] + axes[1] * np.sin(angles))
    inside = (centre[0] / axes[0]) ** 2 + (centre[1] / (axes[1] or 1e-9)) ** 2 <= 1
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    found = distance_range(np.array(centre) @ turn, turn.T @ np.diag(axes) ** 2 @ turn)
    assert found == pytest.approx((0 if inside else lengths.min(), lengths.max()), 1e-9, 1e-6)


@pytest.mark.parametrize("change", [MIXING.T, 1e100 * np.eye(3), np.diag([1e9, 1, 1e-9])])
def test_distances_do_not_depend_on_the_coordinates(change):
    x, groups, _ = two_groups(2, 1)
    before = numbers(estimate_effects(x, groups, n_bootstrap=199))
    after = numbers(estimate_effects(x @ change, groups, n_bootstrap=199))
    np.testing.assert_allclose(after[0], before[0], rtol=1e-6)
    np.testing.assert_allclose(after[1:, 0], before[1:, 0] @ change, rtol=1e-6)


def test_a_wild_row_hardly_matters():
    x, groups, _ = two_groups(2, 2, rows=60)
    before = numbers(estimate_effects(x, groups, n_bootstrap=199))
    x[5] = 1e12
    after = numbers(estimate_effects(x, groups, n_bootstrap=199))
    assert np.all(np.abs(after - before).max(axis=1) < 0.25 * (before[:, 2] - before[:, 1]))


def test_a_group_of_one_row_has_effects_but_no_intervals():
    x, groups, _ = two_groups(1, 3)
    groups[-1] = "c"
    result = estimate_effects(x, groups, n_bootstrap=99)
    assert result.table.estimate.notna().all()
    assert (result.table.low.isna() == (result.table.group_b == "c")).all()
    assert names_in(noted(result, "no-interval")) == ["c"]


def test_a_variable_that_is_constant_within_groups_is_named():
    x, groups, _ = two_groups(1, 4)
    x[:, 1] = np.where(groups == "a", 0.1, 0.7)
    with pytest.raises(InputError, match="'x2'") as refusal:
        estimate_effects(x, groups)
    assert refusal.value.columns == ("x2",)


@pytest.mark.parametrize(
    "settings", [{"level": 0.05}, {"level": np.nan}, {"n_bootstrap": 0}, {"scatter": "none"}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        estimate_effects(*two_groups(1, 0)[:2], **settings)


@pytest.mark.parametrize(
    "function",
    [compare_pairs, estimate_effects, compare_spread, partial(check_sensitivity, statistic="L")],
)
def test_follow_ups_report_progress_can_be_cancelled_and_ignore_threads(function):
    (x, groups, _), seen = two_groups(0.3, 5), []
    first = function(x, groups, rng=3, workers=1, progress=lambda *pair: seen.append(pair))
    assert repr(first) == repr(function(x, groups, rng=3)) != repr(function(x, groups, rng=4))
    assert seen == sorted(seen)
    assert seen[-1][0] == seen[-1][1]

    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        function(x, groups, progress=cancel)


@pytest.mark.parametrize("scatter", ["dumbgen", "tyler"])
def test_distances_ignore_the_units_though_small_groups_have_a_row_as_their_median(scatter):
    groups, on_rows = np.arange(20) // 4, 0
    for seed in range(20):
        x = np.random.default_rng(seed).standard_t(3, (20, 2))
        found = [
            estimate_effects(y, groups, scatter=scatter, n_bootstrap=99)
            for y in (x, x @ MIXING[:2, :2])
        ]
        first, second = (it.table.query("effect == 'distance'")["estimate"] for it in found)
        assert np.allclose(first, second, rtol=1e-5)
        on_rows += np.isin(found[0].group_medians[:, 0], x).sum() > 1
    assert on_rows
