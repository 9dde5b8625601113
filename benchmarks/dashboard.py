"""The dashboard in Chromium: starting, redrawing after a control changes, and large data."""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tests.browser.driving import Dashboard, free_port, launch, serve, wait_for_port

from .growth import Peak
from .timing import print_table, ratio, span

GOAL = 1.5
ROUNDS = 2
# Page, control, and its values in turn. Each is new to its session, so nothing comes from a cache.
CHANGES: list[tuple[str, str, list[str]]] = [
    ("", "Statistic", ["A2", "Q-rank", "M1"]),
    ("", "Scatter", ["Tyler", "Covariance"]),
    ("data", "Data", ["Iris", "Palmer"]),
    ("centres", "Scatter", ["Tyler", "Covariance"]),
    ("l_estimator", "Weights", ["trimmed", "Poisson"]),
    ("one_sample", "Scores", ["Sign", "Normal"]),
    ("deformations", "Scatter", ["Tyler", "Covariance"]),
    ("theory", "Law", ["Student", "Laplace"]),
]

# From the click until the last change to the main area that draws a chart or a verdict.
_WATCH = """() => {
    window.clicked = window.drawn = 0;
    document.addEventListener('pointerup', () => { window.clicked = performance.now(); },
                              { capture: true, once: true });
    window.watcher?.disconnect();
    window.watcher = new MutationObserver(changes => {
        const counts = ({ target }) => (target.closest ? target : target.parentElement)
            ?.closest('.js-plotly-plot, [class*="st-key-verdict-"]');
        if (window.clicked && changes.some(counts))
            requestAnimationFrame(() => { window.drawn = performance.now(); });
    });
    window.watcher.observe(document.querySelector('[data-testid=stMain]'),
                           { subtree: true, childList: true, characterData: true });
}"""


def redraw_seconds(
    browser: Any, url: str, path: str, control: str, values: list[str]
) -> list[float]:
    seconds = []
    with Dashboard(browser, url) as app:
        app.open(path)
        for value in values:
            app.page.get_by_role("combobox", name=control).first.click()
            option = app.page.get_by_role("option", name=value).first
            option.hover()
            app.page.wait_for_timeout(250)
            app.page.evaluate(_WATCH)
            option.click()
            app.page.wait_for_function("window.drawn > 0", polling=400)
            app.settle()
            seconds.append(app.page.evaluate("window.drawn - window.clicked") / 1000)
    return seconds


@contextlib.contextmanager
def bare_server() -> Iterator[str]:
    """With Streamlit's own defaults, but for the address and the usage statistics."""
    port, script = free_port(), Path(__file__).with_name("bare_page.py")
    flags = [
        "--server.address=127.0.0.1",
        f"--server.port={port}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
    ]
    with tempfile.TemporaryDirectory() as empty:
        command = [sys.executable, "-m", "streamlit", "run", str(script), *flags]
        process = subprocess.Popen(command, cwd=empty, stdout=subprocess.DEVNULL)
        try:
            wait_for_port(port, process)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()
            process.wait()


def redrawing(browser: Any) -> None:
    with serve() as server, bare_server() as bare:
        cases = [(bare, "", "Sample", [f"Sample {letter}" for letter in "BCDE"])]
        cases += [(server.url, *change) for change in CHANGES]
        # The rounds alternate, so that the machine's mood touches all alike. The first warms up.
        rounds = [[redraw_seconds(browser, *case) for case in cases] for _ in range(ROUNDS + 1)][1:]
    yardstick, *medians = (
        statistics.median(np.concatenate(times)) for times in zip(*rounds, strict=True)
    )
    rows = [["A bare page with two charts", "Its menu", span(yardstick), "", ""]]
    for (path, control, _), seconds in zip(CHANGES, medians, strict=True):
        met = "met" if seconds <= GOAL * yardstick else "MISSED"
        rows.append(
            [f"`{path or 'compare'}`", control, span(seconds), ratio(seconds / yardstick), met]
        )
    print_table(
        "From a click to the redrawn page",
        ["Page", "Control", "Time", "Over bare", f"Within {GOAL}×"],
        rows,
    )


def starting(browser: Any) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as compiled:
        for name in ("First start, compiling", "Later start", "Later start"):
            start = time.perf_counter()
            with (
                serve(env={"NUMBA_CACHE_DIR": compiled}) as server,
                Peak(server.process.pid) as peak,
                Dashboard(browser, server.url) as app,
            ):
                app.page.goto(server.url)
                app.page.get_by_text("A1 = 17.63").wait_for()
                answered = time.perf_counter() - start
                app.figure("groups-whitened").locator(".point").first.wait_for()
                drawn = time.perf_counter() - start
                app.settle()
            rows.append([name, span(answered), span(drawn), f"{peak.most:,.0f} MB"])
    print_table(
        "From the command to the first answer", ["", "Answer", "Pictures", "Server's peak"], rows
    )


def large_data(browser: Any) -> None:
    rows = []
    for n in (100_000, 1_000_000):
        frame = pd.DataFrame(np.random.default_rng(0).standard_normal((n, 10))).add_prefix("x")
        frame["group"] = np.array(list("ABCDE"))[np.arange(n) % 5]
        with (
            tempfile.TemporaryDirectory() as folder,
            serve() as server,
            Dashboard(browser, server.url) as app,
        ):
            frame.to_csv(Path(folder, "large.csv"), index=False, float_format="%.4f")
            app.open().go("Analyse", "Data")
            with Peak(server.process.pid) as peak:
                start = time.perf_counter()
                app.upload(Path(folder, "large.csv"))
                read = time.perf_counter() - start
                entry = app.menu("Analyse", "Compare groups")
                start = time.perf_counter()
                entry.click()
                app.page.get_by_text("large-sample answer").wait_for()
                answered = time.perf_counter() - start
                app.figure("groups-whitened").locator(".legend").wait_for()
                drawn = time.perf_counter() - start
        rows.append(
            [f"{n:,} × 10", span(read), span(answered), span(drawn), f"{peak.most:,.0f} MB"]
        )
    header = [
        "Five groups",
        "Upload and Data page",
        "Then the large-sample answer",
        "And the pictures",
        "Server's peak",
    ]
    print_table("Large data on the Compare groups page", header, rows)


def main() -> None:
    with launch() as browser:
        starting(browser)
        redrawing(browser)
        large_data(browser)
