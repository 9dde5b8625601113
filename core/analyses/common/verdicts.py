"""A test's result as a plain sentence, for pages and reports alike."""

from dataclasses import replace

from ...inference.groups import AUTO
from ...inference.groups.guard import DISAGREES, why_missed
from ...inference.resampling.engine import LEVEL
from ...notes import Note
from ...results import TestResult, Verdict, bound_in_words
from ...tables.preparation.picked import BY_EYE
from ...text.numbers import format_interval, format_p, format_statistic, p_equals
from ...text.wording import counted, quoted

IF_SEPARATE = "if every row is a separate case, which these seem not to be"
_MERITS = {"ties": "copes with ties", DISAGREES: "assumes less"}


def numbers(result: TestResult, symbol: str | None = None) -> str:
    """'A1 = 17.63; permutation p = 0.019 (9,999 resamples); χ² p = 0.024 on 8 df.'"""
    symbol = symbol or ("Automatic test: χ²" if result.method == AUTO.key else name_of(result))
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
    if result.pvalue_asymptotic is not None:
        law = result.law
        parts.append(f"{law.name} {p_equals(result.pvalue_asymptotic)} on {law.freedom}")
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


def not_valid(verdict: Verdict) -> Verdict:
    """For groups that were drawn by eye. The result goes one step down, so that none quotes it."""
    headline = "This test is not valid, because the groups were drawn by eye from the same data."
    return Verdict(headline, f"At face value: {verdict.headline} {verdict.detail}", "caution")


def group_verdict(result: TestResult, repeats: Note | None = None) -> Verdict:
    """Of the test in `.verdict`, or without one of the test itself, as the Learn pages want.

    `repeats` is the sample's `objection`, such as a column that looks like subjects.
    """
    if repeats is not None and repeats.code == BY_EYE:
        return not_valid(group_verdict(result))
    if result.verdict is None and result.blind_spot is not None:
        return Verdict(
            f"The groups differ (automatic test, {p_equals(result.blind_spot.pvalue)}), "
            f"but {result.method} misses it.",
            f"{why_missed(result.blind_spot)} {numbers(result)}".lstrip(),
            "caution",
        )
    test = result if result.verdict is None else result.verdict.test
    count, where = len(test.groups or ()), ""
    if "n_subjects" in test.details:
        where = f", in {counted(test.details['n_subjects'], 'subject')}"
    elif "n_blocks" in test.details:
        where = " within blocks"
    if repeats is not None:
        where += f" {IF_SEPARATE}"
    answer = by_level(
        test,
        f"The {count} groups differ in location{where}",
        f"No evidence of a difference between the {count} groups{where}",
    )
    answer = replace(answer, detail=f"{which_variables(test)} {answer.detail}".lstrip())
    if result.verdict is not None and result.verdict.reasons:
        why = _why_another_test(result, test, result.verdict.reasons[0])
        answer = replace(answer, detail=f"{answer.detail} {why}")
    if gross := test.details.get("n_gross_outliers"):
        without = p_equals(test.details["pvalue_without_outliers"])
        but = f"but not without {counted(gross, 'gross outlier')} ({without})."
        answer = Verdict(f"{answer.headline.removesuffix('.')}, {but}", answer.detail, "caution")
    return answer if repeats is None else replace(answer, tone="caution")


def which_variables(test: TestResult) -> str:
    if (clearest := test.details.get("clearest")) is None or test.pvalue > LEVEL:
        return ""
    table, name = test.tables["variables"], clearest["variable"]
    found = table[table["pvalue_adjusted"] <= LEVEL].sort_values("pvalue", kind="stable")[
        "variable"
    ]
    if name not in set(found):
        return f"It shows in {quoted(found, 3)}." if len(found) else "No variable shows it alone."
    high, low = (quoted([clearest[key]]) for key in ("highest", "lowest"))
    way = f"highest in {high} and lowest in {low}"
    if len(test.groups or ()) == 2:
        way = f"higher in {high} than in {low}"
    others = found[found != name]
    also = f"; {quoted(others, 3)} differ{'s' * (len(others) == 1)} too" if len(others) else ""
    return f"{quoted([name])} is {way}{also}."


def _why_another_test(asked: TestResult, test: TestResult, reason: Note) -> str:
    link = ";" if ", so " in reason else ", so"
    merit = _MERITS.get(reason.code, "allows for that")
    why = f"{reason.removesuffix('.')}{link} this answer uses {name_of(test)}, which {merit}."
    own = f"{name_of(asked)} = {format_statistic(asked.statistic)}, {p_equals(asked.pvalue)}."
    concluded = (test.pvalue_min or 0) <= LEVEL
    if concluded and (asked.pvalue <= LEVEL) == (test.pvalue <= LEVEL):
        return f"{why} {asked.method} reaches the same conclusion: {own}"
    return f"{why} By itself, {own}"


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
