"""Links that reopen a page with its settings.

A link's parameters are offered when the browser arrives by it. Each control then claims its own,
and records its present value for the next link. So every control is in it, and none is listed.
"""

from collections.abc import Callable
from typing import TypeVar
from urllib.parse import urlencode, urlsplit

import streamlit as st

from core.text.wording import quoted

from . import tabs
from .records import Link

T = TypeVar("T")
_LONGEST = 4_000
_MOST = 100


def _link() -> Link:
    return tabs.visit().link


def arrive(
    given: dict[str, str], withheld: dict[str, str] | None = None, whole: bool = False
) -> None:
    offered = {name[:40]: text for name, text in list(given.items())[:_MOST]}
    tabs.visit().link = Link(offered | (withheld or {}), withheld or {}, whole, bare=not given)


def offer(settings: dict[str, str]) -> None:
    """Set controls as if a link had brought these values. Each takes its own when next drawn."""
    _link().offered.update(settings)


def offered(name: str) -> bool:
    return name in _link().offered


def peek(name: str) -> str | None:
    return _link().offered.get(name)


def withdraw(name: str) -> None:
    _link().offered.pop(name, None)
    _link().settled.add(name)


def arriving(name: str) -> bool:
    """True once, if the link must replace what the tab has kept under this name."""
    link = _link()
    first = link.whole and name not in link.settled
    link.settled.add(name)
    return first


def resets(name: str) -> bool:
    """True once, if the link says by its silence that this setting is at its default."""
    return arriving(name) and not offered(name)


def claim(name: str, parse: Callable[[str], T], default: T) -> T:
    """The link's value for a control. `parse` raises ValueError or LookupError to refuse it."""
    text = _link().offered.pop(name, None)
    if text is None:
        return default
    try:
        if len(text) <= _LONGEST or name in _link().withheld:
            return parse(text)
    except (ValueError, LookupError, OverflowError):
        pass
    refuse(name)
    return default


def refuse(name: str) -> None:
    _link().refused.append(name)


def record(name: str, text: str | None, *, personal: bool = False, slider: bool = False) -> None:
    """Put a setting in the next link; None for one at its default.

    A `personal` one may hold a name or a value from the table.
    """
    run = tabs.run()
    if text is None:
        run.settings.pop(name, None)
    else:
        run.settings[name] = text
    if personal:
        run.personal.add(name)
    if slider:
        run.sliders.add(name)


def parted() -> tuple[dict[str, str], dict[str, str]]:
    """The settings that an address may show, and those that are personal or too long for one."""
    link, run, shown, hidden = _link(), tabs.run(), dict[str, str](), dict[str, str]()
    # What is still offered belongs to controls that wait for a result.
    for name, text in (run.settings | link.offered).items():
        waiting = name in link.offered and name in link.withheld
        personal = run.private and name in run.personal
        (hidden if waiting or personal or len(text) > _LONGEST else shown)[name] = text
    return shown, hidden


def only_slid(before: dict[str, str], after: dict[str, str]) -> bool:
    return {name for name, _ in before.items() ^ after.items()} <= tabs.run().sliders


def complaints(finished: bool, page: str) -> list[str]:
    """What was wrong with the link. Once the page is `finished`, what is unclaimed is unknown."""
    link = _link()
    if link.page not in (None, page):  # they stay for as long as the link's page does
        link.refused = []
    link.page, link.whole = page, False
    if finished:
        link.refused += link.offered
        link.offered = {}
    if not link.refused:
        return []
    remark = f"The link's {quoted(dict.fromkeys(link.refused))} could not be used here"
    return [f"{remark}, so the page shows its defaults instead."]


def current(path: str) -> str | None:
    """The link to the page as it stands, or None if it shows the user's own data."""
    if tabs.run().private:
        return None
    here = urlsplit(st.context.url or "http://localhost:8501")
    base = here.path.rstrip("/").removesuffix(f"/{path}")
    query = urlencode(tabs.run().settings, safe=",")
    return f"{here.scheme}://{here.netloc}{base}/{path}" + (f"?{query}" if query else "")
