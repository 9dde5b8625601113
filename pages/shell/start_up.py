"""The server's start: its routes, and getting the first answer ready while the browser loads."""

import asyncio
import contextlib
import gc
import importlib
import json
import subprocess
import sys
import threading
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from core.runtime.limits import serving
from pages.state import internals
from pages.state.starting import PLOTLY_SCRIPT, importing, page_sent, warming_up
from pages.state.turns import Turns

from .static_files import base_path

_FRESH = {"Cache-Control": "no-cache"}
_SWEEP_SECONDS = 1.0
_ROOT = Path(__file__).parents[2]
# Streamlit's scripts for the first page, which it would fetch only once the page has been sent.
_FIRST_SCRIPTS = ("Html", "Selectbox", "Multiselect", "PageLink", "ButtonGroup", "BidiComponent")
_PATIENCE = 5.0  # seconds
_LONGEST_TURN = 0.5


def page_routes(names: list[str]) -> list[Route]:
    """Deep links. The first page lives at the root, so a link to it by name is sent there."""

    def first(request: Request) -> RedirectResponse:
        return RedirectResponse(f"./?{request.url.query}".rstrip("?"))

    def page(request: Request) -> Response:
        script = Path(__file__).with_name("tab.js").read_text(encoding="utf-8")
        shell = internals.index_page().replace("<script", f"<script>{script}</script><script", 1)
        if warming_up.is_set():  # the browser would only be waiting
            shell = shell.replace("</body>", f"{_preloading()}</body>", 1)
        return HTMLResponse(shell, headers=_FRESH)

    base = base_path()
    pages = (Route(f"{base}/{name}", page) for name in ["", *names[1:]])
    return [Route(f"{base}/{names[0]}", first), *pages]


def _preloading() -> str:
    own = (path for name in _FIRST_SCRIPTS for path in internals.scripts_of(name))
    paths = json.dumps([*own, f"./{PLOTLY_SCRIPT}"])
    return f'<script type="module">for (const path of {paths}) import(path)</script>'


@contextlib.asynccontextmanager
async def lifespan(_: Any) -> AsyncIterator[None]:
    internals.ask_no_outside_host()
    if serving():  # one at a time proved quicker than two, since they share one interpreter
        internals.around_every_run(Turns(1, _LONGEST_TURN).taken)
    compilers: list[subprocess.Popen[bytes]] = []
    warming_up.set()
    importing.acquire()  # for the thread, which releases it
    threading.Thread(
        target=_warm_up, args=(compilers,), name="medianlab-warm-up", daemon=True
    ).start()
    sweeping = asyncio.create_task(_sweep())
    yield
    sweeping.cancel()
    for compiler in compilers:
        compiler.terminate()


def imported(name: str) -> Any:
    """A module that needs the heavy libraries, once no other thread is importing them."""
    with importing:
        return importlib.import_module(name)


async def _sweep() -> None:
    """By the clock: Streamlit drops an expired session only when another comes or goes."""
    await asyncio.sleep(_SWEEP_SECONDS)
    tabs = await asyncio.to_thread(imported, "pages.state.tabs")
    closed = False
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        if closed:  # a turn later, when its work has stopped. An idle server collects nothing
            gc.collect()
        before = len(tabs.every())
        for session in tabs.sweep(time.monotonic()):
            internals.close(session)
        closed = len(tabs.every()) < before


def _warm_up(compilers: list[subprocess.Popen[bytes]]) -> None:
    """In the order in which the first page needs things."""
    try:
        _first_page()
    finally:
        warming_up.clear()
        gc.freeze()  # later collections skip the modules and the compiler's tables
        gc.enable()
    from pages.state import compiling

    if compiling.has_compiled():  # so this is the first start
        command = [sys.executable, "-m", "core.precompile"]
        compilers.append(subprocess.Popen(command, cwd=_ROOT, stdin=subprocess.DEVNULL))
        compilers[0].wait()


def _first_page() -> None:
    try:
        from threadpoolctl import threadpool_limits

        from core import compare_groups
        from core.inference.describe.ellipses import describe_groups
        from core.runtime.pool import yields_to_others
        from core.runtime.work import ONE_THREAD
        from core.tables.examples import EXAMPLES, load_example
        from core.tables.sample import make_sample
        from pages.state import compiling  # it must be listening before the first compile
    finally:
        importing.release()

    # The matrices are small, and idle BLAS threads spin on the cores that the kernels need.
    threadpool_limits(1, "blas")
    yields_to_others.set()
    sample = make_sample(load_example("skulls3"), EXAMPLES["skulls3"].selection)
    compare_groups(sample.x, sample.groups, statistic="A1", n_resamples=0)
    describe_groups(sample.data, "dumbgen", ONE_THREAD, confidence=False)
    if compiling.has_compiled():  # the large-sample answer and its pictures go first
        page_sent.wait(_PATIENCE)
    compare_groups(sample.x, sample.groups, statistic="A1", n_resamples=999)
    describe_groups(sample.data, "dumbgen", ONE_THREAD)
