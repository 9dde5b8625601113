"""Each variable's own p, from the resamples of the test of them all."""

import numpy as np

from ...numerics.arrays import Floats
from ...results import TestResult


class Tally:
    """Threads may add their batches in any order."""

    def __init__(self) -> None:
        self._batches: list[tuple[Floats, Floats]] = []

    def add(self, largest: Floats, reached: Floats) -> None:
        """Each resample's largest value of any variable; how often each reached its own."""
        self._batches.append((largest, reached))

    def pvalues(self, test: TestResult, observed: Floats) -> Floats:
        """Two rows: by each variable's own values, and adjusted for their number by the largest."""
        largest, itself = np.sort(np.concatenate([it[0] for it in self._batches])), not test.exact
        own = sum(it[1] for it in self._batches)
        counts = np.array([own, len(largest) - np.searchsorted(largest, observed)]) + itself
        shares = np.maximum(counts / (len(largest) + itself), test.pvalue_min or 0)
        shares[1] = np.maximum(shares[1], test.pvalue)  # no variable can differ where all do not
        return shares
