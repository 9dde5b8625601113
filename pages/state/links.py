"""Links that reopen a page with its settings.

A link's parameters are read once, when the session starts. Each control then claims its own, and
records its present value for the next link. So every control is in the link, and none is listed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar
from urllib.parse import urlencode, urlsplit

import streamlit as st

from core.text.wording import quoted

T = TypeVar("T")
_LONGEST = 4_000
_MOST = 100


@dataclass
class _State:
    offered: dict[str, str]
    refused: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    private: bool = False
    page: str | None = None


def _state() -> _State:
    if "link" not in st.session_state:
        given = list(st.query_params.to_dict().items())[:_MOST]
        st.session_state["link"] = _State({name[:40]: value for name, value in given})
    return st.session_state["link"]


def begin_run() -> None:
    state = _state()
    state.settings, state.private = {}, False


def offer(settings: dict[str, str]) -> None:
    """Set controls as if a link had brought these values. Each takes its own when next drawn."""
    _state().offered.update(settings)


def offered(name: str) -> bool:
    return name in _state().offered


def claim(name: str, parse: Callable[[str], T], default: T) -> T:
    """The link's value for a control. `parse` raises ValueError or LookupError to refuse it."""
    text = _state().offered.pop(name, None)
    if text is None:
        return default
    try:
        if len(text) <= _LONGEST:
            return parse(text)
    except (ValueError, LookupError, OverflowError):
        pass
    refuse(name)
    return default


def refuse(name: str) -> None:
    _state().refused.append(name)


def record(name: str, text: str | None) -> None:
    """Put a setting in the next link; None for one at its default."""
    if text is None:
        _state().settings.pop(name, None)
    else:
        _state().settings[name] = text


def mark_private() -> None:
    """The page shows the user's own data, which no link carries."""
    _state().private = True


def complaints(finished: bool, page: str) -> list[str]:
    """What was wrong with the link. Once the page is `finished`, what is unclaimed is unknown."""
    state = _state()
    if state.page not in (None, page):  # they stay for as long as the link's page does
        state.refused = []
    state.page = page
    if finished:
        state.refused += state.offered
        state.offered = {}
    if not state.refused:
        return []
    remark = f"The link's {quoted(dict.fromkeys(state.refused))} could not be used here"
    return [f"{remark}, so the page shows its defaults instead."]


def current(path: str) -> str | None:
    """The link to the page as it stands, or None if it shows the user's own data."""
    if _state().private:
        return None
    here = urlsplit(st.context.url or "http://localhost:8501")
    base = here.path.rstrip("/").removesuffix(f"/{path}")
    query = urlencode(_state().settings, safe=",")
    return f"{here.scheme}://{here.netloc}{base}/{path}" + (f"?{query}" if query else "")
