"""Reload, Back and a dropped connection lose nothing, and no other tab finds anything."""

import re

from playwright.sync_api import expect

from core.teaching.sketch import Sketch
from tests.browser.driving import Dashboard
from tests.datasets import ROOT
from tests.teaching.canvas import Canvas


def test_an_analysis_of_an_upload_survives_and_stays_private(dashboard, browser):
    app, page = dashboard, dashboard.page
    app.open("data").upload(ROOT / "data/penguins.csv").go("Compare groups")
    app.choose("Statistic", "A1").choose("Across", "body_mass_g").choose("Scatter", "Tyler")
    across, answer = page.get_by_role("combobox", name="Across"), app.verdict.inner_text()
    address, key = page.url, page.evaluate("JSON.parse(sessionStorage.medianlab).key")
    assert re.fullmatch(
        r".*/\?data=own-\w{8}&(statistic=A1&|scatter=tyler&){2}choices=\w{8}", address
    )
    assert key not in address + str(app.context.cookies())

    app.reload()
    expect(app.verdict).to_have_text(answer, use_inner_text=True)
    expect(across).to_have_value("body_mass_g")
    app.settle().cut_connection()
    page.go_back()
    expect(app.verdict).to_contain_text("A1 = 375.17")
    expect(across).to_have_value("body_mass_g")
    page.go_back()
    expect(across).not_to_have_value("body_mass_g")
    page.evaluate("history.go(-2)")
    expect(app.verdict).to_contain_text("342 of 344 rows")
    page.evaluate("history.go(4)")
    expect(app.verdict).to_have_text(answer, use_inner_text=True)
    expect(page).to_have_url(address)

    with Dashboard(browser, app.url) as other:
        other.context.add_cookies(app.context.cookies())
        other.page.goto(address)
        expect(other.page.locator("h1")).to_have_text("This page needs your file")
        assert "penguins" not in other.page.content() and not other.verdict.count()

    app.go("Data").click("Forget my data").click("Forget them now")
    expect(app.verdict).to_contain_text("all 90 rows")
    page.go_back()
    expect(page.locator("h1")).to_have_text("This page needs your file")


def test_a_running_study_goes_on(dashboard, tmp_path):
    page = dashboard.page

    def done():
        expect(dashboard.verdict).to_contain_text(re.compile("[1-9][\\d,]* samples at each"))
        return int(
            re.search(r"([\d,]+) samples at", dashboard.verdict.inner_text())[1].replace(",", "")
        )

    # Too long to start unasked, so it could not just have begun again.
    study = tmp_path / "long.toml"
    study.write_text("methods = ['A1']\nreplicates = 1000000\nresamples = 99\n")
    page.goto(f"{dashboard.url}/simulation?simulation=file")
    page.locator("input[type=file]").set_input_files(study)
    page.locator(".st-key-start-study button").click()
    before = done()
    dashboard.reload().cut_connection()
    assert done() >= before
    dashboard.menu("Lessons").click()
    expect(page).to_have_url(re.compile("lessons"))
    page.go_back()
    assert done() >= before
    expect(page.get_by_role("textbox", name="Study file")).to_have_value(study.read_text())

    study.write_text("methods = ['T2']\nreplicates = 20\n")
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.locator("input[type=file]").set_input_files(study)
    expect(page.get_by_role("textbox", name="Study file")).to_have_value(study.read_text())
    dashboard.settle()
    # The progress bar goes on asking for news while the connection is down.
    expected = re.compile("already in CLOSING|when disconnected from server")
    dashboard.problems[:] = [said for said in dashboard.problems if not expected.search(said)]


def test_a_drawing_is_in_the_history_and_a_slider_adds_no_entry(dashboard):
    square = Sketch.of([(2, 2), (6, 2), (2, 6), (6, 6)], [0] * 4)
    page = dashboard.open(f"playground?points={square.code}&centres=mean,rank-weighted").page
    entries = page.evaluate("history.length")
    page.get_by_role("slider", name="Points kept").press("ArrowLeft")
    expect(page).to_have_url(re.compile("kept=74"))
    assert page.evaluate("history.length") == entries

    dashboard.settle()
    before = page.url
    canvas = Canvas(dashboard)
    canvas.drag(canvas.at(6, 6), canvas.at(14, 8))
    expect(page).not_to_have_url(before)
    drawn = page.url
    assert page.evaluate("history.length") == entries + 1
    page.go_back()
    expect(dashboard.verdict).to_contain_text("Mean (4.00, 4.00)")
    page.go_forward()
    expect(dashboard.verdict).to_contain_text("Mean (6.00, 4.50)")
    assert page.url == drawn
    expect(dashboard.reload().verdict).to_contain_text("Mean (6.00, 4.50)")
    dashboard.settle().go("Lessons")
    page.go_back()
    expect(dashboard.verdict).to_contain_text("Mean (6.00, 4.50)")
    assert page.url == drawn


def test_each_entry_keeps_its_own_pages_query(dashboard):
    page = dashboard.open("compare?scatter=tyler&resamples=99").page
    first = page.url
    assert "data=skulls3" in first and "scatter=tyler" in first
    for _ in range(3):
        assert dashboard.go("Data").page.url == f"{dashboard.url}/data?data=skulls3"
        page.go_back()
        expect(page.get_by_role("combobox", name="Scatter").first).to_have_value("Tyler")
        assert dashboard.settle().page.url == first

    # Which of the two comes first is a race, so here is each order for certain.
    query = "history.pushState({}, '', location.pathname + '?step=2&history=replace.lessons')"
    path = "history.pushState({}, '', '/lessons')"
    for calls in ((query, path), (path, query)):
        page.evaluate(";".join(calls))
        assert page.url == f"{dashboard.url}/lessons?step=2"
        page.go_back()
        assert page.url == first
        dashboard.settle()
