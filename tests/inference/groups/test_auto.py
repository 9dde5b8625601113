"""The automatic test, against slow twins, textbook tests and its own properties."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import group_designs
from core import InputError, compare_groups, compare_pairs
from core.analyses.compare.verdicts import group_verdict
from core.inference.groups.auto import own_centres, ratios
from core.inference.groups.auto.cases import Cases
from core.inference.resampling.schemes import Relabellings
from tests.datasets import ROOT, example
from tests.rates import is_rare
from tests.said import codes


def drawn(sizes, d, seed=0, shift=0.0, spread=1.0):
    """The first group is wider, and shifted in the first variable."""
    groups = np.repeat(range(len(sizes)), sizes)
    x = np.random.default_rng(seed).normal(size=(len(groups), d))
    x[groups == 0] *= spread
    x[groups == 0, 0] += shift
    return x, groups


def share_found(draw, runs, **roles):
    rng = np.random.default_rng(5)
    tests = (compare_groups(*draw(rng), n_resamples=99, rng=run, **roles) for run in range(runs))
    return np.mean([test.pvalue <= 0.05 for test in tests])


def test_for_two_groups_each_variable_has_welchs_t():
    x, groups = drawn((9, 9), 3, spread=1.0)
    x[groups == 1] = x[groups == 0][::-1] * [1, -1, 1] + [1, 0, 2]  # no group is the narrower
    cases = Cases(groups, 0 * groups)
    found = ratios.pvalues(ratios.of_each_value(cases.centred(x), cases), cases)
    assert found == pytest.approx(stats.ttest_ind(x[:9], x[9:], equal_var=False).pvalue)


def test_for_pairs_each_variable_has_the_paired_t():
    x, groups = drawn((8, 8), 3, shift=1)
    cases = Cases(groups, np.arange(16) % 8)
    found = ratios.pvalues(ratios.of_each_value(cases.centred(x), cases), cases)
    assert found == pytest.approx(stats.ttest_rel(x[:8], x[8:]).pvalue)


def ratio_twin(u, slopes, skews, groups):
    """With every matrix written out."""
    parts = [u[groups == a] for a in np.unique(groups)]
    n = np.array([len(part) for part in parts])
    between = sum(len(part) * np.sum(part.mean(axis=0) ** 2) for part in parts)
    within = np.array([np.sum((part - part.mean(axis=0)) ** 2) for part in parts])
    free, pooled = np.maximum(n - 1, 1), within.sum() / (n.sum() - len(n))
    short = np.array([max(-skews[groups == a].sum(), 0) for a in np.unique(groups)])
    traces = np.maximum((within + short) / free, (within + pooled) / n)
    steep = np.array([slopes[groups == a].mean() for a in np.unique(groups)]) / slopes.mean()
    root = np.sqrt(n / n.sum())
    moved = np.eye(len(n)) - np.outer(root * steep, root)
    weights = moved.T @ moved
    products = [np.array([a @ b for a, b in combinations(part, 2)]) for part in parts]
    above = np.array([2 * len(it) * it.var() if len(it) else 0 for it in products])
    pairs = np.maximum(n * (n - 1) - 2, 0)
    below = pairs * (within / free) ** 2
    shapes = (above + 6 * above.sum() / pairs.sum()) / (below + 6 * below.sum() / pairs.sum())
    roots, expected = traces * np.sqrt(np.minimum(shapes, 1)), weights.diagonal() @ traces
    top = expected**2 / (roots @ weights**2 @ roots)
    bottom = expected**2 / np.sum((weights.diagonal() * roots) ** 2 / free)
    return [between / expected, max(top, 1), bottom]


@pytest.mark.parametrize("sizes", [(6, 11), (9, 1, 4, 14)])
@pytest.mark.parametrize("d", [2, 9, 70])
def test_the_kernels_agree_with_their_twin(sizes, d):
    x, groups = drawn(sizes, d, spread=2)
    cases, labels = Cases(groups, 0 * groups), Relabellings(groups)
    u, slopes = cases.centred(np.tanh(x / 3)), np.linspace(0.4, 1, len(x))
    orders, observed = labels.draw(0, 0, 12), ratios.of_each(u, cases)[0]
    skews = u * [np.polyfit(it, it**2, 1)[0] for it in u.T]
    together = ratios.permuted_all(u, slopes, skews.sum(axis=1), cases)(orders)
    best, counts = ratios.permuted_each(u, cases, observed)(orders)
    for place, order in enumerate(orders):
        moved = u[order], slopes[order], skews[order].sum(axis=1)
        expected = ratio_twin(*moved, groups)
        assert together[:, place] == pytest.approx(expected, rel=1e-6)
        assert ratios.of_all(*moved, cases)[:, 0] == pytest.approx(expected)
        each = [
            ratio_twin(it[:, None], 1 - it**2, own, groups)[0]
            for it, own in zip(u[order].T, skews[order].T, strict=True)
        ]
        assert ratios.of_each(u[order], cases)[0] == pytest.approx(each)
        least = ratios.pvalues(ratios.of_each(u[order], cases), cases).min()
        assert least * 0.999 <= ratios.pvalues(best[:, place], cases) <= least * 1.3
        counts -= np.array(each) >= observed
    assert not counts.any()


def test_with_enough_rows_it_is_affine_invariant_and_has_a_large_sample_p():
    x, groups = example("skulls3")
    mixed = x.to_numpy() @ np.random.default_rng(1).normal(size=(4, 4)) + 50
    first, second = (compare_groups(it, groups, n_resamples=999) for it in (x, mixed))
    assert first.method == "auto" and first.details["affine_invariant"]
    assert (first.statistic, first.pvalue) == pytest.approx((second.statistic, second.pvalue))
    quick = compare_groups(x, groups, n_resamples=0)
    assert quick.n_resamples == 0 and quick.pvalue == pytest.approx(first.pvalue, abs=0.01)


@pytest.mark.parametrize("d", [1, 4, 60])
def test_with_few_rows_it_is_free_of_the_units_and_resamples_unasked(d):
    x, groups = drawn((7, 12), d, shift=1)
    other = x * np.geomspace(-1e-9, -1e9, d) + np.geomspace(1e-8, 1e10, d)
    first, second = (compare_groups(it, groups, n_resamples=0) for it in (x, other))
    assert not first.details["affine_invariant"] and first.n_resamples == 999
    assert (first.statistic, first.pvalue) == pytest.approx((second.statistic, second.pvalue))
    pd.testing.assert_frame_equal(first.to_frame("variables"), second.to_frame("variables"))


def test_threads_change_nothing():
    one, two = (compare_groups(*drawn((9, 20), 80), workers=count) for count in (1, 2))
    assert one.pvalue == two.pvalue and one.to_frame("variables").equals(two.to_frame("variables"))


@pytest.mark.parametrize(
    "table", [(0, 20, 20, 200), (0, 20, 60, 200), (5, 10, 5, 100), (4, 8, 2, 100), (8, 20, 10, 200)]
)
@pytest.mark.parametrize("n_resamples", [0, 9999])
def test_yes_and_no_are_judged_as_by_fishers_test(table, n_resamples):
    a, m, b, n = table
    x, groups = np.r_[np.arange(m) < a, np.arange(n) < b] * 1.0, np.repeat([0, 1], [m, n])
    exact = stats.fisher_exact([[a, m - a], [b, n - b]]).pvalue
    found = compare_groups(x[:, None], groups, n_resamples=n_resamples).pvalue
    assert exact / 2 < found < max(2 * exact, 0.01)


def test_subjects_who_stay_are_compared_with_themselves_however_many_leave():
    before = np.sort(drawn((60,), 1)[0][:, 0]) * 20
    after = before[:25] + 5 + drawn((25,), 1, seed=1)[0][:, 0]  # the lowest stay, and rise
    frame = pd.DataFrame({"y": np.r_[before, after], "id": np.r_[:60, :25]})
    frame["visit"] = np.repeat(["pre", "post"], [60, 25])
    result = compare_groups(frame[["y"]], frame["visit"], subjects=frame["id"])
    assert result.pvalue < 0.001 and result.details["clearest"]["highest"] == "post"
    # But one mistyped label does not make pairs of a study that has none.
    x, groups = drawn((20, 20), 1, shift=2)
    assert compare_groups(x, groups, subjects=np.r_[:39, 0]).pvalue < 0.001


def test_four_and_four_far_apart_get_the_least_p_that_there_is():
    for d in (1, 3, 6, 20):
        result = compare_groups(*drawn((4, 4), d, shift=40))
        assert result.exact and result.pvalue == pytest.approx(2 / 70)


def test_patients_whose_pressure_all_falls():
    frame = pd.read_csv(ROOT / "tests/cases/all-patients-fall.csv")
    result = compare_groups(frame, "visit", subjects="patient")
    assert result.pvalue < 0.002 and "'systolic'" in group_verdict(result).detail


def test_seven_crabs_of_each_colour():
    crabs = pd.read_csv(ROOT / "data/crabs.csv")

    def draw(rng):
        some = crabs.groupby("sp").sample(7, random_state=rng)
        return some[["FL", "RW", "CL", "CW", "BD"]], some["sp"]

    assert share_found(draw, 40) >= 0.85


def test_one_variable_among_many_is_found_and_named():
    result = compare_groups(*drawn((10, 10), 200, shift=20))
    table = result.to_frame("variables")
    assert table["variable"][table["pvalue_adjusted"] <= 0.05].tolist() == ["x1"]
    assert (table["pvalue_adjusted"] >= np.maximum(table["pvalue"], result.pvalue)).all()
    assert stats.kstest(table["pvalue"][1:], "uniform", alternative="greater").pvalue > 0.01


def test_constant_and_collinear_variables_change_nothing():
    x, groups = drawn((40, 40), 3, shift=0.5)
    plain = compare_groups(x, groups)
    padded = compare_groups(np.column_stack([x, x[:, 0] - x[:, 1], np.ones(80)]), groups)
    assert padded.pvalue == plain.pvalue
    assert padded.to_frame("variables").iloc[-1].tolist() == ["x5", 1, 1]
    pairs = np.arange(80) % 40
    for same, roles in ((np.ones((80, 2)), {}), (x[pairs], {"subjects": pairs})):
        result = compare_groups(same, groups, **roles)
        assert result.pvalue == 1 and codes(result)[0] == "constant"


@pytest.mark.parametrize("paired", [False, True])
def test_of_many_rows_a_sample_is_permuted_and_all_are_tested(paired):
    x, groups = drawn((10_000, 10_000), 2, shift=0.04)
    blocks = np.arange(20_000) % 10_000 if paired else None
    result = compare_groups(x, groups, blocks=blocks)
    classical = compare_groups(x, groups, statistic="T2", n_resamples=0).pvalue
    assert [note.code for note in result.notes] == ["sampled"]
    assert np.log(result.pvalue) == pytest.approx(np.log(classical), rel=0.4)


def test_what_is_too_rare_for_that_sample_is_no_finding():
    x, groups = np.zeros((100_000, 1)), np.arange(100_000) % 2
    x[[0, 2, 4, 5, 7]] = 1
    assert compare_groups(x, groups).pvalue > 0.3


def test_subjects_in_several_blocks_are_compared_within_both():
    subjects, period = np.divmod(np.arange(40), 2)
    groups = (period + (subjects < 15)) % 2  # most have the drug first
    x = drawn((40,), 2)[0] + 5 * period[:, None] + subjects[:, None]
    roles = {"blocks": period, "subjects": subjects}
    assert compare_groups(x, groups, **roles).pvalue > 0.05
    assert compare_groups(x + 2 * groups[:, None], groups, **roles).pvalue < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        group_designs.Design((10, 40), 200, "normal", "rows", 0, 0.5),
        group_designs.Design((5, 20), 150, "normal", "rows", 0, 0, first_spread=3),
        group_designs.Design((20, 20), 33, "normal", "rows", 0.5, 0.5, first_spread=3),
        group_designs.Design((20, 200), 1, "yes/no", "rows", 0, 0),
        group_designs.Design((20,) * 6, 3, "normal", "visits", 0.5, 0.5),
        group_designs.Design((12, 40), 3, "lognormal", "sites", 0.5, 0.5),
        group_designs.Design((7, 14), 3, "t3", "animals", 0.5, 0.5, first_spread=3),
    ],
    ids=lambda design: f"{design.law} {design.layout} {design.d}",
)
def test_false_findings_are_rare(design):
    rng = np.random.default_rng(3)
    assert is_rare(lambda _: round(25 * group_designs.found_share(design, 25, rng)), batch=25)


@pytest.mark.slow
def test_designs_that_a_textbook_test_finds_are_found():
    rng = np.random.default_rng(3)
    shares = [
        group_designs.found_share(group_designs.shifted_design(rng), 10, rng) for _ in range(8)
    ]
    assert np.mean(shares) > 0.8


def test_the_headline_says_when_a_finding_needs_its_outliers():
    hinging = plain = 0
    for seed in range(30):
        x, groups = drawn((100, 100), 3, seed)
        x[:15] += 30
        result = compare_groups(x, groups, n_resamples=199)
        headline = group_verdict(result).headline
        hinging += "but not without 15 gross outliers" in headline
        plain += result.pvalue <= 0.05 and "outliers" not in headline
    assert hinging >= 5 and plain <= 3
    x[groups == 0] += 1
    assert "outliers" not in group_verdict(compare_groups(x, groups)).headline


def test_outliers_are_also_noticed_among_very_many_rows():
    x, groups = drawn((40_000, 40_000), 2, seed=1)
    x[:1_000] += 30
    assert compare_groups(x, groups, n_resamples=0).details["n_gross_outliers"] == 1_000


def test_small_groups_borrow_the_shape_of_the_others_for_their_pairs():
    found = []
    for seed in range(6):
        x, groups = drawn((8,) * 6, 4, seed)
        x[groups < 2, 0] += 3
        table = compare_pairs(x @ np.tril(np.ones((4, 4))), groups, n_resamples=1999).table
        apart = table["group_a"].isin(["0", "1"]) != table["group_b"].isin(["0", "1"])
        found.append((table["pvalue_adjusted"][apart] <= 0.05).sum())
    assert np.mean(found) >= 6


def test_each_group_against_a_control():
    x, groups = drawn((12,) * 4, 2, shift=3)
    every, some = (compare_pairs(x, groups, control=it, n_resamples=999) for it in (None, 2))
    assert some.table[["group_a", "group_b"]].to_numpy().tolist() == [[*"20"], [*"21"], [*"23"]]
    assert some.table["pvalue"].tolist() == every.table["pvalue"][[1, 3, 5]].tolist()
    assert some.table["pvalue_adjusted"][0] == pytest.approx(3 * some.table["pvalue"][0])
    assert len(some.plot().layout.annotations) == 3
    with pytest.raises(InputError, match=r"no group 'placebo' .* '0', '1', '2' or '3'"):
        compare_pairs(x, groups, control="placebo")


@pytest.mark.parametrize("side", [1, -1])
def test_a_small_group_in_a_long_tail_is_found_nearly_as_often_as_by_ranks(side):
    samples = [drawn((5, 20), 1, seed, shift=2) for seed in range(100)]
    ranks = [stats.mannwhitneyu(x[:5, 0], x[5:, 0]).pvalue for x, _ in samples]
    own = [compare_groups(side * np.exp(x), g, n_resamples=199).pvalue for x, g in samples]
    assert np.sum(np.array(own) <= 0.05) >= 0.8 * np.sum(np.array(ranks) <= 0.05)


def test_skew_is_the_l_skewness_within_the_groups():
    x = np.random.default_rng(0).lognormal(size=(12, 3))
    expected = stats.lmoment(x, 3) / np.sqrt(0.1866 / 12 + 0.8 / 12**2)
    members = [np.arange(12), np.arange(12, 24)]
    found = own_centres._skews(np.vstack([x, 5 * x + 100]), members)
    assert found == pytest.approx(np.sqrt(2) * expected)


def test_a_wide_group_to_one_side_is_no_long_tail():
    x = np.r_[np.linspace(2, 20, 5), np.linspace(-1, 1, 20)][:, None]
    assert np.array_equal(own_centres.straightened(x, [np.arange(5), np.arange(5, 25)]), x)
