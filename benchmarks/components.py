"""Robust principal components beside scikit-learn's ordinary ones, with its full solver."""

from functools import partial

import numpy as np
from sklearn.decomposition import PCA

from core import project

from .timing import print_table, ratio, span, timed


def main() -> None:
    rows = []
    for n, d in ((100_000, 20), (50, 5_000)):
        x = np.random.default_rng(0).normal(size=(n, d))
        own = timed(partial(project, x))[0]
        peer = timed(partial(PCA(2, svd_solver="full").fit_transform, x))[0]
        rows.append([f"{n:,} × {d:,}", span(own), span(peer), ratio(own / peer)])
    print_table("Principal components", ["Table", "`project`", "scikit-learn", "Ratio"], rows)
