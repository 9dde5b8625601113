"""Steps that combine, rename, merge and order groups."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import caution
from ...samples.labels import Labels, crossed
from ...text.wording import counted, quoted
from ..kinds import ColumnKind
from ..step import Change, Step
from ..table import Table, same_name, unique_names
from .columns import kinds_of, with_columns, with_rows


def _places(kind: ColumnKind, groups: tuple[str, ...]) -> NDArray[np.intp]:
    """For each row, the place of its label among `groups`, or else their number."""
    labels = kind.labels("group")
    codes = {name: code for code, name in enumerate(labels.names)}
    unknown = [name for name in groups if name not in codes]
    if unknown or not groups:
        problem = f"There is no group {quoted(unknown[:1])}" if unknown else "No group is chosen"
        raise InputError(f"{problem}. Choose from {quoted(labels.names, 20)}.")
    places = np.full(len(codes) + 1, len(groups))
    places[[codes[name] for name in groups]] = np.arange(len(groups))
    return places[labels.codes]


@dataclass(frozen=True)
class Combine(Step):
    """A label for each combination, such as a plot within its block."""

    key = "combine"

    columns: tuple[str, ...]
    name: str = ""

    @property
    def column(self) -> str:
        return unique_names([self.name.strip() or " / ".join(self.columns)])[0][0]

    @property
    def sentence(self) -> str:
        return f"{quoted([self.column])} was made of the labels in {quoted(self.columns, 20)}."

    def apply(self, table: Table) -> Change:
        kinds = kinds_of(table, self.columns)
        if len(kinds) < 2:
            raise InputError("One label is made of at least two columns. Choose another too.")
        if self.column in table.frame:
            raise InputError(f"There is a column {quoted([self.column])}. Give another name.")
        labels = reduce(crossed, (kind.labels("group") for kind in kinds))
        cells = pd.array(_kept_apart(labels.names), dtype="str").take(labels.codes, allow_fill=True)
        gaps = int(np.count_nonzero(labels.codes < 0))
        text = f"{quoted([self.column])} is empty in {counted(gaps, 'row')} with a label missing."
        notes = (caution("partial-label", text),) if gaps else ()
        spent = dict.fromkeys((kind.name for kind in kinds), "A label was made of it.")
        sources = {self.column: tuple(spent)}
        return with_columns(table, {self.column: cells}, notes, spent=spent, sources=sources)


def _kept_apart(names: tuple[str, ...]) -> list[str]:
    """Long labels that differ only by case are merged, though their parts AA and Aa were not."""
    folded = [name.casefold() for name in names]
    numbered = unique_names(folded)[0]
    return [
        name if new == " ".join(old.split()) else f"{name} {new.rpartition(' ')[2]}"
        for name, old, new in zip(names, folded, numbered, strict=True)
    ]


@dataclass(frozen=True)
class Rename(Step):
    """Several groups that get one name are merged."""

    key = "rename"

    column: str
    groups: tuple[str, ...]
    to: str

    @property
    def sentence(self) -> str:
        done = "was renamed" if len(self.groups) == 1 else "were merged into"
        return f"In {quoted([self.column])}, {quoted(self.groups, 20)} {done} {quoted([self.to])}."

    def apply(self, table: Table) -> Change:
        kind = table.kind(self.column)
        labels, chosen = kind.labels("group"), _places(kind, self.groups) < len(self.groups)
        if not self.to.strip():
            raise InputError("The new name is empty. Give one.")
        names = pd.array([*labels.names, self.to.strip()], dtype="str")
        cells = names.take(np.where(chosen, len(labels.names), labels.codes), allow_fill=True)
        codes: dict[str, float] = {}  # which carry the order; merged groups keep the first
        for code, label in sorted((kind.value_labels or {}).items()):
            name = self.to if label.strip() in self.groups else label
            codes.setdefault(name.strip(), code)
        renamed = {code: name for name, code in codes.items()}
        return with_columns(table, {kind.name: cells}, value_labels={kind.name: renamed})


@dataclass(frozen=True)
class Order(Step):
    """Sorts the rows. A sample then shows the groups in this order, not their natural one."""

    key = "order"

    column: str
    groups: tuple[str, ...]  # the others follow

    @property
    def sentence(self) -> str:
        return (
            f"The rows were sorted by {quoted([self.column])}, in the order "
            f"{quoted(self.groups, 20)}."
        )

    def apply(self, table: Table) -> Change:
        places = _places(table.kind(self.column), self.groups)
        small = places.astype(np.min_scalar_type(len(self.groups)))  # which sorts in linear time
        return with_rows(table, np.argsort(small, kind="stable"))


def group_labels(table: Table, kind: ColumnKind) -> Labels:
    """A step that orders the groups overrules their natural order."""
    labels = kind.labels("group")
    for step in reversed(table.steps):
        if isinstance(step, Order) and same_name(step.column, kind.name):
            renamed = not set(step.groups) <= set(labels.names)  # the rows are still in its order
            return labels.led_by(labels.names if renamed else step.groups)
    return labels
