"""What the automatic test of groups costs, beside A1."""

import numpy as np

from core import compare_groups, load_example
from core.inference.groups import bare_test
from core.numerics.arrays import Floats, Integers
from core.runtime.work import Work
from core.samples.design import as_grouped

from .growth import measure
from .sizes import sized
from .timing import print_table, ratio, span, timed


def _beside_a1(name: str, x: Floats, groups: Integers) -> list[str]:
    repeats = 15 if len(x) < 5_000 else 1
    a1, automatic, checked = (
        timed(work, repeats)[0]
        for work in (
            lambda: bare_test(as_grouped(x, groups), "A1", None, 9999, Work()),
            lambda: compare_groups(x, groups),
            lambda: compare_groups(x, groups, statistic="A1"),
        )
    )
    return [name, span(a1), ratio(automatic / a1), ratio(checked / a1)]


def main() -> None:
    skulls = load_example("skulls3").frame
    x, groups = skulls.drop(columns="epoch").to_numpy(float), skulls["epoch"].factorize()[0]
    rows = [_beside_a1("The skulls", x, groups)]
    for n, d in sized(((30, 2), (1_000, 5), (10_000, 10)), [(30, 2)]):
        x = np.random.default_rng(0).standard_normal((n, d))
        rows.append(_beside_a1(f"{n:,} × {d}", x, np.arange(n) % 3))
    header = ["Three groups", "A1 alone", "The automatic test over that", "A1 with its verdict"]
    print_table("With 9,999 resamples", header, rows)
    rows = [
        [f"{n:,} × {d:,}", measure("groups", "auto", n, d, 9999)]
        for n, d in sized(((40, 5_000), (1_000, 100), (10**6, 10)), [(40, 50)])
    ]
    print_table("The automatic test with 9,999 resamples", ["Data", "Time and added memory"], rows)
