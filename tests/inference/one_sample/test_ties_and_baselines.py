"""Rows on the null point, and a baseline under a signal."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, compare_to_point, detect_signal
from core.analyses.one_sample.words import signal_verdict
from tests.datasets import ROOT
from tests.said import codes

PAIRS = pd.read_csv(ROOT / "tests/cases/tied-pairs.csv")
CHANGES = (PAIRS["after"] - PAIRS["before"]).to_numpy()
ON_OFF = np.arange(60) // 5 % 2 * 1.0


def tied(generator, n, d):
    return generator.choice([-2, -1, 0, 1, 2], (n, d), p=[0.03, 0.07, 0.8, 0.07, 0.03])


def test_unchanged_pairs_give_mcnemars_and_pratts_tests():
    signs = compare_to_point(CHANGES, 0, scores="sign", n_resamples=0)
    assert signs.pvalue == pytest.approx(stats.chi2.sf((18 - 2) ** 2 / 20, 1))
    x = tied(np.random.default_rng(0), 200, 1)[:, 0]
    pratt = stats.wilcoxon(x, zero_method="pratt", method="approx", correction=False).pvalue
    assert compare_to_point(x, 0, scores="wilcoxon", n_resamples=0).pvalue == pytest.approx(pratt)
    assert detect_signal(x, np.ones(200), baseline="zero", n_resamples=0).pvalue == pytest.approx(
        pratt
    )


def test_rounding_does_not_give_a_row_a_direction():
    before = np.arange(100) / 10
    differences = (before + CHANGES + 0.1) - before
    result = compare_to_point(differences, 0.1, scores="sign", n_resamples=0)
    assert result.statistic == pytest.approx((18 - 2) ** 2 / 20)


@pytest.mark.slow
@pytest.mark.parametrize("scores", ["sign", "wilcoxon", "normal"])
@pytest.mark.parametrize("d", [1, 3])
def test_the_large_sample_p_is_uniform_on_tied_data(scores, d):
    generator, signal = np.random.default_rng(d), np.cos(np.arange(120 * d)).reshape(120, d)
    options = {"scores": scores, "n_resamples": 0}
    pvalues = np.array(
        [
            (
                compare_to_point(x, 0, scatter="covariance", **options).pvalue,
                detect_signal(x, signal, baseline="zero", **options).pvalue,
            )
            for x in (tied(generator, 120, d) for _ in range(400))
        ]
    )
    for level in (0.05, 0.25):
        low, high = stats.binom.interval(0.999, 400, level)
        assert all(low <= count <= high for count in np.sum(pvalues <= level, axis=0))


def test_tied_rows_get_no_estimate_that_the_test_rejects():
    few = np.repeat([-2.0, -1, 0, 1, 2], [1, 2, 4, 3, 1])
    kept = compare_to_point(few, 0, scores="sign", n_resamples=0)
    assert kept.pvalue == pytest.approx(stats.chi2.sf((4 - 3) ** 2 / 7, 1))
    assert kept.to_frame("estimates")["estimate"][0] == 0
    rejected = compare_to_point(CHANGES, 0, scores="sign", n_resamples=0)
    assert not rejected.tables and "no-estimates" in codes(rejected)


def test_noise_around_twenty_is_no_signal():
    frame = pd.read_csv(ROOT / "tests/cases/signal-with-baseline.csv")
    result = detect_signal(frame["reading"], frame["stimulus"])
    papers = detect_signal(frame["reading"], frame["stimulus"], baseline="zero")
    assert papers.pvalue == 0.0001 and result.pvalue > 0.5 and not result.notes
    assert signal_verdict(result).tone == "neutral"
    assert "if the noise is centred at zero" in signal_verdict(papers).headline


@pytest.mark.parametrize("n_resamples", [0, 99])
@pytest.mark.parametrize("level", [0.3, 20])
def test_a_baseline_is_seldom_taken_for_a_signal(level, n_resamples):
    noise = np.random.default_rng(0).lognormal(size=(400, 60))
    tests = (detect_signal(level + x, ON_OFF, n_resamples=n_resamples) for x in noise)
    assert sum(test.pvalue <= 0.05 for test in tests) <= stats.binom.ppf(0.999, 400, 0.05)


def test_noise_that_grows_with_the_signal_is_no_signal():
    on = np.arange(150) % 5 == 0
    noise = np.random.default_rng(0).normal(size=(400, 150)) * np.where(on, 4, 1)
    tests = (detect_signal(x, on * 1.0, n_resamples=99) for x in noise)
    assert sum(test.pvalue <= 0.05 for test in tests) <= stats.binom.ppf(0.999, 400, 0.05)


def test_rare_events_that_miss_the_signal_by_chance_are_no_signal():
    x, on = np.repeat([0.0, 1, 0], [20, 20, 180]), np.repeat([1.0, 0], [20, 200])
    chance = stats.hypergeom.pmf(0, 220, 20, 20)
    assert min(detect_signal(x, on, n_resamples=n).pvalue for n in (0, 999)) > chance > 0.05


def test_the_default_against_every_permutation():
    x, signal = np.array([3.0, 9, 4, 30, 5, 7, 1]), np.array([0.0, 1, 0, 3, 1, 2, 0])
    offsets, centred = x - np.median(x), signal - signal.mean()
    scores = np.sign(offsets) * stats.rankdata(np.abs(offsets))
    terms = np.array(list(itertools.permutations(scores - scores.mean()))) * centred
    sums = terms.sum(axis=1)
    values = sums**2 / np.maximum(np.sum(terms**2, axis=1), sums.var())
    result = detect_signal(x, signal)
    assert result.exact and result.statistic == pytest.approx(values[0])
    assert result.pvalue == pytest.approx(np.mean(values >= values[0] - 1e-9))


def test_a_signal_that_the_baseline_hides_is_found():
    wave = np.cos(np.arange(60) * np.pi / 5)
    x = 20 + 2 * wave + np.random.default_rng(0).normal(size=60)
    assert detect_signal(x, wave, scores="sign", baseline="zero").pvalue > 0.05
    assert detect_signal(x, wave, scores="sign").pvalue < 0.001


@pytest.mark.parametrize("d", [1, 3, 300])
def test_an_estimated_baseline_can_be_anything(d):
    x, signal = np.random.default_rng(d).normal(size=(2, 31, d))
    first, second = (
        detect_signal(x + level, signal + level, n_resamples=0).statistic for level in (0, 1000)
    )
    assert first == pytest.approx(second)


def test_a_constant_signal_is_a_baseline():
    x = 20 + np.random.default_rng(0).normal(size=30)
    with pytest.raises(InputError, match="cannot be told from a baseline") as caught:
        detect_signal(x, np.ones(30))
    assert caught.value.remedies[0].values == ("signal.baseline", "zero")
    assert detect_signal(x, np.ones(30), baseline="zero").pvalue < 0.001
