"""What a preparation step declares, and what a table remembers of it."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from ..errors import InputError
from ..notes import Notes, Remedy
from ..numerics.arrays import Integers
from ..text.wording import quoted
from .kinds import ColumnKind, ValueLabels


@dataclass(frozen=True)
class Change:
    frame: pd.DataFrame
    notes: Notes = ()
    # The columns that are new or have other cells. None if the rows are no longer the same rows.
    columns: tuple[str, ...] | None = None
    value_labels: dict[str, ValueLabels] = field(default_factory=dict)  # new; empty ones are lost
    taken: Integers | None = None  # each row's old place, if rows were only kept or sorted
    aside: Integers | None = None  # the places of the rows that no sample takes, if that changes
    # Columns that stay in the table but are no longer variables by default, each with its reason.
    spent: dict[str, str] = field(default_factory=dict)
    sources: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each computed column
    moved: dict[str, list[str]] = field(default_factory=dict)  # where an old column's cells went


@dataclass(frozen=True)
class Step:
    """A subclass's fields are keys of the saved file, and settings of the command's flag."""

    key: ClassVar[str]

    def __post_init__(self) -> None:
        for setting in dataclasses.fields(self):  # a step in a remedy must be hashable
            if setting.type == tuple[str, ...]:
                items = map(str, as_list(getattr(self, setting.name)))
                object.__setattr__(self, setting.name, tuple(items))

    @property
    def sentence(self) -> str:
        """For the list of steps and the methods paragraph."""
        raise NotImplementedError

    def apply(self, table: Any) -> Change:
        """Of a `Table`, which cannot be named here, since it holds its steps."""
        raise NotImplementedError

    def offered(self, label: str, otherwise: Remedy | None = None) -> Remedy:
        return Remedy("prepare", (self,), label, otherwise)


def as_list(value: Any) -> list[Any]:
    """One name needs no list around it."""
    return list(value) if isinstance(value, list | tuple) else [] if value == "" else [value]


@dataclass(frozen=True)
class Done:
    step: Step
    notes: Notes
    renumbers: bool
    spent: dict[str, str]


@dataclass(frozen=True, eq=False)
class Computed:
    """A column that a step made of others, and where the cells of both have gone since."""

    step: Step
    number: int  # of the step, from 1
    name: str
    columns: frozenset[str]
    sources: frozenset[str]  # also those of its sources
    lost: tuple[ColumnKind, ...]  # sources that have left the table

    def refusal(self, source: str) -> InputError:
        return InputError(
            f"Step {self.number} computed {quoted([self.name])} from values of {quoted([source])} "
            "that this step changes, and it cannot be computed again here. Put this step before "
            f"step {self.number}, with the columns' names as they are there."
        )
