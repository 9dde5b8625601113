"""How rows were collected: their groups, blocks, subjects, factors and covariates."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Note, caution, info
from ..numerics.arrays import Floats, Integers
from ..runtime.limits import limits
from ..text.wording import quoted
from .cloud import Cloud, leave_out, with_gaps
from .dates import written_date
from .labels import Labels, code_labels, crossed, first_rows, sums_by
from .matching import index_of, match_rows, require_one_order

ALL_ROWS = "All rows"


@dataclass(frozen=True, eq=False)
class Design:
    groups: Labels  # with several factors, each of their combinations
    blocks: Labels | None = None  # groups are compared within these
    subjects: Labels | None = None  # the rows of one are not independent
    factors: Mapping[str, Labels] = field(default_factory=dict)
    covariates: Mapping[str, Floats] = field(default_factory=dict)
    dates: tuple[str, ...] = ()  # the covariates that are dates, in days

    @classmethod
    def crossing(cls, n: int, factors: Mapping[str, Labels], **more: Any) -> "Design":
        """Without factors, the n rows are one group."""
        if not factors:
            return cls(Labels(np.zeros(n, np.intp), (ALL_ROWS,)), **more)
        factors = {name: labels.ordered(more.get("subjects")) for name, labels in factors.items()}
        return cls(reduce(crossed, factors.values()), factors=factors, **more)

    @cached_property
    def within(self) -> Labels | None:
        """What the groups are compared within. That is the subjects, unless more of them could be
        compared with each other than with themselves: those who leave after one visit cannot."""
        if self.subjects is None:
            return self.blocks
        several = self.subjects.meet(self.groups) > 1
        first = first_rows(self.subjects.codes)
        once = np.bincount(self.groups.codes[first[~several]], minlength=1)
        return self.subjects if several.sum() >= max(once.sum() - once.max(), 1) else self.blocks

    @property
    def has_blocks_or_subjects(self) -> bool:
        return self.blocks is not None or self.subjects is not None

    @property
    def compared_within(self) -> str | None:
        """What `within` is: "blocks" or "subjects"."""
        if self.within is None:
            return None
        return "subjects" if self.within is self.subjects else "blocks"

    @property
    def counts(self) -> dict[str, int]:
        """Of any blocks and subjects, for a test's `details`."""
        sets = {"n_blocks": self.blocks, "n_subjects": self.subjects}
        return {name: len(labels.names) for name, labels in sets.items() if labels is not None}

    def written(self, covariate: str, value: float) -> str:
        return written_date(value) if covariate in self.dates else f"{value:.4g}"

    def arranged(self) -> "Design":
        """For showing: with the groups in their order."""
        return self._with_groups(self.groups.arranged())

    @cached_property
    def by_first_use(self) -> "Design":
        """For computing: a seed then gives one result, however the groups are shown."""
        if self.groups.order is None:
            return self
        return self._with_groups(self.groups.take(np.arange(len(self.groups.codes))))

    def _with_groups(self, groups: Labels) -> "Design":
        same = groups.names == self.groups.names
        return self if same else dataclasses.replace(self, groups=groups)

    def take(self, rows: Integers) -> "Design":
        return Design(
            self.groups.take(rows),
            self.blocks and self.blocks.take(rows),
            self.subjects and self.subjects.take(rows),
            {name: labels.take(rows) for name, labels in self.factors.items()},
            {name: values[rows] for name, values in self.covariates.items()},
            self.dates,
        )


@dataclass(frozen=True, eq=False)
class Grouped:
    """Checked rows with their design."""

    cloud: Cloud
    design: Design

    @property
    def groups(self) -> Labels:
        return self.design.groups

    def members(self) -> list[Integers]:
        """The rows of each group."""
        return self.groups.members()

    def arranged(self) -> "Grouped":
        return Grouped(self.cloud, self.design.arranged())

    def by_first_use(self) -> "Grouped":
        design = self.design.by_first_use
        return self if design is self.design else Grouped(self.cloud, design)

    def take(self, rows: Integers) -> "Grouped":
        return Grouped(self.cloud.take(rows), self.design.take(rows))

    def without_lone_rows(self) -> "Grouped":
        """A row that is alone in its block says nothing about the groups."""
        within = self.design.within
        if within is None:
            return self
        what = "subject" if within is self.design.subjects else "block"
        if within.meet(self.groups).max() == 1:
            raise InputError(
                "Every block holds rows of one group only, so groups cannot be compared within "
                "blocks. If the rows of one belong together, as an animal's do, give that column "
                "as the subjects instead."
            )
        alone = within.sizes[within.codes] == 1
        if not alone.any():
            return self
        named = self.cloud.name_rows(np.flatnonzero(alone))
        notes = (
            *self.cloud.notes,
            info("left-out", f"Left out for being alone in a {what}: {named}."),
        )
        kept = self.take(np.flatnonzero(~alone))
        return Grouped(dataclasses.replace(kept.cloud, notes=notes), kept.design)

    def means_by(self, cells: Integers) -> tuple[Cloud, Integers]:
        """The mean row of each cell, and the position of its first row."""
        values = self.cloud.values
        _, first, sizes = np.unique(cells, return_index=True, return_counts=True)
        offsets = values - values[first[cells]]
        means = values[first] + sums_by(cells, offsets, len(first)) / sizes[:, None]
        return self.cloud.take(first).with_values(means), first

    def by_subject(self) -> "Grouped":
        """A row for each subject in each group: the mean of its rows there. For methods that take
        rows to be independent. Subjects that meet several groups become the blocks."""
        cloud, design, subjects = self.cloud, self.design, self.design.subjects
        if subjects is None:
            return self
        within = design.within
        if within is not None and subjects.meet(within).max() > 1:
            raise InputError(
                "Some subjects have rows in several blocks, which this method cannot allow for. "
                "Leave the blocks out, or choose Q-welch."
            )
        cells = pd.factorize(subjects.codes * len(self.groups.names) + self.groups.codes)[0]
        means, first = self.means_by(cells)
        rows = dataclasses.replace(means, notes=cloud.notes)
        return Grouped(rows, Design(self.groups.take(first), within and within.take(first)))


def many_missed(visits: Integers) -> bool:
    """From each subject's count of visits. Leaving after a bad one biases a change by at most about
    k / √n standard errors, so with fewer than √n subjects short, it is not worth allowing for."""
    return bool(np.sum(visits < visits.max()) ** 2 > len(visits))


def as_grouped(
    x: Any, groups: Any = None, blocks: Any = None, subjects: Any = None, *, least_groups: int = 2
) -> Grouped:
    """Check the rows and labels. Rows that lack a value or a label are left out, with a note.

    A `Grouped` passes through, with its own labels; tests then share what they estimate. The
    groups come out in order of first use.
    """
    data = x.by_first_use() if isinstance(x, Grouped) else _labelled(x, groups, blocks, subjects)
    names = data.groups.names
    if len(names) < least_groups:
        raise InputError(
            f"There is only one group, '{names[0]}', and nothing to compare it with. Choose a "
            "group column with at least two labels."
        )
    if len(names) == data.cloud.n > 1:
        raise InputError(
            f"Each of the {len(names):,} rows has a label of its own, so the labels are names, "
            "not groups. Choose a column whose labels repeat."
        )
    if len(names) > limits().groups:
        raise InputError(
            f"There are {len(names):,} groups; the limit is {limits().groups}. Choose some of "
            "them, or a column with fewer labels."
        )
    return data


def _labelled(x: Any, groups: Any, blocks: Any, subjects: Any) -> Grouped:
    cloud, gaps = with_gaps(x)
    optional = {"block": blocks, "subject": subjects}
    columns = {"group": groups} | {what: it for what, it in optional.items() if it is not None}
    notes: list[Note] = []
    labels, index = {}, index_of(x)
    for what, values in columns.items():
        coded = code_labels(values, what)
        if len(coded.codes) != cloud.n:
            raise InputError(
                f"There are {cloud.n:,} rows but {len(coded.codes):,} {what} labels. "
                f"Give one label for each row{_how_to_narrow(index, index_of(values))}."
            )
        codes, matching = match_rows(index, index_of(values), coded.codes, f"{what} labels")
        gaps.append((str(getattr(values, "name", None) or what), codes < 0))
        labels[what] = dataclasses.replace(coded, codes=codes)
        notes += matching + coded.notes
    if index is None:
        require_one_order(columns)

    labels["group"] = labels["group"].ordered(labels.get("subject"))
    usable = ~np.any([rows for _, rows in gaps], axis=0)
    if not usable.all():
        cloud = leave_out(cloud, gaps, labels["group"])
    taken = {what: coded.take(usable) for what, coded in labels.items()}
    if len(taken["group"].names) < len(labels["group"].names):
        lost = pd.Index(labels["group"].names).difference(taken["group"].names, sort=False)
        text = f"No complete row is left in {quoted(lost)}, so there are fewer groups."
        notes.append(caution("emptied-groups", text))
    if notes:
        cloud = dataclasses.replace(cloud, notes=cloud.notes + tuple(notes))
    return Grouped(cloud, Design(taken["group"], taken.get("block"), taken.get("subject")))


def _how_to_narrow(rows: pd.Index | None, own: pd.Index | None) -> str:
    if rows is None or own is None or not (own.is_unique and set(rows) <= set(own)):
        return ""
    return "; if the rows are some of the labels' table, pass the labels with .loc[x.index]"
