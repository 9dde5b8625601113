"""The Outliers page."""

import pandas as pd
import pytest

from core import compare_groups, find_outliers
from core.text.numbers import p_equals
from tests.analyses.cases import frame_of
from tests.datasets import ROOT, example
from tests.pages.driving import charts, go, open_page, paste, settle, text
from tests.said import numbers_in


def press(app, label):
    return settle(next(button for button in app.button if button.label == label).click())


def test_the_fourteen_outliers_can_be_excluded_and_brought_back():
    app = open_page("outliers", data="hbk")
    assert "14 of the 75" in text(app) and "the S-estimator" in text(app)
    assert "misses 12" in text(app)
    assert "Dümbgen" not in text(app) and "scatter" not in [it.key for it in app.selectbox]
    app, x = press(app, "Exclude the flagged rows"), example("hbk")[0].iloc[:, 1]
    assert [61, 14] in [numbers_in(caption.value) for caption in app.sidebar.caption]
    assert f"{x.name}</td><td>{x.mean():.4g} → {x[14:].mean():.4g}<" in text(app)
    assert "14 of the 75" in text(press(app, "Undo"))


def test_with_groups_the_verdict_is_given_before_and_after():
    frame = frame_of([20, 20], apart=0.4)
    frame.loc[:1, ["v0", "v1"]] = [[9, 8], [8, 9.5]]
    app = press(go(paste(open_page("data"), frame), "outliers"), "Exclude the flagged rows")
    kept = frame.drop(index=[row - 1 for row in excluded(app)])
    for when, rows in (("Before", frame), ("After", kept)):
        p = compare_groups(rows[["v0", "v1"]], rows["group"]).verdict.pvalue
        assert p_equals(p) in next(it for it in text(app).splitlines() if f"{when}: " in it)


@pytest.mark.parametrize(("groups", "rows"), [([], 61), (["a", "c"], 40)])
def test_ignoring_the_groups_judges_the_chosen_rows_together(groups, rows):
    frame = frame_of([20, 20, 21], apart=1).assign(group=[*"a" * 20, *"b" * 20, *"c" * 20, None])
    frame.loc[0, "v0"], frame["name"] = 30, [f"plant {i}" for i in range(61)]
    app = go(paste(open_page("data"), frame), "outliers")
    settle(app.multiselect(key="selection-levels").set_value(groups))
    settle(app.toggle(key="ignore-groups").set_value(True))
    used = frame[frame["group"].isin(groups)] if groups else frame
    assert f"{find_outliers(used[['v0', 'v1']]).n_flagged} of the {rows} rows" in text(app)
    assert "Before: " not in text(press(app, "Exclude the flagged rows"))


def excluded(app):
    kept = app.session_state["tab"].kept
    return kept.sources[kept.slot].selection.excluded_rows


def test_a_label_names_the_outliers():
    frame = pd.read_csv(ROOT / "data/stars.csv").select_dtypes("float")
    app = paste(open_page("data"), frame.assign(star=[f"<s{i}>" for i in range(1, 48)]))
    app = go(app, "outliers")
    assert "34 (<s34>)" in text(app) and "<s34>" in set(app.dataframe[0].value["Label"])
    assert all("s34" in chart for chart in charts(app)[:3])


def test_wide_data_are_judged_by_components_and_the_menu_says_so():
    app = go(paste(open_page("data"), frame_of([12, 12], d=150)), "outliers")
    assert not app.error and "robust principal components" in text(app)
    assert app.selectbox(key="flag-scatter").value == "diagonal"
