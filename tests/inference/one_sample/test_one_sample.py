"""Tests of one sample, and the detection of a signal."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from core import BlindSpotWarning, InputError, compare_to_point, detect_signal, estimate_scatter
from core.inference.one_sample import signed_rank_test
from core.inference.resampling.schemes import SignFlips
from tests import twins
from tests.datasets import example
from tests.said import noted, numbers_in

NULL = (4, 50, 10)


@pytest.mark.parametrize(
    ("options", "printed"),
    [
        ({"scatter": "s", "scores": "sign"}, 0.1024),
        ({"scatter": "s", "scores": "wilcoxon"}, 0.0675),
        ({"scatter": "s", "scores": "normal"}, 0.0756),
        ({"scatter": "covariance", "scores": "sign"}, 0.0922),
        ({"scatter": "covariance", "scores": "wilcoxon"}, 0.0352),
        ({"scatter": "covariance", "scores": "normal"}, 0.0455),
        ({"statistic": "hotelling"}, 0.0649),
    ],
)
def test_the_clean_half_of_hossjer_and_crouxs_table_5(options, printed):
    result = compare_to_point(example("sweat")[0], NULL, n_resamples=0, **options)
    assert result.pvalue == pytest.approx(printed, abs=5e-5)


def test_one_spoilt_row_masks_hotellings_test_only():
    x = example("sweat")[0].to_numpy(copy=True)
    x[0, :2] = 20, 10
    classical = compare_to_point(x, NULL, statistic="hotelling", n_resamples=0)
    robust = compare_to_point(x, NULL, statistic="signed-rank", n_resamples=0)
    assert (classical.pvalue, robust.pvalue) == pytest.approx((0.262, 0.028), abs=5e-4)


def test_tylers_shape_warns_unless_the_scores_are_signs(recwarn):
    x = example("sweat")[0]
    assert compare_to_point(x, 0, scatter="tyler", scores="sign", n_resamples=0).pvalue < 0.001
    assert not recwarn
    with pytest.warns(BlindSpotWarning, match="sign scores only"):
        result = compare_to_point(x, 0, scatter="tyler")
    assert result.pvalue > 0.05


def by_own_estimator(key):
    return lambda x: x @ estimate_scatter(x, key).whitening.forward


WHITENED = {
    "identity": lambda x: x,
    "covariance": twins.covariance_whitened,
    "dumbgen": twins.dumbgen_whitened,
    "tyler": lambda x: twins.whiten_until_spherical(x, twins.signs),
    "s": by_own_estimator("s"),
    "mcd": by_own_estimator("mcd"),
}


@pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
@pytest.mark.parametrize("scatter", WHITENED)
@pytest.mark.parametrize("kind", ["heavy", "ratings", "needle"])
def test_flipped_statistics_against_the_formula(scatter, kind):
    x, count = twins.make_rows(kind, 21, 2) - 2, 3 if scatter == "mcd" else 8
    result = compare_to_point(x + 1, [1, 1], scatter=scatter, n_resamples=count)
    flips = [np.ones(21), *SignFlips(21).draw(0, 0, count)]
    expected = [twins.signed_rank_statistic(WHITENED[scatter](x * f[:, None])) for f in flips]
    assert_allclose([result.statistic, *result.null_distribution], expected, rtol=1e-6)


def test_slow_refits_give_the_same_and_can_be_cancelled_midway(monkeypatch):
    x, calls = twins.make_rows("heavy", 30, 2), []
    quick = compare_to_point(x, 0, scatter="dumbgen", n_resamples=5)
    monkeypatch.setattr(signed_rank_test, "_SLOW_REFIT", 0)
    slow = compare_to_point(
        x, 0, scatter="dumbgen", n_resamples=5, progress=lambda *call: calls.append(call)
    )
    assert_allclose(slow.null_distribution, quick.null_distribution, rtol=1e-7)
    assert len(calls) > 30 and calls == sorted(calls)


@pytest.mark.parametrize("shift", [1e6, 1e15, 1e30])
def test_a_distant_null_point_gives_hotellings_least_p(shift):
    result = compare_to_point(twins.make_rows("normal", 9, 3), [shift] * 3, statistic="hotelling")
    assert result.pvalue == result.pvalue_min == 2 / 2**9


def test_hotellings_exact_p_against_itertools():
    x = twins.make_rows("heavy", 7, 3) + 1
    flips = np.array(list(itertools.product([1, -1], repeat=7)))
    values = np.array([twins.hotelling(x * f[:, None]) for f in flips])
    result = compare_to_point(x, 0, statistic="hotelling")
    assert_allclose(np.sort(result.null_distribution), np.sort(values))
    assert result.exact and result.pvalue == np.mean(values >= values[0] * (1 - 1e-9))


def test_one_variable_gives_the_classical_tests():
    x = twins.make_rows("normal", 12, 1)[:, 0] + 0.4
    assert compare_to_point(x, 0, scores="wilcoxon").pvalue == pytest.approx(
        stats.wilcoxon(x).pvalue
    )
    signs = stats.binomtest(int(np.sum(x > 0)), 12).pvalue
    assert compare_to_point(x, 0, scores="sign").pvalue == pytest.approx(signs)
    student = compare_to_point(x, 0, statistic="hotelling", n_resamples=0)
    assert student.pvalue == pytest.approx(stats.ttest_1samp(x, 0).pvalue)


def test_the_spherical_law():
    # The resultant of two uniform directions in space has a uniform squared length.
    x, options = twins.make_rows("normal", 4, 3), {"resampling": "spherical", "scatter": "identity"}
    result = compare_to_point(x, 0, scores=lambda u: 1.0 * (u > 0.5), **options)
    squares = result.null_distribution * result.details["resultant_variance"]
    assert stats.kstest(squares, stats.uniform(0, 4).cdf).pvalue > 0.001
    with pytest.raises(InputError, match="identity scatter"):
        compare_to_point(x, 0, resampling="spherical")


def test_the_null_point():
    frame = example("sweat")[0]
    named = dict(reversed(list(zip(frame.columns, NULL, strict=True))))
    assert compare_to_point(frame, named, n_resamples=0).details["null"].tolist() == [*NULL]
    for null in ((4, 50), 4, (4, np.nan, 10), "centre", None):
        with pytest.raises(InputError, match="3 finite numbers"):
            compare_to_point(frame, null)


SIGNAL = np.column_stack([np.cos(np.arange(40)), np.sin(np.arange(40))])


def test_the_detector_against_equation_7_2():
    x, signal = twins.make_rows("heavy", 8, 2), 3 * SIGNAL[:8]
    terms = stats.rankdata(twins.norm(x, axis=1)) / 9 * np.sum(signal * twins.signs(x), axis=1)
    z = terms.sum() / np.sqrt(np.sum(signal**2) / 6)
    sums = np.array(list(itertools.product([1, -1], repeat=8))) @ terms
    result = detect_signal(x, signal, baseline="zero")
    assert (result.details["w"], result.statistic) == pytest.approx((terms.sum(), z * z))
    assert result.pvalue_asymptotic == pytest.approx(2 * stats.norm.sf(abs(z)))
    assert result.exact and result.pvalue == np.mean(np.abs(sums) >= abs(sums[0]) * (1 - 1e-9))


@pytest.mark.parametrize("resampling", ["auto", "sign-flip", "spherical"])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e100])
def test_the_detector_finds_a_signal_in_any_units(resampling, scale):
    x = twins.make_rows("normal", 40, 2) + SIGNAL
    assert detect_signal(x * scale, SIGNAL, resampling=resampling, n_resamples=999).pvalue == 0.001


def test_the_detector_keeps_rows_and_signal_in_step():
    x, signal = twins.make_rows("normal", 40, 2), SIGNAL.copy()
    expected = detect_signal(x[2:], signal[2:], n_resamples=0).statistic
    x[0, 0] = signal[1, 1] = np.nan
    result = detect_signal(x, signal, n_resamples=0)
    assert (
        result.statistic == pytest.approx(expected)
        and numbers_in(noted(result, "left-out"))[0] == 2
    )
    with pytest.raises(InputError, match="signal is 39 × 2"):
        detect_signal(x, signal[1:])
    with pytest.raises(InputError, match="signal is zero"):
        detect_signal(x, 0 * SIGNAL)
