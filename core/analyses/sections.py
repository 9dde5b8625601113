"""What an analysis says. Its page, its report and its command all draw these.

Figures, tables and the account of the methods are made only by those who show them.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from ..results import Verdict
from ..runtime.work import Work
from .common.methods import Sources


@dataclass(frozen=True)
class Drawn:
    figures: Mapping[str, go.Figure]  # by name; they go side by side
    legend: str = ""
    notes: Sequence[str] = ()
    wide: bool = False  # on paper, each needs the whole width


@dataclass(frozen=True)
class Drawing:
    draw: Callable[[Work, int], Drawn]  # with at most so many points
    key: Hashable = None  # all that it depends on besides the sample, if not all the settings
    seconds: float = 0.0  # rough, on one core
    label: str = "Drawing"  # beside its progress
    meanwhile: Callable[[], Drawn] | None = None  # the quick part, which a page shows until then

    @classmethod
    def of(
        cls, figures: Callable[[], Mapping[str, go.Figure]], legend: str = "", key: Hashable = None
    ) -> "Drawing":
        """Quick figures of a result."""
        return cls(lambda work, most: Drawn(figures(), legend, wide=True), key)


@dataclass(frozen=True)
class Listing:
    """A table: its exact rows for the CSV, and how some of them are shown."""

    name: str
    rows: Callable[[], pd.DataFrame]
    shown: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows
    most: int | None = None  # rows to print, where the first ones tell enough
    legend: str = ""  # how to read it, on the page and in the report


@dataclass(frozen=True)
class Section:
    question: str
    verdict: Verdict | None = None  # None where there is only a table, or a refusal in the notes
    method: Callable[[Sources], str] | None = None  # its paragraph under Methods
    asides: Sequence[Verdict] = ()
    notes: Sequence[str] = ()
    drawings: Sequence[Drawing] = ()
    tables: Sequence[Listing] = ()
    summary: str = ""  # exact figures, for the command alone
    printed: bool = True  # False for what the command leaves to the report and its JSON
