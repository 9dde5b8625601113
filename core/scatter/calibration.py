"""How the scatters behave on normal samples of a given size, from a table of simulations.

These estimators are affine equivariant, so that depends only on the numbers of rows and variables.
`python -m benchmarks.outlier_table` writes the table.
"""

import csv
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from ..numerics.arrays import Floats

TABLE = Path(__file__).with_name("calibration.csv")
LEVELS = (0.1, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.999)
_EXACT = "covariance"


def fewest_rows(d: int) -> int:
    """Where the table starts."""
    return max(8, 2 * d + 2)


def is_calibrated(scatter: str) -> bool:
    return scatter == _EXACT or scatter in _table()


def variance_share(scatter: str, n: int, d: int) -> float:
    """The mean of a scatter's variances over the true ones; 1 unless its size is corrected."""
    return float(np.exp(_interpolated(scatter, n, d)[0]))


def distance_quantiles(scatter: str, n: int, d: int, levels: Any) -> Floats:
    """The distances within which these shares of a normal sample's own rows lie."""
    tails = 1 - np.asarray(levels, float)
    if scatter == _EXACT:
        return np.sqrt(special.betainccinv(d / 2, (n - d - 1) / 2, tails) / n) * (n - 1)
    squares = special.chdtri(d, tails)
    if not is_calibrated(scatter):
        return np.sqrt(squares)
    size, *excess = _interpolated(scatter, n, d)
    # As a function of the χ² quantile, which it equals in large samples.
    at, asked = np.log(special.chdtri(d, 1 - np.array(LEVELS))), np.log(squares)
    known = at + excess + size
    slope = (known[-1] - known[-3]) / (at[-1] - at[-3])
    beyond = slope * np.maximum(asked - at[-1], 0) + np.minimum(asked - at[0], 0)
    return np.exp((np.interp(asked, at, known) + beyond) / 2)


def _interpolated(scatter: str, n: int, d: int) -> Floats:
    """Linear in 1/n, down to 0 for endless rows; then linear in log d."""
    table, fewness = _table()[scatter], fewest_rows(d) / n
    by_d = [
        [np.interp(fewness, cells[:, 0], column) for column in cells.T[1:]]
        for cells in table.values()
    ]
    sizes = np.log(list(table))
    return np.array([np.interp(np.log(d), sizes, column) for column in np.transpose(by_d)])


@cache
def _table() -> dict[str, dict[int, Floats]]:
    """By scatter and d, rows of: fewest_rows/n, then the logarithms of the tabled ratios."""
    cells: dict[str, dict[int, list[list[float]]]] = {}
    with TABLE.open(encoding="utf-8", newline="") as file:
        for scatter, d, n, *ratios in list(csv.reader(file))[1:]:
            endless = [0.0] * (1 + len(ratios))
            rows = cells.setdefault(scatter, {}).setdefault(int(d), [endless])
            rows.append([fewest_rows(int(d)) / int(n), *np.log(np.array(ratios, float))])
    return {
        scatter: {d: np.array(sorted(rows)) for d, rows in sorted(by_d.items())}
        for scatter, by_d in cells.items()
    }
