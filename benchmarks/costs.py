"""Each method's estimate of its cost over its measured time, and how soon it can be stopped."""

import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from core import InputError, compare_groups, compare_to_point, estimate_location, estimate_scatter
from core.inference.groups import GROUP_TESTS
from core.inference.groups.ready import group_test_cost
from core.inference.one_sample import POINT_TESTS, estimates_cost, point_test_cost
from core.location import LOCATIONS, location_cost
from core.scatter import SCATTERS, scatter_cost

from .sizes import sized
from .timing import print_table, span

SIZES = sized(((2_000, 4), (2_000, 20), (20_000, 4)), [(40, 2)])
RESAMPLES = sized(199, 19)
FLIPPED_ROWS = sized(5_000, 40)
Run = Callable[..., Any]  # from the rows, and `workers` and `progress`
Cost = Callable[[int, int], float]


def _cases() -> dict[str, tuple[Run, Cost]]:
    def groups(key: str, scatter: str | None = None) -> tuple[Run, Cost]:
        return (
            lambda x, **work: compare_groups(
                x, np.arange(len(x)) % 3, statistic=key, n_resamples=RESAMPLES, **work
            ),
            lambda n, d: group_test_cost(key, scatter, n, d, RESAMPLES),
        )

    def point(key: str, scatter: str | None, count: int) -> tuple[Run, Cost]:
        return (
            lambda x, **work: compare_to_point(
                x, 0, statistic=key, scatter=scatter, n_resamples=count, **work
            ),
            lambda n, d: point_test_cost(key, scatter, n, d, count) + estimates_cost(key, n, d),
        )

    def estimate(function: Run, key: str, cost: Cost) -> tuple[Run, Cost]:
        return lambda x, **work: function(x, key, **work), cost

    cases = {}
    for key in SCATTERS.keys():  # noqa: SIM118
        cases[f"scatter `{key}`"] = estimate(
            estimate_scatter, key, lambda n, d, key=key: scatter_cost(key, n, d)
        )
    for key in LOCATIONS.keys():  # noqa: SIM118
        cases[f"location `{key}`"] = estimate(
            estimate_location, key, lambda n, d, key=key: location_cost(key, None, n, d)
        )
    cases |= {f"groups `{it.key}`": groups(it.key) for it in GROUP_TESTS}
    cases |= {f"one sample `{it.key}`": point(it.key, None, RESAMPLES) for it in POINT_TESTS}
    for key in ("dumbgen", "covariance", "s"):
        cases[f"one sample, refitting `{key}`"] = point("signed-rank", key, 9)
    return cases


def _rows(n: int, d: int) -> Any:
    x = np.random.default_rng(0).standard_normal((n, d))
    x[::3] += 6 / np.sqrt(n)  # enough that no test has to check for far-apart groups
    return x


def _measure(run: Run, n: int, d: int) -> tuple[float, float]:
    """Seconds of one core, and the most of them between two chances to stop."""
    x, marks = _rows(n, d), [time.thread_time()]
    run(x, workers=1, progress=lambda *_: marks.append(time.thread_time()))
    marks.append(time.thread_time())
    return marks[-1] - marks[0], max(b - a for a, b in pairwise(marks))


def main() -> None:
    rows = []
    with threadpool_limits(1):
        for name, (run, cost) in _cases().items():
            cells, longest = [], 0.0
            run(_rows(sized(500, 40), 2))
            for n, d in SIZES:
                try:
                    seconds, gap = _measure(run, n, d)
                    if seconds < 1 or gap > 0.5:  # the first run may have loaded a kernel
                        seconds, gap = _measure(run, n, d)
                except InputError:
                    cells.append("refused")
                    continue
                cells.append(f"{span(seconds)}, {cost(n, d) / seconds:.2f}×")
                longest = max(longest, gap)
            rows.append([name, *cells, span(longest)])
        header = ["Method", *(f"{n:,} × {d}" for n, d in SIZES), "Longest wait to stop"]
        print_table("Time on one core, and the estimate over it", header, rows)

        def flipping(count: int) -> float:
            def run(x: Any, **work: Any) -> Any:
                return compare_to_point(x, 0, statistic="signed-rank", n_resamples=count, **work)

            return min(_measure(run, FLIPPED_ROWS, 4)[0] for _ in range(3))

        times = flipping(RESAMPLES) / flipping(0)
        print(f"{RESAMPLES} flips on {FLIPPED_ROWS:,} × 4: {times:.2f} times the test alone")
