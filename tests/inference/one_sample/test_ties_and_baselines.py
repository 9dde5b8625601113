"""Rows on the null point, and a baseline under a signal."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, compare_to_point, detect_signal
from core.answers.one_sample import signal_verdict
from core.inference.describe.regions import pvalue_surface
from core.runtime.work import Work
from core.samples.cloud import as_cloud
from tests.datasets import ROOT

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
    assert compare_to_point(x, 0, n_resamples=0).pvalue == pytest.approx(pratt)
    assert detect_signal(x, np.ones(200), n_resamples=0).pvalue == pytest.approx(pratt)


def test_rounding_does_not_give_a_row_a_direction():
    before = np.arange(100) / 10
    differences = (before + CHANGES + 0.1) - before
    result = compare_to_point(differences, 0.1, scores="sign", n_resamples=0)
    assert result.statistic == pytest.approx((18 - 2) ** 2 / 20)


@pytest.mark.parametrize("scores", ["sign", "wilcoxon", "normal"])
@pytest.mark.parametrize("d", [1, 3])
def test_the_large_sample_p_is_uniform_on_tied_data(scores, d):
    generator, signal = np.random.default_rng(d), np.cos(np.arange(120 * d)).reshape(120, d)
    options = {"scores": scores, "n_resamples": 0}
    pvalues = np.array(
        [
            (
                compare_to_point(x, 0, scatter="covariance", **options).pvalue,
                detect_signal(x, signal, **options).pvalue,
            )
            for x in (tied(generator, 120, d) for _ in range(400))
        ]
    )
    for level in (0.05, 0.25):
        low, high = stats.binom.interval(0.999, 400, level)
        assert all(low <= count <= high for count in np.sum(pvalues <= level, axis=0))


def test_the_region_is_the_tests_also_on_tied_rows():
    cloud = as_cloud(np.repeat([-2.0, -1, 0, 1, 2], [1, 2, 4, 3, 1]))
    options = {"scores": "sign", "n_resamples": 0}
    surface = pvalue_surface(cloud, compare_to_point(cloud, 0, **options), (0,), Work())
    assert surface.across[20] == pytest.approx(0, abs=1e-12)
    assert surface.values[0, 20] == pytest.approx(stats.chi2.sf((4 - 3) ** 2 / 7, 1))
    with pytest.raises(InputError, match="many rows are tied"):
        pvalue_surface(as_cloud(CHANGES), compare_to_point(CHANGES, 0, **options), (0,), Work())


def test_noise_around_twenty_is_no_signal():
    frame = pd.read_csv(ROOT / "tests/cases/signal-with-baseline.csv")
    result = detect_signal(frame["reading"], frame["stimulus"])
    centred = detect_signal(frame["reading"], frame["stimulus"], baseline="estimated")
    assert result.pvalue == 0.0001 and centred.pvalue > 0.5
    assert result.details["pvalue_centred"] == centred.pvalue
    assert [note.code for note in result.notes] == ["baseline"] and not centred.notes
    assert signal_verdict(result).headline.startswith("No evidence of the signal once")


@pytest.mark.parametrize("level", [0.3, 20])
def test_a_baseline_is_seldom_taken_for_a_signal(level):
    noise = np.random.default_rng(0).standard_t(3, (400, 60))
    tones = [signal_verdict(detect_signal(level + x, ON_OFF, n_resamples=99)).tone for x in noise]
    assert tones.count("finding") <= stats.binom.ppf(0.999, 400, 0.05)


def test_a_signal_that_the_baseline_hides_is_found():
    wave = np.cos(np.arange(60) * np.pi / 5)
    x = 20 + 2 * wave + np.random.default_rng(0).normal(size=60)
    result = detect_signal(x, wave, scores="sign")
    assert result.pvalue > 0.05
    assert signal_verdict(result).headline.startswith("The signal is detected once")


@pytest.mark.parametrize("d", [1, 3, 300])
def test_an_estimated_baseline_can_be_anything(d):
    x, signal = np.random.default_rng(d).normal(size=(2, 31, d))
    first, second = (
        detect_signal(x + level, signal + level, baseline="estimated", n_resamples=0).statistic
        for level in (0, 1000)
    )
    assert first == pytest.approx(second)


def test_a_constant_signal_is_a_baseline():
    x = 20 + np.random.default_rng(0).normal(size=30)
    assert "or a constant baseline" in signal_verdict(detect_signal(x, np.ones(30))).headline
    with pytest.raises(InputError, match="same in every row"):
        detect_signal(x, np.ones(30), baseline="estimated")
