"""How often the verdict is wrong, on data that break the papers' conditions.

`python -m benchmarks.verdict 300 wide` takes 300 runs, and the rows with "wide" in their name.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from core import run_study
from core.studies.spec.study import as_study

from .sizes import sized
from .timing import print_table

RUNS, RESAMPLES = sized(2_000, 2), 199
MOST_FALSE = 0.075
# The papers' test knows blocks, but takes a subject's rows for independent ones.
ALONE = {"key": "A1", "label": "A1 alone", "ignore": "subjects"}
JUDGED = ("auto", "verdict")


@dataclass(frozen=True)
class Case:
    name: str
    rows: list[int]
    variables: int
    settings: dict[str, Any]
    least_power: float | None = None  # None where nothing differs in location

    @property
    def goal(self) -> str:
        return f"≤ {MOST_FALSE}" if self.least_power is None else f"≥ {self.least_power}"

    def meets_goal(self, rate: float) -> bool:
        return rate <= MOST_FALSE if self.least_power is None else rate >= self.least_power


def _null(name: str, rows: list[int], variables: int, **settings: Any) -> Case:
    return Case(name, rows, variables, settings)


def _shift(
    shift: float, name: str, rows: list[int], variables: int, least: float, **settings: Any
) -> Case:
    return Case(f"{shift:g}{name}", rows, variables, {"shift": shift, **settings}, least)


NO_DIFFERENCE = (
    _null("Alike", [20, 20, 20], 3),
    _null("Spreads 3, 1", [10, 40], 3, group_spreads=[3, 1]),
    _null("Spreads 2, 1", [15, 30], 4, group_spreads=[2, 1]),
    _null("Spreads 1.4, 1", [10, 40], 3, group_spreads=[1.4, 1]),
    _null("Spreads 3, 1, equal sizes", [20, 20], 3, group_spreads=[3, 1]),
    _null("Spreads 3, 2, 1", [10, 20, 40], 4, group_spreads=[3, 2, 1]),
    _null("Correlations 0.9, −0.9", [15, 45], 3, group_correlations=[0.9, -0.9]),
    _null("Correlations 0.9, −0.9, equal sizes", [20, 20], 3, group_correlations=[0.9, -0.9]),
    _null("Tiny groups", [10, 10, 2, 1], 3),
    _null("Ratings", [40, 40], 3, law="ratings"),
    _null("Wide", [12, 12], 200),
    _null("Wide, spreads 2, 1", [12, 12], 200, group_spreads=[2, 1]),
    _null("12 pairs, spreads 2, 1", [12, 12], 3, blocks="pairs", group_spreads=[2, 1]),
    _null("3 sites, spreads 2, 1", [30, 30], 3, blocks=3, group_spreads=[2, 1]),
    _null("5 + 5 animals, 5 rows each", [25, 25], 3, subject_rows=5),
)
# A study shifts its last group. In each of these, shifting the first has the same power.
REAL_SHIFT = (
    _shift(0.8, "", [30, 30, 30], 4, 0.55),
    _shift(1.2, ", spherical Cauchy", [30, 30], 3, 0.55, law="cauchy"),
    _shift(10, "", [15, 15], 2, 0.97),
    _shift(10, ", all", [5, 5], 6, 0.95, shift_in="all"),
    _shift(2.2, ", spreads 3, 1", [40, 10], 3, 0.7, group_spreads=[3, 1]),
    _shift(0.7, ", all, ratings", [40, 40], 3, 0.9, shift_in="all", law="ratings"),
    _shift(0.5, ", all, counts", [100, 100], 3, 0.9, shift_in="all", law="counts"),
    _shift(0.35, ", all, wide", [12, 12], 200, 0.9, shift_in="all"),
    _shift(2, ", in 12 pairs", [12, 12], 3, 0.8, blocks="pairs"),
    _shift(6, ", in 8 pairs", [8, 8], 3, 0.9, blocks="pairs"),
    _shift(1.3, ", in 3 sites", [30, 30], 3, 0.9, blocks=3),
    _shift(2.5, ", 8 + 8 animals", [40, 40], 3, 0.9, subject_rows=5),
)
# Where the verdict may fail. Skewed groups share the median of each variable.
HARDER = (
    _null("Skewed, alike", [10, 40], 3, law="skewed"),
    _null("Skewed, spreads 2, 1", [20, 20], 3, law="skewed", group_spreads=[2, 1]),
    _null("Skewed, spreads 3, 1", [10, 40], 3, law="skewed", group_spreads=[3, 1]),
    _null("Skewed, spreads 3, 1, large groups", [100, 100], 3, law="skewed", group_spreads=[3, 1]),
    _null("Five beside 200, alike", [5, 200], 3),
    _null("Five beside 200, spreads 3, 1", [5, 200], 3, group_spreads=[3, 1]),
    _null("Five beside 200, spreads 1, 3", [5, 200], 3, group_spreads=[1, 3]),
    _null("Four beside 40, spreads 3, 1", [4, 40], 3, group_spreads=[3, 1]),
    _null("Groups of four, spreads 4, 1, 1", [4, 4, 4], 2, group_spreads=[4, 1, 1]),
    _null("Ten variables, spreads 1, 3", [10, 20], 10, group_spreads=[1, 3]),
)
TABLES = {
    "Nothing differs in location": NO_DIFFERENCE,
    "A real shift": REAL_SHIFT,
    "Harder cases with no shift": HARDER,
}


class Count(NamedTuple):
    rejected: int
    refused: int


def measure(
    case: Case, runs: int, methods: Sequence[Any], workers: int | None = None, seed: int = 0
) -> list[Count]:
    study = {"methods": methods, "replicates": runs, "resamples": RESAMPLES, **case.settings}
    study |= {"rows": case.rows, "variables": case.variables, "seed": seed}
    table = run_study(as_study(study).without_sizes(), workers=workers).table
    rejected = (table["value"] * table["replicates"]).fillna(0).round()
    return [Count(int(a), int(b)) for a, b in zip(rejected, table["failed"], strict=True)]


def _cell(count: Count, runs: int) -> str:
    if count.refused == runs:
        return "refused"
    return f"{count.rejected / runs:.3f}" + (f" ({count.refused} refused)" if count.refused else "")


def _line(case: Case, runs: int) -> list[object]:
    alone, *judged = measure(case, runs, [ALONE, *JUDGED])
    # Refusing every sample would otherwise pass for holding the level.
    met = all(case.meets_goal(count.rejected / runs) and not count.refused for count in judged)
    cells = [_cell(count, runs) for count in (alone, *judged)]
    sizes = ", ".join(map(str, case.rows))
    return [case.name, sizes, case.variables, *cells, case.goal, "met" if met else "**missed**"]


def main(runs: int = RUNS, words: str = "") -> None:
    print(f"\nShares of {runs:,} runs with p ≤ 0.05, at {RESAMPLES} resamples.")
    for title, cases in TABLES.items():
        if chosen := [case for case in cases if words.lower() in f"{title} {case.name}".lower()]:
            header = ["Case", "Sizes", "d", "A1 alone", "`auto`", "`verdict`", "Goal", "Result"]
            print_table(title, header, [_line(case, runs) for case in chosen])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=RUNS)
    parser.add_argument("words", nargs="?", default="", help="of a row's name or a table's title")
    main(**vars(parser.parse_args()))
