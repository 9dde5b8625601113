"""Leaving rows out: the buttons, what that changes, and bringing them back."""

from dataclasses import replace

import streamlit as st

from core import InputError
from core.analyses.compare import CompareGroups
from core.answers.exclusion import estimates_before_and_after, estimates_cost
from core.answers.verdict import group_verdict, name_of
from core.inference.describe.outliers.result import OutliersResult
from core.inference.groups import usual_test
from core.samples.cloud import with_names
from core.tables import editing
from core.tables.preparation import ExcludeRows, LeaveOut, steps_of
from core.tables.sample import Sample
from core.text.wording import counted, listing
from pages.state import marked, session
from pages.widgets import jobs, show
from pages.widgets.sidebar import Choices, sample_of

_EXCLUDING = "On every page. You then see what that changes, and can undo it."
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
        st.button(label, "exclude-rows", _EXCLUDING, session.exclude_rows, (rows,))


def before_and_after(choices: Choices) -> None:
    """Of the excluded rows; or else of the last preparation step, if that excluded some."""
    source, after = choices.source, choices.sample
    rows, steps = source.selection.excluded_rows, steps_of(source.table)
    if rows:
        earlier = replace(source, selection=replace(source.selection, excluded_rows=()))
    elif steps and isinstance(steps[-1], ExcludeRows | LeaveOut):
        rows = steps[-1].rows
        undone = jobs.remembered(
            ("undone", after.key), lambda: editing.without_last_step(source.table, source.selection)
        )
        earlier = replace(source, table=undone.table, selection=undone.selection)
    else:
        return
    with st.container(border=True):
        heading = st.container(horizontal=True, vertical_alignment="center")
        names = None
        try:
            before = sample_of(earlier)
        except InputError as error:
            st.caption(show.text(f"With those rows there is no answer to compare with. {error}"))
        else:
            names = before.row_names
            _compare(before, after)
        named = listing([*with_names(rows[:8], names), *rows[8:]], 8)
        title = f"Before and after excluding {counted(len(rows), 'row')}"
        heading.markdown(f"**{title}:** {show.text(named)}", width="stretch")
        heading.button("Undo", "bring-back", "Bring them all back.", _undo, icon=":material/undo:")


def _undo() -> None:
    source = session.current()
    if source.selection.excluded_rows:
        session.change(excluded_rows=())
    elif any(isinstance(step, ExcludeRows | LeaveOut) for step in steps_of(source.table)[-1:]):
        session.undo_step()


def _compare(before: Sample, after: Sample) -> None:
    if len(before.x) == len(after.x):
        st.caption("They were not among the rows in use, so nothing changes.")
        return
    if len(before.design.groups.names) > 1:
        for column, when, sample in zip(
            st.columns(2), ("Before", "After"), (before, after), strict=True
        ):
            with column:
                _verdict(when, sample)
        st.caption(_TRIMMING)
    found = jobs.result(
        "estimates before and after",
        (before.key, after.key),
        lambda job: estimates_before_and_after(before.data, after.data, job.work()),
        label="Estimating with and without them",
        seconds=estimates_cost(before.data),
    )
    if found is not None and len(found[0]):
        table, correlation = found
        show.text_table(table, "The estimates that move most, before → after")
        if correlation:
            st.markdown(show.text(correlation))


def _verdict(when: str, sample: Sample) -> None:
    """As Compare groups gives it until another test is chosen there."""
    try:
        call = CompareGroups(statistic=usual_test(sample.compared())).calls(sample)[0]
    except InputError as error:
        show.unavailable(error)
        return
    result = jobs.result(
        f"test {when}",
        sample.key,
        call.run,
        label=f"Comparing the groups {when.lower()}",
        seconds=call.seconds,
        refusal=show.unavailable,
    )
    if result is not None:
        verdict = group_verdict(result, sample.objection)
        detail = f"By {name_of(result.verdict.test)}, on {counted(len(sample.x), 'row')}."
        headline = f"{when}: {verdict.headline}"
        show.verdict(replace(verdict, headline=headline, detail=detail), when.lower())
