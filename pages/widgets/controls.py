"""Controls that keep their value across pages, and that links can set.

`name` is the control's parameter in a link, so it must not change; controls with one name share
their value. With a `scope`, such as the data's key, the value holds only while that stays the same.
With the user's own data, the address never shows a scoped value or typed text.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from core.methods import Method, MethodTable, Option
from core.runtime.limits import limits
from core.text.typed_lists import format_names, parse_names
from core.text.wording import own_part, shared_starts
from pages.state import links, session

from .safe_text import text as safe

T = TypeVar("T")
Number = TypeVar("Number", int, float)
_MENU_ROOM = 16  # characters, in the narrowest menu


@dataclass
class _Sent:
    """Streamlit sends a value to the browser once, and loses it if that run is cut short. So it is
    set again in every run until one has finished."""

    drawn: set[str] = field(default_factory=set)
    arrived: set[str] = field(default_factory=set)


def _sent() -> _Sent:
    return st.session_state.setdefault("controls sent", _Sent())


def end_run() -> None:
    sent = _sent()
    sent.arrived, sent.drawn = sent.drawn, set()


def put(name: str, value: Any) -> None:
    """Set a control, from a callback or before it is drawn."""
    st.session_state[f"put:{name}"] = value


def put_for_table(name: str, value: Any) -> None:
    """Set a control when it is next drawn for the table in use, also after a reload."""
    session.choices(of_table=True)[f"put:{name}"] = value


def _control(
    name: str,
    default: Any,
    valid: Callable[[Any], bool],
    parse: Callable[[str], Any],
    write: Callable[[Any], str],
    scope: str,
    widget: Callable[..., Any],
    *,
    typed: bool = False,
    slider: bool = False,
    shared: bool = False,
) -> Any:
    def checked(text: str) -> Any:
        if not valid(parsed := parse(text)):
            raise ValueError(text)
        return parsed

    state, sent = st.session_state, _sent()
    # A choice that this page does not offer is kept for those that do. Until there is a choice,
    # the control follows its default, which may differ from page to page.
    choice = f"chosen:{name}:{type(default).__name__}"
    chosen = session.choices(not shared and state.get("controls for table", False))
    chosen_in, held = chosen.get(choice, (None, None))
    wanted = held if chosen_in == scope else default
    if links.resets(name) and valid(wanted) and wanted != default:
        wanted = default
        del chosen[choice]
    given = links.offered(name)
    for waiting in (session.choices(of_table=True), state):
        if f"put:{name}" in waiting:
            wanted, given = waiting.pop(f"put:{name}"), True
    wanted = links.claim(name, checked, wanted)
    if not valid(wanted):
        wanted = default
    elif given:
        chosen[choice] = scope, wanted

    def touch() -> None:
        chosen[choice] = scope, state[name]

    if name not in state or state[name] != wanted or type(state[name]) is not type(wanted):
        sent.arrived.discard(name)
    if name not in sent.arrived:
        state[name] = wanted
    sent.drawn.add(name)
    widget(key=name, persist_state="session", on_change=touch)
    text = None if wanted == default else write(wanted)
    links.record(name, text, personal=typed or bool(scope), slider=slider)
    return wanted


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


def choice(
    name: str,
    label: str,
    options: Sequence[T],
    default: T | None = None,
    *,
    help: str,
    format: Callable[[T], str] = str,
    segments: bool = False,
    scope: str = "",
    shared: bool = False,
    **more: Any,
) -> T:
    """One of `options`, in a menu or as `segments`. A `shared` choice is one for all tables."""

    def widget(**common: Any) -> None:
        if segments:
            shown = lambda option: safe(format(option))  # noqa: E731
            st.segmented_control(
                label,
                options,
                format_func=shown,
                required=True,
                wrap=True,
                help=help,
                **common,
                **more,
            )
        else:
            st.selectbox(
                label, options, format_func=readable(options, format), help=help, **common, **more
            )

    by_text = {str(option): option for option in options}
    first = options[0] if default is None or default not in options else default
    return _control(
        name, first, options.__contains__, by_text.__getitem__, str, scope, widget, shared=shared
    )


def section(name: str, sections: dict[str, str]) -> str:
    """Which part of a page to show, from {key: title}. Unlike tabs, only that part is computed."""
    return choice(
        name,
        "Show",
        list(sections),
        help="The part of this page to show.",
        format=sections.__getitem__,
        segments=True,
        shared=True,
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
    options: Sequence[T],
    default: Sequence[T],
    *,
    help: str,
    format: Callable[[T], str] = str,
    scope: str = "",
    **more: Any,
) -> list[T]:
    by_text = {str(option): option for option in options}
    most = more.get("max_selections") or len(options)
    return _control(
        name,
        list(default),
        lambda chosen: len(set(chosen)) == len(chosen) <= most and set(chosen) <= set(options),
        lambda text: [by_text[word] for word in parse_names(text)],
        format_names,
        scope,
        lambda **common: st.multiselect(
            label, options, format_func=readable(options, format), help=help, **common, **more
        ),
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
    scope: str = "",
    **more: Any,
) -> Number:
    """A whole number if `default` is one."""
    kind = type(default)
    draw: Callable[..., Any] = st.slider if slider and least < most else st.number_input
    return _control(
        name,
        default,
        lambda given: type(given) is kind and math.isfinite(given) and least <= given <= most,
        kind,
        repr,
        scope,
        lambda **common: draw(label, least, most, help=help, **common, **more),
        slider=slider,
    )


def switch(name: str, label: str, default: bool = False, *, help: str, **more: Any) -> bool:
    return _control(
        name,
        default,
        lambda given: isinstance(given, bool),
        {"0": False, "1": True}.__getitem__,
        lambda on: str(int(on)),
        "",
        lambda **common: st.toggle(label, help=help, **common, **more),
    )


def line(name: str, label: str, default: str, *, help: str, scope: str = "", **more: Any) -> str:
    """A line of text."""
    return _control(
        name,
        default,
        lambda given: isinstance(given, str),
        str,
        str,
        scope,
        lambda **common: st.text_input(label, help=help, **common, **more),
        typed=True,
    )


def composite(
    name: str,
    default: T,
    draw: Callable[[T], None],
    *,
    valid: Callable[[T], bool],
    parse: Callable[[str], T],
    write: Callable[[T], str],
    scope: str = "",
) -> T:
    """One value behind several widgets. `draw` shows it, and its widgets change it with `put`."""
    value = _control(name, default, valid, parse, write, scope, lambda **common: None)
    draw(value)
    return value


def described(records: Iterable[Method]) -> str:
    """For a menu's help: what each method is."""
    return "\n".join(f"- **{record.label}**: {record.summary}" for record in records)


def method(
    name: str, label: str, table: MethodTable[Any], default: str | None = None, **more: Any
) -> Any:
    """A record from a method table."""
    more |= {"help": described(table), "format": lambda key: table[key].label}
    return table[choice(name, label, table.keys(), default, **more)]


def methods(
    name: str, label: str, table: MethodTable[Any], default: Sequence[str], **more: Any
) -> list[str]:
    """The keys of several records from a method table."""
    more |= {"help": described(table), "format": lambda key: table[key].label}
    return several(name, label, table.keys(), default, **more)


def method_options(
    record: Method, only: Sequence[str] | None = None, **more: Any
) -> dict[str, Any]:
    """A control for each of a method's options that has a simple default."""
    shown = [
        option
        for option in record.options
        if not option.numerical and option.default is not None
        if only is None or option.name in only
    ]
    return {option.name: _option(f"{record.key}.{option.name}", option, **more) for option in shown}


def _option(name: str, option: Option, **more: Any) -> Any:
    if option.choices:
        return choice(
            name,
            option.label,
            option.choices,
            option.default,
            format=str.capitalize,
            help=option.help,
            **more,
        )
    if option.kind is int:
        bounds = int(option.least), int(option.most or 1_000_000)
        return number(name, option.label, option.default, *bounds, help=option.help, **more)
    low, high = option.least + 0.01, (option.most or 1e6) - 0.01
    return number(name, option.label, option.default, low, high, help=option.help, **more)


def seed() -> int:
    return number(
        "seed",
        "Seed",
        0,
        0,
        2**31 - 1,
        help="The same seed gives the same result here, in the command and in the library.",
    )


def resamples(label: str = "Permutations") -> int:
    return number(
        "resamples",
        label,
        9999,
        0,
        limits().resamples,
        step=1000,
        help="More give a more precise p-value. With 0, only the large-sample p-value is given.",
    )


def bootstrap() -> dict[str, Any]:
    """The settings behind an estimate's standard errors."""
    count = number(
        "bootstrap",
        "Bootstrap resamples",
        0,
        0,
        limits().resamples,
        step=100,
        help="For the standard errors. With 0 they come from a formula, where there is one.",
    )
    return {"n_bootstrap": count, "seed": seed()}
