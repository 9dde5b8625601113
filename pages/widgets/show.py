"""Drawing what every page draws: its title, its answer, notes, refusals, figures and tables."""

import mimetypes
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn

import pandas as pd
import streamlit as st
from streamlit.runtime.scriptrunner import StopException

from core import InputError
from core.answers.tables import html_table
from core.results import Verdict
from core.tables.sample import UnusableCells
from core.text.safe_csv import to_csv
from core.text.wording import listing
from pages.state import session

from .safe_text import text

EXCLUDING = "On every page. The Data page lists excluded rows, and lets you bring them back."
FIGURE_FORMATS = ("png", "svg")
_MOST_ROWS_SHOWN = 5_000


class Halt(StopException):
    """Ends the page but, unlike `st.stop`, lets its frame finish."""


def halt() -> NoReturn:
    raise Halt


def title(question: str) -> None:
    st.title(question, anchor=False)


def verdict(answer: Verdict, key: str = "main") -> None:
    """The page's answer: a plain sentence, then its numbers."""
    with st.container(key=f"verdict-{answer.tone}-{key}"):
        st.markdown(f"**{text(answer.headline)}**\n\n{text(answer.detail)}")


def notes(remarks: Iterable[str]) -> None:
    lines = [f":material/info: {text(remark)}" for remark in dict.fromkeys(remarks)]
    if lines:
        st.caption("  \n".join(lines))


def problem(error: InputError) -> None:
    """A refusal. Where its remedy is to exclude rows or drop a variable, a button does that."""
    st.error(text(error), icon=":material/error:")
    names = [name for name in map(session.variable_named, error.columns) if name]
    if names and len(session.current().selection.columns) < 2:
        names = []
    rows = error.rows if isinstance(error, UnusableCells) else ()
    if not (names or rows):
        return
    place = st.session_state["problems shown"] = st.session_state.get("problems shown", 0) + 1
    with st.container(horizontal=True):
        if rows:
            st.button(
                f"Exclude row {rows[0]}" if len(rows) == 1 else f"Exclude these {len(rows):,} rows",
                key=f"exclude:{place}",
                help=EXCLUDING,
                on_click=session.exclude_rows,
                args=(rows,),
            )
        for name in names[:6]:
            st.button(
                f"Drop {text(name)}",
                key=f"drop:{place}:{name}",
                on_click=session.drop_variable,
                args=(name,),
            )


def refusals(errors: Mapping[str, InputError]) -> None:
    """Methods that are unavailable, by their labels. Those with one reason share a message."""
    by_reason: dict[str, list[str]] = {}
    for label, error in errors.items():
        by_reason.setdefault(str(error), []).append(label)
    for reason, labels in by_reason.items():
        columns = errors[labels[0]].columns
        problem(InputError(f"Unavailable: {listing(labels)}. {reason}", columns=columns))


def unavailable(error: InputError) -> None:
    """A refusal that concerns only a part of the page."""
    st.info(f"Not available here. {text(error)}", icon=":material/block:")


def figure(drawn: Any, name: str, **more: Any) -> None:
    """`name` says what it shows: it names the saved picture, and must be unique on the page."""
    slug = _slug(name)
    picture = {"format": st.session_state.get("figure format", "png"), "filename": slug, "scale": 3}
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "toImageButtonOptions": picture,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
    }
    st.plotly_chart(drawn, theme=None, key=f"figure-{slug}", config=config, alt=name, **more)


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
