"""The L-estimators of Sen, Jurečková and Picek, and Sen's rank-weighted mean."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError, estimate_location
from tests import twins

N = 40
POISSON = np.array([0.5**i / math.factorial(i) for i in range(1, N + 1)]) / math.expm1(0.5)
FALLING = 1 - twins.wilcoxon(N)


def estimate(x, **options):
    return estimate_location(x, "rank-weighted", **options)


@pytest.mark.parametrize("kind", ["normal", "heavy", "ratings", "equal rows"])
@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({}, twins.binomial_weights(N, 2, 30)),
        ({"k": 1, "k_n": 15}, twins.binomial_weights(N, 1, 15)),
        ({"k": 5, "k_n": N}, twins.binomial_weights(N, 5, N)),
        ({"weights": "poisson"}, POISSON),
        ({"weights": [3, 1]}, np.pad([0.75, 0.25], (0, N - 2))),
        ({"weights": lambda u: 1 - u}, FALLING / FALLING.sum()),
    ],
)
def test_the_papers_ten_steps(kind, options, weights):
    x = twins.make_rows(kind, N, 3) @ np.tri(3)
    result, path = estimate(x, **options), twins.l_estimator_path(x, weights, 10)
    assert_allclose(result.path, path, atol=1e-10)
    matrices = np.array([(x - centre).T @ (x - centre) for centre in path])
    assert_allclose(result.details["matrices"], matrices)
    sizes = np.linalg.det(matrices)
    assert_allclose(result.details["d_efficiency"], (sizes / sizes[0]) ** (1 / 3))
    assert_allclose(result.row_details["weights"][:-1] @ x, path[1:], atol=1e-10)


def test_the_start_at_the_nearest_row():
    x = twins.make_rows("normal", N, 2) @ np.tri(2)
    rows = twins.covariance_whitened(x)
    nearest = x[np.argmin(twins.norm(rows - rows.mean(axis=0), axis=1))]
    expected = twins.l_estimator_path(x, twins.binomial_weights(N, 2, 30), 10, nearest)
    assert_allclose(estimate(x, start="nearest").path, expected)


def test_a_fixed_point_is_reported_at_its_first_step():
    x = twins.make_rows("normal", N, 2)
    result = estimate(x, steps=100)
    step = result.details["fixed_point_step"]
    assert result.converged and np.all(result.path[step:] == result.location)
    assert np.any(result.path[step - 1] != result.location)
    early = estimate(x, steps=1)
    assert not early.converged and "still moving" in early.notes[0]


@pytest.mark.parametrize(
    "options",
    [{"k_n": N + 1}, {"k": 6, "k_n": 5}, {"weights": [1, 2]}, {"weights": [1] * 41}, {"lam": 1}],
)
def test_unfit_weights_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        estimate(twins.make_rows("normal", N, 2), **options)


@pytest.mark.parametrize("n", [8, 9])
@pytest.mark.parametrize("k", [0, 1, 2, 3])
def test_sens_mean_is_the_mean_of_all_medians_of_2k_plus_1_values(n, k):
    x = twins.make_rows("heavy", n, 2)
    subsets = x[list(itertools.combinations(range(n), 2 * k + 1))]
    expected = np.median(subsets, axis=1).mean(axis=0)
    assert_allclose(estimate_location(x, "sen-mean", k=k).location, expected)


def test_sens_mean_ends_at_the_median():
    x = twins.make_rows("heavy", 5_001, 1)
    assert estimate_location(x, "sen-mean", k=2_500).location == pytest.approx(np.median(x))
    with pytest.raises(InputError, match="from 0 to 2,500"):
        estimate_location(x, "sen-mean", k=2_501)
