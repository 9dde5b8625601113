"""Does a finding rest on a few gross outliers?"""

import dataclasses
from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ...notes import caution
from ...results import TestResult
from ...samples.design import Grouped, as_grouped
from ...text.numbers import p_equals
from ...text.wording import counted
from ..resampling.engine import LEVEL
from .auto.own_centres import gross_rows
from .auto.scores import offsets_of

FRAGILE = "fragile"
_FEW = 0.15  # of the rows
_LEAST_PULL = 0.05  # about as many standard errors do the rows move their group's centre
_ROWS_SCREENED = 10_000  # of each group


def _may_have_gross_rows(data: Grouped) -> bool:
    """Of very many rows, some show whether there are enough outliers to matter."""
    if data.cloud.n <= 5 * _ROWS_SCREENED or data.design.within is not None:
        return True
    rng = np.random.default_rng(0)
    some = data.take(
        np.concatenate([rng.permutation(it)[:_ROWS_SCREENED] for it in data.members()])
    )
    return len(gross_rows(offsets_of(some), some.members())) > 0


def with_outliers_checked(
    result: TestResult, data: Grouped, test: Callable[[Grouped], TestResult]
) -> TestResult:
    """Bounded scores limit each row's pull, but several rows that pull one way add up."""
    if result.pvalue > LEVEL:
        return result
    data = data.without_lone_rows()
    if not _may_have_gross_rows(data):
        return result
    gross, sizes = gross_rows(offsets_of(data), data.members()), data.groups.sizes
    pulls = np.bincount(data.groups.codes[gross], minlength=len(sizes)) / np.sqrt(sizes)
    if pulls.max() < _LEAST_PULL or len(gross) > max(_FEW * data.cloud.n, 1):
        return result
    try:
        without = test(as_grouped(data.take(np.delete(np.arange(data.cloud.n), gross))))
    except InputError:
        return result
    if without.pvalue <= max(LEVEL, without.pvalue_min or 0):
        return result
    text = (
        f"Without {counted(len(gross), 'gross outlier')} ({data.cloud.name_rows(gross)}) there is "
        f"no evidence of a difference, {p_equals(without.pvalue)}. Check those values."
    )
    details = {"n_gross_outliers": len(gross), "pvalue_without_outliers": without.pvalue}
    notes = (caution(FRAGILE, text), *result.notes)
    return dataclasses.replace(result, details=result.details | details, notes=notes)
