"""What the tests behind the verdict cost, beside A1."""

from typing import Any

import numpy as np

from core import compare_groups
from core.inference.groups import GROUP_TESTS, guarded_test
from core.inference.groups.conditions import failed_conditions
from core.runtime.work import Work
from core.samples.design import as_grouped

from .growth import measure
from .timing import print_table, ratio, span, timed


def _beside_a1(n: int, d: int) -> list[str]:
    x, groups = np.random.default_rng(0).standard_normal((n, d)), np.arange(n) % 3

    def seconds(work: Any) -> float:
        return timed(work, 5 if n < 5_000 else 1)[0]

    a1 = seconds(lambda: guarded_test(as_grouped(x, groups), "A1", None, 9999, Work()))
    welch = seconds(lambda: compare_groups(x, groups, statistic="Q-welch"))
    checks = seconds(lambda: failed_conditions(as_grouped(x, groups), GROUP_TESTS["A1"]))
    return [f"{n:,} × {d}", span(a1), ratio(welch / a1), ratio(checks / a1)]


def main() -> None:
    header = ["Three groups", "A1", "Q-welch over A1", "The checks over A1"]
    rows = [_beside_a1(n, d) for n, d in ((30, 2), (90, 4), (1_000, 5), (10_000, 10))]
    print_table("With 9,999 resamples", header, rows)
    rows = [
        [f"{n:,} × {d:,}", measure("groups", "auto", n, d, 9999)]
        for n, d in ((40, 5_000), (10**6, 10))
    ]
    print_table("The automatic test with 9,999 resamples", ["Data", "Time and added memory"], rows)
