"""How soon the playground redraws its statistics while one of 200 points is dragged.

python -m benchmarks.drag
"""

import json
import os

import numpy as np

from core.teaching.sketch import PRESETS
from tests.browser.driving import Dashboard, launch, serve
from tests.teaching.canvas import Canvas

MOVES, WARM_UP = 60, 10
# From the mouse event to the end of the first frame that is drawn from the server's answer.
STOPWATCH = """node => {
    window.redraws = [];
    let moved = 0, answered = node.dataset.answered;
    node.addEventListener("pointermove", event => (moved = event.timeStamp), true);
    new MutationObserver(() => {
        if (node.dataset.answered === answered) return;
        answered = node.dataset.answered;
        const since = moved;
        setTimeout(() => window.redraws.push(performance.now() - since));
    }).observe(node, { attributeFilter: ["data-answered"] });
}"""


def measure() -> dict:
    """Milliseconds a move, with two centres a group, the ellipses, and A1 and the sign test."""
    points = PRESETS["many"].make(0).points
    with launch() as browser, serve() as server, Dashboard(browser, server.url) as dashboard:
        canvas, page = Canvas(dashboard.open("playground?preset=many")), dashboard.page
        canvas.board.evaluate(STOPWATCH)
        page.mouse.move(*canvas.at(*points[np.argmax(points[:, 0])]))
        page.mouse.down()
        for move in range(WARM_UP + MOVES):
            page.mouse.move(*canvas.at(8 + 4 * np.cos(move / 5), 5 + 3 * np.sin(move / 5)))
            page.wait_for_function("count => window.redraws.length > count", arg=move, polling=20)
        times = np.array(page.evaluate("window.redraws"))[WARM_UP:]
    return {
        "points": len(points),
        "moves": len(times),
        "median_ms": round(float(np.median(times)), 1),
        "p90_ms": round(float(np.quantile(times, 0.9)), 1),
        "load_average": round(os.getloadavg()[0], 2) if hasattr(os, "getloadavg") else None,
    }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
