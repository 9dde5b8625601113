"""The S-estimator and the minimum covariance determinant."""

import itertools
import threading
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.covariance import MinCovDet

from core import InputError, estimate_scatter
from core.scatter.calibration import variance_share
from core.scatter.s_estimator import biweight_radius
from tests import twins
from tests.datasets import example

both = pytest.mark.parametrize("method", ["s", "mcd"])


@pytest.mark.parametrize("d", [1, 2, 5, 30])
def test_the_biweight_is_tuned_to_half_breakdown(d):
    assert biweight_radius(d) == pytest.approx(twins.biweight_radius(d))


@both
@pytest.mark.parametrize("d", [1, 2])
def test_consistent_at_the_normal(method, d):
    result = estimate_scatter(twins.make_rows("normal", 20_000, d), method)
    assert_allclose(result.matrix, np.eye(d), atol=0.05)


@both
def test_the_fourteen_outliers_of_hawkins_bradu_and_kass(method):
    x = example("hbk")[0].to_numpy()
    result = estimate_scatter(x, method)
    assert np.flatnonzero(result.whitening.distances(x, result.centre) > 5).tolist() == [*range(14)]


@both
@pytest.mark.parametrize(("n", "d", "share"), [(100, 2, 0.4), (100, 5, 0.35), (600, 4, 0.4)])
@pytest.mark.parametrize("distance", [50, 1e12])
def test_a_distant_cluster_is_ignored(method, n, d, share, distance):
    x = twins.make_rows("normal", n, d)
    x[: int(share * n)] += distance
    assert np.abs(estimate_scatter(x, method).centre).max() < 0.6


@both
@pytest.mark.parametrize(("n", "d"), [(20, 1), (30, 3), (200, 6), (300, 10), (3_000, 4)])
def test_a_slanting_exact_fit_is_refused(method, n, d):
    for seed in range(3):
        x, count = twins.make_rows("normal", n, d, seed), (n + d) // 2 + 2
        x[:count, -1] = x[:count, :-1].sum(axis=1)
        with pytest.raises(InputError, match=f"{count:,} of {n:,} rows lie"):
            estimate_scatter(np.random.default_rng(seed).permutation(x), method)


@both
def test_a_thin_majority_is_no_exact_fit(method):
    x = twins.make_rows("normal", 40, 2)
    x[:30, 1] = x[:30, 0] + 1e-6 * x[:30, 1]
    thin = np.linalg.eigvalsh(estimate_scatter(x, method).matrix)[0]
    assert 1e-13 < thin < 1e-11


def test_mcd_agrees_with_scikit_learn_where_its_search_succeeds():
    x = example("hbk")[0].to_numpy(float)
    ours, theirs = estimate_scatter(x, "mcd"), MinCovDet(random_state=0).fit(x)
    assert_allclose(ours.centre, theirs.location_)
    assert_allclose(ours.matrix / ours.matrix[0, 0], theirs.covariance_ / theirs.covariance_[0, 0])


@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("kind", ["normal", "heavy", "wild row"])
def test_mcd_against_every_half(kind, d):
    x, half = twins.make_rows(kind, 11, d), 7
    halves = x[list(itertools.combinations(range(11), half))]
    rows = min(halves, key=lambda h: np.prod(np.linalg.svd(h - h.mean(axis=0))[1]))
    for share in (half / 11, 0.975):
        factor = share / stats.chi2.cdf(stats.chi2.ppf(share, d), d + 2)
        centre, matrix = rows.mean(axis=0), factor * np.atleast_2d(np.cov(rows.T, ddof=0))
        distances = twins.norm((x - centre) @ twins.power(matrix, -0.5), axis=1)
        rows = x[distances < stats.chi.ppf(0.975, d)]
    result = estimate_scatter(x, "mcd")
    assert_allclose(result.centre, centre)
    assert_allclose(result.matrix * variance_share("mcd", 11, d), matrix)


def test_mcd_silences_its_own_thread_only(monkeypatch):
    from sklearn import covariance

    search = covariance.fast_mcd

    def noisy(*arguments):
        warnings.warn("inside", stacklevel=1)
        other = threading.Thread(target=warnings.warn, args=["elsewhere"])
        other.start()
        other.join()
        return search(*arguments)

    monkeypatch.setattr(covariance, "fast_mcd", noisy)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimate_scatter(twins.make_rows("normal", 20, 2), "mcd")
        warnings.warn("afterwards", stacklevel=1)
    assert [str(warning.message) for warning in caught] == ["elsewhere", "afterwards"]
