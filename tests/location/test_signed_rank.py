"""Hössjer and Croux's estimator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import InputError, estimate_location, estimate_scatter
from core.location.signed_rank import breakdown_point
from tests import twins
from tests.datasets import SQUARE, example


def estimate(x, **options):
    return estimate_location(x, "signed-rank", **{"scatter": "identity"} | options)


@pytest.mark.parametrize(
    ("scatter", "scores", "printed"),
    [
        ("s", "sign", (1.690, 2.156, 2.137)),
        ("s", "wilcoxon", (1.742, 2.226, 2.417)),
        ("s", "normal", (1.743, 2.253, 2.391)),  # the paper has 2.137, from the cell above
        ("covariance", "sign", (2.280, 3.341, 3.985)),  # and here 5.557
        ("covariance", "wilcoxon", (3.672, 6.592, 8.819)),
        ("covariance", "normal", (3.218, 5.557, 7.280)),
    ],
)
def test_table_3(scatter, scores, printed):
    x = example("hbk")[0].to_numpy()
    result = estimate(x, scatter=scatter, scores=scores)
    # The paper cuts off its digits, and its descent stops a little short of the minimum.
    assert_allclose(result.location, printed, atol=1.5e-3)
    rows = estimate_scatter(x, scatter).whitening.apply
    by_rank = result.row_details["score_curve"]
    ours, theirs = (
        twins.rank_objective(rows(x), by_rank, rows(at)) for at in (result.location, printed)
    )
    assert ours < theirs


@pytest.mark.parametrize("kind", ["normal", "heavy", "ratings", "equal rows", "binary"])
@pytest.mark.parametrize(("n", "d"), [(4, 2), (9, 2), (12, 3), (40, 4)])
def test_against_the_ellipsoid_method(kind, n, d):
    x = twins.make_rows(kind, n, d, n)
    scores = twins.wilcoxon(n) if n % 2 else stats.chi.ppf(twins.wilcoxon(n), d)
    result = estimate(x, scores="wilcoxon" if n % 2 else "normal")
    best = twins.rank_minimum(x, scores)
    assert result.converged
    lowest = twins.rank_objective(x, scores, best)
    assert twins.rank_objective(x, scores, result.location) <= lowest * (1 + 1e-13)
    assert_allclose(result.location, best, atol=1e-6)


@pytest.mark.parametrize("shape", [("decimals", 10, 2, 578), ("equal rows", 6, 3, 578)])
def test_it_stops_on_a_kink(shape):
    x = twins.make_rows(*shape)
    result = estimate_location(x, "signed-rank")
    assert result.converged and result.n_iter < 300


def test_the_minimum_where_all_distances_tie():
    assert_allclose(estimate(SQUARE).location, [0.5, 0.5], atol=1e-9)


def test_the_minimum_at_a_row_is_that_row():
    x = np.vstack([np.full((8, 2), 0.1), SQUARE[1:] + 0.3])
    assert estimate(x).location.tolist() == [0.1, 0.1]
    assert estimate([0, 0, 0, 0, 0, 1, 0]).location.tolist() == [0]


@pytest.mark.parametrize("equal", [4, 5, 12])
def test_wild_rows_do_not_set_the_precision_where_most_rows_are_equal(equal):
    def rows(far):
        return np.array([*[[0, 0]] * equal, [1, 0.3], [far, 2 * far], [-0.1 * far, 2 * far]])

    # So far out, only a row's direction counts.
    best = twins.rank_minimum(rows(1e5), twins.wilcoxon(equal + 3))
    assert_allclose(estimate(rows(1e12)).location, best, atol=1e-4)


@pytest.mark.parametrize("n", [7, 8, 9])
def test_for_one_variable_it_is_hodges_and_lehmanns_estimate(n):
    x = twins.make_rows("heavy", n, 1)[:, 0]
    walsh = np.median((x[:, None] + x)[np.triu_indices(n)]) / 2
    assert estimate(x).location == pytest.approx([walsh])
    assert estimate(np.outer(x, [1, -2])).location == pytest.approx([walsh, -2 * walsh])


def test_the_breakdown_point_is_where_it_breaks():
    x = twins.make_rows("normal", 21, 2)
    count = round(21 * estimate(x).details["breakdown_point"])
    for spoilt in (count - 1, count):
        moved = estimate(x + 1e6 * (np.arange(21) < spoilt)[:, None]).location
        assert (twins.norm(moved) > 1e3) == (spoilt == count)
    assert breakdown_point(twins.wilcoxon(10_000)) == pytest.approx(0.293, abs=1e-3)


@pytest.mark.parametrize("scores", [lambda u: 1 - u, lambda u: u - 0.5, lambda u: 0, lambda: 1])
def test_unfit_scores_are_refused(scores):
    with pytest.raises(InputError, match="scores must"):
        estimate(SQUARE, scores=scores)
