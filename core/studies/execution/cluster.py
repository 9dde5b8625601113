"""Running chunks on a Dask cluster."""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, wait
from typing import Any

from ...errors import InputError
from ...numerics.arrays import Floats
from ...version import VERSION
from .chunks import Answer, Backend, Task

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 60.0  # without any worker
_RESUME = "With an output folder, the same command continues where it stopped."


def _remote() -> Callable[..., Any]:
    """A nested function travels by value, so a worker may have the package under either name."""

    def medianlab_chunk(task: Task, pilot_rows: Any, version: str) -> Answer | str:
        from importlib import import_module

        found = "no MedianLab"
        for package in ("medianlab.core", "core"):
            try:
                own = import_module(f"{package}.version").VERSION
            except (ImportError, AttributeError):
                continue
            if own == version:
                return import_module(f"{package}.studies.execution.chunks").perform(
                    task, pilot_rows
                )
            found = f"MedianLab {own}"
        return found

    return medianlab_chunk


class Cluster(Backend):
    """Dask gives the chunks of a lost worker to another, which computes the same numbers."""

    chunk_seconds = 0.5

    def __init__(self, address: Any, pilot_rows: Floats | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
            ) from None
        if not (isinstance(address, str) and address.strip()):
            raise InputError("scheduler must be an address, such as tcp://127.0.0.1:8786.")
        try:
            self.client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at '{address}' ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        self.function = _remote()
        # A task, not scattered data, so that it outlives the worker that holds it.
        self.sent = (
            None if pilot_rows is None else self.client.submit(lambda rows: rows, pilot_rows)
        )
        self.slots, self.looked_at = 4, 0.0
        self.staffed_at = time.monotonic()
        self.fetching: Future[Any] | None = None

    def submit(self, task: Task) -> Any:
        return self._guarded(
            self.client.submit, self.function, task, self.sent, VERSION, pure=False
        )

    def wait(self, ticket: Any) -> Answer | None:
        if time.monotonic() > self.looked_at + 1:
            self._count_workers()
        # Dask's own result(timeout) can fail when the answer and the timeout arrive together.
        if self.fetching is None:
            self.fetching = Future()
            threading.Thread(target=_fetch, args=(ticket, self.fetching), daemon=True).start()
        if not wait([self.fetching], 0.2).done:
            return None
        answer, self.fetching = self._guarded(self.fetching.result), None
        if isinstance(answer, str):
            raise InputError(
                f"A Dask worker has {answer}. Install MedianLab {VERSION} on every worker."
            )
        return answer

    def _count_workers(self) -> None:
        threads = sum(self._guarded(self.client.nthreads).values())
        self.slots, self.looked_at = max(4, 3 * threads), time.monotonic()
        if threads:
            self.staffed_at = self.looked_at
        elif self.looked_at > self.staffed_at + PATIENCE_SECONDS:
            raise InputError(
                f"The Dask scheduler has had no worker for {PATIENCE_SECONDS:.0f} seconds. Start "
                f"some with `dask worker ADDRESS`. {_RESUME}"
            )

    def _guarded(self, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        from distributed import KilledWorker

        try:
            return call(*arguments, **options)
        except KilledWorker:
            raise InputError(
                f"One chunk ended several Dask workers, perhaps for lack of memory. {_RESUME}"
            ) from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self.client.status != "running":
                raise InputError(
                    f"The Dask scheduler was lost. Start it again. {_RESUME}"
                ) from None
            raise

    def close(self, unfinished: Sequence[Any]) -> None:
        with contextlib.suppress(OSError):  # the scheduler may be gone
            self.client.close(timeout=2)


def _fetch(ticket: Any, fetched: Future[Any]) -> None:
    try:
        fetched.set_result(ticket.result())
    except BaseException as error:
        fetched.set_exception(error)
