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

from tests.browser.driving import ROOT, Dashboard, free_port, launch, serve, wait_for_port

from .growth import Peak
from .sizes import sized
from .timing import print_table, ratio, span, timed

GOAL = 1.5
WARM_UPS, ROUNDS, STARTS = sized((1, 2, 3), (0, 1, 1))
LARGE = sized((100_000, 1_000_000), [20_000])  # rows
# Page, control, and its values in turn. Each is new to its session, so nothing comes from a cache.
CHANGES: list[tuple[str, str, list[str]]] = [
    ("", "Statistic", ["A2", "Q-rank", "M1"]),
    ("", "Scatter", ["Tyler", "Covariance"]),
    ("data", "Data", ["Iris", "Palmer"]),
    ("explore?data=iris", "Picture", ["Two variables", "Invariant", "Best-separating"]),
    ("outliers", "Distances from", ["Dümbgen", "Covariance"]),
    ("model", "Picture", ["Interaction", "Fitted", "Residuals"]),
    ("centres", "Scatter", ["Tyler", "Covariance"]),
    ("l_estimator", "Weights", ["trimmed", "Poisson"]),
    ("one_sample", "Scores", ["Sign", "Normal"]),
    ("deformations", "Scatter", ["Tyler", "Covariance"]),
    ("theory", "Law", ["Student", "Laplace"]),
]
BARE_CHANGE = ("", "Sample", [f"Sample {letter}" for letter in "BCDE"])

# From the click until the last change to a chart or a verdict in sight. A glide starts then.
_WATCH = """() => {
    window.clicked = window.drawn = 0;
    document.addEventListener('pointerup', () => { window.clicked = performance.now(); },
                              { capture: true, once: true });
    window.watcher?.disconnect();
    window.watcher = new MutationObserver(changes => {
        const counts = ({ target }) => (target.closest ? target : target.parentElement)
            ?.closest('.js-plotly-plot, [class*="st-key-verdict-"]');
        const inSight = part => part?.getBoundingClientRect().top < innerHeight;
        if (window.clicked && [...new Set(changes.map(counts))].some(inSight))
            requestAnimationFrame(() => { window.drawn = performance.now(); });
    });
    window.watcher.observe(document.querySelector('[data-testid=stMain]'),
                           { subtree: true, childList: true, characterData: true });
    // A canvas counts once its new verdicts stand. Its points then glide into place.
    for (const { shadowRoot } of document.querySelectorAll('[data-testid=stMain] *')) {
        const board = shadowRoot?.querySelector('.board'), before = board?.innerText;
        if (board) new MutationObserver((_, observer) => {
            if (!window.clicked || board.innerText === before) return;
            observer.disconnect();
            requestAnimationFrame(() => { window.drawn ||= performance.now(); });
        }).observe(board, { subtree: true, childList: true, characterData: true });
    }
}"""


def redraw_seconds(
    browser: Any, url: str, path: str, control: str, values: list[str]
) -> list[float]:
    seconds = []
    with Dashboard(browser, url) as app:
        app.open(path)
        for value in values[: sized(None, 1)]:
            if (menu := app.page.get_by_role("combobox", name=control)).count():
                menu.first.click()
                option = app.page.get_by_role("option", name=value).first
            else:  # a row of buttons
                option = app.page.locator("button").filter(has_text=value).first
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
    changes = sized(CHANGES, CHANGES[:1])
    with serve() as server, bare_server() as bare:
        cases = [(bare, *BARE_CHANGE)]
        cases += [(server.url, *change) for change in changes]
        # The rounds alternate, so that the machine's mood touches all alike.
        turns = range(WARM_UPS + ROUNDS)
        rounds = [[redraw_seconds(browser, *case) for case in cases] for _ in turns][WARM_UPS:]
    yardstick, *medians = (
        statistics.median(np.concatenate(times)) for times in zip(*rounds, strict=True)
    )
    rows = [["A bare page with two charts", "Its menu", span(yardstick), "", ""]]
    for (path, control, _), seconds in zip(changes, medians, strict=True):
        met = "met" if seconds <= GOAL * yardstick else "MISSED"
        rows.append(
            [
                f"`{path.partition('?')[0] or 'compare'}`",
                control,
                span(seconds),
                ratio(seconds / yardstick),
                met,
            ]
        )
    print_table(
        "From a click to the redrawn page",
        ["Page", "Control", "Time", "Over bare", f"Within {GOAL}×"],
        rows,
    )


def _started(browser: Any, settings: dict[str, str]) -> tuple[float, float, float]:
    """Seconds to the answer and to its pictures, and the server's peak memory."""
    start = time.perf_counter()
    with (
        serve(env=settings) as server,
        Peak(server.process.pid) as peak,
        Dashboard(browser, server.url) as app,
    ):
        app.page.goto(server.url)
        app.verdict.get_by_text("A1 = 17.63").wait_for()
        answered = time.perf_counter() - start
        app.figure("groups-whitened").locator(".point").first.wait_for()
        drawn = time.perf_counter() - start
        app.settle()
    return answered, drawn, peak.most


def _bare_started(browser: Any) -> tuple[float, float, float]:
    start = time.perf_counter()
    with bare_server() as url, Dashboard(browser, url) as app:
        app.page.goto(url)
        app.page.locator(".js-plotly-plot").nth(1).locator(".point").first.wait_for()
        return 0.0, time.perf_counter() - start, 0.0


def starting(browser: Any) -> None:
    times: dict[str, list[tuple[float, float, float]]] = {}
    with tempfile.TemporaryDirectory() as compiled:
        settings = sized({"NUMBA_CACHE_DIR": compiled}, {})  # empty, so the first start compiles
        for kind in sized(["First start"], []) + ["Later start"] * STARTS:
            times.setdefault("A bare page", []).append(_bare_started(browser))
            times.setdefault(kind, []).append(_started(browser, settings))
    medians = {name: np.median(runs, axis=0) for name, runs in times.items()}
    bare = medians.pop("A bare page")[1]
    rows = [["A bare page with two charts", "", span(bare), "", ""]]
    for name, (answered, drawn, peak) in medians.items():
        rows.append([name, span(answered), span(drawn), ratio(drawn / bare), f"{peak:,.0f} MB"])
    header = ["", "Answer", "Pictures", "Over bare", "Server's peak"]
    print_table("From the command to the first answer", header, rows)


def large_data(browser: Any) -> None:
    rows = []
    for n in LARGE:
        frame = pd.DataFrame(np.random.default_rng(0).standard_normal((n, 10))).add_prefix("x")
        frame["group"] = np.array(list("ABCDE"))[np.arange(n) % 5]
        with (
            tempfile.TemporaryDirectory() as folder,
            serve() as server,
            Dashboard(browser, server.url) as app,
        ):
            frame.to_csv(Path(folder, "large.csv"), index=False, float_format="%.4f")
            app.open().go("Data")
            with Peak(server.process.pid) as peak:
                start = time.perf_counter()
                app.upload(Path(folder, "large.csv"))
                read = time.perf_counter() - start
                entry = app.menu("Compare groups")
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


def command() -> None:
    """`medianlab compare` on the skulls."""
    line = [sys.executable, "-m", "core.cli", "compare", "data/skulls.csv", "--group", "epoch"]
    seconds, _ = timed(lambda: subprocess.run(line, cwd=ROOT, check=True, capture_output=True), 5)
    print_table("The command", ["", "Time"], [["`compare`", span(seconds)]])


def main() -> None:
    command()
    with launch() as browser:
        starting(browser)
        redrawing(browser)
        large_data(browser)
