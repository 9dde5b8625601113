"""A lecture hall: 300 clients that draw nothing arrive at a shared server at the same moment.

Each first fetches the scripts and fonts that a real browser asked for on its first visit.
"""

import asyncio
import time
import urllib.request

import numpy as np

from core.runtime.limits import KEEP_VARIABLE
from tests.browser.driving import Dashboard, Server, launch, serve

from .classroom import family, own_test
from .growth import Peak
from .listeners import BROWSERS_PATIENCE, Listener
from .sizes import sized
from .timing import print_table, span

CLIENTS = sized(300, 3)
PATIENCE = 600.0  # seconds
# A browser first opens each page on another example, which loads its code and not its results.
LINKS = {
    "?data=skulls3": "?data=hemophilia",
    "model?data=crabs": "model?data=skulls3",
    "outliers?data=stars": "outliers?data=hemophilia",
    "deformations?data=skulls3": "deformations?data=hemophilia",
}
HEADER = [
    "Clients open",
    "Answer and pictures",
    "Whole page",
    "Runs each",
    "Health check",
    "Memory",
]


def health(url: str) -> float:
    start = time.perf_counter()
    with urllib.request.urlopen(f"{url}/_stcore/health", timeout=BROWSERS_PATIENCE) as answer:
        assert answer.read() == b"ok"
    return time.perf_counter() - start


async def arrive(url: str, clients: list[Listener]) -> float:
    """Until all have their whole page. Gives the slowest health check; a dropped client raises."""
    slowest = 0.0
    async with asyncio.timeout(PATIENCE), asyncio.TaskGroup() as group:
        tasks = [group.create_task(client.listen()) for client in clients]
        while not all(client.complete for client in clients):
            slowest = max(slowest, await asyncio.to_thread(health, url))
            await asyncio.sleep(0.25)
        for task in tasks:
            task.cancel()
    return slowest


def files_of(url: str, link: str) -> tuple[str, ...]:
    asked: list[str] = []
    with launch() as browser, Dashboard(browser, url) as app:
        app.page.on("request", lambda request: asked.append(request.url))
        app.open(link)
    return tuple(it.removeprefix(url) for it in asked if it.startswith(url))


def measured(server: Server, clients: list[Listener], other: str) -> list[str]:
    files = files_of(server.url, other)
    for client in clients:
        client.files = files
    with Peak(family(server)[0].pid) as peak:
        start = time.perf_counter()
        slowest = asyncio.run(arrive(server.url, clients))
    whole = [client.complete or 0.0 for client in clients]
    first = [max(map(it.arrivals.__getitem__, it.awaited), default=it.complete) for it in clients]
    waits = [f"{span(np.median(it))}, {span(it.max())}" for it in np.array([first, whole]) - start]
    runs = np.mean([client.runs for client in clients])
    return [*waits, f"{runs:.1f}", span(slowest), f"{peak.most:,.0f} MB"]


def one_link(server: Server, link: str, other: str) -> list[str]:
    awaited = ("; permutation", "figure-groups-whitened") if link.startswith("?") else ()
    clients = [Listener(server.url, link, awaited) for _ in range(CLIENTS)]
    return [f"`/{link}`", *measured(server, clients, other)]


def own_tests(server: Server) -> list[str]:
    first, *clients = (own_test(server.url, client) for client in range(CLIENTS + 1))
    return ["A test of their own", *measured(server, clients, first.link)]


def main() -> None:
    with serve("--serve", "--address", "127.0.0.1", env={KEEP_VARIABLE: "2"}) as server:
        links = list(LINKS.items())[: sized(None, 1)]
        rows = [*(one_link(server, *pair) for pair in links), own_tests(server)]
        assert "Traceback" not in server.log.read_text(), server.log.read_text()
    print_table(f"{CLIENTS} clients, none dropped: the median wait, and the longest", HEADER, rows)
