"""Controls that keep their value across pages, and that links can set.

`name` is the control's parameter in a link, so it must not change. Controls with one name and label
share their value. Until the user chooses, a control follows its default.

One rule carries choices. On an analysis page a choice belongs to the table, whatever steps,
exclusions and roles follow, and to no other table. It is kept by name until the user changes it.
While a name is not on offer, that part is set aside, and the page says so. On the other pages a
choice belongs to the tab, unless it is `of_table`.

With the user's own data, the address shows no typed text, and of the table's choices only those
that are `public`.
"""

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from core.text.typed_lists import format_names, parse_names
from core.text.wording import own_part, quoted, shared_starts
from pages.state import internals, links, session, tabs
from pages.state.records import Choice

from .safe_text import text as safe

T = TypeVar("T")
Number = TypeVar("Number", int, float)
Menu = Sequence[T] | Mapping[T, Any]  # each option's name, or a record with that as its `label`
_MENU_ROOM = 16  # characters, in the narrowest menu
_LOGARITHM = re.compile(r"\blog\(|[()]")  # with all brackets, since a name may have its own


def end_run() -> None:
    """Streamlit sends a value to the browser once, and loses it if that run is cut short. So it is
    set again in every run until one has finished."""
    tabs.visit().controls_arrived = tabs.run().controls_drawn


def put(name: str, value: Any) -> None:
    """Set a control, from a callback or before it is drawn."""
    st.session_state[f"put:{name}"] = value


def amend(name: str, label: str, default: T, change: Callable[[T], T]) -> None:
    """`put` for a control of several widgets, whose clicks may overtake the redraw."""
    held = session.current().choices.get((name, label), Choice(default))
    put(name, change(st.session_state.get(f"put:{name}", held.value)))


def give_up(name: str, label: str, taken: Collection[str]) -> None:
    """Back to the default, if the user has since given this column to another of the controls."""
    choices = session.current().choices
    if (held := choices.get((name, label))) and held.value in taken:
        del choices[name, label]


def control(
    name: str,
    label: str,
    default: T,
    widget: Callable[..., Any] = lambda **_: None,
    *,
    carry: Callable[[Any], Any],
    parse: Callable[[str], Any],
    write: Callable[[Any], str],
    parts: Callable[[Any], Iterable[str]] = lambda value: [str(value)],
    about: Hashable = None,
    of_table: bool | None = None,
    public: bool | None = None,
    slider: bool = False,
) -> T:
    """`carry` gives as much of a value as applies now, or None. `parts` names what it holds.

    Without a `widget`, the caller draws some of its own, which change the value with `put`.
    """

    def checked(text: str) -> Any:
        if carry(parsed := parse(text)) != parsed:
            raise ValueError(text)
        return parsed

    state, run, key = st.session_state, tabs.run(), (name, label)
    source = tabs.kept().sources.get(session.current_slot())
    if of_table is None:
        of_table = run.analysed is not None
    choices = source.choices if source and of_table else tabs.kept().choices

    def applying() -> Any:
        held = choices.get(key)
        return carry(held.value) if held and held.about == about else None

    def choose(value: Any) -> None:
        choices[key] = Choice(value, about)

    if links.resets(name) and applying() not in (None, default):
        del choices[key]
    given = source.waiting.pop(name, None) if source else None
    given = links.claim(name, checked, state.pop(f"put:{name}", given))
    if given is not None and carry(given) == given != applying():
        choose(given)
    wanted = applying()
    if of_table and key in choices:
        _say_what_is_set_aside(label, choices[key], [] if wanted is None else list(parts(wanted)))
    if wanted is None:
        wanted = default

    showing(partial(widget, persist_state="session"), name, wanted, choose)
    text = None if wanted == default else write(wanted)
    links.record(name, text, personal=of_table if public is None else not public, slider=slider)
    return wanted


def showing(widget: Callable[..., Any], key: str, value: Any, store: Callable[[Any], None]) -> None:
    """Draws it with this value. Only a change that the user made to that is stored."""
    state, arrived = st.session_state, tabs.visit().controls_arrived
    if key not in state or state[key] != value or type(state[key]) is not type(value):
        arrived.discard(key)
    if key not in arrived:
        internals.set_widget(key, value)
    tabs.run().controls_drawn.add(key)
    edition = internals.edition(key)

    def changed() -> None:
        if edition == internals.edition(key):  # or else the browser sent what it showed before
            store(state[key])

    widget(key=key, on_change=changed)


def _say_what_is_set_aside(label: str, held: Choice, used: list[str]) -> None:
    """Only on a page that once used it: others may never have offered it."""
    page, still = tabs.visit().page or "", set(map(_unlogged, used))
    if gone := [part for part in held.shown.get(page, ()) if part and _unlogged(part) not in still]:
        remark = f"{label}: your choice of {quoted(gone)} does not apply now, and is set aside."
        tabs.run().set_aside[remark] = partial(held.shown.pop, page, None)
    else:
        held.shown[page] = used


def _unlogged(option: object) -> str:
    return _LOGARITHM.sub("", str(option))


def _among(options: Sequence[T], chosen: Iterable[Any]) -> list[T]:
    """The chosen ones that are on offer. A variable is the same one with or without logarithms."""
    chosen = list(chosen)
    by_name = {} if all(it in options for it in chosen) else {_unlogged(it): it for it in options}
    found = (it if it in options else by_name.get(_unlogged(it)) for it in chosen)
    return list(dict.fromkeys(it for it in found if it is not None))


def readable(options: Sequence[T], format: Callable[[T], str]) -> Callable[[T], str]:
    """A menu cuts off the end of a name, so one that begins like another leads with its own part.
    The whole name follows, for searching and hovering."""
    shared = shared_starts(it for it in options if isinstance(it, str) and len(it) > _MENU_ROOM)

    def shown(option: T) -> str:
        text = format(option)
        if shared.get(text, 0) < _MENU_ROOM - 4:
            return text
        return f"…{own_part(text, shared[text])} · {text}"

    return shown


def _named(menu: Menu[T]) -> tuple[list[T], Callable[[T], str]]:
    if isinstance(menu, Mapping):
        return list(menu), lambda option: str(getattr(menu[option], "label", menu[option]))
    return list(menu), str


def choice(
    name: str,
    label: str,
    menu: Menu[T],
    default: T | None = None,
    *,
    help: str,
    segments: bool = False,
    of_table: bool | None = None,
    public: bool | None = None,
    **more: Any,
) -> T:
    """One option, in a menu or as `segments`."""
    options, format = _named(menu)
    draw: Callable[..., Any] = partial(st.selectbox, format_func=readable(options, format))
    if segments:
        draw = partial(st.segmented_control, format_func=lambda it: safe(format(it)))
        more |= {"required": True, "wrap": True}
    by_text = {str(option): option for option in options}
    first = options[0] if default is None or default not in options else default
    return control(
        name,
        label,
        first,
        partial(draw, label, options, help=help, **more),
        carry=lambda chosen: next(iter(_among(options, [chosen])), None),
        parse=by_text.__getitem__,
        write=str,
        parts=lambda chosen: [format(chosen)],
        of_table=of_table,
        public=public,
    )


def section(name: str, sections: dict[str, str]) -> str:
    """Which part of a page to show, from {key: title}. Unlike tabs, only that part is computed."""
    return choice(
        name,
        "Show",
        sections,
        help="The part of this page to show.",
        segments=True,
        of_table=False,
        label_visibility="collapsed",
    )


def heading(name: str, parts: Mapping[str, tuple[str, str, T]]) -> tuple[str, T]:
    """The page's title, and beside it the choice of a part, from {key: (label, title, content)}."""
    with st.container(horizontal=True, horizontal_alignment="distribute", key="heading"):
        place = st.container(width="content")
        key = section(name, {key: label for key, (label, _, _) in parts.items()})
        _, title, content = parts[key]
        place.title(title, anchor=False)
    return key, content


def several(
    name: str,
    label: str,
    menu: Menu[T],
    default: Sequence[T],
    *,
    help: str,
    of_table: bool | None = None,
    public: bool | None = None,
    **more: Any,
) -> list[T]:
    options, format = _named(menu)
    by_text = {str(option): option for option in options}
    most, shown = more.get("max_selections") or len(options), readable(options, format)
    return control(
        name,
        label,
        list(default),
        partial(st.multiselect, label, options, format_func=shown, help=help, **more),
        carry=lambda chosen: (_among(options, chosen)[:most] or None) if chosen else [],
        parse=lambda text: [by_text[word] for word in parse_names(text)],
        write=format_names,
        parts=partial(map, format),
        of_table=of_table,
        public=public,
    )


def number(
    name: str,
    label: str,
    default: Number,
    least: Number,
    most: Number,
    *,
    help: str,
    slider: bool = False,
    **more: Any,
) -> Number:
    """A whole number if `default` is one."""
    kind = type(default)
    draw: Callable[..., Any] = st.slider if slider and least < most else st.number_input
    return control(
        name,
        label,
        default,
        partial(draw, label, least, most, help=help, **more),
        carry=lambda x: x if type(x) is kind and math.isfinite(x) and least <= x <= most else None,
        parse=kind,
        write=repr,
        public=True,
        slider=slider,
    )


def switch(name: str, label: str, default: bool = False, *, help: str, **more: Any) -> bool:
    return control(
        name,
        label,
        default,
        partial(st.toggle, label, help=help, **more),
        carry=bool,
        parse={"0": False, "1": True}.__getitem__,
        write=lambda on: str(int(on)),
        public=True,
    )


def line(
    name: str, label: str, default: str, *, help: str, about: Hashable = None, **more: Any
) -> str:
    """A line of text. If it has a number for each of some variables, it is `about` those, and is
    set aside while there are others."""
    return control(
        name,
        label,
        default,
        partial(st.text_input, label, help=help, **more),
        carry=str,
        parse=str,
        write=str,
        about=about,
        public=False,
    )


def bound(
    widget: Callable[..., Any],
    key: str,
    value: Any,
    store: Callable[[Any], None],
    *arguments: Any,
    **more: Any,
) -> None:
    """A widget that only shows and changes a value that is kept elsewhere."""
    # In every run: a value that is sent only once is lost if a rerun overtakes its message.
    st.session_state[key] = value
    if widget in (st.selectbox, st.multiselect):
        more["format_func"] = readable(arguments[1], more.get("format_func", str))
    widget(*arguments, key=key, on_change=lambda: store(st.session_state[key]), **more)
