"""A figure is redrawn in place, and keeps what the user did to it."""

import math

import pytest
from playwright.sync_api import expect

from tests.browser.driving import Dashboard, lasso

RANGE = "plot => plot._fullLayout.xaxis.range"
HIDDEN = (
    "plot => [...new Set(plot.data.filter(it => it.visible === 'legendonly').map(it => it.name))]"
)
NOTE_GLIDES = """() => {
    const animate = SVGElement.prototype.animate;
    window.glides = [];
    SVGElement.prototype.animate = function ([from, to], timing) {
        glides.push([this.getAttribute('class'), from.transform, to.transform]);
        return animate.call(this, [from, to], timing);
    };
}"""
PLACES = """plot => Object.fromEntries([...plot.querySelectorAll('.scatterlayer .point')]
    .filter(point => point.__data__.id)
    .map(point => [point.__data__.id, point.getAttribute('transform')]))"""


def zoom(figure, low, high):
    lasso(figure, [low, high])  # the same drag, with the figure's own tool
    figure.page.wait_for_timeout(400)
    return figure.evaluate(RANGE)


def test_the_zoom_and_a_hidden_group_outlast_a_change_but_not_other_axes(dashboard):
    figure = dashboard.open("?resamples=99&x=mb&y=bh").figure("groups-as-measured")
    whole, element = figure.evaluate(RANGE), figure.element_handle()
    zoomed = zoom(figure, (128, 128), (136, 138))
    assert zoomed == pytest.approx([128, 136], abs=0.2)
    figure.locator(".legendtoggle").first.click()
    dashboard.page.wait_for_function(f"plot => ({HIDDEN})(plot).length", arg=element)
    hidden = figure.evaluate(HIDDEN)

    dashboard.choose("Scatter", "Covariance")
    assert element.evaluate("plot => plot.isConnected")
    assert figure.evaluate(RANGE) == zoomed and figure.evaluate(HIDDEN) == hidden

    figure.locator(".nsewdrag").dblclick()
    assert dashboard.settle() and figure.evaluate(RANGE) == pytest.approx(whole, abs=1)
    zoom(figure, (128, 128), (136, 138))
    dashboard.choose("Across", "nh")
    assert figure.evaluate(RANGE)[1] < 100  # nasal heights are about 50


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_each_row_glides_from_its_old_place_to_its_new_one(browser, server, motion):
    with Dashboard(browser, server.url, reduced_motion=motion) as app:
        figure = app.open("explore").figure("the-rows")
        before = figure.evaluate(PLACES)
        app.page.evaluate(NOTE_GLIDES)
        app.page.get_by_text("Whitened", exact=True).click()
        after = app.settle() and figure.evaluate(PLACES)
        glides = app.page.evaluate("glides")
        assert len(before) == 47 and before != after and not app.problems
        if motion == "reduce":
            assert glides == []
            return
        moves = {(a.replace("px", ""), b.replace("px", "")) for _, a, b in glides if a}
        assert moves == {(before[row], after[row]) for row in before}
        assert sum(kind == "js-line" for kind, _, _ in glides) == 2  # the ellipses


def test_a_lasso_reaches_the_parallel_coordinates_without_the_server(dashboard):
    dashboard.open("explore").page.evaluate("socket.send = () => {}")
    lasso(dashboard.figure("the-rows"), [(3.45, 5.5), (3.6, 5.5), (3.6, 6.4), (3.45, 6.4)])
    lines = dashboard.figure("parallel-coordinates").locator(".scatter.trace").nth(1)
    expect(lines.locator(".js-line")).to_have_count(4)


def test_the_first_pictures_reach_the_foot_of_any_screen(dashboard):
    page = dashboard.open("theory").page
    for width, height in ((1366, 768), (1920, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        plots = dashboard.settle().page.locator(".chart .svg-container").all()
        feet = [(box := plot.bounding_box())["y"] + box["height"] for plot in plots]
        assert len(feet) == 2 and all(height - 60 < foot < height for foot in feet)


def test_an_ellipse_takes_its_new_level_without_the_server(dashboard):
    figure = dashboard.open("?resamples=99").click("Options").figure("groups-as-measured")
    width = "plot => Math.max(...plot.data[0].x) - Math.min(...plot.data[0].x)"
    half = figure.evaluate(width)
    dashboard.page.evaluate("socket.send = () => {}")
    dashboard.page.locator(".st-key-data-ellipse button").filter(has_text="90%").click()
    dashboard.page.wait_for_function(
        f"plot => ({width})(plot) > {half}", arg=figure.element_handle()
    )
    assert figure.evaluate(width) / half == pytest.approx(math.sqrt(math.log(0.1) / math.log(0.5)))


def test_ellipses_come_back_at_once_after_none(dashboard):
    figure = dashboard.open("?resamples=99").click("Options").figure("groups-as-measured")
    width = "plot => Math.max(...plot.data[0].x) - Math.min(...plot.data[0].x)"
    before = figure.evaluate(width)
    for label in ("None", "50%"):
        dashboard.page.locator(".st-key-data-ellipse button").filter(has_text=label).click()
        dashboard.settle()
    assert figure.evaluate(width) == pytest.approx(before)


@pytest.mark.parametrize("slug", ["groups-as-measured", "groups-whitened"])
def test_a_zoom_in_a_matrix_reaches_the_axis_with_the_ticks(dashboard, slug):
    figure = dashboard.open("?resamples=99&view=matrix").figure(slug)
    (left, right), (low, high) = figure.evaluate(
        "({ _fullLayout: it }) => [it.xaxis.range, it.yaxis.range]"
    )
    middle = (left + right) / 2, (low + high) / 2
    zoomed = zoom(figure, (left + 0.1 * (right - left), low + 0.1 * (high - low)), middle)
    assert zoomed[1] < right - 0.3 * (right - left) and not dashboard.problems
    assert figure.evaluate("plot => plot._fullLayout.xaxis4.range") == pytest.approx(zoomed)


def test_a_finger_on_a_figure_scrolls_the_page(browser, server):
    with Dashboard(browser, server.url, 390, 844, has_touch=True, is_mobile=True) as app:
        figure = app.open("?resamples=99").figure("groups-as-measured")
        whole, top = figure.evaluate(RANGE), figure.bounding_box()["y"]
        touch = app.context.new_cdp_session(app.page)
        for kind, rise in (("Start", 0), *(("Move", 20 * k) for k in range(1, 8))):
            point = {"x": 200, "y": top + 200 - rise}
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        app.settle()
        assert figure.evaluate(RANGE) == whole and figure.bounding_box()["y"] < top - 50


def test_the_opening_page_has_its_caption_in_view(dashboard):
    expect(dashboard.open().page.get_by_text("Large marks:")).to_be_in_viewport(ratio=1)
