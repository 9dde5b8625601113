"""Each benchmark still runs, at a tiny size. What it measures is not looked at."""

import os
import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest

import benchmarks
from benchmarks import outlier_table
from benchmarks.__main__ import OTHERS, USUAL
from benchmarks.sizes import TINY_VARIABLE
from tests.browser.driving import find_browser
from tests.datasets import ROOT

pytestmark = pytest.mark.slow
IN_A_BROWSER = ["classroom", "dashboard", "drag", "hall", "selecting"]


def printed(*words):
    done = subprocess.run(
        [sys.executable, "-m", *words],
        cwd=ROOT,
        env=os.environ | {TINY_VARIABLE: "1", "RSCRIPT": "no-such-program", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_module_loads_and_every_benchmark_is_listed():
    names = [module.name for module in pkgutil.walk_packages(benchmarks.__path__, "benchmarks.")]
    names.remove("benchmarks.bare_page")  # loading it would draw it
    runnable = {name for name in names if hasattr(import_module(name), "main")}
    assert runnable == {f"benchmarks.{name}" for name in (*USUAL, *OTHERS, "outlier_table")}


def test_those_without_a_browser_and_without_r():
    skipped = IN_A_BROWSER + ["limits"] * (sys.platform != "linux")
    tables = printed("benchmarks", *(name for name in USUAL + OTHERS if name not in skipped))
    assert tables.count("| missing |") == 10 + 2  # the peers of the library, and of the model


@pytest.mark.skipif(find_browser() is None, reason="needs Chromium")
@pytest.mark.parametrize("name", IN_A_BROWSER)
def test_those_in_a_browser(name):
    assert "| --- |" in printed("benchmarks", name)


def test_a_line_of_the_outlier_table_is_made_again():
    """Its `main` would write the table."""
    assert outlier_table.line("dumbgen", 200, 1) in outlier_table.TABLE.read_text().split()
