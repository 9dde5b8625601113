"""Do several groups share a centre?"""

import dataclasses
import warnings
from typing import Any

from ...errors import BlindSpotWarning, InputError
from ...methods import MethodTable
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.design import Grouped, as_grouped
from ...scatter import scatter_cost, scatter_for, scatter_of
from ...text.numbers import p_equals
from ...text.wording import quoted
from ..record import GroupTest
from ..resampling.engine import checked_resamples, run_test
from ..resampling.schemes import Relabellings
from . import lawley_hotelling, median_tests, oja_rank_test, sign_rank_tests
from .blocks import aligned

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
)
LEVEL = 0.05


def compare_groups(
    x: Any,
    groups: Any,
    *,
    statistic: str = "A1",
    scatter: Any = None,
    blocks: Any = None,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> TestResult:
    """Test whether the groups of rows share a centre, by permuting the labels.

    The median tests can miss groups that lie far apart. When the sign test shows that this has
    happened, the result has it as `.blind_spot`, and a `BlindSpotWarning` is issued.
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    result = guarded_test(
        as_grouped(x, groups, blocks), statistic, scatter, n_resamples, work, options
    )
    if result.blind_spot is not None:
        warnings.warn(result.notes[0], BlindSpotWarning, stacklevel=2)
    return result


def guarded_test(
    data: Grouped,
    statistic: str,
    scatter: Any,
    n_resamples: int,
    work: Work,
    options: dict[str, Any] | None = None,
) -> TestResult:
    """`bare_test`, then the check for far-apart groups. It issues no warning."""
    record = GROUP_TESTS[statistic]
    share = 0.9 if record.misses_distant_groups else 1.0
    result = bare_test(data, statistic, scatter, n_resamples, work.part(0, share), options)
    if record.misses_distant_groups and result.pvalue > LEVEL:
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
    record = GROUP_TESTS[statistic]
    settings, scatter = record.settings(options or {}), scatter_for(record, scatter)
    n, d = data.cloud.values.shape
    preparing, resampling = work.split(
        group_test_cost(statistic, scatter, n, d, 0), n_resamples * record.resample_cost(n, d)
    )
    if data.blocks is not None:
        if not n_resamples:
            raise InputError("With blocks there is no large-sample p-value. Use resamples.")
        data = as_grouped(aligned(data, record, scatter, preparing.part(0, 0)), None)
    cloud, groups = data.cloud, data.groups
    labels = Relabellings(groups.codes, None if data.blocks is None else data.blocks.codes)

    shape = None if scatter is None else scatter_of(record, cloud, scatter, preparing.part(0, 0.8))
    rest = preparing if shape is None else preparing.part(0.8, 1)
    prepared = record.prepare(cloud, labels, shape, rest, **settings)
    if shape is not None:
        prepared = dataclasses.replace(
            prepared,
            scatter=shape.method,
            converged=prepared.converged and shape.converged,
            notes=shape.notes + prepared.notes,
            details={"scatter_matrix": shape.matrix, **prepared.details},
        )
    if data.blocks is not None:
        details = prepared.details | {"n_blocks": len(data.blocks.names)}
        details |= dict.fromkeys(details.keys() & {"f_statistic", "f_df", "pvalue_f"})
        prepared = dataclasses.replace(prepared, pvalue_asymptotic=None, details=details)
    single = [name for name, size in zip(groups.names, labels.sizes, strict=True) if size == 1]
    if single:
        note = f"With one row only, {quoted(single)} can show little; check for a mistyped label."
        prepared = dataclasses.replace(prepared, notes=(*prepared.notes, note))
    described = {"groups": groups.names, "group_sizes": tuple(labels.sizes.tolist())}
    return run_test(
        record.key, cloud, prepared, labels, n_resamples, resampling, settings, **described
    )


def group_test_cost(statistic: str, scatter: Any, n: int, d: int, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = GROUP_TESTS[statistic]
    preparing = record.cost(n, d) + scatter_cost(scatter_for(record, scatter), n, d)
    return preparing + n_resamples * record.resample_cost(n, d)


def is_blind_spot(pvalue: float, sign_pvalue: float) -> bool:
    """Does the sign test clearly find what a median test with `pvalue` did not?"""
    return sign_pvalue < LEVEL < pvalue and sign_pvalue <= pvalue / 5


def _with_guard(result: TestResult, data: Grouped, n_resamples: int, work: Work) -> TestResult:
    """Far-apart groups leave the pooled cloud hollow, which inflates the median's covariance."""
    try:
        sign = bare_test(data, sign_rank_tests.Q_SIGN.key, None, n_resamples, work)
    except InputError as error:
        note = (
            f"{result.method} can miss groups that lie far apart, and the sign test that checks "
            f"for this is unavailable, so look at the picture. {error}"
        )
        return dataclasses.replace(result, notes=(*result.notes, note))
    if not is_blind_spot(result.pvalue, sign.pvalue):
        return result
    note = (
        f"The sign test (Q-sign) finds that the groups differ, {p_equals(sign.pvalue)}, though "
        f"{result.method} does not, {p_equals(result.pvalue)}. {result.method} can miss groups "
        "that lie far apart, because the pooled cloud is then hollow. Rely on Q-sign here."
    )
    return dataclasses.replace(result, blind_spot=sign, notes=(note, *result.notes))
