"""Clients that speak to the server as a browser does, and draw nothing.

They stand in for a class on its own computers, so the waits that they see are the server's alone.
"""

import asyncio
import re
import time
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

PATIENCE = 120.0  # seconds
BROWSERS_PATIENCE = 15.0  # for a connection or a health check; the same is asked of a ping


@dataclass
class Listener:
    """One session on a page. `arrivals` has the time at which each awaited text first came,
    and `complete` that at which a whole page had come with nothing left to wait for."""

    url: str
    link: str
    awaited: tuple[str, ...]
    files: tuple[str, ...] = ()  # to fetch first, as a browser does that has none of them
    arrivals: dict[str, float] = field(default_factory=dict)
    complete: float | None = None
    runs: int = 0
    _page: str = ""
    _timers: dict[str, asyncio.Task[None]] = field(default_factory=dict)

    async def listen(self) -> None:
        """Until it is cancelled."""
        await self._fetch()
        address = f"{self.url.replace('http', 'ws', 1)}/_stcore/stream"
        limits = dict.fromkeys(("open_timeout", "ping_timeout"), BROWSERS_PATIENCE)
        async with connect(address, max_size=None, ping_interval=5, **limits) as socket:
            try:
                await self._rerun(socket)
                async for content in socket:
                    assert isinstance(content, bytes)
                    self._receive(socket, content)
                raise ConnectionError(f"The server closed {self.link}")
            finally:
                self._stop_timers()

    async def _fetch(self) -> None:
        server = urlsplit(self.url)
        reader, writer = await asyncio.open_connection(server.hostname, server.port, limit=2**20)
        for path in self.files:
            headers = f"Host: {server.netloc}\r\nAccept-Encoding: gzip"
            writer.write(f"GET {path} HTTP/1.1\r\n{headers}\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), (path, head)
            if length := re.search(rb"content-length: (\d+)", head):
                await reader.readexactly(int(length[1]))
            else:
                await reader.readuntil(b"\r\n0\r\n\r\n")
        writer.close()

    async def served(self) -> None:
        async with asyncio.timeout(PATIENCE):
            while len(self.arrivals) < len(self.awaited):
                await asyncio.sleep(0.05)

    def _receive(self, socket: ClientConnection, content: bytes) -> None:
        message = ForwardMsg.FromString(content)
        assert not message.delta.new_element.HasField("exception"), self.link
        if message.HasField("navigation"):  # a whole run, which starts its own timers
            self._page = message.navigation.page_script_hash
            self._stop_timers()
            self.runs += 1
        ended = message.HasField("script_finished")
        if ended and message.script_finished == message.FINISHED_SUCCESSFULLY and not self._timers:
            self.complete = self.complete or time.perf_counter()
        if message.HasField("auto_rerun"):
            fragment, pause = message.auto_rerun.fragment_id, message.auto_rerun.interval
            if fragment not in self._timers:
                self._timers[fragment] = asyncio.create_task(self._poll(socket, fragment, pause))
        for text in self.awaited:
            if text.encode() in content:
                self.arrivals.setdefault(text, time.perf_counter())

    async def _poll(self, socket: ClientConnection, fragment: str, pause: float) -> None:
        while True:
            await asyncio.sleep(pause)
            await self._rerun(socket, fragment)

    def _stop_timers(self) -> None:
        while self._timers:
            self._timers.popitem()[1].cancel()

    async def _rerun(self, socket: ClientConnection, fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, _, state.query_string = self.link.partition("?")
        state.page_script_hash = self._page
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        await socket.send(message.SerializeToString())
