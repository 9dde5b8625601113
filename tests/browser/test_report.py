"""From a researcher's own file to a report, a saved analysis and a script."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from core import compare_groups
from tests.analyses.cases import frame_of
from tests.browser.driving import Dashboard


def download(dashboard, label, path):
    with dashboard.page.expect_download() as started:
        dashboard.page.get_by_role("button", name=label).click()
    started.value.save_as(path)
    return path


def test_from_upload_to_report_and_back(dashboard, browser, server, tmp_path):
    frame = frame_of([20, 20, 20], apart=0.4).round(2).set_axis(["Höhe", "Größe", "Région"], axis=1)
    frame["Région"] = np.repeat(["Genève", "Zürich", "Besançon"], 20)
    frame.loc[[4, 30], "Höhe"] = np.nan
    cells = frame.to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "mesures.csv").write_bytes(f"Relevé de l'été\n{cells}".encode("cp1252"))
    clean = compare_groups(frame[["Höhe", "Größe"]], frame["Région"], n_resamples=999, rng=5)

    dashboard.open("data").upload(tmp_path / "mesures.csv").go("Compare groups")
    dashboard.click("Options").fill("Resamples", 999).fill("Seed", 5)
    dashboard.page.keyboard.press("Escape")
    verdict = dashboard.verdict.inner_text()
    assert f"χ² = {clean.statistic:.2f}" in verdict
    dashboard.click("By how much")
    effects = dashboard.page.locator(".results").inner_text()
    dashboard.click("Take it away").click("Show the code")
    report = download(dashboard, "Download the report", tmp_path / "report.html")
    saved = download(dashboard, "Save the analysis", tmp_path / "analysis.json")
    script = download(dashboard, "Download the script", tmp_path / "analysis.py")
    results = json.loads(saved.read_bytes())["results"]
    assert (results["statistic"], results["pvalue"]) == (clean.statistic, clean.pvalue)

    with Dashboard(browser, tmp_path.as_uri(), offline=True) as reader:
        reader.page.goto(report.as_uri())
        reader.page.locator("body[data-drawn='9']").wait_for()
        said = reader.page.locator("main").inner_text()
        assert reader.page.locator(".verdict").first.inner_text().split() == (
            verdict.replace("\u2060", "").split()
        )
        assert " ".join(effects.split()) in " ".join(said.split())
        assert "no value for 'Höhe'\t2\t5, 31" in said
        reader.page.locator(".export summary").first.click()
        with reader.page.expect_download() as started:
            reader.page.get_by_role("button", name="SVG").first.click()
        assert "Besançon" in started.value.path().read_text(encoding="utf-8")
        assert reader.page.pdf().startswith(b"%PDF")
        assert reader.problems == []

    with Dashboard(browser, server.url) as fresh:
        fresh.open("data").upload(saved)
        expect(fresh.page.get_by_text("The results are the same as those saved")).to_be_visible()
        assert fresh.verdict.inner_text() == verdict
        assert fresh.click("By how much").page.locator(".results").inner_text() == effects
        assert fresh.problems == []

    check = "print(test.statistic, test.pvalue, *pairs.table.pvalue, *effects.table.low)"
    script.write_text(script.read_text(encoding="utf-8") + check, encoding="utf-8")
    utf8 = os.environ | {"PYTHONUTF8": "1"}
    run = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=utf8, capture_output=True, check=True
    )
    assert [float(word) for word in run.stdout.splitlines()[-1].split()] == [
        clean.statistic,
        clean.pvalue,
        *(row["pvalue"] for row in results["pairs"]["table"]),
        # Kernels that the server has just compiled round unlike the same ones read from disk.
        *(pytest.approx(row["low"], rel=0, abs=1e-13) for row in results["effects"]["table"]),
    ]


def test_a_saved_comparison_keeps_its_ellipses(dashboard, browser, server, tmp_path):
    dashboard.open("?resamples=99&include=").click("Options").click("90%")
    dashboard.page.keyboard.press("Escape")
    dashboard.go("Data").go("Compare groups").click("Take it away")
    saved = download(dashboard, "Save the analysis", tmp_path / "analysis.json")
    report = download(dashboard, "Download the report", tmp_path / "report.html")
    assert "90% data ellipse" in report.read_text(encoding="utf-8")

    with Dashboard(browser, server.url) as fresh:
        fresh.open("data").upload(saved)
        expect(fresh.page.get_by_text("The results are the same as those saved")).to_be_visible()
        expect(fresh.page.get_by_text("about 90% of the rows")).to_be_visible()
