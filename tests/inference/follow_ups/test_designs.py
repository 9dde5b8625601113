"""Effects and spread with blocks, subjects, ties and few rows."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from core import (
    InputError,
    compare_groups,
    compare_pairs,
    compare_spread,
    estimate_effects,
    fit_model,
    load_example,
)
from core.analyses.common.methods import Sources
from core.analyses.compare.follow_ups import EFFECTS, SPREAD, Focus
from core.analyses.compare.tables import intermediate_tables
from core.inference.models.after import level_differences
from core.runtime.work import Work
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from tests.datasets import ROOT
from tests.inference.follow_ups.calibration import (
    PLANS,
    SITES,
    Plan,
    plan_covers,
    plan_false_spread,
)
from tests.rates import is_rare
from tests.said import numbers_in

MIXING = np.array([[2.0, 0, 0], [1, 30, 0], [-0.5, 4, 0.1]])


def case(name):
    return pd.read_csv(ROOT / "tests" / "cases" / f"{name}.csv")


def numbers(result):
    return result.table[["estimate", "low", "high"]].to_numpy()


def t_interval(test):
    return pytest.approx(tuple(test.confidence_interval()), rel=1e-8)


def dummies(*labels):
    return np.hstack([pd.get_dummies(each, dtype=float) for each in labels])


def test_an_effect_is_that_within_the_sites():
    data = case("effect-within-sites")
    result = estimate_effects(data[["x", "y"]], data.group, blocks=data.site)
    drug, placebo = np.linalg.lstsq(dummies(data.group, data.site), data.x)[0][:2]
    estimate, low, high = numbers(result)[1]
    assert low < placebo - drug < high < low + 1.5
    assert estimate == pytest.approx(-3, abs=0.3)
    assert (result.centre, result.within, result.units) == ("huber", "blocks", "rows")
    assert "within blocks" in EFFECTS.verdict(result).headline
    assert "Estimate within blocks" in EFFECTS.shown(EFFECTS.table(result))


def test_pairs_with_dropouts_have_one_count_of_rows_and_nearly_the_paired_t_interval():
    data = case("pairs-with-dropouts")
    given = {"x": data[["x", "y"]], "groups": data.condition, "blocks": data.subject}
    effects = estimate_effects(**given)
    assert effects.n == compare_spread(**given).n == 32
    assert compare_groups(**given, statistic="Q-welch").n == 32
    pairs = data.dropna().pivot(index="subject", columns="condition", values="x").dropna()
    low, high = stats.ttest_rel(pairs.after, pairs.before).confidence_interval()
    assert numbers(effects)[1, 1:] == pytest.approx((low, high), abs=0.15 * (high - low))


def test_a_lone_first_row_does_not_turn_the_difference_round():
    x, groups, labels = Plan([[0, 1], *[[1, 1]] * 10]).sample(0)
    words = np.array(["a", "b"])[groups]  # which have no natural order
    assert estimate_effects(x, words, **labels).groups == ("b", "a")


def test_ratings_get_welchs_interval_and_the_classical_distance():
    data = case("many-ratings").iloc[:1_300]
    a, b = (rows[["v0", "v1"]] for _, rows in data.groupby("group"))
    result = estimate_effects(data[["v0", "v1"]], data.group)
    for row, name in zip(numbers(result)[1:], a, strict=True):
        assert row[1:] == t_interval(stats.ttest_ind(b[name], a[name], equal_var=False))
    shift = b.mean() - a.mean()
    pooled = (len(a) * a.cov() + len(b) * b.cov()) / len(data)
    distance = np.sqrt(shift @ np.linalg.solve(pooled, shift))
    assert numbers(result)[:, 0] == pytest.approx([distance, *shift])
    assert result.centre == "capped-mean"
    assert "capped means" in EFFECTS.method(result, Sources())


def test_paired_ratings_get_the_paired_t_interval():
    data = case("paired-ratings").sort_values(["group", "block"])
    x = data[["v0", "v1", "v2"]].to_numpy()
    result = estimate_effects(x, data.group, subjects=data.block)
    for j, row in enumerate(numbers(result)[1:]):
        assert row[1:] == t_interval(stats.ttest_rel(x[40:, j], x[:40, j]))


def test_a_rare_binary_variable_gives_the_difference_of_the_shares():
    x = np.r_[np.arange(200) < 4, np.arange(200) < 20]
    assert numbers(estimate_effects(x, np.repeat([0, 1], 200)))[1, 0] == pytest.approx(0.08)


def test_a_median_stuck_on_mild_ties_gives_way_to_the_mean():
    groups = np.repeat([0, 1], 4_000)
    x = np.round(np.random.default_rng(0).normal(0.3 * groups, 3))
    estimate, low, high = numbers(estimate_effects(x, groups, n_bootstrap=99))[1]
    assert estimate == pytest.approx(x[4_000:].mean() - x[:4_000].mean(), abs=0.01)
    assert 0 < low < estimate < high


def test_capped_means_minimise_hubers_loss():
    x = np.array([0, 0, 0, 1, 1, 1, 1, 2, 2, 40, 0, 1, 2, 2, 2, 2, 3, 3, 9, 1e9])
    # The rows off their group's median lie a median of 1 from it, so the cap is 4.5.
    expected = [
        optimize.brentq(lambda centre, rows: np.clip(rows - centre, -4.5, 4.5).sum(), 0, 9, (rows,))
        for rows in (x[:10], x[10:])
    ]
    assert estimate_effects(x, np.repeat([0, 1], 10)).group_medians[:, 0] == pytest.approx(expected)


def test_no_interval_lacks_width_and_no_end_is_rounding_error():
    x = np.random.default_rng(0).integers(1, 6, (60, 2)) / 10
    x[:40, 0], x[20:40, 1] = 0.3, x[19::-1, 1]
    result = estimate_effects(x, np.repeat(["a", "b", "c"], 20))
    found = numbers(result)
    assert found[:3, 0].tolist() == [0, 0, 0]
    assert np.all(found[:, 1] < found[:, 2])


@pytest.mark.parametrize(("events", "differs"), [(20, False), (30, False), (60, True)])
def test_a_group_without_events_gets_the_interval_that_fishers_test_agrees_with(events, differs):
    x, groups = np.r_[np.zeros(20), np.arange(200) < events], np.repeat([0, 1], [20, 200])
    assert (stats.fisher_exact([[0, 20], [events, 200 - events]]).pvalue < 0.05) == differs
    assert (numbers(estimate_effects(x, groups))[1, 1] > 0) == differs
    model = fit_model(x, factors={"group": groups})
    assert (model.table.pvalue[0] < 0.05) == differs
    assert (level_differences(model, "group").table.low[0] > 0) == differs


@pytest.mark.parametrize("gaps", [0, 9])
@pytest.mark.parametrize("role", ["subjects", "blocks"])
@pytest.mark.parametrize("decimals", [0, 6])
def test_with_a_design_effects_and_pairs_are_the_models(role, gaps, decimals):
    rng = np.random.default_rng(0)
    sets, groups = np.divmod(np.arange(60), 3)
    x = (rng.normal(size=(60, 2)) + rng.normal(size=(20, 2))[sets] + groups[:, None]).round(
        decimals
    )
    kept = np.setdiff1d(np.arange(60), 3 * np.arange(gaps) + 2)
    x, groups, design = x[kept], groups[kept], {role: sets[kept]}
    model = level_differences(fit_model(x, factors={"group": groups}, **design), "group")
    effects = estimate_effects(x, groups, **design).table.query("effect == 'difference'")
    columns = ["estimate", "low", "high"]
    np.testing.assert_allclose(effects[columns], model.table[columns], rtol=1e-6)
    pairs = compare_pairs(x, groups, **design).table
    np.testing.assert_allclose(pairs.pvalue_adjusted, model.tests.pvalue_adjusted, rtol=1e-5)


def test_girls_less_boys_is_the_same_on_both_pages():
    jaws = load_example("orthodont").frame
    given = jaws[["distance"]], jaws.Sex
    model = fit_model(given[0], factors=given[1], subjects=jaws.Subject)
    expected = level_differences(model, "Sex").table[["estimate", "low", "high"]].iloc[0]
    assert numbers(estimate_effects(*given, subjects=jaws.Subject))[1] == pytest.approx(expected)


@pytest.mark.parametrize("law", ["normal", "ratings"])
def test_a_huge_effect_and_a_wild_row_do_no_harm_in_unbalanced_blocks(law):
    x, groups, labels = Plan(SITES, law=law).sample(1)
    before = numbers(estimate_effects(x, groups, **labels))[1:]
    x[groups == 1, 0] += 1e4
    x[5] = 1e12
    result = estimate_effects(x, groups, **labels)
    moved = numbers(result)[1:] - before - [[1e4], [0], [0]]
    assert result.converged
    assert np.all(np.abs(moved).max(axis=1) < 0.5 * (before[:, 2] - before[:, 1]))


@pytest.mark.parametrize("cells", [SITES, [[1, 1, 1]] * 14])
def test_blocks_levels_and_coordinates_do_not_matter(cells):
    x, groups, labels = Plan(cells).sample(2)
    moved = (x + 100 * labels["blocks"][:, None]) @ MIXING
    before, after = (numbers(estimate_effects(it, groups, **labels)) for it in (x, moved))
    np.testing.assert_allclose(after[0], before[0], rtol=1e-5)
    np.testing.assert_allclose(after[1:4, 0], before[1:4, 0] @ MIXING, rtol=1e-5)
    before, after = (compare_spread(it, groups, **labels, n_resamples=0) for it in (x, moved))
    assert after.statistic == pytest.approx(before.statistic)


@pytest.mark.parametrize("cells", [[[9, 12]], SITES])
def test_repeating_each_subjects_row_changes_nothing(cells):
    x, groups, labels = Plan(cells).sample(3)
    case, blocks = np.repeat(np.arange(len(x)), 4), labels["blocks"]
    once = {"x": x, "groups": groups, "blocks": blocks}
    often = {name: it if it is None else it[case] for name, it in once.items()} | {"subjects": case}
    effects = estimate_effects(**often, n_bootstrap=99)
    expected = estimate_effects(**once, subjects=np.arange(len(x)), n_bootstrap=99)
    np.testing.assert_allclose(numbers(effects), numbers(expected), atol=1e-6)
    assert (effects.n, effects.n_subjects, effects.units) == (4 * len(x), len(x), "subjects")
    spread = compare_spread(**often, n_resamples=0)
    assert spread.pvalue == pytest.approx(compare_spread(**once, n_resamples=0).pvalue)
    assert spread.n == effects.n


def test_periods_are_allowed_for_in_an_unbalanced_crossover():
    subjects, periods = np.divmod(np.arange(40), 2)
    groups = (periods + (subjects >= 15)) % 2
    x = np.random.default_rng(0).integers(0, 3, 40) + 7 * periods + 10 * subjects + groups
    result = estimate_effects(x, groups, blocks=periods, subjects=subjects)
    # The textbook analysis: half the difference between the sequences' changes.
    changes = (x[1::2] - x[::2]) / 2
    expected = stats.ttest_ind(changes[:15], changes[15:], equal_var=False)
    estimate, low, high = numbers(result)[1]
    assert estimate == pytest.approx(changes[:15].mean() - changes[15:].mean())
    assert (low, high) == pytest.approx(tuple(expected.confidence_interval()), abs=0.05)


def test_subjects_seen_in_every_block_count_once():
    subjects, blocks = np.divmod(np.arange(64), 4)
    groups = subjects // 8
    x = np.random.default_rng(0).integers(0, 3, 16)[subjects] + blocks
    means = x.reshape(16, 4).mean(axis=1)
    expected = stats.ttest_ind(means[8:], means[:8], equal_var=False).confidence_interval()
    result = estimate_effects(x, groups, blocks=blocks, subjects=subjects)
    assert numbers(result)[1, 1:] == pytest.approx(tuple(expected), abs=0.05)
    assert compare_spread(x, groups, blocks=blocks, subjects=subjects, n_resamples=20_000).exact


@pytest.mark.parametrize("function", [estimate_effects, compare_spread])
@pytest.mark.parametrize("cells", [[[6, 6, 0], [0, 0, 6]], [[6, 6, 0, 0], [0, 0, 6, 6]]])
def test_groups_that_no_block_links_are_refused(function, cells):
    x, groups, labels = Plan(cells, spreads=(1,) * 4).sample(0)
    with pytest.raises(InputError, match="Choose"):
        function(x, groups, **labels)


def test_spread_within_blocks_is_not_that_between_them():
    x, groups, labels = Plan([[30, 3], [30, 3], [3, 114]], shift=0).sample(0)
    x += 30 * labels["blocks"][:, None]
    assert compare_spread(x, groups).pvalue < 0.01 < compare_spread(x, groups, **labels).pvalue


def test_pairs_of_spreads_give_the_sign_test_when_one_is_always_the_wider():
    x = np.array([[-k, -20 * k, k, 20 * k] for k in range(1, 5)]).ravel()
    result = compare_spread(x, np.arange(16) % 2, blocks=np.arange(16) // 2)
    assert result.pvalue == pytest.approx(stats.binomtest(8, 8).pvalue)


def test_block_centred_values_are_labelled():
    x, groups, labels = Plan(SITES).sample(0)
    tables = intermediate_tables(compare_groups(x, groups, **labels, n_resamples=99), np.ones(3))
    assert all("less each block's centre" in title for title in tables)
    spread = compare_spread(x, groups, **labels, n_resamples=99)
    assert "Median distance within blocks" in SPREAD.shown(SPREAD.table(spread))


def test_wide_data_get_answers_or_advice_that_works():
    data = case("wide")
    x = data.drop(columns="group")
    focus = Focus(make_sample(table_from_frame(data, "wide"), Selection(tuple(x), "group")), "mcd")
    for function, part in ((estimate_effects, EFFECTS), (compare_spread, SPREAD)):
        with pytest.raises(InputError, match="Choose the diagonal scatter"):
            function(x, data.group, scatter="mcd")
        for result in (function(x, data.group), function(x, data.group, scatter="diagonal")):
            assert result.scatter == "diagonal"
            assert part.verdict(result).tone == "neutral"
            assert all(it.draw(Work(), 100).figures for it in part.drawings(result, focus))
            assert part.method(result, Sources())


def test_five_thousand_variables_need_no_matrix_and_chance_is_no_distance():
    x, groups, _ = Plan([[20, 20]], d=5_000, shift=0).sample(0)
    tracemalloc.start()
    alike = estimate_effects(x, groups)
    compare_spread(x, groups, n_resamples=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 5_000**2 / 2
    assert 250 in numbers_in(EFFECTS.verdict(alike).headline)
    # Uncorrected, it would be √(5,000 × 2/20) = 22.
    assert numbers(alike)[0, 0] < 6
    apart = estimate_effects(x + groups[:, None], groups)
    assert numbers(apart)[0, 0] == pytest.approx(np.sqrt(5_000), rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "12 pairs, t3, spreads 2 and 1",
        "2 sites, 10 and 40 rows, spreads 3 and 1",
        "8 + 16 subjects of 1 to 12 rows, t3",
        "Ratings, 15 and 60 rows, spreads 2 and 1",
        "200 variables, 6 and 24 rows, t3",
    ],
)
def test_intervals_cover_and_the_test_of_spread_holds_its_level(name):
    plan, truth = PLANS[name], PLANS[name].truth()
    assert is_rare(lambda seed: not plan_covers(seed, plan, truth)[1])
    assert is_rare(lambda seed: plan_false_spread(seed, plan))


@pytest.mark.parametrize(
    "plan",
    [
        Plan(SITES, spreads=(1, 2)),
        Plan([[12, 12]], spreads=(1, 2), repeats=(3, 6)),
        Plan([[60, 60]], spreads=(1, 2), law="ratings"),
        Plan([[10, 10]], spreads=(1, 1.3), d=200),
    ],
)
def test_a_wider_group_is_found(plan):
    x, groups, labels = plan.sample(0)
    assert compare_spread(x, groups, **labels, n_resamples=999).pvalue < 0.01


@pytest.mark.parametrize("scatter", [None, "diagonal"])
def test_counts_whose_groups_share_a_mean_give_cohens_d_of_zero(scatter):
    a, b = [0] * 14 + [1] * 3 + [2, 3, 3], [0] * 13 + [1] * 4 + [2, 2, 3]
    result = estimate_effects(np.r_[a, b] / 10, np.repeat([0, 1], 20), scatter=scatter)
    assert numbers(result)[:, 0].tolist() == [0, 0]
    assert result.scales[0] == pytest.approx(np.sqrt(np.var([a, b], axis=1, ddof=1).mean()) / 10)


def test_a_few_subjects_have_the_models_interval():
    mice = np.repeat(range(8), 5)
    means = np.array([1.0, 2.1, 2.9, 4.2, 3.0, 4.4, 5.1, 5.9])
    x = (means[mice] + np.tile([-0.2, -0.1, 0, 0.1, 0.2], 8))[:, None]
    found = estimate_effects(x, mice // 4, subjects=mice).table.loc[1, ["low", "high"]]
    model = fit_model(x, factors={"g": mice // 4}, subjects=mice)
    own = level_differences(model, "g").table.loc[0, ["low", "high"]]
    assert list(found) == pytest.approx(list(own))
    welch = stats.ttest_ind(means[4:], means[:4], equal_var=False).confidence_interval()
    assert found["low"] < welch.low and welch.high < found["high"]
