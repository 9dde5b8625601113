"""How many normal rows `find_outliers` flags, at sizes that its table was not simulated for."""

import numpy as np

from core import estimate_scatter, find_outliers
from core.scatter.calibration import distance_quantiles

from .sizes import sized
from .timing import print_table

LEVELS = (0.9, 0.975, 0.995)
ROWS = sized(2_000, 50)  # for each figure, whose standard error near 2.5% is then 0.4 to 0.6 points
SCATTERS = ("s", "mcd", "dumbgen", "tyler", "covariance")
SIZES = ((15, 1), (15, 2), (11, 4), (15, 5), (19, 6), (33, 3), (27, 9), (70, 12), (75, 25))
LARGE = ((120, 40), (400, 8), (3_000, 18))
WIDE = ((12, 30), (20, 200), (50, 5_000), (40, 25), (300, 150))


def flagged(n: int, d: int, scatter: str, factors: int = 0) -> list[float]:
    """At each of the levels. `factors` common factors make the variables correlate."""
    generator, count = np.random.default_rng([n, d, 1]), -(-ROWS // n)
    x = generator.normal(size=(count * n, d))
    x += generator.normal(size=(count * n, factors)) @ generator.normal(size=(factors, d))
    groups = np.arange(count * n) // n
    if scatter == "diagonal":
        each = (find_outliers(x, groups, scatter=scatter, level=level) for level in LEVELS)
        return [found.n_flagged / found.n for found in each]
    distances = find_outliers(x, groups, scatter=scatter).table["distance"]
    return [np.mean(distances > cutoff) for cutoff in distance_quantiles(scatter, n, d, LEVELS)]


def found(n: int, d: int, distance: float, scatter: str) -> float:
    """How often one row at this distance is flagged."""
    samples = np.random.default_rng([n, d, 2]).normal(size=(sized(60, 1), n, d))
    samples[:, 0] = distance / np.sqrt(d)
    return float(np.mean([find_outliers(x, scatter=scatter).table.flagged[0] for x in samples]))


def mcd_variance(n: int, d: int) -> float:
    samples = np.random.default_rng([n, d, 3]).normal(size=(ROWS // n, n, d))
    return float(np.mean([estimate_scatter(x, "mcd").matrix.diagonal() for x in samples]))


def main() -> None:
    def cell(shares: list[float]) -> str:
        return " / ".join(f"{100 * share:.1f}" for share in shares)

    title = "Percent of normal rows flagged, where 10 / 2.5 / 0.5 is meant"
    rows = [
        [f"{n} × {d}", *(cell(flagged(n, d, scatter=key)) for key in SCATTERS)]
        for n, d in sized(SIZES + LARGE, SIZES[:1])
    ]
    print_table(title, ["Rows × variables", *SCATTERS], rows)
    rows = [
        [f"{n} × {d}", *(cell(flagged(n, d, "diagonal", factors)) for factors in (0, 1, 5))]
        for n, d in sized(((15, 2), (30, 5), (500, 3), *WIDE), WIDE[:1])
    ]
    print_table(f"{title}, by components", ["Rows × variables", "0", "1", "5 factors"], rows)
    rows = [
        [f"{n} × {d}", *(f"{found(n, d, 8, key):.0%}" for key in SCATTERS)]
        for n, d in ((11, 4), (15, 5), (30, 5), (30, 10))
    ]
    print_table("One row 8 standard deviations out is flagged", ["Size", *SCATTERS], rows)
    rows = [[f"{n} × {d}", f"{mcd_variance(n, d):.2f}"] for n, d in ((30, 2), (30, 4), (50, 8))]
    print_table("The MCD's variances over the true ones", ["Size", "Mean"], rows)
