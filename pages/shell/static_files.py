"""plotly.js comes from the installed package, compressed once and kept in memory.

On a shared server so do Streamlit's scripts and fonts: from disk, a new browser's 45 files cost the
server more than its page does.
"""

import functools
import gzip
from pathlib import Path

import plotly
import streamlit as st
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from core.runtime.limits import serving
from pages.state import internals
from pages.state.starting import PLOTLY_SCRIPT

_PIECE = 2**18  # bytes; the whole of a file would be copied for each slow connection
_TYPES = {".js": "text/javascript", ".css": "text/css", ".woff2": "font/woff2"}


def base_path() -> str:
    """Under which the pages are served; empty at the root."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


@functools.cache
def _compressed(file: Path) -> bytes:
    return gzip.compress(file.read_bytes(), 3)


def from_memory(app: ASGIApp) -> ASGIApp:
    """Middleware. It answers for the files that it has listed, so no request can name another."""
    base = base_path()
    known = {PLOTLY_SCRIPT: Path(plotly.__file__).parent / "package_data" / "plotly.min.js"}
    known |= internals.static_files() if serving() else {}
    files = {f"{base}/{address}": file for address, file in known.items() if file.suffix in _TYPES}

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        listed = scope.get("method") == "GET" and scope["path"] in files
        if not (listed and "gzip" in Headers(scope=scope).get("accept-encoding", "")):
            return await app(scope, receive, send)
        content = _compressed(files[scope["path"]])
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
