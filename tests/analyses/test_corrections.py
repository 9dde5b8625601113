"""The files in `corrected/` were saved by versions 0.1 and 0.2. Never rewrite them."""

import dataclasses
from pathlib import Path

import pandas as pd
import pytest

from core import read_table
from core.analyses.compare.analysis import CompareGroups
from core.analyses.model.analysis import Model
from core.analyses.one_sample.analysis import OneSample
from core.analyses.one_sample.signal import SignalDetection
from core.analyses.record import Analysis
from core.analyses.saved.differences import differences, reopening_verdict
from core.analyses.saved.file import Saved, load
from core.tables.sample import Selection, make_sample
from core.version import VERSION
from tests.analyses.cases import command_line

CORRECTED = Path(__file__).parent / "corrected"


@pytest.mark.parametrize(
    ("name", "what", "words"),
    [
        ("sites", "Effects: drug / placebo / x, estimate", "ignore the blocks"),
        ("sites", "Spread, statistic", "ignore the blocks"),
        ("sites", "Sensitivity: dumbgen / without outliers, number of rows", "judged within"),
        ("dropouts", "Effects, number of rows", "alone in their block"),
        ("ratings", "Effects: a / b / v1, lower limit", "tied values"),
    ],
)
def test_a_corrected_result_is_listed_with_its_reason(name, what, words, capsys):
    _, printed, said = command_line(capsys, "run", CORRECTED / f"{name}.json", "--json")
    reasons = {found["what"]: found["reason"] for found in printed["differences"]}
    assert words in reasons[what] and words in said
    assert all(reasons.values()) and "edited" not in said


def test_a_correction_explains_neither_other_results_nor_newer_files():
    saved = load((CORRECTED / "sites.json").read_bytes())
    findings = saved.analysis.run()
    saved.results["statistic"] = 1.0
    found = differences(saved, findings)
    assert [it.what for it in found if it.reason is None] == ["Overall test, statistic"]
    assert "For 1 of them, either the file was edited" in reopening_verdict(saved, found).detail
    for version in (VERSION, "0.10.0", "nonsense"):
        newer = dataclasses.replace(saved, version=version)
        assert not any(it.reason for it in differences(newer, findings))


@pytest.mark.parametrize(
    ("statistic", "hold", "words"),
    [("auto", False, "long tail"), ("signed-rank", True, "held"), ("signed-rank", False, "None")],
)
def test_a_one_sample_p_from_version_0_4_is_explained(statistic, hold, words, tmp_path):
    rows = {"a": [i % 17 for i in range(301)], "b": [i % 19 for i in range(301)]}
    pd.DataFrame(rows).to_csv(tmp_path / "a.csv", index=False)
    table = read_table(tmp_path / "a.csv")
    settings = OneSample(null=(8.1, 9.1), statistic=statistic, n_resamples=19, hold_shape=hold)
    analysis = Analysis(table, make_sample(table, Selection(("a", "b"))), settings)
    findings = analysis.run()
    [found] = differences(
        Saved(analysis, findings.as_plain() | {"pvalue": 0.01}, "0.4.0"), findings
    )
    assert words in str(found.reason)


@pytest.mark.parametrize("zeros", [0, 5])
@pytest.mark.parametrize(
    "settings",
    [
        OneSample(null=(0.0,), minus=("b",), statistic="signed-rank", n_resamples=0),
        SignalDetection(signal=("b",), options={"baseline": "zero"}),
    ],
)
def test_rows_on_the_null_point_explain_a_large_sample_p(settings, zeros, tmp_path):
    a, b = [0] * zeros + [3, -1, 5, 7, 2, 9], [0] * zeros + [1, 2, 1, 4, 3, 2]
    pd.DataFrame({"a": a, "b": b}).to_csv(tmp_path / "a.csv", index=False)
    table = read_table(tmp_path / "a.csv")
    analysis = Analysis(table, make_sample(table, Selection(("a", "b"))), settings)
    findings = analysis.run()
    older = Saved(analysis, findings.as_plain() | {"pvalue_asymptotic": 0.9}, "0.1.0")
    [found] = differences(older, findings)
    assert ("null point" in str(found.reason)) == bool(zeros)


def test_labels_that_the_first_version_merged_stay_merged():
    kept = load((CORRECTED.parent / "merged_case.json").read_bytes())
    assert kept.analysis.sample.design.groups.sizes.tolist() == [12, 6]
    assert differences(kept, kept.analysis.run()) == []


def test_the_corrections_for_small_groups_are_explained():
    saved = load((CORRECTED / "small-groups.json").read_bytes())
    found = differences(saved, saved.analysis.run())
    reasons = {it.what.replace(",", ":").partition(":")[0]: it.reason for it in found}
    assert all(it.reason for it in found) and set(reasons) == {"Effects", "Spread", "Sensitivity"}
    assert "distances between rows" in reasons["Spread"]
    assert "group's size" in reasons["Sensitivity"] and "MCD's variances" in reasons["Effects"]


def test_an_older_model_of_few_subjects_has_its_reasons():
    table = read_table(CORRECTED.parents[1] / "cases/oats.csv")
    sample = make_sample(
        table, Selection(("Y",), "V", second_group="N", subject="B"), for_model=True
    )
    analysis = Analysis(table, sample, Model())
    findings = analysis.run()
    results = findings.as_plain()
    for row in results["table"]:
        del row["pvalue_adjusted"]
    results["table"][1]["pvalue"], results["classical"]["table"][0]["pvalue"] = 1 / 32, 0.037
    own, classical = differences(Saved(analysis, results, "0.3.0"), findings)
    assert "few subjects" in own.reason and "mean in each cell" in classical.reason


@pytest.mark.parametrize(("statistic", "words"), [("auto", "skew"), ("A1", "None")])
def test_a_p_of_groups_from_version_0_4_is_explained(statistic, words, tmp_path):
    rows = {"a": [1.3**i for i in range(25)], "b": [i % 7 for i in range(25)]}
    pd.DataFrame(rows | {"g": ["x"] * 20 + ["y"] * 5}).to_csv(tmp_path / "a.csv", index=False)
    table = read_table(tmp_path / "a.csv")
    settings = CompareGroups(statistic=statistic, n_resamples=19)
    analysis = Analysis(table, make_sample(table, Selection(("a", "b"), "g")), settings)
    findings = analysis.run()
    [found] = differences(
        Saved(analysis, findings.as_plain() | {"pvalue": 0.01}, "0.4.0"), findings
    )
    assert words in str(found.reason)
