"""A test's result as a plain sentence, for pages and reports alike."""

from ..inference.resampling.engine import LEVEL
from ..results import TestResult, Verdict
from ..text.numbers import format_interval, format_p, format_statistic, p_equals


def numbers(result: TestResult, symbol: str | None = None) -> str:
    """'A1 = 17.63; permutation p = 0.019 (…); large-sample χ² p = 0.024 on 8 df.'"""
    parts = [f"{symbol or result.method} = {format_statistic(result.statistic)}"]
    if result.exact:
        parts.append(f"exact {p_equals(result.pvalue)} over all {result.n_resamples:,} resamples")
    elif result.pvalue_interval is not None:
        precision = f"Monte Carlo interval {format_interval(result.pvalue_interval)}"
        if result.pvalue == result.pvalue_min:
            precision = "the smallest p that they can give"
        resamples = f"{result.n_resamples:,} resamples, {precision}"
        parts.append(f"{result.resampling} {p_equals(result.pvalue)} ({resamples})")
    if result.pvalue_asymptotic is not None:
        law = result.law
        parts.append(f"{law.name} {p_equals(result.pvalue_asymptotic)} on {law.freedom}")
    if result.details.get("pvalue_f") is not None:
        parts.append(f"F approximation {p_equals(result.details['pvalue_f'])}")
    return "; ".join(parts) + "."


def group_verdict(result: TestResult) -> Verdict:
    count = len(result.groups or ())
    if result.blind_spot is not None:
        return Verdict(
            f"The groups differ (sign test, {p_equals(result.blind_spot.pvalue)}), "
            f"but {result.method} misses it.",
            f"{result.method} can miss groups that lie far apart, because the pooled cloud is then "
            f"hollow; rely on Q-sign here. {numbers(result)}",
            "caution",
        )
    within = " within blocks" if "n_blocks" in result.details else ""
    return by_level(
        result,
        f"The {count} groups differ in location{within}",
        f"No evidence of a difference between the {count} groups{within}",
    )


def by_level(result: TestResult, found: str, not_found: str, symbol: str | None = None) -> Verdict:
    detail, p = numbers(result, symbol), p_equals(result.pvalue)
    if result.pvalue_min is not None and result.pvalue_min > LEVEL:
        lacking = "rows" if result.exact else "resamples"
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
