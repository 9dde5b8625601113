"""How often the whole answer goes wrong on awkward studies, and what mending that costs.

python -m benchmarks.models.headlines [RUNS [PART OF A STUDY'S NAME]]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from core import fit_model

from .designs import Drawn, factorial, noise

LEVEL = 0.05


def few_subjects(rng: Generator, count: int, factors: int) -> Drawn:
    """Each subject meets every cell, and has its own effect of the first factor."""
    subjects, cells = np.divmod(np.arange(count * 2**factors), 2**factors)
    levels = {name: cells >> place & 1 for place, name in enumerate("abc"[:factors])}
    own = noise(rng, count, 1)[subjects] * levels["a"][:, None]
    return noise(rng, len(cells), 1) + own, {"factors": levels, "subjects": subjects}


NO_EFFECT: dict[str, Callable[[Generator], Drawn]] = {
    "Three factors, 8 cells of 6 rows": partial(factorial, sizes=np.full((2, 2, 2), 6), d=1),
    "Two factors within 6 subjects": partial(few_subjects, count=6, factors=2),
    "Three factors within 6 subjects": partial(few_subjects, count=6, factors=3),
}


def main(runs: int = 1_000, only: str = "") -> None:
    print("| No effect | Some p ≤ 0.05 | False headlines |")
    for name, draw in NO_EFFECT.items():
        if only in name:
            found = np.zeros(2)
            for run in range(runs):
                rows, roles = draw(np.random.default_rng([2, run]))
                table = fit_model(rows, **roles, n_resamples=999, rng=run, workers=1).table
                found += table[["pvalue", "pvalue_adjusted"]].min().to_numpy() <= LEVEL
            print(f"| {name} | {found[0] / runs:.1%} | {found[1] / runs:.1%} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
