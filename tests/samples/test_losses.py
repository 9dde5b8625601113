"""Rows that are lost to gaps are counted by group, and a heavy loss comes before the answer."""

import numpy as np
import pandas as pd
import pytest

import core
from core.report.html_report import html_report
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from tests.analyses.cases import findings_of
from tests.said import names_in, numbers_in

CHOSEN = Selection(("a", "b"), "arm")


def trial(gaps, arms=("drug", "placebo")):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20 * len(arms), 2)), None, [*"ab"])
    frame.loc[list(gaps), "b"] = np.nan
    return frame.assign(arm=np.repeat(arms, 20))


def losses(notes):
    return [note for note in notes if note.code == "left-out"]


def sample_of(frame, chosen=CHOSEN):
    return make_sample(table_from_frame(frame, "trial"), chosen)


@pytest.mark.parametrize(("count", "severity"), [(4, "info"), (5, "caution")])
def test_each_group_has_its_loss(count, severity):
    frame = trial(range(count))
    x, sample = frame[["a", "b"]], sample_of(frame)
    for result in (
        sample,
        core.compare_groups(x, frame.arm, n_resamples=0),
        core.compare_groups(frame, "arm", n_resamples=0),
        core.fit_model(x, factors=frame.arm, n_resamples=0),
    ):
        [note] = losses(result.notes)
        assert names_in(note)[-2:] == ["drug", "placebo"]
        assert numbers_in(note)[-5:] == [count, 20, 5 * count, 0, 20]
        assert note.severity == severity
    assert bool(losses(sample.offers)) == (severity == "caution")


def test_a_loss_of_labels_or_without_groups_counts_too():
    frame = trial([])
    frame.loc[::4, "arm"] = None
    assert "25% of 40" in losses(sample_of(frame).offers)[0]
    [note] = losses(core.find_outliers(trial(range(9))[["a", "b"]]).notes)
    assert note.severity == "caution"


def test_rows_left_out_by_choice_are_no_loss():
    chosen = Selection(("a", "b"), "arm", levels=("placebo",), excluded_rows=tuple(range(21, 31)))
    sample = sample_of(trial([*range(10), 39]), chosen)
    assert not sample.offers and "10% of 10." in losses(sample.notes)[1]


def test_a_gap_loses_its_pair():
    frame = trial(range(3)).assign(id=[*range(20)] * 2)
    [note] = losses(sample_of(frame, Selection(("a", "b"), "arm", subject="id")).notes)
    assert numbers_in(note)[-6:] == [3, 20, 15] * 2


def test_of_many_groups_the_worst_are_named():
    [note] = losses(sample_of(trial(range(150, 160), [*"stuvwxyz"])).offers)
    assert names_in(note)[-1] == "z" and numbers_in(note)[-4:] == [10, 20, 50, 7]


def test_the_report_has_the_caution_above_its_answer():
    page = html_report(findings_of(trial(range(8)), CHOSEN), None).decode()
    assert page.count("8 of 20 in") == 1
    assert page.index("8 of 20 in") < page.index('<div class="verdict')
