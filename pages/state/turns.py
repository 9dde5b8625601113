"""On a shared server, threads take turns to run Python.

The thread that answers pings and sends every message needs the interpreter too, and with hundreds
of others asking for it, it hardly ever gets it.
"""

import heapq
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    """For `size` threads at a time. A turn lapses after `seconds`, so none can block the rest."""

    def __init__(self, size: int, seconds: float) -> None:
        self.size, self.seconds = size, seconds
        self._ends: dict[int, float] = {}  # by thread
        self._line: list[tuple[float, float, int, threading.Condition]] = []
        self._lock = threading.Lock()

    def take(self, rank: float = 0.0) -> None:
        """The lowest rank goes first, then the earliest. A turn that is held is given up first."""
        thread, called = threading.get_ident(), threading.Condition(self._lock)
        with self._lock:
            self._ends.pop(thread, None)
            heapq.heappush(self._line, (rank, time.monotonic(), thread, called))
            self._call()
            while not (first := self._line[0][-1] is called) or self._wait() > 0:
                called.wait(self._wait() if first else None)
            heapq.heappop(self._line)
            self._ends[thread] = time.monotonic() + self.seconds
            self._call()

    def give_up(self) -> None:
        with self._lock:
            self._ends.pop(threading.get_ident(), None)
            self._call()

    @contextmanager
    def taken(self) -> Iterator[None]:
        self.take()
        try:
            yield
        finally:
            self.give_up()

    def _wait(self) -> float:
        """Until a turn is free, if none is given up."""
        ends = sorted(self._ends.values())
        return ends[-self.size] - time.monotonic() if len(ends) >= self.size else 0.0

    def _call(self) -> None:
        """Only the first in line, since waking them all is the very crowd to avoid."""
        if self._line:
            self._line[0][-1].notify()
