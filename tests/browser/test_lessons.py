"""The course as a student clicks through it."""

from playwright.sync_api import expect

from tests.teaching.canvas import Canvas


def test_a_slow_double_click_goes_one_step_on_and_a_reload_keeps_the_ticks(dashboard):
    page = dashboard.open("lessons?guess=1").page
    page.get_by_role("button", name="Next step").click()
    dashboard.settle()
    # The second click, when the next step's buttons have arrived.
    page.get_by_role("button", name="It stays where it is").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert dashboard.settle().page.url.endswith("lessons?step=2")
    expect(dashboard.reload().page.get_by_role("button", name="1 ✓")).to_be_visible()
    expect(dashboard.click("It stays").verdict).to_contain_text("as you said")


def test_on_a_phone_the_film_plays_in_sight(dashboard):
    dashboard.page.set_viewport_size({"width": 390, "height": 844})
    page = dashboard.open("lessons?lesson=blind-spot").click("Lower").page
    picture = Canvas(dashboard).board.locator('[data-panel="canvas"]').bounding_box()
    assert picture["y"] >= 0 and picture["y"] + picture["height"] <= 844
    expect(page.get_by_text("once a hollow opens").locator("visible=true")).to_have_count(1)
