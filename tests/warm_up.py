"""Compile the kernels before the tests start.

Then no worker compiles them again, and every process runs the same stored code: a kernel that has
just been compiled can round its last digit differently.
"""

import numpy as np

import core
from core.inference.groups import GROUP_TESTS
from core.location import LOCATIONS

if __name__ == "__main__":
    x, groups = np.random.default_rng(0).normal(size=(30, 2)), np.arange(30) % 2
    x[:, 0] += 1.5 * groups
    for estimator in LOCATIONS:
        core.estimate_location(x, estimator.key)
    for test in GROUP_TESTS:
        core.compare_groups(x, groups, statistic=test.key, n_resamples=99)
    core.compare_to_point(x, 0, n_resamples=99)
    core.estimate_effects(x, groups, n_bootstrap=99)
