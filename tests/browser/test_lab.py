"""The deformation lab in a browser: playing, dragging, presenting, and what can be taken away."""

import io
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driving import Dashboard
from tests.teaching.canvas import Canvas


def exported(canvas, label):
    canvas.board.locator("summary").click()
    with canvas.page.expect_download() as download:
        canvas.board.get_by_role("button", name=label).click()
    return download.value.path().read_bytes()


def handle(canvas, axis):
    shares = canvas.board.evaluate(
        "node => node.getRootNode().board.panels.get('deformed').layers.get('handles').layer.xy"
    )
    return canvas.pixel("deformed", *shares[2 * axis : 2 * axis + 2])


def test_scrubbing_moves_m_and_not_a_and_a_paused_film_reopens(dashboard):
    canvas = Canvas(dashboard.open("deformations?units-by=1.0"))
    box = canvas.board.bounding_box()
    assert box["y"] + box["height"] <= 768
    before = [canvas.drawn(name, "back") for name in ("M1", "A1")]
    canvas.drag(*(canvas.pixel("permutation", share, 0.5) for share in (0.5, 0.25)), release=False)
    expect(dashboard.verdict).to_contain_text("With mb × 0.1, M1 no longer finds")
    assert canvas.drawn("M1", "back") != pytest.approx(before[0], abs=0.2)
    assert canvas.drawn("A1", "back") == pytest.approx(before[1], abs=0.01)
    dashboard.page.mouse.up()

    canvas.rest().board.get_by_role("button", name="Play").click()
    expect(dashboard.verdict).not_to_contain_text("× 0.1,")
    canvas.press("❚❚ Pause")
    answer = dashboard.settle().verdict.inner_text()
    assert answer.startswith(f"{canvas.caption.inner_text()},")
    assert dashboard.open(dashboard.page.url.split("/")[-1]).verdict.inner_text() == answer


def test_a_finger_drags_an_axis(browser, server):
    with Dashboard(browser, server.url, 390, 844, has_touch=True, is_mobile=True) as phone:
        canvas = Canvas(phone.open("deformations?units-by=1.0"))
        screen = phone.context.new_cdp_session(phone.page)
        (x, y), (right, _) = handle(canvas, 1), handle(canvas, 0)

        def touch(kind, *across):
            fingers = [{"x": at, "y": y} for at in across]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

        for kind, across in (("touchStart", x), ("touchMove", x + 20), ("touchMove", right)):
            touch(kind, across)
        expect(phone.verdict).to_contain_text("With this matrix, M1 changes")
        touch("touchEnd")
        expect(phone.page.get_by_role("textbox", name="Matrix")).to_have_value("1, 1; 0, 1")
        phone.settle()
        canvas.rest().drag(handle(canvas, 1), canvas.pixel("deformed", 0.7, 0.5))
        expect(phone.page.get_by_text("the cloud is flat")).to_be_visible()
        expect(phone.page.get_by_role("textbox", name="Matrix")).to_have_value("1, 1; 0, 1")
        assert canvas.pixel("whitened", 0, 0)[1] < canvas.caption.bounding_box()["y"] < 844
        assert phone.problems == []


def test_presenting_fills_the_screen_and_takes_the_keys(browser, server):
    with Dashboard(browser, server.url, 1920, 1080) as hall:
        canvas, keys = Canvas(hall.open("deformations").click("Present")), hall.page.keyboard
        expect(hall.page.get_by_test_id("stSidebar")).to_be_hidden()
        box = canvas.board.bounding_box()
        assert box["width"] > 1800 and 1040 < box["y"] + box["height"] <= 1080
        keys.press("ArrowRight")
        expect(canvas.caption).to_have_text("With mb × 0.125")
        hall.page.wait_for_url("**units-by=0.125**")
        assert "present=1" in hall.page.url
        keys.press(" ")
        expect(canvas.board.get_by_role("button", name="Pause")).to_be_visible()
        keys.press("Escape")
        expect(hall.page.get_by_test_id("stSidebar")).to_be_visible()
        assert hall.problems == []


def test_exports(browser, server, tmp_path):
    with Dashboard(browser, server.url, color_scheme="dark") as app:
        canvas = Canvas(app.open("deformations"))
        svg = ElementTree.fromstring(exported(canvas, "SVG"))
        words = " ".join(svg.itertext())
        assert "M1 no longer finds" in words and "c4000BC" in words and "0.01" in words
        picture = Image.open(io.BytesIO(exported(canvas, "PNG"))).convert("L")
        assert picture.width == 3 * int(svg.get("width"))
        headline = picture.crop((0, 0, picture.width, 100))
        assert headline.getextrema()[0] < 80 and picture.getpixel((1, 1)) == 255
        canvas.board.locator("summary").click()
        canvas.board.get_by_label("Size").select_option("Two columns (175 mm)")
        canvas.board.locator("summary").click()
        assert ElementTree.fromstring(exported(canvas, "SVG")).get("width") == "175mm"
        curves = pd.read_csv(io.BytesIO(exported(canvas, "CSV")), index_col=0)
        assert curves.loc[10, "M1 permutation p"] == 0.022
        assert curves.loc[0.1, "M1 statistic"] == pytest.approx(12.39, abs=0.005)
        (tmp_path / "film.html").write_bytes(exported(canvas, "Film"))
        assert app.problems == []

    with Dashboard(browser, tmp_path.as_uri(), 960, 540, offline=True) as deck:
        deck.page.goto((tmp_path / "film.html").as_uri())
        expect(deck.verdict).to_contain_text("With mb × 0.1,")
        deck.page.keyboard.press(" ")
        expect(deck.verdict).not_to_contain_text("× 0.1,")
        assert deck.page.evaluate("document.documentElement.scrollHeight") <= 540
        deck.page.set_viewport_size({"width": 480, "height": 300})
        deck.page.wait_for_function("document.documentElement.scrollHeight <= 300", timeout=9000)
        assert deck.problems == []
