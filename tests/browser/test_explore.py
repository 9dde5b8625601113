"""Pointing at rows, as a person would."""

from playwright.sync_api import expect

from tests.browser.driving import lasso

GIANTS = [(3.45, 5.5), (3.6, 5.5), (3.6, 6.4), (3.45, 6.4)]
PAINTED = """(plot) => plot.data.flatMap(
    (trace) => (trace.selectedpoints ?? []).map((place) => parseInt(trace.customdata[place])))"""


def test_the_giant_stars_are_lassoed_named_excluded_and_brought_back(dashboard):
    page = dashboard.open("explore").page
    selected = page.locator(".st-key-selected")
    expect(dashboard.verdict).to_contain_text(
        "classical correlation of log.Te and log.light is −0.21"
    )
    lasso(dashboard.figure("the-rows"), GIANTS)
    expect(selected).to_contain_text("Rows 11, 20, 30 and 34")
    lines = dashboard.figure("parallel-coordinates").locator(".scatter.trace").nth(1)
    expect(lines.locator(".js-line")).to_have_count(4)

    dashboard.settle().click("Exclude")
    expect(dashboard.verdict).to_contain_text("log.light is 0.61")  # by pandas, without the four
    dashboard.click("Undo")
    expect(dashboard.verdict).to_contain_text("log.light is −0.21")
    expect(selected).to_contain_text("Rows 11, 20, 30 and 34")

    # The table lists the four first, so its fifth line is row 1.
    table = page.get_by_test_id("stDataFrame").first
    table.hover(position={"x": 16, "y": 35 * 5 + 17})
    table.click(position={"x": 16, "y": 35 * 5 + 17}, delay=100)
    expect(selected).to_contain_text("Rows 1, 11, 20, 30 and 34")

    dashboard.settle().go("Centres and ellipses").reload().settle()
    cloud = dashboard.figure("cloud-whitened").element_handle()
    page.wait_for_function(f"plot => ({PAINTED})(plot).length", arg=cloud)
    assert cloud.evaluate(PAINTED) == [1, 11, 20, 30, 34]
