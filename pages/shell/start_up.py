"""The server's start: its routes, and getting the first answer ready while the browser loads."""

import contextlib
import gc
import threading
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse
from starlette.routing import Route

# Without this the browser first looks for the server under the page's own path, and logs errors.
_BACKEND = "<script>window.__streamlit={BACKEND_BASE_URL:new URL('.',location).href}</script>"
_FRESH = {"Cache-Control": "no-cache"}


def page_routes(names: list[str]) -> list[Route]:
    """Deep links. The first page lives at the root, so a link to it by name is sent there."""

    def first(request: Request) -> RedirectResponse:
        return RedirectResponse(f"./?{request.url.query}".rstrip("?"))

    def other(request: Request) -> HTMLResponse:
        shell = (Path(st.__file__).parent / "static" / "index.html").read_text(encoding="utf-8")
        return HTMLResponse(shell.replace("<head>", f"<head>{_BACKEND}", 1), headers=_FRESH)

    return [Route(f"/{name}", other if place else first) for place, name in enumerate(names)]


@contextlib.asynccontextmanager
async def lifespan(_: Any) -> AsyncIterator[None]:
    threading.Thread(target=_warm_up, name="medianlab-warm-up", daemon=True).start()
    yield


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
