"""Cuts replicates into chunks, hands them out, and collects them in order."""

import heapq
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from ...numerics.arrays import Floats
from ...runtime.work import Work

_MOST_REPLICATES_IN_A_CHUNK = 500


class Chunk(NamedTuple):
    experiment: int
    start: int
    outcomes: Floats  # a row for each replicate
    reasons: dict[int, str]
    seconds: float


@dataclass(frozen=True)
class Experiment:
    """`function(arguments, pilot_rows, start, stop)` gives outcomes and the reasons for failures.

    The function goes by its name within this package, and the arguments are plain values, since a
    worker may know the package under its other name.
    """

    function: str
    arguments: dict[str, Any]
    seconds_each: float  # a first guess


Task = tuple[str, dict[str, Any], int, int]
Answer = tuple[Floats, dict[int, str], float]


def perform(task: Task, pilot_rows: Floats | None) -> Answer:
    name, arguments, start, stop = task
    module, function = name.rsplit(".", 1)
    run = getattr(import_module(f"..{module}", __package__), function)
    began = time.thread_time()
    outcomes, reasons = run(arguments, pilot_rows, start, stop)
    return outcomes, reasons, time.thread_time() - began


class Backend:
    """Runs chunks in the calling thread. Its subclasses hand them to workers."""

    chunk_seconds = 0.1
    slots = 1  # how many chunks to keep in flight

    def __init__(self, pilot_rows: Floats | None) -> None:
        self.pilot_rows = pilot_rows

    def submit(self, task: Task) -> Any:
        """A ticket to wait on."""
        return task

    def wait(self, ticket: Any) -> Answer | None:
        """The answer, or None after a moment without it."""
        return perform(ticket, self.pilot_rows)

    def close(self, unfinished: Sequence[Any]) -> None:
        pass


def run_chunks(
    experiments: Sequence[Experiment],
    done: Sequence[int],
    replicates: int,
    backend: Backend,
    work: Work,
    take: Callable[[Chunk], None],
) -> None:
    """The experiments advance together, each from its `done`. `take` gets the chunks in order.

    Chunks are sized by the measured time, which is safe because no result depends on the cuts.
    """
    waiting = sorted((start, index) for index, start in enumerate(done) if start < replicates)
    seconds = [experiment.seconds_each for experiment in experiments]
    flying: deque[tuple[int, int, Any]] = deque()
    taken = sum(done)
    try:
        while waiting or flying:
            while waiting and len(flying) < backend.slots:
                start, index = heapq.heappop(waiting)
                # Small at first, so that every point of a curve soon has a value.
                size = min(max(10, start), _MOST_REPLICATES_IN_A_CHUNK, replicates - start)
                stop = start + max(1, min(size, int(backend.chunk_seconds / seconds[index])))
                task = (experiments[index].function, experiments[index].arguments, start, stop)
                flying.append((index, start, backend.submit(task)))
                if stop < replicates:
                    heapq.heappush(waiting, (stop, index))
            index, start, ticket = flying[0]
            if (answer := backend.wait(ticket)) is not None:
                flying.popleft()
                chunk = Chunk(index, start, *answer)
                # A worker's first chunk also loads the kernels, so the estimate rises slowly.
                measured = max(chunk.seconds / len(chunk.outcomes), seconds[index] / 2)
                seconds[index] = min(measured, 2 * seconds[index])
                take(chunk)
                taken += len(chunk.outcomes)
            work.report(taken / (replicates * len(experiments)))
    finally:
        backend.close([ticket for _, _, ticket in flying])
