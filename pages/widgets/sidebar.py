"""The sidebar, where the data, the variables and the roles are chosen once for all pages."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from core.analyses.record import AnalysisKind, sample_for
from core.methods import Method, described
from core.samples.cloud import Cloud
from core.samples.design import ALL_ROWS, Grouped
from core.scatter import SCATTERS
from core.tables.examples import EXAMPLES
from core.tables.sample import Sample, group_levels, make_sample
from core.tables.selection import ROLES, Role, Selection, variable_columns
from core.tables.suggestions import default_columns
from core.text.wording import counted, named_rows
from pages.state import data_links, links, session, tabs
from pages.state.records import Source

from . import controls, jobs, show

Kind = type[AnalysisKind] | None
_MOST_SHOWN = 30  # chosen variables
_MOST_OFFERED = 1_000  # groups or columns in a menu


@dataclass(frozen=True)
class Choices:
    source: Source
    sample: Sample
    kind: Kind = None
    counter: Any = None  # the sidebar's place for the number of rows
    scatter: str = "dumbgen"
    table_selection: Selection | None = None  # where this page has narrowed it

    def grouped(self, least_groups: int = 2) -> Grouped:
        # Remembered, so that what methods estimate from it counts against the session's memory.
        jobs.remembered(("grouped", self.sample.key), lambda: self.sample.data)
        return self.sample.compared().arranged() if least_groups > 1 else self.sample.data

    @property
    def cloud(self) -> Cloud:
        return self.grouped(least_groups=1).cloud

    def with_scatter(self, offered: Iterable[Method] = SCATTERS, idle: bool = False) -> "Choices":
        """Draws its menu in the sidebar."""
        menu = {record.key: record for record in offered}
        help = "The estimate of the cloud's shape that is used to whiten it.\n\n"
        help += described(menu.values())
        with st.sidebar:
            key = controls.choice("scatter", "Scatter", menu, help=help, public=True, disabled=idle)
        return replace(self, scatter=key)

    def one_cloud(self) -> "Choices":
        """For pages about one cloud: draws the choice of group, and narrows the sample to it."""
        if not self.sample.selection.factors:
            return self
        together = "The chosen groups" if self.sample.selection.levels else ALL_ROWS
        levels = self.sample.selection.levels or _levels(self.source)[:_MOST_OFFERED]
        group = controls.choice(
            "cloud",
            "Rows",
            {name: name or together for name in ("", *levels)},
            help="This page looks at one cloud: all the rows together, or one group's.",
            of_table=True,
            width=170,
        )
        if not group:
            return self
        whole = self.sample.selection
        source = replace(self.source, selection=replace(whole, levels=(group,)))
        narrowed = replace(self, sample=sample_of(source, self.kind), table_selection=whole)
        return narrowed.with_rows_counted()

    def for_settings(self, settings: AnalysisKind) -> "Choices":
        """These may honour other roles than their kind, and so use other rows."""
        return replace(self, sample=sample_of(self.source, settings)).with_rows_counted()

    def with_rows_counted(self, analysed: int | None = None) -> "Choices":
        """Give the rows `analysed` if a method has left some of the sample's out."""
        count = len(self.sample.x) if analysed is None else analysed
        used, left_out = counted(count, "row"), len(self.source.table.frame) - count
        if self.counter is not None:
            tabs.run().sample = self.sample
            self.counter.caption(
                f"{used} used" + (f", {left_out:,} left out." if left_out else ".")
            )
        return self


def choose(example: str, kind: Kind = None, roles: Collection[str] = ("group",)) -> Choices:
    """The whole sidebar, with the roles that this `kind` of analysis honours; a page that is no
    analysis names its `roles`. A selection that cannot be used raises its `InputError`."""
    source = choose_source(example, kind.roles if kind else roles)
    tabs.run().analysed = source if kind else None
    sample = sample_of(source, kind)
    choices = Choices(source, sample, kind, st.sidebar.empty()).with_rows_counted()
    if steps := len(source.table.steps):
        st.sidebar.caption(f"Prepared in {counted(steps, 'step')} on the Data page.")
    for offer in sample.offers:
        show.warning(offer)
    return choices


def sample_of(source: Source, kind: Kind | AnalysisKind = None) -> Sample:
    make = partial(sample_for, kind) if kind else make_sample
    needs = (kind.roles, *kind.sampling()) if kind else None
    key = "sample", source.table.key, source.table.name, source.selection, needs
    return jobs.remembered(key, lambda: make(source.table, source.selection))


def choose_source(example: str | None, roles: Collection[str] = ("group",)) -> Source:
    """Draw the choice of data, variables and `roles`. `example` suits the page."""
    data_links.claim(example)
    slot, titles = session.current_slot(example), session.titles()
    source = session.source_in(slot)
    with st.sidebar:
        controls.bound(
            st.selectbox,
            "selection-data",
            slot,
            session.choose,
            "Data",
            list(titles),
            format_func=titles.__getitem__,
            help=EXAMPLES[slot].shows if slot in EXAMPLES else "Change these on the Data page.",
        )
        with st.container():  # which keeps the places of the menus below
            _undo()
        if "factors" in roles and slot in EXAMPLES:  # its sentences are in the columns' terse names
            st.caption(show.text(EXAMPLES[slot].shows))
        if example is not None:
            st.page_link("pages/data.py", label="Use your own data", icon=":material/upload:")
        _variables(source)
        # Every page has a grouping, if only to choose its rows. No factor in it may be hidden.
        crossed = "factors" in roles or len(source.selection.factors) > 1
        _role(source, ROLES["factors" if crossed else "group"])
        if source.selection.factors:
            levels = _levels(source)
            help, every = "Leave empty to use every group.", f"All {len(levels):,}"
            several("levels", "Which groups", levels[:_MOST_OFFERED], help, every, empty=None)
        for key in roles:
            if key not in ("group", "factors"):
                _role(source, ROLES[key], optional=True)
    data_links.record(source)
    return source


def _undo() -> None:
    """The one way back from an exclusion, wherever it was made."""
    if (last := session.latest_exclusion()) is None:
        return
    rows = f"{'all but ' if last.keeps else ''}{named_rows(last.rows)}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="excluded"):
        st.caption(f"Last excluded: {rows}.")
        st.button("Undo", "undo-exclusion", "Bring these back.", session.undo_exclusion, (last,))


def _levels(source: Source) -> tuple[str, ...]:
    key = "all levels", source.table.key, source.selection.factors
    return jobs.remembered(key, lambda: group_levels(source.table, source.selection))


def _variables(source: Source) -> None:
    help, offered = "The measurements to analyse.", variable_columns(source.table)
    if len(offered) <= _MOST_SHOWN:
        several("columns", "Variables", offered, help)
        return
    # Thousands of names would bury the menu, so an empty one stands for them all.
    chosen = source.selection.columns
    every = default_columns(source.table, source.selection.roles.values())[0]
    placeholder = f"{'All ' if chosen == every else ''}{len(chosen):,}"
    help += " Leave it empty to use them all."
    shown = () if len(chosen) > _MOST_SHOWN else chosen
    several("columns", "Variables", offered, help, placeholder, every, shown)


def _role(source: Source, role: Role, optional: bool = False) -> None:
    """An `optional` menu for one column takes none that is in use, and is left out if empty."""
    held = role.held(source.selection)
    names = [name for name, kind in source.table.kinds.items() if role.suits(kind)]
    if role.many:
        several(role.key, role.title, names[:_MOST_OFFERED], role.help)
        return
    busy = set(source.selection.used if optional else ()).difference(held)
    names = list(dict.fromkeys(name for name in (*names, *held) if name not in busy))
    if names or not optional:
        controls.bound(
            st.selectbox,
            f"selection-{role.key}",
            held[0] if held else "",
            lambda name: session.change(**{role.key: name or None}),
            role.title,
            ["", *names],
            format_func=partial(_explained, source.meanings),
            help=role.help,
        )


def several(
    field: str,
    label: str,
    options: Sequence[str],
    help: str,
    placeholder: str = "None",
    empty: tuple[str, ...] | None = (),
    shown: Sequence[str] | None = None,
) -> None:
    """A menu for a field of the selection that holds several names. It is set to `empty` when none
    is chosen, and shows the names held, unless only some are to be `shown`."""
    held = list(getattr(session.current().selection, field) or () if shown is None else shown)
    controls.bound(
        st.multiselect,
        f"selection-{field}",
        held,
        lambda names: session.change(**{field: tuple(names) or empty}),
        label,
        list(dict.fromkeys([*options, *held])),
        help=help,
        placeholder=placeholder,
        format_func=partial(_explained, session.current().meanings),
    )


def _explained(meanings: Mapping[str, str], name: str) -> str:
    """The name comes first, since a menu cuts off the end."""
    return f"{name}: {meanings[name]}" if name in meanings else name or "None"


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
