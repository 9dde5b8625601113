"""Chakraborty and Chaudhuri's median."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError, estimate_location, estimate_scatter
from tests import twins


def estimate(x, **options):
    return estimate_location(x, "tr-median", **options)


@pytest.mark.parametrize("d", [2, 3])
def test_theorem_2_2_it_minimises_the_volumes_of_simplices(d):
    x = twins.make_rows("heavy", 2 * d + 8, d)
    basis = [d + 2, *range(d)]
    others = np.delete(x, basis, axis=0) + x[basis[0]]

    def volumes(theta):
        faces = itertools.combinations(x[basis[1:]] + theta, d - 1)
        corners = [[*face, row] for face in faces for row in others]
        return np.abs(np.linalg.det(np.array(corners) - (x[basis[0]] + theta))).sum()

    best = estimate(x, basis=basis).location
    for size in (1e-4, 1e-2, 1):
        for step in size * twins.make_rows("normal", 30, d):
            assert volumes(best + step) >= volumes(best) * (1 - 1e-13)


@pytest.mark.parametrize("kind", ["normal", "heavy", "ratings", "two clusters"])
@pytest.mark.parametrize(("n", "d"), [(16, 2), (11, 3), (9, 4)])
def test_the_search_against_brute_force(kind, n, d):
    x = twins.make_rows(kind, n, d, 3)
    rows, result = estimate_scatter(x).whitening.apply(x), estimate(x)
    least = min(twins.det_v(rows, basis) for basis in twins.every_basis(n, d))
    assert result.details["exhaustive"]
    assert result.details["det_v"] == pytest.approx(least)
    assert twins.det_v(rows, result.details["basis"]) == pytest.approx(least)


@pytest.mark.parametrize("row", [0, 5, 9])
def test_the_best_basis_may_hold_a_wild_row(row):
    x = twins.make_rows("normal", 10, 2)
    edge = x[2] - x[1]
    x[row] = x[1] + 1e9 * np.array([edge[1], -edge[0]])  # at a right angle, so det V = 1
    result = estimate(x, scatter="identity")
    assert row in result.details["basis"] and result.details["det_v"] == pytest.approx(1)


def test_a_wild_origin_costs_no_digits():
    result = estimate([1e12, 0.1, 0.2, 0.3, 0.4], basis=[0, 1])
    assert result.location == pytest.approx([0.3], 1e-14)


@pytest.mark.parametrize("d", [2, 3, 6, 20])
def test_the_bound_that_prunes_the_search(d):
    """It skips a basis if 1/det J² > 1 + 3b for the best excess b < 0.1; that one is no better."""
    rng = np.random.default_rng(d)
    for _ in range(1_500):
        pattern = rng.choice([np.ones((d, d)), rng.normal(size=(d, d))]) * (
            rng.random((d, d)) < rng.choice([1, 2 / d])
        )
        j = twins.signs(np.eye(d) + pattern * 10 ** rng.uniform(-3, 0.5))
        rows = np.vstack([np.zeros(d), np.linalg.inv(j).T])
        bound = min(0.1, (np.linalg.det(j) ** -2 - 1) / 3)
        assert twins.det_v(rows, range(d + 1)) - 1 >= bound - 1e-12


def test_the_seeded_search_gets_near_one():
    result = estimate(twins.make_rows("normal", 300, 4))
    assert not result.details["exhaustive"] and "seeded search" in result.notes[0]
    assert 1 <= result.details["det_v"] < 1.02


def test_a_named_basis_counts_the_rows_left_out():
    x = twins.make_rows("normal", 12, 2)
    holed = np.vstack([[np.nan, 0], x])
    result = estimate(holed, basis=[4, 1, 2])
    assert result.details["basis"] == [4, 1, 2]
    assert_allclose(result.location, estimate(x, basis=[3, 0, 1]).location)
    for basis in ([0, 1, 2], [1, 1, 2], [1, 2], [1, 2, 13], [1.5, 2, 3]):
        with pytest.raises(InputError, match="3 different complete rows"):
            estimate(holed, basis=basis)


def test_a_flat_basis_is_refused():
    x = twins.make_rows("normal", 12, 2)
    x[2] = (x[0] + x[1]) / 2
    with pytest.raises(InputError, match=r"rows 1, 2 and 3.* is flat"):
        estimate(x, basis=[0, 1, 2])


def test_a_search_can_be_stopped_after_any_swap():
    calls = []
    x = np.random.default_rng(0).normal(size=(200, 6))
    estimate_location(x, "tr-median", scatter="covariance", progress=lambda *it: calls.append(it))
    assert len(set(calls)) > 2 * 7  # two passes over the basis's rows, at the least
