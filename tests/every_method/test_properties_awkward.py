"""A method meets its defining equation. Only for a reason may it refuse, or not converge.

Set MEDIANLAB_EXAMPLES to a few hundred for a long search.
"""

import functools
import itertools
import math
import os

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core import (
    InputError,
    compare_groups,
    compare_to_point,
    depth,
    estimate_location,
    estimate_scatter,
)
from core.inference.groups import GROUP_TESTS
from core.inference.one_sample import POINT_TESTS
from core.location import LOCATIONS
from core.scatter import SCATTERS
from tests import twins
from tests.every_method.any_method import may_not_converge, may_refuse
from tests.twins import norm

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
searching = settings(
    max_examples=int(os.environ.get("MEDIANLAB_EXAMPLES", 20)),
    derandomize=True,
    deadline=None,
    database=None,
)
shapes = st.tuples(
    st.sampled_from(twins.KINDS),
    st.sampled_from([12, 7, 20, 9, 31, 6, 5, 4, 3, 2, 1]),
    st.sampled_from([2, 3, 1, 4]),
    st.integers(0, 999),
)
# Powers of two, so that the equations can be checked on exactly the same rows at unit scale.
scales = st.sampled_from([1.0, 2.0**-330, 2.0**330])
PLAIN = ("normal", 20, 2, 0)  # so that every search checks an answer
biweight_radius = functools.cache(twins.biweight_radius)


def keys(table):
    return pytest.mark.parametrize("key", table.keys())


def whitened(x, scatter, about):
    rows = (x - about) @ scatter.whitening.forward
    return rows / (np.abs(rows).max() or 1)


def tyler_error(x, result):
    rows = whitened(x, result, result.centre)
    u = twins.signs(rows, 1e-9 * np.median(norm(rows, axis=1)))
    moment, pull, on = u.T @ u, u.sum(axis=0), np.sum(~u.any(axis=1))
    if any("balances" in note for note in result.notes):
        moment += np.outer(pull, pull) / on
    return max(twins.asphericity(moment), (norm(pull) - on) / len(x))


def dumbgen_error(x, result):
    u = twins.signs(twins.differences(x).reshape(-1, x.shape[1]) @ result.whitening.forward)
    return twins.asphericity(u.T @ u)


def s_error(x, result):
    rows, c = (x - result.centre) @ result.whitening.forward, biweight_radius(x.shape[1])
    weights = np.clip(1 - (norm(rows, axis=1) / c) ** 2, 0, None) ** 2
    constraint = abs(twins.biweight(norm(rows, axis=1), c).mean() - 0.5)
    return max(constraint, norm(weights @ rows), twins.asphericity((rows.T * weights) @ rows))


def mcd_error(x, result):
    """It is a multiple of the covariance of over half the rows, so those lie close in it."""
    squares = np.sort(norm((x - result.centre) @ result.whitening.forward, axis=1) ** 2)
    return squares[: (len(x) + 1) // 2].mean() - x.shape[1]


def covariance_error(x, result):
    rows = (x - x.mean(axis=0)) @ result.whitening.forward
    return np.abs(rows.T @ rows / (len(x) - 1) - np.eye(x.shape[1])).max()


def diagonal_error(x, result):
    sizes = np.abs(x - np.median(x, axis=0))
    usual = np.array(
        [np.median(size) or np.median(size[size > 0]) if size.any() else 0 for size in sizes.T]
    )
    squares = np.mean(np.minimum(sizes, 4.5 * usual) ** 2, axis=0)
    scales = np.sqrt(np.where(squares > 0, squares, 1))
    return np.abs(scales[:, None] * result.whitening.forward - np.eye(x.shape[1])).max()


SCATTER_ERRORS = {
    "diagonal": diagonal_error,
    "dumbgen": dumbgen_error,
    "tyler": tyler_error,
    "covariance": covariance_error,
    "s": s_error,
    "mcd": mcd_error,
    "identity": lambda x, result: np.abs(result.matrix - np.eye(x.shape[1])).max(),
}


def gap(x, found, expected):
    """In each variable's usual size."""
    usual = np.median(np.abs(x), axis=0) + np.abs(expected)
    return np.max(np.abs(found - expected) / np.where(usual > 0, usual, np.abs(x).max() or 1))


def about_location(x, result):
    return whitened(x, estimate_scatter(x, result.scatter or "identity"), result.location)


def median_error(x, result):
    return twins.median_slope(about_location(x, result), 0)


def signed_rank_error(x, result):
    """The steepest fall of the objective over short steps in many directions."""
    rows, scores = about_location(x, result), twins.wilcoxon(len(x))
    distances = norm(rows, axis=1)
    length = 1e-3 * np.median(distances) or 1e-3
    rows *= np.minimum(1, 1e9 * length / np.maximum(distances, length))[:, None]
    steps = length * twins.signs(np.random.default_rng(0).normal(size=(200, x.shape[1])))
    lowest = min(twins.rank_objective(rows, scores, step) for step in steps)
    return (twins.rank_objective(rows, scores, 0) - lowest) / length / len(x)


def tr_error(x, result):
    basis = result.details["basis"]
    edges = x[basis[1:]] - x[basis[0]]
    coordinates = np.linalg.solve(edges.T, np.delete(x, basis, axis=0).T)
    return gap(x, result.location, np.median(coordinates, axis=1) @ edges)


def l_error(x, result):
    weights = twins.binomial_weights(len(x), 2, math.ceil(3 * len(x) / 4))
    return gap(x, result.location, twins.l_estimator_path(x, weights, 1, result.location)[-1])


def sen_error(x, result):
    triples = x[list(itertools.combinations(range(len(x)), 3))]
    return gap(x, result.location, np.median(triples, axis=1).mean(axis=0))


def centre_error(x, result):
    return gap(x, result.location, estimate_scatter(x, result.method).centre)


def depth_error(method):
    """No row may be deeper than the median. `tests/depths` has the exact twins."""

    def error(x, result):
        depths = depth(x, np.vstack([result.location, x]), method=method).depth
        return depths.max() - depths[0]

    return error


def liu_error(x, result):
    depths = depth(x, method="simplicial").depth
    return gap(x, result.location, x[depths > depths.max() - 1e-12].mean(axis=0))


def oja_error(x, result):
    """The steepest fall of the volumes over short steps toward the rows, as a share of the rise."""
    if len(x) < x.shape[1]:
        return 0
    rows = (x - result.location) / (np.median(np.abs(x - result.location)) or np.abs(x).max() or 1)
    corners = rows[list(itertools.combinations(range(len(x)), x.shape[1]))]
    steps = 1e-3 * twins.signs(np.vstack([rows, -rows]))
    volumes = np.array([np.abs(np.linalg.det(corners - step)).sum() for step in [0, *steps]])
    return (volumes[0] - volumes.min()) / (volumes.max() + 1)


def stahel_donoho_error(x, result):
    weights = depth(x, method="projection").depth
    return gap(x, result.location, weights @ x / weights.sum())


LOCATION_ERRORS = {
    "tukey-median": depth_error("halfspace"),
    "oja-median": oja_error,
    "simplicial-median": liu_error,
    "projection-median": depth_error("projection"),
    "stahel-donoho": stahel_donoho_error,
    "affine-median": median_error,
    "spatial-median": median_error,
    "mean": lambda x, result: gap(x, result.location, x.mean(axis=0)),
    "coordinate-median": lambda x, result: gap(x, result.location, np.median(x, axis=0)),
    "tr-median": tr_error,
    "signed-rank": signed_rank_error,
    "rank-weighted": l_error,
    "sen-mean": sen_error,
    "s": centre_error,
    "mcd": centre_error,
}


def answer(records, shape, function, x, *arguments, **options):
    """The result if it converged, or None if one of the methods that it rests on has an excuse.

    Either way the rows are as they were.
    """
    before = x.copy()
    try:
        result = function(x, *arguments, **options)
    except InputError as error:
        assert str(error).count(". ") >= 1 or "must be" in str(error), "no remedy is named"
        assert any(may_refuse(record, *shape[:3]) for record in records), error
        result = None
    assert np.array_equal(x, before)
    if result is not None and not result.converged:
        assert result.notes
        assert any(may_not_converge(record, *shape[:3]) for record in records), result.notes
        return None
    return result


@keys(SCATTERS)
@searching
@given(shapes, scales)
@example(("equal rows", 5, 1, 888), 1.0)
@example(PLAIN, 1.0)
def test_scatter(key, shape, scale):
    x = twins.make_rows(*shape) * scale
    if result := answer([SCATTERS[key]], shape, estimate_scatter, x, key):
        assert np.isfinite(result.matrix).all()
        assert SCATTER_ERRORS[key](x, result) < 1e-6


@keys(LOCATIONS)
@searching
@given(shapes, scales)
@example(("binary", 7, 1, 24), 1.0)
@example(("wild row", 4, 1, 573), 1.0)
@example(("wild row", 7, 2, 395), 1.0)
@example(PLAIN, 1.0)
def test_location(key, shape, scale):
    x = twins.make_rows(*shape) * scale
    if result := answer([LOCATIONS[key]], shape, estimate_location, x, key):
        assert np.isfinite(result.path).all()
        assert np.array_equal(result.path[-1], result.location)
        if result.covariance is not None:
            assert np.isfinite(result.covariance).all()
            assert result.covariance.diagonal().min() >= 0
        assert LOCATION_ERRORS[key](x, result) < 1e-6


def check_test(result):
    assert 0 <= result.statistic < np.inf
    assert result.pvalue_min <= result.pvalue <= 1
    assert result.pvalue_asymptotic is None or 0 <= result.pvalue_asymptotic <= 1
    assert np.isfinite(result.null_distribution).all()
    # The observed resample is among them, but where the flipped scores are widened.
    if result.exact and result.statistic < 1e6 and "flipped" not in result.details:
        assert np.isclose(result.null_distribution, result.statistic, 1e-7, 1e-10).any()


@keys(GROUP_TESTS)
@searching
@given(shapes, scales, st.integers(2, 4), st.sampled_from([None, None, 2, 3, 6]))
@example(("near collinear", 12, 2, 0), 1.0, 2, None)
@example(PLAIN, 1.0, 2, None)
def test_group_test(key, shape, scale, q, block_size):
    x = twins.make_rows(*shape) * scale
    rows = np.arange(len(x))
    blocks = block_size and rows // block_size
    options = {"statistic": key, "blocks": blocks, "n_resamples": 999}
    if result := answer([GROUP_TESTS[key]], shape, compare_groups, x, rows % q, **options):
        check_test(result)


@keys(POINT_TESTS)
@searching
@given(shapes, scales, st.sampled_from(SCATTERS.keys()), st.sampled_from([0, 1, 1e6, None]))
@example(PLAIN, 1.0, "tyler", 0)
def test_point_test(key, shape, scale, scatter, null):
    x = twins.make_rows(*shape) * scale
    null = x[0] if null is None else np.full(x.shape[1], null * scale)
    quick = SCATTERS[scatter].cost(*x.shape) < 2e-3
    scatter = scatter if POINT_TESTS[key].default_scatter else None
    options = {"statistic": key, "scatter": scatter, "n_resamples": 64 if quick else 4}
    records = [POINT_TESTS[key], SCATTERS[scatter]] if scatter else [POINT_TESTS[key]]
    if result := answer(records, shape, compare_to_point, x, null, **options):
        check_test(result)
