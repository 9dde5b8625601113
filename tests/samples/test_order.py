"""The order of the groups sets the display, and changes no number."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import core
from core.analyses.saved import file as saved
from core.analyses.saved.differences import differences
from core.report import code
from core.results import plain
from core.tables.sample import Selection
from tests.analyses.cases import findings_of, frame_of
from tests.datasets import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
# The groups take turns, so that without its first row the first comes last.
FRAME = frame_of([13, 11, 12]).iloc[np.argsort(np.r_[:13, :11, :12], kind="stable")]
FRAME = FRAME.reset_index(drop=True)
X, SHOWN = FRAME[["v0", "v1"]], ("g2", "g0", "g1")
CATEGORIES = pd.Categorical(FRAME.group, ["g2", "unused", "g0", "g1"])
WITHOUT_FIRST = Selection(("v0", "v1"), "group", excluded_rows=(1,))


def pairs_in(table):
    return list(dict.fromkeys(zip(table["group_a"], table["group_b"], strict=True)))


@pytest.mark.parametrize("blocks", [None, np.arange(36) // 18])
@pytest.mark.parametrize(
    "function", [partial(core.compare_groups, statistic="A1"), core.compare_spread]
)
def test_categories_order_a_test(function, blocks):
    usual, result = (
        function(X, groups, blocks=blocks, n_resamples=99) for groups in (FRAME.group, CATEGORIES)
    )
    assert (result.groups, result.group_sizes) == (SHOWN, (12, 13, 11))
    assert np.array_equal(result.null_distribution, usual.null_distribution)
    medians = usual.details["group_medians"]
    assert np.array_equal(result.details["group_medians"], medians[[2, 0, 1]])
    if "groups" in result.row_details:
        assert list(np.array(SHOWN)[result.row_details["groups"]]) == list(FRAME.group)


def test_categories_order_the_follow_ups():
    usual, result = (core.estimate_effects(X, it) for it in (FRAME.group, CATEGORIES))
    assert result.groups == SHOWN
    assert pairs_in(result.table) == [("g2", "g0"), ("g2", "g1"), ("g0", "g1")]
    turned = usual.table["estimate"][[3, 4, 5, 6, 7, 8, 0, 1, 2]] * [1, -1, -1, 1, -1, -1, 1, 1, 1]
    assert list(result.table["estimate"]) == list(turned)
    usual, result = (core.compare_pairs(X, it) for it in (FRAME.group, CATEGORIES))
    assert pairs_in(result.table) == [("g2", "g0"), ("g2", "g1"), ("g0", "g1")]
    assert list(result.table["pvalue"]) == list(usual.table["pvalue"][[1, 2, 0]])
    assert tuple(core.project(X, groups=CATEGORIES).group_centres.index) == SHOWN


def test_excluding_a_row_keeps_the_order_and_the_signs():
    findings = findings_of(FRAME, WITHOUT_FIRST)
    found = findings.outcomes
    assert findings.analysis.sample.data.groups.names == ("g0", "g1", "g2")
    assert {found[key].groups for key in found if key != "sensitivity"} == {("g0", "g1", "g2")}
    for key in ("pairs", "effects"):
        assert pairs_in(found[key].table) == [("g0", "g1"), ("g0", "g2"), ("g1", "g2")]
    alone = core.compare_groups(X[1:], FRAME.group[1:], n_resamples=199)
    assert np.array_equal(found["test"].null_distribution, alone.null_distribution)
    first, centres = found["effects"].table[1:3], found["effects"].group_medians
    assert list(first["estimate"]) == list(centres[1] - centres[0])
    assert (first["low"] < first["estimate"]).all() and (first["estimate"] < first["high"]).all()


def test_the_script_keeps_them_too(tmp_path):
    findings, names = findings_of(FRAME, WITHOUT_FIRST), {}
    FRAME.to_parquet(tmp_path / "data.parquet")
    exec(code.script(findings, code.DataFile(str(tmp_path / "data.parquet"))), names)
    assert {key: plain(names[key]) for key in findings.outcomes} == plain(findings.outcomes)


def test_an_analysis_saved_with_reordered_groups_reopens_the_same():
    kept = saved.load((ROOT / "tests/analyses/reordered.json").read_bytes())
    assert kept.results["groups"] == ["g1", "g2", "g0"]
    changed = [it.what for it in differences(kept, kept.analysis.run())]
    assert all("without outliers" in it or "Spread" in it for it in changed)  # both were corrected
