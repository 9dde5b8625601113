"""The Explore page's steps, and what they mean for the other pages, files and code."""

import numpy as np
import pandas as pd
import pytest

from core.analyses.compare.analysis import CompareGroups
from core.analyses.explore.analysis import Explore
from core.analyses.explore.figures.looks import Look, point_sets
from core.analyses.explore.figures.picture import Subject, picture
from core.analyses.record import Analysis, sample_for
from core.analyses.saved.differences import differences
from core.analyses.saved.file import load, save
from core.figures.analysis.picking import Region
from core.figures.analysis.projections import View
from core.report import code
from core.report.html_report import html_report
from core.tables.preparation import KeepOnly, LeaveOut, MakeGroup, Order, Repeat, prepare
from core.tables.preparation.picked import DRAWN
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from pages.widgets import jobs
from tests.analyses.cases import command_line, frame_of
from tests.datasets import ROOT
from tests.pages.driving import charts, go, kept, open_page, paste, settle, text
from tests.said import codes, numbers_in


def select(app, slot, rows):
    basis, identities = kept(app).sources[slot].table.lineage
    kept(app).sources[slot].marked = basis, identities[np.array(rows) - 1]
    return settle(app)


def press(app, label):
    return settle(next(button for button in app.button if button.label == label).click())


def test_a_drawn_group_is_tested_only_with_a_warning_and_undoing_restores_the_groups():
    app = open_page("explore", data="iris", groups="setosa,versicolor")
    source = kept(app).sources["iris"]
    before = source.selection
    app = press(select(app, "iris", range(1, 21)), "Make a group")
    sizes = make_sample(source.table, source.selection).groups.value_counts().to_dict()
    assert sizes == {"The rest": 80, "Selection 1": 20}
    assert "by-eye" in codes(text(app))
    assert "**This test is not valid" in text(go(app, "compare"))
    app = press(go(app, "explore"), "Remove this group")
    assert (source.table.steps, source.selection) == ((), before)
    press(select(app, "iris", [3, 60, 61, 70]), "Keep only these")
    assert make_sample(source.table, source.selection).x.index.tolist() == [3, 60, 61, 70]


def test_selecting_computes_nothing_and_leaves_the_picture_as_it_is():
    app = open_page("explore", data="iris")
    known, drawn = (
        set(kept(app).own(jobs._Board).memory._entries),
        charts(app)[0],
    )
    app = select(app, "iris", [5, 9])
    assert "Rows 5 and 9" in text(app)
    assert set(kept(app).own(jobs._Board).memory._entries) == known
    assert charts(app)[0] == drawn


def test_rows_that_were_left_out_stay_out_through_later_steps():
    frame = pd.DataFrame({"v": [1.5, 2.5, 3.5, 4.5, 5.5], "g": list("ababa"), "n": 2})
    table = prepare(table_from_frame(frame, "t"), [LeaveOut((2,)), KeepOnly((1, 2, 4, 5))])
    assert make_sample(table, Selection(("v",))).x["v"].to_dict() == {1: 1.5, 4: 4.5, 5: 5.5}
    table = prepare(table, [Order("g", ("b",))])
    assert make_sample(table, Selection(("v",))).x["v"].tolist() == [4.5, 1.5, 5.5]
    table = prepare(table, [Repeat("n")])
    assert make_sample(table, Selection(("v",))).x["v"].tolist() == [4.5, 4.5, 1.5, 1.5, 5.5, 5.5]


@pytest.fixture
def drawn():
    given = table_from_frame(frame_of([15, 15], d=3), "data.csv")
    table = prepare(given, [LeaveOut((2, 3)), MakeGroup(tuple(range(1, 11)))])
    return table, make_sample(table, Selection(("v0", "v1", "v2"), DRAWN))


def test_the_report_and_the_command_say_that_the_test_is_not_valid(drawn, tmp_path, capsys):
    findings = Analysis(*drawn, CompareGroups(n_resamples=99, follow_ups=("pairs",))).run()
    assert html_report(findings, None).count(b"This test is not valid") == 2
    (tmp_path / "a.json").write_bytes(save(findings))
    assert command_line(capsys, "run", tmp_path / "a.json")[1].count("This test is not valid") == 2
    printed = command_line(capsys, "run", tmp_path / "a.json", "--json")[1]
    assert printed["verdict"]["headline"].startswith("This test is not valid")


def test_the_steps_and_the_projection_are_in_the_script_and_the_file(drawn, tmp_path, monkeypatch):
    findings, names = Analysis(*drawn, Explore(picture="groups", colour=DRAWN)).run(), {}
    monkeypatch.chdir(tmp_path)
    frame_of([15, 15], d=3).to_parquet("data.parquet")
    exec(code.script(findings, code.DataFile("data.parquet"), str(ROOT)), names)
    assert names["axes"].n == 28
    pd.testing.assert_frame_equal(names["axes"].scores, findings.outcomes["axes"].scores)
    saved = load(save(findings))
    assert not differences(saved, saved.analysis.run())
    saved.results["axes"]["shares"][0] = 0.5
    assert differences(saved, saved.analysis.run())
    assert b"hold 100% of the separation" in html_report(findings, None)


@pytest.mark.parametrize(("variables", "panel"), [((2, 0), 0), ((0, 1, 2), 2)])
def test_a_lasso_takes_the_rows_that_are_not_drawn(variables, panel):
    table = table_from_frame(frame_of([900, 900], d=3), "t")
    sample = make_sample(table, Selection(("v0", "v1", "v2"), "group", excluded_rows=(1, 5)))
    made = picture(table, sample, Subject(View(variables)), Look("group"), most=200)
    x, y = sample.x.iloc[:, list(variables[-2:])].to_numpy().T
    inside = sample.x.index[(x > 0) & (y > 0) & (x + y < 2) & (sample.groups == "g1")]
    shown = {row[0] for trace in made.figure.to_dict()["data"] for row in trace["customdata"]}
    found = made.inside(Region.checked([0, 2, 0], [0, 0, 2], panel, hidden=["g0"]))
    assert len(found) > 100 and set(found) == set(inside) - shown


def test_every_row_has_one_colour_whatever_the_column():
    frame = frame_of([20, 20]).assign(name=[f"n{k}" for k in range(39)] + [None])
    frame.loc[0, "v1"] = np.nan
    table = table_from_frame(frame, "t")
    sample = make_sample(table, Selection(("v0",)))
    members, styles = point_sets(table, sample, Look("name"))
    assert [(len(rows), style[0]) for rows, style in zip(members, styles, strict=True)][-2:] == [
        (27, "27 more"),
        (1, "No value"),
    ]
    *ranges, gaps = point_sets(table, sample, Look("v1"))[0]
    assert gaps.tolist() == [0]
    assert np.array_equal(
        np.concatenate([np.sort(frame["v1"][rows]) for rows in ranges]), np.sort(frame["v1"][1:])
    )


def test_a_row_without_a_group_is_lost_only_to_the_picture_that_needs_groups():
    frame = frame_of([15, 15], d=3)
    frame.loc[4, "group"] = None
    app = go(paste(open_page("data"), frame), "explore")
    assert "30 rows used." in [it.value for it in app.sidebar.caption]
    assert "No value" in charts(app)[0]
    app = settle(app.selectbox(key="picture").set_value("groups"))
    assert [29, 1] in [numbers_in(it.value) for it in app.sidebar.caption]

    table, chosen = table_from_frame(frame, "t"), Selection(("v0", "v1", "v2"), "group")
    for settings, rows in ((Explore(), 30), (Explore(picture="groups"), 29)):
        findings = Analysis(table, sample_for(settings, table, chosen), settings).run()
        assert load(save(findings)).analysis.run().outcomes["pairs"].n == rows


def near_a_plane(moved):
    """1,000 rows with noise of standard deviation 1 off a plane, and the first `moved` 13 off."""
    generator = np.random.default_rng(0)
    rows = generator.normal(size=(1_000, 4)) * [20, 10, 1, 1]
    rows[:moved, 3] += 13
    turn = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 2
    return pd.DataFrame(rows @ turn, columns=list("abcd")).round(3)


def test_far_rows_that_the_picture_hides_are_counted_and_one_click_shows_them():
    app = go(paste(open_page("data"), near_a_plane(60)), "explore")
    assert "hides 60 far rows" in text(app)
    app = press(app, "Show them")
    assert app.selectbox(key="picture").value == "ics" and "far row" not in text(app)


@pytest.mark.parametrize("kind", ["pca", "pair", "matrix", "3d"])
def test_a_report_speaks_of_hidden_rows_only_where_there_are_some(kind):
    def said(frame):
        table = table_from_frame(frame, "t")
        sample = make_sample(table, Selection(tuple(frame)))
        findings = Analysis(table, sample, Explore(picture=kind)).run()
        return [note.code for note in next(findings.analysis.settings.sections(findings)).notes]

    # The move shows in a − c, which is in the matrix and in the space of the first three.
    assert ("unseen-rows" in said(near_a_plane(60))) == (kind in ("pca", "pair"))
    assert "unseen-rows" not in said(near_a_plane(0))
    assert "unseen-rows" not in said(near_a_plane(0) + 500 * (np.arange(1_000) < 60)[:, None])
