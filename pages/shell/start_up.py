"""The server's start: its routes, and getting the first answer ready while the browser loads."""

import asyncio
import contextlib
import gc
import importlib
import threading
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from pages.state import moved

_FRESH = {"Cache-Control": "no-cache"}
_SWEEP_SECONDS = 1.0


def page_routes(names: list[str]) -> list[Route]:
    """Deep links. The first page lives at the root, so a link to it by name is sent there."""

    def first(request: Request) -> RedirectResponse:
        return RedirectResponse(f"./?{request.url.query}".rstrip("?"))

    def page(request: Request) -> Response:
        asked = request.url.path.rpartition("/")[2]
        name, settings = moved.followed(asked, request.query_params)
        if name != asked:  # before the page loads, so that Back does not lead here again
            return RedirectResponse(f"./{name}?{urlencode(settings, safe=',')}".rstrip("?"))
        shell = (Path(st.__file__).parent / "static" / "index.html").read_text(encoding="utf-8")
        script = Path(__file__).with_name("tab.js").read_text(encoding="utf-8")
        shell = shell.replace("<script", f"<script>{script}</script><script", 1)
        return HTMLResponse(shell, headers=_FRESH)

    return [Route(f"/{names[0]}", first), *(Route(f"/{name}", page) for name in ["", *names[1:]])]


@contextlib.asynccontextmanager
async def lifespan(_: Any) -> AsyncIterator[None]:
    threading.Thread(target=_warm_up, name="medianlab-warm-up", daemon=True).start()
    sweeping = asyncio.create_task(_sweep())
    yield
    sweeping.cancel()


async def _sweep() -> None:
    """By the clock: Streamlit drops an expired session only when another comes or goes."""
    await asyncio.sleep(_SWEEP_SECONDS)
    tabs = await asyncio.to_thread(importlib.import_module, "pages.state.tabs")
    closed = False
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        if closed:  # a turn later, when its work has stopped. An idle server collects nothing
            gc.collect()
        before = len(tabs.every())
        for session in tabs.sweep(time.monotonic()):
            st.runtime.get_instance().close_session(session)
        closed = len(tabs.every()) < before


def _warm_up() -> None:
    from threadpoolctl import threadpool_limits

    from core import compare_groups
    from core.runtime.pool import yields_to_others
    from core.tables.examples import EXAMPLES, load_example
    from core.tables.sample import make_sample
    from pages.state import compiling  # noqa: F401 (it must be listening before the first compile)

    # The matrices are small, and idle BLAS threads spin on the cores that the kernels need.
    threadpool_limits(1, "blas")
    yields_to_others.set()
    sample = make_sample(load_example("skulls3"), EXAMPLES["skulls3"].selection)
    compare_groups(sample.x, sample.groups, n_resamples=999)
    gc.collect()
    gc.freeze()  # later collections skip the modules and the compiler's tables
