"""Leaving rows out: the button, and what that changes."""

from dataclasses import replace

import streamlit as st

from core import InputError
from core.analyses.common.verdicts import name_of
from core.analyses.compare.analysis import CompareGroups
from core.analyses.compare.verdicts import group_verdict
from core.analyses.outliers.analysis import Outliers
from core.analyses.outliers.exclusion import estimates_before_and_after, estimates_cost
from core.inference.describe.outliers.result import OutliersResult
from core.samples.cloud import with_names
from core.tables import editing
from core.tables.sample import Sample
from core.text.numbers import p_equals
from core.text.wording import counted, listing
from pages.state import marked, session
from pages.state.internals import Container
from pages.state.records import Source
from pages.widgets import jobs, show
from pages.widgets.sidebar import Choices, sample_of

_TRIMMING = (
    "Leaving out the farthest rows tends to lower p, and makes the next farthest stand out. Unless "
    "the rows are known errors, report both answers."
)


def offer(found: OutliersResult) -> None:
    rows = marked.among(found.table["row"]).tolist()
    label = f"Exclude {len(rows):,} selected"
    if not rows:
        rows, label = found.flagged["row"].tolist(), "Exclude the flagged rows"
    if rows:
        st.button(label, "exclude-rows", show.EXCLUDING, session.exclude_rows, (rows,))


def before_and_after(choices: Choices, kind: Outliers, summary: Container) -> None:
    """`summary` gets one line, so that the pictures stay in sight."""
    after = replace(choices.source, selection=choices.sample.selection)
    try:
        undone, rows = jobs.remembered(
            ("without exclusions", choices.sample.key),
            lambda: editing.without_exclusions(after.table, after.selection),
        )
    except InputError as error:
        summary.caption(show.text(f"With the excluded rows back, a later step fails. {error}"))
        return
    if not rows:
        return
    before, names = replace(after, table=undone.table, selection=undone.selection), None
    try:
        names = sample_of(before, kind).row_names
        change = _compare(before, after, kind)
    except InputError as error:
        change = f"With those rows there is no answer to compare with. {error}"
    most = 8 if names is None else 3
    named = listing([*with_names(rows[:most], names), *rows[most:]], most)
    summary.markdown(f"**{counted(len(rows), 'row')} excluded:** {show.text(f'{named}. {change}')}")


def _compare(old: Source, new: Source, kind: Outliers) -> str:
    """Draws the two side by side, and gives the main change in a sentence."""
    before, after = sample_of(old, kind), sample_of(new, kind)
    if len(before.x) == len(after.x):
        return "They were not among the rows in use, so nothing changes."
    with st.container(border=True, key="before-and-after"):
        st.markdown("**Before and after excluding them**")
        tested = _verdicts(old, new) if len(kind.data(before).groups.names) > 1 else ""
        correlation = _estimates(before, after, kind)
    return tested or correlation


def _verdicts(before: Source, after: Source) -> str:
    left, right = st.columns(2)
    with left:
        first = _verdict("Before", before)
    with right:
        second = _verdict("After", after)
    st.caption(_TRIMMING)
    if first is None or second is None:
        return ""
    return f"Comparing the groups gives {p_equals(first)} before and {p_equals(second)} after."


def _estimates(old: Sample, new: Sample, kind: Outliers) -> str:
    before, after = kind.data(old), kind.data(new)
    found = jobs.result(
        "estimates before and after",
        (old.key, new.key, kind.ignore_groups),
        lambda job: estimates_before_and_after(before, after, job.work()),
        label="Estimating with and without them",
        seconds=estimates_cost(before),
    )
    if found is None or not len(found[0]):
        return ""
    table, correlation = found
    show.text_table(table, "The estimates that move most, before → after")
    if correlation and len(before.groups.names) > 1:  # or else it is the main change
        st.markdown(show.text(correlation))
    return correlation


def _verdict(when: str, source: Source) -> float | None:
    """By the automatic test. Gives p, if that is valid."""
    try:
        sample = sample_of(source, CompareGroups)
        call = CompareGroups().calls(sample)[0]
    except InputError as error:
        show.unavailable(error)
        return None
    result = jobs.result(
        f"test {when}",
        sample.key,
        call.run,
        label=f"Comparing the groups {when.lower()}",
        seconds=call.seconds,
        refusal=show.unavailable,
    )
    if result is None:
        return None
    verdict = group_verdict(result, sample.objection)
    detail = f"By {name_of(result.verdict.test)}, on {counted(len(sample.x), 'row')}."
    headline = f"{when}: {verdict.headline}"
    show.verdict(replace(verdict, headline=headline, detail=detail), when.lower())
    return None if sample.objection else result.verdict.pvalue
