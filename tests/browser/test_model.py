"""The Model page, as a reader meets it."""

from playwright.sync_api import expect

from tests.browser.views import MISFITS
from tests.datasets import ROOT


def test_answer_and_picture_are_in_view_and_a_tick_outlives_a_reload(dashboard):
    page = dashboard.open("model").page
    picture = dashboard.figure("centres").bounding_box()
    assert picture["height"] >= 400 and picture["y"] + picture["height"] <= 768
    page.get_by_text("sex × CL", exact=True).click()
    expect(dashboard.verdict).to_contain_text("'sex' × 'CL'")
    dashboard.settle().reload().settle().click("Fitted lines")
    expect(page.get_by_role("checkbox", name="sex × CL")).to_be_checked()
    expect(dashboard.figure("fitted-lines")).to_contain_text("O / F")
    assert page.evaluate(MISFITS) == []


def test_a_trial_is_compared_with_its_control_and_reopens_so(dashboard, tmp_path):
    page = dashboard.open("data").upload(ROOT / "tests/cases/anorexia.csv").go("Model").page
    dashboard.choose("Covariates", "Prewt")
    page.keyboard.press("Escape")
    dashboard.choose("Compare", "Each level against Cont")
    answer = page.get_by_text("Compared with 'Cont', 'Postwt' is about")
    expect(answer).to_contain_text("higher for 'FT'")
    with page.expect_download() as saved:
        dashboard.click("Save the analysis")
    saved.value.save_as(tmp_path / "trial.json")
    dashboard.choose("Compare", "All pairs of levels").go("Data").upload(tmp_path / "trial.json")
    expect(answer).to_contain_text("higher for 'FT'")
