"""The default one-sample test on designs drawn at random: its level, power and coverage.

python -m benchmarks.one_sample_designs [SEED [DESIGNS [SAMPLES]]]

Each design is run as it is, and shifted by what Hotelling's test would find in nine of ten normal
samples. Skewed rows are tested at their median: the affine one where they have rows enough for it.
Counts are tested at their mean.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from core import compare_to_point, estimate_location
from core.inference.one_sample import ready_point_test
from core.inference.record import rows_for_a_shape
from core.numerics.arrays import Floats
from core.runtime.work import ONE_THREAD
from core.samples.cloud import as_cloud

from .sizes import sized

SYMMETRIC = {
    "normal": lambda rng, size: rng.normal(size=size),
    "t3": lambda rng, size: rng.normal(size=size) / np.sqrt(rng.chisquare(3, (size[0], 1)) / 3),
    "Laplace": lambda rng, size: rng.laplace(0, 0.8, size),
    "uniform": lambda rng, size: rng.uniform(-1.7, 1.7, size),
    "wild rows": lambda rng, size: (
        rng.normal(size=size) * np.where(rng.random((size[0], 1)) < 0.08, 20, 1)
    ),
    "ratings": lambda rng, size: rng.normal(size=size),  # rounded once they are shifted
}
SKEWED = {
    "lognormal": lambda rng, size: rng.lognormal(size=size),
    "exponential": lambda rng, size: rng.exponential(size=size),
    "gamma": lambda rng, size: rng.gamma(4, 0.5, size),
}
_VALUES = np.arange(100)
COUNTS = {  # the chance of each value
    "Poisson": stats.poisson.pmf(_VALUES, 2),
    "geometric": stats.nbinom.pmf(_VALUES, 1, 1 / 3),
    "zero-inflated": 0.5 * (_VALUES == 0) + 0.5 * stats.poisson.pmf(_VALUES, 3),
    "yes/no": stats.binom.pmf(_VALUES, 1, 0.2),
}
LAWS = SYMMETRIC | SKEWED | dict.fromkeys(COUNTS, SYMMETRIC["normal"])  # which counts are cut from
DESIGNS, SAMPLES = sized((40, 100), (2, 1))
FLIPS = 199


@dataclass(frozen=True)
class Design:
    law: str
    n: int  # subjects
    d: int
    repeats: int  # rows of each
    correlation: float
    shifted: str  # "one" or "all" of the variables

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Design":
        return cls(
            str(rng.choice(list(LAWS))),
            int(rng.choice([10, 15, 25, 50, 100])),
            int(rng.choice([1, 1, 2, 3, 5, 10, 60])),
            int(rng.choice([1, 1, 1, 4])),
            float(rng.choice([0, 0.5, 0.8])),
            str(rng.choice(["one", "all"])),
        )

    def cases(self, rng: np.random.Generator, n: int) -> Floats:
        values = LAWS[self.law](rng, (n, self.d + 1))
        own, shared = np.sqrt([1 - self.correlation, self.correlation])
        values = own * values[:, 1:] + shared * values[:, :1]
        if self.law in COUNTS:
            return 1.0 * np.searchsorted(np.cumsum(COUNTS[self.law]), special.ndtr(values))
        return values

    def centre(self, rng: np.random.Generator) -> float:
        """The variables are exchangeable, so one number serves for all."""
        if self.law in SYMMETRIC:
            return 0.0
        if self.law in COUNTS:
            return float(COUNTS[self.law] @ _VALUES)
        many = self.cases(rng, 40_000)
        if self.d > 1 and self.n >= rows_for_a_shape(self.d):
            return float(estimate_location(many, "affine-median", workers=1).location.mean())
        return float(np.median(many))

    def shift(self) -> Floats:
        """Without rows for Hotelling's test, of the size that it would need with 3d of them."""
        d, free = self.d, max(self.n - self.d, 2 * self.d if self.n <= 2 * self.d else 0)
        critical = special.fdtri(d, free, 0.95)
        needed = optimize.brentq(lambda it: special.ncfdtr(d, free, it, critical) - 0.1, 1, 500)
        direction = np.ones(d) if self.shifted == "all" else np.eye(d)[0]
        covariance = self.correlation + (1 - self.correlation) * np.eye(d)
        # Wide rows cannot show their correlations, so they get no help from those.
        length = direction @ np.linalg.solve(covariance, direction)
        length = min(length, direction @ direction) if self.n <= 2 * d else length
        return direction * np.sqrt(needed / (self.n * length))

    def rows(self, rng: np.random.Generator, shift: Floats | float) -> Floats:
        noise = 0.5 * rng.normal(size=(self.n, self.repeats, self.d))
        if self.law in COUNTS:  # their subjects' means would be tied only up to rounding
            noise *= 0
            shift *= np.sqrt(COUNTS[self.law] @ (_VALUES - self.centre(rng)) ** 2)
        rows = self.cases(rng, self.n)[:, None] + shift + noise - noise.mean(1, keepdims=True)
        return (rows.round() if self.law == "ratings" else rows).reshape(-1, self.d)


def measure(design: Design, rng: np.random.Generator, samples: int) -> dict[str, float]:
    subjects = np.repeat(np.arange(design.n), design.repeats) if design.repeats > 1 else None
    point = np.full(design.d, design.centre(rng))
    with_ranks = design.law in SYMMETRIC and design.law != "ratings" and design.n > 2 * design.d
    outcomes = []
    for _ in range(samples):
        work = {"subjects": subjects, "n_resamples": FLIPS, "rng": rng, "workers": 1}
        null = compare_to_point(design.rows(rng, 0), point, **work)
        ends = null.to_frame("estimates")
        moved = design.rows(rng, design.shift())
        outcome = {
            "level": null.pvalue <= 0.05,
            "coverage": np.all((ends["low"] <= point) & (point <= ends["high"])),
            "power": compare_to_point(moved, point, **work).pvalue <= 0.05,
        }
        if with_ranks:
            means = moved.reshape(design.n, -1, design.d).mean(axis=1)
            outcome["signed_rank"] = _signed_rank_finds(means, int(rng.integers(2**31)))
        outcomes.append(outcome)
    return pd.DataFrame(outcomes).mean().to_dict()


def _signed_rank_finds(rows: Floats, seed: int) -> bool:
    test = ready_point_test(as_cloud(rows), 0, "signed-rank", None, ONE_THREAD, {})
    return test.rejects(FLIPS, seed, 0.05)


def main(seed: int = 304, designs: int = DESIGNS, samples: int = SAMPLES) -> None:
    rng, rows = np.random.default_rng(seed), []
    for _ in range(designs):
        design = Design.drawn(rng)
        rows.append(vars(design) | measure(design, rng, samples))
    table = pd.DataFrame(rows)
    print(table.to_string(index=False, float_format="%.2f", na_rep=""))
    for name, laws in ("Symmetric", SYMMETRIC), ("Skewed", SKEWED), ("Counts", COUNTS):
        means = table[table["law"].isin(laws)][["level", "coverage", "power"]].mean()
        print(f"{name}: " + ", ".join(f"{what} {value:.1%}" for what, value in means.items()))
    both = table.reindex(columns=["power", "signed_rank"]).dropna().mean()
    print(f"Power beside the signed ranks: {both['power']:.1%} and {both['signed_rank']:.1%}")
    print(f"Levels over 10%: {(table['level'] > 0.1).sum()} of {designs}")
    print(f"Powers under 50%: {(table['power'] < 0.5).sum()} of {designs}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
