"""Which test the headline rests on, and why. The error rates are in the tests of the studies."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import InputError, compare_groups, compare_pairs, read_table
from core.inference.follow_ups.levels import as_compared
from core.tables.sample import make_sample
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from tests import twins
from tests.analyses.cases import command_line, frame_of
from tests.datasets import ROOT, example
from tests.rates import is_rare
from tests.said import noted, numbers_in

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
CASES = ROOT / "tests/cases"


def codes(result):
    return [reason.code for reason in result.verdict.reasons]


def test_the_papers_example_keeps_its_test():
    result = compare_groups(*example("skulls3"), statistic="A1")
    assert (result.verdict.method, result.verdict.pvalue, codes(result)) == (
        "A1",
        result.pvalue,
        [],
    )


@pytest.mark.parametrize(
    ("sizes", "change", "code"),
    [
        ((40, 40), lambda x: 3 * x, "spread"),
        ((60, 60), lambda x: x * [3, 1 / 3, 1], "shape"),
        ((20, 40), lambda x: x, "sizes"),
        ((10, 10), lambda x: x + np.array([30, 0, 0]), "disagrees"),
    ],
)
def test_the_reason_is_the_true_one_and_the_test_is_the_automatic_one(sizes, change, code):
    x, groups = twins.make_rows("normal", sum(sizes), 3), np.repeat([0, 1], sizes)
    x[groups == 0] = change(x[groups == 0])
    result, auto = (compare_groups(x, groups, statistic=key, rng=4) for key in ("A1", "auto"))
    assert codes(result) == [code] and result.method == "A1"
    assert (result.verdict.method, result.verdict.pvalue) == (auto.method, auto.pvalue)
    assert not auto.verdict.reasons


@pytest.mark.parametrize(
    ("name", "flags", "differs"),
    [
        ("paired-ratings", "--group group --block block", True),
        ("eight-pairs-all-rise", "--group group --block subject", True),
        ("iris-five-and-five", "--group Species", True),
        ("tiny-groups-noise", "--group dose --resamples 199", False),
        ("repeats-per-animal", "--group group --subject animal", False),
    ],
)
@pytest.mark.parametrize("statistic", ["auto", "A1"])
def test_small_files_get_a_true_headline_everywhere(
    name, flags, differs, statistic, capsys, tmp_path
):
    words = ["compare", CASES / f"{name}.csv", *flags.split(), "--statistic", statistic]
    printed = command_line(capsys, *words, "--json", "--report", tmp_path / "a.html")[1]
    verdict = printed["verdict"]
    assert (verdict["pvalue"] <= 0.05) == differs == ("groups differ" in verdict["headline"])
    assert statistic != "auto" or (printed["pvalue"], verdict["reasons"]) == (verdict["pvalue"], [])
    assert differs or printed["blind_spot"] is None
    assert command_line(capsys, *words)[1].startswith(verdict["headline"])
    report = (tmp_path / "a.html").read_text("utf-8")
    assert verdict["headline"] in report and ("compared by MedianLab" in report) == (
        verdict["method"] == "auto"
    )


def test_wide_data_get_the_automatic_test_unless_another_was_chosen(capsys):
    words = ["compare", CASES / "wide.csv", "--group", "group"]
    assert command_line(capsys, *words, "--json")[1]["method"] == "auto"
    status, _, said = command_line(capsys, *words, "--statistic", "A1")
    assert status == 2 and 'statistic="auto"' in said and "--statistic auto" in said


@pytest.mark.parametrize(
    ("key", "scatter"),
    [("auto", None), ("Q-sign", "diagonal"), ("Q-rank", "diagonal"), ("W-rank", "diagonal")],
)
def test_thousands_of_variables_need_no_square_matrix(key, scatter):
    x, groups = twins.make_rows("normal", 20, 5_000), np.arange(20) % 2
    x[groups == 0] += 0.3
    compare_groups(x[:, :30], groups, statistic=key, scatter=scatter, n_resamples=9)
    tracemalloc.start()
    result = compare_groups(x, groups, statistic=key, scatter=scatter, n_resamples=99)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.pvalue, result.pvalue_asymptotic) == (0.01, None)
    assert peak < 8 * 5_000**2 / 10


def test_the_diagonal_signs_are_the_same_in_the_rows_own_dimensions():
    x, groups = twins.make_rows("heavy", 10, 25) * np.arange(1, 26), np.arange(10) % 2
    sizes = np.abs(x - np.median(x, axis=0))
    y = x / np.sqrt(np.mean(np.minimum(sizes, 4.5 * np.median(sizes, axis=0)) ** 2, axis=0))
    signs = twins.signs(y - twins.spatial_median(y))
    expected = 25 * sum(5 * np.sum(signs[groups == a].mean(axis=0) ** 2) for a in (0, 1))
    result = compare_groups(x, groups, statistic="Q-sign", scatter="diagonal")
    assert result.statistic == pytest.approx(expected)


def test_other_tests_take_the_mean_of_each_subject():
    frame = pd.read_csv(CASES / "repeats-per-animal.csv")
    x, means = frame[["carbon", "nitrogen"]], frame.groupby(["animal", "group"]).mean()
    result = compare_groups(x, frame["group"], subjects=frame["animal"], statistic="T2")
    expected = compare_groups(means, means.index.get_level_values("group"), statistic="T2")
    assert (result.statistic, result.pvalue) == pytest.approx((expected.statistic, expected.pvalue))
    assert (result.n, result.details["n_subjects"]) == (50, 10)


def test_repeated_subjects_are_noticed_whatever_their_column_is_called(capsys):
    frame = pd.read_csv(CASES / "repeats-per-animal.csv").rename(columns={"animal": "tank"})
    table = table_from_frame(frame, "a")
    assert make_sample(table, default_selection(table)).repeats.remedy.values == ("subject", "tank")
    words = ["compare", CASES / "repeats-per-animal.csv", "--group", "group"]
    warning, headline, *_ = command_line(capsys, *words)[1].splitlines()
    assert "--subject animal" in warning and "if every row is a separate case" in headline
    assert "--subject" in command_line(capsys, *words, "--block", "animal")[2]
    every = ["--pairs", "--effects", "--spread", "--sensitivity", "--resamples", "199"]
    assert command_line(capsys, *words, *every)[1].count("if every row is a separate case") == 5


def test_ordinary_columns_are_not_taken_for_subjects():
    frame = frame_of([40, 40]).assign(day=np.arange(80) // 8, site=[*"abcd"] * 20)
    for table in (table_from_frame(frame, "a"), read_table(ROOT / "data/penguins.csv")):
        assert make_sample(table, default_selection(table)).repeats is None


def test_the_pairs_get_the_automatic_test_unless_another_was_chosen(capsys):
    words = ["compare", ROOT / "data/penguins.csv", "--group", "species", "--resamples", "99"]
    followed = command_line(capsys, *words, "--pairs", "--json")[1]
    chosen = command_line(capsys, *words, "--pairs", "--pair-statistic", "L", "--json")[1]
    assert {row["test"] for row in followed["pairs"]["table"]} == {"auto"}
    assert (chosen["pairs"]["method"], chosen["caution"]) == ("L", None)
    assert "'Z'" in command_line(capsys, *words, "--pair-statistic", "Z")[2]


def test_the_advice_for_many_pairs_works_when_followed():
    frame = frame_of([6] * 12, apart=30)
    x, groups = frame[["v0", "v1"]], frame["group"]
    assert 7 in numbers_in(noted(compare_pairs(x, groups, statistic="T2"), "out-of-reach"))
    for count, found in ((7, True), (8, False)):
        some = compare_pairs(x[: 6 * count], groups[: 6 * count], statistic="T2")
        assert (some.table["pvalue_adjusted"] <= 0.05).all() == found


def test_gaps_are_named_when_they_are_why_rows_are_lacking():
    frame = frame_of([100, 100], d=20)
    frame.loc[8:190, "v3"] = np.nan
    with pytest.raises(InputError, match="Gaps in 'v3' removed 183 of 200 rows") as caught:
        compare_groups(frame.drop(columns="group"), frame["group"], statistic="A1")
    assert "Add rows" not in str(caught.value) and caught.value.columns == ("v3",)


def _first_group_changed(sizes, d, seed, shift=0, spread=1):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    x = np.random.default_rng(seed).normal(size=(len(groups), d))
    x[groups == 0] *= spread
    x[groups == 0, 0] += shift
    return x, groups


@pytest.mark.parametrize(
    ("sizes", "d"), [((4, 40), 3), ((3, 10), 3), ((2, 20, 20), 3), ((5, 8), 2), ((4, 30), 1)]
)
@pytest.mark.parametrize("statistic", ["auto", "Q-rank", "Q-welch"])
def test_a_small_group_far_from_the_rest_is_seen(sizes, d, statistic):
    data = _first_group_changed(sizes, d, 0, shift=30)
    assert compare_groups(*data, statistic=statistic, n_resamples=999).verdict.pvalue < 0.02


def test_a_small_wide_group_is_seldom_taken_for_a_shifted_one():
    def found(seed):
        data = _first_group_changed((4, 40), 3, seed, spread=5)
        return compare_groups(*data, statistic="auto", n_resamples=99).pvalue <= 0.05

    assert is_rare(found)


def test_a_scatter_or_an_option_without_a_test_means_the_named_test_that_takes_it():
    data, quick = example("skulls3"), {"n_resamples": 0}
    assert compare_groups(*data, scatter="tyler", **quick).method == "A1"
    assert compare_groups(*data, d2="spherical", **quick).method == "A1"
    assert compare_pairs(*data, scatter="tyler", **quick).method == "Q-sign"
    with pytest.raises(InputError, match="auto takes no scatter"):
        compare_groups(*data, statistic="auto", scatter="tyler")


def test_a_named_test_that_a_rare_answer_misleads_is_overruled():
    x, groups = np.r_[np.zeros(20), np.arange(200) < 20][:, None], np.repeat([0, 1], [20, 200])
    result = compare_groups(x, groups, statistic="Q-welch")
    assert result.pvalue < 0.01 < 0.1 < result.verdict.pvalue and codes(result) == ["disagrees"]


def test_groups_within_blocks_are_drawn_and_tabulated_as_they_are_compared():
    table = read_table(CASES / "effect-within-sites.csv")
    chosen = replace(default_selection(table), group="group", block="site")
    data = make_sample(table, chosen).data
    drawn, words = as_compared(data)
    drug, placebo = (data.groups.codes == data.groups.names.index(it) for it in ("drug", "placebo"))
    before, after = (
        np.mean(it.cloud.values[placebo, 0]) - np.mean(it.cloud.values[drug, 0])
        for it in (data, drawn)
    )
    assert words == "Adjusted for blocks" and before > 5 and after == pytest.approx(-3, abs=0.5)


def test_the_large_sample_p_of_a_few_pairs_is_called_rough():
    frame = pd.read_csv(CASES / "eight-pairs-all-rise.csv")
    given = {"blocks": frame["subject"], "statistic": "Q-welch", "n_resamples": 0}
    x = frame.drop(columns=["subject", "group"])
    assert "rough" in [note.code for note in compare_groups(x, frame["group"], **given).notes]
