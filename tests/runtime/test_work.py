"""The shared pool: order, fairness, progress and cancelling."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from core import InputError
from core.runtime import pool
from core.runtime.work import CHUNK_SECONDS, Work


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    """The same pool on any machine."""
    monkeypatch.setattr(pool, "cpu_count", lambda: 2)
    own = pool.Pool(2)
    monkeypatch.setattr(pool, "shared", lambda: own)
    yield
    own.threads.shutdown()


@pytest.mark.parametrize("count", [0, 1, 7, 1_000])
@pytest.mark.parametrize("seconds", [1e-9, 1e-4, 1.0])
def test_chunks_cover_the_range_in_order_whatever_the_workers(count, seconds):
    one, two = (list(Work(workers=w).chunks(range, count, seconds)) for w in (1, 2))
    assert one == two
    assert [i for chunk in one for i in chunk] == list(range(count))


def test_progress_never_falls_and_comes_in_the_callers_thread():
    calls = []
    job = Work.checked(0, 2, lambda *call: calls.append((*call, threading.get_ident())), 100)
    list(job.part(0, 0.5).chunks(range, 5, 1.0))
    job.part(0, 0.1).report(1)
    list(job.part(0.5, 1).chunks(range, 2, 1.0))
    assert calls == [
        (done, 100, threading.get_ident()) for done in (10, 20, 30, 40, 50, 50, 75, 100)
    ]


def test_cancelling_leaves_the_rest_undone():
    started = []

    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(Work.checked(0, 2, cancel).chunks(lambda a, b: started.append(a), 1_000, 1.0))
    pool.shared().threads.shutdown()
    assert 1 <= len(started) <= 3


def test_an_error_in_a_chunk_comes_through():
    with pytest.raises(ZeroDivisionError):
        list(Work(workers=2).chunks(lambda a, b: 1 / (a - 5), 10, 1.0))


def test_work_inside_a_chunk_does_not_wait_for_the_pool():
    def outer(start, stop):
        return set(Work(workers=2).chunks(lambda a, b: threading.get_ident(), 4, 1.0))

    assert all(len(threads) == 1 for threads in Work(workers=2).chunks(outer, 6, 1.0))


def test_a_late_caller_does_not_wait_for_a_long_job(monkeypatch):
    order = []
    long_job_queued, late_job_queued = threading.Event(), threading.Event()
    submit = pool.submit

    def watched(task, seconds):
        future = submit(task, seconds)
        if task.args[0] == 2:
            (long_job_queued if task.func is long_chunk else late_job_queued).set()
        return future

    def long_chunk(start, stop):
        assert late_job_queued.wait(30)
        order.append("long")

    monkeypatch.setattr(pool, "submit", watched)
    with ThreadPoolExecutor(1) as other:
        long_job = other.submit(list, Work(workers=2).chunks(long_chunk, 200, CHUNK_SECONDS))
        assert long_job_queued.wait(30)
        list(Work(workers=2).chunks(lambda a, b: order.append("late"), 3, CHUNK_SECONDS))
        long_job.result()
    assert order.index("late") <= 3 and len(order) == 203


def test_short_work_overtakes_long_work_and_long_work_takes_turns(monkeypatch):
    single, gate, order = pool.Pool(1), threading.Event(), []
    monkeypatch.setattr(pool, "shared", lambda: single)
    single.submit(lambda: gate.wait(30), -1)

    def caller(name, had):
        pool.submit(lambda: None, had)
        pool.submit(lambda: order.append(name), CHUNK_SECONDS)

    for arguments in (("hours", 1e4), ("a minute", 60), ("a second", 1), ("new", 0)):
        thread = threading.Thread(target=caller, args=arguments)
        thread.start()
        thread.join()
    gate.set()
    single.threads.shutdown()
    assert order == ["new", "a second", "hours", "a minute"]


def test_a_bar_is_split_by_the_time_of_its_stages():
    calls = []
    for stage in Work.checked(0, 1, lambda done, total: calls.append(done), 100).split(1, 0, 3):
        stage.progress(1, 2)
        stage.report(1)
    assert calls == [12, 25, 25, 25, 62, 100]


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((-1, 1, None), "seed"),
        ((0.5, 1, None), "seed"),
        ((0, 0, None), "workers"),
        ((0, 1, 3), "progress"),
    ],
)
def test_bad_arguments_are_named(arguments, name):
    with pytest.raises(InputError, match=name):
        Work.checked(*arguments)


def test_a_generator_gives_the_seed():
    seeds = [Work.checked(np.random.default_rng(seed), 1, None).seed for seed in (1, 1, 2)]
    assert seeds[0] == seeds[1] != seeds[2]
