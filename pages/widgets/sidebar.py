"""The sidebar, where the data, variables, groups and scatter are chosen once for all pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from core.analyses.record import AnalysisKind
from core.methods import described
from core.samples.cloud import Cloud
from core.samples.design import ALL_ROWS, Grouped
from core.scatter import SCATTERS
from core.tables.examples import EXAMPLES
from core.tables.preparation import steps_of
from core.tables.sample import Sample, Selection, group_levels, make_sample
from core.tables.selection import covariate_columns, factor_fields, label_columns, variable_columns
from core.tables.suggestions import default_columns
from core.tables.table import Table, table_from_frame
from core.text.wording import counted, quoted
from pages.state import data_links, links, session, tabs

from . import controls, jobs, show

_MOST_SHOWN = 30  # chosen variables
_MOST_OFFERED = 1_000  # groups in a menu


@dataclass(frozen=True)
class Choices:
    source: session.Source
    sample: Sample
    scatter: str
    counter: Any = None  # the sidebar's place for the number of rows

    def grouped(self, least_groups: int = 2) -> Grouped:
        # Remembered, so that what methods estimate from it counts against the session's memory.
        jobs.remembered(("grouped", self.sample.key), lambda: self.sample.data)
        return self.sample.compared().arranged() if least_groups > 1 else self.sample.data

    @property
    def cloud(self) -> Cloud:
        return self.grouped(least_groups=1).cloud

    def one_cloud(self) -> "Choices":
        """For pages about one cloud: draws the choice of group, and narrows the sample to it."""
        if self.sample.groups is None:
            return self
        group = controls.choice(
            "cloud",
            "Rows",
            ["", *self.sample.design.groups.names],
            help="This page looks at one cloud: all the rows together, or one group's.",
            format=lambda name: name or ALL_ROWS,
            of_table=True,
            width=170,
        )
        if not group:
            return self
        narrowed = replace(self.source, selection=replace(self.sample.selection, levels=(group,)))
        return replace(self, sample=sample_of(narrowed)).with_rows_counted()

    def groups_optional(self) -> "Choices":
        """Draws a switch that sets the groups aside, on this page alone."""
        if self.sample.groups is None:
            return self
        help = "Take all the rows together, on this page only."
        if not controls.switch("ignore-groups", "Ignore the groups", help=help):
            return self
        selection = replace(self.sample.selection, levels=None, **factor_fields(()))
        ungrouped = replace(self.source, selection=selection)
        return replace(self, sample=sample_of(ungrouped)).with_rows_counted()

    def with_rows_counted(self, analysed: int | None = None) -> "Choices":
        """Give the rows `analysed` if a method has left some of the sample's out."""
        count = len(self.sample.x) if analysed is None else analysed
        used, left_out = counted(count, "row"), len(self.source.table.frame) - count
        if self.counter is not None:
            self.counter.caption(
                f"{used} used" + (f", {left_out:,} left out." if left_out else ".")
            )
        return self

    def made_up(self, frame: pd.DataFrame, name: str) -> "Choices":
        """The same choices, from a table that a page has changed."""
        source = session.Source(table_from_frame(frame, name), self.sample.selection)
        return Choices(source, sample_of(source), self.scatter)


def choose_source(
    example: str | None, for_model: bool = False, subjects: bool = False
) -> session.Source:
    """Draw the choice of data, variables and groups. `example` suits the page, which may take
    `subjects` even without groups."""
    data_links.claim(example)
    slot = session.current_slot(example)
    source = session.source_in(slot)
    table, selection = source.table, source.selection
    titles = session.titles()
    with st.sidebar:
        _bound(
            st.selectbox,
            "data",
            slot,
            session.choose,
            "Data",
            list(titles),
            format_func=titles.__getitem__,
            help=EXAMPLES[slot].shows if slot in EXAMPLES else "Change these on the Data page.",
        )
        if for_model and slot in EXAMPLES:  # its sentences are in the columns' terse names
            st.caption(show.text(EXAMPLES[slot].shows))
        if example is not None:
            st.page_link("pages/data.py", label="Use your own data", icon=":material/upload:")
        _variables(table, selection)
        if for_model:
            _terms(table)
        else:
            help = "The column that says which group a row is in."
            one("group", "Group", label_columns(table), help)
        if selection.group is not None:
            levels = jobs.remembered(
                ("all levels", table.key, selection.factors),
                lambda: group_levels(table, selection),
            )
            _bound(
                st.multiselect,
                "levels",
                list(selection.levels or ()),
                lambda chosen: session.change(levels=tuple(chosen) or None),
                "Which groups",
                list(dict.fromkeys([*levels[:_MOST_OFFERED], *(selection.levels or ())])),
                placeholder=f"All {len(levels):,}",
                help="Leave empty to use every group.",
            )
        if subjects or selection.group is not None or (for_model and selection.covariates):
            others = [name for name in label_columns(table) if name not in selection.used]
            if others or selection.subject is not None:
                help = "The column that says which rows are of one person, animal or plot."
                one("subject", "Subject", others, help)
    data_links.record(source)
    return source


def _terms(table: Table) -> None:
    several("factors", "Factors", label_columns(table), "Columns of labels, such as treatment.")
    help = "Columns of numbers or dates to test and to adjust for, such as age."
    several("covariates", "Covariates", covariate_columns(table)[:_MOST_OFFERED], help)


def _variables(table: Table, selection: Selection) -> None:
    help, offered = "The measurements to analyse.", variable_columns(table)
    if len(offered) <= _MOST_SHOWN:
        several("columns", "Variables", offered, help)
        return
    # Thousands of names would bury the menu, so an empty one stands for them all.
    every = default_columns(table, selection.roles.values())[0]
    whole = len(selection.columns) > _MOST_SHOWN
    _bound(
        st.multiselect,
        "columns",
        [] if whole else list(selection.columns),
        lambda names: session.change(columns=tuple(names) or every),
        "Variables",
        list(dict.fromkeys([*offered, *selection.columns])),
        placeholder=f"{'All ' if selection.columns == every else ''}{len(selection.columns):,}",
        help=f"{help} Leave it empty to use them all.",
    )


def choose(
    example: str | None,
    kind: type[AnalysisKind] | None = None,
    *,
    whitening_only: bool = False,
    scatter: bool = True,
    subjects: bool = False,
) -> Choices:
    """The whole sidebar. A selection that cannot be used raises its `InputError`."""
    page = kind and kind.page
    for_model = page == "model"
    source = choose_source(example, for_model, subjects or page == "one_sample")
    tabs.run().analysed = source if kind else None
    key = "dumbgen"
    with st.sidebar:
        if scatter:
            offered = [record for record in SCATTERS if record.whitens or not whitening_only]
            key = controls.choice(
                "scatter",
                "Scatter",
                [record.key for record in offered],
                format=lambda key: SCATTERS[key].label,
                public=True,
                help="The estimate of the cloud's shape that is used to whiten it.\n\n"
                + described(offered),
            )
    sample = tabs.run().sample = sample_of(source, for_model)
    choices = Choices(source, sample, key, st.sidebar.empty()).with_rows_counted()
    steps = len(steps_of(source.table))
    prepared = f"Prepared in {counted(steps, 'step')}. " if steps else ""
    if roles := f"{prepared}{_further_roles(sample.selection, for_model)}".strip():
        st.sidebar.caption(show.text(f"{roles} Change these on the Data page."))
    for offer in sample.offers:
        show.warning(offer)
    return choices


def _further_roles(selection: Selection, for_model: bool) -> str:
    """Those that bear on an answer, but have no menu here."""
    held = {
        "Factor": () if for_model else selection.factors[1:],
        "Block": [selection.block],
        "Covariates": () if for_model else selection.covariates,
    }
    return " ".join(f"{role}: {quoted(names)}." for role, names in held.items() if any(names))


def sample_of(source: session.Source, for_model: bool = False) -> Sample:
    key = "sample", source.table.key, source.table.name, source.selection, for_model
    return jobs.remembered(
        key, lambda: make_sample(source.table, source.selection, for_model=for_model)
    )


def one(field: str, label: str, options: Sequence[str], help: str, **more: Any) -> None:
    """A menu for a field of the selection that names one column, or none."""
    held = getattr(session.current().selection, field)
    _bound(
        st.selectbox,
        field,
        held or "",
        lambda name: session.change(**{field: name or None}),
        label,
        list(dict.fromkeys(["", *options, held or ""])),
        format_func=lambda name: name or "None",
        help=help,
        **more,
    )


def several(field: str, label: str, options: Sequence[str], help: str) -> None:
    """A menu for a field of the selection that names several columns."""
    held = list(getattr(session.current().selection, field))
    _bound(
        st.multiselect,
        field,
        held,
        lambda names: session.change(**{field: tuple(names)}),
        label,
        list(dict.fromkeys([*options, *held])),
        help=help,
        placeholder="None",
    )


def _bound(
    widget: Callable[..., Any],
    name: str,
    value: Any,
    store: Callable[[Any], None],
    *arguments: Any,
    **more: Any,
) -> None:
    """A widget that only shows and changes a value that the session holds."""
    key = f"selection-{name}"
    # In every run: a value that is sent only once is lost if a rerun overtakes its message.
    st.session_state[key] = value
    if widget in (st.selectbox, st.multiselect):
        more["format_func"] = controls.readable(arguments[1], more.get("format_func", str))
    widget(*arguments, key=key, on_change=lambda: store(st.session_state[key]), **more)


def share(path: str) -> None:
    """The link to this page."""
    with st.sidebar:
        menu = st.popover("Share", icon=":material/share:", key="share", on_change="rerun")
    if not menu.open:
        return
    with menu:
        link = links.current(path)
        if link is None:
            st.caption("A link never carries your own data. Choose an example or generated data.")
        else:
            st.caption("This link reopens the page with its data, settings and seed.")
            st.code(link, language=None, wrap_lines=True)
