"""Presenting mode: a Learn page by itself, in large type."""

from pathlib import Path

import streamlit as st

from pages.state import tabs
from pages.widgets import canvas

_STYLE, _KEYS = (
    Path(__file__).with_suffix(kind).read_text(encoding="utf-8") for kind in (".css", ".js")
)


def offer() -> None:
    on = tabs.run().presenting = bool(canvas.held("present", 0, 1))
    with st.container(key="presenting", width="content"):
        st.button(
            "Leave (Esc)" if on else "Present",
            on_click=canvas.hold,
            args=("present", 1 - on),
            type="tertiary",
            icon=":material/fullscreen_exit:" if on else ":material/slideshow:",
            help=None if on else "For a projector. The arrow keys step, and the space bar plays.",
        )
        if on:
            st.html(f"<style>{_STYLE}</style>")
    if on:
        with st.container(key="unseen-presenting"):
            st.html(f"<script>{_KEYS}</script>", unsafe_allow_javascript=True)
