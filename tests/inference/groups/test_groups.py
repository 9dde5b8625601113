"""Tests of several groups."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import compare_groups
from core.inference.groups import GROUP_TESTS, bare_test, oja_rank_test, sign_rank_tests, wide
from core.inference.resampling.schemes import Relabellings
from core.runtime.work import ONE_THREAD
from core.samples.design import as_grouped
from tests import twins
from tests.datasets import example

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
every_test = pytest.mark.parametrize("key", [t.key for t in GROUP_TESTS if not t.models_design])


def test_the_skulls_of_rublik_and_somorcik():
    a1 = compare_groups(*example("skulls3"), statistic="A1", n_resamples=99_999)
    a2 = compare_groups(*example("skulls3"), statistic="A2", n_resamples=0)
    assert (a1.statistic, a2.statistic) == pytest.approx((17.63, 17.77), abs=0.005)
    assert (a1.pvalue_asymptotic, a2.pvalue) == pytest.approx((0.024, 0.023), abs=5e-4)
    assert a1.pvalue == pytest.approx(0.0185, abs=0.0015)  # three standard errors
    shape = a1.details["scatter_matrix"]
    found = a1.details | {"w": np.linalg.inv(shape) * np.linalg.det(shape) ** 0.25}
    printed = {
        "w": "0.90 -0.11 0.04 -0.26 -0.11 0.88 -0.03 -0.24 0.04 -0.03 0.67 -0.01 -0.26 -0.24 "
        "-0.01 2.08",
        "group_medians": "131.40 133.67 99.61 50.46 132.29 133.05 98.93 50.34 135.03 133.87 "
        "95.79 50.34",
        "pooled_median": "132.85 133.56 98.23 50.46",
        "mean_of_medians": "132.907 133.530 98.110 50.383",  # misprinted in the paper
        "median_covariance": "24.43 7.83 -2.45 5.02 7.83 22.88 -1.44 5.28 -2.45 -1.44 29.67 "
        "-0.25 5.02 5.28 -0.25 9.72",
    }
    for name, numbers in printed.items():
        assert_allclose(found[name].ravel(), np.array(numbers.split(), float), atol=0.005)


def check_against_twin(key, x, labels, count):
    result = bare_test(as_grouped(x, labels), key, None, count, ONE_THREAD)
    twin, by_place = twins.GROUP_STATISTICS[key](x), np.sort(labels)
    assert result.statistic == pytest.approx(twin(labels))
    orders = Relabellings(labels).draw(0, 0, count)
    expected = np.array([twin(by_place[np.argsort(order)]) for order in orders])
    assert_allclose(result.null_distribution, expected, rtol=1e-6)
    assert result.pvalue == (1 + np.sum(expected >= twin(labels) * (1 - 1e-9))) / (1 + count)


@every_test
@pytest.mark.parametrize(
    ("kind", "d", "squeeze"),
    [("normal", 2, 1), ("heavy", 3, 1), ("ratings", 3, 1), ("equal rows", 4, 1), ("normal", 3, 30)],
)
def test_permuted_statistics_against_the_formulas(key, kind, d, squeeze):
    x = twins.make_rows(kind, 19, d, 2)
    x[:, 0] *= squeeze
    check_against_twin(key, x, np.repeat([0, 1, 2, 3], [2, 4, 5, 8]), 12)


@pytest.mark.parametrize("key", ["M1", "T2", "Q-sign", "L"])
def test_permuted_statistics_of_large_groups(key):
    labels = np.repeat([0, 1], [1_400, 600])
    check_against_twin(key, twins.make_rows("heavy", 2_000, 3), labels, 2)


@every_test
def test_the_exact_p_against_itertools(key):
    x, labels = twins.make_rows("normal", 7, 2, 2), np.repeat([0, 1], [3, 4])
    twin = twins.GROUP_STATISTICS[key](x)
    values = np.array([twin(np.array(p)) for p in set(itertools.permutations(labels))])
    result = compare_groups(x, labels, statistic=key, n_resamples=35)
    assert result.exact and result.pvalue_interval is None
    assert_allclose(np.sort(result.null_distribution), np.sort(values), rtol=1e-6, atol=1e-12)
    assert result.pvalue == np.mean(values >= twin(labels) * (1 - 1e-9))
    assert not compare_groups(x, labels, statistic=key, n_resamples=34).exact


@pytest.mark.parametrize("kind", ["normal", "ratings", "binary"])
@pytest.mark.parametrize("q", [2, 3])
def test_q_wide_by_placements_against_the_formulas(kind, q, monkeypatch):
    monkeypatch.setattr(wide, "MOST_ROWS_FOR_PAIRS", 0)
    check_against_twin("Q-wide", twins.make_rows(kind, 19, 3), np.arange(19) % q, 70)


def test_the_monte_carlo_interval_is_clopper_and_pearsons():
    result = compare_groups(*example("skulls3"), statistic="L", n_resamples=999)
    count = round(result.pvalue * 1_000) - 1
    assert result.pvalue_interval == pytest.approx(stats.binomtest(count, 999).proportion_ci())
    assert result.pvalue_min == 0.001


def test_a_test_that_cannot_reject_says_so():
    result = compare_groups(twins.make_rows("normal", 6, 2), list("aaabbb"), statistic="T2")
    assert result.pvalue_min == 0.1 and "No p below 0.100" in result.notes[-1]


def test_one_variable_gives_the_classical_tests():
    x, labels = twins.make_rows("ratings", 30, 1)[:, 0], np.arange(30) % 3
    groups = [x[labels == a] for a in range(3)]

    def run(key):
        return compare_groups(x, labels, statistic=key, n_resamples=0)

    assert run("T2").details["pvalue_f"] == pytest.approx(stats.f_oneway(*groups).pvalue)
    kruskal = stats.kruskal(*groups).statistic
    assert run("H").statistic == pytest.approx(kruskal)
    assert run("L").statistic == pytest.approx(kruskal * 30 / 29)
    assert run("Q-rank").statistic == pytest.approx(kruskal * 30 / 29)


def test_t2s_f_law():
    x = twins.make_rows("normal", 20, 3)
    two = compare_groups(x, np.arange(20) % 2, statistic="T2", n_resamples=0)
    assert two.details["pvalue_f"] == pytest.approx(stats.f.sf(two.statistic * 16 / 54, 3, 16))
    # The Hotelling–Lawley line of the well-known MANOVA of Fisher's irises.
    iris = compare_groups(*example("iris"), statistic="T2", n_resamples=0).details
    assert (iris["f_statistic"], iris["f_df"]) == (pytest.approx(580.53, abs=0.005), (8, 286))


def test_the_spherical_d2():
    x, labels = twins.make_rows("normal", 30, 3), np.arange(30) % 2
    result = compare_groups(x, labels, scatter="identity", d2="spherical", n_resamples=0)
    offsets = x - twins.spatial_median(x)
    u, weights = twins.signs(offsets), 1 / twins.norm(offsets, axis=1)
    inverse = np.linalg.inv(weights.mean() * np.eye(3) - (u.T * weights) @ u / 30)
    assert_allclose(result.details["median_covariance"], inverse @ inverse / 3)


def test_h_uses_every_plane_up_to_five_million():
    for n, d in ((3_162, 2), (311, 3), (25, 10), (1_000_000, 1)):
        assert oja_rank_test.planes_used(n, d) == math.comb(n, d)
    assert oja_rank_test.planes_used(3_163, 2) <= 5_000_000


def test_h_keeps_rows_on_their_planes_after_a_large_shift():
    x, labels = twins.make_rows("decimals", 30, 3), np.arange(30) % 2
    near, far = (compare_groups(x + s, labels, statistic="H", n_resamples=0) for s in (0, 1e9))
    assert far.statistic == pytest.approx(near.statistic, 1e-5)


@pytest.mark.parametrize(
    ("key", "module", "limit", "lowered"),
    [
        ("H", oja_rank_test, "MOST_PLANES", 20_000),
        ("Q-rank", sign_rank_tests, "MOST_ROWS_FOR_ALL_PAIRS", 999),
    ],
)
def test_sampled_forms_come_close_and_say_so(key, module, limit, lowered, monkeypatch):
    labels = np.arange(1_000) // 500
    x = twins.make_rows("normal", 1_000, 2) + 0.2 * labels[:, None]
    exact = compare_groups(x, labels, statistic=key, n_resamples=0)
    monkeypatch.setattr(module, limit, lowered)
    sampled = compare_groups(x, labels, statistic=key, n_resamples=0)
    assert not exact.notes and "random" in sampled.notes[0]
    assert exact.statistic != sampled.statistic == pytest.approx(exact.statistic, 0.03)


@pytest.mark.parametrize("key", [test.key for test in GROUP_TESTS if test.misses_distant_groups])
def test_the_guard_follows_its_rule(key):
    labels, seen = np.arange(30) // 15, set()
    for seed, shift in itertools.product(range(6), (0, 1, 3, 10)):
        x = twins.make_rows("normal", 30, 2, seed) + shift * labels[:, None]
        result = compare_groups(x, labels, statistic=key, n_resamples=199)
        auto = compare_groups(x, labels, n_resamples=199).pvalue
        missed = result.pvalue > 0.05 >= auto and auto <= result.pvalue / 5
        assert (result.blind_spot is not None) == missed
        assert not missed or result.verdict.pvalue == result.blind_spot.pvalue == auto
        bare = bare_test(as_grouped(x, labels), key, None, 199, ONE_THREAD)
        assert bare.blind_spot is None and bare.pvalue == result.pvalue
        seen.add(missed)
    assert seen == {True, False}


def test_the_guard_sees_through_ties():
    x = twins.make_rows("normal", 40, 2)
    x[:30, 1] = 0
    x[1::2, 0] += 100
    result = compare_groups(x, np.arange(40) % 2, statistic="M1", n_resamples=99)
    assert result.pvalue > 0.05 >= result.blind_spot.pvalue


@pytest.mark.parametrize(
    ("sizes", "shift", "seed", "hollow"), [((15, 15), 20, 0, True), ((5, 25), 2.5, 65, False)]
)
def test_the_guard_blames_a_hollow_only_where_there_is_one(sizes, shift, seed, hollow):
    """Beside a large group, the pooled median lies among that group's rows."""
    labels = np.repeat([0, 1], sizes)
    x = np.random.default_rng(seed).standard_normal((30, 2)) + np.outer(labels == 0, [shift, 0])
    for rows in (x, x @ [[1e3, 0], [40, 0.1]]):
        result = compare_groups(rows, labels, statistic="A1", n_resamples=199, rng=0)
        assert result.blind_spot is not None
        assert ("hollow" in result.notes[0]) == ("far apart" in result.notes[0]) == hollow
