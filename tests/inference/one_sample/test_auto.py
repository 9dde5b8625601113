"""The default test of one sample, and every test's estimates."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from core import InputError, compare_to_point, estimate_location
from core.inference.one_sample import ready_point_test
from core.inference.one_sample.auto import fitted_centre
from core.inference.one_sample.rounding import with_exact_ties
from core.inference.one_sample.signed_rank_test import MOST_ROWS_TO_FIT
from core.runtime.work import ONE_THREAD
from core.samples.cloud import as_cloud
from tests import twins
from tests.analyses.cases import command_line
from tests.datasets import ROOT, example

CASES = ROOT / "tests/cases"


def changes(name, after="after", before="before"):
    frame = pd.read_csv(CASES / f"{name}.csv")
    return frame[after] - frame[before].to_numpy()


def table(result):
    return result.to_frame("estimates").merge(result.to_frame("variables"))


def rate(draw, point=0, samples=400, key="auto"):
    """How often a test rejects."""
    rng = np.random.default_rng(7)
    tests = (
        ready_point_test(as_cloud(draw(rng)), point, key, None, ONE_THREAD, {})
        for _ in range(samples)
    )
    return np.mean([test.rejects(199, seed, 0.05) for seed, test in enumerate(tests)])


def test_the_default_and_what_names_the_signed_ranks():
    x = example("sweat")[0]
    assert compare_to_point(x, 0, n_resamples=0).method == "auto"
    for named in {"scores": "sign"}, {"scatter": "dumbgen"}, {"rule": "integral"}:
        assert compare_to_point(x, 0, n_resamples=0, **named).method == "signed-rank"


def test_skewed_differences_get_the_sign_test_and_the_medians_interval():
    x = changes("skewed-differences")
    result = compare_to_point(x, 0)
    [row] = table(result).itertuples()
    assert result.details["centre"] == "median" and row.estimate == pytest.approx(np.median(x))
    assert result.pvalue == pytest.approx(stats.binomtest(12, 12).pvalue)
    exact = stats.quantile_test(x).confidence_interval()
    assert (row.low, row.high) == pytest.approx(exact, abs=0.05)  # half of their step


def test_ratings_get_a_centre_that_sees_the_shift():
    x = changes("mostly-unchanged-ratings", "pain_post", "pain_pre")
    result = compare_to_point(x, 0)
    [row] = table(result).itertuples()
    assert result.details["centre"] == "mean" and row.estimate == pytest.approx(x.mean())
    student = stats.ttest_1samp(x, 0).confidence_interval()
    assert row.low == pytest.approx(student.low) and row.high >= student.high
    assert compare_to_point(x, row.high, n_resamples=0).pvalue == pytest.approx(0.05)
    assert result.pvalue_interval[0] < stats.binomtest(10, 12).pvalue < result.pvalue_interval[1]
    assert not compare_to_point(x, 0, statistic="signed-rank").tables


def test_skewed_rounded_rows_get_the_median_of_grouped_data():
    counts = np.round(60 * 0.93 ** np.arange(60)).astype(int)
    result = compare_to_point(np.repeat(np.arange(60), counts), 0, n_resamples=0)
    middles = (np.cumsum(counts) - counts / 2) / counts.sum()
    assert result.details["centre"] == "interpolated median"
    assert table(result)["estimate"][0] == pytest.approx(np.interp(0.5, middles, np.arange(60)))


def test_an_equal_change_is_found_or_named():
    x = changes("pairs-equal-change", ["gap_after", "tilt_after"], ["gap_before", "tilt_before"])
    result = compare_to_point(x, 0, n_resamples=2**14)
    assert result.pvalue < 0.001 and table(result)["pvalue"][0] == 2 / 2**14
    assert_allclose(result.to_frame("estimates").iloc[0, 1:].astype(float), 0.3)
    assert compare_to_point(x, [0.3, 0]).pvalue > 0.05
    for key in "signed-rank", "hotelling":
        with pytest.raises(InputError, match="'gap_after' is constant"):
            compare_to_point(x, 0, statistic=key)


def test_fine_spread_is_no_rounding_error():
    cloud = as_cloud(1e12 + twins.make_rows("normal", 40, 2))
    assert with_exact_ties(cloud, np.zeros(2)) is cloud


@pytest.mark.parametrize("noise", [0, 8, 100])
def test_a_variable_that_falls_in_every_patient_is_found(noise):
    visits = pd.read_csv(CASES / "all-patients-fall.csv").set_index(["visit", "patient"])
    x = visits.loc["after"] - visits.loc["before"]
    found = table(
        compare_to_point(np.hstack([x, np.random.default_rng(0).normal(size=(15, noise))]), 0)
    )
    assert found["pvalue_adjusted"][0] <= 0.05 and found["high"][0] < 0


@pytest.mark.parametrize("key", ["auto", "signed-rank", "hotelling"])
def test_subjects_count_once(key):
    x, frame = changes("pairs-in-subjects"), pd.read_csv(CASES / "pairs-in-subjects.csv")
    result = compare_to_point(x, 0, subjects=frame["subject"], statistic=key)
    means = compare_to_point(x.groupby(frame["subject"]).mean(), 0, statistic=key)
    assert result.pvalue == means.pvalue > 0.05
    assert (result.n, result.details["n_rows"]) == (6, 48)
    pd.testing.assert_frame_equal(table(result).iloc[:, 1:], table(means).iloc[:, 1:])


def test_subjects_by_name_and_with_gaps():
    frame = pd.DataFrame({"who": [*"aabbccdd", None], "x": [1, 2, np.nan, 4, 5, 6, 7, 8.5, 9]})
    for x, subjects in (frame, "who"), (frame[["x"]], frame["who"]):
        result = compare_to_point(x, 0, subjects=subjects, statistic="hotelling")
        assert result.details["n_rows"] == 7
        assert table(result)["estimate"][0] == np.mean([1.5, 4, 5.5, 7.75])


def test_the_command_takes_subjects_and_saves_them(capsys, tmp_path):
    saved, file = str(tmp_path / "saved.json"), str(CASES / "pairs-in-subjects.csv")
    flags = "--columns", "after", "--minus", "before", "--subject", "subject", "--save", saved
    for words in ("one-sample", file, *flags), ("run", saved):
        _, printed, _ = command_line(capsys, *words, "--json")
        assert printed["headline"].startswith("No evidence that the pairs differ, in 6 subjects")
        assert list(printed["estimates"][0]) == ["variable", "estimate", "low", "high"]
    assert json.loads((tmp_path / "saved.json").read_text())["settings"]["statistic"] == "auto"


def test_hubers_mean_and_its_exact_p_against_the_formulas():
    x = stats.norm.ppf(np.arange(1, 11) / 11) + 0.5
    x[[0, -1]] = -9, 12
    cap = 2 * stats.median_abs_deviation(x)
    centre = optimize.brentq(lambda it: np.clip(x - it, -cap, cap).sum(), -1, 2)
    cap = max(cap, 2 * np.median(np.abs(x)))
    sums = np.abs(np.array(list(itertools.product([1, -1], repeat=10))) @ x.clip(-cap, cap))
    result = compare_to_point(x, 0)
    assert table(result)["estimate"][0] == pytest.approx(centre)
    assert result.exact and result.pvalue == np.mean(sums >= sums[0] - 1e-9)


def test_skewed_rows_are_tested_at_their_affine_median():
    x = np.random.default_rng(0).lognormal(size=(100, 3))
    result, median = compare_to_point(x, 0), estimate_location(x, "affine-median").location
    assert result.details["centre"] == "affine median"
    assert_allclose(table(result)["estimate"], median, rtol=1e-6)
    assert compare_to_point(x, median).pvalue > 0.99


def test_a_rows_influence_through_the_shape_against_the_jackknife():
    x = np.random.default_rng(1).lognormal(size=(60, 2))
    centre = fitted_centre(as_cloud(x), ONE_THREAD)
    rows, moved = centre.residuals, []
    for i in range(60):
        rest = np.delete(rows, i, axis=0)
        forward = np.linalg.lstsq(rest, twins.dumbgen_whitened(rest))[0]
        left, sizes, _ = np.linalg.svd(forward)
        moved.append(-twins.signs(rows @ (left * sizes) @ left.T).sum(axis=0))
    moved = np.array(moved) - np.mean(moved, axis=0)
    assert np.linalg.norm(centre.shape_errors - moved) < 0.3 * np.linalg.norm(moved)


@pytest.mark.slow
def test_the_level_at_the_affine_median_of_lognormal_rows():
    many = np.random.default_rng(0).lognormal(size=(200_000, 3))
    median = estimate_location(many, "spatial-median").location  # the variables are exchangeable
    assert rate(lambda rng: rng.lognormal(size=(100, 3)), median, 600) <= 0.075


@pytest.mark.slow
def test_the_level_at_the_affine_median_of_few_skewed_rows():
    many = np.random.default_rng(0).chisquare(1, (200_000, 2))
    median = estimate_location(many, "spatial-median").location
    assert rate(lambda rng: rng.chisquare(1, (15, 2)), median, 600) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(30, 1), (200, 1), (12, 40)])
def test_the_level_at_the_ordinary_median(shape):
    assert rate(lambda rng: rng.lognormal(size=shape), np.ones(shape[1])) <= 0.075


@pytest.mark.slow
def test_the_level_on_wide_normal_rows():
    assert rate(lambda rng: rng.normal(size=(10, 200)), samples=300) <= 0.075


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "shift"), [((40, 1), 0.45), ((30, 3), 0.4)])
def test_the_signed_ranks_power_is_kept(shape, shift):
    def draw(rng):
        return rng.normal(shift, size=shape)

    assert rate(draw, samples=200) >= rate(draw, samples=200, key="signed-rank") - 0.07


@pytest.mark.parametrize("law", ["normal", "lognormal"])
def test_enough_rows_make_it_affine_invariant(law):
    rng = np.random.default_rng(2)
    x, matrix, point = getattr(rng, law)(size=(80, 3)), rng.normal(size=(3, 3)), np.full(3, 0.2)
    first = compare_to_point(x, point, n_resamples=0)
    second = compare_to_point(x[::-1] @ matrix + 5, point @ matrix + 5, n_resamples=0)
    assert first.details["affine_invariant"] and not first.n_resamples
    assert second.statistic == pytest.approx(first.statistic, rel=1e-6)
    assert_allclose(table(second)["estimate"], table(first)["estimate"] @ matrix + 5, rtol=1e-6)


@pytest.mark.parametrize("kind", ["normal", "ratings", "heavy"])
def test_wide_rows_are_free_of_the_units_and_are_resampled(kind):
    x, units = twins.make_rows(kind, 9, 20), 10.0 ** np.arange(-10, 10) * np.pi
    first, second = (compare_to_point(it, 0, n_resamples=0) for it in (x, x * units))
    assert first.exact and not first.details["affine_invariant"]
    assert first.pvalue == second.pvalue
    assert_allclose(table(second)["estimate"] / units, table(first)["estimate"], atol=1e-9)


def test_a_sum_or_a_constant_changes_nothing_unless_it_misses_the_point():
    x = twins.make_rows("normal", 30, 2)
    more = np.column_stack([x, x.sum(axis=1), np.ones(30)])
    assert compare_to_point(more, [0, 0, 0, 1]).pvalue == compare_to_point(x, 0).pvalue
    for point in [0, 0, 0.01, 1], [0, 0, 0, 1.01]:
        assert compare_to_point(more, point, n_resamples=999).pvalue == 0.001


@pytest.mark.parametrize("kind", ["normal", "heavy", "ratings", "binary", "wild row"])
@pytest.mark.parametrize("shape", [(7, 1), (25, 1), (9, 3), (30, 3), (8, 30)])
@pytest.mark.parametrize("resamples", [0, 199])
def test_the_test_the_estimates_and_the_intervals_agree(kind, shape, resamples):
    x = twins.make_rows(kind, *shape)
    for shift in np.linspace(0, 1.2, 7):
        point = np.median(x, axis=0) + shift
        result = compare_to_point(x, point, n_resamples=resamples)
        found = table(result)
        assert np.all((found["low"] <= found["estimate"]) & (found["estimate"] <= found["high"]))
        outside = (point < found["low"]) | (found["high"] < point)
        assert outside.tolist() == (found["pvalue_adjusted"] <= 0.05).tolist()
        assert np.all(found["pvalue_adjusted"] >= np.maximum(found["pvalue"], result.pvalue))
    assert compare_to_point(x, found["estimate"].to_numpy(), n_resamples=resamples).pvalue > 0.5


def test_hotellings_estimates_are_students():
    x = example("sweat")[0].to_numpy()
    found = table(compare_to_point(x, [4, 50, 10], statistic="hotelling"))
    student = stats.ttest_1samp(x, [4, 50, 10])
    assert_allclose(found["pvalue"], student.pvalue)
    assert_allclose(found[["low", "high"]].T, student.confidence_interval(1 - 0.05 / 3))


def test_wilcoxons_interval_ends_where_his_test_does():
    x = changes("skewed-differences") + np.arange(12) ** 2 * 1e-4
    [row] = table(compare_to_point(x, 0, statistic="signed-rank")).itertuples()
    assert (
        stats.wilcoxon(x - row.high + 1e-6).pvalue
        > 0.05
        > stats.wilcoxon(x - row.high - 0.2).pvalue
    )


@pytest.mark.parametrize("x", [[[1.0]], np.ones((2, 3)), np.zeros((10, 2)), np.eye(4)])
def test_nothing_is_refused(x):
    assert compare_to_point(x, 0).pvalue > 0.05


@pytest.mark.parametrize(("d", "scores"), [(1, "wilcoxon"), (3, "wilcoxon"), (2, "sign")])
def test_many_rows_get_the_signed_rank_estimate_from_a_samples_start(d, scores):
    x = np.random.default_rng(0).lognormal(size=(MOST_ROWS_TO_FIT + 1, d)) @ np.tri(d)
    found = table(compare_to_point(x, 0, scores=scores, n_resamples=0))
    full = estimate_location(x, "signed-rank", scores=scores)
    errors = np.sqrt(full.covariance.diagonal())
    assert np.all(np.abs(found["estimate"] - full.location) < 0.1 * errors)
    assert_allclose(found["high"] - found["estimate"], stats.norm.isf(0.025 / d) * errors, rtol=0.1)


def test_many_tied_rows_get_no_standard_errors():
    x = np.round(5 * np.random.default_rng(0).lognormal(size=(MOST_ROWS_TO_FIT + 1, 2)))
    assert not compare_to_point(x, 0, statistic="signed-rank", n_resamples=0).tables
