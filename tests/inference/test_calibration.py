"""Seeded simulations: each test holds its level, and each covariance formula covers.

`python -m tests.inference.test_calibration RUNS` prints the tables of docs/methods.md.
"""

import sys

import numpy as np
import pytest
from scipy import stats

from core import compare_to_point, detect_signal, estimate_location
from core.inference.groups import GROUP_TESTS, bare_test
from core.location import LOCATIONS
from core.runtime.work import Work
from core.samples.design import as_grouped

pytestmark = pytest.mark.slow

RESAMPLES = 39  # so that p ≤ 0.05 has a chance of exactly 5%
STRETCH = np.array([[1, 0.8, 0], [0, 0.6, 0.5], [0, 0, 2]])
LAWS = {"normal": np.inf, "t₃": 3}


def draw(law, n, d, seed):
    rng, df = np.random.default_rng(seed), LAWS[law]
    x = rng.normal(size=(n, d))
    return x if df == np.inf else x / np.sqrt(rng.chisquare(df, (n, 1)) / df)


def group_test(key, blocks=None):
    def run(x, seed):
        x = x @ STRETCH[:2, :2] + (0 if blocks is None else blocks[:, None])
        data = as_grouped(x, np.arange(len(x)) % 3, blocks)
        return bare_test(data, key, None, RESAMPLES, Work(seed, 1))

    return run


def point_test(**options):
    return lambda x, seed: compare_to_point(x, 0, n_resamples=RESAMPLES, rng=seed, **options)


def signal_test(**options):
    signal = np.cos(np.arange(90).reshape(45, 2))
    return lambda x, seed: detect_signal(x, signal, n_resamples=RESAMPLES, rng=seed, **options)


TESTS = {
    **{test.key: group_test(test.key) for test in GROUP_TESTS},
    **{f"{key}, blocks": group_test(key, np.arange(45) // 9) for key in ("A1", "T2")},
    "signed-rank": point_test(),
    "signed-rank, covariance": point_test(scatter="covariance"),
    "signed-rank, tyler, sign": point_test(scatter="tyler", scores="sign"),
    "signed-rank, spherical": point_test(scatter="identity", resampling="spherical"),
    "hotelling": point_test(statistic="hotelling"),
    "signal": signal_test(),
    "signal, zero": signal_test(baseline="zero"),
    "signal, spherical": signal_test(baseline="zero", resampling="spherical"),
}


def null_pvalues(name, law, runs):
    """Resampling and large-sample p-values on 45 rows of two variables."""
    results = [TESTS[name](draw(law, 45, 2, seed), seed) for seed in range(runs)]
    return np.array([(result.pvalue, result.pvalue_asymptotic) for result in results], float).T


@pytest.mark.parametrize("name", TESTS)
def test_level(name):
    pvalues = null_pvalues(name, "t₃", 300)[0]
    for level in (0.05, 0.25, 0.5):
        assert stats.binomtest(int(np.sum(pvalues <= level)), 300, level).pvalue > 0.001


WITH_FORMULA = ["mean", "spatial-median", "affine-median", "signed-rank", "tr-median"]


def coverage(key, law, runs, d=3, **options):
    """The share of 95% ellipsoids, from 1,000 rows, that hold the true centre."""
    covered = 0
    for seed in range(runs):
        result = estimate_location(draw(law, 1_000, d, seed) @ STRETCH[:d, :d], key, **options)
        distance = result.location @ np.linalg.solve(result.covariance, result.location)
        covered += distance <= stats.chi2.ppf(0.95, d)
    return covered / runs


def test_no_formula_goes_untested():
    x = draw("normal", 30, 2, 0)
    found = {m.key for m in LOCATIONS if estimate_location(x, m.key).covariance is not None}
    assert found == set(WITH_FORMULA)


@pytest.mark.parametrize("key", WITH_FORMULA)
def test_coverage(key):
    # The true shape and a named basis spare the searches, which the formulas take as given.
    options = {"scatter": STRETCH.T @ STRETCH} if LOCATIONS[key].default_scatter else {}
    options |= {"basis": range(4)} if key == "tr-median" else {}
    options |= {"tol": 1e-4} if key == "signed-rank" else {}
    assert 0.90 <= coverage(key, "t₃", 400, **options) <= 0.98


if __name__ == "__main__":
    runs = int(sys.argv[1])
    for name in TESTS:
        by_law = [null_pvalues(name, law, runs) for law in LAWS]
        cells = [p[kind] for kind in (0, 1) for p in by_law]
        shares = ["" if np.isnan(p[0]) else f"{100 * np.mean(p <= 0.05):.1f}" for p in cells]
        print("|", " | ".join([name, *shares]), "|", flush=True)
    for key in WITH_FORMULA:
        shares = [f"{100 * coverage(key, law, runs // 10, d):.1f}" for d in (2, 3) for law in LAWS]
        print("|", " | ".join([key, *shares]), "|", flush=True)
