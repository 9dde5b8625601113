"""A named test beside the automatic one: on which should the answer rest?"""

import dataclasses
from typing import Any

import numpy as np

from ...notes import BLIND_SPOT, OVERRULED, Notes, caution
from ...results import TestResult, TestVerdict
from ...runtime.work import Work
from ...samples.design import Grouped
from ...samples.ties import tied_variables
from ...text.numbers import p_equals
from ...text.wording import quoted
from ..resampling.engine import LEVEL
from .conditions import failed_conditions
from .ready import AUTO, TEST_CHOICES, bare_test, ready_group_test

DISAGREES = "disagrees"
_REASON = "why_missed"
# By such a factor two p-values on either side of the level disagree, and one is a blind spot.
_APART, _FAR_APART = 2, 5
_QUICK_RESAMPLES = 399


def guarded_test(
    data: Grouped,
    statistic: str,
    scatter: Any,
    n_resamples: int,
    work: Work,
    options: dict[str, Any] | None = None,
) -> TestResult:
    """`bare_test` with any blind spot of a median test, for those who show no verdict."""
    result = bare_test(data, statistic, scatter, n_resamples, work.part(0, 0.9), options)
    if TEST_CHOICES[statistic].misses_distant_groups and result.pvalue > LEVEL:
        automatic = _automatic(result, data, n_resamples, work.part(0.9, 1))
        if automatic is not None and is_blind_spot(result.pvalue, automatic.pvalue):
            result = _with_blind_spot(result, automatic, data)
    work.report(1)
    return result


def with_verdict(result: TestResult, data: Grouped, n_resamples: int, work: Work) -> TestResult:
    """The verdict is the automatic test's where the data break this one's conditions, or where the
    two disagree."""
    key, automatic = result.method, None
    if key != AUTO.key:
        reasons = failed_conditions(data, TEST_CHOICES[key].form_for(result.scatter))
        automatic = _automatic(result, data, n_resamples, work, reasons)
    if automatic is None:
        return dataclasses.replace(result, verdict=TestVerdict.on(result))
    if is_blind_spot(result.pvalue, automatic.pvalue):
        result = _with_blind_spot(result, automatic, data)
        own = caution(DISAGREES, f"{key} misses a difference here.")
        if _lie_far_apart(result, data):
            own = caution(DISAGREES, f"The groups lie far apart, which weakens {key}.")
        reasons = (own, *reasons)
    elif (result.pvalue <= LEVEL) != (automatic.pvalue <= LEVEL):
        reasons = reasons or (caution(DISAGREES, f"{key} may mislead on these data."),)
        text = f"{reasons[0]} Rely on the automatic test, {p_equals(automatic.pvalue)}."
        result = dataclasses.replace(result, notes=(*result.notes, caution(OVERRULED, text)))
    return dataclasses.replace(result, verdict=TestVerdict.on(automatic, reasons))


def _automatic(
    result: TestResult, data: Grouped, n_resamples: int, work: Work, reasons: Notes = ()
) -> TestResult | None:
    """None where there are no `reasons`, and it agrees with the `result`."""
    ready = ready_group_test(data, AUTO.key, None, work.part(0, 0.3))
    count = ready.resamples(n_resamples)
    if not reasons:  # few resamples mostly settle it
        quick = ready.pvalue(min(count, _QUICK_RESAMPLES), work.seed)
        if not _disagree(result.pvalue, quick, _APART):
            return None
    found = ready.run(count, work.part(0.3, 1))
    return found if reasons or _disagree(result.pvalue, found.pvalue, _APART) else None


def _disagree(first: float, second: float, factor: float) -> bool:
    low, high = sorted([first, second])
    return low <= LEVEL < high and factor * low <= high


def is_blind_spot(pvalue: float, automatic: float) -> bool:
    """Does the automatic test clearly find what a test with `pvalue` did not?"""
    return automatic < pvalue and _disagree(pvalue, automatic, _FAR_APART)


def _with_blind_spot(result: TestResult, automatic: TestResult, data: Grouped) -> TestResult:
    seeing = dataclasses.replace(
        automatic, details={**automatic.details, _REASON: _reason(result, data)}
    )
    sentences = (
        f"The automatic test finds that the groups differ, {p_equals(seeing.pvalue)}, though "
        f"{result.method} does not, {p_equals(result.pvalue)}.",
        why_missed(seeing),
        "Rely on the automatic test.",
    )
    note = caution(BLIND_SPOT, " ".join(filter(None, sentences)))
    return dataclasses.replace(result, blind_spot=seeing, notes=(note, *result.notes))


def why_missed(blind_spot: TestResult) -> str:
    """From a result's `.blind_spot`: a whole sentence, or "" where the data show no reason."""
    return blind_spot.details.get(_REASON, "")


def _reason(result: TestResult, data: Grouped) -> str:
    if _lie_far_apart(result, data):
        return (
            "The groups lie so far apart that the pooled cloud is hollow, and its median could sit "
            f"anywhere in the gap. {result.method} takes that for noise."
        )
    if not TEST_CHOICES[result.method].suits_ties and (tied := tied_variables(data.cloud)):
        return f"Many values of {quoted(tied, 3)} are tied, which weakens {result.method}."
    return ""


def _lie_far_apart(result: TestResult, data: Grouped) -> bool:
    """Do far fewer rows lie near the pooled median than near their own group's? Such a hollow
    inflates the covariance of a median.

    A small group far from a large one leaves no hollow: the pooled median lies in the large one.
    """
    if not TEST_CHOICES[result.method].misses_distant_groups or data.design.within is not None:
        return False
    data, details = data.by_subject(), result.details
    own = (data.cloud.values - details["group_medians"][data.groups.codes]) / data.cloud.unit
    pooled = (data.cloud.values - details["pooled_median"]) / data.cloud.unit
    inner = np.ones(len(own), bool)
    for _ in range(3):  # distances are by the scatter within the groups, less its wildest rows
        scatter = own[inner].T @ own[inner] + 1e-9 * pooled[inner].T @ pooled[inner]
        precision = np.linalg.pinv(scatter, hermitian=True)
        near, far = (np.sqrt(np.abs((it @ precision * it).sum(axis=1))) for it in (own, pooled))
        inner = near <= np.quantile(near, 0.8)
    return bool(np.quantile(far, 0.25) > max(1.5 * np.quantile(near, 0.25), np.median(near)))
