"""Links that reopen a page with its settings.

A link's parameters are offered when the browser arrives by it. Each control then claims its own,
and records its present value for the next link. So every control is in it, and none is listed.
"""

from collections.abc import Callable, Collection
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
    offered: dict[str, str] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)  # those offered by the server itself
    whole: bool = False  # what the link leaves out goes back to its default
    named: set[str] = field(default_factory=set)  # the link's own parameters
    settled: set[str] = field(default_factory=set)
    refused: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    personal: set[str] = field(default_factory=set)
    sliders: set[str] = field(default_factory=set)
    private: Collection[str] | None = None  # the columns of the user's own table, if it is shown
    page: str | None = None


def _state() -> _State:
    return st.session_state.setdefault("link", _State())


def arrive(
    given: dict[str, str], withheld: dict[str, str] | None = None, whole: bool = False
) -> None:
    offered = {name[:40]: text for name, text in list(given.items())[:_MOST]}
    st.session_state["link"] = _State(offered | (withheld or {}), withheld or {}, whole, set(given))


def begin_run() -> None:
    state = _state()
    state.settings, state.personal, state.sliders, state.private = {}, set(), set(), None


def offer(settings: dict[str, str]) -> None:
    """Set controls as if a link had brought these values. Each takes its own when next drawn."""
    _state().offered.update(settings)


def offered(name: str) -> bool:
    return name in _state().offered


def bare() -> bool:
    """The address that the browser came by had no parameters."""
    return not _state().named


def assume(name: str, text: str) -> None:
    """What a link means by leaving this setting out, where the page opens on something else."""
    state = _state()
    if state.page is None and state.named and name not in state.named:
        state.named.add(name)
        state.offered.setdefault(name, text)


def peek(name: str) -> str | None:
    return _state().offered.get(name)


def withdraw(name: str) -> None:
    _state().offered.pop(name, None)
    _state().settled.add(name)


def arriving(name: str) -> bool:
    """True once, if the link must replace what the tab has kept under this name."""
    state = _state()
    first = state.whole and name not in state.settled
    state.settled.add(name)
    return first


def resets(name: str) -> bool:
    """True once, if the link says by its silence that this setting is at its default."""
    return arriving(name) and not offered(name)


def claim(name: str, parse: Callable[[str], T], default: T) -> T:
    """The link's value for a control. `parse` raises ValueError or LookupError to refuse it."""
    text = _state().offered.pop(name, None)
    if text is None:
        return default
    try:
        if len(text) <= _LONGEST or name in _state().withheld:
            return parse(text)
    except (ValueError, LookupError, OverflowError):
        pass
    refuse(name)
    return default


def refuse(name: str) -> None:
    _state().refused.append(name)


def record(name: str, text: str | None, *, personal: bool = False, slider: bool = False) -> None:
    """Put a setting in the next link; None for one at its default.

    A `personal` one may hold a name or a value from the table.
    """
    state = _state()
    if text is None:
        state.settings.pop(name, None)
    else:
        state.settings[name] = text
    if personal:
        state.personal.add(name)
    if slider:
        state.sliders.add(name)


def mark_private(columns: Collection[str]) -> None:
    """The page shows the user's own data, which no link carries."""
    _state().private = columns


def private() -> bool:
    return _state().private is not None


def parted() -> tuple[dict[str, str], dict[str, str]]:
    """The settings that an address may show, and those that are personal or too long for one."""
    state, shown, hidden = _state(), dict[str, str](), dict[str, str]()
    # What is still offered belongs to controls that wait for a result.
    for name, text in (state.settings | state.offered).items():
        waiting = name in state.offered and name in state.withheld
        personal = (
            state.private is not None
            and name != "data"
            and (name in state.personal or any(word in state.private for word in text.split(",")))
        )
        (hidden if waiting or personal or len(text) > _LONGEST else shown)[name] = text
    return shown, hidden


def only_slid(before: dict[str, str], after: dict[str, str]) -> bool:
    return {name for name, _ in before.items() ^ after.items()} <= _state().sliders


def complaints(finished: bool, page: str) -> list[str]:
    """What was wrong with the link. Once the page is `finished`, what is unclaimed is unknown."""
    state = _state()
    if state.page not in (None, page):  # they stay for as long as the link's page does
        state.refused = []
    state.page, state.whole = page, False
    if finished:
        state.refused += state.offered
        state.offered = {}
    if not state.refused:
        return []
    remark = f"The link's {quoted(dict.fromkeys(state.refused))} could not be used here"
    return [f"{remark}, so the page shows its defaults instead."]


def current(path: str) -> str | None:
    """The link to the page as it stands, or None if it shows the user's own data."""
    if private():
        return None
    here = urlsplit(st.context.url or "http://localhost:8501")
    base = here.path.rstrip("/").removesuffix(f"/{path}")
    query = urlencode(_state().settings, safe=",")
    return f"{here.scheme}://{here.netloc}{base}/{path}" + (f"?{query}" if query else "")
