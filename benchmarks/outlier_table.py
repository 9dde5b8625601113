"""Simulates the table of outlier cut-offs: `python -m benchmarks.outlier_table [SCATTER …]`.

All of it takes about a quarter of an hour on one core. `benchmarks.outliers` checks the result.
"""

import sys

import numpy as np
from scipy import special

from core.inference.describe.ellipses import sized_whitening
from core.runtime.work import ONE_THREAD
from core.samples.cloud import as_cloud
from core.scatter import mcd
from core.scatter.calibration import LEVELS, TABLE, fewest_rows

VARIABLES = (1, 2, 3, 4, 5, 7, 10, 15, 22, 32, 55, 100)
MULTIPLES = (1, 1.2, 1.5, 2, 3, 5, 10, 25)  # of the fewest rows
MOST_CELLS = 100_000  # of one sample
ROWS = {"dumbgen": 30_000, "tyler": 30_000, "s": 20_000, "mcd": 7_000}  # for each line
# Where these two change fastest, it also matters whether n is odd, so more sizes are tabled.
MORE_SIZES = {
    "s": {5: (15, 16, 17), 6: (14, 18, 19, 20, 21, 28, 42, 140), 7: (21, 22)},
    "mcd": {5: (15, 16)},
}


def line(scatter: str, n: int, d: int) -> str:
    """The variances over the true ones, then each quantile of the squared distances over χ²'s."""
    rows = 60_000 if d == 1 else max(2_000, ROWS[scatter] * min(1, 9 / d))
    generator = np.random.default_rng([n, d])
    squares, variances = [], np.zeros(2)
    for _ in range(int(np.ceil(rows / n))):
        cloud = as_cloud(generator.normal(size=(n, d)))
        if scatter == "mcd":
            fit = mcd.uncorrected_fit(cloud, ONE_THREAD)
            whitening = fit.whitening.about(fit.centre)
            # Against the samples' own variances, which takes out most of the chance.
            variances += whitening.matrix.trace(), cloud.values.var(axis=0, ddof=1).sum()
        else:
            whitening = sized_whitening(cloud, scatter, ONE_THREAD)
        squares.append(whitening.distances(cloud.values, whitening.origin) ** 2)
    ratios = np.quantile(squares, LEVELS) / special.chdtri(d, 1 - np.array(LEVELS))
    size = variances[0] / variances[1] if scatter == "mcd" else 1
    return ",".join([scatter, str(d), str(n), *(f"{value:.4g}" for value in (size, *ratios))])


def main() -> None:
    header = ",".join(["scatter", "d", "n", "variance", *map(str, LEVELS)])
    for scatter in sys.argv[1:] or ROWS:
        cells = [(d, round(times * fewest_rows(d))) for d in VARIABLES for times in MULTIPLES]
        cells += [(d, n) for d, sizes in MORE_SIZES.get(scatter, {}).items() for n in sizes]
        lines = []
        for d, n in cells:
            if n * d <= MOST_CELLS:
                lines.append(line(scatter, n, d))
                print(lines[-1], flush=True)
        others = [old for old in TABLE.read_text().split()[1:] if old.split(",")[0] != scatter]
        TABLE.write_text("\n".join([header, *others, *lines, ""]))


if __name__ == "__main__":
    main()
