"""What the server keeps for a browser tab: it outlives a reload and a dropped connection.

Streamlit starts a new session at every reload, so all that must not be lost is in `kept()`, not in
`st.session_state`. The tab's key comes with its connection, from `shell/tab.js`.
"""

import copy
import re
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from core.runtime.limits import kept_seconds

from . import internals

_WORD = re.compile(r"\bmedianlab\.(key|parent|reloaded)\.([0-9a-f]{32}|1)\b")


@dataclass(eq=False)
class Tab:
    kept: dict[str, Any] = field(default_factory=dict)
    sessions: list[str] = field(default_factory=list)  # Streamlit's, the newest last
    seen: float = field(default_factory=time.monotonic)

    def stop_work(self) -> None:
        """Work is whatever has a `close`."""
        for name, value in list(self.kept.items()):
            if hasattr(value, "close"):
                self.kept.pop(name, None)
                value.close()

    def forget(self) -> None:
        self.stop_work()
        self.kept.clear()
        internals.drop_downloads()


_tabs: dict[str, Tab] = {}
_lock = threading.Lock()


def current() -> Tab:
    if "tab" not in st.session_state:
        join()
    return st.session_state["tab"]


def kept() -> dict[str, Any]:
    return current().kept


def every() -> list[Tab]:
    with _lock:
        return list(_tabs.values())


def _introduction() -> dict[str, str]:
    return dict(_WORD.findall(st.context.headers.get("Sec-Websocket-Protocol", "")))


def reloaded() -> bool:
    return "reloaded" in _introduction()


def join() -> None:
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


def _inherited(key: str) -> Tab:
    """A duplicated tab goes its own way with a copy. One that crashed has left all to its heir."""
    if key not in _tabs:
        return Tab()
    if any(map(internals.is_connected, _tabs[key].sessions)):
        return Tab(_copied(_tabs[key].kept))
    return _tabs.pop(key)


def _copied(value: Any) -> Any:
    if not isinstance(value, dict):
        return copy.copy(value)
    return {name: _copied(it) for name, it in list(value.items()) if not hasattr(it, "close")}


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
