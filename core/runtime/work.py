"""Long work: its seed, its progress, and its chunks for the shared pool."""

from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise
from numbers import Integral
from typing import TypeVar

import numpy as np

from ..errors import InputError
from . import pool

T = TypeVar("T")
Progress = Callable[[int, int], object]
Seed = int | np.random.Generator | None

# Short chunks let callers take turns on the pool, and let a cancel take effect at once.
CHUNK_SECONDS = 0.02


class _Reporter:
    """Calls `progress(done, total)` with a `done` that never falls."""

    def __init__(self, progress: Progress, total: int) -> None:
        self.progress, self.total, self.done = progress, total, 0

    def __call__(self, share: float) -> None:
        self.done = max(self.done, round(share * self.total))
        self.progress(self.done, self.total)


@dataclass(frozen=True)
class Work:
    """What a method needs besides data. It reports into its own stretch of one progress bar."""

    seed: int = 0
    workers: int = pool.cpu_count()
    reporter: Callable[[float], None] | None = None  # takes the share of this stretch that is done

    @classmethod
    def checked(
        cls, rng: Seed, workers: int | None, progress: Progress | None, total: int = 0
    ) -> "Work":
        """From the public arguments. Progress counts to `total`, or to 1,000 without one."""
        if progress is not None and not callable(progress):
            raise InputError("progress must be a function of (done, total), or None.")
        threads = pool.cpu_count() if workers is None else whole_number(workers, "workers", 1)
        reporter = None if progress is None else _Reporter(progress, total or 1_000)
        return cls(_seed(rng), min(threads, pool.cpu_count()), reporter)

    def report(self, share: float) -> None:
        """Say how much of this stretch is done. The caller may cancel by raising."""
        if self.reporter is not None:
            self.reporter(share)

    def progress(self, done: int, total: int) -> None:
        """To pass as a public function's `progress`, which then reports into this stretch."""
        self.report(done / total)

    def part(self, start: float, end: float) -> "Work":
        """The same work, reporting into a part of this stretch."""
        if self.reporter is None:
            return self
        return replace(self, reporter=lambda share: self.report(start + share * (end - start)))

    def split(self, *seconds: float) -> list["Work"]:
        """A part for each stage, in proportion to its estimated time."""
        ends = [end / (sum(seconds) or 1) for end in accumulate(seconds, initial=0.0)]
        return [self.part(start, end) for start, end in pairwise(ends)]

    def each(self, items: Collection[T]) -> Iterator[tuple[T, "Work"]]:
        """Each item with an equal part, which is reported as done when the next is asked for."""
        for place, item in enumerate(items):
            yield item, self.part(place / len(items), (place + 1) / len(items))
            self.report((place + 1) / len(items))

    def step(self, index: int, usual: int = 10) -> "Work":
        """The part for one step of an iteration that takes about `usual` steps."""
        rest = 1 - 2 / (usual + 2)
        return self.part(1 - rest**index, 1 - rest ** (index + 1))

    def chunks(
        self,
        task: Callable[[int, int], T],
        count: int,
        seconds_each: float,
        *,
        threaded: bool = True,
    ) -> Iterator[T]:
        """`task(start, stop)` over range(count), in order.

        The cuts depend on the estimated cost alone, so sums over chunks do not depend on the
        number of threads. Tasks that mostly hold the GIL should not be `threaded`.
        """
        size = max(1, int(CHUNK_SECONDS / seconds_each))
        if threaded and count * seconds_each > 5e-4:
            size = min(size, -(-count // 4))
        spans = ((start, min(start + size, count)) for start in range(0, count, size))
        if not threaded or count <= size or self.workers == 1 or pool.is_worker():
            for start, stop in spans:
                yield task(start, stop)
                self.report(stop / count)
            return
        # With few chunks in flight for each caller, callers take turns.
        in_flight = self.workers + 1 if self.workers == pool.cpu_count() else self.workers
        pending: deque[tuple[Future[T], int]] = deque()
        try:
            for start, stop in spans:
                pending.append((pool.submit(partial(task, start, stop), size * seconds_each), stop))
                while pending and (len(pending) >= in_flight or stop == count):
                    future, done = pending.popleft()
                    yield future.result()
                    self.report(done / count)
        finally:
            for future, _ in pending:
                future.cancel()

    def fill(
        self,
        task: Callable[[int, int], None],
        count: int,
        seconds_each: float,
        *,
        threaded: bool = True,
    ) -> None:
        """`chunks`, for a task that writes its own results."""
        deque(self.chunks(task, count, seconds_each, threaded=threaded), maxlen=0)


ONE_THREAD = Work(workers=1)


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    bounds = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}.")


def checked_switch(as_measured: object) -> bool:
    if not isinstance(as_measured, bool | np.bool_):
        raise InputError(f"as_measured must be True or False, not {as_measured!r}.")
    return bool(as_measured)


def _seed(rng: Seed) -> int:
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))
    return whole_number(rng, "The seed (rng)", 0, 2**63 - 1)
