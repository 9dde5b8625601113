"""How often the whole answer goes wrong on awkward studies, and what mending that costs.

python -m benchmarks.models.headlines [RUNS [PART OF A STUDY'S NAME]]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from core import fit_model
from core.numerics.arrays import Floats

from ..sizes import sized
from .designs import Drawn, factorial, noise

RUNS, LEVEL = sized(1_000, 1), 0.05


def few_subjects(rng: Generator, count: int, factors: int) -> Drawn:
    """Each subject meets every cell, and has its own effect of the first factor."""
    subjects, cells = np.divmod(np.arange(count * 2**factors), 2**factors)
    levels = {name: cells >> place & 1 for place, name in enumerate("abc"[:factors])}
    own = noise(rng, count, 1)[subjects] * levels["a"][:, None]
    return noise(rng, len(cells), 1) + own, {"factors": levels, "subjects": subjects}


def along(
    rng: Generator,
    law: str = "normal",
    shift: float = 0,
    width: float = 1,
    course: Callable[[Floats], Floats] = lambda x: x,
    mistyped: int = 0,
    effect: float = 0,
    n: int = 60,
) -> Drawn:
    """Two groups. In the second the covariate is shifted and widened, and `effect` is added."""
    groups = np.arange(n) % 2
    x = noise(rng, n, 1, law)[:, 0] * np.where(groups, width, 1) + shift * groups
    y = course(x) + effect * groups + rng.standard_normal(n)
    x[rng.choice(n, mistyped, replace=False)] = 999
    return y, {"factors": {"a": groups}, "covariates": {"x": x}}


# The study, and the term that is counted.
COVARIATES: dict[str, tuple[Callable[[Generator], Drawn], str]] = {
    "No effect; three values are 999": (partial(along, shift=1, mistyped=3), "a"),
    "No effect; three lognormal values are 999": (
        partial(along, law="lognormal", shift=1, mistyped=3),
        "a",
    ),
    "No effect; y = x², x twice as wide in one group": (
        partial(along, width=2, course=np.square),
        "a",
    ),
    "No effect; y = x² / 8, likewise": (partial(along, width=2, course=lambda x: x * x / 8), "a"),
    "No effect of the covariate": (partial(along, course=np.zeros_like), "x"),
    "Power, group": (partial(along, shift=1, effect=0.7), "a"),
    "Power, group; lognormal covariate": (
        partial(along, law="lognormal", shift=1, effect=0.7),
        "a",
    ),
    "Power, slope": (partial(along, course=lambda x: 0.35 * x), "x"),
    "Power, slope; lognormal covariate": (
        partial(along, law="lognormal", course=lambda x: 0.25 * x),
        "x",
    ),
}
NO_EFFECT: dict[str, Callable[[Generator], Drawn]] = {
    "Three factors, 8 cells of 6 rows": partial(factorial, sizes=np.full((2, 2, 2), 6), d=1),
    "Two factors within 6 subjects": partial(few_subjects, count=6, factors=2),
    "Three factors within 6 subjects": partial(few_subjects, count=6, factors=3),
}


def main(runs: int = RUNS, only: str = "") -> None:
    print("| No effect | Some p ≤ 0.05 | False headlines |")
    for name, draw in NO_EFFECT.items():
        if only in name:
            found = np.zeros(2)
            for run in range(runs):
                rows, roles = draw(np.random.default_rng([2, run]))
                table = fit_model(rows, **roles, n_resamples=999, rng=run, workers=1).table
                found += table[["pvalue", "pvalue_adjusted"]].min().to_numpy() <= LEVEL
            print(f"| {name} | {found[0] / runs:.1%} | {found[1] / runs:.1%} |", flush=True)
    print("\n| Study | As measured | By default |")
    for name, (draw, term) in COVARIATES.items():
        if only in name:
            found = np.zeros(2)
            for run in range(runs):
                rows, roles = draw(np.random.default_rng([2, run]))
                fit = partial(fit_model, rows, **roles, n_resamples=999, rng=run, workers=1)
                model = fit()
                plain = fit(as_measured=True) if model.far or model.layout.bends else model
                found += [it.tests[term].pvalue <= LEVEL for it in (plain, model)]
            print(f"| {name} | {found[0] / runs:.1%} | {found[1] / runs:.1%} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
