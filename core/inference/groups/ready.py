"""The tests of groups, and the one way from a key and data to a test that is ready to run."""

import dataclasses
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...errors import InputError
from ...methods import MethodTable
from ...notes import info
from ...results import TestResult
from ...runtime.work import Work
from ...samples.design import Design, Grouped, as_grouped
from ...samples.requirements import require
from ...scatter import resolve_scatter, scatter_cost, scatter_record
from ...text.wording import quoted
from ..record import GroupTest, chosen_test
from ..resampling.engine import ReadyTest
from ..resampling.schemes import Relabellings
from . import lawley_hotelling, median_tests, oja_rank_test, sign_rank_tests, welch, wide
from .auto.combined import AUTO
from .auto.left_early import allowing_for_missed_visits, missed_visits
from .blocks import aligned, within_blocks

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
TEST_CHOICES: MethodTable[GroupTest] = MethodTable("statistic", AUTO, *GROUP_TESTS)
_relabellings: WeakKeyDictionary[Design, Relabellings] = WeakKeyDictionary()


def named_test(statistic: str | None, scatter: Any, options: Any, named: str = "A1") -> GroupTest:
    return chosen_test(TEST_CHOICES, statistic, scatter, options, named)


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
    record = record.form_for(scatter)
    given, data = data, as_grouped(data.without_lone_rows())
    if record.models_design:
        require(record, data.cloud, len(data.groups.names))
        test = record.prepare(data, work)
        if record is AUTO and missed_visits(given):
            test = allowing_for_missed_visits(test, as_grouped(given), work.part(1, 1))
    elif data.design.subjects is None:
        test = _permuting(data, record, scatter, work, settings, "rows")
    else:
        try:
            means = as_grouped(data.by_subject().without_lone_rows())
            test = _permuting(means, record, scatter, work, settings, "subjects")
        except InputError as error:
            raise error.after("With one row for each subject: ") from None
        details = test.prepared.details | {"n_subjects": len(data.design.subjects.names)}
        test = dataclasses.replace(
            test.amended(details=details), cloud=data.cloud, groups=data.groups
        )
    if single := [data.groups.names[code] for code in np.flatnonzero(data.groups.sizes == 1)]:
        text = f"With one row only, {quoted(single)} can show little; check for a mistyped label."
        return test.amended(notes=(*test.prepared.notes, info("one-row", text)))
    return test


def _permuting(
    data: Grouped, record: GroupTest, scatter: Any, work: Work, settings: dict[str, Any], units: str
) -> ReadyTest:
    if record.why_no_law:  # these standardise the variables themselves
        scatter = None
    cloud, design, groups = data.cloud, data.design, data.groups
    if design.blocks is not None:
        cloud = aligned(data, record, scatter, work.part(0, 0))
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
    law = record.law(cloud.n, cloud.d, len(groups.names))
    test = ReadyTest(
        record.key, cloud, prepared, labels, law, settings, groups, record.why_no_law, units
    )
    return test if design.blocks is None else within_blocks(test, design)


def group_test_cost(statistic: str, scatter: Any, n: int, d: int, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = TEST_CHOICES[statistic].form_for(scatter)
    preparing = record.cost(n, d) + scatter_cost(record.scatter_to_use(scatter), n, d)
    return preparing + n_resamples * record.resample_cost(n, d)
