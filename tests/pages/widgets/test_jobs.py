import threading

import pytest
from streamlit.testing.v1 import AppTest

from pages.widgets.safe_text import text


def page():
    import time

    import streamlit as st

    from pages.state import tabs
    from pages.widgets import jobs

    state = st.session_state
    gate, log, key = state["gate"], state["log"], state["key"]

    def compute(job):
        try:
            while not gate.is_set():
                job(1, 2)
                time.sleep(0.005)
            return f"result {key}"
        finally:
            log[key].set()

    tabs.begin_run()
    if key is not None:
        st.text(jobs.result("work", key, compute, label="Working", seconds=5))
    jobs.end_run()


@pytest.fixture
def app():
    app = AppTest.from_function(page, default_timeout=60)
    gate = app.session_state["gate"] = threading.Event()
    app.session_state["log"] = {"a": threading.Event(), "b": threading.Event()}
    app.session_state["key"] = "a"
    yield app.run()
    gate.set()


def ended(app, key):
    return app.session_state["log"][key].wait(30)


def test_long_work_shows_progress_and_survives_a_rerun(app):
    assert app.run().get("progress")
    assert not app.session_state["log"]["a"].is_set()
    app.session_state["gate"].set()
    while app.run().get("progress"):
        pass
    assert app.text[0].value == "result a"


def test_cancel_stops_the_work_and_does_not_restart_it(app):
    app.button(key="cancel:work").click().run()
    assert ended(app, "a")
    assert not app.run().get("progress")
    assert app.button(key="start:work").click().run().get("progress")


def test_new_settings_stop_the_old_job_and_never_show_its_result(app):
    app.session_state["key"] = "b"
    assert app.run().text[0].value == "None"
    assert ended(app, "a")


def test_work_stops_when_the_page_no_longer_asks_for_it(app):
    app.session_state["key"] = None
    assert ended(app.run(), "a")


def test_work_stops_with_its_tab(app):
    app.session_state["tab"].forget()
    assert ended(app, "a")


@pytest.mark.parametrize(
    "name", ["![x](http://a.invalid/a.png)", "<b>x</b>", "$a$", ":red[x]", "a_b*c", "# x"]
)
def test_escaping_loses_no_letter(name):
    escaped = text(name)
    assert escaped != name
    assert escaped.replace("\\", "").replace("\u2060", "") == name
