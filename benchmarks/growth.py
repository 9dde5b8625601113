"""Time and peak memory as the rows, the variables and the resamples grow.

Each measurement has a process of its own, so that one does not reuse another's memory.
"""

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from typing import Any

import numpy as np
import psutil

from core import InputError, compare_groups, compare_to_point, estimate_location, estimate_scatter
from core.inference.groups import GROUP_TESTS
from core.inference.one_sample import POINT_TESTS
from core.location import LOCATIONS
from core.scatter import SCATTERS

from .sizes import sized
from .timing import print_table, span

FAMILIES: dict[str, tuple[Any, Callable[..., Any]]] = {
    "scatter": (SCATTERS, lambda x, key, _: estimate_scatter(x, key)),
    "location": (LOCATIONS, lambda x, key, _: estimate_location(x, key)),
    "groups": (
        GROUP_TESTS,
        lambda x, key, b: compare_groups(x, np.arange(len(x)) % 5, statistic=key, n_resamples=b),
    ),
    "one sample": (
        POINT_TESTS,
        lambda x, key, b: compare_to_point(x, 0, statistic=key, n_resamples=b),
    ),
}


class Peak:
    """The most memory that a process held during a `with` block, in MB, sampled as it runs."""

    def __init__(self, pid: int | None = None) -> None:
        self._process, self._over = psutil.Process(pid), threading.Event()
        self.before = self.most = self.now()

    def now(self) -> float:
        return self._process.memory_info().rss / 1e6

    def _watch(self) -> None:
        while not self._over.wait(0.002):
            self.most = max(self.most, self.now())

    def __enter__(self) -> "Peak":
        self._thread = threading.Thread(target=self._watch)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()


def _measure_here(family: str, key: str, n: int, d: int, resamples: int) -> str:
    def data(rows: int, variables: int) -> Any:
        x = np.random.default_rng(0).standard_normal((rows, variables))
        x[::5] += 6 / np.sqrt(rows)  # enough that no test has to check for far-apart groups
        return x

    run = FAMILIES[family][1]
    run(data(60, 2), key, min(resamples, 9))
    if resamples and n > 1_000:
        run(data(12_000, 2), key, 2)  # large groups have a kernel of their own
    x = data(n, d)
    with Peak() as peak:
        start = time.perf_counter()
        try:
            run(x, key, resamples)
        except InputError:
            return "refused"
        seconds = time.perf_counter() - start
    return f"{span(seconds)}, {peak.most - peak.before:,.0f} MB"


def measure(*case: Any) -> str:
    context = multiprocessing.get_context("forkserver" if sys.platform != "win32" else "spawn")
    context.set_forkserver_preload([__name__, "numba.cpython.mathimpl", "scipy.linalg"])
    with ProcessPoolExecutor(1, context) as process:
        return process.submit(_measure_here, *case).result()


def main() -> None:
    sizes = sized([(10_000, 5), (100_000, 5), (1_000_000, 5), (2_000, 5), (2_000, 50)], [(60, 2)])
    # The centres of scatter estimators, and tests that differ only in a last step, are left out.
    twins = {
        ("location", "s"),
        ("location", "mcd"),
        ("groups", "A2"),
        ("groups", "M2"),
        ("groups", "W-sign"),
        ("groups", "M1"),
        ("scatter", "identity"),
    }
    rows = [
        [f"{family} `{record.key}`", *(measure(family, record.key, n, d, 0) for n, d in sizes)]
        for family, (table, _) in FAMILIES.items()
        for record in islice(table, sized(None, 1))
        if (family, record.key) not in twins and not getattr(record, "why_no_law", "")
    ]
    header = ["Method", *(f"{n:,} × {d}" for n, d in sizes)]
    print_table("Time and added memory, without resampling", header, rows)

    usual = [
        (90, 4, 99_999),
        (90, 4, 999_999),
        (90, 4, 4_999_999),
        (10_000, 10, 999),
        (100_000, 10, 999),
    ]
    cases = sized(usual, [(90, 4, 9)])
    rows = [
        [f"`{key}`", *(measure("groups", key, *case) for case in cases)] for key in ("A1", "Q-sign")
    ]
    header = ["Test", *(f"{n:,} × {d}, {count:,} times" for n, d, count in cases)]
    print_table("Time and added memory, with permutations", header, rows)
