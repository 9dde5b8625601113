"""Do several groups share a centre?"""

import dataclasses
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...errors import BlindSpotWarning as BlindSpotWarning
from ...errors import InputError, warns_of_blind_spots
from ...methods import MethodTable
from ...notes import (
    BLIND_SPOT,
    caution,
    info,
)
from ...notes import Note as Note
from ...notes import Notes as Notes
from ...notes import Remedy as Remedy
from ...notes import distinct as distinct
from ...notes import without as without
from ...results import TestResult, TestVerdict
from ...runtime.work import ONE_THREAD, Progress, Seed, Work
from ...samples.design import Design, Grouped, as_grouped
from ...samples.requirements import require
from ...scatter import resolve_scatter, scatter_cost, scatter_record
from ...text.numbers import p_equals
from ...text.wording import quoted
from ..record import GroupTest
from ..resampling.engine import LEVEL, ReadyTest, checked_resamples
from ..resampling.engine import Prepared as Prepared
from ..resampling.schemes import Relabellings
from . import lawley_hotelling, median_tests, oja_rank_test, sign_rank_tests, welch, wide
from .blocks import aligned, within_blocks
from .conditions import ROWS_A_VARIABLE, auto_test, failed_conditions, lie_far_apart

GROUP_TESTS: MethodTable[GroupTest] = MethodTable(
    "statistic",
    median_tests.A1,
    median_tests.A2,
    median_tests.M1,
    median_tests.M2,
    lawley_hotelling.T2,
    sign_rank_tests.Q_SIGN,
    sign_rank_tests.Q_RANK,
    sign_rank_tests.W_SIGN,
    sign_rank_tests.W_RANK,
    sign_rank_tests.L,
    oja_rank_test.H,
    welch.Q_WELCH,
    wide.Q_WIDE,
)
AUTO = dataclasses.replace(
    welch.Q_WELCH,
    key="auto",
    label="Automatic",
    summary="Q-welch; or Q-wide when the rows are few or the variables many.",
    suits_few_rows=True,
)
TEST_CHOICES: MethodTable[GroupTest] = MethodTable("statistic", *GROUP_TESTS, AUTO)
_FALLBACK_RESAMPLES = (
    999  # for a verdict whose test has no large-sample p, when none were asked for
)
_relabellings: WeakKeyDictionary[Design, Relabellings] = WeakKeyDictionary()


@warns_of_blind_spots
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
        count = n_resamples or (_FALLBACK_RESAMPLES if ready.lawless else 0)
        verdict = TestVerdict.on(ready.run(count, work.part(0.95, 1)), reasons)
    work.report(1)
    return dataclasses.replace(result, verdict=verdict)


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
    record, units = TEST_CHOICES[default], data.cloud.n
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
    if record is AUTO or record is auto_test(data):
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


def guarded_test(
    data: Grouped,
    statistic: str,
    scatter: Any,
    n_resamples: int,
    work: Work,
    options: dict[str, Any] | None = None,
) -> TestResult:
    """`bare_test`, then the check for far-apart groups."""
    record = TEST_CHOICES[statistic]
    share = 0.9 if record.misses_distant_groups else 1.0
    result = bare_test(data, statistic, scatter, n_resamples, work.part(0, share), options)
    if record.misses_distant_groups and result.pvalue > LEVEL and lie_far_apart(data):
        result = _with_guard(result, data, n_resamples, work.part(share, 1))
    work.report(1)
    return result


def bare_test(
    data: Grouped,
    statistic: str,
    scatter: Any,
    n_resamples: int,
    work: Work,
    options: dict[str, Any] | None = None,
) -> TestResult:
    """The test as published. Tests of the same `data` share their scatter and pooled median."""
    n, d = data.cloud.values.shape
    preparing, resampling = work.split(
        group_test_cost(statistic, scatter, n, d, 0),
        n_resamples * TEST_CHOICES[statistic].form_for(scatter).resample_cost(n, d),
    )
    ready = ready_group_test(data, statistic, scatter, preparing, options)
    return ready.run(n_resamples, resampling)


def ready_group_test(
    data: Grouped, statistic: str, scatter: Any, work: Work, options: dict[str, Any] | None = None
) -> ReadyTest:
    record = TEST_CHOICES[statistic]
    settings, scatter = record.settings(options or {}), record.scatter_to_use(scatter)
    record = auto_test(data) if record is AUTO else record.form_for(scatter)
    data = as_grouped(data.without_lone_rows())
    if record.models_design:
        require(record, data.cloud, len(data.groups.names))
        return record.prepare(data, work)
    if data.design.subjects is None:
        return _permuting(data, record, scatter, work, settings, "rows")
    try:
        means = as_grouped(data.by_subject().without_lone_rows())
        test = _permuting(means, record, scatter, work, settings, "subjects")
    except InputError as error:
        raise error.after("With one row for each subject: ") from None
    details = test.prepared.details | {"n_subjects": len(data.design.subjects.names)}
    prepared = dataclasses.replace(test.prepared, details=details)
    return dataclasses.replace(test, cloud=data.cloud, groups=data.groups, prepared=prepared)


def _permuting(
    data: Grouped, record: GroupTest, scatter: Any, work: Work, settings: dict[str, Any], units: str
) -> ReadyTest:
    if record.lawless:  # these standardise the variables themselves
        scatter = None
    if data.design.blocks is None:
        return _ready(data, record, scatter, work, settings, units)
    data = aligned(data, record, scatter, work.part(0, 0))
    return within_blocks(_ready(data, record, scatter, work, settings, units), data.design)


def _ready(
    data: Grouped, record: GroupTest, scatter: Any, work: Work, settings: dict[str, Any], units: str
) -> ReadyTest:
    cloud, design, groups = data.cloud, data.design, data.groups
    require(record, cloud, len(groups.names), scatter_record(scatter))
    if design not in _relabellings:  # the samples of a study share their design
        blocks = None if design.blocks is None else design.blocks.codes
        _relabellings[design] = Relabellings(groups.codes, blocks)
    labels = _relabellings[design]
    if scatter is None:
        prepared = record.prepare(cloud, labels, None, work, **settings)
    else:
        shape = resolve_scatter(cloud, scatter, work.part(0, 0.8))
        prepared = record.prepare(cloud, labels, shape, work.part(0.8, 1), **settings)
        prepared = dataclasses.replace(
            prepared,
            scatter=shape.method,
            converged=prepared.converged and shape.converged,
            notes=shape.notes + prepared.notes,
            details={"scatter_matrix": shape.matrix, **prepared.details},
        )
    if single := [groups.names[code] for code in np.flatnonzero(labels.sizes == 1)]:
        text = f"With one row only, {quoted(single)} can show little; check for a mistyped label."
        prepared = dataclasses.replace(prepared, notes=(*prepared.notes, info("one-row", text)))
    law = record.law(cloud.n, cloud.d, len(groups.names))
    return ReadyTest(
        record.key, cloud, prepared, labels, law, settings, groups, record.lawless, units
    )


def group_test_cost(statistic: str, scatter: Any, n: int, d: int, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = TEST_CHOICES[statistic].form_for(scatter)
    if record is AUTO and (n < ROWS_A_VARIABLE * d or d > record.most_variables):
        record = wide.Q_WIDE
    preparing = record.cost(n, d) + scatter_cost(record.scatter_to_use(scatter), n, d)
    return preparing + n_resamples * record.resample_cost(n, d)


def is_blind_spot(pvalue: float, sign_pvalue: float) -> bool:
    """Does the sign test clearly find what a median test with `pvalue` did not?"""
    return sign_pvalue < LEVEL < pvalue and sign_pvalue <= pvalue / 5


def _with_guard(result: TestResult, data: Grouped, n_resamples: int, work: Work) -> TestResult:
    """Far-apart groups leave the pooled cloud hollow, which inflates the median's covariance."""
    try:
        sign = bare_test(data, sign_rank_tests.Q_SIGN.key, None, n_resamples, work)
    except InputError as error:
        note = caution(
            "unchecked",
            f"{result.method} can miss groups that lie far apart, and the sign test that checks "
            f"for this is unavailable, so look at the picture. {error}",
        )
        return dataclasses.replace(result, notes=(*result.notes, note))
    if not is_blind_spot(result.pvalue, sign.pvalue):
        return result
    note = caution(
        BLIND_SPOT,
        f"The sign test (Q-sign) finds that the groups differ, {p_equals(sign.pvalue)}, though "
        f"{result.method} does not, {p_equals(result.pvalue)}. {result.method} can miss groups "
        "that lie far apart, because the pooled cloud is then hollow.",
    )
    return dataclasses.replace(result, blind_spot=sign, notes=(note, *result.notes))
