"""`compare_groups`: the test, its verdict, and the check for gross outliers."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import Remedy, caution, distinct
from ...results import TestResult, TestVerdict
from ...runtime.work import ONE_THREAD, Progress, Seed, Work
from ...samples.design import Grouped, as_grouped
from ...text.numbers import p_equals
from ...text.wording import counted
from ..arranging import arranged_test
from ..resampling.engine import LEVEL, checked_resamples
from .auto.own_centres import gross_rows
from .auto.scores import offsets_of
from .guard import with_verdict
from .ready import AUTO, bare_test, named_test, ready_group_test

FRAGILE = "fragile"
_FEW = 0.15  # of the rows
_LEAST_PULL = 0.05  # about as many standard errors do the rows move their group's centre
_ROWS_SCREENED = 10_000  # of each group


@warns_of_notes
@takes_tables
def compare_groups(
    x: Any,
    groups: Any,
    *,
    statistic: str | None = None,
    scatter: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> TestResult:
    """Test whether the groups of rows share a centre.

    Parameters
    ----------
    %(x_with_labels)s
    %(groups)s
    statistic : str, optional
        By default "auto", a robust test that allows for unequal spread, ties, few rows and many
        variables. With a `scatter` or an option, the default is "A1". The others are:

        - "A1", "A2": the groups' affine medians, about their mean or the pooled median.
        - "M1", "M2": the same with spatial medians, which change with the units.
        - "T2": the means, as in MANOVA. It is not robust.
        - "Q-sign", "Q-rank": spatial signs, and spatial ranks.
        - "W-sign", "W-rank": signs, and signed ranks, of the whitened rows.
        - "L": the ranks of each variable.
        - "H": Oja ranks, which are slow.
        - "Q-welch": a robust test for groups that differ in size, spread and shape.
        - "Q-wide": for few rows and many variables.
    scatter : str, matrix or ScatterResult, optional
        What to whiten with: "dumbgen", "tyler", "covariance", "s", "mcd", "identity", "diagonal",
        or a scatter of your own. The A and W tests take one, by default "dumbgen".
    %(blocks_subjects)s
    n_resamples : int, default 9999
        The permutations. With 0, p is the large-sample one; where "auto" has none, it takes 999.
    %(rng)s
    %(workers_progress)s
    **options
        The test's own:

        - "A1", "A2": `d2`, the covariance of the whitened signs ("estimated" by default, or
          "spherical").
        - "W-rank": `scores` ("sign", "wilcoxon" by default, "normal", or a nondecreasing function
          on (0, 1)).

    Returns
    -------
    TestResult
        `.pvalue` is the answer. For "auto", `.to_frame("variables")` has each variable's own p,
        also adjusted for their number. A named test keeps its own numbers, and its `.verdict` is
        the automatic test where it should not be trusted. `.to_frame()` has both in one row,
        `.to_frame("groups")` the groups' sizes, and for the A, M and T2 tests
        `.to_frame("centres")` their centres. `.plot()` sets the verdict's statistic against chance.

    Notes
    -----
    When a named test misses what the automatic one clearly finds, the result has the latter as
    `.blind_spot`, and a `BlindSpotWarning` is issued.

    Examples
    --------
    >>> from medianlab.core import compare_groups, load_example
    >>> skulls = load_example("skulls3").frame
    >>> result = compare_groups(skulls, "epoch", n_resamples=999)
    >>> result.columns, result.pvalue < 0.05
    (('mb', 'bh', 'bl', 'nh'), True)
    >>> round(compare_groups(skulls, "epoch", statistic="A1", n_resamples=0).statistic, 2)
    17.63
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    data, record = as_grouped(x, groups, blocks, subjects), named_test(statistic, scatter, options)
    record.settings(options)
    record.scatter_to_use(scatter)
    try:
        result = bare_test(data, record.key, scatter, n_resamples, work.part(0, 0.8), options)
    except InputError as error:
        raise error if record is AUTO else _with_auto_offered(error, data) from None
    result = with_verdict(result, data, n_resamples, work.part(0.8, 0.9))
    assert result.verdict is not None
    reasons = result.verdict.reasons

    def repeated(rows: Grouped) -> TestResult:
        key, shape, own = (AUTO.key, None, {}) if reasons else (record.key, scatter, options)
        return bare_test(rows, key, shape, n_resamples, work.part(0.9, 1), own)

    rested_on = _with_outliers_checked(result.verdict.test, data, repeated)
    if reasons:
        fragile = [note for note in rested_on.notes if note.code == FRAGILE]
        result = dataclasses.replace(result, notes=distinct(result.notes, fragile))
    verdict = TestVerdict.on(rested_on, reasons)
    work.report(1)
    return arranged_test(
        dataclasses.replace(result if reasons else rested_on, verdict=verdict), data.groups.order
    )


def _with_auto_offered(error: InputError, data: Grouped) -> InputError:
    """Only where that would work."""
    try:
        ready_group_test(data, AUTO.key, None, ONE_THREAD)
    except InputError:
        return error
    return InputError(
        f'{error} Or choose the automatic test (statistic="auto"), which takes these data.',
        columns=error.columns,
        remedies=[
            *error.remedies,
            Remedy("choose", ("statistic", AUTO.key), "Use the automatic test"),
        ],
    )


def _may_have_gross_rows(data: Grouped) -> bool:
    """Of very many rows, some show whether there are enough outliers to matter."""
    if data.cloud.n <= 5 * _ROWS_SCREENED or data.design.within is not None:
        return True
    rng = np.random.default_rng(0)
    some = data.take(
        np.concatenate([rng.permutation(it)[:_ROWS_SCREENED] for it in data.members()])
    )
    return len(gross_rows(offsets_of(some), some.members())) > 0


def _with_outliers_checked(
    result: TestResult, data: Grouped, test: Callable[[Grouped], TestResult]
) -> TestResult:
    """Does a finding rest on a few gross outliers? Bounded scores limit each row's pull, but
    several rows that pull one way add up."""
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
