"""Week 2 comes before week 10, wherever the labels come from."""

import numpy as np
import pandas as pd
import pytest

import core
from core.analyses.saved import file as saved
from core.analyses.saved.differences import differences
from core.samples.ordering import natural_order
from core.tables.preparation import Order, prepare
from core.tables.sample import Selection, make_sample
from core.tables.table import Table, table_from_frame
from tests.datasets import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
WEEKS = ("week 1", "week 2", "week 10", "week 12")


def visits(labels, subjects=8):
    frame = pd.DataFrame({"id": np.repeat(range(subjects), len(labels)), "time": labels * subjects})
    frame[["a", "b"]] = np.random.default_rng(0).normal(size=(len(frame), 2))
    return frame


def orders(frame):
    """By each way into the library."""
    x, few = frame[["a", "b"]], {"n_resamples": 19}
    chosen = Selection(("a", "b"), "time", subject="id")
    sample = make_sample(table_from_frame(frame, "visits"), chosen)
    return {
        sample.all_levels,
        core.compare_groups(x, frame.time, subjects=frame.id, **few).groups,
        core.compare_groups(frame, "time", subjects="id", **few).groups,
        core.compare_groups(sample.x, sample.groups, **few).groups,
        core.fit_model(x, factors=frame.time, subjects=frame.id, **few).factors["time"],
        core.fit_model(frame, factors="time", subjects="id", **few).factors["time"],
        core.fit_model(sample.data, **few).factors["time"],
    }


@pytest.mark.parametrize(
    "right",
    [
        "week 1|Week 2|week_10",
        "-2|0.25|0.5|5|10",
        "1.1|1.2|1.9|1.10",
        "0,125 mg|200 mg|1,000 mg",
        "day -7|day -1|day 3",
        "day-2|day-10",
        "12 h|3 days|1 week|2 weeks|1 month",
        "3 days before|1 day before",
        "c4000BC|c3300BC|c200BC|cAD150",
        "200 BC|20 AD|AD 150",
        "BC1|BC2",
        "1st|2nd|10th",
        "0-5|5-10|10-20",
        "Q4 2023|Q1 2024",
        "20 Dec 2023|9 Jan 2024",
        "20/12/2023|09/01/2024",
        "12/20/2023|01/09/2024",
        "January|February|March|Sept",
        "Mon|Tuesday|Fri|Sun",
        "Dec-23|Jan-24|Feb-24",
        "pre|post",
        "Before|during|After",
        "pre-menopausal|post-menopausal",
        "Pretest|Post-test|3-month follow-up|12-month follow-up",
        "screening|day -7|baseline|day 7|follow-up",
        "baseline|week 2|week 10|post",
        "100 µg|50 mg|500 mg|1 g",
        "500 mg/day|1 g/day",
        "500 nM|2 µM|1 mM",
    ],
)
def test_labels_are_sorted_from_any_start(right):
    names = tuple(right.split("|"))
    assert natural_order(names) == natural_order(names[::-1]) == names
    assert natural_order(sorted(names)) == names


@pytest.mark.parametrize(
    "given",
    [
        "control|pre-eclampsia",
        "sun|shade",
        "11/12/2023|01/02/2024",
        "20/12|09/01",
        "T1|midway|T2",
        "A1|B1|A2|B2",
    ],
)
def test_other_labels_stay(given):
    names = tuple(given.split("|"))
    assert natural_order(names) in (None, names)


def test_every_way_in_gives_the_natural_order():
    frame = visits(["baseline", *sorted(WEEKS)])
    assert orders(frame) == {("baseline", *WEEKS)}
    assert orders(frame.astype({"time": "category"})) == {("baseline", *WEEKS)}
    assert orders(visits([10, 2, 1])) == {("1", "2", "10")}


@pytest.mark.parametrize("right", [WEEKS, ("pre", "mid", "post"), ("baseline", *WEEKS)])
@pytest.mark.parametrize("missed", [0, 1])
def test_the_first_subject_may_miss_a_visit(right, missed):
    assert orders(visits(list(right)).drop(index=missed).reset_index(drop=True)) == {right}


def test_post_follows_pre_in_rows_that_begin_with_it():
    frame = visits(["post", "pre"])
    assert orders(frame) == {("pre", "post")}
    assert core.compare_groups(frame[["a", "b"]], frame.time, n_resamples=0).groups[0] == "pre"


def test_a_chosen_order_overrules_it():
    frame, chosen = visits(list(WEEKS)), Selection(("a", "b"), "time")
    backwards = pd.Categorical(frame.time, WEEKS[::-1], ordered=True)
    assert orders(frame.assign(time=backwards)) == {WEEKS[::-1]}
    table = prepare(table_from_frame(visits(sorted(WEEKS)), "t"), [Order("Time", ("week 12",))])
    assert make_sample(table, chosen).all_levels == ("week 12", *WEEKS[:3])
    coded = Table(visits([2, 1]), "t", value_labels={"time": {1.0: "low", 2.0: "high"}})
    assert make_sample(coded, chosen).all_levels == ("low", "high")


def test_a_parquet_file_keeps_its_ordered_categories(tmp_path):
    frame = visits(["high", "low"]).astype({"time": pd.CategoricalDtype(["low", "high"], True)})
    frame.to_parquet(tmp_path / "t.parquet")
    table = core.read_table(tmp_path / "t.parquet")
    assert make_sample(table, Selection(("a", "b"), "time")).all_levels == ("low", "high")


def test_no_pvalue_depends_on_it():
    frame = visits(sorted(WEEKS))
    words = frame.assign(time=list("wxyz") * 8)  # these stay in the order of the rows
    for run in (
        lambda it: [core.compare_groups(it[["a", "b"]], it.time, n_resamples=199).pvalue],
        lambda it: core.compare_pairs(it[["a", "b"]], it.time, n_resamples=199).table["pvalue"],
        lambda it: core.fit_model(it, factors="time", subjects="id").table["pvalue"],
    ):
        assert sorted(run(frame)) == sorted(run(words))


def test_an_analysis_saved_in_the_order_of_the_rows_reopens_the_same():
    kept = saved.load((ROOT / "tests/analyses/weeks.json").read_bytes())
    assert kept.results["groups"] == sorted(WEEKS)
    findings = kept.analysis.run()
    assert findings.answer.groups == WEEKS
    assert differences(kept, findings) == []
