"""Each compiled kernel against a plain twin."""

import itertools
import math
from collections import Counter
from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from core import estimate_location, estimate_scatter
from core.location.many_medians import resampled_medians
from core.numerics.arrays import column_medians
from core.numerics.medians import find_median, sign_sums
from core.numerics.ranks import ScoreFunction, midranks, shared_scores
from core.numerics.small_matrices import plane_normal
from core.numerics.subsets import all_subsets, random_subsets
from core.runtime.streams import stream, uniform
from core.runtime.work import ONE_THREAD
from core.scatter import covariance, dumbgen
from core.scatter.pairs import pair_sums
from tests import twins
from tests.twins import norm

ROUND = ["normal", "heavy", "ratings", "binary", "decimals", "equal rows", "mirrored"]


@pytest.mark.parametrize("kind", ROUND)
@pytest.mark.parametrize("d", [1, 2, 3, 6])
def test_the_median_solver(kind, d):
    for n in (1, 2, 3, 4, 5, 8, 13, 50):
        x = twins.make_rows(kind, n, d, n)
        found = find_median(x)
        assert found.converged
        assert_allclose(found.point, twins.spatial_median(x), atol=1e-8)


def in_decimals(rows, at):
    """For two variables, with 80 digits: the squared pull on `at`, and Newton's step from it."""
    with localcontext(prec=80):
        gx = gy = xx = xy = yy = Decimal(0)
        for row in rows[(rows != at).any(axis=1)].tolist():
            x, y = (Decimal(a) - Decimal(b) for a, b in zip(row, at.tolist(), strict=True))
            r = (x * x + y * y).sqrt()
            gx, gy = gx + x / r, gy + y / r
            xx, xy, yy = xx + y * y / r**3, xy - x * y / r**3, yy + x * x / r**3
        det = xx * yy - xy * xy
        step = [(yy * gx - xy * gy) / det, (xx * gy - xy * gx) / det]
        return gx * gx + gy * gy, np.array(step, float)


@pytest.mark.parametrize(
    ("matrix", "accuracy"),
    [
        *(([[1, 0], [0, length]], [1e-7, 1e-7 * length]) for length in (1e3, 1e6, 1e9)),
        *(([[1, 0.7], [0, width]], 1e-6) for width in (1e-4, 1e-5, 1e-7)),
    ],
)
def test_the_median_of_a_needle_is_right_in_both_variables(matrix, accuracy):
    for seed in range(30):
        x = twins.make_rows("normal", 20, 2, seed) @ matrix
        found = estimate_location(x, "spatial-median")
        assert found.converged and np.isfinite(found.covariance).all()
        on = x[(np.abs(x - found.location) < accuracy).all(axis=1)]
        if len(on):
            assert in_decimals(x, on[0])[0] <= 1
        else:
            assert np.all(np.abs(in_decimals(x, found.location)[1]) < accuracy)


@pytest.mark.parametrize("n", [6, 7, 30_000])
def test_the_median_on_a_slanting_line_is_the_ordinary_one(n):
    along = np.round(twins.make_rows("heavy", n, 1), 1)
    assert_allclose(
        find_median(along * [0.3, -2, 0]).point, np.median(along) * np.array([0.3, -2, 0])
    )


@pytest.mark.parametrize("kind", ["heavy", "ratings", "binary", "needle", "two clusters"])
def test_the_median_of_many_rows(kind):
    x = twins.make_rows(kind, 25_001, 3)
    found = find_median(x)
    assert found.converged and twins.median_slope(x, found.point) < 1e-9


@pytest.mark.parametrize("kind", [*ROUND, "needle", "near collinear", "wild row", "two clusters"])
@pytest.mark.parametrize(("sizes", "d"), [((1, 2, 3, 4, 5, 12), 2), ((6, 9), 4), ((1_500, 6), 3)])
def test_resampled_medians(kind, sizes, d):
    x, rng = twins.make_rows(kind, sum(sizes), d), np.random.default_rng(1)
    x = estimate_scatter(x, "identity").whitening.apply(x)
    orders = np.array([rng.permutation(len(x)) for _ in range(70 if len(x) < 99 else 5)], np.int32)
    bounds = np.cumsum([0, *sizes])
    found = resampled_medians(x, orders, bounds, find_median(x).point)
    for order, medians in zip(orders, found, strict=True):
        expected = [find_median(x[group]).point for group in np.split(order, bounds[1:-1])]
        assert np.all(
            np.abs(medians - expected) <= 1e-7 * (np.median(norm(x, axis=1)) + np.abs(expected))
        )


@pytest.mark.parametrize(("kind", "n", "d"), [("ratings", 300, 2), ("heavy", 129, 5)])
def test_sign_sums(kind, n, d):
    x = twins.make_rows(kind, n, d)
    offsets = (x - x[0])[(x != x[0]).any(axis=1)]
    u, weights, sums = twins.signs(offsets), 1 / norm(offsets, axis=1), sign_sums(x, x[0])
    assert sums.on_point == n - len(u)
    assert_allclose(sums.pull, u.sum(axis=0))
    assert_allclose(sums.outer, u.T @ u)
    assert_allclose(sums.hessian, weights.sum() * np.eye(d) - (u.T * weights) @ u)
    assert sums.largest_weight == pytest.approx(weights.max())


@pytest.mark.parametrize("kind", ["ratings", "heavy", "needle"])
@pytest.mark.parametrize("squared", [False, True])
def test_pair_sums(kind, squared):
    x = twins.make_rows(kind, 530, 3)
    gaps = twins.differences(x)
    lengths = norm(gaps, axis=2, keepdims=True)
    terms = gaps / np.where(lengths > 0, lengths, 1) ** (1 + squared)
    assert_allclose(pair_sums(x, x, ONE_THREAD, squared=squared), terms.sum(axis=1), atol=1e-10)
    window = [terms[i + 2, i : i + 5].sum(axis=0) for i in range(526)]
    assert_allclose(
        pair_sums(x[2:-2], x, ONE_THREAD, squared=squared, window=5), window, atol=1e-10
    )


@pytest.mark.parametrize(
    ("module", "twin"), [(dumbgen, twins.dumbgen_whitened), (covariance, twins.covariance_whitened)]
)
def test_whitened_copies(module, twin):
    copies = np.array([twins.make_rows(kind, 15, 3) for kind in ("normal", "heavy", "ratings")] * 2)
    copies[-1, :, 0] = copies[-1, :, 1]
    found = module.whiten_copies(copies)
    assert np.isnan(found[-1]).any()
    for rows, copy in zip(found[:-1], copies[:-1], strict=True):
        ours, theirs = rows @ rows.T, twin(copy) @ twin(copy).T  # equal but for a turn and a size
        assert_allclose(ours / ours.trace(), theirs / theirs.trace(), atol=1e-8)


@pytest.mark.parametrize("n", [50, 8_193])
def test_moment_whitening(n):
    x = twins.make_rows("near collinear", n, 3)
    rows = x @ covariance.moment_whitening(x, n)
    assert_allclose(rows.T @ rows / n, np.eye(3), atol=1e-9)


@pytest.mark.parametrize("d", [1, 2, 3, 7])
def test_plane_normal(d):
    rows, normal = twins.make_rows("normal", d, d), np.empty(d)
    edges = rows[1:] - rows[0]
    volume = plane_normal.py_func(rows, np.arange(d), np.empty((d, d)), normal)
    assert (volume**2, norm(normal)) == pytest.approx((np.linalg.det(edges @ edges.T), 1))
    assert_allclose(edges @ normal, 0, atol=1e-13)


@pytest.mark.parametrize(("n", "size"), [(5, 1), (6, 6), (9, 4)])
def test_all_subsets_from_any_start(n, size):
    expected = sorted(itertools.combinations(range(n), size), key=lambda subset: subset[::-1])
    for start in range(len(expected)):
        assert list(map(tuple, all_subsets(n, size, start, len(expected)))) == expected[start:]


def test_random_subsets_are_uniform_and_go_by_their_number():
    subsets = random_subsets(6, 3, 4, 0, 12_000)
    counts = Counter(map(tuple, subsets.tolist()))
    assert set(counts) == set(itertools.permutations(range(6), 3))
    assert stats.chisquare(list(counts.values())).pvalue > 0.001
    assert np.array_equal(random_subsets(6, 3, 4, 50, 60), subsets[50:60])


def test_the_stream_is_splitmix64():
    # The generator's first outputs from the state 0.
    for position, bits in enumerate((0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F)):
        assert uniform(np.uint64(0), position) == (bits >> 11) / 2**53
    assert len({stream(seed, index) for seed in range(50) for index in range(50)}) == 2_500


@pytest.mark.parametrize("n", [1, 6, 2_001])
def test_column_medians(n):
    x = twins.make_rows("heavy", n, 3)
    assert_allclose(column_medians(x), np.median(x, axis=0))


def test_ties_share_their_scores_even_after_rounding():
    exact = twins.make_rows("ratings", 4, 30)
    rounded, scores = exact * (1 + 1e-12 * twins.make_rows("normal", 4, 30)), np.arange(30.0) ** 2
    assert_allclose(shared_scores(rounded, scores), [twins.shared(row, scores) for row in exact])
    assert_allclose(
        shared_scores(rounded[0], np.stack([scores, -scores]))[1], -twins.shared(exact[0], scores)
    )


def test_dense_values_do_not_chain_into_one_tie():
    values = np.repeat(1 + 5e-9 * np.arange(2_000), 2)
    assert np.array_equal(midranks(values), stats.rankdata(values))


@pytest.mark.parametrize("scores", ["sign", "wilcoxon", "normal", math.sqrt])
def test_score_rules(scores):
    n, d = 6, 3
    named = {"sign": lambda u: 1, "wilcoxon": lambda u: u, "normal": stats.chi(d).ppf}
    h, ours = named.get(scores, scores), ScoreFunction(scores, d)
    for i in (1, n):
        density = stats.beta(i, n + 1 - i).pdf
        expected = {
            "quantile": h(i / (n + 1)),
            "integral": n * integrate.quad(h, (i - 1) / n, i / n)[0],
            "expected": integrate.quad(lambda u, density=density: h(u) * density(u), 0, 1)[0],
        }
        for rule, score in expected.items():
            assert ours.of_ranks(n, rule)[i - 1] == pytest.approx(score, 1e-7)
    assert ours.mean_square == pytest.approx(integrate.quad(lambda u: h(u) ** 2, 0, 1)[0])
