"""Asking what to test: a point, or pairs of columns."""

from collections.abc import Mapping, Sequence

import streamlit as st

from core.figures.analysis.centres import plain_scene
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.projections import View
from core.inference.one_sample.pairing import Pair, suggested_pairs
from core.samples.cloud import Cloud
from core.text.wording import counted, listing, shortened
from pages.state import session
from pages.widgets import controls, jobs, show
from pages.widgets.sidebar import Choices


def null_point(cloud: Cloud, paired: bool, known: Mapping[str, float]) -> str:
    """As typed. It starts empty, unless an example has a `known` value for every variable."""
    usual = [known[name] for name in cloud.columns] if known.keys() >= set(cloud.columns) else []
    return controls.line(
        "null",
        "Expected difference" if paired else "Point to test",
        ", ".join(map(str, usual)),
        help=f"The null point: one number for each of {show.text(listing(cloud.columns, 12))}. "
        "A single 0 stands for all of them.",
        about=cloud.columns,
        placeholder="0" if paired else counted(cloud.d, "number"),
    ).strip()


def invitation(choices: Choices, minus: Sequence[str]) -> None:
    """In place of the verdict: what is still needed, and the pairs that the names suggest."""
    columns = choices.cloud.columns
    names = listing(map(shortened, columns))
    text = f"Type the point that you expect the centre to be at, with a number for {names}."
    if len(columns) > 1:
        text += " Or, if each subject was measured twice, choose the columns to subtract."
    if minus:
        text = (
            f"Pairs need as many columns on each side, and you subtract {len(minus):,} of the "
            f"{counted(len(columns), 'variable')}. Subtract half of them, and remove any variable "
            "without a partner in the sidebar."
        )
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**What should these data be compared with?**  \n{show.text(text)}")
        if pairs := suggested_pairs(columns):
            _offer(choices, pairs)
    show.notes(choices.sample.notes)


def _offer(choices: Choices, pairs: list[Pair]) -> None:
    used = {name for pair in pairs for name in pair}
    column_of = dict(zip(choices.cloud.columns, choices.sample.selection.columns, strict=True))
    text = f"The names suggest {listing(f'{shortened(a)} − {shortened(b)}' for a, b in pairs)}."
    if others := [shortened(name) for name in column_of if name not in used]:
        text += f" This takes {listing(others)} out of the variables."

    def use() -> None:
        session.change(columns=tuple(column_of[name] for name in column_of if name in used))
        controls.put("minus", [earlier for _, earlier in pairs])

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Test these pairs", type="primary", on_click=use)
        st.markdown(show.text(text))


def picture(choices: Choices, view: View) -> None:
    title = "The rows" + (", in two of the variables" if choices.cloud.d > 2 else "")
    drawn = jobs.remembered(
        ("untested rows", choices.sample.key, view),
        lambda: cloud_figure(plain_scene(choices.cloud, 2_000), view, title, height=385),
    )
    show.figure(drawn, "The rows")
