"""The linear model's false findings, on designs drawn at random.

`python -m benchmarks.models.random_designs 7 8` draws 50 designs for each seed. Use new seeds after
a change: a rule that was fitted to some designs fails on the next.
"""

import argparse
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from core import InputError, fit_model
from core.numerics.arrays import Floats, Integers

from ..group_designs import SYMMETRIC, pick
from ..random_laws import BENT, correlated
from ..sizes import sized
from ..timing import print_table
from .designs import Drawn, factorial

DESIGNS, FLIPS, LEVEL = sized(50, 1), 199, 0.05
RUNS, SUSPECT = sized(100, 2), 0.08  # a design with a term above this is judged on fresh samples
MOST_BATCHES, TOO_OFTEN = 4, 0.1
_USUAL_UNITS = 120  # more would only take longer


@dataclass(frozen=True)
class Design:
    """No factor has an effect, whichever centre is meant: only symmetric laws differ in spread.

    With *visits*, time is one more factor, and near visits are alike. *Litters* have one to six
    rows. The first covariate rises with the first factor, and may act; then it is not counted.
    """

    levels: tuple[int, ...]  # of the factors between the units, which are rows or subjects
    sizes: tuple[int, ...]  # the units in each cell
    spreads: tuple[float, ...]  # of the first factor's levels
    d: int
    law: str
    correlation: float
    layout: str  # rows, litters or visits
    visits: int
    blocks: int
    covariates: tuple[str, ...]  # their laws
    covariate_effect: str  # none, straight or curved
    gaps: str  # none, at random, drop-out, or drop-out in one group

    def draw(self, rng: Generator) -> Drawn:
        factors = factorial(rng, np.reshape(self.sizes, self.levels))[1]["factors"]
        count = sum(self.sizes)
        own = rng.integers(1, 7, count) if self.layout == "litters" else self.visits
        units = np.repeat(np.arange(count), own)
        factors = {name: codes[units] for name, codes in factors.items()}
        first, bend = factors["a"], BENT[self.law]
        x = bend(self._latent(rng, units).clip(-7, 7))
        if self.law in SYMMETRIC:
            x = (x - bend(np.zeros(1))) * np.array(self.spreads)[first, None]
        kept = self._kept(rng, x[:, 0], first)

        roles: dict[str, Any] = {}
        if self.layout != "rows":
            roles["subjects"] = units
        if self.layout == "visits":
            factors["time"] = np.arange(len(x)) % self.visits
        if self.blocks:
            roles["blocks"] = rng.permutation(np.arange(count) % self.blocks)[units]
            x = x + rng.integers(-3, 4, (self.blocks, self.d))[roles["blocks"]]
        covariates = {}
        for name, law in zip("xy", self.covariates, strict=False):
            if name == "x":  # of the unit, as age is; the other changes from row to row
                covariates[name] = BENT[law](rng.standard_normal(count))[units] + 0.7 * first
            else:
                covariates[name] = BENT[law](rng.standard_normal(len(x)))
        if self.covariate_effect != "none":
            values = covariates["x"]
            x = x + (values if self.covariate_effect == "straight" else values**2 / 3)[:, None]
        roles = {name: codes[kept] for name, codes in roles.items()}
        for role, columns in (("factors", factors), ("covariates", covariates)):
            roles[role] = {name: values[kept] for name, values in columns.items()} or None
        return x[kept], roles

    def _latent(self, rng: Generator, units: Integers) -> Floats:
        """Each value is standard normal."""
        z = correlated(rng, len(units), self.d, self.correlation)
        visits = z.reshape(-1, self.visits, self.d)
        for later in range(1, self.visits):
            visits[:, later] = 0.6 * visits[:, later - 1] + 0.8 * visits[:, later]
        if self.layout == "rows":
            return z
        return (z + correlated(rng, units[-1] + 1, self.d, self.correlation)[units]) / np.sqrt(2)

    def _kept(self, rng: Generator, values: Floats, first: Integers) -> Integers:
        """Half of the subjects leave after a value in the highest third."""
        chance = rng.random(len(values))
        if not self.gaps.startswith("drop-out"):
            return np.flatnonzero(chance >= 0.15 * (self.gaps == "at random"))
        leaves = (values > np.quantile(values, 2 / 3)) & (chance < 0.5)
        if self.gaps == "drop-out in one group":
            leaves &= first == 0
        leaves = leaves.reshape(-1, self.visits)
        return np.flatnonzero(np.cumsum(leaves, axis=1) == leaves)


def null_design(rng: Generator) -> Design:
    layout = pick(rng, "rows", "rows", "litters", "visits", "visits")
    repeated, law = layout == "visits", pick(rng, *pick(rng, SYMMETRIC, list(BENT)))
    factors = rng.integers(1, 3 if repeated else 4)
    levels = tuple(pick(rng, 2, 2, 3, 4 if factors == 1 else 2) for _ in range(factors))
    cells, balanced = int(np.prod(levels)), pick(rng, True, False, False)
    small = min(pick(rng, 6, 8, 12, 20, 30), max(_USUAL_UNITS // (2 * cells), 6))
    sizes = tuple(small * (1 if balanced else pick(rng, 1, 1, 2, 3)) for _ in range(cells))
    visits = pick(rng, 2, 3, 4, 5) if repeated else 1
    d, rows = pick(rng, 1, 1, 2, 3, 5, 10), sum(sizes) * (4 if layout == "litters" else visits)
    if rows <= 120 and rng.random() < 0.3:
        d = int(rows * rng.uniform(1.1, 2.5))
    uneven = law in SYMMETRIC and pick(rng, True, True, False)
    spreads = (pick(rng, 0.5, 2, 3) if uneven else 1, *[1] * (levels[0] - 1))
    covariates = tuple(
        pick(rng, "normal", "uniform", "exponential") for _ in range(pick(rng, 0, 0, 1, 1, 2))
    )
    leaving = ("drop-out", "drop-out in one group") if repeated else ("none",)
    return Design(
        levels,
        sizes,
        spreads,
        d,
        law,
        pick(rng, 0, 0.5, 0.9),
        layout,
        visits,
        pick(rng, 0, 0, 0, 3, 12 if sum(sizes) >= 48 else 2),
        covariates,
        pick(rng, "none", "straight", "curved") if covariates else "none",
        pick(rng, "none", "at random", *leaving),
    )


def false_rates(design: Design, runs: int, rng: Generator) -> tuple[pd.Series, int]:
    """By term, over the samples that were fitted; and how many were refused."""
    found = []
    for run in range(runs):
        x, roles = design.draw(rng)
        try:
            with warnings.catch_warnings(action="ignore"):
                table = fit_model(x, **roles, n_resamples=FLIPS, rng=run, workers=1).table
        except InputError:  # as when gaps empty a cell
            continue
        found.append(dict(zip(table["term"], table["pvalue"] <= LEVEL, strict=True)))
    rates = pd.DataFrame(found, dtype=float).mean()
    if found and design.covariate_effect != "none":
        rates = rates.drop("x")
    return rates, runs - len(found)


def _fresh_rates(design: Design, terms: pd.Index, rng: Generator) -> pd.Series:
    """From more samples, until the worst term is two standard errors from the limit."""
    batches = []
    for count in range(1, MOST_BATCHES + 1):
        batches.append(false_rates(design, RUNS, rng)[0].reindex(terms))
        rates = pd.DataFrame(batches).mean()
        if abs(rates.max() - TOO_OFTEN) > 2 * np.sqrt(TOO_OFTEN * (1 - TOO_OFTEN) / (count * RUNS)):
            break
    return rates


def judged(seed: int, number: int) -> tuple[float, bool, float]:
    """One design's mean rate, whether a term is found too often, and the share refused."""
    rng, over = np.random.default_rng([seed, number]), []
    rates, refused = false_rates(design := null_design(rng), RUNS, rng)
    if refused > RUNS / 10:
        print(f"Design {number} was refused in {refused} of {RUNS}: {design}", flush=True)
    if rates.max() > SUSPECT:
        fresh = _fresh_rates(design, rates.index[rates > SUSPECT], rng)
        if over := [f"{term} in {it:.1%}" for term, it in fresh.items() if it > TOO_OFTEN]:
            print(f"Design {number} found {', '.join(over)}: {design}", flush=True)
    return rates.mean(), bool(over), refused / RUNS


def _summary(seed: int, designs: int) -> list[object]:
    means, failed, refused = np.array([judged(seed, number) for number in range(designs)]).T
    goal = "met" if 50 * failed.sum() <= designs else "MISSED"
    return [seed, f"{np.nanmean(means):.1%}", int(failed.sum()), goal, f"{refused.mean():.1%}"]


def main(seeds: Sequence[int] = (2401,), designs: int = DESIGNS) -> None:
    with threadpool_limits(1):
        rows = [_summary(seed, designs) for seed in seeds]
    header = ["Seed", "False findings", "Designs with a term over 10%", "1 in 50", "Refused"]
    print_table(f"{designs} designs for each seed", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="+", type=int)
    parser.add_argument("--designs", type=int, default=DESIGNS)
    main(**vars(parser.parse_args()))
