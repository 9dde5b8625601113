"""Running a test and giving its verdict."""

from collections.abc import Callable, Hashable

import streamlit as st

from core.answers.verdict import numbers
from core.results import TestResult, Verdict
from pages.widgets import jobs, show


def tested(
    name: str,
    key: Hashable,
    run: Callable[[int, jobs.Job], TestResult],
    cost: Callable[[int], float],
    verdict: Callable[[TestResult], Verdict],
    resamples: int,
    seed: int,
    large_sample: bool = True,
) -> TestResult | None:
    """While slow resampling runs, the large-sample answer stands in."""

    def job(suffix: str, count: int) -> TestResult | None:
        return jobs.result(
            f"{name}{suffix}",
            (key, count, seed),
            lambda progress: run(count, progress),
            label=f"Resampling {count:,} times" if count else "Testing",
            seconds=cost(count),
        )

    place, first = st.container(), None
    if large_sample and cost(resamples) - cost(0) > jobs.QUICK:
        first = job(" at first", 0)
        if first is None:
            return None
    result = job("", resamples)
    if large_sample and resamples and not (result or first or jobs.refused(name)):
        first = job(" at first", 0)  # the estimate of the cost was too low
    with place:
        if result is not None:
            show.verdict(verdict(result))
        elif first is not None:
            early = verdict(first)
            detail = f"This is the large-sample answer, without resampling. {numbers(first)}"
            show.verdict(Verdict(early.headline, detail, early.tone))
    return result or first
