import json
import re

import numpy as np
import pandas as pd
import pytest

from core import compare_groups
from core.text.numbers import format_p
from tests.datasets import REFERENCE, ROOT, example
from tests.pages.driving import charts, go, open_page, paste, settle, text, tone
from tests.said import codes, names_in, noted, numbers_in


def test_opens_on_the_published_skulls_answer():
    app = open_page("compare")
    said = text(app)
    assert tone(app) == "finding" and "3 groups" in said
    assert "A1 = 17.63" in said
    assert "χ² p = 0.024 on 8 df" in said
    published = compare_groups(*example("skulls3"), statistic="A1")
    assert f"permutation p = {format_p(published.pvalue)}" in said
    assert len(charts(app)) >= 3


def test_the_table_has_every_statistic_but_runs_none_while_folded(monkeypatch):
    with monkeypatch.context() as patched:
        patched.delattr("pages.sections.compare.evidence.side_by_side")
        app = open_page("compare", next="tests")
    app.session_state["fold-what-the-other-tests-say"] = True
    said, expected = text(settle(app)), REFERENCE["skulls3"]["group_tests"]
    for key in ("T2", "L", "Q-sign", "Q-rank", "M1", "M2", "A2 dumbgen", "W-rank dumbgen"):
        assert f"<td>{key.split()[0]}</td><td>{expected[key]:.2f}</td>" in said


def test_scatter_and_statistic_change_the_answer_and_hold_across_pages():
    app = open_page("compare", data="hemophilia")
    app = settle(app.selectbox(key="scatter").set_value("tyler"))
    app = settle(app.selectbox(key="statistic").set_value("A2"))
    assert "A2 = 32.74" in text(app)
    app = go(app, "centres")
    assert app.selectbox(key="scatter").value == "tyler"
    assert "A2 = 32.74" in text(go(app, "compare"))


def test_the_fold_shows_the_papers_group_medians():
    app = open_page("compare")
    app.session_state["fold-intermediate-quantities"] = True
    first = re.search("Group medians.*?<td>c4000BC</td>(.*?)</tr>", text(settle(app)))[1]
    medians = [float(cell) for cell in re.findall("<td>(.*?)</td>", first)]
    assert medians == pytest.approx([131.40, 133.67, 99.61, 50.46], abs=0.006)


def test_after_the_skulls_any_other_table_starts_on_the_automatic_test():
    x, groups = example("hemophilia")
    app = go(paste(go(open_page("compare"), "data"), x.assign(group=groups)), "compare")
    assert app.selectbox(key="statistic").value == "auto"
    app = settle(app.button_group(key="next").set_value("tests"))
    assert "Which variables differ?" in text(app)


def test_far_apart_groups_are_never_a_bare_no_evidence():
    app = open_page(
        "compare",
        data="generated",
        statistic="A1",
        **{"gen.groups": 2, "gen.rows": 15, "gen.shift": 10.0},
    )
    assert "far apart, which weakens A1" in text(app)
    assert tone(app) != "neutral"


def test_a_collinear_column_can_be_dropped_with_one_click():
    x, groups = example("hemophilia")
    frame = x.assign(total=x.sum(axis=1), group=groups)
    app = go(paste(open_page("data"), frame), "compare")
    assert tone(app) == "finding"
    app = settle(app.selectbox(key="statistic").set_value("A1"))
    assert "'AHFactivity', 'AHFantigen' and 'total'" in text(app) and app.error
    app = settle(next(button for button in app.button if button.label == "Drop total").click())
    assert "A1 = 33.11" in text(app)


def test_one_click_excludes_the_bad_cells_of_every_column():
    x, groups = example("hemophilia")
    spoilt = [[0.1, "n.b.", "normal"], ["12.3a", 0.2, "carrier"], [np.inf, 0.3, "normal"]]
    frame = x.assign(group=groups)
    frame = pd.concat([frame, pd.DataFrame(spoilt, columns=frame.columns)])
    app = go(paste(open_page("data"), frame), "compare")
    assert "'12.3a' in row 77" in text(app) and "76, 77 and 78" in text(app)
    app = settle(next(b for b in app.button if b.label == "Exclude these 3 rows").click())
    clean = f"χ² = {compare_groups(x, groups, n_resamples=0).statistic:.2f}"
    assert clean in text(app) and numbers_in(noted(text(app), "left-out"))[-3:] == [76, 77, 78]


def test_a_group_of_one_row_is_named_and_drawn_without_an_ellipse():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(21, 2)), columns=["a", "b"])
    frame["group"] = ["x"] * 10 + ["y"] * 10 + ["lone"]
    said = text(go(paste(open_page("data"), frame), "compare"))
    assert "lone" in names_in(noted(said, "no-ellipse"))


def test_the_caption_describes_the_bars_of_one_variable():
    said = text(open_page("compare", columns="mb", statistic="Q-sign"))
    assert "Thick bar: its approximate 95% confidence interval." in said
    assert "Dotted" not in said


def test_one_variable_opens_on_a_test_that_applies():
    app = open_page("compare", columns="mb")
    assert "Automatic test: " in text(app)
    assert "at least two variables" in text(settle(app.selectbox(key="statistic").set_value("A1")))


def test_forty_groups_open_without_the_ellipses_that_would_hide_them():
    link = {"data": "generated", "gen.rows": 8, "resamples": 19}
    assert "Shaded" in text(open_page("compare", **link, **{"gen.groups": 12}))
    many = open_page("compare", **link, **{"gen.groups": 40})
    assert "ellipse" not in charts(many)[0]
    assert "Shaded" not in text(many)


def test_repeated_subjects_are_pointed_out_and_one_click_allows_for_them():
    frame = pd.read_csv(ROOT / "tests/cases/repeats-per-animal.csv")
    app = go(paste(open_page("data"), frame), "compare")
    assert "10 subjects" in app.main.markdown[0].value and "repeated-subjects" in codes(text(app))
    app = settle(next(b for b in app.button if b.label == "Use animal as the subject").click())
    assert tone(app) == "neutral" and "in 10 subjects" in text(app)
    assert app.selectbox(key="selection-subject").value == "animal"


def test_wide_data_open_on_the_automatic_test_and_a_chosen_one_offers_it():
    app = go(paste(open_page("data"), pd.read_csv(ROOT / "tests/cases/wide.csv")), "compare")
    assert app.selectbox(key="statistic").value == "auto" and not app.error
    app = settle(app.selectbox(key="statistic").set_value("T2"))
    app = settle(next(b for b in app.button if b.label == "Use the automatic test").click())
    assert tone(app) == "neutral" and not app.error


def test_a_drawing_option_estimates_nothing_again(monkeypatch):
    app = open_page("compare", resamples=99, view="plane")
    for name in ("describe_groups", "project"):
        monkeypatch.delattr(f"core.analyses.compare.figures.clouds.{name}")
    app = settle(app.button_group(key="data-ellipse").set_value(0.9))
    app = settle(app.button_group(key="confidence-ellipse").set_value(0.0))
    app = settle(app.selectbox(key="view").set_value("pair"))
    drawn = charts(app)[0]
    assert "90% data ellipse" in drawn and "confidence ellipse" not in drawn


def test_the_lower_half_opens_on_the_effects_which_the_answer_and_pictures_do_not_wait_for():
    settle(open_page("compare", data="iris", next="tests"))  # compiles
    app = open_page("compare", wait=False, data="hemophilia", resamples=99)
    assert tone(app) == "finding" and len(charts(app)) == 2
    assert app.button_group(key="next").value == "effects"
    assert "Distance, in SD" in text(settle(app))


def test_an_example_explains_its_terse_names_and_keeps_them():
    app = open_page("compare", data="crabs", x="FL", y="RW", resamples=99, next="tests")
    figure = json.loads(charts(app)[0])
    assert figure["layout"]["xaxis"]["title"]["text"] == "Frontal lobe, mm (FL)"
    assert "Blue male (B / M)" in [trace.get("name") for trace in figure["data"]]
    variables = app.multiselect(key="selection-columns")
    assert "FL: Frontal lobe, mm" in variables.options and variables.value[0] == "FL"
    own = go(paste(app, pd.read_csv(ROOT / "data/crabs.csv")), "compare")
    assert "Frontal" not in charts(own)[0]


@pytest.mark.parametrize(
    ("view", "idle"),
    [
        ("pair", set()),
        ("components", {"confidence-ellipse"}),
        ("3d", {"outline", "data-ellipse", "confidence-ellipse"}),
    ],
)
def test_a_menu_of_outlines_changes_the_picture_or_is_disabled(view, idle):
    app = open_page("compare", view=view, resamples=0)
    others = {"confidence-ellipse": 0.99, "data-ellipse": 0.9, "outline": "bag"}
    assert {name for name in others if app.button_group(key=name).disabled} == idle
    for name in (name for name in others if name not in idle):
        before = charts(app)[0]
        app = settle(app.button_group(key=name).set_value(others[name]))
        assert charts(app)[0] != before
