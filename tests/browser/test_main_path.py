"""From a data file to a permutation test, in the installed dashboard."""

import re
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect

from tests.browser.driving import Dashboard, serve
from tests.datasets import ROOT
from tests.teaching.canvas import Canvas


def test_the_main_path(browser, installed):
    with (
        serve(command=[installed.command], cwd=installed.elsewhere) as server,
        Dashboard(browser, server.url) as app,
    ):
        app.open()
        expect(app.verdict).to_contain_text("A1 = 17.63")
        expect(app.verdict).to_contain_text("χ² p = 0.024")
        p = float(re.search(r"permutation p\s=\s([\d.]+\d)", app.verdict.inner_text())[1])
        assert abs(p - 0.0185) < 0.004  # three standard errors of 9,999 permutations
        expect(app.figure("groups-whitened")).to_be_in_viewport(ratio=1)

        app.go("Data").upload(ROOT / "data/penguins.csv")
        expect(app.verdict).to_contain_text("342 of 344 rows")
        app.go("Compare groups")
        expect(app.verdict).to_contain_text("differ too. Automatic test: ")
        app.choose("Scatter", "Tyler").choose("Statistic", "A2")
        expect(app.verdict).to_contain_text("A2 = 414.48, p = 0.0001")

        app.go("L-estimator steps")
        steps = Canvas(app)
        expect(steps.caption).to_contain_text("has settled")
        steps.board.get_by_role("button", name="Play").click()
        expect(steps.caption).to_contain_text(re.compile(r"Step [1-9]: ranking again gives \d+"))
        steps.board.get_by_role("button", name="Pause").click()
        steps.board.get_by_role("slider").fill("2")
        expect(app.page).to_have_url(re.compile(r"at-step=2\b"))
        expect(Canvas(app.reload().settle()).caption).to_contain_text("Step 2:")

        assert app.problems == []
        listening = [
            c for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"
        ]
        assert [tuple(c.laddr) for c in listening] == [("127.0.0.1", urlsplit(server.url).port)]


def test_the_passage_moves_the_points_and_brings_them_back(dashboard):
    figure = dashboard.open("compare?data=hemophilia").figure("groups-whitened")
    place = "() => document.querySelector('.st-key-figure-groups-whitened .point').getCTM().f"
    expect(figure.locator(".point").first).to_be_visible()
    whitened = dashboard.page.evaluate(place)
    figure.get_by_text("▶ Whiten").click(force=True)
    dashboard.page.wait_for_function(f"() => Math.abs(({place})() - {whitened}) > 5")
    dashboard.page.wait_for_function(f"() => Math.abs(({place})() - {whitened}) < 0.1")


def test_long_work_can_be_cancelled_and_leaves_the_large_sample_answer(dashboard):
    dashboard.page.goto(f"{dashboard.url}/?resamples=10000000")
    dashboard.page.locator(".st-key-cancel-test button").click()
    expect(dashboard.page.get_by_text("10,000,000 times: cancelled")).to_be_visible()
    expect(dashboard.verdict).to_contain_text("large-sample answer")


def test_names_stay_text_and_a_bad_file_loses_nothing(dashboard, tmp_path):
    names = ["![x](http://example.invalid/a.png)", "<b>x</b>", "$a$ www.example.invalid :smile:"]
    rows = [f"{i % 7}.5,{i * i % 11}.25,{i % 5}.75,{names[i % 3]}" for i in range(30)]
    (tmp_path / "names.csv").write_text("\n".join([",".join([*names, "group"]), *rows]))
    (tmp_path / "picture.csv").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    dashboard.open("data").upload(tmp_path / "names.csv").upload(tmp_path / "picture.csv")
    expect(dashboard.page.get_by_test_id("stAlert")).to_contain_text(
        "The data from before are kept"
    )
    shown = dashboard.verdict.inner_text().replace("\u2060", "")
    assert all(name in shown for name in names)
    main = dashboard.page.get_by_test_id("stMain")
    assert main.locator("a, img, .katex").count() == 0
    dashboard.go("Compare groups")
    expect(dashboard.figure("groups-as-measured")).to_contain_text("<b>x</b>")
    assert main.locator("a[href*=invalid], img, .katex").count() == 0
