"""Drawing what every page draws: its title, its answer, notes, refusals, figures and tables."""

import mimetypes
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

import pandas as pd
import streamlit as st

from core import InputError
from core.analyses.common.tables import html_table
from core.figures.base import explained, magnified
from core.notes import Note, Remedy
from core.results import Verdict
from core.tables.preparation import Step
from core.tables.selection import ROLES
from core.text.safe_csv import to_csv
from core.text.wording import listing
from pages.state import session, tabs
from pages.state.internals import Halt

from . import controls
from .chart import component
from .safe_text import text

EXCLUDING = "On every page. Undo in the sidebar brings them back."
STEP_REFUSED = "That step could not be taken. {}"
_PREPARING = "On every page. The Data page lists the steps, and lets you undo them."
_MOST_ROWS_SHOWN = 5_000
_Button = tuple[str, Callable[[], None], str | None]  # its label, its action and its help


def halt() -> NoReturn:
    raise Halt


def title(question: str) -> None:
    st.title(question, anchor=False)


def verdict(answer: Verdict, key: str = "main") -> None:
    """The page's answer: a plain sentence, then its numbers."""
    with st.container(key=f"verdict-{answer.tone}-{key}"):
        st.markdown(unbroken(f"**{text(answer.headline)}**\n\n{text(answer.detail)}"))


def unbroken(sentences: str) -> str:
    """A line must not end inside "p = 0.01"."""
    return re.sub(r"(?<=\bp) (\S{1,3}) (?=\d)", "\xa0\\1\xa0", sentences)


def notes(remarks: Iterable[str]) -> None:
    """A note's severity sets its icon, and its remedy becomes a button."""
    lines: list[str] = []
    offered: list[Remedy] = []
    for remark in dict.fromkeys(remarks):
        if remark in tabs.run().warnings_shown:
            continue
        warns = isinstance(remark, Note) and remark.severity == "caution"
        lines.append(
            f"{':orange[:material/warning:]' if warns else ':material/info:'} {text(remark)}"
        )
        if isinstance(remark, Note):
            offered += remark.remedies
    if lines:
        st.caption("  \n".join(lines))
    remedies(offered)


def remedies(offered: Iterable[Remedy]) -> None:
    _buttons([_button(remedy) for remedy in dict.fromkeys(offered)])


def warning(note: Note) -> None:
    """A note that must be read before the answer. It is said once on a page."""
    shown = tabs.run().warnings_shown
    if note in shown:
        return
    shown.add(note)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[:material/warning:] {text(note)}", width="stretch")
        for place, (label, act, help) in enumerate(map(_button, note.remedies)):
            key = f"warning:{note.code}{place or ''}"
            st.button(text(label), key, help, act, type="secondary" if place else "primary")


def refusal(place: str) -> None:
    """What `session.refusal_kept` has for this place."""
    if reason := tabs.visit().remarks.pop(place, ""):
        st.error(text(reason), icon=":material/error:")


def problem(error: InputError) -> None:
    """A refusal, with a button for each of its remedies and each variable that could go."""
    buttons = [_button(remedy) for remedy in error.remedies]
    if str(error) in tabs.run().warnings_shown:
        return
    if error.remedies and error.remedies[0].action == "prepare":  # nothing is wrong with the data
        place = tabs.run().remedies_shown
        verdict(Verdict(f"{error.remedies[0].label}?", str(error), "caution"), f"offer-{place}")
    else:
        st.error(text(error), icon=":material/error:")
    if len(session.current().selection.columns) > 1:
        shown = [name for name in error.columns if session.variable_named(name)]
        buttons += [
            (f"Drop {session.variable_named(it)}", partial(session.drop_variables, [it]), None)
            for it in shown[:6]
        ]
    _buttons(buttons)


def _button(remedy: Remedy) -> _Button:
    if remedy.action == "exclude":
        rows = remedy.values
        label = f"Exclude row {rows[0]}" if len(rows) == 1 else f"Exclude these {len(rows):,} rows"
        return label, partial(session.exclude_rows, rows), EXCLUDING
    if remedy.action == "drop":
        names = remedy.values
        label = f"Drop {names[0]}" if len(names) == 1 else f"Drop these {len(names):,} variables"
        return label, partial(session.drop_variables, names), None
    if remedy.action == "prepare":
        return remedy.label, partial(_prepare, *remedy.values), _PREPARING
    name, value = remedy.values
    if name in (*ROLES, "columns", "second_group"):
        return remedy.label, partial(session.change, **{name: value}), None
    value = list(value) if isinstance(value, tuple) else value  # a remedy must be hashable
    return remedy.label, partial(controls.put, name, value), None


def _prepare(step: Step, *roles: tuple[str, str]) -> None:
    if session.current().table.steps[-1:] != (step,):  # or it is a double click
        with session.refusal_kept(STEP_REFUSED):
            session.add_step(step)
            session.change(**dict(roles))


def _buttons(buttons: Sequence[_Button]) -> None:
    if not buttons:
        return
    place = tabs.run().remedies_shown = tabs.run().remedies_shown + 1
    with st.container(horizontal=True):
        for label, act, help in {button[0]: button for button in buttons}.values():
            st.button(text(label), key=f"remedy:{place}:{label}", help=help, on_click=act)


def refusals(errors: Mapping[str, InputError]) -> None:
    """Methods that are unavailable, by their labels. Those with one reason share a message."""
    by_reason: dict[str, list[str]] = {}
    for label, error in errors.items():
        by_reason.setdefault(str(error), []).append(label)
    for labels in by_reason.values():
        problem(errors[labels[0]].after(f"Unavailable: {listing(labels)}. "))


def unavailable(error: InputError) -> None:
    """A refusal that concerns only a part of the page."""
    st.info(f"Not available here. {text(error)}", icon=":material/block:")


def figure(drawn: Any, name: str, picking: component.Picking | None = None) -> None:
    """`name` says what it shows: it names the saved picture, and must be unique on the page."""
    spec = drawn.to_dict()
    if source := tabs.run().analysed:
        spec = explained(spec, source.meanings)
    if tabs.run().presenting:
        spec = magnified(spec, 1.5)
    component.draw(spec, name, f"figure-{_slug(name)}", picking)


def figures(drawn: Sequence[Any], names: Sequence[str]) -> None:
    """Side by side, or on a narrow screen one below the other."""
    for column, one, name in zip(st.columns(max(len(drawn), 1)), drawn, names, strict=False):
        with column:
            figure(one, name)


def table(frame: pd.DataFrame, name: str, *, with_csv: bool = True, **more: Any) -> None:
    """A table with its CSV. Numbers show five digits, unless `column_config` says otherwise."""
    shown = frame.head(_MOST_ROWS_SHOWN)
    formats = {
        column: st.column_config.NumberColumn(format="%.5g")
        for column, dtype in shown.dtypes.items()
        if dtype.kind == "f"
    }
    more["column_config"] = formats | more.get("column_config", {})
    st.dataframe(shown, hide_index=True, placeholder="", alt=name, **more)
    if len(shown) < len(frame):
        st.caption(f"The first {len(shown):,} of {len(frame):,} rows. The CSV has them all.")
    if with_csv:
        csv_button(frame, name)


def text_table(shown: pd.DataFrame, name: str, exact: pd.DataFrame | None = None) -> None:
    """A small table of text, which draws much faster than `table`. Its CSV holds `exact`."""
    st.html(html_table(shown, name))
    if exact is not None:
        csv_button(exact, name)


def csv_button(frame: pd.DataFrame, name: str) -> None:
    help = f"Download this table: {name}."
    download("CSV", lambda: to_csv(frame), f"{_slug(name)}.csv", help=help)


def download(
    label: str, content: Callable[[], bytes | str], file: str, icon: str = "download", **more: Any
) -> None:
    """The content is made only when the button is clicked. `file` must be unique on the page."""
    more = {"type": "tertiary", "help": f"Download {text(file)}."} | more
    more |= {"key": f"download-{_slug(file)}", "on_click": "ignore", "icon": f":material/{icon}:"}
    st.download_button(label, content, file, mimetypes.guess_type(file)[0], **more)


def fold(label: str, icon: str = "functions") -> Any:
    """A folded part. Draw into it only `if fold.open`, so that it costs nothing while closed."""
    return st.expander(
        label, icon=f":material/{icon}:", key=f"fold-{_slug(label)}", on_change="rerun"
    )


def how_it_works(markdown: str) -> None:
    explanation = fold("How it works")
    if explanation.open:
        explanation.markdown(markdown)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"about {max(1, round(seconds))} s"
    if seconds < 5_400:
        return f"about {round(seconds / 60)} min"
    return f"about {seconds / 3_600:,.0f} hours"


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")
