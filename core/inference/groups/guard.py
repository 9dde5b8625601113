"""The guard for groups that lie so far apart that the median tests miss them."""

import dataclasses
from typing import Any

import numpy as np

from ...errors import InputError
from ...notes import (
    BLIND_SPOT,
    caution,
)
from ...results import TestResult
from ...runtime.work import Work
from ...samples.design import Grouped
from ...samples.ties import tied_variables
from ...text.numbers import p_equals
from ...text.wording import quoted
from ..resampling.engine import LEVEL
from . import sign_rank_tests
from .conditions import lie_far_apart
from .ready import TEST_CHOICES, bare_test

_REASON = "why_missed"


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
    sign = dataclasses.replace(sign, details={**sign.details, _REASON: _reason(result, data)})
    sentences = (
        f"The sign test (Q-sign) finds that the groups differ, {p_equals(sign.pvalue)}, though "
        f"{result.method} does not, {p_equals(result.pvalue)}.",
        why_missed(sign),
        "Rely on Q-sign or the verdict.",
    )
    note = caution(BLIND_SPOT, " ".join(filter(None, sentences)))
    return dataclasses.replace(result, blind_spot=sign, notes=(note, *result.notes))


def why_missed(blind_spot: TestResult) -> str:
    """From a result's `.blind_spot`: a whole sentence, or "" where the data show no reason."""
    return blind_spot.details.get(_REASON, "")


def _reason(result: TestResult, data: Grouped) -> str:
    data = data.by_subject()
    if data.design.within is None and _is_hollow(data, result):
        return (
            "The groups lie so far apart that the pooled cloud is hollow, and its median could sit "
            f"anywhere in the gap. {result.method} takes that for noise."
        )
    if tied := tied_variables(data.cloud):
        return f"Many values of {quoted(tied, 3)} are tied, which weakens {result.method}."
    return ""


def _is_hollow(data: Grouped, result: TestResult) -> bool:
    """Do far fewer rows lie near the pooled median than near their own group's?

    A small group far from a large one leaves no hollow: the pooled median lies in the large one.
    """
    own, pooled = (
        (data.cloud.values - centres) / data.cloud.unit
        for centres in (
            result.details["group_medians"][data.groups.codes],
            result.details["pooled_median"],
        )
    )
    inner = np.ones(len(own), bool)
    for _ in range(3):  # distances are by the scatter within the groups, less its wildest rows
        scatter = own[inner].T @ own[inner] + 1e-9 * pooled[inner].T @ pooled[inner]
        precision = np.linalg.pinv(scatter, hermitian=True)
        near, far = (np.sqrt(np.abs((it @ precision * it).sum(axis=1))) for it in (own, pooled))
        inner = near <= np.quantile(near, 0.8)
    return bool(np.quantile(far, 0.25) > max(1.5 * np.quantile(near, 0.25), np.median(near)))
