"""On a shared server, the page's scripts and fonts come from memory, compressed once.

From disk, a new browser's 45 files cost the server more than its page does.
"""

import functools
import gzip
from collections.abc import Callable
from pathlib import Path

import streamlit as st
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from core.runtime.limits import serving
from pages.state import internals, plotly_script

_PIECE = 2**18  # bytes; the whole of a file would be copied for each slow connection
_TYPES = {".js": "text/javascript", ".css": "text/css", ".woff2": "font/woff2"}


@functools.cache
def _compressed(file: Path) -> bytes:
    return gzip.compress(file.read_bytes(), 3)


def from_memory(app: ASGIApp) -> ASGIApp:
    """Middleware. It answers for the files that it has listed, so no request can name another."""
    if not serving():
        return app
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    files: dict[str, Callable[[], bytes]] = {
        f"{base}/{address}": functools.partial(_compressed, file)
        for address, file in internals.static_files().items()
        if file.suffix in _TYPES
    }
    files[f"{base}/{plotly_script.NAME}"] = plotly_script.compressed

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        listed = scope.get("method") == "GET" and scope["path"] in files
        if not (listed and "gzip" in Headers(scope=scope).get("accept-encoding", "")):
            return await app(scope, receive, send)
        content = files[scope["path"]]()
        headers = {
            "content-type": _TYPES[Path(scope["path"]).suffix],
            "content-length": str(len(content)),
            "content-encoding": "gzip",
            "vary": "accept-encoding",
            "cache-control": "public, max-age=31536000, immutable",
        }
        await send({"type": "http.response.start", "status": 200, "headers": Headers(headers).raw})
        for end in range(_PIECE, len(content) + _PIECE, _PIECE):
            piece = {"body": content[end - _PIECE : end], "more_body": end < len(content)}
            await send({"type": "http.response.body", **piece})

    return answer
