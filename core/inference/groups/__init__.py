"""Do several groups share a centre?"""

import dataclasses
from typing import Any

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

    `.pvalue` is that of the `statistic`. `.verdict` has the test to rely on: the same one, unless
    the data break its conditions. The median tests can miss groups that lie far apart. When the
    sign test shows that this has happened, the result has it as `.blind_spot`, and a
    `BlindSpotWarning` is issued.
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
