"""A permutation test of medians, one shuffle at a time."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inference.groups import GROUP_TESTS, guarded_test, ready_group_test
from ..inference.resampling.engine import at_least
from ..inference.resampling.schemes import Relabellings
from ..location.many_medians import resampled_medians
from ..numerics.arrays import Floats, Integers
from ..results import TestResult
from ..runtime.work import Work
from ..samples.design import as_grouped
from ..scatter import resolve_scatter
from .reading import RESAMPLES, Setup, refusal_on
from .sketch import Sketch

MOST_SHUFFLES = 10_000


@dataclass(frozen=True)
class Shuffles:
    """The shuffles are those that `compare_groups` draws with the same seed."""

    sketch: Sketch
    test: TestResult  # the whole test, for the observed value and the check for the blind spot
    orders: Integers
    medians: Floats  # [shuffle, group, variable]
    values: Floats

    def groups(self, count: int) -> Integers:
        """Each point's label after so many shuffles."""
        labels = self.sketch.groups.copy()
        if count:
            labels[self.orders[count - 1]] = np.sort(self.sketch.groups)
        return labels

    def as_large(self, count: int) -> int:
        return at_least(self.values[:count], self.test.statistic)

    def pvalue(self, count: int) -> float:
        return (1 + self.as_large(count)) / (1 + count)


def shuffle(sketch: Sketch, setup: Setup, count: int) -> Shuffles:
    data, record = as_grouped(sketch.data, None), GROUP_TESTS[setup.statistic]
    scatter, work = record.scatter_if_taken(setup.scatter), Work(setup.seed, 1)
    try:
        test = guarded_test(data, record.key, scatter, RESAMPLES, work)
    except InputError as error:
        raise InputError(refusal_on(sketch.points, error)) from None
    whitening = resolve_scatter(data.cloud, scatter or record.implied_scatter, work).whitening
    labels = Relabellings(data.groups.codes)
    prepared = ready_group_test(data, record.key, scatter, work).prepared
    orders = labels.draw(setup.seed, 0, max(count, 1))
    rows, start = whitening.apply(sketch.points), whitening.apply(test.details["pooled_median"])
    medians = whitening.restore(resampled_medians(rows, orders, labels.bounds, start))
    return Shuffles(sketch, test, orders, medians, prepared.resample(orders))
