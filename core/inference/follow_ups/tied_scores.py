"""Scores of spread where many rows are equal, as in a rating or a rare event.

Permuting such scores gives few distinct outcomes, and the slightest shift in a group's scores would
decide among them. So equal rows must get equal scores: their distances from a median that is itself
one of the values, as in Brown and Forsythe's test.
"""

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, Integers, typical_sizes
from ..models.variable_fit import CAP
from .pair_scores import DECIMALS, FEWEST_CASES

_OFTEN = 1 / 3  # the chance that two rows of a pool are equal


def rows_are_often_equal(rows: Floats, pools: Integers) -> bool:
    """`rows` are in standard deviations."""
    keys = rows.round(DECIMALS) @ np.random.default_rng(0).random(rows.shape[1])
    counts = pd.DataFrame({"pool": pools, "key": keys.round(DECIMALS)}).value_counts().to_numpy()
    sizes = np.bincount(pools)
    return bool(counts @ (counts - 1) > _OFTEN * (sizes @ (sizes - 1)))


def tied_scores(rows: Floats, pools: Integers, strata: Integers) -> Floats:
    """For each row, the sum of its variables' capped distances from their medians in its pool."""
    by_pool = pd.DataFrame(rows).groupby(pools)
    low, high = (by_pool.quantile(0.5, interpolation=it).to_numpy() for it in ("lower", "higher"))
    # Of two middle values, the one away from the long tail.
    medians = np.where(by_pool.mean().to_numpy() >= (low + high) / 2, low, high)
    gaps = np.abs(rows - medians[pools])
    gaps[gaps < 10.0**-DECIMALS] = 0
    scores = np.minimum(gaps, CAP * typical_sizes(gaps)).sum(axis=1)
    counted, stratum = np.bincount(pools)[pools] >= FEWEST_CASES, strata[pools]
    means = np.bincount(stratum, scores * counted) / np.bincount(stratum, counted).clip(1)
    return np.where(counted, scores, means[stratum])
