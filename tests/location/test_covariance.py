"""The covariance of an estimate: by formula, and by the bootstrap."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError, estimate_location
from tests import twins
from tests.said import codes, noted, numbers_in


def test_the_bootstrap_estimates_everything_afresh():
    x = twins.make_rows("heavy", 20, 2)
    resamples = [x[np.random.default_rng([3, b]).integers(20, size=20)] for b in range(25)]
    expected = np.cov([estimate_location(rows).location for rows in resamples], rowvar=False)
    calls = []
    result = estimate_location(x, n_bootstrap=25, rng=3, progress=lambda *call: calls.append(call))
    assert_allclose(result.covariance, expected)
    assert np.array_equal(result.location, estimate_location(x).location)
    assert calls == sorted(calls) and calls[-1] == (25, 25)


@pytest.mark.parametrize("method", ["mean", "spatial-median"])
def test_the_bootstrap_agrees_with_the_formula(method):
    x = twins.make_rows("normal", 500, 3) @ np.tri(3)
    formula = estimate_location(x, method).covariance
    found = estimate_location(x, method, n_bootstrap=600).covariance
    assert_allclose(np.linalg.eigvals(np.linalg.solve(formula, found)), 1, atol=0.3)


def test_resamples_without_an_estimate_are_counted():
    x = twins.make_rows("normal", 5, 2)
    assert "failed-resamples" in codes(estimate_location(x, n_bootstrap=40))
    with pytest.raises(InputError, match="bootstrap failed"):
        estimate_location(x, "s", n_bootstrap=20)
    with pytest.raises(InputError, match="at least 2"):
        estimate_location(x, n_bootstrap=1)


def test_rows_that_distort_the_medians_covariance_are_noted():
    x = twins.make_rows("mirrored", 20, 2)
    assert not estimate_location(x).notes
    assert numbers_in(noted(estimate_location([*x, *np.zeros((3, 2))]), "rows-on-median")) == [3]
    near = estimate_location([*x, (1e-5, 0), (-1e-5, 0), (0, 1e-4), (0, -1e-4)][:23])
    assert numbers_in(noted(near, "row-near-median"))[0] in (21, 22)
