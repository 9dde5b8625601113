"""The teaching pages under a mouse and a finger."""

import re

import pytest
from playwright.sync_api import expect

from core.teaching.sketch import Sketch
from tests.browser.driving import Dashboard
from tests.teaching.canvas import Canvas

SQUARE = Sketch.of([(2, 2), (6, 2), (2, 6), (6, 6)], [0] * 4)
ON_SQUARE = f"playground?points={SQUARE.code}&centres=mean"


def near(x, y):
    return pytest.approx((x, y), abs=0.06)


def test_the_estimate_follows_a_dragged_point_before_its_release(dashboard):
    canvas = Canvas(dashboard.open(ON_SQUARE))
    assert canvas.drawn("mean 0") == near(4, 4)
    canvas.drag(canvas.at(6, 6), canvas.at(14, 8), release=False)
    assert canvas.drawn("mean 0") == near(6, 4.5)
    expect(dashboard.verdict).to_contain_text("Mean (6.00, 4.50)")
    dashboard.page.mouse.up()
    assert canvas.press("Undo").drawn("mean 0") == near(4, 4)
    assert canvas.press("Redo").drawn("mean 0") == near(6, 4.5)


def test_every_tool_and_points_on_a_line(dashboard):
    canvas, mouse = Canvas(dashboard.open(ON_SQUARE)), dashboard.page.mouse
    canvas.press("Move group").drag(canvas.at(2, 2), canvas.at(4, 3))
    assert canvas.drawn("mean 0") == near(6, 5)
    canvas.press("B")
    mouse.click(*canvas.at(12, 8))
    assert canvas.rest().drawn("mean 1") == near(12, 8)
    canvas.press("Regroup")
    mouse.click(*canvas.at(8, 7))
    assert canvas.rest().drawn("mean 1") == near(10, 7.5)
    canvas.press("Undo").press("Undo").press("Undo").press("Remove")
    mouse.click(*canvas.at(2, 6))
    assert canvas.rest().drawn("mean 0") == near(14 / 3, 10 / 3)
    canvas.press("Move").press("Snap").drag(canvas.at(6, 2), canvas.at(8.1, 7.9))
    expect(dashboard.page.get_by_text("All the points lie on one line")).to_be_visible()
    dashboard.page.keyboard.press("ArrowRight")
    assert canvas.rest().drawn("mean 0") == near(5.5, 16 / 3)
    canvas.press("Reset")
    expect(dashboard.verdict).to_contain_text("A1 =")


def test_a_drawing_outlasts_a_seed_from_elsewhere_and_an_empty_one_a_reload(dashboard):
    canvas, keys = Canvas(dashboard.open(ON_SQUARE)), dashboard.page.keyboard
    canvas.drag(canvas.at(6, 6), canvas.at(14, 6)).press("Remove")
    keys.press("Control+z")
    assert canvas.rest().drawn("mean 0") == near(4, 4)
    keys.press("Control+Shift+z")
    assert canvas.rest().drawn("mean 0") == near(6, 4)

    dashboard.go("Simulation").fill("Seed", 7).go("Playground")
    assert Canvas(dashboard).drawn("mean 0") == near(6, 4)

    canvas.press("Remove")
    for place in ((2, 2), (6, 2), (2, 6), (14, 6)):
        dashboard.page.mouse.click(*canvas.at(*place))
    expect(dashboard.page).to_have_url(re.compile("points=-(&|$)"))
    expect(dashboard.reload().verdict).to_contain_text("The canvas is empty")


def test_a_film_of_shuffles_reopens_where_it_was_left(dashboard):
    canvas = Canvas(dashboard.open("playground?play=permutation&shuffles=3"))
    canvas.board.get_by_role("slider").press("ArrowLeft")
    expect(dashboard.page).to_have_url(re.compile("paused=1"))
    assert Canvas(dashboard.reload()).caption.inner_text().startswith("Shuffle 2:")
    expect(dashboard.verdict).to_contain_text("of 2 shuffles")


def test_a_finger_drags_a_point_on_a_phone(browser, server):
    with Dashboard(browser, server.url, 390, 844, has_touch=True, is_mobile=True) as phone:
        canvas = Canvas(phone.open(ON_SQUARE))
        screen = phone.context.new_cdp_session(phone.page)
        way = [("touchStart", 6, 6), ("touchMove", 8, 4), ("touchMove", 10, 2), ("touchEnd",)]
        for kind, *place in way:
            fingers = [dict(zip("xy", canvas.at(*place), strict=True))] if place else []
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        assert canvas.rest().drawn("mean 0") == near(5, 3)
        assert phone.problems == []


def test_a_lesson_plays_in_the_browser_and_sets_the_playground_up(dashboard):
    canvas = Canvas(dashboard.open("lessons"))
    start = canvas.drawn("mean 0")
    dashboard.click("8/20")
    expect(canvas.caption).to_have_text("Moved 8.0 units")
    assert canvas.rest().drawn("mean 0") == near(start[0] + 0.4, start[1])
    dashboard.click("Try it yourself")
    expect(dashboard.page.get_by_role("button", name="Move group")).to_be_visible()
    assert Canvas(dashboard).drawn("mean 0") == near(start[0] + 0.4, start[1])


def test_delete_after_undo_removes_no_other_point(dashboard):
    canvas, page = Canvas(dashboard.open(ON_SQUARE)), dashboard.page
    page.mouse.click(*canvas.at(2, 2))
    page.keyboard.press("Delete")
    page.mouse.click(*canvas.rest().at(6, 6))
    page.keyboard.press("Control+z")
    canvas.rest()
    page.keyboard.press("Delete")
    assert canvas.rest().drawn("mean 0") == near(4, 4)
    page.mouse.click(*canvas.at(6, 6))
    page.keyboard.press("ArrowRight")
    canvas.rest()
    page.keyboard.press("Delete")
    assert canvas.rest().drawn("mean 0") == near(10 / 3, 10 / 3)


def test_the_remote_shuffles_and_goes_through_the_shuffles(dashboard):
    canvas = Canvas(dashboard.open("playground?play=permutation&present=1"))
    for key, count in [("PageDown", 1), ("PageDown", 2), ("PageUp", 1), ("PageDown", 2)]:
        dashboard.page.keyboard.press(key)
        expect(canvas.caption).to_contain_text(f"Shuffle {count}:")
        dashboard.page.wait_for_timeout(500)  # a step is reported once the keys rest
        canvas.rest()
        dashboard.settle()
