"""The one pool of threads that all callers share. Short work goes ahead of long work."""

import contextlib
import itertools
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from queue import PriorityQueue
from typing import Any, TypeVar

T = TypeVar("T")

# Callers that have had so many seconds of the pool are all alike, and take turns.
LONG_WORK = 10.0
# Set by the dashboard, whose pages and browser must not wait behind the kernels.
yields_to_others = threading.Event()
_thread = threading.local()


def cpu_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def submit(task: Callable[[], T], seconds: float) -> Future[T]:
    """Of the waiting tasks, the first to run is that of the thread that has asked for least."""
    had = getattr(_thread, "had", 0.0)
    _thread.had = had + seconds
    return shared().submit(task, min(had, LONG_WORK))


def is_worker() -> bool:
    """A task that waited for the pool could wait for itself."""
    return hasattr(_thread, "pooled")


class Pool:
    def __init__(self, size: int) -> None:
        self.threads = ThreadPoolExecutor(size, "medianlab", _join)
        self._waiting: PriorityQueue[tuple[float, int, Any, Future[Any]]] = PriorityQueue()
        self._arrivals = itertools.count()

    def submit(self, task: Callable[[], T], rank: float) -> Future[T]:
        future = Future[T]()
        self._waiting.put((rank, next(self._arrivals), task, future))
        self.threads.submit(self._run_first)
        return future

    def _run_first(self) -> None:
        *_, task, future = self._waiting.get()
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(task())
            except BaseException as error:
                future.set_exception(error)


@cache
def shared() -> Pool:
    return Pool(cpu_count())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=shared.cache_clear)


def _join() -> None:
    _thread.pooled = True
    # Only on Linux has a thread a priority of its own.
    if yields_to_others.is_set() and sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(max(0, 3 - os.nice(0)))
