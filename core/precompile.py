"""Compile every method's kernels into the store on disk: `python -m core.precompile`.

The dashboard does this in the background after its first start. The tests do it beforehand, so that
every process runs the same stored code: a kernel that has just been compiled can round its last
digit differently.
"""

import os

import numpy as np

from .depths import DEPTHS, depth
from .inference.follow_ups.effects import estimate_effects
from .inference.groups import TEST_CHOICES, compare_groups
from .inference.models.model import fit_model
from .inference.one_sample import POINT_TESTS, compare_to_point
from .location import LOCATIONS, estimate_location

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    x, groups = np.random.default_rng(0).normal(size=(30, 2)), np.arange(30) % 2
    x[:, 0] += 1.5 * groups
    for estimator in LOCATIONS:
        estimate_location(x, estimator.key)
    for method in DEPTHS:
        depth(np.column_stack([x, x[::-1, 0]]), method=method.key)
    for test in TEST_CHOICES:
        compare_groups(x, groups, statistic=test.key, n_resamples=99)
    fit_model(x, factors={"a": groups}, subjects=np.arange(30) // 2, n_resamples=99)
    for point_test in POINT_TESTS:
        compare_to_point(x, 0, statistic=point_test.key, n_resamples=99)
    estimate_effects(x, groups, n_bootstrap=99)
