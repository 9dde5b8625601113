"""What surrounds every page: the style, the link that opened it, and refusals."""

from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError
from core.figures import export
from pages.state import address, internals, links, session, starting, tabs
from pages.widgets import controls, jobs, linked, opening, show, sidebar, views

from . import presenting

_HERE = Path(__file__).parent
_STYLE = f"<style>{(_HERE / 'style.css').read_text(encoding='utf-8')}{export.MENU_STYLE}</style>"
# Plotly rejects a promise, with no reason, whenever an animation is paused. That is not an error.
_QUIET_PAUSE = "<script>onunhandledrejection = e => { e.reason ?? e.preventDefault() }</script>"
_SCRIPTS = f"{_QUIET_PAUSE}<script>{export.MENU_SCRIPT}</script>"
_LOGO = (_HERE / "logo.svg").read_text(encoding="utf-8")
_ICON = (_HERE / "icon.svg").read_text(encoding="utf-8")


def run(page: Any, presentable: bool = False) -> None:
    st.set_page_config(f"{page.title} · MedianLab", _ICON, layout="wide", initial_sidebar_state=272)
    st.logo(_LOGO, icon_image=_ICON, size="large")
    st.html(_STYLE)
    unseen = st.container(key="unseen")
    with unseen:
        st.html(_SCRIPTS, unsafe_allow_javascript=True)
    tabs.join()
    address.begin_run(page.url_path)
    links.begin_run()
    session.begin_run()
    opening.begin_run(page.url_path)
    jobs.begin_run()
    views.begin_run()
    linked.begin_run()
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
    linked.end_run(unseen)
    controls.end_run()
    working = jobs.end_run()
    with remarks:
        for remark in links.complaints(not working, page.url_path):
            st.warning(show.text(remark), icon=":material/link_off:")
        if problem := opening.start_problem():
            st.error(show.text(problem), icon=":material/error:")
    address.publish()
    sidebar.share(page.url_path)
    starting.page_sent.set()
