"""The automatic test of groups, on designs drawn at random.

`python -m benchmarks.group_designs 7 8 9` draws 100 null and 100 shifted designs for each seed. Use
new seeds after a change: a rule that was fitted to some designs fails on the next.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.inference.groups import ready_group_test
from core.numerics.arrays import Floats, Integers
from core.runtime.work import ONE_THREAD
from core.samples.design import as_grouped

from .random_laws import BENT, correlated
from .sizes import sized
from .timing import print_table

DESIGNS, NULL_RUNS, SHIFTED_RUNS = sized((100, 200, 50), (1, 2, 2))
RESAMPLES = 199
SYMMETRIC = ("normal", "uniform", "t3", "Cauchy", "two clumps")  # which may differ in spread
SHIFTABLE = ("normal", "normal", "uniform", "t3", "lognormal", "exponential", "counts", "ratings")
LAYOUTS = ("rows", "rows", "rows", "sites", "visits", "animals")


@dataclass(frozen=True)
class Design:
    """The first group may have a correlation and a spread of its own.

    *Sites* hold the groups in unequal shares. *Visits* are of the same subjects, alike where they
    are near in time, and a tenth are missed. *Animals* have from one to six rows.
    """

    sizes: tuple[int, ...]
    d: int
    law: str
    layout: str
    correlation: float
    first_correlation: float
    first_spread: float = 1
    variables: str = "one"  # that are shifted
    graded: bool = False  # or only the first group is shifted
    shift: float = 0

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Integers, dict[str, Integers]]:
        q, roles = len(self.sizes), {}
        groups = np.repeat(range(q), self.sizes)
        z = self._noise(rng, groups)
        if self.layout == "animals":
            roles["subjects"] = np.repeat(range(len(z)), rng.integers(1, 7, len(z)))
            groups = groups[roles["subjects"]]
            z = (z[roles["subjects"]] + self._noise(rng, groups)) / np.sqrt(2)
        elif self.layout == "visits":
            visits = z.reshape(q, -1, self.d)
            for later in range(1, q):
                visits[later] = 0.8 * visits[later - 1] + 0.6 * visits[later]
            kept = rng.random(len(z)) > 0.1
            z, groups, roles["subjects"] = (
                z[kept],
                groups[kept],
                np.flatnonzero(kept) % self.sizes[0],
            )
        elif self.layout == "sites":
            roles["blocks"] = rng.binomial(2, np.where(groups == 0, 0.35, 0.6))
            z += 0.7 * (roles["blocks"] - 1)[:, None] * (self.first_spread == 1)
        places = np.arange(self.d)
        direction = {"one": places == 0, "some": places % 4 == 0, "all": places >= 0}
        steps = 1 - groups / (q - 1) if self.graded else groups == 0
        z += self.shift * np.outer(steps, direction.get(self.variables, (-1.0) ** places))
        x = BENT[self.law](z.clip(-7, 7))
        if self.law in SYMMETRIC:
            x = (x - BENT[self.law](np.zeros(1))) * np.where(groups, 1, self.first_spread)[:, None]
        return x + 3 * roles.get("blocks", np.zeros(len(x)))[:, None], groups, roles

    def _noise(self, rng: np.random.Generator, groups: Integers) -> Floats:
        z, first = correlated(rng, len(groups), self.d, self.correlation), groups == 0
        z[first] = correlated(rng, first.sum(), self.d, self.first_correlation)
        return z


def pick(rng: np.random.Generator, *values: Any) -> Any:
    return values[rng.integers(len(values))]


def _alike(rng: np.random.Generator, laws: Sequence[str]) -> Design:
    layout, q = pick(rng, *LAYOUTS), pick(rng, 2, 2, 2, 3, 4, 6)
    small = pick(rng, 5, 7, 10, 15, 25, 50) + 2 * (layout in ("visits", "sites"))
    large = small * (1 if layout == "visits" else pick(rng, 1, 1, 2, 4))
    sizes = pick(rng, (small, *[large] * (q - 1)), (large, *[small] * (q - 1)))
    correlation = pick(rng, 0, 0.5, 0.9)
    d = int(np.exp(rng.uniform(0, np.log(200))))
    return Design(sizes, d, pick(rng, *laws), layout, correlation, correlation)


def null_design(rng: np.random.Generator) -> Design:
    """It has one centre, whichever centre is meant."""
    design = _alike(rng, pick(rng, SYMMETRIC, list(BENT)))
    if design.law not in SYMMETRIC:
        return design
    first = pick(rng, design.correlation, 0, 0.5)
    return replace(design, first_correlation=first, first_spread=pick(rng, 0.5, 1, 2, 3))


def shifted_design(rng: np.random.Generator) -> Design:
    """It is moved until one of the textbook's tests finds it 95 times in 100."""
    design = _alike(rng, SHIFTABLE)
    variables = pick(rng, "one", "some", "all", "alternating")
    design = replace(design, variables=variables, graded=pick(rng, False, True))
    by_chance = np.quantile([_textbook(*design.draw(rng)) for _ in range(200)], 0.95, axis=0)

    def is_found(runs: int) -> bool:
        found = [_textbook(*design.draw(rng)) > by_chance for _ in range(runs)]
        return np.mean(found, axis=0).max() >= 0.95

    for step in range(25):
        design = replace(design, shift=0.05 * 1.2**step)
        if is_found(2) and is_found(60):
            return design
    return shifted_design(rng)


def _textbook(x: Floats, groups: Integers, roles: dict[str, Integers]) -> Floats:
    """Pillai's trace, and the largest and the mean of the variables' shares between the groups."""
    columns, (labels,) = np.eye(groups.max() + 1)[groups], roles.values() or [0 * groups]
    members = np.eye(labels.max() + 1)[labels]
    means = np.linalg.pinv(members)
    if "subjects" in roles and (members.T @ columns > 0).sum(axis=1).max() == 1:
        x, columns = means @ x, means @ columns
        members, means = np.ones((len(x), 1)), np.full((1, len(x)), 1 / len(x))
    x, columns = x - members @ (means @ x), columns - members @ (means @ columns)
    x = x / np.maximum(np.linalg.norm(x, axis=0), 1e-9)
    between = np.linalg.qr(columns[:, 1:])[0].T @ x
    shares, pillai = np.sum(between**2, axis=0), 0.0
    if x.shape[1] < len(x) - members.shape[1] - columns.shape[1]:
        pillai = np.trace(between @ np.linalg.pinv(x.T @ x) @ between.T)
    return np.array([pillai, shares.max(), shares.mean()])


def found_share(design: Design, runs: int, rng: np.random.Generator) -> float:
    found = 0
    for run in range(runs):
        x, groups, roles = design.draw(rng)
        test = ready_group_test(as_grouped(x, groups, **roles), "auto", None, ONE_THREAD)
        found += test.rejects(RESAMPLES, run, 0.05)
    return found / runs


def _rates(seed: int, designs: int, shifted: bool) -> Floats:
    rates = []
    for number in range(designs):
        rng = np.random.default_rng([seed, shifted, number])
        design = (shifted_design if shifted else null_design)(rng)
        rates.append(rate := found_share(design, SHIFTED_RUNS if shifted else NULL_RUNS, rng))
        if rate < 0.5 if shifted else rate > 0.1:
            print(f"Found in {rate:.0%}: {design}", flush=True)
    return np.array(rates)


def main(seeds: Sequence[int] = (107, 108, 109), designs: int = DESIGNS) -> None:
    rows = []
    for seed in seeds:
        level, power = _rates(seed, designs, False), _rates(seed, designs, True)
        false = [f"{level.mean():.1%}", f"{level.max():.1%}", np.sum(level > 0.1)]
        rows.append(
            [seed, *false, f"{power.mean():.0%}", f"{power.min():.0%}", np.sum(power < 0.5)]
        )
    header = ["Seed", "False findings", "At worst", "Over 10%", "Power", "At worst", "Under 50%"]
    print_table(f"{designs} null and {designs} shifted designs for each seed", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="+", type=int)
    parser.add_argument("--designs", type=int, default=DESIGNS)
    main(**vars(parser.parse_args()))
