"""Tyler's and Dümbgen's shapes where they are hard to find, or do not exist."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError, compare_groups, estimate_scatter
from core.scatter import dumbgen
from tests import twins
from tests.said import codes


def test_tylers_centre_on_a_row_is_that_row_in_any_coordinates():
    matrix, found = np.array([[2, 0.3], [-1, 0.5]]), set()
    for seed in range(40):
        x = twins.make_rows("normal", 8, 2, seed)
        result, moved = estimate_scatter(x, "tyler"), estimate_scatter(x[::-1] @ matrix, "tyler")
        assert result.converged and moved.converged
        expected = matrix.T @ result.matrix @ matrix
        assert_allclose(moved.matrix, 2 * expected / expected.trace(), atol=1e-6)
        assert_allclose(moved.centre, result.centre @ matrix, atol=1e-7)
        u = twins.signs((x - result.centre) @ result.whitening.forward)
        on, pull = not u.any(axis=1).all(), u.sum(axis=0)
        assert twins.norm(pull) <= on + 1e-6
        assert twins.asphericity(u.T @ u + np.outer(pull, pull) * bool(result.notes)) < 1e-7
        found.add((on, bool(result.notes)))
    assert found == {(False, False), (True, False), (True, True)}


def with_share_on_a_line(count):
    x = twins.make_rows("normal", 40, 2)
    x[:count, 1] = 0
    return x


def test_dumbgens_shape_exists_while_under_half_the_pairs_are_on_a_line():
    assert estimate_scatter(with_share_on_a_line(27)).converged  # 351 of 780 pairs
    with pytest.raises(InputError, match="does not exist") as caught:
        estimate_scatter(with_share_on_a_line(29))  # 406
    assert caught.value.columns == ("x2",)


def test_a_shape_on_the_edge_of_existence_says_so():
    x = twins.make_rows("normal", 4, 2)
    x[:3, 1] = 0  # exactly half the pairs
    result = estimate_scatter(x)
    assert not result.converged and codes(result)[0] == "unconverged"
    test = compare_groups(x, [1, 1, 2, 2], statistic="W-sign", n_resamples=0)
    assert not test.converged and "max_iter" not in " ".join(test.notes)


def test_the_rough_start_for_many_rows_leaves_no_trace():
    x = twins.make_rows("heavy", 450, 3) @ np.tri(3)
    u = twins.signs(twins.differences(x @ estimate_scatter(x).whitening.forward)).reshape(-1, 3)
    assert twins.asphericity(u.T @ u) < 1e-8


def test_sampled_pairs_come_close_even_for_sorted_rows(monkeypatch):
    x = twins.make_rows("heavy", 2_000, 3) @ np.tri(3)
    x = x[np.argsort(x[:, 0])]
    exact = estimate_scatter(x)
    monkeypatch.setattr(dumbgen, "MOST_ROWS_FOR_ALL_PAIRS", 1_999)
    sampled = estimate_scatter(x)
    assert not exact.notes and "64 random others" in sampled.notes[0]
    assert 0 < np.abs(sampled.matrix - exact.matrix).max() < 0.03


@pytest.mark.parametrize("x", [np.ones((5, 2)), np.outer(range(5), [1, 2]), [[1.0, 2]]])
def test_the_identity_needs_no_spread(x):
    assert np.array_equal(estimate_scatter(x, "identity").matrix, np.eye(2))


def test_the_symmetric_whitening_is_the_inverse_root():
    result = estimate_scatter(twins.make_rows("normal", 30, 3) @ np.tri(3), "covariance")
    assert_allclose(result.whitening.symmetric().forward, twins.power(result.matrix, -0.5))
