"""The guard for groups that lie so far apart that the median tests miss them."""

import dataclasses
from typing import Any

from ...errors import InputError
from ...notes import (
    BLIND_SPOT,
    caution,
)
from ...results import TestResult
from ...runtime.work import Work
from ...samples.design import Grouped
from ...text.numbers import p_equals
from ..resampling.engine import LEVEL
from . import sign_rank_tests
from .conditions import lie_far_apart
from .ready import TEST_CHOICES, bare_test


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
        "that lie far apart, because the pooled cloud is then hollow. Rely on Q-sign or the "
        "verdict.",
    )
    return dataclasses.replace(result, blind_spot=sign, notes=(note, *result.notes))
