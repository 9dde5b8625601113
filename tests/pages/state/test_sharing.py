"""On a shared server, tabs share what they compute from public data, and nothing else."""

import threading
from concurrent.futures import ThreadPoolExecutor
from weakref import WeakValueDictionary

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from core.runtime.limits import SERVE_VARIABLE
from core.tables.examples import EXAMPLES, load_example
from pages.state import sharing
from pages.state.memory import MISSING, Memory
from pages.widgets import jobs
from tests.pages.driving import go, kept, open_page, paste, settle, text


@pytest.fixture(autouse=True)
def shared(monkeypatch):
    """The keys of a new shared memory."""
    monkeypatch.setenv(SERVE_VARIABLE, "1")
    monkeypatch.setattr(sharing, "memory", Memory(most=400))
    monkeypatch.setattr(jobs, "_shared", WeakValueDictionary())
    return sharing.memory._entries


@pytest.fixture
def started(monkeypatch):
    """The jobs that were run."""
    found, run = [], jobs.Job.run
    monkeypatch.setattr(jobs.Job, "run", lambda job, *more: (found.append(job), run(job, *more)))
    return found


def page():
    import time

    import streamlit as st

    from pages.state import links, tabs
    from pages.widgets import jobs

    gate, setting = st.session_state["gate"], st.session_state["setting"]

    def compute(job):
        while not gate.is_set():
            job(1, 2)
            time.sleep(0.005)
        if gate.failures:
            raise gate.failures.pop()
        return f"result {setting}"

    tabs.begin_run()
    links.record("setting", setting)
    if st.session_state["asks"]:
        st.text(jobs.result("work", "a careless key", compute, label="Working", seconds=5))
    jobs.end_run()


@pytest.fixture
def gate():
    gate = threading.Event()
    gate.failures = []
    yield gate
    gate.set()


def visitor(gate, setting="a"):
    app = AppTest.from_function(page, default_timeout=60)
    for name, value in {"gate": gate, "setting": setting, "asks": True}.items():
        app.session_state[name] = value
    return app.run()


def answer(app):
    return settle(app).text[0].value


def cancel(app):
    app.button(key="cancel:work").click().run()


def turn_away(app):
    app.session_state["asks"] = False
    app.run()


def leave(app):
    app.session_state["tab"].forget()


def test_those_who_come_during_a_job_or_after_it_get_its_result(gate, started):
    early = [visitor(gate) for _ in range(3)]
    gate.set()
    assert [answer(app) for app in early] == ["result a"] * 3
    jobs._shared.clear()  # as when they have all gone
    assert visitor(gate).text[0].value == "result a"
    assert len(started) == 1


def test_other_settings_get_another_result_whatever_the_key(gate):
    gate.set()
    assert [answer(visitor(gate, setting)) for setting in "ab"] == ["result a", "result b"]


@pytest.mark.parametrize("go_away", [cancel, turn_away, leave])
def test_the_one_who_started_a_job_can_go_without_stopping_it(gate, started, go_away):
    first, second = visitor(gate), visitor(gate)
    go_away(first)
    leave(first)  # which must not count as a second one going
    assert second.run().get("progress")
    gate.set()
    assert answer(second) == "result a"
    assert len(started) == 1


def test_cancel_is_for_one_tab_and_the_last_one_stops_the_work(gate, started):
    first, second = visitor(gate), visitor(gate)
    cancel(first)
    assert not first.run().get("progress")
    assert not started[0].cancelled.is_set()
    cancel(second)
    assert started[0].finished.wait(30)
    third = visitor(gate)
    first.button(key="start:work").click().run()
    gate.set()
    assert answer(third) == answer(first) == "result a"
    assert len(started) == 2


def test_a_failure_is_not_handed_to_later_visitors(gate):
    gate.failures.append(MemoryError())
    gate.set()
    first = settle(visitor(gate))
    assert first.error
    assert answer(visitor(gate)) == "result a"


def test_a_tab_keeps_its_result_when_the_shared_memory_drops_it(gate, started, shared):
    gate.set()
    app = settle(visitor(gate))
    turn_away(app)
    shared.clear()
    jobs._shared.clear()
    app.session_state["asks"] = True
    assert answer(app) == "result a"
    assert len(started) == 1


def test_threads_that_ask_at_once_compute_once():
    memory, calls, together = Memory(), [], threading.Barrier(8)

    def compute():
        calls.append(threading.Event().wait(0.05))
        return object()

    def ask(_):
        together.wait()
        return memory.remembered("key", compute)

    with ThreadPoolExecutor(8) as threads:
        assert len(set(threads.map(ask, range(8)))) == len(calls) == 1


def test_the_shared_memory_keeps_to_its_budget(monkeypatch):
    monkeypatch.undo()
    for key in range(30):
        sharing.memory.put(key, np.broadcast_to(0.0, (19 * 2**17,)), "trial")  # counts as 19 MB
    assert sum(sharing.memory.get(key) is not MISSING for key in range(30)) == 10
    sharing.memory.forget("trial")


@pytest.mark.parametrize(
    "name", ["compare", "model", "one_sample", "explore", "outliers", "centres", "deformations"]
)
def test_the_second_to_follow_a_link_computes_nothing_and_reads_the_same(name, started):
    first = text(open_page(name))
    assert started
    started.clear()
    assert text(open_page(name, wait=False)) == first
    assert not started


def test_nothing_is_shared_of_pasted_data_even_if_it_is_an_example(shared, started):
    frame = load_example("hemophilia").frame
    open_page("compare", data="hemophilia")
    app = open_page("data")
    before = set(shared)
    for _ in range(2):
        started.clear()
        app = paste(open_page("data"), frame)
        for name in ("compare", "outliers", "explore"):
            go(app, name)
        assert started
        assert all(job.memory is not sharing.memory for job in started)
    assert set(shared) == before


def test_nothing_is_shared_of_a_file_that_is_being_joined_to_an_example(shared):
    app = open_page("data")
    app = settle(next(it for it in app.selectbox if it.label == "Add a step").set_value("join"))
    before = set(shared)
    content = EXAMPLES["skulls3"].path.read_bytes()
    app = settle(app.file_uploader[-1].set_value(("mine.csv", content, "text/csv")))
    assert any("mine.csv" in key for key in kept(app).own(jobs._Board).memory._entries)
    assert set(shared) == before


def test_nothing_is_shared_of_a_typed_study(shared, started):
    app = open_page("simulation", wait=False, simulation="file")
    app.text_area[0].set_value('title = "Mine"\nmethods = ["T2"]\nreplicates = 20')
    app = settle(next(it for it in app.button if it.label == "Run").click())
    assert "Mine" in repr(started[-1].key)
    assert "Mine" not in repr([*shared, *jobs._shared])
