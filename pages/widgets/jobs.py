"""The one runner of long work: in the background, with progress and Cancel.

A job runs in a thread of its own, so a click does not interrupt it, and hands its chunks to the
shared pool, where sessions take turns. It stops when its page no longer asks for it,
or when its tab is forgotten.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from core import InputError
from core.runtime.work import Work
from pages.state import session, tabs
from pages.state.compiling import compiling
from pages.state.memory import MISSING, Memory
from pages.state.starting import warming_up

from . import show

T = TypeVar("T")
QUICK = 0.4  # estimated seconds up to which the page waits for the result
NEEDS_BUTTON = 150.0
_LONGEST_WAIT = 2.5  # once nothing is being compiled; then the job gets its Cancel button
_POLL = 0.4
_THREAD = "medianlab-job"
_HEAD_START = 0.5


class Cancelled(Exception):
    pass


class Job:
    """Called as `progress(done, total)`. The work may leave what it has so far in `partial`."""

    def __init__(self, key: Hashable, memory: Memory, slot: str | None = None) -> None:
        self.key, self.memory, self.slot = key, memory, slot
        self.partial: Any = None
        self.share = 0.0
        self.outcome: Any = MISSING
        self.keep = False
        self.started = time.monotonic()
        self.cancelled, self.finished = threading.Event(), threading.Event()

    def __call__(self, done: int, total: int) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.share = min(1.0, done / max(total, 1))

    def work(self, seed: int = 0, workers: int | None = None) -> Work:
        """For the inner functions of `core`, which take a `Work` instead of `progress`."""
        return Work.checked(seed, workers, self)

    def run(self, compute: Callable[["Job"], Any], delay: float) -> None:
        try:
            self.cancelled.wait(delay)
            while delay and warming_up.is_set() and not self.cancelled.wait(0.1):
                pass  # compiling for this job would hold up the page's own
            self(0, 1)
            self.outcome = compute(self)
        except InputError as error:  # without its traceback, which would hold on to the data
            self.outcome = error.after("")
        except MemoryError:
            self.outcome = InputError("There is not enough memory for this. Use fewer rows.")
        except Cancelled:
            pass
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            self.outcome = error
        if self.outcome is not MISSING:
            self.memory.put(self.key, self.outcome, self.slot)
        self.finished.set()

    def status(self, label: str) -> str:
        elapsed = time.monotonic() - self.started
        if compiling():
            return f"{label}: compiling its numerical code first. This happens only once."
        if elapsed > 2 and 0.02 < self.share < 1:
            return f"{label}: {show.duration(elapsed * (1 - self.share) / self.share)} left"
        return f"{label}…"


class _Board:
    def __init__(self) -> None:
        self.memory = Memory()
        self.jobs: dict[str, Job] = {}

    def close(self) -> None:
        for job in list(self.jobs.values()):
            job.cancelled.set()


def _board() -> _Board:
    return tabs.kept().own(_Board)


def remembered(key: Hashable, compute: Callable[[], T]) -> T:
    """For quick work, such as a figure: computed in place, and kept for the tab."""
    return _board().memory.remembered(key, compute, _own_slot())


def _own_slot() -> str | None:
    return session.current_slot() if tabs.run().private else None


def forget(slot: str) -> None:
    """Drop what was computed from one of the user's tables."""
    board = _board()
    for name in [name for name, job in board.jobs.items() if job.slot == slot]:
        board.jobs.pop(name).cancelled.set()
    board.memory.forget(slot)


def end_run() -> bool:
    """Stop the jobs that the page did not ask for. True if one that it did is still running."""
    board = _board()
    for name, job in list(board.jobs.items()):
        if name not in tabs.run().jobs_asked and not job.keep:
            board.jobs.pop(name).cancelled.set()
    asked = [job for name, job in board.jobs.items() if name in tabs.run().jobs_asked]
    return any(not (job.finished.is_set() or job.cancelled.is_set()) for job in asked)


def result(
    name: str,
    key: Hashable,
    compute: Callable[[Job], T],
    *,
    label: str,
    seconds: float,
    draw_partial: Callable[[Any], None] | None = None,
    button: str | None = None,
    keep: bool = False,
    aside: bool = False,
    refusal: Callable[[InputError], None] | None = None,
) -> T | None:
    """What `compute(job)` gives; or None, after drawing its progress, its refusal or a button.

    `key` must hold everything that the result depends on; a new key cancels the old job of this
    `name`. `seconds` is the estimated cost on one core. A costly job, or one with a `button`, waits
    to be started. `draw_partial(job.partial)` is called while it runs and after a cancel. With
    `keep` it goes on while another page is shown. A job `aside` from the page's answer lets the
    page draw first. `compute` must not call Streamlit.
    """
    board, key = _board(), (Job, name, key)
    tabs.run().jobs_asked.add(name)
    job = board.jobs.get(name)
    if job is not None and job.key != key:
        board.jobs.pop(name).cancelled.set()
        job = None
    outcome = board.memory.get(key) if job is None or job.outcome is MISSING else job.outcome

    if outcome is MISSING and (job is None or job.cancelled.is_set()):
        if job is not None or button or seconds > NEEDS_BUTTON:
            offer = st.empty()
            with offer.container():
                if not _offer(name, label, seconds, button, job):
                    if job is not None and job.partial is not None and draw_partial:
                        draw_partial(job.partial)
                    return None
            offer.empty()
        job = board.jobs[name] = Job(key, board.memory, _own_slot())
        job.keep = keep
        delay = _HEAD_START if aside else 0.0
        threading.Thread(target=job.run, args=(compute, delay), name=_THREAD, daemon=True).start()

    if outcome is MISSING:
        assert job is not None
        if seconds <= QUICK and not aside:
            _wait(job, label)
        if not job.finished.is_set():
            _watch(name, job, label, draw_partial)
            return None
        outcome = job.outcome
    if isinstance(outcome, InputError):
        (refusal or show.problem)(outcome)
        return None
    if isinstance(outcome, Exception):
        raise RuntimeError(f"{label} failed") from outcome
    return None if outcome is MISSING else outcome


def _offer(name: str, label: str, seconds: float, button: str | None, job: Job | None) -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button(
            "Run again" if job else button or "Run",
            key=f"start:{name}",
            type="secondary" if job else "primary",
            icon=":material/play_arrow:",
        )
        st.caption(f"{label}: cancelled." if job else f"{label} takes {show.duration(seconds)}.")
    return clicked


def _wait(job: Job, label: str) -> None:
    """Quick work is late only when it is being compiled, or on a busy server."""
    if job.finished.wait(0.7):
        return
    deadline = time.monotonic() + _LONGEST_WAIT
    # A toast or an empty slot would shift the elements below, which would then be drawn twice.
    with st.bottom:
        notice = st.empty()
        while not job.finished.is_set() and time.monotonic() < deadline:
            if compiling():
                deadline = time.monotonic() + _LONGEST_WAIT
            notice.info(job.status(label), icon="spinner")
            job.finished.wait(0.25)
        notice.empty()


def _pause() -> float:
    """Between looks at a job. It grows with the jobs of all sessions, or a class would keep the
    server busy drawing progress."""
    running = sum(thread.name == _THREAD for thread in threading.enumerate())
    return min(_POLL * max(1, running - 2), 4.0)


def _watch(name: str, job: Job, label: str, draw_partial: Callable[[Any], None] | None) -> None:
    pause = _pause()

    @st.fragment(run_every=pause)
    def watch() -> None:
        if job.finished.is_set() or job.cancelled.is_set() or not 0.4 < _pause() / pause < 2.5:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(job.share, job.status(label))
            st.button("Cancel", key=f"cancel:{name}", on_click=job.cancelled.set)
        if job.partial is not None and draw_partial:
            draw_partial(job.partial)

    watch()
