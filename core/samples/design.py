"""Checked rows with their groups, and perhaps blocks."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..numerics.arrays import Integers
from ..runtime.limits import limits
from ..text.wording import quoted
from .cloud import Cloud, as_cloud, leave_out
from .labels import Labels, code_labels


@dataclass(frozen=True, eq=False)
class Grouped:
    cloud: Cloud
    groups: Labels
    blocks: Labels | None = None

    def members(self) -> list[Integers]:
        """The rows of each group."""
        return self.groups.members()

    def take(self, rows: Integers) -> "Grouped":
        blocks = None if self.blocks is None else self.blocks.take(rows)
        return Grouped(self.cloud.take(rows), self.groups.take(rows), blocks)


def as_grouped(x: Any, groups: Any, blocks: Any = None, *, least_groups: int = 2) -> Grouped:
    """Check the rows and labels. Rows that lack a value or a label are left out, with a note.

    A `Grouped` passes through, with None for the labels; tests then share what they estimate.
    """
    data = x if isinstance(x, Grouped) else _labelled(x, groups, blocks)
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


def _labelled(x: Any, groups: Any, blocks: Any) -> Grouped:
    cloud = as_cloud(x)
    given = cloud.n if isinstance(x, Cloud) else len(x)
    kept = np.arange(given) if isinstance(x, Cloud) or cloud.positions is None else cloud.positions
    columns = {"group": groups} if blocks is None else {"group": groups, "block": blocks}
    labels, notes, usable = [], [], np.zeros(given, bool)
    usable[kept] = True
    for what, values in columns.items():
        coded = code_labels(values, what)
        if len(coded.codes) != given:
            raise InputError(
                f"There are {given:,} rows but {len(coded.codes):,} {what} labels. "
                "Give one label for each row."
            )
        if _shuffled_index(x, values):
            notes.append(f"The {what} labels were matched to the rows by position, not by index.")
        usable &= coded.codes >= 0
        labels.append(coded)
        notes += coded.notes

    if usable.sum() < cloud.n:
        # One note for all the rows left out, whatever they lack.
        positions = cloud.positions if isinstance(x, Cloud) else None
        values = np.zeros((given, cloud.d))
        values[kept] = cloud.values
        everything = Cloud(values, cloud.columns, cloud.index, positions)
        cloud = leave_out(everything, ~usable, "a missing value or label")
    taken = [coded.take(usable) for coded in labels]
    if len(taken[0].names) < len(labels[0].names):
        lost = pd.Index(labels[0].names).difference(taken[0].names, sort=False)
        notes.append(f"No complete row is left in {quoted(lost)}, so there are fewer groups.")
    if notes:
        cloud = dataclasses.replace(cloud, notes=cloud.notes + tuple(notes))
    return Grouped(cloud, *taken)


def _shuffled_index(x: Any, labels: Any) -> bool:
    if not (isinstance(x, pd.DataFrame | pd.Series) and isinstance(labels, pd.Series)):
        return False
    return not x.index.equals(labels.index) and bool(x.index.isin(labels.index).all())
