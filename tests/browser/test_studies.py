import tomllib

import pandas as pd
from playwright.sync_api import expect

from core.studies.execution.runner import run_study


def test_a_cancelled_study_keeps_its_curves_and_downloads(dashboard):
    page = dashboard.page
    settings = "study-replicates=20000&values-shift=0,1&methods-groups=T2,L"
    page.goto(f"{dashboard.url}/simulation?{settings}")
    expect(dashboard.verdict).to_contain_text("samples at each point so far")
    page.get_by_role("button", name="Cancel").click()
    dashboard.settle()
    expect(page.get_by_role("button", name="Run again")).to_be_visible()
    expect(dashboard.verdict).to_be_in_viewport(ratio=1)
    expect(dashboard.figure("simulation-results")).to_be_in_viewport(ratio=1)

    files = {}
    for name in ("Table", "Study file"):
        with page.expect_download() as download:
            page.get_by_test_id("stDownloadButton").get_by_text(name, exact=True).first.click()
        files[name] = download.value.path()
    line = pd.read_csv(files["Table"]).iloc[-1]
    assert 0 < line["replicates"] < 20_000
    study = tomllib.loads(files["Study file"].read_text("utf-8"))
    study |= {"replicates": int(line["replicates"]), "grid": {"shift": [1]}}
    assert round(run_study(study, workers=1).table["value"].iloc[-1] - line["value"], 12) == 0


def test_run_carries_on_with_a_cancelled_study_file(dashboard):
    page = dashboard.page
    page.goto(f"{dashboard.url}/simulation?simulation=file")
    page.get_by_role("textbox", name="Study file").fill('methods = ["T2"]\nreplicates = 9_000_000')
    for _ in range(2):
        page.get_by_test_id("stFormSubmitButton").get_by_role("button").click()
        expect(dashboard.verdict).to_contain_text("A true null is rejected")
        expect(page.get_by_role("button", name="Run again")).to_have_count(0)
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("button", name="Run again")).to_be_visible()


def test_theory_and_published_results_open_on_a_picture_and_an_answer(dashboard):
    dashboard.open("theory")
    expect(dashboard.verdict).to_be_in_viewport(ratio=1)
    expect(dashboard.figure("efficiency-by-dimension")).to_be_in_viewport(ratio=1)
    dashboard.go("Published results")
    expect(dashboard.verdict).to_contain_text("cells agree")
    expect(dashboard.figure("differences")).to_be_in_viewport(ratio=1)
