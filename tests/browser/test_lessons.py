"""The course as a student clicks through it."""

import pytest
from playwright.sync_api import expect

from core.teaching.sketch import PRESETS
from tests.browser.driving import Dashboard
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
    expect(page.get_by_text("once a hollow opens")).to_be_in_viewport(ratio=1)
    expect(dashboard.click("Next step").verdict).to_be_in_viewport(ratio=1)


def test_with_reduced_motion_a_film_waits_at_its_end(browser, server):
    with Dashboard(browser, server.url, reduced_motion="reduce") as app:
        canvas = Canvas(app.open("lessons"))
        canvas.caption.evaluate("""node => {
            window.captions = [];
            const note = () => captions.push(node.value);
            new MutationObserver(note).observe(node, { childList: true });
        }""")
        app.click("Show me")
        expect(canvas.caption).to_have_text("Moved 8.0 units")
        assert app.page.evaluate("captions") == ["Moved 8.0 units"]
        canvas.press("▶ Play")
        assert "Moved 4.0 units" in app.page.evaluate("captions")


def test_the_ticks_outlast_the_tab_until_the_student_starts_again(dashboard):
    def in_a_new_tab(link):
        dashboard.page.close()
        dashboard.page = dashboard.context.new_page()
        return dashboard.open(link)

    dashboard.open("lessons").click("Show me")
    in_a_new_tab("lessons?step=2").click("Show me")
    expect(in_a_new_tab("lessons?lesson=end").verdict).to_contain_text("2 of the 27")
    dashboard.click("Start again")
    expect(in_a_new_tab("lessons?lesson=end").verdict).to_contain_text("0 of the 27")


def test_presenting_lasts_until_an_escape_that_closes_nothing(dashboard):
    page = dashboard.open("lessons?lesson=end&present=1").page
    page.keyboard.press("PageUp")
    expect(page.locator("h1")).to_have_text("What is the middle of a cloud?")
    dashboard.settle().open("lessons?lesson=units&guess=1&present=1").click("Try it yourself")
    page.wait_for_url("**/deformations**")
    for menu in ("Options", "Export"):
        dashboard.settle().click(menu)
        page.keyboard.press("Escape")
        expect(dashboard.settle().page.get_by_test_id("stSidebar")).to_be_hidden()
    dashboard.open("lessons?present=1").page.get_by_role("combobox", name="Lesson").click()
    page.get_by_role("option").first.wait_for()
    page.keyboard.press("Escape")
    expect(dashboard.settle().page.get_by_test_id("stSidebar")).to_be_hidden()
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stSidebar")).to_be_visible()


def test_a_drag_round_the_point_turns_the_line(dashboard):
    canvas = Canvas(dashboard.open("lessons?lesson=middle&guess=2&before-end=1"))
    x, y = canvas.drawn("tried")
    canvas.drag(canvas.at(x + 3, y), canvas.at(x - 3, y + 3))
    expect(canvas.caption).to_have_text("Turned by 135°")


def test_the_bag_follows_a_drag(dashboard):
    canvas = Canvas(dashboard.open("playground?preset=many&outline=bag"))
    bag = "Bag of the deepest half 0"
    before, sketch = canvas.drawn(bag), PRESETS["many"].make(0)
    x, y = sketch.points[sketch.points[:100, 0].argmin()]
    canvas.press("Move group").drag(canvas.at(x, y), canvas.at(x - 1, y), release=False)
    assert canvas.drawn(bag) == pytest.approx((before[0] - 1, before[1]), abs=0.1)
