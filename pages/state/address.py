"""The address follows the choices, and sets them again after a reload, Back or Forward.

Choices that name the user's own data stay on the server. The address has a random tag for them,
which means nothing to any other tab.
"""

import secrets
from contextlib import suppress

import streamlit as st

from core import InputError
from core.tables.preparation import prepare

from . import internals, links, session, tabs
from .records import Published, Withheld

_TAG = "choices"
_ENTRY = "history"  # tells shell/tab.js whether to add an entry, and of which page; never shown
_MOST_TAGS = 200


def follow(page: str) -> None:
    """Offer the address's settings to the controls, if the browser has just come by it."""
    visit, kept = tabs.visit(), tabs.kept()
    known = visit.page is not None
    if known and not internals.went_back():
        if visit.page != page and table_is_missing():
            links.arrive({})
    else:
        given = {name: text for name, text in st.query_params.items() if name != _ENTRY}
        withheld = kept.tags.get(given.pop(_TAG, ""), Withheld({}))
        # A new page's address is bare until its first run ends, so a reload then resets nothing.
        whole = known or (kept.begun and bool(given or not tabs.reloaded()))
        if withheld.slot is not None:
            given["data"] = withheld.slot
        links.arrive(given, withheld.settings, whole=whole)
        _select(withheld)
        visit.published = None
    if visit.page != page:
        visit.pages_visited += 1
        visit.controls_arrived = set()  # the browser draws a new page's controls at their defaults
    visit.page = page


def _select(withheld: Withheld) -> None:
    if withheld.slot not in session.slots() or not (withheld.table_keys and withheld.selection):
        return
    links.withdraw("selection")
    source, (as_read, prepared) = session.source_in(withheld.slot), withheld.table_keys
    if source.table.key == prepared:
        source.selection = withheld.selection
    elif source.table.original.key == as_read:  # or it has since been read in another way
        with suppress(InputError):  # no room for it now
            table = prepare(source.table.original, withheld.steps)
            session.set_table(withheld.slot, table, withheld.selection)


def table_is_missing() -> bool:
    """The address is of the user's own table, and this tab does not have it."""
    slot = links.peek("data") or ""
    return session.is_own(slot) and slot not in session.slots()


def publish() -> None:
    """Make the address say what the page shows. Only a choice adds an entry to the history."""
    visit, (shown, hidden) = tabs.visit(), links.parted()
    withheld = Withheld(hidden)
    if tabs.run().private:
        source = session.current()
        keys, steps = (source.table.original.key, source.table.key), source.table.steps
        withheld = Withheld(hidden, session.current_slot(), keys, steps, source.selection)
    now = Published(visit.page or "", shown | hidden, (withheld.table_keys, withheld.selection))
    before = visit.published
    if withheld != Withheld({}):
        shown[_TAG] = _tag(withheld)
    if before == now and {k: v for k, v in st.query_params.items() if k != _ENTRY} == shown:
        return
    chose = False
    if before is not None and before.page == now.page:
        slid = links.only_slid(before.settings, now.settings)
        chose = before.data != now.data or not slid
    st.query_params.from_dict(shown | {_ENTRY: f"{'add' if chose else 'replace'}.{now.page}"})
    visit.published = now


def _tag(withheld: Withheld) -> str:
    tags = tabs.kept().tags
    tag = next((tag for tag, known in tags.items() if known == withheld), secrets.token_hex(4))
    tags.pop(tag, None)
    tags[tag] = withheld
    if len(tags) > _MOST_TAGS:
        del tags[next(iter(tags))]
    return tag
