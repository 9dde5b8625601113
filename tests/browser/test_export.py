"""A figure's Export menu."""

from xml.etree import ElementTree

import pytest
from PIL import Image

from tests.browser.driving import Dashboard

COUNT_MESSAGES = """() => {
    const send = socket.send.bind(socket);
    window.sent = 0;
    socket.send = message => { window.sent++; send(message); };
}"""


def saved(figure, label, size, name="groups-whitened", **sides):
    figure.locator("summary").click()
    figure.get_by_label("Size").select_option(size)
    for side, millimetres in sides.items():
        figure.get_by_label(f"{side} in mm").fill(str(millimetres))
    with figure.page.expect_download() as download:
        figure.get_by_role("button", name=label).click()
    assert download.value.suggested_filename == f"{name}.{label.lower()}"
    return download.value.path()


def test_both_formats_at_a_chosen_size_are_dark_on_white_and_rerun_nothing(browser, server):
    with Dashboard(browser, server.url, color_scheme="dark") as app:
        figure = app.open("?resamples=99").figure("groups-whitened")
        app.page.evaluate(COUNT_MESSAGES)
        svg = ElementTree.parse(saved(figure, "SVG", "One column (85 mm)")).getroot()
        words = " ".join(svg.itertext())
        assert svg.get("width") == "85mm" and "c4000BC" in words and "▶" not in words

        png = Image.open(saved(figure, "PNG", "Width and height…", Width=127, Height=101.6))
        assert png.size == (1500, 1200) and png.info["dpi"] == pytest.approx((300, 300), abs=0.1)
        title = png.convert("L").crop((0, 0, 1500, 70))
        assert title.getextrema()[0] < 80 and png.getpixel((1499, 0)) == (255, 255, 255, 255)
        assert app.page.locator(".modebar-btn[data-title^=Download]").count() == 0
        assert app.page.evaluate("sent") == 0 and app.problems == []


def test_a_column_has_the_same_height_in_any_window(browser, server):
    heights = []
    for window in (700, 1200):
        with Dashboard(browser, server.url, height=window) as app:
            figure = app.open("explore").figure("the-rows")
            svg = ElementTree.parse(saved(figure, "SVG", "One column (85 mm)", "the-rows"))
            heights.append((figure.bounding_box()["height"], svg.getroot().get("height")))
    (low, first), (high, second) = heights
    assert high > low + 100 and first == second
