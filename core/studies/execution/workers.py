"""Running chunks on this machine, in one shared set of processes.

Small samples spend their time in Python, so threads would not help. The processes are plain
subprocesses, because `multiprocessing` would run the user's script again in each of them.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path

from ...errors import InputError
from ...numerics.arrays import Floats
from ...runtime.limits import serving
from ...runtime.pool import cpu_count
from .chunks import Answer, Backend, Task, perform

IDLE_SECONDS = 120.0  # then a worker ends, and gives its memory back
_GRACE_SECONDS = 4.0
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = (
    "import importlib, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:] = sys.argv[2:]; importlib.import_module(sys.argv[1]).serve()"
)


class Processes(Backend):
    """With few chunks in flight for each study, the shared queue is a fair rota."""

    chunk_seconds = 0.25

    def __init__(self, workers: int, pilot_rows: Floats | None) -> None:
        super().__init__(pilot_rows)
        self.size = max(1, cpu_count() - 1) if serving() else cpu_count()  # one is for the pages
        self.slots = workers if workers < self.size else 2 * self.size
        self.busy: set[subprocess.Popen[bytes]] = set()  # with this study's chunks
        self.closed = False

    def submit(self, task: Task) -> Future[Answer]:
        return _keepers(self.size).submit(self._ask, task)

    def wait(self, ticket: Future[Answer]) -> Answer | None:
        return ticket.result() if wait([ticket], 0.1).done else None

    def close(self, unfinished: Sequence[Future[Answer]]) -> None:
        self.closed = True
        running = [ticket for ticket in unfinished if not ticket.cancel()]
        if running:
            # Most chunks end in a moment, and their workers stay warm. A long replicate would not.
            timer = threading.Timer(_GRACE_SECONDS, self._interrupt)
            timer.daemon = True
            timer.start()

    def _interrupt(self) -> None:
        for process in list(self.busy):
            process.kill()

    def _ask(self, task: Task) -> Answer:
        for _ in range(3):  # the worker may have ended while idle, or been killed
            if self.closed:
                break
            if getattr(_keeper, "process", None) is None:
                _keeper.process = _start()
            process = _keeper.process
            self.busy.add(process)
            try:
                pickle.dump((task, self.pilot_rows), process.stdin)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                _end(process)
                _keeper.process = None
                continue
            finally:
                self.busy.discard(process)
            if isinstance(answer, str):
                raise RuntimeError(f"A worker of the study failed:\n{answer}")
            return answer
        raise InputError(
            "A worker process keeps ending, perhaps for lack of memory. Use fewer workers or "
            "smaller samples; with one worker the study runs in this process."
        )


@cache
def _keepers(size: int) -> ThreadPoolExecutor:
    """Threads that each keep one worker process."""
    return ThreadPoolExecutor(size, "medianlab-study")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_keepers.cache_clear)

_keeper = threading.local()
_alive: set[subprocess.Popen[bytes]] = set()


def _start() -> subprocess.Popen[bytes]:
    root = Path(__file__).parents[__name__.count(".")]
    paths = [str(Path(path).absolute()) for path in (*sys.path, str(root))]
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _START, __name__, *paths],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD,
    )
    _alive.add(process)
    threading.Thread(target=process.wait, daemon=True).start()  # or an idle one ends as a zombie
    return process


def _end(process: subprocess.Popen[bytes]) -> None:
    _alive.discard(process)
    process.kill()
    with contextlib.suppress(OSError), process:  # closes the pipes, and waits
        pass


@atexit.register
def _end_all() -> None:
    for process in list(_alive):
        _end(process)


def serve() -> None:
    """A worker's life: answer tasks until the parent goes away or has none for a while."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not get among the answers
    if hasattr(os, "nice"):
        os.nice(max(0, 5 - os.nice(0)))  # so that pages stay quick
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            idle = threading.Timer(IDLE_SECONDS, os._exit, [0])
            idle.start()
            task, pilot_rows = pickle.load(sys.stdin.buffer)
            idle.cancel()
            try:
                reply: Answer | str = perform(task, pilot_rows)
            except Exception:
                reply = traceback.format_exc()
            pickle.dump(reply, answers)
            answers.flush()
    os._exit(0)
