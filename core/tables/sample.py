"""From a table and a selection to the checked rows that the methods take."""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Note, Notes, caution, distinct, info, without
from ..samples.cloud import as_cloud
from ..samples.design import Design, Grouped, as_grouped
from ..samples.labels import LABEL_ORDER, Labels
from ..samples.losses import Gaps, gaps_in, loss_note
from ..samples.spellings import LABEL_CASE
from ..samples.unknown import unknown_rows
from ..text.wording import counted, listing, quoted
from . import offers
from .chosen_groups import chosen_levels, group_notes, require_few_groups, spelt_levels
from .chosen_rows import ChosenRows, LeftOut
from .chosen_values import (
    check_cells,
    chosen_covariate,
    chosen_values,
    chosen_variables,
    numbers_in,
)
from .preparation.groups import group_labels
from .preparation.picked import drawn_note
from .repeats import repeated_subjects, restarted_ids, unused_times
from .selection import ROLES, Selection
from .table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """`x` and the labels share an index: the data row number, counted from 1."""

    x: pd.DataFrame
    groups: pd.Series | None
    blocks: pd.Series | None
    subjects: pd.Series | None
    design: Design
    gaps: Gaps | None
    repeats: Note | None  # on a column that looks like repeated subjects
    all_levels: tuple[str, ...]
    left_out: pd.DataFrame  # row, and a `LeftOut` as the reason
    notes: Notes
    name: str
    selection: Selection
    honoured: Selection  # less the roles that play no part
    key: str
    offers: Notes = ()  # to be read before the answer; these are among the notes too
    row_names: pd.Series | None = None  # of all the table's rows, from the label column
    unknown: pd.DataFrame | None = None  # like `x`, of the rows without a group, with any gaps

    @property
    def row_numbers(self) -> pd.Index:
        return self.x.index if self.unknown is None else self.x.index.union(self.unknown.index)

    @cached_property
    def data(self) -> Grouped:
        """For the methods, which then share what they estimate from it."""
        return Grouped(
            replace(as_cloud(self.x), gaps=self.gaps, row_names=self.row_names), self.design
        )

    @property
    def objection(self) -> Note | None:
        """Why no test of these groups can be taken at its word, whatever the method."""
        return drawn_note(self.selection) or self.repeats

    def compared(self) -> Grouped:
        """`data`, if it has groups to compare. If not, the table may show the real reason."""
        try:
            return as_grouped(self.data)
        except InputError:
            for note in self.offers:
                if note.code in (offers.UNFILLED, offers.GAPS_EMPTY_GROUP):
                    raise InputError(note, remedies=note.remedies) from None
            raise

    def __repr__(self) -> str:
        size = f"{counted(len(self.x), 'row')} of {listing(self.x.columns)}"
        if self.groups is not None:
            size += f", in {counted(self.groups.nunique(), 'group')}"
        return "\n".join(
            [f"{self.name}: {size}", *distinct(filter(None, [self.repeats]), self.notes)]
        )


def group_levels(table: Table, selection: Selection) -> tuple[str, ...]:
    """All group names in the order shown, whatever `selection.levels` says."""
    return groups_of(table, selection).names if selection.factors else ()


def groups_of(table: Table, selection: Selection) -> Labels:
    """Of every row of the table."""
    return _design(table, selection.only(["factors"])).groups


def make_sample(
    table: Table,
    selection: Selection,
    *,
    for_model: bool = False,
    with_unknown: bool = False,
    roles: Collection[str] | None = None,
) -> Sample:
    """The complete rows of the selection. Every other row is listed with its reason.

    A model needs the covariates' values too, and can use a row that is alone in its subject.
    So can a classifier, for which the rows without a group are `.unknown`, and not left out.
    Given `roles`, the others play no part: no row is lost to a gap in their columns.
    """
    offers.require_cases_in_rows(table, selection)
    selection = selection.renamed(table.column)
    logged = (it for it in map(table.column, selection.log_columns) if it in selection.columns)
    selection = replace(selection, log_columns=tuple(logged))
    variables = chosen_variables(table, selection)
    # Unless roles are named, the design keeps its covariates, for `fit_model(sample.data)`.
    design = _design(table, selection if roles is None else selection.only(roles))
    if roles is None:
        roles = ROLES.keys() - (() if for_model else ("covariates",))
    groups = design.groups if design.factors else None
    given = {LeftOut.NO_BLOCK: design.blocks, LeftOut.NO_SUBJECT: design.subjects}
    labels = {cause: coded for cause, coded in given.items() if coded is not None}
    if groups is not None and selection.levels is not None:
        selection = replace(selection, levels=spelt_levels(groups, selection.levels))
    honoured = selection.only(roles)

    rows = ChosenRows(table, selection)
    on_unknown: Notes = ()
    if with_unknown and groups is not None:
        unlabelled, on_unknown = unknown_rows(groups)
        rows.unknown, rows.used = rows.used & unlabelled, rows.used & ~unlabelled
    wanted = rows.used.copy()
    if groups is not None:
        unchosen = ~chosen_levels(groups, selection)[groups.codes] & (groups.codes >= 0)
        wanted &= ~unchosen
        rows.leave_out(groups.codes < 0, LeftOut.NO_GROUP)
        rows.leave_out(unchosen, LeftOut.NOT_CHOSEN)
    covariates = [chosen_covariate(table, name) for name in honoured.covariates]
    check_cells(variables + covariates, rows.used | rows.unknown)
    for cause, coded in labels.items():
        rows.leave_out(coded.codes < 0, cause)
    labelled = rows.used.copy()
    empty = {kind.name: np.isnan(numbers_in(kind)) for kind in variables + covariates}
    for name, gaps in empty.items():
        rows.leave_out(gaps, LeftOut.NO_VALUE, name)
    emptied = offers.gaps_that_empty(design.groups, variables, covariates, labelled, rows.used)
    if unfilled := offers.given_once(table, selection, covariates):
        emptied = (unfilled, *emptied)
    if not rows.used.any():
        reasons = rows.summary(rows.out) or LeftOut.NO_GROUP
        raise InputError(
            f"No rows are left, since all were left out: {reasons}. "
            "Choose other variables or groups, or exclude fewer rows.",
            remedies=[remedy for note in emptied for remedy in note.remedies],
        )
    lost = wanted & ~rows.used
    on_subjects = unused_times(table, selection, for_model)
    if design.subjects is not None:
        values = np.array([numbers_in(kind)[rows.used] for kind in variables[:20]]).T
        on_subjects += restarted_ids(table, selection, design.take(rows.used), values)
    if design.has_blocks_or_subjects and not (for_model or with_unknown):
        lost |= rows.leave_out_lone(design, lost)

    index = pd.Index(np.flatnonzero(rows.used) + 1, name="row")
    x = chosen_values(variables, selection, index)
    unknown = pd.Index(np.flatnonzero(rows.unknown) + 1, name="row")
    notes = [*on_unknown]
    if left := int(np.sum(others := rows.out & ~lost)):
        verb = "was" if left == 1 else "were"
        text = f"{counted(left, 'row')} {verb} left out: {rows.summary(others)}."
        notes.append(info("left-out", text))
    loss = _loss(honoured, design, empty, wanted, lost)
    remarks = (*on_subjects, *loss, *offers.species_counts(table, x, selection))
    notes += [note for note in remarks if note.severity == "info"]
    group_name = " / ".join(selection.factors)
    if groups is not None:
        if not for_model:  # which has limits of its own
            require_few_groups(groups, rows.used, group_name)
        of_groups = group_notes(groups, rows.used, selection, group_name)
        notes += without("emptied-groups", of_groups) if on_unknown else of_groups
    if drawn := drawn_note(selection):
        notes.append(drawn)
    for coded in labels.values():
        notes += coded.notes
    in_use = design.take(rows.used)
    notes += _unused_notes(selection, honoured)
    offered = (*emptied, *offers.step_offers(table, selection, x, for_model))
    offered += tuple(note for note in remarks if note.severity == "caution")
    if with_unknown:  # a classifier needs no full rank
        offered = without(offers.PARTS, offered)
    # The rows of a long table are not separate cases either, but widening is the remedy.
    repeats = next((note for note in offered if note.code == offers.LONG_TABLE), None)
    made_of = table.key, selection, honoured, for_model, with_unknown
    return Sample(
        x=x,
        groups=_series(groups, index, group_name),
        blocks=_series(design.blocks, index, selection.block),
        subjects=_series(design.subjects, index, selection.subject),
        gaps=gaps_in(list(x), np.array([empty[kind.name][labelled] for kind in variables]).T),
        design=in_use.arranged(),
        repeats=repeats or repeated_subjects(table, selection, rows.used, in_use, x.to_numpy()),
        all_levels=() if groups is None else groups.names,
        left_out=rows.table(),
        notes=(*offered, *notes),
        offers=offered,
        row_names=rows.names,
        unknown=chosen_values(variables, selection, unknown) if with_unknown else None,
        name=table.name,
        selection=selection,
        honoured=honoured,
        key=hashlib.sha256(repr(made_of).encode()).hexdigest(),
    )


def _unused_notes(selection: Selection, honoured: Selection) -> Iterator[Note]:
    """Groups need none: a page about one cloud offers them as a choice of rows."""
    for key, role in ROLES.items():
        names = role.held(selection)
        if names and not role.held(honoured) and key not in ("group", "factors"):
            text = (
                f"This analysis cannot allow for {key.removesuffix('s')}s, so {quoted(names)} "
                f"{'plays' if len(names) == 1 else 'play'} no part in it. A model can."
            )
            yield caution(f"unused-{key}", text)


def _loss(
    selection: Selection,
    design: Design,
    empty: dict[str, NDArray[np.bool_]],
    wanted: NDArray[np.bool_],
    lost: NDArray[np.bool_],
) -> Notes:
    if not lost.any():
        return ()
    sets = (selection.block, design.blocks), (selection.subject, design.subjects)
    empty = empty | {str(name): it.codes < 0 for name, it in (*design.factors.items(), *sets) if it}
    gaps = gaps_in(list(empty), np.column_stack([rows[lost] for rows in empty.values()]))
    groups = replace(design.groups, codes=design.groups.codes[wanted])
    return () if gaps is None else (loss_note(gaps, lost[wanted], groups),)


def _labels(table: Table, name: str, what: str) -> Labels:
    kind = table.kind(name)
    if kind.empty:
        raise InputError(f"The column '{name}' is empty. Choose another for the {what}s.")
    return group_labels(table, kind) if what == "group" else kind.labels(what)


def _design(table: Table, selection: Selection) -> Design:
    """Of all the table's rows, also those without labels."""
    factors = {name: _labels(table, name, "group") for name in selection.factors}
    blocks = None if selection.block is None else _labels(table, selection.block, "block")
    subjects = None if selection.subject is None else _labels(table, selection.subject, "subject")
    # With their gaps: an analysis that does not use them must lose no rows to those.
    kinds = [chosen_covariate(table, name) for name in selection.covariates]
    design = Design.crossing(
        len(table.frame),
        factors,
        blocks=blocks,
        subjects=subjects,
        covariates={kind.name: numbers_in(kind) for kind in kinds},
        dates=tuple(kind.name for kind in kinds if kind.dates),
    )
    return replace(design, groups=design.groups.settled()).arranged()


def _series(labels: Labels | None, index: pd.Index, name: str | None) -> pd.Series | None:
    if labels is None:
        return None
    names = pd.array(labels.names, dtype="str")
    series = pd.Series(names.take(labels.codes[index.to_numpy() - 1]), index=index, name=name)
    series.attrs[LABEL_CASE] = "keep"  # settled here, so the library must not merge any more
    if labels.order is not None:
        series.attrs[LABEL_ORDER] = labels.order.shown
    return series
