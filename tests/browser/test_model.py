"""The Model page, as a reader meets it."""

from playwright.sync_api import expect

from tests.browser.views import MISFITS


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
