"""Do several groups share a centre?"""

import dataclasses
from typing import Any

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import (
    OVERRULED,
    Remedy,
    caution,
)
from ...results import TestResult, TestVerdict
from ...runtime.work import ONE_THREAD, Progress, Seed, Work
from ...samples.design import Grouped, as_grouped
from ...scatter import scatter_record
from ...text.numbers import p_equals
from ..arranging import arranged_test
from ..record import GroupTest
from ..resampling.engine import LEVEL, ReadyTest, checked_resamples
from . import welch, wide
from .conditions import auto_test, failed_conditions
from .guard import guarded_test
from .ready import (
    AUTO,
    GROUP_TESTS,
    TEST_CHOICES,
    bare_test,
    group_test_cost,
    ready_group_test,
    resamples_for,
)

__all__ = [
    "AUTO",
    "GROUP_TESTS",
    "TEST_CHOICES",
    "bare_test",
    "compare_groups",
    "group_test_cost",
    "guarded_test",
    "ready_group_test",
    "ready_verdict",
    "usual_test",
]


@warns_of_notes
@takes_tables
def compare_groups(
    x: Any,
    groups: Any,
    *,
    statistic: str = "A1",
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
    x : DataFrame, array or Table
        A row for each observation, in pandas, Polars or NumPy. Rows with a gap are left out, with a
        note. Once a column is named, the variables are the other columns that hold measurements,
        and a note names them. To choose them yourself, pass those columns alone, and the labels
        themselves.
    groups : str, list of str or array-like
        The name of a column of `x`, several names to combine, or a label for each row.
    statistic : str, default "A1"
        A key of `GROUP_TESTS`, or "auto" to have one chosen that suits the data:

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
    blocks : str or array-like, optional
        The site or batch within which to compare: a column's name, or a label for each row.
    subjects : str or array-like, optional
        The animal or person whose rows are not independent: a column's name, or a label for each
        row.
    n_resamples : int, default 9999
        The permutations. With 0, p is the large-sample one.
    rng : int, Generator or None, default 0
        The seed. None draws a fresh one.
    workers : int, optional
        The threads, by default one for each core. They do not change the result.
    progress : callable, optional
        Called as ``progress(done, total)``. Raise in it to cancel.
    **options
        The test's own:

        - "A1", "A2": `d2`, the covariance of the whitened signs ("estimated" by default, or
          "spherical").
        - "W-rank": `scores` ("sign", "wilcoxon" by default, "normal", or a nondecreasing function
          on (0, 1)).

    Returns
    -------
    TestResult
        `.statistic` and `.pvalue` are those of the test that was asked for. `.verdict` has the test
        to rely on: the same one, unless the data break its conditions. `.to_frame()` has both in
        one row, `.to_frame("groups")` the groups' sizes, and for the A, M and T2 tests
        `.to_frame("centres")` their centres. `.plot()` sets the verdict's statistic against chance.

    Notes
    -----
    The median tests can miss groups that lie far apart. When the sign test shows that this has
    happened, the result has it as `.blind_spot`, and a `BlindSpotWarning` is issued.

    Examples
    --------
    >>> from medianlab.core import compare_groups, load_example
    >>> result = compare_groups(load_example("skulls3").frame, "epoch", n_resamples=999)
    >>> result.columns
    ('mb', 'bh', 'bl', 'nh')
    >>> round(result.statistic, 2), result.verdict.pvalue < 0.05
    (17.63, True)
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    data, record = as_grouped(x, groups, blocks, subjects), TEST_CHOICES[statistic]
    record.settings(options)
    record = record.form_for(record.scatter_to_use(scatter))
    try:
        result = guarded_test(data, statistic, scatter, n_resamples, work.part(0, 0.9), options)
    except InputError as error:
        raise _with_auto_offered(error, data, record) from None
    verdict = TestVerdict.on(result)
    if reasons := failed_conditions(data, record):
        ready = _ready_substitute(data, work.part(0.9, 0.95))
        count = resamples_for(ready, n_resamples)
        verdict = TestVerdict.on(ready.run(count, work.part(0.95, 1)), reasons)
        if (verdict.pvalue <= LEVEL) != (result.pvalue <= LEVEL):
            text = f"{reasons[0]} Rely on {verdict.method}, {p_equals(verdict.pvalue)}."
            result = dataclasses.replace(result, notes=(*result.notes, caution(OVERRULED, text)))
    work.report(1)
    return arranged_test(dataclasses.replace(result, verdict=verdict), data.groups.order)


def ready_verdict(
    data: Grouped, statistic: str, scatter: Any, work: Work, options: dict[str, Any] | None = None
) -> ReadyTest:
    """The test on which a page's headline rests when `statistic` is the default."""
    record = TEST_CHOICES[statistic].form_for(scatter)
    if usual_test(data, statistic) == AUTO.key or failed_conditions(data, record):
        return _ready_substitute(data, work)
    return ready_group_test(data, statistic, scatter, work, options)


def usual_test(data: Grouped, default: str = "A1", scatter: str | None = None) -> str:
    """For a user who has chosen no test: the `default`, if the rows and variables allow it."""
    record, units = TEST_CHOICES[default].form_for(scatter), data.cloud.n
    if data.design.subjects is not None:
        units = int(data.design.subjects.meet(data.groups).sum())
    if data.design.within is not None:
        units -= len(data.design.within.names)
    whitener = scatter_record(record.scatter_to_use(record.scatter_if_taken(scatter)))
    d, methods = data.cloud.d, filter(None, (record, whitener))
    enough = all(units >= method.rows_needed(d, len(data.groups.names)) for method in methods)
    return default if enough and record.least_variables <= d <= record.most_variables else AUTO.key


def _ready_substitute(data: Grouped, work: Work) -> ReadyTest:
    try:
        return ready_group_test(data, AUTO.key, None, work)
    except InputError:  # such as blocks that do not link all the groups
        return ready_group_test(data, wide.Q_WIDE.key, None, work)


def _with_auto_offered(error: InputError, data: Grouped, record: GroupTest) -> InputError:
    """Only where that would work."""
    about_data = error.columns or data.cloud.d == 1 or auto_test(data) is not welch.Q_WELCH
    if record is AUTO or not about_data or record.lawless:
        return error
    try:
        ready_group_test(data, AUTO.key, None, ONE_THREAD)
    except InputError:
        return error
    return InputError(
        f'{error} Or choose the automatic test (statistic="auto"), which takes these data.',
        columns=error.columns,
        remedies=[Remedy("choose", ("statistic", AUTO.key), "Use the automatic test")],
    )
