"""A long table, with its groups on a second sheet, from upload to report."""

import json
import os
import subprocess
import sys

import pandas as pd
from playwright.sync_api import expect

from core import compare_groups
from tests.browser.test_report import download
from tests.datasets import ROOT


def test_a_long_table_and_its_second_sheet_reach_the_report(dashboard, tmp_path):
    birds = pd.read_csv(ROOT / "data/penguins.csv").dropna().iloc[::4]
    traits = ["bill_length_mm", "bill_depth_mm", "body_mass_g"]
    birds["bird"] = [f"b{row}" for row in birds.index]
    with pd.ExcelWriter(tmp_path / "birds.xlsx") as book:
        birds.melt("bird", traits, "trait").to_excel(book, sheet_name="measures", index=False)
        birds[["bird", "species"]].iloc[::-1].to_excel(book, sheet_name="who", index=False)
    by_hand = compare_groups(birds[traits], birds["species"])

    dashboard.open("data").upload(tmp_path / "birds.xlsx").click("Widen the table")
    dashboard.choose("Add a step", "Join").click("Apply")
    expect(dashboard.verdict).to_contain_text(f"all {len(birds)} rows are used")
    expect(dashboard.verdict).to_contain_text("3 groups")
    dashboard.go("Compare groups").click("Take it away").click("Show the code")
    report = download(dashboard, "Download the report", tmp_path / "report.html")
    saved = download(dashboard, "Save the analysis", tmp_path / "analysis.json")
    script = download(dashboard, "Download the script", tmp_path / "analysis.py")

    said = report.read_text(encoding="utf-8")
    assert "The table was widened" in said
    assert "The columns of the sheet" in said
    results = json.loads(saved.read_bytes())["results"]
    assert (results["statistic"], results["pvalue"]) == (by_hand.statistic, by_hand.pvalue)
    code = f"{script.read_text(encoding='utf-8')}\nprint(test.statistic, test.pvalue)"
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | {"PYTHONUTF8": "1"}, text=True
    )
    assert printed.splitlines()[-1] == f"{by_hand.statistic} {by_hand.pvalue}"


def test_the_steps_and_the_first_roles_are_in_view_on_a_laptop(dashboard):
    dashboard.open("data").upload(ROOT / "tests/cases/preparation/long.csv")
    page = dashboard.click("Widen the table").page
    expect(page.get_by_role("button", name="Undo the last step")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("combobox", name="Role of").first).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("combobox", name="Header row")).to_be_hidden()
