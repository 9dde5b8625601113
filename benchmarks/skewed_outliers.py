"""Clean rows flagged and planted ones found by `find_outliers`, for each law. Takes a seed."""

import sys

import numpy as np

from core import InputError, find_outliers

from .random_laws import BENT, correlated
from .sizes import sized
from .timing import print_table

SAMPLES = sized(24, 1)
PLANTED = 6.0  # standard deviations, before the law bends them
LAWS = [name for name in BENT if name != "Cauchy"]


def shares(generator: np.random.Generator, law: str, sizes: list[int]) -> list[float]:
    """Of clean rows that are flagged, as measured and by default; and of planted rows."""
    n, d = generator.choice(sizes), generator.choice([1, 2, 3, 5, 8])
    z = correlated(generator, n, d, generator.choice([0, 0.3, 0.7]))
    bent = (np.arange(d) == 0) | (generator.random(d) < generator.choice([0.5, 1]))
    clean = np.where(bent, BENT[law](z), z)
    count = max(1, int(n * generator.choice([0.01, 0.05, 0.1])))
    z[:count, 0] = PLANTED
    try:
        flagged = [find_outliers(clean, as_measured=it).n_flagged / n for it in (True, False)]
        planted = find_outliers(np.where(bent, BENT[law](z), z))
        return [*flagged, planted.table["flagged"][:count].mean()]
    except InputError:  # a constant variable
        return [np.nan] * 3


def main(seed: int = 201) -> None:
    rows = []
    for index, law in enumerate(LAWS):
        generator = np.random.default_rng([seed, index])
        large, small = (
            np.nanmean([shares(generator, law, sizes) for _ in range(SAMPLES)], axis=0)
            for sizes in ([150, 150, 300, 600], [50])
        )
        bounded = law in ("uniform", "ratings", "yes/no")  # so nothing can be planted far out
        found = ["" if bounded else f"{it[2]:.0%}" for it in (large, small)]
        rows.append([law, *(f"{it:.1%}" for it in (large[0], large[1], small[1])), *found])
    header = ["Law", "As measured", "Default", "In 50 rows", "Planted, found", "In 50 rows"]
    print_table(f"Clean rows flagged, of 150 to 600, seed {seed}", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
