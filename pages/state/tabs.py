"""What the server keeps for a browser tab: it outlives a reload and a dropped connection.

Streamlit starts a new session at every reload, so all that must not be lost is in `kept()`, not in
`visit()`. The tab's key comes with its connection, from `shell/tab.js`.
"""

import re
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from core.runtime.limits import kept_seconds

from . import internals
from .records import Kept, Run, Visit

_WORD = re.compile(r"\bmedianlab\.(key|parent|reloaded)\.([0-9a-f]{32}|1)\b")


@dataclass(eq=False)
class Tab:
    kept: Kept = field(default_factory=Kept)
    sessions: list[str] = field(default_factory=list)  # Streamlit's, the newest last
    seen: float = field(default_factory=time.monotonic)

    def stop_work(self) -> None:
        for name, value in list(self.kept.parts.items()):
            if hasattr(value, "close"):
                self.kept.parts.pop(name, None)
                value.close()

    def forget(self) -> None:
        self.stop_work()
        self.kept = Kept()
        internals.drop_downloads()


_tabs: dict[str, Tab] = {}
_lock = threading.Lock()


def current() -> Tab:
    return st.session_state.get("tab") or join()


def kept() -> Kept:
    return current().kept


def visit() -> Visit:
    return st.session_state.get("visit") or st.session_state.setdefault("visit", Visit())


def run() -> Run:
    return st.session_state.get("run") or st.session_state.setdefault("run", Run())


def begin_run() -> None:
    join()
    st.session_state["run"] = Run(uploads=internals.has_uploads())


def start_afresh() -> None:
    """Forget all that the tab holds, but which page it is on."""
    current().forget()
    internals.drop_uploads()
    kept().begun = True  # or the file that the launcher named would come back
    page = visit().page
    for name in set(st.session_state) - {"tab", "tab key"}:
        del st.session_state[name]
    visit().page = page


def every() -> list[Tab]:
    with _lock:
        return list(_tabs.values())


def _introduction() -> dict[str, str]:
    return dict(_WORD.findall(st.context.headers.get("Sec-Websocket-Protocol", "")))


def reloaded() -> bool:
    return "reloaded" in _introduction()


def join() -> Tab:
    """Find this session's tab. A client that brings no key gets one for the session alone."""
    told, session = _introduction(), internals.session_id()
    key = told.get("key") or st.session_state.get("tab key") or secrets.token_hex(16)
    with _lock:
        if key not in _tabs:
            _tabs[key] = _inherited(told.get("parent", ""))
        tab = _tabs[key]
        tab.seen = time.monotonic()
        if session is not None and session not in tab.sessions:
            tab.sessions.append(session)
    st.session_state["tab"], st.session_state["tab key"] = tab, key
    return tab


def _inherited(key: str) -> Tab:
    """A duplicated tab goes its own way with a copy. One that crashed has left all to its heir."""
    if key not in _tabs:
        return Tab()
    if any(map(internals.is_connected, _tabs[key].sessions)):
        return Tab(_tabs[key].kept.duplicate())
    return _tabs.pop(key)


def sweep(now: float, connected: Callable[[str], bool] = internals.is_connected) -> list[str]:
    """Forget the tabs that have been gone too long. Gives the sessions that should be closed."""
    finished: list[str] = []
    with _lock:
        for key, tab in list(_tabs.items()):
            live = list(filter(connected, tab.sessions))
            if live:
                tab.seen = now
            elif now - tab.seen >= kept_seconds():
                _tabs.pop(key).forget()
            else:
                live = tab.sessions[-1:]  # it resumes if the connection comes back
            finished += [session for session in tab.sessions if session not in live]
            tab.sessions = live
    return finished
