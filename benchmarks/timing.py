"""Timing, and printing what was timed."""

import os
import platform
import statistics
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from core.runtime.pool import cpu_count

from .sizes import sized

T = TypeVar("T")


def timed(
    work: Callable[[], T], repeats: int = 7, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, T]:
    """The median seconds of `repeats` calls, after one that loads and compiles; and the result."""
    result, seconds = work(), []
    for _ in range(sized(repeats, 1)):
        start = clock()
        result = work()
        seconds.append(clock() - start)
    return statistics.median(seconds), result


def span(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}" if seconds < 999 else f"{seconds:,.0f} s"
    return f"{seconds * 1e6:.3g} µs"


def ratio(value: float) -> str:
    return f"{value:,.0f}×" if value >= 20 else f"{value:.2g}×" if value >= 3 else f"{value:.2f}×"


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown, ready for the docs."""
    lines = [header, ["---"] * len(header), *rows]
    print(
        f"\n## {title}\n",
        *(f"| {' | '.join(map(str, line))} |" for line in lines),
        sep="\n",
        flush=True,
    )


def machine() -> str:
    processor, info = platform.processor(), Path("/proc/cpuinfo")
    if info.exists():
        lines = (line for line in info.read_text().splitlines() if line.startswith("model name"))
        processor = next(lines, f": {processor}").partition(": ")[2]
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numba", "numpy", "scipy", "pandas", "streamlit")
    )
    load = f"; load average {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    return f"{processor}, {cpu_count()} cores; Python {platform.python_version()}, {packages}{load}"
