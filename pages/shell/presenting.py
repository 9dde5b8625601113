"""Presenting mode: a Learn page by itself, in large type. The canvas has the keys."""

from pathlib import Path

import streamlit as st

from pages.state import tabs
from pages.widgets import canvas

_STYLE = f"<style>{(Path(__file__).parent / 'presenting.css').read_text(encoding='utf-8')}</style>"


def offer() -> None:
    on = tabs.run().presenting = bool(canvas.held("present", 0, 1))
    with st.container(key="presenting", width="content"):
        st.button(
            "Leave" if on else "Present",
            on_click=canvas.hold,
            args=("present", 1 - on),
            type="tertiary",
            icon=":material/fullscreen_exit:" if on else ":material/slideshow:",
            shortcut="Escape" if on else None,
            help=None if on else "For a projector. The arrow keys step, and the space bar plays.",
        )
        if on:
            st.html(_STYLE)
