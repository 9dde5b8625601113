"""From a table and a selection to the checked rows that the methods take."""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Note, Notes, caution, distinct, info, without
from ..samples.cloud import as_cloud, with_names
from ..samples.design import Design, Grouped, as_grouped, many_missed
from ..samples.labels import LABEL_ORDER, Labels
from ..samples.losses import Gaps, gaps_in, loss_note
from ..samples.spellings import LABEL_CASE
from ..samples.unknown import unknown_rows
from ..text.wording import counted, listing, named_rows, quoted
from . import offers
from .chosen_groups import chosen_levels, group_notes, require_few_groups, spelt_levels
from .chosen_values import (
    check_cells,
    chosen_covariate,
    chosen_values,
    chosen_variables,
    numbers_in,
)
from .kinds import ColumnKind
from .preparation.columns import as_texts
from .preparation.groups import group_labels
from .preparation.picked import drawn_note
from .repeats import repeated_subjects, restarted_ids, unused_times
from .selection import ROLES, Selection
from .table import Table


class LeftOut(StrEnum):
    """Why a row is not in a sample. Code goes by the member; its value is the wording."""

    EXCLUDED = "excluded by choice"
    NOT_CHOSEN = "group not chosen"
    NO_GROUP = "no group label"
    NO_BLOCK = "no block label"
    NO_SUBJECT = "no subject label"
    NO_VALUE = "no value for '{column}'"
    ALONE_IN_BLOCK = "no other row with its block label"
    ALONE_IN_SUBJECT = "no other row with its subject label"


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
    left_out: pd.DataFrame  # row, reason
    causes: NDArray[np.object_]  # the `LeftOut` behind each of those reasons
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

    def rows_left_out(self, *causes: LeftOut) -> list[int]:
        return self.left_out["row"][pd.Index(self.causes).isin(causes)].tolist()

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


class _Rows:
    """Which rows are still in use, and the first reason against each of the others."""

    def __init__(self, count: int, names: pd.Series | None) -> None:
        self.names = names
        self.used = np.ones(count, dtype=bool)
        self.unknown = np.zeros(count, dtype=bool)  # neither in use nor left out
        self._codes = np.zeros(count, dtype=np.intp)
        self._reasons: list[str] = []
        self._causes: list[LeftOut] = []

    @property
    def out(self) -> NDArray[np.bool_]:
        return ~self.used & ~self.unknown

    def leave_out(self, rows: NDArray[np.bool_], cause: LeftOut, column: str = "") -> None:
        rows = rows & self.used
        if rows.any():
            self._codes[rows] = len(self._reasons)
            self._reasons.append(cause.format(column=column))
            self._causes.append(cause)
            self.used &= ~rows

    def causes(self) -> NDArray[np.object_]:
        return np.array(self._causes, object)[self._codes[self.out]]

    def table(self) -> pd.DataFrame:
        rows = np.flatnonzero(self.out)
        reasons = pd.array(self._reasons, dtype="str").take(self._codes[rows])
        names = {} if self.names is None else {"label": self.names.array.take(rows)}
        return pd.DataFrame({"row": rows + 1, **names, "reason": reasons})

    def named(self, rows: NDArray[np.bool_]) -> str:
        numbers = np.flatnonzero(rows) + 1
        return named_rows([*with_names(numbers[:6], self.names), *numbers[6:].tolist()])

    def summary(self, among: NDArray[np.bool_]) -> str:
        return "; ".join(
            f"{reason} ({self.named(rows)})"
            for code, reason in enumerate(self._reasons)
            if (rows := among & (self._codes == code)).any()
        )


def group_levels(table: Table, selection: Selection) -> tuple[str, ...]:
    """All group names in the order shown, whatever `selection.levels` says."""
    return (
        _design(table, replace(selection, block=None, subject=None, covariates=())).groups.names
        if selection.factors
        else ()
    )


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
    logged = tuple(map(table.column, selection.log_columns))
    selection = replace(selection.renamed(table.column), log_columns=logged)
    variables = chosen_variables(table, selection)
    offers.require_measurements(variables)
    # Unless roles are named, the design keeps its covariates, for `fit_model(sample.data)`.
    design = _design(table, selection if roles is None else selection.only(roles))
    if roles is None:
        roles = ROLES.keys() - (() if for_model else ("covariates",))
    honoured = selection.only(roles)
    groups = design.groups if design.factors else None
    given = {LeftOut.NO_BLOCK: design.blocks, LeftOut.NO_SUBJECT: design.subjects}
    labels = {cause: coded for cause, coded in given.items() if coded is not None}
    if groups is not None and selection.levels is not None:
        selection = replace(selection, levels=spelt_levels(groups, selection.levels))
        honoured = selection.only(roles)

    rows = _Rows(len(table.frame), _row_names(table, selection))
    rows.leave_out(_excluded(selection, table), LeftOut.EXCLUDED)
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
    missing = np.array([np.isnan(numbers_in(kind))[rows.used] for kind in variables]).T
    for kind in variables + covariates:
        rows.leave_out(np.isnan(numbers_in(kind)), LeftOut.NO_VALUE, kind.name)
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
    if not (for_model or with_unknown):
        lost |= _leave_out_lone_rows(design, rows, lost)

    index = pd.Index(np.flatnonzero(rows.used) + 1, name="row")
    x = chosen_values(variables, selection, index)
    unknown = pd.Index(np.flatnonzero(rows.unknown) + 1, name="row")
    notes = [*on_unknown]
    if left := int(np.sum(others := rows.out & ~lost)):
        verb = "was" if left == 1 else "were"
        text = f"{counted(left, 'row')} {verb} left out: {rows.summary(others)}."
        notes.append(info("left-out", text))
    loss = _loss(honoured, design, variables + covariates, wanted, lost)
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
        gaps=gaps_in(list(x), missing),
        design=in_use.arranged(),
        repeats=repeats or repeated_subjects(table, selection, rows.used, in_use, x.to_numpy()),
        all_levels=() if groups is None else groups.names,
        left_out=rows.table(),
        causes=rows.causes(),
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
    numbers: list[ColumnKind],
    wanted: NDArray[np.bool_],
    lost: NDArray[np.bool_],
) -> Notes:
    if not lost.any():
        return ()
    sets = (selection.block, design.blocks), (selection.subject, design.subjects)
    empty = {kind.name: np.isnan(numbers_in(kind)) for kind in numbers}
    empty |= {str(name): it.codes < 0 for name, it in (*design.factors.items(), *sets) if it}
    gaps = gaps_in(list(empty), np.column_stack([rows[lost] for rows in empty.values()]))
    groups = replace(design.groups, codes=design.groups.codes[wanted])
    return () if gaps is None else (loss_note(gaps, lost[wanted], groups),)


def _row_names(table: Table, selection: Selection) -> pd.Series | None:
    if selection.label is None:
        return None
    cells = table.frame[selection.label]
    return as_texts(cells).set_axis(pd.RangeIndex(1, len(cells) + 1))


def _excluded(selection: Selection, table: Table) -> NDArray[np.bool_]:
    count = len(table.frame)
    if outside := [row for row in selection.excluded_rows if not 1 <= row <= count]:
        raise InputError(
            f"There is no row {outside[0]} to exclude. The data rows are numbered 1 to {count}."
        )
    excluded = np.zeros(count, dtype=bool)
    excluded[np.array(selection.excluded_rows, dtype=np.intp) - 1] = excluded[table.aside] = True
    return excluded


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


def _leave_out_lone_rows(design: Design, rows: _Rows, lost: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """No comparison can use a row that is alone in its block, so every count leaves it out. Where
    many subjects missed visits, such rows stay: they show how the others were selected.

    Returns those that are alone because their fellows were `lost`.
    """
    alone = np.zeros(len(rows.used), bool)
    if not design.has_blocks_or_subjects:
        return alone
    used = design.take(rows.used)
    if used.within is None or (visits := used.within.meet(used.groups)).max() == 1:
        return alone
    of_subjects = used.within is used.subjects
    if of_subjects and many_missed(visits):
        return alone
    alone[rows.used] = used.within.sizes[used.within.codes] == 1
    rows.leave_out(alone, LeftOut.ALONE_IN_SUBJECT if of_subjects else LeftOut.ALONE_IN_BLOCK)
    sets = design.subjects if of_subjects else design.blocks
    assert sets is not None
    return alone & np.isin(sets.codes, sets.codes[lost])


def _series(labels: Labels | None, index: pd.Index, name: str | None) -> pd.Series | None:
    if labels is None:
        return None
    names = pd.array(labels.names, dtype="str")
    series = pd.Series(names.take(labels.codes[index.to_numpy() - 1]), index=index, name=name)
    series.attrs[LABEL_CASE] = "keep"  # settled here, so the library must not merge any more
    if labels.order is not None:
        series.attrs[LABEL_ORDER] = labels.order.shown
    return series
