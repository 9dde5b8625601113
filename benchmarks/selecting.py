"""Selecting rows on the Explore page: how soon it shows, and whether it misses any."""

import contextlib
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tests.browser.driving import Dashboard, lasso, launch, serve

from .dashboard import BARE_CHANGE, GOAL, WARM_UPS, bare_server, redraw_seconds
from .sizes import sized
from .timing import print_table, ratio, span

ROUNDS = 1
LEFTS = sized((-2.5, -1.5, -0.5, 0.5), [-0.5])  # of the lassos
MANY = sized(100_000, 6_000)
# Plotly's own outline is not the selection, so the picture counts once its points are painted.
_WATCH = """plot => {
    window.shown = {};
    const note = part => window.released &&
        requestAnimationFrame(() => { shown[part] = performance.now() - released; });
    window.released = 0;
    addEventListener('pointerup', () => { window.released = performance.now(); },
                     { capture: true, once: true });
    plot.once('plotly_react', () => note('points'));
    const parts = { count: '.st-key-selected', lines: '.st-key-figure-parallel-coordinates' };
    window.watcher?.disconnect();
    window.watcher = new MutationObserver(changes => {
        for (const [part, place] of Object.entries(parts))
            if (changes.some(({ target }) =>
                (target.closest ? target : target.parentElement)?.closest(place))) note(part);
    });
    watcher.observe(document.body, { subtree: true, childList: true, characterData: true });
}"""
PARTS = {"points": "On the points", "count": "In the count", "lines": "In the parallel coordinates"}


@contextlib.contextmanager
def exploring(browser: Any, url: str, n: int) -> Iterator[tuple[Dashboard, pd.DataFrame]]:
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((n, 5))).add_prefix("x")
    with tempfile.TemporaryDirectory() as folder, Dashboard(browser, url) as app:
        frame.to_parquet(Path(folder, "rows.parquet"))
        app.open("data").upload(Path(folder, "rows.parquet"))
        yield app.go("Explore").choose("Picture", "Two variables"), frame


def triangle(left: float) -> list[tuple[float, float]]:
    return [(left, -1.0), (left + 2, -1.0), (left + 1, 2.0)]


def selection_seconds(browser: Any, url: str) -> list[dict[str, float]]:
    seconds = []
    with exploring(browser, url, 5_000) as (app, _):
        figure = app.figure("the-rows")
        for left in LEFTS:
            lasso(figure, triangle(left), release=False)
            app.page.wait_for_timeout(500)
            figure.evaluate(_WATCH)
            app.page.mouse.up()
            app.page.wait_for_function("shown.lines && shown.points", polling=400)
            shown = app.settle().page.evaluate("shown")
            seconds.append({part: shown[part] / 1000 for part in PARTS})
    return seconds


def speed(browser: Any, url: str) -> None:
    bare_times, own = [], []
    with bare_server() as bare:
        for turn in range(-WARM_UPS, ROUNDS):  # the two alternate
            pair = redraw_seconds(browser, bare, *BARE_CHANGE)
            times = selection_seconds(browser, url)
            if turn >= 0:
                bare_times += pair
                own += times
    yardstick = statistics.median(bare_times)
    rows = [["A bare page with two charts", span(yardstick), "", ""]]
    for part, name in PARTS.items():
        seconds = statistics.median(times[part] for times in own)
        met = "met" if seconds <= GOAL * yardstick else "MISSED"
        rows.append([name, span(seconds), ratio(seconds / yardstick), met])
    header = ["The selection shows", "Time", "Over bare", f"Within {GOAL}×"]
    print_table("From letting go of a lasso among 5,000 points", header, rows)


def completeness(browser: Any, url: str) -> None:
    """A mouse moves by whole pixels, so rows within two of the outline may fall either way."""
    with exploring(browser, url, MANY) as (app, frame):
        figure = app.figure("the-rows")
        lasso(figure, triangle(-1))
        with app.settle().page.expect_download() as download:
            app.page.locator(".st-key-download-selected-rows-csv button").click()
        chosen = np.isin(frame.index + 1, pd.read_csv(download.value.path())["row"])
        slack = 2 / figure.evaluate("plot => Math.abs(plot._fullLayout.yaxis._m)")
    depth = np.minimum(frame["x1"] + 1, (2 - frame["x1"] - 3 * frame["x0"].abs()) / 10**0.5)
    counts = depth > 0, chosen, (depth > slack) & ~chosen, (depth < -slack) & chosen
    print_table(
        f"A lasso among {MANY:,} rows, of which 5,000 are drawn",
        ["Inside", "Selected", "Missed", "Taken from outside"],
        [[f"{np.sum(rows):,}" for rows in counts]],
    )


def main() -> None:
    with launch() as browser, serve() as server:
        speed(browser, server.url)
        completeness(browser, server.url)
