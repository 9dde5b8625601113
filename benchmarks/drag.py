"""How soon the playground redraws its statistics while one of 200 points is dragged."""

import numpy as np
import psutil

from core.teaching.sketch import PRESETS
from tests.browser.driving import Dashboard, launch, serve
from tests.teaching.canvas import Canvas

from .sizes import sized
from .timing import print_table

MOVES, WARM_UP = sized((60, 10), (2, 1))
# From the mouse event to the end of the first frame that is drawn from the server's answer.
STOPWATCH = """node => {
    window.redraws = [];
    let moved = 0, answered = node.dataset.answered;
    node.addEventListener("pointermove", event => (moved = event.timeStamp), true);
    new MutationObserver(() => {
        if (node.dataset.answered === answered) return;
        answered = node.dataset.answered;
        const since = moved;
        setTimeout(() => {
            window.redraws.push(performance.now() - since);
            window.wake?.();
        });
    }).observe(node, { attributeFilter: ["data-answered"] });
}"""
# Polling would take processor time from what is measured.
REDRAWN = """count => redraws.length > count || new Promise((resolve, reject) => {
    window.wake = resolve;
    setTimeout(() => reject(new Error("The canvas was not redrawn.")), 120_000);
})"""


def measure(outline: str = "ellipse") -> dict:
    """Milliseconds a move, with two centres a group, an outline, and A1 and the sign test."""
    points = PRESETS["many"].make(0).points
    with launch() as browser, serve() as server, Dashboard(browser, server.url) as dashboard:
        link = f"playground?preset=many&outline={outline}"
        canvas, page = Canvas(dashboard.open(link)), dashboard.page
        canvas.board.evaluate(STOPWATCH)
        page.mouse.move(*canvas.at(*points[np.argmax(points[:, 0])]))
        page.mouse.down()
        angles = np.arange(WARM_UP + MOVES) / 5
        way = [canvas.at(8 + 4 * np.cos(angle), 5 + 3 * np.sin(angle)) for angle in angles]
        tools = dashboard.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def processor_seconds() -> np.ndarray:
            metrics = {
                m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]
            }
            used = psutil.Process(server.process.pid).cpu_times()
            return np.array([used.user + used.system, metrics["TaskDuration"]])

        for move, place in enumerate(way):
            if move == WARM_UP:
                before = processor_seconds()
            page.mouse.move(*place)
            page.evaluate(REDRAWN, move)
        server_ms, browser_ms = (processor_seconds() - before) * 1000 / MOVES
        times = np.array(page.evaluate("window.redraws"))[WARM_UP:]
    return {
        "outline": outline,
        "points": len(points),
        "moves": len(times),
        "median_ms": round(float(np.median(times)), 1),
        "p90_ms": round(float(np.quantile(times, 0.9)), 1),
        # Unlike the times above, these hardly grow on a busy machine.
        "server_cpu_ms": round(float(server_ms), 1),
        "browser_cpu_ms": round(float(browser_ms), 1),
        "load_average": round(psutil.getloadavg()[0], 2),
    }


def main() -> None:
    found = [measure(outline) for outline in ("ellipse", "bag")]
    print_table("Dragging a point", list(found[0]), [list(one.values()) for one in found])
