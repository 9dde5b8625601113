"""What surrounds every page: the style, the link that opened it, and refusals."""

from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError
from pages.state import address, internals, links, starting, tabs
from pages.widgets import controls, jobs, linked, opening, show, sidebar
from pages.widgets.chart import component

from . import presenting

_HERE = Path(__file__).parent
_STYLE = f"<style>{(_HERE / 'style.css').read_text(encoding='utf-8')}{component.STYLE}</style>"
_LOGO = (_HERE / "logo.svg").read_text(encoding="utf-8")
_ICON = (_HERE / "icon.svg").read_text(encoding="utf-8")


def run(page: Any, presentable: bool = False) -> None:
    st.set_page_config(f"{page.title} · MedianLab", _ICON, layout="wide", initial_sidebar_state=272)
    st.logo(_LOGO, icon_image=_ICON, size="large")
    st.html(_STYLE)
    tabs.begin_run()
    address.follow(page.url_path)
    opening.go_on(page.url_path)
    if address.table_is_missing():
        from pages.sections.data import kept_tables  # here, for a quicker start

        kept_tables.ask_again()
        return
    if presentable:
        presenting.offer()
    remarks = st.container()
    try:
        page.run()
    except InputError as error:
        show.problem(error)
    except internals.Halt:
        pass
    linked.end_run()
    controls.end_run()
    working = jobs.end_run()
    with remarks:
        _remarks(links.complaints(not working, page.url_path))
    address.publish()
    sidebar.share(page.url_path)
    starting.page_sent.set()


def _remarks(on_the_link: list[str]) -> None:
    """Whatever is not as the user set it is said here, on every page."""
    for remark in on_the_link:
        st.warning(show.text(remark), icon=":material/link_off:")
    if remark := tabs.visit().remarks.pop("", ""):
        st.warning(show.text(remark), icon=":material/warning:")
    for remark, dismiss in tabs.run().set_aside.items():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f":orange[:material/warning:] {show.text(remark)}", width="stretch")
            st.button("Dismiss", f"dismiss:{remark}", on_click=dismiss, type="tertiary")
