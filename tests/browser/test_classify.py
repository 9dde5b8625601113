"""Unknown rows: in the picture, in their table, and from a second file."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driving import lasso
from tests.browser.test_outliers import expect_marked
from tests.datasets import ROOT

FIGURE = "the-groups-regions"


def test_an_unknown_is_marked_and_a_second_file_comes_and_goes(dashboard, tmp_path):
    figure = dashboard.open("classify").figure(FIGURE)
    expect(dashboard.verdict).to_contain_text("Of 9 unknown rows")
    box = figure.bounding_box()
    assert box["y"] + box["height"] <= 768
    stranger = (
        "plot => plot.data.filter(it => it.meta == 'rows').map(it => [it.x[0], it.y[0]]).pop()"
    )
    lasso(figure, [figure.evaluate(stranger)])
    expect_marked(dashboard, [345], [FIGURE])

    new = pd.read_csv(ROOT / "data/penguins.csv")[:5].drop(columns="body_mass_g")
    new.to_csv(tmp_path / "more.csv", index=False)
    dashboard.click("Add new rows").upload(tmp_path / "more.csv")
    expect(dashboard.page.get_by_test_id("stAlert")).to_contain_text("body_mass_g")
    dashboard.click("Drop body_mass_g")
    expect(dashboard.verdict).to_contain_text("Of 14 unknown rows")
    expect(dashboard.verdict).to_contain_text("1 lacks a value")
    expect(dashboard.reload().settle().verdict).to_contain_text("Of 14 unknown rows")
    expect(dashboard.click("Remove more.csv").verdict).to_contain_text("Of 9 unknown rows")
