"""The one runner of long work: in the background, with progress and Cancel.

A job runs in a thread of its own, so a click does not interrupt it, and hands its chunks to the
shared pool, where sessions take turns. It stops when its page no longer asks for it,
or when its tab is forgotten. Tabs that may share a result (see `sharing`) wait for one job, which
goes on for as long as any of them wants it.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import streamlit as st

from core import InputError
from core.runtime.limits import serving
from core.runtime.pool import LONG_WORK
from core.runtime.work import Work
from pages.state import session, sharing, tabs
from pages.state.compiling import compiling
from pages.state.memory import MISSING, Memory
from pages.state.starting import warming_up
from pages.state.turns import Turns

from . import show

T = TypeVar("T")
QUICK = 0.4  # estimated seconds up to which the page waits for the result
NEEDS_BUTTON = 150.0
_LONGEST_WAIT = 2.5  # once nothing is being compiled; then the job gets its Cancel button
_POLL = 0.4
_THREAD = "medianlab-job"
_HEAD_START = 0.5
_SLICE = 0.25  # seconds that a job has before it waits for its next turn
_turns = Turns(2, 4 * _SLICE)
_running: set["Job"] = set()
_shared: WeakValueDictionary[Hashable, "Job"] = WeakValueDictionary()
_lock = threading.Lock()


class Cancelled(Exception):
    pass


class Job:
    """Called as `progress(done, total)`. The work may leave what it has so far in `partial`."""

    def __init__(self, key: Hashable, memory: Memory, slot: str | None = None) -> None:
        self.key, self.memory, self.slot = key, memory, slot
        self.partial: Any = None
        self.share = 0.0
        self.outcome: Any = MISSING
        self.claims = 0
        self.started = time.monotonic()
        self._thread, self._slices, self._slice_ends = 0, 0, 0.0
        self.cancelled, self.finished = threading.Event(), threading.Event()

    def __call__(self, done: int, total: int) -> None:
        if self._thread == threading.get_ident() and time.monotonic() > self._slice_ends:
            if self._slices and serving() and not self.cancelled.is_set():
                _turns.take(min(self._slices * _SLICE, LONG_WORK))  # short work goes first
            self._slices, self._slice_ends = self._slices + 1, time.monotonic() + _SLICE
        if self.cancelled.is_set():
            raise Cancelled
        self.share = min(1.0, done / max(total, 1))

    def work(self, seed: int = 0, workers: int | None = None) -> Work:
        """For the inner functions of `core`, which take a `Work` instead of `progress`."""
        return Work.checked(seed, workers, self)

    def run(self, compute: Callable[["Job"], Any], delay: float) -> None:
        self._thread = threading.get_ident()
        _running.add(self)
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
        _turns.give_up()
        _running.discard(self)
        # A failure may be a passing one, so it is not kept for other tabs.
        if self.outcome is not MISSING and not (self.failed and self.memory is sharing.memory):
            self.memory.put(self.key, self.outcome, self.slot)
        self.finished.set()

    @property
    def failed(self) -> bool:
        return isinstance(self.outcome, Exception)

    def status(self, label: str) -> str:
        elapsed = time.monotonic() - self.started
        if compiling():
            return f"{label}: compiling its numerical code first. This happens only once."
        if elapsed > 2 and 0.02 < self.share < 1:
            return f"{label}: {show.duration(elapsed * (1 - self.share) / self.share)} left"
        return f"{label}…"


class _Claim:
    """One tab's wish for a job's result."""

    def __init__(self, key: Hashable, job: Job, keep: bool) -> None:
        self.key, self.job, self.keep, self.cancelled = key, job, keep, False
        job.claims += 1

    @property
    def waiting(self) -> bool:
        return not (self.cancelled or self.job.finished.is_set())

    def cancel(self) -> None:
        with _lock:
            self.job.claims -= not self.cancelled
            self.cancelled = True
            if not self.job.claims:
                self.job.cancelled.set()


class _Board:
    def __init__(self) -> None:
        self.memory = Memory()
        self.claims: dict[str, _Claim] = {}

    def close(self) -> None:
        for claim in list(self.claims.values()):
            claim.cancel()


def _board() -> _Board:
    return tabs.kept().own(_Board)


def remembered(key: Hashable, compute: Callable[[], T], *, changes: bool = False) -> T:
    """For quick work, such as a figure: computed in place, and kept.

    Other tabs may get the same object, unless it is one that `changes`.
    """
    memory = _board().memory
    if (value := memory.get(key)) is not MISSING:
        return value
    if not changes and (common := sharing.common_key(key)):
        compute = partial(sharing.memory.remembered, common, compute)
    return memory.remembered(key, compute, _own_slot())


def _own_slot() -> str | None:
    return session.current_slot() if tabs.run().private else None


def forget(slot: str) -> None:
    """Drop what was computed from one of the user's tables."""
    board = _board()
    for name in [name for name, claim in board.claims.items() if claim.job.slot == slot]:
        board.claims.pop(name).cancel()
    board.memory.forget(slot)


def end_run() -> bool:
    """Stop the jobs that the page did not ask for. True if one that it did is still running."""
    claims, asked = _board().claims, tabs.run().jobs_asked
    for name, claim in list(claims.items()):
        if name not in asked and not claim.keep:
            claims.pop(name).cancel()
    return any(claim.waiting for name, claim in claims.items() if name in asked)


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
    page draw first. `compute` must not call Streamlit, and nothing may change its result.
    """
    board, key = _board(), (Job, name, key)
    tabs.run().jobs_asked.add(name)
    claim = board.claims.get(name)
    if claim is not None and claim.key != key:
        board.claims.pop(name).cancel()
        claim = None
    known = board.memory.get(key)
    outcome = claim.job.outcome if claim and known is MISSING else known

    if outcome is MISSING and (claim is None or claim.cancelled):
        if claim is not None or button or seconds > NEEDS_BUTTON:
            offer = st.empty()
            with offer.container():
                if not _offer(name, label, seconds, button, again=claim is not None):
                    if claim is not None and claim.job.partial is not None and draw_partial:
                        draw_partial(claim.job.partial)
                    return None
            offer.empty()
        claim = board.claims[name] = _claim(key, compute, keep, _HEAD_START if aside else 0.0)

    if outcome is MISSING:
        assert claim is not None
        if seconds <= QUICK and not aside:
            _wait(claim.job, label)
        if claim.waiting:
            _watch(name, claim, label, draw_partial)
            return None
        outcome = claim.job.outcome
    if known is MISSING and outcome is not MISSING and claim and claim.job.memory is sharing.memory:
        board.memory.put(key, outcome)  # other tabs' results may push it out of the shared one
    if isinstance(outcome, InputError):
        (refusal or show.problem)(outcome)
        return None
    if isinstance(outcome, Exception):
        raise RuntimeError(f"{label} failed") from outcome
    return None if outcome is MISSING else outcome


def _claim(key: Hashable, compute: Callable[[Job], Any], keep: bool, delay: float) -> _Claim:
    """On the job that another tab has started for this result, or else on a new one."""
    common = sharing.common_key(key)
    new = Job(common, sharing.memory) if common else Job(key, _board().memory, _own_slot())
    with _lock:
        job = _shared.get(common)
        if job is not None and not (job.cancelled.is_set() or job.failed):
            return _Claim(key, job, keep)
        if common:
            _shared[common], new.outcome = new, sharing.memory.get(common)
        claim = _Claim(key, new, keep)
    if new.outcome is MISSING:
        threading.Thread(target=new.run, args=(compute, delay), name=_THREAD, daemon=True).start()
    else:
        new.finished.set()
    return claim


def _offer(name: str, label: str, seconds: float, button: str | None, again: bool) -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button(
            "Run again" if again else button or "Run",
            key=f"start:{name}",
            type="secondary" if again else "primary",
            icon=":material/play_arrow:",
        )
        st.caption(f"{label}: cancelled." if again else f"{label} takes {show.duration(seconds)}.")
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
    return _POLL * max(1, sum(job.claims for job in _running.copy()) - 2) ** 0.6


def _watch(
    name: str, claim: _Claim, label: str, draw_partial: Callable[[Any], None] | None
) -> None:
    job, pause = claim.job, _pause()

    @st.fragment(run_every=pause)
    def watch() -> None:
        if not claim.waiting or not 0.4 < _pause() / pause < 2.5:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(job.share, job.status(label))
            st.button("Cancel", key=f"cancel:{name}", on_click=claim.cancel)
        if job.partial is not None and draw_partial:
            draw_partial(job.partial)

    watch()
