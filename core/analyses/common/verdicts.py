"""What every test's plain sentence is made of."""

import math

from ...inference.groups import AUTO
from ...inference.resampling.engine import LEVEL
from ...notes import Note
from ...results import TestResult, Verdict, bound_in_words
from ...tables.preparation.picked import BY_EYE
from ...text.numbers import format_interval, format_p, format_statistic, p_equals

IF_SEPARATE = "if every row is a separate case, which these seem not to be"


def numbers(result: TestResult, symbol: str | None = None) -> str:
    """'A1 = 17.63; permutation p = 0.019 (9,999 resamples); χ² p = 0.024 on 8 df.'"""
    law, large_sample = result.law, result.pvalue_asymptotic
    # Some tests refer another form of their statistic to the law.
    by_law = large_sample is None or math.isclose(law.tail(result.statistic), large_sample)
    automatic = f"Automatic test: {'χ²' if by_law else 'statistic'}"
    symbol = symbol or (automatic if result.method == AUTO.key else name_of(result))
    parts = [f"{symbol} = {format_statistic(result.statistic)}"]
    if bound := bound_in_words(result, p_equals):
        parts.append(bound)
    elif result.exact:
        kind = result.resampling if "flipped" in result.details else "exact"  # as the fit is not
        parts.append(f"{kind} {p_equals(result.pvalue)} over all {result.n_resamples:,} resamples")
    elif result.pvalue_interval is not None:
        resamples = f"{result.n_resamples:,} resamples"
        if result.pvalue == result.pvalue_min:
            resamples += ", the smallest p that they can give"
        parts.append(f"{result.resampling} {p_equals(result.pvalue)} ({resamples})")
    if large_sample is not None:
        p = p_equals(large_sample)
        parts.append(f"{law.name} {p} on {law.freedom}" if by_law else f"large-sample {p}")
    if result.details.get("pvalue_f") is not None:
        parts.append(f"F approximation {p_equals(result.details['pvalue_f'])}")
    return "; ".join(parts) + "."


def precision(result: TestResult) -> str:
    """How far chance in the resampling may have moved p; nothing where it plays no part."""
    if result.pvalue_interval is None or "pvalue_resampled" in result.details:
        return ""
    interval = format_interval(result.pvalue_interval)
    return f"With endless resampling, p would lie within {interval} (95% Monte Carlo interval)."


def name_of(test: TestResult) -> str:
    if test.method == AUTO.key:
        return "the automatic test"
    return f"{test.method} with the diagonal scatter" if test.scatter == "diagonal" else test.method


def qualified(verdict: Verdict, objection: Note | None) -> Verdict:
    """Allowing for the sample's `objection`, such as a column that looks like subjects."""
    if objection is None:
        return verdict
    if objection.code == BY_EYE:
        return not_valid(verdict)
    headline = f"{verdict.headline.removesuffix('.')}, {IF_SEPARATE}."
    return Verdict(headline, verdict.detail, "caution")


def not_valid(verdict: Verdict) -> Verdict:
    """For groups that were drawn by eye. The result goes one step down, so that none quotes it."""
    headline = "This test is not valid, because the groups were drawn by eye from the same data."
    return Verdict(headline, f"At face value: {verdict.headline} {verdict.detail}", "caution")


def by_level(result: TestResult, found: str, not_found: str, symbol: str | None = None) -> Verdict:
    detail, p = numbers(result, symbol), p_equals(result.pvalue)
    if result.pvalue_min is not None and result.pvalue_min > LEVEL:
        lacking = result.units if result.exact else "resamples"
        least = format_p(result.pvalue_min)
        return Verdict(
            f"Too few {lacking} to tell: no p below {least} is possible.", detail, "caution"
        )
    large_sample = result.pvalue_asymptotic
    if large_sample is not None and (large_sample <= LEVEL) != (result.pvalue <= LEVEL):
        detail += f" They fall either side of {LEVEL:.0%}; resampling assumes less."
    if result.pvalue <= LEVEL:
        return Verdict(f"{found} ({p}).", detail, "finding")
    return Verdict(f"{not_found} ({p}).", detail)
