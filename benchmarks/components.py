"""The projections: speed beside scikit-learn's full solver, memory, and what they find.

Also how often the intervals of standardised differences hold the true value.
"""

import tracemalloc
from functools import partial

import numpy as np
from sklearn.decomposition import PCA

from core import estimate_effects, project
from core.inference.follow_ups.standardised import standardised_differences
from core.numerics.arrays import Floats

from .sizes import sized
from .timing import print_table, ratio, span, timed

_SAMPLES = sized(200, 1)


def speed() -> None:
    rows = []
    for n, d in sized(((100_000, 20), (200_000, 20), (50, 2_500), (50, 5_000)), [(100, 5)]):
        x = np.random.default_rng(0).normal(size=(n, d))
        own = timed(partial(project, x))[0]
        peer = timed(partial(PCA(2, svd_solver="full").fit_transform, x))[0]
        tracemalloc.start()
        project(x)
        memory = tracemalloc.get_traced_memory()[1] / x.nbytes
        tracemalloc.stop()
        rows.append([f"{n:,} × {d:,}", span(own), span(peer), ratio(own / peer), ratio(memory)])
    header = ["Table", "`project`", "scikit-learn", "Ratio", "Peak memory, in tables"]
    print_table("Principal components", header, rows)


def _shows_cluster(n: int, shift: float, seed: int) -> bool:
    """Is the cluster, on the two axes, at least 80% as far from the rest as it truly is?"""
    generator = np.random.default_rng(seed)
    sources = generator.normal(size=(n, 8))
    sources[: n // 10, 0] += shift
    scores: Floats = project(sources @ generator.normal(size=(8, 8)), "ics").scores.to_numpy()
    cluster, rest = scores[: n // 10], scores[n // 10 :]
    offset = cluster.mean(axis=0) - rest.mean(axis=0)
    return bool(offset @ np.linalg.solve(np.cov(rest.T), offset) > (0.8 * shift) ** 2)


def clusters() -> None:
    shifts, rows = (4, 6, 8), []
    for n in (100, 200, 500):
        found = [[_shows_cluster(n, it, seed) for seed in range(_SAMPLES)] for it in shifts]
        rows.append([str(n), *(f"{np.mean(it):.0%}" for it in found)])
    print_table("`ics` shows a tenth of the rows", ["Rows", *(f"{it} SD" for it in shifts)], rows)


def intervals() -> None:
    truth, rows = np.array([0, 1, 4]), []
    for n in (15, 50):
        groups, held = np.arange(2 * n) % 2, []
        for seed in range(_SAMPLES):
            x = np.random.default_rng(seed).normal(size=(2 * n, 3)) + np.outer(groups, truth)
            _, low, high = standardised_differences(estimate_effects(x, groups, n_bootstrap=499))[
                0
            ].T
            held.append((low <= truth) & (truth <= high))
        rows.append([str(n), *(f"{it:.0%}" for it in np.mean(held, axis=0))])
    print_table("95% intervals hold", ["Rows a group", *(f"{it} SD" for it in truth)], rows)


def main() -> None:
    speed()
    clusters()
    intervals()
