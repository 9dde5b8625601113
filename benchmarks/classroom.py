"""A class on one server: thirty browsers with their own files, testing and simulating at once.

The browsers share the server's machine, so their waits include their own drawing. The server's
share is measured apart, with clients that draw nothing.
"""

import asyncio
import re
import statistics
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

from core import compare_groups
from core.runtime.limits import KEEP_VARIABLE
from core.studies.execution.runner import SHARED_SECONDS
from core.studies.generated import Recipe, generate
from core.studies.spec.study import as_study
from core.text.numbers import format_statistic
from tests.browser.driving import Dashboard, Server, launch, serve

from .growth import Peak
from .listeners import Listener
from .sizes import sized
from .timing import print_table, span

CLIENTS, SIMULATING, INTERACTIONS = sized((30, 10, 1_000), (3, 1, 5))
PAUSE = sized(5.0, 0.0)  # seconds between two rushes, in which the last one's work stops


def long_study() -> str:
    """The link to a study that is nearly as long as a shared server allows."""
    methods, shifts = ["A1", "Q-sign"], [0, 0.4, 0.8, 1.2, 1.6, 2]
    shown = {"law": "cauchy", "rows": 30, "groups": 3, "variables": 3, "resamples": 199}
    study = as_study(shown | {"methods": methods, "replicates": 1_000, "grid": {"shift": shifts}})
    link = {
        "study-replicates": int(0.9 * SHARED_SECONDS / study.seconds * study.replicates),
        "methods-groups": ",".join(methods),
        "values-shift": ",".join(map(str, shifts)),
        "study-resamples": shown["resamples"],
    }
    return f"simulation?{urlencode(link)}"


def own_file(folder: str, client: int) -> tuple[Path, str]:
    """Every file has the same name and columns. Returns it with its statistic, from the library."""
    frame = (
        pd.DataFrame(np.random.default_rng(client).standard_normal((90, 3)))
        .add_prefix("x")
        .round(3)
    )
    groups = np.array([f"client{client}-{letter}" for letter in "abc"] * 30)
    path = Path(folder, str(client), "homework.csv")
    path.parent.mkdir()
    frame.assign(group=groups).to_csv(path, index=False)
    return path, f"χ² = {format_statistic(compare_groups(frame, groups, n_resamples=0).statistic)}"


def family(server: Server) -> list[psutil.Process]:
    process = psutil.Process(server.process.pid)
    return [process, *process.children(recursive=True)]


def cores_busy(server: Server, seconds: float = 3.0) -> float:
    def used() -> float:
        total = 0.0
        for process in family(server):
            with suppress(psutil.NoSuchProcess):
                total += sum(process.cpu_times()[:4])
        return total

    before = used()
    time.sleep(seconds)
    return (used() - before) / seconds


def change_statistic(app: Dashboard, keys: list[str]) -> float:
    """The median seconds from a click to the new verdict."""
    seconds = []
    for key in keys:
        app.page.get_by_role("combobox", name="Statistic").click()
        option = app.page.get_by_role("option", name=f"{key}:")
        option.hover()
        start = time.perf_counter()
        option.click()
        app.page.wait_for_function("key => document.body.innerText.includes(key + ' = ')", arg=key)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def whole_class(server: Server) -> None:
    with (
        launch() as browser,
        ExitStack() as stack,
        tempfile.TemporaryDirectory() as folder,
        Peak(server.process.pid) as peak,
    ):
        files = [own_file(folder, client) for client in range(CLIENTS)]
        apps = []
        for path, _ in files:
            apps.append(stack.enter_context(Dashboard(browser, server.url)))
            apps[-1].open("data").upload(path)
        alone = change_statistic(apps[0].go("Compare groups"), ["A2", "M1", "T2"])

        simulating, testing = apps[-SIMULATING:], apps[1:-SIMULATING]
        for app in simulating:
            app.page.goto(f"{server.url}/{long_study()}")
        for app in simulating:
            expect(app.verdict).to_contain_text("so far")

        entries = [app.menu("Compare groups") for app in testing]
        start = time.perf_counter()
        for entry in entries:
            entry.dispatch_event("click")
        for app, (_, answer) in zip(testing, files[1:], strict=False):
            expect(app.verdict).to_contain_text(answer)
        together = time.perf_counter() - start
        for client, app in enumerate(apps[:-SIMULATING]):
            expect(app.settle().figure("groups-as-measured")).to_contain_text(f"client{client}-a")
            assert set(re.findall(r"client(\d+)-", app.page.content())) == {str(client)}
        crowded = change_statistic(apps[0], ["M2", "Q-sign", "Q-rank"])
        for app in simulating:
            expect(app.page.get_by_role("button", name="Cancel")).to_be_visible()
        busy, workers = (
            cores_busy(server),
            sum(p.memory_info().rss for p in family(server)[1:]) / 1e6,
        )
        problems = [problem for app in apps for problem in app.problems]
    time.sleep(5)
    idle = cores_busy(server)
    assert not problems, problems
    assert idle < min(0.1, busy / 2), "Work went on after its clients had left."
    rows = [
        ["A changed statistic, the others idle", span(alone)],
        [f"The same, beside {SIMULATING} long studies", span(crowded)],
        [
            f"{len(testing)} tests opened at once beside them, until the last answer",
            span(together),
        ],
        ["Clients with a wrong answer, another's labels, or a console error", 0],
        [
            "Server's peak memory, and its study workers'",
            f"{peak.most:,.0f} MB + {workers:,.0f} MB",
        ],
        ["Cores busy with the class there, and 5 s after it left", f"{busy:.2f}, then {idle:.2f}"],
    ]
    print_table(f"{CLIENTS} clients", ["", "Measured"], rows)


def own_test(url: str, client: int) -> Listener:
    """It waits for its own answer with a permutation p, and its pictures."""
    frame = generate(Recipe(variables=3, rows=30, seed=client))
    test = compare_groups(frame.drop(columns="group"), frame["group"], n_resamples=0)
    link = f"?data=generated&gen.variables=3&gen.rows=30&gen.seed={client}"
    answer = f"χ² = {format_statistic(test.statistic)}; permutation"
    return Listener(url, link, (answer, "figure-groups-whitened"))


async def rush(url: str, testing: int, simulating: int, first: int) -> list[str]:
    """So many clients open a test at the same moment, once the studies are under way."""
    studies = [Listener(url, f"{long_study()}&seed={k}", ("so far",)) for k in range(simulating)]
    tests = [own_test(url, first + client) for client in range(testing)]
    async with asyncio.TaskGroup() as group:
        tasks = []
        for wave in (studies, tests):
            start = time.perf_counter()
            tasks += [group.create_task(client.listen()) for client in wave]
            await asyncio.gather(*(client.served() for client in wave))
        for task in tasks:
            task.cancel()
    waits = np.array([[test.arrivals[text] for text in test.awaited] for test in tests]) - start
    return [f"{span(np.median(wait))}, {span(wait.max())}" for wait in waits.T]


def servers_share(server: Server) -> None:
    asyncio.run(rush(server.url, 1, 1, 0))  # loads the compiled code
    rows = []
    for testing, simulating in (
        (1, 0),
        (1, SIMULATING),
        (CLIENTS, 0),
        (CLIENTS - SIMULATING, SIMULATING),
    ):
        time.sleep(PAUSE)
        waits = asyncio.run(rush(server.url, testing, simulating, 100 * (len(rows) + 1)))
        rows.append([testing, simulating, *waits])
    header = ["Tests opened at once", "Long studies", "Answer", "Pictures"]
    print_table("The server's share: the median wait, and the longest", header, rows)


def long_session(server: Server) -> None:
    """Each interaction asks for a new seed, so each adds a result to the caches."""
    marks, memory = range(0, INTERACTIONS + 1, INTERACTIONS // 5), []
    with launch() as browser, Dashboard(browser, server.url) as app:
        app.open("?data=hemophilia&resamples=4999").click("Options")
        field = app.page.locator('input[aria-label="Seed"]')
        for done in range(INTERACTIONS + 1):
            if done in marks:
                app.settle()
                memory.append(f"{family(server)[0].memory_info().rss / 1e6:,.0f} MB")
            if not field.count():  # the menu closes when the page under it shifts
                app.click("Options")
            field.fill(str(done + 1))
            field.press("Enter")
            app.page.wait_for_timeout(60)
            app.page.locator("[data-test-script-state=notRunning]").wait_for()
        assert not app.settle().problems, app.problems
    print_table(
        "Memory over one long session", ["Interactions", *map(str, marks)], [["Server", *memory]]
    )


def main() -> None:
    for scenario in (whole_class, servers_share, long_session):
        with serve("--serve", "--address", "127.0.0.1", env={KEEP_VARIABLE: "2"}) as server:
            scenario(server)
            assert server.process.poll() is None, "The server stopped."
            assert "Traceback" not in server.log.read_text(), server.log.read_text()
