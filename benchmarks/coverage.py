"""How often the ellipses that the pages draw hold what they claim to."""

import numpy as np

from core.inference.describe.ellipses import confidence_radius, data_radius, describe_groups
from core.runtime.work import Work
from core.samples.design import as_grouped
from core.studies.laws import LAWS

from .sizes import sized
from .timing import print_table

SAMPLES = sized(1_000, 1)  # of two groups each


def coverage(law: str, n: int, d: int) -> tuple[float, float]:
    """Of the true centre by the 95% confidence ellipse; of new rows by the 50% data ellipse."""
    centre, rows = [], []
    for seed in range(SAMPLES):
        generator = np.random.default_rng(seed)
        data = as_grouped(LAWS[law].draw(generator, 2 * n, d), np.arange(2 * n) % 2)
        for group in describe_groups(data, "dumbgen", Work()).groups:
            at, fresh = group.centre[:2], LAWS[law].draw(generator, 20, d)[:, :2]
            centre.append(
                at @ np.linalg.solve(group.covariance[:2, :2], at)
                <= confidence_radius(0.95, n) ** 2
            )
            squares = np.sum(
                (fresh - at).T * np.linalg.solve(group.scatter[:2, :2], (fresh - at).T), axis=0
            )
            rows.append(np.mean(squares <= data_radius(0.5) ** 2))
    return float(np.mean(centre)), float(np.mean(rows))


def main() -> None:
    sizes = (15, 30, 100)
    rows = [
        [LAWS[law].label, d, *("{:.1%} / {:.0%}".format(*coverage(law, n, d)) for n in sizes)]
        for law in ("normal", "t")
        for d in (2, 4)
    ]
    title = "Coverage of the 95% confidence ellipse / the 50% data ellipse"
    print_table(title, ["Law", "Variables", *(f"{n} rows" for n in sizes)], rows)
